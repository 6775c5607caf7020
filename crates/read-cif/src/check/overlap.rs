//! The rule that simultaneous updates never assign the same part of a variable twice.

use ir::*;
use rustc_hash::FxHashMap;
use source::{Diagnostic, Span};

use super::{Checked, Checker};

/// A variable, after the instances and parameters through which it is named.
type Whole = (Vec<ComponentId>, Item);

/// One index; `None` if it could be any.
type Index = Option<Value>;

#[derive(Clone)]
struct Part {
    whole: Whole,
    indexes: Vec<Index>,
    span: Span,
}

/// What has been assigned, by variable and then by first index, which keeps a long list of elements linear.
#[derive(Default)]
struct Assigned {
    by_variable: FxHashMap<Whole, FxHashMap<Index, Vec<usize>>>,
    parts: Vec<Part>,
}

impl Part {
    fn first_index(&self) -> &Index {
        self.indexes.first().unwrap_or(&None)
    }

    fn may_overlap(&self, other: &Part) -> bool {
        self.indexes.iter().zip(&other.indexes).all(|(a, b)| a.is_none() || b.is_none() || a == b)
    }
}

impl Assigned {
    fn rival(&self, part: &Part) -> Option<Span> {
        let groups = self.by_variable.get(&part.whole)?;
        let first = |group: &Vec<usize>| group.iter().copied().find(|&other| self.parts[other].may_overlap(part));
        let rival = match part.first_index() {
            None => groups.values().find_map(first),
            known => groups.get(known).into_iter().chain(groups.get(&None)).find_map(first),
        };
        rival.map(|rival| self.parts[rival].span)
    }

    fn group(&mut self, part: &Part) -> &mut Vec<usize> {
        self.by_variable.entry(part.whole.clone()).or_default().entry(part.first_index().clone()).or_default()
    }

    fn add(&mut self, part: Part) {
        let position = self.parts.len();
        self.group(&part).push(position);
        self.parts.push(part);
    }

    /// Takes back all but the first `count` parts.
    fn split_off(&mut self, count: usize) -> Vec<Part> {
        let removed = self.parts.split_off(count);
        removed.iter().for_each(|part| _ = self.group(part).pop());
        removed
    }
}

impl Checker<'_> {
    pub(super) fn check_overlap(&mut self, updates: &[Stmt]) {
        match updates {
            [] => {}
            [Stmt { kind: StmtKind::Assign { target, .. }, .. }]
                if matches!(self.model[*target].kind, ExprKind::Ref(_)) => {}
            _ => self.assign_all(updates, &mut Assigned::default()),
        }
    }

    fn assign_all(&mut self, updates: &[Stmt], assigned: &mut Assigned) {
        for update in updates {
            match &update.kind {
                StmtKind::Assign { target, .. } => self.assign(*target, assigned),
                StmtKind::If { branches, otherwise } => {
                    let (before, mut in_branches) = (assigned.parts.len(), Vec::new());
                    for branch in branches.iter().map(|branch| &branch.then).chain([otherwise]) {
                        deep(|| self.assign_all(branch, assigned));
                        in_branches.append(&mut assigned.split_off(before));
                    }
                    in_branches.into_iter().for_each(|part| assigned.add(part));
                }
                _ => {}
            }
        }
    }

    fn assign(&mut self, target: ExprId, assigned: &mut Assigned) {
        if let ExprKind::Tuple(targets) = &self.model[target].kind {
            return targets.clone().iter().for_each(|&target| deep(|| self.assign(target, assigned)));
        }
        let Ok(part) = self.part(target) else { return };
        let Some(rival) = assigned.rival(&part) else { return assigned.add(part) };
        let error =
            Diagnostic::error(part.span, format!("`{}` may be assigned twice at once", self.model.name(part.whole.1)));
        let hint = "updates are simultaneous; only constant indexes, or branches of one `if`, tell parts apart";
        self.report(error.with_related(rival, "the other assignment").with_hint(hint));
    }

    fn part(&mut self, target: ExprId) -> Checked<Part> {
        let (mut via, mut indexes, mut expr) = (Vec::new(), Vec::new(), target);
        loop {
            expr = match self.model[expr].kind {
                ExprKind::Field(base, position) => {
                    indexes.push(Some(Value::Int(position.into())));
                    base
                }
                ExprKind::Project(base, index, _) => {
                    indexes.push(self.normal_index(base, index)?);
                    base
                }
                ExprKind::Via(step, inner) => {
                    via.push(step);
                    inner
                }
                ExprKind::Ref(variable) => {
                    indexes.reverse();
                    return Ok(Part { whole: (via, variable), indexes, span: self.model[target].span });
                }
                _ => return Err(source::Failed),
            };
        }
    }

    /// An index from the end of a list is only known in an array.
    fn normal_index(&mut self, base: ExprId, index: ExprId) -> Checked<Index> {
        let value = self.value_if_constant(index)?;
        Ok(match (self.model.type_of(base), value) {
            (Type::List(_, length), Some(Value::Int(from_end @ ..0))) => {
                length.and_then(Range::single).map(|length| Value::Int(length + from_end))
            }
            (_, value) => value,
        })
    }
}
