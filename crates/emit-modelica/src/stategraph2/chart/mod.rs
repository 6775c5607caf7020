//! The model of a software instance: its statechart with all regions, its mailboxes, messages, clocks and ports.

mod actions;
mod choice;
mod function;
mod mail;
mod reading;
mod signals;
mod steps;
mod timing;

use ir::{ComponentId, Item, Model, VariableId, VariableKind};
use layout::{Rect, Size};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Context;
use super::class::{Class, in_column};
use super::diagram::GAP;
use super::graph::Graph;
use super::variables::{Variables, discrete_prefix};
use reading::Slot;
pub use timing::earliest;

/// What each statechart tells the scheduler.
pub const HAS_CHOSEN: &str = "hasChosen";
pub const MESSAGE_DUE: &str = "messageDue";
pub const NEXT_INSTANT: &str = "nextInstant";
const OWN_NAMES: &[&str] =
    &[HAS_CHOSEN, MESSAGE_DUE, NEXT_INSTANT, "Choice", "chosen", "chosenPartner", "firing", "acted"];

/// Ports, inboxes, mailboxes, messages and clocks stand in three columns, left of the regions.
const PANEL_COLUMN: f64 = 2.0 * GAP;
const PANEL_WIDTH: f64 = 3.0 * PANEL_COLUMN;

struct Chart<'c, 'a> {
    context: &'c mut Context<'a>,
    model: &'a Model,
    instance: ComponentId,
    graph: &'c Graph<'a>,
    class: Class,
    names: Names,
    mail: mail::Mail,
    /// The symbol of each transition.
    symbols: Vec<Rect>,
    panel_rows: usize,
    /// The times at which something may become possible or due.
    instants: Vec<String>,
}

#[derive(Default)]
struct Names {
    variables: Variables,
    steps: Vec<String>,
    transitions: Vec<String>,
    /// For each transition, the variable that tells whether it lacks nothing but a partner.
    enabled: Vec<String>,
    /// For each clock, the variable that holds the time of its last reset.
    resets: FxHashMap<VariableId, String>,
    /// For a transition and a parameter of its trigger, the variable that holds the argument.
    received: FxHashMap<(usize, VariableId), String>,
    /// The variables that hold the arguments of raised messages, each with its parameter.
    sent: Vec<(String, VariableId)>,
    /// What is sampled or assigned. All else keeps its start value.
    changing: FxHashSet<Slot>,
}

pub fn class(context: &mut Context, instance: ComponentId) -> Class {
    let (model, graph) = (context.model, &context.graphs.remove(&instance).expect("each instance has one class"));
    let mut class = Class::new();
    let function = context.action_functions.claim(&format!("{}_actions", model.name(instance)));
    class.scope = class.scope.with(OWN_NAMES).with(&[&function]);
    let names = Names::new(model, instance, graph, &mut class);
    class.name_pins(context, instance, |scope, pin| scope.claim(&format!("{}_port", model.name(pin.port))));
    class.declarations.line("outer Runtime.Scheduler scheduler;");
    let (mail, symbols, instants) = Default::default();
    let mut chart = Chart { context, model, instance, graph, class, names, mail, symbols, panel_rows: 0, instants };

    chart.plan_mail();
    let fed = chart.context.wiring.pins(instance).iter().filter(|pin| !pin.outward);
    let sampled = fed.filter_map(|pin| Some(Slot::Variable(model[pin.port].signal()?.variable)));
    // Before the rest, since how a variable is declared and read depends on whether it is assigned.
    let (statements, uses) = chart.actions();
    let assigned = function::assigned(model, &uses);
    chart.names.changing = sampled.chain(assigned.iter().copied()).collect();

    chart.section("Variables", Chart::declare_variables);
    let ports = chart.section("Hybrid ports", |chart| chart.signals(&assigned));
    chart.section("Actions", |chart| chart.function(&function, statements, &uses, &assigned, &ports));
    let enabled = chart.names.transitions.iter().map(|name| chart.class.scope.claim(&format!("{name}_enabled")));
    chart.names.enabled = enabled.collect();
    chart.section("States and transitions", Chart::steps);
    chart.section("Messages", Chart::mail);
    chart.section("Clocks", Chart::clocks);
    chart.section("The best enabled transition", Chart::choice);
    chart.section("The next instant, and what must hold at rest", Chart::timing);
    chart.section("Tests of reals", |chart| {
        chart.context.printer.declare_watches(&mut chart.class.declarations, &mut chart.class.equations);
    });
    let Size { width, height } = chart.class.size;
    chart.class.size = Size { width: width.max(PANEL_WIDTH), height: height.max(chart.panel_rows as f64 * GAP) };
    chart.class
}

impl Chart<'_, '_> {
    /// Puts `title` above what `write` adds to the declarations and to the equations.
    fn section<T>(&mut self, title: &str, write: impl FnOnce(&mut Self) -> T) -> T {
        let [declarations, equations] = [&mut self.class.declarations, &mut self.class.equations].map(std::mem::take);
        let result = write(self);
        for (whole, before) in [(&mut self.class.declarations, declarations), (&mut self.class.equations, equations)] {
            let added = std::mem::replace(whole, before);
            if !added.is_empty() {
                whole.line(format_args!("// {title}"));
                whole.append(&added);
            }
        }
        result
    }

    fn declare_variables(&mut self) {
        self.names.variables.declare_parameters(&mut self.context.printer, &mut self.class);
        let (model, variables, printer) = (self.model, &self.names.variables, &mut self.context.printer);
        for &variable in &variables.all {
            if matches!(model[variable].kind, VariableKind::Constant(_) | VariableKind::Clock | VariableKind::Local(_))
            {
                continue;
            }
            let (prefix, rest) = match self.names.changing.contains(&Slot::Variable(variable)) {
                true => (discrete_prefix(model, model[variable].ty), variables.fixed_start(printer, variable)),
                false => ("", format!(" = {}", variables.start(printer, variable))),
            };
            variables.declare(printer, &mut self.class, variable, prefix, &rest);
        }
    }

    /// Takes `count` rows of the panel, and gives the first.
    fn take_rows(&mut self, count: usize) -> usize {
        self.panel_rows += count;
        self.panel_rows - count
    }
}

fn in_panel(column: usize, row: usize) -> Rect {
    in_column(column as f64 * PANEL_COLUMN, row)
}

impl Names {
    /// No name holds a position, so an edit renames nothing else. Names from the model come first.
    fn new(model: &Model, instance: ComponentId, graph: &Graph, class: &mut Class) -> Names {
        let prefixes = prefixes(model, instance);
        let mut names = Names::default();
        for variable in model.all_in::<VariableId>(instance) {
            if let Some(Item::Component(owner)) = model[variable].header.owner {
                names.variables.add(class, variable, &format!("{}{}", prefixes[&owner], model.name(variable)));
            }
        }
        let path = |step: usize| {
            let location = graph.steps[step].location;
            format!("{}{}", prefixes[&model.component_of(location)], model.name(location))
        };
        for step in 0..graph.steps.len() {
            names.steps.push(class.scope.claim(&(path(step) + if graph.is_state(step) { "" } else { "_during" })));
        }
        for transition in &graph.transitions {
            let wanted = match transition.edge.target {
                Some(target) => format!("{}_to_{}", path(transition.owner), model.name(target)),
                None => format!("{}_stays", path(transition.owner)),
            };
            names.transitions.push(class.scope.claim(&wanted));
        }
        for &clock in names.variables.all.iter().filter(|&&variable| model[variable].kind == VariableKind::Clock) {
            names.resets.insert(clock, class.scope.claim(&format!("{}_reset", names.variables.names[&clock])));
        }
        names
    }
}

/// For each automaton, what stands before the names in it: its own name, and its path if another has that name too.
fn prefixes(model: &Model, instance: ComponentId) -> FxHashMap<ComponentId, String> {
    const LONGEST: usize = 80;
    let automata = model.all_in::<ComponentId>(instance);
    let regions = automata.iter().filter_map(|&automaton| match model[automaton].header.owner {
        Some(Item::Location(state)) => Some((automaton, state)),
        _ => None,
    });
    let mut namesakes: FxHashMap<&str, usize> = FxHashMap::default();
    regions.clone().for_each(|(region, _)| *namesakes.entry(model.name(region)).or_default() += 1);

    let mut prefixes: FxHashMap<ComponentId, String> = automata.iter().map(|&it| (it, String::new())).collect();
    for (region, state) in regions {
        let (name, outer) = (model.name(region), model.component_of(state));
        let path = match (namesakes[name], model[outer].locations()) {
            (1, _) => format!("{name}_"),
            (_, [_]) => format!("{}{name}_", prefixes[&outer]),
            _ => format!("{}{}_{name}_", prefixes[&outer], model.name(state)),
        };
        // Of a deep path, the inner part says most.
        let mut kept = path.as_str();
        while let Some((_, inner)) = kept.split_once('_').filter(|_| kept.len() > LONGEST) {
            kept = inner;
        }
        prefixes.insert(region, kept.to_owned());
    }
    prefixes
}
