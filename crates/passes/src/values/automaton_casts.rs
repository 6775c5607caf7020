//! ```text
//! alg string s = <string>a;   ->   alg string s = if a.on: "on" else "off" end;
//! ```

use ir::{Branch, ComponentId, ExprId, ExprKind, LocationId, Model, Type, TypeId};
use rustc_hash::FxHashMap;
use source::{Failed, Span};

use crate::structure::common::DEFINITIONS;
use crate::structure::size;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "elim-aut-casts",
    contract: include_str!("../../../../specs/passes/elim-aut-casts.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run,
};

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    let mut names = FxHashMap::default();
    model.rewrite_in(model.root, &mut |model, expr| {
        let ExprKind::Cast(operand) = model[expr].kind else { return expr };
        let Type::Component(automaton) = *model.type_of(operand) else { return expr };
        names.entry(automaton).or_insert_with(|| location_name(model, automaton, model[expr].span)).unwrap_or(expr)
    });
    size::check_written_out(model, context, "listing the locations in each cast")
}

fn location_name(model: &mut Model, automaton: ComponentId, span: Span) -> Option<ExprId> {
    let text = |model: &mut Model, location: LocationId| {
        let name = model.location_text(location).to_owned();
        let name = model.intern(&name);
        model.expr(ExprKind::String(name), TypeId::STRING, span)
    };
    let mut locations = model[automaton].locations().to_vec();
    let otherwise = text(model, locations.pop()?);
    let branch = |location| Branch { guards: vec![model.reference(location, span)], then: text(model, location) };
    let branches: Box<[_]> = locations.into_iter().map(branch).collect();
    Some(if branches.is_empty() {
        otherwise
    } else {
        model.expr(ExprKind::If { branches, otherwise }, TypeId::STRING, span)
    })
}
