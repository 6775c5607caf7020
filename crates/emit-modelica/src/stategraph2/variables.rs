//! The declarations of variables and constants, and their values at the start.

use ir::{Model, SignalPort, Type, TypeId, VariableId, VariableKind};
use rustc_hash::FxHashMap;
use source::Span;

use super::class::{Class, column};
use crate::syntax::order::{initial_reads, initial_value};
use crate::syntax::{Code, Printer, References, scalar_of};

/// The names of the variables of one instance.
#[derive(Default)]
pub struct Variables {
    pub all: Vec<VariableId>,
    pub names: FxHashMap<VariableId, String>,
    /// The parameters that hold start values, for variables that the start of another reads.
    starts: FxHashMap<VariableId, String>,
}

/// Reads a variable as it is at the start, which makes a parameter expression.
impl References for Variables {
    fn variable(&self, variable: VariableId, part: &str) -> Option<Code> {
        let name = self.starts.get(&variable).or(self.names.get(&variable))?;
        Some(Code::primary(format!("{name}{part}")))
    }
}

impl Variables {
    pub fn add(&mut self, class: &mut Class, variable: VariableId, wanted: &str) {
        self.all.push(variable);
        self.names.insert(variable, class.scope.claim(wanted));
    }

    /// Declares the constants, and the start values that need a name. The actions must have been printed.
    pub fn declare_parameters(&mut self, printer: &mut Printer, class: &mut Class) {
        let model = printer.model;
        let is_constant = |variable: VariableId| matches!(model[variable].kind, VariableKind::Constant(_));
        // A local variable gets its value in an action.
        for &variable in self.all.iter().filter(|&&it| !matches!(model[it].kind, VariableKind::Local(_))) {
            for named in initial_reads(model, variable) {
                if let Some(name) = self.names.get(&named).filter(|_| !is_constant(named)) {
                    self.starts.entry(named).or_insert_with(|| class.scope.claim(&format!("{name}_start")));
                }
            }
        }
        for &variable in &self.all {
            let (prefix, name, comment) = match self.starts.get(&variable) {
                Some(name) => ("final ", name, String::new()),
                None if is_constant(variable) => {
                    let prefix = if printer.is_folded(variable) { "final " } else { "" };
                    (prefix, &self.names[&variable], printer.comment_of(variable))
                }
                None => continue,
            };
            let declaration = printer.type_text(model[variable].ty, model[variable].header.span).declare(name);
            let value = self.start_text(printer, variable);
            class.declarations.line(format_args!("{prefix}parameter {declaration} = {value}{comment};"));
        }
    }

    fn start_text(&self, printer: &mut Printer, variable: VariableId) -> String {
        let model = printer.model;
        match initial_value(model, variable) {
            Some(value) => printer.expr(value, self).text,
            None => printer.default_value(model[variable].ty, model[variable].header.span),
        }
    }

    /// The value at the start, as a parameter expression.
    pub fn start(&self, printer: &mut Printer, variable: VariableId) -> String {
        self.starts.get(&variable).cloned().unwrap_or_else(|| self.start_text(printer, variable))
    }

    /// The value of a continuous port that nothing defines.
    pub fn port_start(&self, printer: &mut Printer, signal: &SignalPort) -> String {
        match signal.initial {
            Some(initial) => printer.expr(initial, self).text,
            None => self.start(printer, signal.variable),
        }
    }

    /// The modifiers, in parentheses, that fix the start of something with the type and the start of `variable`.
    pub fn fixed_start(&self, printer: &mut Printer, variable: VariableId) -> String {
        let model = printer.model;
        let start = initial_value(model, variable).map(|_| self.start(printer, variable));
        fixed_start(printer, model[variable].ty, start, model[variable].header.span)
    }

    /// `rest` stands behind the name.
    pub fn declare(&self, printer: &mut Printer, class: &mut Class, variable: VariableId, prefix: &str, rest: &str) {
        let model = printer.model;
        let declaration =
            printer.type_text(model[variable].ty, model[variable].header.span).declare(&self.names[&variable]);
        let (comment, column) = (printer.comment_of(variable), column(model, variable, None));
        class.declarations.line(format_args!("{prefix}{declaration}{rest}{comment} annotation({column});"));
    }
}

/// Modifiers that start a value of type `ty` at `start`, or at its default.
pub fn fixed_start(printer: &mut Printer, ty: TypeId, start: Option<String>, span: Span) -> String {
    let scalar = scalar_of(printer.model, ty);
    let each = if printer.array_length(ty).is_some() { "each " } else { "" };
    match start {
        Some(start) => format!("(start = {start}, {each}fixed = true)"),
        None => format!("({each}start = {}, {each}fixed = true)", printer.default_value(scalar, span)),
    }
}

/// `discrete ` where Modelica would otherwise take a value of type `ty` for continuous.
pub fn discrete_prefix(model: &Model, ty: TypeId) -> &'static str {
    if model[scalar_of(model, ty)] == Type::Real { "discrete " } else { "" }
}
