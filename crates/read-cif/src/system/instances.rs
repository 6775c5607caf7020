//! A view of a model with its definitions instantiated, without copying them.

use ir::*;
use la_arena::Idx;
use rustc_hash::FxHashMap;
use source::Diagnostic;

use crate::limits::INSTANTIATED_SIZE;

pub type FrameId = Idx<Frame>;

/// One of the copies of an item that instantiation would make.
pub type Placed<T> = (FrameId, T);

/// The root, or one instance of a definition.
pub struct Frame {
    body: ComponentId,
    /// The instance, and the frame in which the definition is declared. `None` for the root.
    origin: Option<(Placed<ComponentId>, FrameId)>,
}

pub struct System<'m> {
    pub model: &'m Model,
    /// Each component, owners first. An instance is followed by its definition, in a frame of its own.
    pub components: Vec<Placed<ComponentId>>,
    frames: Arena<Frame>,
    frame_of_instance: FxHashMap<Placed<ComponentId>, FrameId>,
    parameter_positions: FxHashMap<Item, usize>,
}

impl<'m> System<'m> {
    /// Reports why, if the instances cannot be listed.
    pub fn of(model: &'m Model, found: &mut Vec<Diagnostic>) -> Option<System<'m>> {
        let size = super::nesting::added_size(model).map_err(|errors| found.extend(errors)).ok()?;
        if size > INSTANTIATED_SIZE {
            let message =
                format!("the instances have more than {INSTANTIATED_SIZE} parts, too many to check one by one");
            let hint = "cycles, alphabets, SVG ids and built-in annotations are not checked";
            let last = model.components.values().rfind(|it| matches!(it.kind, ComponentKind::Instance { .. }))?;
            found.push(Diagnostic::warning(last.header.span, message).with_hint(hint));
            return None;
        }
        let parameters = model.components.values().flat_map(|component| component.parameters.iter().flatten().zip(0..));
        let parameter_positions = parameters.map(|(&parameter, position)| (parameter, position)).collect();
        let (components, frames, frame_of_instance) = Default::default();
        let mut system = System { model, components, frames, frame_of_instance, parameter_positions };
        system.list_components();
        Some(system)
    }

    fn list_components(&mut self) {
        let model = self.model;
        let mut pending = vec![(self.frames.alloc(Frame { body: model.root, origin: None }), model.root)];
        while let Some((frame, id)) = pending.pop() {
            self.components.push((frame, id));
            if let ComponentKind::Instance { definition, .. } = model[id].kind
                && definition != model.root
            {
                let origin = Some(((frame, id), self.home(frame, definition.into())));
                let inside = self.frames.alloc(Frame { body: definition, origin });
                self.frame_of_instance.insert((frame, id), inside);
                pending.push((inside, definition));
            }
            let children = model[id].children.iter().rev().filter(|&&child| !model[child].is_definition());
            pending.extend(children.map(|&child| (frame, child)));
        }
    }

    /// The frame that holds `item`, which is visible from `frame`.
    fn home(&self, mut frame: FrameId, item: Item) -> FrameId {
        if self.frames[frame].origin.is_none() {
            return frame;
        }
        let mut components = self.model.owners(item).filter_map(|owner| ComponentId::try_from(owner).ok());
        let definition = components.find(|&owner| self.model[owner].is_definition());
        while let Frame { body, origin: Some((_, around)) } = self.frames[frame]
            && Some(body) != definition
        {
            frame = around;
        }
        frame
    }

    /// What is given for a parameter of the definition of `frame`.
    pub fn argument(&self, (frame, parameter): Placed<Item>) -> Option<Placed<ExprId>> {
        let ((outside, instance), _) = self.frames[frame].origin?;
        let ComponentKind::Instance { arguments, .. } = &self.model[instance].kind else { return None };
        Some((outside, *arguments.get(*self.parameter_positions.get(&parameter)?)?))
    }

    /// What a reference or a derivative names. An event, location or component parameter gives way to its argument.
    pub fn resolve(&self, (frame, expr): Placed<ExprId>) -> Option<Placed<Item>> {
        match self.model[expr].kind {
            ExprKind::Via(step, inner) => deep(|| self.resolve((self.body(self.place(frame, step.into())?)?.0, inner))),
            ExprKind::Ref(item) => self.place(frame, item),
            ExprKind::Derivative(variable) => self.place(frame, variable.into()),
            _ => None,
        }
    }

    fn place(&self, frame: FrameId, item: Item) -> Option<Placed<Item>> {
        let placed = (self.home(frame, item), item);
        if matches!(item, Item::Variable(_)) || !self.parameter_positions.contains_key(&item) {
            return Some(placed);
        }
        deep(|| self.resolve(self.argument(placed)?))
    }

    /// The definition of an instance; any other component itself.
    pub fn body(&self, (frame, item): Placed<Item>) -> Option<Placed<ComponentId>> {
        let id = ComponentId::try_from(item).ok()?;
        match self.model[id].kind {
            ComponentKind::Instance { definition, .. } => {
                Some((*self.frame_of_instance.get(&(frame, id))?, definition))
            }
            _ => Some((frame, id)),
        }
    }

    /// The component around this one. That of a definition is its instance.
    pub fn parent(&self, (frame, id): Placed<ComponentId>) -> Option<Placed<ComponentId>> {
        match &self.frames[frame] {
            Frame { body, origin } if *body == id => origin.map(|(instance, _)| instance),
            _ => Some((frame, self.model.component_of(id))),
        }
    }

    /// The name from the root, through instances.
    pub fn name(&self, (frame, item): Placed<Item>) -> String {
        let around = (frame, self.model.component_of(item));
        let start = if let Item::Component(id) = item { (frame, id) } else { around };
        let components = std::iter::successors(Some(start), |&component| self.parent(component));
        let own = (!matches!(item, Item::Component(_))).then_some(item);
        let named = own
            .into_iter()
            .chain(components.filter(|&(_, id)| !self.model[id].is_definition()).map(|(_, id)| id.into()));
        let mut names: Vec<&str> = named.map(|item| self.model.name(item)).filter(|name| !name.is_empty()).collect();
        names.reverse();
        names.join(".")
    }

    pub fn automata(&self) -> impl Iterator<Item = (Placed<ComponentId>, &'m Automaton)> + '_ {
        self.components.iter().filter_map(|&placed| Some((placed, self.model[placed.1].automaton()?)))
    }

    pub fn edges(&self, automaton: &'m Automaton) -> impl Iterator<Item = &'m Edge> + Clone + use<'m> {
        let model = self.model;
        automaton.locations.iter().flat_map(move |&location| &model[location].edges)
    }
}
