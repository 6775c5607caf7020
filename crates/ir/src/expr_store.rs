use std::sync::Arc;

use la_arena::RawIdx;

use crate::{Expr, ExprId};

/// With the counts of its `Arc`, a chunk fills a size that allocators do not round up.
const CHUNK: usize = (32 * 1024 - 16) / size_of::<Expr>();

/// The arena of expressions. They never change, so copies of a model share the full chunks, and growing moves none.
#[derive(Clone, Default)]
pub(crate) struct ExprStore {
    full: Vec<Arc<[Expr; CHUNK]>>,
    latest: Vec<Expr>,
}

impl ExprStore {
    #[inline(always)]
    pub fn alloc(&mut self, expr: Expr) -> ExprId {
        if self.latest.len() == CHUNK {
            self.close_chunk();
        }
        let id = ExprId::from_raw(RawIdx::from_u32(self.len() as u32));
        self.latest.push(expr);
        id
    }

    #[cold]
    fn close_chunk(&mut self) {
        let chunk: Arc<[Expr]> = self.latest.drain(..).collect();
        self.full.push(chunk.try_into().expect("only a full chunk is closed"));
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.full.len() * CHUNK + self.latest.len()
    }
}

impl std::ops::Index<ExprId> for ExprStore {
    type Output = Expr;

    #[inline]
    fn index(&self, id: ExprId) -> &Expr {
        let index = id.into_raw().into_u32() as usize;
        match self.full.get(index / CHUNK) {
            Some(chunk) => &chunk[index % CHUNK],
            None => &self.latest[index - self.full.len() * CHUNK],
        }
    }
}

#[cfg(test)]
mod tests {
    use source::Span;

    use super::*;
    use crate::{ExprKind, TypeId};

    #[test]
    fn a_copy_and_its_original_grow_apart() {
        let fill = |store: &mut ExprStore, values: std::ops::Range<i64>| -> Vec<(ExprId, i64)> {
            let int = |value| Expr { kind: ExprKind::Int(value), ty: TypeId::INT, span: Span::NONE };
            values.map(|value| (store.alloc(int(value)), value)).collect()
        };
        let mut original = ExprStore::default();
        let common = fill(&mut original, 0..2500);
        let mut copy = original.clone();
        let (in_original, in_copy) = (fill(&mut original, 3000..4000), fill(&mut copy, 5000..7000));
        for (store, own) in [(original, in_original), (copy, in_copy)] {
            assert_eq!(store.len(), common.len() + own.len());
            assert!(common.iter().chain(&own).all(|&(id, value)| store[id].kind == ExprKind::Int(value)));
        }
    }
}
