//! Turns C expressions into typed expressions of the IR.

use ir::*;
use source::{Failed, Span};

use crate::scope::{Filler, Scope};
use crate::syntax::{self, Accessor, ExprKind as Syntax, Name};
use crate::typing::type_name;

impl<'a> Filler<'a> {
    pub fn expr_of_type(
        &mut self,
        expr: &syntax::Expr<'a>,
        ty: TypeId,
        scope: &mut Scope<'a>,
    ) -> Result<ExprId, Failed> {
        let value = self.expr(expr, scope)?;
        self.convert(value, ty)
    }

    pub fn condition(&mut self, expr: &syntax::Expr<'a>, scope: &mut Scope<'a>) -> Result<ExprId, Failed> {
        let value = self.expr(expr, scope)?;
        self.truth(value)
    }

    pub fn expr(&mut self, expr: &syntax::Expr<'a>, scope: &mut Scope<'a>) -> Result<ExprId, Failed> {
        let span = expr.span;
        deep(|| match &expr.kind {
            Syntax::Int(value) => Ok(self.model.int(*value, span)),
            Syntax::Real(value) => Ok(self.model.real(*value, span)),
            Syntax::Access(name, accessors) => self.access(*name, accessors, scope),
            Syntax::Call(name, arguments) => self.call(*name, arguments, span, scope),
            Syntax::Prefix(Name { text: "int", .. }, operand) => {
                let operand = self.repeated(span, scope, |filler, scope| filler.expr(operand, scope))?;
                let operand = self.number(operand)?;
                Ok(if self.type_of(operand) == TypeId::INT { operand } else { self.truncate(operand) })
            }
            Syntax::Prefix(operator, operand) => {
                self.expr(operand, scope).and_then(|value| self.prefixed(operator.text, value, span))
            }
            Syntax::Chain(first, rest) => rest.iter().try_fold(self.expr(first, scope)?, |left, (operator, right)| {
                let right = self.expr(right, scope)?;
                self.binary(operator.text, left, right)
            }),
            Syntax::Choice(branches, otherwise) => self.choice(branches, otherwise, span, scope),
        })
    }

    fn prefixed(&mut self, operator: &str, operand: ExprId, span: Span) -> Result<ExprId, Failed> {
        match operator {
            "!" => self.truth(operand).map(|operand| self.model.not(operand)),
            "-" => {
                let operand = self.number(operand)?;
                Ok(self.model.expr(ExprKind::Unary(UnaryOp::Negate, operand), self.type_of(operand), span))
            }
            "+" => self.number(operand),
            "bool" => self.truth(operand),
            _ => self.real(operand),
        }
    }

    pub fn binary(&mut self, operator: &str, left: ExprId, right: ExprId) -> Result<ExprId, Failed> {
        let span = self.model[left].span.to(self.model[right].span);
        let both_bool = [left, right].map(|operand| self.type_of(operand)) == [TypeId::BOOL; 2];
        let (left, right) = match operator {
            "&&" | "||" => (self.truth(left)?, self.truth(right)?),
            "==" | "!=" if both_bool => (left, right),
            _ => self.balance(left, right)?,
        };
        let ty = self.type_of(left);
        let (op, ty) = match operator {
            "&&" => (BinaryOp::And, ty),
            "||" => (BinaryOp::Or, ty),
            "==" => (BinaryOp::Equal, TypeId::BOOL),
            "!=" => (BinaryOp::NotEqual, TypeId::BOOL),
            "<" => (BinaryOp::Less, TypeId::BOOL),
            "<=" => (BinaryOp::LessEqual, TypeId::BOOL),
            ">" => (BinaryOp::Greater, TypeId::BOOL),
            ">=" => (BinaryOp::GreaterEqual, TypeId::BOOL),
            "+" => (BinaryOp::Add, ty),
            "-" => (BinaryOp::Subtract, ty),
            "*" => (BinaryOp::Multiply, ty),
            "/" if ty == TypeId::INT => (BinaryOp::IntDivide, ty),
            "/" => (BinaryOp::Divide, ty),
            _ if ty == TypeId::INT => (BinaryOp::Modulo, ty),
            _ => return Err(self.error(span, "`%` takes integers", "use `fmod(x, y)`")),
        };
        let result = self.model.expr(ExprKind::Binary(op, left, right), ty, span);
        if let (ExprKind::Int(dividend), ExprKind::Int(divisor)) = (&self.model[left].kind, &self.model[right].kind)
            && op == BinaryOp::IntDivide
            && dividend.checked_rem(*divisor).is_some_and(|remainder| remainder != 0)
        {
            self.integer_division(result);
        }
        Ok(result)
    }

    fn choice(
        &mut self,
        branches: &[(syntax::Expr<'a>, syntax::Expr<'a>)],
        otherwise: &syntax::Expr<'a>,
        span: Span,
        scope: &mut Scope<'a>,
    ) -> Result<ExprId, Failed> {
        let mut read = |(guard, then): &(_, _)| {
            Ok(Branch { guards: vec![self.condition(guard, scope)?], then: self.expr(then, scope)? })
        };
        let mut branches = branches.iter().map(&mut read).collect::<Result<Box<[_]>, Failed>>()?;
        let mut otherwise = self.expr(otherwise, scope)?;

        let types: Vec<_> =
            branches.iter().map(|branch| branch.then).chain([otherwise]).map(|value| self.type_of(value)).collect();
        if types.iter().any(|&ty| ty != types[0]) {
            for value in branches.iter_mut().map(|branch| &mut branch.then).chain([&mut otherwise]) {
                *value = if types.contains(&TypeId::REAL) { self.real(*value)? } else { self.number(*value)? };
            }
        }
        Ok(self.model.expr(ExprKind::If { branches, otherwise }, self.type_of(otherwise), span))
    }

    fn access(
        &mut self,
        name: Name<'a>,
        mut accessors: &[Accessor<'a>],
        scope: &mut Scope<'a>,
    ) -> Result<ExprId, Failed> {
        let base = if let Some(&linked) = scope.links.get(name.text) {
            let ([Accessor::Member(member), rest @ ..], Some(reader)) = (accessors, scope.instance) else {
                return Err(self.error(
                    name.span,
                    "a link is no value",
                    format!("name a variable, as in `{}.x`", name.text),
                ));
            };
            accessors = rest;
            let input = self.read_through_link(reader, name, linked.ok_or(Failed)?, *member)?;
            self.variable(input, Name { span: name.span.to(member.span), ..*member }, scope)?
        } else if let Some(variable) = self.look_up(name.text, scope) {
            self.variable(variable?, name, scope)?
        } else {
            self.predefined(name, scope)?
        };
        accessors.iter().try_fold(base, |base, accessor| self.part(base, accessor, scope))
    }

    fn variable(&mut self, variable: VariableId, name: Name, scope: &Scope) -> Result<ExprId, Failed> {
        if scope.constant && !matches!(self.model[variable].kind, VariableKind::Constant(_)) {
            return Err(self.not_constant(name));
        }
        self.read.insert(variable);
        Ok(self.model.reference(variable, name.span))
    }

    fn not_constant(&mut self, name: Name) -> Failed {
        self.error(
            name.span,
            format!("`{}` is not constant", name.text),
            "constants and start values use only constants",
        )
    }

    fn predefined(&mut self, name: Name, scope: &Scope) -> Result<ExprId, Failed> {
        match name.text {
            "true" | "false" => Ok(self.model.bool(name.text == "true", name.span)),
            "time" if scope.constant => Err(self.not_constant(name)),
            "time" if scope.function.is_some() => {
                Err(self.error(name.span, "a function cannot read `time`", "pass it as an argument"))
            }
            "time" => Ok(self.model.expr(ExprKind::Time, TypeId::REAL, name.span)),
            text => match crate::math::constant(text) {
                Some(value) => Ok(self.model.real(value, name.span)),
                None => Err(self.unknown_variable(name, scope)),
            },
        }
    }

    fn part(&mut self, base: ExprId, accessor: &Accessor<'a>, scope: &mut Scope<'a>) -> Result<ExprId, Failed> {
        let span = self.model[base].span;
        match (self.model.type_of(base).clone(), accessor) {
            (Type::List(element, _), Accessor::Index(index)) => {
                let position = self.expr_of_type(index, TypeId::INT, scope)?;
                Ok(self.model.expr(
                    ExprKind::Project(base, position, Indexing::FromStart),
                    element,
                    span.to(index.span),
                ))
            }
            (Type::Tuple(fields), Accessor::Member(name)) => {
                let names: Vec<String> =
                    fields.iter().map(|field| field.name.map_or("", |name| &self.model[name]).into()).collect();
                let Some(position) = names.iter().position(|field| field == name.text) else {
                    return Err(self.unknown("member", *name, names));
                };
                Ok(self.model.expr(ExprKind::Field(base, position as u32), fields[position].ty, span.to(name.span)))
            }
            _ => {
                let message =
                    format!("a value of type `{}` has no such part", type_name(self.model, self.model[base].ty));
                Err(self.error(span, message, "`[i]` is for arrays, and `.name` for structures and links"))
            }
        }
    }

    fn call(
        &mut self,
        name: Name<'a>,
        arguments: &[syntax::Expr<'a>],
        span: Span,
        scope: &mut Scope<'a>,
    ) -> Result<ExprId, Failed> {
        let Some(function) = self.callable(name.text) else { return self.math_call(name, arguments, span, scope) };
        let function = function?;
        if scope.constant && scope.instance.is_none() {
            // A function may use the file's constants, so this could go round in a circle.
            return Err(self.error(
                span,
                "a constant at the top of the file cannot call its functions",
                "move it into a component",
            ));
        }
        let parameters = self.model[function].parameters.clone();
        self.check_argument_count(name, parameters.len(), arguments.len())?;
        let pass =
            |(argument, parameter): (_, VariableId)| self.expr_of_type(argument, self.model[parameter].ty, scope);
        let arguments = arguments.iter().zip(parameters).map(pass).collect::<Result<_, _>>()?;
        let result = self.model[function].results.first().copied().unwrap_or(TypeId::VOID);
        let callee = self.model.reference(function, name.span);
        Ok(self.model.expr(ExprKind::Call(callee, arguments), result, span))
    }

    pub fn check_argument_count(&mut self, name: Name, wanted: usize, given: usize) -> Result<(), Failed> {
        if wanted == given {
            return Ok(());
        }
        let message =
            format!("`{}` takes {wanted} argument{}, not {given}", name.text, if wanted == 1 { "" } else { "s" });
        Err(self.error(name.span, message, "pass one value per parameter"))
    }
}
