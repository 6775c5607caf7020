//! Placements and lines.

use std::collections::BTreeMap;

use super::{Text, before_runtime, convert, many_models};

/// Left, bottom, right and top.
type Extent = [f64; 4];

struct Diagram {
    border: Extent,
    boxes: BTreeMap<String, Extent>,
    on_icon: BTreeMap<String, Extent>,
    /// The components that a connection joins, each with its end of the line.
    ends: Vec<(String, [f64; 2])>,
    unplaced: Vec<String>,
}

/// The numbers between `marker` and the next `}}`.
fn numbers(text: &str, marker: &str) -> Option<Vec<f64>> {
    let list = text.split_once(marker)?.1.split_once("}}")?.0;
    Some(list.split(',').map(|number| number.trim_matches([' ', '{', '}']).parse().unwrap()).collect())
}

fn extent(text: &str, marker: &str) -> Option<Extent> {
    let [x, y, other_x, other_y] = numbers(text, &format!("{marker}(extent = "))?[..] else { panic!("{text}") };
    Some([x.min(other_x), y.min(other_y), x.max(other_x), y.max(other_y)])
}

fn diagram(model: &str) -> Diagram {
    let lines = model.lines().skip(1).map(str::trim).filter(|line| !line.starts_with("//") && *line != "equation");
    let model = Text(lines.collect::<Vec<_>>().join(" ")).flat();
    let border = extent(&model, "Diagram(coordinateSystem").unwrap();
    let (boxes, on_icon, ends, unplaced) = Default::default();
    let mut diagram = Diagram { border, boxes, on_icon, ends, unplaced };
    for statement in model.split(';').map(str::trim) {
        let mut words =
            statement.trim_start_matches("inner ").split([' ', '(', ')', '[', ',']).filter(|it| !it.is_empty());
        let (class, name) = (words.next().unwrap_or(""), words.next().unwrap_or("").to_owned());
        if class == "extends" {
            // Where `PartialParallel` draws it.
            diagram.boxes.insert("entry".to_owned(), [-60.0, 95.0, 60.0, 105.0]);
        } else if let Some(ends) = statement.strip_prefix("connect(") {
            let (points, (first, second)) =
                (numbers(statement, "Line(points = ").unwrap(), ends.split_once(", ").unwrap());
            for (end, at) in [(first, 0), (second, points.len() - 2)] {
                diagram
                    .ends
                    .push((end.split(['.', '[', ')']).next().unwrap().to_owned(), [points[at], points[at + 1]]));
            }
        } else if let Some(placed) = extent(statement, "Placement(transformation") {
            diagram.on_icon.extend(extent(statement, "iconTransformation").map(|it| (name.clone(), it)));
            diagram.boxes.insert(name, placed);
        } else if (class.contains('.') && name != "=" || class == "RealTimeClock") && class != "Runtime.Echo" {
            diagram.unplaced.push(name);
        }
    }
    diagram
}

fn each_diagram(check: impl Fn(&str, Diagram)) {
    for (source, model) in many_models() {
        for options in ["", "--nested"] {
            let output = convert(&model, options);
            let models: Vec<&str> = before_runtime(&output).split("  model ").skip(1).collect();
            assert!(models.len() >= 2, "{source}");
            for model in models {
                let end = format!("end {};", model.split_whitespace().next().unwrap());
                check(&format!("{source} {options}"), diagram(model.split(&end).next().unwrap()));
            }
        }
    }
}

fn holds(extent: Extent, [x, y]: [f64; 2], slack: f64) -> bool {
    (extent[0] - slack..=extent[2] + slack).contains(&x) && (extent[1] - slack..=extent[3] + slack).contains(&y)
}

#[test]
fn every_symbol_has_a_place_of_its_own_within_the_diagram() {
    each_diagram(|source, Diagram { border, boxes, on_icon, unplaced, .. }| {
        assert!(unplaced.is_empty() && !boxes.is_empty(), "{source}: {unplaced:?}");
        for (name, it) in &boxes {
            assert!(holds(border, [it[0], it[1]], 0.0) && holds(border, [it[2], it[3]], 0.0), "{source}: {name}");
        }
        for layer in [boxes, on_icon] {
            for (index, (name, one)) in layer.iter().enumerate() {
                for (other_name, other) in layer.iter().take(index) {
                    let apart = one[2] <= other[0] || other[2] <= one[0] || one[3] <= other[1] || other[3] <= one[1];
                    assert!(apart, "{source}: {name} overlaps {other_name}");
                }
            }
        }
    });
}

#[test]
fn every_connection_has_a_line_from_the_one_symbol_to_the_other() {
    each_diagram(|source, Diagram { boxes, ends, .. }| {
        // A late message has no symbol; its line ends at its transition.
        for (name, point) in ends {
            assert!(holds(boxes[name.trim_end_matches("_late")], point, 2.5), "{source}: {name} at {point:?}");
        }
    });
}
