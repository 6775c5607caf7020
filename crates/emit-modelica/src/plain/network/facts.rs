//! What is known about the whole model before any component is translated.

use std::cell::Cell;

use ir::Model;

use super::definitions::Definitions;
use super::events::Events;
use super::initial::Initial;
use super::names::Names;
use super::readers::Readers;

pub struct Facts<'a> {
    pub model: &'a Model,
    pub names: Names,
    pub events: Events,
    pub definitions: &'a Definitions,
    pub readers: Readers,
    pub initial: Initial<'a>,
    /// Whether a comparison has needed `Runtime.Threshold`.
    pub uses_threshold: Cell<bool>,
    /// The same for `Runtime._side`.
    pub uses_side: Cell<bool>,
}

impl<'a> Facts<'a> {
    pub fn new(model: &'a Model, definitions: &'a Definitions) -> Facts<'a> {
        Facts {
            model,
            names: Names::new(model),
            events: Events::new(model),
            definitions,
            readers: Readers::new(model, definitions),
            initial: Initial::new(model, definitions),
            uses_threshold: Cell::new(false),
            uses_side: Cell::new(false),
        }
    }
}
