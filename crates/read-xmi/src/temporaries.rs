//! `x++` and `x := e` inside an expression become statements in front of it. Temporaries keep what they would spoil,
//! so that operands are still evaluated from left to right.

use ir::*;

use crate::reader::Reader;
use crate::xml::Node;

impl<'d> Reader<'d, '_> {
    /// Keeps the present value of an operand for the statement that follows.
    pub fn temporary(&mut self, node: Node<'d>, name: &str, value: ExprId) -> ExprId {
        // An argument or a result may lie outside the range of its type.
        let ty = self.model.without_ranges(self.model[value].ty);
        let local = self.declare_local(node, name, ty, Some(value));
        self.temporaries.insert(local);
        self.model.reference(local, node.span())
    }

    /// `value`, in a temporary if a later statement could change it.
    pub fn kept(&mut self, node: Node<'d>, name: &str, value: ExprId) -> ExprId {
        let is_fixed = match self.model[value].kind {
            ExprKind::Bool(_) | ExprKind::Hole(_) | ExprKind::Choice { .. } => true,
            ExprKind::Ref(Item::Variable(variable)) => self.temporaries.contains(&variable),
            _ => self.literal_number(value).is_some(),
        };
        if is_fixed { value } else { self.temporary(node, name, value) }
    }

    /// How many statements the present block has so far.
    pub fn mark(&self) -> usize {
        self.hoisted.as_ref().map_or(0, Vec::len)
    }

    /// If statements have been hoisted since `mark`, runs `keep` and puts its statements in front of them.
    pub fn ahead_of(&mut self, node: Node<'d>, mark: usize, keep: impl FnOnce(&mut Self)) {
        if self.mark() == mark || !self.afford(node, (self.mark() - mark) / 16) {
            return;
        }
        let later = self.hoisted.get_or_insert_default().split_off(mark);
        keep(self);
        self.hoisted.get_or_insert_default().extend(later);
    }

    /// `left` as it is before `right` is evaluated, and `right`.
    pub fn operand_pair(
        &mut self,
        node: Node<'d>,
        mut left: ExprId,
        right: impl FnOnce(&mut Self) -> ExprId,
    ) -> [ExprId; 2] {
        let mark = self.mark();
        let right = right(self);
        self.ahead_of(node, mark, |reader| left = reader.kept(node, "operand", left));
        [left, right]
    }

    /// The same for any number of operands.
    pub fn operand_list<T>(
        &mut self,
        node: Node<'d>,
        operands: impl ExactSizeIterator<Item = T>,
        mut read: impl FnMut(&mut Self, T) -> ExprId,
    ) -> Vec<ExprId> {
        let (mut values, mut safe) = (Vec::with_capacity(operands.len()), 0);
        for operand in operands {
            let mark = self.mark();
            let value = read(self, operand);
            self.ahead_of(node, mark, |reader| {
                values[safe..].iter_mut().for_each(|earlier| *earlier = reader.kept(node, "operand", *earlier));
                safe = values.len();
            });
            values.push(value);
        }
        values
    }

    /// Puts each index into a temporary, from left to right.
    pub fn with_fixed_indices(&mut self, node: Node<'d>, target: ExprId) -> ExprId {
        let Expr { kind, ty, span } = self.model[target].clone();
        let kind = match kind {
            ExprKind::Project(base, index, indexing) => {
                let base = self.with_fixed_indices(node, base);
                ExprKind::Project(base, self.kept(node, "index", index), indexing)
            }
            ExprKind::Field(base, position) => ExprKind::Field(self.with_fixed_indices(node, base), position),
            _ => return target,
        };
        self.model.expr(kind, ty, span)
    }
}
