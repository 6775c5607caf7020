//! The one description of what each node refers to. Walking, rewriting and copying all build on it.

use crate::{ExprId, Item, Symbol, TypeId};

/// Something that a node points at directly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Use {
    Expr(ExprId),
    Type(TypeId),
    Item(Item),
}

/// Lists or replaces the direct uses of a node, in a fixed order. Members and the owner are no uses.
pub trait Uses {
    fn each_use(&self, visit: &mut dyn FnMut(Use));

    /// `map` must return a use of the kind that it was given.
    fn map_uses(&mut self, map: &mut dyn FnMut(Use) -> Use);

    /// The outermost expressions of a node, or the operands of an expression.
    fn each_expr(&self, visit: &mut dyn FnMut(ExprId)) {
        self.each_use(&mut |used| {
            if let Use::Expr(expr) = used {
                visit(expr);
            }
        });
    }

    fn map_exprs(&mut self, map: &mut dyn FnMut(ExprId) -> ExprId) {
        self.map_uses(&mut |used| if let Use::Expr(expr) = used { Use::Expr(map(expr)) } else { used });
    }
}

/// The fields with uses, and after `;` all others. So a new field does not compile until it is in one of the lists.
macro_rules! uses_in_fields {
    ($node:ty: $($field:ident),* $(; $($other:ident),*)?) => {
        impl $crate::Uses for $node {
            fn each_use(&self, visit: &mut dyn FnMut($crate::Use)) {
                let Self { $($field,)* $($($other: _,)*)? } = self;
                $($field.each_use(visit);)*
            }

            fn map_uses(&mut self, map: &mut dyn FnMut($crate::Use) -> $crate::Use) {
                $(self.$field.map_uses(map);)*
            }
        }
    };
}

macro_rules! uses_in_variants {
    ($node:ty: $($variant:pat => [$($field:ident),*],)*) => {
        impl $crate::Uses for $node {
            fn each_use(&self, visit: &mut dyn FnMut($crate::Use)) {
                match self {
                    $($variant => { $($field.each_use(visit);)* })*
                }
            }

            fn map_uses(&mut self, map: &mut dyn FnMut($crate::Use) -> $crate::Use) {
                match self {
                    $($variant => { $($field.map_uses(map);)* })*
                }
            }
        }
    };
}
pub(crate) use {uses_in_fields, uses_in_variants};

macro_rules! leaf {
    ($id:ty, $variant:ident) => {
        impl Uses for $id {
            fn each_use(&self, visit: &mut dyn FnMut(Use)) {
                visit(Use::$variant(*self));
            }

            fn map_uses(&mut self, map: &mut dyn FnMut(Use) -> Use) {
                let Use::$variant(mapped) = map(Use::$variant(*self)) else {
                    unreachable!("a use maps to one of its own kind");
                };
                *self = mapped;
            }
        }
    };
}

macro_rules! collection {
    ($($collection:ty),*) => {$(
        impl<T: Uses> Uses for $collection {
            fn each_use(&self, visit: &mut dyn FnMut(Use)) {
                self.iter().for_each(|node| node.each_use(visit));
            }

            fn map_uses(&mut self, map: &mut dyn FnMut(Use) -> Use) {
                self.iter_mut().for_each(|node| node.map_uses(map));
            }
        }
    )*};
}

leaf!(ExprId, Expr);
leaf!(TypeId, Type);
leaf!(Item, Item);
collection!([T], [T; 2], Vec<T>, Option<T>);

impl Uses for Symbol {
    fn each_use(&self, _: &mut dyn FnMut(Use)) {}

    fn map_uses(&mut self, _: &mut dyn FnMut(Use) -> Use) {}
}

impl<T: Uses + ?Sized> Uses for Box<T> {
    fn each_use(&self, visit: &mut dyn FnMut(Use)) {
        (**self).each_use(visit);
    }

    fn map_uses(&mut self, map: &mut dyn FnMut(Use) -> Use) {
        (**self).map_uses(map);
    }
}

impl<A: Uses, B: Uses> Uses for (A, B) {
    fn each_use(&self, visit: &mut dyn FnMut(Use)) {
        self.0.each_use(visit);
        self.1.each_use(visit);
    }

    fn map_uses(&mut self, map: &mut dyn FnMut(Use) -> Use) {
        self.0.map_uses(map);
        self.1.map_uses(map);
    }
}
