//! The steps that make modes of the flows.

use std::rc::Rc;

use ir::{ExprId, VariableId};

use super::Work;
use super::flatten::{Cases, Flow, Jump, Next, Update};
use super::logic::Formula;
use super::start::Start;

pub struct Hybrid {
    pub flows: Vec<Flow>,
    pub modes: Vec<Mode>,
    pub initial: usize,
}

pub struct Mode {
    /// The flow that it follows; `Unknown` for a discrete mode.
    pub kind: Next,
    /// The values of the variables that have become part of the mode.
    pub values: Vec<(VariableId, ExprId)>,
    /// What holds for as long as a run is in it.
    pub facts: Formula,
    /// Any enabled one may be taken: the discrete steps end in the same state.
    pub edges: Rc<[Edge]>,
    /// Whether some edge is always enabled.
    pub is_transient: bool,
}

#[derive(Clone)]
pub struct Edge {
    pub jump: Rc<Jump>,
    pub guard: Formula,
    pub updates: Vec<Update>,
    pub target: usize,
}

impl Mode {
    pub fn flow(&self) -> Option<usize> {
        if let Next::Flow(flow) = self.kind { Some(flow) } else { None }
    }
}

impl Edge {
    /// Before the discrete mode is split.
    pub fn of(jump: Jump) -> Edge {
        Edge { guard: jump.enabled(), updates: jump.updates.clone(), target: position(jump.next), jump: Rc::new(jump) }
    }

    /// Whether it only changes the mode.
    pub fn is_entry(&self) -> bool {
        self.jump.updates.is_empty() && self.jump.next != Next::Stop
    }
}

/// Where a mode stands in the list, before the discrete mode is split.
pub fn position(kind: Next) -> usize {
    match kind {
        Next::Unknown => 0,
        Next::Stop => 1,
        Next::Flow(flow) => 2 + flow,
    }
}

/// Gives each flow a jump that does nothing but select it.
pub fn add_mode_variable(cases: &mut Cases) {
    let entry = |(index, flow): (usize, &Flow)| Jump::plain(flow.entry(), Next::Flow(index), source::Span::NONE);
    cases.jumps.extend(cases.flows.iter().enumerate().map(entry));
}

/// Makes a mode of each flow and a discrete mode, each with all jumps, and a mode that ends the run.
pub fn add_resets_and_special_modes(work: &mut Work, Cases { jumps, flows }: Cases) -> Hybrid {
    let edges: Rc<[Edge]> = jumps.into_iter().map(Edge::of).collect();
    let mode = |kind| {
        let (facts, edges) = match kind {
            Next::Flow(flow) => (lasting_facts(work, &flows[flow]), edges.clone()),
            Next::Unknown => (Formula::constant(true), edges.clone()),
            Next::Stop => (Formula::constant(true), Rc::default()),
        };
        Mode { kind, values: Vec::new(), facts, edges, is_transient: !matches!(kind, Next::Flow(_)) }
    };
    let modes = [Next::Unknown, Next::Stop].into_iter().chain((0..flows.len()).map(Next::Flow)).map(mode).collect();
    let applies_at_start = |flow: &Flow| {
        let entry = flow.entry().to_exprs(work.model, work.span);
        Start::default().holds(work.model, &entry) == Some(true)
    };
    let initial = position(flows.iter().position(applies_at_start).map_or(Next::Unknown, Next::Flow));
    Hybrid { flows, modes, initial }
}

/// The part of a flow's condition that the passing of time cannot make false. The user's claims are not trusted.
fn lasting_facts(work: &Work, flow: &Flow) -> Formula {
    let lasting = flow.guard.filter(|part| !work.roles.moves(part));
    Formula::all(std::iter::once(lasting).chain(flow.settled.iter().map(|(_, settled)| settled.clone())))
}
