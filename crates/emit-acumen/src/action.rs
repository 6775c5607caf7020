//! Declarations and actions. An automaton is one `match` on the name of its active location.

use ir::*;
use source::Span;

use crate::Printer;
use crate::names::parameter;

/// A rule, or the part of an automaton that is printed as one.
pub struct Action<'a> {
    kind: Kind<'a>,
    /// Of the statement whose comments it takes.
    span: Span,
}

enum Kind<'a> {
    Equation(VariableId, ExprId),
    Assign(VariableId, ExprId),
    Set(Symbol, ExprId),
    Claim(ExprId),
    StartIn(LocationId),
    GoTo(LocationId),
    If(Vec<(&'a [ExprId], Vec<Action<'a>>)>, Vec<Action<'a>>),
    Match(ExprId, &'a [(ExprId, Vec<Rule>)]),
    Modes(&'a [LocationId]),
    Foreign,
}

impl<'a> Action<'a> {
    pub fn of_rule(rule: &'a Rule) -> Action<'a> {
        let kind = match &rule.kind {
            RuleKind::Equation { variable, value } => Kind::Equation(*variable, *value),
            RuleKind::Assign { variable, value } => Kind::Assign(*variable, *value),
            RuleKind::Set { parameter, value } => Kind::Set(*parameter, *value),
            RuleKind::Claim(predicate) => Kind::Claim(*predicate),
            RuleKind::If { branches, otherwise } => {
                let branches = branches.iter().map(|branch| (&branch.guards[..], Action::of_rules(&branch.then)));
                Kind::If(branches.collect(), Action::of_rules(otherwise))
            }
            RuleKind::Switch { subject, cases } => Kind::Match(*subject, cases),
        };
        Action { kind, span: rule.span }
    }

    fn of_rules(rules: &'a [Rule]) -> Vec<Action<'a>> {
        deep(|| rules.iter().map(Action::of_rule).collect())
    }

    fn of_declaration(model: &Model, variable: VariableId) -> Action<'a> {
        let kind = match &model[variable].kind {
            VariableKind::Constant(value) => Kind::Equation(variable, *value),
            VariableKind::Discrete(InitialValue::OneOf(values)) => Kind::Equation(variable, values[0]),
            _ => Kind::Foreign,
        };
        Action { kind, span: model[variable].header.extent }
    }

    fn of_equation(equation: &Equation) -> Action<'a> {
        let kind = if equation.derivative { Kind::Foreign } else { Kind::Equation(equation.variable, equation.value) };
        Action { kind, span: equation.span }
    }

    fn of_update(model: &Model, update: &Stmt) -> Action<'a> {
        let kind = match update.kind {
            StmtKind::Assign { target, value } => match model.referent(target) {
                Some(Item::Variable(variable)) => Kind::Assign(variable, value),
                _ => Kind::Foreign,
            },
            _ => Kind::Foreign,
        };
        Action { kind, span: update.span }
    }

    /// The edges form one chain, so that a step takes the first that is enabled.
    fn of_location(model: &'a Model, location: &'a Location) -> Vec<Action<'a>> {
        let claim = |it: &Invariant| Action { kind: Kind::Claim(it.predicate), span: it.span };
        let mut actions: Vec<Action> = location.invariants.iter().map(claim).collect();
        let branch = |edge: &'a Edge| {
            let updates = edge.updates.iter().map(|update| Action::of_update(model, update));
            let jump = edge.target.map(|target| Action { kind: Kind::GoTo(target), span: edge.span });
            (&edge.guards[..], updates.chain(jump).collect())
        };
        let mut branches: Vec<_> = location.edges.iter().map(branch).collect();
        let otherwise = branches.pop_if(|(guards, _)| guards.is_empty()).map_or(Vec::new(), |(_, body)| body);
        match branches.is_empty() {
            true => actions.extend(otherwise),
            false => actions.push(Action { kind: Kind::If(branches, otherwise), span: Span::NONE }),
        }
        actions.extend(location.equations.iter().map(Action::of_equation));
        actions
    }
}

impl<'a> Printer<'a> {
    pub(crate) fn main(&mut self) {
        let model = self.model;
        let [main] = model.automata()[..] else { return self.refuse(model[model.root].header.span) };
        let mut declarations: Vec<Action> =
            model[main].variables().map(|it| Action::of_declaration(model, it)).collect();
        let mut body: Vec<Action> = model[main].equations.iter().map(Action::of_equation).collect();
        let locations = model[main].locations();
        match locations.iter().find(|&&location| !model[location].initials.is_empty()) {
            Some(&initial) if model[initial].rules.is_none() => {
                declarations.push(Action { kind: Kind::StartIn(initial), span: Span::NONE });
                body.push(Action { kind: Kind::Modes(locations), span: Span::NONE });
            }
            Some(&initial) => body.extend(model[initial].rules.iter().flatten().map(Action::of_rule)),
            None => self.refuse(model[main].header.span),
        }
        let setting = |it: &Setting| Action { kind: Kind::Set(it.parameter, it.value), span: it.span };
        body.extend(model.acumen.settings.iter().map(setting));

        self.text.extend(self.comments.before_model.iter().flat_map(|comment| [comment, "\n"]));
        self.write("model Main(simulator) =");
        for (keyword, actions) in [("initially", declarations), ("always", body)] {
            self.line(keyword);
            self.indented(&actions);
        }
        std::mem::take(&mut self.comments.after_model).into_iter().for_each(|comment| self.line(comment));
        self.line("");
    }

    fn indented(&mut self, actions: &[Action]) {
        self.depth += 1;
        deep(|| self.actions(actions));
        self.depth -= 1;
    }

    pub(crate) fn actions(&mut self, actions: &[Action]) {
        let mut previous = None;
        for action in actions {
            self.write(if previous.is_some() { "," } else { "" });
            // What was made from one statement shares its comments.
            let span = if previous.replace(action.span) == Some(action.span) { Span::NONE } else { action.span };
            self.comments.above.get(&span).cloned().into_iter().flatten().for_each(|comment| self.line(comment));
            self.line("");
            self.action(action);
            self.trailing.extend(self.comments.behind.get(&span).into_iter().flatten());
        }
    }

    fn action(&mut self, action: &Action) {
        let (model, names) = (self.model, &self.names);
        let (start, value) = match &action.kind {
            Kind::Equation(variable, value) => (format!("{} = ", names.of(model, *variable)), Some(*value)),
            Kind::Assign(variable, value) => (format!("{}+ = ", names.of(model, *variable)), Some(*value)),
            Kind::Set(name, value) => (format!("{}+ = ", parameter(&model[*name])), Some(*value)),
            Kind::Claim(predicate) => ("claim ".to_owned(), Some(*predicate)),
            Kind::StartIn(location) => (format!("{} = \"{}\"", names.mode, model.name(*location)), None),
            Kind::GoTo(location) => (format!("{}+ = \"{}\"", names.mode, model.name(*location)), None),
            Kind::If(branches, otherwise) => return self.conditional(branches, otherwise),
            Kind::Match(subject, cases) => return self.switch(*subject, cases),
            Kind::Modes(locations) => return self.modes(locations),
            Kind::Foreign => return self.refuse(action.span),
        };
        self.write(&start);
        value.into_iter().for_each(|value| self.expr(value));
    }

    fn conditional(&mut self, branches: &[(&[ExprId], Vec<Action>)], otherwise: &[Action]) {
        for (index, (guards, body)) in branches.iter().enumerate() {
            if index == 0 {
                self.write("if ")
            } else {
                self.line("elseif ")
            }
            self.conjunction(guards);
            self.write(" then");
            self.indented(body);
        }
        if otherwise.is_empty() {
            return self.line("noelse");
        }
        self.line("else (");
        self.indented(otherwise);
        self.line(")");
    }

    fn switch(&mut self, subject: ExprId, cases: &[(ExprId, Vec<Rule>)]) {
        self.write("match ");
        self.expr(subject);
        self.write(" with [");
        for (index, (key, body)) in cases.iter().enumerate() {
            self.clause(index, |printer| printer.expr(*key), &Action::of_rules(body));
        }
        self.line("]");
    }

    /// A location that can be neither left nor stayed in has no clause, which stops a run in Acumen too.
    fn modes(&mut self, locations: &[LocationId]) {
        let model = self.model;
        self.write(&format!("match {} with [", self.names.mode));
        let (stops, others): (Vec<LocationId>, Vec<LocationId>) =
            locations.iter().partition(|&&location| model[location].urgent && model[location].edges.is_empty());
        for (index, location) in others.into_iter().enumerate() {
            let key = |printer: &mut Self| printer.write(&format!("\"{}\"", model.name(location)));
            self.clause(index, key, &Action::of_location(model, &model[location]));
        }
        for location in stops {
            self.line(&format!("// \"{}\" has no clause: the run stops there.", model.name(location)));
        }
        self.line("]");
    }

    fn clause(&mut self, index: usize, key: impl FnOnce(&mut Self), body: &[Action]) {
        self.line(if index == 0 { "  " } else { "| " });
        key(self);
        self.write(" ->");
        self.depth += 1;
        self.indented(body);
        self.depth -= 1;
    }
}
