//! `switch`, on a value or on the location of an automaton.

use std::hash::Hash;

use ir::*;
use rustc_hash::FxHashMap;
use source::{Diagnostic, Span};

use super::expressions::Hint;
use super::names::Named;
use super::{Checked, Checker, Context};
use crate::syntax::{NodeId, NodeKind};

impl Checker<'_> {
    pub(super) fn switch(
        &mut self,
        value: NodeId,
        cases: &[(Option<NodeId>, NodeId)],
        hint: Hint,
        context: Context,
        span: Span,
    ) -> Checked<ExprKind> {
        let written: Vec<NodeId> = cases.iter().filter_map(|case| case.0).collect();
        let must_cover = (written.len() == cases.len()).then_some(span);
        let value = self.expr(value, None, context);
        let keys = value.and_then(|value| match self.automaton_of(value) {
            Some(automaton) => self.location_keys(value, automaton, &written, must_cover),
            None => self.value_keys(value, &written, context, must_cover),
        });
        let results =
            self.alike(cases.iter().map(|case| case.1), hint, |this, node, hint| this.value(node, hint, context))?;
        let keys = keys?.into_iter().map(Some).chain([None]);
        Ok(ExprKind::Switch { value: value?, cases: keys.zip(results).collect() })
    }

    /// The automaton or automaton definition that `expr` refers to, or to an instance of.
    pub(super) fn automaton_of(&self, expr: ExprId) -> Option<ComponentId> {
        let Type::Component(component) = *self.model.type_of(expr) else { return None };
        self.body_of(component).ok().filter(|&body| self.model[body].automaton().is_some())
    }

    fn location_keys(
        &mut self,
        value: ExprId,
        automaton: ComponentId,
        keys: &[NodeId],
        must_cover: Option<Span>,
    ) -> Checked<Vec<ExprId>> {
        let (mut via, mut inner) = (Vec::new(), value);
        while let ExprKind::Via(step, next) = self.model[inner].kind {
            via.push(step);
            inner = next;
        }
        if let ExprKind::Ref(Item::Component(last)) = self.model[inner].kind {
            via.extend((last != automaton).then_some(last));
        }
        let mut seen = FxHashMap::default();
        let keys = self.all(keys, |this, &key| {
            let span = this.tree.nodes[key].span;
            let location = this.location_key(automaton, key)?;
            this.note_key(&mut seen, location, span)?;
            let reference = this.model.reference(location, span);
            Ok(this.through(&via, reference))
        })?;
        let missing = self.model[automaton].locations().iter().find(|location| !seen.contains_key(location));
        if let Some((span, &missing)) = must_cover.zip(missing) {
            let message = format!("the `switch` has no case for location `{}`", self.model.name(missing));
            return Err(self.error(span, message, "add a case, or `else`"));
        }
        Ok(keys)
    }

    fn location_key(&mut self, automaton: ComponentId, key: NodeId) -> Checked<LocationId> {
        let span = self.tree.nodes[key].span;
        if !matches!(self.tree.nodes[key].kind, NodeKind::Name) || self.text(span).contains(['.', '^']) {
            let hint = "write the name of a location, without that of its automaton";
            return Err(self.error(span, "in a `switch` on an automaton, a case is a location", hint));
        }
        self.own_location(automaton, span)
    }

    /// A location of `automaton`, which a location parameter is not.
    pub(super) fn own_location(&mut self, automaton: ComponentId, name: Span) -> Checked<LocationId> {
        match self.member_at(automaton.into(), name)? {
            Named::Member(Item::Location(location)) => Ok(location),
            _ => {
                let message =
                    format!("`{}` is not a location of `{}`", self.text(name), self.model.qualified_name(automaton));
                Err(self.error(name, message, "name one that the automaton declares with `location`"))
            }
        }
    }

    fn value_keys(
        &mut self,
        value: ExprId,
        keys: &[NodeId],
        context: Context,
        must_cover: Option<Span>,
    ) -> Checked<Vec<ExprId>> {
        let ty = self.model[value].ty;
        self.require_equality(ty, self.model[value].span)?;
        // ESCET looks at the keys only if they could cover the type.
        let is_countable = self.model.value_count(ty) <= Range::INT.upper as u64;
        let mut seen = FxHashMap::default();
        let keys = self.all(keys, |this, &key| {
            let key = this.typed(key, ty, context)?;
            if is_countable && let Some(known) = this.value_if_constant(key)? {
                this.note_key(&mut seen, known, this.model[key].span)?;
            }
            Ok(key)
        })?;
        let covered = seen.keys().filter(|key| key.fits(&self.model, ty)).count();
        if let Some(span) = must_cover.filter(|_| (covered as u64) < self.model.value_count(ty)) {
            let message = format!("the `switch` has no case for some values of `{}`", self.model.describe_type(ty));
            return Err(self.error(span, message, "add `else`; only constant cases count"));
        }
        Ok(keys)
    }

    fn note_key<K: Hash + Eq>(&mut self, seen: &mut FxHashMap<K, Span>, key: K, span: Span) -> Checked<()> {
        let Some(first) = seen.insert(key, span) else { return Ok(()) };
        Err(self.report(
            Diagnostic::error(span, "the `switch` has this case twice").with_related(first, "the earlier case"),
        ))
    }
}
