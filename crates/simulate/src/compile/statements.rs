//! Statements, updates and functions.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use source::Span;

use super::{Compiler, Scope};
use crate::machine::{self, Failure, Repr, Slot, SlotKind, Statement, Target, dependency_order, failure};

impl Compiler<'_> {
    pub fn block(&mut self, stmts: &[Stmt]) -> Result<Vec<Statement>, Failure> {
        stmts.iter().map(|stmt| self.statement(stmt)).collect()
    }

    fn statement(&mut self, stmt @ Stmt { kind, span }: &Stmt) -> Result<Statement, Failure> {
        Ok(match kind {
            // The slot of a clock holds the time of its last reset.
            StmtKind::Assign { target, .. } if self.model.clock_reset_by(stmt).is_some() => {
                Statement::Assign(self.target(*target, *span)?, self.read(Slot::TIME, *span)?)
            }
            StmtKind::Assign { target, value } => Statement::Assign(self.target(*target, *span)?, self.expr(*value)?),
            StmtKind::If { branches, otherwise } => {
                let blocks = branches.iter().map(|branch| (&branch.guards[..], &branch.then));
                let compile = |(guards, block): (_, &Vec<Stmt>)| Ok((self.all(guards)?, self.block(block)?));
                Statement::If(blocks.chain([(&[][..], otherwise)]).map(compile).collect::<Result<_, Failure>>()?)
            }
            StmtKind::While { guards, body } => Statement::While(self.all(guards)?, self.block(body)?),
            StmtKind::Repeat { rounds, body } => {
                let place = self.literal(Value::Int(*rounds), Repr::Int, *span);
                Statement::Repeat { rounds: *rounds, body: self.block(body)?, place }
            }
            StmtKind::EndLoop { goes_on, rounds, .. } => {
                Statement::EndLoop { goes_on: self.expr(*goes_on)?, rounds: *rounds }
            }
            StmtKind::Break => Statement::Break,
            StmtKind::Continue => Statement::Continue,
            StmtKind::Return(values) => Statement::Return(match &self.exprs(values)?[..] {
                [] => None,
                [value] => Some(*value),
                several => Some(self.tuple(several, *span)),
            }),
            StmtKind::Call(call) => Statement::Evaluate(self.expr(*call)?),
            StmtKind::Declare(variable) => self.start_local(*variable)?,
        })
    }

    fn start_local(&mut self, id: VariableId) -> Result<Statement, Failure> {
        let Variable { header, ty, kind } = &self.model[id];
        let value = if let VariableKind::Local(value) = kind { *value } else { None };
        let slot = self.slot_of(id, header.span)?;
        let target = Target::Part { slot, path: Vec::new(), ranges: self.ranges(*ty), span: header.span };
        Ok(Statement::Assign(target, self.expr_or_default(value, *ty, header.span)?))
    }

    fn target(&mut self, target: ExprId, span: Span) -> Result<Target, Failure> {
        let (mut base, mut path) = (target, Vec::new());
        let slot = loop {
            base = match &self.model[base].kind {
                ExprKind::Tuple(parts) if path.is_empty() => {
                    return parts
                        .iter()
                        .map(|&part| self.target(part, span))
                        .collect::<Result<_, _>>()
                        .map(Target::Tuple);
                }
                ExprKind::Project(inner, index, indexing) => {
                    let keys = match self.model[self.model.resolve_type(self.model[*inner].ty)] {
                        Type::Dict(key, _) => self.ranges(key),
                        _ => None,
                    };
                    path.push((self.expr(*index)?, *indexing, keys));
                    *inner
                }
                ExprKind::Field(inner, index) => {
                    path.push((self.literal(Value::Int((*index).into()), Repr::Int, span), Indexing::FromStart, None));
                    *inner
                }
                ExprKind::Ref(Item::Variable(variable)) => break self.slot_of(*variable, span)?,
                _ => return Err(failure(span, "this cannot be assigned to")),
            };
        };
        path.reverse();
        Ok(Target::Part { slot, path, ranges: self.ranges(self.model[target].ty), span })
    }

    /// `ty`, if it or a part of it has a range.
    fn ranges(&self, ty: TypeId) -> Option<TypeId> {
        let has_range = match &self.model[self.model.resolve_type(ty)] {
            Type::Int(range) => range.is_some(),
            Type::List(element, range) => range.is_some() || self.ranges(*element).is_some(),
            Type::Set(element) => self.ranges(*element).is_some(),
            Type::Dict(key, value) => self.ranges(*key).or(self.ranges(*value)).is_some(),
            Type::Tuple(fields) => fields.iter().any(|field| self.ranges(field.ty).is_some()),
            _ => false,
        };
        has_range.then_some(ty)
    }

    /// Compiles a function when it is first used. An operation of a statechart is compiled for each scope that calls it.
    pub(super) fn function(&mut self, id: FunctionId) -> Result<u32, Failure> {
        let Function { header, parameters, results, locals, .. } = &self.model[id];
        let scope = if header.owner == Some(self.model.root.into()) { Scope::ROOT } else { self.scope };
        if let Some(&(index, dependencies)) = self.functions.get(&(scope, id)) {
            self.reads.push(dependencies);
            return Ok(index);
        }
        // The slot holds nothing, but stands for what the function reads.
        let (index, dependencies) =
            (self.machine.program.functions.len(), self.add_slot(SlotKind::Literal, Repr::Bool));
        self.functions.insert((scope, id), (index as u32, dependencies));
        self.reads.push(dependencies);
        let slots = parameters.iter().chain(locals).map(|&variable| self.local(variable)).collect();
        let default = match &results[..] {
            [single] => Value::default_of(self.model, *single),
            several => Value::tuple(several.iter().map(|&ty| Value::default_of(self.model, ty)).collect()),
        };
        self.machine.program.functions.push(machine::Function { id, slots, body: None, default });
        let compile = |compiler: &mut Self| compiler.with_reads(|compiler| compiler.body(id));
        let (body, reads) = ir::deep(|| self.within(scope, compile))?;
        self.machine.program.functions[index].body = body;
        self.slot_info(dependencies).reads = reads;
        Ok(index as u32)
    }

    fn body(&mut self, id: FunctionId) -> Result<Option<Vec<Statement>>, Failure> {
        let stmts = match &self.model[id].body {
            FunctionBody::Statements(stmts) => &stmts[..],
            FunctionBody::Missing => &[],
            FunctionBody::External(_) => return Ok(None),
        };
        let mut declared = FxHashSet::default();
        each_stmt(stmts, &mut |stmt| {
            declared.extend(if let StmtKind::Declare(id) = stmt.kind { Some(id) } else { None })
        });
        let undeclared = self.model[id].locals.iter().copied().filter(|local| !declared.contains(local));
        let mut body = self.start_locals(undeclared)?;
        body.extend(self.block(stmts)?);
        Ok(Some(body))
    }

    /// In CIF a local's initial value may use a local that is declared later.
    fn start_locals(&mut self, locals: impl Iterator<Item = VariableId>) -> Result<Vec<Statement>, Failure> {
        let (mut slots, mut statements, mut reads) = (Vec::new(), FxHashMap::default(), FxHashMap::default());
        for local in locals {
            let (slot, (statement, read)) = (self.local(local), self.with_reads(|it| it.start_local(local))?);
            self.reads.extend(&read);
            slots.push(slot);
            statements.insert(slot, statement);
            reads.insert(slot, read);
        }
        let order = dependency_order(slots.into_iter(), |slot: Slot| reads.get(&slot).map_or(&[], Vec::as_slice));
        Ok(order.iter().filter_map(|slot| statements.remove(slot)).collect())
    }
}
