//! Files, decoding, spans and diagnostics. Internal to hybridge: use the `hybridge` crate.

mod diagnostic;
mod encoding;
mod files;
mod paths;
mod render;
mod span;

pub use diagnostic::{Diagnostic, Diagnostics, Failed, Severity, nearest_name};
pub use encoding::{DecodeError, Encoding};
pub use files::{MAX_FILE_BYTES, Position, SourceFile, Sources, Unsaved};
pub use paths::{Rebase, normalise};
pub use render::{render_json, render_rich, render_short};
pub use span::{FileId, Span};
