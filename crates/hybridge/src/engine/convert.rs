//! Lowers a model for another language and prints it there.

use emit_modelica::stategraph2::{Library, Variant};
use emit_modelica::{Loops, Package, plain, stategraph2};
use ir::{Acumen, Construct, Language, Value};
use source::Diagnostic;

use super::{Document, Session, Stop};

/// What a model is converted to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// Modelica for the libraries Modelica_StateGraph2 and RealTimeCoordinationLibrary.
    StateGraph2,
    /// The same steps and transitions, with a library in standard Modelica included.
    StateGraph2Bundled,
    /// Standard Modelica that needs no library.
    Modelica,
    /// CIF, for the tools of Eclipse ESCET.
    Cif,
    /// [`Target::StateGraph2`] with a class and a diagram for each composite state and each region.
    StateGraph2Nested,
    /// [`Target::StateGraph2Bundled`] with a class and a diagram for each composite state and each region.
    StateGraph2BundledNested,
}

pub enum Converted {
    Cif(String),
    Modelica(Box<Package>),
}

impl Target {
    fn refuses(self) -> (&'static [Construct], &'static str) {
        match self {
            Target::Modelica => (plain::REFUSES, "Modelica output"),
            Target::Cif => (emit_cif::REFUSES, "CIF output"),
            _ => (stategraph2::REFUSES, "StateGraph2 output"),
        }
    }

    /// `None` for a target other than StateGraph2.
    fn variant(self) -> Option<Variant> {
        let (library, nested) = match self {
            Target::StateGraph2 => (Library::Original, false),
            Target::StateGraph2Bundled => (Library::Bundled, false),
            Target::StateGraph2Nested => (Library::Original, true),
            Target::StateGraph2BundledNested => (Library::Bundled, true),
            Target::Modelica | Target::Cif => return None,
        };
        Some(Variant { library, nested })
    }
}

impl Converted {
    pub fn into_text(self) -> String {
        match self {
            Converted::Cif(text) => text,
            Converted::Modelica(package) => package.single_file(),
        }
    }
}

impl Session {
    /// Leaves `document` lowered. `package` names the Modelica package.
    pub fn convert(&mut self, document: &mut Document, target: Target, package: &str) -> Result<Converted, Stop> {
        let variant = target.variant();
        if variant.is_some() && document.model.language != Language::Statechart {
            return Err(
                self.wrong_call("only statechart models convert to StateGraph2", "`--to modelica` takes any model")
            );
        }
        let (refused, client) = target.refuses();
        // No tool that needs a bound runs the original libraries.
        let is_original = variant.is_some_and(|variant| variant.library == Library::Original);
        let loops = self.loops.unwrap_or(if is_original { Loops::While } else { Loops::Bounded });
        let refused = match target {
            Target::Cif => refused.to_vec(),
            _ => emit_modelica::refuses(refused, loops),
        };
        let added = self.lower(document, &refused, client)?;
        self.note_added(&added, &format!("{client} needs"));
        self.warn_about_method(document, client);

        let (model, diagnostics) = (&document.model, &mut self.diagnostics);
        let converted = match (target, variant) {
            (Target::Cif, _) => Converted::Cif(emit_cif::print_with_comments(model, &self.sources)),
            (_, None) => Converted::Modelica(plain::emit(model, &self.sources, package, diagnostics)?.into()),
            (_, Some(variant)) => Converted::Modelica(stategraph2::emit(model, package, variant, diagnostics)?.into()),
        };
        self.diagnostics.check()?;
        Ok(converted)
    }

    /// Only Acumen output and sampled runs integrate by the method that an Acumen model names.
    pub(super) fn warn_about_method(&mut self, document: &Document, client: &str) {
        let model = &document.model;
        for setting in model.acumen.settings.iter().filter(|setting| &model[setting.parameter] == Acumen::METHOD) {
            if let Ok(Value::String(method)) = model.evaluate(setting.value)
                && &*method != Acumen::DEFAULT_METHOD
            {
                let warning = Diagnostic::warning(setting.span, format!("{client} ignores the method \"{method}\""));
                let hint = "the equations are integrated by another method, so the values can differ from Acumen's";
                self.diagnostics.push(warning.with_hint(hint));
            }
        }
    }
}
