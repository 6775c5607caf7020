//! Actions that become functions, and the rules that CIF has for any function.

use ir::*;
use rustc_hash::FxHashSet;
use source::Span;

use super::builder::Builder;
use super::updates::select;
use crate::statechart::build::*;

pub fn add_function(
    builder: &mut Builder,
    owner: ComponentId,
    name: &str,
    results: Vec<TypeId>,
    span: Span,
) -> FunctionId {
    let header = Header::new(builder.members.name(builder.model, owner, name), owner, span);
    let (parameters, locals, body) = (Vec::new(), Vec::new(), FunctionBody::Missing);
    let function = builder.model.functions.alloc(Function { header, parameters, results, locals, body });
    builder.model[owner].declarations.push(function.into());
    function
}

pub fn add_local(model: &mut Model, function: FunctionId, name: Symbol, ty: TypeId) -> VariableId {
    let header = Header::new(name, function, model[function].header.span);
    let local = model.variables.alloc(Variable { header, ty, kind: VariableKind::Local(None) });
    model[function].locals.push(local);
    local
}

/// Moves `action` into a function, and returns `(x, y) := name(x, y, z)`; nothing if it assigns only locals.
pub fn outline(builder: &mut Builder, owner: ComponentId, name: &str, action: Vec<Stmt>) -> Option<Stmt> {
    let span = action.first()?.span;
    let body = assign_declared(builder.model, action, &|_| true);
    let mut written = distinct(assigned_variables(builder.model, &body));
    written.retain(|&variable| !is_local(builder.model, variable));
    let results = written.iter().map(|&variable| builder.model[variable].ty).collect();
    let function = add_function(builder, written.first().and(Some(owner))?, name, results, span);

    let model = &mut *builder.model;
    let (mut names, mut map, mut arguments) = (FreshNames::default(), ItemMap::default(), Vec::new());
    for item in distinct(mentions(model, &body)) {
        let (name, ty) = match item {
            Item::Variable(id) if matches!(model[id].kind, VariableKind::Constant(_)) => continue,
            Item::Variable(id) => (model.name(id).to_owned(), model[id].ty),
            Item::Location(id) => {
                (format!("{}_in_{}", model.name(model.component_of(id)), model.name(id)), TypeId::BOOL)
            }
            _ => continue,
        };
        let name = names.claim(model, &name);
        let stand_in = if matches!(item, Item::Variable(id) if is_local(model, id)) {
            add_local(model, function, name, ty)
        } else {
            arguments.push(model.reference(item, span));
            add_parameter(model, function, name, ty, span)
        };
        map.insert(item, stand_in.into());
    }
    let targets: Vec<ExprId> = written.iter().map(|&variable| model.reference(variable, span)).collect();
    let body = [body, vec![Stmt { kind: StmtKind::Return(targets.clone()), span }]].concat();
    model[function].body = FunctionBody::Statements(redirected(model, &body, &map));

    let value = call(model, function, arguments, span);
    let target = match targets[..] {
        [single] => single,
        _ => model.expr(ExprKind::Tuple(targets.into()), model[value].ty, span),
    };
    Some(Stmt::assign(target, value, span))
}

fn distinct<T: Copy + Eq + std::hash::Hash>(mut items: Vec<T>) -> Vec<T> {
    let mut seen = FxHashSet::default();
    items.retain(|&item| seen.insert(item));
    items
}

/// In CIF a function has a result, declares its locals at the top, and ends each path with its only `return`.
pub fn make_legal(model: &mut Model) {
    for function in model.all::<FunctionId>() {
        let FunctionBody::Statements(body) = model[function].body.clone() else { continue };
        if model[function].results.is_empty() {
            model[function].results.push(TypeId::BOOL);
        }
        let span = model[function].header.span;
        let defaults: Vec<ExprId> =
            model[function].results.clone().into_iter().map(|ty| default_value(model, ty, span)).collect();
        let declared = declared_in(&body);
        let body = assign_declared(model, body, &|_| true);
        declared.into_iter().for_each(|local| model[local].kind = VariableKind::Local(None));

        let mut body = select(model, &body, &|_, _| true);
        if !cut_after_jump(&mut body, &defaults) {
            body.push(Stmt { kind: StmtKind::Return(defaults), span });
        }
        model[function].body = FunctionBody::Statements(body);
    }
}

/// Removes what cannot run, gives a bare `return` its values, and says whether each path of `block` ends in a jump.
fn cut_after_jump(block: &mut Vec<Stmt>, defaults: &[ExprId]) -> bool {
    let jump = block.iter_mut().position(|stmt| match &mut stmt.kind {
        StmtKind::Return(values) => {
            values.extend(defaults.iter().skip(values.len()));
            true
        }
        StmtKind::Break | StmtKind::Continue => true,
        kind => {
            let is_if = matches!(kind, StmtKind::If { .. });
            kind.blocks_mut().map(|block| cut_after_jump(block, defaults)).fold(is_if, |all, jumps| all & jumps)
        }
    });
    block.truncate(jump.map_or(block.len(), |jump| jump + 1));
    jump.is_some()
}
