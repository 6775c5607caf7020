//! Automata, locations and edges. What only statecharts add is in `statechart.rs`.

use source::Span;

use crate::*;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Automaton {
    pub supervisory: Option<Supervisory>,
    pub locations: Vec<LocationId>,
    /// `None`: the events on the edges, apart from sends and receives.
    pub alphabet: Option<EventList>,
    /// An empty list monitors the whole alphabet.
    pub monitors: Option<EventList>,
    /// Those declarations of a multi-port's statechart that exist once per sub-port.
    pub per_sub_port: Vec<Item>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct EventList {
    pub events: Vec<ExprId>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Location {
    pub header: Header,
    /// The location can be initial if there is a predicate and all hold. `initial;` is the predicate `true`.
    pub initials: SharedList<ExprId>,
    pub marked: SharedList<ExprId>,
    pub invariants: SharedList<Invariant>,
    pub equations: Vec<Equation>,
    /// No time passes here.
    pub urgent: bool,
    /// In a statechart, by descending priority.
    pub edges: SharedList<Edge>,
    pub state: Extra<State>,
    /// The body of an Acumen model whose automaton has not been extracted.
    pub rules: Option<Vec<Rule>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Edge {
    /// Alternatives. None at all means `tau`.
    pub events: Vec<EdgeEvent>,
    pub guards: Vec<ExprId>,
    /// No time passes while the guards hold.
    pub urgent: bool,
    /// Simultaneous: only assignments and `if`, all reading the state before the edge.
    pub updates: Vec<Stmt>,
    /// `None` stays in the location; in a statechart it also runs no exit and entry actions.
    pub target: Option<LocationId>,
    pub annotations: Box<[Annotation]>,
    pub transition: Extra<Transition>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct EdgeEvent {
    /// A reference to an event; `None` is a `tau` that was written out.
    pub event: Option<ExprId>,
    pub communication: Communication,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Communication {
    Synchronise,
    Send(Option<ExprId>),
    Receive,
}

impl Location {
    pub fn new(header: Header) -> Location {
        Location {
            header,
            initials: SharedList::default(),
            marked: SharedList::default(),
            invariants: SharedList::default(),
            equations: Vec::new(),
            urgent: false,
            edges: SharedList::default(),
            state: Extra::default(),
            rules: None,
        }
    }
}

uses_in_fields!(Automaton: alphabet, monitors, per_sub_port; supervisory, locations);
uses_in_fields!(EventList: events; span);
uses_in_fields!(Location: header, initials, marked, invariants, equations, edges, state, rules; urgent);
uses_in_fields!(Edge: annotations, events, guards, updates, target, transition; urgent, span);
uses_in_fields!(EdgeEvent: event, communication; span);
uses_in_variants!(Communication: Self::Synchronise | Self::Receive => [], Self::Send(value) => [value],);
