//! Modelica as a typed tree. The targets build it, and only `print` turns it into text.

mod class;
mod expr;
pub mod graphics;
mod package;
mod print;
mod rewrite;
mod sections;
mod shared;
#[cfg(test)]
mod tests;

pub use class::*;
pub use expr::{Expr, Name, Operator, call, name};
pub use package::{GENERATED_MARK, Member, Package, generated_members};
pub use rewrite::rewrite_block;
pub use sections::{Equation, Statement};
