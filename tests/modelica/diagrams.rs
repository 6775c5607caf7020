//! The diagrams and icons of statechart systems, as a tool would read them.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::modelica;
use crate::support::random_statechart::random_statechart;
use crate::support::sandbox::in_repository;
use crate::support::statechart::xmi;

type Point = [f64; 2];
/// Two corners. They are the other way round for a symbol that is mirrored.
type Extent = [Point; 2];

#[derive(Default)]
struct Class {
    symbols: BTreeMap<String, Symbol>,
    /// The two connectors of each connection, and its line.
    lines: Vec<([String; 2], Vec<Point>)>,
    icon: String,
    diagram: String,
}

struct Symbol {
    class: String,
    in_diagram: Extent,
    on_icon: Extent,
}

/// By their names within the top package.
type Classes = BTreeMap<String, Class>;

/// Each on one line, without comments and descriptions.
fn statements(text: &str) -> Vec<String> {
    let (mut code, mut chars) = (String::new(), text.chars().peekable());
    while let Some(c) = chars.next() {
        match c {
            '/' if chars.peek() == Some(&'/') => code.extend(chars.find(|&c| c == '\n')),
            '"' => {
                let is_label = code.ends_with("textString = ");
                while let Some(c) = chars.next().filter(|&c| c != '"') {
                    chars.next_if(|_| c == '\\');
                    if is_label {
                        code.push(c);
                    }
                }
            }
            _ => code.push(c),
        }
    }
    let on_one_line = |statement: &str| statement.split_whitespace().collect::<Vec<_>>().join(" ");
    code.split(';').map(|statement| on_one_line(statement).replace("( ", "(").replace("{ ", "{")).collect()
}

/// What stands in the parentheses after `name`.
fn entry<'t>(text: &'t str, name: &str) -> &'t str {
    let Some((_, rest)) = text.split_once(&format!("{name}(")) else { return "" };
    let mut depth = 1;
    let is_end = |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0
    };
    &rest[..rest.find(is_end).unwrap()]
}

/// The first list of points in `text`.
fn points(text: &str) -> Option<Vec<Point>> {
    let list = text.split_once("{{")?.1.split_once("}}")?.0;
    let numbers: Vec<f64> = list.split(',').map(|it| it.trim_matches([' ', '{', '}']).parse().unwrap()).collect();
    Some(numbers.chunks(2).map(|pair| [pair[0], pair[1]]).collect())
}

fn extent(text: &str) -> Option<Extent> {
    points(text).map(|corners| corners.try_into().unwrap())
}

fn classes(text: &str) -> Classes {
    let (mut classes, mut path) = (Classes::new(), Vec::new());
    for statement in statements(text) {
        let mut words: Vec<&str> = statement.split(' ').collect();
        loop {
            match words[..] {
                ["protected" | "equation" | "inner", ..] => drop(words.remove(0)),
                ["package" | "model" | "block" | "connector" | "record" | "function", name, ..] => {
                    path.push(name.to_owned());
                    words.drain(..2);
                }
                _ => break,
            }
        }
        let (rest, name) = (words.join(" "), path.get(1..).unwrap_or_default().join("."));
        let class = classes.entry(name).or_default();
        if let Some((from, to)) = entry(&rest, "connect").split_once(", ").filter(|_| rest.starts_with("connect(")) {
            // The buffers inside a software component are not drawn.
            if class.symbols.contains_key(to.split('.').next().unwrap()) {
                class.lines.push(([from, to].map(str::to_owned), points(entry(&rest, "Line")).unwrap()));
            }
        } else if let Some(in_diagram) = extent(entry(&rest, "Placement")) {
            let on_icon = extent(entry(&rest, "iconTransformation")).unwrap_or(in_diagram);
            let name = words[1].split(['(', '[']).next().unwrap();
            class.symbols.insert(name.to_owned(), Symbol { class: words[0].to_owned(), in_diagram, on_icon });
        } else if rest.starts_with("annotation(") || words.first() == Some(&"=") {
            (class.icon, class.diagram) = (entry(&rest, "Icon").to_owned(), entry(&rest, "Diagram").to_owned());
        }
        if words.first() == Some(&"=") || matches!(words[..], ["end", name] if path.last().is_some_and(|it| it == name))
        {
            path.pop();
        }
    }
    classes
}

/// Components that are wired at random, also to themselves, inside a component with ports of its own.
fn random_wiring(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let mut text = "message ping;
        component Node { port left sends ping receives ping; port right sends ping receives ping;
            in double sensed every 1 s; out double set every 1 s;
            state Main { region r for left { state A; A -> A on ping raise ping; } } }
        continuous Plant { in double u; in double disturbance; out double y; }
        structured Unit { in double demand; out double level; port line sends ping receives ping;\n"
        .to_owned();
    let (mut sources, mut sinks, mut ports) = (Vec::new(), Vec::new(), Vec::new());
    for part in 0..rng.usize(2..9) {
        if part == 0 || rng.bool() {
            text += &format!("p{part}: Node;\n");
            sources.push(format!("p{part}.set"));
            sinks.push(format!("p{part}.sensed"));
            ports.extend(["left", "right"].map(|port| format!("p{part}.{port}")));
        } else {
            text += &format!("p{part}: Plant;\n");
            sources.push(format!("p{part}.y"));
            sinks.extend(["u", "disturbance"].map(|port| format!("p{part}.{port}")));
        }
    }
    text += &format!("connect level, {};\n", sources[rng.usize(..sources.len())]);
    sources.push("demand".to_owned());
    for sink in sinks {
        text += &format!("connect {}, {sink};\n", sources[rng.usize(..sources.len())]);
    }
    rng.shuffle(&mut ports);
    ports.insert(0, "line".to_owned());
    for pair in ports.chunks_exact(2) {
        text += &format!("connect {}, {};\n", pair[0], pair[1]);
    }
    text + "} system Main { a: Unit; b: Unit; connect a.line, b.line; connect a.level, b.demand; connect b.level, a.demand; }"
}

/// Calls `check` with each class of each fixture and of some random systems, and with a name for messages.
fn each_class(mut check: impl FnMut(&str, &Class, &Classes)) {
    let files = std::fs::read_dir(in_repository("fixtures/sources")).unwrap().map(|entry| entry.unwrap().path());
    let fixtures = files.map(|path| (path.display().to_string(), std::fs::read_to_string(path).unwrap()));
    let charts = (0..6).map(|seed| (format!("chart {seed}"), random_statechart(seed)));
    let wirings = (0..30).map(|seed| (format!("wiring {seed}"), random_wiring(seed)));
    for (source, text) in fixtures.chain(charts).chain(wirings) {
        let classes = classes(&modelica("m.muml", &xmi(&text)));
        assert!(!classes["System"].symbols.is_empty(), "{source}");
        for (name, class) in &classes {
            check(&format!("{source}, {name}"), class, &classes);
        }
    }
}

/// Whether two rectangles share more than a border. Either may be a horizontal or vertical stretch.
fn overlap(a: Extent, b: Extent) -> bool {
    let is_before = |a: Extent, b: Extent, axis: usize| a[0][axis].max(a[1][axis]) <= b[0][axis].min(b[1][axis]);
    (0..2).all(|axis| !is_before(a, b, axis) && !is_before(b, a, axis))
}

/// Where a line to `path` ends: in the middle of the connector of a part, or at the side of one of `class` itself.
fn anchor(path: &str, gives: bool, class: &Class, classes: &Classes) -> Point {
    let middle = |[a, b]: Extent| [(a[0] + b[0]) / 2.0, (a[1] + b[1]) / 2.0];
    let Some((part, connector)) = path.split_once('.') else {
        let place = class.symbols[path].in_diagram;
        return [place[usize::from(gives)][0], middle(place)[1]];
    };
    let (place, of_part) = (class.symbols[part].in_diagram, &classes[&class.symbols[part].class]);
    let icon = extent(entry(&of_part.icon, "coordinateSystem")).unwrap_or([[-100.0; 2], [100.0; 2]]);
    let on_icon = middle(of_part.symbols[connector].on_icon);
    let share = |axis: usize| (on_icon[axis] - icon[0][axis]) / (icon[1][axis] - icon[0][axis]);
    assert!(if gives { share(0) > 1.0 } else { share(0) < 0.0 }, "{path} is on the wrong side");
    [0, 1].map(|axis| place[0][axis] + share(axis) * (place[1][axis] - place[0][axis]))
}

#[test]
fn each_line_leads_from_an_output_to_an_input_and_crosses_no_box() {
    let mut count = 0;
    each_class(|at, class, classes| {
        for ([from, to], line) in &class.lines {
            for (end, gives, point) in [(from, true, line[0]), (to, false, line[line.len() - 1])] {
                let anchor = anchor(end, gives, class, classes);
                assert!((0..2).all(|axis| (anchor[axis] - point[axis]).abs() < 0.11), "{at}: {end} is at {anchor:?}");
            }
            for stretch in line.windows(2) {
                assert!((0..2).any(|axis| stretch[0][axis] == stretch[1][axis]), "{at}: {from} to {to} is slanted");
                for (name, symbol) in &class.symbols {
                    assert!(!overlap([stretch[0], stretch[1]], symbol.in_diagram), "{at}: {from} to {to} cuts {name}");
                }
            }
            count += 1;
        }
    });
    assert!(count > 500, "only {count} lines");
}

#[test]
fn each_symbol_has_a_place_of_its_own_and_each_port_a_label_in_both_layers() {
    let mut count = 0;
    each_class(|at, class, classes| {
        for (position, (name, symbol)) in class.symbols.iter().enumerate() {
            assert!(classes[&symbol.class].icon.contains("graphics"), "{at}: {name} has no icon");
            let mut earlier = class.symbols.values().take(position);
            assert!(!earlier.any(|other| overlap(other.in_diagram, symbol.in_diagram)), "{at}: {name}");
            if symbol.class.ends_with("put") && !at.ends_with(".Link") {
                let label = format!("textString = {name},");
                assert!(class.icon.contains(&label) && class.diagram.contains(&label), "{at}: {name}");
                count += 1;
            }
        }
    });
    assert!(count > 500, "only {count} ports");
}

#[test]
fn inputs_are_filled_and_outputs_hollow_and_messages_have_a_shape_and_colour_of_their_own() {
    let classes = classes(&modelica("m.muml", &xmi(&random_wiring(0))));
    let connectors = classes.iter().filter(|(name, _)| name.ends_with("put"));
    let looks: Vec<String> =
        connectors.map(|(name, class)| format!("{name}: {}", entry(&class.icon, "Polygon"))).collect();
    insta::assert_snapshot!(looks.join("\n"), @"
    Messages.ping.DeliveryInput: points = {{-100, 100}, {20, 100}, {100, 0}, {20, -100}, {-100, -100}, {-100, 100}}, lineColor = {200, 90, 0}, fillColor = {200, 90, 0}, fillPattern = FillPattern.Solid
    Messages.ping.DeliveryOutput: points = {{-100, 100}, {20, 100}, {100, 0}, {20, -100}, {-100, -100}, {-100, 100}}, lineColor = {200, 90, 0}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid
    Messages.ping.SentInput: points = {{-100, 100}, {20, 100}, {100, 0}, {20, -100}, {-100, -100}, {-100, 100}}, lineColor = {200, 90, 0}, fillColor = {200, 90, 0}, fillPattern = FillPattern.Solid
    Messages.ping.SentOutput: points = {{-100, 100}, {20, 100}, {100, 0}, {20, -100}, {-100, -100}, {-100, 100}}, lineColor = {200, 90, 0}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid
    Runtime.RealInput: points = {{-100, 100}, {100, 0}, {-100, -100}, {-100, 100}}, lineColor = {0, 0, 127}, fillColor = {0, 0, 127}, fillPattern = FillPattern.Solid
    Runtime.RealOutput: points = {{-100, 100}, {100, 0}, {-100, -100}, {-100, 100}}, lineColor = {0, 0, 127}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid
    ");
}
