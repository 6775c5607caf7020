//! End-to-end tests that drive the binary.

mod cli;
mod flows;
mod lowering;
mod review;
mod support;
mod writing;
mod xmi;
