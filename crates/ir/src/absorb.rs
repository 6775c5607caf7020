//! Brings the nodes of one CIF model into the arenas of another, so that the two can be merged.

use rustc_hash::FxHashMap;

use crate::*;

impl Model {
    /// Returns the copy of the root of `other`, which no component lists. Both were read from the same sources.
    ///
    /// Items that passes have removed come along, since the printer looks among them for comments.
    pub fn absorb(&mut self, other: &Model) -> ComponentId {
        let items = self.shallow_copies(other);
        let new = self.renumber(other, ForkPoint::START, &items);
        let mut copier = Copier { other, items: &items, new, exprs: FxHashMap::default() };
        for &copy in items.values() {
            self.adopt_copied_members(copy, &items);
            self.map_uses_of(copy, &mut |model, used| copier.used(model, used));
            copier.new.item(self, copy);
        }
        // A removed item may still list members that have moved on.
        for (&original, &copy) in &items {
            self.header_mut(copy).owner = other.header(original).owner.map(|owner| items[&owner]);
        }
        let text = self.text_mut();
        for (own, added) in [(&mut text.comments, &other.text.comments), (&mut text.statements, &other.text.statements)]
        {
            own.extend(added);
            own.sort();
        }
        items[&other.root.into()].try_into().expect("the copy of a component is one")
    }
}

struct Copier<'a> {
    other: &'a Model,
    items: &'a ItemMap,
    new: Renumbering,
    exprs: FxHashMap<ExprId, ExprId>,
}

impl Copier<'_> {
    fn used(&mut self, model: &mut Model, used: Use) -> Use {
        match used {
            Use::Item(item) => Use::Item(self.items[&item]),
            Use::Type(ty) => Use::Type(self.new.ty(ty)),
            Use::Expr(expr) => Use::Expr(deep(|| self.expr(model, expr))),
        }
    }

    fn expr(&mut self, model: &mut Model, original: ExprId) -> ExprId {
        if let Some(&copy) = self.exprs.get(&original) {
            return copy;
        }
        let mut expr = self.other[original].clone();
        expr.kind.map_uses(&mut |used| self.used(model, used));
        self.new.expr(&mut expr);
        let copy = model.exprs.alloc(expr);
        self.exprs.insert(original, copy);
        copy
    }
}
