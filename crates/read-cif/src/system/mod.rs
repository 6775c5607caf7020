//! The rules that hold for the system as it runs, with each definition once per instance and not at all without one.

mod annotations;
mod cycles;
mod events;
mod instances;
mod nesting;
mod svg;
mod values;

use ir::Model;
use source::Diagnostic;

pub use annotations::{BUILT_IN_ANNOTATIONS, inner_annotations};
pub use instances::{Placed, System};

/// `model` may hold the placeholders of earlier errors. If it is not whole, edges may be missing too.
pub fn check(model: &Model, is_whole: bool, found: &mut Vec<Diagnostic>) {
    let Some(system) = System::of(model, found) else { return };
    cycles::check(&system, found);
    let mut values = values::Values::new(&system);
    if is_whole {
        events::check(&system, found);
        svg::check(&system, &mut values, found);
    }
    annotations::check(&system, &mut values, found);
}
