//! Runs models and compares runs. Internal to hybridge: use the `hybridge` crate.
