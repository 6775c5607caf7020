//! Equality and membership, for which Modelica has an operator only between plain values.

use ir::{BinaryOp, ExprId, ExprKind, Type, TypeId};
use source::Diagnostic;

use super::expressions::Writer;
use super::{Code, Level, Motion, Printer};

impl Writer<'_, '_> {
    /// Outside functions Modelica has no `==` for reals, and nowhere one for arrays and records.
    pub(super) fn equality(&mut self, node: ExprId, left: ExprId, right: ExprId, equal: bool) {
        let op = if equal { BinaryOp::Equal } else { BinaryOp::NotEqual };
        if self.watched_comparison(node, op, left, right) || self.watched_parts(node, left, right, equal) {
            return;
        }
        let model = self.printer.model;
        let operands = [(left, Level::Sum), (right, Level::Sum), (left, Level::Sum), (right, Level::Sum)];
        match (model.type_of(left), model.type_of(right)) {
            (Type::Real, _) | (_, Type::Real) if equal => self.form(Level::And, "# >= # and # <= #", &operands),
            (Type::Real, _) | (_, Type::Real) => self.form(Level::Or, "# < # or # > #", &operands),
            (Type::List(..) | Type::Tuple(_) | Type::Set(_) | Type::Dict(..), _) => {
                let [left_type, right_type] =
                    [left, right].map(|it| self.printer.type_text(model[it].ty, model[it].span));
                if left_type.sizes != right_type.sizes {
                    return self.code(Code::primary((!equal).to_string()));
                }
                let name = self.printer.equality_function(model[left].ty, model[left].span);
                let (level, not) = if equal { (Level::Primary, "") } else { (Level::Not, "not ") };
                self.form(level, &format!("{not}{name}(#, #)"), &operands[..2]);
            }
            _ => self.form(Level::Relation, if equal { "# == #" } else { "# <> #" }, &operands[..2]),
        }
    }

    /// Whether each of `left` equals its counterpart in `right`, or if not `equal` whether any differs.
    fn pairwise_equality(&mut self, left: &[ExprId], right: &[ExprId], equal: bool) {
        let (level, operator) = if equal { (Level::And, " and ") } else { (Level::Or, " or ") };
        self.at_level(level, |writer| {
            for (position, (&left, &right)) in left.iter().zip(right).enumerate() {
                writer.text += if position == 0 { "" } else { operator };
                writer.needed = level;
                writer.equality(right, left, right, equal);
            }
        });
    }

    pub(super) fn membership(&mut self, element: ExprId, collection: ExprId) {
        let model = self.printer.model;
        match &model[collection].kind {
            ExprKind::List(items) | ExprKind::Set(items) if items.is_empty() => self.code(Code::primary("false")),
            ExprKind::List(items) | ExprKind::Set(items) => self.at_level(Level::Or, |writer| {
                for (position, &item) in items.iter().enumerate() {
                    writer.text += if position == 0 { "" } else { " or " };
                    writer.needed = Level::And;
                    writer.equality(item, element, item, true);
                }
            }),
            _ => {
                self.warn_if_unwatched(collection, &[element, collection]);
                // Refuses an element whose length can change.
                self.printer.type_text(model[element].ty, model[element].span);
                let name = self.printer.membership_function(model[collection].ty, model[collection].span);
                self.list(&format!("{name}("), &[element, collection], ")");
            }
        }
    }

    /// Writes the equality of two written-out lists or tuples with a changing real part by part, and tells whether it is one.
    fn watched_parts(&mut self, node: ExprId, left: ExprId, right: ExprId, equal: bool) -> bool {
        let model = self.printer.model;
        if let (ExprKind::List(own) | ExprKind::Tuple(own), ExprKind::List(other) | ExprKind::Tuple(other)) =
            (&model[left].kind, &model[right].kind)
            && own.len() == other.len()
            && self.holds_changing_reals(&[left, right])
        {
            self.pairwise_equality(own, other, equal);
            return true;
        }
        if matches!(model.type_of(left), Type::List(..) | Type::Tuple(_)) {
            self.warn_if_unwatched(node, &[left, right]);
        }
        false
    }

    fn holds_changing_reals(&self, operands: &[ExprId]) -> bool {
        let is_changing = |&operand: &ExprId| match &self.printer.model[operand].kind {
            ExprKind::Tuple(fields) => self.holds_changing_reals(fields),
            _ => self.motion(operand) == Motion::Changing,
        };
        self.watching().is_some() && operands.iter().any(is_changing)
    }

    /// For a test that a function makes on whole lists.
    fn warn_if_unwatched(&mut self, node: ExprId, operands: &[ExprId]) {
        if self.holds_changing_reals(operands) {
            let message = "a Modelica tool does not find the instant at which these changing reals become equal";
            let warning = Diagnostic::warning(self.printer.model[node].span, message);
            self.printer.report(warning.with_hint("compare the elements one by one"));
        }
    }
}

impl Printer<'_> {
    fn equality_function(&mut self, ty: TypeId, span: source::Span) -> String {
        let model = self.model;
        let text = self.type_text(ty, span);
        let statements = match &model[model.resolve_type(ty)] {
            Type::List(element, _) => {
                let same = self.same(*element, "a[i]", "b[i]", span);
                let length = self.array_length(ty).unwrap_or(0);
                format!("  same := true;\n  for i in 1:{length} loop\n    same := same and {same};\n  end for;\n")
            }
            Type::Tuple(fields) => {
                let names = self.record(ty, fields, span).fields;
                let mut same = |(field, name): (&ir::Field, String)| {
                    self.same(field.ty, &format!("a.{name}"), &format!("b.{name}"), span)
                };
                let tests: Vec<String> = fields.iter().zip(names).map(&mut same).collect();
                format!("  same := {};\n", tests.join(" and "))
            }
            _ => String::new(),
        };
        let (a, b) = (text.declare("a"), text.declare("b"));
        self.helper("equal", format!("  input {a};\n  input {b};\n  output Boolean same;\nalgorithm\n{statements}"))
    }

    fn membership_function(&mut self, ty: TypeId, span: source::Span) -> String {
        let list = self.type_text(ty, span).declare("items");
        let Type::List(element, _) = self.model[self.model.resolve_type(ty)] else { return String::new() };
        let (item, same) =
            (self.type_text(element, span).declare("item"), self.same(element, "items[i]", "item", span));
        let length = self.array_length(ty).unwrap_or(0);
        let body = format!(
            "  input {item};\n  input {list};\n  output Boolean found;\nalgorithm\n  found := false;\n  \
             for i in 1:{length} loop\n    found := found or {same};\n  end for;\n"
        );
        self.helper("contains", body)
    }

    /// Equality inside a function.
    fn same(&mut self, ty: TypeId, left: &str, right: &str, span: source::Span) -> String {
        match self.model[self.model.resolve_type(ty)] {
            Type::List(..) | Type::Tuple(_) => format!("{}({left}, {right})", self.equality_function(ty, span)),
            _ => format!("{left} == {right}"),
        }
    }
}
