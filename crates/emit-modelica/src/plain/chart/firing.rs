//! One `if` with a branch per transition or pair, best first. A branch holds the condition and all that the firing does.
//!
//! A firing with much work, or with many possible partners, would make the text grow with the product of two sizes. Its
//! branch only names the transitions, and their work follows the `if`, phase by phase.

use rustc_hash::FxHashMap;
use step::{PHASES, Phase, Side, StateId, TransitionId};

use super::messages::no_message;
use super::offers::{Offers, selector, selector_can_fail};
use super::runtime::never;
use super::stuck::Stuck;
use super::writer::{Size, Writer, wake_at};
use crate::translate::{MOST_NESTED_IFS, Scope, is_light};
use crate::tree::{Definition, Element, Expr, Literal, Statement, Type, name};

/// How many statements that also stand elsewhere a branch may repeat.
const MOST_REPEATED: usize = 24;

/// With more partners, a transition searches for one instead of having a branch for each.
const MOST_PARTNERS: usize = 4;

type Branch = (Expr, Vec<Statement>);

struct Firing<'f, 'w, 'a> {
    writer: &'f mut Writer<'w, 'a>,
    offers: Offers,
    /// That no transient state is active.
    lasting: Expr,
    /// The size of leaving or entering a state, which is the same for all transitions.
    sizes: FxHashMap<(Phase, StateId), Size>,
    /// The literals of the enumeration `Transition`, for those whose work follows the `if`.
    postponed: FxHashMap<TransitionId, String>,
    literals: Scope,
    /// For a search: the transitions of one side of a channel, by its first.
    rosters: FxHashMap<TransitionId, Expr>,
    stuck: Stuck,
}

pub fn fire_best(writer: &mut Writer) -> Vec<Statement> {
    let (chart, step) = (writer.chart, &writer.chart.step);
    let in_transit = Expr::any(step.transient_states().iter().map(|&state| chart.is_active(state)));
    let (offers, sizes, postponed, rosters) = Default::default();
    let literals = Scope::of_literals().with(&["none"]);
    let mut firing =
        Firing { writer, offers, lasting: Expr::TRUE, sizes, postponed, literals, rosters, stuck: Stuck::new(chart) };
    if !in_transit.is_false() {
        let flag = firing.writer.frame.local(&Type::BOOLEAN, "inTransit", Expr::FALSE);
        firing.offers.statements.push(Statement::assign(&flag, in_transit));
        firing.lasting = !flag;
    }
    let rest = || vec![Statement::assign(wake_at(), never())];

    let (mut branches, mut long_start) = (firing.held_messages(), Vec::new());
    if let Some((is_due, work)) = firing.start() {
        let mut body = vec![Statement::comment("The statechart starts")];
        if is_light(&work) {
            body.extend(work);
        } else {
            long_start = Statement::only_if(is_due.clone(), work);
        }
        branches.push((is_due, body));
    }
    let (transient, lasting) = step.ranked();
    branches.extend(transient.into_iter().flat_map(|transition| firing.branches(transition)));
    if let Expr::Not(in_transit) = &firing.lasting {
        branches.push(((**in_transit).clone(), rest()));
    }
    branches.extend(lasting.into_iter().flat_map(|transition| firing.branches(transition)));

    let mut out = std::mem::take(&mut firing.offers.statements);
    if !out.is_empty() {
        out.insert(0, Statement::comment("What the choice below depends on."));
    }
    out.push(Statement::comment("The first branch that is enabled fires."));
    out.extend(Statement::first_of(branches, rest()));
    out.extend(long_start);
    out.extend(firing.postponed_work());
    firing.stuck.stop_the_run(firing.writer.frame);
    out
}

fn chosen(side: Side) -> Expr {
    name(if side == Side::Sender { "_fires" } else { "_receives" })
}

impl Firing<'_, '_, '_> {
    fn held_messages(&mut self) -> Vec<Branch> {
        let mut outboxes: Vec<_> = self.writer.chart.outboxes.iter().collect();
        outboxes.sort_by_key(|(port, _)| **port);
        let mut branches = Vec::new();
        for (_, outbox) in outboxes {
            let Some(held) = &outbox.held else { continue };
            let mut fields: Vec<_> = held.iter().collect();
            fields.sort_by_key(|(key, _)| **key);
            let mut body = vec![Statement::comment("The last pair has raised a second message on this port.")];
            body.extend(fields.into_iter().map(|(key, value)| Statement::assign(&outbox.sent[key], value)));
            body.push(Statement::assign(&held[&None], no_message()));
            branches.push((held[&None].differs(no_message()), body));
        }
        branches
    }

    /// When the statechart starts, and what that does.
    fn start(&mut self) -> Option<Branch> {
        let chart = self.writer.chart;
        let top = chart.step.top().filter(|&top| chart.step[top].initial.is_some())?;
        Some((chart.active_state(top).equals(chart.inactive(top)), self.writer.work(&chart.step.start())))
    }

    fn branches(&mut self, transition: TransitionId) -> Vec<Branch> {
        let step = &self.writer.chart.step;
        let partners: Vec<TransitionId> = step.partners(transition).take(MOST_PARTNERS + 1).collect();
        let enabled = match step[transition].offer {
            None => return vec![(self.writer.is_enabled(Expr::TRUE, transition), self.body(&[transition]))],
            Some(_) if partners.is_empty() => return Vec::new(),
            Some(offer) if offer.can_join => {
                self.offers.and_is_ready(self.writer, &Expr::TRUE, transition, &self.lasting)
            }
            Some(_) => self.writer.is_enabled(Expr::TRUE, transition),
        };
        if partners.len() > MOST_PARTNERS {
            return vec![self.searching_branch(transition, &enabled)];
        }
        let mut branches = Vec::new();
        for partner in partners {
            let mut condition = self.offers.and_is_ready(self.writer, &enabled, partner, &self.lasting);
            if step.compares_selectors(transition, partner) {
                let equal = selector(self.writer, transition).equals(selector(self.writer, partner));
                let can_fail = selector_can_fail(self.writer, transition) || selector_can_fail(self.writer, partner);
                condition = if can_fail { condition.and_then(equal) } else { condition.and(equal) };
            }
            branches.push((condition, self.body(&[transition, partner])));
        }
        branches
    }

    fn searching_branch(&mut self, transition: TransitionId, enabled: &Expr) -> Branch {
        let (position, side) =
            (self.offers.search(self.writer, transition, &self.lasting), self.writer.chart.step[transition].side);
        let mut body = self.heading(&[transition]);
        body.push(Statement::assign(chosen(side), self.postpone(transition)));
        body.push(Statement::assign(chosen(side.opposite()), self.roster(transition).at(&position)));
        (enabled.and_then(position.greater(0)), body)
    }

    /// An array of the transitions on the other side of the channel of `transition`.
    fn roster(&mut self, transition: TransitionId) -> Expr {
        let (model, step) = (self.writer.chart.model, &self.writer.chart.step);
        let channel = &step[step[transition].offer.expect("only a transition with a channel has partners").channel];
        let members = channel.transitions(step[transition].side.opposite());
        if let Some(known) = self.rosters.get(&members[0]) {
            return known.clone();
        }
        let literals = Expr::array(members.iter().map(|&member| self.postpone(member)));
        let ty = Type::named("Transition").times(members.len() as i64);
        let roster = self.writer.frame.local(&ty, &format!("{}_partners", model.name(channel.event)), literals);
        self.rosters.insert(members[0], roster.clone());
        roster
    }

    fn heading(&self, members: &[TransitionId]) -> Vec<Statement> {
        let (model, chart) = (self.writer.chart.model, self.writer.chart);
        let mut title = members.iter().map(|&member| chart.title(member)).collect::<Vec<_>>().join(" with ");
        if let Some(offer) = chart.step[members[0]].offer {
            title += &format!(", on channel {}", model.name(chart.step[offer.channel].event));
        }
        let comments = members.iter().filter_map(|&member| chart.edge(member).transition.comment);
        [title].into_iter().chain(comments.map(|comment| model[comment].to_owned())).map(Statement::Comment).collect()
    }

    fn body(&mut self, members: &[TransitionId]) -> Vec<Statement> {
        let (step, mut body) = (&self.writer.chart.step, self.heading(members));
        if self.is_short(members) {
            let work = self.writer.work(&step.firing(members));
            let check = match *members {
                [alone] => self.stuck.check(self.writer.chart, self.writer.frame, alone, &work),
                _ => None,
            };
            body.extend(work.into_iter().chain(check));
        } else {
            body.extend(
                members.iter().map(|&member| Statement::assign(chosen(step[member].side), self.postpone(member))),
            );
        }
        body
    }

    fn is_short(&mut self, members: &[TransitionId]) -> bool {
        let (writer, step) = (&*self.writer, &self.writer.chart.step);
        let (mut repeated, mut own) = (Size::default(), Size::default());
        for &member in members {
            for phase in Phase::ALL {
                let size = || writer.size_of(&step.work(member, phase));
                match (phase, step[member].target) {
                    (Phase::Leave, Some(_)) => {
                        repeated += *self.sizes.entry((phase, step[member].source)).or_insert_with(size)
                    }
                    (Phase::Enter, Some(target)) => repeated += *self.sizes.entry((phase, target)).or_insert_with(size),
                    _ if members.len() > 1 => repeated += size(),
                    _ => own += size(),
                }
            }
        }
        repeated.statements <= MOST_REPEATED && repeated.ifs + own.ifs <= MOST_NESTED_IFS
    }

    fn postpone(&mut self, transition: TransitionId) -> Expr {
        let claim = || self.literals.claim(&self.writer.chart.stem(transition));
        name(format!("Transition.{}", self.postponed.entry(transition).or_insert_with(claim)))
    }

    fn postponed_work(&mut self) -> Vec<Statement> {
        let (step, mut out) = (&self.writer.chart.step, Vec::new());
        if self.postponed.is_empty() {
            return out;
        }
        let listed = step.transitions().filter_map(|transition| self.postponed.get(&transition));
        let literals = ["none"].into_iter().chain(listed.map(String::as_str)).map(|it| Literal::new(it, ""));
        let frame = &mut *self.writer.frame;
        frame.types.push(Element::definition("Transition", Definition::Enumeration(literals.collect(), String::new())));
        for (variable, purpose) in
            [("_fires", "Alone, or as the sender of a pair"), ("_receives", "The receiver of a pair")]
        {
            frame
                .locals
                .push(Type::named("Transition").declare(variable).bound_to(name("Transition.none")).described(purpose));
        }
        for (phase, side) in PHASES {
            let mut statements = Vec::new();
            for share in step.shares(phase, side) {
                let literals = share.transitions.iter().filter_map(|transition| self.postponed.get(transition));
                let fires = Expr::any(literals.map(|it| chosen(side).equals(name(format!("Transition.{it}")))));
                if !fires.is_false() {
                    statements.extend(Statement::only_if(fires, self.writer.work(&share.work)));
                }
            }
            if !statements.is_empty() {
                let who = if side == Side::Sender { "The transition that was chosen" } else { "The receiver" };
                let what = match phase {
                    Phase::Consume => "consumes its trigger",
                    Phase::Leave => "leaves its source",
                    Phase::Act => "acts",
                    Phase::Enter => "enters its target",
                };
                out.push(Statement::comment(format!("{who} {what}.")));
                out.extend(statements);
            }
        }
        out
    }
}
