//! Stops the run when an edge of CIF uses an index outside its list.
//!
//! The index itself wraps, since rumoca 0.10 evaluates it also where a guard protects it. So a separate condition tells
//! that the simulator would reach it: it follows the order of evaluation.

use ir::{BinaryOp, Branch, Communication, ExprId, ExprKind, Item, Stmt, StmtKind, Uses};

use super::draft::Draft;
use super::edges::NamedEdge;
use super::events::{event_of, no_event};
use super::here::Here;
use super::names::Key;
use super::view::View;
use crate::translate::{References, Translator};
use crate::tree::{Equation, Expr, Type, name};

pub fn check(draft: &mut Draft, edges: &[NamedEdge]) {
    let fault = Expr::any(edges.iter().map(|edge| fault_of(draft.translator, draft.here, edge)));
    if fault.is_false() {
        return;
    }
    let [reaches, outside] = ["_reachesOutside", "_outside"].map(|flag| Type::BOOLEAN.declare(flag));
    draft.class.equate(reaches.expr(), fault);
    // OpenModelica 1.26 forgives a fault that ends within its event, so this one stays.
    draft.class.equate(outside.expr(), outside.expr().pre().or(reaches.expr().and(name("scheduler.testing"))));
    let message =
        format!("An edge of {} uses an index outside its list.", draft.here.model.qualified_name(draft.here.id));
    draft.class.equations.push(Equation::assert(!outside.expr(), Expr::string(message)));
    draft.class.hide(reaches);
    draft.class.hide(outside.starting_at(false));
}

/// The condition that the guards, the updates or a sent value reach such an index.
fn fault_of(translator: &mut Translator, here: &Here, named: &NamedEdge) -> Expr {
    let (edge, view) = (named.edge, View::of(here));
    if !has_index(translator, edge) {
        return Expr::FALSE;
    }
    let (is_at, is_taken, mut faults) = (here.is_at(named.source), named.is_taken(), Vec::new());
    let guards =
        translator.provided(&is_at, |translator| Search { translator, references: &view }.in_turn(&edge.guards));
    if !guards.is_false() {
        faults.push(is_at.and(is_taken.or(is_passed_over(here, named))).and_then(guards));
    }
    translator.provided(&is_taken, |translator| {
        let mut search = Search { translator, references: &View { receives: &named.receives, ..view } };
        faults.push(provided(&is_taken, search.in_updates(&edge.updates)));
        for used in &edge.events {
            if let (Some(event), Communication::Send(Some(value))) =
                (used.event.and_then(|event| event_of(here.model, event)), used.communication)
            {
                faults.push(provided(&is_taken.and(here.happens(event)), search.in_expr(value)));
            }
        }
    });
    Expr::any(faults)
}

/// Whether the guards of an edge have been tested in vain. Those of a shared event need not have been.
fn is_passed_over(here: &Here, named: &NamedEdge) -> Expr {
    let (events, used) = (&here.facts.events, &named.edge.events);
    let tau = used.iter().all(|used| used.event.is_none()).then_some(Item::from(here.id));
    let own = used.iter().filter_map(|used| event_of(here.model, used.event?)).find(|&event| !events.is_shared(event));
    let Some(own) = own.map(Item::from).or(tau) else { return Expr::FALSE };
    let next = here.refer(Key::Event);
    next.equals(no_event()).or(next.greater(events.literal(own)))
}

fn has_index(translator: &Translator, node: &dyn Uses) -> bool {
    let mut found = false;
    node.each_expr(&mut |root| {
        found |= translator.model.subexprs(root).any(|it| translator.unproven_index(it).is_some())
    });
    found
}

fn provided(reached: &Expr, fault: Expr) -> Expr {
    if fault.is_false() { fault } else { reached.and_then(fault) }
}

/// Each method gives the condition that evaluating something reaches an index outside its list.
struct Search<'s, 'a> {
    translator: &'s mut Translator<'a>,
    references: &'s dyn References,
}

impl Search<'_, '_> {
    fn in_expr(&mut self, expr: ExprId) -> Expr {
        let model = self.translator.model;
        ir::deep(|| match model[expr].kind {
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), ..) => {
                let (mut first, mut operands) = (expr, Vec::new());
                while let ExprKind::Binary(next, left, right) = model[first].kind
                    && next == op
                {
                    operands.push(right);
                    first = left;
                }
                operands.push(first);
                operands.reverse();
                self.until(&operands, op == BinaryOp::Or)
            }
            ExprKind::Binary(BinaryOp::Implies, left, right) => self.in_turn(&[left, right]),
            ExprKind::If { ref branches, otherwise } => {
                self.in_branches(branches, &otherwise, |it, &then| it.in_expr(then))
            }
            ExprKind::Switch { value, ref cases } => self.in_switch(value, cases),
            ref kind => {
                let mut faults = Vec::new();
                kind.each_expr(&mut |operand| faults.push(self.in_expr(operand)));
                if let Some((index, length)) = self.translator.unproven_index(expr) {
                    let index = self.translator.expr(index, self.references);
                    faults.push(index.less(-length).or(index.at_least(length)));
                }
                Expr::any(faults)
            }
        })
    }

    /// Each of `guards` is evaluated if those before it hold.
    fn in_turn(&mut self, guards: &[ExprId]) -> Expr {
        self.until(guards, false)
    }

    /// The first of `operands` that has the value `decisive` is the last to be evaluated.
    fn until(&mut self, operands: &[ExprId], decisive: bool) -> Expr {
        let Some(last) = operands.iter().rposition(|operand| has_index(self.translator, operand)) else {
            return Expr::FALSE;
        };
        self.branching(|search| {
            let mut cases = Vec::new();
            for &operand in &operands[..last] {
                cases.push((search.in_expr(operand), Expr::TRUE));
                let holds = search.translator.expr(operand, search.references);
                let ends = if decisive { holds } else { !holds };
                search.translator.assume(!ends.clone());
                cases.push((ends, Expr::FALSE));
            }
            Expr::choice(cases, search.in_expr(operands[last]))
        })
    }

    fn in_branches<T: Uses>(
        &mut self,
        branches: &[Branch<T>],
        otherwise: &T,
        within: fn(&mut Search, &T) -> Expr,
    ) -> Expr {
        let in_branch =
            |branch: &Branch<T>| has_index(self.translator, &branch.guards) || has_index(self.translator, &branch.then);
        if !branches.iter().any(in_branch) && !has_index(self.translator, otherwise) {
            return Expr::FALSE;
        }
        self.branching(|search| {
            let mut cases = Vec::new();
            for branch in branches {
                cases.push((search.in_turn(&branch.guards), Expr::TRUE));
                let test = search.translator.all(&branch.guards, search.references);
                cases.push(search.case(test, |search| within(search, &branch.then)));
            }
            Expr::choice(cases, within(search, otherwise))
        })
    }

    fn in_switch(&mut self, value: ExprId, cases: &[(Option<ExprId>, ExprId)]) -> Expr {
        let (in_value, is_needed) = (self.in_expr(value), cases.iter().any(|(_, it)| has_index(self.translator, it)));
        let Some((&(_, last), earlier)) = cases.split_last().filter(|_| is_needed) else { return in_value };
        self.branching(|search| {
            let mut cases = Vec::new();
            for (key, result) in earlier.iter().filter_map(|&(key, result)| Some((key?, result))) {
                let test = search.translator.is_case(value, key, search.references);
                cases.push(search.case(test, |search| search.in_expr(result)));
            }
            Expr::any([in_value, Expr::choice(cases, search.in_expr(last))])
        })
    }

    /// `test` and the fault behind it. What follows is reached only if the test fails.
    fn case(&mut self, test: Expr, fault: impl FnOnce(&mut Search) -> Expr) -> (Expr, Expr) {
        let fault = self.branching(|search| {
            search.translator.assume(test.clone());
            fault(search)
        });
        self.translator.assume(!test.clone());
        (test, fault)
    }

    fn branching(&mut self, search: impl FnOnce(&mut Search) -> Expr) -> Expr {
        let references = self.references;
        self.translator.branching(|translator| search(&mut Search { translator, references }))
    }

    fn in_updates(&mut self, updates: &[Stmt]) -> Expr {
        Expr::any(updates.iter().map(|update| match &update.kind {
            &StmtKind::Assign { target, value } => Expr::any([self.in_expr(target), self.in_expr(value)]),
            StmtKind::If { branches, otherwise } => {
                ir::deep(|| self.in_branches(branches, otherwise, |it, then| it.in_updates(then)))
            }
            _ => Expr::FALSE,
        }))
    }
}
