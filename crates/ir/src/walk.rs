//! Walking and rewriting the items and expressions of a model.

use rustc_hash::FxHashMap;

use crate::*;

impl Model {
    /// The items that `item` owns directly.
    pub fn members(&self, item: impl Into<Item>) -> Vec<Item> {
        let mut members = Vec::new();
        self.push_members::<Item>(item.into(), &mut members);
        members
    }

    /// May leave out those that cannot lead to a `Wanted`.
    fn push_members<Wanted: ItemKind>(&self, item: Item, members: &mut Vec<Item>) {
        fn add<'a, Id: Copy + Into<Item> + 'a>(members: &mut Vec<Item>, ids: impl IntoIterator<Item = &'a Id>) {
            members.extend(ids.into_iter().map(|&id| id.into()));
        }
        match item {
            Item::Component(id) => {
                let component = &self[id];
                add(members, component.parameters.as_deref().unwrap_or_default());
                if Wanted::IS_DECLARED {
                    add(members, &component.declarations);
                }
                add(members, &component.ports);
                add(members, &component.children);
                add(members, component.locations());
            }
            Item::Location(_) if !self.has_statecharts => {}
            Item::Location(id) => {
                let state = &self[id].state;
                add(members, &state.channels);
                add(members, &state.points);
                add(members, state.regions.iter().map(|region| &region.automaton));
            }
            Item::Function(id) => {
                add(members, &self[id].parameters);
                add(members, &self[id].locals);
            }
            Item::Type(id) => {
                if let TypeDeclKind::Enum(literals) = &self[id].kind {
                    add(members, literals);
                }
            }
            Item::Port(id) => add(members, &self[id].sub_ports),
            Item::Message(id) => add(members, &self[id].parameters),
            Item::Variable(_) | Item::Event(_) | Item::Literal(_) => {}
        }
    }

    /// `item` and everything below it, owners before their members.
    pub fn items_in(&self, item: impl Into<Item>) -> Vec<Item> {
        self.all_in(item)
    }

    /// The items of one kind in and below `item`, such as `all_in::<LocationId>(automaton)`.
    pub fn all_in<Id: ItemKind>(&self, item: impl Into<Item>) -> Vec<Id> {
        let (mut found, mut pending) = (Vec::new(), Vec::from_iter(Id::was_ever_in(self).then_some(item.into())));
        while let Some(next) = pending.pop() {
            found.extend(Id::try_from(next).ok());
            if !matches!(next, Item::Variable(_) | Item::Event(_)) {
                let first_member = pending.len();
                self.push_members::<Id>(next, &mut pending);
                pending[first_member..].reverse();
            }
        }
        found
    }

    /// The items of one kind in the whole model, definitions and regions included.
    pub fn all<Id: ItemKind>(&self) -> Vec<Id> {
        self.all_in(self.root)
    }

    /// Every automaton, definitions and regions included.
    pub fn automata(&self) -> Vec<ComponentId> {
        self.all::<ComponentId>().into_iter().filter(|&id| self[id].automaton().is_some()).collect()
    }

    /// The owner of `item`, then its owner, up to the root.
    pub fn owners(&self, item: impl Into<Item>) -> impl Iterator<Item = Item> + '_ {
        std::iter::successors(self.header(item).owner, |&owner| self.header(owner).owner)
    }

    /// The nearest component around `item`; the root for the root.
    pub fn component_of(&self, item: impl Into<Item>) -> ComponentId {
        self.owners(item).find_map(|owner| owner.try_into().ok()).unwrap_or(self.root)
    }

    /// The item that a reference names, through any instances and parameters.
    pub fn referent(&self, mut expr: ExprId) -> Option<Item> {
        loop {
            match self[expr].kind {
                ExprKind::Ref(item) => return Some(item),
                ExprKind::Via(_, inner) => expr = inner,
                _ => return None,
            }
        }
    }

    /// Those of a component or a location; other items have none.
    pub fn invariants(&self, item: Item) -> &[Invariant] {
        match item {
            Item::Component(id) => &self[id].invariants,
            Item::Location(id) => &self[id].invariants,
            _ => &[],
        }
    }

    pub fn invariants_mut(&mut self, item: Item) -> Option<&mut Vec<Invariant>> {
        match item {
            Item::Component(id) => Some(&mut self[id].invariants),
            Item::Location(id) => Some(&mut self[id].invariants),
            _ => None,
        }
    }

    /// The body of a function, or the entry, exit and do-action of a state and the actions of its transitions.
    /// The stores of triggers and the actions of schemas are not among them.
    pub fn actions(&self, item: impl Into<Item>) -> impl Iterator<Item = &Vec<Stmt>> {
        let (body, location) = match item.into() {
            Item::Function(id) => match &self[id].body {
                FunctionBody::Statements(body) => (Some(body), None),
                _ => (None, None),
            },
            Item::Location(id) => (None, Some(&self[id])),
            _ => (None, None),
        };
        let of_location = location.into_iter().flat_map(|Location { state, edges, .. }| {
            let periodic = state.periodic.iter().map(|periodic| &periodic.action);
            let own = [&state.entry.action, &state.exit.action].into_iter().chain(periodic);
            own.chain(edges.iter().map(|edge| &edge.transition.effect.action))
        });
        body.into_iter().chain(of_location)
    }

    /// The same actions in the same order.
    pub fn actions_mut(&mut self, item: impl Into<Item>) -> Vec<&mut Vec<Stmt>> {
        match item.into() {
            Item::Function(id) => match &mut self[id].body {
                FunctionBody::Statements(body) => vec![body],
                _ => Vec::new(),
            },
            Item::Location(id) => {
                let Location { state, edges, .. } = &mut self[id];
                let State { entry, exit, periodic, .. } = &mut **state;
                let periodic = periodic.iter_mut().map(|periodic| &mut periodic.action);
                let own = [&mut entry.action, &mut exit.action].into_iter().chain(periodic);
                own.chain(edges.iter_mut().map(|edge| &mut edge.transition.effect.action)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The variables from outside that the text of `operation` names, with repeats. Constants of the root do not
    /// count, since every function can see them.
    pub fn outer_variables(&self, operation: FunctionId) -> Vec<VariableId> {
        let mut found = Vec::new();
        for item in self.items_in(operation) {
            self.uses(item).each_expr(&mut |root| {
                found.extend(self.subexprs(root).filter_map(|expr| VariableId::try_from(self.referent(expr)?).ok()));
            });
        }
        found.retain(|&id| match (&self[id].kind, self[id].header.owner) {
            (VariableKind::Constant(_), Some(owner)) if owner == self.root.into() => false,
            (_, owner) => owner != Some(operation.into()),
        });
        found
    }

    /// `expr` and all its sub-expressions, parents first and left to right. Needs no stack.
    pub fn subexprs(&self, expr: ExprId) -> impl Iterator<Item = ExprId> + '_ {
        let (mut first, mut pending) = (Some(expr), Vec::new());
        std::iter::from_fn(move || {
            let next = first.take().or_else(|| pending.pop())?;
            let first_operand = pending.len();
            self[next].kind.each_expr(&mut |operand| pending.push(operand));
            pending[first_operand..].reverse();
            Some(next)
        })
    }

    /// Replaces the direct uses of `item`. Unlike [`Uses::map_uses`], `map` can read and extend the model.
    pub fn map_uses_of(&mut self, item: impl Into<Item>, map: &mut dyn FnMut(&mut Model, Use) -> Use) {
        let item = item.into();
        let mut uses = Vec::new();
        self.uses(item).each_use(&mut |used| uses.push(used));
        let mut changed = false;
        for used in &mut uses {
            let mapped = map(self, *used);
            changed |= std::mem::replace(used, mapped) != mapped;
        }
        // Writing would copy the edges that the item shares with a copy of the model.
        if changed {
            let mut mapped = uses.into_iter();
            self.uses_mut(item).map_uses(&mut |used| mapped.next().unwrap_or(used));
        }
    }

    /// `expr` with its direct uses replaced; the same id if none changed. The type is kept unless `map` changes it.
    pub fn map_expr(&mut self, expr: ExprId, map: &mut dyn FnMut(&mut Model, Use) -> Use) -> ExprId {
        let mut copy = self[expr].clone();
        let mut changed = false;
        copy.map_uses(&mut |used| {
            let mapped = deep(|| map(self, used));
            changed |= mapped != used;
            mapped
        });
        if changed { self.exprs.alloc(copy) } else { expr }
    }

    /// Rewrites bottom-up: `rule` sees each node with its operands rewritten, and returns it or a replacement.
    pub fn rewrite(&mut self, expr: ExprId, rule: &mut dyn FnMut(&mut Model, ExprId) -> ExprId) -> ExprId {
        let rebuilt = self.map_expr(expr, &mut |model, used| model.rewrite_use(used, rule));
        rule(self, rebuilt)
    }

    /// Applies [`Model::rewrite`] to every expression in and below `item`.
    pub fn rewrite_in(&mut self, item: impl Into<Item>, rule: &mut dyn FnMut(&mut Model, ExprId) -> ExprId) {
        for item in self.items_in(item) {
            self.map_uses_of(item, &mut |model, used| model.rewrite_use(used, rule));
        }
    }

    /// Rewrites every type in the model, bottom-up: `rule` sees each once, with the types in it rewritten.
    pub fn rewrite_types(&mut self, rule: &mut dyn FnMut(&mut Model, &mut Type)) {
        let mut done = FxHashMap::default();
        for item in self.items_in(self.root) {
            self.map_uses_of(item, &mut |model, used| model.retype(used, rule, &mut done));
        }
    }

    fn retype(
        &mut self,
        used: Use,
        rule: &mut dyn FnMut(&mut Model, &mut Type),
        done: &mut FxHashMap<TypeId, TypeId>,
    ) -> Use {
        match used {
            Use::Item(_) => used,
            Use::Expr(expr) => Use::Expr(self.map_expr(expr, &mut |model, used| model.retype(used, rule, done))),
            Use::Type(ty) if done.contains_key(&ty) => Use::Type(done[&ty]),
            Use::Type(ty) => {
                let mut copy = self[ty].clone();
                copy.map_uses(&mut |used| self.retype(used, rule, done));
                rule(self, &mut copy);
                let new = self.intern_type(copy);
                done.insert(ty, new);
                Use::Type(new)
            }
        }
    }

    /// Applies [`Model::rewrite`] to `used`, if that is an expression.
    pub fn rewrite_use(&mut self, used: Use, rule: &mut dyn FnMut(&mut Model, ExprId) -> ExprId) -> Use {
        if let Use::Expr(expr) = used { Use::Expr(self.rewrite(expr, rule)) } else { used }
    }
}
