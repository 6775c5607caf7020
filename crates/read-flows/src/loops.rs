//! Finds algebraic variables that depend on themselves, also through connectors.

use ir::*;
use petgraph::graphmap::DiGraphMap;
use source::{Failed, Span};

use crate::scope::Filler;

impl Filler<'_> {
    pub fn refuse_algebraic_loops(&mut self) -> Result<(), Failed> {
        let model = &*self.model;
        let mut depends = DiGraphMap::<VariableId, Span>::new();
        for component in model.configuration.into_iter().flat_map(|id| model.all_in::<ComponentId>(id)) {
            for equation in model[component].equations.iter().filter(|equation| !equation.derivative) {
                for used in model.subexprs(equation.value).filter_map(|expr| model.referent(expr)?.try_into().ok()) {
                    depends.add_edge(equation.variable, used, equation.span);
                }
            }
            for (reader, writer) in model[component].connectors.iter().filter_map(|connector| carried(model, connector))
            {
                depends.add_edge(reader, writer, Span::NONE);
            }
        }
        let mut cycles = petgraph::algo::kosaraju_scc(&depends).into_iter();
        let Some(mut cycle) = cycles.find(|members| members.len() > 1 || depends.contains_edge(members[0], members[0]))
        else {
            return Ok(());
        };
        cycle.sort();
        let span =
            cycle.iter().flat_map(|&member| depends.edges(member)).map(|(.., &span)| span).min().unwrap_or_default();
        let names: Vec<String> = cycle.iter().map(|&member| model.trace_name(member)).collect();
        let hint = "solve for one of them, or give one a derivative";
        Err(self.error(span, format!("an algebraic loop runs through `{}`", names.join("`, `")), hint))
    }
}

/// The variable that a connector sets and the one that it reads, unless sampling lies between them.
fn carried(model: &Model, connector: &Connector) -> Option<(VariableId, VariableId)> {
    let ends = model.signal_ends(connector)?;
    let [from, to] = ends.map(|port| model[port].signal().filter(|signal| signal.sampling.is_none()));
    Some((to?.variable, from?.variable))
}
