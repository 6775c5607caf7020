//! The constructs that passes remove, and that passes and emitters can refuse.

use source::Span;

use crate::*;

macro_rules! constructs {
    ($($variant:ident = $plural:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Construct {
            $($variant,)*
        }

        impl Construct {
            const COUNT: usize = [$($plural),*].len();

            /// For messages.
            pub fn plural(self) -> &'static str {
                match self {
                    $(Construct::$variant => $plural,)*
                }
            }
        }
    };
}

constructs! {
    // CIF
    Definitions = "component definitions and instances",
    SelfReferences = "references to `self`",
    Equations = "equations",
    Structures = "tuples and structures",

    // Statecharts
    ComponentTypes = "component types and port regions",
    EntryPoints = "entry points",
    ExitPoints = "exit points",
    Schemas = "one-to-many schemas",
    Deadlines = "deadlines",
    DoActions = "do-actions",
    DelayRanges = "connector delays with two bounds",
    Choices = "nondeterministic choices",
    Holes = "holes",
    OuterVariables = "operations that use statechart variables",
    Statecharts = "statecharts",

    // Preparation for Modelica
    Jumps = "`break`, `continue` and early `return`",
    DeadStores = "statements without effect",
    UnboundedLoops = "loops without a bound",
    BoundedLoops = "loops with a bound",
    ClockTests = "clock tests without their tolerance",
    ClockReadings = "clock tests with their tolerance written in",
    TopConstants = "constants outside the configuration",

    // Acumen
    Rules = "the guarded rules of Acumen",
    UnclassifiedVariables = "Acumen variables that are not yet discrete, continuous or algebraic",
}

/// The first place at which each construct occurs in a model.
#[derive(Clone, Debug, PartialEq)]
pub struct Constructs([Option<Span>; Construct::COUNT]);

impl Construct {
    #[inline]
    pub(crate) fn of_expr(expr: &Expr) -> Option<Construct> {
        match expr.kind {
            ExprKind::SelfAutomaton => Some(Construct::SelfReferences),
            ExprKind::Choice { .. } => Some(Construct::Choices),
            ExprKind::Hole(_) => Some(Construct::Holes),
            ExprKind::Reading(_) => Some(Construct::ClockReadings),
            _ => None,
        }
    }
}

impl Constructs {
    pub fn of(model: &Model) -> Constructs {
        // A large model does not fit the cache, so each part that is not visited saves a wait.
        let has_operations = model.has_statecharts && !model.functions.is_empty();
        let has_tuples = !model.functions.is_empty() || model.types().any(|ty| matches!(ty, Type::Tuple(_)));
        Constructs::search(model, [has_operations, has_tuples, model.exprs.has_constructs])
    }

    /// What [`Constructs::of`] gives if it is right to skip what it skips. The validator compares the two.
    pub(crate) fn without_skipping(model: &Model) -> Constructs {
        Constructs::search(model, [model.has_statecharts, true, true])
    }

    fn search(model: &Model, [has_operations, has_tuples, has_special_exprs]: [bool; 3]) -> Constructs {
        let mut found = Constructs([None; Construct::COUNT]);
        for item in model.items_in(model.root) {
            match item {
                Item::Component(id) => found.in_component(&model[id]),
                Item::Location(id) => found.in_location(&model[id]),
                Item::Function(id) if has_operations => found.in_operation(model, id),
                _ => {}
            }
            if has_tuples && found.find(model, Construct::Structures).is_none() {
                found.find_structures(model, item);
            }
            found.in_acumen(model, item);
            if has_operations {
                model.actions(item).for_each(|action| found.in_action(action));
            }
            if has_special_exprs {
                model
                    .uses(item)
                    .each_expr(&mut |root| model.subexprs(root).for_each(|expr| found.in_expr(&model[expr])));
            }
        }
        found
    }

    /// `model` is the one that these are of.
    pub fn find(&self, model: &Model, construct: Construct) -> Option<Span> {
        match construct {
            Construct::Jumps => search::jump(model),
            Construct::DeadStores => search::dead_store(model),
            Construct::UnboundedLoops => search::unbounded_loop(model),
            Construct::BoundedLoops => search::first_bounded_loop(model),
            Construct::ClockTests => search::clock_test(model),
            Construct::TopConstants => model.top_constants().next().map(|constant| model[constant].header.span),
            _ => self.0[construct as usize],
        }
    }

    fn add(&mut self, construct: Construct, span: impl Into<Option<Span>>) {
        let first = &mut self.0[construct as usize];
        *first = first.or(span.into());
    }

    fn in_component(&mut self, component: &Component) {
        let span = component.header.span;
        if component.is_definition() || matches!(component.kind, ComponentKind::Instance { .. }) {
            let in_chart = component.role != Role::Plain;
            self.add(if in_chart { Construct::ComponentTypes } else { Construct::Definitions }, span);
        }
        if component.role != Role::Plain {
            self.add(Construct::Statecharts, span);
        }
        self.add(Construct::Equations, component.equations.first().map(|equation| equation.span));
        for connector in &component.connectors {
            self.add(
                Construct::DelayRanges,
                (connector.delay.lower != connector.delay.upper).then_some(connector.span),
            );
        }
    }

    fn in_action(&mut self, action: &[Stmt]) {
        each_stmt(action, &mut |stmt| {
            self.add(Construct::OuterVariables, matches!(stmt.kind, StmtKind::Call(_)).then_some(stmt.span));
        });
    }

    fn in_operation(&mut self, model: &Model, operation: FunctionId) {
        let span = model[operation].header.span;
        self.add(Construct::Holes, (model[operation].body == FunctionBody::Missing).then_some(span));
        self.add(Construct::OuterVariables, (!model.outer_variables(operation).is_empty()).then_some(span));
    }

    fn in_location(&mut self, location: &Location) {
        self.add(Construct::Equations, location.equations.first().map(|equation| equation.span));
        match location.state.kind {
            StateKind::EntryPoint => self.add(Construct::EntryPoints, location.header.span),
            StateKind::ExitPoint => self.add(Construct::ExitPoints, location.header.span),
            _ => {}
        }
        self.add(Construct::DoActions, location.state.periodic.as_ref().map(|action| action.span));
        for transition in location.edges.iter().map(|edge| &edge.transition) {
            transition.trigger.iter().for_each(|trigger| self.in_action(&trigger.stores));
            self.add(Construct::Deadlines, transition.deadlines.first().map(|deadline| deadline.span));
            for event in transition.trigger.iter().chain(&transition.raise) {
                self.add(Construct::Schemas, event.schema.as_ref().map(|schema| schema.span));
            }
        }
    }

    fn in_acumen(&mut self, model: &Model, item: Item) {
        let equations = match item {
            Item::Component(id) => &model[id].equations,
            Item::Location(id) => {
                self.add(Construct::Rules, model[id].rules.as_ref().map(|_| model[id].header.span));
                &model[id].equations
            }
            _ => return,
        };
        let open = equations.iter().find(|equation| matches!(model[equation.variable].kind, VariableKind::Discrete(_)));
        self.add(Construct::UnclassifiedVariables, open.map(|equation| equation.span));
    }

    fn find_structures(&mut self, model: &Model, item: Item) {
        let has_several_targets = |stmts: &[Stmt]| {
            let mut found = false;
            each_stmt(stmts, &mut |stmt| {
                found |= matches!(stmt.kind, StmtKind::Assign { target, .. } if model.holds_tuple(model[target].ty));
            });
            found
        };
        let found = match item {
            Item::Variable(id) => model.holds_tuple(model[id].ty),
            Item::Function(id) => {
                let results = &model[id].results;
                results.len() > 1
                    || results.iter().any(|&ty| model.holds_tuple(ty))
                    || model.actions(id).any(|body| has_several_targets(body))
            }
            Item::Location(id) => model[id].edges.iter().any(|edge| has_several_targets(&edge.updates)),
            _ => false,
        };
        self.add(Construct::Structures, found.then(|| model.header(item).span));
    }

    fn in_expr(&mut self, expr: &Expr) {
        if let Some(construct) = Construct::of_expr(expr) {
            self.add(construct, expr.span);
        }
    }
}
