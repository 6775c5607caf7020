//! Seeded random systems of statecharts, in the notation of [`super::statechart`].
//!
//! Every action stirs a number into `log`, so a wrong order of actions shows in the trace. Times are multiples of
//! 100 ms, so much happens at once. A transition that does not lead to a later state waits for a clock, so time passes.

use fastrand::Rng;

/// A hub with a multi-port, and workers that it exchanges messages and a signal with.
pub fn random_statechart(seed: u64) -> String {
    let mut generator = Generator { rng: Rng::with_seed(seed), count: 0 };
    let mut text = "message job(int n), halt, done(int n), idle;\nstruct Pair { int a; int b; }\n".to_owned();
    text += "type Row = int[3];\n";
    let hub_port = if generator.chance(0.5) { Port::Schemas } else { Port::Subroles };
    text += &generator.component("Hub", hub_port);
    text += &generator.component("Worker", Port::Single);
    text += "structured Box { port link sends done, idle receives job, halt; in double level; worker: Worker;\n";
    text += "  connect link, worker.link; connect level, worker.level; }\nsystem Plant { hub: Hub;\n";
    for worker in 0..generator.rng.usize(1..=4) {
        let (ty, delay) = (generator.pick(&["Worker", "Worker", "Box"]), generator.bounds());
        let delay = generator.maybe(0.4, |_| format!(" delay {delay}"));
        text += &format!(
            "  w{worker}: {ty}; connect hub.link, w{worker}.link{delay}; connect hub.level, w{worker}.level;\n"
        );
    }
    text + "}\n"
}

#[derive(Clone, Copy, PartialEq)]
enum Port {
    Single,
    Schemas,
    Subroles,
}

/// What the transitions of a region can use.
#[derive(Clone, Copy)]
struct Scope {
    depth: usize,
    port: Option<Port>,
    /// Whether there is a `self`, and the channel `turn`.
    in_multi_port: bool,
}

impl Scope {
    /// That of the message that the port receives, which code away from a trigger can read too.
    fn argument(self) -> &'static str {
        self.port.map_or("y", |port| if port == Port::Single { "job->n" } else { "done->n" })
    }
}

/// A state or one of its points, with the position of the state in its region.
type End = (usize, String);

struct Generator {
    rng: Rng,
    count: usize,
}

impl Generator {
    fn chance(&mut self, probability: f64) -> bool {
        self.rng.f64() < probability
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())].clone()
    }

    fn maybe(&mut self, probability: f64, text: impl FnOnce(&mut Self) -> String) -> String {
        if self.chance(probability) { text(self) } else { String::new() }
    }

    fn name(&mut self, prefix: &str) -> String {
        self.count += 1;
        format!("{prefix}{}", self.count)
    }

    fn time(&mut self) -> String {
        format!("{} ms", 100 * self.rng.u32(1..=5))
    }

    fn bounds(&mut self) -> String {
        let lower = self.rng.u32(0..3);
        format!("{} ms .. {} ms", 100 * lower, 100 * (lower + self.rng.u32(0..3)))
    }

    fn component(&mut self, name: &str, port: Port) -> String {
        let ([sent, received], kind, signal) = match port {
            Port::Single => (["done, idle", "job, halt"], "port", "in"),
            _ => (["job, halt", "done, idle"], "multiport", "out"),
        };
        let received =
            if self.chance(0.5) { received.to_owned() } else { received.replace(", ", " buffer 1 receives ") };
        let (size, overflow) = (self.rng.u32(1..4), self.pick(&["", "oldest"]));
        let mut text =
            format!("component {name} {{\n{kind} link sends {sent} receives {received} buffer {size} {overflow};\n");
        text += &format!("{signal} double level every {};\n", self.time());
        text += "int log = 1; int x = 0; int y = 1; Row row; Pair pair; clock wall;\n";
        text += "int gap(int v) { return (v + x + 2 * y) % 5; }\n";
        text += "int bump(int v) { log := (log * 31 + v) % 10007; if (log % 3 == 0) { return 1; } x := (x + 1) % 5; return x; }\n";
        text += "state Main { channel go, pick[int];\n";
        let internal = Scope { depth: 0, port: None, in_multi_port: false };
        let mut regions: Vec<String> = (0..self.rng.usize(0..3)).map(|_| self.region("", internal, None)).collect();
        regions.push(self.port_region(port, internal));
        self.rng.shuffle(&mut regions);
        text + &regions.concat() + "}}\n"
    }

    fn port_region(&mut self, port: Port, internal: Scope) -> String {
        if port != Port::Subroles {
            return self.region(" for link", Scope { port: Some(port), ..internal }, None);
        }
        let inside = Scope { depth: 1, port: None, in_multi_port: true };
        let mut regions = [
            self.region(" coordinator", inside, None),
            self.region(" subrole", Scope { port: Some(port), ..inside }, None),
        ];
        self.rng.shuffle(&mut regions);
        format!("region team for link {{ state Leading {{ channel turn[link];\n{}}} }}\n", regions.concat())
    }

    /// `points` are the entry point and the exit points of the region's state.
    fn region(&mut self, binding: &str, scope: Scope, points: Option<(Option<&str>, &[String])>) -> String {
        let (name, clock) = (self.name("r"), self.name("c"));
        let mut text = format!("region {name}{binding} {{ clock {clock};\n");
        if scope.port == Some(Port::Schemas) && scope.depth == 0 {
            text += "each int seen = 0;\n";
        }
        let (mut sources, mut targets) = (Vec::new(), Vec::new());
        for position in 0..self.rng.usize(1..=3) {
            text += &self.state(scope, &clock, position, &mut sources, &mut targets);
        }
        if let Some((entry, exits)) = points {
            if let Some(entry) = entry.filter(|_| self.chance(0.8)) {
                text += &format!("{entry} -> {}{};\n", self.pick(&targets).1, self.effects(scope, &clock, false));
            }
            for exit in exits {
                let source = self.pick(&sources);
                text += &self.transition(scope, &clock, &source, &(usize::MAX, exit.clone()));
            }
        }
        let extra: Vec<End> = (0..self.rng.usize(0..3)).map(|_| self.pick(&sources)).collect();
        for source in sources.iter().chain(&extra) {
            let target = self.pick(&targets);
            text += &self.transition(scope, &clock, source, &target);
        }
        text + "}\n"
    }

    fn state(
        &mut self,
        scope: Scope,
        clock: &str,
        position: usize,
        sources: &mut Vec<End>,
        targets: &mut Vec<End>,
    ) -> String {
        let name = self.name("S");
        sources.push((position, name.clone()));
        targets.push((position, name.clone()));
        let mut body = String::new();
        for event in ["entry", "exit"] {
            body += &self.maybe(0.4, |it| {
                let action = it.action(true).replace("ARGUMENT", scope.argument());
                format!("{event} {action}{}; ", it.maybe(0.3, |_| format!(" reset {clock}")))
            });
        }
        body += &self.maybe(0.15, |it| format!("do every {} {} ", it.time(), it.action(false)));
        body += &self.maybe(0.01, |it| format!("invariant {clock} {} 1 s; ", it.pick(&["<", "<="])));
        if scope.depth < 2 && self.chance(0.3) {
            let entry = self.chance(0.6).then(|| self.name("In"));
            let exits: Vec<String> = (0..self.pick(&[0, 1, 1, 2])).map(|_| self.name("Out")).collect();
            for point in entry.iter() {
                body += &format!("entry point {point}; ");
                targets.push((position, format!("{name}.{point}")));
            }
            for point in &exits {
                body += &format!("exit point {point}; ");
                sources.push((position, format!("{name}.{point}")));
            }
            for _ in 0..self.rng.usize(1..=2) {
                body += &self.region("", Scope { depth: scope.depth + 1, ..scope }, Some((entry.as_deref(), &exits)));
            }
        }
        format!("state {name} {{ {body}}}\n")
    }

    fn transition(&mut self, scope: Scope, clock: &str, source: &End, target: &End) -> String {
        let mut text = format!("{} -> {}", source.1, target.1);
        let trigger = scope.port.filter(|_| self.chance(0.35)).map(|port| self.trigger(port));
        text += trigger.as_deref().unwrap_or("");
        text += &self.maybe(0.25, |it| format!(" if {}", it.condition()));
        let goes_back = target.0 <= source.0;
        if goes_back {
            text += &format!(" when {clock} {} {}", self.pick(&[">=", ">=", ">=", "=="]), self.time());
        } else {
            text += &self.maybe(0.4, |it| {
                format!(" when {clock} {} {}", it.pick(&[">=", ">", "<=", "<", "==", "!="]), it.time())
            });
        }
        text += &self.maybe(0.35, |it| it.synchronisation(scope, trigger.is_some()));
        text += &self.effects(scope, clock, goes_back).replace("ARGUMENT", scope.argument());
        text += &self.maybe(0.12, |it| format!(" deadline {}{}", it.maybe(0.3, |_| format!("{clock}: ")), it.bounds()));
        text + &self.maybe(0.15, |_| " lazy".to_owned()) + ";\n"
    }

    fn trigger(&mut self, port: Port) -> String {
        let has_argument = self.chance(0.7);
        let message = [["idle", "done"], ["halt", "job"]][usize::from(port == Port::Single)][usize::from(has_argument)];
        let mut text = format!(" on {message}");
        if port == Port::Schemas {
            let mut options = self.schema_options();
            let kind = self.pick(&["single", "multi"]);
            let failure = |it: &mut Self| format!("else {}", it.action(has_argument).replace("ARGUMENT", "done->n"));
            options += &self.maybe(f64::from(kind == "multi") * 0.6, failure);
            text += &format!(" {kind}({options})");
        }
        text
    }

    fn schema_options(&mut self) -> String {
        let conditions = ["seen % 2 == 0", "self != first", "x < 3", "self->next != null"];
        let condition = self.maybe(0.5, |it| format!("if {}, ", it.pick(&conditions)));
        let value = self.pick(&["seen", "seen", "seen + seen++", "seen + (self == first)"]);
        condition + &self.maybe(0.7, |it| format!("do {{ {} seen := (seen + 1) % 5; }}, ", it.stir(value)))
    }

    fn synchronisation(&mut self, scope: Scope, has_trigger: bool) -> String {
        let direction = if has_trigger { "!" } else { self.pick(&["!", "?"]) };
        let own = if scope.port.is_some() { ["self", "self", "self->next"] } else { ["first", "last", "first->next"] };
        let channel = match self.rng.u32(0..if scope.in_multi_port { 5 } else { 3 }) {
            0 | 1 => "go".to_owned(),
            2 => format!("pick[{}]", self.pick(&["0", "1", "x % 2"])),
            _ => format!("turn[{}]", self.pick(&own)),
        };
        format!(" sync {channel}{direction}")
    }

    /// `ARGUMENT` stands for [`Scope::argument`].
    fn effects(&mut self, scope: Scope, clock: &str, resets: bool) -> String {
        let mut text = self.maybe(0.8, |it| format!(" do {}", it.action(resets)));
        text += &self.maybe(if resets { 1.0 } else { 0.3 }, |_| format!(" reset {clock}"));
        let Some(port) = scope.port.filter(|_| self.chance(0.6)) else { return text };
        let [with_argument, without] = if port == Port::Single { ["done", "idle"] } else { ["job", "halt"] };
        let argument = if resets { self.pick(&["x", "log % 7", "ARGUMENT"]) } else { "x" };
        text += &format!(
            " raise {}",
            if self.chance(0.75) { format!("{with_argument}({argument})") } else { without.to_owned() }
        );
        if port == Port::Schemas {
            text += &self.sending_schema();
        }
        text
    }

    fn sending_schema(&mut self) -> String {
        let kind = self.pick(&["multicast", "unicast", "iterate", "balance"]);
        let mut options = self.schema_options() + &self.maybe(0.25, |it| format!("retry {}, ", it.time()));
        if kind == "iterate" {
            options += &self.maybe(0.5, |it| format!("delay {}, ", it.time()));
            options += &self.maybe(0.4, |it| format!("until {}, ", it.condition()));
            options += &self.maybe(0.4, |_| "backwards".to_owned());
        } else if kind == "balance" {
            options += &self.maybe(0.6, |it| format!("response done, then {{ {} }}, ", it.stir("done->n")));
            options += &self.maybe(0.6, |it| format!("within {}", it.time()));
        }
        format!(" {kind}({options})")
    }

    fn condition(&mut self) -> String {
        let conditions = ["x < 3", "y != 2", "log % 2 == 0", "gap(1) > 1", "level < 2.5", "row[x % 3] < 3 || y == 0"];
        self.pick(&conditions).to_owned()
    }

    /// Often through a local, whose initial value each pass must treat like the rest of the action.
    fn stir(&mut self, value: &str) -> String {
        let local = self.name("k");
        let declaration = self.maybe(0.4, |_| format!("int {local} = {value}; "));
        let value = if declaration.is_empty() { value } else { &local };
        format!("{declaration}log := (log * 31 + {value} + {}) % 10007;", self.count)
    }

    fn action(&mut self, has_argument: bool) -> String {
        let first = self.stir(if has_argument { "ARGUMENT" } else { "x" });
        let others: Vec<String> = (0..self.rng.usize(0..3)).map(|_| self.statement()).collect();
        format!("{{ {first} {} }}", others.join(" "))
    }

    fn statement(&mut self) -> String {
        let local = self.name("i");
        match self.rng.u32(0..12) {
            0 => "x := (x + y) % 5;".to_owned(),
            1 => "y := (y + 1) % 4;".to_owned(),
            2 => "row[y % 3] := x; row[x % 3] := row[bump(1) % 3];".to_owned(),
            3 => "pair.a := (pair.b + x) % 9; pair.b := y;".to_owned(),
            4 => format!("if ({}) {{ y := x; }} else {{ x := y; }}", self.condition()),
            5 => format!("int {local} = x; x := y; y := {local};"),
            6 => format!("int {local} = 0; while ({local} < 3) {{ y := (y + row[{local}]) % 4; {local}++; }}"),
            7 => "y := (x + bump(y) + x) % 4;".to_owned(),
            8 => "if (x > 1 && bump(2) > 1) { y := gap(y); }".to_owned(),
            9 => "y := choice(1, 3);".to_owned(),
            10 => "y := (gap(1) + y++ + y) % 4;".to_owned(),
            _ => "level := x;".to_owned(),
        }
    }
}
