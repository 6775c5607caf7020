//! Solves the implicit equations of one list of actions, which must be linear in their unknowns.

use std::collections::BTreeMap;
use std::rc::Rc;

use ir::BinaryOp::*;

use super::*;

const MOST_UNKNOWNS: usize = 12;

/// The factor of each unknown, and then the rest.
type Row = Rc<[NodeId]>;

struct System<'a, 't> {
    algebra: &'a mut Algebra<'t>,
    scope: ScopeId,
    unknowns: Vec<String>,
    /// `None` while the work on it is under way.
    inlined: FxHashMap<NodeId, Option<NodeId>>,
    /// The names that are left once the equations are put in.
    names: FxHashSet<String>,
    /// `None` for a node without unknowns.
    rows: FxHashMap<NodeId, Option<Row>>,
    minors: FxHashMap<u32, NodeId>,
}

impl Algebra<'_> {
    /// An unknown and its value for each equation.
    pub(super) fn solve(
        &mut self,
        equations: &[((NodeId, NodeId), Span)],
        scope: ScopeId,
    ) -> Worked<Vec<(NodeId, NodeId)>> {
        let Some(&(_, span)) = equations.first() else { return Ok(Vec::new()) };
        let refuse = |message: String, hint: &str| {
            let others = equations.iter().take(MOST_UNKNOWNS).skip(1);
            let error = Diagnostic::error(span, message).with_hint(hint);
            others.fold(error, |error, &(_, other)| error.with_related(other, "solved together with this one"))
        };
        if equations.len() > MOST_UNKNOWNS {
            let message = format!("more than {MOST_UNKNOWNS} implicit equations stand together, the limit");
            return Err(refuse(message, "solve some of them by hand"));
        }
        let (unknowns, inlined, names, rows, minors) = Default::default();
        let mut system = System { algebra: self, scope, unknowns, inlined, names, rows, minors };
        let residuals = equations.iter().map(|&(sides, span)| system.residual(sides, span));
        let residuals = residuals.collect::<Worked<Vec<_>>>()?;
        system.choose_unknowns();
        if system.unknowns.len() != equations.len() {
            let names: String = system.unknowns.iter().take(MOST_UNKNOWNS).map(|name| format!(" `{name}`")).collect();
            let (equations, unknowns) = (equations.len(), system.unknowns.len());
            let message = format!("the implicit equations number {equations}, but their unknowns {unknowns}{names}");
            return Err(refuse(message, "an unknown is a highest derivative, or else a variable that nothing writes"));
        }
        system.algebra.span = span;
        let rows = residuals.into_iter().map(|residual| system.whole_row(residual)).collect::<Worked<Vec<_>>>()?;
        let singular = || {
            refuse(
                "the implicit equations have no single solution".to_owned(),
                "one follows from the others, or contradicts them",
            )
        };
        system.cramer(&rows)?.ok_or_else(singular)
    }
}

impl System<'_, '_> {
    fn residual(&mut self, (left, right): (NodeId, NodeId), span: Span) -> Worked<NodeId> {
        let (left, right) = (self.inline(left)?, self.inline(right)?);
        self.algebra.span = span;
        Ok(self.algebra.binary(Subtract, left, right))
    }

    /// Replaces each variable that has an equation by its right side, where an unknown may hide.
    fn inline(&mut self, node: NodeId) -> Worked<NodeId> {
        if let Some(&known) = self.inlined.get(&node) {
            return known.ok_or_else(|| circular(self.algebra.nodes[node.0].span));
        }
        self.algebra.spend(1)?;
        self.inlined.insert(node, None);
        let name = self.algebra.nodes[node.0].kind.name().map(str::to_owned);
        let result = ir::deep(|| match name.as_ref().and_then(|name| self.algebra.equation(name, self.scope)) {
            Some((value, scope)) => self.algebra.expand(value, scope).and_then(|value| self.inline(value)),
            None => {
                self.names.extend(name);
                let operands = self.algebra.nodes[node.0].kind.operands();
                let mut inlined =
                    operands.into_iter().map(|it| self.inline(it)).collect::<Worked<Vec<_>>>()?.into_iter();
                self.algebra.map_operands(node, |_, operand| Ok(inlined.next().unwrap_or(operand)))
            }
        })?;
        self.inlined.insert(node, Some(result));
        Ok(result)
    }

    fn choose_unknowns(&mut self) {
        let algebra = &*self.algebra;
        let mut names: Vec<&String> = self.names.iter().filter(|&name| algebra.declared.contains(name)).collect();
        names.sort_unstable();
        let is_integrated = |name: &str| {
            let higher = (1..).map(|primes| format!("{name}{}", "'".repeat(primes)));
            higher.take_while(|it| algebra.declared.contains(it)).any(|it| algebra.equation(&it, self.scope).is_some())
        };
        // The last of each variable's derivatives, which is the highest, stays in the map.
        let highest: BTreeMap<&str, &String> = names.iter().map(|&name| (name.trim_end_matches('\''), name)).collect();
        let rates = highest.into_values().filter(|name| name.ends_with('\'') && !is_integrated(name));
        self.unknowns = rates.cloned().collect();
        if self.unknowns.is_empty() {
            let is_written = |name: &String| algebra.defined.contains(name) || algebra.assigned.contains(name);
            let is_free = |name: &&String| !name.ends_with('\'') && !algebra.has_derivative(name) && !is_written(name);
            self.unknowns = names.into_iter().filter(is_free).cloned().collect();
        }
    }

    fn whole_row(&mut self, node: NodeId) -> Worked<Row> {
        let zero = self.algebra.constant(0.0);
        let rest_only = vec![zero; self.unknowns.len()].into_iter().chain([node]);
        Ok(self.row(node)?.unwrap_or_else(|| rest_only.collect()))
    }

    fn row(&mut self, node: NodeId) -> Worked<Option<Row>> {
        if !self.rows.contains_key(&node) {
            self.algebra.spend(1)?;
            let row = ir::deep(|| self.new_row(node))?;
            self.rows.insert(node, row);
        }
        Ok(self.rows[&node].clone())
    }

    fn new_row(&mut self, node: NodeId) -> Worked<Option<Row>> {
        let (kind, span) = (self.algebra.nodes[node.0].kind.clone(), self.algebra.nodes[node.0].span);
        if let Some(own) = self.unknowns.iter().position(|unknown| Some(unknown.as_str()) == kind.name()) {
            return Ok(Some((0..=self.unknowns.len()).map(|at| self.algebra.constant(f64::from(at == own))).collect()));
        }
        let rows = kind.operands().into_iter().map(|operand| self.row(operand)).collect::<Worked<Vec<_>>>()?;
        Ok(Some(match (kind, &rows[..]) {
            _ if rows.iter().all(Option::is_none) => return Ok(None),
            (NodeKind::Negate(_), [Some(row)]) => row.iter().map(|&it| self.algebra.negated(it)).collect(),
            (NodeKind::Binary(op @ (Add | Subtract), left, right), _) => {
                let (left, right) = (self.whole_row(left)?, self.whole_row(right)?);
                left.iter().zip(&*right).map(|(&a, &b)| self.algebra.binary(op, a, b)).collect()
            }
            (NodeKind::Binary(op @ (Multiply | Divide), _, other), [Some(row), None])
            | (NodeKind::Binary(op @ Multiply, other, _), [None, Some(row)]) => {
                row.iter().map(|&it| self.algebra.binary(op, it, other)).collect()
            }
            _ => {
                let message = format!("an implicit equation is not linear in `{}` here", self.unknowns.join("`, `"));
                return Err(Diagnostic::error(span, message).with_hint("solve the equation by hand"));
            }
        }))
    }

    /// Cramer's rule needs no pivots, which could turn zero during a run. `None` if the determinant is always zero.
    fn cramer(&mut self, rows: &[Row]) -> Worked<Option<Vec<(NodeId, NodeId)>>> {
        let count = rows.len();
        let all_but = |column: usize| ((2 << count) - 1) ^ (1 << column);
        let determinant = self.minor(rows, all_but(count))?;
        if self.algebra.is_zero(determinant) {
            return Ok(None);
        }
        let mut solutions = Vec::new();
        for column in 0..count {
            // The rest changes sides, and passes the later columns to take the place of this one.
            let minor = self.minor(rows, all_but(column))?;
            let numerator = if (count - column) % 2 == 1 { self.algebra.negated(minor) } else { minor };
            let target = self.algebra.node(NodeKind::Name(self.unknowns[column].clone()));
            solutions.push((target, self.algebra.binary(Divide, numerator, determinant)));
        }
        Ok(Some(solutions))
    }

    /// The determinant of `rows` in the columns whose bits are set, of which there are as many.
    fn minor(&mut self, rows: &[Row], columns: u32) -> Worked<NodeId> {
        let Some((first, others)) = rows.split_first() else { return Ok(self.algebra.constant(1.0)) };
        if let Some(&known) = self.minors.get(&columns) {
            return Ok(known);
        }
        self.algebra.spend(1)?;
        let mut sum = self.algebra.constant(0.0);
        for (column, op) in
            (0..first.len()).filter(|it| columns >> it & 1 == 1).zip([Add, Subtract].into_iter().cycle())
        {
            if !self.algebra.is_zero(first[column]) {
                let rest = self.minor(others, columns ^ (1 << column))?;
                let term = self.algebra.product(first[column], rest);
                sum = self.algebra.binary(op, sum, term);
            }
        }
        self.minors.insert(columns, sum);
        Ok(sum)
    }
}
