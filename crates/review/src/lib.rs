//! Compares and draws models. Internal to hybridge: use the `hybridge` crate.
//!
//! Everything works on an [`Outline`]: a model as a tree of entries with properties in readable text, the same for
//! every language. `compare` pairs the entries of two outlines, `report` words the result, and `draw` lays it out.

mod compare;
mod draw;
mod markup;
mod outline;
mod report;

pub use compare::Comparison;
pub use draw::{dot, svg};
pub use outline::Outline;
pub use report::{Report, unified_diff};
