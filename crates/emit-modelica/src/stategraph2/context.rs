//! What the classes of all instances are built with.

use ir::{ComponentId, Model};
use rustc_hash::FxHashMap;

use super::diagram::Layouts;
use super::graph::Graph;
use super::wiring::Wiring;
use crate::translate::{Parts, SharedClasses, Translator};

/// The classes that generated ones name, which no name from the model may hide.
pub const TOP_NAMES: &[&str] = &[
    "Bundled",
    "Components",
    "FillPattern",
    "Interfaces",
    "LinePattern",
    "RealTimeClock",
    "RealTimeCoordination",
    "Runtime",
    "StateGraph2",
    "getInstanceName",
    "scheduler",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Library {
    Original,
    Bundled,
}

#[derive(Clone, Copy, Debug)]
pub struct Variant {
    pub library: Library,
    /// Whether each composite state and each region is a class of its own.
    pub nested: bool,
}

pub struct Context<'a> {
    pub model: &'a Model,
    pub translator: Translator<'a>,
    /// Of the instances whose class is still to come.
    pub graphs: FxHashMap<ComponentId, Graph>,
    pub wiring: &'a Wiring,
    pub variant: Variant,
    pub layouts: Layouts,
    pub parts: Parts<'a>,
    /// The package with the classes of the parts.
    pub components: SharedClasses,
}
