//! ```text
//! group lamp:                automaton lamp:           automaton lamp:
//!   event on;          +       event on;          ->     event on;
//!   input bool lit;            location lit: ...         location lit: ...
//! end                        end                       end
//! ```
//!
//! This is no pass, since it takes several models. What has the same absolute name becomes one item. Only when all
//! models are joined are references redirected, so until then each type and value can be compared as it was read.

mod conflicts;
mod svg_inputs;

use ir::{ComponentId, Item, ItemMap, LiteralId, Model, Symbol, Use, Uses};
use rustc_hash::FxHashMap;
use source::{Diagnostics, Failed};

use self::conflicts::Named;
use crate::Pass;
use crate::structure::common::forget_controller_properties;
use crate::structure::io_files;

/// What each model has to go through first. Afterwards it has no definitions, and no default file for SVG or printing.
pub const BEFORE_MERGING: [&Pass; 2] = [&io_files::SVG, &io_files::PRINT];

/// Merges `others` into `model`, in order, and reports every conflict.
pub fn merge(
    model: &mut Model,
    others: impl Iterator<Item = Model>,
    diagnostics: &mut Diagnostics,
) -> Result<(), Failed> {
    let mut merger = Merger { model, diagnostics, stand_ins: ItemMap::default() };
    for other in others {
        let root = merger.model.absorb(&other);
        merger.components(merger.model.root, root);
        forget_controller_properties(merger.model);
    }
    let chains = merger.stand_ins;
    diagnostics.check()?;
    let stand_ins = chains.keys().map(|&item| (item, survivor(&chains, item))).collect();
    for item in model.items_in(model.root) {
        model.map_uses_of(item, &mut |model, used| model.redirect(used, &stand_ins));
    }
    svg_inputs::check(model, diagnostics)
}

struct Merger<'a> {
    model: &'a mut Model,
    diagnostics: &'a mut Diagnostics,
    /// The item that each was merged into, which a later model may have replaced in turn.
    stand_ins: ItemMap,
}

type Scope = FxHashMap<Symbol, Named>;

impl Merger<'_> {
    /// Moves the contents of `group` into `kept`.
    fn components(&mut self, kept: ComponentId, group: ComponentId) {
        let scope = scope_of(self.model, kept);
        let mut from = self.model[group].clone();
        for member in self.model.members(group) {
            match scope.get(&self.model.header(member).name) {
                Some(&namesake) => self.namesakes(namesake, member, &scope),
                None => self.add_member(kept, member, &scope),
            }
        }
        for invariant in &from.invariants {
            let Some(name) = invariant.name else { continue };
            if let Some(&namesake) = scope.get(&name) {
                let named = Named::Invariant(name, kept, invariant.span);
                self.diagnostics.push(conflicts::of_kinds(self.model, namesake, named));
            }
        }
        let into = &mut self.model[kept];
        let mut to_survivor =
            |used| if let Use::Item(it) = used { Use::Item(survivor(&self.stand_ins, it)) } else { used };
        into.declarations.map_uses(&mut to_survivor);
        into.children.map_uses(&mut to_survivor);
        into.initials.extend(from.initials);
        into.marked.extend(from.marked);
        // ESCET adds those with a name last.
        from.invariants.sort_by_key(|invariant| invariant.name.is_some());
        into.invariants.extend(from.invariants);
        into.equations.extend(from.equations);
        into.io.extend(from.io);
        self.replace(group.into(), kept.into());
    }

    fn add_member(&mut self, owner: ComponentId, member: Item, scope: &Scope) {
        if self.model[owner].automaton().is_some() && matches!(member, Item::Component(_) | Item::Function(_)) {
            return self.diagnostics.push(conflicts::in_automaton(self.model, owner, member));
        }
        self.check_literals_are_new(member, scope);
        self.model.header_mut(member).owner = Some(owner.into());
        match member {
            Item::Component(child) => self.model[owner].children.push(child),
            _ => self.model[owner].declarations.push(member),
        }
    }

    /// `known` is in `scope`, and `added` has the same name.
    fn namesakes(&mut self, known: Named, added: Item, scope: &Scope) {
        let Named::Item(known) = known else {
            return self.diagnostics.push(conflicts::of_kinds(self.model, known, Named::Item(added)));
        };
        if let Some(conflict) = conflicts::between(self.model, known, added) {
            return self.diagnostics.push(conflict);
        }
        let (kept, dropped) = survivor_first(self.model, known, added);
        if kept == added {
            self.model.header_mut(added).owner = self.model.header(known).owner;
            if literals(self.model, known).is_empty() {
                self.check_literals_are_new(added, scope);
            }
        }
        if let (Item::Component(kept), Item::Component(group)) = (kept, dropped) {
            return ir::deep(|| self.components(kept, group));
        }
        for (kept, dropped) in literals(self.model, kept).into_iter().zip(literals(self.model, dropped)) {
            self.replace(dropped.into(), kept.into());
        }
        self.replace(dropped, kept);
    }

    fn check_literals_are_new(&mut self, item: Item, scope: &Scope) {
        for literal in literals(self.model, item) {
            if let Some(&namesake) = scope.get(&self.model[literal].header.name) {
                self.diagnostics.push(conflicts::of_kinds(self.model, namesake, Named::Item(literal.into())));
            }
        }
    }

    /// `kept` takes over the references, the annotations and the comments.
    fn replace(&mut self, dropped: Item, kept: Item) {
        let model = &mut *self.model;
        self.stand_ins.insert(dropped, kept);
        let annotations = [kept, dropped].map(|item| &model.header(item).annotations[..]).concat();
        model.header_mut(kept).annotations = annotations.into();
        let merged = &mut model.text_mut().merged;
        let earlier = merged.remove(&dropped).unwrap_or_default();
        merged.entry(kept).or_default().extend([dropped].into_iter().chain(earlier));
    }
}

/// What `item` has become.
fn survivor(stand_ins: &ItemMap, mut item: Item) -> Item {
    while let Some(&next) = stand_ins.get(&item) {
        item = next;
    }
    item
}

/// The one that says more stays, or else the one from the earlier model. So no type or constant comes to need itself.
fn survivor_first(model: &Model, a: Item, b: Item) -> (Item, Item) {
    let rank = |item| (is_placeholder(model, item), model.header(item).span.file);
    if rank(a) <= rank(b) { (a, b) } else { (b, a) }
}

/// Whether `item` gives way to a namesake that says more: an automaton, a variable with a value, or an enumeration.
fn is_placeholder(model: &Model, item: Item) -> bool {
    match item {
        Item::Component(id) => model[id].automaton().is_none(),
        Item::Type(_) => literals(model, item).is_empty(),
        _ => conflicts::is_input(model, item),
    }
}

/// None, unless `item` is an enumeration.
fn literals(model: &Model, item: Item) -> Vec<LiteralId> {
    if let Item::Type(_) = item { model.all_in(item) } else { Vec::new() }
}

/// All that has a name in `component`.
fn scope_of(model: &Model, component: ComponentId) -> Scope {
    let mut scope = Scope::default();
    let members = model.members(component);
    for &member in &members {
        for item in literals(model, member).into_iter().map(Item::from).chain([member]) {
            scope.insert(model.header(item).name, Named::Item(item));
        }
    }
    let locations = model[component].locations().iter().map(|&location| Item::from(location));
    for invariant in locations.chain([component.into()]).flat_map(|holder| model.invariants(holder)) {
        scope.extend(invariant.name.map(|name| (name, Named::Invariant(name, component, invariant.span))));
    }
    scope
}
