//! The rules of the built-in annotations.

use ir::*;
use rustc_hash::FxHashMap;
use source::{Diagnostic, Span};

use super::System;
use super::instances::FrameId;
use super::values::Values;

const DOC: &str = "doc";
const STATE: &str = "state";
const CONTROLLER: &str = "controller:properties";
const REACHABLE: &str = "requirement:reachable";
pub const BUILT_IN_ANNOTATIONS: [&str; 4] = [DOC, STATE, CONTROLLER, REACHABLE];

const BOUNDS: [&str; 2] = ["uncontrollablesBound", "controllablesBound"];
const PROPERTIES: [&str; 4] = ["boundedResponse", "confluence", "finiteResponse", "nonBlockingUnderControl"];

struct Rules<'a, 'v> {
    model: &'a Model,
    values: &'a mut Values<'v>,
    found: &'a mut Vec<Diagnostic>,
}

pub fn check(system: &System, values: &mut Values, found: &mut Vec<Diagnostic>) {
    let model = system.model;
    if BUILT_IN_ANNOTATIONS.iter().all(|name| model.symbol(name).is_none()) {
        return;
    }
    let mut rules = Rules { model, values, found };
    for &(frame, id) in &system.components {
        let members = model.members(id).into_iter().filter(|member| !matches!(member, Item::Component(_)));
        for item in members.flat_map(|member| model.items_in(member)).chain([id.into()]) {
            model
                .header(item)
                .annotations
                .iter()
                .for_each(|annotation| rules.annotation(frame, annotation, Some(item)));
            inner_annotations(model, item).for_each(|annotation| rules.annotation(frame, annotation, None));
        }
        rules.states_agree(model[id].locations());
    }
    for second in named(model, model.root.into(), CONTROLLER).skip(1) {
        rules.error(second.span, "the model has its controller properties twice".to_owned(), "join them");
    }
}

fn named<'m>(model: &'m Model, item: Item, name: &'m str) -> impl Iterator<Item = &'m Annotation> {
    model.header(item).annotations.iter().filter(move |annotation| model[annotation.name] == *name)
}

impl Rules<'_, '_> {
    /// `on` is `None` for an edge or an invariant.
    fn annotation(&mut self, frame: FrameId, annotation: &Annotation, on: Option<Item>) {
        let model = self.model;
        if annotation.arguments.iter().any(|&(_, value)| model[value].ty == TypeId::UNKNOWN) {
            return;
        }
        match &model[annotation.name] {
            DOC => self.documentation(frame, annotation),
            STATE if matches!(on, Some(Item::Location(_))) => self.state(annotation),
            STATE => self.error(
                annotation.span,
                "`@state` is not on a location".to_owned(),
                "only a location stands for states",
            ),
            CONTROLLER if on == Some(model.root.into()) => self.controller_properties(annotation),
            CONTROLLER => {
                self.error(
                    annotation.span,
                    "controller properties are about the whole model".to_owned(),
                    "put them first in the file, with `@@`",
                );
            }
            REACHABLE if matches!(on, Some(Item::Component(_))) => self.reachable(annotation),
            REACHABLE => self.error(
                annotation.span,
                "`@requirement:reachable` is not on a component".to_owned(),
                "put it on an automaton, a group, a definition or an instance, or first in the file, with `@@`",
            ),
            _ => {}
        }
    }

    fn reachable(&mut self, annotation: &Annotation) {
        let model = self.model;
        let (span, problem) = match annotation.arguments[..] {
            [(None, value)] if *model.type_of(value) == Type::Bool => return,
            [(None, value)] => (model[value].span, format!("a `bool`, not `{}`", model.describe_type(model[value].ty))),
            [(Some(_), value)] => (model[value].span, "an argument without a name".to_owned()),
            _ => (annotation.span, format!("one argument, not {}", annotation.arguments.len())),
        };
        let hint = "write `@requirement:reachable(condition)`, once for each condition";
        self.error(span, format!("`@requirement:reachable` takes {problem}"), hint);
    }

    fn documentation(&mut self, frame: FrameId, annotation: &Annotation) {
        let hint = "write `@doc(\"text\")`";
        if annotation.arguments.is_empty() {
            self.error(annotation.span, "`@doc` has no text".to_owned(), hint);
        }
        for &(name, value) in &annotation.arguments {
            if name.is_some() || *self.model.type_of(value) != Type::String {
                self.error(
                    self.model[value].span,
                    "the arguments of `@doc` are strings without a name".to_owned(),
                    hint,
                );
            } else {
                self.values.get((frame, value), "the text of `@doc`", self.found);
            }
        }
    }

    fn state(&mut self, annotation: &Annotation) {
        for &(name, value) in &annotation.arguments {
            let span = self.model[value].span;
            if name.is_none() {
                self.error(
                    span,
                    "this argument of `@state` has no name".to_owned(),
                    "name the automaton or variable: `x: 1`",
                );
            } else if !is_literal(self.model, value) {
                let hint = "use literal Booleans, numbers, strings and containers; write other values as a string";
                self.error(span, "this argument of `@state` is not a literal".to_owned(), hint);
            } else if let Err(error) = self.model.evaluate(value) {
                self.found.push(error.diagnostic(self.model));
            }
        }
    }

    /// The locations of an automaton stand for states of one state space, or none does.
    fn states_agree(&mut self, locations: &[LocationId]) {
        let model = self.model;
        let states = |&location: &LocationId| named(model, location.into(), STATE);
        let types = |state: &Annotation| -> FxHashMap<Symbol, TypeId> {
            state.arguments.iter().filter_map(|&(name, value)| Some((name?, model[value].ty))).collect()
        };
        let Some(first) = locations.iter().flat_map(states).next() else { return };
        let wanted = types(first);
        let mut differs = |span, message: &str| {
            self.found.push(Diagnostic::error(span, message).with_related(first.span, "the first `@state`"))
        };
        for location in locations.iter().filter(|location| states(location).next().is_none()) {
            differs(model[*location].header.span, "this location has no `@state`, though others of the automaton have");
        }
        for state in locations.iter().flat_map(states) {
            let actual = types(state);
            let fits = |(name, &ty)| wanted.get(name).is_some_and(|&wanted| model.accepts(wanted, ty, Ranges::Ignore));
            if actual.len() != wanted.len() || !actual.iter().all(fits) {
                differs(state.span, "the arguments of this `@state` differ from the first in their names or types");
            }
        }
    }

    fn controller_properties(&mut self, annotation: &Annotation) {
        let model = self.model;
        let arguments =
            || annotation.arguments.iter().map(|&(name, value)| (name.map_or("", |name| &model[name]), &model[value]));
        for (name, value) in arguments() {
            let (message, hint) = match value.kind {
                ExprKind::Bool(_) if PROPERTIES.contains(&name) => continue,
                ExprKind::Int(_) if BOUNDS.contains(&name) => continue,
                _ if PROPERTIES.contains(&name) => {
                    (format!("`{name}` takes a literal"), "write `true` or `false`".to_owned())
                }
                _ if BOUNDS.contains(&name) => {
                    (format!("`{name}` takes a literal"), "write a number from 0".to_owned())
                }
                _ => (
                    "this is no controller property".to_owned(),
                    format!("they are {}, {}", PROPERTIES.join(", "), BOUNDS.join(", ")),
                ),
            };
            self.error(value.span, message, &hint);
        }
        let is_bounded = arguments().any(|(name, value)| name == PROPERTIES[0] && value.kind == ExprKind::Bool(true));
        for bound in BOUNDS.into_iter().filter(|&bound| arguments().any(|(name, _)| name == bound) != is_bounded) {
            let message = format!("`{bound}` is {}", if is_bounded { "missing" } else { "not allowed here" });
            self.error(annotation.span, message, "both bounds are given exactly if `boundedResponse` is `true`");
        }
    }

    fn error(&mut self, span: Span, message: String, hint: &str) {
        self.found.push(Diagnostic::error(span, message).with_hint(hint));
    }
}

fn is_literal(model: &Model, expr: ExprId) -> bool {
    let is_number = |expr: &ExprId| matches!(model[*expr].kind, ExprKind::Int(_) | ExprKind::Real { .. });
    match &model[expr].kind {
        ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Real { .. } | ExprKind::String(_) => true,
        ExprKind::Unary(UnaryOp::Negate, number) => is_number(number),
        // The least integer has no literal of its own.
        ExprKind::Binary(BinaryOp::Subtract, left, right) => {
            is_number(right)
                && *model.type_of(expr) == Type::Int(Some(Range::exactly(Range::INT.lower)))
                && is_literal(model, *left)
        }
        ExprKind::List(items) | ExprKind::Set(items) | ExprKind::Tuple(items) => {
            items.iter().all(|&item| is_literal(model, item))
        }
        ExprKind::Dict(pairs) => pairs.iter().all(|&(key, value)| is_literal(model, key) && is_literal(model, value)),
        _ => false,
    }
}

/// Those of the invariants and edges that `item` holds itself.
pub fn inner_annotations(model: &Model, item: Item) -> impl Iterator<Item = &Annotation> {
    let edges: &[Edge] = if let Item::Location(id) = item { &model[id].edges } else { &[] };
    model
        .invariants(item)
        .iter()
        .flat_map(|invariant| &invariant.annotations)
        .chain(edges.iter().flat_map(|edge| &edge.annotations))
}
