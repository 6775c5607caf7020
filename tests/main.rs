//! End-to-end tests that drive the binary.

mod acumen;
mod all_or_none;
mod architecture;
mod cif_output;
mod cli;
mod flows;
mod limits;
mod lowering;
mod manual;
mod merge;
mod modelica;
mod review;
mod simulation;
mod stategraph2;
mod support;
mod writing;
mod xmi;
