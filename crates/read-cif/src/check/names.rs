//! Looks names up.

use ir::*;
use source::{Diagnostic, Failed, Span};

use super::{Checked, Checker};
use crate::limits::SUGGESTION_WORK;
use crate::word::Packed;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Named {
    Member(Item),
    /// Of a definition.
    Parameter(Item),
    /// It takes up its name, but nothing can refer to it.
    Invariant(Span),
}

/// What a name leads to, and the instances and component parameters on the way, outermost first.
pub(super) struct Path {
    pub via: Vec<ComponentId>,
    pub item: Item,
}

/// The identifiers in a name, without the `$` that lets a keyword be one.
pub(super) fn parts(name: &str) -> impl Iterator<Item = &str> + Clone {
    name.trim_start_matches(['.', '^']).split('.').map(unescaped)
}

pub(super) fn unescaped(identifier: &str) -> &str {
    identifier.strip_prefix('$').unwrap_or(identifier)
}

impl Checker<'_> {
    /// Of an identifier.
    pub(super) fn symbol(&mut self, identifier: Span) -> Symbol {
        let word = self.word(identifier);
        self.tables.recent_symbols.get(word).unwrap_or_else(|| {
            let symbol = self.model.intern(unescaped(self.text(identifier)));
            self.tables.recent_symbols.remember(word, symbol)
        })
    }

    #[inline(always)]
    pub(super) fn resolve(&mut self, scope: Item, name: Span) -> Checked<Path> {
        let word = self.word(name);
        match self.tables.recent_items.get(word) {
            Some((from, item)) if from == scope => Ok(Path { via: Vec::new(), item }),
            _ => self.resolve_anew(scope, name, word),
        }
    }

    fn resolve_anew(&mut self, scope: Item, name: Span, word: Option<Packed>) -> Checked<Path> {
        let path = match self.recent_member(scope, word) {
            Some(Named::Member(item)) => Path { via: Vec::new(), item },
            _ => self.follow(scope, name)?,
        };
        if path.via.is_empty() {
            self.tables.recent_items.remember(word, (scope, path.item));
        }
        Ok(path)
    }

    fn follow(&mut self, scope: Item, name: Span) -> Checked<Path> {
        let text = self.text(name);
        let mut parts = parts(text);
        let start = match text.as_bytes()[0] {
            b'^' => self.model.root.into(),
            b'.' => self.enclosing_definition(scope).into(),
            _ => self.visible(scope, parts.next().unwrap_or_default(), name)?,
        };
        let mut path = Path { via: Vec::new(), item: start };
        let mut is_start = text.starts_with(['.', '^']);
        for part in parts {
            let inside = if std::mem::take(&mut is_start) { path.item } else { self.step_into(&mut path, name)? };
            path.item = match self.member(inside, part, name)? {
                Named::Parameter(_) if !path.via.is_empty() => {
                    let message = format!("`{part}` is a parameter, which only its own definition can use");
                    return Err(self.error(name, message, "name the argument that is given for it"));
                }
                named => self.item_of(named, name)?,
            };
        }
        Ok(path)
    }

    /// Like [`Checker::member`], for the identifier under `span`.
    pub(super) fn member_at(&mut self, scope: Item, span: Span) -> Checked<Named> {
        self.recent_member(scope, self.word(span))
            .map_or_else(|| self.member(scope, unescaped(self.text(span)), span), Ok)
    }

    #[inline]
    fn recent_member(&self, scope: Item, word: Option<Packed>) -> Option<Named> {
        self.tables.names.get(scope, self.tables.recent_symbols.get(word)?)
    }

    /// What an identifier means in `scope` itself.
    pub(super) fn member(&mut self, scope: Item, identifier: &str, span: Span) -> Checked<Named> {
        let found = self.model.symbol(identifier).and_then(|symbol| self.tables.names.get(scope, symbol));
        found.ok_or_else(|| {
            let message = match self.model.qualified_name(scope) {
                owner if owner.is_empty() => format!("the top level has no `{identifier}`"),
                owner => format!("`{owner}` has no `{identifier}`"),
            };
            self.unknown(Diagnostic::error(span, message), identifier, &[scope])
        })
    }

    /// What an identifier means in `scope` or the nearest scope around it that has it.
    fn visible(&mut self, scope: Item, identifier: &str, span: Span) -> Checked<Item> {
        let found = self.model.symbol(identifier).and_then(|symbol| {
            let in_scope = |scope| self.tables.names.get(scope, symbol);
            in_scope(scope).or_else(|| self.model.owners(scope).find_map(in_scope))
        });
        match found {
            Some(named) => self.item_of(named, span),
            None => {
                let scopes: Vec<Item> = std::iter::once(scope).chain(self.model.owners(scope)).collect();
                Err(self.unknown(Diagnostic::error(span, format!("unknown name `{identifier}`")), identifier, &scopes))
            }
        }
    }

    fn item_of(&mut self, named: Named, name: Span) -> Checked<Item> {
        match named {
            Named::Member(item) | Named::Parameter(item) => Ok(item),
            Named::Invariant(_) => {
                let message = format!("`{}` is an invariant, which nothing can refer to", self.text(name));
                Err(self.error(name, message, "to use its condition elsewhere, make that an `alg bool`"))
            }
        }
    }

    /// The scope in which the next part of a name is looked up.
    fn step_into(&mut self, path: &mut Path, name: Span) -> Checked<Item> {
        let (message, hint) = match path.item {
            Item::Component(id) if self.model[id].is_definition() => {
                ("is a definition, whose contents exist only in its instances", "go through an instance")
            }
            Item::Component(id) => {
                let body = self.body_of(id)?;
                path.via.extend((body != id).then_some(id));
                return Ok(body.into());
            }
            Item::Function(_) => ("is a function, whose variables are its own", "call it"),
            Item::Type(_) => ("is a type, which has no members", "a literal is named without its enumeration"),
            _ => ("has no members", "a field of a tuple is written `tuple[field]`"),
        };
        Err(self.error(name, format!("`{}` {message}", self.model.name(path.item)), hint))
    }

    /// The definition of an instance or a component parameter; any other component itself.
    pub(super) fn body_of(&self, component: ComponentId) -> Checked<ComponentId> {
        match self.model[component].kind {
            ComponentKind::Instance { definition, .. } | ComponentKind::Parameter { definition, .. } => {
                Some(definition).filter(|&definition| definition != self.model.root).ok_or(Failed)
            }
            _ => Ok(component),
        }
    }

    fn enclosing_definition(&self, scope: Item) -> ComponentId {
        let components = std::iter::once(scope).chain(self.model.owners(scope)).filter_map(|it| it.try_into().ok());
        components.into_iter().find(|&id: &ComponentId| self.model[id].is_definition()).unwrap_or(self.model.root)
    }

    fn unknown(&mut self, mut error: Diagnostic, identifier: &str, scopes: &[Item]) -> Failed {
        if self.tree.lacks_import || self.skipped_names.contains(identifier) {
            return Failed;
        }
        if self.tables.suggestion_work < SUGGESTION_WORK {
            self.tables.suggestion_work += self.tables.names.count();
            error.hint = self.suggestion(identifier, scopes);
        }
        self.report(error)
    }

    fn suggestion(&self, identifier: &str, scopes: &[Item]) -> Option<String> {
        let names = &self.tables.names;
        let in_scope = scopes.iter().flat_map(|&scope| names.names_in(scope)).map(|name| &self.model[name]);
        let nearest = source::nearest_name(identifier, in_scope).map(str::to_owned);
        let elsewhere = || {
            let namesakes = names.namesakes(self.model.symbol(identifier)?).filter_map(|named| match named {
                Named::Member(item) => Some(item),
                _ => None,
            });
            let is_closed = |owner| match owner {
                Item::Component(id) => self.model[id].is_definition(),
                other => matches!(other, Item::Function(_)),
            };
            let reachable = namesakes.filter(|&item| !self.model.owners(item).any(is_closed));
            reachable.min().map(|item| self.model.qualified_name(item))
        };
        nearest.or_else(elsewhere).map(|name| format!("did you mean `{name}`?"))
    }

    /// Reports that a name stands for the wrong kind of thing.
    pub(super) fn wrong_kind(&mut self, name: Span, item: Item, wanted: &str) -> Failed {
        let message = format!("`{}` is {}, not {wanted}", self.text(name), self.describe_item(item));
        self.report(Diagnostic::error(name, message).with_related(self.model.header(item).span, "declared here"))
    }

    pub(super) fn describe_item(&self, item: Item) -> &'static str {
        match item {
            Item::Component(id) => match self.model[id].kind {
                _ if self.model[id].is_definition() => "a definition",
                ComponentKind::Group => "a group",
                ComponentKind::Automaton(_) => "an automaton",
                ComponentKind::Instance { .. } => "an instance",
                ComponentKind::Parameter { .. } => "a component parameter",
            },
            Item::Variable(id) => match self.model[id].kind {
                VariableKind::Constant(_) => "a constant",
                VariableKind::Discrete(_) => "a discrete variable",
                VariableKind::Algebraic(_) => "an algebraic variable",
                VariableKind::Continuous { .. } => "a continuous variable",
                VariableKind::Input => "an input variable",
                _ => "a variable of a function",
            },
            Item::Location(_) => "a location",
            Item::Event(_) => "an event",
            Item::Function(_) => "a function",
            Item::Literal(_) => "an enumeration literal",
            Item::Type(_) | Item::Port(_) | Item::Message(_) => "a type",
        }
    }

    /// `reference`, which is to the end of `via`, as seen from the start.
    #[inline]
    pub(super) fn through(&mut self, via: &[ComponentId], reference: ExprId) -> ExprId {
        via.iter().rfold(reference, |inner, &step| {
            let ty = self.type_through(&[step], self.model[inner].ty);
            self.model.expr(ExprKind::Via(step, inner), ty, self.model[inner].span)
        })
    }

    /// `ty`, which is written at the end of `via`, as seen from the start.
    pub(super) fn type_through(&mut self, via: &[ComponentId], ty: TypeId) -> TypeId {
        via.iter().rfold(ty, |ty, &step| self.type_through_step(step, ty))
    }

    /// `ty` without the aliases at its top. Unlike a resolved type, its parts are still named as seen from here.
    pub(super) fn unfolded(&mut self, ty: TypeId) -> TypeId {
        match self.model[ty] {
            Type::Named(id) => match self.model[id].kind {
                TypeDeclKind::Alias(aliased) => self.unfolded(aliased),
                TypeDeclKind::Enum(_) => ty,
            },
            Type::Via(step, inner) => {
                let inner = self.unfolded(inner);
                self.type_through_step(step, inner)
            }
            _ => ty,
        }
    }

    fn type_through_step(&mut self, step: ComponentId, ty: TypeId) -> TypeId {
        let named: Item = match self.model[ty] {
            Type::Named(declaration) => declaration.into(),
            Type::Via(component, _) | Type::Component(component) => component.into(),
            Type::Bool | Type::Int(_) | Type::Real | Type::String => return ty,
            _ => {
                let mut parts = self.model[ty].clone();
                parts.map_uses(&mut |used| match used {
                    Use::Type(part) => Use::Type(self.type_through_step(step, part)),
                    _ => used,
                });
                return self.model.intern_type(parts);
            }
        };
        match (self.body_of(step), &self.model[step].kind) {
            (Ok(body), _) if self.model.owners(named).any(|owner| owner == body.into()) => {
                self.model.intern_type(Type::Via(step, ty))
            }
            (_, ComponentKind::Parameter { via, .. }) => self.type_through(&via.clone(), ty),
            _ => ty,
        }
    }

    /// A reference to an event, and the type of its data as seen from `scope`.
    pub(super) fn event(&mut self, scope: Item, name: Span) -> Checked<EventUse> {
        let path = self.resolve(scope, name)?;
        let Item::Event(id) = path.item else { return Err(self.wrong_kind(name, path.item, "an event")) };
        let reference = self.model.reference(id, name);
        let data = self.model[id].ty.map(|ty| self.type_through(&path.via, ty));
        Ok(EventUse { id, reference: self.through(&path.via, reference), data })
    }
}

#[derive(Clone, Copy)]
pub(super) struct EventUse {
    pub id: EventId,
    pub reference: ExprId,
    pub data: Option<TypeId>,
}
