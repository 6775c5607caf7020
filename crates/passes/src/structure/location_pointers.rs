//! ```text
//! alg bool a = l1;                 alg bool a = LP = LOC_l1;
//! location l1:                     disc LPE LP = LOC_l1;
//!   initial;                  ->   enum LPE = LOC_l1, LOC_l2;
//!   edge e goto l2;                location l1:
//! location l2;                       initial;
//!                                    edge e do LP := LOC_l2 goto l2;
//! ```

use indexmap::IndexSet;
use ir::{
    BinaryOp, Certain, ComponentId, ExprId, ExprKind, InitialValue, Item, LiteralId, LocationId, Model, Stmt, Symbol,
    Type, TypeDeclId, VariableId, VariableKind,
};
use rustc_hash::{FxBuildHasher, FxHashMap};
use source::{Failed, Span};

use super::common::{DEFINITIONS, Names};
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "elim-locs-in-exprs",
    contract: include_str!("../../../../specs/passes/elim-locs-in-exprs.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run,
};

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    let mut pointers = Pointers::default();
    for automaton in watched_automata(model) {
        let (mut names, span) = (Names::in_scope(model, automaton), model[automaton].header.span);
        let [variable, enumeration] = ["LP", "LPE"].map(|wanted| names.claim(model, wanted, span, context));
        let locations = model[automaton].locations().to_vec();
        let mut literal = |&location| {
            let wanted = format!("LOC_{}", model.name(location));
            names.claim(model, &wanted, model.header(location).span, context)
        };
        let literals: Vec<Symbol> = locations.iter().map(&mut literal).collect();
        pointers.declare(model, automaton, (variable, enumeration, &literals));
    }
    let mut starts = Starts::new(Certain::of_declarations(true), context);
    pointers.put_to_use(model, model.root, &mut starts);
    for location in starts.open {
        let here = pointers.is_at(model, location, model[location].header.span);
        model[location].initials.push(here);
    }
    Ok(())
}

/// The automata with several locations that an expression asks about.
fn watched_automata(model: &Model) -> IndexSet<ComponentId, FxBuildHasher> {
    let mut automata = IndexSet::default();
    let watched = |expr: ExprId| match model[expr].kind {
        ExprKind::Ref(location @ Item::Location(_)) => Some(model.component_of(location)),
        ExprKind::Switch { value, .. } => automaton_of(model, value),
        _ => None,
    };
    for item in model.items_in(model.root) {
        model.uses(item).each_expr(&mut |root| automata.extend(model.subexprs(root).filter_map(watched)));
    }
    automata.retain(|&automaton| model[automaton].locations().len() > 1);
    automata
}

fn automaton_of(model: &Model, expr: ExprId) -> Option<ComponentId> {
    if let Type::Component(automaton) = *model.type_of(expr) { Some(automaton) } else { None }
}

/// Finds out where automata start.
pub struct Starts {
    certain: Certain,
    /// ESCET leaves the start open even if one location is left, unless that is certain to be initial.
    needs_proof: bool,
    /// The locations that may be initial, of the automata whose start is left open.
    open: Vec<LocationId>,
}

impl Starts {
    pub fn new(certain: Certain, context: &Context) -> Starts {
        Starts { certain, needs_proof: context.options.as_escet, open: Vec::new() }
    }

    fn settle(&mut self, model: &Model, automaton: ComponentId) -> Option<LocationId> {
        let mut possible = model[automaton].locations().to_vec();
        possible.retain(|&location| {
            let initials = &model[location].initials;
            !initials.is_empty() && !initials.iter().any(|&it| self.certain.is(model, it, false))
        });
        if let [only] = possible[..]
            && (!self.needs_proof || model[only].initials.iter().all(|&it| self.certain.is(model, it, true)))
        {
            return Some(only);
        }
        self.open.extend(possible);
        None
    }
}

/// The variables that track automata, with the value that stands for each location.
#[derive(Default)]
pub struct Pointers {
    values: FxHashMap<LocationId, (VariableId, LiteralId)>,
}

impl Pointers {
    /// Adds a variable `in any` and its enumeration to `automaton`, and keeps the variable up to date on every edge.
    pub fn declare(
        &mut self,
        model: &mut Model,
        automaton: ComponentId,
        (variable, enumeration, literals): (Symbol, Symbol, &[Symbol]),
    ) -> (VariableId, TypeDeclId) {
        let span = model[automaton].header.span;
        let enumeration = model.add_enum(automaton, enumeration, literals, span);
        let ty = model.intern_type(Type::Named(enumeration));
        let variable = model.add_variable(automaton, variable, ty, VariableKind::Discrete(InitialValue::Any), span);
        // ESCET declares the variable before its type.
        let count = model[automaton].declarations.len();
        model[automaton].declarations.swap(count - 2, count - 1);
        let locations = model[automaton].locations().to_vec();
        let values = model.all_in::<LiteralId>(enumeration).into_iter().map(|literal| (variable, literal));
        self.values.extend(locations.iter().copied().zip(values));
        locations.into_iter().for_each(|location| self.track_edges(model, location));
        (variable, enumeration)
    }

    /// Sets the initial values that are certain, and replaces the references to locations, in and below `component`.
    /// This goes in ESCET's order, since what has been replaced can make a later start certain.
    pub fn put_to_use(&self, model: &mut Model, component: ComponentId, starts: &mut Starts) {
        let has_pointer = model[component].locations().first().is_some_and(|&first| self.has(first));
        if has_pointer && let Some(start) = starts.settle(model, component) {
            let (variable, literal) = self.values[&start];
            let value = model.reference(literal, model[variable].header.span);
            model[variable].kind = VariableKind::Discrete(InitialValue::OneOf(vec![value]));
        }
        for child in model[component].children.clone() {
            ir::deep(|| self.put_to_use(model, child, starts));
        }
        self.replace_references(model, component);
        model[component].variables().for_each(|variable| starts.certain.reconsider(model, variable));
    }

    fn track_edges(&self, model: &mut Model, source: LocationId) {
        let mut edges = std::mem::take(&mut model[source].edges);
        for edge in &mut edges {
            let target = edge.target.filter(|&target| target != source);
            edge.updates.extend(target.and_then(|target| self.move_to(model, target, edge.span)));
        }
        model[source].edges = edges;
    }

    /// `None` for an automaton without a pointer.
    pub fn move_to(&self, model: &mut Model, location: LocationId, span: Span) -> Option<Stmt> {
        let &(variable, literal) = self.values.get(&location)?;
        Some(Stmt::assign(model.reference(variable, span), model.reference(literal, span), span))
    }

    pub fn has(&self, location: LocationId) -> bool {
        self.values.contains_key(&location)
    }

    pub fn is_at(&self, model: &mut Model, location: LocationId, span: Span) -> ExprId {
        let Some(&(variable, literal)) = self.values.get(&location) else { return model.bool(true, span) };
        let (variable, literal) = (model.reference(variable, span), model.reference(literal, span));
        model.predicate(BinaryOp::Equal, variable, literal)
    }

    /// In all that `component` holds, except its children.
    fn replace_references(&self, model: &mut Model, component: ComponentId) {
        let mut replace = |model: &mut Model, expr: ExprId| match model[expr].kind {
            ExprKind::Ref(Item::Location(location)) => self.is_at(model, location, model[expr].span),
            ExprKind::Switch { value, .. } => {
                automaton_of(model, value).map_or(expr, |it| self.switch(model, expr, it))
            }
            _ => expr,
        };
        model.map_uses_of(component, &mut |model, used| model.rewrite_use(used, &mut replace));
        for member in model.members(component).into_iter().filter(|member| !matches!(member, Item::Component(_))) {
            model.rewrite_in(member, &mut replace);
        }
    }

    /// A switch on `automaton`, whose keys have already become comparisons of its pointer.
    fn switch(&self, model: &mut Model, switch: ExprId, automaton: ComponentId) -> ExprId {
        let ExprKind::Switch { value, mut cases } = model[switch].kind.clone() else { return switch };
        let Some(&(pointer, _)) = self.values.get(&model[automaton].locations()[0]) else { return cases[0].1 };
        for (key, _) in &mut cases {
            *key =
                key.and_then(
                    |key| if let ExprKind::Binary(_, _, literal) = model[key].kind { Some(literal) } else { None },
                );
        }
        cases.last_mut().into_iter().for_each(|(key, _)| *key = None);
        let value = model.reference(pointer, model[value].span);
        model.expr(ExprKind::Switch { value, cases }, model[switch].ty, model[switch].span)
    }
}
