//! ```text
//! const int c = 2;                          const int c = 2;
//! edge when c > 1, not(x < c + 1);     ->   edge when x >= 3;
//! ```

mod expressions;
mod predicates;

use std::mem::take;

use ir::*;
use source::Failed;

use self::expressions::{Folder, Literals};
use crate::structure::common::DEFINITIONS;
use crate::structure::size::NEW_PART;
use crate::{Context, Pass, Reach};

pub const VALUES: Pass = Pass {
    name: "simplify-values",
    contract: include_str!("../../../../../specs/passes/simplify-values.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run: |model, context| run(model, context, Certain::of_declarations, Literals::Normalise),
};

pub const OPTIMIZED: Pass = Pass {
    name: "simplify-values-optimized",
    contract: include_str!("../../../../../specs/passes/simplify-values-optimized.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run: |model, context| run(model, context, Certain::of_declarations, Literals::Keep),
};

pub const NO_REFERENCES: Pass = Pass {
    name: "simplify-values-no-refs",
    contract: include_str!("../../../../../specs/passes/simplify-values-no-refs.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run: |model, context| run(model, context, Certain::of_literals, Literals::Normalise),
};

pub const NO_REFERENCES_OPTIMIZED: Pass = Pass {
    name: "simplify-values-no-refs-optimized",
    contract: include_str!("../../../../../specs/passes/simplify-values-no-refs-optimized.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run: |model, context| run(model, context, Certain::of_literals, Literals::Keep),
};

struct Simplifier {
    /// For expressions that are evaluated in any state.
    any: Folder,
    /// For those that are evaluated in the initial state only, of which more is known.
    initial: Folder,
}

fn run(
    model: &mut Model,
    context: &mut Context,
    certain: fn(bool) -> Certain,
    literals: Literals,
) -> Result<(), Failed> {
    let (before, budget) = (model.expr_count(), context.options.max_size / NEW_PART);
    let folder = |initial| Folder::new(certain(initial), literals, before.saturating_add(budget as usize));
    let mut simplifier = Simplifier { any: folder(false), initial: folder(true).with_clauses_by(folder(false)) };
    for item in in_order(model) {
        simplifier.item(model, item);
        context.check_size(
            (model.expr_count() - before) as u64 * NEW_PART,
            "writing out the values up to here",
            model.header(item).span,
        )?;
    }
    Ok(())
}

/// ESCET's order, which counts because a use of a variable sees its definition as far as that has been simplified.
fn in_order(model: &Model) -> Vec<Item> {
    fn add(model: &Model, id: ComponentId, items: &mut Vec<Item>) {
        let component = &model[id];
        component.children.iter().for_each(|&child| deep(|| add(model, child, items)));
        items.extend(component.declarations.iter().flat_map(|&declaration| model.items_in(declaration)));
        items.push(id.into());
        items.extend(component.locations().iter().map(|&location| Item::from(location)));
    }
    let mut items = Vec::new();
    add(model, model.root, &mut items);
    items
}

impl Simplifier {
    /// The parts that need their own treatment are taken out while the rest is folded.
    fn item(&mut self, model: &mut Model, item: Item) {
        match item {
            Item::Component(id) => self.component(model, id),
            Item::Location(id) => self.location(model, id),
            Item::Variable(id) => self.variable(model, id),
            Item::Function(id) => {
                let mut body = std::mem::replace(&mut model[id].body, FunctionBody::Missing);
                self.any.item(model, item);
                if let FunctionBody::Statements(statements) = &mut body {
                    self.statements(model, statements, false);
                }
                model[id].body = body;
            }
            _ => self.any.item(model, item),
        }
    }

    fn component(&mut self, model: &mut Model, id: ComponentId) {
        for position in 0..model[id].equations.len() {
            let Equation { variable, value, .. } = model[id].equations[position];
            model[id].equations[position].value = self.any.expr(model, value);
            self.reconsider(model, variable);
        }
        let Component { header, initials, marked, invariants, io, .. } = &mut model[id];
        let (mut annotations, mut initials, mut marked) = (take(&mut header.annotations), take(initials), take(marked));
        let (mut invariants, mut io) = (take(invariants), take(io));
        self.any.node(model, &mut annotations);
        self.initial.node(model, &mut initials);
        self.any.node(model, &mut marked);
        self.any.node(model, &mut invariants);
        for declaration in &mut io {
            match &mut declaration.kind {
                IoKind::SvgInUpdates { id, updates } => {
                    self.any.node(model, id);
                    self.statements(model, updates, true);
                }
                other => self.any.node(model, other),
            }
        }
        predicates::true_if_none(model, &mut initials);
        predicates::true_if_none(model, &mut marked);
        let invariants = predicates::invariants(model, invariants.into_iter().collect()).into();
        let component = &mut model[id];
        component.header.annotations = annotations;
        (component.initials, component.marked, component.invariants, component.io) = (initials, marked, invariants, io);
    }

    fn location(&mut self, model: &mut Model, id: LocationId) {
        let (mut initials, mut edges) = (take(&mut model[id].initials), take(&mut model[id].edges));
        self.any.item(model, id.into());
        self.initial.node(model, &mut initials);
        for edge in &mut edges {
            let mut updates = take(&mut edge.updates);
            self.any.node(model, edge);
            self.statements(model, &mut updates, true);
            predicates::true_if_none(model, &mut edge.guards);
            edge.updates = updates;
        }
        let (mut marked, invariants) = (take(&mut model[id].marked), take(&mut model[id].invariants));
        predicates::false_if_none(model, &mut initials);
        predicates::false_if_none(model, &mut marked);
        let invariants = predicates::invariants(model, invariants.into_iter().collect()).into();
        let location = &mut model[id];
        (location.initials, location.marked, location.invariants, location.edges) =
            (initials, marked, invariants, edges);
    }

    fn variable(&mut self, model: &mut Model, id: VariableId) {
        let mut variable = model[id].clone();
        self.any.node(model, &mut variable.header);
        match &mut variable.kind {
            VariableKind::Continuous { initial, derivative } => {
                self.initial.node(model, initial);
                self.any.node(model, derivative);
            }
            VariableKind::Discrete(values) => self.initial.node(model, values),
            kind => self.any.node(model, kind),
        }
        model[id] = variable;
        self.reconsider(model, id);
    }

    fn reconsider(&mut self, model: &Model, variable: VariableId) {
        self.any.reconsider(model, variable);
        self.initial.reconsider(model, variable);
    }

    /// As in ESCET, the lists of guards are shortened in updates, but not in functions.
    fn statements(&mut self, model: &mut Model, statements: &mut [Stmt], are_updates: bool) {
        for statement in statements {
            match &mut statement.kind {
                StmtKind::Assign { target, value } => {
                    *target = self.any.target(model, *target);
                    self.any.node(model, value);
                }
                StmtKind::If { branches, otherwise } => {
                    for branch in branches {
                        self.any.node(model, &mut branch.guards);
                        if are_updates {
                            predicates::at_least_one(model, &mut branch.guards);
                        }
                        deep(|| self.statements(model, &mut branch.then, are_updates));
                    }
                    deep(|| self.statements(model, otherwise, are_updates));
                }
                StmtKind::While { guards, body } => {
                    self.any.node(model, guards);
                    deep(|| self.statements(model, body, are_updates));
                }
                StmtKind::Repeat { body, .. } => deep(|| self.statements(model, body, are_updates)),
                other => self.any.node(model, other),
            }
        }
    }
}
