use super::*;

/// Reads the first of the files.
fn read_files(files: &[(&str, &str)]) -> Result<Model, Vec<String>> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let main = sources.load(&folder.path().join(files[0].0)).unwrap();
    crate::read(&mut sources, main, &mut diagnostics).map_err(|_| {
        let prefix = format!("{}{}", folder.path().display(), std::path::MAIN_SEPARATOR);
        let line =
            |it: &Diagnostic| format!("{}: {}", sources[it.span.file].path.display(), it.message).replace(&prefix, "");
        diagnostics.as_slice().iter().map(line).collect()
    })
}

#[test]
fn files_are_merged_breadth_first_and_each_once() {
    let model = read_files(&[
        ("main.cif", r#"import "parts\\a b.cif", "c.cif"; group g: event main; end"#),
        ("parts/a b.cif", r#"import "../main.cif", "./d.cif"; namespace g; event a;"#),
        ("c.cif", r#"import "parts/../c.cif"; group g: event c; end"#),
        ("parts/d.cif", "group g: event d; invariant main needs true; end"),
    ])
    .unwrap();
    let members: Vec<&str> = model.members(item(&model, "g")).into_iter().map(|member| model.name(member)).collect();
    assert_eq!(members, ["main", "a", "c", "d"]);
}

#[test]
fn paths_lead_from_the_main_file_and_files_may_agree_on_an_image() {
    let part = r#"svgfile "../art/a.svg"; print 1 file "log.txt";"#;
    let model =
        read_files(&[("main.cif", r#"import "parts/p.cif"; svgfile "art/a.svg";"#), ("parts/p.cif", part)]).unwrap();
    let paths: Vec<&str> = model[model.root].io.iter().map(|io| &model[io.file.unwrap()]).collect();
    assert_eq!(paths, ["art/a.svg", "parts/log.txt"]);
}

#[test]
fn an_error_in_another_file_is_also_shown_at_the_import() {
    let found =
        read_files(&[("main.cif", r#"import "a.cif";"#), ("a.cif", r#"import "b.cif";"#), ("b.cif", "print x;")]);
    assert_eq!(found.err().unwrap(), ["main.cif: this import leads to errors in `b.cif`", "b.cif: unknown name `x`"]);
}

#[test]
fn a_missing_file_does_not_make_its_names_unknown() {
    let found = read_files(&[("main.cif", r#"import "gone.cif", "parts"; print x;"#), ("parts/a.cif", "")]);
    let expected = [
        "main.cif: cannot import `gone.cif`: there is no such file",
        "main.cif: cannot import `parts`: it is not a regular file",
    ];
    assert_eq!(found.err().unwrap(), expected);
}

#[test]
fn imports_are_followed_to_a_limit() {
    let files: Vec<_> =
        (0..=1001).map(|number| (format!("{number}.cif"), format!("import \"{}.cif\";", number + 1))).collect();
    let files: Vec<(&str, &str)> = files.iter().map(|(name, text)| (&**name, &**text)).collect();
    assert_eq!(
        read_files(&files).err().unwrap()[1],
        "1000.cif: cannot import `1001.cif`: imports are nested more than 1000 levels deep"
    );
}
