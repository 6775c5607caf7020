//! Runs a statechart model as read, after each pass, and as CIF text that is read back, and compares the runs.

use std::collections::HashMap;

use ir::{Construct, EventId, Item, Model, Role, Timing};
use passes::{Context, Pipeline};
use simulate::Verdict;
use source::{Diagnostics, Sources};

use crate::support::sandbox::Sandbox;

/// What Modelica output refuses last. The passes that remove these add those that they need.
pub const FOR_MODELICA: &[Construct] = &[
    Construct::Structures,
    Construct::Jumps,
    Construct::DeadStores,
    Construct::UnboundedLoops,
    Construct::ClockTests,
    Construct::TopConstants,
];

/// Panics at the first difference. Returns what the comparison with the CIF text says that it covered.
pub fn assert_agreement(xmi: &str, flows: Option<&str>, timing: Timing) -> String {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let source = read(&mut sources, xmi, flows);
    let settings = simulate::Options { until: Some(3.0), step: Some(0.125), timing, ..Default::default() };
    let compare = |stage: &str, lowered: &Model| match simulate::compare(&source, lowered, &settings) {
        Verdict::Agree(notes) => covering_every_column(notes.iter().map(|note| note.message.as_str()).collect()),
        Verdict::Differ(error) => panic!("after {stage}: {}", error.message),
    };

    let options = passes::Options { timing, ..Default::default() };
    let mut lower = |mut model: Model, refused: &[Construct]| {
        let mut observer = |pass: &str, model: &Model| drop(compare(pass, model));
        let context = Context { options: &options, diagnostics: &mut diagnostics, observer: Some(&mut observer) };
        let outcome = Pipeline::new(context).remove(refused, "the test", &mut model);
        outcome.unwrap_or_else(|_| panic!("{:?}", diagnostics.as_slice()));
        model
    };
    let to_cif = passes::find("statechart-to-cif").unwrap();
    let shared = lower(source.clone(), to_cif.refuses);
    lower(shared.clone(), FOR_MODELICA);
    let lowered = lower(shared, emit_cif::REFUSES);

    let mut text = read_back(&mut sources, &lowered);
    reverse_choices(&mut text);
    compare("reading the text back and reversing its order", &text)
}

/// `model` without what is `refused`.
pub fn lowered(model: &Model, refused: &[Construct]) -> Model {
    let (mut model, mut diagnostics) = (model.clone(), Diagnostics::default());
    let context = Context { options: &Default::default(), diagnostics: &mut diagnostics, observer: None };
    let outcome = Pipeline::new(context).remove(refused, "the test", &mut model);
    outcome.unwrap_or_else(|_| panic!("{:?}", diagnostics.as_slice()));
    model
}

/// What `--verify` says last.
pub fn verdict(before: &Model, after: &Model) -> String {
    let settings = simulate::Options { until: Some(3.0), step: Some(0.125), ..Default::default() };
    match simulate::compare(before, after, &settings) {
        Verdict::Agree(mut notes) => notes.pop().unwrap().message,
        Verdict::Differ(error) => error.message,
    }
}

/// Checks all lowered forms against the source, and returns the last values of `columns` in the source.
pub fn last_values(model: &str, flows: &str, columns: &str) -> String {
    assert_agreement(model, Some(flows), Timing::Earliest);
    let sandbox = Sandbox::with("m.muml", model);
    sandbox.write("m.flow", flows);
    let trace = sandbox.run(&format!("simulate m.muml --flows m.flow --until 3 --select {columns}")).output();
    trace.lines().last().unwrap().split_once(',').unwrap().1.to_owned()
}

pub fn read(sources: &mut Sources, xmi: &str, flows: Option<&str>) -> Model {
    let (file, mut diagnostics) = (sources.add_text("m.muml", xmi), Diagnostics::default());
    let model = read_xmi::read(sources, file, &mut diagnostics).and_then(|mut model| {
        let children = &model[model.root].children;
        model.configuration = children.iter().copied().find(|&id| model[id].role == Role::Configuration);
        if let Some(file) = flows.map(|flows| sources.add_text("m.flow", flows)) {
            read_flows::apply(sources, file, &mut model, &mut diagnostics)?;
        }
        Ok(model)
    });
    model.unwrap_or_else(|_| panic!("{:?}", diagnostics.as_slice()))
}

/// The last note reads "verified: 12 of 12 columns ...".
fn covering_every_column(notes: Vec<&str>) -> String {
    let words: Vec<&str> = notes.last().unwrap().split(' ').collect();
    assert!(words[0] == "verified:" && words[1] == words[3], "{notes:?}");
    notes.join("\n")
}

/// The model that the text of `lowered` gives, with the same columns.
fn read_back(sources: &mut Sources, lowered: &Model) -> Model {
    let text = emit_cif::print_with_comments(lowered, sources);
    let (file, mut diagnostics) = (sources.add_text("m.cif", text.clone()), Diagnostics::default());
    let model = read_cif::read(sources, file, &mut diagnostics);
    let mut model = model.unwrap_or_else(|_| panic!("{:?}\n{text}", diagnostics.as_slice()));

    let traced = lowered.items_in(lowered.root).into_iter().filter_map(|id| Some((id, *lowered.trace_names.get(&id)?)));
    let columns: HashMap<String, &str> =
        traced.map(|(id, name)| (lowered.qualified_name(id), &lowered[name])).collect();
    for item in model.items_in(model.root) {
        if let Some(column) = columns.get(&model.qualified_name(item)).map(|column| model.intern(column)) {
            model.trace_names.insert(item, column);
        }
    }
    model
}

/// Makes a simulator meet the edges, and the events of each automaton, in another order. Only guards can then keep priorities.
fn reverse_choices(model: &mut Model) {
    for (rank, event) in model.all::<EventId>().into_iter().rev().enumerate() {
        model[event].header.name = model.intern(&format!("event{rank:06}"));
    }
    for item in model.items_in(model.root) {
        match item {
            Item::Location(location) => model[location].edges.reverse(),
            Item::Component(component) => model[component].children.reverse(),
            _ => {}
        }
    }
}
