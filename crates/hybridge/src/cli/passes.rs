use clap::Args;
use ir::Construct;
use passes::{PASSES, Pass, Reach};

use super::console::Console;
use crate::engine::{Stop, find_passes};

/// List the passes, or show the contract of one
#[derive(Args)]
#[command(after_help = "\
Examples:
  hybridge passes
  hybridge passes elim-equations")]
pub struct Passes {
    /// The pass to describe
    name: Option<String>,
}

impl Passes {
    pub fn run(&self, console: &Console) -> Result<(), Stop> {
        let named = find_passes(self.name.as_slice()).map_err(|error| console.refuse(error))?;
        console.deliver(None, named.first().map_or_else(list, |pass| describe(pass)).as_bytes())
    }
}

fn list() -> String {
    let mut passes = PASSES.to_vec();
    passes.sort_by_key(|pass| pass.name);
    let width = passes.iter().map(|pass| pass.name.len()).max().unwrap_or(0);
    passes.iter().map(|pass| format!("{:width$}  {}\n", pass.name, pass.summary())).collect()
}

fn describe(pass: &Pass) -> String {
    let plurals = |constructs: &[Construct]| match constructs {
        [] => "nothing".to_owned(),
        _ => constructs.iter().map(|construct| construct.plural()).collect::<Vec<_>>().join("; "),
    };
    let yes_or_no = |holds| if holds { "yes" } else { "no" };
    format!(
        "{}\n## In a pipeline\n\n- Removed first by other passes: {}\n- Removed for later passes: {}\n- Keeps behaviour: {}\n- Edits text in place: {}\n",
        pass.contract,
        plurals(pass.refuses),
        plurals(pass.removes),
        yes_or_no(pass.keeps_behaviour),
        yes_or_no(pass.reach != Reach::Rebuilds),
    )
}
