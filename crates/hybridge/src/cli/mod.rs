//! The command line. It is public only for the binary and the manual-page generator, and no part of the API.

mod batch;
mod check;
mod cif2cif;
mod console;
mod convert;
mod copies;
mod diff;
mod draw;
mod escet;
mod files;
mod git;
mod importers;
mod merge;
mod options;
mod package_tree;
mod passes;
mod progress;
mod simulate;
mod sink;
mod transform;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::engine::Stop;
use console::Console;

#[derive(Parser)]
#[command(name = "hybridge", version, about, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    console: Console,
}

const EXAMPLES: &str = "\
Examples:
  hybridge convert crossing.muml --to modelica -o Crossing.mo
  hybridge transform tank.cif -t elim-equations --in-place
  hybridge simulate tank.cif -o trace.csv --plot trace.svg
  hybridge diff old.muml new.muml

Models are CIF, MechatronicUML (XMI) or Acumen files; `-` is standard input.
Exit status: 0 done; 1 the model has errors, or a difference was found; 2 wrong call or I/O error.";

#[derive(Subcommand)]
enum Command {
    Check(check::Check),
    Transform(transform::Transform),
    Convert(convert::Convert),
    Merge(merge::Merge),
    Diff(diff::Diff),
    Draw(draw::Draw),
    Simulate(simulate::Simulate),
    Passes(passes::Passes),
    Textconv(git::Textconv),
    GitDiff(git::GitDiff),
    Cif2cif(cif2cif::Cif2Cif),
    Cifmerge(merge::CifMerge),
}

pub fn command() -> clap::Command {
    Cli::command()
}

pub fn main() -> ExitCode {
    // ESCET exits with 1 after every error that it reports, and scripts rely on that.
    let as_escet = std::env::args_os().nth(1).is_some_and(|command| command == "cif2cif" || command == "cifmerge");
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(Stop::Call) if !as_escet => ExitCode::from(2),
        Err(_) => ExitCode::from(1),
    }
}

fn run() -> Result<(), Stop> {
    let Cli { command, console } = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) => {
            // With the stream closed there is nobody left to tell.
            _ = error.print();
            return if error.use_stderr() { Err(Stop::Call) } else { Ok(()) };
        }
    };
    match command {
        Command::Check(command) => command.run(&console),
        Command::Transform(command) => command.run(&console),
        Command::Convert(command) => command.run(&console),
        Command::Merge(command) => command.run(&console),
        Command::Diff(command) => command.run(&console),
        Command::Draw(command) => command.run(&console),
        Command::Simulate(command) => command.run(&console),
        Command::Passes(command) => command.run(&console),
        Command::Textconv(command) => command.run(&console),
        Command::GitDiff(command) => command.run(&console),
        Command::Cif2cif(command) => command.run(console),
        Command::Cifmerge(command) => command.run(console),
    }
}
