use std::ops::{Deref, DerefMut};

use crate::{Use, Uses};

/// Fields that most nodes leave at their default, and that take no memory until they are written.
#[derive(Clone, Debug, Default)]
pub struct Extra<T>(Option<Box<T>>);

/// A type whose default value can be borrowed.
pub trait SharedDefault: Default + 'static {
    fn shared_default() -> &'static Self;
}

macro_rules! shared_default {
    ($name:ident) => {
        impl $crate::SharedDefault for $name {
            fn shared_default() -> &'static $name {
                static DEFAULT: std::sync::LazyLock<$name> = std::sync::LazyLock::new($name::default);
                &DEFAULT
            }
        }
    };
}
pub(crate) use shared_default;

impl<T: SharedDefault + PartialEq> Extra<T> {
    pub fn is_default(&self) -> bool {
        self.0.as_deref().is_none_or(|value| value == T::shared_default())
    }
}

impl<T> From<T> for Extra<T> {
    fn from(value: T) -> Extra<T> {
        Extra(Some(Box::new(value)))
    }
}

impl<T: SharedDefault> Deref for Extra<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_deref().unwrap_or_else(|| T::shared_default())
    }
}

impl<T: SharedDefault> DerefMut for Extra<T> {
    fn deref_mut(&mut self) -> &mut T {
        self.0.get_or_insert_default()
    }
}

impl<T: SharedDefault + PartialEq> PartialEq for Extra<T> {
    fn eq(&self, other: &Self) -> bool {
        (self.0.is_none() && other.0.is_none()) || **self == **other
    }
}

impl<T: Uses> Uses for Extra<T> {
    fn each_use(&self, visit: &mut dyn FnMut(Use)) {
        self.0.each_use(visit);
    }

    fn map_uses(&mut self, map: &mut dyn FnMut(Use) -> Use) {
        self.0.map_uses(map);
    }
}
