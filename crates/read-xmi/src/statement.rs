//! Statements of the action language: actions and the bodies of operations.

use ir::*;

use crate::assignment::is_increment;
use crate::reader::Reader;
use crate::xml::Node;

fn stmt(kind: StmtKind, node: Node) -> Stmt {
    Stmt { kind, span: node.span() }
}

/// The classes that only give a value.
fn is_value(node: Node) -> bool {
    let kinds =
        ["Literal", "TypedNamedElement", "Arithmetic", "Comparison", "Logical", "Unary", "TriggerMessage", "TypeCast"];
    node.class().strip_suffix("Expression").is_some_and(|kind| kinds.contains(&kind)) && !is_increment(node)
}

fn always_returns(body: &[Stmt]) -> bool {
    body.last().is_some_and(|last| match &last.kind {
        StmtKind::Return(_) => true,
        StmtKind::If { branches, otherwise } => {
            always_returns(otherwise) && branches.iter().all(|branch| always_returns(&branch.then))
        }
        _ => false,
    })
}

impl<'d> Reader<'d, '_> {
    /// The statements of an `Action` or a `Block` with this tag, if there is one.
    pub fn action(&mut self, parent: Node<'d>, tag: &'d str) -> Vec<Stmt> {
        parent.child(tag).map_or_else(Vec::new, |block| self.block(block))
    }

    fn block(&mut self, node: Node<'d>) -> Vec<Stmt> {
        let (body, ()) = self.collecting(|reader| reader.statements(node));
        body
    }

    /// The statements that `read` emits, with its result.
    fn collecting<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> (Vec<Stmt>, T) {
        let outer = self.hoisted.replace(Vec::new());
        let result = read(self);
        (std::mem::replace(&mut self.hoisted, outer).unwrap_or_default(), result)
    }

    pub fn emit(&mut self, kind: StmtKind, node: Node<'d>) {
        self.hoisted.get_or_insert_default().push(stmt(kind, node));
    }

    fn statements(&mut self, block: Node<'d>) {
        self.nested(block, "statements", |reader| {
            for node in block.children("expressions") {
                if always_returns(reader.hoisted.as_deref().unwrap_or(&[])) {
                    return reader.warn(node, "no path leads past the `return`, so the rest is left out");
                }
                reader.statement(node);
            }
        });
    }

    fn statement(&mut self, node: Node<'d>) {
        match node.class() {
            "Block" => self.statements(node),
            "Assignment" => _ = self.assignment(node, false),
            "UnaryExpression" if is_increment(node) => _ = self.assignment(node, false),
            "IfStatement" => self.if_statement(node),
            "WhileLoop" | "DoWhileLoop" | "ForLoop" => self.loop_statement(node),
            "LocalVariableDeclarationStatement" => node.children("variable").for_each(|it| self.local_variable(it)),
            "ReturnStatement" => self.return_statement(node),
            "OperationCall" | "APICall" => match self.operation_call(node) {
                Some(call) => self.emit(StmtKind::Call(call), node),
                None => self.warn(node, "a call names no operation that can be used here, so it is left out"),
            },
            _ if is_value(node) => self.warn(node, "a value is no statement, so it is left out"),
            _ => self.opaque_statement(node),
        }
    }

    /// `left && right`, or else `left || right`, where `right` comes with `effects`. Only these know its temporaries.
    pub fn hoist_if(
        &mut self,
        node: Node<'d>,
        is_and: bool,
        [left, right]: [ExprId; 2],
        mut effects: Vec<Stmt>,
    ) -> ExprId {
        let holds = self.temporary(node, "holds", left);
        let guards = vec![if is_and { holds } else { self.model.not(holds) }];
        effects.push(Stmt::assign(holds, right, node.span()));
        if nesting(&effects) >= crate::MAX_NESTING {
            self.too_deep(node, "statements");
        } else {
            self.emit(StmtKind::If { branches: vec![Branch { guards, then: effects }], otherwise: Vec::new() }, node);
        }
        holds
    }

    fn local_variable(&mut self, node: Node<'d>) {
        let ty = self.value_type(node, "dataType");
        let initial = node.child("initializeExpression").map(|value| self.value(value, ty));
        let local = self.declare_local(node, node.name(), ty, initial);
        self.behaviour.items.insert(node, local.into());
        self.remark_type(local, node, "dataType");
    }

    fn if_statement(&mut self, node: Node<'d>) {
        let first = (node, node.child("ifCondition"), node.child("ifBlock"));
        let newer =
            node.children("elseIfStatements").map(|it| (it, it.child("elseIfCondition"), it.child("elseIfBlock")));
        let older = node.children("elseIfConditions").zip(node.children("elseIfBlocks"));
        let older = older.map(|(condition, block)| (condition, Some(condition), Some(block)));
        let mut arms = Vec::new();
        for (arm, condition, block) in std::iter::once(first).chain(newer).chain(older) {
            let (effects, guard) = self.collecting(|reader| match condition {
                Some(condition) => reader.value(condition, TypeId::BOOL),
                None => reader.hole(arm, Some(TypeId::BOOL), "an `if` has no condition"),
            });
            let then = block.map_or_else(Vec::new, |block| self.block(block));
            arms.push((effects, Branch { guards: vec![guard], then }));
        }
        if arms.iter().filter(|(effects, _)| !effects.is_empty()).count() > crate::MAX_NESTING {
            return self.too_deep(node, "statements");
        }
        // A condition with effects starts an `if` of its own, in the `else` of those before it.
        let (mut otherwise, mut branches) = (self.action(node, "elseBlock"), Vec::new());
        for (at, (mut effects, branch)) in arms.into_iter().enumerate().rev() {
            branches.push(branch);
            if at == 0 || !effects.is_empty() {
                effects.push(stmt(StmtKind::If { branches: branches.drain(..).rev().collect(), otherwise }, node));
                otherwise = effects;
            }
        }
        self.hoisted.get_or_insert_default().extend(otherwise);
    }

    fn loop_statement(&mut self, node: Node<'d>) {
        if let Some(start) = node.child("initializeExpression") {
            self.assignment(start, false);
        }
        let (test_effects, test) = self.collecting(|reader| reader.child_value(node, "loopTest", TypeId::BOOL));
        let (mut body, ()) = self.collecting(|reader| {
            node.children("block").for_each(|block| reader.statements(block));
            node.children("countingExpression").for_each(|step| _ = reader.assignment(step, false));
        });
        let guard = if node.class() == "DoWhileLoop" {
            // A flag in place of a second copy of the body keeps nested loops small.
            let always = self.model.bool(true, node.span());
            let again = self.temporary(node, "again", always);
            body.extend(test_effects);
            body.push(Stmt::assign(again, test, node.span()));
            again
        } else {
            self.hoisted.get_or_insert_default().extend(test_effects.iter().cloned());
            body.extend(test_effects);
            test
        };
        self.emit(StmtKind::While { guards: vec![guard], body }, node);
    }

    fn return_statement(&mut self, node: Node<'d>) {
        let Some(operation) = self.scope.function else {
            return self.warn(node, "an action has nothing to return to, so the `return` is left out");
        };
        let result = self.model[operation].results.first().copied();
        if let Some(value) = node.child("expression").filter(|_| result.is_none()) {
            self.nested(node, "statements", |reader| reader.statement(value));
        }
        let values = result.map(|ty| self.child_value(node, "expression", ty));
        self.emit(StmtKind::Return(values.into_iter().collect()), node);
    }

    /// Implementations are alternatives; the first one in the action language is taken.
    pub fn operation_body(&mut self, node: Node<'d>, operation: FunctionId) {
        let is_code = |it: &Node| {
            it.class() != "TextualExpression" && (it.class() != "Block" || it.child("expressions").is_some())
        };
        let code = node.children("implementations").find(is_code);
        self.remark_other_bodies(operation, node.children("implementations").filter(|&it| Some(it) != code));
        let Some(code) = code else { return };
        self.scope.function = Some(operation);
        let result = self.model[operation].results.first().copied();
        let (body, ()) = self.collecting(|reader| {
            let mut parts = code.children("expressions");
            let only =
                if code.class() == "Block" { parts.next().filter(|_| parts.next().is_none()) } else { Some(code) };
            let Some(ty) = result else { return reader.statement(code) };
            let value = match only.filter(|&only| is_value(only) || only.class() == "OperationCall") {
                Some(only) => reader.value(only, ty),
                None => {
                    reader.statement(code);
                    if always_returns(reader.hoisted.as_deref().unwrap_or(&[])) {
                        return;
                    }
                    reader.warn(node, "it can end without a `return`, and then gives the default value of its type");
                    reader.default_value(code, ty)
                }
            };
            reader.emit(StmtKind::Return(vec![value]), code);
        });
        self.model[operation].body = FunctionBody::Statements(body);
    }
}

/// Of the statements that operands give rise to.
fn nesting(effects: &[Stmt]) -> usize {
    let inner = |stmt: &Stmt| match &stmt.kind {
        StmtKind::If { branches, .. } => 1 + branches.iter().map(|branch| nesting(&branch.then)).max().unwrap_or(0),
        _ => 0,
    };
    effects.iter().map(inner).max().unwrap_or(0)
}
