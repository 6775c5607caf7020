//! Turns the names of a model from another language into CIF identifiers.

use std::borrow::Cow;

use ir::{Field, FreshNames, Item, Model, Symbol, Type};
use rustc_hash::FxHashSet;

/// `model`, or if need be a copy of it, with names that are all legal, and unique in their scope.
pub fn with_legal_names(model: &Model) -> Cow<'_, Model> {
    let mut model = Cow::Borrowed(model);
    let scopes =
        model.items_in(model.root).into_iter().filter(|it| matches!(it, Item::Component(_) | Item::Function(_)));
    scopes.for_each(|scope| rename_members(&mut model, scope));
    let has_odd_field = |ty: &Type| match ty {
        Type::Tuple(fields) => !are_legal(&model, fields.iter().filter_map(|field| field.name)),
        _ => false,
    };
    if model.types().any(has_odd_field) {
        model.to_mut().rewrite_types(&mut |model, ty| {
            if let Type::Tuple(fields) = ty {
                rename_fields(model, fields);
            }
        });
    }
    model
}

fn are_legal(model: &Model, names: impl IntoIterator<Item = Symbol>) -> bool {
    let mut seen = FxHashSet::default();
    names.into_iter().all(|name| is_identifier(&model[name]) && seen.insert(name))
}

fn rename_members(model: &mut Cow<Model>, scope: Item) {
    let mut members = model.members(scope);
    let enumerations = members.iter().filter(|member| matches!(member, Item::Type(_)));
    let literals: Vec<Item> = enumerations.flat_map(|&enumeration| model.members(enumeration)).collect();
    members.extend(literals);
    let is_only_location = |member| matches!((scope, member), (Item::Component(id), Item::Location(_)) if model[id].locations().len() == 1);
    members.retain(|&member| match member {
        Item::Port(_) | Item::Message(_) => false,
        _ => !(is_only_location(member) && model.name(member).is_empty()),
    });

    let mut names: Vec<Symbol> = members.iter().map(|&member| model.header(member).name).collect();
    let mut holders: Vec<Item> = std::iter::once(scope).chain(members.iter().copied().filter(is_location)).collect();
    holders.retain(|&holder| !model.invariants(holder).is_empty());
    names.extend(holders.iter().flat_map(|&holder| model.invariants(holder)).filter_map(|invariant| invariant.name));
    if are_legal(model, names.iter().copied()) {
        return;
    }
    let model = model.to_mut();
    let mut names = legal_names(model, &names).into_iter();
    for (member, name) in members.into_iter().zip(names.by_ref()) {
        model.header_mut(member).name = name;
    }
    for holder in holders {
        let invariants = model.invariants_mut(holder).into_iter().flatten();
        invariants
            .filter_map(|invariant| invariant.name.as_mut())
            .zip(names.by_ref())
            .for_each(|(old, new)| *old = new);
    }
}

fn is_location(item: &Item) -> bool {
    matches!(item, Item::Location(_))
}

/// Names that are legal already choose first, so that a new odd name changes none of them.
fn legal_names(model: &mut Model, names: &[Symbol]) -> Vec<Symbol> {
    let mut taken = FreshNames::default();
    let mut keep_if_legal = |&name: &Symbol| {
        let stays = is_identifier(&model[name]) && !taken.is_taken(name);
        stays.then(|| taken.reserve(name)).map(|()| name)
    };
    let kept: Vec<Option<Symbol>> = names.iter().map(&mut keep_if_legal).collect();
    let choose = |(&name, kept): (&Symbol, Option<Symbol>)| {
        kept.unwrap_or_else(|| {
            let wanted = identifier_for(&model[name]);
            taken.claim(model, &wanted)
        })
    };
    names.iter().zip(kept).map(choose).collect()
}

fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| !first.is_ascii_digit())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// `x'` gives `x_dot`, `Pre-Brake` gives `Pre_Brake`, `port[2]` gives `port_2` and `Übergang` gives `Ubergang`.
fn identifier_for(name: &str) -> String {
    let plain = deunicode::deunicode_with_tofu(name, "_").replace('\'', " dot ");
    let words: Vec<&str> =
        plain.split(|it: char| !it.is_ascii_alphanumeric() && it != '_').filter(|word| !word.is_empty()).collect();
    match words.join("_") {
        joined if joined.is_empty() => "unnamed".to_owned(),
        joined if is_identifier(&joined) => joined,
        joined => format!("_{joined}"),
    }
}

fn rename_fields(model: &mut Model, fields: &mut [Field]) {
    let names: Vec<Symbol> = fields.iter().filter_map(|field| field.name).collect();
    let named = fields.iter_mut().filter_map(|field| field.name.as_mut());
    named.zip(legal_names(model, &names)).for_each(|(old, new)| *old = new);
}
