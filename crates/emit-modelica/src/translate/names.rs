//! Legal and unique identifiers.
//!
//! No name made here starts with an underscore, which leaves those to generated temporaries.

use rustc_hash::FxHashMap;

/// Leaves room for a number and `.mo` within what file systems allow.
const MAX_LENGTH: usize = 120;

/// Keywords, and the built-in and shared names that a declaration would hide. Sorted.
#[rustfmt::skip]
const RESERVED: &[&str] = &[
    "AssertionLevel", "Boolean", "Clock", "Connections", "Constants", "ExternalObject", "Functions", "Integer",
    "Modelica", "Real", "StateSelect", "String", "Types", "abs", "acos", "algorithm", "and", "annotation", "asin",
    "assert", "atan", "atan2", "block", "break", "cardinality", "cat", "ceil", "change", "class", "connect",
    "connector", "constant", "constrainedby", "cos", "cosh", "der", "discrete", "div", "each", "edge", "else", "elseif",
    "elsewhen", "encapsulated", "end", "enumeration", "equation", "exp", "expandable", "extends", "external", "false",
    "fill", "final", "floor", "flow", "for", "function", "getInstanceName", "if", "import", "impure", "in", "initial", "inner", "input",
    "integer", "log", "log10", "loop", "max", "min", "mod", "model", "noEvent", "not", "operator", "or", "outer",
    "output", "package", "parameter", "partial", "pre", "protected", "public", "pure", "record", "redeclare", "reinit",
    "rem", "replaceable", "return", "sample", "sign", "sin", "sinh", "size", "smooth", "sqrt", "stream", "sum", "tan",
    "tanh", "terminal", "terminate", "then", "time", "true", "type", "when", "while", "within", "zeros",
];

/// A legal identifier close to `text`: `Tür öffnen` gives `Tur_offnen`, `2nd` gives `n2nd`, `end` gives `end_`.
pub fn identifier(text: &str) -> String {
    let mut name = String::with_capacity(text.len());
    for c in deunicode::deunicode_with_tofu_cow(text, "_").chars() {
        match c {
            _ if name.len() == MAX_LENGTH => break,
            _ if c.is_ascii_alphanumeric() => name.push(c),
            _ if name.is_empty() => {}
            _ if c == '_' || !name.ends_with('_') => name.push('_'),
            _ => {}
        }
    }
    if !text.ends_with('_') {
        name.truncate(name.trim_end_matches('_').len());
    }
    match name.bytes().next() {
        None => name.push_str("unnamed"),
        Some(b'0'..=b'9') => name.insert(0, 'n'),
        Some(_) if RESERVED.binary_search(&name.as_str()).is_ok() => name.push('_'),
        Some(_) => {}
    }
    name
}

/// The identifiers that are taken in one class. Who claims first keeps the plain name.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    /// For each name, the last number that was tried behind it.
    taken: FxHashMap<String, u32>,
    are_files: bool,
}

impl Scope {
    /// For the members of a package. They may become files, so their names differ by more than case.
    pub fn of_classes() -> Scope {
        Scope { are_files: true, ..Scope::default() }
    }

    /// For the literals of an enumeration, which cannot be named like its attributes.
    pub fn of_literals() -> Scope {
        Scope::default().with(&["quantity", "start", "fixed"])
    }

    /// Keeps `names` for the caller's own use.
    #[must_use]
    pub fn with(mut self, names: &[&str]) -> Scope {
        for name in names {
            self.taken.insert(self.key(name), 1);
        }
        self
    }

    /// The [`identifier`] of `wanted`; if that is taken, with `_2`, `_3` and so on behind it.
    pub fn claim(&mut self, wanted: &str) -> String {
        self.claim_uncut(identifier(wanted))
    }

    /// Like [`Scope::claim`] for an identifier, which its number may have made longer than [`identifier`] allows.
    pub fn claim_uncut(&mut self, mut base: String) -> String {
        if self.are_files && is_special_file(&base) {
            base.push('_');
        }
        let base_key = self.key(&base);
        let Some(&(mut number)) = self.taken.get(&base_key) else {
            self.taken.insert(base_key, 1);
            return base;
        };
        loop {
            number += 1;
            let name = format!("{base}_{number}");
            let key = self.key(&name);
            if !self.taken.contains_key(&key) {
                self.taken.extend([(key, 1), (base_key, number)]);
                return name;
            }
        }
    }

    fn key(&self, name: &str) -> String {
        if self.are_files { name.to_ascii_lowercase() } else { name.to_owned() }
    }
}

/// `package.mo`, the shared packages, and the devices of Windows.
fn is_special_file(name: &str) -> bool {
    matches!(
        name.to_ascii_lowercase().as_bytes(),
        b"package" | b"types" | b"constants" | b"functions" | b"con" | b"prn" | b"aux" | b"nul"
    ) || matches!(
        name.to_ascii_lowercase().as_bytes(),
        [b'c', b'o', b'm', b'0'..=b'9'] | [b'l', b'p', b't', b'0'..=b'9']
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reserved_words_are_sorted() {
        assert!(RESERVED.is_sorted());
    }

    #[test]
    fn any_text_becomes_an_identifier() {
        let texts = ["level", "Tür öffnen", "2nd", "end", "../../etc", "a\"; end X; //", "", "_x", "a__b_", "link[2]"];
        let names = ["level", "Tur_offnen", "n2nd", "end_", "etc", "a_end_X", "unnamed", "x", "a__b_", "link_2"];
        assert_eq!(texts.map(identifier), names);
        assert_eq!(identifier(&"x".repeat(1000)).len(), MAX_LENGTH);
    }

    #[test]
    fn names_in_a_scope_differ() {
        let mut scope = Scope::default().with(&["active"]);
        let names = ["a b", "a_b_2", "a-b", "A_b", "active"].map(|name| scope.claim(name));
        assert_eq!(names, ["a_b", "a_b_2", "a_b_3", "A_b", "active_2"]);
    }

    #[test]
    fn classes_are_safe_as_files() {
        let mut scope = Scope::of_classes();
        let names = ["pump", "Pump", "Package", "NUL", "com1"].map(|name| scope.claim(name));
        assert_eq!(names, ["pump", "Pump_2", "Package_", "NUL_", "com1_"]);
    }
}
