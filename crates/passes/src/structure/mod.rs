//! CIF passes that change components, locations, edges and events.

pub mod anonymize;
pub mod common;
pub mod controllability;
pub mod definitions;
pub mod equations;
pub mod exclusions;
pub mod groups;
pub mod if_updates;
pub mod io_files;
pub mod lift_events;
pub mod linearize;
pub mod location_pointers;
pub mod monitors;
pub mod reachability;
pub mod removals;
pub mod requirements;
pub mod self_references;
pub mod size;
pub mod supervisors;
pub mod tau;
