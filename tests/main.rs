//! End-to-end tests that drive the binary.

mod cli;
mod flows;
mod cif_output;
mod acumen;
mod lowering;
mod review;
mod simulation;
mod support;
mod writing;
mod xmi;
