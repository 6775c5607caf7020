//! Evaluation of constant expressions.

use rustc_hash::FxHashMap;
use source::Diagnostic;

use crate::*;

#[derive(Clone, Debug, PartialEq)]
pub enum EvalError {
    /// Evaluation reached this expression, whose value is only known in a run.
    NotConstant(ExprId),
    /// This expression has no value.
    Fault(ExprId, Fault),
}

impl EvalError {
    pub fn diagnostic(&self, model: &Model) -> Diagnostic {
        match self {
            EvalError::NotConstant(expr) => Diagnostic::error(model[*expr].span, "this value is not constant"),
            EvalError::Fault(expr, fault) => Diagnostic::error(model[*expr].span, &fault.0),
        }
    }
}

/// Evaluates literals, constants, operators and builtins. Keep one for many calls: it remembers the constants.
///
/// Operands that `and`, `or`, `=>`, `if` and `switch` skip need not be constant. Calls of functions are not constant.
#[derive(Default)]
pub struct Evaluator {
    /// By the expression that defines the constant; `None` while it is being evaluated.
    constants: FxHashMap<ExprId, Option<Result<Value, EvalError>>>,
}

/// Gives the value of an expression that is not constant, if the caller knows it.
pub type Lookup<'a> = dyn FnMut(&mut Evaluator, ExprId) -> Result<Value, EvalError> + 'a;

impl Model {
    /// The value of one constant expression; see [`Evaluator`].
    pub fn evaluate(&self, expr: ExprId) -> Result<Value, EvalError> {
        Evaluator::default().evaluate(self, expr)
    }

    /// The first part of `expr` whose value is only known in a run, even if evaluation would skip it.
    pub fn first_dynamic_part(&self, expr: ExprId) -> Option<ExprId> {
        self.subexprs(expr).find(|&part| self.is_dynamic(part))
    }

    /// Whether the value of this node is only known in a run, whatever its operands are.
    pub fn is_dynamic(&self, expr: ExprId) -> bool {
        use ExprKind::*;
        match self[expr].kind {
            Ref(Item::Variable(variable)) => !matches!(self[variable].kind, VariableKind::Constant(_)),
            Ref(item) => !matches!(item, Item::Literal(_) | Item::Function(_)),
            Builtin(builtin, _) => builtin.is_distribution(),
            Unary(op, _) => op == UnaryOp::Sample,
            Time | Derivative(_) | SelfAutomaton | Received | Call(..) | Choice { .. } | SubPort(_) | Hole(_) => true,
            Reading(_) => true,
            _ => false,
        }
    }

    /// The value of an [operation](ExprKind::is_operation), from those of all its operands in text order.
    pub fn apply(&self, expr: ExprId, operands: &[Value]) -> Result<Value, Fault> {
        let Expr { kind, ty, .. } = &self[expr];
        match (kind, operands) {
            (ExprKind::Unary(op, _), [operand]) => operand.clone().unary(*op),
            (ExprKind::Binary(op, ..), [left, right]) => left.clone().binary(*op, right),
            (ExprKind::Cast(_), [operand]) => operand.clone().cast(self, *ty),
            (ExprKind::Project(.., indexing), [base, index]) => base.project(self, index, *indexing),
            (ExprKind::Field(_, index), [base]) => {
                base.project(self, &Value::Int((*index).into()), Indexing::FromStart)
            }
            (ExprKind::Slice { from, to, .. }, [base, bounds @ ..]) => {
                base.slice(from.and_then(|_| bounds.first()?.as_int()), to.and_then(|_| bounds.last()?.as_int()))
            }
            (ExprKind::Builtin(builtin, _), _) => builtin.apply(self, operands, *ty),
            (ExprKind::List(_), _) => Ok(Value::list(operands.to_vec())),
            (ExprKind::Tuple(_), _) => Ok(Value::tuple(operands.to_vec())),
            (ExprKind::Set(_), _) => Ok(Value::set(operands.iter().cloned())),
            (ExprKind::Dict(_), _) => {
                Value::dict(self, operands.chunks_exact(2).map(|pair| (pair[0].clone(), pair[1].clone())))
            }
            _ => Err(Fault::operand_types()),
        }
    }
}

impl ExprKind {
    /// Whether the value follows from the values of the operands alone.
    pub fn is_operation(&self) -> bool {
        match self {
            ExprKind::Unary(op, _) => *op != UnaryOp::Sample,
            ExprKind::Builtin(builtin, _) => !builtin.is_distribution(),
            ExprKind::Binary(..) | ExprKind::Cast(_) => true,
            ExprKind::Project(..) | ExprKind::Field(..) | ExprKind::Slice { .. } => true,
            ExprKind::List(_) | ExprKind::Tuple(_) | ExprKind::Set(_) | ExprKind::Dict(_) => true,
            _ => false,
        }
    }
}

impl Evaluator {
    pub fn evaluate(&mut self, model: &Model, expr: ExprId) -> Result<Value, EvalError> {
        self.evaluate_with(model, expr, &mut |_, unknown| Err(EvalError::NotConstant(unknown)))
    }

    /// Like [`Evaluator::evaluate`], but asks `lookup` for variables, locations, `time`, calls and the like.
    pub fn evaluate_with(&mut self, model: &Model, expr: ExprId, lookup: &mut Lookup) -> Result<Value, EvalError> {
        deep(|| match model[expr].kind {
            ExprKind::Ref(_) | ExprKind::Via(..) => self.reference(model, expr, lookup),
            _ if model.is_dynamic(expr) => lookup(self, expr),
            _ => operate(model, expr, |operand| self.evaluate_with(model, *operand, lookup)),
        })
    }

    fn reference(&mut self, model: &Model, expr: ExprId, lookup: &mut Lookup) -> Result<Value, EvalError> {
        match model.referent(expr) {
            Some(Item::Literal(literal)) => Ok(Value::literal(model, literal)),
            Some(Item::Function(function)) => Ok(Value::Function(Some(function))),
            Some(Item::Variable(variable)) => match model[variable].kind {
                VariableKind::Constant(definition) => self.constant(model, expr, definition),
                _ => lookup(self, expr),
            },
            _ => lookup(self, expr),
        }
    }

    fn constant(&mut self, model: &Model, reference: ExprId, definition: ExprId) -> Result<Value, EvalError> {
        if let Some(known) = self.constants.get(&definition) {
            let cycle = || Err(EvalError::Fault(reference, Fault("this constant depends on itself".to_owned())));
            return known.clone().unwrap_or_else(cycle);
        }
        self.constants.insert(definition, None);
        let result = self.evaluate(model, definition);
        self.constants.insert(definition, Some(result.clone()));
        result
    }
}

/// The value of a literal or an operation, given a way to get the values of its operands.
pub(crate) fn operate(
    model: &Model,
    expr: ExprId,
    mut value: impl FnMut(&ExprId) -> Result<Value, EvalError>,
) -> Result<Value, EvalError> {
    let kind = &model[expr].kind;
    let result = match kind {
        ExprKind::Bool(value) => Ok(Value::Bool(*value)),
        ExprKind::Int(value) => Ok(Value::Int(*value)),
        ExprKind::Real { value, .. } => Ok(Value::Real(*value)),
        ExprKind::String(text) => Ok(Value::string(&model[*text])),
        ExprKind::Binary(op, left, right) => {
            let left = value(left)?;
            match op.short_circuit(&left) {
                Some(result) => Ok(result),
                None => left.binary(*op, &value(right)?).and_then(of_modest_length),
            }
        }
        ExprKind::If { branches, otherwise } => {
            let taken = taken_branch(branches, &mut value)?;
            Ok(value(taken.unwrap_or(otherwise))?)
        }
        ExprKind::Switch { value: subject, cases } => match taken_case(model, *subject, cases, &mut value)? {
            Some(taken) => Ok(value(taken)?),
            None => Err(Fault("no case of the switch matches".to_owned())),
        },
        _ if kind.is_operation() => {
            let mut operands = Vec::new();
            kind.each_expr(&mut |operand| operands.push(operand));
            let result = model.apply(expr, &operands.iter().map(value).collect::<Result<Vec<_>, _>>()?);
            if matches!(kind, ExprKind::List(_)) { result } else { result.and_then(of_modest_length) }
        }
        _ => return Err(EvalError::NotConstant(expr)),
    };
    result.map_err(|fault| EvalError::Fault(expr, fault))
}

/// Each line of a model can double a constant, so without a limit a page of text could fill the memory.
pub(crate) fn of_modest_length(value: Value) -> Result<Value, Fault> {
    const LONGEST: usize = 1_000_000;
    match &value {
        Value::String(text) if text.len() > LONGEST => {
            Err(Fault(format!("this constant string is longer than {LONGEST}")))
        }
        Value::List(items) if items.len() > LONGEST => {
            Err(Fault(format!("this constant list is longer than {LONGEST}")))
        }
        _ => Ok(value),
    }
}

fn taken_branch<'a>(
    branches: &'a [Branch<ExprId>],
    value: &mut impl FnMut(&ExprId) -> Result<Value, EvalError>,
) -> Result<Option<&'a ExprId>, EvalError> {
    'branches: for branch in branches {
        for guard in &branch.guards {
            if value(guard)? != Value::Bool(true) {
                continue 'branches;
            }
        }
        return Ok(Some(&branch.then));
    }
    Ok(None)
}

/// In a switch on an automaton, the keys are its locations, and the one that is true matches.
fn taken_case<'a>(
    model: &Model,
    subject: ExprId,
    cases: &'a [(Option<ExprId>, ExprId)],
    value: &mut impl FnMut(&ExprId) -> Result<Value, EvalError>,
) -> Result<Option<&'a ExprId>, EvalError> {
    let wanted =
        if matches!(model.type_of(subject), Type::Component(_)) { Value::Bool(true) } else { value(&subject)? };
    for (key, result) in cases {
        if key.as_ref().map(&mut *value).transpose()?.is_none_or(|key| key == wanted) {
            return Ok(Some(result));
        }
    }
    Ok(None)
}
