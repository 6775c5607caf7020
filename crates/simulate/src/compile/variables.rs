//! Variables, their equations, and their first values.

use ir::*;
use source::{Diagnostic, Span};

use super::{Compiler, Scope};
use crate::columns::Column;
use crate::machine::*;

/// What a defined slot is compiled from.
pub(super) struct Definition {
    name: String,
    span: Span,
    ty: TypeId,
    scope: Scope,
    source: Source,
}

enum Source {
    /// `None` is the default value.
    Expr(Option<ExprId>),
    Equations(Slot, Vec<(u32, ExprId)>),
    Alias(Slot),
}

pub(super) struct Declared {
    scope: Scope,
    id: VariableId,
    slot: Slot,
    name: String,
    /// The first value of a continuous port.
    initial: Option<ExprId>,
}

impl Compiler<'_> {
    /// Gives a variable a slot in the present scope, and the column `name` unless it is constant or local.
    pub fn declare(&mut self, id: VariableId, name: String) -> Slot {
        self.declare_with_initial(id, name, None)
    }

    pub fn declare_with_initial(&mut self, id: VariableId, name: String, initial: Option<ExprId>) -> Slot {
        let Variable { header, ty, kind } = &self.model[id];
        let slot_kind = match kind {
            VariableKind::Constant(_) | VariableKind::Discrete(_) | VariableKind::Input => SlotKind::Stored,
            VariableKind::Algebraic(_) => SlotKind::Defined(None),
            VariableKind::Continuous { .. } => SlotKind::Flowing,
            VariableKind::Clock => SlotKind::Clock,
            VariableKind::Parameter | VariableKind::Local(_) => return self.local(id),
        };
        let slot = self.add_slot(slot_kind, self.repr(*ty));
        self.bind(id, slot, 0);
        let (span, ty, scope) = (header.span, *ty, self.scope);
        let definition = |name, value| Definition { name, span, ty, scope, source: Source::Expr(value) };
        match *kind {
            VariableKind::Algebraic(value) => {
                _ = self.definitions.insert(slot, definition(name.clone(), value.or(initial)))
            }
            VariableKind::Continuous { derivative: value, .. } => {
                let derivative = self.add_slot(SlotKind::Defined(None), Repr::Real);
                self.derivatives.insert(slot, derivative);
                self.definitions.insert(derivative, definition(format!("{name}'"), value));
            }
            _ => {}
        }
        self.declared.push(Declared { scope, id, slot, name, initial });
        slot
    }

    /// The slot of a parameter or local variable, which all scopes share.
    pub fn local(&mut self, id: VariableId) -> Slot {
        if let Some(&(slot, _)) = self.bindings.get(&(Scope::ROOT, id.into())) {
            return slot;
        }
        let ty = self.model[id].ty;
        let slot = self.add_slot(SlotKind::Local, self.repr(ty));
        self.machine.store(slot, Value::default_of(self.model, ty));
        self.bindings.insert((Scope::ROOT, id.into()), (slot, 0));
        slot
    }

    pub fn slot_of(&mut self, id: VariableId, span: Span) -> Result<Slot, Failure> {
        match self.model[id].kind {
            VariableKind::Parameter | VariableKind::Local(_) => Ok(self.local(id)),
            _ => Ok(self.bound(id, span)?.0),
        }
    }

    pub(super) fn derivative_of(&mut self, id: VariableId, span: Span) -> Result<Slot, Failure> {
        let slot = self.slot_of(id, span)?;
        let missing = || failure(span, format!("`{}` has no derivative", self.model.name(id)));
        self.derivatives.get(&slot).copied().ok_or_else(missing)
    }

    /// Adds the equations of a component, or those of the location at `place`.
    pub fn add_equations(&mut self, equations: &[Equation], place: Option<(Slot, u32)>) -> Result<(), Failure> {
        for &Equation { variable, derivative, value, span } in equations {
            let slot = if derivative { self.derivative_of(variable, span)? } else { self.slot_of(variable, span)? };
            let Some(definition) = self.definitions.get_mut(&slot) else { continue };
            definition.span = span;
            match (&mut definition.source, place) {
                (Source::Equations(_, cases), Some((_, position))) => cases.push((position, value)),
                (source, Some((automaton, position))) => {
                    *source = Source::Equations(automaton, vec![(position, value)])
                }
                (source, None) => *source = Source::Expr(Some(value)),
            }
        }
        Ok(())
    }

    /// Makes the variable `id`, which has `slot` and the column `name`, follow `origin`.
    pub fn alias(&mut self, id: VariableId, slot: Slot, name: String, origin: Slot) {
        let Variable { header, ty, .. } = &self.model[id];
        self.slot_info(slot).kind = SlotKind::Defined(None);
        let definition =
            Definition { name, span: header.span, ty: *ty, scope: self.scope, source: Source::Alias(origin) };
        self.definitions.insert(slot, definition);
    }

    /// A stored slot that starts with the value of `original`.
    pub fn add_copy(&mut self, original: Slot, span: Span) -> Result<Slot, Failure> {
        let repr = self.slot_info(original).repr;
        let slot = self.add_slot(SlotKind::Stored, repr);
        let (value, reads) = self.with_reads(|compiler| compiler.read(original, span))?;
        self.slot_info(slot).reads = reads;
        let candidates = vec![Candidate { value, condition: None }];
        self.starts.push(Start { slot, candidates, numbers: None, is_open: false, name: String::new(), span });
        Ok(slot)
    }

    /// Compiles the definition of `slot` when it is first read, which puts the definitions in dependency order.
    pub(super) fn definition(&mut self, slot: Slot) -> Result<Code, Failure> {
        if let SlotKind::Defined(Some(code)) = self.slot_info(slot).kind {
            return Ok(code);
        }
        let Some(Definition { name, span, ty, scope, source }) = self.definitions.remove(&slot) else {
            return Err(self.algebraic_loop(slot));
        };
        self.open_definitions.push((slot, name, span));
        let compile = |compiler: &mut Self| compiler.with_reads(|compiler| compiler.source(source, ty, span));
        let (code, reads) = ir::deep(|| self.within(scope, compile))?;
        self.open_definitions.pop();
        let info = self.slot_info(slot);
        (info.kind, info.reads) = (SlotKind::Defined(Some(code)), reads);
        Ok(code)
    }

    fn source(&mut self, source: Source, ty: TypeId, span: Span) -> Result<Code, Failure> {
        match source {
            Source::Expr(value) => self.expr_or_default(value, ty, span),
            Source::Alias(origin) => self.read(origin, span),
            Source::Equations(automaton, equations) => {
                let mut cases = vec![self.default(ty, span); self.location_counts[&automaton]];
                for (position, value) in equations {
                    cases[position as usize] = self.expr(value)?;
                }
                Ok(self.select(automaton, &cases, self.repr(ty), span))
            }
        }
    }

    fn algebraic_loop(&self, slot: Slot) -> Failure {
        let members: Vec<_> = self.open_definitions.iter().skip_while(|(open, ..)| *open != slot).collect();
        let names: Vec<String> =
            members.iter().chain(members.first()).map(|(_, name, _)| format!("`{name}`")).collect();
        let span = members.first().map_or(Span::NONE, |(.., span)| *span);
        let mut error = Diagnostic::error(span, format!("algebraic loop: {}", names.join(" needs ")));
        for (_, name, span) in members.iter().skip(1).take(10) {
            error = error.with_related(*span, format!("`{name}` is defined here"));
        }
        Box::new(error.with_hint("solve for one of them, or give one a derivative"))
    }

    /// Gives an automaton a slot that holds the position of its active location, and binds the locations.
    pub fn declare_automaton(&mut self, automaton: ComponentId) -> Slot {
        let slot = self.add_slot(SlotKind::Stored, Repr::Int);
        let locations = self.model[automaton].locations();
        self.bind(automaton, slot, 0);
        locations.iter().zip(0..).for_each(|(&location, position)| self.bind(location, slot, position));
        self.location_counts.insert(slot, locations.len());
        slot
    }

    /// What the column of an automaton shows for a location.
    pub fn label(&self, location: LocationId) -> String {
        let renamed = self.model.trace_names.get(&location.into());
        renamed.map_or(self.model.name(location), |&name| &self.model[name]).to_owned()
    }

    pub fn add_column(&mut self, name: String, slot: Slot, labels: Vec<String>, span: Span) -> Result<(), Failure> {
        let code = self.read(slot, span)?;
        if !name.is_empty() {
            self.columns.push(Column { labels, ..Column::new(name, code, slot) });
        }
        Ok(())
    }

    /// Lets the automaton start in the first location whose initial predicates hold.
    pub fn add_initial_locations(&mut self, automaton: ComponentId, slot: Slot) -> Result<(), Failure> {
        let model = self.model;
        let (candidates, reads) = self.with_reads(|compiler| {
            let locations = model[automaton].locations().iter().map(|&id| &model[id]).zip(0..);
            let candidate = |(location, position): (&Location, i64)| {
                conjuncts(model, &location.initials).into_iter().for_each(|conjunct| compiler.add_hints(conjunct));
                let value = compiler.literal(Value::Int(position), Repr::Int, location.header.span);
                Ok(Candidate { value, condition: Some(compiler.all(&location.initials)?) })
            };
            locations.filter(|(location, _)| !location.initials.is_empty()).map(candidate).collect()
        })?;
        self.slot_info(slot).reads = reads;
        let (name, span) = (model.trace_name(automaton), model[automaton].header.span);
        self.settable.insert(name.clone(), (self.starts.len(), None));
        self.starts.push(Start { slot, candidates, numbers: None, is_open: false, name, span });
        Ok(())
    }

    /// Requires `predicate` of the initial state. Its conjuncts are tested apart, which keeps the search short.
    pub fn add_initial_predicate(&mut self, predicate: ExprId) -> Result<(), Failure> {
        for conjunct in conjuncts(self.model, &[predicate]) {
            self.add_hints(conjunct);
            let (code, reads) = self.with_reads(|compiler| compiler.expr(conjunct))?;
            self.require_initially(code, reads);
        }
        Ok(())
    }

    pub fn require_initially(&mut self, predicate: Code, reads: Vec<Slot>) {
        self.initial_predicates.push((predicate, reads));
    }

    fn add_hints(&mut self, predicate: ExprId) {
        if let ExprKind::Binary(BinaryOp::Equal, left, right) = self.model[predicate].kind {
            self.add_hint(left, right);
            self.add_hint(right, left);
        }
    }

    fn add_hint(&mut self, variable: ExprId, value: ExprId) {
        let Some(Item::Variable(id)) = self.model.referent(variable) else { return };
        let (ty, span) = (self.model[id].ty, self.model[value].span);
        let value = self.model.evaluate(value).ok().filter(|value| value.fits(self.model, ty));
        if let Some(((slot, _), value)) = self.binding(id).zip(value) {
            let hint = self.literal(value, self.repr(ty), span);
            self.hints.entry(slot).or_default().push(hint);
        }
    }

    pub(super) fn complete_variables(&mut self) -> Result<(), Failure> {
        for declared in std::mem::take(&mut self.declared) {
            self.within(declared.scope, |compiler| compiler.complete(declared))?;
        }
        self.columns.sort_by_key(|column| column.slot);
        Ok(())
    }

    fn complete(&mut self, Declared { id, slot, name, initial, .. }: Declared) -> Result<(), Failure> {
        let Variable { header, ty, kind } = &self.model[id];
        let span = header.span;
        if !matches!(kind, VariableKind::Constant(_)) && !name.is_empty() {
            let code = self.read(slot, span)?;
            self.columns.push(Column { ty: Some(*ty), ..Column::new(name.clone(), code, slot) });
        }
        let slot_kind = self.slot_info(slot).kind;
        if !matches!(slot_kind, SlotKind::Stored | SlotKind::Flowing) {
            return Ok(());
        }
        if let Some(&derivative) = self.derivatives.get(&slot) {
            let flow = Flow { variable: slot, derivative: self.definition(derivative)? };
            self.machine.program.flows.push(flow);
            let code = self.read(derivative, span)?;
            let name = format!("{name}'");
            self.columns.push(Column { by_default: false, ..Column::new(name, code, derivative) });
        }
        if !matches!(kind, VariableKind::Constant(_)) {
            self.settable.insert(name.clone(), (self.starts.len(), Some(id)));
        }
        let given = match kind {
            VariableKind::Constant(value) => std::slice::from_ref(value),
            VariableKind::Discrete(InitialValue::OneOf(values)) => values,
            VariableKind::Continuous { initial, .. } => initial.as_slice(),
            _ => initial.as_slice(),
        };
        let (mut values, reads) = self.with_reads(|compiler| compiler.exprs(given))?;
        self.slot_info(slot).reads = reads;
        let is_free =
            values.is_empty() && matches!(kind, VariableKind::Input | VariableKind::Discrete(InitialValue::Any));
        if values.is_empty() {
            values.push(self.default(*ty, span));
        }
        if is_free {
            values.extend(self.hints.remove(&slot).unwrap_or_default());
        }
        let candidates = values.into_iter().map(|value| Candidate { value, condition: None }).collect();
        let numbers = all_numbers(self.model, *ty).filter(|_| is_free);
        self.starts.push(Start { slot, candidates, is_open: is_free && numbers.is_none(), numbers, name, span });
        Ok(())
    }
}

fn conjuncts(model: &Model, predicates: &[ExprId]) -> Vec<ExprId> {
    let (mut found, mut pending) = (Vec::new(), Vec::from_iter(predicates.iter().rev().copied()));
    while let Some(predicate) = pending.pop() {
        match model[predicate].kind {
            ExprKind::Binary(BinaryOp::And, left, right) => pending.extend([right, left]),
            _ => found.push(predicate),
        }
    }
    found
}

/// The numbers that stand for the values of a finite scalar type.
fn all_numbers(model: &Model, ty: TypeId) -> Option<std::ops::RangeInclusive<i64>> {
    match model[model.resolve_type(ty)] {
        Type::Bool => Some(0..=1),
        Type::Int(range) => range.map(|range| range.lower..=range.upper),
        _ => model.enum_literals(ty).map(|literals| 0..=literals.len() as i64 - 1),
    }
}
