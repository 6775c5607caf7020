//! Compares and draws models. Internal to hybridge: use the `hybridge` crate.

mod unified;

pub use unified::unified_diff;
