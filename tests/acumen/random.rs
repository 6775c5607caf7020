//! Seeded random nests of conditionals give the same trace before and after extraction.

use super::*;

const INITIALLY: &str = "t = 0, t' = 1, x = 1, x' = 0, y = 0.5, y' = 0, y'' = 0, \
    level = 0, held = 1, out = 0, k = 1, n = 0, m = \"a\", on = false";

/// What a conditional may decide. Each is left to one conditional of a sequence, so there are no conflicts.
#[derive(Clone, Copy)]
enum Duty {
    SlopeOfX,
    OrderOfY,
    Held,
    Output,
    Mode,
    Flag,
    Tick,
    Gain,
    Reset,
}

struct Generator(fastrand::Rng);

impl Generator {
    fn pick(&mut self, options: &[&str]) -> String {
        options[self.0.usize(..options.len())].to_owned()
    }

    fn guard(&mut self, depth: u32) -> String {
        let bound = self.pick(&["-1", "0", "0.25", "0.5", "1", "1.5", "0.3"]);
        let side =
            self.pick(&["t", "t", "x", "y", "y'", "x'", "level", "held", "k", "x + y", "2 * x - t", "sin(3 * t)"]);
        match self.0.u32(..if depth == 0 { 6 } else { 9 }) {
            0 => self.pick(&[
                "m == \"a\"",
                "m <> \"b\"",
                "m == \"c\"",
                "on",
                "n % 2 == 0",
                "x == 1",
                "held == 2",
                "k == 1.0",
            ]),
            1..6 => format!("{side} {} {bound}", self.pick(&["<", "<=", ">", ">="])),
            6 => format!("not({})", self.guard(depth - 1)),
            _ => format!("({} {} {})", self.guard(depth - 1), self.pick(&["&&", "||"]), self.guard(depth - 1)),
        }
    }

    fn action(&mut self, duty: Duty) -> String {
        self.pick(match duty {
            Duty::SlopeOfX => &["x' = 1", "x' = -1", "x' = k - x", "x' = held", "x' = -y"],
            Duty::OrderOfY => &["y'' = 1", "y'' = -2 * y", "y'' = -1", "y' = 0.5", "y' = k", "y = t"],
            Duty::Held => &["", "held = 2", "held = x", "held = level + n", "held+ = 0.5"],
            Duty::Output => &["out = 1", "out = x * y", "out = held + k", "out = x'"],
            Duty::Mode => &["", "", "m+ = \"a\"", "m+ = \"b\"", "m+ = \"c\""],
            Duty::Flag => &["", "on+ = true", "on+ = false", "on+ = t > 0.5"],
            Duty::Tick => &["", "if t >= 0.75 then t+ = 0, n+ = n + 1 noelse", "if t > 1 then t+ = t - 1 noelse"],
            Duty::Gain => &["", "k+ = -1", "k+ = 2", "k+ = 1.0", "k+ = x"],
            Duty::Reset => &["", "if x > 1.5 then x+ = 1 noelse", "if x < 0 then x+ = -x noelse", "claim x < 1"],
        })
    }

    fn sequence(&mut self, duties: &[Duty], depth: u32) -> String {
        let mut parts = [Vec::new(), Vec::new(), Vec::new()];
        duties.iter().for_each(|&duty| parts[self.0.usize(..if depth == 0 { 1 } else { 3 })].push(duty));
        let mut actions: Vec<String> = parts[0].iter().map(|&duty| self.action(duty)).collect();
        actions.extend(parts[1..].iter().filter(|part| !part.is_empty()).map(|part| self.conditional(part, depth - 1)));
        actions.retain(|action| !action.is_empty());
        self.0.shuffle(&mut actions);
        actions.join(",\n")
    }

    fn conditional(&mut self, duties: &[Duty], depth: u32) -> String {
        let [a, b, c] = [(); 3].map(|()| self.sequence(duties, depth));
        let [first, second] = [(); 2].map(|()| self.guard(1));
        match self.0.u32(..5) {
            0 => format!("match m with [\n\"a\" -> {a}\n| \"b\" -> {b}\n| \"c\" -> {c} ]"),
            1 => format!("if {first} then\n{a}\nelseif {second} then\n{b}\nelse (\n{c})"),
            2 => format!("if {first} then\n{a}\nnoelse,\nif not({first}) then\n{b}\nnoelse"),
            _ => format!("if {first} then\n{a}\nelse (\n{b})"),
        }
    }
}

fn random_model(seed: u64) -> String {
    use Duty::*;
    let nest = Generator(fastrand::Rng::with_seed(seed))
        .sequence(&[SlopeOfX, OrderOfY, Held, Output, Mode, Flag, Tick, Gain, Reset], 2);
    model(INITIALLY, &format!("t' = 1, level = x - y, simulator.timeStep+ = 0.125, simulator.endTime+ = 4,\n{nest}"))
}

/// The first and the last row of each instant after the start.
fn instants(trace: &Trace, name: &str) -> Vec<(f64, f64)> {
    let rows: Vec<(f64, f64)> = trace.column("time").into_iter().zip(trace.column(name)).collect();
    rows.chunk_by(|a, b| a.0 == b.0).map(|rows| (rows[0].1, rows[rows.len() - 1].1)).skip(1).collect()
}

/// False if the model itself has no complete run, since its discrete steps go on for ever.
fn compare(seed: u64) -> bool {
    let source = random_model(seed);
    let sandbox = Sandbox::with("m.acm", &source);
    let before = sandbox.run("simulate m.acm");
    if before.code != 0 {
        assert!(before.stderr.contains("no time passes"), "seed {seed}:\n{source}\n{}", before.stderr);
        return false;
    }
    for command in ["transform m.acm -t extract-ha -o out.acm", "convert m.acm --to cif -o out.cif", "check out.cif"] {
        let run = sandbox.run(command);
        assert_eq!(run.code, 0, "seed {seed}:\n{source}\n{}", run.stderr);
    }
    let (before, after) = (Trace::of(before), Trace::of(sandbox.run("simulate out.acm")));
    // These have no column if nothing writes them, or if they become part of the mode.
    let optional = ["y'", "held", "k", "n"]
        .into_iter()
        .filter(|name| after.0.lines().take(1).any(|it| it.split(',').any(|it| it == *name)));
    for name in ["t", "x", "y", "level", "out"].into_iter().chain(optional) {
        assert_eq!(instants(&before, name), instants(&after, name), "`{name}` with seed {seed}:\n{source}");
    }
    let verified = sandbox.run("convert m.acm --to cif --verify");
    assert!(
        verified.code == 0 && verified.stderr.contains("from time 0 to 4;"),
        "seed {seed}:\n{source}\n{}",
        verified.stderr
    );
    true
}

/// `RANDOM_SEEDS=100..2000` tries others.
#[test]
fn random_nests_keep_their_trace() {
    let seeds = std::env::var("RANDOM_SEEDS").unwrap_or("0..40".to_owned());
    let (first, end) = seeds.split_once("..").unwrap();
    let seeds: Vec<u64> = (first.parse().unwrap()..end.parse().unwrap()).collect();
    let compared = seeds.iter().filter(|&&seed| compare(seed)).count();
    assert!(2 * compared >= seeds.len(), "only {compared} models ran");
}
