//! Statements of algorithm sections. The passes have removed jumps and calls for an effect.

use ir::{Stmt, StmtKind, VariableKind};

use super::references::{Part, References};
use super::translator::Translator;
use crate::tree::{Expr, Statement, Type, call, name};

impl Translator<'_> {
    pub fn statements(&mut self, stmts: &[Stmt], references: &dyn References) -> Vec<Statement> {
        self.block(stmts, references, 1)
    }

    /// `level` numbers the loops of a nest.
    fn block(&mut self, stmts: &[Stmt], references: &dyn References, level: usize) -> Vec<Statement> {
        stmts.iter().flat_map(|stmt| ir::deep(|| self.statement(stmt, references, level))).collect()
    }

    fn statement(&mut self, stmt: &Stmt, references: &dyn References, level: usize) -> Vec<Statement> {
        let model = self.model;
        let statement = match &stmt.kind {
            &StmtKind::Assign { target, value } => {
                let value =
                    if model.clock_reset_by(stmt).is_some() { references.now() } else { self.expr(value, references) };
                Statement::Assign(self.target(target, references), value)
            }
            StmtKind::If { branches, otherwise } => {
                let mut translated = Vec::new();
                for branch in branches {
                    translated
                        .push((self.all(&branch.guards, references), self.block(&branch.then, references, level)));
                }
                return Statement::first_of(translated, self.block(otherwise, references, level));
            }
            StmtKind::While { guards, body } => {
                Statement::While(self.all(guards, references), self.block(body, references, level + 1))
            }
            StmtKind::Repeat { rounds, body } => {
                let index = format!("_round{level}").into();
                Statement::For(index, Expr::range(1, *rounds), self.block(body, references, level + 1))
            }
            // rumoca 0.10 skips a call whose result is not assigned.
            &StmtKind::EndLoop { flag, goes_on, rounds } => {
                let check = call(self.loop_check(), [self.expr(goes_on, references), rounds.into()]);
                Statement::Assign(self.target(flag, references), check)
            }
            &StmtKind::Declare(variable) => {
                let value = match model[variable].kind {
                    VariableKind::Local(Some(value)) => self.expr(value, references),
                    _ => self.default_of_variable(variable),
                };
                let target = references.target(variable, &Part::WHOLE);
                return target.map_or(Vec::new(), |target| vec![Statement::Assign(target, value)]);
            }
            StmtKind::Break | StmtKind::Continue | StmtKind::Return(_) | StmtKind::Call(_) => {
                self.refuse(stmt.span, "this statement here", "use assignments, `if` and loops");
                return Vec::new();
            }
        };
        vec![statement]
    }

    /// The function that stops the run if a loop would go on. rumoca 0.10 skips assertions in functions, but no bad index.
    fn loop_check(&mut self) -> crate::tree::Name {
        let variables = vec![
            Type::BOOLEAN.declare("goesOn").input(),
            Type::INTEGER.declare("rounds").input(),
            Type::BOOLEAN.declare("result").output(),
            Type::BOOLEAN.times(1).declare("ended").bound_to(Expr::array([Expr::FALSE])),
        ];
        let message = Expr::string("a loop needs more than ")
            + call("String", [name("rounds")])
            + Expr::string(" rounds; convert with --loops while");
        let algorithm = vec![
            Statement::Call(call("assert", [!name("goesOn"), message])),
            Statement::assign(name("result"), name("ended").at(name("goesOn").then_else(2, 1))),
        ];
        self.helper("endLoop", variables, algorithm)
    }
}
