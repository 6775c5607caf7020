//! The pointer between the nodes of an expression.

use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

/// Cheap to copy, and safe to compare, hash and drop at any depth: a sum of 100,000 terms is a tree of that depth.
#[derive(Clone, Debug)]
pub struct Shared<T: Default>(Rc<T>);

impl<T: Default> Shared<T> {
    pub fn new(value: T) -> Shared<T> {
        Shared(Rc::new(value))
    }
}

impl<T: Default> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Default + PartialEq> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0) || ir::deep(|| *self.0 == *other.0)
    }
}

impl<T: Default + Eq> Eq for Shared<T> {}

impl<T: Default + Hash> Hash for Shared<T> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        ir::deep(|| self.0.hash(hasher));
    }
}

impl<T: Default> Drop for Shared<T> {
    fn drop(&mut self) {
        if let Some(last) = Rc::get_mut(&mut self.0) {
            ir::deep(|| drop(std::mem::take(last)));
        }
    }
}
