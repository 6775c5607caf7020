//! The statechart passes, and CIF output.

mod cif_text;
mod messages;
