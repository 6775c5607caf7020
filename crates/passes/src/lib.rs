//! Transformations of the IR, and the pipeline that orders them. Internal to hybridge: use the `hybridge` crate.

mod acumen;
mod merge;
mod pass;
mod pipeline;
mod registry;
mod split_structures;
mod statechart;
mod statements;
mod structure;
mod values;

pub use merge::{BEFORE_MERGING, merge};
pub use pass::{Context, Observer, Options, Pass, Reach};
pub use pipeline::Pipeline;
pub use registry::{PASSES, find};
pub use statechart::holes::warn_about_holes;
