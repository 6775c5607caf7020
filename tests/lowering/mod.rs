//! The statechart passes, and CIF output.

mod agreement;
mod behaviour;
mod buffers;
mod cif_text;
mod clock_tests;
mod locals;
mod messages;
mod results;
mod statements;
mod top_constants;
mod values;
