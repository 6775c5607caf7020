use crate::{Pass, statechart, statements, structure, values};

/// Every pass. Where several remove the same construct, the pipeline adds the first.
pub const PASSES: &[&Pass] = &[
    // CIF: structure
    &structure::equations::PASS,
    &structure::definitions::PASS,
    &structure::self_references::PASS,
    &structure::groups::PASS,
    &structure::location_pointers::PASS,
    &structure::if_updates::PASS,
    &structure::monitors::PASS,
    &structure::exclusions::PASS,
    &structure::tau::PASS,
    &structure::linearize::MERGE,
    &structure::linearize::PRODUCT,
    &structure::lift_events::PASS,
    &structure::controllability::TO_UNCONTROLLABLE,
    &structure::controllability::TO_CONTROLLABLE,
    &structure::supervisors::PASS,
    &structure::requirements::PASS,
    &structure::removals::UNUSED_EVENTS,
    &structure::anonymize::PASS,
    // CIF: values and types
    &values::inline::ALGEBRAIC,
    &values::inline::CONSTANTS,
    &values::unused::PASS,
    &values::aliases::PASS,
    &values::fields::PASS,
    &values::automaton_casts::PASS,
    &values::switches::PASS,
    &values::defaults::PASS,
    &values::enums::TO_CONSTANTS,
    &values::enums::TO_INTEGERS,
    &values::merge_enums::PASS,
    &values::simplify::VALUES,
    &values::simplify::OPTIMIZED,
    &values::simplify::NO_REFERENCES,
    &values::simplify::NO_REFERENCES_OPTIMIZED,
    &values::repeats::PASS,
    // CIF: input, output and annotations
    &structure::io_files::PRINT,
    &structure::io_files::SVG,
    &structure::removals::IO,
    &structure::removals::PRINT,
    &structure::removals::SVG,
    &structure::removals::ANNOTATIONS,
    &structure::removals::POSITIONS,
    // Statecharts
    &statechart::instantiate_regions::PASS,
    &statechart::schemas::PASS,
    &statechart::deadlines::PASS,
    &statechart::entry_points::PASS,
    &statechart::exit_points::PASS,
    &statechart::do_actions::PASS,
    &statechart::connector_delays::PASS,
    &statechart::choices::PASS,
    &statechart::holes::PASS,
    &statechart::operations::PASS,
    &statechart::to_cif::PASS,
    // Preparation for Modelica
    &crate::split_structures::PASS,
    &statements::remove_jumps::PASS,
    &statements::dead_stores::PASS,
    &statements::bound_loops::PASS,
    &statechart::clock_tests::PASS,
    &statechart::top_constants::PASS,
    // Acumen
    &crate::acumen::extract_ha::PASS,
    &crate::acumen::classify_variables::PASS,
];

pub fn find(name: &str) -> Option<&'static Pass> {
    PASSES.iter().copied().find(|pass| pass.name == name)
}
