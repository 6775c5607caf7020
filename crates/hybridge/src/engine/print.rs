//! Prints a model in the language that it was read from.

use ir::{Language, Model};
use passes::Reach;
use source::{Diagnostic, FileId, Severity};

use super::{Document, Session, Step, Stop};

/// How a transformed CIF model is printed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// All text that no pass touched stays as it is.
    #[default]
    Keep,
    /// As ESCET prints it: imports merged, comments dropped.
    Escet,
}

/// The text of a model.
pub struct Printed {
    pub text: String,
    /// The text that it needs of each imported file that the same call rewrites.
    pub imports: Vec<(FileId, String)>,
    /// The imports are left to an importer, so `imports` is empty and the text is not known to fit them.
    pub is_provisional: bool,
}

impl From<String> for Printed {
    fn from(text: String) -> Printed {
        Printed { text, imports: Vec::new(), is_provisional: false }
    }
}

impl Session {
    /// Like [`Session::print_unchecked`], with a warning if the text is invalid.
    pub fn print(&mut self, document: &Document, style: Style) -> Result<String, Stop> {
        let printed = self.print_unchecked(document, style)?;
        self.check_printed(document, &printed, Severity::Warning)?;
        Ok(printed.text)
    }

    /// After any pass, [`Style::Keep`] needs [`Document::remember_original`] to have come first.
    pub fn print_unchecked(&mut self, document: &Document, style: Style) -> Result<Printed, Stop> {
        if document.original().language == Language::Cif && !document.passes.is_empty() {
            self.refuse_bounded_loops(&document.model)?;
        }
        let rebuilder = document.passes.iter().find(|pass| pass.reach == Reach::Rebuilds).map(|pass| pass.name);
        match style {
            Style::Keep if document.passes.is_empty() => Ok(self.sources[document.file].text.clone().into()),
            _ => self.print_model(document, &document.model, style, rebuilder),
        }
    }

    fn refuse_bounded_loops(&mut self, model: &Model) -> Result<(), Stop> {
        let Some(span) = ir::first_bounded_loop(model) else { return Ok(()) };
        let error = Diagnostic::error(span, "CIF cannot express a loop with a bound");
        Err(self
            .diagnostics
            .fail(error.with_hint("`convert --to modelica` shows what `bound-loops` makes of it"))
            .into())
    }

    /// Like [`Session::print`], but never XMI.
    pub fn readable_text(&mut self, document: &Document) -> Result<String, Stop> {
        match document.original().language {
            Language::Statechart => Ok(self.statechart_text(&document.model)),
            _ => Ok(self.print_unchecked(document, Style::Keep)?.text),
        }
    }

    /// An outline, or CIF once the passes have left nothing that CIF lacks.
    pub fn statechart_text(&self, model: &Model) -> String {
        if !model.has_statecharts {
            return emit_cif::print_with_comments(model, &self.sources);
        }
        review::Outline::of(model, &self.sources).text()
    }

    /// The text after each step. What printing has to say is left to the final result.
    pub fn print_steps(&mut self, document: &Document, steps: &[Step], style: Style) -> Result<Vec<String>, Stop> {
        let earlier = std::mem::take(&mut self.diagnostics);
        let mut rebuilder = None;
        let print = |step: &Step| {
            let is_local = passes::find(&step.name).is_some_and(|pass| pass.reach != Reach::Rebuilds);
            rebuilder = rebuilder.or((!is_local).then_some(""));
            self.print_model(document, &step.model, style, rebuilder).map(|printed| printed.text)
        };
        let texts = steps.iter().map(print).collect::<Result<_, _>>()?;
        self.diagnostics = earlier;
        Ok(texts)
    }

    fn print_model(
        &mut self,
        document: &Document,
        model: &Model,
        style: Style,
        rebuilder: Option<&str>,
    ) -> Result<Printed, Stop> {
        let whole = match (document.original().language, style) {
            (Language::Cif, Style::Escet) => return Ok(emit_cif::print(model, &mut self.diagnostics).into()),
            (_, Style::Escet) => {
                return Err(self.wrong_call("--style escet is for CIF models", "use `convert --to cif` to get CIF"));
            }
            (Language::Cif, Style::Keep) => {
                if let Some(edited) = rebuilder.is_none().then(|| self.edit(document, model)).flatten() {
                    return Ok(edited);
                }
                let cause = rebuilder
                    .map_or("the changes reach beyond local edits of".into(), |pass| format!("`{pass}` rebuilds"));
                let path = self.path(document).display();
                let has_lost_comments = model.text.comments.len() < document.original().text.comments.len();
                let comments = match has_lost_comments {
                    true => "without its comments",
                    false => "with the comments of the declarations that remain",
                };
                self.note(format!("{cause} `{path}`, so it is printed whole, {comments}"));
                emit_cif::print_with_comments(model, &self.sources)
            }
            (Language::Acumen, Style::Keep) => emit_acumen::print(model, &self.sources, &mut self.diagnostics)?,
            (Language::Statechart, Style::Keep) => return Ok(self.statechart_text(model).into()),
        };
        Ok(with_line_ends(whole, self.sources[document.file].line_end()).into())
    }
}

pub(super) fn with_line_ends(text: String, line_end: &str) -> String {
    if line_end == "\n" { text } else { text.replace("\r\n", "\n").replace('\n', line_end) }
}
