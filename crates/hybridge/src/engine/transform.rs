use ir::{Construct, Model};
use passes::{Context, Observer, PASSES, Pass, Pipeline};
use source::{Diagnostic, Failed, Span};

use super::{Document, Session, Stop, quoted_list};

/// The model after a pass, or after a step within one.
pub struct Step {
    pub name: String,
    pub model: Model,
}

pub fn find_passes(names: &[impl AsRef<str>]) -> Result<Vec<&'static Pass>, Diagnostic> {
    let find = |name: &str| {
        passes::find(name).ok_or_else(|| {
            let hint = match source::nearest_name(name, PASSES.iter().map(|pass| pass.name)) {
                Some(nearest) => format!("did you mean `{nearest}`?"),
                None => "`hybridge passes` lists them".to_owned(),
            };
            Diagnostic::error(Span::NONE, format!("there is no pass `{name}`")).with_hint(hint)
        })
    };
    names.iter().map(|name| name.as_ref().trim()).filter(|name| !name.is_empty()).map(find).collect()
}

impl Session {
    /// Runs `passes` and those that they need. Each step is added to `steps`, if given.
    pub fn transform(
        &mut self,
        document: &mut Document,
        passes: &[&'static Pass],
        steps: Option<&mut Vec<Step>>,
    ) -> Result<(), Stop> {
        if !passes.is_empty() {
            self.choose_configuration(document, None)?;
        }
        let mut record =
            steps.map(|steps| |name: &str, model: &Model| steps.push(Step { name: name.into(), model: model.clone() }));
        let observer = record.as_mut().map(|record| record as Observer);
        let added = self.run_pipeline(document, observer, |pipeline, model| {
            passes.iter().try_for_each(|pass| pipeline.run(pass, model))
        })?;
        self.note_added(&added, "the requested passes need");
        Ok(())
    }

    /// Removes what `client` refuses, and returns the passes that did so.
    pub fn lower(
        &mut self,
        document: &mut Document,
        refused: &[Construct],
        client: &str,
    ) -> Result<Vec<&'static Pass>, Stop> {
        self.choose_configuration(document, None)?;
        passes::warn_about_holes(&document.model, &mut self.diagnostics);
        self.run_pipeline(document, None, |pipeline, model| pipeline.remove(refused, client, model))
    }

    pub fn note_added(&mut self, added: &[&Pass], reason: &str) {
        if !added.is_empty() {
            self.note(format!("added {}, which {reason}", quoted_list(added.iter().map(|pass| pass.name))));
        }
    }

    pub(super) fn run_pipeline(
        &mut self,
        document: &mut Document,
        observer: Option<Observer>,
        work: impl FnOnce(&mut Pipeline, &mut Model) -> Result<(), Failed>,
    ) -> Result<Vec<&'static Pass>, Stop> {
        // The cast shortens the observer's lifetime to that of the other borrows.
        let observer = observer.map(|observer| observer as Observer);
        let mut pipeline =
            Pipeline::new(Context { options: &self.options, diagnostics: &mut self.diagnostics, observer });
        work(&mut pipeline, &mut document.model)?;
        document.passes.append(&mut pipeline.ran);
        Ok(pipeline.added)
    }
}
