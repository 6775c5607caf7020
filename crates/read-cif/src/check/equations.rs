//! Equations, and the rule that each variable has exactly one value or derivative in each location.

use ir::*;
use source::{Diagnostic, Span};

use super::names::{Named, unescaped};
use super::{Checked, Checker, Context};
use crate::syntax::{self, Element, TypeKind, VariableKind as Written};

/// The equations of a variable so far.
#[derive(Clone, Copy)]
pub(super) struct Coverage {
    latest: Span,
    /// The position of the location that has the latest; `None` for the component.
    location: Option<u32>,
    /// How many locations have one, from the first on without a gap.
    unbroken: u32,
}

impl Checker<'_> {
    pub(super) fn find_range_sources(&mut self) {
        let may_be_int =
            |ty: syntax::TypeRef| matches!(self.tree.types[ty].kind, TypeKind::Plain(TypeId::INT) | TypeKind::Name);
        let awaits_range =
            |it: &syntax::Variable| matches!(it.kind, Written::Algebraic(None)) && it.ty.is_some_and(may_be_int);
        if !self.tables.variables.values().any(|pending| awaits_range(pending.syntax)) {
            return;
        }
        let mut sources = rustc_hash::FxHashMap::<_, Vec<_>>::default();
        for &(component, body) in &self.tables.bodies {
            body.each_element(|element| {
                if let Element::Equation(equation) = element
                    && let Some(name) = self.model.symbol(unescaped(self.text(equation.variable)))
                    && let Some(Named::Member(Item::Variable(id))) = self.tables.names.get(component.into(), name)
                    && awaits_range(self.tables.variables[id].syntax)
                {
                    sources.entry(id).or_default().push(equation.value);
                }
            });
        }
        self.tables.range_sources = sources;
    }

    /// `location` is a position among the locations of `component`.
    pub(super) fn equation(
        &mut self,
        equation: &syntax::Equation,
        component: ComponentId,
        location: Option<u32>,
    ) -> Option<Equation> {
        let variable = self.defined_variable(equation, component);
        let ty = variable.and_then(|variable| self.variable_type(variable, equation.variable));
        let value = self.stored(equation.value, ty, Context::of(component)).unwrap_or(self.invalid);
        let variable = variable.ok()?;
        self.cover(variable, equation.span, location);
        Some(Equation { variable, derivative: equation.derivative, value, span: equation.span })
    }

    fn defined_variable(&mut self, equation: &syntax::Equation, component: ComponentId) -> Checked<VariableId> {
        let name = equation.variable;
        let item = self.resolve(component.into(), name)?.item;
        let kind = VariableId::try_from(item).ok().map(|id| (id, &self.tables.variables[id].syntax.kind));
        let (message, hint) = match (kind, equation.derivative) {
            (Some((id, Written::Algebraic(_))), false) | (Some((id, Written::Continuous { .. })), true) => {
                if self.owner(id) == component.into() {
                    return Ok(id);
                }
                ("is declared in another component", "an equation stands in the component that declares its variable")
            }
            (Some((_, Written::AlgebraicParameter)), _) => ("is a parameter", "each instance gives it its value"),
            (Some((_, Written::Continuous { .. })), false) => {
                ("is continuous", "its equation gives the derivative: add a `'`")
            }
            (_, true) => return Err(self.wrong_kind(name, item, "a continuous variable")),
            (_, false) => return Err(self.wrong_kind(name, item, "an algebraic variable")),
        };
        Err(self.error(name, format!("`{}` {message}", self.text(name)), hint))
    }

    fn cover(&mut self, variable: VariableId, span: Span, location: Option<u32>) {
        let before = self.tables.equations.get(variable).copied();
        let unbroken = before.map_or(0, |before| before.unbroken);
        let unbroken = unbroken + u32::from(location == Some(unbroken));
        let rival = match before {
            _ if !self.needs_equations(variable) => Some(self.model[variable].header.extent),
            Some(before) if before.location.is_none() || before.location == location => Some(before.latest),
            _ => None,
        };
        let Some(rival) = rival else {
            self.tables.equations.insert(variable, Coverage { latest: span, location, unbroken });
            return;
        };
        let error = Diagnostic::error(span, format!("`{}` is defined twice", self.defined_name(variable)));
        let hint = "define it in its declaration, or in one equation of the component, or in one equation per location";
        self.report(error.with_related(rival, "the other definition").with_hint(hint));
    }

    /// Takes over what another checker has found in the locations of other automata.
    pub(super) fn add_located_equations(&mut self, found: ArenaMap<VariableId, Coverage>) {
        self.tables.equations.extend(found.into_iter().filter(|(_, coverage)| coverage.location.is_some()));
    }

    fn needs_equations(&self, variable: VariableId) -> bool {
        let kind = &self.tables.variables[variable].syntax.kind;
        matches!(kind, Written::Algebraic(None) | Written::Continuous { derivative: None, .. })
    }

    fn defined_name(&self, variable: VariableId) -> String {
        let is_continuous = matches!(self.model[variable].kind, VariableKind::Continuous { .. });
        format!("{}{}", self.model.name(variable), if is_continuous { "'" } else { "" })
    }

    pub(super) fn check_equations_are_complete(&mut self) {
        let errors: Vec<Diagnostic> =
            self.tables.variables.iter().filter_map(|(id, _)| self.missing_equation(id)).collect();
        self.errors.extend(errors);
    }

    fn missing_equation(&self, variable: VariableId) -> Option<Diagnostic> {
        let error = match self.tables.equations.get(variable) {
            None if !self.needs_equations(variable) => return None,
            None => {
                let message = format!("nothing defines `{}`", self.defined_name(variable));
                Diagnostic::error(self.model[variable].header.span, message)
            }
            Some(coverage) => {
                let locations = self.model[self.model.component_of(variable)].locations();
                let location = *coverage.location.and(locations.get(coverage.unbroken as usize))?;
                let message = format!("this location has no equation for `{}`", self.defined_name(variable));
                Diagnostic::error(self.model[location].header.span, message)
                    .with_related(coverage.latest, "another location has one")
            }
        };
        let hint = format!("add `equation {} = ...;`", self.defined_name(variable));
        (!self.tree.lacks_import && !self.skipped_names.contains(self.model.name(variable)))
            .then(|| error.with_hint(hint))
    }
}
