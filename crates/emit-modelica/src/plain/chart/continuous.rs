//! A continuous instance: its flows are its equations.

use ir::{ComponentId, VariableId, VariableKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ports::Terminal;
use super::{System, diagram};
use crate::plain::Sections;
use crate::plain::declare::{self, column, dotted};
use crate::syntax::InFlows;

impl System<'_, '_> {
    pub(super) fn continuous(&mut self, id: ComponentId, path: &str) -> (Sections, Vec<Terminal>) {
        let model = self.output.printer.model;
        let (component, mut scope, mut sections) = (&model[id], declare::scope(), Sections::default());
        let names: FxHashMap<_, _> = component.variables().map(|id| (id, scope.claim(model.name(id)))).collect();
        let signals = component.ports.iter().filter_map(|&port| Some((port, model[port].signal()?)));
        let terminals: Vec<Terminal> =
            signals.filter_map(|(port, it)| self.signal_terminal(port, names[&it.variable].clone())).collect();
        let placements = diagram::on_border(&terminals);
        let ports: FxHashMap<VariableId, usize> =
            (0..terminals.len()).filter_map(|at| Some((model[terminals[at].port].signal()?.variable, at))).collect();
        let defined: FxHashSet<VariableId> = component.equations.iter().map(|equation| equation.variable).collect();

        let printer = &mut self.output.printer;
        for variable in component.variables() {
            let (name, ir::Variable { header, ty, kind }) = (&names[&variable], &model[variable]);
            let port = ports.get(&variable).map(|&at| (&terminals[at], &placements[at]));
            let mut value = |value: Option<ir::ExprId>, is_flow: bool| match value
                .or_else(|| model[port?.0.port].signal()?.initial)
            {
                Some(value) if is_flow => printer.expr(value, &InFlows(&names)).text,
                Some(value) => printer.expr(value, &names).text,
                None => printer.default_value(*ty, header.span),
            };
            let (mut prefix, mut modifier) = ("", String::new());
            match *kind {
                VariableKind::Constant(constant) => {
                    (prefix, modifier) = ("parameter ", format!(" = {}", value(Some(constant), false)))
                }
                VariableKind::Continuous { initial, derivative } => {
                    modifier = format!("(start = {}, fixed = true)", value(initial, false));
                    if derivative.is_some() {
                        sections.equations.line(format_args!("der({name}) = {};", value(derivative, true)));
                    }
                }
                VariableKind::Algebraic(given) if !defined.contains(&variable) => {
                    sections.equations.line(format_args!("{name} = {};", value(given, true)));
                }
                _ => {}
            }
            let (comment, column) = (printer.comment_of(variable), column(model, variable, &dotted(path, name)));
            sections.public.line(match port {
                Some((terminal, placement)) => {
                    format!("{}{modifier}{comment}{};", terminal.declaration, diagram::annotate(&column, placement))
                }
                None => {
                    format!("{prefix}{}{modifier}{comment}{column};", printer.type_text(*ty, header.span).declare(name))
                }
            });
        }
        for equation in &component.equations {
            let (name, value) = (&names[&equation.variable], printer.expr(equation.value, &InFlows(&names)));
            sections.equations.line(match equation.derivative {
                true => format!("der({name}) = {value};"),
                false => format!("{name} = {value};"),
            });
        }
        printer.declare_watches(&mut sections.protected, &mut sections.equations);
        sections.annotation = Some(crate::syntax::graphics::ICON.to_owned());
        (sections, terminals)
    }
}
