//! Links instances and component parameters to their definitions, and matches arguments to parameters.

use ir::*;
use source::{Diagnostic, Failed, Span};

use super::names::Path;
use super::{Checked, Checker, Context};
use crate::syntax::{self, NodeId, NodeKind};

impl Checker<'_> {
    /// This comes before all other lookups, which may lead through instances and parameters.
    pub(super) fn link_definitions(&mut self) {
        let instances = self.tables.instances.clone();
        let definitions: Vec<_> =
            instances.iter().map(|&(id, instance)| self.instantiated(id, instance.definition)).collect();
        for ((id, _), definition) in instances.into_iter().zip(definitions) {
            let definition = definition.unwrap_or(self.model.root);
            self.model[id].kind = ComponentKind::Instance { definition, arguments: Vec::new() };
        }
        for (id, name) in std::mem::take(&mut self.tables.component_parameters) {
            if let Ok((definition, via)) = self.definition(self.owner(self.owner(id)), name) {
                self.model[id].kind = ComponentKind::Parameter { definition, via };
            }
        }
    }

    /// No instance is linked yet, so a name that leads through one fails without a message.
    fn instantiated(&mut self, instance: ComponentId, name: Span) -> Checked<ComponentId> {
        let errors_before = self.errors.len();
        let found = self.definition(self.owner(instance), name);
        let may_be_lost = self.tree.lacks_import || !self.skipped_names.is_empty();
        if found.is_err() && self.errors.len() == errors_before && !may_be_lost {
            let hint = "a definition within another definition is only instantiated in there";
            self.error(name, "this definition is named through an instance or a parameter", hint);
        }
        found.map(|(definition, _)| definition)
    }

    fn definition(&mut self, scope: Item, name: Span) -> Checked<(ComponentId, Vec<ComponentId>)> {
        match self.resolve(scope, name)? {
            Path { item: Item::Component(id), via } if self.model[id].is_definition() => Ok((id, via)),
            path => Err(self.wrong_kind(name, path.item, "a definition")),
        }
    }

    pub(super) fn define_instance(&mut self, id: ComponentId, instance: &syntax::Instance) {
        let Ok(definition) = self.body_of(id) else { return };
        let parameters = self.model[definition].parameters.clone().unwrap_or_default();
        if parameters.len() != instance.arguments.len() {
            let taker = format!("`{}`", self.model.name(definition));
            self.wrong_count(&taker, parameters.len(), instance.arguments.len(), instance.definition);
            return;
        }
        let context = Context::of(self.owner(id));
        let pairs = parameters.into_iter().zip(&instance.arguments);
        let arguments =
            pairs.map(|(parameter, &node)| self.argument(parameter, node, context).unwrap_or(self.invalid)).collect();
        self.model[id].kind = ComponentKind::Instance { definition, arguments };
    }

    fn argument(&mut self, parameter: Item, node: NodeId, context: Context) -> Checked<ExprId> {
        let span = self.tree.nodes[node].span;
        if let Item::Variable(variable) = parameter {
            let ty = self.variable_type(variable, span);
            return self.stored(node, ty, context);
        }
        if !matches!(self.tree.nodes[node].kind, NodeKind::Name) {
            return Err(self.misfit(parameter, span, format!("the name of {}", self.describe_parameter(parameter)?)));
        }
        if let Item::Event(parameter) = parameter {
            return self.event_argument(parameter, span, context);
        }
        let path = self.resolve(context.scope, span)?;
        let fits = match (parameter, path.item) {
            (Item::Component(parameter), Item::Component(argument)) => {
                self.body_of(parameter)? == self.body_of(argument)? && !self.model[argument].is_definition()
            }
            (_, argument) => matches!((parameter, argument), (Item::Location(_), Item::Location(_))),
        };
        if !fits {
            return Err(self.misfit(parameter, span, self.describe_parameter(parameter)?));
        }
        let reference = self.model.reference(path.item, span);
        Ok(self.through(&path.via, reference))
    }

    fn event_argument(&mut self, id: EventId, name: Span, context: Context) -> Checked<ExprId> {
        let argument = self.event(context.scope, name)?;
        let (parameter, given) = (&self.model[id], &self.model[argument.id]);
        let permitted = |event: &Event| match event.flags {
            _ if event.ty.is_none() => [false, false, true],
            flags if flags == EventFlags::default() => [true; 3],
            flags => [flags.send, flags.receive, flags.synchronise],
        };
        let has_data = |wanted| argument.data.is_some_and(|data| self.model.accepts(wanted, data, Ranges::Equal));
        let wanted = match (parameter.controllable, parameter.ty) {
            (Some(true), _) if given.controllable != Some(true) => "a controllable event".to_owned(),
            (Some(false), _) if given.controllable != Some(false) => "an uncontrollable event".to_owned(),
            (_, Some(ty)) if !has_data(ty) => format!("a channel of type `{}`", self.model.describe_type(ty)),
            _ => {
                let uses =
                    permitted(parameter).into_iter().zip(permitted(given)).zip(["send", "receive", "synchronise"]);
                match uses.into_iter().find(|&((needed, allowed), _)| needed && !allowed) {
                    Some((_, verb)) => format!("an event whose flags let it {verb}"),
                    None => return Ok(argument.reference),
                }
            }
        };
        Err(self.misfit(id.into(), name, wanted))
    }

    fn describe_parameter(&self, parameter: Item) -> Checked<String> {
        Ok(match parameter {
            Item::Component(id) => format!("an instance of `{}`", self.model.qualified_name(self.body_of(id)?)),
            _ => self.describe_item(parameter).to_owned(),
        })
    }

    fn misfit(&mut self, parameter: Item, argument: Span, wanted: String) -> Failed {
        let error = Diagnostic::error(argument, format!("parameter `{}` takes {wanted}", self.model.name(parameter)));
        self.report(error.with_related(self.model.header(parameter).span, "declared here"))
    }
}
