//! Whatever is read as CIF prints, and the printed text reads back and prints the same.
#![no_main]

use hybridge::{Model, Style};

libfuzzer_sys::fuzz_target!(|text: &str| {
    // An import would open files of this machine.
    if text.contains("import") || text.trim_start().starts_with('<') {
        return;
    }
    let Ok(mut model) = Model::parse("fuzz.cif", text) else { return };
    let printed = model.print(Style::Escet).unwrap();
    let mut again = Model::parse("printed.cif", &printed).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(again.print(Style::Escet).unwrap(), printed);

    if model.transform(&["elim-equations"]).is_ok() {
        let kept = model.print(Style::Keep).unwrap();
        Model::parse("kept.cif", &kept).unwrap_or_else(|error| panic!("{error}"));
    }
});
