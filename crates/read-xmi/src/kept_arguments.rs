//! Arguments of messages that are read away from their trigger.

use ir::*;

use crate::reader::Reader;
use crate::xml::Node;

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
            self.model[message].keepers.push(kept);
            self.behaviour.kept_arguments.insert((holder, parameter), (kept, node));
            kept
        });
        self.model.reference(kept, node.span())
    }

    /// Makes each trigger and each response store the arguments that are read elsewhere.
    pub fn store_kept_arguments(&mut self) {
        for ((holder, parameter), (kept, node)) in std::mem::take(&mut self.behaviour.kept_arguments) {
            let (message, span) = (self.model[parameter].header.owner, node.span());
            let store = Stmt::assign(self.model.reference(kept, span), self.model.reference(parameter, span), span);
            let locations = self.model.all_in::<LocationId>(holder);
            if !self.afford(node, locations.len()) {
                return;
            }
            let mut is_stored = false;
            for location in locations {
                let takers = self.model[location].edges.iter_mut().flat_map(|edge| takers(&mut edge.transition));
                for (_, statements) in takers.filter(|&(taken, _)| Some(taken.into()) == message) {
                    statements.insert(0, store.clone());
                    is_stored = true;
                }
            }
            if !is_stored {
                let name = self.model.qualified_name(parameter);
                self.warn(node, format!("no transition here receives `{name}`, so it is read as the default value"));
            }
        }
    }
}

/// The messages that a transition takes from a buffer, each with the first statements that run then.
fn takers(transition: &mut Transition) -> impl Iterator<Item = (MessageId, &mut Vec<Stmt>)> {
    let response = transition.raise.as_mut().and_then(|raise| match &mut raise.schema.as_mut()?.kind {
        SchemaKind::LoadBalancing { response, on_response, .. } => Some(((*response)?, on_response)),
        _ => None,
    });
    transition.trigger.iter_mut().map(|trigger| (trigger.message, &mut trigger.stores)).chain(response)
}
