//! Statecharts: their states, regions and connection points.
//!
//! References point in every direction, so a statechart is read twice: once to declare, once to fill in.

use std::cmp::Reverse;
use std::collections::{BTreeMap, VecDeque};

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::names::Names;
use crate::opaque::Stubs;
use crate::reader::{Reader, fitted};
use crate::time::is_blank;
use crate::xml::Node;

/// The statechart being read, with all its regions. Two components that share one each get their own.
pub struct Behaviour<'d> {
    /// The component or protocol; the root for a statechart that has neither.
    pub owner: ComponentId,
    /// The outermost automaton; the root outside statecharts.
    pub top: ComponentId,
    pub items: FxHashMap<Node<'d>, Item>,
    pub names: Names,
    pub bindings: FxHashMap<Node<'d>, RegionBinding>,
    pub scopes: FxHashMap<ComponentId, Scope>,
    /// What has been declared and is still to be filled in.
    pub pending: VecDeque<(Node<'d>, Item, Scope)>,
    pub variables: Vec<(Node<'d>, VariableId)>,
    pub assigned: FxHashSet<VariableId>,
    pub stubs: Stubs<'d>,
    /// By statechart and message parameter: the variable that keeps the last argument, and its first use.
    pub kept_arguments: BTreeMap<(ComponentId, VariableId), (VariableId, Node<'d>)>,
}

/// Where an expression stands.
#[derive(Clone, Copy)]
pub struct Scope {
    pub automaton: ComponentId,
    pub port: Option<PortId>,
    /// The statechart of the port or subrole, or else the outermost one.
    pub port_chart: ComponentId,
    /// There is a sub-port that `self` can stand for.
    pub has_self: bool,
    pub function: Option<FunctionId>,
    pub trigger: Option<MessageId>,
    /// Among the arguments of a raised message.
    pub in_raise: bool,
}

impl Behaviour<'_> {
    pub fn new(owner: ComponentId, top: ComponentId) -> Self {
        Behaviour {
            owner,
            top,
            items: FxHashMap::default(),
            names: Names::default(),
            bindings: FxHashMap::default(),
            scopes: FxHashMap::default(),
            pending: VecDeque::new(),
            variables: Vec::new(),
            assigned: FxHashSet::default(),
            stubs: Stubs::default(),
            kept_arguments: BTreeMap::new(),
        }
    }
}

impl Scope {
    pub fn new(automaton: ComponentId) -> Scope {
        let (port, function, trigger) = (None, None, None);
        Scope { automaton, port, port_chart: automaton, has_self: false, function, trigger, in_raise: false }
    }

    fn enter(self, automaton: ComponentId, binding: RegionBinding) -> Scope {
        let (port, has_self) = match binding {
            RegionBinding::Once => return Scope { automaton, ..self },
            RegionBinding::PerPort(port) => (Some(port), false),
            RegionBinding::PerSubPort(port) => (Some(port), true),
        };
        Scope { port, has_self, ..Scope::new(automaton) }
    }
}

impl<'d> Reader<'d, '_> {
    /// A top-level statechart that no component or role has claimed is kept for `diff` and `draw`.
    pub fn loose_chart(&mut self, node: Node<'d>) {
        if self.charts_read.contains(&node) {
            return;
        }
        let port = node.peek("behavioralElement").and_then(|port| self.item::<PortId>(port));
        if let Some(port) = port.filter(|&port| self.model[self.model.component_of(port)].role == Role::Software) {
            let port = self.model.qualified_name(port);
            self.warn(node, format!("it belongs to port `{port}` but is no region of its component, so it never runs"));
        }
        self.read_behaviour(node, self.model.root, FxHashMap::default());
    }

    pub fn read_behaviour(&mut self, node: Node<'d>, owner: ComponentId, bindings: FxHashMap<Node<'d>, RegionBinding>) {
        if !self.has_states(node) || !self.afford(node, node.subtree().len()) {
            return;
        }
        let top = self.add_automaton(node, owner.into());
        self.model[owner].children.push(top);
        if owner != self.model.root {
            // Its variables and the component's signals are columns of one name space.
            for signal in self.model[owner].declarations.clone() {
                let name = self.model.name(signal).to_owned();
                self.claim(top.into(), &name, "port");
            }
        }
        let binding = bindings.get(&node).copied().unwrap_or(RegionBinding::Once);
        let outside = std::mem::replace(&mut self.behaviour, Behaviour { bindings, ..Behaviour::new(owner, top) });
        self.declare_chart(node, Scope::new(top).enter(top, binding), 0);
        self.fill_in_pending();
        self.store_kept_arguments();
        self.settle_initial_values();
        self.behaviour = outside;
    }

    pub fn fill_in_pending(&mut self) {
        while let Some((node, item, scope)) = self.behaviour.pending.pop_front() {
            self.scope = scope;
            match item {
                Item::Variable(variable) => self.initial_value(node, variable),
                Item::Function(operation) => self.operation_body(node, operation),
                Item::Location(vertex) => self.fill_in_vertex(node, vertex),
                _ => {}
            }
        }
        self.name_remaining_stubs();
        self.scope = Scope::new(self.model.root);
    }

    /// Only the statechart of a component ever runs.
    pub fn can_run(&self) -> bool {
        self.model[self.behaviour.owner].role == Role::Software
    }

    fn has_states(&mut self, chart: Node<'d>) -> bool {
        self.charts_read.insert(chart);
        let has_states = chart.child("states").is_some();
        if !has_states {
            self.warn(chart, "it has no states, so it is left out");
        }
        has_states
    }

    fn add_automaton(&mut self, node: Node<'d>, owner: Item) -> ComponentId {
        let mut header = match owner {
            Item::Location(_) => self.header(node, owner),
            _ => self.header_named(node, owner, node.name(), "statechart"),
        };
        let region = node.parent().filter(|parent| parent.tag() == "embeddedRegions");
        header.comment = header.comment.or_else(|| self.comment(region?));
        self.model.components.alloc(Component::new(header, ComponentKind::Automaton(Automaton::default())))
    }

    fn declare_chart(&mut self, node: Node<'d>, scope: Scope, depth: usize) {
        self.behaviour.scopes.insert(scope.automaton, scope);
        self.scope = scope;
        self.declare_members(node);
        let states: Vec<_> = node.children("states").map(|it| (it, self.declare_state(it, scope, depth))).collect();
        if let Some((state, location)) = self.initial_state(node, &states) {
            self.model[location].initials = vec![self.model.bool(true, state.span())].into();
        }
        if let Some(automaton) = self.model[scope.automaton].automaton_mut() {
            automaton.locations = states.into_iter().map(|(_, location)| location).collect();
        }
    }

    fn initial_state(&mut self, chart: Node<'d>, states: &[(Node<'d>, LocationId)]) -> Option<(Node<'d>, LocationId)> {
        let initial: Vec<_> = states.iter().copied().filter(|&(it, _)| self.flag(it, "initial", false)).collect();
        let points = chart.parent().and_then(Node::parent).into_iter().flat_map(|it| it.children("connectionPoints"));
        let never_runs = !self.can_run();
        match initial[..] {
            [only] => return Some(only),
            [first, _, ..] if never_runs => {
                self.warn(chart, format!("several states are initial, so `{}` is taken", first.0.name()));
                return Some(first);
            }
            [] if never_runs || states.len() == 1 || points.into_iter().any(|point| point.class() == "EntryPoint") => {
                self.warn(chart, format!("no state is initial, so `{}` is taken", states[0].0.name()));
                return Some(states[0]);
            }
            [] => self.error(chart, "no state is initial", "mark the state in which it starts"),
            [(first, _), (second, _), ..] => {
                self.error(second, format!("it is initial, and so is `{}`", first.name()), "mark only one of them");
            }
        }
        None
    }

    fn declare_vertex(&mut self, node: Node<'d>, owner: Item, kind: StateKind, scope: Scope) -> LocationId {
        let header = self.header(node, owner);
        let vertex = self.model.locations.alloc(Location::new(header));
        if kind != StateKind::Plain {
            self.model[vertex].state.kind = kind;
        }
        self.behaviour.items.insert(node, vertex.into());
        self.behaviour.pending.push_back((node, vertex.into(), scope));
        vertex
    }

    fn declare_state(&mut self, node: Node<'d>, scope: Scope, depth: usize) -> LocationId {
        let kind = if self.flag(node, "final", false) { StateKind::Final } else { StateKind::Plain };
        let state = self.declare_vertex(node, scope.automaton.into(), kind, scope);
        self.model[state].urgent = self.flag(node, "urgent", false);
        self.declare_regions(node, state, scope, depth);
        self.scope = scope;
        for element in node.children("connectionPoints") {
            let kind = if element.class() == "ExitPoint" { StateKind::ExitPoint } else { StateKind::EntryPoint };
            let point = self.declare_vertex(element, state.into(), kind, scope);
            self.model[state].state.points.push(point);
        }
        for element in node.children("channels") {
            let header = self.header(element, state);
            let ty = self.data_type(element, "selectorType").or(Some(TypeId::VOID));
            let channel =
                self.model.events.alloc(Event { header, controllable: None, ty, flags: EventFlags::default() });
            self.model[state].state.channels.push(channel);
            self.behaviour.items.insert(element, channel.into());
            self.remark_type(channel, element, "selectorType");
        }
        state
    }

    fn declare_regions(&mut self, node: Node<'d>, state: LocationId, scope: Scope, depth: usize) {
        let mut regions = Vec::new();
        for region in node.children("embeddedRegions") {
            let Some(chart) = region.child("embeddedStatechart") else {
                self.warn(region, "a region has no statechart, so it is left out");
                continue;
            };
            if depth + 1 == crate::MAX_NESTING {
                return self.too_deep(node, "states");
            }
            // Generated files wrap the statecharts of components in one that belongs to nobody.
            let is_claimed = self.behaviour.owner == self.model.root && self.charts_read.contains(&chart);
            if is_claimed || !self.has_states(chart) {
                continue;
            }
            let automaton = self.add_automaton(chart, state.into());
            let binding = self.behaviour.bindings.get(&chart).copied().unwrap_or(RegionBinding::Once);
            deep(|| self.declare_chart(chart, scope.enter(automaton, binding), depth + 1));
            regions.push(Region { automaton, priority: self.integer(region, "priority", 0), binding });
        }
        regions.sort_by_key(|region| Reverse(region.priority));
        self.warn_about_ties(node, "regions", regions.iter().map(|region| region.priority));
        if !regions.is_empty() {
            self.model[state].state.regions = regions;
        }
    }

    /// `priorities` are sorted.
    pub fn warn_about_ties(&mut self, node: Node<'d>, what: &str, priorities: impl Iterator<Item = i64> + Clone) {
        if let Some((tie, _)) = priorities.clone().zip(priorities.skip(1)).find(|(one, next)| one == next) {
            self.warn(node, format!("two of its {what} have priority {tie}, so their order in the file decides"));
        }
    }

    fn fill_in_vertex(&mut self, node: Node<'d>, vertex: LocationId) {
        for element in node.children("invariants") {
            let invariant = self.invariant(element);
            self.model[vertex].invariants.extend(invariant);
        }
        if let Some(event) = node.child("entryEvent") {
            self.model[vertex].state.entry = self.effect(event);
        }
        if let Some(event) = node.child("exitEvent") {
            self.model[vertex].state.exit = self.effect(event);
        }
        if let Some(event) = node.child("doEvent") {
            let action = self.action(event, "action");
            if !action.is_empty() {
                let period = self.period(event, "period", "period of the do-action");
                self.model[vertex].state.periodic = Some(DoAction { action, period, span: event.span() });
            }
        }
        self.model[vertex].edges = self.transitions_from(node, vertex).into();
    }

    fn invariant(&mut self, node: Node<'d>) -> Option<Invariant> {
        // The default value, 0, would be violated as soon as time passes.
        if node.child("bound").is_none_or(is_blank) {
            self.warn(node, "an invariant has no bound, so it is not checked");
            return None;
        }
        let ClockConstraint { clock, comparison, bound, span } = self.clock_constraint(node)?;
        if !matches!(comparison, BinaryOp::Less | BinaryOp::LessEqual) {
            self.warn(node, "an invariant must be an upper bound, so this one is not checked");
            return None;
        }
        let clock = self.model.reference(clock, span);
        Some(Invariant::new(InvariantKind::Obligation, self.model.predicate(comparison, clock, bound), span))
    }

    /// The action and the clock resets of a transition, an entry event or an exit event.
    pub fn effect(&mut self, node: Node<'d>) -> Effect {
        let clocks = self.targets(node, "clockResets");
        let resets = clocks.into_iter().filter_map(|clock| self.clock(node, "clockResets", clock)).collect();
        Effect { action: fitted(self.action(node, "action")), resets }
    }
}
