//! The model that all readers, passes and emitters share; `specs/ir.md` states its rules.
//! Internal to hybridge: use the `hybridge` crate.

mod absorb;
mod analysis;
mod automaton;
mod build;
mod certain;
mod component;
mod construct;
mod conventions;
mod copy;
mod dead_stores;
mod declaration;
mod eval;
mod expr;
mod expr_store;
mod extra;
mod fork;
mod io;
mod item;
mod model;
mod names;
mod parallel;
mod port;
mod renumber;
mod rounds;
mod rule;
mod search;
mod shareable;
mod shared_list;
mod statechart;
mod stmt;
mod types;
mod typing;
mod uses;
mod validate;
mod value;
mod walk;

pub use analysis::*;
pub use automaton::*;
pub use certain::*;
pub use component::*;
pub use construct::*;
pub use conventions::*;
pub use copy::*;
pub use dead_stores::*;
pub use declaration::*;
pub use eval::*;
pub use expr::*;
pub use extra::*;
pub use io::*;
pub use item::*;
pub use la_arena::{Arena, ArenaMap};
pub use model::*;
pub use names::*;
pub use parallel::*;
pub use port::*;
pub use renumber::*;
pub use rounds::*;
pub use rule::*;
pub use search::{first_bounded_loop, first_jump};
pub use shareable::*;
pub use shared_list::*;
pub use statechart::*;
pub use stmt::*;
pub use types::*;
pub use typing::*;
pub use uses::*;
pub use validate::*;
pub use value::*;

/// Runs one level of a recursion over expressions, growing the stack when it runs low.
///
/// A chain of 100,000 operands is a tree of that depth, so every such recursion goes through here.
#[inline]
pub fn deep<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(256 * 1024, 4 * 1024 * 1024, level)
}
