//! An SVG input mapping may only assign input variables, and merging can put something else in their place.

use ir::*;
use source::{Diagnostic, Diagnostics, Failed};

use super::conflicts::is_input;

pub fn check(model: &Model, diagnostics: &mut Diagnostics) -> Result<(), Failed> {
    for declaration in model.all::<ComponentId>().into_iter().flat_map(|component| &model[component].io) {
        let IoKind::SvgInUpdates { updates, .. } = &declaration.kind else { continue };
        each_stmt(updates, &mut |update| {
            if let StmtKind::Assign { target, .. } = update.kind {
                check_target(model, target, diagnostics);
            }
        });
    }
    diagnostics.check()
}

fn check_target(model: &Model, target: ExprId, diagnostics: &mut Diagnostics) {
    match &model[target].kind {
        &ExprKind::Ref(item) if !is_input(model, item) => {
            let message = format!("after merging, `{}` is no input variable", model.qualified_name(item));
            let error = Diagnostic::error(model[target].span, message)
                .with_related(model.header(item).span, "this takes its place");
            diagnostics.push(error.with_hint("`svgin` can only assign input variables; let it choose an event"));
        }
        &ExprKind::Project(base, ..) | &ExprKind::Field(base, _) => deep(|| check_target(model, base, diagnostics)),
        ExprKind::Tuple(parts) => parts.iter().for_each(|&part| deep(|| check_target(model, part, diagnostics))),
        _ => {}
    }
}
