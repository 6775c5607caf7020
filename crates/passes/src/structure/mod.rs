//! CIF passes that change components, locations, edges and events.

pub mod definitions;
pub mod equations;
pub mod self_references;
pub mod size;
