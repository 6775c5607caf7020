//! One class for all instances of a component type that differ only in values. Those become modifiers.

use rustc_hash::{FxHashMap, FxHashSet};

use super::shared_classes::SharedClasses;
use crate::tree::{Class, Element, Expr, Modifier, Name, Variability};

/// The classes of the instances so far.
#[derive(Default)]
pub struct Variants(FxHashMap<Structure, Vec<Variant>>);

/// The wanted name, the model without its settings, and what stands beside it.
type Structure = (String, Class, Vec<Element>);

struct Variant {
    full_name: Name,
    defaults: Vec<Setting>,
}

/// A value that a modifier from outside can replace, such as that of `plant.x.start`.
#[derive(PartialEq)]
struct Setting {
    path: Vec<Name>,
    value: Expr,
}

impl Variants {
    /// The full name of a class that `classes` has or gets for `model`, and the modifiers that make an instance of it
    /// equal `model`. `beside` has to be equal too. `define` makes a new class of both, and is told its name.
    pub fn share(
        &mut self,
        classes: &mut SharedClasses,
        wanted: &str,
        model: Class,
        beside: Vec<Element>,
        define: impl FnOnce(&str, Class, Vec<Element>) -> Class,
    ) -> (Name, Vec<Modifier>) {
        let mut bare = model.clone();
        let settings = take_settings(&mut bare);
        let variants = self.0.entry((wanted.to_owned(), bare, beside.clone())).or_default();
        let paths: FxHashSet<&[Name]> = settings.iter().map(|setting| &setting.path[..]).collect();
        // A modifier can replace a default, but not take it away.
        let fits = |variant: &&Variant| variant.defaults.iter().all(|default| paths.contains(&default.path[..]));
        if let Some(Variant { full_name, defaults }) = variants.iter().find(fits) {
            let defaults: FxHashMap<&[Name], &Expr> = defaults.iter().map(|it| (&it.path[..], &it.value)).collect();
            let mut modifiers = Vec::new();
            for setting in settings.iter().filter(|it| defaults.get(&it.path[..]) != Some(&&it.value)) {
                add_modifier(&mut modifiers, &setting.path, &setting.value);
            }
            return (full_name.clone(), modifiers);
        }
        let name = classes.scope.claim(wanted);
        let class = define(&name, model, beside);
        let full_name = classes.define(name, &class.into());
        variants.push(Variant { full_name: full_name.clone(), defaults: settings });
        (full_name, Vec::new())
    }
}

fn take_settings(class: &mut Class) -> Vec<Setting> {
    let mut settings = Vec::new();
    for element in &mut class.public {
        let Element::Component(component) = element else { continue };
        if component.is_final || component.variability == Some(Variability::Constant) {
            continue;
        }
        let mut path = vec![component.name.clone()];
        if component.variability == Some(Variability::Parameter)
            && let Some(value) = component.value.take_if(|value| is_closed(value))
        {
            settings.push(Setting { path: path.clone(), value });
        }
        take_modifiers(&mut component.modifiers, &mut path, &mut settings);
    }
    settings
}

fn take_modifiers(modifiers: &mut Vec<Modifier>, path: &mut Vec<Name>, settings: &mut Vec<Setting>) {
    modifiers.retain_mut(|modifier| match modifier {
        Modifier::Value(name, value) if is_closed(value) => {
            let path = path.iter().chain([&*name]).cloned().collect();
            settings.push(Setting { path, value: value.clone() });
            false
        }
        Modifier::Nested(name, inner) => {
            path.push(name.clone());
            ir::deep(|| take_modifiers(inner, path, settings));
            path.pop();
            !inner.is_empty()
        }
        _ => true,
    });
}

/// Whether `value` names no variable, so that it means the same outside the class.
fn is_closed(value: &Expr) -> bool {
    value.parts().all(|part| !matches!(part, Expr::Name(_)))
}

fn add_modifier(modifiers: &mut Vec<Modifier>, path: &[Name], value: &Expr) {
    let Some((first, rest)) = path.split_first() else { return };
    if rest.is_empty() {
        return modifiers.push(Modifier::Value(first.clone(), value.clone()));
    }
    if !matches!(modifiers.last(), Some(Modifier::Nested(name, _)) if name == first) {
        modifiers.push(Modifier::Nested(first.clone(), Vec::new()));
    }
    if let Some(Modifier::Nested(_, inner)) = modifiers.last_mut() {
        add_modifier(inner, rest, value);
    }
}
