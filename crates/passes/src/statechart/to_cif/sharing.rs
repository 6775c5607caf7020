//! Lets a partner that joins in a second step know whether its caller has consumed the message that both wait for.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use step::{Step, TransitionId};

use super::builder::Builder;
use crate::statechart::build::{assign_int, compare};

pub struct Sharing {
    instance: ComponentId,
    /// For each rule on a channel whose two sides can wait for the same message: the number of that message, from 1,
    /// or 0 if this rule waits for no such message.
    numbers: FxHashMap<TransitionId, i64>,
    /// Holds the number of the last caller.
    consumed: Option<VariableId>,
}

impl Sharing {
    pub fn new(step: &Step, instance: ComponentId) -> Sharing {
        let on_channels =
            || step.transitions().filter_map(|id| Some((id, step[id].offer?.channel, step[id].side, step[id].awaited)));
        let sides: FxHashSet<_> = on_channels().map(|(_, channel, side, awaited)| (channel, side, awaited)).collect();
        let (mut shared, mut channels) = (FxHashMap::default(), FxHashSet::default());
        for (_, channel, side, awaited) in on_channels() {
            if awaited.is_some() && sides.contains(&(channel, side.opposite(), awaited)) {
                let next = shared.len() as i64 + 1;
                shared.entry((channel, awaited)).or_insert(next);
                channels.insert(channel);
            }
        }
        let numbers = on_channels()
            .filter(|(_, channel, ..)| channels.contains(channel))
            .map(|(id, channel, _, awaited)| (id, shared.get(&(channel, awaited)).copied().unwrap_or(0)));
        Sharing { instance, numbers: numbers.collect(), consumed: None }
    }

    pub fn may_share(&self, rule: TransitionId) -> bool {
        self.numbers.get(&rule).is_some_and(|&number| number != 0)
    }

    /// The statement by which a caller says which message it consumes, if a partner may ask.
    pub fn announce(&mut self, builder: &mut Builder, caller: TransitionId) -> Option<Stmt> {
        let (&number, span) = (self.numbers.get(&caller)?, builder.model[self.instance].header.span);
        let consumed = *self.consumed.get_or_insert_with(|| {
            let consumed = builder.variable(self.instance, "consumed", TypeId::INT, span);
            builder.comment(consumed, "The message that a caller has taken for its partner too, or 0.");
            consumed
        });
        Some(assign_int(builder.model, consumed, number, span))
    }

    /// Whether the caller has left the trigger of `partner` in its buffer; `None` if it always has.
    pub fn is_left_to(&self, builder: &mut Builder, partner: TransitionId) -> Option<ExprId> {
        let consumed = self.consumed.filter(|_| self.may_share(partner))?;
        let span = builder.model[consumed].header.span;
        Some(compare(builder.model, consumed, BinaryOp::NotEqual, self.numbers[&partner], span))
    }
}
