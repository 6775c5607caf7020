//! Gives the types and names in the nodes of one model the ids that they have in another.
//!
//! A name that is missed here becomes another name without any error, and only in a merged or a large model. So the
//! patterns name each variant and field, and a new one does not compile until it has its place.

#![deny(clippy::wildcard_enum_match_arm)]

use lasso::Key;

use crate::*;

/// What a model and its fork had in common.
pub struct ForkPoint {
    pub(crate) types: usize,
    pub(crate) names: usize,
}

impl ForkPoint {
    /// Of two models that were made apart.
    pub(crate) const START: ForkPoint = ForkPoint { types: 0, names: 0 };
}

/// What the types and names that a fork has added are called in the joined model.
pub struct Renumbering {
    point: ForkPoint,
    types: Vec<TypeId>,
    names: Vec<Symbol>,
}

impl Model {
    /// Adds the types and names that `other` has made since `point`. Items in the types become their stand-ins.
    pub(crate) fn renumber(&mut self, other: &Model, point: ForkPoint, items: &ItemMap) -> Renumbering {
        let names = other.names.strings().skip(point.names).map(|name| self.intern(name)).collect();
        let mut new = Renumbering { point, types: Vec::new(), names };
        for mut ty in other.types.iter().skip(new.point.types).cloned() {
            ty.map_uses(&mut |used| match used {
                Use::Type(part) => Use::Type(new.ty(part)),
                Use::Expr(_) | Use::Item(_) => self.redirect(used, items),
            });
            new.names_in_type(&mut ty);
            new.types.push(self.intern_type(ty));
        }
        new
    }
}

impl Renumbering {
    pub(crate) fn ty(&self, ty: TypeId) -> TypeId {
        (ty.0 as usize).checked_sub(self.point.types).map_or(ty, |added| self.types[added])
    }

    /// Takes a name or an optional one.
    fn name<'a>(&self, name: impl Into<Option<&'a mut Symbol>>) {
        if let Some(name) = name.into()
            && let Some(added) = name.into_usize().checked_sub(self.point.names)
        {
            *name = self.names[added];
        }
    }

    fn names_in_type(&self, ty: &mut Type) {
        use Type::*;
        match ty {
            Tuple(fields) => {
                for Field { name, ty: _ } in fields {
                    self.name(name.as_mut());
                }
            }
            Bool | Int(_) | Real | String | Void | Unknown => {}
            List(_, _) | Set(_) | Dict(_, _) | Distribution(_) | Function { parameters: _, result: _ } => {}
            Named(_) | Via(_, _) | Component(_) | SubPort(_) => {}
        }
    }

    /// The type and the names of one node, without its operands.
    pub(crate) fn expr(&self, Expr { kind, ty, span: _ }: &mut Expr) {
        use ExprKind::*;
        *ty = self.ty(*ty);
        match kind {
            Real { value: _, text } => self.name(text.as_mut()),
            String(text) | Hole(text) => self.name(text),
            Bool(_) | Int(_) | Time | SelfAutomaton | Received => {}
            Ref(_) | Derivative(_) | Via(_, _) | SubPort(_) | Reading(_) => {}
            Unary(_, _) | Binary(_, _, _) | Cast(_) | Call(_, _) | Builtin(_, _) => {}
            If { branches: _, otherwise: _ } | Switch { value: _, cases: _ } | Choice { lower: _, upper: _ } => {}
            Project(_, _, _) | Field(_, _) | Slice { base: _, from: _, to: _ } => {}
            List(_) | Set(_) | Dict(_) | Tuple(_) => {}
        }
    }

    /// The names of an item of a CIF model, without those in its members and expressions.
    pub(crate) fn item(&self, model: &mut Model, item: Item) {
        match item {
            Item::Component(id) => self.component(&mut model[id]),
            Item::Location(id) => self.location(&mut model[id]),
            Item::Variable(id) => {
                let Variable { header, ty: _, kind: _ } = &mut model[id];
                self.header(header);
            }
            Item::Event(id) => {
                let Event { header, controllable: _, ty: _, flags: _ } = &mut model[id];
                self.header(header);
            }
            Item::Function(id) => {
                let Function { header, parameters: _, results: _, locals: _, body } = &mut model[id];
                self.header(header);
                match body {
                    FunctionBody::External(reference) => self.name(reference),
                    FunctionBody::Statements(_) | FunctionBody::Missing => {}
                }
            }
            Item::Type(id) => {
                let TypeDecl { header, kind: _ } = &mut model[id];
                self.header(header);
            }
            Item::Literal(id) => {
                let Literal { header } = &mut model[id];
                self.header(header);
            }
            Item::Port(_) | Item::Message(_) => unreachable!("only CIF models are merged"),
        }
    }

    fn header(&self, Header { name, owner: _, span: _, extent: _, annotations, comment }: &mut Header) {
        self.name(name);
        self.name(comment.as_mut());
        self.annotations(annotations);
    }

    fn component(&self, component: &mut Component) {
        let Component {
            header,
            invariants,
            io,
            kind: _,
            role: _,
            parameters: _,
            declarations: _,
            children: _,
            equations: _,
            initials: _,
            marked: _,
            ports: _,
            connectors: _,
        } = component;
        self.header(header);
        self.invariants(invariants);
        for declaration in io {
            self.io(declaration);
        }
    }

    fn io(&self, IoDecl { kind, file, span: _ }: &mut IoDecl) {
        use IoKind::*;
        self.name(file.as_mut());
        match kind {
            SvgOut { id: _, attribute, value: _ } => self.name(attribute.as_mut()),
            SvgFile | SvgCopy { id: _, pre: _, post: _ } | SvgMove { id: _, x: _, y: _ } => {}
            SvgInEvent { id: _, events: _ } | SvgInUpdates { id: _, updates: _ } => {}
            PrintFile | Print { text: _, filters: _, when: _ } => {}
        }
    }

    fn location(&self, location: &mut Location) {
        let Location { header, invariants, edges, initials: _, marked: _, equations: _, urgent: _, state: _, rules: _ } =
            location;
        self.header(header);
        self.invariants(invariants);
        self.edges(edges);
    }

    pub fn invariants(&self, invariants: &mut SharedList<Invariant>) {
        for Invariant { name, annotations, supervisory: _, kind: _, predicate: _, span: _ } in invariants {
            self.name(name.as_mut());
            self.annotations(annotations);
        }
    }

    pub fn edges(&self, edges: &mut SharedList<Edge>) {
        for edge in edges {
            let Edge { annotations, events: _, guards: _, urgent: _, updates: _, target: _, transition: _, span: _ } =
                edge;
            self.annotations(annotations);
        }
    }

    fn annotations(&self, annotations: &mut [Annotation]) {
        for Annotation { name, arguments, span: _ } in annotations {
            self.name(name);
            for (name, _) in arguments {
                self.name(name.as_mut());
            }
        }
    }
}
