//! Whatever is read as a statechart model is converted or refused.
#![no_main]

use hybridge::{Model, Target};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(mut model) = Model::parse("fuzz.muml", text) else { return };
    for target in [Target::StateGraph2, Target::Modelica, Target::Cif] {
        _ = model.convert(target, "Fuzz");
    }
});
