//! The package `Components`. Instances of one type share a class unless they differ in structure.

use ir::{ComponentId, Model};
use rustc_hash::FxHashMap;

use super::context::TOP_NAMES;
use crate::translate::{Scope, SharedClasses, Translator, Variants};
use crate::tree::{Class, ClassKind, Element, Expr, Modifier, Name, Package, rewrite_block};

const PACKAGE: &str = "Components";
/// The model of a statechart, in the package of its type.
pub const MODEL: &str = "Component";
/// The function with the actions, until its package has a name.
pub const ACTIONS: &str = "actions";

/// All that is generated for one instance. Nothing in it tells which.
pub struct Blueprint {
    pub model: Class,
    /// With these it becomes a package.
    pub beside: Vec<Element>,
}

pub struct Components<'a> {
    classes: SharedClasses,
    /// For each type with several instances: how many are still to come, and the classes that they can share.
    shared: FxHashMap<&'a str, (usize, Variants)>,
}

impl<'a> Components<'a> {
    pub fn new(model: &'a Model, configuration: ComponentId) -> Components<'a> {
        let mut shared: FxHashMap<&str, (usize, Variants)> = FxHashMap::default();
        for instance in model.all_in::<ComponentId>(configuration) {
            if instance != configuration && model[instance].automaton().is_none() {
                shared.entry(type_name(model, instance)).or_default().0 += 1;
            }
        }
        shared.retain(|_, (instances, _)| *instances > 1);
        let classes = SharedClasses::new(Package::new(PACKAGE, ""), Scope::of_classes().with(TOP_NAMES));
        Components { classes, shared }
    }

    /// The full name of a model for `instance`, and the modifiers that make it do what `blueprint` does.
    pub fn add(
        &mut self,
        translator: &mut Translator<'a>,
        instance: ComponentId,
        Blueprint { model, beside }: Blueprint,
    ) -> (Name, Vec<Modifier>) {
        let (wanted, is_package) = (type_name(translator.model, instance), !beside.is_empty());
        let mut define = |name: &str, model, beside| match is_package {
            true => package(translator, name, model, beside),
            false => model,
        };
        // Trees are large, so none is copied for the only instance of its type, or kept beyond the last.
        let (class, modifiers) = match self.shared.get_mut(wanted) {
            Some((to_come, variants)) => {
                let found = variants.share(&mut self.classes, wanted, model, beside, define);
                *to_come -= 1;
                if *to_come == 0 {
                    self.shared.remove(wanted);
                }
                found
            }
            None => {
                let name = self.classes.scope.claim(wanted);
                let class = define(&name, model, beside);
                (self.classes.define(name, &class.into()), Vec::new())
            }
        };
        (if is_package { [&class, MODEL].join(".").into() } else { class }, modifiers)
    }

    pub fn into_package(self) -> Package {
        self.classes.package
    }
}

fn type_name(model: &Model, instance: ComponentId) -> &str {
    model.type_names.get(&instance).map_or(model.name(instance), |&name| &model[name])
}

fn package(translator: &mut Translator, name: &str, mut model: Class, mut beside: Vec<Element>) -> Class {
    for element in &mut beside {
        if let Element::Definition(function, _) = element
            && &**function == ACTIONS
        {
            *function = translator.reserve_function_name(&format!("{name}_actions")).into();
            // No variable can hide the full name.
            let full_name: Name = [PACKAGE, name, function].join(".").into();
            rewrite_block(&mut model.algorithm, &mut |expr| match expr {
                Expr::Call(called, arguments) if &**called == ACTIONS => {
                    Some(Expr::Call(full_name.clone(), arguments.clone()))
                }
                _ => None,
            });
        }
    }
    let package = Class::new(ClassKind::Package, model.description.clone());
    beside.insert(0, Element::definition(MODEL, model));
    Class { public: beside, ..package }
}
