use hybridge_ir::*;
use source::Span;

/// `automaton pump: disc bool on; location idle: edge when on goto idle; end`
fn pump() -> (Model, ComponentId, VariableId, LocationId) {
    let mut model = Model::new(Language::Cif, Span::NONE);
    let [pump, on, idle] = ["pump", "on", "idle"].map(|name| model.intern(name));
    let pump = model.add_component(model.root, pump, ComponentKind::Automaton(Automaton::default()), Span::NONE);
    let on = model.add_variable(pump, on, TypeId::BOOL, VariableKind::Discrete(InitialValue::Default), Span::NONE);
    let idle = model.add_location(pump, idle, Span::NONE);
    let guards = vec![model.reference(on, Span::NONE)];
    model[idle].edges.push(Edge { guards, target: Some(idle), ..Edge::default() });
    (model, pump, on, idle)
}

#[test]
fn a_copy_refers_to_its_own_members() {
    let (mut model, pump, on, idle) = pump();
    let mut map = ItemMap::default();
    let copy = model.copy_tree(pump, model.root, &mut map);
    let root = model.root;
    model[root].children.push(copy.try_into().unwrap());

    let copied_idle: LocationId = map[&idle.into()].try_into().unwrap();
    let edge = &model[copied_idle].edges[0];
    assert_eq!(edge.target, Some(copied_idle));
    assert_eq!(model.referent(edge.guards[0]), Some(map[&on.into()]));
    assert_eq!(model.referent(model[idle].edges[0].guards[0]), Some(on.into()));
    assert_eq!(validate(&model, &[]), Vec::<String>::new());
}

#[test]
fn the_validator_finds_a_dangling_reference_and_a_wrong_type() {
    let (mut model, pump, _, idle) = pump();
    model[pump].declarations.clear();
    let number = model.real(1.0, Span::NONE);
    model[idle].initials.push(number);
    assert_eq!(
        validate(&model, &[]),
        [
            "in `pump.idle`: refers to `pump.on`, which is not in the model",
            "in `pump.idle`: a value of type Real stands where Bool is needed"
        ]
    );
}

#[test]
fn the_stores_of_a_trigger_are_validated_and_scanned() {
    let (mut model, _, on, idle) = pump();
    model.has_statecharts = true;
    let (span, name) = (Span::NONE, model.intern("start"));
    let header = Header::new(name, model.root, span);
    let message = model.messages.alloc(Message { header, parameters: Vec::new(), keepers: Vec::new() });
    let root = model.root;
    model[root].declarations.push(message.into());
    let (target, number) = (model.reference(on, span), model.real(1.0, span));
    let stores = vec![Stmt::assign(target, number, span), Stmt { kind: StmtKind::Call(number), span }];
    let trigger = MessageEvent { port: None, message, arguments: Vec::new(), stores, schema: None, span };
    model[idle].edges[0].transition.trigger = Some(trigger);
    assert_eq!(validate(&model, &[]), ["in `pump.idle`: a value of type Real stands where Bool is needed"]);
    assert_eq!(Constructs::of(&model).find(&model, Construct::OuterVariables), Some(span));
}

#[test]
fn rewriting_keeps_untouched_ids_and_survives_a_long_chain() {
    let (mut model, _, on, _) = pump();
    let operand = model.reference(on, Span::NONE);
    let chain = model.any_of(vec![operand; 100_000], Span::NONE);
    assert_eq!(model.rewrite(chain, &mut |_, expr| expr), chain);

    let truth = model.bool(true, Span::NONE);
    let rewritten = model.rewrite(chain, &mut |_, expr| if expr == operand { truth } else { expr });
    assert_eq!(model.subexprs(rewritten).filter(|&expr| expr == truth).count(), 100_000);
}

#[test]
fn a_pinned_trace_name_survives_renaming_and_fresh_names_avoid_members() {
    let (mut model, pump, on, _) = pump();
    model.pin_trace_names();
    model[on].header.name = FreshNames::in_scope(&model, pump).claim(&mut model, "idle");
    assert_eq!((model.qualified_name(on), model.trace_name(on)), ("pump.idle2".into(), "pump.on".into()));
}
