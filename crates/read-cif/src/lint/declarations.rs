//! Names, types, annotations and statements.

use ir::*;
use source::Span;

use super::Linter;
use crate::system::{BUILT_IN_ANNOTATIONS, inner_annotations};

/// By convention, the names of events show their controllability.
const EVENT_PREFIXES: [(&str, Option<bool>, &str); 3] = [
    ("c_", Some(true), "controllable events"),
    ("u_", Some(false), "uncontrollable events"),
    ("e_", None, "events that are neither controllable nor uncontrollable"),
];

impl Linter<'_> {
    pub(super) fn declaration(&mut self, item: Item) {
        let model = self.model;
        let header = model.header(item);
        self.prefix(&model[header.name], header.span, EventId::try_from(item).ok().map(|event| &model[event]));
        header
            .annotations
            .iter()
            .chain(inner_annotations(model, item))
            .for_each(|annotation| self.annotation(annotation));
        match item {
            // The range of an algebraic integer may be inferred, and then is no choice of the modeller.
            Item::Variable(id) => match (&model[id].kind, &model[model[id].ty]) {
                (VariableKind::Constant(_), _) | (VariableKind::Algebraic(_), Type::Int(_)) => {}
                _ => self.single_value(&[model[id].ty], header),
            },
            Item::Event(id) => model[id].ty.iter().for_each(|&ty| self.single_value(&[ty], header)),
            Item::Function(id) => {
                self.single_value(&model[id].results, header);
                if let FunctionBody::Statements(body) = &model[id].body {
                    self.reaches_end(body);
                }
            }
            Item::Component(id) => self.invariant_names(&model[id].invariants),
            Item::Location(id) => self.invariant_names(&model[id].invariants),
            _ => {}
        }
    }

    fn invariant_names(&mut self, invariants: &[Invariant]) {
        for invariant in invariants {
            invariant.name.iter().for_each(|&name| self.prefix(&self.model[name], invariant.span, None));
        }
    }

    fn prefix(&mut self, name: &str, span: Span, event: Option<&Event>) {
        let Some(&(prefix, controllable, bearers)) = EVENT_PREFIXES.iter().find(|it| name.starts_with(it.0)) else {
            return;
        };
        if event.is_none_or(|event| event.controllable != controllable) {
            self.warn(
                span,
                format!("`{name}` has the prefix of {bearers}"),
                format!("choose a name without `{prefix}`"),
            );
        }
    }

    fn annotation(&mut self, annotation: &Annotation) {
        let name = &self.model[annotation.name];
        if !BUILT_IN_ANNOTATIONS.contains(&name) {
            let hint = match source::nearest_name(name, BUILT_IN_ANNOTATIONS) {
                Some(known) => format!("did you mean `@{known}`?"),
                None => "it is kept, but has no effect".to_owned(),
            };
            self.warn(annotation.span, format!("unknown annotation `@{name}`"), hint);
        }
    }

    fn single_value(&mut self, types: &[TypeId], header: &Header) {
        if types.iter().all(|&ty| self.model.value_count(ty) == 1) {
            let message = format!("the type of `{}` has only one value", &self.model[header.name]);
            self.warn(header.span, message, "widen the type, or use a constant");
        }
    }

    /// Whether a run can get past these statements. Warns about the first that it cannot get to.
    fn reaches_end(&mut self, statements: &[Stmt]) -> bool {
        for (position, statement) in statements.iter().enumerate() {
            let goes_on = match &statement.kind {
                StmtKind::If { branches, otherwise } => {
                    let blocks = branches.iter().map(|branch| &branch.then).chain([otherwise]);
                    blocks.filter(|block| deep(|| self.reaches_end(block))).count() > 0
                }
                StmtKind::While { body, .. } => {
                    deep(|| self.reaches_end(body));
                    true
                }
                kind => !matches!(kind, StmtKind::Break | StmtKind::Continue | StmtKind::Return(_)),
            };
            if !goes_on {
                if let Some(next) = statements.get(position + 1) {
                    self.warn(next.span, "this statement is unreachable", "the one before it always jumps; remove it");
                }
                return false;
            }
        }
        true
    }
}
