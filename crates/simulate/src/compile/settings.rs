//! First values that the user gives with `--set NAME=VALUE`, or that another run has.

use ir::{Language, Model, Type, TypeId, Value, VariableKind};
use source::{Diagnostic, Span};

use super::Compiler;
use crate::Error;
use crate::columns::Column;
use crate::machine::{Candidate, Failure, Machine, Node};

/// Picks one of the initial states of a model.
pub trait Guide {
    /// A value to try for the column `name`, if that may start with any.
    fn suggest(&self, name: &str) -> Option<&Value>;

    fn accepts(&self, model: &Model, column: &Column, value: &Value) -> bool;
}

impl Compiler<'_> {
    pub(super) fn initialise(&mut self, seed: u64) -> Result<(), Failure> {
        let Some(guide) = self.guide.take() else {
            return self.machine.initialise(&self.starts, &self.initial_predicates, seed, &|_, _| true);
        };
        for (name, (index, variable)) in std::mem::take(&mut self.settable) {
            let is_free = self.starts[index].is_open || self.starts[index].numbers.is_some();
            let Some((value, variable)) = guide.suggest(&name).zip(variable).filter(|_| is_free) else { continue };
            let ty = self.model[variable].ty;
            let has_type = matches!(
                (value, &self.model[self.model.resolve_type(ty)]),
                (Value::Int(_), Type::Int(_)) | (Value::Real(_), Type::Real) | (Value::String(_), Type::String)
            );
            if has_type && value.fits(self.model, ty) {
                let value = self.literal(value.clone(), self.repr(ty), Span::NONE);
                self.starts[index].candidates.insert(0, Candidate { value, condition: None });
            }
        }
        let wanted = |machine: &Machine, slot| {
            let column = self.columns.binary_search_by_key(&slot, |column| column.slot).ok();
            column.is_none_or(|index| guide.accepts(self.model, &self.columns[index], &machine.load(slot)))
        };
        self.machine.initialise(&self.starts, &self.initial_predicates, seed, &wanted)
    }

    pub(super) fn apply_settings(&mut self, settings: &[(String, String)]) -> Result<(), Error> {
        for (name, text) in settings {
            let Some(&(index, variable)) = self.settable.get(name) else {
                let nearest = source::nearest_name(name, self.settable.keys().map(String::as_str));
                let hint = "--set takes inputs, discrete and continuous variables, and the automata of CIF";
                return Err(Error::unknown(format!("there is nothing named `{name}` to set"), nearest, hint));
            };
            match variable {
                Some(variable) => self.set_variable(index, self.model[variable].ty, text)?,
                None => self.set_location(index, text)?,
            }
        }
        self.warn_about_inputs(settings);
        Ok(())
    }

    fn set_variable(&mut self, index: usize, ty: TypeId, text: &str) -> Result<(), Error> {
        let Some(value) = parse(self.model, text, ty).filter(|value| value.fits(self.model, ty)) else {
            let (name, ty) = (&self.starts[index].name, self.model.describe_type(ty));
            let error =
                Diagnostic::error(Span::NONE, format!("`{text}` is not a value of `{name}`, which has type `{ty}`"));
            return Err(Error::Options(error.with_hint("write it as a literal, such as 2.5, true or [1, 2]").into()));
        };
        let value = self.literal(value, self.repr(ty), Span::NONE);
        let start = &mut self.starts[index];
        (start.candidates, start.numbers, start.is_open) = (vec![Candidate { value, condition: None }], None, false);
        Ok(())
    }

    fn set_location(&mut self, index: usize, location: &str) -> Result<(), Error> {
        let (start, machine) = (&mut self.starts[index], &self.machine);
        let column = self.columns.iter().find(|column| column.slot == start.slot);
        let labels = column.map_or(&[][..], |column| &column.labels);
        let Some(position) = labels.iter().position(|label| label == location) else {
            let nearest = source::nearest_name(location, labels.iter().map(String::as_str));
            let message = format!("`{}` has no location `{location}`", start.name);
            return Err(Error::unknown(message, nearest, "name one of its initial locations"));
        };
        let is_chosen = |node| matches!(node, Node::Number(slot) if machine.get(slot) == position as f64);
        start.candidates.retain(|candidate| is_chosen(machine.program.node(candidate.value)));
        Ok(())
    }

    fn warn_about_inputs(&mut self, settings: &[(String, String)]) {
        for start in self.starts.iter().filter(|_| self.model.language == Language::Cif) {
            let variable = self.settable.get(&start.name).and_then(|&(_, variable)| variable);
            if variable.is_some_and(|variable| self.model[variable].kind == VariableKind::Input)
                && settings.iter().all(|(name, _)| *name != start.name)
            {
                let message = format!("input `{}` has no value, so it takes the first that fits", start.name);
                let hint = format!("give it one with --set {}=VALUE", start.name);
                self.warnings.push(Diagnostic::warning(start.span, message).with_hint(hint));
            }
        }
    }
}

/// A literal of type `ty`. A string that stands alone needs no quotes.
fn parse(model: &Model, text: &str, ty: TypeId) -> Option<Value> {
    if model[model.resolve_type(ty)] == Type::String && !text.starts_with('"') {
        return Some(Value::string(text));
    }
    let mut parser = Parser { model, rest: text };
    parser.value(ty).filter(|_| parser.rest.trim().is_empty())
}

struct Parser<'a> {
    model: &'a Model,
    rest: &'a str,
}

impl Parser<'_> {
    fn value(&mut self, ty: TypeId) -> Option<Value> {
        let model = self.model;
        match &model[model.resolve_type(ty)] {
            Type::String => self.string(),
            Type::List(element, _) => self.sequence('[', ']', |it, _| it.value(*element)).map(Value::list),
            Type::Set(element) => self.sequence('{', '}', |it, _| it.value(*element)).map(Value::set),
            Type::Dict(key, value) => {
                let pair = |it: &mut Self, _| Some((it.value(*key)?, it.eat(':').and_then(|()| it.value(*value))?));
                Value::dict(model, self.sequence('{', '}', pair)?).ok()
            }
            Type::Tuple(fields) => {
                let values = self.sequence('(', ')', |it, index| it.value(fields.get(index)?.ty))?;
                (values.len() == fields.len()).then(|| Value::tuple(values))
            }
            Type::Bool | Type::Int(_) | Type::Real => Value::string(self.word()).cast(model, ty).ok(),
            _ => {
                let name = self.word();
                let literal = model.enum_literals(ty)?.iter().find(|&&literal| model.name(literal) == name)?;
                Some(Value::literal(model, *literal))
            }
        }
    }

    fn sequence<T>(&mut self, open: char, close: char, item: impl Fn(&mut Self, usize) -> Option<T>) -> Option<Vec<T>> {
        self.eat(open)?;
        let mut items = Vec::new();
        while self.eat(close).is_none() {
            if !items.is_empty() {
                self.eat(',')?;
            }
            items.push(item(self, items.len())?);
        }
        Some(items)
    }

    fn eat(&mut self, mark: char) -> Option<()> {
        self.rest = self.rest.trim_start().strip_prefix(mark)?;
        Some(())
    }

    fn word(&mut self) -> &str {
        let (word, rest) = self.rest.split_at(self.rest.find([',', ':', ')', ']', '}']).unwrap_or(self.rest.len()));
        self.rest = rest;
        word.trim()
    }

    fn string(&mut self) -> Option<Value> {
        self.eat('"')?;
        let (mut text, mut chars) = (String::new(), self.rest.chars());
        loop {
            text.push(match chars.next()? {
                '"' => break,
                '\\' => match chars.next()? {
                    'n' => '\n',
                    't' => '\t',
                    other => other,
                },
                other => other,
            });
        }
        self.rest = chars.as_str();
        Some(Value::string(&text))
    }
}
