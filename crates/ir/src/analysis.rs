//! Questions about expressions, variables and statements that both passes and emitters ask.

use rustc_hash::FxHashSet;

use crate::*;

impl Model {
    /// Whether `expr` may have no value, so that it must only be evaluated where the source does.
    pub fn can_fail(&self, expr: ExprId) -> bool {
        use Builtin::*;
        // Asked at each level of a chain, so a large operand is taken to be able to.
        const MOST_NODES: usize = 200;
        self.subexprs(expr).enumerate().any(|(seen, node)| match self[node].kind {
            ExprKind::Project(_, index, _) => !matches!(self[index].kind, ExprKind::Int(_)),
            ExprKind::Binary(BinaryOp::Divide | BinaryOp::IntDivide | BinaryOp::Modulo, _, divisor) => {
                match self[divisor].kind {
                    ExprKind::Int(value) => value == 0,
                    ExprKind::Real { value, .. } => value == 0.0,
                    _ => true,
                }
            }
            ExprKind::Call(..) | ExprKind::Builtin(Sqrt | Ln | Log | Acosh | Acos | Asin | Atanh | Pow, _) => true,
            _ => seen == MOST_NODES,
        })
    }

    /// The value of an integer expression that is the same in every run. One that reads a tunable constant has none.
    pub fn constant_int(&self, expr: ExprId) -> Option<i64> {
        let value = |operand| deep(|| self.constant_int(operand));
        match self[expr].kind {
            ExprKind::Int(value) => Some(value),
            ExprKind::Cast(operand) | ExprKind::Unary(UnaryOp::Plus, operand) => value(operand),
            ExprKind::Unary(UnaryOp::Negate, operand) => value(operand)?.checked_neg(),
            ExprKind::Binary(BinaryOp::Add, left, right) => value(left)?.checked_add(value(right)?),
            ExprKind::Binary(BinaryOp::Subtract, left, right) => value(left)?.checked_sub(value(right)?),
            ExprKind::Binary(BinaryOp::Multiply, left, right) => value(left)?.checked_mul(value(right)?),
            ExprKind::Builtin(Builtin::Size, ref arguments) => self.array_length(self[arguments[0]].ty),
            ExprKind::Ref(Item::Variable(variable)) => match self[variable].kind {
                VariableKind::Constant(constant) if !self.tunable.contains(&variable) => value(constant),
                _ => None,
            },
            _ => None,
        }
    }

    /// Of a list type that allows just one length.
    pub fn array_length(&self, ty: TypeId) -> Option<i64> {
        match self[self.resolve_type(ty)] {
            Type::List(_, Some(length)) if length.lower == length.upper => Some(length.lower),
            _ => None,
        }
    }

    /// The variable that `expr` names, if it names one.
    pub fn variable_of(&self, expr: ExprId) -> Option<VariableId> {
        self.referent(expr)?.try_into().ok()
    }

    /// The constants of a statechart model that belong to no component, such as those at the top of a flow file.
    pub fn top_constants(&self) -> impl Iterator<Item = VariableId> {
        let variables = self.configuration.into_iter().flat_map(|_| self[self.root].variables());
        variables.filter(|it| matches!(self[*it].kind, VariableKind::Constant(_)) && !self.auxiliary.contains(it))
    }

    /// For a constant of an instance that only repeats a constant of the instance's holder: that one.
    pub fn handed_down_from(&self, constant: VariableId) -> Option<VariableId> {
        let VariableKind::Constant(value) = self[constant].kind else { return None };
        let (source, instance) = (self.variable_of(value)?, self.component_of(constant));
        let holder = self.component_of(instance);
        let is_structure = matches!(self[holder].role, Role::Structured | Role::Configuration);
        (is_structure && self[source].header.owner == Some(holder.into())).then_some(source)
    }

    /// Visits each variable that `stmts` declare, or assign as a whole or in part.
    pub fn each_assigned(&self, stmts: &[Stmt], visit: &mut dyn FnMut(VariableId)) {
        each_stmt(stmts, &mut |stmt| match stmt.kind {
            StmtKind::Assign { target, .. } => self.each_in_target(target, visit),
            StmtKind::Declare(variable) => visit(variable),
            _ => {}
        });
    }

    fn each_in_target(&self, target: ExprId, visit: &mut dyn FnMut(VariableId)) {
        match &self[target].kind {
            ExprKind::Ref(Item::Variable(variable)) => visit(*variable),
            ExprKind::Project(base, ..) | ExprKind::Field(base, _) => self.each_in_target(*base, visit),
            ExprKind::Tuple(parts) => parts.iter().for_each(|&part| self.each_in_target(part, visit)),
            _ => {}
        }
    }

    /// Whether `stmts` can change `variable`.
    pub fn assigns(&self, stmts: &[Stmt], variable: VariableId) -> bool {
        let mut found = false;
        self.each_assigned(stmts, &mut |assigned| found |= assigned == variable);
        found
    }

    /// The value that `variable` is declared with; the first, if it may start with several.
    pub fn initial_value(&self, variable: VariableId) -> Option<ExprId> {
        match &self[variable].kind {
            VariableKind::Constant(value) => Some(*value),
            VariableKind::Discrete(InitialValue::OneOf(values)) => values.first().copied(),
            VariableKind::Continuous { initial, .. } | VariableKind::Local(initial) => *initial,
            _ => None,
        }
    }

    /// The variables that the initial value of `variable` reads.
    pub fn initial_reads(&self, variable: VariableId) -> impl Iterator<Item = VariableId> {
        let parts = self.initial_value(variable).into_iter().flat_map(|value| self.subexprs(value));
        parts.filter_map(|expr| self.variable_of(expr))
    }

    /// Each of `variables` after those among them that its initial value reads.
    pub fn in_order_of_initialisation(&self, variables: &[VariableId]) -> Vec<VariableId> {
        let (mut pending, mut order) = (variables.iter().copied().collect(), Vec::new());
        for &variable in variables {
            self.initialise(variable, &mut pending, &mut order);
        }
        order
    }

    fn initialise(&self, variable: VariableId, pending: &mut FxHashSet<VariableId>, order: &mut Vec<VariableId>) {
        if pending.remove(&variable) {
            for read in self.initial_reads(variable) {
                deep(|| self.initialise(read, pending, order));
            }
            order.push(variable);
        }
    }
}

/// The local variables that `stmts` declare.
pub fn declared_in(stmts: &[Stmt]) -> FxHashSet<VariableId> {
    let mut declared = FxHashSet::default();
    each_stmt(stmts, &mut |stmt| {
        if let StmtKind::Declare(variable) = stmt.kind {
            declared.insert(variable);
        }
    });
    declared
}
