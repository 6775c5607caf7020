//! Compiles the rules of an Acumen model. An extracted automaton becomes rules again: a choice by its location.

use std::rc::Rc;

use ir::{ComponentId, LocationId, Rule, RuleKind, StmtKind, VariableId};

use super::*;
use crate::journal::Site;

struct Builder<'c, 'm> {
    compiler: &'c mut Compiler<'m>,
    layout: Layout,
}

pub(super) fn layout(compiler: &mut Compiler) -> Result<Layout, Failure> {
    let model = compiler.model;
    let main = model.automata()[0];
    let parameters = [Repr::Real, Repr::Real, Repr::Boxed].map(|repr| compiler.add_slot(SlotKind::Stored, repr));
    let location = compiler.declare_automaton(main);
    compiler.add_initial_locations(main, location)?;
    compiler.journal.add_locations(model[main].locations().len());
    let layout = Layout { actions: Vec::new(), writes: Vec::new(), states: Vec::new(), parameters, location };
    let mut builder = Builder { compiler, layout };
    builder.declare(main)?;

    let mut actions = builder.equations(&model[main].equations)?;
    for setting in &model.acumen.settings {
        actions.extend(builder.setting(&model[setting.parameter], setting.value, setting.span)?);
    }
    let bodies = model[main].locations().iter().map(|&location| builder.location(location));
    actions.push(Action::ByLocation(bodies.collect::<Result<_, _>>()?));
    Ok(Layout { actions, ..builder.layout })
}

impl<'m> Builder<'_, 'm> {
    fn declare(&mut self, main: ComponentId) -> Result<(), Failure> {
        let (model, compiler) = (self.compiler.model, &mut *self.compiler);
        let locations = model[main].locations();
        if model[locations[0]].rules.is_none() {
            let labels = locations.iter().map(|&location| compiler.label(location)).collect();
            compiler.add_column(model.trace_name(main), self.layout.location, labels, model[main].header.span)?;
        }
        model[main].variables().for_each(|variable| _ = compiler.declare(variable, model.trace_name(variable)));
        for derivative in model[main].variables() {
            if let Some(&state) = model.acumen.primitives.get(&derivative)
                && !model.acumen.primitives.contains_key(&state)
            {
                self.layout.states.push((compiler.slot_of(state, Span::NONE)?, state));
            }
        }
        Ok(())
    }

    fn location(&mut self, id: LocationId) -> Result<Vec<Action>, Failure> {
        let location = &self.compiler.model[id];
        let mut actions = self.rules(location.rules.as_deref().unwrap_or_default())?;
        actions.append(&mut self.equations(&location.equations)?);
        let branches = location.edges.iter().map(|edge| Ok((self.compiler.all(&edge.guards)?, self.edge(id, edge)?)));
        let branches: Vec<_> = branches.collect::<Result<_, Failure>>()?;
        let otherwise = if location.urgent { vec![Action::NoMatch(None, location.header.span)] } else { Vec::new() };
        actions.push(Action::If(branches, otherwise));
        Ok(actions)
    }

    fn edge(&mut self, source: LocationId, edge: &ir::Edge) -> Result<Vec<Action>, Failure> {
        let model = self.compiler.model;
        let mut actions = Vec::new();
        for update in &edge.updates {
            let unknown = || failure(update.span, "only plain assignments run under the semantics of Acumen");
            let StmtKind::Assign { target, value } = update.kind else { return Err(unknown()) };
            let Some(ir::Item::Variable(variable)) = model.referent(target) else { return Err(unknown()) };
            actions.push(self.write(variable, value, false, update.span)?);
        }
        if let Some(target) = edge.target {
            let (slot, position) = self.compiler.bound(target, edge.span)?;
            let value = self.compiler.literal(Value::Int(position.into()), Repr::Int, edge.span);
            let (owner, source, target) = ("Main".into(), model.name(source), Some(model.name(target)));
            let site = Site { owner, source, target, span: edge.span, is_edge: true };
            actions.push(Action::Assign(self.add_write(slot, value, site)));
        }
        Ok(actions)
    }

    fn equations(&mut self, equations: &[ir::Equation]) -> Result<Vec<Action>, Failure> {
        equations.iter().map(|it| self.write(it.variable, it.value, true, it.span)).collect()
    }

    fn rules(&mut self, rules: &[Rule]) -> Result<Vec<Action>, Failure> {
        ir::deep(|| rules.iter().filter_map(|rule| self.rule(rule).transpose()).collect())
    }

    fn rule(&mut self, rule: &Rule) -> Result<Option<Action>, Failure> {
        let model = self.compiler.model;
        Ok(Some(match &rule.kind {
            RuleKind::Equation { variable, value } => self.write(*variable, *value, true, rule.span)?,
            RuleKind::Assign { variable, value } => self.write(*variable, *value, false, rule.span)?,
            RuleKind::Set { parameter, value } => return self.setting(&model[*parameter], *value, rule.span),
            RuleKind::Claim(_) => return Ok(None),
            RuleKind::If { branches, otherwise } => {
                let branches = branches.iter().map(|it| Ok((self.compiler.all(&it.guards)?, self.rules(&it.then)?)));
                Action::If(branches.collect::<Result<_, Failure>>()?, self.rules(otherwise)?)
            }
            RuleKind::Switch { subject, cases } => {
                let mut clauses = FxHashMap::default();
                for (key, body) in cases {
                    clauses.insert(model.evaluate(*key).map_err(|error| error.diagnostic(model))?, self.rules(body)?);
                }
                let (code, span) = (self.compiler.expr(*subject)?, model[*subject].span);
                Action::Match(code, clauses, vec![Action::NoMatch(Some(code), span)])
            }
        }))
    }

    fn setting(&mut self, name: &str, value: ir::ExprId, span: Span) -> Result<Option<Action>, Failure> {
        let Some(position) = PARAMETERS.iter().position(|&known| known == name) else { return Ok(None) };
        let site = site(format!("simulator.{name}").into(), span, false);
        let value = self.compiler.expr(value)?;
        Ok(Some(Action::Assign(self.add_write(self.layout.parameters[position], value, site))))
    }

    fn write(
        &mut self,
        variable: VariableId,
        value: ir::ExprId,
        is_equation: bool,
        span: Span,
    ) -> Result<Action, Failure> {
        let model = self.compiler.model;
        let (value, reads) = self.compiler.with_reads(|compiler| compiler.expr(value))?;
        let slot = self.compiler.slot_of(variable, span)?;
        let index = self.add_write(slot, value, site(model.name(variable).into(), span, !is_equation));
        if !is_equation {
            return Ok(Action::Assign(index));
        }
        let mut slot = |variable| self.compiler.slot_of(variable, span);
        let integrates = model.acumen.integrated_by(variable).map(|(state, rate)| Ok((slot(state)?, slot(rate)?)));
        let integrates = integrates.collect::<Result<_, Failure>>()?;
        self.layout.writes[index].equation = Some(Equation { variable, reads, integrates });
        Ok(Action::Define(index))
    }

    fn add_write(&mut self, slot: Slot, value: Code, site: Site<'m>) -> usize {
        let (span, name) = (site.span, site.owner.clone());
        let site = self.compiler.journal.add_site(site);
        self.layout.writes.push(Write { slot, value, name, site, span, equation: None });
        self.layout.writes.len() - 1
    }
}

fn site<'m>(owner: Rc<str>, span: Span, is_edge: bool) -> Site<'m> {
    Site { owner, source: "", target: None, span, is_edge }
}
