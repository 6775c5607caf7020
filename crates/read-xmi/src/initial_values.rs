//! The initial values of variables, and which variables are constants.

use ir::*;
use rustc_hash::FxHashMap;

use crate::reader::Reader;
use crate::xml::Node;

/// By variable: its element, and how far it is settled.
type Progress<'d> = FxHashMap<VariableId, (Node<'d>, Stage)>;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Waiting,
    Started,
    Done,
}

impl<'d> Reader<'d, '_> {
    pub fn initial_value(&mut self, node: Node<'d>, variable: VariableId) {
        if let Some(element) = node.child("initializeExpression") {
            let value = self.value(element, self.model[variable].ty);
            self.model[variable].kind = VariableKind::Discrete(InitialValue::OneOf(vec![value]));
            self.behaviour.variables.push((node, variable));
        }
    }

    /// Refuses circular initial values. A variable marked constant becomes one if its value is known before the run.
    pub fn settle_initial_values(&mut self) {
        let variables = std::mem::take(&mut self.behaviour.variables);
        let mut progress = variables.iter().map(|&(node, variable)| (variable, (node, Stage::Waiting))).collect();
        variables.iter().for_each(|&(_, variable)| self.settle(variable, &mut progress));
    }

    fn settle(&mut self, variable: VariableId, progress: &mut Progress<'d>) {
        let Some(&(node, stage)) = progress.get(&variable).filter(|(_, stage)| *stage != Stage::Done) else { return };
        if stage == Stage::Started {
            return self.error(node, "its initial value depends on itself", "give it a value of its own");
        }
        let VariableKind::Discrete(InitialValue::OneOf(values)) = &self.model[variable].kind else { return };
        let value = values[0];
        progress.insert(variable, (node, Stage::Started));
        let mut is_static = true;
        for expr in self.model.subexprs(value).collect::<Vec<_>>() {
            is_static &= match self.model[expr].kind {
                ExprKind::Ref(Item::Variable(used)) => {
                    deep(|| self.settle(used, progress));
                    matches!(self.model[used].kind, VariableKind::Constant(_))
                }
                ExprKind::Ref(_) | ExprKind::SubPort(_) => false,
                _ => true,
            };
        }
        progress.insert(variable, (node, Stage::Done));
        let is_constant = self.flag(node, "constant", false);
        if is_constant && self.behaviour.assigned.contains(&variable) {
            self.warn(node, "it is constant but gets assigned, so it is read as a variable");
        } else if is_constant && is_static {
            self.model[variable].kind = VariableKind::Constant(value);
        }
    }
}
