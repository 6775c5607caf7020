//! ```text
//! controllable c_on, stop;  <->  uncontrollable u_on, stop;
//! ```

use ir::{EventId, Model};
use rustc_hash::FxHashMap;
use source::Failed;

use super::common::{DEFINITIONS, Names, forget_controller_properties};
use crate::{Context, Pass, Reach};

pub const TO_UNCONTROLLABLE: Pass = Pass {
    name: "convert-cntrl-events-to-uncntrl",
    contract: include_str!("../../../../specs/passes/convert-cntrl-events-to-uncntrl.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run: |model, context| convert(model, false, context),
};

pub const TO_CONTROLLABLE: Pass = Pass {
    name: "convert-uncntrl-events-to-cntrl",
    contract: include_str!("../../../../specs/passes/convert-uncntrl-events-to-cntrl.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run: |model, context| convert(model, true, context),
};

fn convert(model: &mut Model, controllable: bool, context: &mut Context) -> Result<(), Failed> {
    let (old_prefix, prefix) = if controllable { ("u_", "c_") } else { ("c_", "u_") };
    let mut scopes = FxHashMap::default();
    for event in model.all::<EventId>() {
        if model[event].controllable != Some(!controllable) {
            continue;
        }
        model[event].controllable = Some(controllable);
        if let Some(wanted) = model.name(event).strip_prefix(old_prefix).map(|rest| format!("{prefix}{rest}")) {
            let scope = model.component_of(event);
            let names = scopes.entry(scope).or_insert_with(|| Names::in_scope(model, scope));
            model[event].header.name = names.claim(model, &wanted, model[event].header.span, context);
        }
    }
    forget_controller_properties(model);
    Ok(())
}
