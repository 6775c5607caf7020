//! Variables, events, types and functions.

use ir::{
    Branch, EventId, ExprKind, FunctionBody, FunctionId, InitialValue, Item, LiteralId, Stmt, StmtKind, TypeDeclKind,
    VariableId, VariableKind,
};

use crate::entry::Entry;
use crate::printer::Printer;

impl Printer<'_> {
    /// A declaration or a parameter, without its `;`.
    pub fn declaration(&mut self, item: Item) {
        let model = self.model;
        self.annotations("@", &model.header(item).annotations);
        self.is_in_parameter = self.is_parameter(item);
        self.declaration_keywords(item);
        self.is_in_parameter = false;
        self.name(item);
        match item {
            Item::Variable(id) => self.variable_value(id),
            Item::Event(id) => {
                let flags = model[id].flags;
                let marks = [(flags.send, "!"), (flags.receive, "?"), (flags.synchronise, "~")];
                self.out.extend(marks.iter().filter(|(set, _)| *set).map(|(_, mark)| *mark));
            }
            Item::Type(id) => match &model[id].kind {
                TypeDeclKind::Alias(ty) => self.type_after(" = ", *ty),
                TypeDeclKind::Enum(literals) => self.literals(literals),
            },
            _ => {}
        }
    }

    fn is_parameter(&self, item: Item) -> bool {
        let Item::Component(id) = self.scope else { return false };
        self.model[id].parameters.as_ref().is_some_and(|all| all.contains(&item))
    }

    /// All that comes between the annotations and the name, and that the members of a list share.
    pub fn declaration_keywords(&mut self, item: Item) {
        let model = self.model;
        match item {
            Item::Variable(id) => match variable_keyword(&model[id].kind) {
                "cont" => self.put("cont"),
                keyword => self.type_after(keyword, model[id].ty),
            },
            Item::Event(id) => self.event_keywords(id),
            Item::Type(id) => self.put(if let TypeDeclKind::Enum(_) = model[id].kind { "enum" } else { "type" }),
            Item::Component(id) => self.definition_of(id),
            _ => self.put("location"),
        }
        self.put(" ");
    }

    fn event_keywords(&mut self, id: EventId) {
        let event = &self.model[id];
        self.put(controllability(event.controllable));
        event.ty.iter().for_each(|&ty| self.type_after(" ", ty));
    }

    pub fn variable_value(&mut self, id: VariableId) {
        let model = self.model;
        match model[id].kind {
            VariableKind::Constant(value) => self.expr_after(" = ", value),
            VariableKind::Algebraic(value) | VariableKind::Local(value) => self.expr_after(" = ", value),
            VariableKind::Discrete(InitialValue::Any) => self.put(" in any"),
            VariableKind::Discrete(InitialValue::OneOf(ref values)) => match values[..] {
                [value] => self.expr_after(" = ", value),
                _ => self.enclosed(" in {", values, "}"),
            },
            VariableKind::Continuous { initial, derivative } => {
                self.expr_after(" = ", initial);
                self.expr_after(" der ", derivative);
            }
            VariableKind::Clock => self.put(" der 1.0"),
            VariableKind::Discrete(InitialValue::Default) | VariableKind::Input | VariableKind::Parameter => {}
        }
    }

    fn literals(&mut self, literals: &[LiteralId]) {
        let model = self.model;
        if literals.iter().all(|&literal| model[literal].header.annotations.is_empty()) {
            self.put(" = ");
            return self.separated(", ", literals.iter().copied(), Self::name);
        }
        self.put(" =");
        self.indented(|printer| {
            printer.separated(",", literals, |printer, &literal| {
                printer.new_line();
                printer.annotations("@", &model[literal].header.annotations);
                printer.name(literal);
            });
        });
    }

    /// On one line, or on one line each if any has an annotation.
    pub fn parameters(&mut self, parameters: &[Item]) {
        self.put("(");
        if parameters.iter().all(|&parameter| self.model.header(parameter).annotations.is_empty()) {
            self.separated("; ", parameters.iter().copied(), Self::declaration);
        } else {
            self.indented(|printer| {
                printer.separated(";", parameters, |printer, &parameter| {
                    printer.new_line();
                    printer.declaration(parameter);
                });
            });
            self.new_line();
        }
        self.put(")");
    }

    pub fn function(&mut self, id: FunctionId) {
        let model = self.model;
        let function = &model[id];
        self.within(id, |printer| {
            printer.annotations("@", &function.header.annotations);
            printer.put("func ");
            printer.separated(", ", function.results.iter().copied(), Self::ty);
            printer.put(" ");
            printer.name(id);
            printer.parameters(&function.parameters.iter().map(|&parameter| parameter.into()).collect::<Vec<_>>());
            printer.put(":");
            match &function.body {
                FunctionBody::External(target) => printer.out.extend([" ", &ir::quoted(&model[*target]), ";"]),
                FunctionBody::Statements(body) => printer.function_body(id, body),
                FunctionBody::Missing => unreachable!("lowering fills holes"),
            }
        });
    }

    fn function_body(&mut self, id: FunctionId, body: &[Stmt]) {
        let model = self.model;
        self.head_comments(id.into());
        self.indented(|printer| {
            for &local in &model[id].locals {
                printer.entry_on_new_line(Entry::Item(local.into()));
            }
        });
        self.statements(body);
        self.end(id.into());
    }

    fn statements(&mut self, statements: &[Stmt]) {
        self.indented(|printer| {
            for statement in statements {
                printer.statement_comments(statement, |printer| printer.statement(statement));
            }
        });
    }

    fn statement(&mut self, statement: &Stmt) {
        let model = self.model;
        match &statement.kind {
            &StmtKind::Assign { target, value } => {
                self.separated(" := ", [target, value], |printer, side| match &model[side].kind {
                    ExprKind::Tuple(parts) => printer.exprs(parts),
                    _ => printer.expr(side),
                });
                self.put(";");
            }
            StmtKind::If { branches, otherwise } => self.if_statement(branches, otherwise),
            StmtKind::While { guards, body } => {
                self.enclosed("while ", guards, ":");
                self.statements(body);
                self.new_line();
                self.put("end");
            }
            // Not CIF. Only `--explain` gets here, since output refuses bounded loops.
            StmtKind::Repeat { rounds, body } => {
                self.put(&format!("repeat {rounds} times:"));
                self.statements(body);
                self.new_line();
                self.put("end");
            }
            StmtKind::EndLoop { goes_on, .. } => self.enclosed("fail if ", &[*goes_on], ";"),
            StmtKind::Break => self.put("break;"),
            StmtKind::Continue => self.put("continue;"),
            StmtKind::Return(values) => self.enclosed("return ", values, ";"),
            StmtKind::Call(_) | StmtKind::Declare(_) => unreachable!("lowering removes what only actions have"),
        }
    }

    fn if_statement(&mut self, branches: &[Branch<Vec<Stmt>>], otherwise: &[Stmt]) {
        for (position, branch) in branches.iter().enumerate() {
            self.enclosed(if position == 0 { "if " } else { "elif " }, &branch.guards, ":");
            self.statements(&branch.then);
            self.new_line();
        }
        if !otherwise.is_empty() {
            self.put("else");
            self.statements(otherwise);
            self.new_line();
        }
        self.put("end");
    }
}

/// With the space before the type, if one follows.
pub fn variable_keyword(kind: &VariableKind) -> &'static str {
    match kind {
        VariableKind::Constant(_) => "const ",
        VariableKind::Discrete(_) => "disc ",
        VariableKind::Algebraic(_) => "alg ",
        VariableKind::Continuous { .. } | VariableKind::Clock => "cont",
        VariableKind::Input => "input ",
        VariableKind::Parameter | VariableKind::Local(_) => "",
    }
}

pub fn controllability(controllable: Option<bool>) -> &'static str {
    match controllable {
        Some(true) => "controllable",
        Some(false) => "uncontrollable",
        None => "event",
    }
}
