//! Evaluates compiled expressions.

use ir::{BinaryOp, ExprId, ExprKind, Fault, UnaryOp, Value};

use super::*;

/// Operands that differ by more than this part of their size are not at a threshold, however fast they move.
const NEAR: f64 = 1e-4;

/// Where the left operand of a threshold is relative to the right one.
#[derive(Clone, Copy)]
pub struct Side {
    pub difference: f64,
    /// -1, 0 or 1; 0 within the tolerance.
    pub sign: f64,
}

impl Machine<'_> {
    #[inline]
    pub fn number(&mut self, code: Code) -> Result<f64, Failure> {
        self.program.number(&mut self.memory, code).or_else(|error| self.exactly(code, error).map(|it| unwrap(&it)))
    }

    pub fn value(&mut self, code: Code) -> Result<Value, Failure> {
        self.program.value(&mut self.memory, code).or_else(|error| self.exactly(code, error))
    }

    /// Tries again without the tolerance, which lets `if x >= 0: sqrt(x) else 0.0 end` take the root of -1e-16.
    #[cold]
    fn exactly(&mut self, code: Code, error: Failure) -> Result<Value, Failure> {
        if self.memory.tolerance == 0.0 {
            return Err(error);
        }
        let tolerance = std::mem::take(&mut self.memory.tolerance);
        self.memory.forget_cached();
        let value = self.program.value(&mut self.memory, code);
        self.memory.tolerance = tolerance;
        self.memory.forget_cached();
        value.map_err(|_| error)
    }

    pub fn side(&mut self, threshold: Code) -> Result<Side, Failure> {
        let Node::Threshold(_, left, right) = self.program.node(threshold) else {
            unreachable!("only thresholds are recorded");
        };
        self.program.side(&mut self.memory, left, right)
    }
}

impl Program<'_> {
    pub(super) fn number(&self, memory: &mut Memory, code: Code) -> Result<f64, Failure> {
        Ok(match self.node(code) {
            Node::Number(slot) => memory.numbers[slot.index()],
            Node::Flowing(slot) => flowing(memory, slot),
            Node::Clock(slot) => flowing(memory, Slot::TIME) - memory.numbers[slot.index()],
            Node::Defined(slot) => {
                self.refresh(memory, slot)?;
                memory.numbers[slot.index()]
            }
            Node::IsAt(slot, position) => f64::from(memory.numbers[slot.index()] == f64::from(position)),
            Node::Not(operand) => f64::from(self.number(memory, operand)? == 0.0),
            Node::Negate(operand) => -self.number(memory, operand)?,
            Node::Real(op, left, right) => {
                let (a, b) = (self.number(memory, left)?, self.number(memory, right)?);
                ir::real_arithmetic(op, a, b)
                    .or_else(|fault| self.infinity(op, a, b).ok_or_else(|| self.fault(code, fault)))?
            }
            Node::Int(op, left, right) => {
                let (a, b) = (self.number(memory, left)?, self.number(memory, right)?);
                ir::int_arithmetic(op, a as i64, b as i64).map_err(|fault| self.fault(code, fault))? as f64
            }
            Node::Function(builtin, operand) => {
                let argument = [Value::Real(self.number(memory, operand)?)];
                unwrap(&builtin.apply(self.model, &argument, TypeId::REAL).map_err(|fault| self.fault(code, fault))?)
            }
            Node::Neighbour(step, from, count) => {
                let (from, count) = (self.number(memory, from)?, self.number(memory, count)?);
                Some(from + f64::from(step)).filter(|&next| from != 0.0 && next <= count).unwrap_or(0.0)
            }
            Node::Compare(op, left, right) => compare(op, self.number(memory, left)?, self.number(memory, right)?),
            Node::Threshold(op, left, right) => {
                if memory.recording && memory.shift == 0.0 {
                    memory.recorded.push(code);
                }
                compare(op, self.side(memory, left, right)?.sign, 0.0)
            }
            Node::Same(left, right) => f64::from(self.value(memory, left)? == self.value(memory, right)?),
            Node::All(operands) => {
                for &operand in self.operands(operands) {
                    if self.number(memory, operand)? == 0.0 {
                        return Ok(0.0);
                    }
                }
                1.0
            }
            Node::Or(left, right) => f64::from(self.number(memory, left)? != 0.0 || self.number(memory, right)? != 0.0),
            Node::If(..) | Node::Select(..) => {
                let taken = self.taken_branch(memory, code)?;
                self.number(memory, taken)?
            }
            Node::Deep(inner) => ir::deep(|| self.number(memory, inner))?,
            Node::Boxed(_) | Node::Tuple(_) | Node::Apply(..) | Node::Call(..) | Node::CallKnown(..) => {
                unwrap(&self.value(memory, code)?)
            }
        })
    }

    pub(super) fn value(&self, memory: &mut Memory, code: Code) -> Result<Value, Failure> {
        match self.node(code) {
            Node::Boxed(slot) => Ok(self.load(memory, slot)),
            Node::Defined(slot) => self.refresh(memory, slot).map(|()| self.load(memory, slot)),
            Node::If(..) | Node::Select(..) => {
                let taken = self.taken_branch(memory, code)?;
                self.value(memory, taken)
            }
            Node::Deep(inner) => ir::deep(|| self.value(memory, inner)),
            Node::Tuple(operands) => {
                self.with_operands(memory, operands, |memory, first| Ok(Value::tuple(memory.stack.split_off(first))))
            }
            Node::Apply(expr, operands) => self.with_operands(memory, operands, |memory, first| {
                self.apply(memory, expr, first).map_err(|fault| self.fault(code, fault))
            }),
            Node::CallKnown(function, operands) => {
                self.with_operands(memory, operands, |memory, first| self.call(memory, function, first, code))
            }
            Node::Call(expr, operands) => {
                self.with_operands(memory, operands, |memory, first| match memory.stack[first] {
                    Value::Function(Some(id)) => self.call(memory, self.function_values[&id], first + 1, code),
                    _ => Ok(Value::default_of(self.model, self.model[expr].ty)),
                })
            }
            _ => Ok(self.wrap(self.info(code).repr, self.number(memory, code)?)),
        }
    }

    pub(super) fn load(&self, memory: &Memory, slot: Slot) -> Value {
        match self.slots[slot.index()].repr {
            Repr::Boxed => memory.boxes[slot.index()].clone(),
            repr => self.wrap(repr, memory.numbers[slot.index()]),
        }
    }

    pub(super) fn store(&self, memory: &mut Memory, slot: Slot, value: Value) {
        self.put(memory, slot, value);
        memory.rates[slot.index()] = 0.0;
        if self.slots[slot.index()].kind != SlotKind::Local {
            memory.forget_cached();
        }
    }

    fn put(&self, memory: &mut Memory, slot: Slot, value: Value) {
        match self.slots[slot.index()].repr {
            Repr::Boxed => memory.boxes[slot.index()] = value,
            _ => memory.numbers[slot.index()] = unwrap(&value),
        }
    }

    fn refresh(&self, memory: &mut Memory, slot: Slot) -> Result<(), Failure> {
        let definition = self.definition(slot);
        let tick = usize::from(self.info(definition).has_threshold);
        if memory.stamps[slot.index()] != memory.ticks[tick] {
            let value = ir::deep(|| self.value(memory, definition))?;
            self.put(memory, slot, value);
            memory.stamps[slot.index()] = memory.ticks[tick];
        }
        Ok(())
    }

    /// A loop, since an `if` may have very many branches.
    fn taken_branch(&self, memory: &mut Memory, mut code: Code) -> Result<Code, Failure> {
        loop {
            code = match self.node(code) {
                Node::If(guard, then, _) if self.number(memory, guard)? != 0.0 => then,
                Node::If(_, _, otherwise) => otherwise,
                Node::Select(slot, cases) => self.operands(cases)[memory.numbers[slot.index()] as usize],
                _ => return Ok(code),
            };
        }
    }

    fn side(&self, memory: &mut Memory, left: Code, right: Code) -> Result<Side, Failure> {
        let (a, b) = (self.number(memory, left)?, self.number(memory, right)?);
        let difference = a - b;
        let is_near = difference.abs() <= NEAR * a.abs().max(b.abs()).max(1.0);
        let reached = difference == 0.0 || (is_near && difference.abs() <= self.drift(memory, left, right, difference));
        Ok(Side { difference, sign: if reached { 0.0 } else { difference.signum() } })
    }

    /// How far `left - right` moves within the tolerance.
    fn drift(&self, memory: &mut Memory, left: Code, right: Code, difference: f64) -> f64 {
        if memory.tolerance == 0.0 || memory.shift != 0.0 {
            return 0.0;
        }
        memory.shift = memory.tolerance;
        memory.forget_cached();
        let shifted = self.number(memory, left).and_then(|a| Ok(a - self.number(memory, right)?));
        memory.shift = 0.0;
        memory.forget_cached();
        // A leap is the jump of a function such as `floor`, and no measure of speed.
        shifted.map(|shifted| (shifted - difference).abs()).ok().filter(|&drift| drift < NEAR).unwrap_or(0.0)
    }

    /// Runs `work` with the operands on the stack, from the position that it gets.
    fn with_operands(
        &self,
        memory: &mut Memory,
        operands: Operands,
        work: impl FnOnce(&mut Memory, usize) -> Result<Value, Failure>,
    ) -> Result<Value, Failure> {
        let first = memory.stack.len();
        let push = |&operand: &Code| self.value(memory, operand).map(|value| memory.stack.push(value));
        let result = self.operands(operands).iter().try_for_each(push).and_then(|()| work(memory, first));
        memory.stack.truncate(first);
        result
    }

    fn apply(&self, memory: &mut Memory, expr: ExprId, first: usize) -> Result<Value, Fault> {
        match (&self.model[expr].kind, &memory.stack[first..]) {
            (ExprKind::Unary(UnaryOp::Sample, _), [Value::Distribution(distribution)]) => random::sample(distribution),
            (ExprKind::Builtin(kind, _), parameters) if kind.is_distribution() => {
                memory.next_seed = memory.next_seed.wrapping_add(1);
                random::distribution(*kind, parameters, memory.next_seed)
            }
            (_, operands) => match self.model.apply(expr, operands)? {
                Value::List(list) if list.len() > LARGEST_VALUE => Err(too_long()),
                Value::String(text) if text.len() > LARGEST_VALUE => Err(too_long()),
                value => Ok(value),
            },
        }
    }

    /// The result of an operation that CIF refuses, where the language goes on with it.
    #[cold]
    fn infinity(&self, op: BinaryOp, a: f64, b: f64) -> Option<f64> {
        let result = match op {
            BinaryOp::Add => a + b,
            BinaryOp::Subtract => a - b,
            BinaryOp::Multiply => a * b,
            _ => a / b,
        };
        (self.has_infinity && result.is_infinite()).then_some(result)
    }

    #[cold]
    fn fault(&self, code: Code, fault: Fault) -> Failure {
        failure(self.info(code).span, fault.0)
    }
}

fn too_long() -> Fault {
    Fault(format!("the result is longer than {LARGEST_VALUE}, the limit"))
}

#[inline]
fn flowing(memory: &Memory, slot: Slot) -> f64 {
    let number = memory.numbers[slot.index()];
    if memory.shift == 0.0 { number } else { number + memory.shift * memory.rates[slot.index()] }
}

#[inline]
fn compare(op: BinaryOp, a: f64, b: f64) -> f64 {
    f64::from(op.compare(a, b) == Some(true))
}
