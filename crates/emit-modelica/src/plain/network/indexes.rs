//! Stops the run when an edge of CIF uses an index outside its list.
//!
//! The index itself wraps, since some tools evaluate it also where a guard protects it. So a separate condition tells
//! that the simulator would reach it: it follows the order of evaluation.

use ir::{BinaryOp, Branch, Communication, ExprId, ExprKind, Item, Stmt, StmtKind, Uses};

use super::Part;
use super::automaton::Printed;
use super::events::event_of;
use super::references::{Key, View};
use crate::plain::declare::{self, relation};
use crate::syntax::{Code, Level, Printer, References, string};

impl Part<'_, '_> {
    pub(super) fn check_indexes(&mut self, edges: &[Printed]) {
        let model = self.output.printer.model;
        let faults: Vec<Code> = edges.iter().flat_map(|edge| self.faults(edge)).filter(is_possible).collect();
        if faults.is_empty() {
            return;
        }
        let text = &mut self.text;
        text.protected.line("Boolean _reachesOutside;");
        text.protected.line("Boolean _outside(start = false, fixed = true);");
        declare::any(&mut text.equations, "_reachesOutside =", faults);
        text.equations.line("_outside = pre(_outside) or _reachesOutside and scheduler.testing;");
        let message = string(&format!("An edge of {} uses an index outside its list.", model.qualified_name(self.id)));
        text.equations.line(format_args!("assert(not _outside, {message});"));
    }

    /// For the guards, the updates and each sent value: the condition that they reach such an index.
    fn faults(&mut self, printed: &Printed) -> Vec<Code> {
        let (printer, here, edge) = (&mut self.output.printer, self.here, printed.edge);
        let model = printer.model;
        if !has_index(printer, edge) {
            return Vec::new();
        }
        let is_taken = relation(format!("_edge == Edge.{}", printed.literal));
        let guards = printer.provided(&here.is_at(printed.source), |printer| {
            Search { printer, references: &here.view() }.in_turn(&edge.guards)
        });
        let mut faults = Vec::new();
        if is_possible(&guards) {
            let is_tried = Code::any([is_taken.clone()].into_iter().chain(self.passed_over(printed)));
            faults.push(provided(Code::all([here.is_at(printed.source), is_tried]), guards));
        }
        let view = View { receives: &printed.receives, ..here.view() };
        self.output.printer.provided(&is_taken, |printer| {
            let mut search = Search { printer, references: &view };
            faults.push(provided(is_taken.clone(), search.in_updates(&edge.updates)));
            for used in &edge.events {
                if let (Some(event), Communication::Send(Some(value))) =
                    (used.event.and_then(|event| event_of(model, event)), used.communication)
                {
                    faults.push(provided(Code::all([is_taken.clone(), here.happens(event)]), search.in_expr(value)));
                }
            }
        });
        faults
    }

    /// Conditions under which the guards of an edge have been tested in vain. Those of a shared event need not have been.
    fn passed_over(&self, printed: &Printed) -> Vec<Code> {
        let (here, events) = (self.here, &printed.edge.events);
        let tau = events.iter().all(|used| used.event.is_none()).then_some(Item::from(self.id));
        let named = events.iter().filter_map(|used| event_of(here.model, used.event?));
        let Some(own) = named.filter(|&event| !here.events.is_shared(event)).map(Item::from).chain(tau).next() else {
            return Vec::new();
        };
        let next = here.refer(Key::Event);
        [format!("{next} == Event.none"), format!("{next} > Event.{}", here.events.literal(own))].map(relation).into()
    }
}

fn has_index(printer: &Printer, node: &dyn Uses) -> bool {
    let mut found = false;
    node.each_expr(&mut |root| found |= printer.model.subexprs(root).any(|it| printer.unproven_index(it).is_some()));
    found
}

fn is_possible(fault: &Code) -> bool {
    fault.text != "false"
}

fn provided(reached: Code, fault: Code) -> Code {
    if is_possible(&fault) { reached.and_then(fault) } else { fault }
}

/// Each method gives the condition that evaluating something reaches an index outside its list.
struct Search<'s, 'a> {
    printer: &'s mut Printer<'a>,
    references: &'s dyn References,
}

impl Search<'_, '_> {
    fn in_expr(&mut self, expr: ExprId) -> Code {
        let model = self.printer.model;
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
                if let Some((index, length)) = self.printer.unproven_index(expr) {
                    let index = self.printer.expr(index, self.references).at(Level::Sum);
                    faults.push(Code::new(format!("{index} < -{length} or {index} >= {length}"), Level::Or));
                }
                Code::any(faults)
            }
        })
    }

    /// Each of `guards` is evaluated if those before it hold.
    fn in_turn(&mut self, guards: &[ExprId]) -> Code {
        self.until(guards, false)
    }

    /// The first of `operands` that has the value `decisive` is the last to be evaluated.
    fn until(&mut self, operands: &[ExprId], decisive: bool) -> Code {
        let Some(last) = operands.iter().rposition(|operand| has_index(self.printer, operand)) else {
            return Code::primary("false");
        };
        self.branching(|search| {
            let mut cases = Vec::new();
            for &operand in &operands[..last] {
                let fault = search.in_expr(operand);
                cases.extend(is_possible(&fault).then(|| (fault, Code::primary("true"))));
                let holds = search.printer.expr(operand, search.references);
                let ends = if decisive { holds } else { holds.negated() };
                search.printer.assume(ends.clone().negated());
                cases.push((ends, Code::primary("false")));
            }
            Code::choice(cases, search.in_expr(operands[last]))
        })
    }

    fn in_branches<T: Uses>(
        &mut self,
        branches: &[Branch<T>],
        otherwise: &T,
        within: fn(&mut Self, &T) -> Code,
    ) -> Code {
        let in_branch =
            |branch: &Branch<T>| has_index(self.printer, &branch.guards) || has_index(self.printer, &branch.then);
        if !branches.iter().any(in_branch) && !has_index(self.printer, otherwise) {
            return Code::primary("false");
        }
        self.branching(|search| {
            let mut cases = Vec::new();
            for branch in branches {
                let in_guards = search.in_turn(&branch.guards);
                cases.extend(is_possible(&in_guards).then(|| (in_guards, Code::primary("true"))));
                let test = search.printer.all(&branch.guards, search.references);
                cases.push(search.case(test, |search| within(search, &branch.then)));
            }
            Code::choice(cases, within(search, otherwise))
        })
    }

    fn in_switch(&mut self, value: ExprId, cases: &[(Option<ExprId>, ExprId)]) -> Code {
        let (in_value, is_needed) = (self.in_expr(value), cases.iter().any(|(_, it)| has_index(self.printer, it)));
        let Some((&(_, last), earlier)) = cases.split_last().filter(|_| is_needed) else { return in_value };
        self.branching(|search| {
            let mut cases = Vec::new();
            for (key, result) in earlier.iter().filter_map(|&(key, result)| Some((key?, result))) {
                let test = search.printer.is_case(value, key, search.references);
                cases.push(search.case(test, |search| search.in_expr(result)));
            }
            Code::any([in_value, Code::choice(cases, search.in_expr(last))])
        })
    }

    /// `test` and the fault behind it. What follows is reached only if the test fails.
    fn case(&mut self, test: Code, fault: impl FnOnce(&mut Self) -> Code) -> (Code, Code) {
        let fault = self.branching(|search| {
            search.printer.assume(test.clone());
            fault(search)
        });
        self.printer.assume(test.clone().negated());
        (test, fault)
    }

    fn branching(&mut self, search: impl FnOnce(&mut Self) -> Code) -> Code {
        let known = self.printer.provisos_known();
        let fault = search(self);
        self.printer.forget_provisos(known);
        fault
    }

    fn in_updates(&mut self, updates: &[Stmt]) -> Code {
        Code::any(updates.iter().map(|update| match &update.kind {
            &StmtKind::Assign { target, value } => Code::any([self.in_expr(target), self.in_expr(value)]),
            StmtKind::If { branches, otherwise } => {
                ir::deep(|| self.in_branches(branches, otherwise, |it, then| it.in_updates(then)))
            }
            _ => Code::primary("false"),
        }))
    }
}
