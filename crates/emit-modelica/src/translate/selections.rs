//! References to variables, and to their elements and fields.

use ir::{ExprId, ExprKind, Indexing, Item, Type, TypeId, VariableId, VariableKind};
use source::Span;

use super::references::{NoVariables, Part, References, Selector};
use super::translator::Translator;
use super::walk::Walk;
use crate::tree::{self, Expr, Statement, call, name};

impl Translator<'_> {
    /// The variable that `expr` names or selects from, and the selection, such as `[i + 1].x`.
    pub fn path(&mut self, expr: ExprId, references: &dyn References) -> Option<(VariableId, Part)> {
        let Some((base, _)) = self.selection(expr) else {
            return Some((self.model.referent(expr)?.try_into().ok()?, Part::WHOLE));
        };
        let (variable, mut part) = ir::deep(|| self.path(base, references))?;
        part.0.extend(self.selector(expr, references));
        Some((variable, part))
    }

    /// The left side of an assignment to a variable or a part of one.
    pub fn target(&mut self, target: ExprId, references: &dyn References) -> Expr {
        let path = self.path(target, references);
        let ty = self.model[target].ty;
        match path.and_then(|(variable, part)| references.target(variable, &self.with_open_sizes(part, ty))) {
            Some(target) => target,
            None => self.refuse(self.model[target].span, "this assignment", "assign a variable, an element or a field"),
        }
    }

    /// The element that `expr` selects, from whatever `references` make of the whole array.
    pub fn element_of_value(&mut self, expr: ExprId, references: &dyn References) -> Expr {
        let base = self.selection(expr).map_or(expr, |(base, _)| base);
        Walk::new(self, references).select_from_value(expr, base)
    }

    /// Adds a `:` for each dimension that is left. OpenModelica 1.26 cannot compile a row without.
    fn with_open_sizes(&self, mut part: Part, mut ty: TypeId) -> Part {
        if matches!(part.0.last(), Some(Selector::Index(_))) {
            while let Type::List(element, _) = self.model[self.model.resolve_type(ty)] {
                part.0.push(Selector::Index(Expr::All));
                ty = element;
            }
        }
        part
    }

    /// What `expr` selects from, and the position if that is fixed.
    fn selection(&self, expr: ExprId) -> Option<(ExprId, Option<i64>)> {
        let model = self.model;
        match model[expr].kind {
            ExprKind::Field(base, position) => Some((base, Some(position.into()))),
            ExprKind::Project(base, index, indexing)
                if matches!(model.type_of(base), Type::List(..) | Type::Tuple(_)) =>
            {
                // A constant of a statechart becomes a parameter, so its name has to stay.
                if indexing == Indexing::FromStart && !matches!(model[index].kind, ExprKind::Int(_)) {
                    return Some((base, None));
                }
                let length = model.array_length(model[base].ty).unwrap_or(0);
                Some((base, model.constant_int(index).map(|index| if index < 0 { index + length } else { index })))
            }
            _ => None,
        }
    }

    /// Modelica counts from 1.
    fn selector(&mut self, expr: ExprId, references: &dyn References) -> Option<Selector> {
        let model = self.model;
        Some(match (self.selection(expr)?, &model[expr].kind) {
            ((base, Some(position)), _) => match model.type_of(base) {
                Type::Tuple(_) => Selector::Field(self.field_name(model[base].ty, position as usize, model[expr].span)),
                _ => Selector::Index(Expr::Int(position + 1)),
            },
            (_, &ExprKind::Project(base, index, indexing)) => {
                Selector::Index(self.offset(base, index, indexing, references) + 1)
            }
            _ => return None,
        })
    }

    /// The position of an element from 0.
    fn offset(&mut self, array: ExprId, index: ExprId, indexing: Indexing, references: &dyn References) -> Expr {
        let (model, value) = (self.model, self.expr(index, references));
        let is_inside = references.keeps_ranges() && self.is_always_inside(array, index);
        let Some(length) = model.array_length(model[array].ty).filter(|_| !is_inside) else { return value };
        let is_watched = references.watcher().is_some_and(|watcher| !watcher.is_instant());
        if indexing == Indexing::FromStart {
            if is_watched {
                self.watch_index(&value, length);
            }
            return value;
        }
        // `mod` counts a negative index from the end. It also keeps one inside that rumoca 0.10 evaluates behind a guard.
        if is_watched && model.can_fail(index) {
            let wrapped = call("mod", [self.behind_provisos(value.clone(), 0), length.into()]);
            return self.watch(&format!("{value} mod {length}"), tree::Type::INTEGER.declare("").bound_to(wrapped));
        }
        call("mod", [value, length.into()])
    }

    fn is_always_inside(&self, array: ExprId, index: ExprId) -> bool {
        let length = self.model.array_length(self.model[array].ty).unwrap_or(0);
        matches!(self.model.type_of(index), Type::Int(Some(range)) if range.lower >= 0 && range.upper < length)
    }

    /// The index of `expr` and the length of its array, if the index wraps and only a run can tell that the element exists.
    pub fn unproven_index(&self, expr: ExprId) -> Option<(ExprId, i64)> {
        let ExprKind::Project(array, index, Indexing::FromEitherEnd) = self.model[expr].kind else { return None };
        let length = self.model.array_length(self.model[array].ty)?;
        (self.model.constant_int(index).is_none() && !self.is_always_inside(array, index)).then_some((index, length))
    }

    /// A constant that lives in the package `Constants`.
    fn shared_constant(&mut self, variable: VariableId, used_at: Span) -> Expr {
        if let Some(known) = self.names.get(&variable.into()) {
            return Expr::Name(known.clone());
        }
        let model = self.model;
        let VariableKind::Constant(value) = model[variable].kind else {
            let what = format!("a use of variable `{}` here", model.name(variable));
            return self.refuse(used_at, &what, "pass it as an argument");
        };
        let own = self.constants.scope.claim(&model.trace_name(variable));
        let declaration = self.declare(variable, &own).constant(self.expr(value, &NoVariables));
        self.constants.package.own.declare(declaration);
        let full_name = self.constants.full_name(&own);
        self.names.insert(variable.into(), full_name.clone());
        Expr::Name(full_name)
    }
}

impl Walk<'_, '_> {
    pub fn reference(&mut self, expr: ExprId) -> Expr {
        let (model, translator) = (self.model, &mut *self.translator);
        let ir::Expr { kind, ty, span } = &model[expr];
        if let Some((variable, part)) = translator.path(expr, self.references) {
            let part = translator.with_open_sizes(part, *ty);
            let own = self.references.variable(variable, &part);
            return own.unwrap_or_else(|| part.of(translator.shared_constant(variable, *span)));
        }
        let value = match *kind {
            ExprKind::Ref(Item::Literal(literal)) => Some(translator.literal(literal)),
            ExprKind::Ref(Item::Location(location)) => self.references.location(location),
            ExprKind::Ref(Item::Function(_)) => Some(translator.refuse_type(model.type_of(expr), *span)),
            ExprKind::Project(base, ..) | ExprKind::Field(base, _) => Some(self.select_from_value(expr, base)),
            _ => None,
        };
        value.unwrap_or_else(|| self.refuse_reference(expr))
    }

    pub fn refuse_reference(&mut self, expr: ExprId) -> Expr {
        self.translator.refuse(self.model[expr].span, "this reference here", "keep its value in a variable")
    }

    /// Modelica selects only from names, so any other value passes through a function.
    fn select_from_value(&mut self, expr: ExprId, base: ExprId) -> Expr {
        let (model, span) = (self.model, self.model[expr].span);
        if let (ExprKind::List(items) | ExprKind::Tuple(items), Some((_, Some(position)))) =
            (&model[base].kind, self.translator.selection(expr))
            && let Some(&item) = items.get(position as usize)
        {
            return self.expr(item);
        }
        let Some(mut selector) = self.translator.selector(expr, self.references) else {
            return match model.type_of(base) {
                Type::String => self.translator.refuse(span, "a character of a string", "use an enumeration"),
                other => self.translator.refuse_type(other, span),
            };
        };
        let mut variables = vec![self.translator.type_of(model[base].ty, span).declare("whole").input()];
        let mut arguments = vec![self.expr(base)];
        if let Selector::Index(index) = &mut selector {
            variables.push(tree::Type::INTEGER.declare("index").input());
            arguments.push(std::mem::replace(index, name("index")));
        }
        variables.push(self.translator.type_of(model[expr].ty, span).declare("part").output());
        let selected = self.translator.with_open_sizes(Part(vec![selector]), model[expr].ty).of(name("whole"));
        call(self.translator.helper("select", variables, vec![Statement::assign(name("part"), selected)]), arguments)
    }
}
