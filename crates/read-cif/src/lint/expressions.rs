//! Parts of expressions that have no effect.

use ir::*;
use rustc_hash::FxHashSet;
use source::Span;

use super::Linter;

impl Linter<'_> {
    pub(super) fn expressions(&mut self, item: Item) {
        let model = self.model;
        model.uses(item).each_expr(&mut |root| {
            for expr in model.subexprs(root) {
                match &model[expr].kind {
                    ExprKind::Builtin(Builtin::Format, arguments) => self.format(arguments[0], &arguments[1..]),
                    ExprKind::Switch { value, cases } => self.switch(*value, cases, model[expr].span),
                    _ => {}
                }
            }
        });
    }

    fn format(&mut self, pattern: ExprId, values: &[ExprId]) {
        let model = self.model;
        let ExprKind::String(pattern) = model[pattern].kind else { return };
        let parts = parse_format(&model[pattern]).unwrap_or_default();
        let shown: FxHashSet<usize> = parts
            .iter()
            .filter_map(|part| if let FormatPart::Specifier(it) = part { Some(it.value) } else { None })
            .collect();
        for (_, &value) in values.iter().enumerate().filter(|(position, _)| !shown.contains(position)) {
            self.warn(
                model[value].span,
                "the pattern does not show this value",
                "add `%s` to the pattern, or remove the value",
            );
        }
    }

    fn switch(&mut self, value: ExprId, cases: &[(Option<ExprId>, ExprId)], span: Span) {
        let model = self.model;
        if cases.len() == 1 {
            return self.warn(span, "this `switch` has only one case", "use the value of that case instead");
        }
        let keys = cases.iter().filter_map(|case| case.0);
        let is_complete = match *model.type_of(value) {
            Type::Component(id) => {
                let automaton = match model[id].kind {
                    ComponentKind::Instance { definition, .. } | ComponentKind::Parameter { definition, .. } => {
                        definition
                    }
                    _ => id,
                };
                keys.count() == model[automaton].locations().len()
            }
            _ => {
                let (ty, mut covered) = (model[value].ty, FxHashSet::default());
                keys.for_each(|key| self.key(key, ty, &mut covered));
                covered.len() as u64 == model.value_count(ty)
            }
        };
        if let (true, Some(&(None, otherwise))) = (is_complete, cases.last()) {
            self.warn(
                self.model[otherwise].span,
                "this `else` is never taken",
                "the cases cover every value; remove it",
            );
        }
    }

    fn key(&mut self, key: ExprId, ty: TypeId, covered: &mut FxHashSet<Value>) {
        let Ok(value) = self.evaluator.evaluate(self.model, key) else { return };
        let message = if !value.fits(self.model, ty) {
            format!("this case is outside `{}`", self.model.describe_type(ty))
        } else if !covered.insert(value) {
            "an earlier case has this value".to_owned()
        } else {
            return;
        };
        self.warn(self.model[key].span, message, "it is never taken; remove it");
    }
}
