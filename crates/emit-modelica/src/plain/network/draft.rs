//! The class of a component while it is filled, and what it tells `System`.

use ir::{ComponentId, EventId};
use rustc_hash::FxHashMap;

use super::here::Here;
use crate::plain::output::dotted;
use crate::translate::Translator;
use crate::tree::{Class, ClassKind, Component, Expr, name};

pub struct Draft<'d, 'a> {
    pub translator: &'d mut Translator<'a>,
    pub here: &'d Here<'d>,
    /// From `System` to the instance of the class.
    pub path: &'d str,
    pub offers: &'d mut Offers,
    pub class: Class,
}

/// What the components say about the next event, as expressions of `System`.
#[derive(Default)]
pub struct Offers {
    /// From the automata that have the event in their alphabet.
    pub parties: FxHashMap<EventId, Vec<Expr>>,
    /// From the invariants that need or disable something.
    pub limits: FxHashMap<EventId, Vec<Expr>>,
    /// The senders of a channel, or else its receivers.
    pub channels: FxHashMap<(EventId, bool), Vec<Party>>,
    pub taus: Vec<(ComponentId, Expr)>,
    /// When no time may pass.
    pub urgent: Vec<Expr>,
    /// When a state invariant is broken.
    pub expired: Vec<Expr>,
    /// When an equation changes its case.
    pub switching: Vec<Expr>,
}

/// A sender or a receiver.
pub struct Party {
    pub automaton: ComponentId,
    pub ready: Expr,
    pub values: Vec<Expr>,
}

impl<'d, 'a> Draft<'d, 'a> {
    pub fn new(translator: &'d mut Translator<'a>, here: &'d Here<'d>, path: &'d str, offers: &'d mut Offers) -> Self {
        Draft { class: translator.class_for(ClassKind::Model, here.id), translator, here, path, offers }
    }

    /// Declares a variable, and returns how `System` refers to it.
    pub fn publish(&mut self, variable: Component) -> Expr {
        let path = name(dotted(self.path, &variable.name));
        self.class.declare(variable);
        path
    }
}
