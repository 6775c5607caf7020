//! Seeded random CIF models that are valid, run without errors, and are laid out as people do.
//!
//! Automata that start events take turns, so a run does not depend on the order in which events are tried.

mod automata;
mod expressions;

use fastrand::Rng;

use self::expressions::{Kind, Symbol};

pub struct Options {
    /// Definitions and their instances, which most passes remove first.
    pub definitions: bool,
    /// Casts of an automaton to a string, which `anonymize-names` refuses.
    pub automaton_casts: bool,
}

/// Each comment in the model is `// note N` or `/* note N */`.
pub fn random_cif(seed: u64, options: &Options) -> String {
    let mut rng = Rng::with_seed(seed);
    let (indent, line_end) = (["  ", "    ", "\t"][rng.usize(..3)], ["\n", "\n", "\r\n"][rng.usize(..3)]);
    let mut writer = Writer {
        rng,
        options,
        indent,
        text: String::new(),
        scope: Vec::new(),
        symbols: Vec::new(),
        in_definition: false,
        notes: 0,
    };
    writer.model();
    writer.text.replace('\n', line_end)
}

struct Writer<'a> {
    rng: Rng,
    options: &'a Options,
    indent: &'static str,
    text: String,
    /// The components and the location around the present line.
    scope: Vec<String>,
    /// What expressions can read. Each is defined in terms of earlier ones only.
    symbols: Vec<Symbol>,
    in_definition: bool,
    notes: usize,
}

impl Writer<'_> {
    fn model(&mut self) {
        self.sometimes(0.3, "@@doc(\"A random model.\")");
        self.shared_declarations();
        let drivers = self.rng.usize(1..=3);
        for driver in 0..drivers {
            let grouped = self.rng.bool();
            if grouped {
                self.open(&format!("group g{driver}:"), &format!("g{driver}"));
                self.group_declarations();
            }
            let events = self.driver(driver, drivers);
            if self.rng.f32() < 0.7 {
                self.follower(driver, &events);
            }
            if grouped {
                self.close();
            }
        }
        self.output();
    }

    fn shared_declarations(&mut self) {
        let (n, rate) = (self.rng.u8(1..4), self.rng.u8(1..4));
        self.line(&format!("const int n = {n}, TOP = 4;"));
        self.line(&format!("const real RATE = {rate};"));
        self.sometimes(0.5, "@doc(\"Small numbers.\")");
        self.line("type Small = int[0..TOP];");
        self.line("type Pair = tuple(int a, b);");
        self.line("enum Colour = red, green, $end;");
        self.sometimes(0.5, "event unused;");
        self.open("func int clamp(int x; int[0..TOP] limit):", "");
        self.line("int y = abs(x);");
        self.line("if y > limit: y := limit; end");
        self.line("return y;");
        self.close();
        self.declare("n", Kind::Int);
        self.declare("TOP", Kind::Int);
        self.declare("RATE", Kind::Real);
    }

    /// `n` hides the constant of the same name.
    fn group_declarations(&mut self) {
        let (value, slope) = (self.expr(Kind::Int, 2), self.expr(Kind::Real, 1));
        self.line("alg int n;");
        self.line("cont drift;");
        self.line(&format!("equation n = ({value}) mod 7, drift' = min(1.0, max(-1.0, {slope}));"));
        self.sometimes(0.4, "initial true, .n > 0;");
        self.sometimes(0.4, "printfile \":stderr\";");
        self.declare("n", Kind::Int);
    }

    fn output(&mut self) {
        if self.rng.bool() {
            let value = self.expr(Kind::Real, 1);
            self.line("svgfile \"plant.svg\";");
            self.line(&format!("svgout id \"level\" text value {value};"));
        }
        let text = self.expr(Kind::Int, 1);
        self.sometimes(0.5, &format!("print {text} for final;"));
    }

    fn sometimes(&mut self, chance: f32, line: &str) {
        if self.rng.f32() < chance {
            self.line(line);
        }
    }

    fn note(&mut self) -> String {
        self.notes += 1;
        format!("note {}", self.notes)
    }

    /// A `\n` in `line` continues it further to the right.
    fn line(&mut self, line: &str) {
        let margin = self.indent.repeat(self.scope.len());
        let line = line.replace('\n', &format!("\n{margin}      "));
        let text = match self.rng.u8(..14) {
            0 => format!("\n{margin}{line}"),
            1 => format!("{margin}// {}\n{margin}{line}", self.note()),
            2 | 3 => format!("{margin}{line} // {}", self.note()),
            4 => format!("{margin}/* {} */ {line}", self.note()),
            5 if self.text.ends_with(";\n") => {
                self.text.pop();
                format!(" {line}")
            }
            _ => format!("{margin}{line}"),
        };
        self.text.extend([&text, "\n"]);
    }

    fn open(&mut self, head: &str, name: &str) {
        self.line(head);
        self.scope.push(name.to_owned());
    }

    fn close(&mut self) {
        self.scope.pop();
        self.line("end");
    }
}
