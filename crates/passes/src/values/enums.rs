//! ```text
//! enum E = A, B;        const int A = 0, B = 1;
//! input E x;       ->   input int[0..1] x;        or   input int[0..1] x;
//! invariant x = B;      invariant x = B;               invariant x = 1;
//! ```

use ir::*;
use rustc_hash::FxHashMap;
use source::{Diagnostic, Failed};

use super::remove_declarations;
use crate::structure::common::DEFINITIONS;
use crate::{Context, Pass, Reach};

pub const TO_CONSTANTS: Pass = Pass {
    name: "enums-to-consts",
    contract: include_str!("../../../../specs/passes/enums-to-consts.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run: to_constants,
};

pub const TO_INTEGERS: Pass = Pass {
    name: "enums-to-ints",
    contract: include_str!("../../../../specs/passes/enums-to-ints.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run: to_integers,
};

fn to_constants(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    warn_about_texts(model, "a number", context);
    let mut constants = FxHashMap::default();
    for (literal, position) in literals(model) {
        let (owner, span) = (model.component_of(literal), model[literal].header.span);
        let header = Header { owner: Some(owner.into()), ..model[literal].header.clone() };
        let value = model.int(position, span);
        let constant =
            model.variables.alloc(Variable { header, ty: model[value].ty, kind: VariableKind::Constant(value) });
        model[owner].declarations.push(constant.into());
        constants.insert(literal, constant);
    }
    replace(model, |model, literal, span| model.reference(constants[&literal], span));
    Ok(())
}

fn to_integers(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    warn_about_texts(model, "a number", context);
    let positions: FxHashMap<LiteralId, i64> = literals(model).into_iter().collect();
    replace(model, |model, literal, span| model.int(positions[&literal], span));
    Ok(())
}

/// Each literal of the model, with its position in its enumeration.
pub(super) fn literals(model: &Model) -> Vec<(LiteralId, i64)> {
    model.all::<TypeDeclId>().into_iter().flat_map(|id| literals_of(model, id).iter().copied().zip(0..)).collect()
}

/// Empty for an alias.
fn literals_of(model: &Model, declaration: TypeDeclId) -> &[LiteralId] {
    if let TypeDeclKind::Enum(literals) = &model[declaration].kind { literals } else { &[] }
}

pub(super) fn is_enumeration(model: &Model, item: Item) -> bool {
    matches!(item, Item::Type(id) if !literals_of(model, id).is_empty())
}

/// Whether a value of the type is, or can hold, a literal of an enumeration.
pub(super) fn holds_literals(model: &Model, ty: TypeId) -> bool {
    let mut found = model.enum_literals(ty).is_some();
    model[model.resolve_type(ty)]
        .each_use(&mut |used| found |= matches!(used, Use::Type(part) if holds_literals(model, part)));
    found
}

fn replace(model: &mut Model, number: impl Fn(&mut Model, LiteralId, source::Span) -> ExprId) {
    remove_declarations(model, is_enumeration);
    model.rewrite_in(model.root, &mut |model, expr| match model[expr].kind {
        ExprKind::Ref(Item::Literal(literal)) => number(model, literal, model[expr].span),
        _ => expr,
    });
    model.rewrite_types(&mut |model, ty| {
        if let Type::Named(id) = *ty
            && let count @ 1.. = literals_of(model, id).len()
        {
            *ty = Type::Int(Some(Range { lower: 0, upper: count as i64 - 1 }));
        }
    });
}

/// Warns at each `fmt` of a literal, which will show `replacement`.
pub fn warn_about_texts(model: &Model, replacement: &str, context: &mut Context) {
    for item in model.items_in(model.root) {
        model.uses(item).each_expr(&mut |root| {
            for expr in model.subexprs(root) {
                if let ExprKind::Builtin(Builtin::Format, values) = &model[expr].kind
                    && let Some(&value) = values.iter().find(|&&value| holds_literals(model, model[value].ty))
                {
                    let warning = Diagnostic::warning(
                        model[value].span,
                        format!("`fmt` now shows {replacement} in place of the name of a literal"),
                    );
                    context.diagnostics.push(warning.with_hint("to keep the text, choose it with a `switch`"));
                }
            }
        });
    }
}
