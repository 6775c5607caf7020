//! Copying a subtree of the model, and pointing references at other items.

use rustc_hash::FxHashMap;

use crate::*;

/// Which item stands in for which.
pub type ItemMap = FxHashMap<Item, Item>;

impl Model {
    /// Copies `item` with all its members, and returns the copy, which the caller lists in `owner`.
    ///
    /// The copy refers to its own members, and to the stand-ins that `map` had before. `map` gains every copied item.
    pub fn copy_tree(&mut self, item: impl Into<Item>, owner: impl Into<Item>, map: &mut ItemMap) -> Item {
        let copy = self.copy_tree_unlinked(item, owner, map);
        for item in self.items_in(copy) {
            self.map_uses_of(item, &mut |model, used| model.redirect(used, map));
        }
        copy
    }

    /// Like [`Model::copy_tree`], but the copy still refers to whatever the original refers to.
    pub fn copy_tree_unlinked(&mut self, item: impl Into<Item>, owner: impl Into<Item>, map: &mut ItemMap) -> Item {
        let item = item.into();
        let originals = self.items_in(item);
        for &original in &originals {
            map.insert(original, self.shallow_copy(original));
        }
        for original in originals {
            self.adopt_copied_members(map[&original], map);
        }
        self.header_mut(map[&item]).owner = Some(owner.into());
        map[&item]
    }

    /// `used` with each item in it replaced by its stand-in, at any depth.
    pub fn redirect(&mut self, used: Use, map: &ItemMap) -> Use {
        match used {
            Use::Item(item) => Use::Item(map.get(&item).copied().unwrap_or(item)),
            Use::Expr(expr) => Use::Expr(self.map_expr(expr, &mut |model, used| model.redirect(used, map))),
            Use::Type(ty) if ty.is_predefined() => used,
            Use::Type(ty) => {
                let mut copy = self[ty].clone();
                copy.map_uses(&mut |used| self.redirect(used, map));
                Use::Type(self.intern_type(copy))
            }
        }
    }

    pub(crate) fn adopt_copied_members(&mut self, copy: Item, map: &ItemMap) {
        let swap = |list: &mut dyn Uses| {
            list.map_uses(&mut |used| if let Use::Item(member) = used { Use::Item(map[&member]) } else { used });
        };
        match copy {
            Item::Component(id) => {
                let component = &mut self[id];
                swap(&mut component.parameters);
                swap(&mut component.declarations);
                swap(&mut component.ports);
                swap(&mut component.children);
                component.automaton_mut().into_iter().for_each(|automaton| swap(&mut automaton.locations));
            }
            Item::Location(id) if !self[id].state.is_default() => {
                let state = &mut *self[id].state;
                swap(&mut state.channels);
                swap(&mut state.points);
                state.regions.iter_mut().for_each(|region| swap(&mut region.automaton));
            }
            Item::Function(id) => {
                swap(&mut self[id].parameters);
                swap(&mut self[id].locals);
            }
            Item::Type(id) => {
                if let TypeDeclKind::Enum(literals) = &mut self[id].kind {
                    swap(literals);
                }
            }
            Item::Port(id) => swap(&mut self[id].sub_ports),
            Item::Message(id) => swap(&mut self[id].parameters),
            Item::Location(_) | Item::Variable(_) | Item::Event(_) | Item::Literal(_) => {}
        }
        for member in self.members(copy) {
            self.header_mut(member).owner = Some(copy);
        }
    }
}
