//! Expressions.
//!
//! A hint is the type that the place of an expression suggests. It gives an empty container its type, and turns an
//! integer literal into a real one; it is never a demand. Hints travel as they do in ESCET, whose output shows them.

use ir::*;
use source::{Diagnostic, Failed, Span};

use super::names::unescaped;
use super::{Checked, Checker, Context};
use crate::lexer::unquote;
use crate::syntax::{Compound, Node, NodeId, NodeKind, Nodes, TypeRef};

pub(super) type Hint = Option<TypeId>;

impl Checker<'_> {
    pub(super) fn expr(&mut self, node: NodeId, hint: Hint, context: Context) -> Checked<ExprId> {
        let Node { kind, span } = self.tree.nodes[node];
        match kind {
            NodeKind::Bool(value) => Ok(self.model.bool(value, span)),
            NodeKind::Int => self.int_literal(span, hint),
            NodeKind::Real => self.real_literal(span, ""),
            NodeKind::Name => self.name(span, context),
            NodeKind::Binary(op @ (BinaryOp::Equal | BinaryOp::NotEqual), left, right) => {
                deep(|| self.equality(node, op, [left, right], context))
            }
            NodeKind::Binary(op, left, right) => deep(|| self.binary(op, [left, right], hint, context, span)),
            _ => deep(|| self.other(kind, hint, context, span)),
        }
    }

    /// Kept apart from [`Checker::expr`], whose stack frame is paid for at each operand of a chain.
    #[inline(never)]
    fn other(&mut self, kind: NodeKind, hint: Hint, context: Context, span: Span) -> Checked<ExprId> {
        let hint = hint.map(|hint| self.unfolded(hint));
        let kind = match kind {
            NodeKind::Unary(op, operand) => {
                let hint = hint.filter(|_| matches!(op, UnaryOp::Negate | UnaryOp::Plus));
                ExprKind::Unary(op, self.expr(operand, hint, context)?)
            }
            NodeKind::Derivative { name_end } => return self.derivative(Span { end: name_end, ..span }, context, span),
            NodeKind::Cast(ty, operand) => return self.cast(ty, operand, context, span),
            NodeKind::Project(base, index) => self.projection(base, index, context)?,
            NodeKind::Compound(id) => match &self.tree.compounds[id] {
                Compound::List(items) if items.is_empty() => return self.empty_container(true, hint, span),
                Compound::Set(items) if items.is_empty() => return self.empty_container(false, hint, span),
                compound => self.compound(compound, hint, context, span)?,
            },
            _ => return self.atom(kind, context, span),
        };
        let expr = self.inferred(kind, span)?;
        self.within_limits(self.model[expr].ty, span).map(|_| expr)
    }

    /// An expression that is a value, which a component is not.
    #[inline(always)]
    pub(super) fn value(&mut self, node: NodeId, hint: Hint, context: Context) -> Checked<ExprId> {
        let expr = self.expr(node, hint, context)?;
        if self.model[expr].ty.is_predefined() { Ok(expr) } else { self.require_value(expr) }
    }

    #[inline(never)]
    fn require_value(&mut self, expr: ExprId) -> Checked<ExprId> {
        if !matches!(self.model.type_of(expr), Type::Component(_)) {
            return Ok(expr);
        }
        let hint = "name one of its variables or locations; `<string>automaton` gives the present location";
        Err(self.error(self.model[expr].span, "a component is not a value", hint))
    }

    /// A value of type `wanted`, ranges apart.
    pub(super) fn typed(&mut self, node: NodeId, wanted: TypeId, context: Context) -> Checked<ExprId> {
        let expr = self.value(node, Some(wanted), context)?;
        self.require(wanted, expr, Ranges::Ignore)
    }

    /// A value that a variable or parameter of type `wanted` is certain to hold.
    pub(super) fn stored(&mut self, node: NodeId, wanted: Checked<TypeId>, context: Context) -> Checked<ExprId> {
        let expr = self.value(node, Some(wanted.unwrap_or(TypeId::UNKNOWN)), context)?;
        self.require(wanted?, expr, Ranges::Contained)
    }

    pub(super) fn predicate(&mut self, node: NodeId, context: Context) -> ExprId {
        self.typed(node, TypeId::BOOL, context).unwrap_or(self.invalid)
    }

    pub(super) fn predicates(&mut self, nodes: &[NodeId], context: Context) -> Vec<ExprId> {
        nodes.iter().map(|&node| self.predicate(node, context)).collect()
    }

    #[inline(always)]
    pub(super) fn require(&mut self, wanted: TypeId, expr: ExprId, ranges: Ranges) -> Checked<ExprId> {
        let Expr { ty, span, .. } = self.model[expr];
        if ty == wanted { Ok(expr) } else { self.require_type(wanted, ty, ranges, span).map(|()| expr) }
    }

    pub(super) fn require_type(&mut self, wanted: TypeId, actual: TypeId, ranges: Ranges, span: Span) -> Checked<()> {
        let model = &self.model;
        if model.accepts(wanted, actual, ranges) {
            return Ok(());
        }
        let message = format!("expected `{}`, found `{}`", model.describe_type(wanted), model.describe_type(actual));
        let hint = match (&model[model.resolve_type(wanted)], &model[model.resolve_type(actual)]) {
            (Type::Real, Type::Int(_)) => Some("convert it with `<real>`"),
            (Type::Int(_), Type::Real) => Some("convert it with `round`, `floor` or `ceil`"),
            _ if !model.accepts(wanted, actual, Ranges::Ignore) => None,
            _ if ranges == Ranges::Overlap => Some("the ranges have no value in common"),
            _ => Some("every value in the range that was found must fit the range that is expected"),
        };
        Err(self.report(Diagnostic { hint: hint.map(str::to_owned), ..Diagnostic::error(span, message) }))
    }

    pub(super) fn hinted(&self, hint: Hint) -> &Type {
        &self.model[self.model.resolve_type(hint.unwrap_or(TypeId::VOID))]
    }

    /// The hints for the parts of a container whose own hint is unknown are unknown too.
    fn part_hint(&self, hint: Hint, part: impl Fn(&Type) -> Hint) -> Hint {
        part(self.hinted(hint)).or(hint.filter(|&hint| hint == TypeId::UNKNOWN))
    }

    pub(super) fn field_hint(&self, hint: Hint, position: usize) -> Hint {
        self.part_hint(
            hint,
            |ty| if let Type::Tuple(fields) = ty { fields.get(position).map(|it| it.ty) } else { None },
        )
    }

    fn int_literal(&mut self, span: Span, hint: Hint) -> Checked<ExprId> {
        let text = self.text(span);
        if *self.hinted(hint) == Type::Real {
            return self.real_literal(span, ".0");
        }
        match text.parse::<i32>() {
            Ok(value) => Ok(self.model.int(value.into(), span)),
            Err(_) => Err(self.error(
                span,
                "this number is too large for an `int`",
                "the largest is 2147483647; add `.0` for a real",
            )),
        }
    }

    /// `ending` makes a real of the digits of an integer.
    #[inline(always)]
    fn real_literal(&mut self, span: Span, ending: &str) -> Checked<ExprId> {
        let recent = self.tables.recent_reals.get(self.word(span));
        let (value, text) = recent.map_or_else(|| self.read_real(span, ending), Ok)?;
        Ok(self.model.expr(ExprKind::Real { value, text: Some(text) }, TypeId::REAL, span))
    }

    #[inline(never)]
    fn read_real(&mut self, span: Span, ending: &str) -> Checked<(f64, Symbol)> {
        let text = [self.text(span), ending].concat();
        let Some(value) = text.parse().ok().filter(|value: &f64| value.is_finite()) else {
            return Err(self.error(span, "this number is too large for a `real`", "the largest is about 1.8e308"));
        };
        Ok(self.tables.recent_reals.remember(self.word(span), (value, self.model.intern(&text))))
    }

    pub(super) fn string_symbol(&mut self, literal: Span) -> Symbol {
        self.model.intern(&unquote(self.text(literal)))
    }

    fn atom(&mut self, kind: NodeKind, context: Context, span: Span) -> Checked<ExprId> {
        let (kind, ty) = match (kind, context.scope, context.received) {
            (NodeKind::Time, Item::Function(_), _) => {
                return Err(self.error(span, "a function cannot use `time`", "pass it as an argument"));
            }
            (NodeKind::Time, ..) => (ExprKind::Time, TypeId::REAL),
            (NodeKind::SelfAutomaton, Item::Component(id), _) if self.model[id].automaton().is_some() => {
                (ExprKind::SelfAutomaton, self.model.intern_type(Type::Component(id)))
            }
            (NodeKind::SelfAutomaton, ..) => {
                return Err(self.error(span, "`self` is used outside an automaton", "name the automaton"));
            }
            (NodeKind::Received, _, Some(TypeId::UNKNOWN)) => return Err(Failed),
            (NodeKind::Received, _, Some(ty)) if ty != TypeId::VOID => (ExprKind::Received, ty),
            (NodeKind::Received, ..) => {
                let hint = "`?` exists in the updates of an edge that receives from a channel which is not `void`";
                return Err(self.error(span, "no value is received here", hint));
            }
            _ => (ExprKind::String(self.string_symbol(span)), TypeId::STRING),
        };
        Ok(self.model.expr(kind, ty, span))
    }

    fn name(&mut self, span: Span, context: Context) -> Checked<ExprId> {
        let path = self.resolve(context.scope, span)?;
        match path.item {
            Item::Variable(variable) => _ = self.variable_type(variable, span)?,
            Item::Function(function) => _ = self.signature(function, span)?,
            Item::Component(id) if !self.model[id].is_definition() => _ = self.body_of(id)?,
            Item::Location(_) | Item::Literal(_) => {}
            other => return Err(self.wrong_kind(span, other, "a value")),
        }
        if context.in_function() {
            self.check_function_may_use(path.item, span)?;
        }
        let reference = self.model.reference(path.item, span);
        Ok(self.through(&path.via, reference))
    }

    fn derivative(&mut self, name: Span, context: Context, span: Span) -> Checked<ExprId> {
        let path = self.resolve(context.scope, name)?;
        let variable = match path.item {
            Item::Variable(id) if matches!(self.model[id].kind, VariableKind::Continuous { .. }) => id,
            other => return Err(self.wrong_kind(name, other, "a continuous variable")),
        };
        if context.in_function() {
            self.check_function_may_use(path.item, span)?;
        }
        let reference = self.model.expr(ExprKind::Derivative(variable), TypeId::REAL, span);
        Ok(self.through(&path.via, reference))
    }

    fn check_function_may_use(&mut self, item: Item, span: Span) -> Checked<()> {
        let is_allowed = |item| match item {
            Item::Variable(id) => {
                matches!(
                    self.model[id].kind,
                    VariableKind::Constant(_) | VariableKind::Parameter | VariableKind::Local(_)
                )
            }
            _ => matches!(item, Item::Function(_) | Item::Literal(_)),
        };
        if is_allowed(item) {
            return Ok(());
        }
        let message = format!("a function cannot use `{}`, which is {}", self.text(span), self.describe_item(item));
        Err(self.error(span, message, "pass its value as an argument"))
    }

    fn binary(
        &mut self,
        op: BinaryOp,
        [left, right]: [NodeId; 2],
        hint: Hint,
        context: Context,
        span: Span,
    ) -> Checked<ExprId> {
        use BinaryOp::*;
        let left = self.value(left, hint.filter(|_| matches!(op, Add | Subtract | Multiply | And | Or)), context);
        let hint = match op {
            Add | Subtract if hint.is_some() && !left.is_ok_and(|left| self.is_container(left)) => hint,
            Add | Subtract | And | Or | Subset => Some(left.map_or(TypeId::UNKNOWN, |left| self.model[left].ty)),
            Multiply => hint,
            _ => None,
        };
        let right = self.value(right, hint, context);
        self.inferred(ExprKind::Binary(op, left?, right?), span)
    }

    fn is_container(&self, expr: ExprId) -> bool {
        matches!(self.model.type_of(expr), Type::List(..) | Type::Set(_) | Type::Dict(..))
    }

    /// The left side is the hint for the right. If they still differ, the right is the hint for the left.
    fn equality(&mut self, node: NodeId, op: BinaryOp, sides: [NodeId; 2], context: Context) -> Checked<ExprId> {
        if let Some(&known) = self.tables.widened.get(&node) {
            return known;
        }
        let span = self.tree.nodes[node].span;
        let left = self.value(sides[0], None, context);
        let right = self.value(sides[1], Some(left.map_or(TypeId::UNKNOWN, |left| self.model[left].ty)), context)?;
        if self.model.accepts(self.model[left?].ty, self.model[right].ty, Ranges::Ignore) {
            return self.inferred(ExprKind::Binary(op, left?, right), span);
        }
        let left = self.value(sides[0], Some(self.model[right].ty), context);
        let result = left.and_then(|left| self.inferred(ExprKind::Binary(op, left, right), span));
        self.tables.widened.insert(node, result);
        result
    }

    fn cast(&mut self, written: TypeRef, operand: NodeId, context: Context, span: Span) -> Checked<ExprId> {
        let ty = self.ty(written, context.scope);
        let hint = Some(ty.unwrap_or(TypeId::UNKNOWN)).filter(|&ty| self.model.resolve_type(ty) != TypeId::REAL);
        let (operand, ty) = (self.expr(operand, hint, context)?, ty?);
        let from = self.model[operand].ty;
        let shows_location = self.model.resolve_type(ty) == TypeId::STRING && self.automaton_of(operand).is_some();
        if !shows_location && !self.model.can_cast(from, ty) {
            let message =
                format!("cannot cast `{}` to `{}`", self.model.describe_type(from), self.model.describe_type(ty));
            let hint = "casts go from `int` to `real`, between strings and numbers or Booleans, from an automaton to \
                        `string`, and from a type to itself, ranges included";
            return Err(self.error(span, message, hint));
        }
        // A cast of an empty container only gives it its type.
        let kind = match &self.model[operand].kind {
            empty @ (ExprKind::List(items) | ExprKind::Set(items)) if items.is_empty() => empty.clone(),
            empty @ ExprKind::Dict(pairs) if pairs.is_empty() => empty.clone(),
            _ => ExprKind::Cast(operand),
        };
        Ok(self.model.expr(kind, ty, span))
    }

    fn conditional(
        &mut self,
        branches: &[(Nodes, NodeId)],
        otherwise: NodeId,
        hint: Hint,
        context: Context,
    ) -> Checked<ExprKind> {
        let branches = self.all(branches, |this, (guards, then)| {
            let guards = this.all(guards, |this, guard| this.typed(*guard, TypeId::BOOL, context));
            let then = this.value(*then, hint, context)?;
            Ok(Branch { guards: guards?, then })
        });
        let otherwise = self.value(otherwise, hint, context)?;
        Ok(ExprKind::If { branches: branches?.into(), otherwise })
    }

    fn projection(&mut self, base: NodeId, index: NodeId, context: Context) -> Checked<ExprKind> {
        let base = self.value(base, None, context)?;
        let index = match self.model.type_of(base) {
            Type::Tuple(fields) => {
                let written = &self.tree.nodes[index];
                let name = matches!(written.kind, NodeKind::Name)
                    .then(|| self.model.symbol(unescaped(self.text(written.span))));
                if let Some(position) =
                    name.flatten().and_then(|name| fields.iter().position(|field| field.name == Some(name)))
                {
                    return Ok(ExprKind::Field(base, position as u32));
                }
                let index = self.typed(index, TypeId::INT, context)?;
                self.constant(index, "an index of a tuple").map(|_| index)?
            }
            &Type::Dict(key, _) => self.typed(index, key, context)?,
            Type::List(..) | Type::String => self.typed(index, TypeId::INT, context)?,
            _ => {
                let message =
                    format!("a value of type `{}` has no parts", self.model.describe_type(self.model[base].ty));
                return Err(self.error(
                    self.model[base].span,
                    message,
                    "lists, strings, dictionaries and tuples take an index",
                ));
            }
        };
        Ok(ExprKind::Project(base, index, Indexing::FromEitherEnd))
    }

    fn empty_container(&mut self, is_list: bool, hint: Hint, span: Span) -> Checked<ExprId> {
        let (kind, ty) = match (is_list, self.hinted(hint).clone()) {
            (_, Type::Unknown) => return Err(Failed),
            (true, Type::List(element, _)) => (ExprKind::List([].into()), Type::List(element, Some(Range::exactly(0)))),
            (false, set @ Type::Set(_)) => (ExprKind::Set([].into()), set),
            (false, dict @ Type::Dict(..)) => (ExprKind::Dict([].into()), dict),
            _ => {
                let hint = format!("give it one, as in `{}`", if is_list { "<list[0] int>[]" } else { "<set int>{}" });
                return Err(self.error(span, "the type of this empty container is not clear from its place", hint));
            }
        };
        let ty = self.model.intern_type(ty);
        Ok(self.model.expr(kind, ty, span))
    }

    fn compound(&mut self, compound: &Compound, hint: Hint, context: Context, span: Span) -> Checked<ExprKind> {
        let value = |this: &mut Self, node: NodeId, hint: Hint| this.value(node, hint, context);
        let key = |this: &mut Self, node: NodeId, hint: Hint| {
            let key = this.value(node, hint, context)?;
            this.require_equality(this.model[key].ty, this.model[key].span).map(|()| key)
        };
        Ok(match compound {
            Compound::If(branches, otherwise) => self.conditional(branches, *otherwise, hint, context)?,
            Compound::Switch(value, cases) => self.switch(*value, cases, hint, context, span)?,
            Compound::Slice(base, from, to) => {
                let base = self.value(*base, hint, context);
                let [from, to] =
                    [from, to].map(|it| it.map(|bound| self.typed(bound, TypeId::INT, context)).transpose());
                ExprKind::Slice { base: base?, from: from?, to: to? }
            }
            Compound::Call(function, arguments) => self.call(*function, arguments, context, span)?,
            Compound::Builtin(builtin, arguments) => self.builtin(*builtin, arguments, hint, context, span)?,
            Compound::List(items) => {
                let hint =
                    self.part_hint(hint, |ty| if let Type::List(element, _) = ty { Some(*element) } else { None });
                ExprKind::List(self.alike(items.iter().copied(), hint, value)?.into())
            }
            Compound::Set(items) => {
                let hint = self.part_hint(hint, |ty| if let Type::Set(element) = ty { Some(*element) } else { None });
                ExprKind::Set(self.alike(items.iter().copied(), hint, key)?.into())
            }
            Compound::Dict(pairs) => {
                let keys = self.part_hint(hint, |ty| if let Type::Dict(key, _) = ty { Some(*key) } else { None });
                let values = self.part_hint(hint, |ty| if let Type::Dict(_, value) = ty { Some(*value) } else { None });
                let keys = self.alike(pairs.iter().map(|pair| pair.0), keys, key);
                let values = self.alike(pairs.iter().map(|pair| pair.1), values, value);
                ExprKind::Dict(keys?.into_iter().zip(values?).collect())
            }
            Compound::Tuple(fields) => ExprKind::Tuple(self.tuple_fields(fields, hint, context)?.into()),
        })
    }

    /// Checks what must have one type. That of the first is the hint for the others.
    pub(super) fn alike(
        &mut self,
        nodes: impl Iterator<Item = NodeId>,
        hint: Hint,
        check: impl Fn(&mut Self, NodeId, Hint) -> Checked<ExprId>,
    ) -> Checked<Vec<ExprId>> {
        let mut first = None;
        self.all(nodes, |this, node| {
            let checked = check(this, node, first.or(hint));
            first.get_or_insert(checked.map_or(TypeId::UNKNOWN, |expr| this.model[expr].ty));
            checked
        })
    }

    pub(super) fn tuple_fields(&mut self, fields: &[NodeId], hint: Hint, context: Context) -> Checked<Vec<ExprId>> {
        self.all(fields.iter().enumerate(), |this, (position, &field)| {
            this.value(field, this.field_hint(hint, position), context)
        })
    }

    #[inline(always)]
    fn inferred(&mut self, kind: ExprKind, span: Span) -> Checked<ExprId> {
        match self.model.infer(&kind) {
            Ok(ty) => Ok(self.model.expr(kind, ty, span)),
            Err(error) => Err(self.report(self.explain(error, &kind, span))),
        }
    }

    fn explain(&self, error: TypeError, kind: &ExprKind, span: Span) -> Diagnostic {
        let type_of = |expr: ExprId| format!("`{}`", self.model.describe_type(self.model[expr].ty));
        let mut operands = Vec::new();
        kind.each_expr(&mut |operand| operands.push(type_of(operand)));
        match error {
            TypeError::Mixed(expr, before) => {
                let message = format!(
                    "this is {}, but those before it are `{}`",
                    type_of(expr),
                    self.model.describe_type(before)
                );
                Diagnostic::error(self.model[expr].span, message)
                    .with_hint("all must have one type; only ranges may differ")
            }
            TypeError::Overflow => {
                Diagnostic::error(span, format!("for {}, the result can be beyond 32 bits", operands.join(" and ")))
                    .with_hint("narrow the ranges, or use an operand without a range to check when the model runs")
            }
            TypeError::DivisionByZero => Diagnostic::error(span, "division by zero"),
            TypeError::OutOfBounds => Diagnostic::error(span, format!("the index is outside {}", operands[0]))
                .with_hint("indexes count from 0"),
            TypeError::Operands => {
                let operator = match kind {
                    ExprKind::Unary(op, _) => op.as_str(),
                    ExprKind::Binary(op, ..) => op.as_str(),
                    ExprKind::Builtin(builtin, _) => builtin.as_str(),
                    _ => "[:]",
                };
                let operands = if operands.is_empty() { "no arguments".to_owned() } else { operands.join(" and ") };
                Diagnostic::error(span, format!("`{operator}` cannot be applied to {operands}"))
            }
        }
    }
}
