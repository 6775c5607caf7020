//! Replaces each structure or tuple by its fields, and each array of them by an array per field.
//!
//! ```text
//! disc list[2] tuple(int x; real y) path;      path[i] := (1, 2.0)
//! ```
//! becomes
//! ```text
//! disc list[2] int path_x; disc list[2] real path_y;      path_x[i] := 1, path_y[i] := 2.0
//! ```

mod expressions;
mod statements;

use ir::*;
use rustc_hash::FxHashMap;
use source::{Diagnostics, Failed};

use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "split-structures",
    contract: include_str!("../../../../specs/passes/split-structures.md"),
    refuses: &[Construct::Definitions, Construct::ComponentTypes, Construct::Schemas, Construct::Holes],
    removes: &[Construct::Structures],
    keeps_behaviour: true,
    reach: Reach::Rebuilds,
    run,
};

struct Splitter<'d> {
    diagnostics: &'d mut Diagnostics,
    names: FxHashMap<Item, FreshNames>,
    variables: FxHashMap<VariableId, Vec<VariableId>>,
    /// For a function with several results: the copies for all of them, and which one this copy returns.
    functions: FxHashMap<FunctionId, (Vec<FunctionId>, usize)>,
}

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    let (names, variables, functions) = Default::default();
    let mut splitter = Splitter { diagnostics: context.diagnostics, names, variables, functions };
    model.all::<FunctionId>().into_iter().for_each(|function| splitter.copy_function(model, function));
    let mut whole = model.all::<VariableId>();
    whole.retain(|&variable| model.holds_tuple(model[variable].ty));
    whole.iter().for_each(|&variable| splitter.declare_fields(model, variable));
    model.items_in(model.root).into_iter().for_each(|item| splitter.list_fields(model, item));
    whole.iter().for_each(|&variable| splitter.define_fields(model, variable));
    splitter.split_ports(model);
    for item in model.items_in(model.root) {
        splitter.split_statements(model, item);
        model.map_uses_of(item, &mut |model, used| match used {
            Use::Expr(expr) => Use::Expr(splitter.flat(model, expr)),
            _ => used,
        });
    }
    Ok(())
}

/// The parts of a value of type `ty` that hold no tuple, each with its path, such as `.position.x`.
fn leaves(model: &mut Model, ty: TypeId) -> Vec<(String, TypeId)> {
    match model[model.resolve_type(ty)].clone() {
        Type::Tuple(fields) => {
            let of_field = |(position, field): (usize, &Field)| {
                let name = field.name.map_or_else(|| position.to_string(), |name| model[name].to_owned());
                leaves(model, field.ty).into_iter().map(move |(path, ty)| (format!(".{name}{path}"), ty))
            };
            fields.iter().enumerate().flat_map(of_field).collect()
        }
        Type::List(element, length) if model.holds_tuple(element) => {
            let parts = leaves(model, element).into_iter();
            parts.map(|(path, ty)| (path, model.intern_type(Type::List(ty, length)))).collect()
        }
        _ => vec![(String::new(), ty)],
    }
}

fn flat_tuple(model: &mut Model, ty: TypeId) -> TypeId {
    let fields = leaves(model, ty).into_iter().map(|(_, ty)| Field { name: None, ty }).collect();
    model.intern_type(Type::Tuple(fields))
}

impl Splitter<'_> {
    /// A header like that of `whole`, for its part `path`.
    fn header(&mut self, model: &mut Model, whole: Item, path: &str) -> Header {
        let header = model.header(whole).clone();
        let wanted = format!("{}{}", model.name(whole), path.replace('.', "_"));
        Header { name: self.claim(model, header.owner.unwrap_or(whole), &wanted), ..header }
    }

    fn claim(&mut self, model: &mut Model, owner: Item, wanted: &str) -> Symbol {
        self.names.entry(owner).or_insert_with(|| FreshNames::in_scope(model, owner)).claim(model, wanted)
    }

    fn copy_function(&mut self, model: &mut Model, function: FunctionId) {
        let whole = model.function_type(function);
        let Type::Function { result, .. } = model[whole] else { return };
        if !model.holds_tuple(result) {
            return;
        }
        let (owner, mut copies) = (model.component_of(function), Vec::new());
        for (path, ty) in leaves(model, result) {
            let Item::Function(copy) = model.copy_tree(function, owner, &mut ItemMap::default()) else { continue };
            model[copy].header = self.header(model, function.into(), &path);
            model[copy].results = vec![ty];
            model[owner].declarations.push(copy.into());
            copies.push(copy);
        }
        model[owner].declarations.retain(|&declared| declared != function.into());
        for (position, &copy) in copies.iter().enumerate().chain([(0, &function)]) {
            self.functions.insert(copy, (copies.clone(), position));
        }
    }

    fn declare_fields(&mut self, model: &mut Model, variable: VariableId) {
        let (column, mut fields) = (model.trace_name(variable), Vec::new());
        for (path, ty) in leaves(model, model[variable].ty) {
            let (header, kind) = (self.header(model, variable.into(), &path), model[variable].kind.clone());
            let field = model.variables.alloc(Variable { header, ty, kind });
            let column = model.intern(&format!("{column}{path}"));
            model.trace_names.insert(field.into(), column);
            if model.auxiliary.contains(&variable) {
                model.auxiliary.insert(field);
            }
            fields.push(field);
        }
        self.variables.insert(variable, fields);
    }

    fn fields_of(&self, variable: VariableId) -> Vec<VariableId> {
        self.variables.get(&variable).cloned().unwrap_or_else(|| vec![variable])
    }

    /// Lists the fields in place of the variables that `item` owns.
    fn list_fields(&self, model: &mut Model, item: Item) {
        let replace = |list: &mut Vec<VariableId>| *list = list.iter().flat_map(|&id| self.fields_of(id)).collect();
        match item {
            Item::Component(id) => {
                let fields = |&declared: &Item| match declared {
                    Item::Variable(variable) => self.fields_of(variable).into_iter().map(Item::from).collect(),
                    _ => vec![declared],
                };
                model[id].declarations = model[id].declarations.iter().flat_map(fields).collect();
            }
            Item::Function(id) => {
                replace(&mut model[id].parameters);
                replace(&mut model[id].locals);
            }
            Item::Message(id) => replace(&mut model[id].parameters),
            Item::Event(id) => {
                model[id].ty = model[id].ty.map(|ty| if model.holds_tuple(ty) { flat_tuple(model, ty) } else { ty });
            }
            _ => {}
        }
    }

    fn define_fields(&mut self, model: &mut Model, variable: VariableId) {
        let mut values = Vec::new();
        model[variable].kind.each_expr(&mut |value| values.push(value));
        let values: Vec<Vec<ExprId>> = values.into_iter().map(|value| self.split(model, value)).collect();
        for (position, field) in self.fields_of(variable).into_iter().enumerate() {
            let mut own = values.iter().filter_map(|parts| parts.get(position).copied());
            model[field].kind.map_exprs(&mut |whole| own.next().unwrap_or(whole));
        }
    }

    /// Gives each field of a signal a port and a connector of its own.
    fn split_ports(&mut self, model: &mut Model) {
        let mut ports: FxHashMap<PortId, Vec<PortId>> = FxHashMap::default();
        for port in model.all::<PortId>() {
            let Some(signal) = model[port].signal().filter(|it| self.variables.contains_key(&it.variable)).cloned()
            else {
                continue;
            };
            let initial = signal.initial.map_or(Vec::new(), |initial| self.split(model, initial));
            let copy = |(position, variable): (usize, VariableId)| {
                let kind = PortKind::Signal(SignalPort { variable, initial: initial.get(position).copied(), ..signal });
                let header = Header { name: model[variable].header.name, ..model[port].header.clone() };
                model.ports.alloc(Port { header, kind, instance_of: None, sub_ports: Vec::new() })
            };
            ports.insert(port, self.fields_of(signal.variable).into_iter().enumerate().map(copy).collect());
        }
        let parts = |port: PortId| ports.get(&port).cloned().unwrap_or_else(|| vec![port]);
        for id in model.all::<ComponentId>() {
            let component = &mut model[id];
            component.ports = component.ports.iter().flat_map(|&port| parts(port)).collect();
            let split = |connector: Connector| {
                let pairs = parts(connector.ends[0]).into_iter().zip(parts(connector.ends[1]));
                pairs.map(move |(a, b)| Connector { ends: [a, b], ..connector.clone() })
            };
            component.connectors = std::mem::take(&mut component.connectors).into_iter().flat_map(split).collect();
        }
    }
}
