//! Prints Modelica. Internal to hybridge: use the `hybridge` crate.

mod package;
pub mod plain;
pub mod stategraph2;
mod syntax;

pub use package::{GENERATED_MARK, Member, Package, generated_members};
pub use syntax::Loops;

/// How many messages a buffer without a size holds. A run that needs more stops with an error.
const UNBOUNDED_SIZE: u32 = 100;
