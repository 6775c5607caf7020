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
        let names = fork.names.strings().skip(point.names).map(|name| self.intern(name)).collect();
        let mut new = Renumbering { point, types: Vec::new(), names };
        for mut ty in fork.types.into_iter().skip(new.point.types) {
            ty.map_uses(&mut |used| if let Use::Type(part) = used { Use::Type(new.ty(part)) } else { used });
            if let Type::Tuple(fields) = &mut ty {
                fields.iter_mut().flat_map(|field| &mut field.name).for_each(|name| *name = new.name(*name));
            }
            new.types.push(self.intern_type(ty));
        }
        self.exprs.join(fork.exprs, |expr| {
            expr.ty = new.ty(expr.ty);
            if let ExprKind::Real { text: Some(text), .. } | ExprKind::String(text) | ExprKind::Hole(text) =
                &mut expr.kind
            {
                *text = new.name(*text);
            }
        });
        new
    }
}

impl Renumbering {
    fn ty(&self, ty: TypeId) -> TypeId {
        (ty.0 as usize).checked_sub(self.point.types).map_or(ty, |added| self.types[added])
    }

    fn name(&self, name: Symbol) -> Symbol {
        name.into_usize().checked_sub(self.point.names).map_or(name, |added| self.names[added])
    }

    pub fn annotations(&self, annotations: &mut [Annotation]) {
        for Annotation { name, arguments, .. } in annotations {
            let of_arguments = arguments.iter_mut().flat_map(|(name, _)| name);
            of_arguments.chain([name]).for_each(|name| *name = self.name(*name));
        }
    }
}
