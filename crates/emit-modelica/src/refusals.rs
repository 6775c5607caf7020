//! What the passes must remove before statements and clocks can be translated.

use ir::Construct;

/// How the loops of the source are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loops {
    /// As `for`, since rumoca 0.10 runs no `while`.
    Bounded,
    While,
}

/// The constructs that a target refuses itself, and then those that all targets do.
pub fn refuses(own: &[Construct], loops: Loops) -> Vec<Construct> {
    let mut all = [own, &[Construct::Jumps, Construct::DeadStores]].concat();
    if loops == Loops::Bounded {
        all.push(Construct::UnboundedLoops);
    }
    // Last, since no loop can be counted with an argument.
    all.extend([Construct::ClockTests, Construct::TopConstants]);
    all
}
