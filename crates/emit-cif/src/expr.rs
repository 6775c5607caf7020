//! Expressions, with the fewest parentheses that keep their shape.

use std::fmt::Write;

use ir::{BinaryOp, Branch, ExprId, ExprKind, Item, Model, Symbol, Type, UnaryOp};

use crate::names::steps_of;
use crate::printer::Printer;

/// How tightly an expression binds, weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strength {
    Implication,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Prefix,
    Postfix,
    Factor,
}

pub fn strength(kind: &ExprKind) -> Strength {
    match kind {
        ExprKind::Binary(op, ..) => binary_strengths(*op).0,
        ExprKind::Unary(..) => Strength::Prefix,
        ExprKind::Project(..)
        | ExprKind::Field(..)
        | ExprKind::Slice { .. }
        | ExprKind::Call(..)
        | ExprKind::Builtin(..) => Strength::Postfix,
        _ => Strength::Factor,
    }
}

/// What an operand needs to go without parentheses; `position` counts from the left.
pub fn operand_strength(parent: &ExprKind, position: usize) -> Strength {
    match (parent, position) {
        (ExprKind::Binary(BinaryOp::Implies | BinaryOp::Iff, ..), _) => Strength::Or,
        (ExprKind::Binary(op, ..), 0) => binary_strengths(*op).0,
        (ExprKind::Binary(op, ..), _) => binary_strengths(*op).1,
        (ExprKind::Unary(UnaryOp::Sample, _), _) => Strength::Postfix,
        (ExprKind::Unary(..), _) => Strength::Prefix,
        (ExprKind::Cast(_), _) => Strength::Factor,
        (ExprKind::Project(..) | ExprKind::Field(..) | ExprKind::Slice { .. } | ExprKind::Call(..), 0) => {
            Strength::Postfix
        }
        _ => Strength::Implication,
    }
}

/// The strength of an operator, and the next one up.
fn binary_strengths(op: BinaryOp) -> (Strength, Strength) {
    use BinaryOp::*;
    match op {
        Implies | Iff => (Strength::Implication, Strength::Or),
        Or => (Strength::Or, Strength::And),
        And => (Strength::And, Strength::Comparison),
        Less | LessEqual | Equal | NotEqual | GreaterEqual | Greater | In | Subset => {
            (Strength::Comparison, Strength::Sum)
        }
        Add | Subtract => (Strength::Sum, Strength::Product),
        Multiply | Divide | IntDivide | Modulo => (Strength::Product, Strength::Prefix),
    }
}

/// The text of an empty list, set or dictionary.
pub fn empty_container(kind: &ExprKind) -> Option<&'static str> {
    match kind {
        ExprKind::List(items) if items.is_empty() => Some("[]"),
        ExprKind::Set(items) if items.is_empty() => Some("{}"),
        ExprKind::Dict(pairs) if pairs.is_empty() => Some("{}"),
        _ => None,
    }
}

impl Printer<'_> {
    pub fn expr(&mut self, expr: ExprId) {
        ir::deep(|| {
            if !self.reuse_expr(expr) {
                self.fresh_expr(expr);
            }
        });
    }

    pub fn expr_after(&mut self, text: &str, expr: impl Into<Option<ExprId>>) {
        if let Some(expr) = expr.into() {
            self.put(text);
            self.expr(expr);
        }
    }

    pub fn exprs(&mut self, exprs: &[ExprId]) {
        self.separated(", ", exprs.iter().copied(), Self::expr);
    }

    pub fn enclosed(&mut self, open: &str, exprs: &[ExprId], close: &str) {
        self.put(open);
        self.exprs(exprs);
        self.put(close);
    }

    fn operand(&mut self, parent: &ExprKind, position: usize, operand: ExprId) {
        if strength(&self.model[operand].kind) < operand_strength(parent, position) {
            self.enclosed("(", &[operand], ")");
        } else {
            self.expr(operand);
        }
    }

    /// Prints the top of `expr` from the model, whatever the source has.
    pub fn fresh_expr(&mut self, expr: ExprId) {
        let model = self.model;
        let kind = &model[expr].kind;
        if let Some(text) = empty_container(kind) {
            self.cast_to_type_of(expr);
            return self.put(text);
        }
        match *kind {
            ExprKind::Bool(value) => self.put(if value { "true" } else { "false" }),
            ExprKind::Int(value) => _ = write!(self.out, "{value}"),
            ExprKind::Real { text: Some(text), .. } => self.put(&model[text]),
            ExprKind::Real { value, .. } => self.put(&ir::real_text(value)),
            ExprKind::String(text) => self.put(&ir::quoted(&model[text])),
            ExprKind::Time => self.put("time"),
            ExprKind::SelfAutomaton => self.put("self"),
            ExprKind::Received => self.put("?"),
            ExprKind::Ref(item) => self.reference(item),
            ExprKind::Derivative(_) | ExprKind::Via(..) => self.indirect_reference(expr),
            ExprKind::Unary(op, operand) => self.unary(kind, op, operand),
            ExprKind::Binary(op, left, right) => {
                self.operand(kind, 0, left);
                [" ", op.as_str(), " "].into_iter().for_each(|text| self.put(text));
                self.operand(kind, 1, right);
            }
            ExprKind::Cast(operand) => {
                self.cast_to_type_of(expr);
                match empty_container(&model[operand].kind) {
                    Some(text) => self.put(text),
                    None => self.operand(kind, 0, operand),
                }
            }
            ExprKind::If { ref branches, otherwise } => self.conditional(branches, otherwise),
            ExprKind::Switch { value, ref cases } => self.switch(value, cases),
            ExprKind::Project(base, ..) | ExprKind::Field(base, _) | ExprKind::Slice { base, .. } => {
                self.operand(kind, 0, base);
                self.put("[");
                self.subscript(expr);
                self.put("]");
            }
            ExprKind::Call(function, ref arguments) => {
                self.operand(kind, 0, function);
                self.enclosed("(", arguments, ")");
            }
            ExprKind::Builtin(builtin, ref arguments) => {
                self.put(builtin.as_str());
                self.enclosed("(", arguments, ")");
            }
            ExprKind::List(ref items) => self.enclosed("[", items, "]"),
            ExprKind::Set(ref items) => self.enclosed("{", items, "}"),
            ExprKind::Tuple(ref items) => self.enclosed("(", items, ")"),
            ExprKind::Dict(ref pairs) => self.dictionary(pairs),
            ExprKind::Choice { .. } | ExprKind::SubPort(_) | ExprKind::Hole(_) | ExprKind::Reading(_) => {
                unreachable!("lowering removes what only statecharts have")
            }
        }
    }

    fn cast_to_type_of(&mut self, expr: ExprId) {
        self.type_after("<", self.model[expr].ty);
        self.put(">");
    }

    fn indirect_reference(&mut self, expr: ExprId) {
        let (steps, expr) = steps_of(self.model, expr);
        match self.model[expr].kind {
            ExprKind::Ref(item) => self.reference_via(&steps, item),
            ExprKind::Derivative(variable) => {
                self.reference_via(&steps, variable.into());
                self.put("'");
            }
            _ => self.expr(expr),
        }
    }

    fn unary(&mut self, kind: &ExprKind, op: UnaryOp, operand: ExprId) {
        self.put(op.as_str());
        let bare = strength(&self.model[operand].kind) >= operand_strength(kind, 0);
        if bare && matches!(op, UnaryOp::Not | UnaryOp::Sample) {
            self.put(" ");
        }
        self.operand(kind, 0, operand);
    }

    fn subscript(&mut self, projection: ExprId) {
        match self.model[projection].kind {
            ExprKind::Project(base, index, _) => self.index(projection, base, index),
            ExprKind::Field(tuple, position) => self.field(projection, tuple, position as usize),
            ExprKind::Slice { from, to, .. } => {
                self.expr_after("", from);
                self.put(":");
                self.expr_after("", to);
            }
            _ => {}
        }
    }

    fn index(&mut self, projection: ExprId, base: ExprId, index: ExprId) {
        let (model, start) = (self.model, self.out.len());
        self.expr(index);
        let Type::Tuple(fields) = model.type_of(base) else { return };
        if self.out[start..].contains(['.', '^']) {
            return;
        }
        if let Some(item) = self.hidden_by_field(base, index) {
            self.out.truncate(start);
            self.absolute_reference(item);
        } else if let ExprKind::Ref(item) = model[index].kind
            && (0..fields.len()).any(|position| self.names_field(base, position, model.header(item).name))
        {
            self.lost_field.get_or_insert(model[projection].span);
        }
    }

    fn field(&mut self, projection: ExprId, tuple: ExprId, position: usize) {
        let model = self.model;
        match field_name(model, tuple, position) {
            Some(name) if self.names_field(tuple, position, name) => self.identifier(&model[name]),
            // ESCET keeps the name even where it no longer leads to this field.
            Some(name) if self.is_escet() => {
                self.lost_field.get_or_insert(model[projection].span);
                self.identifier(&model[name]);
            }
            _ => _ = write!(self.out, "{position}"),
        }
    }

    fn conditional(&mut self, branches: &[Branch<ExprId>], otherwise: ExprId) {
        self.put("if ");
        self.separated(" elif ", branches, |printer, branch| {
            printer.exprs(&branch.guards);
            printer.expr_after(": ", branch.then);
        });
        self.expr_after(" else ", otherwise);
        self.put(" end");
    }

    fn switch(&mut self, value: ExprId, cases: &[(Option<ExprId>, ExprId)]) {
        let model = self.model;
        self.expr_after("switch ", value);
        self.put(":");
        for &(key, result) in cases {
            let Some(key) = key else {
                self.expr_after(" else ", result);
                continue;
            };
            self.put(" case ");
            match location_key(model, value, key) {
                Some(location) => self.name(location),
                None => self.expr(key),
            }
            self.expr_after(": ", result);
        }
        self.put(" end");
    }

    fn dictionary(&mut self, pairs: &[(ExprId, ExprId)]) {
        self.put("{");
        self.separated(", ", pairs, |printer, &(key, value)| {
            printer.expr(key);
            printer.expr_after(": ", value);
        });
        self.put("}");
    }
}

pub fn field_name(model: &Model, tuple: ExprId, position: usize) -> Option<Symbol> {
    let Type::Tuple(fields) = model.type_of(tuple) else { return None };
    fields.get(position)?.name
}

/// The location that `key` names in a switch on the automaton `value`, where it stands without a path.
pub fn location_key(model: &Model, value: ExprId, key: ExprId) -> Option<Item> {
    model.referent(key).filter(|_| matches!(model.type_of(value), Type::Component(_)))
}
