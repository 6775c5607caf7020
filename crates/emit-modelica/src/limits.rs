//! The defaults of the parameters that bound a run.

use ir::{LocationId, Model};

/// How many messages a buffer without a size holds. A run that needs more stops with an error.
pub const UNBOUNDED_SIZE: u32 = 100;

/// How many rounds an instant may take. rumoca 0.10 needs rounds times size to find that firing is endless.
pub fn round_limit(model: &Model) -> usize {
    let transitions: usize = model.all::<LocationId>().into_iter().map(|id| model[id].edges.len()).sum();
    match transitions {
        0..=15 => 4000,
        16..=100 => 1000,
        _ => 400,
    }
}
