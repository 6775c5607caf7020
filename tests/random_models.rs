//! Writes seeded random models into a folder, for `tools/compare-modelica`.
//!
//! ```sh
//! cargo run --example random-models -- FOLDER FIRST_SEED COUNT
//! ```

#[path = "support/random_network.rs"]
mod random_network;
#[path = "support/random_statechart.rs"]
mod random_statechart;
#[expect(dead_code, reason = "the tests use the rest")]
#[path = "support/statechart/mod.rs"]
mod statechart;

use std::error::Error;
use std::fs;
use std::path::Path;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [folder, first, count] = &arguments[..] else { return Err("give a folder, the first seed and a count".into()) };
    let (folder, first, count): (_, u64, u64) = (Path::new(folder), first.parse()?, count.parse()?);
    fs::create_dir_all(folder)?;
    for seed in first..first + count {
        fs::write(folder.join(format!("network{seed}.cif")), random_network::random_network(seed))?;
        let chart = random_statechart::random_statechart(seed);
        fs::write(folder.join(format!("chart{seed}.muml")), statechart::xmi(&chart))?;
    }
    Ok(())
}
