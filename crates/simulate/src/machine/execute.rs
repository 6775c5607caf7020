//! Runs statements in order, and the updates of edges all at once.

use std::ops::Range;

use ir::{FunctionId, Indexing, TypeId, Value};
use source::Span;

use super::*;

/// The rounds of loops and the calls within one outermost call or action.
const MOST_EFFORT: u64 = if cfg!(test) { 1000 } else { 100_000_000 };
const MOST_NESTED_CALLS: u32 = 10_000;

pub enum Statement {
    Assign(Target, Code),
    /// The first block whose guard holds.
    If(Vec<(Code, Vec<Statement>)>),
    While(Code, Vec<Statement>),
    Repeat {
        rounds: i64,
        body: Vec<Statement>,
        place: Code,
    },
    EndLoop {
        goes_on: Code,
        rounds: i64,
    },
    Break,
    Continue,
    Return(Option<Code>),
    Evaluate(Code),
}

pub enum Target {
    /// `slot[path[0]][path[1]]...`. With `ranges`, the value may lie outside those of this type; so may a key.
    Part {
        slot: Slot,
        path: Vec<(Code, Indexing, Option<TypeId>)>,
        ranges: Option<TypeId>,
        span: Span,
    },
    Tuple(Vec<Target>),
}

pub struct Function {
    pub id: FunctionId,
    /// The parameters, then the locals.
    pub slots: Vec<Slot>,
    /// `None` if it is external.
    pub body: Option<Vec<Statement>>,
    /// What it gives if no `return` does.
    pub default: Value,
}

/// An assignment whose value and indexes are known.
pub(super) struct Write {
    slot: Slot,
    path: Range<usize>,
    value: Value,
    span: Span,
}

enum Jump {
    None,
    Break,
    Continue,
    Return(Option<Value>),
}

impl Machine<'_> {
    pub fn run(&mut self, statements: &[Statement]) -> Result<(), Failure> {
        self.memory.enter();
        let result = self.program.run(&mut self.memory, statements);
        self.memory.call_depth -= 1;
        result.map(drop)
    }

    /// Starts a group of simultaneous updates.
    pub fn begin_updates(&mut self) {
        self.memory.writes.clear();
        self.memory.paths.clear();
        self.memory.undo.clear();
    }

    /// Evaluates updates, which take effect in [`Machine::apply_updates`].
    pub fn prepare(&mut self, updates: &[Statement]) -> Result<(), Failure> {
        for update in updates {
            match update {
                Statement::Assign(target, value) => {
                    let value = self.value(*value)?;
                    self.program.prepare(&mut self.memory, target, value)?;
                }
                Statement::If(branches) => {
                    let taken = self.program.taken_block(&mut self.memory, branches)?;
                    self.prepare(taken)?;
                }
                _ => unreachable!("updates are assignments and conditionals"),
            }
        }
        Ok(())
    }

    pub fn prepare_store(&mut self, slot: Slot, value: Value) {
        self.memory.writes.push(Write { slot, path: 0..0, value, span: Span::NONE });
    }

    pub fn apply_updates(&mut self) -> Result<(), Failure> {
        for index in 0..self.memory.writes.len() {
            let slot = self.memory.writes[index].slot;
            let before = (slot, self.load(slot), self.memory.rates[slot.index()], self.memory.motions[slot.index()]);
            self.memory.undo.push(before);
        }
        self.program.write_from(&mut self.memory, 0)
    }

    /// The slots that the last group of updates wrote.
    pub fn updated(&self) -> impl Iterator<Item = Slot> + '_ {
        self.memory.undo.iter().map(|(slot, ..)| *slot)
    }

    pub fn undo_updates(&mut self) {
        while let Some((slot, value, rate, motion)) = self.memory.undo.pop() {
            self.store(slot, value);
            (self.memory.rates[slot.index()], self.memory.motions[slot.index()]) = (rate, motion);
        }
    }
}

impl Memory {
    /// Effort that has run out stays so, or each new try at the same evaluation would take as long.
    fn enter(&mut self) {
        if self.call_depth == 0 && self.effort <= MOST_EFFORT {
            self.effort = 0;
        }
        self.call_depth += 1;
    }
}

impl Program<'_> {
    fn exert(&self, memory: &mut Memory, place: Code) -> Result<(), Failure> {
        memory.effort += 1;
        if memory.effort <= MOST_EFFORT {
            return Ok(());
        }
        let message = format!("this has not ended after {MOST_EFFORT} calls and rounds of loops, the limit");
        Err(failure(self.info(place).span, message))
    }

    fn run(&self, memory: &mut Memory, statements: &[Statement]) -> Result<Jump, Failure> {
        for statement in statements {
            let jump = match statement {
                Statement::Assign(target, value) => self.assign(memory, target, *value).map(|()| Jump::None)?,
                Statement::If(branches) => {
                    let taken = self.taken_block(memory, branches)?;
                    self.run(memory, taken)?
                }
                Statement::While(guard, body) => self.repeat(memory, *guard, body)?,
                Statement::Repeat { rounds, body, place } => self.repeat_times(memory, *rounds, body, *place)?,
                Statement::EndLoop { goes_on, rounds } => {
                    if self.number(memory, *goes_on)? != 0.0 {
                        let message = format!("this loop needs more than {rounds} rounds, its bound");
                        return Err(failure(self.info(*goes_on).span, message));
                    }
                    Jump::None
                }
                Statement::Break => Jump::Break,
                Statement::Continue => Jump::Continue,
                Statement::Return(value) => Jump::Return(value.map(|value| self.value(memory, value)).transpose()?),
                Statement::Evaluate(call) => self.value(memory, *call).map(|_| Jump::None)?,
            };
            if !matches!(jump, Jump::None) {
                return Ok(jump);
            }
        }
        Ok(Jump::None)
    }

    fn taken_block<'a>(
        &self,
        memory: &mut Memory,
        branches: &'a [(Code, Vec<Statement>)],
    ) -> Result<&'a [Statement], Failure> {
        for (guard, block) in branches {
            if self.number(memory, *guard)? != 0.0 {
                return Ok(block);
            }
        }
        Ok(&[])
    }

    fn repeat(&self, memory: &mut Memory, guard: Code, body: &[Statement]) -> Result<Jump, Failure> {
        loop {
            self.exert(memory, guard)?;
            if self.number(memory, guard)? == 0.0 {
                return Ok(Jump::None);
            }
            match self.run(memory, body)? {
                Jump::Break => return Ok(Jump::None),
                jump @ Jump::Return(_) => return Ok(jump),
                Jump::None | Jump::Continue => {}
            }
        }
    }

    fn repeat_times(&self, memory: &mut Memory, rounds: i64, body: &[Statement], place: Code) -> Result<Jump, Failure> {
        for _ in 0..rounds {
            self.exert(memory, place)?;
            let changes = memory.changes;
            if let jump @ Jump::Return(_) = self.run(memory, body)? {
                return Ok(jump);
            }
            // Nor would any later round change something, and most rounds of a loop with a wide bound are idle.
            if memory.changes == changes {
                break;
            }
        }
        Ok(Jump::None)
    }

    fn assign(&self, memory: &mut Memory, target: &Target, value: Code) -> Result<(), Failure> {
        let value = self.value(memory, value)?;
        let (first_write, first_index) = (memory.writes.len(), memory.paths.len());
        let is_same = matches!((target, &value), (Target::Part { slot, path, .. }, Value::Bool(_))
            if path.is_empty() && self.load(memory, *slot) == value);
        memory.changes += u64::from(!is_same);
        let result = self.prepare(memory, target, value).and_then(|()| self.write_from(memory, first_write));
        memory.writes.truncate(first_write);
        memory.paths.truncate(first_index);
        result
    }

    fn prepare(&self, memory: &mut Memory, target: &Target, value: Value) -> Result<(), Failure> {
        match (target, &value) {
            (Target::Tuple(targets), Value::Tuple(fields)) => targets
                .iter()
                .zip(&**fields)
                .try_for_each(|(target, field)| self.prepare(memory, target, field.clone())),
            (Target::Tuple(_), _) => unreachable!("only a tuple is assigned to a tuple"),
            (Target::Part { slot, path, ranges, span }, _) => {
                self.check_ranges(&value, *ranges, *span)?;
                let first = memory.paths.len();
                for &(index, indexing, ranges) in path {
                    let index = self.value(memory, index)?;
                    self.check_ranges(&index, ranges, *span)?;
                    memory.paths.push((index, indexing));
                }
                memory.writes.push(Write { slot: *slot, path: first..memory.paths.len(), value, span: *span });
                Ok(())
            }
        }
    }

    fn check_ranges(&self, value: &Value, ranges: Option<TypeId>, span: Span) -> Result<(), Failure> {
        let Some(ty) = ranges.filter(|&ty| !value.fits(self.model, ty)) else { return Ok(()) };
        let (value, ty) = (value.text(self.model), self.model.describe_type(ty));
        Err(failure(span, format!("{value} is outside the range of type `{ty}`")))
    }

    fn write_from(&self, memory: &mut Memory, first: usize) -> Result<(), Failure> {
        for index in first..memory.writes.len() {
            let Write { slot, ref path, ref mut value, span } = memory.writes[index];
            let (path, mut value) = (path.clone(), std::mem::replace(value, Value::Bool(false)));
            if !path.is_empty() {
                let whole = &mut memory.boxes[slot.index()];
                whole.assign_part(self.model, &memory.paths[path], value).map_err(|fault| failure(span, fault.0))?;
                value = whole.clone();
            }
            self.store(memory, slot, value);
        }
        Ok(())
    }

    /// The arguments are on the stack from `first`. They trade places with the variables of an enclosing call.
    pub(super) fn call(&self, memory: &mut Memory, function: u32, first: usize, call: Code) -> Result<Value, Failure> {
        let Function { id, slots, body, default } = &self.functions[function as usize];
        let refuse = |reason: String| failure(self.info(call).span, format!("`{}` {reason}", self.model.name(*id)));
        let Some(body) = body else { return Err(refuse("is an external function, which cannot be run".to_owned())) };
        if memory.call_depth == MOST_NESTED_CALLS {
            return Err(refuse(format!("is called within {MOST_NESTED_CALLS} other calls")));
        }
        memory.stack.resize(first + slots.len(), Value::Bool(false));
        self.trade(memory, slots, first);
        memory.enter();
        let jump = self.exert(memory, call).and_then(|()| ir::deep(|| self.run(memory, body)));
        memory.call_depth -= 1;
        self.trade(memory, slots, first);
        Ok(if let Jump::Return(Some(value)) = jump? { value } else { default.clone() })
    }

    fn trade(&self, memory: &mut Memory, slots: &[Slot], first: usize) {
        for (index, &slot) in slots.iter().enumerate() {
            let outgoing = self.load(memory, slot);
            let incoming = std::mem::replace(&mut memory.stack[first + index], outgoing);
            self.store(memory, slot, incoming);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::{End, Options, Outputs, Run};

    fn end(text: &str) -> End {
        let mut sources = source::Sources::default();
        let file = sources.add_text("a.cif", format!("{text} automaton p: disc int n; {EDGE} end"));
        let model = read_cif::read(&mut sources, file, &mut source::Diagnostics::default()).unwrap();
        Run::new(&model, &Options::default()).unwrap().record(Outputs::default()).unwrap().end
    }

    const EDGE: &str = "location: initial; edge when n < 40 do n := n + f(n);";

    #[test]
    fn calls_and_loops_share_a_limit_that_starts_anew_for_each_outermost_call() {
        let doubling = "func int f(int n): if n = 0: return 1; end return f(n - 1) * f(n - 1); end";
        let nested = "func int f(int n): int i, j; while i < n: j := 0; while j < n: j := j + 1; end i := i + 1; end
            return 1; end";
        for text in [doubling, nested] {
            assert!(matches!(end(text), End::Failed(error) if error.message.contains("after 1000 calls and rounds")));
        }
        assert!(matches!(end("func int f(int n): int i; while i < 900: i := i + 1; end return 1; end"), End::Finished));
    }
}
