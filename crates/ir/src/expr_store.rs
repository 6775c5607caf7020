use std::sync::Arc;

use la_arena::RawIdx;
use source::Span;

use crate::{Construct, Expr, ExprId, ExprKind, TypeId};

/// With the counts of its `Arc`, a chunk fills a size that allocators do not round up.
const CHUNK: usize = (32 * 1024 - 16) / size_of::<Expr>();

/// Stands at the ids that a fork leaves unused.
const FILLER: Expr = Expr { kind: ExprKind::Bool(false), ty: TypeId::BOOL, span: Span::NONE };

type Chunk = Arc<[Expr; CHUNK]>;

/// The arena of expressions. They never change, so copies of a model share the full chunks, and growing moves none.
#[derive(Clone, Default)]
pub(crate) struct ExprStore {
    full: Vec<Chunk>,
    latest: Vec<Expr>,
    turns: Option<Turns>,
    /// Whether any is a [`Construct`]. Most models have none, and need no search for them.
    pub has_constructs: bool,
}

/// A store and its fork fill every other chunk, so their ids do not meet.
#[derive(Clone)]
struct Turns {
    first: usize,
    /// Holds the place of each chunk of the other.
    filler: Chunk,
}

impl ExprStore {
    #[inline(always)]
    pub fn alloc(&mut self, expr: Expr) -> ExprId {
        if self.latest.len() == CHUNK {
            self.close_chunk();
        }
        let id = ExprId::from_raw(RawIdx::from_u32(self.len() as u32));
        self.has_constructs |= Construct::of_expr(&expr).is_some();
        self.latest.push(expr);
        id
    }

    #[cold]
    fn close_chunk(&mut self) {
        let chunk: Arc<[Expr]> = std::mem::replace(&mut self.latest, Vec::with_capacity(CHUNK)).into();
        self.full.push(chunk.try_into().expect("only a full chunk is closed"));
        self.skip_turn();
    }

    fn fill_chunk(&mut self) {
        self.latest.resize(CHUNK, FILLER);
        self.close_chunk();
    }

    /// A copy that is made now has to [skip a turn](Self::skip_turn) first.
    pub fn take_turns(&mut self) {
        self.fill_chunk();
        self.turns = Some(Turns { first: self.full.len(), filler: Arc::new([FILLER; CHUNK]) });
    }

    pub fn skip_turn(&mut self) {
        self.full.extend(self.turns.iter().map(|turns| turns.filler.clone()));
    }

    /// Takes over what the copy has added, each expression after `adjust`.
    pub fn join(&mut self, mut copy: ExprStore, adjust: impl Fn(&mut Expr)) {
        let Turns { first, filler } = self.turns.take().expect("the stores have taken turns");
        copy.turns = None;
        self.has_constructs |= copy.has_constructs;
        self.fill_chunk();
        copy.fill_chunk();
        self.full.resize(self.full.len().max(copy.full.len()), filler);
        for (place, mut chunk) in self.full.iter_mut().zip(copy.full).skip(first + 1).step_by(2) {
            Arc::make_mut(&mut chunk).iter_mut().for_each(&adjust);
            *place = chunk;
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Expr> {
        self.full.iter().flat_map(|chunk| chunk.iter()).chain(&self.latest)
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
    use super::*;

    fn fill(store: &mut ExprStore, values: std::ops::Range<i64>) -> Vec<(ExprId, i64)> {
        let int = |value| Expr { kind: ExprKind::Int(value), ty: TypeId::INT, span: Span::NONE };
        values.map(|value| (store.alloc(int(value)), value)).collect()
    }

    #[test]
    fn stores_that_took_turns_are_joined_with_all_their_ids() {
        let chunk = CHUNK as i64;
        for (own, copied) in [(0, 0), (5, 3 * chunk), (3 * chunk + 1, 5), (chunk, chunk)] {
            let mut store = ExprStore::default();
            let common = fill(&mut store, 0..10);
            store.take_turns();
            let mut copy = store.clone();
            copy.skip_turn();
            let (own, copied) = (fill(&mut store, 100..100 + own), fill(&mut copy, 9000..9000 + copied));
            store.join(copy, |expr| expr.ty = TypeId::REAL);
            let later = fill(&mut store, 20_000..22_000);
            for (made, ty) in [([common, own, later].concat(), TypeId::INT), (copied, TypeId::REAL)] {
                assert!(made.iter().all(|&(id, value)| store[id].kind == ExprKind::Int(value) && store[id].ty == ty));
            }
        }
    }

    #[test]
    fn a_copy_and_its_original_grow_apart() {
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
