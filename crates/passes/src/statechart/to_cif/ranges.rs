//! CIF checks integer ranges before a run, and a statechart during it. This loosens types until CIF accepts the model.

use ir::*;
use rustc_hash::FxHashMap;
use source::{Diagnostic, Diagnostics};

use super::builder::Builder;
use super::functions::add_function;
use super::indexes::Indexes;
use crate::statechart::build::{add_parameter, call, mentions};

/// An initial value that fits its type, or the reason why evaluation gives none.
type Known = Option<Result<Value, EvalError>>;

pub fn fit(model: &mut Model, message_type: Option<TypeId>, diagnostics: &mut Diagnostics) {
    pad_structures(model);
    message_type.into_iter().for_each(|ty| loosen_arguments(model, ty));
    let mut evaluator = Evaluator::default();
    let variables = model.all::<VariableId>();
    let known: Vec<Known> = variables.iter().map(|&id| loosen_variable(model, &mut evaluator, id)).collect();
    for function in model.all::<FunctionId>() {
        model[function].results =
            model[function].results.clone().into_iter().map(|ty| model.without_ranges(ty)).collect();
    }
    let mut fitter =
        Fitter { identities: FxHashMap::default(), indexes: Indexes::new(model), has_wide_literal: false, diagnostics };
    for item in model.items_in(model.root) {
        model.map_uses_of(item, &mut |model, used| match used {
            Use::Expr(root) => Use::Expr(fitter.fit_expr(model, root)),
            _ => used,
        });
        fitter.fit_assignments(model, item);
    }
    for (variable, value) in variables.into_iter().zip(known) {
        match value {
            Some(Ok(value)) => fit_initial_value(model, variable, &value),
            Some(Err(error)) => refuse_failing_constant(model, variable, &error, diagnostics),
            None => {}
        }
    }
}

/// A tuple needs two fields.
fn pad_structures(model: &mut Model) {
    let mut padded = false;
    for declaration in model.all::<TypeDeclId>() {
        let TypeDeclKind::Alias(ty) = model[declaration].kind else { continue };
        let Type::Tuple(fields) = &model[ty] else { continue };
        let [only] = fields[..] else { continue };
        let mut names = FreshNames::default();
        only.name.into_iter().for_each(|name| names.reserve(name));
        let padding = Field { name: Some(names.claim(model, "unused")), ty: TypeId::BOOL };
        model[declaration].kind = TypeDeclKind::Alias(model.intern_type(Type::Tuple(Box::new([only, padding]))));
        padded = true;
    }
    if padded {
        model.rewrite_in(model.root, &mut |model, expr| match model[expr].clone() {
            Expr { kind: ExprKind::Tuple(fields), ty, span } if fields.len() == 1 => {
                let padding = model.bool(false, span);
                model.expr(ExprKind::Tuple(Box::new([fields[0], padding])), ty, span)
            }
            _ => expr,
        });
    }
}

/// The arguments of a message have no range, like those of a call. So the fields of other kinds can be 0.
fn loosen_arguments(model: &mut Model, message_type: TypeId) {
    if let Type::Named(declaration) = model[message_type]
        && let TypeDeclKind::Alias(fields) = model[declaration].kind
    {
        model[declaration].kind = TypeDeclKind::Alias(model.without_ranges(fields));
    }
}

fn initial_value(kind: &mut VariableKind) -> Option<&mut ExprId> {
    match kind {
        VariableKind::Constant(value) => Some(value),
        VariableKind::Discrete(InitialValue::OneOf(values)) => values.first_mut(),
        _ => None,
    }
}

/// A variable keeps its range if its initial value is known to fit; that value is returned.
fn loosen_variable(model: &mut Model, evaluator: &mut Evaluator, variable: VariableId) -> Known {
    let ty = model[variable].ty;
    let initial = initial_value(&mut model[variable].kind).copied();
    let known = initial.map(|initial| evaluator.evaluate(model, initial));
    let known = known.filter(|known| known.as_ref().map_or(true, |value| value.fits(model, ty)));
    if !matches!(known, Some(Ok(_))) && model[variable].kind != VariableKind::Discrete(InitialValue::Default) {
        model[variable].ty = model.without_ranges(ty);
    }
    known
}

/// Writes the value out where the expression has too wide a type, or where a constant calls a function.
fn fit_initial_value(model: &mut Model, variable: VariableId, value: &Value) {
    let (ty, Some(initial)) = (model[variable].ty, initial_value(&mut model[variable].kind).copied()) else { return };
    if calls_function(model, initial) || !model.accepts(ty, model[initial].ty, Ranges::Contained) {
        let literal = model.value_expr(value, ty, model[initial].span).unwrap_or(initial);
        initial_value(&mut model[variable].kind).into_iter().for_each(|initial| *initial = literal);
    }
}

/// A constant of CIF calls no function, so its error cannot be left to the run.
fn refuse_failing_constant(model: &Model, variable: VariableId, error: &EvalError, diagnostics: &mut Diagnostics) {
    if let (&VariableKind::Constant(value), EvalError::Fault(..)) = (&model[variable].kind, error)
        && calls_function(model, value)
    {
        let hint = format!("correct the value of constant `{}`", model.name(variable));
        diagnostics.push(error.diagnostic(model).with_hint(hint));
    }
}

fn calls_function(model: &Model, expr: ExprId) -> bool {
    mentions(model, &expr).iter().any(|item| matches!(item, Item::Function(_)))
}

struct Fitter<'a> {
    /// By type, the function that returns its argument and so hides the argument's range.
    identities: FxHashMap<TypeId, FunctionId>,
    indexes: Indexes,
    /// Whether the present expression has had a literal beyond 32 bits, which a minus sign may yet bring within them.
    has_wide_literal: bool,
    diagnostics: &'a mut Diagnostics,
}

impl Fitter<'_> {
    fn fit_expr(&mut self, model: &mut Model, root: ExprId) -> ExprId {
        let root = model.rewrite(root, &mut |model, expr| {
            let expr = self.indexes.guard(model, expr);
            self.retype(model, expr)
        });
        if std::mem::take(&mut self.has_wide_literal) {
            for expr in model.subexprs(root) {
                if let ExprKind::Int(value) = model[expr].kind
                    && !Range::INT.contains(value)
                {
                    let message = format!("{value} is beyond the 32-bit integers of CIF");
                    let error = Diagnostic::error(model[expr].span, message);
                    self.diagnostics.push(error.with_hint("use a real, or a smaller unit"));
                }
            }
        }
        root
    }

    /// `expr` with the type that CIF gives it. Its operands have theirs.
    fn retype(&mut self, model: &mut Model, expr: ExprId) -> ExprId {
        let Expr { mut kind, ty, span } = model[expr].clone();
        let inferred = match kind {
            ExprKind::Ref(Item::Variable(variable)) => Ok(model[variable].ty),
            ExprKind::Ref(Item::Function(function)) => Ok(model.function_type(function)),
            ExprKind::Int(value) if !Range::INT.contains(value) => {
                self.has_wide_literal = true;
                Ok(TypeId::INT)
            }
            // CIF has no literal for its least integer.
            ExprKind::Unary(UnaryOp::Negate, operand) if model[operand].kind == ExprKind::Int(-Range::INT.lower) => {
                return model.value_expr(&Value::Int(Range::INT.lower), TypeId::INT, span).unwrap_or(expr);
            }
            ExprKind::Int(value) => Ok(model.intern_type(Type::Int(Some(Range::exactly(value))))),
            _ => model.infer(&kind),
        };
        match inferred {
            Ok(inferred) if inferred != ty => model.expr(kind, inferred, span),
            Err(TypeError::Overflow | TypeError::DivisionByZero | TypeError::OutOfBounds) => {
                let mut operands = 0;
                kind.each_expr(&mut |_| operands += 1);
                // The last operand is the divisor or the index, and for an overflow any will do.
                kind.map_exprs(&mut |operand| {
                    operands -= 1;
                    if operands == 0 { self.hide_range(model, operand) } else { operand }
                });
                let ty = model.infer(&kind).unwrap_or(ty);
                model.expr(kind, ty, span)
            }
            _ => expr,
        }
    }

    fn hide_range(&mut self, model: &mut Model, value: ExprId) -> ExprId {
        let (ty, span) = (model.without_ranges(model[value].ty), model[value].span);
        let identity = *self.identities.entry(ty).or_insert_with(|| {
            let (root, mut builder) = (model.root, Builder::new(model));
            let function = add_function(&mut builder, root, "unranged", vec![ty], span);
            builder.comment(function, "Leaves a range check to the run, as the statechart does.");
            let name = model.intern("operand");
            let parameter = add_parameter(model, function, name, ty, span);
            let result = Stmt { kind: StmtKind::Return(vec![model.reference(parameter, span)]), span };
            model[function].body = FunctionBody::Statements(vec![result]);
            function
        });
        call(model, identity, vec![value], span)
    }

    fn fit_assignments(&mut self, model: &mut Model, item: Item) {
        let Item::Location(location) = item else { return };
        let mut edges = std::mem::take(&mut model[location].edges);
        edges.iter_mut().for_each(|edge| self.fit_block(model, &mut edge.updates));
        model[location].edges = edges;
    }

    fn fit_block(&mut self, model: &mut Model, block: &mut [Stmt]) {
        for stmt in block {
            match &mut stmt.kind {
                StmtKind::Assign { target, value } => {
                    if !model.accepts(model[*target].ty, model[*value].ty, Ranges::Overlap) {
                        *value = self.hide_range(model, *value);
                    }
                }
                other => other.blocks_mut().for_each(|block| self.fit_block(model, block)),
            }
        }
    }
}
