use super::Writer;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Bool,
    Int,
    Real,
    Colour,
}

pub struct Symbol {
    pub scope: Vec<String>,
    /// It may end in a projection.
    pub name: String,
    pub kind: Kind,
}

impl Writer<'_> {
    pub(super) fn declare(&mut self, name: &str, kind: Kind) {
        self.symbols.push(Symbol { scope: self.components(), name: name.to_owned(), kind });
    }

    pub(super) fn components(&self) -> Vec<String> {
        self.scope.iter().filter(|name| !name.is_empty()).cloned().collect()
    }

    /// A name for what `scope` declares as `name`: plain, relative or absolute.
    pub(super) fn path(&mut self, scope: &[String], name: &str) -> String {
        let here = self.components();
        if scope == here || (scope.is_empty() && name != "n" && self.rng.bool()) {
            return name.to_owned();
        }
        let root = if self.in_definition || self.rng.u8(..4) == 0 { "^" } else { "." };
        let root = if !scope.is_empty() && self.rng.bool() { "" } else { root };
        format!("{root}{}", scope.iter().map(String::as_str).chain([name]).collect::<Vec<_>>().join("."))
    }

    pub(super) fn expr(&mut self, kind: Kind, depth: u8) -> String {
        if depth == 0 || self.rng.u8(..5) == 0 {
            return self.leaf(kind);
        }
        let forms: &[&str] = match kind {
            Kind::Bool => {
                &["(B and B)", "(B or B)", "not(B)", "(B => B)", "(I < I)", "(I = I)", "(C != C)", "(I in [I, I])"]
            }
            Kind::Int => &["I + I", "(I - I)", "(I) * 2", "-(I)", "(I) mod 3", "max(I, I)", "clamp(I, 3)", "[I, I][1]"],
            Kind::Real => &["R + R", "(R - R)", "(R) * 0.5", "<real>(I)", "min(R, R)", "(I) / 4"],
            Kind::Colour => &["[C, C][0]"],
        };
        let form = match self.rng.u8(..8) {
            0 => "if B: X elif B, B: X else X end",
            1 => "switch C: case red: X case green: X else X end",
            _ => forms[self.rng.usize(..forms.len())],
        };
        form.chars().map(|character| self.fill(character, kind, depth - 1)).collect()
    }

    fn fill(&mut self, character: char, own: Kind, depth: u8) -> String {
        match character {
            'B' => self.expr(Kind::Bool, depth),
            'I' => self.expr(Kind::Int, depth),
            'R' => self.expr(Kind::Real, depth),
            'C' => self.expr(Kind::Colour, depth),
            'X' => self.expr(own, depth),
            ' ' if self.rng.u8(..60) == 0 => format!(" /* {} */ ", self.note()),
            ' ' if self.rng.u8(..80) == 0 => format!(" // {}\n", self.note()),
            other => other.to_string(),
        }
    }

    fn leaf(&mut self, kind: Kind) -> String {
        let fitting: Vec<usize> = (0..self.symbols.len()).filter(|&it| self.symbols[it].kind == kind).collect();
        if let Some(chosen) = self.rng.choice(fitting).filter(|_| self.rng.u8(..4) > 0) {
            let (scope, name) = (self.symbols[chosen].scope.clone(), self.symbols[chosen].name.clone());
            return self.path(&scope, &name);
        }
        match kind {
            Kind::Bool => self.rng.bool().to_string(),
            Kind::Int => self.rng.u8(..5).to_string(),
            Kind::Real => ["0.5", "1.0", "2.5e0"][self.rng.usize(..3)].to_owned(),
            Kind::Colour => ["red", "green", "$end"][self.rng.usize(..3)].to_owned(),
        }
    }
}
