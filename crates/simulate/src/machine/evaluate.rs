//! Evaluates compiled expressions.

use ir::{BinaryOp, ExprId, ExprKind, Fault, UnaryOp, Value};

use super::*;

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

    /// The flowing slot that `code` at present merely passes on.
    pub fn flowing_slot(&mut self, mut code: Code) -> Option<Slot> {
        loop {
            code = match self.program.node(code) {
                Node::Flowing(slot) => return Some(slot),
                Node::Deep(inner) => inner,
                Node::Defined(slot) => self.program.definition(slot),
                Node::If(..) | Node::Select(..) | Node::Switch(..) => {
                    self.program.taken_branch(&mut self.memory, code).ok()?
                }
                _ => return None,
            };
        }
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
            Node::Compare(_, left, _) | Node::Threshold(_, left, _) => {
                let a = self.number(memory, left)?;
                self.compare(memory, code, a)?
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
            Node::If(..) | Node::Select(..) | Node::Switch(..) => {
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
            Node::If(..) | Node::Select(..) | Node::Switch(..) => {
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
        let before = memory.numbers[slot.index()];
        self.put(memory, slot, value);
        if memory.numbers[slot.index()] != before {
            (memory.rates[slot.index()], memory.motions[slot.index()]) = Default::default();
        }
        if self.slots[slot.index()].kind != SlotKind::Local {
            memory.forget_cached();
        }
    }

    pub(super) fn put(&self, memory: &mut Memory, slot: Slot, value: Value) {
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
            if memory.shift.is_some() {
                memory.displaced.push((slot, self.load(memory, slot), memory.stamps[slot.index()]));
            }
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
                Node::Switch(subject, cases) => self.taken_case(memory, subject, self.operands(cases))?,
                _ => return Ok(code),
            };
        }
    }

    fn taken_case(&self, memory: &mut Memory, subject: Code, cases: &[Code]) -> Result<Code, Failure> {
        let value = self.value(memory, subject)?;
        for case in cases.chunks_exact(2) {
            let mut test = case[0];
            if let (Node::Threshold(_, same, _), Repr::Boxed) = (self.node(test), self.info(subject).repr) {
                memory.record(test);
                test = same;
            }
            let matches = match self.node(test) {
                Node::Same(_, key) => value == self.value(memory, key)?,
                _ => self.compare(memory, test, unwrap(&value))? != 0.0,
            };
            if matches {
                return Ok(case[1]);
            }
        }
        Ok(cases[cases.len() - 1])
    }

    /// The result of the comparison `code`, whose left operand is `a`.
    #[inline]
    fn compare(&self, memory: &mut Memory, code: Code, a: f64) -> Result<f64, Failure> {
        let (holds, outcome) = match self.node(code) {
            Node::Compare(op, _, right) => {
                let b = self.number(memory, right)?;
                (op.compare(a, b) == Some(true), f64::from(a > b) - f64::from(a < b))
            }
            Node::Threshold(op, left, right) => {
                memory.record(code);
                let holds = op.compare(self.side(memory, a, [left, right])?.sign, 0.0) == Some(true);
                (holds, f64::from(holds))
            }
            _ => unreachable!("only comparisons are compared"),
        };
        memory.trace(outcome);
        Ok(f64::from(holds))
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
        if let Ok(discrete @ (Value::Bool(_) | Value::Int(_) | Value::Literal { .. })) = &result {
            memory.trace(unwrap(discrete));
        }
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
fn flowing(memory: &mut Memory, slot: Slot) -> f64 {
    match memory.shift {
        None => memory.numbers[slot.index()],
        Some(shift) => memory.shifted(slot, shift),
    }
}
