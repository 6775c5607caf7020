//! Picks the configuration of a statechart model, and fills its holes from a flow file.

use ir::{ComponentId, Language, Model, Role};
use source::{Diagnostic, Diagnostics, FileId, Span};

use super::{Document, Session, Stop, detect, quoted_list};

impl Session {
    /// Picks `root`; without one, keeps an earlier choice or takes the first. Other languages have nothing to pick.
    pub fn choose_configuration(&mut self, document: &mut Document, root: Option<&str>) -> Result<(), Stop> {
        if root.is_some() {
            self.require_statechart(document, "--root")?;
        }
        let model = &mut document.model;
        if !model.has_statecharts || (root.is_none() && model.configuration.is_some()) {
            return Ok(());
        }
        let all = with_role(model, |role| role == Role::Configuration);
        let names = |configurations: &[ComponentId]| quoted_list(configurations.iter().map(|&id| model.name(id)));
        let Some((&first, others)) = all.split_first() else {
            let start = Span::new(document.file, 0..0);
            let error = Diagnostic::error(
                start,
                format!("the file has no component instance configuration; {}", inventory(model)),
            );
            let hint =
                "add a configuration that instantiates the components; `check`, `diff` and `draw` work without one";
            return Err(self.diagnostics.fail(error.with_hint(hint)).into());
        };
        let chosen = match root {
            Some(root) => all.iter().copied().find(|&id| model.name(id) == root).ok_or_else(|| {
                self.wrong_call(format!("there is no configuration `{root}`"), format!("the file has {}", names(&all)))
            })?,
            None => first,
        };
        if root.is_none() && !others.is_empty() {
            let message = format!("using configuration `{}`; the file also has {}", model.name(first), names(others));
            self.diagnostics
                .push(Diagnostic::note(model[first].header.span, message).with_hint("pick one with --root NAME"));
        }
        model.configuration = Some(chosen);
        Ok(())
    }

    pub fn apply_flows(&mut self, document: &mut Document, flows: FileId) -> Result<(), Stop> {
        self.require_statechart(document, "--flows")?;
        self.choose_configuration(document, None)?;
        let mut found = Diagnostics::default();
        let applied = read_flows::apply(&self.sources, flows, &mut document.model, &mut found);
        self.report_reading(found, |file, source| detect::explain_git_leftovers(file, &source.text));
        Ok(applied?)
    }

    pub fn require_statechart(&mut self, document: &Document, option: &str) -> Result<(), Stop> {
        if document.model.language == Language::Statechart {
            return Ok(());
        }
        let message = format!("{option} is for statechart models, and `{}` is none", self.path(document).display());
        Err(self.wrong_call(message, format!("leave {option} out")))
    }
}

fn with_role(model: &Model, wanted: impl Fn(Role) -> bool) -> Vec<ComponentId> {
    model[model.root].children.iter().copied().filter(|&id| wanted(model[id].role)).collect()
}

fn inventory(model: &Model) -> String {
    let statecharts = model[model.root].children.iter().copied().filter(|&id| model[id].automaton().is_some());
    let kinds = [
        ("component", with_role(model, |role| matches!(role, Role::Software | Role::Continuous | Role::Structured))),
        ("coordination protocol", with_role(model, |role| role == Role::Protocol)),
        ("statechart", statecharts.collect()),
    ];
    let describe = |(noun, found): &(&str, Vec<ComponentId>)| {
        let plural = if found.len() == 1 { "" } else { "s" };
        format!("the {noun}{plural} {}", quoted_list(found.iter().map(|&id| model.name(id))))
    };
    let held: Vec<String> = kinds.iter().filter(|(_, found)| !found.is_empty()).map(describe).collect();
    if held.is_empty() {
        "it holds no component, protocol or statechart".into()
    } else {
        format!("it holds {}", held.join(", and "))
    }
}
