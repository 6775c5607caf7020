//! Patching declarations: the keywords and the type that a list shares, and each member's own part.

use std::ops::Range;

use ir::{
    ComponentKind, EventId, InitialValue, Item, Model, TypeDeclId, TypeDeclKind, TypeId, VariableId, VariableKind,
};

use super::{Editor, Fit, Unfit, ensure};
use crate::declarations::{controllability, variable_keyword};

const KEYWORDS_BEFORE_TYPE: [&str; 7] = ["const", "alg", "disc", "input", "controllable", "uncontrollable", "event"];

impl Editor<'_> {
    /// `first` opened the list in the source, and `members` are those that stay.
    pub(super) fn declaration_statement(
        &mut self,
        statement: Range<usize>,
        keywords: usize,
        first: Item,
        members: &[Item],
    ) -> Fit {
        self.declarations(keywords, first, members)?;
        self.values_of_equations(statement, first, members);
        Ok(())
    }

    /// Parameters or local variables, in lists that `;` separates. The first starts at `start`.
    pub(super) fn declaration_lists(&mut self, mut start: usize, items: &[Item]) -> Fit {
        let (text, before) = (self.text, self.before);
        let name = |item: Item| before.header(item).span.start as usize;
        for list in items.chunk_by(|_, &next| text.previous_byte(name(next)) == Some(b',')) {
            for &item in list {
                self.annotations(&before.header(item).annotations, &self.after.header(item).annotations)?;
            }
            self.declarations(self.after_annotations(start, &before.header(list[0]).annotations), list[0], list)?;
            start = text.find(name(list[list.len() - 1])..text.text.len(), &[";", ")"]).ok_or(Unfit)?.end;
        }
        Ok(())
    }

    fn declarations(&mut self, keywords: usize, first: Item, members: &[Item]) -> Fit {
        let shared = keywords..self.text.skip_back(self.before.header(first).span.start as usize).max(keywords);
        for &member in members {
            self.rename(member);
            match member {
                Item::Variable(id) => self.variable(id)?,
                Item::Event(id) => self.event(keywords, id)?,
                Item::Type(id) => self.type_declaration(id)?,
                Item::Component(id) => {
                    let (old, new) = (&self.before[id], &self.after[id]);
                    let is_instance = matches!(old.kind, ComponentKind::Instance { .. });
                    let name = old.header.span.end as usize;
                    let path = self.text.find(name..self.text.text.len(), &["("]).filter(|_| is_instance);
                    ensure(
                        !self.printer.source().has_stale_words(path.map_or(shared.clone(), |open| name..open.start)),
                    )?;
                    self.exprs_in(&old.kind, &new.kind)?;
                }
                _ => {}
            }
        }
        self.shared_type(shared, members);
        Ok(())
    }

    /// If members ask for different types, their edits clash and the statement is printed anew.
    fn shared_type(&mut self, shared: Range<usize>, members: &[Item]) {
        let (before, after) = (self.before, self.after);
        let types = members.iter().filter_map(|&it| declared_type(before, it).zip(declared_type(after, it)));
        let is_retyped = types.clone().any(|(old, new)| old != new);
        if !is_retyped && (types.clone().next().is_none() || !self.printer.source().has_stale_words(shared.clone())) {
            return;
        }
        let text = self.text;
        let first =
            text.tokens(shared.clone()).find(|token| !KEYWORDS_BEFORE_TYPE.contains(&&text.text[token.clone()]));
        let range = first.map_or(shared.end, |token| token.start)..shared.end;
        types.for_each(|(_, new)| self.replace(range.clone(), |printer| printer.ty(new)));
    }

    pub(super) fn rename(&mut self, item: Item) {
        if self.before.header(item).name != self.after.header(item).name {
            self.replace(self.before.header(item).span.range(), |printer| printer.name(item));
        }
    }

    fn variable(&mut self, id: VariableId) -> Fit {
        let header = &self.before[id].header;
        let (old, new) = (&self.before[id].kind, &self.after[id].kind);
        ensure(variable_keyword(old) == variable_keyword(new))?;
        let name_end = header.span.end as usize;
        match (old, new) {
            // What was an equation is inserted with the layout of its statement.
            (VariableKind::Algebraic(None), VariableKind::Algebraic(Some(_))) => {}
            (VariableKind::Local(None), &VariableKind::Local(value)) => {
                self.insert(name_end, |it| it.expr_after(" = ", value))
            }
            (VariableKind::Discrete(InitialValue::Default), VariableKind::Discrete(_)) => {
                self.insert(name_end, |printer| printer.variable_value(id));
            }
            (
                VariableKind::Continuous { initial: old_initial, derivative: old_derivative },
                VariableKind::Continuous { initial, derivative },
            ) => {
                match old_initial {
                    None => self.insert(name_end, |printer| printer.expr_after(" = ", *initial)),
                    Some(_) => self.exprs_in(old_initial, initial)?,
                }
                old_derivative.iter().try_for_each(|_| self.exprs_in(old_derivative, derivative))?;
            }
            _ => self.exprs_in(old, new)?,
        }
        Ok(())
    }

    fn event(&mut self, keywords: usize, id: EventId) -> Fit {
        let (old, new) = (&self.before[id], &self.after[id]);
        ensure(old.flags == new.flags && old.ty.is_some() == new.ty.is_some())?;
        let [old, new] = [old, new].map(|event| event.controllable.map(|it| controllability(Some(it))));
        self.keyword(keywords, old, new)
    }

    fn type_declaration(&mut self, id: TypeDeclId) -> Fit {
        let (before, after) = (self.before, self.after);
        match (&before[id].kind, &after[id].kind) {
            (&TypeDeclKind::Alias(old), &TypeDeclKind::Alias(new)) => {
                let extent = before[id].header.extent.range();
                let start = self.text.skip_forward(self.text.find(extent.clone(), &["="]).ok_or(Unfit)?.end);
                self.types(start..extent.end, &[old], &[new]);
                Ok(())
            }
            (TypeDeclKind::Enum(old), TypeDeclKind::Enum(new)) if old == new => old.iter().try_for_each(|&literal| {
                self.rename(literal.into());
                self.annotations(&before[literal].header.annotations, &after[literal].header.annotations)
            }),
            _ => Err(Unfit),
        }
    }

    pub(super) fn types(&mut self, range: Range<usize>, old: &[TypeId], new: &[TypeId]) {
        if old != new || self.printer.source().has_stale_words(range.clone()) {
            self.replace(range, |printer| printer.separated(", ", new, |printer, &ty| printer.ty(ty)));
        }
    }
}

/// The type that stands before the name.
fn declared_type(model: &Model, item: Item) -> Option<TypeId> {
    match item {
        Item::Variable(id) if !matches!(model[id].kind, VariableKind::Continuous { .. }) => Some(model[id].ty),
        Item::Event(id) => model[id].ty,
        _ => None,
    }
}
