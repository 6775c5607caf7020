//! What the tests share.

pub mod random_cif;
pub mod random_function;
pub mod random_statechart;
pub mod sandbox;
pub mod statechart;
