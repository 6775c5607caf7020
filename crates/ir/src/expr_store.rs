use std::sync::Arc;

use la_arena::RawIdx;

use crate::{Expr, ExprId};

/// The arena of expressions. They never change, so the copies of a model can share those that were read.
#[derive(Clone, Default)]
pub(crate) struct ExprStore {
    shared: Arc<Vec<Expr>>,
    later: Vec<Expr>,
}

impl ExprStore {
    #[inline]
    pub fn alloc(&mut self, expr: Expr) -> ExprId {
        let id = ExprId::from_raw(RawIdx::from_u32(self.len() as u32));
        self.later.push(expr);
        id
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.shared.len() + self.later.len()
    }

    pub fn reserve(&mut self, count: usize) {
        self.later.reserve(count);
    }

    pub fn share(&mut self) {
        if self.shared.is_empty() {
            self.shared = Arc::new(std::mem::take(&mut self.later));
        }
    }
}

impl std::ops::Index<ExprId> for ExprStore {
    type Output = Expr;

    #[inline]
    fn index(&self, id: ExprId) -> &Expr {
        let index = id.into_raw().into_u32() as usize;
        self.shared.get(index).unwrap_or_else(|| &self.later[index - self.shared.len()])
    }
}
