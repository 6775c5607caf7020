//! Builds expressions, without the zeros and ones that differentiation leaves behind.

use ir::BinaryOp;

use super::Algebra;
use crate::syntax::*;

impl<'t> Algebra<'t> {
    pub(super) fn node(&mut self, kind: NodeKind<'t>) -> NodeId {
        self.spent += 1;
        add_node(&mut self.nodes, kind, self.span)
    }

    pub(super) fn constant(&mut self, value: f64) -> NodeId {
        self.node(NodeKind::Float(value, None))
    }

    fn value(&self, node: NodeId) -> Option<f64> {
        match self.nodes[node.0].kind {
            NodeKind::Int(value) => Some(value as f64),
            NodeKind::Float(value, _) => Some(value),
            _ => None,
        }
    }

    pub(super) fn is_zero(&self, node: NodeId) -> bool {
        self.value(node) == Some(0.0)
    }

    pub(super) fn call(&mut self, name: &'t str, arguments: &[NodeId]) -> NodeId {
        self.node(NodeKind::Call(name, arguments.to_vec()))
    }

    pub(super) fn negated(&mut self, operand: NodeId) -> NodeId {
        match self.nodes[operand.0].kind {
            _ if self.is_zero(operand) => operand,
            NodeKind::Negate(inner) => inner,
            _ => self.node(NodeKind::Negate(operand)),
        }
    }

    pub(super) fn binary(&mut self, op: BinaryOp, left: NodeId, right: NodeId) -> NodeId {
        use BinaryOp::*;
        if let Some(Ok(value)) = self.value(left).zip(self.value(right)).map(|(a, b)| ir::real_arithmetic(op, a, b)) {
            let size = self.constant(value.abs());
            return if value < 0.0 { self.negated(size) } else { size };
        }
        match (self.value(left), op, self.value(right)) {
            (_, Add | Subtract, Some(0.0)) | (_, Multiply | Divide, Some(1.0)) | (Some(0.0), Multiply | Divide, _) => {
                left
            }
            (Some(0.0), Add, _) | (Some(1.0), Multiply, _) | (_, Multiply, Some(0.0)) => right,
            (Some(0.0), Subtract, _) => self.negated(right),
            _ => self.node(NodeKind::Binary(op, left, right)),
        }
    }

    pub(super) fn product(&mut self, left: NodeId, right: NodeId) -> NodeId {
        self.binary(BinaryOp::Multiply, left, right)
    }
}
