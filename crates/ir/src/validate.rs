//! The rules of `specs/ir.md`, checked. A violation is a fault of hybridge, never of the model.

use rustc_hash::FxHashSet;

use crate::*;

/// Describes each violation; `absent` lists constructs that must be gone.
pub fn validate(model: &Model, absent: &[Construct]) -> Vec<String> {
    let items = model.items_in(model.root);
    let live: FxHashSet<Item> = items.iter().copied().collect();
    let mut validator =
        Validator { model, live, seen: FxHashSet::default(), at: model.root.into(), faults: Vec::new() };
    if validator.live.len() != items.len() {
        validator.fault("an item is listed twice");
    }
    items.iter().for_each(|&item| validator.item(item));
    validator.at = model.root.into();
    let constructs = Constructs::of(model);
    if constructs != Constructs::without_skipping(model) {
        validator.fault("the search for constructs skips one");
    }
    // Walks for these kinds do not look into declarations.
    if !(finds_all::<ComponentId>(model, &items)
        && finds_all::<LocationId>(model, &items)
        && finds_all::<PortId>(model, &items))
    {
        validator.fault("a walk for one kind of item misses one");
    }
    if constructs.find(model, Construct::SelfReferences).is_some() {
        items.iter().for_each(|&item| validator.self_references(item));
    }
    let left = absent.iter().filter(|&&construct| constructs.find(model, construct).is_some());
    validator.faults.extend(left.map(|construct| format!("{} are left", construct.plural())));
    validator.faults
}

fn finds_all<Id: ItemKind>(model: &Model, items: &[Item]) -> bool {
    model.all::<Id>().len() == items.iter().filter(|&&item| Id::try_from(item).is_ok()).count()
}

fn is_of_statechart(model: &Model, item: Item) -> bool {
    let is_obliged = model.invariants(item).iter().any(|invariant| invariant.kind == InvariantKind::Obligation);
    match item {
        Item::Component(id) => is_obliged || model[id].role != Role::Plain,
        Item::Location(id) => is_obliged || !model[id].state.is_default(),
        Item::Function(id) => model[id].body == FunctionBody::Missing,
        Item::Port(_) | Item::Message(_) => true,
        Item::Variable(_) | Item::Event(_) | Item::Type(_) | Item::Literal(_) => false,
    }
}

struct Validator<'a> {
    model: &'a Model,
    live: FxHashSet<Item>,
    seen: FxHashSet<Use>,
    at: Item,
    faults: Vec<String>,
}

impl Validator<'_> {
    fn fault(&mut self, what: &str) {
        self.faults.push(format!("in `{}`: {what}", self.model.qualified_name(self.at)));
    }

    fn item(&mut self, item: Item) {
        let model = self.model;
        self.at = item;
        for member in model.members(item) {
            if model.header(member).owner != Some(item) {
                self.fault(&format!("member `{}` names another owner", model.name(member)));
            }
            if !self.live.contains(&member) {
                self.fault(&format!("walks pass over member `{}`", model.name(member)));
            }
        }
        self.references(item);
        if !model.has_statecharts && is_of_statechart(model, item) {
            self.fault("only a model with statecharts may have this, and walks pass over it");
        }
        match item {
            Item::Component(id) => {
                let component = &model[id];
                self.predicates(component.initials.iter().chain(&component.marked));
                self.predicates(component.invariants.iter().map(|invariant| &invariant.predicate));
                self.equations(&component.equations);
            }
            Item::Location(id) => self.location(&model[id]),
            Item::Function(id) => {
                if let FunctionBody::Statements(body) = &model[id].body {
                    self.statements(body);
                }
            }
            Item::Variable(id) => {
                let in_function = matches!(model[id].header.owner, Some(Item::Function(_)));
                if !in_function && matches!(model[id].kind, VariableKind::Local(Some(_))) {
                    self.fault("a local of an action has an initial value, which the action must assign");
                }
            }
            _ => {}
        }
    }

    fn references(&mut self, item: Item) {
        let model = self.model;
        let mut pending = Vec::new();
        model.uses(item).each_use(&mut |used| pending.push(used));
        while let Some(used) = pending.pop() {
            match used {
                _ if !self.seen.insert(used) => {}
                Use::Item(target) if !self.live.contains(&target) => {
                    self.fault(&format!("refers to `{}`, which is not in the model", model.qualified_name(target)));
                }
                Use::Item(_) => {}
                Use::Type(TypeId::UNKNOWN) => self.fault("a type is unknown"),
                Use::Type(ty) => model[ty].each_use(&mut |used| pending.push(used)),
                Use::Expr(expr) => model[expr].each_use(&mut |used| pending.push(used)),
            }
        }
    }

    /// Apart from [`Validator::references`], which sees a shared expression in only one of its places.
    fn self_references(&mut self, item: Item) {
        let model = self.model;
        self.at = item;
        let around = item.try_into().unwrap_or_else(|_| model.component_of(item));
        let (mut pending, mut seen) = (Vec::new(), FxHashSet::default());
        model.uses(item).each_expr(&mut |root| pending.push(root));
        while let Some(expr) = pending.pop() {
            match &model[expr].kind {
                _ if !seen.insert(expr) => {}
                ExprKind::SelfAutomaton
                    if model[around].automaton().is_none() || *model.type_of(expr) != Type::Component(around) =>
                {
                    self.fault("`self` stands outside the automaton that it means");
                }
                kind => kind.each_expr(&mut |operand| pending.push(operand)),
            }
        }
    }

    fn location(&mut self, location: &Location) {
        self.predicates(location.initials.iter().chain(&location.marked));
        self.predicates(location.invariants.iter().map(|invariant| &invariant.predicate));
        self.equations(&location.equations);
        self.rules(location.rules.as_deref().unwrap_or_default());
        self.alarms(&location.state.alarms);
        self.statements(&location.state.entry.action);
        self.statements(&location.state.exit.action);
        location.state.periodic.iter().for_each(|periodic| self.statements(&periodic.action));
        let is_point =
            |location: &Location| matches!(location.state.kind, StateKind::EntryPoint | StateKind::ExitPoint);
        for edge in &location.edges {
            self.predicates(&edge.guards);
            self.alarms(&edge.transition.alarms);
            self.statements(&edge.updates);
            edge.transition.trigger.iter().for_each(|trigger| self.statements(&trigger.stores));
            self.statements(&edge.transition.effect.action);
            let events = edge.transition.trigger.iter().chain(&edge.transition.raise);
            events.filter_map(|event| event.schema.as_deref()).for_each(|schema| self.schema(schema));
            let Some(target) = edge.target.map(|target| &self.model[target]) else { continue };
            if !is_point(location) && !is_point(target) && target.header.owner != location.header.owner {
                self.fault("an edge leads into another automaton");
            }
        }
    }

    fn alarms(&mut self, alarms: &[Alarm]) {
        for alarm in alarms {
            if self.model[alarm.clock].kind != VariableKind::Clock {
                self.fault("an alarm is set on a variable that is no clock");
            }
            self.predicates(&alarm.provided);
        }
    }

    fn schema(&mut self, schema: &Schema) {
        self.statements(&schema.action);
        if let SchemaKind::MultiReceive { on_failure: action } | SchemaKind::LoadBalancing { on_response: action, .. } =
            &schema.kind
        {
            self.statements(action);
        }
    }

    fn equations(&mut self, equations: &[Equation]) {
        for equation in equations {
            self.fits(self.model[equation.variable].ty, equation.value);
        }
    }

    fn rules(&mut self, rules: &[Rule]) {
        each_rule(rules, &mut |rule| match &rule.kind {
            RuleKind::Equation { variable, value } | RuleKind::Assign { variable, value } => {
                self.fits(self.model[*variable].ty, *value);
            }
            RuleKind::Claim(predicate) => self.predicates([predicate]),
            RuleKind::If { branches, .. } => self.predicates(branches.iter().flat_map(|branch| &branch.guards)),
            RuleKind::Switch { subject, cases } => {
                cases.iter().for_each(|&(key, _)| self.fits(self.model[*subject].ty, key));
            }
            RuleKind::Set { .. } => {}
        });
    }

    fn statements(&mut self, statements: &[Stmt]) {
        each_stmt(statements, &mut |stmt| match &stmt.kind {
            StmtKind::Assign { target, value } => self.fits(self.model[*target].ty, *value),
            StmtKind::If { branches, .. } => self.predicates(branches.iter().flat_map(|branch| &branch.guards)),
            StmtKind::While { guards, .. } => self.predicates(guards),
            StmtKind::EndLoop { goes_on, .. } => self.predicates([goes_on]),
            StmtKind::Declare(variable) if !matches!(self.model[*variable].kind, VariableKind::Local(_)) => {
                self.fault("a statement declares a variable that is no local");
            }
            _ => {}
        });
    }

    fn predicates<'e>(&mut self, predicates: impl IntoIterator<Item = &'e ExprId>) {
        predicates.into_iter().for_each(|&predicate| self.fits(TypeId::BOOL, predicate));
    }

    /// Compares the outermost kind of type only: ranges may differ, and are checked when the model runs.
    fn fits(&mut self, expected: TypeId, value: ExprId) {
        let (expected, actual) = (&self.model[self.model.resolve_type(expected)], self.model.type_of(value));
        if std::mem::discriminant(expected) != std::mem::discriminant(actual) {
            self.fault(&format!("a value of type {actual:?} stands where {expected:?} is needed"));
        }
    }
}
