//! End-to-end tests that drive the binary.

mod lowering;
mod review;
mod support;
mod xmi;
