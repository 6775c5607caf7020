//! A flow file that names all that a model lacks, and gives each hole the value that it has without one.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::parse::KEYWORDS;
use crate::system::{System, signals};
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
        let type_name = quoted(type_name(model, ty));
        let initial = signal.initial.and_then(|initial| model.evaluate(initial).ok());
        match zero(model, ty).map(|zero| initial.map_or(zero.to_owned(), |value| value.text(model))) {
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
    namesakes.retain(|name, all| {
        all.iter().all(|&id| lacks_body(id) && signature(model, id, name) == signature(model, all[0], name))
    });

    let function = |&id: &FunctionId| {
        let name = match namesakes.get(model.name(id)) {
            Some(all) if all[0] != id => return None,
            Some(_) => quoted(model.name(id)),
            None => path(model, id.into(), model.owners(id).filter(|&owner| owner != model.root.into())),
        };
        let body = match model[id].results.first().map(|&ty| (ty, zero(model, ty))) {
            None => String::new(),
            Some((_, Some(zero))) => format!("  return {zero};\n"),
            Some((ty, None)) => format!("  {} result;\n  return result;\n", quoted(type_name(model, ty))),
        };
        Some(format!("{} {{\n{body}}}\n", signature(model, id, &name)))
    };
    operations.iter().filter(|&&id| lacks_body(id)).filter_map(function).collect()
}

pub fn signature(model: &Model, operation: FunctionId, name: &str) -> String {
    let typed = |ty, name: &str| format!("{} {name}", quoted(type_name(model, ty)));
    let parameters = model[operation].parameters.iter().map(|&id| typed(model[id].ty, &quoted(model.name(id))));
    let result = model[operation].results.first().copied().unwrap_or(TypeId::VOID);
    format!("{}({})", typed(result, name), parameters.collect::<Vec<_>>().join(", "))
}

fn zero(model: &Model, ty: TypeId) -> Option<&'static str> {
    match c_type(model, ty) {
        TypeId::BOOL => Some("false"),
        TypeId::INT => Some("0"),
        TypeId::REAL => Some("0.0"),
        _ => None,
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
