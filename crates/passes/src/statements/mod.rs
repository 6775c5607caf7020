//! Passes on the statements of functions and actions, for targets whose tools run only some kinds of them.

pub mod bound_loops;
mod branches;
pub mod dead_stores;
pub(crate) mod jumps;
mod locals;
pub mod remove_jumps;
