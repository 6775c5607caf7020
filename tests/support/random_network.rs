//! Seeded random networks of hybrid automata, for comparing runs in a Modelica tool.
//!
//! Rates and bounds are short binary fractions, so bounds are often met exactly and much happens at once. Each edge
//! waits for its automaton's clock or uses up fuel, so time passes.

use fastrand::Rng;

const DECLARATIONS: &str = "\
event go, stop;
event int count;
event real amount;
enum Mode = idle, start, fixed;
func int digits(int n):
  int rest = abs(n), found = 0;
  while rest > 0: rest := rest div 2; found := found + 1; end
  return found;
end
func int pairs(int n):
  int i = 0, j, found = 0;
  while i < n:
    i := i + 1; j := 0;
    if i = 2: continue; end
    while true:
      j := j + 1;
      if j > i: break; end
      if found > 40: return -1; end
      found := found + j;
    end
  end
  return found;
end
func int total(list[2] int row): return row[0] + row[1]; end
func bool above(real x; real bound): return x > bound; end
";

pub fn random_network(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let locations: Vec<usize> = (0..rng.usize(1..=3)).map(|_| rng.usize(1..=3)).collect();
    let mut generator = Generator { rng, locations, own: 0 };
    let mut text = DECLARATIONS.to_owned();
    for own in 0..generator.locations.len() {
        generator.own = own;
        text += &generator.automaton();
    }
    text
}

struct Generator {
    rng: Rng,
    /// How many each automaton has.
    locations: Vec<usize>,
    own: usize,
}

impl Generator {
    fn pick(&mut self, options: &[&str]) -> String {
        let form = options[self.rng.usize(..options.len())];
        form.chars().map(|character| self.fill(character)).collect()
    }

    fn maybe(&mut self, probability: f64, options: &[&str]) -> String {
        if self.rng.f64() < probability { self.pick(options) } else { String::new() }
    }

    /// Capitals stand for parts that are drawn in turn, and `@` for the path of any automaton.
    fn fill(&mut self, character: char) -> String {
        match character {
            '@' => match self.rng.usize(..self.locations.len() + 2) {
                other if other < self.locations.len() && other != self.own => format!("a{other}."),
                _ => String::new(),
            },
            'B' => self.pick(&["0", "0.5", "1", "1.5", "2", "-1", "3", "0.25", "@level"]),
            'C' => self.pick(&["<", "<=", "=", "!=", ">=", ">=", ">"]),
            'D' => self.pick(&["0", "0", "1", "-1", "0.5", "2", "-2", "level"]),
            'G' => self.condition(),
            'I' => self.pick(&["0", "1", "2", "@k", "@k", "total(table[k mod 2])", "digits(@k + 5)", "pairs(@k)"]),
            'R' => self.pick(&["@x", "@x", "@x", "@flux", "x + @x", "2 * x", "@held", "@level", "abs(x)", "x'"]),
            'T' => self.pick(&["0.25", "0.5", "0.75", "1", "0.1", "0.3"]),
            other => other.to_string(),
        }
    }

    fn condition(&mut self) -> String {
        self.pick(&[
            "R C B",
            "R C B",
            "R C B",
            "x >= 0.625 and x <= 0.6251",
            "(G or G)",
            "not(G)",
            "I C I",
            "@high",
            "@phase = start",
            "k != 0 and 6 div k > 1",
            "k != 0 and x >= 1 / k",
            "level != 0 and 1 / level > 1",
            "x > 0 and sqrt(x) >= 0.5",
            "level > 0 and ln(level) < 0",
            "k < 2 and table[k][0] < 3",
            "floor(x + 0.03125) C k",
            "sign(@x) = 1",
            "above(@x, 0.6875)",
            "time C 2",
        ])
    }

    /// An automaton uses a channel in one way, and Modelica output refuses an invariant on what is received.
    fn receives(&self) -> bool {
        self.own == 1
    }

    fn automaton(&mut self) -> String {
        let mut text = format!("automaton a{}:\n", self.own);
        if self.receives() {
            text += &self.maybe(0.3, &["  monitor go;\n  alphabet go, stop;\n"]);
        }
        text += &self.pick(&["  cont c der 1.0, x = 0;\n", "  cont c der 1.0, x = 1;\n"]);
        text +=
            "  disc int[0..4] k = 0;\n  disc int trail = 1, fuel = 0;\n  disc real level = 0.5;\n  disc Mode phase;\n";
        text += "  disc list[2] list[2] int table = [[1, 2], [3, 4]];\n  alg real held;\n";
        text += &self.pick(&["  alg bool high = x C B;\n"]);
        text += &self.pick(&["  alg real flux = x * level;\n", "  alg real flux = if x C 1: 2.0 else 0.0 end;\n"]);
        if !self.receives() {
            text += &self.maybe(0.3, &["  invariant k <= 3;\n", "  invariant level != 0 => 1 / level < 4;\n"]);
        }
        let count = self.locations[self.own];
        for location in 0..count {
            text += &format!("  location l{location}:\n{}", if location == 0 { "    initial;\n" } else { "" });
            text += &self.pick(&["    equation x' = D, held = D;\n"]);
            if location > 0 {
                text += &self
                    .maybe(0.15, &["    invariant x <= 3;\n", "    invariant c < 2;\n", "    invariant x >= -2;\n"]);
            }
            for _ in 0..self.rng.usize(1..=3) {
                text += &self.edge(count);
            }
            // An event that has only monitors would happen for ever.
            text += if self.own == 0 { "    edge go when c >= 1.25 do c := 0;\n" } else { "" };
            text += &format!("    edge when c >= 1.5 do c := 0, x := 0 goto l{};\n", self.rng.usize(..count));
        }
        text + "end\n"
    }

    fn edge(&mut self, locations: usize) -> String {
        let (event, mut updates) = match self.rng.u8(..12) {
            0 | 1 => (self.pick(&["go", "stop"]), String::new()),
            2..5 if !self.receives() => (self.pick(&["count!I", "amount!level + 0.5"]), String::new()),
            2 | 3 => ("count?".to_owned(), ", k := abs(?) mod 5".to_owned()),
            4 => ("amount?".to_owned(), ", level := min(?, 2.0)".to_owned()),
            _ => ("tau".to_owned(), String::new()),
        };
        if updates.is_empty() {
            updates += &self.maybe(0.5, &[", k := abs(k + I) mod 5", ", if G: k := 0 else k := 3 end"]);
            updates += &self.maybe(0.3, &[", level := 0", ", level := 1", ", level := -0.5", ", level := 0.25"]);
        }
        updates += &self.maybe(0.4, &[", x := 0", ", x := 1", ", x := 0.5", ", x := -x / 2", ", x := 2"]);
        updates += &self.maybe(0.2, &[", phase := start", ", phase := fixed", ", table[k mod 2][0] := k"]);
        let (pace, paced) = match self.rng.u8(..3) {
            0 => (self.pick(&["fuel > 0"]), self.pick(&["fuel := fuel - 1"])),
            _ => (self.pick(&["c >= T", "c >= T", "c = T"]), self.pick(&["c := 0, fuel := 2", "c := 0, fuel := 9"])),
        };
        let (guard, stir, target) = (self.maybe(0.75, &[", G"]), self.rng.u8(1..100), self.rng.usize(..locations));
        format!(
            "    edge {event} when {pace}{guard} do {paced}, trail := (trail * 31 + {stir}) mod 10007{updates} goto l{target};\n"
        )
    }
}
