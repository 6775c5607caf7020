//! From expressions to nodes.

use ir::*;
use source::Span;

use super::Compiler;
use crate::machine::*;

/// Evaluation checks the room on the stack once per this many levels.
const LEVELS_PER_CHECK: u32 = 16;

impl Compiler<'_> {
    pub fn expr(&mut self, expr: ExprId) -> Result<Code, Failure> {
        self.depth += 1;
        let code = ir::deep(|| self.node_of(expr));
        self.depth -= 1;
        let code = code?;
        if self.depth % LEVELS_PER_CHECK != LEVELS_PER_CHECK - 1 {
            return Ok(code);
        }
        let NodeInfo { repr, span, .. } = *self.machine.program.info(code);
        Ok(self.add(Node::Deep(code), &[code], repr, span))
    }

    pub fn exprs(&mut self, exprs: &[ExprId]) -> Result<Vec<Code>, Failure> {
        exprs.iter().map(|&expr| self.expr(expr)).collect()
    }

    pub fn optional(&mut self, expr: Option<ExprId>) -> Result<Option<Code>, Failure> {
        expr.map(|expr| self.expr(expr)).transpose()
    }

    pub fn expr_or_default(&mut self, expr: Option<ExprId>, ty: TypeId, span: Span) -> Result<Code, Failure> {
        Ok(self.optional(expr)?.unwrap_or_else(|| self.default(ty, span)))
    }

    /// The conjunction of `guards`.
    pub fn all(&mut self, guards: &[ExprId]) -> Result<Code, Failure> {
        let codes = self.exprs(guards)?;
        Ok(self.conjunction(&codes, guards.first().map_or(Span::NONE, |&guard| self.model[guard].span)))
    }

    pub fn conjunction(&mut self, codes: &[Code], span: Span) -> Code {
        if let [only] = codes {
            return *only;
        }
        let operands = self.operands(codes);
        self.add(Node::All(operands), codes, Repr::Bool, span)
    }

    pub fn not(&mut self, operand: Code) -> Code {
        self.add(Node::Not(operand), &[operand], Repr::Bool, self.machine.program.info(operand).span)
    }

    /// True unless the location at `place` is active and `predicate` is false.
    pub fn only_at(&mut self, place: Option<(Slot, u32)>, predicate: Code) -> Code {
        let Some(place) = place else { return predicate };
        let span = self.machine.program.info(predicate).span;
        let (active, otherwise) = (self.is_at(place, span), self.literal(Value::Bool(true), Repr::Bool, span));
        self.choose(active, predicate, otherwise, span)
    }

    pub fn default(&mut self, ty: TypeId, span: Span) -> Code {
        self.literal(Value::default_of(self.model, ty), self.repr(ty), span)
    }

    pub fn literal(&mut self, value: Value, repr: Repr, span: Span) -> Code {
        // Containers that are equal may still name the literals of different enumerations.
        let key = (repr != Repr::Boxed).then(|| (repr, value.clone()));
        let slot = key.as_ref().and_then(|key| self.literals.get(key).copied()).unwrap_or_else(|| {
            let slot = self.add_slot(SlotKind::Literal, repr);
            self.machine.store(slot, value);
            self.literals.extend(key.map(|key| (key, slot)));
            slot
        });
        self.add(if repr == Repr::Boxed { Node::Boxed(slot) } else { Node::Number(slot) }, &[], repr, span)
    }

    pub fn read(&mut self, slot: Slot, span: Span) -> Result<Code, Failure> {
        self.reads.push(slot);
        let SlotInfo { kind, repr, .. } = *self.slot_info(slot);
        let node = match kind {
            SlotKind::Defined(_) => {
                let definition = self.definition(slot)?;
                return Ok(self.add(Node::Defined(slot), &[definition], repr, span));
            }
            SlotKind::Flowing => Node::Flowing(slot),
            SlotKind::Clock => Node::Clock(slot),
            _ if repr == Repr::Boxed => Node::Boxed(slot),
            _ => Node::Number(slot),
        };
        Ok(self.add(node, &[], repr, span))
    }

    pub(super) fn select(&mut self, slot: Slot, cases: &[Code], repr: Repr, span: Span) -> Code {
        self.reads.push(slot);
        let operands = self.operands(cases);
        self.add(Node::Select(slot, operands), cases, repr, span)
    }

    pub(super) fn tuple(&mut self, fields: &[Code], span: Span) -> Code {
        let operands = self.operands(fields);
        self.add(Node::Tuple(operands), fields, Repr::Boxed, span)
    }

    fn add(&mut self, node: Node, operands: &[Code], repr: Repr, span: Span) -> Code {
        let program = &mut self.machine.program;
        let any = |wanted: fn(&NodeInfo) -> bool| operands.iter().any(|&operand| wanted(program.info(operand)));
        let timed = matches!(node, Node::Flowing(_) | Node::Clock(_)) || any(|info| info.timed);
        let has_threshold = matches!(node, Node::Threshold(..)) || any(|info| info.has_threshold);
        program.nodes.push(node);
        program.infos.push(NodeInfo { repr, timed, has_threshold, span });
        Code(program.nodes.len() as u32 - 1)
    }

    fn operands(&mut self, codes: &[Code]) -> Operands {
        let all = &mut self.machine.program.operands;
        all.extend(codes);
        Operands((all.len() - codes.len()) as u32, all.len() as u32)
    }

    fn node_of(&mut self, expr: ExprId) -> Result<Code, Failure> {
        let model = self.model;
        let Expr { ref kind, ty, span } = model[expr];
        let repr = self.repr(ty);
        Ok(match *kind {
            ExprKind::Bool(value) => self.literal(Value::Bool(value), repr, span),
            ExprKind::Int(value) => self.literal(Value::Int(value), repr, span),
            ExprKind::Real { value, .. } => self.literal(Value::Real(value), repr, span),
            ExprKind::String(text) => self.literal(Value::string(&model[text]), repr, span),
            ExprKind::Hole(_) => self.default(ty, span),
            ExprKind::Time => self.read(Slot::TIME, span)?,
            ExprKind::Ref(item) => self.reference(item, repr, span)?,
            ExprKind::Reading(clock) => {
                let clock = self.expr(clock)?;
                // No comparison that is built on it becomes a threshold.
                self.machine.program.infos[clock.0 as usize].timed = false;
                clock
            }
            ExprKind::Derivative(variable) => self.derivative_of(variable, span).and_then(|it| self.read(it, span))?,
            ExprKind::Via(_, inner) | ExprKind::Choice { lower: inner, .. } => self.expr(inner)?,
            ExprKind::Received => {
                let slot = self.received.unwrap_or_else(|| self.add_slot(SlotKind::Local, repr));
                self.received = Some(slot);
                self.read(slot, span)?
            }
            ExprKind::Unary(UnaryOp::Not, operand) => self.expr(operand).map(|operand| self.not(operand))?,
            ExprKind::Unary(UnaryOp::Negate, operand) if repr == Repr::Real => self.negation(operand, span)?,
            ExprKind::Binary(op, left, right) => self.binary(expr, op, left, right)?,
            ExprKind::Cast(operand) => self.cast(expr, operand)?,
            ExprKind::If { ref branches, otherwise } => {
                let mut code = self.expr(otherwise)?;
                for Branch { guards, then } in branches.iter().rev() {
                    let (guard, then) = (self.all(guards)?, self.expr(*then)?);
                    code = self.choose(guard, then, code, span);
                }
                code
            }
            ExprKind::Switch { value, ref cases } => self.switch(expr, value, cases)?,
            ExprKind::Builtin(builtin, ref arguments) if real_function(builtin).is_some() && arguments.len() == 1 => {
                let argument = self.expr(arguments[0])?;
                self.add(Node::Function(builtin, argument), &[argument], repr, span)
            }
            ExprKind::Call(function, ref arguments) => self.call(expr, function, arguments)?,
            ExprKind::SubPort(sub_port) => self.sub_port(expr, sub_port)?,
            ExprKind::SelfAutomaton => return Err(failure(span, "an automaton has no value here")),
            _ => {
                let mut operands = Vec::new();
                kind.each_expr(&mut |operand| operands.push(operand));
                let operands = self.exprs(&operands)?;
                self.operation(expr, &operands)
            }
        })
    }

    fn reference(&mut self, item: Item, repr: Repr, span: Span) -> Result<Code, Failure> {
        match item {
            Item::Variable(variable) => self.slot_of(variable, span).and_then(|slot| self.read(slot, span)),
            Item::Literal(literal) => Ok(self.literal(Value::literal(self.model, literal), repr, span)),
            Item::Location(location) => self.bound(location, span).map(|place| self.is_at(place, span)),
            Item::Function(function) => {
                let index = self.function(function)?;
                self.machine.program.function_values.insert(function, index);
                Ok(self.literal(Value::Function(Some(function)), Repr::Boxed, span))
            }
            _ => Err(failure(span, format!("`{}` has no value here", self.model.name(item)))),
        }
    }

    fn is_at(&mut self, (slot, position): (Slot, u32), span: Span) -> Code {
        self.reads.push(slot);
        self.add(Node::IsAt(slot, position), &[], Repr::Bool, span)
    }

    fn choose(&mut self, guard: Code, then: Code, otherwise: Code, span: Span) -> Code {
        let repr = self.machine.program.info(otherwise).repr;
        self.add(Node::If(guard, then, otherwise), &[guard, then, otherwise], repr, span)
    }

    fn negation(&mut self, operand: ExprId, span: Span) -> Result<Code, Failure> {
        let operand = self.expr(operand)?;
        Ok(match self.literal_value(operand) {
            Some(value) => self.literal(Value::Real(-unwrap(&value)), Repr::Real, span),
            None => self.add(Node::Negate(operand), &[operand], Repr::Real, span),
        })
    }

    fn binary(&mut self, expr: ExprId, op: BinaryOp, left: ExprId, right: ExprId) -> Result<Code, Failure> {
        use BinaryOp::*;
        let (repr, span) = (self.repr(self.model[expr].ty), self.model[expr].span);
        let (left, right) = (self.expr(left)?, self.expr(right)?);
        let are_scalar = [left, right].iter().all(|&code| self.machine.program.info(code).repr != Repr::Boxed);
        let node = match op {
            _ if !are_scalar => return Ok(self.operation(expr, &[left, right])),
            And => return Ok(self.conjunction(&[left, right], span)),
            Or => Node::Or(left, right),
            Implies => Node::Or(self.not(left), right),
            Iff => return Ok(self.comparison(Equal, left, right, span)),
            _ if repr == Repr::Bool => return Ok(self.comparison(op, left, right, span)),
            _ if repr == Repr::Int => Node::Int(op, left, right),
            _ => Node::Real(op, left, right),
        };
        Ok(self.add(node, &[left, right], repr, span))
    }

    fn comparison(&mut self, op: BinaryOp, left: Code, right: Code, span: Span) -> Code {
        let infos = [left, right].map(|code| *self.machine.program.info(code));
        let node = match infos[0].repr {
            Repr::Boxed => {
                let same = self.add(Node::Same(left, right), &[left, right], Repr::Bool, span);
                return self.watched(same);
            }
            Repr::Int | Repr::Real | Repr::Enum(_) if infos[0].timed || infos[1].timed => {
                Node::Threshold(op, left, right)
            }
            _ => Node::Compare(op, left, right),
        };
        self.add(node, &[left, right], Repr::Bool, span)
    }

    /// Makes a threshold of a predicate that changes with time and has no operands to compare, such as a call.
    fn watched(&mut self, code: Code) -> Code {
        let NodeInfo { repr: Repr::Bool, timed: true, span, .. } = *self.machine.program.info(code) else {
            return code;
        };
        let half = self.literal(Value::Real(0.5), Repr::Real, span);
        self.add(Node::Threshold(BinaryOp::Greater, code, half), &[code], Repr::Bool, span)
    }

    /// The automaton that `expr` names, if it names one.
    fn automaton(&self, expr: ExprId) -> Option<ComponentId> {
        match (self.model.referent(expr), self.model.type_of(expr)) {
            (Some(Item::Component(id)), _) | (_, &Type::Component(id)) => self.model[id].automaton().map(|_| id),
            _ => None,
        }
    }

    fn cast(&mut self, expr: ExprId, operand: ExprId) -> Result<Code, Failure> {
        let (model, span) = (self.model, self.model[expr].span);
        let Some(automaton) = self.automaton(operand) else {
            let operand = self.expr(operand)?;
            return Ok(self.operation(expr, &[operand]));
        };
        let names = model[automaton].locations().iter().map(|&location| model.name(location));
        let name =
            |name: &str| self.literal(Value::string(if name.is_empty() { "*" } else { name }), Repr::Boxed, span);
        let names: Vec<Code> = names.map(name).collect();
        Ok(self.select(self.bound(automaton, span)?.0, &names, Repr::Boxed, span))
    }

    /// The cases are complete, so the last needs no test.
    fn switch(&mut self, expr: ExprId, subject: ExprId, cases: &[(Option<ExprId>, ExprId)]) -> Result<Code, Failure> {
        let Expr { ty, span, .. } = self.model[expr];
        let subject = self.optional(Some(subject).filter(|&subject| self.automaton(subject).is_none()))?;
        let last = self.expr_or_default(cases.last().map(|&(_, value)| value), ty, span)?;
        let mut tested = Vec::new();
        for &(key, value) in cases.iter().rev().skip(1) {
            let (key, value) = (self.all(key.as_slice())?, self.expr(value)?);
            tested.push([subject.map_or(key, |subject| self.comparison(BinaryOp::Equal, subject, key, span)), value]);
        }
        let Some(subject) = subject.filter(|_| !tested.is_empty()) else {
            return Ok(tested.into_iter().fold(last, |rest, [guard, value]| self.choose(guard, value, rest, span)));
        };
        let codes: Vec<Code> = tested.into_iter().rev().flatten().chain([last]).collect();
        let (operands, repr) = (self.operands(&codes), self.machine.program.info(last).repr);
        Ok(self.add(Node::Switch(subject, operands), &codes, repr, span))
    }

    fn call(&mut self, expr: ExprId, function: ExprId, arguments: &[ExprId]) -> Result<Code, Failure> {
        let mut codes = self.exprs(arguments)?;
        let node = match self.model.referent(function) {
            Some(Item::Function(function)) => Node::CallKnown(self.function(function)?, self.operands(&codes)),
            _ => {
                codes.insert(0, self.expr(function)?);
                Node::Call(expr, self.operands(&codes))
            }
        };
        let call = self.add(node, &codes, self.repr(self.model[expr].ty), self.model[expr].span);
        Ok(self.watched(call))
    }

    /// An operation on literals is done now, so that a literal list is built once. If it fails, it does so when reached.
    fn operation(&mut self, expr: ExprId, operands: &[Code]) -> Code {
        let Expr { ref kind, ty, span } = self.model[expr];
        let values: Option<Vec<Value>> = operands.iter().map(|&operand| self.literal_value(operand)).collect();
        if let Some(Ok(value)) = values.filter(|_| kind.is_operation()).map(|values| self.model.apply(expr, &values)) {
            return self.literal(value, self.repr(ty), span);
        }
        let node = Node::Apply(expr, self.operands(operands));
        let code = self.add(node, operands, self.repr(ty), span);
        self.watched(code)
    }

    fn literal_value(&self, code: Code) -> Option<Value> {
        let program = &self.machine.program;
        let (Node::Number(slot) | Node::Boxed(slot)) = program.node(code) else { return None };
        (program.slots[slot.index()].kind == SlotKind::Literal).then(|| self.machine.load(slot))
    }

    fn sub_port(&mut self, expr: ExprId, sub_port: SubPort) -> Result<Code, Failure> {
        let (model, span) = (self.model, self.model[expr].span);
        let port = if let Type::SubPort(port) = model.type_of(expr) {
            self.port_instance(*port)
        } else {
            self.enclosing_port()
        };
        let count = port.map_or(0, |port| crate::statechart::endpoints(model, &port).len() as i64);
        let (from, step) = match sub_port {
            SubPort::Next(from) => (from, 1),
            SubPort::Previous(from) => (from, -1),
            SubPort::Own => return Ok(self.position(self.scopes[self.scope.0 as usize].own.into(), span)),
            SubPort::First => return Ok(self.position(count.min(1), span)),
            SubPort::Last => return Ok(self.position(count, span)),
            SubPort::Null => return Ok(self.position(0, span)),
        };
        let from = self.expr(from)?;
        let count = self.position(count, span);
        Ok(self.add(Node::Neighbour(step, from, count), &[from], Repr::Int, span))
    }

    fn position(&mut self, position: i64, span: Span) -> Code {
        self.literal(Value::Int(position), Repr::Int, span)
    }
}
