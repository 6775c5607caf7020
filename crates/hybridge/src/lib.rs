//! Reads, transforms, converts, compares and simulates models of real-time and hybrid systems:
//! CIF, MechatronicUML statecharts and Acumen.
//!
//! Everything starts from a [`Model`]. Nothing here writes a file or touches the terminal.

mod api;
#[doc(hidden)]
pub mod cli;
mod engine;

pub use api::{Diagnostic, Diff, Error, Model, Severity};
pub use engine::{Style, Target};
