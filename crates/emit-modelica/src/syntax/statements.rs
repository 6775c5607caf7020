//! Statements of algorithm sections.
//!
//! Modelica has no `continue`, and some tools refuse `break` and `return`. So each sets a flag that skips what follows.

use ir::{ExprId, ExprKind, Stmt, StmtKind, TypeId, VariableKind};
use source::Span;

use super::{Code, Lines, Printer, References};

const RETURNED: &str = "_returned";
const STOPPED: &str = "_stopped";
const SKIPPED: &str = "_skipped";

pub(super) struct Algorithm<'w, 'a> {
    pub printer: &'w mut Printer<'a>,
    pub references: &'w dyn References,
    pub out: &'w mut Lines,
    /// The output of the function, if it has one, and its type.
    pub result: Option<(&'w str, TypeId)>,
    /// The declarations of the flags and temporaries that the statements use.
    pub temporaries: Vec<String>,
    pub loop_depth: usize,
}

impl Printer<'_> {
    /// Prints an action: statements without jumps, each with one target.
    pub fn statements(&mut self, stmts: &[Stmt], references: &dyn References, out: &mut Lines) {
        Algorithm { printer: self, references, out, result: None, temporaries: Vec::new(), loop_depth: 0 }
            .block(stmts, true);
    }

    /// The left side of an assignment to a variable or a part of one.
    pub fn target(&mut self, target: ExprId, references: &dyn References) -> Code {
        let code = self.path(target, references).and_then(|(variable, part)| references.target(variable, &part));
        code.unwrap_or_else(|| {
            self.refuse(self.model[target].span, "this assignment", "assign a variable, an element or a field");
            Code::primary("")
        })
    }
}

/// The flags that can be set once `stmt` has run.
fn jumps(stmt: &Stmt, found: &mut Vec<&'static str>) {
    let mut add = |flag| found.extend((!found.contains(&flag)).then_some(flag));
    match &stmt.kind {
        StmtKind::Return(_) => add(RETURNED),
        StmtKind::Break => add(STOPPED),
        StmtKind::Continue => add(SKIPPED),
        StmtKind::While { body, .. } if jumps_in(body).contains(&RETURNED) => add(RETURNED),
        StmtKind::If { branches, otherwise } => {
            branches.iter().flat_map(|branch| &branch.then).chain(otherwise).for_each(|inner| jumps(inner, found));
        }
        _ => {}
    }
}

fn jumps_in(stmts: &[Stmt]) -> Vec<&'static str> {
    let mut found = Vec::new();
    stmts.iter().for_each(|stmt| jumps(stmt, &mut found));
    found
}

fn none_of(flags: &[&str]) -> Code {
    Code::all(flags.iter().map(|&flag| Code::primary(flag).negated()))
}

impl Algorithm<'_, '_> {
    /// `is_last`: nothing runs after these statements.
    pub fn block(&mut self, stmts: &[Stmt], is_last: bool) {
        let (mut flags, mut guarded) = (Vec::new(), false);
        for (position, stmt) in stmts.iter().enumerate() {
            if !flags.is_empty() && !guarded {
                self.out.open(format_args!("if {} then", none_of(&flags)));
                guarded = true;
            }
            self.statement(stmt, &stmts[..position], is_last && position + 1 == stmts.len());
            let may_jump = !jumps_in(std::slice::from_ref(stmt)).is_empty();
            jumps(stmt, &mut flags);
            if guarded && (may_jump || position + 1 == stmts.len()) {
                self.out.close("end if;");
                guarded = false;
            }
        }
    }

    fn statement(&mut self, stmt: &Stmt, before: &[Stmt], is_last: bool) {
        match &stmt.kind {
            StmtKind::Assign { target, value } => {
                let code = self.printer.expr(*value, self.references);
                self.assign(*target, code, self.printer.model[*value].ty);
            }
            StmtKind::If { branches, otherwise } => {
                for (position, branch) in branches.iter().enumerate() {
                    let guard = self.printer.all(&branch.guards, self.references);
                    match position {
                        0 => self.out.open(format_args!("if {guard} then")),
                        _ => self.out.reopen(format_args!("elseif {guard} then")),
                    }
                    self.block(&branch.then, is_last);
                }
                if !otherwise.is_empty() {
                    self.out.reopen("else");
                    self.block(otherwise, is_last);
                }
                self.out.close("end if;");
            }
            StmtKind::While { guards, body } => self.repeat(before, guards, body),
            StmtKind::Break => self.set(STOPPED),
            StmtKind::Continue => self.set(SKIPPED),
            StmtKind::Return(values) => self.finish(values, stmt.span, is_last),
            // Functions have no effects, so a call whose result is unused does nothing.
            StmtKind::Call(_) => {}
            StmtKind::Declare(variable) => {
                let declared = &self.printer.model[*variable];
                let value = match declared.kind {
                    VariableKind::Local(Some(value)) => self.printer.expr(value, self.references).text,
                    _ => self.printer.default_value(declared.ty, stmt.span),
                };
                if let Some(target) = self.references.target(*variable, "") {
                    self.out.line(format_args!("{target} := {value};"));
                }
            }
        }
    }

    fn assign(&mut self, target: ExprId, value: Code, ty: TypeId) {
        let model = self.printer.model;
        let ExprKind::Tuple(targets) = &model[target].kind else {
            let target = self.printer.target(target, self.references);
            return self.out.line(format_args!("{target} := {value};"));
        };
        let (name, span) = (format!("_tuple{}", self.temporaries.len() + 1), model[target].span);
        self.temporaries.push(self.printer.type_text(ty, span).declare(&name));
        self.out.line(format_args!("{name} := {value};"));
        for (position, &part) in targets.iter().enumerate() {
            let field = self.printer.field_name(ty, position, span);
            self.assign(part, Code::primary(format!("{name}.{field}")), model[part].ty);
        }
    }

    fn repeat(&mut self, before: &[Stmt], guards: &[ExprId], body: &[Stmt]) {
        let flags = jumps_in(body);
        let ending: Vec<&str> = flags.iter().copied().filter(|&flag| flag != SKIPPED).collect();
        let guard = Code::all([none_of(&ending), self.printer.all(guards, self.references)]);
        let rounds = self.printer.most_rounds(before, guards, body);
        self.loop_depth += 1;
        match rounds {
            Some(rounds) => {
                self.out.open(format_args!("for _round{} in 1:{rounds} loop", self.loop_depth));
                self.out.open(format_args!("if {guard} then"));
            }
            None => self.out.open(format_args!("while {guard} loop")),
        }
        self.block(body, false);
        if flags.contains(&SKIPPED) {
            self.out.line(format_args!("{SKIPPED} := false;"));
        }
        if rounds.is_some() {
            self.out.close("end if;");
        }
        self.out.close(if rounds.is_some() { "end for;" } else { "end while;" });
        self.loop_depth -= 1;
        if flags.contains(&STOPPED) {
            self.out.line(format_args!("{STOPPED} := false;"));
        }
    }

    fn finish(&mut self, values: &[ExprId], span: Span, is_last: bool) {
        let values: Vec<String> = values.iter().map(|&value| self.printer.expr(value, self.references).text).collect();
        match (self.result, &values[..]) {
            (None, _) | (_, []) => {}
            (Some((result, _)), [value]) => self.out.line(format_args!("{result} := {value};")),
            (Some((result, ty)), _) => {
                let class = self.printer.type_text(ty, span).class;
                self.out.line(format_args!("{result} := {class}({});", values.join(", ")));
            }
        }
        if !is_last {
            self.set(RETURNED);
        }
    }

    fn set(&mut self, flag: &str) {
        let declaration = format!("Boolean {flag} = false");
        if !self.temporaries.contains(&declaration) {
            self.temporaries.push(declaration);
        }
        self.out.line(format_args!("{flag} := true;"));
    }
}
