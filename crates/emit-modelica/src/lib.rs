//! Prints Modelica. Internal to hybridge: use the `hybridge` crate.

mod package;
pub mod plain;
pub mod stategraph2;
pub mod syntax;

pub use package::{GENERATED_MARK, Member, Package};
