//! Updates of edges and SVG input mappings, and statements of functions.

use ir::*;
use source::Failed;

use super::{Checked, Checker, Context};
use crate::syntax::{Compound, NodeId, NodeKind, Statement, StatementKind};

/// What makes the assignments, which decides what may be assigned.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Assigner {
    Edge,
    SvgInput,
    Function { result: TypeId, in_loop: bool },
}

impl Checker<'_> {
    /// Simultaneous updates.
    pub(super) fn updates(&mut self, written: &[Statement], assigner: Assigner, context: Context) -> Vec<Stmt> {
        let updates = self.statements(written, assigner, context);
        self.check_overlap(&updates);
        updates
    }

    /// Leaves out those with errors.
    pub(super) fn statements(&mut self, written: &[Statement], assigner: Assigner, context: Context) -> Vec<Stmt> {
        let mut statements = Vec::with_capacity(written.len());
        statements.extend(written.iter().filter_map(|statement| self.statement(statement, assigner, context).ok()));
        statements
    }

    fn statement(&mut self, written: &Statement, assigner: Assigner, context: Context) -> Checked<Stmt> {
        let span = written.span;
        let kind = match (&written.kind, assigner) {
            (StatementKind::Assign(target, value), _) => {
                let target = self.target(*target, assigner, context);
                let wanted = target.map_or(TypeId::UNKNOWN, |target| self.model[target].ty);
                let value = self.value(*value, Some(wanted), context)?;
                let assignment = Stmt::assign(target?, self.require(wanted, value, Ranges::Overlap)?, span);
                if context.in_function() {
                    self.check_overlap(std::slice::from_ref(&assignment));
                }
                return Ok(assignment);
            }
            (StatementKind::If(branches, otherwise), _) => deep(|| {
                let branches = branches.iter().map(|(guards, then)| Branch {
                    guards: self.predicates(guards, context),
                    then: self.statements(then, assigner, context),
                });
                StmtKind::If { branches: branches.collect(), otherwise: self.statements(otherwise, assigner, context) }
            }),
            (StatementKind::While(guards, body), Assigner::Function { result, .. }) => StmtKind::While {
                guards: self.predicates(guards, context),
                body: deep(|| self.statements(body, Assigner::Function { result, in_loop: true }, context)),
            },
            (StatementKind::Return(values), Assigner::Function { result, .. }) => StmtKind::Return(match values[..] {
                [value] => vec![self.stored(value, Ok(result), context)?],
                _ => {
                    let values = self.tuple_fields(values, Some(result), context)?;
                    let types: Vec<TypeId> = values.iter().map(|&value| self.model[value].ty).collect();
                    let actual = self.model.tuple_type(&types);
                    self.require_type(result, actual, Ranges::Contained, span).map(|()| values)?
                }
            }),
            (StatementKind::Break, Assigner::Function { in_loop: true, .. }) => StmtKind::Break,
            (StatementKind::Continue, Assigner::Function { in_loop: true, .. }) => StmtKind::Continue,
            _ => {
                return Err(self.error(
                    span,
                    "this statement is outside a loop",
                    "`break` and `continue` stand in a `while`",
                ));
            }
        };
        Ok(Stmt { kind, span })
    }

    fn target(&mut self, node: NodeId, assigner: Assigner, context: Context) -> Checked<ExprId> {
        if let NodeKind::Compound(id) = self.tree.nodes[node].kind
            && let Compound::Tuple(parts) = &self.tree.compounds[id]
        {
            let kind =
                ExprKind::Tuple(self.all(parts, |this, &part| deep(|| this.target(part, assigner, context)))?.into());
            let ty = self.model.infer(&kind).map_err(|_| Failed)?;
            return Ok(self.model.expr(kind, ty, self.tree.nodes[node].span));
        }
        let target = self.expr(node, None, context)?;
        let mut whole = target;
        while let ExprKind::Project(base, ..) | ExprKind::Field(base, _) = self.model[whole].kind {
            if *self.model.type_of(base) == Type::String {
                return Err(self.error(
                    self.model[whole].span,
                    "a part of a string cannot be assigned",
                    "assign the whole string",
                ));
            }
            whole = base;
        }
        self.check_assignable(whole, assigner, context).map(|()| target)
    }

    fn check_assignable(&mut self, reference: ExprId, assigner: Assigner, context: Context) -> Checked<()> {
        let (span, item) = (self.model[reference].span, self.model.referent(reference).ok_or(Failed)?);
        let is_own = self.owner(item) == context.scope && matches!(self.model[reference].kind, ExprKind::Ref(_));
        let kind = VariableId::try_from(item).ok().map(|variable| &self.model[variable].kind);
        let wanted = match (assigner, kind) {
            (Assigner::Edge, Some(VariableKind::Discrete(_) | VariableKind::Continuous { .. })) if !is_own => {
                let message = format!("`{}` is not a variable of this automaton", self.text(span));
                return Err(self.error(span, message, "only the automaton that declares a variable can assign it"));
            }
            (Assigner::Edge, Some(VariableKind::Discrete(_) | VariableKind::Continuous { .. }))
            | (Assigner::SvgInput, Some(VariableKind::Input))
            | (Assigner::Function { .. }, Some(VariableKind::Parameter | VariableKind::Local(_))) => return Ok(()),
            (Assigner::Edge, _) => "a discrete or continuous variable",
            (Assigner::SvgInput, _) => "an input variable",
            (Assigner::Function { .. }, _) => "a variable of this function",
        };
        Err(self.wrong_kind(span, item, wanted))
    }
}
