//! A software instance: a model that shows its variables, around a function that makes one step of its statechart.

use ir::{ComponentId, ExprId, Item, Overflow, SignalPort, VariableId, VariableKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::memory::{Memory, Shape};
use super::names::{Chart, Receiver, Sender};
use super::ports::{Carries, Terminal};
use super::{System, choose, clocks, diagram, fire, invariants};
use crate::plain::Sections;
use crate::plain::declare::{self, column, dotted, relation};
use crate::syntax::order::{in_order_of_initialisation, initial_reads, initial_value};
use crate::syntax::{Code, Level, Lines, Scope, description, shown_as, string};

struct Software<'s, 'o, 'a> {
    system: &'s mut System<'o, 'a>,
    path: &'s str,
    scope: Scope,
    chart: Chart<'a>,
    memory: Memory,
    /// Where each variable starts in the memory.
    positions: FxHashMap<VariableId, i64>,
    /// The statements that give variables their initial values, that sample, and that find the next sampling.
    start: Lines,
    sample: Lines,
    next_sample: Lines,
}

impl System<'_, '_> {
    pub(super) fn software(&mut self, id: ComponentId, path: &str) -> (Sections, Vec<Terminal>) {
        let model = self.output.printer.model;
        let (mut scope, mut chart) = (declare::scope().with(&["Model", "Transition"]), Chart::default());
        let mut variables = model.all_in::<VariableId>(id);
        variables.retain(|&variable| matches!(model[variable].header.owner, Some(Item::Component(_))));
        chart.variables.extend(variables.iter().map(|&variable| (variable, scope.claim(model.name(variable)))));
        let mut literals = Scope::of_literals().with(&["none", "begin"]);
        for &statechart in model[id].children.iter().take(1) {
            chart.add_region(model, statechart, None, &mut scope, &mut literals);
        }
        chart.partner = self.function_name(path, "partner");
        let terminals = self.terminals(id, &mut scope);
        self.agenda.fire.push(dotted(path, "_wakeAt"));

        let (memory, positions, [start, sample, next_sample]) = Default::default();
        let mut software = Software { system: self, path, scope, chart, memory, positions, start, sample, next_sample };
        software.begin();
        (0..software.chart.regions.len()).for_each(|region| software.region(region));
        software.variables(&variables);
        for (terminal, placement) in terminals.iter().zip(diagram::on_border(&terminals)) {
            software.port(terminal, &placement);
        }
        software.arguments();
        (software.finish(), terminals)
    }

    /// Some tools confuse functions of one name in different packages.
    fn function_name(&mut self, path: &str, purpose: &str) -> String {
        format!("_{}", self.function_names.claim(&format!("{path}_{purpose}")))
    }
}

impl Software<'_, '_, '_> {
    fn begin(&mut self) {
        let (model, memory) = (self.system.output.printer.model, &mut self.memory);
        memory.model.public.line("outer Runtime.Scheduler scheduler;");
        memory.keep_real("_wake");
        memory.keep_real("_steps");
        let transitions = self.chart.transitions.iter().map(|transition| {
            let comment = transition.edge.transition.comment.map_or("", |comment| &model[comment]);
            format!("{}{}", transition.name, description(comment))
        });
        let literals = ["none", "begin \"Enters the initial state\""].map(str::to_owned).into_iter().chain(transitions);
        declare::enumeration(&mut memory.shared, "Transition", literals);
        memory.step.protected.line("Transition _first \"The transition that fires\";");
        if self.chart.is_paired {
            memory.step.protected.line("Transition _second = Transition.none \"The receiver, if it sends\";");
        }
    }

    fn region(&mut self, index: usize) {
        let (printer, memory) = (&self.system.output.printer, &mut self.memory);
        let super::names::Region { automaton, name, class, .. } = &self.chart.regions[index];
        let states = printer.model[*automaton].locations();
        let literals = states.iter().map(|&id| declare::state_literal(printer, id, &self.chart.states[&id].literal));
        let inactive = format!("inactive{}", shown_as("inactive", ""));
        declare::enumeration(&mut memory.shared, class, [inactive].into_iter().chain(literals));

        // Not every tool converts between enumerations and integers, but each looks values up in an array.
        let (by_number, count) = (self.scope.claim(&format!("{name}_values")), states.len() + 1);
        let last = states.last().map_or_else(|| format!("{class}.inactive"), |&state| self.chart.literal(state));
        let table = format!("{class} {by_number}[{count}] = {class}.inactive:{last};");
        memory.model.protected.line(format_args!("constant {table}"));
        memory.step.protected.line(table);

        memory.size += 1;
        let position = memory.size;
        let declaration = |array: &str| format!("{class} {name} = {by_number}[integer({array}[{position}]) + 1]");
        let column = column(printer.model, *automaton, &dotted(self.path, name));
        memory.model.public.line(format_args!("{}{}{column};", declaration("_memory"), printer.comment_of(*automaton)));
        memory.step.protected.line(format_args!("{};", declaration("_before")));
        let number = format!("sum(if {by_number}[_i1] == {name} then _i1 - 1 else 0 for _i1 in 1:{count})");
        memory.pack.line(format_args!("_after[{position}] := {number};"));
    }

    fn variables(&mut self, variables: &[VariableId]) {
        let model = self.system.output.printer.model;
        for &clock in variables.iter().filter(|&&variable| model[variable].kind == VariableKind::Clock) {
            self.chart.resets.insert(clock, self.scope.claim(&format!("{}_reset", self.chart.variables[&clock])));
        }
        let mut changeable: FxHashSet<VariableId> = FxHashSet::default();
        let ordered = in_order_of_initialisation(model, variables);
        for &variable in &ordered {
            let is_fixed = matches!(model[variable].kind, VariableKind::Constant(_))
                && !model.tunable.contains(&variable)
                && !initial_reads(model, variable).any(|read| changeable.contains(&read));
            changeable.extend((!is_fixed).then_some(variable));
            self.variable(variable, is_fixed);
        }
    }

    fn variable(&mut self, variable: VariableId, is_fixed: bool) {
        let (printer, memory, chart) = (&mut self.system.output.printer, &mut self.memory, &self.chart);
        let (model, name) = (printer.model, &chart.variables[&variable]);
        let shape = Shape::of(printer, variable);
        let declaration = shape.0.declare(name);
        let comment = printer.comment_of(variable) + &column(model, variable, &dotted(self.path, name));
        let mut value = |value: Option<ExprId>| match value {
            Some(value) => printer.expr(value, &chart.in_step()).text,
            None => printer.default_value(model[variable].ty, model[variable].header.span),
        };
        match (&model[variable].kind, initial_value(model, variable)) {
            (_, initial) if is_fixed => {
                memory.shared.line(format_args!("constant {declaration} = {}{comment};", value(initial)))
            }
            (_, initial) if model.tunable.contains(&variable) => {
                memory.model.public.line(format_args!("parameter {declaration} = {}{comment};", value(initial)));
                memory.input(&declaration, name.clone());
            }
            (VariableKind::Clock, _) => {
                let position = memory.keep_real(&chart.resets[&variable]);
                memory
                    .model
                    .public
                    .line(format_args!("Real {name}(unit = \"s\") = time - _memory[{position}]{comment};"));
            }
            (VariableKind::Local(_), _) => memory.step.protected.line(format_args!("{declaration} = {};", value(None))),
            (_, initial) => {
                self.positions.insert(variable, memory.keep_and_show(name, &shape, &comment));
                self.start.line(format_args!("{name} := {};", value(initial)));
                let before_first_step = relation("_memory[2] < 0.5".to_owned());
                declare::keep_in_range(&mut memory.model.equations, model, variable, name, Some(before_first_step));
            }
        }
    }

    fn port(&mut self, terminal: &Terminal, placement: &str) {
        let printer = &mut self.system.output.printer;
        let (port, comment) = (&printer.model[terminal.port], printer.comment_of(terminal.port));
        let mut modifier = String::new();
        if let (Some(signal), Carries::Signal(ty), true) = (port.signal(), &terminal.carries, terminal.output) {
            let constant =
                initial_value(printer.model, signal.variable).filter(|&value| printer.model.evaluate(value).is_ok());
            let start = match constant {
                Some(value) => printer.expr(value, &self.chart).text,
                None => printer.default_value(printer.model[signal.variable].ty, port.header.span),
            };
            modifier = declare::starting_at(ty, &start);
        }
        self.memory
            .model
            .public
            .line(format_args!("{}{modifier}{comment} annotation({placement});", terminal.declaration));
        match (port.signal(), terminal.output) {
            (Some(signal), _) => self.hybrid_port(terminal, signal),
            (None, true) => self.sender(terminal),
            (None, false) => self.buffers(terminal),
        }
    }

    fn hybrid_port(&mut self, terminal: &Terminal, signal: &SignalPort) {
        let (printer, memory) = (&mut self.system.output.printer, &mut self.memory);
        let (Some(period), Some(&position)) = (signal.sampling, self.positions.get(&signal.variable)) else {
            let span = printer.model[terminal.port].header.span;
            return printer.refuse(span, "a continuous port of a software component", "make it a hybrid port");
        };
        if !terminal.output && !self.system.connected.contains(&terminal.port) {
            return;
        }
        let (name, connector) = (&self.chart.variables[&signal.variable], &terminal.name);
        let (shape, due) = (Shape::of(printer, signal.variable), self.scope.claim(&format!("{name}_due")));
        if !terminal.output {
            memory.input(&shape.0.declare(connector), connector.clone());
            memory.keep_real(&due);
            self.sample.open(format_args!("if _steps > 0 and _now >= {due} - 1e-9 then"));
            self.sample.line(format_args!("{name} := {connector};"));
            self.sample.line(format_args!(
                "{due} := Runtime._rounded({due} + {});",
                printer.expr(period, &self.chart).at(Level::Product)
            ));
            self.sample.close("end if;");
            return self.next_sample.line(format_args!("_wake := min(_wake, {due});"));
        }
        let published = format!("scheduler.publishing and Runtime._isDue(scheduler.now, pre({due}))");
        let period = printer.expr(period, &self.chart).at(Level::Product);
        memory.model.public.line(format_args!("discrete Real {due}(start = 0, fixed = true);"));
        let equations = &mut memory.model.equations;
        equations.open(format_args!("when {published} then"));
        shape.read(equations, connector, "=", &|position| format!("pre(_memory[{position}])"), position);
        equations.line(format_args!("{due} = Runtime._rounded(pre({due}) + {period});"));
        equations.close("end when;");
        self.system.agenda.publish.push(format!("pre({})", dotted(self.path, &due)));
    }

    fn sender(&mut self, terminal: &Terminal) {
        let (connector, message) = (&terminal.name, Shape::reals(&[self.system.messages.width]));
        let mut keep = |field: &str, shape: &Shape| {
            let name = self.scope.claim(&format!("{connector}_{field}"));
            let first = self.memory.keep(&name, shape);
            let last = if shape.is_scalar() { String::new() } else { format!(":{}", self.memory.size) };
            self.memory.model.equations.line(format_args!("{connector}.{field} = _memory[{first}{last}];"));
            name
        };
        let (count, latest) = (keep("count", &Shape::reals(&[])), keep("latest", &message));
        let previous = self.chart.is_paired.then(|| keep("previous", &message));
        if previous.is_none() {
            self.memory.model.equations.line(format_args!("{connector}.previous = {connector}.latest;"));
        }
        self.chart.senders.insert(terminal.port, Sender { count, latest, previous });
    }

    fn buffers(&mut self, terminal: &Terminal) {
        let (model, messages, memory) = (self.system.output.printer.model, &self.system.messages, &mut self.memory);
        let (port, connector) = (model.name(terminal.port), &terminal.name);
        for buffer in model[terminal.port].discrete().iter().flat_map(|port| &port.buffers) {
            let types: Vec<_> = buffer.messages.iter().filter(|&&message| messages.is_used(message)).collect();
            if types.is_empty() {
                continue;
            }
            self.system.output.needs("Buffer", &messages.sized(include_str!("../runtime/Buffer.mo")));
            let name = self.scope.claim(&format!("{port}_buffer"));
            let [oldest, taken] = ["oldest", "taken"].map(|suffix| self.scope.claim(&format!("{name}_{suffix}")));
            let position = memory.keep_real(&taken);
            memory.input(&format!("Real {oldest}[{}]", messages.width), format!("{name}.oldest"));

            let is_type = |message: &&ir::MessageId| {
                relation(format!("abs({connector}.message[1] - {}) < 0.5", messages.constant(**message)))
            };
            let mut modifiers = vec![
                format!("capacity = {}", buffer.size.unwrap_or(crate::UNBOUNDED_SIZE)),
                format!(
                    "arrival = if {} then {connector}.arrival else Runtime.never",
                    Code::any(types.iter().map(is_type))
                ),
                format!("message = {connector}.message"),
                format!("taken = pre(_memory[{position}])"),
            ];
            modifiers.extend((buffer.overflow == Overflow::DiscardOldest).then(|| "dropsOldest = true".to_owned()));
            memory.model.public.list(format_args!("Runtime.Buffer {name}("), modifiers, ");");
            let failure = match (buffer.size, buffer.overflow) {
                (None, _) => {
                    Some(format!("A buffer without a size is full: raise {}.capacity.", dotted(self.path, &name)))
                }
                (_, Overflow::NeverHappens) => {
                    Some(format!("A buffer of port {} overflows.", model.trace_name(terminal.port)))
                }
                _ => None,
            };
            failure.iter().for_each(|text| {
                memory.model.equations.line(format_args!("assert(not {name}.overflowed, {});", string(text)))
            });
            for &message in types {
                let constant = messages.constant(message).to_owned();
                let receiver = Receiver { constant, oldest: oldest.clone(), taken: taken.clone(), position };
                self.chart.receivers.insert((terminal.port, message), receiver);
            }
        }
    }

    /// Declares the arguments of every trigger.
    fn arguments(&mut self) {
        let (printer, chart) = (&mut self.system.output.printer, &mut self.chart);
        let model = printer.model;
        for trigger in chart.transitions.iter().filter_map(|transition| transition.edge.transition.trigger.as_ref()) {
            let Some(port) = trigger.port else { continue };
            for &parameter in &model[trigger.message].parameters {
                chart.arguments.entry((port, parameter)).or_insert_with(|| {
                    let name = self.scope.claim(&format!("{}_{}", model.name(trigger.message), model.name(parameter)));
                    let (shape, position) = self.system.messages.argument(parameter);
                    match chart.receivers.get(&(port, trigger.message)) {
                        Some(receiver) => shape.unpack(&mut self.memory.step, &name, &receiver.oldest, position),
                        None => {
                            let default = printer.default_value(model[parameter].ty, trigger.span);
                            self.memory.step.protected.line(format_args!("{} = {default};", shape.0.declare(&name)));
                        }
                    }
                    name
                });
            }
        }
    }

    fn finish(self) -> Sections {
        let Software { system, path, mut scope, chart, mut memory, start, sample, next_sample, .. } = self;
        let checks = invariants::check(&mut system.output.printer, &chart, &mut memory);
        let Memory { mut shared, mut model, mut step, pack, arguments, size } = memory;
        let name = system.function_name(path, "step");
        let printer = &mut system.output.printer;
        if !start.is_empty() {
            step.algorithm.open("if _steps == 0 then");
            step.algorithm.append(&start);
            step.algorithm.close("end if;");
        }
        step.algorithm.append(&sample);
        step.algorithm.line("_first := if _steps == 1 then Transition.begin else Transition.none;");
        if !chart.regions.is_empty() {
            choose::choose(printer, &chart, &mut scope, &mut step);
            fire::fire(printer, &chart, &system.messages, &mut scope, &mut step);
        }
        step.algorithm.line("// Ask for another step: at once after a change, or else when time enables something.");
        step.algorithm.line("_wake := if _steps == 0 or _first <> Transition.none then _now else Runtime.never;");
        step.algorithm.append(&next_sample);
        clocks::find_next_instant(printer, &chart, &mut step.algorithm);
        step.algorithm.append(&checks);
        step.algorithm.line("_steps := _steps + 1;");
        step.algorithm.append(&pack);
        if !chart.transitions.is_empty() {
            end_when_stuck(&mut step.algorithm, &mut model.equations, path, size);
        }

        step.public.line("input Real _now;");
        step.public.line(format_args!("input Real _before[{size}];"));
        step.public.line(format_args!("output Real _after[{size}];"));
        model.public.line("Real _wakeAt = pre(_memory[1]) \"When the next step is due\";");
        let comment = "All that the step function keeps between calls";
        model
            .protected
            .line(format_args!("discrete Real _memory[{size}](each start = 0, each fixed = true) \"{comment}\";"));
        if chart.is_paired {
            choose::PARTNER.replace("_partner", &chart.partner).lines().for_each(|line| shared.line(line));
        }
        let function = step.class("function", &name, " \"Fires the best enabled transition, if there is one\"");
        function.lines().for_each(|line| shared.line(line));
        model.equations.open("when scheduler.firing then");
        let arguments = arguments.into_iter().chain(["scheduler.now", "pre(_memory)"].map(str::to_owned));
        model.equations.list(format_args!("_memory = {name}("), arguments, ");");
        model.equations.close("end when;");
        model.annotation = Some(crate::syntax::graphics::ICON.to_owned());
        model.class("model", "Model", "").lines().for_each(|line| shared.line(line));
        Sections { public: shared, ..Sections::default() }
    }
}

/// A firing that changes nothing repeats for ever, so the run need not wait for the scheduler's limit.
fn end_when_stuck(step: &mut Lines, equations: &mut Lines, path: &str, size: i64) {
    step.line("// A negative number of steps tells that a firing has changed nothing.");
    let change = format!("sum(abs(_after[_i1] - _before[_i1]) for _i1 in 3:{size})");
    step.line(format_args!(
        "_after[2] := if _steps > 2 and _first <> Transition.none and {change} == 0 then -1 else _steps;"
    ));
    equations.open("when pre(_memory[2]) < -0.5 then");
    let text = format!("The model does not settle: {path} keeps firing a transition that changes nothing.");
    equations.line(format_args!("terminate({});", string(&text)));
    equations.close("end when;");
}
