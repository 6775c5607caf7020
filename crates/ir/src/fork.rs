//! Lets a second thread make expressions for a model, with the types and names that they need.

use lasso::Key;

use crate::*;

/// What a model and its fork had in common.
pub struct ForkPoint {
    types: usize,
    names: usize,
}

/// What the types and names that a fork has added are called in the joined model.
pub struct Renumbering {
    point: ForkPoint,
    types: Vec<TypeId>,
    names: Vec<Symbol>,
}

impl Model {
    /// A copy that shares the items. Until they are joined, neither may change an item or be forked again.
    pub fn fork(&mut self) -> (Model, ForkPoint) {
        self.share_items();
        self.exprs.take_turns();
        let mut fork = self.clone();
        fork.exprs.skip_turn();
        (fork, ForkPoint { types: self.types.len(), names: self.names.len() })
    }

    /// Takes over the expressions of `fork`, which keep their ids. Its types and names are added after those of `self`.
    pub fn join(&mut self, fork: Model, point: ForkPoint) -> Renumbering {
        let new = self.renumber(&fork, point, &ItemMap::default());
        self.exprs.join(fork.exprs, |expr| new.expr(expr));
        new
    }

    /// Adds the types and names that `other` has made since `point`. Items in the types become their stand-ins.
    pub(crate) fn renumber(&mut self, other: &Model, point: ForkPoint, items: &ItemMap) -> Renumbering {
        let names = other.names.strings().skip(point.names).map(|name| self.intern(name)).collect();
        let mut new = Renumbering { point, types: Vec::new(), names };
        for mut ty in other.types.iter().skip(new.point.types).cloned() {
            ty.map_uses(&mut |used| match used {
                Use::Type(part) => Use::Type(new.ty(part)),
                _ => self.redirect(used, items),
            });
            if let Type::Tuple(fields) = &mut ty {
                fields.iter_mut().flat_map(|field| &mut field.name).for_each(|name| *name = new.name(*name));
            }
            new.types.push(self.intern_type(ty));
        }
        new
    }
}

impl ForkPoint {
    /// Of two models that were made apart.
    pub(crate) const START: ForkPoint = ForkPoint { types: 0, names: 0 };
}

impl Renumbering {
    pub(crate) fn ty(&self, ty: TypeId) -> TypeId {
        (ty.0 as usize).checked_sub(self.point.types).map_or(ty, |added| self.types[added])
    }

    pub(crate) fn name(&self, name: Symbol) -> Symbol {
        name.into_usize().checked_sub(self.point.names).map_or(name, |added| self.names[added])
    }

    pub(crate) fn expr(&self, expr: &mut Expr) {
        expr.ty = self.ty(expr.ty);
        if let ExprKind::Real { text: Some(text), .. } | ExprKind::String(text) | ExprKind::Hole(text) = &mut expr.kind
        {
            *text = self.name(*text);
        }
    }

    pub fn annotations(&self, annotations: &mut [Annotation]) {
        for Annotation { name, arguments, .. } in annotations {
            let of_arguments = arguments.iter_mut().flat_map(|(name, _)| name);
            of_arguments.chain([name]).for_each(|name| *name = self.name(*name));
        }
    }
}
