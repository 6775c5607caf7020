//! What the step function works out before it chooses: which transitions are ready to be a partner.

use rustc_hash::FxHashMap;
use step::{ChannelId, Selector, Side, TransitionId};

use super::writer::Writer;
use crate::tree::{Expr, Statement, Type, call, name};

#[derive(Default)]
pub struct Offers {
    pub statements: Vec<Statement>,
    ready: FxHashMap<TransitionId, Expr>,
    /// Whether this transition without a channel is enabled, or one that outranks it.
    outranks: FxHashMap<TransitionId, Expr>,
    /// For a search: which transitions of one side of a channel are ready, and their selectors.
    tables: FxHashMap<(ChannelId, Side), [Expr; 2]>,
}

impl Offers {
    /// The variable that tells whether `transition` can join another. `lasting` holds unless a transient state is active.
    fn is_ready(&mut self, writer: &mut Writer, transition: TransitionId, lasting: &Expr) -> Expr {
        if let Some(known) = self.ready.get(&transition) {
            return known.clone();
        }
        let step = &writer.chart.step;
        let unknown: Vec<_> = step.outranking(transition).take_while(|it| !self.outranks.contains_key(it)).collect();
        for better in unknown.into_iter().rev() {
            let earlier = self.is_outranked(writer, better);
            let enabled = counts(writer, better, &earlier, lasting);
            let flag = self.define(writer, better, "outranks", earlier.or(enabled));
            self.outranks.insert(better, flag);
        }
        let outranked = self.is_outranked(writer, transition);
        let enabled = counts(writer, transition, &outranked, lasting);
        let flag = self.define(writer, transition, "ready", enabled);
        self.ready.insert(transition, flag.clone());
        flag
    }

    /// `first`, and that `transition` can join another. Guards that can fail are only evaluated if `first` holds.
    pub fn and_is_ready(
        &mut self,
        writer: &mut Writer,
        first: &Expr,
        transition: TransitionId,
        lasting: &Expr,
    ) -> Expr {
        const MOST_REPEATED: usize = 8;
        let chart = writer.chart;
        let mut better: Vec<_> = chart.step.outranking(transition).take(MOST_REPEATED + 1).collect();
        if better.len() > MOST_REPEATED || !better.iter().chain([&transition]).any(|&it| guard_can_fail(writer, it)) {
            return first.and(self.is_ready(writer, transition, lasting));
        }
        better.reverse();
        let outranked: Vec<_> = better.into_iter().map(|it| (writer.is_enabled(Expr::TRUE, it), Expr::FALSE)).collect();
        first.and_then(Expr::choice(outranked, writer.is_enabled(Expr::TRUE, transition)))
    }

    fn is_outranked(&self, writer: &Writer, transition: TransitionId) -> Expr {
        writer.chart.step.outranking(transition).next().map_or(Expr::FALSE, |better| self.outranks[&better].clone())
    }

    fn define(&mut self, writer: &mut Writer, transition: TransitionId, suffix: &str, value: Expr) -> Expr {
        let flag =
            writer.frame.local(&Type::BOOLEAN, &format!("{}_{suffix}", writer.chart.stem(transition)), Expr::FALSE);
        self.statements.push(Statement::assign(&flag, value));
        flag
    }

    /// The position of the partner of `transition` on the other side of its channel, from 1, or 0 if it has none.
    /// The text of a search does not grow with the number of possible pairs.
    pub fn search(&mut self, writer: &mut Writer, transition: TransitionId, lasting: &Expr) -> Expr {
        let step = &writer.chart.step;
        let Some(first) = step.candidates(transition).first().and_then(|&first| step[first].offer) else {
            return Expr::Int(0);
        };
        let [ready, selectors] = self.table(writer, first.channel, step[transition].side.opposite(), lasting);
        let arguments = [ready, selectors, (first.position + 1).into(), selector(writer, transition)];
        call(first_partner(writer), arguments)
    }

    fn table(&mut self, writer: &mut Writer, channel: ChannelId, side: Side, lasting: &Expr) -> [Expr; 2] {
        if let Some(known) = self.tables.get(&(channel, side)) {
            return known.clone();
        }
        let (model, step) = (writer.chart.model, &writer.chart.step);
        let (mut ready, mut selectors) = (Vec::new(), Vec::new());
        for &member in step[channel].transitions(side) {
            let offer = step[member].offer.filter(|offer| offer.can_join);
            let is_ready = offer.map_or(Expr::FALSE, |_| self.is_ready(writer, member, lasting));
            let value = selector(writer, member);
            selectors.push(if selector_can_fail(writer, member) { is_ready.then_else(value, 0) } else { value });
            ready.push(is_ready);
        }
        let stem = format!(
            "{}_{}",
            model.name(step[channel].event),
            if side == Side::Sender { "senders" } else { "receivers" }
        );
        let count = ready.len() as i64;
        let columns = [("ready", Type::BOOLEAN, Expr::FALSE, ready), ("selectors", Type::REAL, 0.0.into(), selectors)];
        let table = columns.map(|(suffix, ty, default, values)| {
            let start = call("fill", [default, count.into()]);
            let column = writer.frame.local(&ty.times(count), &format!("{stem}_{suffix}"), start);
            self.statements.push(Statement::assign(&column, Expr::array(values)));
            column
        });
        self.tables.insert((channel, side), table.clone());
        table
    }
}

/// That `transition` is enabled and not `outranked`. A guard that can fail is not evaluated in the middle of a firing.
fn counts(writer: &mut Writer, transition: TransitionId, outranked: &Expr, lasting: &Expr) -> Expr {
    let chart = writer.chart;
    let can_fail = guard_can_fail(writer, transition);
    let has_channel = chart.step[transition].offer.is_some();
    let mut first = if has_channel || can_fail { !outranked.clone() } else { Expr::TRUE };
    if can_fail && !chart.step[chart.step[transition].source].is_transient {
        first = first.and(lasting);
    }
    writer.is_enabled(first, transition)
}

fn guard_can_fail(writer: &Writer, transition: TransitionId) -> bool {
    writer.chart.edge(transition).guards.iter().any(|&guard| writer.chart.model.can_fail(guard))
}

pub fn selector_can_fail(writer: &Writer, transition: TransitionId) -> bool {
    let selector = writer.chart.step[transition].offer.map(|offer| offer.selector);
    matches!(selector, Some(Selector::Computed(value)) if writer.chart.model.can_fail(value))
}

/// As a number.
pub fn selector(writer: &mut Writer, transition: TransitionId) -> Expr {
    let chart = writer.chart;
    match chart.step[transition].offer.map(|offer| offer.selector) {
        Some(Selector::Computed(source)) => {
            writer.translator.channel_selector(source, &chart.references(Some(transition)))
        }
        Some(Selector::Constant(value)) => Expr::Int(value),
        None => Expr::Int(0),
    }
}

fn first_partner(writer: &mut Writer) -> crate::tree::Name {
    let list = |ty: Type, own| crate::tree::Component { open_sizes: vec![Expr::All], ..ty.declare(own).input() };
    let variables = vec![
        list(Type::BOOLEAN, "ready"),
        list(Type::REAL, "selectors"),
        Type::INTEGER.declare("from").input(),
        Type::REAL.declare("wanted").input(),
        Type::INTEGER.declare("position").output(),
    ];
    let (i, position) = (name("i"), name("position"));
    let fits = name("ready").at(&i).and(name("selectors").at(&i).equals(name("wanted")));
    let is_first = Expr::all([position.equals(0), i.at_least(name("from")), fits]);
    let body = Statement::only_if(is_first, vec![Statement::assign(&position, &i)]);
    let all = Expr::range(1, call("size", [name("ready"), Expr::Int(1)]));
    let algorithm = vec![Statement::assign(&position, 0), Statement::For("i".into(), all, body)];
    writer.translator.helper("firstPartner", variables, algorithm)
}
