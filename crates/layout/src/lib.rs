//! Places boxes and routes lines for diagrams. Internal to hybridge: use the `hybridge` crate.
