//! From the IR to the Modelica tree, for what all targets share: names, types, expressions, statements and functions.
//!
//! A [`Translator`] remembers the types, constants and functions that the translated parts use.
//! [`Translator::finish`] gives those as the packages `Types`, `Constants` and `Functions`.

mod builtins;
mod comments;
mod domains;
mod equality;
mod events;
mod expressions;
mod flows;
mod functions;
mod labels;
mod names;
mod parameters;
mod parts;
mod references;
mod selections;
mod shared_classes;
mod spread;
mod starts;
mod statements;
#[cfg(test)]
mod tests;
pub mod trace;
mod translator;
mod types;
mod variants;
mod walk;
mod watches;

pub use names::{Scope, identifier};
pub use parts::{Blueprint, MODEL, Parts};
pub use references::{Crossing, Motion, NoVariables, Part, References, Watcher};
pub use shared_classes::SharedClasses;
pub use spread::{MOST_NESTED_IFS, is_light, spread_branches};
pub use starts::Starts;
pub use translator::Translator;
pub use types::{in_range, scalar_of};
