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
    graph: &'a Graph<'a>,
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
    /// For each clock, the variable that holds the time of its last reset.
    resets: FxHashMap<VariableId, String>,
    /// For a transition and a parameter of its trigger, the variable that holds the argument.
    received: FxHashMap<(usize, VariableId), String>,
    /// The variables that hold the arguments of raised messages, each with its parameter.
    sent: Vec<(String, VariableId)>,
    /// The variables of the in-ports that are connected.
    sampled: FxHashSet<Slot>,
    /// What is sampled or assigned. All else keeps its start value.
    changing: FxHashSet<Slot>,
}

pub fn class(context: &mut Context, instance: ComponentId) -> Class {
    let (model, graph) = (context.model, &context.graphs[&instance]);
    let mut class = Class::new();
    let function = context.action_functions.claim(&format!("{}_actions", model.name(instance)));
    class.scope = class.scope.with(OWN_NAMES).with(&[&function]);
    let names = Names::new(model, instance, graph, &mut class);
    class.name_pins(context, instance, |scope, pin| scope.claim(&format!("{}_port", model.name(pin.port))));
    class.declarations.line("outer Runtime.Scheduler scheduler;");
    let (mail, symbols, instants) = Default::default();
    let mut chart = Chart { context, model, instance, graph, class, names, mail, symbols, panel_rows: 0, instants };

    chart.names.variables.declare_parameters(&mut chart.context.printer, &mut chart.class);
    chart.plan_mail();
    let fed = chart.context.wiring.pins(instance).iter().filter(|pin| !pin.outward);
    chart.names.sampled = fed.filter_map(|pin| Some(Slot::Variable(model[pin.port].signal()?.variable))).collect();
    chart.names.changing.clone_from(&chart.names.sampled);
    // Before the rest, since how a variable is declared and read depends on whether it is assigned.
    let (statements, uses) = chart.actions();
    let acted = chart.function(&function, statements, &uses);
    chart.declare_variables();
    chart.signals(&acted);
    chart.steps();
    chart.mail();
    chart.clocks();
    chart.choice();
    chart.timing();
    let Size { width, height } = chart.class.size;
    chart.class.size = Size { width: width.max(PANEL_WIDTH), height: height.max(chart.panel_rows as f64 * GAP) };
    chart.class
}

impl Chart<'_, '_> {
    fn declare_variables(&mut self) {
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
    /// A name is the path from the statechart, so it depends on nothing else. Names from the model come first.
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

/// For each automaton, what stands before the names in it. The only state of a statechart adds nothing.
fn prefixes(model: &Model, instance: ComponentId) -> FxHashMap<ComponentId, String> {
    const LONGEST: usize = 80;
    let mut prefixes: FxHashMap<ComponentId, String> = FxHashMap::default();
    for automaton in model.all_in::<ComponentId>(instance) {
        let mut prefix = String::new();
        if let Some(Item::Location(state)) = model[automaton].header.owner {
            let outer = model.component_of(state);
            if model.component_of(outer) != instance || model[outer].locations().len() > 1 {
                prefix = format!("{}{}_", prefixes[&outer], model.name(state));
            }
            prefix = format!("{prefix}{}_", model.name(automaton));
        }
        // Of a deep path, the inner part says most.
        let kept = prefix.char_indices().rev().nth(LONGEST).map_or(0, |(start, _)| start);
        prefixes.insert(automaton, prefix.split_off(kept));
    }
    prefixes
}
