//! The one place where Modelica becomes text.

mod classes;
mod expressions;
mod page;

pub use classes::{definition_text, package_frame};
