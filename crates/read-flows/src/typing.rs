//! Type names, and the conversions that C makes between numbers and truth values.

use ir::*;
use source::{Diagnostic, Failed};

use crate::scope::Filler;
use crate::syntax::Name;

const C_TYPES: [(&str, TypeId); 5] = [
    ("double", TypeId::REAL),
    ("int", TypeId::INT),
    ("bool", TypeId::BOOL),
    ("void", TypeId::VOID),
    ("float", TypeId::REAL),
];

/// A number or truth value as its C type, whatever its range; any other type resolved.
pub fn c_type(model: &Model, ty: TypeId) -> TypeId {
    let ty = model.resolve_type(ty);
    if matches!(model[ty], Type::Int(_) | Type::SubPort(_)) { TypeId::INT } else { ty }
}

/// How a flow file writes `ty`.
pub fn type_name(model: &Model, ty: TypeId) -> &str {
    let ty = c_type(model, ty);
    let primitive = C_TYPES.iter().find(|(_, candidate)| *candidate == ty).map(|(name, _)| *name);
    let declared =
        || declared_types(model).find(|&(_, candidate)| c_type(model, candidate) == ty).map(|(name, _)| name);
    primitive.or_else(declared).unwrap_or("unnamed")
}

fn declared_types(model: &Model) -> impl Iterator<Item = (&str, TypeId)> {
    let declarations = model[model.root].declarations.iter().filter_map(|&item| TypeDeclId::try_from(item).ok());
    declarations
        .filter_map(|id| if let TypeDeclKind::Alias(ty) = model[id].kind { Some((model.name(id), ty)) } else { None })
}

impl Filler<'_> {
    pub fn result_type(&mut self, name: Name) -> Result<TypeId, Failed> {
        let known = || C_TYPES.into_iter().chain(declared_types(self.model));
        if let Some((_, ty)) = known().find(|(candidate, _)| *candidate == name.text) {
            return Ok(ty);
        }
        let known = known().map(|(name, _)| name.to_owned()).collect();
        Err(self.unknown("type", name, known))
    }

    pub fn value_type(&mut self, name: Name) -> Result<TypeId, Failed> {
        match self.result_type(name)? {
            TypeId::VOID => Err(self.error(name.span, "a value cannot be `void`", "use `double`, `int` or `bool`")),
            ty => Ok(ty),
        }
    }

    pub fn type_of(&self, expr: ExprId) -> TypeId {
        c_type(self.model, self.model[expr].ty)
    }

    /// For an assignment, an argument or a result. Unlike C, it loses nothing without a cast.
    pub fn convert(&mut self, expr: ExprId, ty: TypeId) -> Result<ExprId, Failed> {
        let hint = match (self.type_of(expr), c_type(self.model, ty)) {
            (actual, wanted) if actual == wanted => return Ok(expr),
            (TypeId::INT, TypeId::REAL) => return self.real(expr),
            (TypeId::REAL, TypeId::INT) => "cut the fraction with `(int)`, or use `lround`",
            (TypeId::INT | TypeId::REAL, TypeId::BOOL) => "compare it, as in `x != 0`",
            (TypeId::BOOL, TypeId::INT | TypeId::REAL) => "write `x ? 1 : 0`",
            _ => "no conversion exists",
        };
        Err(self.mismatch(expr, &format!("`{}`", type_name(self.model, ty)), hint))
    }

    fn mismatch(&mut self, expr: ExprId, wanted: &str, hint: &str) -> Failed {
        let message = format!("expected {wanted}, found `{}`", type_name(self.model, self.model[expr].ty));
        self.error(self.model[expr].span, message, hint)
    }

    /// An operand of arithmetic, in which true counts as 1.
    pub fn number(&mut self, expr: ExprId) -> Result<ExprId, Failed> {
        let span = self.model[expr].span;
        match self.type_of(expr) {
            TypeId::INT | TypeId::REAL => Ok(expr),
            TypeId::BOOL => {
                let (one, zero) = (self.model.int(1, span), self.model.int(0, span));
                Ok(self.choose(expr, one, zero))
            }
            _ => Err(self.mismatch(expr, "a number", "arithmetic takes `double`, `int` and `bool`")),
        }
    }

    pub fn real(&mut self, expr: ExprId) -> Result<ExprId, Failed> {
        let expr = self.number(expr)?;
        let span = self.model[expr].span;
        if self.type_of(expr) == TypeId::REAL {
            return Ok(expr);
        }
        if let ExprKind::Int(value) = self.model[expr].kind {
            return Ok(self.model.real(value as f64, span));
        }
        self.warn_about_integer_division(expr);
        Ok(self.model.expr(ExprKind::Cast(expr), TypeId::REAL, span))
    }

    /// A condition, in which every number but zero holds.
    pub fn truth(&mut self, expr: ExprId) -> Result<ExprId, Failed> {
        if self.type_of(expr) == TypeId::BOOL {
            return Ok(expr);
        }
        let zero = self.model.int(0, self.model[expr].span);
        let (number, zero) = self.balance(expr, zero)?;
        Ok(self.model.predicate(BinaryOp::NotEqual, number, zero))
    }

    /// Two numbers of the same type.
    pub fn balance(&mut self, left: ExprId, right: ExprId) -> Result<(ExprId, ExprId), Failed> {
        let (left, right) = (self.number(left)?, self.number(right)?);
        if self.type_of(left) == self.type_of(right) {
            Ok((left, right))
        } else {
            Ok((self.real(left)?, self.real(right)?))
        }
    }

    pub fn choose(&mut self, condition: ExprId, then: ExprId, otherwise: ExprId) -> ExprId {
        let kind = ExprKind::If { branches: [Branch { guards: vec![condition], then }].into(), otherwise };
        self.model.expr(kind, self.type_of(then), self.model[condition].span)
    }

    /// An integer quotient that ends up in a double has most likely lost a fraction that was wanted.
    fn warn_about_integer_division(&mut self, expr: ExprId) {
        let mut pending = vec![expr];
        while let Some(next) = pending.pop() {
            match &self.model[next].kind {
                ExprKind::Binary(BinaryOp::IntDivide, ..) => self.integer_division(next),
                ExprKind::Binary(_, left, right) => pending.extend([right, left]),
                ExprKind::Unary(_, operand) => pending.push(*operand),
                ExprKind::If { branches, otherwise } => {
                    pending.extend(branches.iter().map(|branch| &branch.then).chain([otherwise]))
                }
                _ => {}
            }
        }
    }

    pub fn integer_division(&mut self, quotient: ExprId) {
        let warning = Diagnostic::warning(self.model[quotient].span, "integer division drops the fraction: `1/2` is 0");
        self.diagnostics.push(warning.with_hint("make one side a double, as in `1.0/2`"));
    }
}
