//! Infers what each variable can hold during a run, since Acumen declares no types and `==` compares them.

use std::collections::VecDeque;

use ir::BinaryOp;
use rustc_hash::FxHashMap;

use crate::syntax::*;

/// Past this many values an integer may have any.
const MOST_INTS: usize = 8;

/// The values that a variable or an expression can have. None at all follow an error.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Kind {
    ints: Vec<i64>,
    any_int: bool,
    pub float: bool,
    pub bool: bool,
    pub string: bool,
    /// Whether it is, or is computed from, a derivative. That makes it a real in the IR, even if it holds only integers.
    pub from_derivative: bool,
}

/// How `==` behaves on two kinds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Equality {
    /// The operands never have the same type and value.
    Never,
    /// The values decide.
    Plain,
    /// The values decide, at the times when both operands are integers.
    AsInts,
    AsFloats,
    AsEither,
}

impl Kind {
    const NONE: Kind =
        Kind { ints: Vec::new(), any_int: false, float: false, bool: false, string: false, from_derivative: false };

    pub fn int(&self) -> bool {
        self.any_int || !self.ints.is_empty()
    }

    pub fn is_number(&self) -> bool {
        self.int() || self.float
    }

    /// Whether it is an integer at some times and a float at others.
    pub fn is_mixed(&self) -> bool {
        self.int() && self.float
    }

    fn may_be_int(&self, value: f64) -> bool {
        self.any_int || self.ints.iter().any(|&int| int as f64 == value)
    }

    /// Says whether that changed anything.
    fn add(&mut self, other: &Kind) -> bool {
        let before = self.clone();
        self.ints.extend(other.ints.iter().filter(|int| !before.ints.contains(int)));
        self.any_int |= other.any_int || self.ints.len() > MOST_INTS;
        if self.any_int {
            self.ints.clear();
        }
        (self.float, self.bool, self.string) =
            (self.float | other.float, self.bool | other.bool, self.string | other.string);
        self.from_derivative |= other.from_derivative;
        *self != before
    }
}

/// A declared variable.
#[derive(Default)]
pub struct Variable {
    pub kind: Kind,
    /// The variable with one prime less.
    pub primitive: Option<usize>,
    pub integrated: bool,
    /// The right sides of its equations and assignments.
    pub writes: Vec<NodeId>,
}

pub struct Kinds<'m> {
    main: &'m Main<'m>,
    /// The position of each declaration.
    pub names: FxHashMap<&'m str, usize>,
    pub variables: Vec<Variable>,
    nodes: Vec<Kind>,
}

impl<'m> Kinds<'m> {
    pub fn infer(main: &'m Main<'m>) -> Kinds<'m> {
        let names: FxHashMap<_, _> =
            main.declarations.iter().enumerate().rev().map(|(index, it)| (it.name.as_str(), index)).collect();
        let primitive = |name: &str| names.get(name.strip_suffix('\'')?).copied();
        let variable = |it: &Declaration| {
            let kind = Kind { from_derivative: it.name.ends_with('\''), ..Kind::NONE };
            Variable { kind, primitive: primitive(&it.name), ..Variable::default() }
        };
        let variables = main.declarations.iter().map(variable).collect();
        let mut kinds = Kinds { main, names, variables, nodes: vec![Kind::NONE; main.nodes.len()] };
        each_action(&main.body, &mut |action| kinds.record(action));
        kinds.propagate();
        kinds
    }

    pub fn of(&self, node: NodeId) -> &Kind {
        &self.nodes[node.0]
    }

    pub fn variable_at(&self, node: NodeId) -> Option<usize> {
        self.names.get(self.main[node].kind.name()?).copied()
    }

    pub fn equality(&self, left: NodeId, right: NodeId) -> Equality {
        let (a, b) = (self.of(left), self.of(right));
        if !a.is_mixed() && !b.is_mixed() {
            let differ = (a.int(), a.float, a.bool, a.string) != (b.int(), b.float, b.bool, b.string);
            return if differ && *a != Kind::NONE && *b != Kind::NONE { Equality::Never } else { Equality::Plain };
        }
        let as_ints = (a.any_int && b.int()) || a.ints.iter().any(|&int| b.may_be_int(int as f64));
        let out_of_reach = |literal, other: &Kind| self.main.number(literal).is_some_and(|it| !other.may_be_int(it));
        match (as_ints, a.float && b.float) {
            (false, false) => Equality::Never,
            (false, true) if out_of_reach(left, b) || out_of_reach(right, a) => Equality::Plain,
            (false, true) => Equality::AsFloats,
            (true, false) => Equality::AsInts,
            (true, true) => Equality::AsEither,
        }
    }

    fn record(&mut self, action: &Action) {
        let ActionKind::Write { target, value, continuous } = action.kind else { return };
        let Some(variable) = self.variable_at(target) else { return };
        self.variables[variable].writes.push(value);
        let mut below = self.variables[variable].primitive.filter(|_| continuous);
        while let Some(primitive) = below.map(|index| &mut self.variables[index]) {
            (primitive.integrated, primitive.kind.float) = (true, true);
            below = primitive.primitive;
        }
    }

    /// Kinds only grow, and each can do so a bounded number of times.
    fn propagate(&mut self) {
        let main = self.main;
        let mut users = vec![Vec::new(); main.nodes.len()];
        let mut readers = vec![Vec::new(); self.variables.len()];
        let mut written = vec![Vec::new(); main.nodes.len()];
        for node in (0..main.nodes.len()).map(NodeId) {
            main[node].kind.operands().iter().for_each(|operand| users[operand.0].push(node));
            self.variable_at(node).into_iter().for_each(|variable| readers[variable].push(node));
        }
        for (index, variable) in self.variables.iter().enumerate() {
            let values = variable.writes.iter().chain([&main.declarations[index].value]);
            values.for_each(|value| written[value.0].push(index));
        }
        let mut pending: VecDeque<NodeId> = (0..main.nodes.len()).map(NodeId).collect();
        while let Some(node) = pending.pop_front() {
            let kind = self.derive(node);
            if self.nodes[node.0].add(&kind) {
                pending.extend(&users[node.0]);
                for &variable in &written[node.0] {
                    if self.variables[variable].kind.add(&kind) {
                        pending.extend(&readers[variable]);
                    }
                }
            }
        }
    }

    fn derive(&self, node: NodeId) -> Kind {
        use BinaryOp::*;
        match &self.main[node].kind {
            NodeKind::Bool(_) | NodeKind::Call("not", _) => Kind { bool: true, ..Kind::NONE },
            NodeKind::Int(value) => Kind { ints: vec![*value], ..Kind::NONE },
            NodeKind::String(_) => Kind { string: true, ..Kind::NONE },
            NodeKind::Name(name) => match self.variable_at(node) {
                Some(variable) => self.variables[variable].kind.clone(),
                None if name == "pi" => Kind { float: true, ..Kind::NONE },
                None => Kind::NONE,
            },
            NodeKind::Negate(operand) => {
                let operand = self.of(*operand);
                Kind { ints: operand.ints.iter().map(|int| -int).collect(), bool: false, string: false, ..*operand }
            }
            NodeKind::Binary(Add | Subtract | Multiply, left, right) => self.arithmetic(&[*left, *right]),
            NodeKind::Call("abs", arguments) => self.arithmetic(arguments),
            NodeKind::Binary(Modulo, ..) | NodeKind::Call("round", _) => Kind { any_int: true, ..Kind::NONE },
            NodeKind::Binary(Divide, ..) | NodeKind::Float(..) | NodeKind::Parameter(_) | NodeKind::Call(..) => {
                Kind { float: true, ..Kind::NONE }
            }
            NodeKind::Binary(..) => Kind { bool: true, ..Kind::NONE },
            NodeKind::Derivative(..) | NodeKind::Refused => Kind::NONE,
        }
    }

    fn arithmetic(&self, operands: &[NodeId]) -> Kind {
        let any_int = operands.iter().all(|&operand| self.of(operand).int());
        let any = |test: fn(&Kind) -> bool| operands.iter().any(|&operand| test(self.of(operand)));
        Kind { any_int, float: any(|it| it.float), from_derivative: any(|it| it.from_derivative), ..Kind::NONE }
    }
}
