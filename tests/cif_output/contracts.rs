//! The example in the contract of a CIF pass is what the pass does.

use super::keep;
use crate::support::sandbox::in_repository;

const STRUCTURAL: [&str; 25] = [
    "anonymize-names",
    "convert-cntrl-events-to-uncntrl",
    "convert-uncntrl-events-to-cntrl",
    "elim-comp-def-inst",
    "elim-equations",
    "elim-groups",
    "elim-if-updates",
    "elim-locs-in-exprs",
    "elim-monitors",
    "elim-self",
    "elim-state-evt-excl-invs",
    "elim-tau-event",
    "lift-events",
    "linearize-merge",
    "linearize-product",
    "print-file-into-decls",
    "relabel-supervisors-as-plants",
    "remove-annos",
    "remove-cif-svg-decls",
    "remove-io-decls",
    "remove-pos-info",
    "remove-print-decls",
    "remove-reqs",
    "remove-unused-events",
    "svg-file-into-decls",
];

#[test]
fn each_example_is_true() {
    for name in STRUCTURAL {
        let contract = std::fs::read_to_string(in_repository(&format!("specs/passes/{name}.md"))).unwrap();
        let blocks: Vec<&str> =
            contract.split("```cif\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
        let result = keep(blocks[0], name);
        assert!(result == blocks[1], "`{name}` gives:\n{result}");
    }
}
