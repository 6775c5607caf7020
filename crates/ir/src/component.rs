//! The tree of components and what each of them can hold.

use source::Span;

use crate::*;

#[derive(Clone, Debug, PartialEq)]
pub struct Component {
    pub header: Header,
    pub kind: ComponentKind,
    pub role: Role,
    /// `Some` makes this a definition, which only acts through its instances.
    /// A parameter is an algebraic variable, an event, a location or a [`ComponentKind::Parameter`].
    pub parameters: Option<Vec<Item>>,
    /// Variables, events, functions, types and messages, in source order.
    pub declarations: Vec<Item>,
    /// Groups, automata, instances and definitions, in source order. Regions hang from their location.
    pub children: Vec<ComponentId>,
    pub equations: Vec<Equation>,
    pub initials: SharedList<ExprId>,
    pub invariants: SharedList<Invariant>,
    pub marked: SharedList<ExprId>,
    pub io: SharedList<IoDecl>,
    pub ports: Vec<PortId>,
    pub connectors: SharedList<Connector>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ComponentKind {
    Group,
    Automaton(Automaton),
    /// In CIF an instance has no members. In a statechart model it has its port instances, parts and connectors.
    Instance {
        definition: ComponentId,
        arguments: Vec<ExprId>,
    },
    /// A parameter of a definition that stands for some instance of `definition`.
    Parameter {
        definition: ComponentId,
        /// The instances and parameters through which the definition is named, outermost first.
        via: Vec<ComponentId>,
    },
}

/// What a component is in a statechart model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Plain,
    /// Has at most one child automaton, its statechart.
    Software,
    Continuous,
    Structured,
    /// A system of component instances that can be run.
    Configuration,
    /// A definition whose ports are the roles, with a child automaton for each role's behaviour.
    Protocol,
}

/// `variable = value`, or `variable' = value`.
#[derive(Clone, Debug, PartialEq)]
pub struct Equation {
    pub variable: VariableId,
    pub derivative: bool,
    pub value: ExprId,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Invariant {
    pub name: Option<Symbol>,
    pub supervisory: Option<Supervisory>,
    pub kind: InvariantKind,
    pub predicate: ExprId,
    pub annotations: Box<[Annotation]>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum InvariantKind {
    /// No edge and no delay may lead to a state in which the predicate is false.
    State,
    /// Of a state of a statechart. It forbids nothing, and a run that stays until it is false stops with an error.
    Obligation,
    /// What the modeller expects. It changes no run.
    Claim,
    /// The event is possible only while the predicate holds.
    Needs(ExprId),
    /// The event is impossible while the predicate holds.
    Disables(ExprId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Supervisory {
    Plant,
    Requirement,
    Supervisor,
}

impl Component {
    pub fn new(header: Header, kind: ComponentKind) -> Component {
        Component {
            header,
            kind,
            role: Role::Plain,
            parameters: None,
            declarations: Vec::new(),
            children: Vec::new(),
            equations: Vec::new(),
            initials: SharedList::default(),
            invariants: SharedList::default(),
            marked: SharedList::default(),
            io: SharedList::default(),
            ports: Vec::new(),
            connectors: SharedList::default(),
        }
    }

    pub fn is_definition(&self) -> bool {
        self.parameters.is_some()
    }

    pub fn automaton(&self) -> Option<&Automaton> {
        if let ComponentKind::Automaton(automaton) = &self.kind { Some(automaton) } else { None }
    }

    pub fn automaton_mut(&mut self) -> Option<&mut Automaton> {
        if let ComponentKind::Automaton(automaton) = &mut self.kind { Some(automaton) } else { None }
    }

    /// Empty unless this is an automaton.
    pub fn locations(&self) -> &[LocationId] {
        self.automaton().map_or(&[], |automaton| &automaton.locations)
    }

    pub fn variables(&self) -> impl Iterator<Item = VariableId> + '_ {
        self.declarations.iter().filter_map(|&item| item.try_into().ok())
    }
}

impl InvariantKind {
    /// The event that the invariant limits.
    pub fn event(self) -> Option<ExprId> {
        match self {
            InvariantKind::State | InvariantKind::Obligation | InvariantKind::Claim => None,
            InvariantKind::Needs(event) | InvariantKind::Disables(event) => Some(event),
        }
    }
}

impl Invariant {
    pub fn new(kind: InvariantKind, predicate: ExprId, span: Span) -> Invariant {
        let annotations = Box::default();
        Invariant { name: None, supervisory: None, kind, predicate, annotations, span }
    }
}

uses_in_fields!(Component:
    header, kind, equations, initials, invariants, marked, io, connectors;
    role, parameters, declarations, children, ports
);
uses_in_variants!(ComponentKind:
    Self::Group => [],
    Self::Automaton(automaton) => [automaton],
    Self::Instance { definition, arguments } => [definition, arguments],
    Self::Parameter { definition, via } => [definition, via],
);
uses_in_fields!(Equation: variable, value; derivative, span);
uses_in_fields!(Invariant: kind, predicate, annotations; name, supervisory, span);
uses_in_variants!(InvariantKind:
    Self::State | Self::Obligation | Self::Claim => [],
    Self::Needs(event) | Self::Disables(event) => [event],
);
