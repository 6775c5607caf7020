//! Runs passes, each after the passes that remove what it cannot take.

use ir::{Construct, Constructs, Model};
use source::{Diagnostic, Failed, Span};

use crate::{Context, PASSES, Pass};

pub struct Pipeline<'a> {
    context: Context<'a>,
    /// Every pass that has run, in order.
    pub ran: Vec<&'static Pass>,
    /// Those among them that nobody asked for.
    pub added: Vec<&'static Pass>,
    /// What the model has, if that is known since the last pass.
    present: Option<Constructs>,
}

impl<'a> Pipeline<'a> {
    pub fn new(context: Context<'a>) -> Pipeline<'a> {
        Pipeline { context, ran: Vec::new(), added: Vec::new(), present: None }
    }

    pub fn run(&mut self, pass: &'static Pass, model: &mut Model) -> Result<(), Failed> {
        self.remove(pass.refuses, &format!("`{}`", pass.name), model)?;
        self.apply(pass, model)
    }

    /// Runs passes until none of `refused` is left. `client` names the pass or target that refuses them.
    pub fn remove(&mut self, refused: &[Construct], client: &str, model: &mut Model) -> Result<(), Failed> {
        self.present = None;
        self.remove_present(refused, client, model)
    }

    fn remove_present(&mut self, refused: &[Construct], client: &str, model: &mut Model) -> Result<(), Failed> {
        // A pass may bring back what another removed, but not for ever.
        let (mut attempts, mut open) = (2 * PASSES.len(), refused);
        while let Some((construct, span)) = self.first_present(open, model) {
            let remover = PASSES.iter().find(|pass| pass.removes.contains(&construct));
            let Some(remover) = remover.filter(|_| attempts > 0) else {
                let error = Diagnostic::error(span, format!("{client} cannot take {}", construct.plural()));
                return Err(self.context.diagnostics.fail(error.with_hint("no pass removes them; change the model")));
            };
            attempts -= 1;
            self.remove_present(remover.refuses, client, model)?;
            let known = self.present.take();
            self.apply(remover, model)?;
            self.added.push(remover);
            open = refused;
            // Nearly each statechart has clock tests, and lowering them brings nothing back. That spares five searches.
            if construct == Construct::ClockTests {
                open = refused.rsplit(|&it| it == construct).next().unwrap_or_default();
                self.present = known;
            }
        }
        if open.len() < refused.len() {
            self.present = None;
            debug_assert_eq!(self.first_present(refused, model), None);
        }
        Ok(())
    }

    fn apply(&mut self, pass: &'static Pass, model: &mut Model) -> Result<(), Failed> {
        self.present = None;
        (pass.run)(model, &mut self.context)?;
        self.context.diagnostics.check()?;
        if cfg!(debug_assertions) {
            let faults = ir::validate(model, pass.removes);
            assert!(faults.is_empty(), "`{}` broke the IR:\n{}", pass.name, faults.join("\n"));
        }
        self.ran.push(pass);
        self.context.explain(pass.name, model);
        Ok(())
    }

    fn first_present(&mut self, refused: &[Construct], model: &Model) -> Option<(Construct, Span)> {
        let mut find = |construct| self.present.get_or_insert_with(|| Constructs::of(model)).find(model, construct);
        refused.iter().find_map(|&construct| Some((construct, find(construct)?)))
    }
}
