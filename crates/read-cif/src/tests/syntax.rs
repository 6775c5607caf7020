use super::*;

#[test]
fn faulty_tokens() {
    assert_each(&[
        ("const int x = §007;", "a number cannot start with a zero"),
        ("print §\"open\n;", "this string does not end on its line"),
        (r#"svgfile §"a\b.svg";"#, "this string has a backslash that starts no escape"),
        ("event e; §/* open", "this comment has no end"),
        ("invariant true §&& false;", "unexpected character `&`"),
        ("input int §größe;", "unexpected character `ö`"),
        ("input int§\u{a0}x;", "unexpected character U+00A0"),
    ]);
}

#[test]
fn faulty_statements() {
    assert_each(&[
        ("const int x = 5§", "expected `;`, found the end of the file"),
        ("const int x = §;", "expected an expression, found `;`"),
        ("input §5 x;", "expected a type, found `5`"),
        ("input int §value;", "expected a name, found `value`"),
        ("invariant true => true §=> true;", "`=>` and `<=>` do not chain"),
        ("invariant §1 > 0 needs true;", "only events can come before `needs`"),
        ("event a, b; invariant n: §{a, b} needs true;", "an invariant with a name is about one event"),
        ("group def G(event int e!§!): end", "this flag is given twice"),
        ("print switch 1: §end;", "expected `case` or `else`, found `end`"),
        ("event e; svgin id \"a\" event if true: e §end;", "expected `elif` or `else`, found `end`"),
        ("func int f(): §end", "expected a statement, found `end`"),
        ("func int f(int a): a := 1; §int b; return a; end", "a variable is declared after a statement"),
        ("automaton a: disc int x; location: edge do §(x) := 1; end", "parentheses join two or more variables"),
    ]);
}

#[test]
fn statements_in_the_wrong_place() {
    assert_each(&[
        ("group g: §import \"a.cif\"; end", "this belongs at the top level of a file"),
        ("group g: §disc int x; invariant x > 0; end", "this belongs in an automaton"),
        ("automaton a: §group g: end location; end", "an automaton cannot hold components or functions"),
        ("automaton a: §edge tau; end", "this belongs in a location"),
        ("automaton a: location: initial; §event e; edge e; end", "a declaration comes after a location"),
        ("automaton a: location l; §initial; end", "the location above has ended"),
        (
            "automaton a: location l; print 1; §location m; end",
            "this comes after a print or SVG declaration that follows a location",
        ),
        ("automaton a: §end", "an automaton needs a location"),
        ("automaton a: location l: §end", "the location before this is empty"),
        ("automaton a: location: initial; §@x edge tau; end", "within a location, an annotation starts with `@@`"),
        ("event e; §@@x event f;", "this annotation has two `@`"),
        ("§@x initial true;", "what follows takes no annotation"),
    ]);
}

#[test]
fn a_supervisory_kind_starts_an_automaton_or_an_invariant() {
    let model = valid("plant p: location; end plant q: true; requirement def R(): location; end supervisor not false;");
    assert_eq!((model.automata().len(), model[model.root].invariants.len()), (2, 2));
}

#[test]
fn reading_goes_on_at_the_next_declaration_and_reports_type_errors_too() {
    let text = "
        const int x = 5
        §const int y = §;
        §automton a:
          disc int v;
          location l: edge when v > §;
        end
        automaton b:
          location l
            §initial;
            edge when §1 goto l;
        §automaton c:
          location: edge when a.v > x + y, §nowhere;
        end
        func int f(int a §int b):
          if a > §: return 1; end
          return a
        §end
        invariant f(1) > 0;";
    let expected = [
        "expected `;`, found `const`",
        "expected an expression, found `;`",
        "expected a declaration, found `automton`",
        "expected an expression, found `;`",
        "expected `:` or `;`, found `initial`",
        "expected `bool`, found `int[1..1]`",
        "expected `end`, found `automaton`",
        "unknown name `nowhere`",
        "expected `)`, found `int`",
        "expected an expression, found `:`",
        "expected `;`, found `end`",
    ];
    assert_errors(text, &expected);
}

#[test]
fn habits_from_other_languages_get_a_hint() {
    assert_eq!(hint("automton a: location; end"), "did you mean `automaton`?");
    assert_eq!(hint("invariant 1 == 1;"), "equality is written with one `=`");
    assert_eq!(hint("invariant !true;"), "negation is written `not`");
    assert_eq!(hint("automaton a: disc int x; location: edge do x = 1; end"), "an assignment is written `:=`");
    assert_eq!(hint("input real size;"), "`size` is a keyword; as a name it is written `$size`");
}

#[test]
fn a_lone_carriage_return_ends_a_comment() {
    let model = valid("// one\revent e; // two\r\nevent f;");
    assert_eq!(model[model.root].declarations.len(), 2);
}

#[test]
fn any_edit_of_a_model_gives_a_model_or_an_error() {
    let words: Vec<&str> = include_str!("every-construct.cif").split_whitespace().collect();
    let words = &words[words.iter().position(|word| word.starts_with("@@")).unwrap()..];
    valid(&words.join(" "));
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..std::env::var("SEEDS").map_or(400, |count| count.parse().unwrap()) {
        let mut edited = words.to_vec();
        for _ in 0..random.usize(1..4) {
            let (at, other) = (random.usize(..edited.len()), words[random.usize(..words.len())]);
            match random.u8(..7) {
                0 | 1 => _ = edited.remove(at),
                2 => edited.insert(at, other),
                3 => edited.truncate(at + 1),
                _ => edited[at] = other,
            }
        }
        match read(&edited.join(" ")) {
            (Some(model), _) => {
                assert_eq!(ir::validate(&model, &[]), Vec::<String>::new(), "{}", edited.join(" "));
                crate::lint(&model, &mut Diagnostics::default());
            }
            (None, found) => assert!(!found.is_empty() && found.iter().all(|error| !error.span.is_none())),
        }
    }
}

#[test]
fn a_word_is_reserved_only_as_a_whole() {
    use crate::lexer::{Kind, Tokens, tokenize};
    let kind = |text: &str| tokenize(source::Span::NONE.file, text, 0, Tokens::default()).kinds[0];
    // Near the end of a file, a word is read in another way.
    for rest in ["", " and as much again as a long word"] {
        for word in Kind::KEYWORDS {
            assert_eq!(kind(&format!("{word}{rest}")).spelling(), *word);
        }
        for word in ir::Builtin::SPELLINGS {
            assert_eq!(kind(&format!("{word}{rest}")), Kind::Builtin, "{word}");
        }
        for word in Kind::KEYWORDS.iter().chain(ir::Builtin::SPELLINGS) {
            for longer in [format!("{word}_"), format!("_{word}"), format!("{word}_with_a_long_ending")] {
                assert_eq!(kind(&format!("{longer}{rest}")), Kind::Identifier, "{longer}");
            }
        }
    }
}
