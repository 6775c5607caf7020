//! Assignments and increments, as statements and as operands.

use ir::*;

use crate::reader::Reader;
use crate::xml::Node;

pub fn is_increment(node: Node) -> bool {
    match node.class() {
        "UnaryExpression" => matches!(node.text("operator"), Some("INCREMENT" | "DECREMENT")),
        _ => matches!(node.text("incrementDecrementOperator"), Some("++" | "--" | "INCREMENT" | "DECREMENT")),
    }
}

impl<'d> Reader<'d, '_> {
    /// `x++` inside an expression gives the old value, `x := e` the new one.
    pub fn assignment_as_value(&mut self, node: Node<'d>, wanted: Option<TypeId>) -> ExprId {
        if self.hoisted.is_none() {
            return self.hole(node, wanted, "no variable can be changed here");
        }
        self.assignment(node, true).unwrap_or_else(|| self.default_value(node, wanted.unwrap_or(TypeId::INT)))
    }

    /// With `is_operand`, the result is the value of the assignment.
    pub fn assignment(&mut self, node: Node<'d>, is_operand: bool) -> Option<ExprId> {
        let mut target = self.assignment_target(node)?;
        let (ty, mark) = (self.model[target].ty, self.mark());
        let (op, mut value) = self.right_side(node, ty);
        let mut old = None;
        self.ahead_of(node, mark, |reader| {
            target = reader.with_fixed_indices(node, target);
            old = op.map(|_| reader.temporary(node, "operand", target));
        });
        // An operation may change an index, and `+=` must name the same element twice.
        if self.is_unsteady(target) || self.is_unsteady(value) {
            target = self.with_fixed_indices(node, target);
        }
        let before = (is_operand && is_increment(node)).then(|| self.temporary(node, "before", target));
        if let Some(op) = op {
            value = self.calculate(node, op, old.unwrap_or(target), value);
        }
        value = self.convert(node, value, ty);
        if is_operand && before.is_none() {
            // By the time that the operand is read, the target may be another element or have another value.
            value = self.temporary(node, "after", value);
        }
        self.emit(StmtKind::Assign { target, value }, node);
        before.or(Some(value))
    }

    /// With the operator that joins it to the old value, if there is one.
    fn right_side(&mut self, node: Node<'d>, ty: TypeId) -> (Option<BinaryOp>, ExprId) {
        let (add, subtract) = (Some(BinaryOp::Add), Some(BinaryOp::Subtract));
        if is_increment(node) {
            let written = node.text("incrementDecrementOperator").or(node.text("operator"));
            let op = if matches!(written, Some("++" | "INCREMENT")) { add } else { subtract };
            return (op, self.model.int(1, node.span()));
        }
        let operators = [(":=", None), ("+=", add), ("-=", subtract), ("=", None), ("UNSET", None)];
        (self.literal_of(node, "assignOperator", &operators), self.operand(node, "rhs_assignExpression", Some(ty)))
    }

    /// Whether it may change a variable, or give another value the next time.
    fn is_unsteady(&self, value: ExprId) -> bool {
        self.model.subexprs(value).any(|part| match self.model[part].kind {
            ExprKind::Ref(Item::Function(called)) => Some(called) != self.truncate,
            ref kind => matches!(kind, ExprKind::Choice { .. }),
        })
    }

    fn assignment_target(&mut self, node: Node<'d>) -> Option<ExprId> {
        let tags = ["lhs_typedNamedElementExpression", "lhs_attributeExpression", "enclosedExpression"];
        let target = tags.iter().find_map(|tag| node.child(tag)).map(|element| self.access(element, None, true));
        let base = |&part: &ExprId| match self.model[part].kind {
            ExprKind::Project(base, ..) | ExprKind::Field(base, _) => Some(base),
            _ => None,
        };
        let whole = std::iter::successors(target, base).last().and_then(|whole| self.model.referent(whole));
        let variable = whole.and_then(|item| VariableId::try_from(item).ok()).filter(|&it| match self.model[it].kind {
            VariableKind::Parameter => !matches!(self.model[it].header.owner, Some(Item::Message(_))),
            ref kind => matches!(kind, VariableKind::Discrete(_) | VariableKind::Local(_)),
        });
        if variable.is_none() {
            self.warn(node, "an assignment has no target that can be changed, so it is left out");
        }
        self.behaviour.assigned.insert(variable?);
        target
    }
}
