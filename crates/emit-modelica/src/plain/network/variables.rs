//! The variables of a component, and their equations.

use ir::{ComponentId, ExprId, ExprKind, Item, LocationId, Model, VariableId, VariableKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Part;
use super::references::{Here, Key};
use super::tolerance::THRESHOLD;
use crate::plain::Sections;
use crate::plain::declare::{self, column, dotted};
use crate::syntax::{Code, Lines, Printer, References};

/// For each algebraic variable its value, and for each continuous one its derivative: everywhere, or by location.
pub type Definitions = FxHashMap<VariableId, Vec<(Option<LocationId>, ExprId)>>;

pub fn definitions(model: &Model) -> Definitions {
    let mut found = Definitions::default();
    for component in model.all::<ComponentId>().into_iter().map(|id| &model[id]) {
        for variable in component.variables() {
            if let VariableKind::Algebraic(Some(value)) | VariableKind::Continuous { derivative: Some(value), .. } =
                model[variable].kind
            {
                found.insert(variable, vec![(None, value)]);
            }
        }
        let located = component.locations().iter().map(|&id| (Some(id), &model[id].equations));
        for (location, equations) in located.chain([(None, &component.equations)]) {
            equations.iter().for_each(|it| found.entry(it.variable).or_default().push((location, it.value)));
        }
    }
    found
}

/// The variable whose equations give the value of `expr`.
pub fn defined_variable(model: &Model, expr: ExprId) -> Option<VariableId> {
    match model[expr].kind {
        ExprKind::Derivative(variable) => Some(variable),
        ExprKind::Ref(Item::Variable(id)) if matches!(model[id].kind, VariableKind::Algebraic(_)) => Some(id),
        _ => None,
    }
}

/// The value of each of `definitions` that can apply where `references` say that the automata are, and when it does.
fn defined_cases(
    printer: &mut Printer,
    definitions: &[(Option<LocationId>, ExprId)],
    references: &dyn References,
    mut print: impl FnMut(&mut Printer, ExprId) -> Code,
) -> Vec<(Code, Code)> {
    let mut cases = Vec::new();
    for &(location, value) in definitions {
        let applies = location.and_then(|location| references.location(location)).unwrap_or(Code::primary("true"));
        if applies.text != "false" {
            let value = printer.provided(&applies, |printer| print(printer, value));
            cases.push((applies, value));
        }
    }
    cases
}

/// The one of `definitions` that applies.
pub fn defined_value(
    printer: &mut Printer,
    definitions: &[(Option<LocationId>, ExprId)],
    references: &dyn References,
    print: impl FnMut(&mut Printer, ExprId) -> Code,
) -> Option<Code> {
    let mut cases = defined_cases(printer, definitions, references, print);
    let (_, last) = cases.pop()?;
    Some(Code::choice(cases, last))
}

/// The variables that the edges of a component assign.
pub fn assigned(printer: &Printer, component: ComponentId) -> FxHashSet<VariableId> {
    let mut found = FxHashSet::default();
    for edge in printer.model[component].locations().iter().flat_map(|&location| &printer.model[location].edges) {
        printer.each_assigned(&edge.updates, &mut |variable| _ = found.insert(variable));
    }
    // An empty array has nothing to assign, and rumoca 0.10 fails on the attempt.
    found.retain(|&variable| !printer.is_empty_array(printer.model[variable].ty));
    found
}

/// The parts of a continuous variable that edges assign. Tools differ on `reinit` when one instant has several rounds.
pub struct Jumping {
    integral: String,
    /// The value of the variable after the latest round.
    base: String,
    /// The value of the integral then.
    mark: String,
}

impl Jumping {
    fn new(here: &Here, name: &str) -> Jumping {
        let [integral, base, mark] = ["integral", "base", "mark"].map(|part| here.claim(&format!("{name}_{part}")));
        Jumping { integral, base, mark }
    }

    fn declare(&self, text: &mut Sections, name: &str, start: &str) {
        let Jumping { integral, base, mark } = self;
        text.protected.line(format_args!("Real {integral}(start = 0, fixed = true);"));
        text.protected.line(format_args!(
            "discrete Real {base}(start = {start}, fixed = true) \"{name} after the latest event\";"
        ));
        text.protected.line(format_args!("discrete Real {mark}(start = 0, fixed = true) \"{integral} then\";"));
        text.equations.line(format_args!("{name} = {base} + ({integral} - {mark});"));
    }

    /// The equations of a `when` that make the variable go on from `value`.
    pub fn set(&self, out: &mut Lines, value: &str) {
        out.line(format_args!("{} = {value};", self.base));
        out.line(format_args!("{} = {};", self.mark, self.integral));
    }
}

impl Part<'_, '_> {
    pub(super) fn variables(&mut self) {
        let model = self.output.printer.model;
        let assigned = &self.here.assigned;
        for variable in model[self.id].variables() {
            let Some(name) = self.network.names.items.get(&variable.into()) else { continue };
            let printer = &mut self.output.printer;
            let ty = printer.type_text(model[variable].ty, model[variable].header.span);
            let mut start = || self.network.initial.text(printer, variable);
            let declaration = match model[variable].kind {
                VariableKind::Algebraic(_) => ty.declare(name),
                VariableKind::Input => format!("parameter {} = {}", ty.declare(name), start()),
                VariableKind::Continuous { .. } if assigned.contains(&variable) => {
                    let (start, jumping) = (start(), Jumping::new(self.here, name));
                    jumping.declare(&mut self.text, name, &start);
                    self.jumping.insert(variable, jumping);
                    ty.declare(name)
                }
                VariableKind::Continuous { .. } => ty.declare(name) + &declare::starting_at(&ty, &start()),
                _ if assigned.contains(&variable) => declare::discrete(&ty, name, &start()),
                _ => format!("{} = {}", ty.declare(name), start()),
            };
            let (comment, column) = (printer.comment_of(variable), column(model, variable, &dotted(self.path, name)));
            self.text.public.line(format_args!("{declaration}{comment}{column};"));
            if assigned.contains(&variable) {
                declare::keep_in_range(&mut self.text.equations, model, variable, name, None);
            }
            self.equation(variable, name);
        }
    }

    /// The conditions that a test in one of the equations so far has just changed.
    pub(super) fn switching(&mut self) -> Vec<Code> {
        let mut changes = Vec::new();
        if !self.network.events.has_scheduler {
            return changes;
        }
        for (class, name) in self.output.printer.watched() {
            if class == THRESHOLD {
                changes.push(Code::primary(format!("{name}.changing")));
            } else {
                self.text
                    .initial
                    .line(format_args!("pre({name}) = {};", if class == "Boolean" { "false" } else { "0" }));
                changes.push(declare::relation(format!("{name} <> pre({name})")));
            }
        }
        changes
    }

    fn equation(&mut self, variable: VariableId, name: &str) {
        let (printer, network) = (&mut self.output.printer, self.network);
        let Some(definitions) = network.definitions.get(&variable) else { return };
        let model = printer.model;
        let mut target = name.to_owned();
        if matches!(model[variable].kind, VariableKind::Continuous { .. }) {
            target = format!("der({})", self.jumping.get(&variable).map_or(name, |it| &it.integral));
            if let Some(derivative) = network.names.others.get(&Key::Derivative(variable)) {
                self.text.public.line(format_args!("Real {derivative};"));
                self.text.equations.line(format_args!("{target} = {derivative};"));
                target.clone_from(derivative);
            }
        }
        let view = self.here.view();
        let mut cases = defined_cases(printer, definitions, &view, |printer, value| printer.expr(value, &view));
        if let Some((_, last)) = cases.pop() {
            self.text.equations.choice(&format!("{target} ="), cases, last);
        }
    }
}
