//! Transforms models of real-time and hybrid systems.
