//! The values that the updates of an edge give, each as one expression of the state before the edge.

use std::collections::BTreeMap;

use ir::{Branch, ExprId, Stmt, StmtKind, VariableId};

use crate::syntax::{Code, Level, Printer, References, TypeText};

/// What simultaneous updates do to one variable. No run both replaces it and writes an element.
#[derive(Default)]
struct Change {
    whole: Option<Code>,
    elements: Vec<Element>,
}

struct Element {
    condition: Code,
    target: ExprId,
    /// Separated by commas.
    subscripts: String,
    value: Code,
}

type Changes = BTreeMap<VariableId, Change>;

pub fn values_after(printer: &mut Printer, before: &dyn References, updates: &[Stmt]) -> BTreeMap<VariableId, Code> {
    let mut changes = Changes::new();
    collect(printer, before, updates, &mut changes);
    let value = |(variable, change): (VariableId, Change)| {
        let whole = change.whole.or_else(|| before.variable(variable, ""))?;
        let replace = |whole, element| with_element(printer, variable, whole, element);
        Some((variable, change.elements.into_iter().fold(whole, replace)))
    };
    changes.into_iter().filter_map(value).collect()
}

fn collect(printer: &mut Printer, before: &dyn References, updates: &[Stmt], changes: &mut Changes) {
    for update in updates {
        match &update.kind {
            &StmtKind::Assign { target, value } => {
                let Some((variable, part)) = printer.path(target, before) else {
                    printer.refuse(printer.model[target].span, "this assignment", "assign a variable or an element");
                    continue;
                };
                let (change, value) = (changes.entry(variable).or_default(), printer.expr(value, before));
                match part.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
                    Some(subscripts) => {
                        let (condition, subscripts) = (Code::primary("true"), subscripts.to_owned());
                        change.elements.push(Element { condition, target, subscripts, value });
                    }
                    None => change.whole = Some(value),
                }
            }
            StmtKind::If { branches, otherwise } => {
                printer
                    .branching(|printer| ir::deep(|| collect_branches(printer, before, branches, otherwise, changes)));
            }
            _ => {}
        }
    }
}

fn collect_branches(
    printer: &mut Printer,
    before: &dyn References,
    branches: &[Branch<Vec<Stmt>>],
    otherwise: &[Stmt],
    changes: &mut Changes,
) {
    let mut guards: Vec<Code> = Vec::new();
    // For each variable that is replaced, its value in each branch that does so.
    let mut replaced: BTreeMap<VariableId, BTreeMap<usize, Code>> = BTreeMap::new();
    for (position, updates) in branches.iter().map(|branch| &branch.then[..]).chain([otherwise]).enumerate() {
        let mut own = Changes::new();
        let guard = branches.get(position).map_or(Code::primary("true"), |it| printer.all(&it.guards, before));
        printer.provided(&guard, |printer| collect(printer, before, updates, &mut own));
        if position < branches.len() {
            printer.assume(guard.clone().negated());
            guards.push(guard);
        }
        for (variable, Change { whole, elements }) in own {
            if let Some(whole) = whole {
                replaced.entry(variable).or_default().insert(position, whole);
            }
            for element in elements {
                let passed = guards[..position].iter().cloned().map(Code::negated);
                let taken = Code::all(passed.chain(guards.get(position).cloned()));
                let element = Element { condition: taken.and_then(element.condition), ..element };
                changes.entry(variable).or_default().elements.push(element);
            }
        }
    }
    for (variable, mut values) in replaced {
        let change = changes.entry(variable).or_default();
        let Some(unchanged) = change.whole.take().or_else(|| before.variable(variable, "")) else { continue };
        let tested = values.last_key_value().map_or(0, |(&last, _)| last + 1);
        let mut value = |position: usize| values.remove(&position).unwrap_or_else(|| unchanged.clone());
        let cases: Vec<_> = guards.iter().take(tested).enumerate().map(|(at, it)| (it.clone(), value(at))).collect();
        change.whole = Some(Code::choice(cases, value(guards.len())));
    }
}

/// An equation cannot give a value to an element that is chosen at run time, but a function can.
fn with_element(printer: &mut Printer, variable: VariableId, whole: Code, element: Element) -> Code {
    let Element { condition, target, subscripts, mut value } = element;
    let (model, span) = (printer.model, printer.model[target].span);
    let [array, part]: [TypeText; 2] = [model[variable].ty, model[target].ty].map(|ty| printer.type_text(ty, span));
    let indices: Vec<String> =
        (1..=array.sizes.len().saturating_sub(part.sizes.len())).map(|number| format!("i{number}")).collect();
    let inputs: String = indices.iter().map(|index| format!("  input Integer {index};\n")).collect();
    let subscript = indices.iter().map(String::as_str).chain(part.sizes.iter().map(|_| ":")).collect::<Vec<_>>();
    let assignment = format!("result[{}] := value;", subscript.join(", "));
    let head = format!("  input {};\n{inputs}  input {};\n", array.declare("whole"), part.declare("value"));
    let tail = format!("  output {};\nalgorithm\n  result := whole;\n", array.declare("result"));
    if condition.text == "true" {
        let name = printer.helper("replaced", format!("{head}{tail}  {assignment}\n"));
        return Code::primary(format!("{name}({whole}, {subscripts}, {value})"));
    }
    let body = format!("{head}  input Boolean applies;\n{tail}  if applies then\n    {assignment}\n  end if;\n");
    let name = printer.helper("replacedIf", body);
    if value.level < Level::Primary || value.text.ends_with([')', ']']) {
        // The condition may be what keeps the value from failing.
        value =
            Code::choice([(condition.clone(), value)], Code::primary(printer.default_value(model[target].ty, span)));
    }
    Code::primary(format!("{name}({whole}, {subscripts}, {value}, {condition})"))
}
