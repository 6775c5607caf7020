//! `@requirement:reachable(p)` is a requirement of the whole model, and valid only on a component.

use ir::{Annotation, ComponentId, Model};

/// Takes all annotations from `component`, and gives them as its reachability requirements and the others.
fn take_annotations(model: &mut Model, component: ComponentId) -> (Vec<Annotation>, Vec<Annotation>) {
    let name = model.symbol("requirement:reachable");
    let annotations = std::mem::take(&mut model[component].header.annotations);
    annotations.into_iter().partition(|annotation| Some(annotation.name) == name)
}

pub fn take_requirements(model: &mut Model, component: ComponentId) -> Vec<Annotation> {
    let (requirements, others) = take_annotations(model, component);
    model[component].header.annotations = others.into();
    requirements
}

pub fn take_other_annotations(model: &mut Model, component: ComponentId) -> Box<[Annotation]> {
    let (requirements, others) = take_annotations(model, component);
    model[component].header.annotations = requirements.into();
    others.into()
}
