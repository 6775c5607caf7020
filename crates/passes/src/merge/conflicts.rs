//! What can be merged, and why the rest cannot.

use ir::{ComponentId, EventId, Item, Model, Ranges, Symbol, Type, TypeDeclId, TypeDeclKind, TypeId, VariableKind};
use source::{Diagnostic, Span};

/// What a name in a component stands for.
#[derive(Clone, Copy)]
pub enum Named {
    Item(Item),
    Invariant(Symbol, ComponentId, Span),
}

/// `None` if the two namesakes can be merged.
pub fn between(model: &Model, a: Item, b: Item) -> Option<Diagnostic> {
    let (reason, hint) = match (a, b) {
        (Item::Component(a), Item::Component(b))
            if model[a].automaton().is_none() || model[b].automaton().is_none() =>
        {
            return None;
        }
        (Item::Event(a), Item::Event(b)) => events(model, a, b)?,
        (Item::Type(a), Item::Type(b)) => types(model, a, b)?,
        (Item::Variable(_) | Item::Location(_), Item::Variable(_) | Item::Location(_))
            if is_input(model, a) || is_input(model, b) =>
        {
            values(model, a, b)?
        }
        _ if is_constant(model, a) && is_constant(model, b) => {
            values(model, a, b).or_else(|| constants(model, a, b))?
        }
        _ => return Some(of_kinds(model, Named::Item(a), Named::Item(b))),
    };
    Some(at_both(model, Named::Item(a), Named::Item(b), &reason).with_hint(hint))
}

/// For two namesakes that cannot be merged whatever they hold.
pub fn of_kinds(model: &Model, a: Named, b: Named) -> Diagnostic {
    let [first, second] = in_order(model, a, b).map(|named| noun(model, named));
    let reason = if first == second { format!("it is {first} in both") } else { format!("it is {first} and {second}") };
    let hint = match (a, b) {
        (Named::Item(Item::Component(_)), Named::Item(Item::Component(_))) => {
            "keep one automaton, and make the other a group that only declares what is shared"
        }
        (Named::Item(Item::Variable(_)), Named::Item(Item::Variable(_))) => {
            "define it in one model, and declare it as `input` in the others"
        }
        (Named::Item(Item::Literal(_)), Named::Item(Item::Literal(_))) => {
            "give their enumerations the same name, or rename one of the literals"
        }
        _ => "rename one of them",
    };
    at_both(model, a, b, &reason).with_hint(hint)
}

/// `member` belongs to a group that has the name of `automaton`.
pub fn in_automaton(model: &Model, automaton: ComponentId, member: Item) -> Diagnostic {
    let (name, noun) = (model.qualified_name(automaton), noun(model, Named::Item(member)));
    let message = format!("cannot merge `{name}`: it is an automaton, which cannot hold {noun}");
    let error = Diagnostic::error(model.header(member).span, message);
    error.with_related(model[automaton].header.span, "the automaton").with_hint("move this out of the group")
}

/// The reason and a hint.
type Difference = (String, &'static str);

fn events(model: &Model, a: EventId, b: EventId) -> Option<Difference> {
    let reason = match (model[a].ty, model[b].ty) {
        _ if model[a].controllable != model[b].controllable => "the events differ in controllability",
        (Some(a), Some(b)) if !model.accepts(a, b, Ranges::Equal) => "the channels differ in type",
        (Some(_), None) | (None, Some(_)) => "only one of the events is a channel",
        _ => return None,
    };
    Some((reason.to_owned(), "declare it alike in both models"))
}

fn types(model: &Model, a: TypeDeclId, b: TypeDeclId) -> Option<Difference> {
    let names = |literals: &[ir::LiteralId]| Vec::from_iter(literals.iter().map(|&it| model[it].header.name));
    let are_equal = match (&model[a].kind, &model[b].kind) {
        (&TypeDeclKind::Alias(a), &TypeDeclKind::Alias(b)) => model.accepts(a, b, Ranges::Equal),
        (TypeDeclKind::Enum(a), TypeDeclKind::Enum(b)) => names(a) == names(b),
        (TypeDeclKind::Enum(literals), &TypeDeclKind::Alias(alias))
        | (&TypeDeclKind::Alias(alias), TypeDeclKind::Enum(literals)) => {
            model.enum_literals(alias).is_some_and(|aliased| names(aliased) == names(literals))
        }
    };
    (!are_equal).then(|| ("the types differ".to_owned(), "ranges must be equal, and so must literals and their order"))
}

/// Of two variables, or a variable and a location.
fn values(model: &Model, a: Item, b: Item) -> Option<Difference> {
    let [a, b] = [a, b].map(|item| if let Item::Variable(id) = item { model[id].ty } else { TypeId::BOOL });
    let range = |ty| match model[model.resolve_type(ty)] {
        Type::Int(Some(range)) => Some(format!("`int[{}..{}]`", range.lower, range.upper)),
        Type::Int(None) => Some("`int`".to_owned()),
        _ => None,
    };
    match range(a).zip(range(b)) {
        _ if model.accepts(a, b, Ranges::Equal) => None,
        Some((a, b)) => Some((
            format!("the types differ: {a} and {b}"),
            "write the same range in both; a constant or algebraic `int` without one has the range of its value",
        )),
        None => Some(("the types differ".to_owned(), "give both the same type, with the same ranges")),
    }
}

pub fn is_input(model: &Model, item: Item) -> bool {
    matches!(item, Item::Variable(id) if model[id].kind == VariableKind::Input)
}

fn is_constant(model: &Model, item: Item) -> bool {
    matches!(item, Item::Variable(id) if matches!(model[id].kind, VariableKind::Constant(_)))
}

fn constants(model: &Model, a: Item, b: Item) -> Option<Difference> {
    let value = |item| {
        let Item::Variable(id) = item else { return None };
        let VariableKind::Constant(value) = model[id].kind else { return None };
        model.evaluate(value).ok().filter(|_| model.has_equality(model[id].ty))
    };
    let reason = match value(a).zip(value(b)) {
        Some((a, b)) if a == b => return None,
        Some(_) => "the constants differ in value",
        None => "the values of the constants cannot be compared",
    };
    Some((reason.to_owned(), "define it in one model, and declare it as `input` in the others"))
}

/// An error in the later model, which points at the earlier one.
fn at_both(model: &Model, a: Named, b: Named, reason: &str) -> Diagnostic {
    let [first, second] = in_order(model, a, b);
    let name = match second {
        Named::Item(item) => model.qualified_name(item),
        Named::Invariant(name, owner, _) if owner == model.root => model[name].to_owned(),
        Named::Invariant(name, owner, _) => format!("{}.{}", model.qualified_name(owner), &model[name]),
    };
    let error = Diagnostic::error(span(model, second), format!("cannot merge `{name}`: {reason}"));
    error.with_related(span(model, first), "the other declaration")
}

fn in_order(model: &Model, a: Named, b: Named) -> [Named; 2] {
    if span(model, a) <= span(model, b) { [a, b] } else { [b, a] }
}

fn span(model: &Model, named: Named) -> Span {
    match named {
        Named::Item(item) => model.header(item).span,
        Named::Invariant(.., span) => span,
    }
}

fn noun(model: &Model, named: Named) -> &'static str {
    let Named::Item(item) = named else { return "an invariant" };
    match item {
        Item::Component(id) if model[id].automaton().is_some() => "an automaton",
        Item::Component(_) => "a group",
        Item::Location(_) => "a location",
        Item::Variable(id) => match model[id].kind {
            VariableKind::Constant(_) => "a constant",
            VariableKind::Algebraic(_) => "an algebraic variable",
            VariableKind::Continuous { .. } => "a continuous variable",
            VariableKind::Input => "an input variable",
            _ => "a discrete variable",
        },
        Item::Function(_) => "a function",
        Item::Type(_) => "a type",
        Item::Literal(_) => "a literal",
        Item::Event(_) | Item::Port(_) | Item::Message(_) => "an event",
    }
}
