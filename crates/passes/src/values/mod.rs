//! CIF passes that change expressions, types and declarations.

pub mod aliases;
pub mod automaton_casts;
pub mod defaults;
pub mod enums;
pub mod fields;
pub mod inline;
pub mod merge_enums;
pub mod repeats;
pub mod simplify;
pub mod switches;
pub mod unused;

use ir::{ComponentId, Item, Model};

/// Takes the declarations that are `unwanted` off their components.
fn remove_declarations(model: &mut Model, unwanted: impl Fn(&Model, Item) -> bool) {
    for component in model.all::<ComponentId>() {
        let mut declarations = std::mem::take(&mut model[component].declarations);
        declarations.retain(|&item| !unwanted(model, item));
        model[component].declarations = declarations;
    }
}
