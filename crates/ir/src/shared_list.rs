use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use crate::{Use, Uses};

/// A `Vec` that the copies of a model share until one of them changes it. An empty one takes a single word.
#[derive(Clone, Debug)]
pub struct SharedList<T>(Option<Arc<Vec<T>>>);

impl<T: 'static> SharedList<T> {
    const EMPTY: &'static Vec<T> = &Vec::new();
}

impl<T> Default for SharedList<T> {
    fn default() -> SharedList<T> {
        SharedList(None)
    }
}

impl<T> From<Vec<T>> for SharedList<T> {
    fn from(list: Vec<T>) -> SharedList<T> {
        SharedList((!list.is_empty()).then(|| Arc::new(list)))
    }
}

impl<T> FromIterator<T> for SharedList<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> SharedList<T> {
        Vec::from_iter(items).into()
    }
}

/// Adding nothing leaves an empty list without memory.
impl<T: Clone + 'static> Extend<T> for SharedList<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        items.into_iter().for_each(|item| self.push(item));
    }
}

impl<T: 'static> Deref for SharedList<T> {
    type Target = Vec<T>;

    fn deref(&self) -> &Vec<T> {
        self.0.as_deref().unwrap_or(Self::EMPTY)
    }
}

impl<T: Clone + 'static> DerefMut for SharedList<T> {
    fn deref_mut(&mut self) -> &mut Vec<T> {
        Arc::make_mut(self.0.get_or_insert_default())
    }
}

impl<T: Clone> IntoIterator for SharedList<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.map(Arc::unwrap_or_clone).unwrap_or_default().into_iter()
    }
}

impl<'a, T: 'static> IntoIterator for &'a SharedList<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<'a, T: Clone + 'static> IntoIterator for &'a mut SharedList<T> {
    type Item = &'a mut T;
    type IntoIter = std::slice::IterMut<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter_mut()
    }
}

impl<T: PartialEq + 'static> PartialEq for SharedList<T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(&**self, &**other) || **self == **other
    }
}

impl<T: Uses + Clone + 'static> Uses for SharedList<T> {
    fn each_use(&self, visit: &mut dyn FnMut(Use)) {
        (**self).each_use(visit);
    }

    fn map_uses(&mut self, map: &mut dyn FnMut(Use) -> Use) {
        self.0.iter_mut().for_each(|list| Arc::make_mut(list).map_uses(map));
    }
}
