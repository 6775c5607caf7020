//! Arguments of messages that are read away from their trigger.

use ir::*;
use rustc_hash::FxHashSet;

use crate::reader::Reader;
use crate::xml::Node;

fn trigger_of(edge: &Edge) -> Option<Item> {
    edge.transition.trigger.as_ref().map(|trigger| trigger.message.into())
}

impl<'d> Reader<'d, '_> {
    /// An argument of a received message. Away from its trigger, as behind an entry point, a variable keeps it.
    pub fn trigger_argument(&mut self, node: Node<'d>, message: MessageId, parameter: VariableId) -> ExprId {
        if self.scope.trigger == Some(message) {
            return self.model.reference(parameter, node.span());
        }
        let holder = self.scope.port_chart;
        if holder == self.model.root {
            return self.hole(node, Some(self.model[parameter].ty), "no message has been received here");
        }
        let kept = self.behaviour.kept_arguments.get(&(holder, parameter)).map(|&(kept, _)| kept);
        let kept = kept.unwrap_or_else(|| {
            let name = format!("{}_{}", self.model.name(message), self.model.name(parameter));
            let name = self.claim(holder.into(), &name, "argument");
            let kind = VariableKind::Discrete(InitialValue::Default);
            let kept = self.model.add_variable(holder, name, self.model[parameter].ty, kind, node.span());
            self.behaviour.kept_arguments.insert((holder, parameter), (kept, node));
            kept
        });
        self.model.reference(kept, node.span())
    }

    /// Makes each trigger store the arguments that are read elsewhere.
    pub fn store_kept_arguments(&mut self) {
        for ((holder, parameter), (kept, node)) in std::mem::take(&mut self.behaviour.kept_arguments) {
            let (message, span) = (self.model[parameter].header.owner, node.span());
            let store = Stmt::assign(self.model.reference(kept, span), self.model.reference(parameter, span), span);
            let locations = self.model.all_in::<LocationId>(holder);
            if !self.afford(node, locations.len()) {
                return;
            }
            self.warn_about_early_reads(&locations, parameter, kept);
            let mut is_stored = false;
            for location in locations {
                let edges = self.model[location].edges.iter_mut();
                for edge in edges.filter(|edge| trigger_of(edge) == message) {
                    edge.transition.effect.action.insert(0, store.clone());
                    is_stored = true;
                }
            }
            if !is_stored {
                let name = self.model.qualified_name(parameter);
                self.warn(node, format!("no transition here receives `{name}`, so it is read as the default value"));
            }
        }
    }

    /// The action of a transition stores the argument, and nothing in the IR runs earlier in a firing.
    fn warn_about_early_reads(&mut self, locations: &[LocationId], parameter: VariableId, kept: VariableId) {
        let sources = early_reads(&self.model, locations, self.model[parameter].header.owner, kept);
        if sources.is_empty() {
            return;
        }
        let vertices = self.behaviour.items.iter().filter(|(_, item)| sources.contains(item));
        let mut vertices: Vec<Node> = vertices.map(|(&node, _)| node).collect();
        vertices.sort_by_key(|node| node.span());
        let name = self.model.qualified_name(parameter);
        for node in vertices {
            let cause = "an exit action or a synchronised sender runs before the transition from here stores";
            self.warn(node, format!("{cause} `{name}`, so it reads that of the message before"));
        }
    }
}

/// The sources of the transitions that take `message` and in whose firing `kept` is read before their action.
fn early_reads(model: &Model, locations: &[LocationId], message: Option<Item>, kept: VariableId) -> FxHashSet<Item> {
    let mut search = Search { model, wanted: kept.into(), seen: FxHashSet::default() };
    let readers = locations.iter().filter(|&&state| search.finds(&model[state].state.exit));
    let readers: FxHashSet<Item> = readers.map(|&state| state.into()).collect();
    let around: FxHashSet<Item> = readers.iter().flat_map(|&state| model.owners(state)).collect();
    let reads_on_leaving = |source: LocationId| match model[source].state.kind {
        StateKind::ExitPoint => model[source].header.owner.is_some_and(|state| readers.contains(&state)),
        _ => readers.contains(&source.into()) || around.contains(&source.into()),
    };
    let edges = || locations.iter().flat_map(|&source| model[source].edges.iter().map(move |edge| (source, edge)));
    let mut partners = FxHashSet::default();
    for (source, Edge { transition, .. }) in edges() {
        let Some(Synchronisation { channel, sends, .. }) = transition.synchronisation else { continue };
        if reads_on_leaving(source) || sends && (search.finds(&transition.effect) || search.finds(&transition.raise)) {
            partners.insert((channel, !sends));
        }
    }
    let has_partner = |edge: &Edge| {
        edge.transition.synchronisation.as_ref().is_some_and(|it| partners.contains(&(it.channel, it.sends)))
    };
    let taking = edges().filter(|(_, edge)| trigger_of(edge) == message);
    taking.filter(|&(source, edge)| reads_on_leaving(source) || has_partner(edge)).map(|it| it.0.into()).collect()
}

/// Looks for a variable in code, and in the operations that it calls.
struct Search<'m> {
    model: &'m Model,
    wanted: Item,
    /// Between searches: the operations and local variables that do not lead to it.
    seen: FxHashSet<Item>,
}

impl Search<'_> {
    fn finds(&mut self, code: &dyn Uses) -> bool {
        let (model, mut pending) = (self.model, Vec::new());
        code.each_use(&mut |used| pending.push(used));
        while let Some(used) = pending.pop() {
            let inner: &dyn Uses = match used {
                Use::Item(item) if item == self.wanted => {
                    self.seen.clear();
                    return true;
                }
                Use::Item(item) if self.holds_code(item) && self.seen.insert(item) => model.uses(item),
                Use::Expr(expr) => &model[expr].kind,
                _ => continue,
            };
            inner.each_use(&mut |used| pending.push(used));
        }
        false
    }

    fn holds_code(&self, item: Item) -> bool {
        match item {
            Item::Variable(variable) => matches!(self.model[variable].kind, VariableKind::Local(_)),
            _ => matches!(item, Item::Function(_)),
        }
    }
}
