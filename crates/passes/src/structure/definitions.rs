//! ```text
//! group def P(alg int x; event e):      group p:
//!   invariant e needs x > 0;        ->    alg int x = 1;
//! end                                     invariant go needs x > 0;
//! p: P(1, go);                          end
//! ```
//!
//! First each instance is replaced by a copy of its definition. Only then are references redirected, since they may
//! lead through any other instance.

use ir::{
    Annotation, ComponentId, ComponentKind, Construct, ExprId, ExprKind, Item, ItemMap, Model, Type, TypeId, Use, Uses,
    VariableId, VariableKind,
};
use rustc_hash::FxHashMap;
use source::{Diagnostic, Failed};

use super::size;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "elim-comp-def-inst",
    contract: include_str!("../../../../specs/passes/elim-comp-def-inst.md"),
    refuses: &[Construct::ComponentTypes],
    removes: &[Construct::Definitions],
    keeps_behaviour: true,
    reach: Reach::Rebuilds,
    run,
};

/// How deep components may lie in the result.
const MAX_DEPTH: u32 = 100;

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    check_growth(model, context)?;
    let mut expansion = Expansion { frames: vec![Frame::default()], ..Expansion::default() };
    expansion.expand_children(model, model.root, ROOT_FRAME);
    if expansion.frames.len() > 1 {
        expansion.link(model, model.root.into(), ROOT_FRAME);
    }
    Ok(())
}

#[derive(Clone, Copy, Default)]
struct Growth {
    nodes: u64,
    depth: u32,
}

fn check_growth(model: &Model, context: &mut Context) -> Result<(), Failed> {
    let mut known = FxHashMap::default();
    let mut total = 0u64;
    for &child in model[model.root].children.iter().filter(|&&child| !model[child].is_definition()) {
        let (growth, span) = (growth(model, child, false, &mut known), model[child].header.span);
        if growth.depth > MAX_DEPTH {
            let message =
                format!("instantiation would nest components {} deep; the limit is {MAX_DEPTH}", growth.depth);
            return Err(context
                .diagnostics
                .fail(Diagnostic::error(span, message).with_hint("use fewer levels of definitions")));
        }
        total = total.saturating_add(growth.nodes);
        context.check_size(total, "instantiating the definitions", span)?;
    }
    Ok(())
}

/// What `id` expands to. Its own nodes count only if it `is_copied`.
fn growth(model: &Model, id: ComponentId, is_copied: bool, known: &mut FxHashMap<ComponentId, Growth>) -> Growth {
    if let ComponentKind::Instance { definition, .. } = model[id].kind {
        if !known.contains_key(&definition) {
            let found = ir::deep(|| growth(model, definition, true, known));
            known.insert(definition, found);
        }
        return known[&definition];
    }
    let mut total = Growth { nodes: if is_copied { size::without_children(model, id) } else { 0 }, depth: 1 };
    for &child in &model[id].children {
        let inner = match model[child].is_definition() {
            true => Growth { nodes: if is_copied { size::of_tree(model, child) } else { 0 }, depth: 0 },
            false => growth(model, child, is_copied, known),
        };
        total = Growth { nodes: total.nodes.saturating_add(inner.nodes), depth: total.depth.max(inner.depth + 1) };
    }
    total
}

/// What the names in a definition mean for one of its instances.
#[derive(Default)]
struct Frame {
    copies: ItemMap,
    /// What each event, location and component parameter stands for.
    arguments: FxHashMap<Item, ExprId>,
    /// The copy of each algebraic parameter, and its argument.
    values: Vec<(VariableId, ExprId)>,
    /// Those of the instance.
    annotations: Box<[Annotation]>,
    /// The frame that the instance, and so its arguments, was written in.
    caller: usize,
    /// The frame that the definition was written in.
    outer: usize,
}

const ROOT_FRAME: usize = 0;

#[derive(Default)]
struct Expansion {
    frames: Vec<Frame>,
    /// The component that took the place of each instance.
    replacements: FxHashMap<ComponentId, ComponentId>,
    frame_of: FxHashMap<ComponentId, usize>,
    /// For types of expressions that name a member of a definition without saying of which instance.
    any_copy: ItemMap,
}

impl Expansion {
    fn expand_children(&mut self, model: &mut Model, parent: ComponentId, frame: usize) {
        let mut children = std::mem::take(&mut model[parent].children);
        children.retain(|&child| !model[child].is_definition());
        for child in &mut children {
            let mut inner = frame;
            if let ComponentKind::Instance { definition, .. } = model[*child].kind {
                inner = self.frames.len();
                *child = self.instantiate(model, *child, definition, frame);
            }
            self.expand_children(model, *child, inner);
        }
        model[parent].children = children;
    }

    fn instantiate(
        &mut self,
        model: &mut Model,
        instance: ComponentId,
        definition: ComponentId,
        caller: usize,
    ) -> ComponentId {
        let mut frame = Frame { caller, outer: self.frame_with(definition.into(), caller), ..Frame::default() };
        let copy = model.copy_tree_unlinked(definition, model.component_of(instance), &mut frame.copies);
        let copy = ComponentId::try_from(copy).expect("the copy of a component is one");
        let annotations = std::mem::take(&mut model[copy].header.annotations);
        model[copy].header = model[instance].header.clone();
        frame.annotations = std::mem::replace(&mut model[copy].header.annotations, annotations);
        model[copy].parameters = None;

        let mut arguments = Vec::new();
        model[instance].kind.each_expr(&mut |argument| arguments.push(argument));
        for (parameter, argument) in model[definition].parameters.clone().into_iter().flatten().zip(arguments) {
            if let Item::Variable(variable) = frame.copies[&parameter] {
                frame.values.push((variable, argument));
                model[copy].declarations.push(variable.into());
            } else {
                frame.arguments.insert(parameter, argument);
            }
        }
        if !self.any_copy.contains_key(&definition.into()) {
            self.any_copy.extend(&frame.copies);
        }
        self.replacements.insert(instance, copy);
        self.frame_of.insert(copy, self.frames.len());
        self.frames.push(frame);
        copy
    }

    /// The frame that has a copy of `item`, looking outwards from `frame`.
    fn frame_with(&self, item: Item, mut frame: usize) -> usize {
        while frame != ROOT_FRAME && !self.frames[frame].copies.contains_key(&item) {
            frame = self.frames[frame].outer;
        }
        frame
    }

    fn link(&self, model: &mut Model, item: Item, frame: usize) {
        let own_frame = ComponentId::try_from(item).ok().and_then(|id| self.frame_of.get(&id).copied());
        let frame = own_frame.unwrap_or(frame);
        model.map_uses_of(item, &mut |model, used| self.resolve(model, used, frame));
        for member in model.members(item) {
            self.link(model, member, frame);
        }
        own_frame.iter().for_each(|&frame| self.add_what_the_instance_gives(model, item, &self.frames[frame]));
    }

    /// Annotations and the values of algebraic parameters are resolved where the instance stood.
    fn add_what_the_instance_gives(&self, model: &mut Model, component: Item, frame: &Frame) {
        let mut annotations = frame.annotations.clone();
        annotations.map_uses(&mut |used| self.resolve(model, used, frame.caller));
        let header = model.header_mut(component);
        header.annotations = [&header.annotations[..], &annotations].concat().into();
        for &(variable, value) in &frame.values {
            model[variable].kind = VariableKind::Algebraic(Some(self.expr(model, value, frame.caller)));
        }
    }

    fn resolve(&self, model: &mut Model, used: Use, frame: usize) -> Use {
        match used {
            Use::Item(item) => Use::Item(self.item(model, item, frame)),
            Use::Type(ty) => Use::Type(self.ty(model, ty, frame)),
            Use::Expr(expr) => Use::Expr(self.expr(model, expr, frame)),
        }
    }

    fn item(&self, model: &Model, item: Item, frame: usize) -> Item {
        let frame = &self.frames[self.frame_with(item, frame)];
        if let Some(&argument) = frame.arguments.get(&item) {
            return ir::deep(|| self.referent(model, argument, frame.caller)).unwrap_or(item);
        }
        match frame.copies.get(&item).or_else(|| self.any_copy.get(&item)).copied().unwrap_or(item) {
            Item::Component(id) => self.replacements.get(&id).copied().unwrap_or(id).into(),
            copy => copy,
        }
    }

    fn referent(&self, model: &Model, reference: ExprId, frame: usize) -> Option<Item> {
        match model[reference].kind {
            ExprKind::Ref(item) => Some(self.item(model, item, frame)),
            ExprKind::Via(step, inner) => self.referent(model, inner, self.frame_via(model, step, frame)),
            _ => None,
        }
    }

    /// The frame of the instance that `step`, an instance or a component parameter, stands for.
    fn frame_via(&self, model: &Model, step: ComponentId, frame: usize) -> usize {
        let instance = ComponentId::try_from(self.item(model, step.into(), frame)).ok();
        instance.and_then(|instance| self.frame_of.get(&instance).copied()).unwrap_or(frame)
    }

    fn ty(&self, model: &mut Model, ty: TypeId, frame: usize) -> TypeId {
        match model[ty] {
            Type::Bool | Type::Int(_) | Type::Real | Type::String => ty,
            Type::Via(step, inner) => self.ty(model, inner, self.frame_via(model, step, frame)),
            _ => {
                let mut copy = model[ty].clone();
                copy.map_uses(&mut |used| self.resolve(model, used, frame));
                model.intern_type(copy)
            }
        }
    }

    fn expr(&self, model: &mut Model, expr: ExprId, frame: usize) -> ExprId {
        let span = model[expr].span;
        if let (Type::Component(_), Some(component)) = (model.type_of(expr), self.referent(model, expr, frame)) {
            return model.reference(component, span);
        }
        let ExprKind::Via(step, inner) = model[expr].kind else {
            return model.map_expr(expr, &mut |model, used| self.resolve(model, used, frame));
        };
        let direct = self.expr(model, inner, self.frame_via(model, step, frame));
        model.expr(model[direct].kind.clone(), model[direct].ty, span)
    }
}
