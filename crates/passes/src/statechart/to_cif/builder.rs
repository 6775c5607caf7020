//! Adds the parts of the CIF model.

use ir::*;
use rustc_hash::FxHashSet;
use source::Span;

use crate::statechart::build::{Members, mentions};

pub struct Builder<'a> {
    pub model: &'a mut Model,
    pub members: Members,
    /// The simultaneous updates of each event, over the variables of any automaton.
    pub updates: Vec<(EventId, Vec<Stmt>)>,
    /// The automata that only hold variables. Each has one location, which takes any event that changes them.
    pub stores: FxHashSet<ComponentId>,
    helpers: FxHashSet<Item>,
}

impl<'a> Builder<'a> {
    pub fn new(model: &'a mut Model) -> Builder<'a> {
        let (members, updates, stores, helpers) = Default::default();
        Builder { model, members, updates, stores, helpers }
    }

    pub fn component(&mut self, owner: ComponentId, name: &str, kind: ComponentKind, span: Span) -> ComponentId {
        let name = self.members.name(self.model, owner, name);
        self.model.add_component(owner, name, kind, span)
    }

    pub fn store(&mut self, owner: ComponentId, name: &str, span: Span) -> ComponentId {
        let store = self.component(owner, name, ComponentKind::Automaton(Automaton::default()), span);
        let nameless = self.model.intern("");
        let location = self.model.add_location(store, nameless, span);
        self.make_initial(location);
        self.stores.insert(store);
        store
    }

    pub fn location(&mut self, automaton: ComponentId, name: &str, span: Span) -> LocationId {
        let name = self.members.name(self.model, automaton, name);
        self.model.add_location(automaton, name, span)
    }

    pub fn make_initial(&mut self, location: LocationId) {
        self.model[location].initials = vec![self.model.bool(true, self.model[location].header.span)].into();
    }

    pub fn event(&mut self, owner: ComponentId, name: &str, span: Span) -> EventId {
        let name = self.members.name(self.model, owner, name);
        let event = self.model.add_event(owner, name, span);
        self.model[event].controllable = Some(false);
        event
    }

    /// Without events it is a `tau` edge.
    pub fn edge(&mut self, from: LocationId, events: &[EventId], guards: Vec<ExprId>, to: LocationId) -> &mut Edge {
        let span = self.model[from].header.span;
        let span = events.first().map_or(span, |&event| self.model[event].header.span);
        let communication = Communication::Synchronise;
        let events =
            events.iter().map(|&id| EdgeEvent { event: Some(self.model.reference(id, span)), communication, span });
        let edge =
            Edge { events: events.collect(), guards, target: (to != from).then_some(to), span, ..Edge::default() };
        let edges = &mut self.model[from].edges;
        // Most locations get one edge, and pushing would make room for four.
        if edges.is_empty() {
            edges.reserve_exact(1);
        }
        edges.push(edge);
        edges.last_mut().expect("an edge was just added")
    }

    pub fn variable(&mut self, owner: ComponentId, name: &str, ty: TypeId, span: Span) -> VariableId {
        self.members.variable(self.model, owner, name, ty, span)
    }

    /// A constant or algebraic variable that is left out if nothing comes to use it.
    pub fn helper(&mut self, owner: ComponentId, name: &str, ty: TypeId, kind: VariableKind, span: Span) -> VariableId {
        let helper = self.members.declare(self.model, owner, name, ty, kind, span);
        self.helpers.insert(helper.into());
        helper
    }

    /// A Boolean helper that gets its value later.
    pub fn flag(&mut self, owner: ComponentId, name: &str, span: Span) -> VariableId {
        self.helper(owner, name, TypeId::BOOL, VariableKind::Algebraic(None), span)
    }

    pub fn define(&mut self, helper: VariableId, value: ExprId) {
        self.model[helper].kind = VariableKind::Algebraic(Some(value));
    }

    /// A reference to a new helper with this value.
    pub fn named(&mut self, owner: ComponentId, name: &str, value: ExprId) -> ExprId {
        let Expr { ty, span, .. } = self.model[value];
        let helper = self.helper(owner, name, ty, VariableKind::Algebraic(Some(value)), span);
        self.read(helper)
    }

    /// The same for a disjunction; `None` if it has no operands.
    pub fn named_any(&mut self, owner: ComponentId, name: &str, operands: Vec<ExprId>) -> Option<ExprId> {
        let span = self.model[*operands.first()?].span;
        let any = self.model.any_of(operands, span);
        Some(self.named(owner, name, any))
    }

    pub fn read(&mut self, item: impl Into<Item> + Copy) -> ExprId {
        self.model.reference(item, self.model.header(item).span)
    }

    pub fn none_of(&mut self, conditions: impl IntoIterator<Item = ExprId>) -> Vec<ExprId> {
        conditions.into_iter().map(|condition| self.model.not(condition)).collect()
    }

    pub fn comment(&mut self, item: impl Into<Item>, text: &str) {
        self.model.header_mut(item).comment = Some(self.model.intern(text));
    }

    pub fn drop_unused_helpers(self) {
        let Builder { model, helpers: mut unused, .. } = self;
        let mut pending = model.items_in(model.root);
        pending.retain(|item| !unused.contains(item));
        while let Some(item) = pending.pop() {
            pending.extend(mentions(model, model.uses(item)).into_iter().filter(|used| unused.remove(used)));
        }
        for component in model.all::<ComponentId>() {
            model[component].declarations.retain(|item| !unused.contains(item));
        }
    }
}

/// The conditions that outrank the next one. They get a name every few steps, so that guards stay short.
#[derive(Default)]
pub struct Earlier {
    conditions: Vec<ExprId>,
}

impl Earlier {
    const LONGEST: usize = 3;

    pub fn push(&mut self, condition: ExprId) {
        self.conditions.push(condition);
    }

    /// Conditions of which one holds if any earlier one does. They can be evaluated only where `within` holds.
    pub fn list(
        &mut self,
        builder: &mut Builder,
        owner: ComponentId,
        next: &str,
        within: Option<ExprId>,
    ) -> Vec<ExprId> {
        if self.conditions.len() > Earlier::LONGEST {
            let span = builder.model[self.conditions[0]].span;
            let any = builder.model.any_of(self.conditions.drain(..), span);
            let any = builder.model.all_of(within.into_iter().chain([any]), span);
            self.conditions.push(builder.named(owner, &format!("{next}_outranked"), any));
        }
        self.conditions.clone()
    }

    /// Guards that hold if no earlier condition does.
    pub fn none(
        &mut self,
        builder: &mut Builder,
        owner: ComponentId,
        next: &str,
        within: Option<ExprId>,
    ) -> Vec<ExprId> {
        let conditions = self.list(builder, owner, next, within);
        builder.none_of(conditions)
    }
}
