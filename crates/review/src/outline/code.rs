//! Expressions, types, times and statements. Operators are spelled as in the model's own language.

use ir::*;

use super::builder::{Builder, own_line};
use super::{Key, MarkKind};

const PREFIX: u8 = 6;
const POSTFIX: u8 = 7;

/// How tightly an expression binds.
fn strength(kind: &ExprKind) -> u8 {
    use BinaryOp::*;
    match kind {
        ExprKind::Binary(Implies | Iff, ..) => 0,
        ExprKind::Binary(Or, ..) => 1,
        ExprKind::Binary(And, ..) => 2,
        ExprKind::Binary(Add | Subtract, ..) => 4,
        ExprKind::Binary(Multiply | Divide | IntDivide | Modulo, ..) => 5,
        ExprKind::Binary(..) => 3,
        ExprKind::Unary(..) | ExprKind::Cast(_) => PREFIX,
        _ => POSTFIX,
    }
}

impl Builder<'_> {
    fn is_like_c(&self) -> bool {
        self.model.language != Language::Cif
    }

    pub fn optional(&mut self, key: &'static Key, value: Option<ExprId>) {
        value.into_iter().for_each(|value| self.property(key, |this| this.expr(value)));
    }

    pub fn set_of(&mut self, exprs: &[ExprId]) {
        self.unordered(", ", exprs, |this, &expr| this.expr(expr));
    }

    pub fn enclosed(&mut self, open: &str, exprs: &[ExprId], close: &str) {
        self.put(open);
        self.separated(", ", exprs.iter().copied(), Self::expr);
        self.put(close);
    }

    pub fn string(&mut self, text: Symbol) {
        self.put_display(format_args!("{:?}", &self.model[text]));
    }

    pub fn operator(&mut self, op: BinaryOp) {
        self.put(" ");
        self.put(match op {
            BinaryOp::Equal if self.is_like_c() => "==",
            BinaryOp::And if self.is_like_c() => "&&",
            BinaryOp::Or if self.is_like_c() => "||",
            BinaryOp::Modulo if self.is_like_c() => "%",
            _ => op.as_str(),
        });
        self.put(" ");
    }

    fn operand(&mut self, expr: ExprId, needed: u8) {
        if strength(&self.model[expr].kind) < needed { self.enclosed("(", &[expr], ")") } else { self.expr(expr) }
    }

    pub fn expr(&mut self, expr: ExprId) {
        match self.model[expr].kind {
            ExprKind::Bool(value) => self.put(if value { "true" } else { "false" }),
            ExprKind::Int(value) => self.put_display(value),
            ExprKind::Real { value, .. } => self.put(ryu::Buffer::new().format(value)),
            ExprKind::String(text) => self.string(text),
            ExprKind::Time => self.put("time"),
            ExprKind::SelfAutomaton => self.put("self"),
            ExprKind::Received => self.put("?"),
            ExprKind::Ref(Item::Variable(local)) if self.is_declared_in_place(local) => {
                self.put_name(self.model.name(local))
            }
            ExprKind::Ref(item) => self.reference(item),
            ExprKind::Derivative(variable) => {
                self.reference(variable);
                self.put("'");
            }
            ExprKind::Reading(clock) => self.expr(clock),
            ExprKind::Hole(text) => {
                self.put("unknown ");
                self.string(text);
            }
            _ => deep(|| self.operation(expr)),
        }
    }

    fn operation(&mut self, expr: ExprId) {
        let Expr { kind, ty, .. } = &self.model[expr];
        match kind {
            ExprKind::Binary(op, left, right) => {
                self.operand(*left, strength(kind).max(1));
                self.operator(*op);
                self.operand(*right, strength(kind) + 1);
            }
            ExprKind::Unary(op, operand) => {
                self.put(op.as_str());
                self.put(if matches!(op, UnaryOp::Not | UnaryOp::Sample) { " " } else { "" });
                self.operand(*operand, POSTFIX);
            }
            ExprKind::Cast(operand) => {
                self.put("<");
                self.ty(*ty);
                self.put(">");
                self.operand(*operand, POSTFIX);
            }
            ExprKind::Via(instance, inner) => {
                self.reference(*instance);
                self.member(*inner);
            }
            ExprKind::If { branches, otherwise } => {
                self.branches(branches, |this, &value| this.expr(value));
                self.enclosed(" else ", &[*otherwise], " end");
            }
            ExprKind::Switch { value, cases } => {
                self.enclosed("switch ", &[*value], ": ");
                self.cases("; ", cases);
                self.put(" end");
            }
            ExprKind::Builtin(function, arguments) => {
                self.put(function.as_str());
                self.enclosed("(", arguments, ")");
            }
            ExprKind::Choice { lower, upper } => self.enclosed("choice(", &[*lower, *upper], ")"),
            ExprKind::SubPort(sub_port) => self.sub_port(*sub_port),
            ExprKind::List(_) | ExprKind::Tuple(_) | ExprKind::Set(_) | ExprKind::Dict(_) => self.container(kind),
            _ => self.postfix(kind),
        }
    }

    /// What follows an instance in a reference through it.
    fn member(&mut self, expr: ExprId) {
        self.put(".");
        match self.model[expr].kind {
            ExprKind::Via(instance, inner) => {
                self.name_in_definition(instance.into());
                self.member(inner);
            }
            ExprKind::Ref(item) => self.name_in_definition(item),
            ExprKind::Derivative(variable) => {
                self.name_in_definition(variable.into());
                self.put("'");
            }
            _ => self.expr(expr),
        }
    }

    fn name_in_definition(&mut self, item: Item) {
        let model = self.model;
        let owner = model.component_of(item);
        if !model[owner].is_definition() && owner != model.root {
            self.name_in_definition(owner.into());
            self.put(".");
        }
        self.plain_reference(item);
    }

    fn container(&mut self, kind: &ExprKind) {
        match kind {
            ExprKind::List(items) => return self.enclosed("[", items, "]"),
            ExprKind::Tuple(items) => return self.enclosed("(", items, ")"),
            _ => self.put("{"),
        }
        match kind {
            ExprKind::Dict(pairs) => self.unordered(", ", pairs, |this, &(key, value)| this.case(Some(key), value)),
            ExprKind::Set(items) => self.set_of(items),
            _ => {}
        }
        self.put("}");
    }

    fn postfix(&mut self, kind: &ExprKind) {
        let (ExprKind::Project(base, ..)
        | ExprKind::Field(base, _)
        | ExprKind::Slice { base, .. }
        | ExprKind::Call(base, _)) = *kind
        else {
            return;
        };
        self.operand(base, POSTFIX);
        match kind {
            ExprKind::Project(_, index, _) => self.enclosed("[", &[*index], "]"),
            ExprKind::Call(_, arguments) => self.enclosed("(", arguments, ")"),
            ExprKind::Slice { from, to, .. } => {
                self.enclosed("[", from.as_slice(), ":");
                self.enclosed("", to.as_slice(), "]");
            }
            ExprKind::Field(_, position) => {
                let model = self.model;
                let Type::Tuple(fields) = model.type_of(base) else { return };
                let name = fields[*position as usize].name.map_or("", |name| &model[name]);
                self.put(if self.is_like_c() { "." } else { "[" });
                self.marked(MarkKind::Field(*position), |this| this.put_name(name));
                self.put(if self.is_like_c() { "" } else { "]" });
            }
            _ => {}
        }
    }

    pub fn cases(&mut self, separator: &str, cases: &[(Option<ExprId>, ExprId)]) {
        match cases {
            [(None, only)] => self.expr(*only),
            _ => self.separated(separator, cases, |this, &(key, value)| this.case(key, value)),
        }
    }

    fn case(&mut self, key: Option<ExprId>, value: ExprId) {
        self.enclosed(if key.is_none() { "else" } else { "" }, key.as_slice(), ": ");
        self.expr(value);
    }

    /// `if a: x elif b: y`
    fn branches<T>(&mut self, branches: &[Branch<T>], mut then: impl FnMut(&mut Self, &T)) {
        self.put("if ");
        self.separated(" elif ", branches, |this, branch| {
            this.set_of(&branch.guards);
            this.put(": ");
            then(this, &branch.then);
        });
    }

    fn sub_port(&mut self, sub_port: SubPort) {
        match sub_port {
            SubPort::Own => self.put("self"),
            SubPort::First => self.put("first"),
            SubPort::Last => self.put("last"),
            SubPort::Null => self.put("null"),
            SubPort::Next(from) => self.enclosed("", &[from], "->next"),
            SubPort::Previous(from) => self.enclosed("", &[from], "->prev"),
        }
    }

    pub fn optional_time(&mut self, key: &'static Key, time: Option<ExprId>) {
        time.into_iter().for_each(|time| self.property(key, |this| this.time(time)));
    }

    /// Seconds, or milliseconds where those are whole.
    pub fn time(&mut self, time: ExprId) {
        let model = self.model;
        let real = |expr: ExprId| if let ExprKind::Real { value, .. } = model[expr].kind { Some(value) } else { None };
        let milliseconds = real(time).map(|seconds| (seconds, (seconds * 1e3).round()));
        let (amount, unit) = match (milliseconds, &model[time].kind) {
            (Some((seconds, whole)), _) if seconds.fract() != 0.0 && whole / 1e3 == seconds => {
                return self.put_display(format_args!("{whole} ms"));
            }
            (Some((seconds, _)), _) => return self.put_display(format_args!("{seconds} s")),
            (_, ExprKind::Binary(BinaryOp::Divide, amount, by)) if real(*by) == Some(1e3) => (*amount, " ms"),
            (_, ExprKind::Cast(amount)) => (*amount, " s"),
            _ => (time, " s"),
        };
        self.operand(amount, PREFIX);
        self.put(unit);
    }

    pub fn time_bounds(&mut self, TimeBounds { lower, upper }: TimeBounds) {
        match lower {
            Some(lower) => self.time(lower),
            None if upper.is_some() => self.put("0 s"),
            None => {}
        }
        if lower != upper {
            self.put(" .. ");
            match upper {
                Some(upper) => self.time(upper),
                None => self.put("infinity"),
            }
        }
    }

    pub fn ty(&mut self, ty: TypeId) {
        let model = self.model;
        match &model[ty] {
            Type::Real if self.is_chart() => self.put("double"),
            Type::Int(Some(range)) if self.is_chart() => match (range.lower, range.upper) {
                (-128, 127) => self.put("int8"),
                (0, 255) => self.put("uint8"),
                (-32768, 32767) => self.put("int16"),
                (0, 65535) => self.put("uint16"),
                _ => self.put(&model.describe_type(ty)),
            },
            Type::Named(declaration) => self.reference(*declaration),
            Type::Component(component) => self.reference(*component),
            Type::SubPort(port) => self.reference(*port),
            Type::Via(_, inner) => self.ty(*inner),
            Type::List(element, Some(length)) if self.is_chart() && length.lower == length.upper => {
                self.ty(*element);
                self.put_display(format_args!("[{}]", length.upper));
            }
            Type::List(element, None) => self.types("list ", &[*element], ""),
            Type::List(element, Some(Range { lower, upper })) => {
                self.types(&format!("list[{lower}..{upper}] "), &[*element], "")
            }
            Type::Set(element) => self.types("set ", &[*element], ""),
            Type::Distribution(element) => self.types("dist ", &[*element], ""),
            Type::Dict(key, value) => self.types("dict(", &[*key, *value], ")"),
            Type::Function { parameters, result } => {
                self.types("func ", &[*result], "");
                self.types("(", parameters, ")");
            }
            Type::Tuple(fields) => {
                self.put(if self.is_chart() { "struct(" } else { "tuple(" });
                self.separated("; ", fields, |this, field| {
                    this.types("", &[field.ty], if field.name.is_some() { " " } else { "" });
                    this.put_name(field.name.map_or("", |name| &model[name]));
                });
                self.put(")");
            }
            Type::Real => self.put("real"),
            _ => self.put(&model.describe_type(ty)),
        }
    }

    fn types(&mut self, open: &str, types: &[TypeId], close: &str) {
        self.put(open);
        deep(|| self.separated(", ", types.iter().copied(), Self::ty));
        self.put(close);
    }

    pub fn annotations(&mut self, annotations: &[Annotation]) {
        let model = self.model;
        self.property(own_line!("annotations", "", ""), |this| {
            this.separated(" ", annotations, |this, annotation| {
                this.put_display(format_args!("@{}(", &model[annotation.name]));
                this.separated(", ", &annotation.arguments, |this, &(name, value)| {
                    name.into_iter().for_each(|name| this.put_display(format_args!("{}: ", &model[name])));
                    this.expr(value);
                });
                this.put(")");
            });
        });
    }

    /// Simultaneous, on one line.
    pub fn updates(&mut self, updates: &[Stmt]) {
        self.unordered(", ", updates, |this, update| match &update.kind {
            StmtKind::If { branches, otherwise } => {
                this.branches(branches, |this, then| deep(|| this.updates(then)));
                this.put(if otherwise.is_empty() { "" } else { " else " });
                deep(|| this.updates(otherwise));
                this.put(" end");
            }
            _ => this.statement(update, 0),
        });
    }

    /// In sequence, a line each.
    pub fn block(&mut self, body: &[Stmt]) {
        self.separated("\n", lines(self.model, body), |this, line| this.line(line, 0));
    }

    fn inner_block(&mut self, body: &[Stmt], depth: usize) {
        for line in lines(self.model, body) {
            self.new_line(depth + 1);
            deep(|| self.line(line, depth + 1));
        }
        self.new_line(depth);
    }

    fn line(&mut self, line: &[Stmt], depth: usize) {
        self.statement(&line[0], depth);
        if let [_, Stmt { kind: StmtKind::Assign { value, .. }, .. }] = line {
            self.enclosed(" := ", &[*value], "");
        }
    }

    fn new_line(&mut self, depth: usize) {
        self.put_display(format_args!("\n{:1$}", "", 2 * depth));
    }

    fn headed_block(&mut self, keyword: &str, guards: &[ExprId], body: &[Stmt], depth: usize) {
        self.put(keyword);
        self.set_of(guards);
        self.put(":");
        self.inner_block(body, depth);
    }

    fn statement(&mut self, stmt: &Stmt, depth: usize) {
        let model = self.model;
        match &stmt.kind {
            StmtKind::Assign { target, value } => {
                self.enclosed("", &[*target], " := ");
                self.expr(*value);
            }
            StmtKind::If { branches, otherwise } => {
                for (position, branch) in branches.iter().enumerate() {
                    self.headed_block(if position == 0 { "if " } else { "elif " }, &branch.guards, &branch.then, depth);
                }
                if !otherwise.is_empty() {
                    self.headed_block("else", &[], otherwise, depth);
                }
                self.put("end");
            }
            StmtKind::While { guards, body } => {
                self.headed_block("while ", guards, body, depth);
                self.put("end");
            }
            StmtKind::Repeat { rounds, body } => {
                self.headed_block(&format!("repeat {rounds} times"), &[], body, depth);
                self.put("end");
            }
            StmtKind::EndLoop { goes_on, .. } => self.enclosed("fail if ", &[*goes_on], ""),
            StmtKind::Break => self.put("break"),
            StmtKind::Continue => self.put("continue"),
            StmtKind::Return(values) => self.enclosed(if values.is_empty() { "return" } else { "return " }, values, ""),
            StmtKind::Call(call) => self.expr(*call),
            StmtKind::Declare(local) => {
                self.type_of(*local, model[*local].ty);
                self.put(" ");
                self.put_name(model.name(*local));
                if let VariableKind::Local(Some(value)) = model[*local].kind {
                    self.enclosed(" := ", &[value], "");
                }
            }
        }
    }
}

/// Each statement alone, except that a declaration keeps the initial value that was written with it.
fn lines<'a>(model: &'a Model, body: &'a [Stmt]) -> impl Iterator<Item = &'a [Stmt]> {
    body.chunk_by(|first, second| match (&first.kind, &second.kind) {
        (&StmtKind::Declare(local), &StmtKind::Assign { target, .. }) => {
            first.span == second.span && model.referent(target) == Some(local.into())
        }
        _ => false,
    })
}
