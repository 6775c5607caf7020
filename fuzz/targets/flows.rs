//! A flow file is refused, or leaves a valid model.
#![no_main]

use source::{Diagnostics, Sources};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let heater = sources.add_text("heater.muml", include_str!("../../fixtures/heater.muml"));
    let mut model = read_xmi::read(&sources, heater, &mut diagnostics).unwrap();
    model.configuration =
        model.all().into_iter().find(|&id: &ir::ComponentId| model[id].role == ir::Role::Configuration);

    let flows = sources.add_text("fuzz.flow", text);
    if read_flows::apply(&sources, flows, &mut model, &mut diagnostics).is_ok() {
        assert_eq!(ir::validate(&model, &[]), Vec::<String>::new());
    }
    diagnostics.as_slice().iter().for_each(|diagnostic| _ = source::render_rich(diagnostic, &sources, false));
});
