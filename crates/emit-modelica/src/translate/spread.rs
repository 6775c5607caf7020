//! A rewrite of an algorithm for rumoca 0.10. It takes exponential time over many `if`s inside one branch, and refuses a
//! loop in a branch of a loop. So such an `if` is *spread*: a flag tells which branch is taken, and each part tests it.

use crate::tree::{Causality, Class, Element, Expr, Statement, Type, name};

/// How many `if`s may stand inside one branch.
pub const MOST_NESTED_IFS: usize = 4;

pub fn spread_branches(function: &mut Class) {
    let mut spreader = Spreader::default();
    function.algorithm = spreader.block(std::mem::take(&mut function.algorithm), false);
    if weight(&function.algorithm).1 {
        assign_outputs_first(function);
    }
    for depth in 1..=spreader.deepest {
        function.hide(Type::INTEGER.declare(flag_name(depth)).bound_to(0));
    }
}

/// It also refuses a loop in a branch unless a statement before has assigned each output.
fn assign_outputs_first(function: &mut Class) {
    let mut first = Vec::new();
    for element in &mut function.public {
        if let Element::Component(variable) = element
            && variable.causality == Some(Causality::Output)
            && let Some(value) = variable.value.take()
        {
            first.push(Statement::Assign(variable.expr(), value));
        }
    }
    function.algorithm.splice(0..0, first);
}

fn flag_name(depth: usize) -> String {
    format!("_branch{depth}")
}

#[derive(Default)]
struct Spreader {
    depth: usize,
    deepest: usize,
}

/// The number of `if`s, and whether there is a `for`, in `statements` at any depth.
fn weight(statements: &[Statement]) -> (usize, bool) {
    let (mut ifs, mut has_loop, mut pending) = (0, false, vec![statements]);
    while let Some(block) = pending.pop() {
        for statement in block {
            ifs += usize::from(matches!(statement, Statement::If(..)));
            has_loop |= matches!(statement, Statement::For(..));
            pending.extend(statement.blocks());
        }
    }
    (ifs, has_loop)
}

/// Whether `branch` can stay the body of an `if`.
pub fn is_light(branch: &[Statement]) -> bool {
    weight(branch).0 <= MOST_NESTED_IFS
}

/// Whether `test` is cheap to repeat, and `block` changes nothing that it reads. It then needs no flag.
fn is_kept_by(test: &Expr, block: &[Statement]) -> bool {
    const MOST_PARTS: usize = 16;
    let assigned = Statement::assigned_in(block);
    test.parts().enumerate().all(|(seen, part)| match part {
        Expr::Name(read) => !assigned.contains(read),
        Expr::Call(..) => false,
        _ => seen < MOST_PARTS,
    })
}

impl Spreader {
    fn block(&mut self, statements: Vec<Statement>, is_in_loop: bool) -> Vec<Statement> {
        let mut out = Vec::new();
        self.under(&Expr::TRUE, statements, is_in_loop, &mut out);
        out
    }

    /// Adds `statements` so that they run if `condition` holds, which they do not change.
    fn under(&mut self, condition: &Expr, statements: Vec<Statement>, is_in_loop: bool, out: &mut Vec<Statement>) {
        let (mut run, mut ifs_in_run) = (Vec::new(), 0);
        for statement in statements {
            let (ifs, has_loop) = weight(std::slice::from_ref(&statement));
            let is_heavy = has_loop && is_in_loop || !statement.blocks().into_iter().all(is_light);
            if is_heavy || ifs_in_run + ifs > MOST_NESTED_IFS {
                out.extend(Statement::only_if(condition.clone(), std::mem::take(&mut run)));
                ifs_in_run = 0;
            }
            match statement {
                Statement::If(branches, otherwise) if is_heavy => {
                    ir::deep(|| self.spread_if(condition, branches, otherwise, is_in_loop, out));
                }
                Statement::For(index, range, body) if is_heavy || has_loop && weight(&body).1 => {
                    let mut guarded = Vec::new();
                    ir::deep(|| self.under(condition, body, true, &mut guarded));
                    out.extend(Statement::only_if(condition.clone(), std::mem::take(&mut run)));
                    out.push(Statement::For(index, range, guarded));
                }
                mut light => {
                    if let (Statement::If(branches, otherwise), true) = (&mut light, has_loop) {
                        for block in branches.iter_mut().map(|(_, block)| block).chain([otherwise]) {
                            *block = ir::deep(|| self.block(std::mem::take(block), false));
                        }
                    }
                    ifs_in_run += ifs;
                    run.push(light);
                }
            }
        }
        out.extend(Statement::only_if(condition.clone(), run));
    }

    fn spread_if(
        &mut self,
        condition: &Expr,
        mut branches: Vec<(Expr, Vec<Statement>)>,
        otherwise: Vec<Statement>,
        is_in_loop: bool,
        out: &mut Vec<Statement>,
    ) {
        if let ([(test, block)], []) = (&mut branches[..], &otherwise[..])
            && is_kept_by(test, block)
        {
            let both = condition.and_then(test.clone());
            return self.under(&both, std::mem::take(block), is_in_loop, out);
        }
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        let flag = name(flag_name(self.depth));
        let (tests, mut blocks): (Vec<Expr>, Vec<Vec<Statement>>) = branches.into_iter().unzip();
        blocks.push(otherwise);
        let cases = [(!condition.clone(), Expr::Int(0))].into_iter().chain(tests.into_iter().zip((1..).map(Expr::Int)));
        out.push(Statement::assign(&flag, Expr::choice(cases, blocks.len())));
        for (number, block) in (1..).zip(blocks) {
            self.under(&flag.equals(Expr::Int(number)), block, is_in_loop, out);
        }
        self.depth -= 1;
    }
}
