//! A driver starts an event in each of its turns, and a follower takes part in the events of one driver.

use super::Writer;
use super::expressions::Kind;

const TURN: f64 = 0.5;

/// Where a driver is, which declares the events `c_go` and `u_stop` and the channel `data`.
pub struct Events(Vec<String>);

impl Writer<'_> {
    pub(super) fn driver(&mut self, number: usize, count: usize) -> Events {
        let (start, name) = (TURN * (number + 1) as f64, format!("d{number}"));
        let is_instance = self.options.definitions && self.rng.bool();
        if is_instance {
            self.open_definition(&format!("plant def D{number}(alg real start):"), &name);
        } else {
            self.sometimes(0.3, "@doc(\"It drives.\")");
            self.open(&format!("plant {name}:"), &name);
            self.line(&format!("alg real start = {start:?};"));
        }
        let events = Events(self.components());
        self.line("controllable c_go;");
        self.line("uncontrollable u_stop;");
        self.line("event int data;");
        self.line("disc real next = start;");
        let locations = self.variables();
        if self.rng.bool() {
            let predicate = self.expr(Kind::Bool, 2);
            self.line(&format!("requirement invariant c_go needs {predicate};"));
        }
        let later = format!("next := next + {:?}", TURN * count as f64);
        for location in 0..locations {
            self.open_location(location, locations);
            let (choice, other) = (self.expr(Kind::Bool, 2), self.expr(Kind::Bool, 1));
            let event =
                if self.rng.bool() { "u_stop".to_owned() } else { format!("data!({}) mod 5", self.expr(Kind::Int, 1)) };
            let opposite = format!("not({choice})");
            for (event, guard) in [("c_go", format!("{choice}, {other}")), ("c_go", choice), (&event, opposite)] {
                let (updates, target) = (self.updates(), self.target(locations));
                self.line(&format!(
                    "edge {event} when time >= next, time < next + 0.25, {guard}\ndo {later}, {updates}{target};"
                ));
            }
            let (tau, now) = (["", "tau "][self.rng.usize(..2)], ["", " now"][self.rng.usize(..2)]);
            self.line(&format!("edge {tau}when time >= next + 0.25{now} do {later};"));
            self.scope.pop();
        }
        self.close_automaton(is_instance.then(|| format!("{name}: D{number}({start:?});")));
        events
    }

    pub(super) fn follower(&mut self, number: usize, Events(driver): &Events) {
        let name = format!("f{number}");
        let argument = self.path(driver, "c_go");
        let is_instance = self.options.definitions && self.rng.bool();
        let go = if is_instance {
            self.open_definition(&format!("automaton def F{number}(controllable go):"), &name);
            "go".to_owned()
        } else {
            let kind = ["automaton", "supervisor"][self.rng.usize(..2)];
            self.open(&format!("{kind} {name}:"), &name);
            self.path(driver, "c_go")
        };
        let monitors = [String::new(), "monitor;".to_owned(), format!("monitor {go};")];
        self.rng.choice(&monitors).filter(|it| !it.is_empty()).into_iter().for_each(|it| self.line(it));
        let locations = self.variables();
        for location in 0..locations {
            self.open_location(location, locations);
            let (guard, updates, target) = (self.expr(Kind::Bool, 2), self.updates(), self.target(locations));
            self.line(&format!("edge {go} when {guard} do {updates}{target};"));
            let (data, target) = (self.path(driver, "data"), self.target(locations));
            self.sometimes(0.8, &format!("edge {data}? do k := abs(? + k) mod 5{target};"));
            let (stop, predicate) = (self.path(driver, "u_stop"), self.expr(Kind::Bool, 1));
            self.sometimes(0.3, &format!("invariant {predicate} disables {stop};"));
            self.scope.pop();
        }
        self.close_automaton(is_instance.then(|| format!("{name}: F{number}({argument});")));
    }

    /// Its members are seen from outside under the name of its one instance.
    fn open_definition(&mut self, head: &str, instance: &str) {
        self.in_definition = true;
        self.open(head, instance);
    }

    fn close_automaton(&mut self, instance: Option<String>) {
        let scope = self.components();
        let late = [("a", Kind::Int), ("level", Kind::Real)];
        self.symbols.extend(late.map(|(name, kind)| super::Symbol {
            scope: scope.clone(),
            name: name.to_owned(),
            kind,
        }));
        self.close();
        self.in_definition = false;
        instance.iter().for_each(|instance| self.line(instance));
    }

    /// Returns the number of locations.
    fn variables(&mut self) -> usize {
        let initial = [" = 2", "", " = TOP - 1"][self.rng.usize(..3)];
        self.line(&format!("disc Small k{initial};"));
        self.line("disc bool flag;");
        self.line("disc Colour colour = green;");
        self.line("disc Pair pair;");
        self.sometimes(0.5, "disc list int queue = [];");
        let list = ["alg int a, b;", "alg int a,\nb;", "alg int a; alg int b;"][self.rng.usize(..3)];
        self.line(list);
        self.line("cont level = 1;");
        let state = [("k", Kind::Int), ("pair[a]", Kind::Int), ("flag", Kind::Bool), ("colour", Kind::Colour)];
        state.into_iter().for_each(|(name, kind)| self.declare(name, kind));
        let locations = self.rng.usize(1..=3);
        (0..locations).for_each(|location| self.declare(&format!("l{location}"), Kind::Bool));
        let value = self.expr(Kind::Int, 2);
        self.line(&format!("equation b = ({value}) mod 9;"));
        self.declare("b", Kind::Int);
        self.sometimes(0.4, "alg int rank = switch self: case l0: 1 else 2 end;");
        self.sometimes(if self.options.automaton_casts { 0.4 } else { 0.0 }, "alg string mode = <string>self;");
        locations
    }

    fn open_location(&mut self, location: usize, count: usize) {
        self.open(&format!("location l{location}:"), "");
        if location == 0 {
            self.line("initial;");
        }
        self.sometimes(1.0 / count as f32, "marked;");
        let (value, slope) = (format!("({}) mod 9", self.expr(Kind::Int, 2)), self.rng.i8(-2..3));
        if self.rng.bool() {
            self.line(&format!("equation a = {value},\nlevel' = {slope};"));
        } else {
            self.line(&format!("equation level' = RATE * {slope};"));
            self.line(&format!("equation a = {value};"));
        }
    }

    fn target(&mut self, locations: usize) -> String {
        if self.rng.u8(..4) == 0 { String::new() } else { format!(" goto l{}", self.rng.usize(..locations)) }
    }

    fn updates(&mut self) -> String {
        let count = format!("k := abs({}) mod 5", self.expr(Kind::Int, 2));
        match self.rng.u8(..5) {
            0 => format!("if {}: {count} else flag := not flag end", self.expr(Kind::Bool, 1)),
            1 => format!("if flag: if {}: {count} end elif k > 1: colour := red end", self.expr(Kind::Bool, 1)),
            2 => format!("{count}, pair[a] := (pair[b] + k) mod 3"),
            3 => format!("{count}, (flag, level) := ({}, 0.5)", self.expr(Kind::Bool, 1)),
            _ => format!("{count}, colour := {}", self.expr(Kind::Colour, 1)),
        }
    }
}
