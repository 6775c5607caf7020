//! Identifiers, and the shortest name that leads from the present scope to an item.

use ir::{ComponentId, ExprId, ExprKind, FreshNames, Item, Model, Symbol};

use crate::printer::Printer;

impl Printer<'_> {
    pub fn identifier(&mut self, name: &str) {
        if matches!(name.as_bytes(), [_, .., b'a'..=b'z']) && is_keyword(name) {
            self.put("$");
        }
        self.put(name);
    }

    pub fn name(&mut self, item: impl Into<Item>) {
        let model = self.model;
        self.identifier(model.name(item));
    }

    /// The path from the nearest scope around both the item and the present scope, or an absolute one if that is hidden.
    pub fn reference(&mut self, item: Item) {
        let model = self.model;
        // The type of a parameter is read from outside the definition. ESCET names it from inside, which comes to the
        // same unless the type is declared in another definition.
        let is_outside = self.is_in_parameter && is_definition(model, definition_or_root(model, home(model, item)));
        let scope = if is_outside { home(model, self.scope) } else { self.scope };
        self.within(scope, |printer| printer.shortest_reference(item));
    }

    fn shortest_reference(&mut self, item: Item) {
        let model = self.model;
        let innermost = if let Item::Location(_) = self.scope { home(model, self.scope) } else { self.scope };
        if home(model, item) == innermost {
            return self.name(item);
        }
        let mut first = item;
        while !self.scopes().any(|scope| scope == home(model, first)) {
            first = home(model, first);
        }
        if self.is_hidden(model.header(first).name, home(model, first)) {
            return self.absolute_reference(item);
        }
        self.path(home(model, first), item);
    }

    /// `.name` starts at the nearest definition, or else at the root; `^name` always starts at the root.
    pub fn absolute_reference(&mut self, item: Item) {
        let model = self.model;
        let start = definition_or_root(model, self.scope);
        if start == definition_or_root(model, home(model, item)) {
            self.put(".");
            self.path(start, item);
        } else {
            self.put("^");
            self.path(model.root.into(), item);
        }
    }

    /// A reference to `item` in a definition, through the instances and parameters of `steps`.
    pub fn reference_via(&mut self, steps: &[ComponentId], item: Item) {
        let mut parts = steps.iter().map(|&step| step.into()).chain([item]);
        self.reference(parts.next().unwrap_or(item));
        for part in parts {
            self.put(".");
            self.path(definition_or_root(self.model, home(self.model, part)), part);
        }
    }

    /// Whether the text `written` means `reference` in the present scope.
    pub fn resolves_to(&mut self, written: &str, reference: ExprId) -> bool {
        let model = self.model;
        let (steps, last) = steps_of(model, reference);
        let (written, item) = match model[last].kind {
            ExprKind::Ref(item) => (Some(written), item),
            ExprKind::Derivative(variable) => (written.strip_suffix('\'').map(str::trim_end), variable.into()),
            _ => return false,
        };
        let Some(written) = written else { return false };
        let mut steps = steps.into_iter();
        let mut next = Some(item);
        let mut first = item;
        for segment in written.trim_start_matches(['.', '^']).rsplit('.') {
            match next.filter(|&part| model.name(part) == segment.trim_start_matches('$')) {
                Some(part) => first = part,
                None => return false,
            }
            let outer = home(model, first);
            next = if is_definition(model, outer) { steps.next_back().map(Item::from) } else { Some(outer) };
        }
        let outer = home(model, first);
        let is_complete = steps.len() == 0 && !(is_definition(model, outer) && next.is_some());
        is_complete
            && match written.bytes().next() {
                Some(b'^') => outer == model.root.into(),
                Some(b'.') => outer == definition_or_root(model, self.scope),
                _ => self.scopes().any(|scope| scope == outer) && !self.is_hidden(model.header(first).name, outer),
            }
    }

    fn path(&mut self, start: Item, item: Item) {
        let outer = home(self.model, item);
        if outer != start && outer != item {
            self.path(start, outer);
            self.put(".");
        }
        self.name(item);
    }

    /// The present scope and those around it.
    fn scopes(&self) -> impl Iterator<Item = Item> + use<'_> {
        std::iter::once(self.scope).chain(self.model.owners(self.scope))
    }

    /// Whether a scope inside `outer` and around the present position declares `name`.
    fn is_hidden(&mut self, name: Symbol, outer: Item) -> bool {
        let model = self.model;
        let scopes = std::iter::once(self.scope).chain(model.owners(self.scope));
        scopes.take_while(|&scope| scope != outer).filter(|scope| !matches!(scope, Item::Location(_))).any(|scope| {
            self.declared.entry(scope).or_insert_with(|| FreshNames::in_scope(model, scope)).is_taken(name)
        })
    }
}

/// The scope in which the name of `item` is declared; the root for the root.
pub fn home(model: &Model, item: Item) -> Item {
    let owner = model.header(item).owner.unwrap_or(item);
    if let Item::Literal(_) = item { home(model, owner) } else { owner }
}

fn definition_or_root(model: &Model, scope: Item) -> Item {
    std::iter::once(scope).chain(model.owners(scope)).find(|&it| is_definition(model, it)).unwrap_or(model.root.into())
}

fn is_definition(model: &Model, scope: Item) -> bool {
    matches!(scope, Item::Component(id) if model[id].is_definition())
}

/// The instances and parameters that a reference leads through, and what it ends in.
pub fn steps_of(model: &Model, mut reference: ExprId) -> (Vec<ComponentId>, ExprId) {
    let mut steps = Vec::new();
    while let ExprKind::Via(step, inner) = model[reference].kind {
        steps.push(step);
        reference = inner;
    }
    (steps, reference)
}

#[rustfmt::skip]
fn is_keyword(name: &str) -> bool {
    matches!(name,
        "alg" | "alphabet" | "and" | "any" | "attr" | "automaton" | "bool" | "break" | "case" | "const" | "cont"
        | "continue" | "controllable" | "def" | "der" | "dict" | "disables" | "disc" | "dist" | "div" | "do" | "edge"
        | "elif" | "else" | "end" | "enum" | "equation" | "event" | "false" | "file" | "final" | "for" | "func" | "goto"
        | "group" | "id" | "if" | "import" | "in" | "initial" | "input" | "int" | "invariant" | "list" | "location"
        | "marked" | "mod" | "monitor" | "namespace" | "needs" | "not" | "now" | "or" | "plant" | "post" | "pre"
        | "print" | "printfile" | "real" | "requirement" | "return" | "sample" | "self" | "set" | "string" | "sub"
        | "supervisor" | "svgcopy" | "svgfile" | "svgin" | "svgmove" | "svgout" | "switch" | "tau" | "text" | "time"
        | "to" | "true" | "tuple" | "type" | "uncontrollable" | "urgent" | "value" | "void" | "when" | "while"
    ) || ir::Builtin::from_spelling(name).is_some()
}
