use crate::Pass;

/// Every pass. Where several remove the same construct, the pipeline adds the first.
pub const PASSES: &[&Pass] = &[
    // CIF: structure

    // CIF: values and types

    // CIF: input, output and annotations

    // Statecharts

    // Preparation for Modelica

    // Acumen
];

pub fn find(name: &str) -> Option<&'static Pass> {
    PASSES.iter().copied().find(|pass| pass.name == name)
}
