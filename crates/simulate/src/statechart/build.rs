//! Unfolds a configuration: every instance, region and sub-port gets its own slots. Then its states are compiled.

use std::rc::Rc;

use ir::{BinaryOp, ComponentKind, ExprKind, Item, RegionBinding, Role, StateKind, Timing, VariableId, VariableKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::wiring::Wiring;
use super::*;
use crate::compile::Scope;
use crate::journal::Site;

pub(super) struct Builder<'c, 'm> {
    pub compiler: &'c mut Compiler<'m>,
    pub model: &'m Model,
    pub timing: Timing,
    pub chart: Chart,
    pub wiring: Wiring,
    /// By region.
    pub origins: Vec<Origin>,
    pub regions_by_slot: FxHashMap<Slot, usize>,
    sub_scopes: FxHashMap<(Scope, PortId, usize), Scope>,
}

/// Where a region comes from.
pub(super) struct Origin {
    automaton: ComponentId,
    scope: Scope,
    /// For a subrole: the multi-port instance and the sub-port.
    pub subrole: Option<(PortId, PortId)>,
    pub labels: Vec<String>,
}

/// What a region takes from those around it.
#[derive(Clone, Copy)]
struct Setting {
    part: usize,
    parent: Option<usize>,
    subrole: Option<(PortId, PortId)>,
    /// The statechart belongs to a definition, so the names of its columns are made here.
    is_shared: bool,
}

pub(super) fn chart(compiler: &mut Compiler, configuration: ComponentId, timing: Timing) -> Result<Chart, Failure> {
    let model = compiler.model;
    let mut builder = Builder {
        compiler,
        model,
        timing,
        chart: Chart::default(),
        wiring: Wiring::default(),
        origins: Vec::new(),
        regions_by_slot: FxHashMap::default(),
        sub_scopes: FxHashMap::default(),
    };
    model[model.root]
        .variables()
        .for_each(|variable| _ = builder.compiler.declare(variable, model.trace_name(variable)));
    builder.instance(configuration)?;
    builder.connect_signals()?;
    // Inner regions come later, and add to the states around them.
    for region in 0..builder.origins.len() {
        builder.within(builder.origins[region].scope, |builder| builder.compile_region(region))?;
    }
    for (region, origin) in builder.chart.regions.iter().zip(builder.origins) {
        let labels = if origin.labels.is_empty() { vec![String::new()] } else { origin.labels };
        builder.compiler.add_column(
            region.name.to_string(),
            region.slot,
            labels,
            model[origin.automaton].header.span,
        )?;
        builder.compiler.machine.set(region.slot, -1.0);
    }
    Ok(builder.chart)
}

impl Builder<'_, '_> {
    pub fn within<T>(&mut self, scope: Scope, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.compiler.scope, scope);
        let result = work(self);
        self.compiler.scope = outer;
        result
    }

    /// The scope of the sub-port at `index` of a multi-port instance.
    pub fn sub_scope(&mut self, port: PortId, index: usize) -> Scope {
        let key = (self.compiler.scope, port, index);
        *self.sub_scopes.entry(key).or_insert_with(|| self.compiler.add_scope(Some(port), index as u32 + 1))
    }

    fn instance(&mut self, id: ComponentId) -> Result<(), Failure> {
        let (model, component) = (self.model, &self.model[id]);
        let definition =
            if let ComponentKind::Instance { definition, .. } = component.kind { Some(definition) } else { None };
        let is_software = component.role == Role::Software;
        let children = model[definition.unwrap_or(id)].children.iter().copied();
        let automaton = children.filter(|_| is_software).find(|&child| model[child].automaton().is_some());
        let part = automaton.map(|_| self.chart.parts.len());
        let scope = self.compiler.add_scope(None, 0);
        self.within(scope, |builder| {
            builder.declare_own(id, part)?;
            let name = model.trace_name(id);
            for variable in definition.iter().filter(|_| is_software).flat_map(|&it| model[it].variables()) {
                if builder.compiler.binding(variable).is_none() {
                    builder.compiler.declare(variable, format!("{name}.{}", model.name(variable)));
                }
            }
            if let Some((automaton, part)) = automaton.zip(part) {
                let setting = Setting { part, parent: None, subrole: None, is_shared: definition.is_some() };
                let name = if setting.is_shared { name } else { model.trace_name(automaton) };
                let region = builder.region(automaton, name, setting);
                builder.chart.parts.push(region);
            }
            let mut parts = component.children.iter().filter(|&&child| model[child].automaton().is_none());
            parts.try_for_each(|&child| builder.instance(child))
        })
    }

    fn declare_own(&mut self, id: ComponentId, part: Option<usize>) -> Result<(), Failure> {
        let (model, component) = (self.model, &self.model[id]);
        let signals = component.ports.iter().filter_map(|&port| model[port].signal());
        let initials: FxHashMap<VariableId, _> = signals.map(|signal| (signal.variable, signal.initial)).collect();
        for variable in component.variables() {
            self.compiler.declare_with_initial(
                variable,
                model.trace_name(variable),
                initials.get(&variable).copied().flatten(),
            );
        }
        self.compiler.add_equations(&component.equations, None)?;
        for &port in component.ports.iter().rev() {
            let Some(declared) = model[port].instance_of else { continue };
            self.compiler.ports.insert((self.compiler.scope, declared), port);
            if let Some((declared, own)) = model[declared].signal().zip(model[port].signal()) {
                let slot = self.compiler.slot_of(own.variable, model[port].header.span)?;
                self.compiler.bind(declared.variable, slot, 0);
            }
        }
        self.add_ports(id, part)
    }

    fn column_name(&self, item: impl Into<Item>, owner: &str, setting: Setting) -> String {
        let item = item.into();
        if setting.is_shared { format!("{owner}.{}", self.model.name(item)) } else { self.model.trace_name(item) }
    }

    fn region(&mut self, automaton: ComponentId, name: String, setting: Setting) -> usize {
        let (model, index, first_state) = (self.model, self.chart.regions.len(), self.chart.states.len());
        let (locations, slot) = (model[automaton].locations(), self.compiler.declare_automaton(automaton));
        let clocks = self.declare_variables(automaton, &name, setting);
        let initial = locations.iter().position(|&location| !model[location].initials.is_empty());
        let (name, Setting { part, parent, subrole, .. }) = (Rc::<str>::from(name), setting);
        let initial = initial.map(|position| first_state + position);
        let region =
            Region { name: name.clone(), slot, part, parent, first_state, initial, clocks, entries: Vec::new() };
        self.chart.regions.push(region);
        self.regions_by_slot.insert(slot, index);
        let labels = locations.iter().map(|&location| self.compiler.label(location)).collect();
        self.origins.push(Origin { automaton, scope: self.compiler.scope, subrole, labels });
        self.compiler.journal.add_locations(locations.len());
        self.chart.states.extend(locations.iter().map(|&location| State {
            name: model.name(location).to_owned(),
            span: model[location].header.span,
            region: index,
            kind: model[location].state.kind,
            urgent: model[location].urgent,
            regions: Vec::new(),
            behaviour: Behaviour::default(),
        }));
        for (&location, state) in locations.iter().zip(first_state..) {
            for &channel in &model[location].state.channels {
                let slot = self.compiler.add_slot(SlotKind::Literal, Repr::Bool);
                self.compiler.bind(channel, slot, 0);
            }
            for region in &model[location].state.regions {
                let name = self.column_name(region.automaton, &format!("{name}.{}", model.name(location)), setting);
                let copies = self.copies(region, name, Setting { parent: Some(state), ..setting });
                self.chart.states[state].regions.extend(copies);
            }
        }
        index
    }

    fn copies(&mut self, region: &ir::Region, name: String, setting: Setting) -> Vec<usize> {
        let mut copies = Vec::new();
        let mut add = |builder: &mut Self, scope, name, subrole| {
            copies.push(builder.within(scope, |it| it.region(region.automaton, name, Setting { subrole, ..setting })));
        };
        match region.binding {
            RegionBinding::Once => add(self, self.compiler.scope, name, setting.subrole),
            RegionBinding::PerPort(declared) => {
                let instances = self.instances_of(declared);
                for (&port, number) in instances.iter().zip(1..) {
                    let scope = self.compiler.add_scope(Some(port), 0);
                    self.compiler.ports.insert((scope, declared), port);
                    add(
                        self,
                        scope,
                        if instances.len() > 1 { format!("{name}[{number}]") } else { name.clone() },
                        None,
                    );
                }
            }
            RegionBinding::PerSubPort(declared) => {
                let (model, port) = (self.model, self.compiler.port_instance(declared));
                for (index, (port, &own)) in
                    port.iter().flat_map(|port| endpoints(model, port).iter().map(move |own| (*port, own))).enumerate()
                {
                    let scope = self.sub_scope(port, index);
                    add(self, scope, format!("{name}[{}]", index + 1), Some((port, own)));
                }
            }
        }
        copies
    }

    fn instances_of(&self, declared: PortId) -> Vec<PortId> {
        let first = self.compiler.port_instance(declared);
        first
            .and_then(|first| self.wiring.instances.get(&(self.model.component_of(first), declared)))
            .cloned()
            .unwrap_or_default()
    }

    /// Returns the clocks.
    fn declare_variables(&mut self, automaton: ComponentId, name: &str, setting: Setting) -> Vec<Slot> {
        let model = self.model;
        let per_sub_port: FxHashSet<Item> =
            model[automaton].automaton().into_iter().flat_map(|it| it.per_sub_port.clone()).collect();
        let port = self.compiler.enclosing_port().or_else(|| self.schema_port(automaton, &per_sub_port));
        let mut clocks = Vec::new();
        for variable in model[automaton].variables() {
            let name = self.column_name(variable, name, setting);
            let mut slots = Vec::new();
            if let Some(port) = port.filter(|_| per_sub_port.contains(&variable.into()) && setting.subrole.is_none()) {
                for index in 0..endpoints(model, &port).len() {
                    let scope = self.sub_scope(port, index);
                    slots
                        .push(self.compiler.within(scope, |it| it.declare(variable, format!("{name}[{}]", index + 1))));
                }
            }
            match slots.first() {
                Some(&first) => self.compiler.bind(variable, first, 0),
                None => slots.push(self.compiler.declare(variable, name)),
            }
            clocks.extend(slots.into_iter().filter(|_| model[variable].kind == VariableKind::Clock));
        }
        clocks
    }

    /// After `instantiate-regions`, only its schemas tell which multi-port a region has declarations for.
    fn schema_port(&self, automaton: ComponentId, per_sub_port: &FxHashSet<Item>) -> Option<PortId> {
        let locations = if per_sub_port.is_empty() { Vec::new() } else { self.model.all_in::<LocationId>(automaton) };
        let transitions =
            locations.iter().flat_map(|&location| &self.model[location].edges).map(|edge| &*edge.transition);
        let mut events = transitions.flat_map(|transition| transition.trigger.iter().chain(&transition.raise));
        events.find_map(|event| self.compiler.port_instance(event.port.filter(|_| event.schema.is_some())?))
    }

    fn compile_region(&mut self, region: usize) -> Result<(), Failure> {
        let (model, first_state) = (self.model, self.chart.regions[region].first_state);
        for (&location, state) in model[self.origins[region].automaton].locations().iter().zip(first_state..) {
            self.chart.states[state].behaviour = self.behaviour(location, state)?;
            self.compile_entries(location, state)?;
        }
        Ok(())
    }

    fn behaviour(&mut self, id: LocationId, index: usize) -> Result<Behaviour, Failure> {
        let (model, region) = (self.model, self.chart.states[index].region);
        let (state, mut transitions) = (&model[id].state, Vec::new());
        let exits = state.points.iter().copied().filter(|&point| model[point].state.kind == StateKind::ExitPoint);
        for point in exits.map(Some).chain([None]) {
            for edge in &model[point.unwrap_or(id)].edges {
                transitions.push((point, self.transition(point.unwrap_or(id), edge, Some(index), region)?));
            }
        }
        let periodic = state.periodic.as_ref().map(|ir::DoAction { action, period, span }| {
            let owner = self.chart.regions[region].name.clone();
            let site = Site { owner, source: model.name(id), target: None, span: *span, is_edge: false };
            let (action, period) = (self.compiler.block(action)?, self.compiler.expr(*period)?);
            Ok::<_, Failure>(DoAction { site: self.compiler.journal.add_site(site), action, period })
        });
        let periodic = periodic.transpose()?;
        let invariants = model[id].invariants.iter().map(|it| Ok((self.invariant(it)?, it.span)));
        let invariants = invariants.collect::<Result<_, Failure>>()?;
        let (entry, exit) = (self.effect(&state.entry)?, self.effect(&state.exit)?);
        let alarms = self.alarms(&state.alarms)?;
        Ok(Behaviour { transitions, workers: Vec::new(), entry, exit, periodic, invariants, alarms })
    }

    pub fn alarms(&mut self, alarms: &[ir::Alarm]) -> Result<Vec<Alarm>, Failure> {
        let compile = |alarm: &ir::Alarm| {
            let clock = self.compiler.slot_of(alarm.clock, self.model[alarm.after].span)?;
            Ok(Alarm { clock, after: self.compiler.expr(alarm.after)?, provided: self.compiler.all(&alarm.provided)? })
        };
        alarms.iter().map(compile).collect()
    }

    /// Each copy of a region gets its own transitions out of the entry points of `location`.
    fn compile_entries(&mut self, location: LocationId, state: usize) -> Result<(), Failure> {
        let model = self.model;
        let mut entries = FxHashMap::<ComponentId, Vec<_>>::default();
        for &point in model[location].state.points.iter().filter(|&&it| model[it].state.kind == StateKind::EntryPoint) {
            for edge in &model[point].edges {
                let target = edge.target.filter(|&target| model[target].state.kind != StateKind::ExitPoint);
                let first = model[location].state.regions.first().map(|region| region.automaton);
                let automaton = target.map(|target| model.component_of(target)).or(first);
                entries.entry(automaton.unwrap_or(model.root)).or_default().push((point, edge));
            }
        }
        for region in self.chart.states[state].regions.clone() {
            let Origin { automaton, scope, .. } = self.origins[region];
            for &(point, edge) in entries.get(&automaton).into_iter().flatten() {
                let transition = self.within(scope, |builder| builder.transition(point, edge, None, region))?;
                self.chart.regions[region].entries.push((point, transition));
            }
        }
        Ok(())
    }

    fn invariant(&mut self, invariant: &ir::Invariant) -> Result<Invariant, Failure> {
        if let ExprKind::Binary(BinaryOp::Less | BinaryOp::LessEqual, clock, bound) =
            self.model[invariant.predicate].kind
            && let Some(Item::Variable(clock)) = self.model.referent(clock)
            && self.model[clock].kind == VariableKind::Clock
        {
            return Ok(Invariant::Bound(self.compiler.slot_of(clock, invariant.span)?, self.compiler.expr(bound)?));
        }
        self.compiler.expr(invariant.predicate).map(Invariant::Predicate)
    }

    pub fn effect(&mut self, effect: &ir::Effect) -> Result<Effect, Failure> {
        let resets = effect.resets.iter().map(|&clock| self.compiler.slot_of(clock, self.model[clock].header.span));
        Ok(Effect { resets: resets.collect::<Result<_, _>>()?, action: self.compiler.block(&effect.action)? })
    }
}
