//! Expressions, with the meaning that their operators have in CIF.

use ir::{BinaryOp, ExprId, ExprKind, Indexing, Item, LocationId, Type, TypeId, UnaryOp, VariableId};
use rustc_hash::FxHashMap;

use super::domains::{Unwatched, domain};
use super::{Code, Level, Printer, Watcher, real};

/// How a target spells what an expression refers to.
pub trait References {
    /// `part` selects within the variable, such as `[2].x`, or is empty.
    /// `None` leaves a constant to the package `Constants`.
    fn variable(&self, variable: VariableId, part: &str) -> Option<Code>;

    /// The variable on the left of `:=`.
    fn target(&self, variable: VariableId, part: &str) -> Option<Code> {
        self.variable(variable, part)
    }

    /// Whether the location is active.
    fn location(&self, _location: LocationId) -> Option<Code> {
        None
    }

    /// Whether each integer is in the range of its type.
    fn keeps_ranges(&self) -> bool {
        true
    }

    /// In equations, what knows which reals change with time.
    fn watcher(&self) -> Option<&dyn Watcher> {
        None
    }

    /// Asked first for every node, for what only the target knows: derivatives, received values, comparisons of clocks.
    fn special(&self, _printer: &mut Printer<'_>, _expr: ExprId) -> Option<Code> {
        None
    }
}

pub struct NoVariables;

impl References for NoVariables {
    fn variable(&self, _: VariableId, _: &str) -> Option<Code> {
        None
    }
}

/// Each variable has a name of its own.
impl References for FxHashMap<VariableId, String> {
    fn variable(&self, variable: VariableId, part: &str) -> Option<Code> {
        self.get(&variable).map(|name| Code::primary(format!("{name}{part}")))
    }
}

/// Writes one expression from left to right, so that the time is linear however it nests.
pub(super) struct Writer<'w, 'a> {
    pub printer: &'w mut Printer<'a>,
    pub references: &'w dyn References,
    pub text: String,
    /// The level that the place being written needs.
    pub needed: Level,
    /// The level of the outermost node.
    level: Option<Level>,
}

impl Printer<'_> {
    pub fn expr(&mut self, expr: ExprId, references: &dyn References) -> Code {
        self.write(references, |writer| writer.operand(expr, Level::If))
    }

    /// The element that `expr` selects, from whatever `references` make of the whole array.
    pub fn element_of_value(&mut self, expr: ExprId, references: &dyn References) -> Code {
        let base = self.selection(expr).map_or(expr, |(base, _)| base);
        self.write(references, |writer| writer.select_from_value(expr, base))
    }

    fn write(&mut self, references: &dyn References, write: impl FnOnce(&mut Writer)) -> Code {
        let mut writer = Writer { printer: self, references, text: String::new(), needed: Level::If, level: None };
        write(&mut writer);
        Code::new(writer.text, writer.level.unwrap_or(Level::Primary))
    }

    /// The condition that a `switch` on `value` takes the case `key`.
    pub fn is_case(&mut self, value: ExprId, key: ExprId, references: &dyn References) -> Code {
        self.write(references, |writer| writer.is_case(value, key, Level::If))
    }

    /// The conjunction of `guards`.
    pub fn all(&mut self, guards: &[ExprId], references: &dyn References) -> Code {
        self.all_after(Code::primary("true"), guards, references)
    }

    /// `first` and all `guards`. A guard that can fail is only evaluated if all before it hold.
    pub fn all_after(&mut self, first: Code, guards: &[ExprId], references: &dyn References) -> Code {
        guards.iter().fold(first, |earlier, &guard| {
            if !self.can_fail(guard) {
                return Code::all([earlier, self.expr(guard, references)]);
            }
            let code = self.provided(&earlier, |printer| printer.expr(guard, references));
            earlier.and_then(code)
        })
    }

    /// Whether evaluating `expr` may be an error, which a test before it may be there to avoid.
    pub fn can_fail(&self, expr: ExprId) -> bool {
        // Asked at each level of a chain, so a large operand is taken to be able to.
        const MOST_NODES: usize = 200;
        self.model.subexprs(expr).enumerate().any(|(seen, node)| match self.model[node].kind {
            ExprKind::Project(_, index, _) => !matches!(self.model[index].kind, ExprKind::Int(_)),
            ExprKind::Binary(BinaryOp::Divide | BinaryOp::IntDivide | BinaryOp::Modulo, _, divisor) => {
                match self.model[divisor].kind {
                    ExprKind::Int(value) => value == 0,
                    ExprKind::Real { value, .. } => value == 0.0,
                    _ => true,
                }
            }
            ExprKind::Call(..) => true,
            ExprKind::Builtin(builtin, _) if domain(builtin).is_some() || builtin == ir::Builtin::Pow => true,
            _ => seen == MOST_NODES,
        })
    }

    /// The variable that `expr` names or selects from, and the selection, such as `[i + 1].x`.
    pub fn path(&mut self, expr: ExprId, references: &dyn References) -> Option<(VariableId, String)> {
        let (base, _) = self.selection(expr).unwrap_or((expr, None));
        if base == expr {
            return Some((self.model.referent(expr)?.try_into().ok()?, String::new()));
        }
        let (variable, mut part) = ir::deep(|| self.path(base, references))?;
        let step = self.selector(expr, references);
        match (part.strip_suffix(']'), step.strip_prefix('[')) {
            (Some(outer), Some(inner)) => part = format!("{outer}, {inner}"),
            _ => part += &step,
        }
        Some((variable, part))
    }

    /// Like [`Printer::path`], with a `:` for each dimension that is left. OpenModelica 1.26 cannot compile a row without.
    pub(super) fn full_path(&mut self, expr: ExprId, references: &dyn References) -> Option<(VariableId, String)> {
        let (variable, part) = self.path(expr, references)?;
        Some((variable, self.with_open_dimensions(part, self.model[expr].ty)))
    }

    fn with_open_dimensions(&self, mut part: String, mut ty: TypeId) -> String {
        while let (true, &Type::List(element, _)) = (part.ends_with(']'), &self.model[self.model.resolve_type(ty)]) {
            part.insert_str(part.len() - 1, ", :");
            ty = element;
        }
        part
    }

    /// What `expr` selects from, and the position if that is fixed.
    fn selection(&self, expr: ExprId) -> Option<(ExprId, Option<i64>)> {
        match self.model[expr].kind {
            ExprKind::Field(base, position) => Some((base, Some(position.into()))),
            ExprKind::Project(base, index, indexing)
                if matches!(self.model.type_of(base), Type::List(..) | Type::Tuple(_)) =>
            {
                // A constant of a statechart may become a parameter, so its name has to stay.
                if indexing == Indexing::FromStart && !matches!(self.model[index].kind, ExprKind::Int(_)) {
                    return Some((base, None));
                }
                let length = self.array_length(self.model[base].ty).unwrap_or(0);
                Some((base, self.constant_int(index).map(|index| if index < 0 { index + length } else { index })))
            }
            _ => None,
        }
    }

    /// `.field` or `[index]`. Modelica counts from 1, and CIF counts a negative index from the end.
    fn selector(&mut self, expr: ExprId, references: &dyn References) -> String {
        let model = self.model;
        match (self.selection(expr), &model[expr].kind) {
            (Some((base, Some(position))), _) => match model.type_of(base) {
                Type::Tuple(_) => format!(".{}", self.field_name(model[base].ty, position as usize, model[expr].span)),
                _ => format!("[{}]", position + 1),
            },
            (_, &ExprKind::Project(base, index, indexing)) => {
                let code = self.expr(index, references);
                // Some tools evaluate an index also where a guard protects it, so `mod` keeps it inside.
                let wraps = !references.keeps_ranges() || !self.is_always_inside(base, index);
                let is_watched = references.watcher().is_some_and(|watcher| !watcher.is_instant());
                match self.array_length(model[base].ty).filter(|_| wraps) {
                    Some(length) if indexing == Indexing::FromStart => {
                        if is_watched {
                            self.watch_index(&code, length);
                        }
                        format!("[{} + 1]", code.at(Level::Sum))
                    }
                    Some(length) if is_watched && self.can_fail(index) => {
                        format!(
                            "[{} + 1]",
                            self.watch_whole(&format!("{code} mod {length}"), &format!("mod(#, {length})"), code)
                        )
                    }
                    Some(length) => format!("[mod({code}, {length}) + 1]"),
                    None => format!("[{} + 1]", code.at(Level::Sum)),
                }
            }
            _ => String::new(),
        }
    }

    fn is_always_inside(&self, array: ExprId, index: ExprId) -> bool {
        let length = self.array_length(self.model[array].ty).unwrap_or(0);
        matches!(self.model.type_of(index), Type::Int(Some(range)) if range.lower >= 0 && range.upper < length)
    }

    /// The index of `expr` and the length of its array, if the index wraps and only a run can tell that the element exists.
    pub fn unproven_index(&self, expr: ExprId) -> Option<(ExprId, i64)> {
        let ExprKind::Project(array, index, Indexing::FromEitherEnd) = self.model[expr].kind else { return None };
        let length = self.array_length(self.model[array].ty)?;
        (self.constant_int(index).is_none() && !self.is_always_inside(array, index)).then_some((index, length))
    }
}

impl Writer<'_, '_> {
    fn operand(&mut self, expr: ExprId, needed: Level) {
        self.needed = needed;
        match self.references.special(self.printer, expr) {
            Some(code) => self.code(code),
            None => ir::deep(|| self.node(expr)),
        }
    }

    pub fn at_level(&mut self, level: Level, write: impl FnOnce(&mut Self)) {
        self.level.get_or_insert(level);
        let parenthesised = level < self.needed;
        self.text.extend(parenthesised.then_some('('));
        write(self);
        self.text.extend(parenthesised.then_some(')'));
    }

    pub fn code(&mut self, code: Code) {
        self.at_level(code.level, |writer| writer.text += &code.text);
    }

    /// Writes `template` with each `#` replaced by the next operand, at the level that stands beside it.
    pub fn form(&mut self, level: Level, template: &str, operands: &[(ExprId, Level)]) {
        self.at_level(level, |writer| {
            let mut operands = operands.iter();
            for piece in template.split('#') {
                writer.text += piece;
                if let Some(&(operand, level)) = operands.next() {
                    writer.operand(operand, level);
                }
            }
        });
    }

    pub fn list(&mut self, open: &str, items: &[ExprId], close: &str) {
        let operands: Vec<_> = items.iter().map(|&item| (item, Level::If)).collect();
        self.form(Level::Primary, &format!("{open}{}{close}", vec!["#"; items.len()].join(", ")), &operands);
    }

    fn node(&mut self, expr: ExprId) {
        let model = self.printer.model;
        let ir::Expr { kind, ty, span } = &model[expr];
        match kind {
            ExprKind::Bool(value) => self.code(Code::primary(value.to_string())),
            ExprKind::Int(value) => self.code(Code::primary(value.to_string())),
            ExprKind::Real { value, .. } => self.code(Code::primary(real(*value))),
            ExprKind::String(text) => {
                let value = self.printer.string_value(&model[*text]);
                self.code(Code::primary(value));
            }
            ExprKind::Time => self.code(Code::primary("time")),
            ExprKind::Ref(_) | ExprKind::Project(..) | ExprKind::Field(..) => self.reference(expr),
            ExprKind::Unary(UnaryOp::Not, operand) => self.form(Level::Not, "not #", &[(*operand, Level::Primary)]),
            ExprKind::Unary(UnaryOp::Negate, operand) => self.form(Level::Sum, "-#", &[(*operand, Level::Product)]),
            ExprKind::Unary(UnaryOp::Plus, operand) | ExprKind::Choice { lower: operand, .. } => {
                self.operand(*operand, self.needed);
            }
            ExprKind::Unary(UnaryOp::Sample, operand) => self.printer.refuse_type(model.type_of(*operand), *span),
            ExprKind::Binary(op, left, right) => self.binary(expr, *op, *left, *right),
            ExprKind::Cast(operand) => self.cast(expr, *operand),
            ExprKind::If { branches, otherwise } => self.conditional(expr, branches, *otherwise),
            ExprKind::Switch { value, cases } => self.switch(*value, cases),
            ExprKind::Call(function, arguments) => match model.referent(*function) {
                Some(Item::Function(function)) => {
                    let name = self.printer.function(function);
                    self.call(expr, &name, arguments);
                }
                _ => self.printer.refuse_type(model.type_of(*function), *span),
            },
            ExprKind::Builtin(builtin, arguments) => self.builtin(expr, *builtin, arguments),
            ExprKind::List(items) if !items.is_empty() => self.list("{", items, "}"),
            ExprKind::Tuple(items) => {
                let class = self.printer.type_text(*ty, *span).class;
                self.list(&format!("{class}("), items, ")");
            }
            &ExprKind::Reading(clock) => {
                let code = self.printer.expr(clock, self.references);
                self.code(code);
            }
            ExprKind::List(_) | ExprKind::Hole(_) => {
                let value = self.printer.default_value(*ty, *span);
                self.code(Code::new(value, Level::Sum));
            }
            ExprKind::Set(_) | ExprKind::Dict(_) => self.printer.refuse_type(model.type_of(expr), *span),
            ExprKind::Slice { .. } => self.printer.refuse(*span, "a slice", "list the elements one by one"),
            ExprKind::Derivative(_)
            | ExprKind::Via(..)
            | ExprKind::SelfAutomaton
            | ExprKind::Received
            | ExprKind::SubPort(_) => self.refuse_reference(expr),
        }
    }

    fn refuse_reference(&mut self, expr: ExprId) {
        self.printer.refuse(self.printer.model[expr].span, "this reference here", "keep its value in a variable");
    }

    fn reference(&mut self, expr: ExprId) {
        let model = self.printer.model;
        let span = model[expr].span;
        if let Some((variable, part)) = self.printer.full_path(expr, self.references) {
            let code = self.references.variable(variable, &part);
            let code = code.unwrap_or_else(|| Code::primary(self.printer.shared_constant(variable, span) + &part));
            return self.code(code);
        }
        let code = match model[expr].kind {
            ExprKind::Ref(Item::Literal(literal)) => Some(Code::primary(self.printer.literal(literal))),
            ExprKind::Ref(Item::Location(location)) => self.references.location(location),
            ExprKind::Ref(Item::Function(_)) => return self.printer.refuse_type(model.type_of(expr), span),
            ExprKind::Project(base, ..) | ExprKind::Field(base, _) => return self.select_from_value(expr, base),
            _ => None,
        };
        match code {
            Some(code) => self.code(code),
            None => self.refuse_reference(expr),
        }
    }

    /// Modelica selects only from names, so any other value passes through a function.
    fn select_from_value(&mut self, expr: ExprId, base: ExprId) {
        let model = self.printer.model;
        let span = model[expr].span;
        let Some((_, position)) = self.printer.selection(expr) else {
            return match model.type_of(base) {
                Type::String => self.printer.refuse(span, "a character of a string", "use an enumeration"),
                other => self.printer.refuse_type(other, span),
            };
        };
        if let (ExprKind::List(items) | ExprKind::Tuple(items), Some(position)) = (&model[base].kind, position)
            && let Some(&item) = items.get(position as usize)
        {
            return self.operand(item, self.needed);
        }
        let whole = self.printer.type_text(model[base].ty, span).declare("whole");
        let part = self.printer.type_text(model[expr].ty, span).declare("part");
        let selector = self.printer.selector(expr, self.references);
        let (input, selector, argument) = match selector.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            Some(index) => ("  input Integer index;\n", "[index]", format!(", {index})")),
            None => ("", selector.as_str(), ")".to_owned()),
        };
        let selector = self.printer.with_open_dimensions(selector.to_owned(), model[expr].ty);
        let body = format!("  input {whole};\n{input}  output {part};\nalgorithm\n  part := whole{selector};\n");
        let name = self.printer.helper("select", body);
        self.at_level(Level::Primary, |writer| {
            writer.text += &format!("{name}(");
            writer.operand(base, Level::If);
            writer.text += &argument;
        });
    }

    fn binary(&mut self, expr: ExprId, op: BinaryOp, left: ExprId, right: ExprId) {
        use Level::{And, If, Not, Or, Power, Primary, Product, Relation, Sum};
        let model = self.printer.model;
        let (level, template, left_level, right_level) = match op {
            BinaryOp::Equal | BinaryOp::Iff => return self.equality(expr, left, right, true),
            BinaryOp::NotEqual => return self.equality(expr, left, right, false),
            BinaryOp::Less | BinaryOp::LessEqual | BinaryOp::GreaterEqual | BinaryOp::Greater
                if self.watched_comparison(expr, op, left, right) =>
            {
                return;
            }
            BinaryOp::In => return self.membership(left, right),
            _ if matches!(model.type_of(left), Type::Set(_) | Type::Dict(..)) => {
                return self.printer.refuse_type(model.type_of(left), model[expr].span);
            }
            BinaryOp::Add if matches!(model.type_of(left), Type::List(..)) => (Primary, "cat(1, #, #)", If, If),
            BinaryOp::And | BinaryOp::Or | BinaryOp::Implies if self.printer.can_fail(right) => {
                return self.short_circuit(op, left, right);
            }
            BinaryOp::Implies => (Or, "not # or #", Primary, And),
            BinaryOp::Or => (Or, "# or #", Or, And),
            BinaryOp::And => (And, "# and #", And, Not),
            BinaryOp::Less => (Relation, "# < #", Sum, Sum),
            BinaryOp::LessEqual | BinaryOp::Subset => (Relation, "# <= #", Sum, Sum),
            BinaryOp::GreaterEqual => (Relation, "# >= #", Sum, Sum),
            BinaryOp::Greater => (Relation, "# > #", Sum, Sum),
            BinaryOp::Add => (Sum, "# + #", Sum, Product),
            BinaryOp::Subtract => (Sum, "# - #", Sum, Product),
            BinaryOp::Multiply => (Product, "# * #", Product, Power),
            BinaryOp::Divide => (Product, "# / #", Product, Power),
            BinaryOp::IntDivide => return self.whole_division("div", left, right),
            BinaryOp::Modulo => return self.whole_division("rem", left, right),
        };
        match model[left].kind {
            // `-a * b` needs no parentheses, since it does not matter which is negated.
            ExprKind::Unary(UnaryOp::Negate, negated) if level == Product => {
                self.form(Sum, &format!("-{template}"), &[(negated, Product), (right, right_level)]);
            }
            _ => self.form(level, template, &[(left, left_level), (right, right_level)]),
        }
    }

    /// Modelica may evaluate both operands of `and` and `or`, but only one branch of an `if`.
    fn short_circuit(&mut self, op: BinaryOp, left: ExprId, right: ExprId) {
        self.branches(|writer| {
            let test = |writer: &mut Self| writer.operand(left, Level::Or);
            if op == BinaryOp::Or {
                writer.branch(test, |writer| writer.text += "true");
                writer.text += " ";
                writer.operand(right, Level::If);
            } else {
                writer.branch(test, |writer| writer.operand(right, Level::Or));
                writer.text += if op == BinaryOp::And { " false" } else { " true" };
            }
        });
    }

    /// An `if` expression, of which `write` gives each [`Writer::branch`] and then the last value.
    fn branches(&mut self, write: impl FnOnce(&mut Self)) {
        let known = self.printer.provisos_known();
        self.at_level(Level::If, write);
        self.printer.forget_provisos(known);
    }

    /// `if test then value else`
    fn branch(&mut self, test: impl FnOnce(&mut Self), value: impl FnOnce(&mut Self)) {
        // A longer test is not copied at each level of a nest, which would take quadratic time.
        const LONGEST_PROVISO: usize = 100_000;
        self.text += "if ";
        let start = self.text.len();
        test(self);
        let is_kept = self.references.watcher().is_some() && self.text.len() - start <= LONGEST_PROVISO;
        let proviso = is_kept.then(|| Code::new(&self.text[start..], Level::Or));
        let known = self.printer.provisos_known();
        if let Some(proviso) = &proviso {
            self.printer.assume(proviso.clone());
        }
        self.text += " then ";
        value(self);
        self.text += " else";
        self.printer.forget_provisos(known);
        if let Some(proviso) = proviso {
            self.printer.assume(proviso.negated());
        }
    }

    fn cast(&mut self, expr: ExprId, operand: ExprId) {
        let model = self.printer.model;
        let argument = [(operand, Level::If)];
        match (model.type_of(operand), model.type_of(expr)) {
            (Type::Real, Type::Int(_)) => self.rounding("whole part of", "integer(div(#, 1))", operand),
            (Type::Bool, Type::Int(_) | Type::Real) => self.form(Level::If, "if # then 1 else 0", &argument),
            (Type::Int(_), Type::Bool) => self.form(Level::Relation, "# <> 0", &[(operand, Level::Sum)]),
            (Type::Real, Type::Bool) => self.form(Level::Relation, "abs(sign(#)) > 0.5", &argument),
            (Type::Bool | Type::Int(_), Type::String) => self.form(Level::Primary, "String(#)", &argument),
            (from, to) if (*from == Type::String) != (*to == Type::String) => {
                self.printer.refuse(model[expr].span, "this conversion of a string", "keep the value as a number");
            }
            _ => self.operand(operand, self.needed),
        }
    }

    fn conditional(&mut self, expr: ExprId, branches: &[ir::Branch<ExprId>], otherwise: ExprId) {
        let is_protecting = self.protects_hidden_root(expr);
        self.branches(|writer| {
            for branch in branches {
                let test = |writer: &mut Self| match branch.guards[..] {
                    _ if is_protecting => {
                        let test = writer.printer.all(&branch.guards, &Unwatched(writer.references));
                        writer.text += &format!("noEvent({test})");
                    }
                    [guard] => writer.operand(guard, Level::Or),
                    _ => writer.text += &writer.printer.all(&branch.guards, writer.references).at(Level::Or),
                };
                writer.branch(test, |writer| writer.operand(branch.then, Level::Or));
            }
            writer.text += " ";
            writer.operand(otherwise, Level::If);
        });
    }

    fn is_case(&mut self, value: ExprId, key: ExprId, needed: Level) {
        self.needed = needed;
        match self.printer.model.type_of(value) {
            Type::Component(_) => self.operand(key, needed),
            _ => self.equality(key, value, key, true),
        }
    }

    /// The cases are complete, so the last needs no test.
    fn switch(&mut self, value: ExprId, cases: &[(Option<ExprId>, ExprId)]) {
        let Some((&(_, last), earlier)) = cases.split_last() else { return };
        self.branches(|writer| {
            for &(key, result) in earlier {
                let Some(key) = key else { continue };
                writer
                    .branch(|writer| writer.is_case(value, key, Level::Or), |writer| writer.operand(result, Level::Or));
            }
            writer.text += if earlier.is_empty() { "" } else { " " };
            writer.operand(last, Level::If);
        });
    }
}
