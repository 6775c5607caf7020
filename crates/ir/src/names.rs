//! Names for messages and traces, and names for generated items.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::*;

impl Model {
    pub fn name(&self, item: impl Into<Item>) -> &str {
        &self[self.header(item).name]
    }

    /// What the cast of an automaton to a string gives while `location` is active.
    pub fn location_text(&self, location: LocationId) -> &str {
        Some(self.name(location)).filter(|name| !name.is_empty()).unwrap_or("*")
    }

    /// The names from the root down to `item`, joined by dots.
    pub fn qualified_name(&self, item: impl Into<Item>) -> String {
        let item = item.into();
        self.join_names(item, |owner| !matches!((item, owner), (Item::Literal(_), Item::Type(_))))
    }

    /// The order in which events and automata are tried, by the simulator and by all that is generated.
    pub fn name_order(&self, item: impl Into<Item>) -> NameOrder {
        NameOrder::of(&self.qualified_name(item))
    }

    /// The column of a variable or automaton in a trace. It stays the same through all passes.
    ///
    /// A configuration is left out, and so is a component's statechart, which takes the component's name.
    pub fn trace_name(&self, item: impl Into<Item>) -> String {
        let item = item.into();
        if let Some(&name) = self.trace_names.get(&item) {
            return self[name].to_owned();
        }
        self.join_names(item, |part| match part {
            Item::Component(id) => self[id].role != Role::Configuration && !self.is_component_statechart(id),
            _ => true,
        })
    }

    /// Fixes the present trace names, before a pass moves or renames things.
    pub fn pin_trace_names(&mut self) {
        for item in self.items_in(self.root) {
            if matches!(item, Item::Variable(_) | Item::Component(_)) && !self.trace_names.contains_key(&item) {
                let name = self.trace_name(item);
                let name = self.intern(&name);
                self.trace_names.insert(item, name);
            }
        }
    }

    fn is_component_statechart(&self, id: ComponentId) -> bool {
        let in_software =
            matches!(self[id].header.owner, Some(Item::Component(owner)) if self[owner].role == Role::Software);
        in_software && self[id].automaton().is_some()
    }

    fn join_names(&self, item: Item, shown: impl Fn(Item) -> bool) -> String {
        let path = std::iter::once(item).chain(self.owners(item)).filter(|&part| shown(part));
        let mut names: Vec<&str> = path.map(|part| self.name(part)).filter(|name| !name.is_empty()).collect();
        names.reverse();
        names.join(".")
    }

    /// For messages: "transition `Idle` -> `Busy` of `Pump.main`".
    pub fn describe_edge(&self, source: LocationId, edge: &Edge) -> String {
        let noun = if self.language == Language::Statechart { "transition" } else { "edge" };
        let (from, to) = (self.name(source), self.name(edge.target.unwrap_or(source)));
        let automaton = self.qualified_name(self.component_of(source));
        match from {
            "" => format!("{noun} of `{automaton}`"),
            _ => format!("{noun} `{from}` -> `{to}` of `{automaton}`"),
        }
    }
}

/// The names that are taken in one scope.
#[derive(Clone, Debug, Default)]
pub struct FreshNames {
    taken: FxHashSet<Symbol>,
    /// Where the search goes on for a name that is wanted again.
    last_numbers: FxHashMap<Symbol, u32>,
}

impl FreshNames {
    /// The names of the members of `scope`, with the literals of its enumerations and its named invariants.
    pub fn in_scope(model: &Model, scope: impl Into<Item>) -> FreshNames {
        let scope = scope.into();
        let mut names = FreshNames::default();
        names.reserve_invariants(model, scope);
        for member in model.members(scope) {
            names.reserve(model.header(member).name);
            match member {
                Item::Type(_) => names.taken.extend(model.members(member).iter().map(|&id| model.header(id).name)),
                Item::Location(_) => names.reserve_invariants(model, member),
                _ => {}
            }
        }
        names
    }

    fn reserve_invariants(&mut self, model: &Model, item: Item) {
        self.taken.extend(model.invariants(item).iter().filter_map(|invariant| invariant.name));
    }

    pub fn reserve(&mut self, name: Symbol) {
        self.taken.insert(name);
    }

    pub fn is_taken(&self, name: Symbol) -> bool {
        self.taken.contains(&name)
    }

    /// Takes `wanted`, or else the first free one of `wanted2`, `wanted3` and so on.
    pub fn claim(&mut self, model: &mut Model, wanted: &str) -> Symbol {
        let stem = model.intern(wanted);
        let mut name = stem;
        while !self.taken.insert(name) {
            let number = self.last_numbers.entry(stem).or_insert(1);
            *number += 1;
            name = model.intern(&format!("{wanted}{number}"));
        }
        name
    }
}

/// Sorts names as ESCET does: as text in lower case, so `_` comes before letters and `e10` before `e2`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct NameOrder {
    lower_case: String,
    /// In a tie, capitals come first.
    name: String,
}

impl NameOrder {
    pub fn of(name: &str) -> NameOrder {
        NameOrder { lower_case: name.to_lowercase(), name: name.to_owned() }
    }
}
