//! Makes names unique among the members of one owner, which files need not be.

use std::collections::hash_map::Entry;

use ir::{Header, Item, Symbol};
use rustc_hash::FxHashMap;

use crate::reader::Reader;
use crate::report::noun;
use crate::xml::Node;

/// By owner, name space (true for messages) and name.
#[derive(Default)]
pub struct Names(FxHashMap<(Item, bool, Symbol), Holder>);

struct Holder {
    noun: &'static str,
    /// The last number that was tried for a namesake.
    number: usize,
}

impl<'d> Reader<'d, '_> {
    /// The header of the item that `node` becomes. Two elements of one kind and name get a warning.
    pub fn header(&mut self, node: Node<'d>, owner: impl Into<Item>) -> Header {
        let (owner, noun) = (owner.into(), noun(node).unwrap_or("element"));
        let wanted = self.model.intern(node.name());
        let is_doubled =
            self.names_of(owner).0.get(&(owner, noun == "message", wanted)).is_some_and(|it| it.noun == noun);
        let header = self.header_named(node, owner, node.name(), noun);
        if is_doubled {
            let name = &self.model[header.name];
            self.warn(node, format!("another {noun} has the same name, so this one is called `{name}`"));
        }
        header
    }

    /// Like [`Reader::header`], with a name that may be changed in silence.
    pub fn header_named(&mut self, node: Node<'d>, owner: impl Into<Item>, wanted: &str, noun: &'static str) -> Header {
        let owner = owner.into();
        let name = self.claim(owner, if wanted.is_empty() { noun } else { wanted }, noun);
        Header { extent: node.extent(), comment: self.comment(node), ..Header::new(name, owner, node.span()) }
    }

    pub fn comment(&mut self, node: Node<'d>) -> Option<Symbol> {
        node.text("comment").map(|text| self.model.intern(&text.replace("\r\n", "\n")))
    }

    /// Takes `wanted`; if another kind of item has it, `wanted_noun`; else `wanted_2` and so on.
    pub fn claim(&mut self, owner: Item, wanted: &str, noun: &'static str) -> Symbol {
        let key = (owner, noun == "message", self.model.intern(wanted));
        let mut name = key.2;
        for attempt in 0.. {
            if let Entry::Vacant(free) = self.names_of(owner).0.entry((key.0, key.1, name)) {
                free.insert(Holder { noun, number: 1 });
                break;
            }
            let holder = self.names_of(owner).0.get_mut(&key).expect("the wanted name is taken");
            let next = if attempt == 0 && holder.noun != noun {
                format!("{wanted}_{}", noun.replace(' ', "_"))
            } else {
                holder.number += 1;
                format!("{wanted}_{}", holder.number)
            };
            name = self.model.intern(&next);
        }
        name
    }

    /// The names within a statechart are forgotten once it is read, which keeps the table small.
    fn names_of(&mut self, owner: Item) -> &mut Names {
        match owner {
            Item::Location(_) => &mut self.behaviour.names,
            Item::Component(id) if self.model[id].automaton().is_some() => &mut self.behaviour.names,
            _ => &mut self.names,
        }
    }
}
