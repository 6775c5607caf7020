//! Passes on statecharts. `specs/statecharts.md` is the behaviour that they keep; `specs/ir.md` lists what each leaves.

mod arguments;
pub(crate) mod build;
pub mod choices;
pub mod clock_tests;
pub mod connector_delays;
pub mod deadlines;
pub mod do_actions;
pub mod entry_points;
pub mod exit_points;
pub mod holes;
pub mod instantiate_regions;
pub mod operations;
mod raised_locals;
pub mod schemas;
mod sub_ports;
pub mod to_cif;
pub mod top_constants;
mod waiting;
