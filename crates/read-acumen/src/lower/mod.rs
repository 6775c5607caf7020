//! Turns the syntax tree into a typed model.

mod expr;
mod functions;
mod parameters;
mod tags;

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostic, Diagnostics, Failed, Span};

use crate::kinds::{Equality, Kinds};
use crate::syntax::*;

/// Parameters that Acumen knows and that have no effect here: they steer its reports and its enclosure interpreters.
const IDLE_PARAMETERS: &str = "outputRows continuousSkip hypothesisReport startTime minTimeStep maxTimeStep \
    minSolverStep minLocalizationStep minComputationImprovement maxBranches bigDecimalDigits initialPicardPadding \
    picardImprovements maxPicardIterations maxEventTreeSize splittingDegree";

struct Lowering<'a> {
    main: &'a Main<'a>,
    kinds: &'a Kinds<'a>,
    model: Model,
    automaton: ComponentId,
    /// One for each declaration.
    variables: Vec<VariableId>,
    /// By declaration.
    tags: FxHashMap<usize, tags::Tag>,
    functions: FxHashMap<&'a str, FunctionId>,
    /// The values that each parameter of the simulator is given.
    settings: FxHashMap<&'a str, Vec<NodeId>>,
    /// The reads of a parameter that stand for the value that the model gives it.
    reads: Vec<parameters::Read>,
    place: Place,
    diagnostics: &'a mut Diagnostics,
}

/// Where an expression stands.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    InitialValue,
    /// Only the enclosure interpreters read claims, and their `==` compares numbers.
    Claim,
    Action,
}

pub fn lower(main: &Main, text: &str, comments: Vec<Span>, diagnostics: &mut Diagnostics) -> Result<Model, Failed> {
    let mut model = Model::new(Language::Acumen, Span::new(main.extent.file, 0..text.len()));
    model.conventions = Conventions {
        time: Time::Stepped,
        settles_at_end: true,
        is_deterministic: true,
        errors_are_behaviour: false,
        has_infinity: true,
        strings_are_labels: true,
        field_names_matter: false,
    };
    model.text_mut().comments = comments;
    let (name, nameless) = (model.intern("Main"), model.intern(""));
    let automaton =
        model.add_component(model.root, name, ComponentKind::Automaton(Automaton::default()), main.name_span);
    model[automaton].header.extent = main.extent;

    let kinds = &Kinds::infer(main);
    let (variables, tags, functions, reads) = Default::default();
    let (settings, place) = (parameters::settings(main), Place::InitialValue);
    let mut lowering =
        Lowering { main, kinds, model, automaton, variables, tags, functions, settings, reads, place, diagnostics };
    (0..main.declarations.len()).for_each(|index| lowering.declare(index, text));
    lowering.link_derivatives();
    lowering.place = Place::Action;
    lowering.declare_tags();
    let rules = lowering.rules(&main.body);
    lowering.diagnostics.check()?;
    lowering.check_reads(&rules);
    lowering.diagnostics.check()?;

    let mut model = lowering.model;
    let location = model.add_location(automaton, nameless, main.name_span);
    model[location].initials = vec![model.bool(true, main.name_span)].into();
    model[location].rules = Some(rules);
    for variable in model[automaton].variables().collect::<Vec<_>>() {
        // A trace has its own column `time`, so a variable of that name is `Main.time`.
        if model.name(variable) != "time" {
            model.trace_names.insert(variable.into(), model[variable].header.name);
        }
    }
    model.text_mut().statements.sort_unstable();
    Ok(model)
}

impl Lowering<'_> {
    fn declare(&mut self, index: usize, text: &str) {
        let Declaration { name, name_span, value, span } = &self.main.declarations[index];
        let first = self.kinds.names[name.as_str()];
        if first != index {
            let error = Diagnostic::error(*name_span, format!("`{name}` is declared twice"));
            self.diagnostics.push(error.with_related(self.main.declarations[first].name_span, "first here"));
        }
        let initial = self.expr(*value);
        let ty = self.storage(index, initial);
        let initial = self.widened(initial, ty);
        let facts = &self.kinds.variables[index];
        let kind = match facts.writes.is_empty() && !facts.integrated {
            true => VariableKind::Constant(initial),
            false => VariableKind::Discrete(InitialValue::OneOf(vec![initial])),
        };
        let name = self.model.intern(name);
        let variable = self.model.add_variable(self.automaton, name, ty, kind, *name_span);
        self.model[variable].header.extent = *span;
        self.model[variable].header.comment = comment_after(text, *span).map(|comment| self.model.intern(comment));
        self.model.text_mut().statements.push(*span);
        self.variables.push(variable);
    }

    /// The initial value decides, but an integer that ever becomes a float or comes from a derivative is kept as a real.
    fn storage(&self, index: usize, initial: ExprId) -> TypeId {
        let facts = &self.kinds.variables[index];
        match self.plain_type(initial) {
            TypeId::INT if facts.kind.float || facts.kind.from_derivative => TypeId::REAL,
            ty => ty,
        }
    }

    fn link_derivatives(&mut self) {
        for (index, facts) in self.kinds.variables.iter().enumerate() {
            let variable = self.variables[index];
            let (name, span) = (self.model.name(variable).to_owned(), self.model[variable].header.span);
            let is_number = matches!(self.model[variable].ty, TypeId::REAL | TypeId::UNKNOWN);
            if (facts.integrated || facts.primitive.is_some()) && !is_number {
                self.error(span, format!("`{name}` is no number"), "only numbers have derivatives");
            }
            match (facts.primitive, name.strip_suffix('\'')) {
                (Some(primitive), _) => drop(self.model.acumen.primitives.insert(variable, self.variables[primitive])),
                (None, Some(missing)) => {
                    self.error(
                        span,
                        format!("`{name}` is declared, but not `{missing}`"),
                        "give each an initial value",
                    );
                }
                (None, None) => {}
            }
        }
    }

    fn rules(&mut self, actions: &[Action]) -> Vec<Rule> {
        let mut rules = Vec::new();
        for Action { kind, span } in actions {
            if matches!(kind, ActionKind::Write { .. } | ActionKind::Claim(_)) {
                self.model.text_mut().statements.push(*span);
            }
            let kinds = deep(|| match kind {
                ActionKind::Write { target, value, continuous } => self.write(*target, *value, *continuous),
                ActionKind::Implicit(..) => unreachable!("it has been solved"),
                ActionKind::Claim(predicate) => vec![self.claim(*predicate)],
                ActionKind::If { branches, otherwise } => {
                    let branch = |(guard, body): &(NodeId, Vec<Action>)| Branch {
                        guards: vec![self.condition(*guard)],
                        then: self.rules(body),
                    };
                    let branches = branches.iter().map(branch).collect();
                    vec![RuleKind::If { branches, otherwise: self.rules(otherwise) }]
                }
                ActionKind::Match { subject, clauses } => vec![self.switch(*subject, clauses, *span)],
            });
            rules.extend(kinds.into_iter().map(|kind| Rule { kind, span: *span }));
        }
        rules
    }

    fn claim(&mut self, predicate: NodeId) -> RuleKind {
        self.place = Place::Claim;
        let predicate = self.condition(predicate);
        self.place = Place::Action;
        RuleKind::Claim(predicate)
    }

    fn write(&mut self, target: NodeId, node: NodeId, continuous: bool) -> Vec<RuleKind> {
        let value = self.expr(node);
        if let NodeKind::Parameter(name) = self.main[target].kind {
            return vec![self.setting(name, self.main[target].span, value)];
        }
        let Some(index) = self.kinds.variable_at(target) else {
            self.unknown_name(target);
            return Vec::new();
        };
        let variable = self.variables[index];
        let (ty, declared) = (self.model[variable].ty, self.model[variable].header.span);
        let value = self.widened(value, ty);
        if let Some(error) = self.mismatch(value, ty) {
            let error = error.with_related(declared, format!("the initial value is {}", expr::noun(ty)));
            self.diagnostics.push(error.with_hint("a variable holds numbers, Booleans or strings, not a mixture"));
        }
        let rule = |(variable, value)| match continuous {
            true => RuleKind::Equation { variable, value },
            false => RuleKind::Assign { variable, value },
        };
        std::iter::once((variable, value)).chain(self.tag_writes(index, node)).map(rule).collect()
    }

    fn setting(&mut self, name: &str, span: Span, mut value: ExprId) -> RuleKind {
        let effective = [Acumen::TIME_STEP, Acumen::END_TIME, Acumen::METHOD];
        match name {
            Acumen::TIME_STEP | Acumen::END_TIME => value = self.typed(value, TypeId::REAL),
            Acumen::METHOD => value = self.typed(value, TypeId::STRING),
            "time" => self.error(span, "setting the time is not supported", "a run starts at 0"),
            _ if IDLE_PARAMETERS.split(' ').any(|idle| idle == name) => {}
            _ => {
                let warning = Diagnostic::warning(span, format!("the parameter `{name}` has no effect"));
                self.diagnostics.push(warning.with_hint(match source::nearest_name(name, effective) {
                    Some(nearest) => format!("did you mean `{nearest}`?"),
                    None => "a run depends on `timeStep`, `endTime` and `method`".to_owned(),
                }));
            }
        }
        RuleKind::Set { parameter: self.model.intern(name), value }
    }

    /// A subject that is an integer at some times and a float at others gets a switch for each.
    fn switch(&mut self, node: NodeId, clauses: &[(NodeId, Vec<Action>)], span: Span) -> RuleKind {
        let subject = self.expr(node);
        let (mut for_ints, mut for_others) = (Vec::new(), Vec::new());
        let mut seen = FxHashSet::default();
        for (key_node, body) in clauses {
            let (key, body) = (self.expr(*key_node), self.rules(body));
            let key_span = self.main[*key_node].span;
            let Ok(value) = self.model.evaluate(key) else {
                self.error(key_span, "this is no literal", "a clause starts with a number, a string or a Boolean");
                continue;
            };
            let is_int = self.kinds.of(*key_node).int();
            if self.kinds.equality(node, *key_node) == Equality::Never {
                self.never_equal(key_span, "this clause never matches", node, *key_node);
            } else if !seen.insert((is_int, value)) {
                self.diagnostics.push(Diagnostic::warning(key_span, "an earlier clause matches the same value"));
            } else {
                let cases = if is_int { &mut for_ints } else { &mut for_others };
                cases.push((self.widened(key, self.plain_type(subject)), body));
            }
        }
        if !self.kinds.of(node).is_mixed() {
            for_ints.append(&mut for_others);
            return RuleKind::Switch { subject, cases: for_ints };
        }
        let switch = |cases| vec![Rule { kind: RuleKind::Switch { subject, cases }, span }];
        let branch = Branch { guards: self.int_conditions(node), then: switch(for_ints) };
        RuleKind::If { branches: vec![branch], otherwise: switch(for_others) }
    }

    fn error(&mut self, span: Span, message: impl Into<String>, hint: impl Into<String>) {
        self.diagnostics.push(Diagnostic::error(span, message).with_hint(hint));
    }
}

/// The `//` comment that follows `span` on its line.
fn comment_after(text: &str, span: Span) -> Option<&str> {
    let rest = text[span.end as usize..].trim_start_matches([' ', '\t', ',', ';']).strip_prefix("//")?;
    rest.split(['\n', '\r']).next().map(str::trim).filter(|comment| !comment.is_empty())
}
