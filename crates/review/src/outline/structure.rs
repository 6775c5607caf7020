//! Components and what they declare.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::behaviour::PREDICATE;
use super::builder::{Builder, flag, in_title, own_line};
use super::{Class, Key, keys};

const TYPE: &Key = in_title!("type", ": ");
pub const VALUE: &Key = in_title!("value", " = ");

fn component_noun(component: &Component, is_chart: bool) -> &'static str {
    match (&component.kind, component.role, component.is_definition()) {
        _ if component.header.owner.is_none() => "model",
        (ComponentKind::Parameter { .. }, ..) => "parameter",
        (ComponentKind::Instance { .. }, ..) => "instance",
        (ComponentKind::Automaton(_), _, true) => "automaton definition",
        (ComponentKind::Automaton(_), ..) if matches!(component.header.owner, Some(Item::Location(_))) => "region",
        (ComponentKind::Automaton(_), ..) if is_chart => "statechart",
        (ComponentKind::Automaton(_), ..) => "automaton",
        (_, Role::Plain, true) => "group definition",
        (_, Role::Plain, false) => "group",
        (_, Role::Software, _) => "component",
        (_, Role::Continuous, _) => "continuous component",
        (_, Role::Structured, _) => "structured component",
        (_, Role::Configuration, _) => "configuration",
        (_, Role::Protocol, _) => "protocol",
    }
}

fn variable_noun(variable: &Variable, language: Language) -> &'static str {
    match variable.kind {
        VariableKind::Constant(_) => "constant",
        VariableKind::Discrete(_) if language == Language::Cif => "discrete variable",
        VariableKind::Discrete(_) | VariableKind::Local(_) => "variable",
        VariableKind::Algebraic(_) => "algebraic variable",
        VariableKind::Continuous { .. } => "continuous variable",
        VariableKind::Input => "input",
        VariableKind::Clock => "clock",
        VariableKind::Parameter => "parameter",
    }
}

fn range_of(model: &Model, value: ExprId) -> Option<Range> {
    if let Type::Int(range) = model.type_of(value) { *range } else { None }
}

/// For each integer variable, the range that covers the values of its equations.
fn equation_ranges(model: &Model) -> FxHashMap<VariableId, Range> {
    let of_components = model.all::<ComponentId>().into_iter().flat_map(|id| &model[id].equations);
    let of_locations = model.all::<LocationId>().into_iter().flat_map(|id| &model[id].equations);
    let mut ranges = FxHashMap::<VariableId, Range>::default();
    for equation in of_components.chain(of_locations) {
        if let Some(range) = range_of(model, equation.value) {
            let whole = ranges.entry(equation.variable).or_insert(range);
            *whole = Range { lower: whole.lower.min(range.lower), upper: whole.upper.max(range.upper) };
        }
    }
    ranges
}

impl Builder<'_> {
    pub fn component(&mut self, id: ComponentId, region: Option<&Region>) {
        let component = &self.model[id];
        let is_parameter = matches!(component.kind, ComponentKind::Parameter { .. });
        let class = if is_parameter { Class::Parameter } else { Class::Component };
        self.item(class, component_noun(component, self.is_chart()), id, |this| {
            region.into_iter().for_each(|region| this.region_properties(region));
            match &component.kind {
                ComponentKind::Group => {}
                ComponentKind::Automaton(automaton) => this.automaton_properties(automaton),
                ComponentKind::Instance { definition, arguments } => this.instance(component, *definition, arguments),
                ComponentKind::Parameter { definition, .. } => {
                    this.keep_order(0);
                    this.property(TYPE, |this| this.reference(*definition));
                }
            }
            component
                .parameters
                .iter()
                .flatten()
                .for_each(|&parameter| this.declaration(parameter, Some(Class::Parameter)));
            component.ports.iter().for_each(|&port| this.port(port, component));
            component.declarations.iter().for_each(|&item| this.declaration(item, None));
            this.statements_of(component);
            this.children(&component.children);
            this.locations(component.locations());
            let mut fed = FxHashSet::default();
            component.connectors.iter().for_each(|connector| this.connector(connector, id, &mut fed));
        });
    }

    /// Of several configurations the first is the default, so their order counts.
    fn children(&mut self, children: &[ComponentId]) {
        let model = self.model;
        let is_configuration = |child: ComponentId| model[child].role == Role::Configuration;
        let has_several = children.iter().filter(|&&child| is_configuration(child)).count() > 1;
        for &child in children {
            self.component(child, None);
            if has_several && is_configuration(child) {
                self.keep_order_of(child.into());
            }
        }
    }

    fn region_properties(&mut self, region: &Region) {
        self.keep_order(region.priority);
        self.property(keys::PRIORITY, |this| this.put_display(region.priority));
        match region.binding {
            RegionBinding::Once => {}
            RegionBinding::PerPort(port) => self.property(in_title!("port", " for "), |this| this.reference(port)),
            RegionBinding::PerSubPort(port) => {
                self.property(in_title!("sub-ports", " for each "), |this| this.reference(port));
            }
        }
    }

    fn automaton_properties(&mut self, automaton: &Automaton) {
        self.supervisory(automaton.supervisory);
        let initial = self.only_initial_state(&automaton.locations);
        self.property(keys::INITIAL_STATE, |this| initial.into_iter().for_each(|state| this.reference(state)));
        let lists = [
            (own_line!("alphabet"), &automaton.alphabet, "(none)"),
            (own_line!("monitors"), &automaton.monitors, "(all)"),
        ];
        for (key, list, if_empty) in lists {
            match list {
                Some(list) if list.events.is_empty() => self.word(key, if_empty),
                Some(list) => self.property(key, |this| this.set_of(&list.events)),
                None => {}
            }
        }
        self.names(own_line!("per sub-port", "per sub-port: ", ""), &automaton.per_sub_port);
    }

    pub fn supervisory(&mut self, kind: Option<Supervisory>) {
        let word = kind.map_or("", |kind| match kind {
            Supervisory::Plant => "plant",
            Supervisory::Requirement => "requirement",
            Supervisory::Supervisor => "supervisor",
        });
        self.word(own_line!("supervisory kind", "", ""), word);
    }

    /// The ports of an instance repeat those of its type, so only what differs from one of each is shown.
    fn instance(&mut self, instance: &Component, definition: ComponentId, arguments: &[ExprId]) {
        let model = self.model;
        self.property(TYPE, |this| this.reference(definition));
        if !arguments.is_empty() {
            self.property(in_title!("arguments", ""), |this| this.enclosed("(", arguments, ")"));
        }
        let mut counts = FxHashMap::<PortId, usize>::default();
        for port in instance.ports.iter().map(|&port| &model[port]) {
            let count = if port.discrete().is_some_and(|it| it.multi) { port.sub_ports.len() } else { 1 };
            port.instance_of.into_iter().for_each(|ty| *counts.entry(ty).or_default() += count);
        }
        // The parts of a component type have no sub-ports.
        let is_part = matches!(instance.header.owner, Some(Item::Component(owner)) if model[owner].is_definition());
        let mut unusual: Vec<_> =
            model[definition].ports.iter().map(|&ty| (ty, counts.get(&ty).copied().unwrap_or(0))).collect();
        unusual.retain(|&(_, count)| count != 1 && !is_part);
        unusual.sort_by_key(|&(ty, _)| model.name(ty));
        self.property(own_line!("port counts", "", ""), |this| {
            this.unordered(", ", &unusual, |this, &(ty, count)| {
                this.put_display(format_args!("{count} × "));
                this.plain_reference(ty);
            });
        });
    }

    fn port(&mut self, id: PortId, owner: &Component) {
        let (model, port) = (self.model, &self.model[id]);
        let shown = port.instance_of.filter(|_| matches!(owner.kind, ComponentKind::Instance { .. })).unwrap_or(id);
        let parts = port.sub_ports.iter().map(|&it| Item::from(it)).chain(port.signal().map(|it| it.variable.into()));
        self.aliases.extend(parts.chain([id.into()]).map(|part| (part, shown.into())));
        match &port.kind {
            _ if shown != id => {}
            PortKind::Signal(signal) => {
                let noun = if signal.output { "out-port" } else { "in-port" };
                self.item(Class::Port, noun, id, |this| {
                    this.variable_properties(signal.variable);
                    // Flows give the variable a value of its own.
                    let kind = &model[signal.variable].kind;
                    let is_open = matches!(kind, VariableKind::Input | VariableKind::Algebraic(None));
                    this.optional(VALUE, signal.initial.filter(|_| is_open));
                    this.optional_time(in_title!("sampling interval", " every "), signal.sampling);
                });
            }
            PortKind::Discrete(discrete) => {
                let nouns = if owner.role == Role::Protocol { ["role", "multi-role"] } else { ["port", "multi-port"] };
                self.item(Class::Port, nouns[usize::from(discrete.multi)], id, |this| {
                    this.discrete_port(port, discrete)
                });
            }
        }
    }

    /// The names of buffers have no meaning, so a buffer is known by its messages.
    fn discrete_port(&mut self, port: &Port, discrete: &DiscretePort) {
        self.names(own_line!("sends"), &discrete.sends);
        if !port.sub_ports.is_empty() {
            self.property(own_line!("sub-ports", "", " sub-ports"), |this| this.put_display(port.sub_ports.len()));
        }
        for buffer in &discrete.buffers {
            self.entry(Class::Statement, "buffer", "", buffer.span, |this| {
                this.names(in_title!("messages", " for "), &buffer.messages);
                let size = buffer.size.map_or("unbounded".into(), |size| size.to_string());
                this.word(in_title!("size", ": size "), &size);
                let overflow = match buffer.overflow {
                    Overflow::DiscardIncoming => "discard incoming",
                    Overflow::DiscardOldest => "discard oldest",
                    Overflow::NeverHappens => "never overflows",
                };
                this.word(in_title!("overflow", ", "), overflow);
            });
        }
    }

    /// `fed` has the signal ports that earlier connectors feed. Only the first one into a port counts.
    fn connector(&mut self, connector: &Connector, owner: ComponentId, fed: &mut FxHashSet<PortId>) {
        let model = self.model;
        let is_sink = |port: PortId| model.is_signal_sink(port, owner);
        let mut ends = connector.ends;
        ends.sort_by_key(|&end| {
            let holder = model.component_of(end);
            (is_sink(end) == Some(true), holder != owner, model.name(holder), model.name(end))
        });
        let is_idle = is_sink(ends[1]) == Some(true) && !model[owner].is_definition() && !fed.insert(ends[1]);
        let noun = if connector.delegation { "delegation" } else { "connector" };
        self.entry(Class::Connector, noun, "", connector.span, |this| {
            let line = if is_sink(ends[0]).is_some() { " -> " } else { " -- " };
            this.property(keys::ENDS, |this| this.unordered(line, &ends, |this, &end| this.connector_end(end, owner)));
            this.property(own_line!("delay"), |this| this.time_bounds(connector.delay));
            this.flag(flag!("may lose messages"), connector.may_lose);
            this.flag(flag!("carries nothing"), is_idle);
        });
    }

    fn connector_end(&mut self, port: PortId, owner: ComponentId) {
        let holder = self.model.component_of(port);
        if holder != owner {
            self.plain_reference(holder);
            self.put(".");
        }
        self.port_name(port);
    }

    /// `link`, or `team[2]` for a sub-port.
    pub fn port_name(&mut self, port: PortId) {
        let Some(Item::Port(multi)) = self.model[port].header.owner else { return self.plain_reference(port) };
        self.plain_reference(multi);
        let position = self.position_of(port, multi);
        self.put_display(format_args!("[{position}]"));
    }

    fn position_of(&self, sub_port: PortId, multi: PortId) -> usize {
        let all = &self.model[multi].sub_ports;
        let found = all.binary_search(&sub_port).ok().or_else(|| all.iter().position(|&other| other == sub_port));
        found.unwrap_or(0) + 1
    }

    /// With `class`, the item is a parameter.
    fn declaration(&mut self, item: Item, class: Option<Class>) {
        let model = self.model;
        let (own_class, noun) = match item {
            Item::Component(id) => return self.component(id, None),
            Item::Variable(id) if self.aliases.contains_key(&item) || self.is_declared_in_place(id) => return,
            Item::Variable(id) => (Class::Variable, variable_noun(&model[id], model.language)),
            Item::Event(id) => (Class::Event, if model[id].ty.is_some() { "channel" } else { "event" }),
            Item::Function(_) => (Class::Function, if self.is_chart() { "operation" } else { "function" }),
            Item::Type(id) if matches!(model[id].kind, TypeDeclKind::Enum(_)) => (Class::Type, "enumeration"),
            Item::Type(_) => (Class::Type, "type"),
            Item::Message(_) => (Class::Message, "message"),
            Item::Literal(_) => (Class::Parameter, "literal"),
            Item::Location(_) => (Class::Parameter, "location parameter"),
            Item::Port(_) => return,
        };
        self.item(class.unwrap_or(own_class), noun, item, |this| {
            if class.is_some() {
                this.keep_order(0);
            }
            this.declaration_content(item);
        });
    }

    fn declaration_content(&mut self, item: Item) {
        let model = self.model;
        match item {
            Item::Variable(id) => self.variable_properties(id),
            Item::Event(id) => self.event_properties(id),
            Item::Function(id) => self.function(id),
            Item::Message(id) => self.parameters(&model[id].parameters),
            Item::Type(id) => match &model[id].kind {
                TypeDeclKind::Alias(ty) => self.property(in_title!("type", " = "), |this| this.type_of(id, *ty)),
                TypeDeclKind::Enum(literals) => self.parameters(literals),
            },
            _ => {}
        }
    }

    pub fn channel(&mut self, channel: EventId) {
        self.declaration(channel.into(), None);
    }

    fn parameters<Id: Into<Item> + Copy>(&mut self, parameters: &[Id]) {
        parameters.iter().for_each(|&parameter| self.declaration(parameter.into(), Some(Class::Parameter)));
    }

    /// A local variable of an action or operation is shown by its statement, and is no entry.
    pub fn is_declared_in_place(&self, variable: VariableId) -> bool {
        self.is_chart() && matches!(self.model[variable].kind, VariableKind::Local(_))
    }

    /// In CIF, a plain `int` constant or algebraic variable takes the range of its values. That is no edit of its type.
    fn declared_type(&self, id: VariableId) -> TypeId {
        let (model, variable) = (self.model, &self.model[id]);
        let Type::Int(range @ Some(_)) = model[variable.ty] else { return variable.ty };
        let implied = match variable.kind {
            _ if model.language != Language::Cif => None,
            VariableKind::Constant(value) | VariableKind::Algebraic(Some(value)) => range_of(model, value),
            VariableKind::Algebraic(None) => {
                self.equation_ranges.get_or_init(|| equation_ranges(model)).get(&id).copied()
            }
            _ => None,
        };
        if implied == range { TypeId::INT } else { variable.ty }
    }

    fn variable_properties(&mut self, id: VariableId) {
        let variable = &self.model[id];
        if variable.kind != VariableKind::Clock {
            self.property(TYPE, |this| this.type_of(id, this.declared_type(id)));
        }
        match &variable.kind {
            VariableKind::Constant(value) => self.optional(VALUE, Some(*value)),
            VariableKind::Algebraic(value) | VariableKind::Local(value) => self.optional(VALUE, *value),
            VariableKind::Discrete(InitialValue::Any) => self.word(VALUE, "any"),
            VariableKind::Discrete(InitialValue::OneOf(values)) => {
                self.property(VALUE, |this| this.unordered(" | ", values, |this, &value| this.expr(value)));
            }
            VariableKind::Continuous { initial, derivative } => {
                self.optional(VALUE, *initial);
                self.optional(in_title!("derivative", " der "), *derivative);
            }
            _ => {}
        }
    }

    fn event_properties(&mut self, id: EventId) {
        let event = &self.model[id];
        let ty = event.ty.filter(|&ty| !self.is_chart() || ty != TypeId::VOID);
        self.property(TYPE, |this| ty.into_iter().for_each(|ty| this.type_of(id, ty)));
        let control = event.controllable.map_or("", |is| if is { "controllable" } else { "uncontrollable" });
        self.word(in_title!("controllability", ", "), control);
        let uses = [(event.flags.send, "!"), (event.flags.receive, "?"), (event.flags.synchronise, "~")];
        self.property(in_title!("usage", " "), |this| uses.iter().filter(|it| it.0).for_each(|it| this.put(it.1)));
    }

    fn function(&mut self, id: FunctionId) {
        let function = &self.model[id];
        self.property(in_title!("result", ": "), |this| {
            this.separated(", ", &function.results, |this, &ty| this.type_of(id, ty))
        });
        self.property(own_line!("body"), |this| match &function.body {
            FunctionBody::Statements(body) => this.block(body),
            FunctionBody::External(reference) => this.string(*reference),
            FunctionBody::Missing => this.put("(missing)"),
        });
        self.parameters(&function.parameters);
        function.locals.iter().for_each(|&local| self.declaration(local.into(), None));
    }

    fn statements_of(&mut self, component: &Component) {
        for (noun, predicates) in [("initial", &component.initials), ("marked", &component.marked)] {
            for &predicate in predicates {
                let write = |this: &mut Self| this.optional(PREDICATE, Some(predicate));
                self.entry(Class::Statement, noun, "", self.model[predicate].span, write);
            }
        }
        self.equations_and_invariants(&component.equations, &component.invariants);
        component.io.iter().for_each(|declaration| self.io(declaration));
        for setting in self.model.acumen.settings.iter().filter(|_| component.header.owner.is_none()) {
            self.setting(setting.parameter, setting.value, setting.span);
        }
    }
}
