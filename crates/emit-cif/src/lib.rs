//! Prints CIF. Internal to hybridge: use the `hybridge` crate.

mod comments;
mod components;
mod declarations;
mod entry;
mod expr;
mod io;
mod keep;
mod legal;
mod names;
mod printer;
mod text;
mod types;
mod typing;

use std::borrow::Cow;

use ir::{Construct, Language, Model};
use source::{Diagnostic, Diagnostics, Sources};

use crate::comments::Comments;
pub use crate::keep::{Kept, LeftImport, Shortcuts, keep, keep_with};
use crate::printer::Printer;

pub const REFUSES: &[Construct] =
    &[Construct::Statecharts, Construct::Rules, Construct::UnclassifiedVariables, Construct::BoundedLoops];

/// The whole model, as ESCET prints it.
pub fn print(model: &Model, diagnostics: &mut Diagnostics) -> String {
    let model = printable(model);
    let mut printer = Printer::new(&model);
    let text = printer.specification();
    if let Some(projection) = printer.lost_field {
        let warning = Diagnostic::warning(
            projection,
            "this tuple now has other names for its fields, so the result is invalid or takes another field, as in ESCET",
        );
        diagnostics.push(warning.with_hint("run `elim-tuple-field-projs` and `elim-consts` first"));
    }
    text
}

/// The whole model with the comments of its declarations, also for models from other languages.
pub fn print_with_comments(model: &Model, sources: &Sources) -> String {
    let model = printable(model);
    Printer { comments: Some(Comments::new(&model, sources)), ..Printer::new(&model) }.specification()
}

fn printable(model: &Model) -> Cow<'_, Model> {
    if model.language == Language::Cif { Cow::Borrowed(model) } else { legal::with_legal_names(model) }
}
