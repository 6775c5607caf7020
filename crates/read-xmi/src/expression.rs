//! Expressions of the action language, with a type for each.

use ir::*;
use rustc_hash::FxHashMap;

use crate::opaque::{own_text, short_text};
use crate::reader::Reader;
use crate::xml::Node;

pub const COMPARISONS: [(&str, BinaryOp); 6] = [
    ("LESS", BinaryOp::Less),
    ("LESS_OR_EQUAL", BinaryOp::LessEqual),
    ("EQUAL", BinaryOp::Equal),
    ("GREATER_OR_EQUAL", BinaryOp::GreaterEqual),
    ("GREATER", BinaryOp::Greater),
    ("UNEQUAL", BinaryOp::NotEqual),
];

const ARITHMETIC: [(&str, BinaryOp); 5] = [
    ("PLUS", BinaryOp::Add),
    ("MINUS", BinaryOp::Subtract),
    ("TIMES", BinaryOp::Multiply),
    ("DIVIDE", BinaryOp::Divide),
    ("MODULO", BinaryOp::Modulo),
];

const LOGIC: [(&str, BinaryOp); 5] = [
    ("AND", BinaryOp::And),
    ("OR", BinaryOp::Or),
    ("XOR", BinaryOp::NotEqual),
    ("IMPLY", BinaryOp::Implies),
    ("EQUIVALENT", BinaryOp::Iff),
];

impl<'d> Reader<'d, '_> {
    /// An expression, converted to `ty`.
    pub fn value(&mut self, node: Node<'d>, ty: TypeId) -> ExprId {
        let value = self.expression(node, Some(ty));
        self.convert(node, value, ty)
    }

    pub fn child_value(&mut self, parent: Node<'d>, tag: &'d str, ty: TypeId) -> ExprId {
        let value = self.operand(parent, tag, Some(ty));
        self.convert(parent, value, ty)
    }

    /// An integer or a real.
    pub fn number(&mut self, node: Node<'d>) -> ExprId {
        let value = self.expression(node, None);
        self.as_number(node, value)
    }

    /// A guard or the like. An empty one is none.
    pub fn condition(&mut self, parent: Node<'d>, tag: &'d str) -> Option<ExprId> {
        let node = parent.child(tag).filter(|node| node.class() != "Block" || node.child("expressions").is_some())?;
        Some(self.value(node, TypeId::BOOL))
    }

    pub fn operand(&mut self, parent: Node<'d>, tag: &'d str, wanted: Option<TypeId>) -> ExprId {
        match parent.child(tag) {
            Some(node) => self.expression(node, wanted),
            None => self.hole(parent, wanted, &format!("the `{tag}` is missing")),
        }
    }

    /// `wanted` gives a type to what has none of its own, such as `null`; the result may have another.
    pub fn expression(&mut self, node: Node<'d>, wanted: Option<TypeId>) -> ExprId {
        deep(|| match node.class() {
            "LiteralExpression" => self.literal(node, wanted),
            "TypedNamedElementExpression" | "AttributeExpression" => self.access(node, wanted, false),
            "ArithmeticExpression" => self.arithmetic(node),
            "ComparisonExpression" => self.comparison(node),
            "LogicalExpression" | "BinaryLogicExpression" => self.logic(node),
            "UnaryExpression" | "NotExpression" => self.unary(node),
            "Assignment" => self.assignment_as_value(node, wanted),
            "ArrayInitializeExpression" => self.initialiser(node, wanted),
            "TriggerMessageExpression" => self.named(node, "parameter", wanted),
            "OperationCall" | "APICall" => self.call(node, wanted),
            "DiscreteInteractionEndpointReference" => self.sub_port(node, wanted),
            "NondeterministicChoiceExpression" => self.choice(node),
            "TypeCastExpression" => {
                let ty = self.value_type(node, "dataType");
                let value = self.operand(node, "enclosedExpression", Some(ty));
                self.cast(node, value, ty)
            }
            "TimeValueExpression" | "MaxMessageDelayReferenceExpression" => self.time_as_operand(node),
            "Block" if node.children("expressions").count() == 1 => self.operand(node, "expressions", wanted),
            _ => self.opaque_expression(node, wanted),
        })
    }

    /// Stands for what cannot be read, after a warning that gives `reason`.
    pub fn hole(&mut self, node: Node<'d>, wanted: Option<TypeId>, reason: &str) -> ExprId {
        self.hole_for(own_text(node), node, wanted, reason)
    }

    pub fn hole_for(&mut self, text: &str, node: Node<'d>, wanted: Option<TypeId>, reason: &str) -> ExprId {
        self.warn(node, format!("{reason}, so the default value of its type is used"));
        let text = self.model.intern(text);
        self.model.expr(ExprKind::Hole(text), wanted.unwrap_or(TypeId::INT), node.span())
    }

    fn literal(&mut self, node: Node<'d>, wanted: Option<TypeId>) -> ExprId {
        let (text, span) = (node.text("value").unwrap_or(""), node.span());
        if let Ok(value) = text.parse() {
            return self.model.int(value, span);
        }
        if let Some(value) = text.parse::<f64>().ok().filter(|value| value.is_finite()) {
            return self.model.real(value, span);
        }
        match text {
            _ if text.eq_ignore_ascii_case("true") => self.model.bool(true, span),
            _ if text.eq_ignore_ascii_case("false") => self.model.bool(false, span),
            "null" => match wanted.map(|ty| &self.model[self.model.resolve_type(ty)]) {
                Some(Type::SubPort(_) | Type::Int(_)) | None => self.model.int(0, span),
                _ => self.hole(node, wanted, "`null` is no value of this type"),
            },
            "" => self.hole(node, wanted, "a literal is empty"),
            _ => self.hole(node, wanted, &format!("`{}` is no number and no truth value", short_text(node))),
        }
    }

    /// A variable, parameter or port, with its indices and attributes.
    pub fn access(&mut self, node: Node<'d>, wanted: Option<TypeId>, is_target: bool) -> ExprId {
        let feature = if node.class() == "AttributeExpression" { "attribute" } else { "typedNamedElement" };
        let mut value = self.named(node, feature, wanted);
        for step in node.all_children().filter(|child| matches!(child.tag(), "indices" | "elementAccessors")) {
            let next = match (self.model.type_of(value).clone(), step.class()) {
                (Type::Tuple(fields), "AttributeAccessorExpression") => self.field(step, value, &fields),
                (Type::List(element, _), class) if class != "AttributeAccessorExpression" => {
                    let mark = self.mark();
                    let index = match class {
                        "ArrayIndexExpression" => self.child_value(step, "index", TypeId::INT),
                        _ => self.value(step, TypeId::INT),
                    };
                    self.ahead_of(node, mark, |reader| {
                        value = match !is_target && reader.indices_may_change(node, feature) {
                            true => reader.kept(node, "array", value),
                            false => reader.with_fixed_indices(node, value),
                        };
                    });
                    Some(self.model.expr(ExprKind::Project(value, index, Indexing::FromStart), element, node.span()))
                }
                _ => None,
            };
            let Some(next) = next else { return self.hole(node, wanted, "the variable has no such element") };
            value = next;
        }
        value
    }

    /// Whether the indices of `access` call an operation or name its own variable. Only then is the array copied.
    fn indices_may_change(&mut self, access: Node<'d>, feature: &'d str) -> bool {
        let variable = access.peek(feature);
        let may_change =
            |part: Node<'d>| matches!(part.class(), "OperationCall" | "APICall") || part.peek(feature) == variable;
        self.afford(access, access.subtree().len() / 16) && access.subtree().skip(1).any(may_change)
    }

    fn field(&mut self, step: Node<'d>, base: ExprId, fields: &[Field]) -> Option<ExprId> {
        let attribute = self.target(step, "attribute")?;
        let name = self.model.symbol(attribute.name());
        let position = fields.iter().position(|field| field.name == name)?;
        Some(self.model.expr(ExprKind::Field(base, position as u32), fields[position].ty, step.span()))
    }

    fn named(&mut self, node: Node<'d>, feature: &'d str, wanted: Option<TypeId>) -> ExprId {
        let Some(element) = self.target(node, feature) else {
            return self.hole(node, wanted, "an expression names no variable");
        };
        if let Some((message, parameter)) = element.parent().and_then(|it| self.message(it).zip(self.item(element))) {
            return self.trigger_argument(node, message, parameter);
        }
        match self.member(node, element) {
            Some(Item::Variable(variable)) => {
                if self.model[variable].kind == VariableKind::Clock {
                    self.check_clock_use(node, element.name());
                }
                self.model.reference(variable, node.span())
            }
            _ => self.hole(node, wanted, &format!("`{}` is no variable that can be used here", element.name())),
        }
    }

    /// Targets differ in what a clock holds in the middle of a firing.
    fn check_clock_use(&mut self, node: Node<'d>, clock: &str) {
        if self.can_run() && (self.hoisted.is_some() || self.scope.in_raise) {
            let message = format!("the clock `{clock}` cannot be used in an action, an operation or a raised message");
            self.error(node, message, "test it in a clock constraint, and set it with a clock reset");
        }
    }

    fn unary(&mut self, node: Node<'d>) -> ExprId {
        let operators = [("NOT", None), ("MINUS", Some(0)), ("INCREMENT", Some(1)), ("DECREMENT", Some(-1))];
        match self.literal_of(node, "operator", &operators) {
            None => {
                let operand = self.child_value(node, "enclosedExpression", TypeId::BOOL);
                self.model.expr(ExprKind::Unary(UnaryOp::Not, operand), TypeId::BOOL, node.span())
            }
            Some(0) => {
                let operand = self.operand(node, "enclosedExpression", None);
                let operand = self.as_number(node, operand);
                match self.model[operand].kind {
                    ExprKind::Int(value) => self.model.int(-value, node.span()),
                    _ => self.model.expr(
                        ExprKind::Unary(UnaryOp::Negate, operand),
                        self.widest(operand, operand),
                        node.span(),
                    ),
                }
            }
            Some(_) => self.assignment_as_value(node, None),
        }
    }

    fn arithmetic(&mut self, node: Node<'d>) -> ExprId {
        let op = self.literal_of(node, "operator", &ARITHMETIC);
        let left = self.operand(node, "leftExpression", None);
        let [left, right] = self.operand_pair(node, left, |reader| reader.operand(node, "rightExpression", None));
        self.calculate(node, op, left, right)
    }

    pub fn calculate(&mut self, node: Node<'d>, op: BinaryOp, left: ExprId, right: ExprId) -> ExprId {
        let [left, right] = [left, right].map(|operand| match op {
            BinaryOp::Modulo => self.convert(node, operand, TypeId::INT),
            _ => self.as_number(node, operand),
        });
        let ty = self.widest(left, right);
        let op = if op == BinaryOp::Divide && ty == TypeId::INT { BinaryOp::IntDivide } else { op };
        self.model.expr(ExprKind::Binary(op, left, right), ty, node.span())
    }

    fn widest(&self, left: ExprId, right: ExprId) -> TypeId {
        let has_real = [left, right].iter().any(|&operand| *self.model.type_of(operand) == Type::Real);
        if has_real { TypeId::REAL } else { TypeId::INT }
    }

    fn comparison(&mut self, node: Node<'d>) -> ExprId {
        if node.text("operator") == Some("REGULAR_EXPRESSION") {
            return self.hole(node, Some(TypeId::BOOL), "regular expressions cannot be matched");
        }
        let op = self.literal_of(node, "operator", &COMPARISONS);
        let left = self.operand(node, "leftExpression", None);
        let wanted = Some(self.model[left].ty);
        let [left, right] = self.operand_pair(node, left, |reader| reader.operand(node, "rightExpression", wanted));
        let [left, right] = match op {
            BinaryOp::Equal | BinaryOp::NotEqual => {
                let ty = self.common_type(left, right);
                [left, right].map(|operand| self.convert(node, operand, ty))
            }
            _ => [left, right].map(|operand| self.as_number(node, operand)),
        };
        self.model.expr(ExprKind::Binary(op, left, right), TypeId::BOOL, node.span())
    }

    fn logic(&mut self, node: Node<'d>) -> ExprId {
        let op = self.literal_of(node, "operator", &LOGIC);
        let mut left = self.child_value(node, "leftExpression", TypeId::BOOL);
        let earlier = self.mark();
        let right = self.child_value(node, "rightExpression", TypeId::BOOL);
        let is_lazy = matches!(op, BinaryOp::And | BinaryOp::Or | BinaryOp::Implies);
        match self.hoisted.as_mut().filter(|hoisted| is_lazy && hoisted.len() > earlier) {
            Some(hoisted) => {
                let effects = hoisted.split_off(earlier);
                let left = if op == BinaryOp::Implies { self.model.not(left) } else { left };
                self.hoist_if(node, op == BinaryOp::And, [left, right], effects)
            }
            None => {
                self.ahead_of(node, earlier, |reader| left = reader.kept(node, "operand", left));
                self.model.expr(ExprKind::Binary(op, left, right), TypeId::BOOL, node.span())
            }
        }
    }

    fn initialiser(&mut self, node: Node<'d>, wanted: Option<TypeId>) -> ExprId {
        let elements: Vec<Node> = node.children("expressions").collect();
        let resolved = wanted.map(|ty| (ty, self.model[self.model.resolve_type(ty)].clone()));
        let (ty, types, kind): (_, Vec<TypeId>, fn(_) -> _) = match resolved {
            Some((ty, Type::List(element, Some(length)))) if self.afford(node, length.upper as usize / 8) => {
                (ty, vec![element; length.upper as usize], ExprKind::List)
            }
            Some((ty, Type::Tuple(fields))) => (ty, fields.iter().map(|field| field.ty).collect(), ExprKind::Tuple),
            _ => return self.hole(node, wanted, "a list of values stands where no array is expected"),
        };
        if elements.len() != types.len() {
            let reading =
                if elements.len() < types.len() { "the rest have their default" } else { "the rest are left out" };
            self.warn(node, format!("{} values are given for {} elements, so {reading}", elements.len(), types.len()));
        }
        let mut defaults = FxHashMap::default();
        let value = |reader: &mut Self, (at, &ty): (usize, &TypeId)| match elements.get(at) {
            Some(&element) => reader.value(element, ty),
            None => *defaults.entry(ty).or_insert_with(|| reader.default_value(node, ty)),
        };
        let values: Box<[ExprId]> = self.operand_list(node, types.iter().enumerate(), value).into();
        self.model.expr(kind(values), ty, node.span())
    }

    fn call(&mut self, node: Node<'d>, wanted: Option<TypeId>) -> ExprId {
        match self.operation_call(node) {
            Some(call) if self.model[call].ty != TypeId::VOID => call,
            Some(_) => self.hole(node, wanted, "the operation returns no value"),
            None => self.hole(node, wanted, "a call names no operation that can be used here"),
        }
    }

    pub fn operation_call(&mut self, node: Node<'d>) -> Option<ExprId> {
        let element = self.target(node, "operation")?;
        let operation = FunctionId::try_from(self.member(node, element)?).ok()?;
        let parameters = element.children("parameters").zip(self.model[operation].parameters.clone()).collect();
        let arguments = self.arguments(node, parameters).into();
        let callee = self.model.reference(operation, node.span());
        let ty = self.model[operation].results.first().copied().unwrap_or(TypeId::VOID);
        Some(self.model.expr(ExprKind::Call(callee, arguments), ty, node.span()))
    }

    /// The values that a call or a raised message binds to `parameters`, in their order.
    pub fn arguments(&mut self, node: Node<'d>, parameters: Vec<(Node<'d>, VariableId)>) -> Vec<ExprId> {
        if !self.afford(node, parameters.len()) {
            return Vec::new();
        }
        let mut bound: FxHashMap<Node, Option<Node>> = parameters.iter().map(|&(element, _)| (element, None)).collect();
        for binding in node.children("parameterBinding") {
            match self.target(binding, "parameter").and_then(|parameter| bound.get_mut(&parameter)) {
                Some(value @ None) => *value = binding.child("value"),
                _ => self.warn(binding, "a value is bound to no free parameter, so it is left out"),
            }
        }
        let argument = |reader: &mut Self, (element, parameter): (Node<'d>, VariableId)| match bound[&element] {
            Some(value) => reader.value(value, reader.model[parameter].ty),
            None => reader.hole(node, Some(reader.model[parameter].ty), &format!("`{}` gets no value", element.name())),
        };
        self.operand_list(node, parameters.into_iter(), argument)
    }

    fn choice(&mut self, node: Node<'d>) -> ExprId {
        let range = self.range(node);
        let [lower, upper] = [range.lower, range.upper].map(|bound| self.model.int(bound, node.span()));
        let choice = self.model.expr(ExprKind::Choice { lower, upper }, TypeId::INT, node.span());
        let ty = self.data_type(node, "dataType").filter(|&ty| ty != TypeId::VOID);
        self.cast(node, choice, ty.unwrap_or(TypeId::INT))
    }
}
