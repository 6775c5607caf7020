//! What is kept while the classes of one software instance are built. The files beside this one add its parts.

use ir::{ComponentId, Edge, Model};
use layout::Rect;
use step::TransitionId;

use super::levels::{INHERITED, Levels};
use super::links::Links;
use super::mail_plan::Mail;
use super::names::{Names, OWN_NAMES};
use crate::stategraph2::context::{Context, TOP_NAMES};
use crate::stategraph2::graph::Graph;
use crate::stategraph2::pins::Pins;
use crate::translate::{Scope, Starts};
use crate::tree::{Class, Element, Equation, Expr, Type};

pub struct Chart<'c, 'a> {
    pub context: &'c mut Context<'a>,
    pub model: &'a Model,
    pub instance: ComponentId,
    pub graph: &'c Graph,
    /// Of the flat names.
    pub scope: Scope,
    pub names: Names,
    pub starts: Starts,
    pub pins: Pins,
    pub levels: Levels,
    pub links: Links,
    pub mail: Mail,
    /// The symbol of each transition.
    pub symbols: Vec<Rect>,
    /// The times at which something may become possible or due.
    pub instants: Vec<Expr>,
}

impl<'c, 'a> Chart<'c, 'a> {
    pub fn new(context: &'c mut Context<'a>, instance: ComponentId, graph: &'c Graph) -> Chart<'c, 'a> {
        let model = context.model;
        let inherited = if context.variant.nested { INHERITED } else { &[] };
        let mut scope = Scope::default().with(TOP_NAMES).with(OWN_NAMES).with(inherited);
        let mut names = Names::new(model, instance, graph, &mut scope);
        let pins = Pins::new(context, instance, &mut scope, |scope, pin| {
            scope.claim(&format!("{}_port", model.name(pin.port)))
        });
        let mail = Mail::plan(context, instance, graph, &mut names, &mut scope);
        let starts = Starts::new(model, &names.all_variables, &names.variables, &mut scope);
        let mut levels = Levels::new(context, instance, graph, &names, &mut scope);
        levels.top().class.declare(Type::named("Runtime.Scheduler").declare("scheduler").outer());
        let (links, instants) = Default::default();
        let symbols = vec![Rect::default(); graph.step.transitions().len()];
        Chart { context, model, instance, graph, scope, names, starts, pins, levels, links, mail, symbols, instants }
    }

    /// The model of the component itself.
    pub fn class(&mut self) -> &mut Class {
        &mut self.levels.top().class
    }

    pub fn edge(&self, id: TransitionId) -> &'a Edge {
        self.graph.step.edge(self.model, id)
    }

    /// The level that shows a transition.
    pub fn level_of(&self, id: TransitionId) -> usize {
        self.levels.of_branch[self.graph.places[self.graph[id].from].branch]
    }

    /// Puts `title` above what `write` adds to the declarations and to the equations of each level.
    pub fn section<T>(&mut self, title: &str, write: impl FnOnce(&mut Self) -> T) -> T {
        for level in &mut self.levels.all {
            level.sheet.class.public.push(Element::Comment(title.to_owned()));
            level.sheet.class.equations.push(Equation::Comment(title.to_owned()));
        }
        let result = write(self);
        for level in &mut self.levels.all {
            level.sheet.class.public.pop_if(|last| matches!(last, Element::Comment(_)));
            level.sheet.class.equations.pop_if(|last| matches!(last, Equation::Comment(_)));
        }
        result
    }
}
