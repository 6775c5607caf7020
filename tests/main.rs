//! End-to-end tests that drive the binary.

mod support;
mod xmi;
