//! The options that all of ESCET's tools take.

use clap::{Args, ValueEnum};
use source::Severity;

use super::console::Console;

#[derive(Args)]
pub struct EscetOptions {
    /// Which messages are shown
    #[arg(short = 'm', long, value_enum, default_value_t, ignore_case = true, value_name = "MODE")]
    output_mode: OutputMode,
    /// Accepted and ignored
    #[arg(long, value_name = "MODE")]
    gui: Option<String>,
    /// Accepted and ignored
    #[arg(long, value_name = "BOOL")]
    option_dialog: Option<String>,
    /// Accepted and ignored
    #[arg(long, value_name = "BOOL")]
    devmode: Option<String>,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum OutputMode {
    Error,
    Warning,
    #[default]
    Normal,
    Debug,
}

impl EscetOptions {
    pub fn apply(&self, console: &mut Console) {
        console.threshold = match self.output_mode {
            OutputMode::Error => Some(Severity::Error),
            OutputMode::Warning => Some(Severity::Warning),
            OutputMode::Normal | OutputMode::Debug => None,
        };
    }
}
