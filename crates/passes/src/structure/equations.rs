//! ```text
//! alg int a;                        alg int a = if l1: 1 else 2 end;
//! location l1: equation a = 1;  ->  location l1;
//! location l2: equation a = 2;      location l2;
//! ```

use ir::{Branch, ComponentId, Construct, Equation, ExprId, ExprKind, LocationId, Model, VariableKind};
use source::{Diagnostic, Failed};

use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "elim-equations",
    contract: include_str!("../../../../specs/passes/elim-equations.md"),
    refuses: &[],
    removes: &[Construct::Equations],
    keeps_behaviour: true,
    reach: Reach::InFile,
    run: |model, context| move_into_declarations(model, context, |_| true),
};

pub fn move_into_declarations(
    model: &mut Model,
    context: &mut Context,
    wanted: fn(&Equation) -> bool,
) -> Result<(), Failed> {
    let mut located = Vec::new();
    for component in model.all::<ComponentId>() {
        for equation in take(&mut model[component].equations, wanted).collect::<Vec<_>>() {
            define(model, &equation, equation.value, context)?;
        }
        located.clear();
        for location in model[component].locations().to_vec() {
            located.extend(take(&mut model[location].equations, wanted).map(|equation| (location, equation)));
            model[location].equations.shrink_to_fit();
        }
        located.sort_by_key(|(_, equation)| equation.variable);
        for cases in located.chunk_by(|(_, one), (_, other)| one.variable == other.variable) {
            let value = by_location(model, cases);
            define(model, &cases[0].1, value, context)?;
        }
    }
    Ok(())
}

fn take(equations: &mut Vec<Equation>, wanted: fn(&Equation) -> bool) -> impl Iterator<Item = Equation> {
    equations.extract_if(.., move |equation| wanted(equation))
}

/// `cases` has the equation of one variable in each location.
fn by_location(model: &mut Model, cases: &[(LocationId, Equation)]) -> ExprId {
    let (guarded, last) = (&cases[..cases.len() - 1], &cases[cases.len() - 1].1);
    if guarded.is_empty() {
        return last.value;
    }
    let (ty, span) = (model[last.variable].ty, model[last.variable].header.span);
    let branch = |(location, equation): &(LocationId, Equation)| Branch {
        guards: vec![model.reference(*location, equation.span)],
        then: equation.value,
    };
    let branches = guarded.iter().map(branch).collect();
    model.expr(ExprKind::If { branches, otherwise: last.value }, ty, span)
}

fn define(model: &mut Model, equation: &Equation, value: ExprId, context: &mut Context) -> Result<(), Failed> {
    let (VariableKind::Algebraic(slot) | VariableKind::Continuous { derivative: slot, .. }) =
        &mut model[equation.variable].kind
    else {
        let name = model.name(equation.variable);
        let error = Diagnostic::error(equation.span, format!("`{name}` is neither algebraic nor continuous"));
        return Err(context.diagnostics.fail(error.with_hint("convert the model to CIF first")));
    };
    *slot = Some(value);
    Ok(())
}
