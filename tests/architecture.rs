//! The crates depend on each other as `docs/architecture.md` says.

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
