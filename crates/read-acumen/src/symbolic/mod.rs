//! Works out symbolic derivatives and solves implicit equations, so that only plain equations are lowered.
//!
//! ```text
//! p = m * x', (p)' = -sin(x)    =>    p = m * x', x'' = -sin(x) / m
//! ```

mod arithmetic;
mod differentiate;
mod solve;

use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostic, Span};

use crate::syntax::*;

type Worked<T> = Result<T, Diagnostic>;

/// A list of actions, by its position among all.
type ScopeId = usize;

struct Scope {
    outer: Option<ScopeId>,
    /// The right sides of its own equations, by variable.
    equations: FxHashMap<String, NodeId>,
}

struct Algebra<'t> {
    nodes: Vec<Node<'t>>,
    declared: FxHashSet<String>,
    /// The variables that have an equation anywhere.
    defined: FxHashSet<String>,
    assigned: FxHashSet<String>,
    scopes: Vec<Scope>,
    /// `None` while the work on it is under way.
    expanded: FxHashMap<NodeId, Option<NodeId>>,
    /// The place that new nodes get.
    span: Span,
    /// The nodes made so far, and those that the results have when written out.
    spent: usize,
}

pub fn eliminate(main: &mut Main) -> Worked<()> {
    let mut is_needed = main.nodes.iter().any(|node| matches!(node.kind, NodeKind::Derivative(..)));
    let (mut defined, mut assigned) = (FxHashSet::default(), FxHashSet::default());
    each_action(&main.body, &mut |action| match action.kind {
        ActionKind::Write { target, continuous, .. } => {
            if continuous { &mut defined } else { &mut assigned }.extend(main[target].kind.name().map(str::to_owned));
        }
        ActionKind::Implicit(..) => is_needed = true,
        _ => {}
    });
    if !is_needed {
        return Ok(());
    }
    let (nodes, span) = (std::mem::take(&mut main.nodes), main.name_span);
    let declared = main.declarations.iter().map(|it| it.name.clone()).collect();
    let (scopes, expanded) = Default::default();
    let mut algebra = Algebra { nodes, declared, defined, assigned, scopes, expanded, span, spent: 0 };
    let start = algebra.open(&[], None);
    main.declarations.iter_mut().try_for_each(|it| algebra.replace(&mut it.value, start))?;
    algebra.actions(&mut main.body, None)?;
    main.nodes = algebra.nodes;
    Ok(())
}

impl Algebra<'_> {
    fn open(&mut self, actions: &[Action], outer: Option<ScopeId>) -> ScopeId {
        let equation = |action: &Action| match action.kind {
            ActionKind::Write { target, value, continuous: true } => {
                Some((self.nodes[target.0].kind.name()?.to_owned(), value))
            }
            _ => None,
        };
        self.scopes.push(Scope { outer, equations: actions.iter().filter_map(equation).collect() });
        self.scopes.len() - 1
    }

    fn actions(&mut self, actions: &mut [Action], outer: Option<ScopeId>) -> Worked<()> {
        let scope = self.open(actions, outer);
        let mut implicit = Vec::new();
        for action in actions.iter_mut() {
            match &mut action.kind {
                ActionKind::Write { value, .. } | ActionKind::Claim(value) => self.replace(value, scope)?,
                ActionKind::Implicit(left, right) => {
                    let sides = (self.expand(*left, scope)?, self.expand(*right, scope)?);
                    implicit.push((sides, action));
                }
                ActionKind::If { branches, otherwise } => {
                    self.branches(branches, scope)?;
                    ir::deep(|| self.actions(otherwise, Some(scope)))?;
                }
                ActionKind::Match { subject, clauses } => {
                    self.replace(subject, scope)?;
                    self.branches(clauses, scope)?;
                }
            }
        }
        let equations: Vec<_> = implicit.iter().map(|(sides, action)| (*sides, action.span)).collect();
        for ((target, value), (_, action)) in self.solve(&equations, scope)?.into_iter().zip(implicit) {
            self.spend(self.nodes[value.0].size)?;
            action.kind = ActionKind::Write { target, value, continuous: true };
        }
        Ok(())
    }

    fn branches(&mut self, branches: &mut [(NodeId, Vec<Action>)], scope: ScopeId) -> Worked<()> {
        for (head, body) in branches {
            self.replace(head, scope)?;
            ir::deep(|| self.actions(body, Some(scope)))?;
        }
        Ok(())
    }

    fn replace(&mut self, root: &mut NodeId, scope: ScopeId) -> Worked<()> {
        let (before, after) = (*root, self.expand(*root, scope)?);
        (*root, self.span) = (after, self.nodes[before.0].span);
        self.spend(self.nodes[after.0].size.saturating_sub(self.nodes[before.0].size))
    }

    /// `node` without derivatives. It stands in `scope`.
    fn expand(&mut self, node: NodeId, scope: ScopeId) -> Worked<NodeId> {
        let Node { ref kind, span, .. } = self.nodes[node.0];
        if let Some(&known) = self.expanded.get(&node) {
            return known.ok_or_else(|| circular(span));
        }
        let kind = kind.clone();
        self.expanded.insert(node, None);
        let result = ir::deep(|| match kind {
            NodeKind::Derivative(operand, by) => {
                let operand = self.expand(operand, scope)?;
                self.differentiate(operand, by, scope, span)
            }
            _ => self.map_operands(node, |algebra, operand| algebra.expand(operand, scope)),
        })?;
        self.expanded.insert(node, Some(result));
        Ok(result)
    }

    fn map_operands(
        &mut self,
        node: NodeId,
        mut map: impl FnMut(&mut Self, NodeId) -> Worked<NodeId>,
    ) -> Worked<NodeId> {
        let (kind, span) = (self.nodes[node.0].kind.clone(), self.nodes[node.0].span);
        let operands = kind.operands().into_iter().map(|operand| map(self, operand)).collect::<Worked<Vec<_>>>()?;
        let kind = match kind {
            _ if operands == kind.operands() => return Ok(node),
            NodeKind::Binary(op, ..) => NodeKind::Binary(op, operands[0], operands[1]),
            NodeKind::Call(name, _) => NodeKind::Call(name, operands),
            _ => NodeKind::Negate(operands[0]),
        };
        Ok(add_node(&mut self.nodes, kind, span))
    }

    /// The right side of the equation of `name` that is active whenever `scope` is, and the scope of that equation.
    fn equation(&self, name: &str, scope: ScopeId) -> Option<(NodeId, ScopeId)> {
        let mut around = std::iter::successors(Some(scope), |&it| self.scopes[it].outer);
        around.find_map(|it| Some((*self.scopes[it].equations.get(name)?, it)))
    }

    fn has_derivative(&self, name: &str) -> bool {
        self.declared.contains(&format!("{name}'"))
    }

    fn spend(&mut self, nodes: usize) -> Worked<()> {
        self.spent = self.spent.saturating_add(nodes);
        if self.spent <= LARGEST_EXPANSION {
            return Ok(());
        }
        let message = format!("derivatives and solved equations pass the limit of {LARGEST_EXPANSION} nodes here");
        Err(Diagnostic::error(self.span, message).with_hint("work out a part by hand, and give it a variable"))
    }
}

fn circular(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this depends on itself through the equations").with_hint("break the algebraic loop")
}
