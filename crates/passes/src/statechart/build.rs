//! What the statechart passes ask of a model, and the small things that they add to it.

use ir::*;
use rustc_hash::FxHashMap;
use source::Span;

/// Adds members to components, under names that no other member has.
#[derive(Default)]
pub struct Members {
    names: FxHashMap<ComponentId, FreshNames>,
    clocks: FxHashMap<(ComponentId, &'static str), VariableId>,
}

impl Members {
    pub fn name(&mut self, model: &mut Model, owner: ComponentId, wanted: &str) -> Symbol {
        self.names(model, owner).claim(model, wanted)
    }

    pub fn names(&mut self, model: &Model, owner: ComponentId) -> &mut FreshNames {
        self.names.entry(owner).or_insert_with(|| FreshNames::in_scope(model, owner))
    }

    pub fn declare(
        &mut self,
        model: &mut Model,
        owner: ComponentId,
        wanted: &str,
        ty: TypeId,
        kind: VariableKind,
        span: Span,
    ) -> VariableId {
        let name = self.name(model, owner, wanted);
        model.add_variable(owner, name, ty, kind, span)
    }

    /// A discrete variable that starts with the default value of its type.
    pub fn variable(
        &mut self,
        model: &mut Model,
        owner: ComponentId,
        name: &str,
        ty: TypeId,
        span: Span,
    ) -> VariableId {
        self.declare(model, owner, name, ty, VariableKind::Discrete(InitialValue::Default), span)
    }

    /// The clock that all states of `region` share for one purpose, as only one of them is active.
    pub fn region_clock(
        &mut self,
        model: &mut Model,
        region: ComponentId,
        name: &'static str,
        span: Span,
    ) -> VariableId {
        if let Some(&clock) = self.clocks.get(&(region, name)) {
            return clock;
        }
        let clock = self.declare(model, region, name, TypeId::REAL, VariableKind::Clock, span);
        self.clocks.insert((region, name), clock);
        clock
    }

    /// A state that traces show as `label`, even if a name is in the way.
    pub fn state(&mut self, model: &mut Model, region: ComponentId, name: &str, label: &str, span: Span) -> LocationId {
        let name = self.name(model, region, name);
        let state = model.add_location(region, name, span);
        let label = model.intern(label);
        model.trace_names.insert(state.into(), label);
        state
    }
}

/// An urgent transition without conditions or effects.
pub fn transition(target: Option<LocationId>, span: Span) -> Edge {
    Edge { urgent: true, target, span, ..Edge::default() }
}

pub fn at_least(clock: VariableId, bound: ExprId, span: Span) -> ClockConstraint {
    ClockConstraint { clock, comparison: BinaryOp::GreaterEqual, bound, span }
}

pub fn assign(model: &mut Model, variable: VariableId, value: ExprId) -> Stmt {
    let span = model[value].span;
    Stmt::assign(model.reference(variable, span), value, span)
}

pub fn assign_bool(model: &mut Model, variable: VariableId, value: bool, span: Span) -> Stmt {
    let value = model.bool(value, span);
    assign(model, variable, value)
}

pub fn assign_int(model: &mut Model, variable: VariableId, value: i64, span: Span) -> Stmt {
    let value = model.int(value, span);
    assign(model, variable, value)
}

pub fn when(guards: Vec<ExprId>, then: Vec<Stmt>, span: Span) -> Stmt {
    Stmt { kind: StmtKind::If { branches: vec![Branch { guards, then }], otherwise: Vec::new() }, span }
}

/// `variable op number`
pub fn compare(model: &mut Model, variable: VariableId, op: BinaryOp, number: i64, span: Span) -> ExprId {
    let (left, right) = (model.reference(variable, span), model.int(number, span));
    model.predicate(op, left, right)
}

/// `integer + amount`, written as a difference if the amount is negative.
pub fn offset(model: &mut Model, integer: ExprId, amount: i64) -> ExprId {
    let span = model[integer].span;
    let op = if amount < 0 { BinaryOp::Subtract } else { BinaryOp::Add };
    let amount = model.int(amount.abs(), span);
    model.expr(ExprKind::Binary(op, integer, amount), TypeId::INT, span)
}

/// `if guard: then else otherwise end`
pub fn choose(model: &mut Model, guard: ExprId, then: ExprId, otherwise: ExprId, ty: TypeId) -> ExprId {
    let branches = Box::new([Branch { guards: vec![guard], then }]);
    model.expr(ExprKind::If { branches, otherwise }, ty, model[guard].span)
}

pub fn default_value(model: &mut Model, ty: TypeId, span: Span) -> ExprId {
    model.default_expr(ty, span).expect("every data type of a statechart has a literal")
}

pub fn call(model: &mut Model, function: FunctionId, arguments: Vec<ExprId>, span: Span) -> ExprId {
    let callee = model.reference(function, span);
    let Type::Function { result, .. } = model[model[callee].ty] else { unreachable!("a function has a function type") };
    model.expr(ExprKind::Call(callee, arguments.into()), result, span)
}

pub fn add_parameter(model: &mut Model, function: FunctionId, name: Symbol, ty: TypeId, span: Span) -> VariableId {
    let header = Header::new(name, function, span);
    let parameter = model.variables.alloc(Variable { header, ty, kind: VariableKind::Parameter });
    model[function].parameters.push(parameter);
    parameter
}

/// `node` with each item in it replaced by its stand-in.
pub fn redirected<T: Uses + Clone>(model: &mut Model, node: &T, map: &ItemMap) -> T {
    let mut copy = node.clone();
    if !map.is_empty() {
        copy.map_uses(&mut |used| model.redirect(used, map));
    }
    copy
}

/// The items that the expressions of `node` name, in text order and with repeats.
pub fn mentions(model: &Model, node: &dyn Uses) -> Vec<Item> {
    let mut found = Vec::new();
    node.each_expr(&mut |root| found.extend(model.subexprs(root).filter_map(|expr| model.referent(expr))));
    found
}

/// The variable that an assignment to `target` changes.
pub fn assigned_variable(model: &Model, mut target: ExprId) -> Option<VariableId> {
    while let ExprKind::Project(base, ..) | ExprKind::Field(base, _) = model[target].kind {
        target = base;
    }
    model.referent(target)?.try_into().ok()
}

/// The variables that `statements` assign, with repeats.
pub fn assigned_variables(model: &Model, statements: &[Stmt]) -> Vec<VariableId> {
    let mut found = Vec::new();
    each_stmt(statements, &mut |stmt| {
        let StmtKind::Assign { target, .. } = stmt.kind else { return };
        match &model[target].kind {
            ExprKind::Tuple(targets) => found.extend(targets.iter().filter_map(|&part| assigned_variable(model, part))),
            _ => found.extend(assigned_variable(model, target)),
        }
    });
    found
}

pub fn is_local(model: &Model, variable: VariableId) -> bool {
    matches!(model[variable].kind, VariableKind::Local(_))
}

/// What [`StmtKind::Declare`] gives a local variable.
pub fn initial_value(model: &mut Model, local: VariableId) -> ExprId {
    match model[local].kind {
        VariableKind::Local(Some(initial)) => initial,
        _ => default_value(model, model[local].ty, model[local].header.span),
    }
}

/// `block` with an assignment for each declaration of a `wanted` local, but for one whose variable is assigned next.
pub fn assign_declared(model: &mut Model, block: Vec<Stmt>, wanted: &dyn Fn(VariableId) -> bool) -> Vec<Stmt> {
    let mut assigned = Vec::new();
    let mut statements = block.into_iter().peekable();
    while let Some(mut stmt) = statements.next() {
        match (&mut stmt.kind, statements.peek().map(|next| &next.kind)) {
            (&mut StmtKind::Declare(local), _) if !wanted(local) => {}
            (&mut StmtKind::Declare(local), Some(StmtKind::Assign { target, value }))
                if model.referent(*target) == Some(local.into()) && !mentions(model, value).contains(&local.into()) =>
            {
                continue;
            }
            (&mut StmtKind::Declare(local), _) => {
                let initial = initial_value(model, local);
                stmt = assign(model, local, initial);
            }
            (kind, _) => {
                kind.blocks_mut().for_each(|block| *block = assign_declared(model, std::mem::take(block), wanted))
            }
        }
        assigned.push(stmt);
    }
    assigned
}

pub fn regions(model: &Model, state: LocationId) -> Vec<ComponentId> {
    model[state].state.regions.iter().map(|region| region.automaton).collect()
}

pub fn points(model: &Model, state: LocationId, kind: StateKind) -> Vec<LocationId> {
    model[state].state.points.iter().copied().filter(|&point| model[point].state.kind == kind).collect()
}

/// The state that a point or a region belongs to.
pub fn holder(model: &Model, item: impl Into<Item>) -> Option<LocationId> {
    model.header(item).owner?.try_into().ok()
}

pub fn initial_state(model: &Model, region: ComponentId) -> Option<LocationId> {
    model[region].locations().iter().copied().find(|&state| !model[state].initials.is_empty())
}

/// The region that a transition lies in. One out of an entry point lies inside the point's state.
pub fn region_of(model: &Model, source: LocationId, edge: &Edge) -> ComponentId {
    match edge.target {
        Some(target) if model[source].state.kind == StateKind::EntryPoint => model.component_of(target),
        _ => model.component_of(source),
    }
}

/// The software instances, each with its statechart.
pub fn statecharts(model: &Model) -> Vec<(ComponentId, ComponentId)> {
    let software = model.all::<ComponentId>().into_iter().filter(|&id| model[id].role == Role::Software);
    software.filter_map(|id| Some((id, statechart_of(model, id)?))).collect()
}

pub fn statechart_of(model: &Model, component: ComponentId) -> Option<ComponentId> {
    model[component].children.iter().copied().find(|&child| model[child].automaton().is_some())
}

/// The root for what belongs to no instance, such as an operation of a repository.
pub fn instance_around(model: &Model, item: Item) -> ComponentId {
    let mut components = model.owners(item).filter_map(|owner| ComponentId::try_from(owner).ok());
    components.find(|&id| model[id].role != Role::Plain).unwrap_or(model.root)
}
