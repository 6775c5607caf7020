//! Gives a name and a default value to what a model leaves open.
//!
//! ```text
//! operation int measure()      guard: "speed is safe"
//! ```
//! becomes
//! ```text
//! operation int measure() { return 0 }      const bool Idle_unknown = false      guard: Idle_unknown
//! ```

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostic, Diagnostics, Failed};

use super::build::{Members, default_value, mentions};
use super::instantiate_regions::instances;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "stub-holes",
    contract: include_str!("../../../../specs/passes/stub-holes.md"),
    refuses: &[Construct::ComponentTypes, Construct::Schemas],
    removes: &[Construct::Holes],
    keeps_behaviour: true,
    reach: Reach::Rebuilds,
    run,
};

fn run(model: &mut Model, _: &mut Context) -> Result<(), Failed> {
    let mut members = Members::default();
    let mut constants: FxHashMap<ExprId, VariableId> = FxHashMap::default();
    for item in model.items_in(model.root) {
        model.map_uses_of(item, &mut |model, used| {
            let Use::Expr(root) = used else { return used };
            Use::Expr(model.rewrite(root, &mut |model, expr| {
                let Expr { kind: ExprKind::Hole(text), ty, span } = model[expr] else { return expr };
                let constant = *constants.entry(expr).or_insert_with(|| {
                    let name = format!("{}_unknown", model.name(item));
                    let kind = VariableKind::Constant(default_value(model, ty, span));
                    let constant = members.declare(model, model.root, &name, ty, kind, span);
                    add_comment(model, constant.into(), &format!("Stub for: {}", &model[text]));
                    model.auxiliary.insert(constant);
                    constant
                });
                model.reference(constant, span)
            }))
        });
        if let Item::Function(operation) = item {
            stub_operation(model, operation);
        }
    }
    Ok(())
}

fn stub_operation(model: &mut Model, operation: FunctionId) {
    if model[operation].body != FunctionBody::Missing {
        return;
    }
    let span = model[operation].header.span;
    let values: Vec<ExprId> =
        model[operation].results.clone().iter().map(|&ty| default_value(model, ty, span)).collect();
    let body = (!values.is_empty()).then_some(Stmt { kind: StmtKind::Return(values), span });
    model[operation].body = FunctionBody::Statements(body.into_iter().collect());
    add_comment(model, operation.into(), "Stub: the model gives this operation no body.");
}

fn add_comment(model: &mut Model, item: Item, text: &str) {
    let text = model.header(item).comment.map_or_else(|| text.to_owned(), |old| format!("{}\n{text}", &model[old]));
    model.header_mut(item).comment = Some(model.intern(&text));
}

/// Warns once about each operation and continuous component that the chosen configuration needs and that a flow file
/// could fill. Call it before converting or simulating. The reader has warned about expressions that it cannot read.
pub fn warn_about_holes(model: &Model, diagnostics: &mut Diagnostics) {
    let Some(configuration) = model.configuration else { return };
    let mut seen = FxHashSet::default();
    let mut pending = vec![Item::from(configuration)];
    let lacks_body = model.functions.values().any(|operation| operation.body == FunctionBody::Missing);
    for (_, definition) in instances(model, configuration) {
        if lacks_body && model[definition].role == Role::Software && seen.insert(definition.into()) {
            pending.push(definition.into());
        }
    }
    let mut warnings = Vec::new();
    while let Some(next) = pending.pop() {
        for item in model.items_in(next) {
            warnings.extend(missing_part(model, item, configuration));
            let shared =
                mentions(model, model.uses(item)).into_iter().filter(|&it| model.component_of(it) == model.root);
            pending.extend(shared.filter(|&used| seen.insert(used)));
        }
    }
    warnings.sort_by_key(|warning| warning.span);
    warnings.dedup_by_key(|warning| warning.span);
    warnings.into_iter().for_each(|warning| diagnostics.push(warning));
}

fn missing_part(model: &Model, item: Item, configuration: ComponentId) -> Option<Diagnostic> {
    let (message, hint) = match item {
        Item::Function(id) if model[id].body == FunctionBody::Missing => {
            let effect = if model[id].results.is_empty() { "does nothing" } else { "returns the default value" };
            let message = format!("operation `{}` has no body, so it {effect}", model.name(id));
            (message, "define a function of that name in a flow file, and pass it with --flows")
        }
        Item::Component(id)
            if model[id].role == Role::Continuous && model.owners(id).any(|it| it == configuration.into()) =>
        {
            let open: Vec<String> = open_outputs(model, id).map(|port| format!("`{}`", model.name(port))).collect();
            let effect = match &open[..] {
                [] => return None,
                [port] => format!("{port}, which keeps its initial value"),
                ports => format!("{}, which keep their initial values", ports.join(", ")),
            };
            let message = format!("continuous component `{}` has no flows for {effect}", model.trace_name(id));
            (message, "`hybridge check --flows-template` prints a file to fill in and pass with --flows")
        }
        _ => return None,
    };
    Some(Diagnostic::warning(model.header(item).span, message).with_hint(hint))
}

fn open_outputs(model: &Model, instance: ComponentId) -> impl Iterator<Item = VariableId> + '_ {
    let defined: FxHashSet<VariableId> = model[instance].equations.iter().map(|equation| equation.variable).collect();
    let outputs = model[instance].ports.iter().filter_map(|&port| model[port].signal()).filter(|port| port.output);
    outputs
        .map(|port| port.variable)
        .filter(move |id| model[*id].kind == VariableKind::Algebraic(None) && !defined.contains(id))
}
