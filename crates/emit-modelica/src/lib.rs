//! Prints Modelica. Internal to hybridge: use the `hybridge` crate.

mod package;
pub mod plain;
mod refusals;
pub mod stategraph2;
mod syntax;
#[allow(dead_code, unused_imports)]
mod translate;
#[allow(dead_code, unused_imports)]
mod tree;

pub use refusals::{Loops, refuses};
pub use tree::{GENERATED_MARK, Package, generated_members};

/// How many messages a buffer without a size holds. A run that needs more stops with an error.
const UNBOUNDED_SIZE: u32 = 100;

/// How many rounds an instant may take. rumoca needs rounds times size to find that firing is endless.
fn round_limit(model: &ir::Model) -> usize {
    let transitions: usize = model.all::<ir::LocationId>().into_iter().map(|id| model[id].edges.len()).sum();
    match transitions {
        0..=15 => 4000,
        16..=100 => 1000,
        _ => 400,
    }
}
