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

use std::borrow::Cow;

use ir::{Construct, Language, Model};
use source::Sources;

use crate::comments::Comments;
pub use crate::keep::{Kept, LeftImport, keep};
use crate::printer::Printer;

pub const REFUSES: &[Construct] = &[Construct::Statecharts, Construct::Rules, Construct::UnclassifiedVariables];

/// The whole model, as ESCET prints it.
pub fn print(model: &Model) -> String {
    Printer::new(&printable(model)).specification()
}

/// The whole model with the comments of its declarations, also for models from other languages.
pub fn print_with_comments(model: &Model, sources: &Sources) -> String {
    let model = printable(model);
    Printer { comments: Some(Comments::new(sources)), ..Printer::new(&model) }.specification()
}

fn printable(model: &Model) -> Cow<'_, Model> {
    if model.language == Language::Cif { Cow::Borrowed(model) } else { Cow::Owned(legal::with_legal_names(model)) }
}
