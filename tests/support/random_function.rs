//! Seeded random CIF functions with jumps, loops and statements without effect.
//!
//! Statements stir a number into `sum`, so one that runs wrongly shows in the result. Every loop ends.

use fastrand::Rng;

/// A function `f`, and an automaton that calls it with twelve arguments.
pub fn random_function(seed: u64) -> String {
    let mut generator = Generator { rng: Rng::with_seed(seed), count: 0, counters: 0 };
    let body = generator.block(3, false);
    let counters: String = (1..=generator.counters).map(|counter| format!("int i{counter};\n")).collect();
    format!(
        "const int three = 3;\nfunc int f(int n):\nint sum = n + 1;\nint q = sum * 2;\n{counters}{body}return sum;\nend\n\
         automaton a: disc int n, y; cont t der 1; location: initial;\n\
         edge when n < 12, t >= 0.125 do y := f(n), n := n + 1, t := 0.0; end\n"
    )
}

struct Generator {
    rng: Rng,
    count: usize,
    counters: usize,
}

impl Generator {
    fn block(&mut self, depth: usize, in_loop: bool) -> String {
        (0..self.rng.usize(1..=4)).map(|_| self.statement(depth, in_loop)).collect()
    }

    fn statement(&mut self, depth: usize, in_loop: bool) -> String {
        self.count += 1;
        match self.rng.u32(0..if depth == 0 { 5 } else { 10 }) {
            0 | 1 => format!("sum := (sum * 31 + {}) mod 10007;\n", self.count),
            2 => self.pick(&["q := sum div 3;\n", "q := n;\n", "sum := (sum + q) mod 10007;\n"]).to_owned(),
            3 | 4 => format!("if {}:\n{}end\n", self.condition(), self.jump(in_loop)),
            5 | 6 => {
                let mut text = format!("if {}:\n{}", self.condition(), self.branch(depth, in_loop));
                for _ in 0..self.rng.usize(0..3) {
                    text += &format!("elif {}:\n{}", self.condition(), self.branch(depth, in_loop));
                }
                if self.rng.bool() {
                    text += &format!("else\n{}", self.branch(depth, in_loop));
                }
                text + "end\n"
            }
            _ => self.while_loop(depth),
        }
    }

    fn branch(&mut self, depth: usize, in_loop: bool) -> String {
        match self.rng.u32(0..5) {
            0 => self.jump(in_loop),
            1 => self.block(depth - 1, in_loop) + &self.jump(in_loop),
            _ => self.block(depth - 1, in_loop),
        }
    }

    fn jump(&mut self, in_loop: bool) -> String {
        match self.rng.u32(0..if in_loop { 5 } else { 1 }) {
            0 => format!("return sum + {};\n", self.count),
            1 | 2 => "break;\n".to_owned(),
            _ => "continue;\n".to_owned(),
        }
    }

    /// The counter steps at the start of a round, or at its end and before each `continue`.
    fn while_loop(&mut self, depth: usize) -> String {
        self.counters += 1;
        let counter = format!("i{}", self.counters);
        let kinds = [("0", "< three", "+ 1"), ("1", "<= 5", "+ 2"), ("4", "> 0", "- 1"), ("5", ">= 1", "- 2")];
        let (start, test, step) = if self.rng.u32(0..4) == 0 { ("0", "< n mod 4", "+ 1") } else { self.pick(&kinds) };
        let (step, body) = (format!("{counter} := {counter} {step};\n"), self.block(depth - 1, true));
        let body = if self.rng.bool() {
            step + &body
        } else {
            body.replace("continue;\n", &format!("{step}continue;\n")) + &step
        };
        let also = if self.rng.u32(0..4) == 0 { ", sum mod 7 != 0" } else { "" };
        format!("{counter} := {start};\nwhile {counter} {test}{also}:\n{body}end\n")
    }

    fn condition(&mut self) -> String {
        let modulus = self.rng.u32(2..9);
        format!("{} mod {modulus} = {}", self.pick(&["sum", "sum", "n", "q"]), self.rng.u32(0..modulus))
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())]
    }
}
