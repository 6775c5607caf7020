//! Statements of algorithm sections.
//!
//! Modelica has no `continue`, and some tools refuse `break` and `return`. So each sets a flag that skips what follows.
//! Those tools also take exponential time over many `if`s inside one branch, and refuse a loop in a branch of a loop.
//! So in a function such a branch is *spread*: a flag tells that it is taken, and each part of it tests that flag.

use ir::{Branch, ExprId, Stmt, StmtKind, VariableKind};

use super::Loops;
use super::dead_stores::without_dead_stores;
use super::rounds::Loop;
use super::{Code, Level, Lines, Printer, References};

/// How many `if`s may stand inside one branch.
const MOST_NESTED: usize = 3;

/// The algorithm section of a function while it is being written.
#[derive(Default)]
pub struct Body {
    pub(super) out: Lines,
    /// The condition of the `if` that is open at the end, and the number of `if`s in it.
    open: Option<(String, usize)>,
    /// The declarations of the flags that the statements use.
    temporaries: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Jump {
    Return,
    Break,
    Continue,
}

pub(super) struct Algorithm<'w, 'a> {
    pub printer: &'w mut Printer<'a>,
    pub references: &'w dyn References,
    pub body: &'w mut Body,
    /// The output of the function, if it has one.
    pub result: Option<&'w str>,
    pub loop_depth: usize,
    pub loops: Loops,
    branch_depth: usize,
}

impl Body {
    /// Adds a statement that runs if `condition` holds.
    pub fn line(&mut self, condition: &Code, line: impl std::fmt::Display) {
        self.enter(condition, 0);
        self.out.line(line);
    }

    /// The statements, and the declarations that they need.
    pub fn finish(mut self) -> (Lines, Vec<String>) {
        self.leave();
        (self.out, self.temporaries)
    }

    /// Makes room under `condition` for a statement with that many `if`s.
    fn enter(&mut self, condition: &Code, ifs: usize) {
        match &mut self.open {
            Some((open, count)) if *open == condition.text && *count + ifs <= MOST_NESTED => *count += ifs,
            _ => {
                self.leave();
                if condition.text != "true" {
                    self.out.open(format_args!("if {condition} then"));
                    self.open = Some((condition.text.clone(), ifs));
                }
            }
        }
    }

    pub(super) fn leave(&mut self) {
        if self.open.take().is_some() {
            self.out.close("end if;");
        }
    }

    pub(super) fn declare(&mut self, declaration: String) {
        if !self.temporaries.contains(&declaration) {
            self.temporaries.push(declaration);
        }
    }
}

impl Printer<'_> {
    /// Adds statements to a function that run if `condition` holds. They must not change what it reads.
    pub fn action(&mut self, condition: &Code, stmts: &[Stmt], references: &dyn References, body: &mut Body) {
        let stmts = without_dead_stores(self.model, stmts);
        Algorithm::new(self, references, body).block(condition, &stmts, true);
    }

    /// The left side of an assignment to a variable or a part of one.
    pub fn target(&mut self, target: ExprId, references: &dyn References) -> Code {
        let code = self.full_path(target, references).and_then(|(variable, part)| references.target(variable, &part));
        code.unwrap_or_else(|| {
            self.refuse(self.model[target].span, "this assignment", "assign a variable, an element or a field");
            Code::primary("")
        })
    }
}

/// The jumps that can leave `stmts`.
pub(super) fn jumps_in(stmts: &[Stmt]) -> Vec<Jump> {
    let mut found = Vec::new();
    for stmt in stmts {
        let jumps = match &stmt.kind {
            StmtKind::Return(_) => vec![Jump::Return],
            StmtKind::Break => vec![Jump::Break],
            StmtKind::Continue => vec![Jump::Continue],
            StmtKind::While { body, .. } => jumps_in(body).into_iter().filter(|&jump| jump == Jump::Return).collect(),
            StmtKind::If { branches, otherwise } => {
                branches.iter().map(|branch| &branch.then).chain([otherwise]).flat_map(|it| jumps_in(it)).collect()
            }
            _ => continue,
        };
        add_new(&mut found, jumps);
    }
    found
}

fn add_new(found: &mut Vec<Jump>, jumps: Vec<Jump>) {
    for jump in jumps {
        found.extend((!found.contains(&jump)).then_some(jump));
    }
}

/// The number of `if`s and of loops in `stmts`, at any depth.
fn count_control(stmts: &[Stmt]) -> (usize, usize) {
    let (mut ifs, mut loops) = (0, 0);
    ir::each_stmt(stmts, &mut |stmt| match stmt.kind {
        StmtKind::If { .. } => ifs += 1,
        StmtKind::While { .. } => loops += 1,
        _ => {}
    });
    (ifs, loops)
}

impl<'w, 'a> Algorithm<'w, 'a> {
    pub fn new(printer: &'w mut Printer<'a>, references: &'w dyn References, body: &'w mut Body) -> Self {
        Algorithm { loops: printer.loops, printer, references, body, result: None, loop_depth: 0, branch_depth: 0 }
    }

    /// Statements inside an `if` or a loop that the caller writes. `is_last`: nothing runs after them.
    pub fn nested(&mut self, stmts: &[Stmt], is_last: bool) {
        let outer = self.body.open.take();
        self.block(&Code::primary("true"), stmts, is_last);
        self.body.leave();
        self.body.open = outer;
    }

    pub fn block(&mut self, condition: &Code, stmts: &[Stmt], is_last: bool) {
        let mut jumps = Vec::new();
        for (position, stmt) in stmts.iter().enumerate() {
            let (before, alone) = (&stmts[..position], &stmts[position..=position]);
            let is_last = is_last && position + 1 == stmts.len();
            let condition = Code::all([condition.clone(), self.none_of(&jumps)]);
            let (ifs, loops) = count_control(alone);
            let is_bounded = loops > 0 && self.loops == Loops::Bounded;
            match &stmt.kind {
                StmtKind::While { guards, body } if is_bounded && self.are_counted(body) => {
                    self.bounded_loop(&condition, &Loop { before, guards, body, span: stmt.span });
                }
                StmtKind::If { branches, otherwise } if ifs > MOST_NESTED || is_bounded => {
                    self.spread_if(&condition, branches, otherwise, is_last);
                }
                _ => {
                    self.body.enter(&condition, ifs);
                    self.statement(stmt, is_last);
                }
            }
            let new = jumps_in(alone);
            if !new.is_empty() {
                self.body.leave();
                add_new(&mut jumps, new);
            }
        }
    }

    fn spread_if(&mut self, condition: &Code, branches: &[Branch<Vec<Stmt>>], otherwise: &[Stmt], is_last: bool) {
        self.branch_depth += 1;
        let flag = format!("_branch{}", self.branch_depth);
        self.body.declare(format!("Integer {flag} = 0"));
        let skipped = (condition.text != "true").then(|| (condition.clone().negated(), Code::primary("0")));
        let mut case = |(number, branch): (usize, &Branch<Vec<Stmt>>)| {
            (self.printer.all(&branch.guards, self.references), Code::primary(number.to_string()))
        };
        let cases = skipped.into_iter().chain((1..).zip(branches).map(&mut case));
        let choice = Code::choice(cases, Code::primary((branches.len() + 1).to_string()));
        self.body.leave();
        self.body.out.line(format_args!("{flag} := {choice};"));
        for (number, stmts) in (1..).zip(branches.iter().map(|branch| &branch.then[..]).chain([otherwise])) {
            self.block(&Code::new(format!("{flag} == {number}"), Level::Relation), stmts, is_last);
        }
        self.body.leave();
        self.branch_depth -= 1;
    }

    fn statement(&mut self, stmt: &Stmt, is_last: bool) {
        match &stmt.kind {
            StmtKind::Assign { target, value } => {
                let value = match self.printer.model.clock_reset_by(stmt) {
                    // Both targets keep the time of the last reset.
                    Some(_) => Code::primary("_now"),
                    None => self.printer.expr(*value, self.references),
                };
                self.body.out.line(format_args!("{} := {value};", self.printer.target(*target, self.references)));
            }
            StmtKind::If { branches, otherwise } => {
                for (position, branch) in branches.iter().enumerate() {
                    let guard = self.printer.all(&branch.guards, self.references);
                    match position {
                        0 => self.body.out.open(format_args!("if {guard} then")),
                        _ => self.body.out.reopen(format_args!("elseif {guard} then")),
                    }
                    self.nested(&branch.then, is_last);
                }
                if !otherwise.is_empty() {
                    self.body.out.reopen("else");
                    self.nested(otherwise, is_last);
                }
                self.body.out.close("end if;");
            }
            StmtKind::While { guards, body } => self.while_loop(guards, body),
            StmtKind::Break => self.set(Jump::Break),
            StmtKind::Continue => self.set(Jump::Continue),
            StmtKind::Return(values) => self.finish(values, is_last),
            StmtKind::Call(_) => {}
            StmtKind::Repeat { .. } | StmtKind::EndLoop { .. } => {
                self.printer.refuse(stmt.span, "a loop that a pass has bounded", "convert the model as it was read");
            }
            StmtKind::Declare(variable) => {
                let declared = &self.printer.model[*variable];
                let value = match declared.kind {
                    VariableKind::Local(Some(value)) => self.printer.expr(value, self.references).text,
                    _ => self.printer.default_value(declared.ty, stmt.span),
                };
                if let Some(target) = self.references.target(*variable, "") {
                    self.body.out.line(format_args!("{target} := {value};"));
                }
            }
        }
    }

    fn finish(&mut self, values: &[ExprId], is_last: bool) {
        if let (Some(result), &[value]) = (self.result, values) {
            self.body.out.line(format_args!("{result} := {};", self.printer.expr(value, self.references)));
        }
        if !is_last {
            self.set(Jump::Return);
        }
    }

    pub fn flag(&self, jump: Jump) -> String {
        match jump {
            Jump::Return => "_returned".to_owned(),
            Jump::Break => format!("_stopped{}", self.loop_depth),
            Jump::Continue => format!("_skipped{}", self.loop_depth),
        }
    }

    pub fn none_of(&self, jumps: &[Jump]) -> Code {
        Code::all(jumps.iter().map(|&jump| Code::primary(self.flag(jump)).negated()))
    }

    fn set(&mut self, jump: Jump) {
        let flag = self.flag(jump);
        self.body.declare(format!("Boolean {flag} = false"));
        self.body.out.line(format_args!("{flag} := true;"));
    }
}
