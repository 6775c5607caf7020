//! Lets a second thread make expressions for a model, with the types and names that they need.

use crate::*;

impl Model {
    /// A copy that shares the items. Until they are joined, neither may change an item or be forked again.
    pub fn fork(&mut self) -> (Model, ForkPoint) {
        self.share_items();
        self.exprs.take_turns();
        let mut fork = self.clone();
        fork.exprs.skip_turn();
        (fork, ForkPoint { types: self.types.len(), names: self.names.len() })
    }

    /// Takes over the expressions of `fork`, which keep their ids. Its types and names are added after those of `self`.
    pub fn join(&mut self, fork: Model, point: ForkPoint) -> Renumbering {
        let new = self.renumber(&fork, point, &ItemMap::default());
        self.exprs.join(fork.exprs, |expr| new.expr(expr));
        new
    }
}
