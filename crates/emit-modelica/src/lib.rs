//! Prints Modelica. Internal to hybridge: use the `hybridge` crate.

mod limits;
pub mod plain;
mod refusals;
pub mod stategraph2;
mod translate;
mod tree;

pub use refusals::{Loops, refuses};
pub use tree::{GENERATED_MARK, Package, generated_members};
