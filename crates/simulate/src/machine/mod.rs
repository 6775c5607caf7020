//! Compiled expressions and the numbered slots that they work on. It knows nothing of automata.

mod evaluate;
mod execute;
mod initial;
mod random;
mod threshold;

use std::hash::BuildHasher;

use ir::{BinaryOp, Builtin, ExprId, FunctionId, Model, TypeId, Value};
use rustc_hash::{FxBuildHasher, FxHashMap};
use source::{Diagnostic, Span};

pub use execute::{Function, Statement, Target};
pub use initial::{Candidate, Start, dependency_order};
pub use threshold::Side;

/// The most parts of a default value, and the greatest length of a list or string that an operator makes.
pub const LARGEST_VALUE: usize = 10_000_000;

/// Why a run cannot go on.
pub type Failure = Box<Diagnostic>;

pub fn failure(span: Span, message: impl Into<String>) -> Failure {
    Box::new(Diagnostic::error(span, message))
}

/// The place of a variable, a literal, or the active location of an automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(pub u32);

impl Slot {
    pub const TIME: Slot = Slot(0);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A compiled expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Code(pub u32);

/// How a value is kept. All but `Boxed` are an `f64`, which holds 32-bit integers exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Repr {
    Bool,
    Int,
    Real,
    Enum(TypeId),
    Boxed,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SlotKind {
    Literal,
    Stored,
    /// Of a function or an action. No cached value depends on it.
    Local,
    /// Time, or a variable that is integrated.
    Flowing,
    /// Holds the time of the last reset.
    Clock,
    /// An algebraic variable or a derivative: computed when read, and cached until something is written.
    Defined(Option<Code>),
}

pub struct SlotInfo {
    pub kind: SlotKind,
    pub repr: Repr,
    /// What its definition or its initial value reads.
    pub reads: Vec<Slot>,
}

/// A run of [`Program::operands`].
#[derive(Clone, Copy, Debug)]
pub struct Operands(pub u32, pub u32);

#[derive(Clone, Copy, Debug)]
pub enum Node {
    Number(Slot),
    Flowing(Slot),
    Clock(Slot),
    Boxed(Slot),
    Defined(Slot),
    IsAt(Slot, u32),
    Not(Code),
    Negate(Code),
    Real(BinaryOp, Code, Code),
    Int(BinaryOp, Code, Code),
    Function(Builtin, Code),
    /// The sub-port one step from the first operand, among as many as the second says; 0 past either end.
    Neighbour(i8, Code, Code),
    Compare(BinaryOp, Code, Code),
    /// A comparison whose result can change as time passes.
    Threshold(BinaryOp, Code, Code),
    Same(Code, Code),
    All(Operands),
    Or(Code, Code),
    If(Code, Code, Code),
    /// The operand at the position that the slot holds.
    Select(Slot, Operands),
    /// The subject, which is evaluated once. The operands are a comparison with it and a result for each case but the
    /// last, which has only a result.
    Switch(Code, Operands),
    Tuple(Operands),
    /// Any other operator or builtin.
    Apply(ExprId, Operands),
    /// The first operand is the function.
    Call(ExprId, Operands),
    CallKnown(u32, Operands),
    /// Makes room on the stack.
    Deep(Code),
}

#[derive(Clone, Copy)]
pub struct NodeInfo {
    pub repr: Repr,
    /// Its value can change as time passes.
    pub timed: bool,
    pub has_threshold: bool,
    pub span: Span,
}

/// A continuous variable and its derivative.
#[derive(Clone, Copy)]
pub struct Flow {
    pub variable: Slot,
    pub derivative: Code,
}

pub struct Program<'m> {
    pub model: &'m Model,
    pub slots: Vec<SlotInfo>,
    pub nodes: Vec<Node>,
    pub infos: Vec<NodeInfo>,
    pub operands: Vec<Code>,
    pub functions: Vec<Function>,
    /// The functions that are used as values.
    pub function_values: FxHashMap<FunctionId, u32>,
    pub flows: Vec<Flow>,
    /// Whether arithmetic may give an infinite result.
    pub has_infinity: bool,
}

/// Everything that changes in a run.
#[derive(Default)]
pub struct Memory {
    pub numbers: Vec<f64>,
    /// How fast each flowing slot moved in the last step; zero once it is assigned another value.
    pub rates: Vec<f64>,
    /// A threshold that is less than this time away counts as reached.
    pub tolerance: f64,
    boxes: Vec<Value>,
    /// A cached definition is valid while its stamp is the tick. Those with thresholds use the second tick.
    stamps: Vec<u64>,
    ticks: [u64; 2],
    /// By slot.
    motions: Vec<threshold::Motion>,
    widest_reach: f64,
    forgives_overshoot: bool,
    /// Flowing slots are read as they would be a little later.
    shift: Option<threshold::Shift>,
    sighted: threshold::Sighted,
    /// The cached definitions that the shift has overwritten, with their stamps.
    displaced: Vec<(Slot, Value, u64)>,
    fingerprint: Option<u64>,
    recording: bool,
    recorded: Vec<Code>,
    stack: Vec<Value>,
    call_depth: u32,
    effort: u64,
    /// Counts the assignments of statements, but those that leave a flag as it is.
    changes: u64,
    writes: Vec<execute::Write>,
    paths: Vec<(Value, ir::Indexing)>,
    /// What the updates have overwritten: the value, the rate and the motion of a slot.
    undo: Vec<(Slot, Value, f64, threshold::Motion)>,
    next_seed: u64,
}

pub struct Machine<'m> {
    pub program: Program<'m>,
    pub memory: Memory,
}

impl Program<'_> {
    #[inline]
    pub fn node(&self, code: Code) -> Node {
        self.nodes[code.0 as usize]
    }

    #[inline]
    pub fn info(&self, code: Code) -> &NodeInfo {
        &self.infos[code.0 as usize]
    }

    #[inline]
    pub fn operands(&self, operands: Operands) -> &[Code] {
        &self.operands[operands.0 as usize..operands.1 as usize]
    }

    #[inline]
    pub fn definition(&self, slot: Slot) -> Code {
        let SlotKind::Defined(Some(code)) = self.slots[slot.index()].kind else {
            unreachable!("a definition is compiled before the first reference to it");
        };
        code
    }

    fn wrap(&self, repr: Repr, number: f64) -> Value {
        match repr {
            Repr::Bool => Value::Bool(number != 0.0),
            Repr::Int => Value::Int(number as i64),
            Repr::Enum(ty) => match self.model.enum_literals(ty).and_then(|all| all.get(number as usize)) {
                Some(&id) => Value::Literal { position: number as u32, id },
                None => Value::Int(number as i64),
            },
            Repr::Real | Repr::Boxed => Value::Real(number + 0.0),
        }
    }
}

/// The number that stands for a scalar value.
pub fn unwrap(value: &Value) -> f64 {
    match value {
        Value::Bool(value) => f64::from(*value),
        Value::Literal { position, .. } => f64::from(*position),
        _ => value.as_real().unwrap_or(0.0),
    }
}

impl Memory {
    pub fn add_slot(&mut self) {
        self.numbers.push(0.0);
        self.rates.push(0.0);
        self.motions.push(threshold::Motion::default());
        self.boxes.push(Value::Bool(false));
        self.stamps.push(u64::MAX);
    }

    /// Call this after writing to [`Memory::numbers`].
    #[inline]
    pub fn forget_cached(&mut self) {
        self.ticks = [self.ticks[0] + 1, self.ticks[1] + 1];
    }

    #[inline]
    fn record(&mut self, threshold: Code) {
        if self.recording && self.shift.is_none() {
            self.recorded.push(threshold);
        }
    }

    /// Adds to the [`Machine::fingerprint`] that is being taken.
    #[inline]
    pub fn trace(&mut self, outcome: f64) {
        if let Some(fingerprint) = &mut self.fingerprint
            && self.call_depth == 0
            && self.shift.is_none()
        {
            *fingerprint = FxBuildHasher.hash_one((*fingerprint, outcome as i64));
        }
    }
}

impl<'m> Machine<'m> {
    pub fn model(&self) -> &'m Model {
        self.program.model
    }

    #[inline]
    pub fn time(&self) -> f64 {
        self.get(Slot::TIME)
    }

    #[inline]
    pub fn get(&self, slot: Slot) -> f64 {
        self.memory.numbers[slot.index()]
    }

    pub fn set(&mut self, slot: Slot, number: f64) {
        self.memory.numbers[slot.index()] = number;
        self.memory.forget_cached();
    }

    pub fn load(&self, slot: Slot) -> Value {
        self.program.load(&self.memory, slot)
    }

    pub fn store(&mut self, slot: Slot, value: Value) {
        self.program.store(&mut self.memory, slot, value);
    }

    #[inline]
    pub fn holds(&mut self, code: Code) -> Result<bool, Failure> {
        Ok(self.number(code)? != 0.0)
    }

    /// A hash of the comparisons and the discrete results that `work` comes across outside of functions.
    pub fn fingerprint(&mut self, work: impl FnOnce(&mut Self)) -> u64 {
        self.memory.forget_cached();
        self.memory.fingerprint = Some(1);
        work(self);
        self.memory.fingerprint.take().unwrap_or_default()
    }

    /// Starts to collect the thresholds that evaluations come across.
    pub fn start_recording(&mut self) {
        self.memory.recorded.clear();
        self.memory.recording = true;
        self.memory.ticks[1] += 1;
    }

    /// The results since [`Machine::start_recording`] can only change with time if one of these thresholds does.
    pub fn stop_recording(&mut self) -> &[Code] {
        self.memory.recording = false;
        &self.memory.recorded
    }
}
