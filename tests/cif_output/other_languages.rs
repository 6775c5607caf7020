//! Models from other languages may have any names.

use ir::{Automaton, ComponentKind, Field, InitialValue, Language, Model, Type, TypeId, VariableKind};
use source::{Sources, Span};

#[test]
fn every_name_becomes_a_legal_and_unique_identifier() {
    let (mut model, span) = (Model::new(Language::Statechart, Span::NONE), Span::NONE);
    let name = model.intern("Tür 1");
    let door = model.add_component(model.root, name, ComponentKind::Automaton(Automaton::default()), span);
    model[door].header.comment = Some(model.intern("Öffnet\r\n*/ end"));
    let fields = ["a b", "a_b"].map(|name| Field { name: Some(model.intern(name)), ty: TypeId::INT });
    let pair = model.intern_type(Type::Tuple(fields.into()));
    for (name, ty) in
        [("x'", TypeId::REAL), ("x_dot", TypeId::REAL), ("port[2]", pair), ("3rd", TypeId::INT), ("end", TypeId::INT)]
    {
        let name = model.intern(name);
        model.add_variable(door, name, ty, VariableKind::Discrete(InitialValue::Default), span);
    }
    for enumeration in ["A", "B"] {
        let (name, literal) = (model.intern(enumeration), model.intern("on"));
        model.add_enum(door, name, &[literal], span);
    }
    for name in ["", "; //", "on"] {
        let name = model.intern(name);
        model.add_location(door, name, span);
    }

    let text = emit_cif::print_with_comments(&model, &Sources::default());
    let expected = "\
// Offnet
// */ end
automaton Tur_1:
  disc real x_dot2;
  disc real x_dot;
  disc tuple(int a_b2; int a_b) port_2;
  disc int _3rd;
  disc int $end;
  enum A = on2;
  enum B = on3;

  location unnamed;

  location unnamed2;

  location on;
end
";
    assert_eq!(text, expected);
    assert!(hybridge::Model::parse("door.cif", &text).is_ok());
}
