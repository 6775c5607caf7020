//! Whatever is read as Acumen is extracted or refused, and the extracted text reads back.
#![no_main]

use hybridge::{Model, Style};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(mut model) = Model::parse("fuzz.acm", text) else { return };
    if let Ok(printed) = model.transform(&["extract-ha"]).and_then(|()| model.print(Style::Keep)) {
        Model::parse("printed.acm", &printed).unwrap_or_else(|error| panic!("{error}"));
    }
});
