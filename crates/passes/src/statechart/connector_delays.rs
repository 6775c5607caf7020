//! Gives each connector the one delay that `--timing` picks.
//!
//! ```text
//! connector a.out -- b.in   delay [1 ms, 5 ms]
//! ```
//! becomes, with `--timing latest`,
//! ```text
//! connector a.out -- b.in   delay 5 ms
//! ```

use ir::*;
use source::Failed;

use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "choose-delays",
    contract: include_str!("../../../../specs/passes/choose-delays.md"),
    refuses: &[Construct::ComponentTypes],
    removes: &[Construct::DelayRanges],
    keeps_behaviour: true,
    reach: Reach::Rebuilds,
    run,
};

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    for component in model.all::<ComponentId>() {
        for connector in &mut model[component].connectors {
            let delay = connector.delay.choose(context.options.timing);
            connector.delay = TimeBounds { lower: delay, upper: delay };
        }
    }
    Ok(())
}
