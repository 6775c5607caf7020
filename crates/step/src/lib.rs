//! One step of a statechart, worked out once for all targets: which transition is the best, who its partner is, and
//! what a firing does in which order. `specs/statecharts.md` has the rules. Internal to hybridge: use the `hybridge` crate.
//!
//! It takes a software instance after the passes have removed schemas, deadlines, do-actions and connection points.
//! A target only encodes the answers. The simulator, which judges the targets, does not use this crate.

mod build;
mod chart;
mod firing;
mod ids;
mod partners;
mod ranking;
#[cfg(test)]
mod tests;
mod work;

pub use chart::{Channel, Offer, Region, Selector, Side, State, Step, Transition};
pub use firing::{PHASES, Phase, Share};
pub use ids::{ChannelId, Ids, RegionId, StateId, TransitionId};
pub use ranking::Contender;
pub use work::{Action, Work};
