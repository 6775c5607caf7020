//! Names that are legal in the present syntax. The old one had other keywords.

use ir::{Model, VariableId};
use rustc_hash::{FxHashMap, FxHashSet};

const RESERVED: &str = "model initially always then elseif noelse match with foreach do dot cross simulator self";

#[derive(Default)]
pub struct Names {
    /// By the name without its primes.
    renamed: FxHashMap<String, String>,
    /// The variable that holds the name of the active location.
    pub mode: String,
    pub hides_pi: bool,
}

impl Names {
    pub fn legal(model: &Model) -> Names {
        let stem = |variable| model.name(variable).trim_end_matches('\'');
        let taken: FxHashSet<&str> = model.all::<VariableId>().into_iter().map(stem).collect();
        let free = |mut name: String| {
            while taken.contains(name.as_str()) {
                name.push('_');
            }
            name
        };
        let reserved = RESERVED.split(' ').filter(|word| taken.contains(word));
        let renamed = reserved.map(|word| (word.to_owned(), free(word.to_owned()))).collect();
        Names { renamed, mode: free("ha_mode".to_owned()), hides_pi: taken.contains("pi") }
    }

    pub fn of(&self, model: &Model, variable: VariableId) -> String {
        let name = model.name(variable);
        let (stem, primes) = name.split_at(name.trim_end_matches('\'').len());
        format!("{}{primes}", self.renamed.get(stem).map_or(stem, String::as_str))
    }
}

/// No parameter of the simulator that has an effect is named like a keyword.
pub fn parameter(name: &str) -> String {
    format!("simulator.{name}{}", if RESERVED.split(' ').any(|word| word == name) { "_" } else { "" })
}
