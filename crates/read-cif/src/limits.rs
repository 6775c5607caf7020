//! What the reader refuses, so that no later stage runs out of stack, time or memory.

/// Levels of components, of instances within instances, of statements, and of types.
pub const NESTING: u32 = 500;
/// Levels of brackets, prefix operators and the like in an expression. A chain such as `a or b or c` is one level.
pub const EXPRESSION_NESTING: u32 = 200_000;
/// Parts of a type, with each named type written out.
pub const TYPE_SIZE: u32 = 100_000;
/// Imports in the shortest chain from the main file to another.
pub const IMPORT_DEPTH: u32 = 1_000;
/// Items that instances add to a model. Beyond it, the rules that need every instance are not checked.
pub const INSTANTIATED_SIZE: u64 = 10_000_000;
/// Syntax errors that are reported for one file.
pub const SYNTAX_ERRORS: usize = 100;
/// Names that are looked at in all searches for a suggestion together.
pub const SUGGESTION_WORK: usize = 500_000;
