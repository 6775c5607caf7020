use super::*;

fn lines(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|number| line(number + 1, number)).collect()
}

#[track_caller]
fn only_message(text: &str) -> String {
    let mut found = read(text).1;
    assert_eq!(found.len(), 1, "{found:#?}");
    found.remove(0).message
}

#[test]
fn a_chain_of_100_000_operands_is_read() {
    let model = valid(&format!("input bool x; invariant x{};", " or x".repeat(99_999)));
    assert_eq!(model.subexprs(model[model.root].invariants[0].predicate).count(), 199_999);
}

#[test]
fn a_long_chain_of_declarations_that_are_used_before_they_are_declared_is_read() {
    let constants = lines(5_000, |next, this| format!("const int c{this} = c{next} + 1;"));
    valid(&format!("{constants} const int c5000 = 0; const int[5000..5000] sum = c0;"));
}

#[test]
fn nested_comparisons_that_each_need_a_second_look_are_read() {
    valid(&format!("input real r; invariant {}true{};", "if ".repeat(60), ": 1 else 2 end = r".repeat(60)));
}

#[test]
fn deep_nesting_is_refused() {
    let too_deep = "this is nested more than 500 levels deep";
    assert_eq!(only_message(&"group g: ".repeat(100_000)), too_deep);
    assert_eq!(only_message(&format!("func int f(): {}", "while true: ".repeat(100_000))), too_deep);
    assert_eq!(
        only_message(&format!("invariant {}true;", "not ".repeat(200_000))),
        "this is nested more than 200000 levels deep"
    );
    assert_eq!(
        only_message(&format!("input {}int x;", "list ".repeat(600))),
        "this type is nested more than 500 levels deep"
    );
    let definitions = lines(600, |next, this| format!("group def D{next}(): d: D{this}(); end "));
    assert_eq!(
        only_message(&format!("group def D0(): end {definitions}")),
        "with its instances, this is nested more than 500 levels deep"
    );
}

#[test]
fn what_doubles_with_each_line_is_not_expanded() {
    let types = lines(60, |next, this| format!("type t{next} = tuple(t{this} a, b);"));
    assert_eq!(only_message(&format!("type t0 = int; {types}")), "written out, this type has more than 100000 parts");
    let strings = lines(60, |next, this| format!("const string s{next} = s{this} + s{this};"));
    assert_eq!(
        only_message(&format!("const string s0 = \"a\"; {strings}")),
        "this constant string is longer than 1000000"
    );
    let definitions = lines(70, |next, this| format!("group def D{next}(): a: D{this}(); b: D{this}(); end "));
    let message = only_message(&format!("group def D0(): end {definitions} all: D70();"));
    assert_eq!(message, "the instances have more than 10000000 parts, too many to check one by one");
}

#[test]
fn a_file_of_nonsense_gets_a_bounded_number_of_messages() {
    let found = read(&"a b;\n".repeat(10_000)).1;
    assert_eq!((found.len(), found[100].message.as_str()), (101, "too many syntax errors"));
}
