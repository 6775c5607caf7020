//! The values that the updates of an edge give, each as one expression of the state before the edge.

use std::collections::BTreeMap;

use ir::{Branch, ExprId, Stmt, StmtKind, VariableId};

use crate::translate::{Part, References, Translator};
use crate::tree::{Expr, Statement, Type, call, name};

/// What simultaneous updates do to one variable. No run both replaces it and writes an element.
#[derive(Default)]
struct Change {
    whole: Option<Expr>,
    elements: Vec<Element>,
}

struct Element {
    condition: Expr,
    target: ExprId,
    subscripts: Vec<Expr>,
    value: Expr,
}

type Changes = BTreeMap<VariableId, Change>;

pub fn values_after(
    translator: &mut Translator,
    before: &dyn References,
    updates: &[Stmt],
) -> BTreeMap<VariableId, Expr> {
    let mut changes = Changes::new();
    collect(translator, before, updates, &mut changes);
    let value = |(variable, change): (VariableId, Change)| {
        let whole = change.whole.or_else(|| before.variable(variable, &Part::WHOLE))?;
        let replace = |whole, element| with_element(translator, variable, whole, element);
        Some((variable, change.elements.into_iter().fold(whole, replace)))
    };
    changes.into_iter().filter_map(value).collect()
}

fn collect(translator: &mut Translator, before: &dyn References, updates: &[Stmt], changes: &mut Changes) {
    for update in updates {
        match &update.kind {
            &StmtKind::Assign { target, value } => {
                let Some((variable, part)) = translator.path(target, before) else {
                    translator.refuse(
                        translator.model[target].span,
                        "this assignment",
                        "assign a variable or an element",
                    );
                    continue;
                };
                let (change, value) = (changes.entry(variable).or_default(), translator.expr(value, before));
                if part.is_whole() {
                    change.whole = Some(value);
                } else {
                    let subscripts = part.subscripts().cloned().collect();
                    change.elements.push(Element { condition: Expr::TRUE, target, subscripts, value });
                }
            }
            StmtKind::If { branches, otherwise } => {
                translator.branching(|translator| {
                    ir::deep(|| collect_branches(translator, before, branches, otherwise, changes))
                });
            }
            _ => {}
        }
    }
}

fn collect_branches(
    translator: &mut Translator,
    before: &dyn References,
    branches: &[Branch<Vec<Stmt>>],
    otherwise: &[Stmt],
    changes: &mut Changes,
) {
    let mut guards: Vec<Expr> = Vec::new();
    // For each variable that is replaced, its value in each branch that does so.
    let mut replaced: BTreeMap<VariableId, BTreeMap<usize, Expr>> = BTreeMap::new();
    for (position, updates) in branches.iter().map(|branch| &branch.then[..]).chain([otherwise]).enumerate() {
        let mut own = Changes::new();
        let guard = branches.get(position).map_or(Expr::TRUE, |it| translator.all(&it.guards, before));
        translator.provided(&guard, |translator| collect(translator, before, updates, &mut own));
        if position < branches.len() {
            translator.assume(!guard.clone());
            guards.push(guard);
        }
        for (variable, Change { whole, elements }) in own {
            if let Some(whole) = whole {
                replaced.entry(variable).or_default().insert(position, whole);
            }
            for element in elements {
                let passed = guards[..position].iter().map(|guard| !guard.clone());
                let taken = Expr::all(passed.chain(guards.get(position).cloned()));
                let element = Element { condition: taken.and_then(element.condition), ..element };
                changes.entry(variable).or_default().elements.push(element);
            }
        }
    }
    for (variable, mut values) in replaced {
        let change = changes.entry(variable).or_default();
        let Some(unchanged) = change.whole.take().or_else(|| before.variable(variable, &Part::WHOLE)) else { continue };
        let tested = values.last_key_value().map_or(0, |(&last, _)| last + 1);
        let mut value = |position: usize| values.remove(&position).unwrap_or_else(|| unchanged.clone());
        let cases: Vec<_> = guards.iter().take(tested).enumerate().map(|(at, it)| (it.clone(), value(at))).collect();
        change.whole = Some(Expr::choice(cases, value(guards.len())));
    }
}

/// An equation cannot give a value to an element that is chosen at run time, but a function can.
fn with_element(translator: &mut Translator, variable: VariableId, whole: Expr, element: Element) -> Expr {
    let Element { condition, target, subscripts, mut value } = element;
    let (model, span) = (translator.model, translator.model[target].span);
    let [array, part] = [model[variable].ty, model[target].ty].map(|ty| translator.type_of(ty, span));
    let (mut variables, mut place) = (vec![array.declare("whole").input()], name("result"));
    for number in 1..=subscripts.len() {
        let index = Type::INTEGER.declare(format!("i{number}")).input();
        place = place.at(index.expr());
        variables.push(index);
    }
    // OpenModelica 1.26 cannot compile a row without a `:` for each dimension that is left.
    for _ in &part.sizes {
        place = place.at(Expr::All);
    }
    variables.push(part.declare("value").input());

    let mut replace = vec![Statement::assign(place, name("value"))];
    let (mut wanted, mut applies) = ("replaced", None);
    if !condition.is_true() {
        variables.push(Type::BOOLEAN.declare("applies").input());
        replace = Statement::only_if(name("applies"), replace);
        if !is_plain(&value) {
            // The condition may be what keeps the value from failing.
            value = condition.then_else(value, translator.default_value(model[target].ty, span));
        }
        (wanted, applies) = ("replacedIf", Some(condition));
    }
    variables.push(array.declare("result").output());
    replace.insert(0, Statement::assign(name("result"), name("whole")));
    let arguments = [whole].into_iter().chain(subscripts).chain([value]).chain(applies);
    call(translator.helper(wanted, variables, replace), arguments)
}

/// Whether there is nothing to compute.
fn is_plain(value: &Expr) -> bool {
    match value {
        Expr::Bool(_) | Expr::Int(_) | Expr::Real(_) | Expr::String(_) | Expr::Name(_) => true,
        Expr::Array(items) => items.iter().all(is_plain),
        _ => false,
    }
}
