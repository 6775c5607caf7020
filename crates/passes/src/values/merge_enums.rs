//! ```text
//! enum Light = ON, OFF;
//! enum Door = OPEN, OFF;   ->   enum E = OFF, ON, OPEN;
//! ```

use std::collections::BTreeMap;

use ir::*;
use source::{Diagnostic, Failed};

use super::enums::{holds_literals, is_enumeration, literals};
use super::{defaults, remove_declarations};
use crate::structure::common::{DEFINITIONS, Names};
use crate::structure::self_references;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "merge-enums",
    contract: include_str!("../../../../specs/passes/merge-enums.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run,
};

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    // The default value of an enumeration is its first literal, which is about to change.
    (defaults::PASS.run)(model, context)?;
    let mut namesakes = BTreeMap::<NameOrder, Vec<LiteralId>>::new();
    for (literal, _) in literals(model) {
        namesakes.entry(NameOrder::of(model.name(literal))).or_default().push(literal);
    }
    if namesakes.is_empty() {
        return Ok(());
    }
    warn_about_new_values(model, namesakes.len(), context);
    model.rewrite_in(model.root, &mut with_else);
    remove_declarations(model, is_enumeration);
    let stand_ins = add_merged(model, &namesakes, context);
    for item in model.items_in(model.root) {
        model.map_uses_of(item, &mut |model, used| model.redirect(used, &stand_ins));
    }
    Ok(())
}

/// Maps each enumeration and literal to the one that takes its place.
fn add_merged(model: &mut Model, namesakes: &BTreeMap<NameOrder, Vec<LiteralId>>, context: &mut Context) -> ItemMap {
    let span = namesakes.values().flatten().map(|&literal| model[literal].header.span).min().unwrap_or_default();
    let mut names = Names::in_scope(model, model.root);
    names.announce(namesakes.values().map(|originals| model.name(originals[0]).to_owned()));
    let claim = |originals: &Vec<LiteralId>| {
        let wanted = model.name(originals[0]).to_owned();
        names.claim(model, &wanted, model[originals[0]].header.span, context)
    };
    let literal_names: Vec<Symbol> = namesakes.values().map(claim).collect();
    let name = names.claim(model, "E", span, context);
    let merged = model.add_enum(model.root, name, &literal_names, span);
    let mut stand_ins = ItemMap::default();
    for (literal, originals) in model.members(merged).into_iter().zip(namesakes.values()) {
        let annotations = originals.iter().flat_map(|&original| model[original].header.annotations.iter().cloned());
        model.header_mut(literal).annotations = annotations.collect();
        for &original in originals {
            stand_ins.insert(original.into(), literal);
            let shown = model.trace_names.get(&original.into()).copied().unwrap_or(model[original].header.name);
            model.trace_names.insert(literal, shown);
            stand_ins.extend(model[original].header.owner.map(|enumeration| (enumeration, merged.into())));
        }
    }
    self_references::replace_in(model, merged);
    stand_ins
}

/// A switch that covered its enumeration does not cover the merged one.
fn with_else(model: &mut Model, expr: ExprId) -> ExprId {
    match &model[expr].kind {
        ExprKind::Switch { value, cases }
            if holds_literals(model, model[*value].ty) && cases.iter().all(|case| case.0.is_some()) =>
        {
            let (value, mut cases) = (*value, cases.clone());
            cases.last_mut().into_iter().for_each(|last| last.0 = None);
            model.expr(ExprKind::Switch { value, cases }, model[expr].ty, model[expr].span)
        }
        _ => expr,
    }
}

fn warn_about_new_values(model: &Model, merged_count: usize, context: &mut Context) {
    for variable in model.all::<VariableId>().into_iter().map(|id| &model[id]) {
        let is_free = matches!(variable.kind, VariableKind::Input | VariableKind::Discrete(InitialValue::Any));
        let has_all_already = model.enum_literals(variable.ty).is_some_and(|literals| literals.len() == merged_count);
        if is_free && holds_literals(model, variable.ty) && !has_all_already {
            let message =
                format!("`{}` can now also take the literals of other enumerations", &model[variable.header.name]);
            context
                .diagnostics
                .push(Diagnostic::warning(variable.header.span, message).with_hint("restrict it with an invariant"));
        }
    }
}
