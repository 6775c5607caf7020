//! A flow file that names all that a model lacks, and gives each hole the value that it has without one.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::parse::KEYWORDS;
use crate::system::{System, has_owners, signals};
use crate::tokens::is_word;
use crate::typing::{c_type, type_name};

pub fn template(model: &Model) -> String {
    let system = System::of(model);
    let continuous = system.instances.iter().filter(|&&id| model[id].role == Role::Continuous);
    let mut parts: Vec<String> = continuous.filter_map(|&id| section(model, id)).collect();
    if !parts.is_empty() {
        parts.insert(0, GUIDE.to_owned());
    }
    parts.extend(functions(model, &system.operations));
    if parts.is_empty() { "// The model lacks nothing.\n".to_owned() } else { parts.join("\n") }
}

const GUIDE: &str = "\
// In a component, with expressions as in C:
//   y = rhs;   x' = rhs;   start x = 0;   const double k = 1;   link other = instance;  (then other.y)
";

fn section(model: &Model, instance: ComponentId) -> Option<String> {
    let defined: FxHashSet<_> = model[instance].equations.iter().map(|equation| equation.variable).collect();
    let (mut inputs, mut outputs) = (String::new(), String::new());
    for (port, signal) in signals(model, instance).filter(|(_, signal)| !defined.contains(&signal.variable)) {
        let (name, ty) = (quoted(model.name(port)), model[signal.variable].ty);
        let type_name = quoted_type(model, ty);
        let initial = signal.initial.and_then(|initial| model.evaluate(initial).ok());
        match literal(model, ty, initial) {
            _ if !signal.output => inputs += &format!("  // in: {type_name} {name}\n"),
            Some(value) => outputs += &format!("  {name} = {value}; // {type_name}\n"),
            None => outputs += &format!("  // out: {type_name} {name}\n"),
        }
    }
    let owners = model.owners(instance).take_while(|&owner| Some(owner) != model.configuration.map(Item::from));
    (!outputs.is_empty())
        .then(|| format!("component {} {{\n{inputs}{outputs}}}\n", path(model, instance.into(), owners)))
}

/// One function for all operations of a name if they are alike and all lack a body; else one each, with its owners.
fn functions(model: &Model, operations: &[FunctionId]) -> Vec<String> {
    let lacks_body = |id: FunctionId| model[id].body == FunctionBody::Missing;
    let mut namesakes: FxHashMap<&str, Vec<FunctionId>> = FxHashMap::default();
    operations.iter().for_each(|&id| namesakes.entry(model.name(id)).or_default().push(id));
    let text = |id: FunctionId, name: &str| format!("{} {{\n{}}}\n", signature(model, id, name), body(model, id));
    let mut alike = namesakes.clone();
    alike.retain(|name, all| all.iter().all(|&id| lacks_body(id) && text(id, name) == text(all[0], name)));

    let function = |&id: &FunctionId| {
        if let Some(all) = alike.get(model.name(id)) {
            return (all[0] == id).then(|| text(id, &quoted(model.name(id))));
        }
        let owners = || model.owners(id).filter(|&owner| owner != model.root.into());
        let function = text(id, &path(model, id.into(), owners()));
        let is_replaced =
            |&&other: &&FunctionId| !lacks_body(other) && has_owners(model, other, owners().map(|it| model.name(it)));
        let Some(&replaced) = namesakes[model.name(id)].iter().find(is_replaced) else { return Some(function) };
        let replaced = path(model, replaced.into(), model.owners(replaced).filter(|&owner| owner != model.root.into()));
        let lines: String = function.lines().map(|line| format!("// {line}\n")).collect();
        Some(format!("// This function would also replace the body of {replaced}.\n{lines}"))
    };
    operations.iter().filter(|&&id| lacks_body(id)).filter_map(function).collect()
}

fn body(model: &Model, operation: FunctionId) -> String {
    let Some(&ty) = model[operation].results.first() else { return String::new() };
    match literal(model, ty, None) {
        Some(value) => format!("  return {value};\n"),
        None => format!("  {} result;\n  return result;\n", quoted_type(model, ty)),
    }
}

pub fn signature(model: &Model, operation: FunctionId, name: &str) -> String {
    let typed = |ty, name: &str| format!("{} {name}", quoted_type(model, ty));
    let parameters = model[operation].parameters.iter().map(|&id| typed(model[id].ty, &quoted(model.name(id))));
    let result = model[operation].results.first().copied().unwrap_or(TypeId::VOID);
    format!("{}({})", typed(result, name), parameters.collect::<Vec<_>>().join(", "))
}

/// `value`, or else the default of its type, if that is a number or a truth value.
fn literal(model: &Model, ty: TypeId, value: Option<Value>) -> Option<String> {
    if !matches!(c_type(model, ty), TypeId::BOOL | TypeId::INT | TypeId::REAL) {
        return None;
    }
    let text = value.unwrap_or_else(|| Value::default_of(model, ty)).text(model);
    Some(match text.as_str() {
        // A port, variable or parameter of that name would hide the value.
        "true" if model.symbol("true").is_some() => "0 == 0".to_owned(),
        "false" if model.symbol("false").is_some() => "0 != 0".to_owned(),
        // The sign is an operator, and 2147483648 is no `int`.
        "-2147483648" => "-2147483647 - 1".to_owned(),
        _ => text,
    })
}

/// At the top of the file, these words do not start a function.
fn quoted_type(model: &Model, ty: TypeId) -> String {
    match type_name(model, ty) {
        name @ ("component" | "start") => format!("`{name}`"),
        name => quoted(name),
    }
}

fn path(model: &Model, item: Item, owners: impl Iterator<Item = Item>) -> String {
    let mut names: Vec<String> = std::iter::once(item).chain(owners).map(|part| quoted(model.name(part))).collect();
    names.reverse();
    names.join(".")
}

fn quoted(name: &str) -> String {
    if is_word(name) && !KEYWORDS.contains(&name) {
        name.to_owned()
    } else {
        format!("`{}`", name.replace(['`', '\n', '\r'], " "))
    }
}
