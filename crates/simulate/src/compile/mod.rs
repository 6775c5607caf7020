//! Gives variables their slots, and turns expressions and statements into code over them.

mod expressions;
mod settings;
mod statements;
mod variables;

use ir::{FunctionId, Item, Model, PortId, Type, TypeId, Value, VariableId};
use rustc_hash::FxHashMap;
use source::{Diagnostic, Span};

use crate::columns::Column;
use crate::journal::Journal;
use crate::machine::*;
use crate::{Error, Options};
pub use settings::Guide;
use variables::Definition;

/// One copy of a part of a statechart: a component instance, or a region that runs for one port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scope(u32);

impl Scope {
    pub const ROOT: Scope = Scope(0);
}

#[derive(Default)]
struct ScopeInfo {
    parent: Option<Scope>,
    /// The port instance that it runs for.
    port: Option<PortId>,
    /// The position of the sub-port that it runs for, or 0.
    own: u32,
}

pub struct Compiler<'m> {
    pub model: &'m Model,
    pub machine: Machine<'m>,
    pub journal: Journal<'m>,
    pub columns: Vec<Column>,
    pub warnings: Vec<Diagnostic>,
    /// The scope in which names are looked up.
    pub scope: Scope,
    /// The instance that a port of a definition stands for.
    pub ports: FxHashMap<(Scope, PortId), PortId>,
    /// Where the edge that is being compiled finds CIF's `?`.
    pub received: Option<Slot>,
    pub guide: Option<Box<dyn Guide + 'm>>,
    scopes: Vec<ScopeInfo>,
    /// The slot of an item and, for a location, the number that it holds while the location is active.
    bindings: FxHashMap<(Scope, Item), (Slot, u32)>,
    literals: FxHashMap<(Repr, Value), Slot>,
    functions: FxHashMap<(Scope, FunctionId), (u32, Slot)>,
    derivatives: FxHashMap<Slot, Slot>,
    /// The definitions that wait to be compiled, and those that are being compiled.
    definitions: FxHashMap<Slot, Definition>,
    open_definitions: Vec<(Slot, String, Span)>,
    declared: Vec<variables::Declared>,
    location_counts: FxHashMap<Slot, usize>,
    starts: Vec<Start>,
    /// What `--set` can name: its position among the starts, and the variable unless it is an automaton.
    settable: FxHashMap<String, (usize, Option<VariableId>)>,
    initial_predicates: Vec<(Code, Vec<Slot>)>,
    /// Constants that initial predicates equate a variable with.
    hints: FxHashMap<Slot, Vec<Code>>,
    reads: Vec<Slot>,
    depth: u32,
}

/// A machine in its initial state, with what describes it.
pub struct Compiled<'m> {
    pub machine: Machine<'m>,
    pub journal: Journal<'m>,
    pub columns: Vec<Column>,
    pub warnings: Vec<Diagnostic>,
}

impl<'m> Compiler<'m> {
    pub fn new(model: &'m Model) -> Compiler<'m> {
        let program = Program {
            model,
            slots: Vec::new(),
            nodes: Vec::new(),
            infos: Vec::new(),
            operands: Vec::new(),
            functions: Vec::new(),
            function_values: FxHashMap::default(),
            flows: Vec::new(),
            has_infinity: model.conventions.has_infinity,
        };
        let mut compiler = Compiler {
            model,
            machine: Machine { program, memory: Memory::default() },
            journal: Journal::default(),
            columns: Vec::new(),
            warnings: Vec::new(),
            scope: Scope::ROOT,
            ports: FxHashMap::default(),
            received: None,
            guide: None,
            scopes: vec![ScopeInfo::default()],
            bindings: FxHashMap::default(),
            literals: FxHashMap::default(),
            functions: FxHashMap::default(),
            derivatives: FxHashMap::default(),
            definitions: FxHashMap::default(),
            open_definitions: Vec::new(),
            declared: Vec::new(),
            location_counts: FxHashMap::default(),
            starts: Vec::new(),
            settable: FxHashMap::default(),
            initial_predicates: Vec::new(),
            hints: FxHashMap::default(),
            reads: Vec::new(),
            depth: 0,
        };
        let time = compiler.add_slot(SlotKind::Flowing, Repr::Real);
        compiler.machine.memory.rates[time.index()] = 1.0;
        compiler
    }

    /// Compiles what is left of the variables, and gives them their first values.
    pub fn finish(mut self, options: &Options) -> Result<Compiled<'m>, Error> {
        self.complete_variables()?;
        self.apply_settings(&options.set)?;
        self.initialise(options.seed)?;
        Ok(Compiled { machine: self.machine, journal: self.journal, columns: self.columns, warnings: self.warnings })
    }

    pub fn add_slot(&mut self, kind: SlotKind, repr: Repr) -> Slot {
        self.machine.memory.add_slot();
        let slots = &mut self.machine.program.slots;
        slots.push(SlotInfo { kind, repr, reads: Vec::new() });
        Slot(slots.len() as u32 - 1)
    }

    fn slot_info(&mut self, slot: Slot) -> &mut SlotInfo {
        &mut self.machine.program.slots[slot.index()]
    }

    pub fn repr(&self, ty: TypeId) -> Repr {
        let ty = self.model.resolve_type(ty);
        match self.model[ty] {
            Type::Bool => Repr::Bool,
            Type::Int(_) | Type::SubPort(_) | Type::Component(_) => Repr::Int,
            Type::Real => Repr::Real,
            Type::Named(_) => Repr::Enum(ty),
            _ => Repr::Boxed,
        }
    }

    /// A scope inside the present one. It runs for `port`, and for its sub-port at position `own` unless that is 0.
    pub fn add_scope(&mut self, port: Option<PortId>, own: u32) -> Scope {
        self.scopes.push(ScopeInfo { parent: Some(self.scope), port, own });
        Scope(self.scopes.len() as u32 - 1)
    }

    pub fn enclosing_port(&self) -> Option<PortId> {
        self.scopes[self.scope.0 as usize].port
    }

    /// The present scope and those around it.
    fn visible_scopes(&self) -> impl Iterator<Item = Scope> + '_ {
        std::iter::successors(Some(self.scope), |scope| self.scopes[scope.0 as usize].parent)
    }

    pub fn within<T>(&mut self, scope: Scope, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, scope);
        let result = work(self);
        self.scope = outer;
        result
    }

    pub fn bind(&mut self, item: impl Into<Item>, slot: Slot, position: u32) {
        self.bindings.insert((self.scope, item.into()), (slot, position));
    }

    pub fn binding(&self, item: impl Into<Item>) -> Option<(Slot, u32)> {
        let item = item.into();
        self.visible_scopes().find_map(|scope| self.bindings.get(&(scope, item)).copied())
    }

    /// Like [`Compiler::binding`], for an item that must have one.
    pub fn bound(&self, item: impl Into<Item>, span: Span) -> Result<(Slot, u32), Failure> {
        let item = item.into();
        let missing = || failure(span, format!("`{}` does not exist where this runs", self.model.qualified_name(item)));
        self.binding(item).ok_or_else(missing)
    }

    /// The port instance that `port` stands for here; `None` if the component instance lacks it.
    pub fn port_instance(&self, port: PortId) -> Option<PortId> {
        let bound = self.visible_scopes().find_map(|scope| self.ports.get(&(scope, port)).copied());
        bound.or(Some(port).filter(|&port| !self.model[self.model.component_of(port)].is_definition()))
    }

    /// The result of `work`, and the slots that the code from it reads.
    pub fn with_reads<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Failure>,
    ) -> Result<(T, Vec<Slot>), Failure> {
        let outer = std::mem::take(&mut self.reads);
        let result = work(self);
        let mut reads = std::mem::replace(&mut self.reads, outer);
        reads.sort_unstable();
        reads.dedup();
        Ok((result?, reads))
    }
}
