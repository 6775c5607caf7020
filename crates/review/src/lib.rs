//! Compares and draws models. Internal to hybridge: use the `hybridge` crate.
