//! The crates, and the files of `emit-modelica`, depend on each other as `docs/architecture.md` says.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::sandbox::in_repository;

#[test]
fn no_arrow_runs_backward_or_sideways() {
    let folders = std::fs::read_dir(in_repository("crates")).unwrap();
    let crates: Vec<String> = folders.map(|folder| folder.unwrap().file_name().into_string().unwrap()).collect();
    let page = std::fs::read_to_string(in_repository("docs/architecture.md")).unwrap();
    for name in &crates {
        assert!(page.contains(&format!("| `{name}` |")), "`{name}` is not on the page");
        let allowed: &[&str] = match name.as_str() {
            "hybridge" => continue,
            "source" | "layout" => &[],
            "ir" => &["source"],
            "step" => &["ir"],
            "passes" => &["ir", "source", "step"],
            "emit-modelica" => &["ir", "source", "layout", "step"],
            "review" => &["ir", "source", "layout"],
            _ => &["ir", "source"],
        };
        let manifest = std::fs::read_to_string(in_repository(&format!("crates/{name}/Cargo.toml"))).unwrap();
        let manifest = manifest.split("[dev-dependencies]").next().unwrap();
        let used = crates.iter().filter(|other| manifest.contains(&format!("\n{other}.workspace")));
        assert_eq!(used.filter(|other| !allowed.contains(&other.as_str())).count(), 0, "`{name}`:\n{manifest}");
    }
}

/// The path of a module from the root of its crate.
type Module = Vec<String>;

/// The code of each file under `folder`, without comments and tests.
fn read_modules(folder: &Path, path: &Module, modules: &mut BTreeMap<Module, String>) {
    for file in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let stem = file.file_stem().unwrap().to_str().unwrap().to_owned();
        let own = if stem == "mod" || stem == "lib" {
            path.clone()
        } else {
            [&path[..], std::slice::from_ref(&stem)].concat()
        };
        if file.is_dir() {
            read_modules(&file, &own, modules);
        } else if file.extension().is_some_and(|it| it == "rs") && stem != "tests" {
            let text = std::fs::read_to_string(&file).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            modules.insert(own, lines.filter(|line| !line.trim().starts_with("//")).collect::<Vec<_>>().join("\n"));
        }
    }
}

/// The paths in `text` that start with `crate::` or `super::`, each with the first name of each item in braces.
fn paths_in(text: &str) -> Vec<Vec<&str>> {
    let mut paths = Vec::new();
    for (start, _) in text.match_indices("crate::").chain(text.match_indices("super::")) {
        let rest = &text[start..];
        let (path, after) = rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && !"_:".contains(c)).unwrap());
        if text[..start].ends_with("::") {
            continue;
        }
        match after.strip_prefix('{') {
            Some(items) if path.ends_with("::") => {
                for item in items.split(';').next().unwrap().split(',').filter(|item| item.trim() != "}") {
                    let first = item.trim().split([':', '}']).next().unwrap();
                    paths.push(path.trim_end_matches(':').split("::").chain([first]).collect());
                }
            }
            _ => paths.push(path.split("::").collect()),
        }
    }
    paths
}

/// The modules that are in a circle or import one that is. A module counts as importing those that it declares.
fn circular(modules: &BTreeMap<Module, String>) -> Vec<String> {
    let mut imports: BTreeMap<&Module, BTreeSet<Module>> = BTreeMap::new();
    for (module, text) in modules {
        let children = modules.keys().filter(|other| other.split_last().is_some_and(|(_, parent)| parent == module));
        let mut imported: BTreeSet<Module> = children.cloned().collect();
        for path in paths_in(text) {
            let mut target = module.clone();
            for name in path {
                match name {
                    "crate" => target.clear(),
                    "super" => _ = target.pop(),
                    _ if modules.contains_key(&[&target[..], &[name.to_owned()]].concat()) => {
                        target.push(name.to_owned())
                    }
                    _ => break,
                }
            }
            imported.insert(target);
        }
        imported.remove(module);
        imports.insert(module, imported);
    }
    while let Some((&leaf, _)) = imports.iter().find(|(_, used)| used.iter().all(|it| !imports.contains_key(it))) {
        imports.remove(leaf);
    }
    imports.keys().map(|module| module.join("::")).collect()
}

#[test]
fn no_files_of_emit_modelica_import_each_other_in_a_circle() {
    let mut modules = BTreeMap::new();
    read_modules(&in_repository("crates/emit-modelica/src"), &Module::new(), &mut modules);
    assert_eq!(circular(&modules), [""; 0]);

    *modules.get_mut(&vec!["limits".to_owned()]).unwrap() += "\nuse crate::plain::{REFUSES, emit};";
    assert!(circular(&modules).contains(&"limits".to_owned()));
}
