//! Gives continuous instances the constants, variables and equations of their sections.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostic, Failed, nearest_name};

use crate::constants::Step;
use crate::scope::{Filler, Names, Scope};
use crate::syntax::{Definition, Entry, Name, Path, Section};
use crate::system::{definition_of, signals};

/// The entries that hold for one instance.
type Entries<'a> = Vec<&'a Entry<'a>>;

/// The components that a path can name.
pub type Directory = FxHashMap<String, ComponentId>;

impl<'a> Filler<'a> {
    pub fn fill_components(&mut self) {
        let directory = self.directory();
        let sections = self.sections_by_component(&directory);
        let mut filled = Vec::new();
        for instance in self.system.instances.clone() {
            let of = |component: Option<ComponentId>| {
                component.and_then(|id| sections.get(&id)).map_or(&[][..], |section| &section.entries)
            };
            let (of_type, own) = (of(definition_of(self.model, instance)), of(Some(instance)));
            let entries = overlay(of_type, own);
            self.declare_members(instance, &entries, &of_type.iter().chain(own).collect());
            filled.push((instance, entries));
        }
        // Equations come second, since a link may read a variable of a later instance.
        for (instance, entries) in filled.iter().filter(|(_, entries)| !entries.is_empty()) {
            self.define_members(*instance, entries, &directory);
        }
        filled.iter().for_each(|(instance, entries)| self.warn_about_misspelt_ports(*instance, entries));
    }

    /// Instances by their path, and component types by their name unless an instance has it too.
    fn directory(&self) -> Directory {
        let model = &*self.model;
        let types = model[model.root].children.iter().copied().filter(|&id| model[id].is_definition());
        types.chain(self.system.instances.iter().copied()).map(|id| (model.trace_name(id), id)).collect()
    }

    fn sections_by_component(&mut self, directory: &Directory) -> FxHashMap<ComponentId, &'a Section<'a>> {
        let mut sections = FxHashMap::default();
        for section in &self.syntax.sections {
            let name = Name { text: &section.path.text(), span: section.path.span() };
            if !directory.contains_key(name.text) && self.is_in_another_configuration(name.text) {
                self.diagnostics
                    .push(Diagnostic::note(name.span, format!("`{}` is not in this configuration", name.text)));
                continue;
            }
            let Ok(component) = self.find_component(&section.path, directory) else { continue };
            if self.model[component].role != Role::Continuous {
                self.error(name.span, format!("`{}` is no continuous component", name.text), "only those have flows");
            } else if sections.insert(component, section).is_some() {
                self.defined_twice(name);
            }
            let mut keys = FxHashSet::default();
            for entry in section.entries.iter().filter(|entry| !keys.insert(key(entry))) {
                self.defined_twice(entry.name());
            }
        }
        sections
    }

    fn is_in_another_configuration(&self, path: &str) -> bool {
        let model = &*self.model;
        let configurations = model[model.root].children.iter().filter(|&&id| model[id].role == Role::Configuration);
        configurations.flat_map(|&id| model.all_in::<ComponentId>(id)).any(|id| model.trace_name(id) == path)
    }

    fn find_component(&mut self, path: &Path, directory: &Directory) -> Result<ComponentId, Failed> {
        let name = Name { text: &path.text(), span: path.span() };
        directory
            .get(name.text)
            .copied()
            .ok_or_else(|| self.unknown("component", name, directory.keys().cloned().collect()))
    }

    fn declare_members(&mut self, instance: ComponentId, entries: &Entries<'a>, written: &Entries<'a>) {
        let ports = signals(self.model, instance)
            .map(|(port, signal)| (self.model.name(port).to_owned(), Some(signal.variable)));
        let mut scope =
            Scope { blocks: vec![ports.collect()], instance: Some(instance), constant: true, ..Scope::default() };
        let ports = scope.blocks[0].clone();
        for Step { entry, outer, is_circular } in self.order(entries, written, &ports) {
            let name = entry.name();
            let is_port = ports.contains_key(name.text);
            let variable = match entry {
                Entry::Constant(_) | Entry::Link { .. } if is_port => {
                    Err(self.error(name.span, format!("`{}` is the name of a port", name.text), "choose another name"))
                }
                Entry::Constant(_) if is_circular => Err(Failed),
                Entry::Constant(constant) => {
                    let hidden: Names = outer.iter().filter_map(|&name| scope.blocks[0].remove_entry(name)).collect();
                    let variable = self.constant(instance, constant, &mut scope);
                    scope.blocks[0].extend(hidden);
                    variable
                }
                Entry::Equation { .. } if !is_port => {
                    Ok(self.add_variable(instance, name, TypeId::REAL, VariableKind::Algebraic(None)))
                }
                _ => continue,
            };
            scope.blocks[0].insert(name.text.into(), variable.ok());
        }
        self.members.insert(instance, scope.blocks.swap_remove(0));
    }

    fn define_members(&mut self, instance: ComponentId, entries: &Entries<'a>, directory: &Directory) {
        let mut scope =
            Scope { blocks: vec![self.members[&instance].clone()], instance: Some(instance), ..Scope::default() };
        for entry in entries {
            if let Entry::Link { name, target } = entry {
                let linked =
                    self.find_component(target, directory).and_then(|linked| self.check_link(instance, linked, target));
                scope.links.insert(name.text, linked.ok());
            }
        }
        // Each error has been reported, and the other entries are still worth checking.
        for entry in entries {
            if let Entry::Equation { derivative, definition } = entry {
                _ = self.equation(instance, *derivative, definition, &mut scope);
            }
        }
        scope.constant = true;
        for entry in entries {
            if let Entry::Start(definition) = entry {
                _ = self.start_value(definition, &mut scope);
            }
        }
    }

    fn member(&mut self, name: Name, members: &Names) -> Result<VariableId, Failed> {
        let Some(found) = members.get(name.text) else {
            return Err(self.unknown("variable", name, members.keys().cloned().collect()));
        };
        found.ok_or(Failed)
    }

    fn equation(
        &mut self,
        instance: ComponentId,
        derivative: bool,
        definition: &Definition<'a>,
        scope: &mut Scope<'a>,
    ) -> Result<(), Failed> {
        let name = definition.name;
        let variable = self.member(name, &scope.blocks[0])?;
        let port =
            signals(self.model, instance).map(|(_, signal)| signal).find(|signal| signal.variable == variable).cloned();
        if port.as_ref().is_some_and(|port| !port.output) {
            return Err(self.error(
                name.span,
                format!("`{}` is an in-port", name.text),
                "its value comes through its connector",
            ));
        }
        let ty = self.model[variable].ty;
        if derivative && self.model.resolve_type(ty) != TypeId::REAL {
            return Err(self.error(
                name.span,
                format!("`{}` is no double, so it has no derivative", name.text),
                "integrate a new variable, and set the port from that",
            ));
        }
        let initial = port.as_ref().and_then(|port| port.initial);
        self.model[variable].kind = if derivative {
            VariableKind::Continuous { initial, derivative: None }
        } else {
            VariableKind::Algebraic(None)
        };
        self.describe(variable, definition);

        let value = self.expr(&definition.value, scope)?;
        let value = if port.is_some() { self.convert(value, ty)? } else { self.real(value)? };
        let span = name.span.to(definition.value.span);
        self.model[instance].equations.push(Equation { variable, derivative, value, span });
        Ok(())
    }

    fn start_value(&mut self, definition: &Definition<'a>, scope: &mut Scope<'a>) -> Result<(), Failed> {
        let name = definition.name;
        let variable = self.member(name, &scope.blocks[0])?;
        let value = self.expr_of_type(&definition.value, TypeId::REAL, scope)?;
        let VariableKind::Continuous { initial, .. } = &mut self.model[variable].kind else {
            let hint = format!("only a variable with an equation `{}' = ...` has one", name.text);
            return Err(self.error(name.span, format!("`{}` cannot have a start value", name.text), hint));
        };
        *initial = Some(value);
        Ok(())
    }

    /// An equation declares its variable, so a misspelt port shows as a variable that nobody reads.
    fn warn_about_misspelt_ports(&mut self, instance: ComponentId, entries: &Entries) {
        let model = &*self.model;
        let defined = |variable| model[instance].equations.iter().any(|equation| equation.variable == variable);
        let open = signals(model, instance).filter(|(_, signal)| signal.output && !defined(signal.variable));
        let open: Vec<&str> = open.map(|(port, _)| model.name(port)).collect();
        for name in entries.iter().filter(|entry| matches!(entry, Entry::Equation { .. })).map(|entry| entry.name()) {
            let Some(&Some(variable)) = self.members[&instance].get(name.text) else { continue };
            let is_port = signals(model, instance).any(|(_, signal)| signal.variable == variable);
            if let Some(port) =
                nearest_name(name.text, open.iter().copied()).filter(|_| !is_port && !self.read.contains(&variable))
            {
                let warning =
                    Diagnostic::warning(name.span, format!("`{}` is no port, and nothing reads it", name.text));
                self.diagnostics.push(warning.with_hint(format!("did you mean `{port}`?")));
            }
        }
    }
}

/// What a section may say only once.
fn key<'a>(entry: &Entry<'a>) -> (&'a str, bool) {
    (entry.name().text, matches!(entry, Entry::Start(_)))
}

/// The entries of the type, each replaced by the instance's own if it has one, then those that only the instance has.
fn overlay<'a>(of_type: &'a [Entry<'a>], of_instance: &'a [Entry<'a>]) -> Entries<'a> {
    let own: FxHashMap<_, _> = of_instance.iter().map(|entry| (key(entry), entry)).collect();
    let shared: FxHashSet<_> = of_type.iter().map(key).collect();
    let replaced = of_type.iter().map(|entry| own.get(&key(entry)).copied().unwrap_or(entry));
    let mut seen = FxHashSet::default();
    replaced
        .chain(of_instance.iter().filter(|entry| !shared.contains(&key(entry))))
        .filter(|entry| seen.insert(key(entry)))
        .collect()
}
