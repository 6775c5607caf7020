//! The example in the contract of a CIF pass is what the pass does.

use super::{cif_passes, keep};

#[test]
fn each_example_is_true() {
    let differences: Vec<String> = cif_passes()
        .into_iter()
        .filter_map(|pass| {
            let blocks: Vec<&str> =
                pass.contract.split("```cif\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
            let result = keep(blocks[0], pass.name);
            (result != blocks[1]).then(|| format!("`{}` gives:\n{result}", pass.name))
        })
        .collect();
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}
