//! Prints a model in the language that it was read from.

use emit_cif::LeftImport;
use ir::{Language, Model};
use passes::Reach;
use source::{Diagnostic, Span};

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

impl Session {
    /// After any pass, [`Style::Keep`] needs [`Document::remember_original`] to have come first.
    pub fn print(&mut self, document: &Document, style: Style) -> Result<String, Stop> {
        let rebuilder = document.passes.iter().find(|pass| pass.reach == Reach::Rebuilds).map(|pass| pass.name);
        match style {
            Style::Keep if document.passes.is_empty() => Ok(self.sources[document.file].text.clone()),
            _ => self.print_model(document, &document.model, style, rebuilder),
        }
    }

    /// Like [`Session::print`], but never XMI.
    pub fn readable_text(&mut self, document: &Document) -> Result<String, Stop> {
        match document.original().language {
            Language::Statechart => Ok(self.statechart_text(&document.model)),
            _ => self.print(document, Style::Keep),
        }
    }

    /// An outline, or CIF once the passes have left nothing that CIF lacks.
    pub fn statechart_text(&self, model: &Model) -> String {
        if model.configuration == Some(model.root) {
            return emit_cif::print_with_comments(model, &self.sources);
        }
        review::Outline::of(model, &self.sources).text()
    }

    /// The text after each step. What printing has to say is left to the final result.
    pub fn print_steps(&mut self, document: &Document, steps: &[Step], style: Style) -> Result<Vec<String>, Stop> {
        let earlier = std::mem::take(&mut self.diagnostics);
        let mut rebuilder = None;
        let print = |step: &Step| {
            let is_local = passes::find(&step.name).is_some_and(|pass| pass.reach == Reach::Local);
            rebuilder = rebuilder.or((!is_local).then_some(""));
            self.print_model(document, &step.model, style, rebuilder)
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
    ) -> Result<String, Stop> {
        let whole = match (document.original().language, style) {
            (Language::Cif, Style::Escet) => return Ok(emit_cif::print(model, &mut self.diagnostics)),
            (_, Style::Escet) => {
                return Err(self.wrong_call("--style escet is for CIF models", "use `convert --to cif` to get CIF"));
            }
            (Language::Cif, Style::Keep) => {
                let keep = || emit_cif::keep(document.original(), model, &self.sources, document.file);
                if let Some(kept) = rebuilder.is_none().then(keep).flatten() {
                    kept.left_imports.iter().for_each(|&import| self.note_left_import(import));
                    for equation in kept.left_equations {
                        let note = Diagnostic::note(
                            equation,
                            "this equation stays, since its variable is declared in another file",
                        );
                        self.diagnostics
                            .push(note.with_hint("put both in one file, or merge the files with --style escet"));
                    }
                    return Ok(kept.text);
                }
                let cause = rebuilder
                    .map_or("the changes reach beyond local edits of".into(), |pass| format!("`{pass}` rebuilds"));
                let path = self.path(document).display();
                self.note(format!(
                    "{cause} `{path}`, so it is printed whole, with the comments of the declarations that remain"
                ));
                emit_cif::print_with_comments(model, &self.sources)
            }
            (Language::Acumen, Style::Keep) => emit_acumen::print(model, &self.sources, &mut self.diagnostics)?,
            (Language::Statechart, Style::Keep) => return Ok(self.statechart_text(model)),
        };
        Ok(with_line_ends(whole, self.sources[document.file].line_end()))
    }

    fn note_left_import(&mut self, import: LeftImport) {
        let path = &self.sources[import.file].path;
        let real_path = path.canonicalize().ok();
        if real_path.is_some() && self.named_files.iter().any(|named| named.canonicalize().ok() == real_path) {
            return;
        }
        let state = if import.holds_equations { "still holds equations" } else { "would change too" };
        let note = Diagnostic::note(Span::NONE, format!("the imported file `{}` {state}", path.display()));
        self.diagnostics.push(note.with_hint("only files that are named on the command line are rewritten"));
    }
}

fn with_line_ends(text: String, line_end: &str) -> String {
    if line_end == "\n" { text } else { text.replace("\r\n", "\n").replace('\n', line_end) }
}
