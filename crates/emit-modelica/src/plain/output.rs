//! The packages of one output, as they are filled.

use ir::Model;
use source::{Diagnostics, Failed, Sources};

use crate::translate::{Scope, SharedClasses, Translator};
use crate::tree::{Class, Definition, Member, Package};

/// The members of the top package, which no other name may hide.
const TOP_NAMES: &[&str] = &["Components", "Event", "Locations", "Messages", "Runtime", "System", "scheduler"];

/// The names within a model.
pub fn scope() -> Scope {
    Scope::default().with(TOP_NAMES)
}

/// The names within a package.
pub fn classes() -> Scope {
    Scope::of_classes().with(TOP_NAMES)
}

/// `path.name`, where the path of `System` is empty.
pub fn dotted(path: &str, name: &str) -> String {
    if path.is_empty() { name.to_owned() } else { format!("{path}.{name}") }
}

pub struct Output<'a> {
    pub translator: Translator<'a>,
    pub top: Package,
    pub components: SharedClasses,
    pub runtime: Package,
}

impl<'a> Output<'a> {
    pub fn new(model: &'a Model, sources: &'a Sources, name: &str) -> Output<'a> {
        let mut translator = Translator::new(model);
        translator.sources = Some(sources);
        Output {
            translator,
            top: Package::new(classes().claim(name), ""),
            components: SharedClasses::new(Package::new("Components", "The models that System is made of"), classes()),
            runtime: Package::new("Runtime", "The same for every model: what runs the components"),
        }
    }

    /// Adds a class to `Runtime`, unless it is there.
    pub fn needs(&mut self, name: &str, definition: impl Into<Definition>) {
        if self.runtime.members.iter().all(|member| member.name() != name) {
            self.runtime.add(name, definition);
        }
    }

    pub fn needs_file(&mut self, name: &str, text: &'static str) {
        self.needs(name, Definition::HandWritten(text));
    }

    pub fn add_system(&mut self, mut system: Class) {
        system.annotation.push(self.translator.experiment());
        self.top.members.insert(0, Member::class("System", &system.into()));
    }

    pub fn finish(self, diagnostics: &mut Diagnostics) -> Result<Package, Failed> {
        let Output { translator, mut top, components, runtime } = self;
        if !components.package.members.is_empty() {
            top.members.insert(1, components.package.into());
        }
        translator.finish(&mut top, diagnostics)?;
        top.add_package(runtime);
        Ok(top)
    }
}
