//! Ids of the things that have a name.

use la_arena::{Idx, RawIdx};
use source::Span;

use crate::*;

/// An interned name or string.
pub type Symbol = lasso::Spur;

/// The ids of one kind of item, or [`Item`] for all kinds.
pub trait ItemKind: TryFrom<Item> {
    /// Whether one can be among the declarations of a component, or below them.
    const IS_DECLARED: bool;

    fn was_ever_in(model: &Model) -> bool;
}

impl ItemKind for Item {
    const IS_DECLARED: bool = true;

    fn was_ever_in(_: &Model) -> bool {
        true
    }
}

macro_rules! items {
    ($($variant:ident($id:ident = $node:ident in $arena:ident),)*) => {
        $(pub type $id = Idx<$node>;)*

        /// Anything that is declared and can be referred to.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Item {
            $($variant($id),)*
        }

        $(
            impl From<$id> for Item {
                fn from(id: $id) -> Item {
                    Item::$variant(id)
                }
            }

            impl TryFrom<Item> for $id {
                type Error = ();

                fn try_from(item: Item) -> Result<$id, ()> {
                    if let Item::$variant(id) = item { Ok(id) } else { Err(()) }
                }
            }

            impl ItemKind for $id {
                const IS_DECLARED: bool = !matches!(
                    Item::$variant(Idx::from_raw(RawIdx::from_u32(0))),
                    Item::Component(_) | Item::Location(_) | Item::Port(_)
                );

                fn was_ever_in(model: &Model) -> bool {
                    !model.$arena.is_empty()
                }
            }

            impl std::ops::Index<$id> for Model {
                type Output = $node;

                fn index(&self, id: $id) -> &$node {
                    &self.$arena[id]
                }
            }

            impl std::ops::IndexMut<$id> for Model {
                fn index_mut(&mut self, id: $id) -> &mut $node {
                    &mut self.$arena[id]
                }
            }

            impl Uses for $id {
                fn each_use(&self, visit: &mut dyn FnMut(Use)) {
                    visit(Use::Item((*self).into()));
                }

                fn map_uses(&mut self, map: &mut dyn FnMut(Use) -> Use) {
                    let Use::Item(Item::$variant(id)) = map(Use::Item((*self).into())) else {
                        unreachable!("a use maps to one of its own kind");
                    };
                    *self = id;
                }
            }
        )*

        impl Model {
            #[inline(always)]
            pub fn header(&self, item: impl Into<Item>) -> &Header {
                match item.into() {
                    $(Item::$variant(id) => &self[id].header,)*
                }
            }

            pub fn header_mut(&mut self, item: impl Into<Item>) -> &mut Header {
                match item.into() {
                    $(Item::$variant(id) => &mut self[id].header,)*
                }
            }

            /// What the item itself refers to, without what its members refer to.
            pub fn uses(&self, item: impl Into<Item>) -> &dyn Uses {
                match item.into() {
                    $(Item::$variant(id) => &self[id],)*
                }
            }

            pub fn uses_mut(&mut self, item: impl Into<Item>) -> &mut dyn Uses {
                match item.into() {
                    $(Item::$variant(id) => &mut self[id],)*
                }
            }

            pub(crate) fn share_items(&mut self) {
                $(self.$arena.share();)*
            }

            /// Adds a node for each that `other` has ever had. They still hold the ids of `other`.
            pub(crate) fn shallow_copies(&mut self, other: &Model) -> ItemMap {
                let mut copies = ItemMap::default();
                $(for (id, node) in other.$arena.iter() {
                    copies.insert(id.into(), self.$arena.alloc(node.clone()).into());
                })*
                copies
            }

            /// A second node with the same content; it shares the members of the first.
            pub(crate) fn shallow_copy(&mut self, item: Item) -> Item {
                match item {
                    $(Item::$variant(id) => self.$arena.alloc(self[id].clone()).into(),)*
                }
            }
        }
    };
}

items! {
    Component(ComponentId = Component in components),
    Location(LocationId = Location in locations),
    Variable(VariableId = Variable in variables),
    Event(EventId = Event in events),
    Function(FunctionId = Function in functions),
    Type(TypeDeclId = TypeDecl in type_decls),
    Literal(LiteralId = Literal in literals),
    Port(PortId = Port in ports),
    Message(MessageId = Message in messages),
}

/// What every item has.
#[derive(Clone, Debug, PartialEq)]
pub struct Header {
    /// Empty for the root and for a nameless location.
    pub name: Symbol,
    /// The item that lists this one among its members. Only the root has none.
    pub owner: Option<Item>,
    /// Where messages about the item point: its name, or its start tag in XMI.
    pub span: Span,
    /// The item's own text: `b = 2` in `const int a = 1, b = 2;`, all of a component, location or function.
    pub extent: Span,
    pub annotations: Box<[Annotation]>,
    /// What the modeller wrote about the item, without comment marks.
    pub comment: Option<Symbol>,
}

impl Header {
    pub fn new(name: Symbol, owner: impl Into<Item>, span: Span) -> Header {
        Header { name, owner: Some(owner.into()), span, extent: span, annotations: Box::default(), comment: None }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Annotation {
    pub name: Symbol,
    pub arguments: Vec<(Option<Symbol>, ExprId)>,
    pub span: Span,
}

uses_in_fields!(Header: annotations; name, owner, span, extent, comment);
uses_in_fields!(Annotation: arguments; name, span);
