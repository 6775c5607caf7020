//! The parts of a statechart system. The instances of a component type share a class unless they differ in structure.

use ir::{ComponentId, Model};
use rustc_hash::FxHashMap;

use super::shared_classes::SharedClasses;
use super::trace::instance_name;
use super::translator::Translator;
use super::variants::Variants;
use crate::tree::{Class, ClassKind, Component, Definition, Element, Expr, Name, Type, rewrite_block};

/// The model in the package of a type.
pub const MODEL: &str = "Model";

/// All that is generated for one instance. Nothing in it tells which.
pub struct Blueprint {
    pub model: Class,
    /// With these it becomes a package. OpenModelica 1.26 would compile a function in the model once per instance.
    pub beside: Vec<Element>,
}

/// For each type with several instances: how many are still to come, and the classes that they can share.
pub struct Parts<'a>(FxHashMap<&'a str, (usize, Variants)>);

impl<'a> Parts<'a> {
    pub fn new(model: &'a Model, configuration: ComponentId) -> Parts<'a> {
        let mut types: FxHashMap<&str, (usize, Variants)> = FxHashMap::default();
        for instance in model.all_in::<ComponentId>(configuration) {
            if instance != configuration && model[instance].automaton().is_none() {
                types.entry(type_name(model, instance)).or_default().0 += 1;
            }
        }
        types.retain(|_, (instances, _)| *instances > 1);
        Parts(types)
    }

    /// The part `name` for `instance`, of a class that `classes` has or gets.
    pub fn declare(
        &mut self,
        translator: &Translator<'a>,
        classes: &mut SharedClasses,
        (instance, name): (ComponentId, &str),
        Blueprint { model, beside }: Blueprint,
    ) -> Component {
        let (wanted, is_package) = (type_name(translator.model, instance), !beside.is_empty());
        let define = |own: &str, model, beside| if is_package { package(own, model, beside) } else { model };
        // Trees are large, so none is copied for the only instance of its type, or kept beyond the last.
        let (class, modifiers) = match self.0.get_mut(wanted) {
            Some((to_come, variants)) => {
                let found = variants.share(classes, wanted, model, beside, define);
                *to_come -= 1;
                if *to_come == 0 {
                    self.0.remove(wanted);
                }
                found
            }
            None => {
                let own = classes.scope.claim(wanted);
                let class = define(&own, model, beside);
                (classes.define(own, &class.into()), Vec::new())
            }
        };
        let ty = if is_package { Type::named([&class, MODEL].join(".")) } else { Type::named(class) };
        (ty.declare(name).modified(translator.handed_to(instance)).modified(modifiers))
            .described(translator.comment_of(instance))
            .annotated(instance_name(translator.model, instance, name))
    }
}

fn type_name(model: &Model, instance: ComponentId) -> &str {
    model.type_names.get(&instance).map_or(model.name(instance), |&name| &model[name])
}

/// Puts the package's name before that of each function, since rumoca 0.10 confuses functions of one name.
fn package(name: &str, mut model: Class, mut beside: Vec<Element>) -> Class {
    for element in &mut beside {
        if let Element::Definition(function, definition) = element
            && matches!(**definition, Definition::Class(Class { kind: ClassKind::Function, .. }))
        {
            let renamed: Name = format!("_{name}{function}").into();
            rewrite_block(&mut model.algorithm, &mut |expr| match expr {
                Expr::Call(called, arguments) if called == function => {
                    Some(Expr::Call(renamed.clone(), arguments.clone()))
                }
                _ => None,
            });
            *function = renamed;
        }
    }
    let package = Class::new(ClassKind::Package, &model.description);
    beside.push(Element::definition(MODEL, model));
    Class { public: beside, ..package }
}
