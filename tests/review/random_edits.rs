//! Random edits of random models are each reported once, and writing a model in another way is not reported.

use fastrand::Rng;
use hybridge::Model;

use crate::support::statechart::xmi;

/// Edges refer to variables and states by position, so that a rename is one assignment.
#[derive(Clone)]
struct Automaton {
    name: String,
    variables: Vec<(String, u32)>,
    states: Vec<String>,
    edges: Vec<Edge>,
}

#[derive(Clone)]
struct Edge {
    ends: [usize; 2],
    /// A variable and a number each.
    guard: (usize, u32),
    update: (usize, u32),
    priority: u32,
}

/// Numbers are never used twice, so that no two edits can be taken for each other.
struct Maker(Rng, u32);

impl Maker {
    fn number(&mut self) -> u32 {
        self.1 += 1;
        self.1
    }

    fn edge(&mut self, variables: usize, states: usize) -> Edge {
        let ends = [0; 2].map(|_| self.0.usize(..states));
        let [guard, update] = [0; 2].map(|_| (self.0.usize(..variables), self.number()));
        Edge { ends, guard, update, priority: self.number() }
    }

    fn automaton(&mut self) -> Automaton {
        let variables: Vec<_> = (0..self.0.usize(1..4)).map(|at| (format!("v{at}"), self.number())).collect();
        let states: Vec<_> = (0..self.0.usize(2..6)).map(|at| format!("S{at}")).collect();
        let edges = (0..self.0.usize(2..10)).map(|_| self.edge(variables.len(), states.len())).collect();
        Automaton { name: format!("A{}", self.number()), variables, states, edges }
    }

    /// Returns the kind of change to expect.
    fn edit(&mut self, automaton: &mut Automaton, is_chart: bool) -> &'static str {
        let Automaton { name, variables, states, edges } = automaton;
        let [variable, state, edge] = [variables.len(), states.len(), edges.len()].map(|count| self.0.usize(..count));
        let (number, kind) = (self.number(), self.0.usize(..if is_chart { 12 } else { 11 }));
        match kind {
            0 => *name = format!("B{number}"),
            1 => variables[variable].0 = format!("w{number}"),
            2 => states[state] = format!("T{number}"),
            3 => variables.push((format!("w{number}"), number)),
            4 => states.push(format!("T{number}")),
            5 => edges.push(self.edge(variables.len(), states.len())),
            6 => _ = edges.remove(edge),
            7 => variables[variable].1 = number,
            8 => edges[edge].guard.1 = number,
            9 => edges[edge].update.1 = number,
            10 => edges[edge].ends[number as usize % 2] = (edges[edge].ends[number as usize % 2] + 1) % states.len(),
            _ => edges[edge].priority = number,
        }
        match kind {
            0..=2 => "renamed",
            3..=5 => "added",
            6 => "removed",
            _ => "changed",
        }
    }

    fn shuffled(&mut self, parts: impl Iterator<Item = String>) -> String {
        let mut parts: Vec<String> = parts.collect();
        self.0.shuffle(&mut parts);
        parts.join(["\n", " ", "\n// A comment.\n\t"][self.0.usize(..3)])
    }

    fn cif(&mut self, Automaton { name, variables, states, edges }: &Automaton) -> String {
        let edge = |Edge { ends, guard, update, .. }: &Edge| {
            let (tested, assigned) = (&variables[guard.0].0, &variables[update.0].0);
            format!("edge when {tested} < {} do {assigned} := {} goto {};", guard.1, update.1, states[ends[1]])
        };
        let location = |(at, state)| {
            let edges = self.shuffled(edges.iter().filter(|edge| edge.ends[0] == at).map(edge));
            format!("location {state}: {} {edges}", if at == 0 { "initial;" } else { "marked;" })
        };
        let locations: Vec<String> = states.iter().enumerate().map(location).collect();
        let declarations = self.shuffled(variables.iter().map(|(name, value)| format!("disc int {name} = {value};")));
        format!("automaton {name}: {declarations} {} end", self.shuffled(locations.into_iter()))
    }

    fn region(&mut self, Automaton { name, variables, states, edges }: &Automaton, priority: usize) -> String {
        let transitions = edges.iter().map(|Edge { ends, guard, update, priority }| {
            let ([from, to], tested, assigned) =
                (ends.map(|end| &states[end]), &variables[guard.0].0, &variables[update.0].0);
            format!(
                "{from} -> {to} if {tested} < {} do {{ {assigned} := {}; }} priority {priority};",
                guard.1, update.1
            )
        });
        let declarations = variables.iter().map(|(name, value)| format!("int {name} = {value};"));
        let states =
            states.iter().enumerate().map(|(at, it)| format!("{} state {it};", if at == 0 { "initial" } else { "" }));
        format!(
            "region {name} priority {priority} {{ {} }}",
            self.shuffled(transitions.chain(declarations).chain(states))
        )
    }

    fn model(&mut self, automata: &[Automaton], is_chart: bool) -> Model {
        let part = |(at, automaton)| if is_chart { self.region(automaton, at + 1) } else { self.cif(automaton) };
        let parts: Vec<String> = automata.iter().enumerate().map(part).collect();
        let text = self.shuffled(parts.into_iter());
        let ids = format!("_{}.", self.number());
        let text = if is_chart {
            xmi(&format!("component C {{ state M {{ {text}\n}} }}")).replace("C.M.", &ids)
        } else {
            text
        };
        Model::parse("model", &text).unwrap_or_else(|error| panic!("{error}"))
    }
}

fn check_edits(is_chart: bool) {
    for seed in 0..150 {
        let mut maker = Maker(Rng::with_seed(seed), 0);
        let mut automata: Vec<Automaton> = (0..4).map(|_| maker.automaton()).collect();
        let old = maker.model(&automata, is_chart);
        let mut expected: Vec<_> =
            automata.iter_mut().take(seed as usize % 5).map(|it| maker.edit(it, is_chart)).collect();
        let diff = old.diff(&maker.model(&automata, is_chart));
        let json: serde_json::Value = serde_json::from_str(&diff.to_json()).unwrap();
        let mut reported: Vec<_> =
            json["changes"].as_array().unwrap().iter().map(|it| it["change"].as_str().unwrap()).collect();
        [&mut expected, &mut reported].into_iter().for_each(|kinds| kinds.sort_unstable());
        assert_eq!(reported, expected, "seed {seed}:\n{diff}");
    }
}

#[test]
fn in_cif() {
    check_edits(false);
}

#[test]
fn in_statecharts() {
    check_edits(true);
}
