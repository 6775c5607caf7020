//! Each variable has exactly one equation. rumoca does not check that for integers.

use std::collections::{BTreeMap, BTreeSet};

use super::{code_of, modelica};
use crate::support::random_statechart::random_statechart;
use crate::support::sandbox::{Sandbox, in_repository};
use crate::support::statechart::xmi;

#[derive(Clone, Default)]
struct Class {
    /// Each component that is no constant, parameter or `outer`: whether it is an input, its class and its name.
    components: Vec<(bool, String, String)>,
    /// What each binding, modifier, equation and connection gives a value to.
    defined: Vec<String>,
    declared: Vec<String>,
    parameters: Vec<String>,
    is_partial: bool,
}

/// The pieces of `text` between the separators that are outside all brackets.
fn split(text: &str, separator: char) -> Vec<&str> {
    let mut depth = 0;
    let is_separator = |c: char| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        c == separator && depth == 0
    };
    text.split(is_separator).map(str::trim).collect()
}

fn name_in(text: &str) -> &str {
    text.trim_start().split(|c: char| !c.is_ascii_alphanumeric() && !"_.".contains(c)).next().unwrap()
}

/// The models and connectors, by their names below the top package.
fn classes(text: &str) -> BTreeMap<String, Class> {
    let mut classes: BTreeMap<String, Class> = BTreeMap::new();
    let (mut path, mut statement, mut section): (Vec<String>, String, &str) = Default::default();
    // An algorithm defines each of its variables once, however often it assigns them.
    let mut assigned = BTreeSet::new();
    // The classes of `Runtime` come last, and others extend them.
    let code = code_of(text);
    let (own, runtime) = code.split_at(code.find("  package Runtime").unwrap_or(code.len()));
    let runtime = &runtime[..runtime.rfind("end ").unwrap_or(0)];
    let top = own.find("\n\n").unwrap();
    let code = [&own[..top], "\n", runtime, &own[top..]].concat();
    for line in code.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let words: Vec<&str> = line.trim_start_matches("partial ").split([' ', ';']).collect();
        match words[..] {
            ["connector", _, "=", ..] => {}
            [kind @ ("package" | "model" | "block" | "connector" | "function"), name, ..] => {
                path.push(name.to_owned());
                section = if kind == "function" { kind } else { "declarations" };
                classes.entry(path[1..].join(".")).or_default().is_partial = line.starts_with("partial");
            }
            ["end", name, ..] if path.last().is_some_and(|last| last == name) => {
                path.pop();
                section = "declarations";
            }
            _ if section == "function" => {}
            ["initial", "equation"] => section = "initial",
            ["equation"] => section = "equation",
            ["algorithm"] => (section, assigned) = ("algorithm", BTreeSet::new()),
            _ if section == "initial" => {}
            ["protected"] => {}
            ["when" | "elsewhen" | "for" | "end", ..] => {}
            ["if" | "else", ..] if section == "algorithm" => {}
            ["extends", base, ..] => {
                let base = name_in(base).trim_start_matches("Runtime.");
                let is_partial = classes[&path[1..].join(".")].is_partial;
                let inherited = Class { is_partial, ..classes[&format!("Runtime.{base}")].clone() };
                classes.insert(path[1..].join("."), inherited);
            }
            _ => statement += &format!("{line} "),
        }
        if statement.ends_with("; ") {
            let class = classes.get_mut(&path[1..].join(".")).unwrap();
            if let ("algorithm", Some((targets, _))) = (section, statement.split_once(":=")) {
                let targets = targets.trim().trim_start_matches('(').trim_end_matches(')');
                let targets = split(targets, ',').into_iter().map(|target| name_in(target).to_owned());
                class.defined.extend(targets.filter(|target| assigned.insert(target.clone())));
            } else if section == "equation" {
                equation(class, &statement)
            } else {
                declaration(class, &statement)
            }
            statement.clear();
        }
    }
    classes
}

fn declaration(class: &mut Class, statement: &str) {
    let prefixes = ["final", "discrete", "inner", "input", "output", "constant", "parameter", "outer"];
    let (prefix, rest) =
        statement.split_once(' ').filter(|(word, _)| prefixes.contains(word)).unwrap_or(("", statement));
    let Some((ty, rest)) = rest.split_once(' ').filter(|_| !rest.starts_with("annotation(")) else { return };
    let name = name_in(if prefix == "final" { rest.split_once(' ').unwrap().1 } else { rest });
    class.declared.push(name.to_owned());
    if prefix == "parameter" {
        class.parameters.push(name.to_owned());
    }
    if ty == "type" || ["final", "constant", "parameter", "outer"].contains(&prefix) {
        return;
    }
    class.components.push((prefix == "input" || ty.ends_with("Input"), ty.to_owned(), name.to_owned()));
    class.defined.extend((split(rest, '=').len() > 1).then(|| name.to_owned()));
    if let Some(modifiers) = rest[name.len()..].strip_prefix('(').filter(|_| ty.contains('.')) {
        let sets_a_value = |modifier: &&str| modifier[name_in(modifier).len()..].starts_with(" =");
        let inputs = split(modifiers, ',').into_iter().filter(sets_a_value).map(name_in);
        let inputs = inputs.filter(|input| !["start", "fixed"].contains(input));
        class.defined.extend(inputs.map(|input| format!("{name}.{input}")));
    }
}

fn equation(class: &mut Class, statement: &str) {
    match statement.split_once('(') {
        Some(("assert" | "terminate" | "annotation", _)) => {}
        Some(("der", rest)) => class.defined.push(name_in(rest).to_owned()),
        Some(("connect", rest)) => class.defined.push(name_in(rest.split_once(',').unwrap().1).to_owned()),
        _ => class.defined.push(name_in(statement).to_owned()),
    }
}

/// Checks that every model is locally balanced and declares no name twice. Returns the number of equations.
fn balance(text: &str) -> Result<usize, String> {
    let classes = classes(text);
    let find = |ty: &str| classes.get(ty).or(classes.get(&format!("Runtime.{ty}")));
    let is_connector = |ty: &str| ty.ends_with("Input") || ty.ends_with("Output");
    let leaves = |ty: &str, path: String| match find(ty) {
        Some(connector) => connector.components.iter().map(|(_, _, field)| format!("{path}.{field}")).collect(),
        None => vec![path],
    };
    let mut count = 0;
    for (title, class) in classes.iter().filter(|(title, class)| !class.is_partial && !is_connector(title)) {
        if class.declared.iter().collect::<BTreeSet<_>>().len() != class.declared.len() {
            return Err(format!("{title} declares a name twice: {:?}", class.declared));
        }
        // Each variable or connector that needs a value here, and its scalars.
        let mut unknowns: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for (is_input, ty, name) in &class.components {
            match find(ty).filter(|_| !is_connector(ty)) {
                Some(part) => {
                    for (_, ty, input) in part.components.iter().filter(|(is_input, ..)| *is_input) {
                        unknowns.insert(format!("{name}.{input}"), leaves(ty, format!("{name}.{input}")));
                    }
                }
                None if *is_input => {}
                None => _ = unknowns.insert(name.clone(), leaves(ty, name.clone())),
            }
        }
        let scalars = |name: &String| unknowns.get(name).cloned().unwrap_or_else(|| vec![name.clone()]);
        let is_parameter = |path: &&String| {
            let Some((part, member)) = path.split_once('.') else { return false };
            let part = class.components.iter().find(|(.., name)| name == part).and_then(|(_, ty, _)| find(ty));
            part.is_some_and(|part| part.parameters.iter().any(|name| name == member))
        };
        let mut defined: Vec<String> =
            class.defined.iter().filter(|path| !is_parameter(path)).flat_map(scalars).collect();
        let mut needed: Vec<String> = unknowns.into_values().flatten().collect();
        defined.sort();
        needed.sort();
        if defined != needed {
            return Err(format!("{title} has equations for {defined:?}, but the unknowns {needed:?}"));
        }
        count += defined.len();
    }
    Ok(count)
}

#[track_caller]
pub fn assert_balanced(text: &str) {
    assert!(balance(text).unwrap_or_else(|fault| panic!("{fault}\n{text}")) > 0);
}

#[test]
fn a_missing_or_repeated_equation_is_noticed() {
    let text = modelica("m.cif", "automaton a: disc int n; location: initial; edge when n < 3 do n := n + 1; end");
    let equation = "        n = pre(n_next);\n";
    assert_balanced(&text);
    assert!(balance(&text.replace(equation, "")).is_err());
    assert!(balance(&text.replace(equation, &equation.repeat(2))).is_err());
}

#[test]
fn every_fixture_is_balanced() {
    let files = std::fs::read_dir(in_repository("fixtures")).unwrap().map(|entry| entry.unwrap().path());
    let models: Vec<_> =
        files.filter(|file| file.extension().is_some_and(|it| it == "muml" || it == "cif" || it == "acm")).collect();
    assert!(models.len() > 40);
    for model in models {
        let (name, flows) = (model.file_name().unwrap().to_str().unwrap(), model.with_extension("flow"));
        let sandbox = Sandbox::with_fixtures(&[name]);
        let mut command = format!("convert {name} --to modelica");
        if let Ok(flows) = std::fs::read(flows) {
            sandbox.write("m.flow", flows);
            command += " --flows m.flow";
        }
        assert_balanced(&sandbox.run(&command).output());
    }
}

#[test]
fn random_statecharts_are_balanced() {
    (0..30).for_each(|seed| assert_balanced(&modelica("m.muml", &xmi(&random_statechart(seed)))));
}
