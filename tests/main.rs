//! End-to-end tests that drive the binary.

mod lowering;
mod support;
mod xmi;
