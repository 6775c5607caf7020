//! Generations, references, defaults, faulty XML and limits.

use super::{assert_reads, edited, messages, outline};
use crate::support::sandbox::{Sandbox, in_repository};
use crate::support::statechart::{chart, xmi};

/// Written by hand, without ids and with every default left out.
const BY_PATH: &str = r#"<?xml version="1.0" encoding="ASCII"?>
<m:RootNode xmlns:i="http://www.w3.org/2001/XMLSchema-instance" xmlns:m="http://www.fujaba.de/modelinstance/0.4.0">
  <categories><modelElements i:type="t:PrimitiveDataType" name="Whole" primitiveType="SHORT"/></categories>
  <categories>
    <modelElements i:type="r:RealtimeStatechart" name="chart">
      <extension><states name="Foreign"/></extension>
      <variables name="x" dataType="//@categories.0/@modelElements.0"/>
      <variables name="y" dataType="t:PrimitiveDataType ../../types/model/predefined.mumltypes#boolean"/>
      <clocks name="c"/>
      <states name="A" initial="true"/>
      <states name="B"/>
      <transitions priority="1" source="//@categories.1/@modelElements.0/@states.0">
        <target href="MARK//@categories.1/@modelElements.0/@states.1"/>
        <clockConstraints clock="//@categories.1/@modelElements.0/@clocks.0"><bound><value value="20"/></bound></clockConstraints>
        <guard i:type="c:LogicalExpression">
          <rightExpression i:type="c:UnaryExpression"><enclosedExpression i:type="c:LiteralExpression" value="false"/></rightExpression>
          <leftExpression i:type="c:ComparisonExpression">
            <leftExpression i:type="a:NondeterministicChoiceExpression"><range/></leftExpression>
            <rightExpression i:type="c:ArithmeticExpression">
              <leftExpression i:type="c:LiteralExpression" value="1"/>
              <rightExpression i:type="c:LiteralExpression" value="2"/>
            </rightExpression>
          </leftExpression>
        </guard>
      </transitions>
    </modelElements>
  </categories>
</m:RootNode>"#;

fn by_path() -> String {
    BY_PATH.replace("MARK", "#")
}

fn crossing() -> String {
    std::fs::read_to_string(in_repository("fixtures/crossing.muml")).unwrap()
}

#[test]
fn paths_hrefs_and_defaults() {
    insta::assert_snapshot!(outline(&by_path()), @r"
    statechart chart
      initial state: A
      clock c
      variable x: int16
      variable y: bool
      state A
        transition A -> B
          priority: 1
          guard: choice(0, 1) < 1 + 2 && not false
          clock constraints: c <= 20 ms
      state B
    ");
}

#[test]
fn generations_are_told_by_the_root() {
    assert_eq!(outline(&by_path().replace("0.4.0", "0.3.15")), outline(&by_path()));
    assert_eq!(
        messages(&by_path().replace("0.4.0", "0.3.6")),
        "error: this file is of the early generation 0.3.6 of MechatronicUML"
    );
    assert_eq!(
        messages(&by_path().replace("0.4.0", "2.0.0")),
        "error: this file is of the unknown generation 2.0.0 of MechatronicUML"
    );
    assert_eq!(messages("<svg/>"), "error: this is no MechatronicUML model: its root element is `svg`");
}

#[test]
fn late_0_3_has_other_names_for_components() {
    let text = xmi("continuous Tank { out double level; }").replace("StaticAtomicComponent", "AtomicComponent");
    assert_reads(&edited(&text, "componentKind", "componentType"), "continuous component Tank");
}

#[test]
fn prefixes_layout_and_wrappers_do_not_matter() {
    let (text, expected) = (crossing(), outline(&crossing()));
    let renamed = text.replace("xmi:", "x:").replace(":xmi=", ":x=").replace("xsi:", "s:").replace(":xsi=", ":s=");
    let wrapped = edited(&text, "<modelinstance:RootNode", "<xmi:XMI><modelinstance:RootNode") + "</xmi:XMI>";
    for variant in [renamed, wrapped, text.replace('\n', " "), text.replace('\n', "\r\n").replace("\" ", "\"\r\n\t")] {
        assert_eq!(outline(&variant), expected);
    }
}

#[test]
fn an_error_points_at_the_element_and_names_the_transition() {
    let text = edited(&by_path(), "@states.1", "@states.2");
    insta::assert_snapshot!(Sandbox::with("a.muml", text).run("check a.muml --message-format short").exits(1).stderr, @"a.muml:12:7: error: transition `A` -> `?` of `chart`: `target` refers to `#//@categories.1/@modelElements.0/@states.2`, which is not in the file (the element may have been deleted, or lost in a merge)");
}

#[test]
fn faulty_xml_is_refused() {
    let text = by_path();
    let cases = [
        (text[..text.find("<clocks").unwrap()].into(), "the file ends inside `<modelElements>`"),
        (
            edited(&text, "</guard>", "</gard>"),
            "the XML is not well-formed: expected `</guard>`, but `</gard>` was found",
        ),
        (edited(&text, "name=\"B\"", "name=B"), "the XML is not well-formed: an attribute is not `name=\"value\"`"),
        (text.clone() + "<more/>", "the XML is not well-formed: a second root element follows the first"),
        ("<!-- nothing -->".into(), "the file holds no XML element"),
    ];
    cases.iter().for_each(|(text, error)| assert_eq!(messages(text), format!("error: {error}")));
}

#[test]
fn entities_are_not_expanded() {
    let used = edited(&by_path(), "name=\"B\"", "name=\"&secret;\"");
    let declared = edited(&used, "<m:Root", "<!DOCTYPE r [<!ENTITY secret SYSTEM \"secret.txt\">]><m:Root");
    assert_eq!(messages(&declared), "error: the file declares XML entities, which are never expanded");
    assert_eq!(messages(&used), "error: this value has an `&` that starts no predefined XML entity");
    assert_reads(&edited(&by_path(), "name=\"B\"", "name=\"&lt;&#66;&gt;\""), "state <B>");
}

#[test]
fn nesting_is_limited() {
    let nest = |depth: usize, open: &str, close: &str| open.repeat(depth) + &close.repeat(depth);
    let states = |depth| {
        let open = "<embeddedRegions><embeddedStatechart><states initial=\"true\">";
        let inner = nest(depth, open, "</states></embeddedStatechart></embeddedRegions>");
        edited(&by_path(), "<states name=\"B\"/>", &format!("<states name=\"B\">{inner}</states>"))
    };
    assert_eq!(messages(&states(99)), "");
    assert_eq!(messages(&states(20_000)), "error: a nameless state: states are nested more than 100 deep");
    let blocks = nest(20_000, "<expressions i:type=\"a:Block\">", "</expressions>");
    let text = edited(&by_path(), "</transitions>", &format!("<action>{blocks}</action></transitions>"));
    assert_eq!(messages(&text), "error: transition `A` -> `B` of `chart`: statements are nested more than 100 deep");
    assert_eq!(messages(&nest(200_001, "<a>", "</a>")), "error: XML elements are nested more than 200000 deep");
}

#[test]
fn types_are_finite_and_of_limited_size() {
    assert_eq!(messages(&xmi("type A = B[2]; type B = A[2];")), "error: type `A`: it contains itself");
    assert_eq!(
        messages(&xmi("type A = int[2000]; type B = A[2000];")),
        "error: type `B`: it holds more than 1000000 values"
    );
}

#[test]
fn a_small_file_cannot_stand_for_a_huge_model() {
    let states: String = (0..1000).map(|n| format!("state S{n};")).collect();
    let user = "<modelElements xsi:type=\"component:StaticAtomicComponent\" behavior=\"C.chart\"/>";
    let text = edited(&chart(&states), "</categories>", &format!("{}</categories>", user.repeat(1000)));
    assert_eq!(messages(&text), "error: statechart `CChart`: the model is more than 16 times as large as the file");
}

/// A debug build checks the IR after reading, and panics if it is broken.
#[test]
fn damaged_files_never_break_the_reader() {
    let files = std::fs::read_dir(in_repository("fixtures")).unwrap().flatten().map(|entry| entry.path());
    let mut files: Vec<_> = files.filter(|path| path.extension().is_some_and(|it| it == "muml")).collect();
    files.sort();
    let (mut read, mut refused) = (0, 0);
    for (seed, path) in (0..1500).zip(files.iter().cycle()) {
        let mut random = fastrand::Rng::with_seed(seed);
        let text = std::fs::read_to_string(path).unwrap();
        let mut parts: Vec<&str> = text.split('"').collect();
        for _ in 0..random.usize(1..4) {
            let [to, from] = [0; 2].map(|_| 2 * random.usize(..parts.len() / 2) + 1);
            let key = |at: usize| parts[at - 1].rsplit(' ').next();
            let alike = (1..parts.len()).step_by(2).cycle().skip(from / 2).find(|&at| key(at) == key(to)).unwrap();
            parts[to] = [parts[alike], parts[alike], parts[from], ""][random.usize(..4)];
        }
        match hybridge::Model::parse("a.muml", &parts.join("\"")) {
            Ok(model) => read += usize::from(model.diff(&model).is_empty()),
            Err(error) => refused += usize::from(error.diagnostics().iter().all(|it| it.place.is_some())),
        }
    }
    assert!(read + refused == 1500 && read > 300 && refused > 300, "{read} read, {refused} refused");
}
