//! Locations, edges, equations, invariants and rules.

use ir::*;
use source::Span;

use super::builder::{Builder, flag, in_title, own_line};
use super::structure::VALUE;
use super::{Class, Key, keys};

pub const PREDICATE: &Key = in_title!("predicate", " ");

impl Builder<'_> {
    /// In a statechart this is a property of the region, so that moving the mark is one change.
    pub fn only_initial_state(&self, locations: &[LocationId]) -> Option<LocationId> {
        let model = self.model;
        let mut initial = locations.iter().copied().filter(|&location| !model[location].initials.is_empty());
        let only = initial.next().filter(|_| self.is_chart() && initial.next().is_none())?;
        model[only].initials.iter().all(|&it| model[it].kind == ExprKind::Bool(true)).then_some(only)
    }

    pub fn locations(&mut self, locations: &[LocationId]) {
        let shows_initials = self.only_initial_state(locations).is_none();
        locations.iter().for_each(|&location| self.location(location, shows_initials));
    }

    fn location(&mut self, id: LocationId, shows_initials: bool) {
        let location = &self.model[id];
        let (class, noun) = match location.state.kind {
            StateKind::EntryPoint => (Class::Point, "entry point"),
            StateKind::ExitPoint => (Class::Point, "exit point"),
            _ => (Class::Location, if self.is_chart() { "state" } else { "location" }),
        };
        self.item(class, noun, id, |this| {
            this.property(keys::INITIAL, |this| this.set_of(if shows_initials { &location.initials } else { &[] }));
            this.property(own_line!("marked"), |this| this.set_of(&location.marked));
            this.flag(flag!("urgent"), location.urgent);
            if !location.state.is_default() {
                this.state(&location.state);
            }
            this.equations_and_invariants(&location.equations, &location.invariants);
            location.rules.iter().flatten().for_each(|rule| this.rule(rule));
            location.edges.iter().for_each(|edge| this.edge(id, edge));
        });
    }

    fn state(&mut self, state: &State) {
        self.flag(keys::FINAL, state.kind == StateKind::Final);
        self.flag(flag!("transient"), state.kind == StateKind::Transient);
        self.property(own_line!("entry action", "entry / ", ""), |this| this.block(&state.entry.action));
        self.names(own_line!("entry resets", "entry / reset ", ""), &state.entry.resets);
        if let Some(periodic) = &state.periodic {
            self.optional_time(own_line!("do period", "every ", ":"), Some(periodic.period));
            self.property(own_line!("do action", "do / ", ""), |this| this.block(&periodic.action));
        }
        self.property(own_line!("exit action", "exit / ", ""), |this| this.block(&state.exit.action));
        self.names(own_line!("exit resets", "exit / reset ", ""), &state.exit.resets);
        self.alarms(&state.alarms);
        state.channels.iter().for_each(|&channel| self.channel(channel));
        state.points.iter().for_each(|&point| self.location(point, false));
        state.regions.iter().for_each(|region| self.component(region.automaton, Some(region)));
    }

    pub fn equations_and_invariants(&mut self, equations: &[Equation], invariants: &[Invariant]) {
        for equation in equations {
            self.definition(
                "equation",
                equation.variable,
                if equation.derivative { "'" } else { "" },
                equation.value,
                equation.span,
            );
        }
        for invariant in invariants {
            self.entry(Class::Statement, "invariant", "", invariant.span, |this| this.invariant(invariant));
        }
    }

    fn definition(&mut self, noun: &'static str, variable: VariableId, suffix: &str, value: ExprId, span: Span) {
        self.entry(Class::Statement, noun, "", span, |this| {
            this.property(in_title!("variable", " "), |this| {
                this.reference(variable);
                this.put(suffix);
            });
            this.optional(VALUE, Some(value));
        });
    }

    fn invariant(&mut self, invariant: &Invariant) {
        let model = self.model;
        self.property(in_title!("label", " "), |this| {
            invariant.name.into_iter().for_each(|name| this.put_display(format_args!("{}:", &model[name])));
        });
        if let InvariantKind::Needs(event) = invariant.kind {
            self.optional(in_title!("event", " "), Some(event));
            self.word(in_title!("relation", " "), "needs");
        }
        self.property(PREDICATE, |this| match model[invariant.predicate].kind {
            ExprKind::Binary(comparison, clock, bound) if this.is_chart() => match model.referent(clock) {
                Some(Item::Variable(clock)) => this.clock_constraint(clock, comparison, bound),
                _ => this.expr(invariant.predicate),
            },
            _ => this.expr(invariant.predicate),
        });
        if let InvariantKind::Disables(event) = invariant.kind {
            self.word(in_title!("relation", " "), "disables");
            self.optional(in_title!("event", " "), Some(event));
        }
        self.supervisory(invariant.supervisory);
        self.annotations(&invariant.annotations);
    }

    fn edge(&mut self, source: LocationId, edge: &Edge) {
        let is_chart = self.is_chart();
        self.entry(Class::Edge, if is_chart { "transition" } else { "edge" }, "", edge.span, |this| {
            let transition = &*edge.transition;
            this.comment(transition.comment);
            this.annotations(&edge.annotations);
            this.property(keys::TARGET, |this| this.target(edge.target.unwrap_or(source)));
            this.flag(flag!("internal"), is_chart && edge.target.is_none());
            // Each region has one transition out of an entry point, so priorities mean nothing there.
            if is_chart && this.model[source].state.kind != StateKind::EntryPoint {
                this.keep_order(transition.priority);
                this.property(keys::PRIORITY, |this| this.put_display(transition.priority));
            }
            let events = if edge.events.iter().all(|it| it.event.is_none()) { &[] } else { &edge.events[..] };
            this.property(own_line!("events", "", ""), |this| this.unordered(", ", events, Self::edge_event));
            this.message_event(
                own_line!("trigger", "on ", ""),
                own_line!("receiving schema", "  ", ""),
                transition.trigger.as_ref(),
            );
            this.property(own_line!("guard", "[", "]"), |this| this.set_of(&edge.guards));
            this.flag(if is_chart { flag!("non-urgent") } else { flag!("now") }, edge.urgent != is_chart);
            this.property(own_line!("updates", "/ ", ""), |this| this.updates(&edge.updates));
            if !edge.transition.is_default() {
                this.transition(transition);
            }
        });
    }

    /// A point is named with its state, and a state alone.
    fn target(&mut self, target: LocationId) {
        match self.model[target].header.owner {
            Some(Item::Location(_)) => self.reference(target),
            _ => self.plain_reference(target),
        }
    }

    fn edge_event(&mut self, event: &EdgeEvent) {
        match event.event {
            Some(event) => self.expr(event),
            None => self.put("tau"),
        }
        match event.communication {
            Communication::Synchronise => {}
            Communication::Receive => self.put("?"),
            Communication::Send(value) => {
                self.put("!");
                value.into_iter().for_each(|value| self.expr(value));
            }
        }
    }

    fn transition(&mut self, transition: &Transition) {
        let model = self.model;
        let mut constraints: Vec<_> = transition.clock_constraints.iter().collect();
        constraints.sort_by_key(|constraint| (model.name(constraint.clock), constraint.comparison));
        self.property(own_line!("clock constraints", "[", "]"), |this| {
            this.unordered(", ", &constraints, |this, it| this.clock_constraint(it.clock, it.comparison, it.bound));
        });
        self.alarms(&transition.alarms);
        self.property(own_line!("synchronisation", "", ""), |this| {
            let Some(synchronisation) = &transition.synchronisation else { return };
            this.reference(synchronisation.channel);
            synchronisation.selector.into_iter().for_each(|selector| this.enclosed("[", &[selector], "]"));
            this.put(if synchronisation.sends { "!" } else { "?" });
        });
        self.property(own_line!("deadline"), |this| this.unordered(", ", &transition.deadlines, Self::deadline));
        self.property(own_line!("action", "/ ", ""), |this| this.block(&transition.effect.action));
        self.names(own_line!("resets", "reset ", ""), &transition.effect.resets);
        self.message_event(
            own_line!("raise", "send ", ""),
            own_line!("sending schema", "  ", ""),
            transition.raise.as_ref(),
        );
    }

    fn alarms(&mut self, alarms: &[Alarm]) {
        self.property(own_line!("alarms", "alarm at ", ""), |this| {
            this.unordered("; ", alarms, |this, alarm| {
                this.clock_constraint(alarm.clock, BinaryOp::Equal, alarm.after);
                if !alarm.provided.is_empty() {
                    this.enclosed(" if ", &alarm.provided, "");
                }
            });
        });
    }

    fn clock_constraint(&mut self, clock: VariableId, comparison: BinaryOp, bound: ExprId) {
        self.reference(clock);
        self.operator(comparison);
        self.time(bound);
    }

    fn deadline(&mut self, deadline: &Deadline) {
        if let Some(clock) = deadline.clock {
            self.reference(clock);
            self.put(" in ");
        }
        self.time_bounds(deadline.bounds);
    }

    fn message_event(&mut self, key: &'static Key, schema_key: &'static Key, event: Option<&MessageEvent>) {
        let Some(event) = event else { return };
        let model = self.model;
        self.property(key, |this| {
            // In a component type the region tells the port.
            if let Some(port) = event.port.filter(|&port| !model[model.component_of(port)].is_definition()) {
                this.port_name(port);
                this.put(".");
            }
            this.reference(event.message);
            if !event.arguments.is_empty() {
                this.enclosed("(", &event.arguments, ")");
            }
        });
        self.property(schema_key, |this| event.schema.iter().for_each(|schema| this.schema(schema)));
    }

    fn schema(&mut self, schema: &Schema) {
        match &schema.kind {
            SchemaKind::Multicast => self.put("multicast"),
            SchemaKind::Unicast => self.put("unicast"),
            SchemaKind::SingleReceive => self.put("single receive"),
            SchemaKind::MultiReceive { on_failure } => {
                self.put("multi receive");
                self.schema_action("on failure ", on_failure);
            }
            SchemaKind::Iterate { until, delay, from_first } => {
                self.put(if *from_first { "iterate" } else { "iterate backwards" });
                self.option("until ", *until, Self::expr);
                self.option("delay ", *delay, Self::time);
            }
            SchemaKind::LoadBalancing { response, max_working_time, on_response } => {
                self.put("load balancing");
                self.option("response ", *response, Self::reference);
                self.option("within ", *max_working_time, Self::time);
                self.schema_action("on response ", on_response);
            }
        }
        self.option("if ", schema.condition, Self::expr);
        self.option("retry after ", schema.retry_after, Self::time);
        self.schema_action("do ", &schema.action);
    }

    fn schema_action(&mut self, lead: &str, action: &[Stmt]) {
        self.option(lead, Some(action).filter(|action| !action.is_empty()), Self::block);
    }

    fn option<T>(&mut self, lead: &str, value: Option<T>, write: impl FnOnce(&mut Self, T)) {
        if let Some(value) = value {
            self.put("\n");
            self.put(lead);
            write(self, value);
        }
    }

    pub fn setting(&mut self, parameter: Symbol, value: ExprId, span: Span) {
        self.entry(Class::Statement, "setting", "", span, |this| {
            this.word(in_title!("parameter", " "), &this.model[parameter]);
            this.optional(VALUE, Some(value));
        });
    }

    fn rule(&mut self, rule: &Rule) {
        match &rule.kind {
            RuleKind::Equation { variable, value } => self.definition("equation", *variable, "", *value, rule.span),
            RuleKind::Assign { variable, value } => self.definition("update", *variable, "+", *value, rule.span),
            RuleKind::Set { parameter, value } => self.setting(*parameter, *value, rule.span),
            RuleKind::Claim(predicate) => self.conditional("claim", &[*predicate], &[], rule.span),
            RuleKind::If { branches, otherwise } => {
                self.entry(Class::Statement, "conditional", "", rule.span, |this| {
                    for branch in branches {
                        let span = branch.guards.first().map_or(rule.span, |&guard| this.model[guard].span);
                        this.conditional("if", &branch.guards, &branch.then, span);
                    }
                    otherwise
                        .first()
                        .into_iter()
                        .for_each(|first| this.conditional("else", &[], otherwise, first.span));
                })
            }
            RuleKind::Switch { subject, cases } => self.entry(Class::Statement, "match", "", rule.span, |this| {
                this.optional(in_title!("subject", " "), Some(*subject));
                cases.iter().for_each(|(key, body)| this.conditional("case", &[*key], body, this.model[*key].span));
            }),
        }
    }

    fn conditional(&mut self, noun: &'static str, guards: &[ExprId], body: &[Rule], span: Span) {
        self.entry(Class::Statement, noun, "", span, |this| {
            if matches!(noun, "if" | "else") {
                this.keep_order(0);
            }
            this.property(in_title!("guard", " "), |this| this.set_of(guards));
            body.iter().for_each(|rule| this.rule(rule));
        });
    }
}
