//! Turns the names of a model from another language into CIF identifiers.

use ir::{Field, FreshNames, Item, Model, Symbol, Type};

/// A copy of `model` in which every name is legal, and unique in its scope.
pub fn with_legal_names(model: &Model) -> Model {
    let mut model = model.clone();
    let items = model.items_in(model.root);
    for &scope in items.iter().filter(|item| matches!(item, Item::Component(_) | Item::Function(_))) {
        rename_members(&mut model, scope);
    }
    if model.types().any(|ty| matches!(ty, Type::Tuple(_))) {
        model.rewrite_types(&mut |model, ty| {
            if let Type::Tuple(fields) = ty {
                rename_fields(model, fields);
            }
        });
    }
    model
}

fn rename_members(model: &mut Model, scope: Item) {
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
    let holders: Vec<Item> = std::iter::once(scope).chain(members.iter().copied().filter(is_location)).collect();
    holders.iter().for_each(|&holder| names.extend(invariant_names(model, holder).map(|name| *name)));
    let mut names = legal_names(model, &names).into_iter();
    for (member, name) in members.into_iter().zip(names.by_ref()) {
        model.header_mut(member).name = name;
    }
    for holder in holders {
        invariant_names(model, holder).zip(names.by_ref()).for_each(|(old, new)| *old = new);
    }
}

fn is_location(item: &Item) -> bool {
    matches!(item, Item::Location(_))
}

fn invariant_names(model: &mut Model, holder: Item) -> impl Iterator<Item = &mut Symbol> {
    let invariants = match holder {
        Item::Component(id) if !model[id].invariants.is_empty() => &mut model[id].invariants[..],
        Item::Location(id) if !model[id].invariants.is_empty() => &mut model[id].invariants[..],
        _ => &mut [],
    };
    invariants.iter_mut().filter_map(|invariant| invariant.name.as_mut())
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
