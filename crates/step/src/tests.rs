//! The expected orders are worked out from `specs/statecharts.md`.

use ir::*;
use source::Span;

use crate::{Action, Contender, PHASES, Phase, Side, Step, TransitionId, Work};

/// Builds a statechart. Each state has an entry and an exit action unless its name is in lower case.
struct Chart {
    model: Model,
    top: ComponentId,
}

impl Chart {
    fn new() -> Chart {
        let mut model = Model::new(Language::Cif, Span::NONE);
        let name = model.intern("top");
        let top = model.add_component(model.root, name, ComponentKind::Automaton(Automaton::default()), Span::NONE);
        Chart { model, top }
    }

    fn action(&mut self) -> Vec<Stmt> {
        let value = self.model.bool(true, Span::NONE);
        vec![Stmt::assign(value, value, Span::NONE)]
    }

    /// The first is the initial state.
    fn states<const N: usize>(&mut self, region: ComponentId, names: [&str; N]) -> [LocationId; N] {
        let states = names.map(|name| {
            let symbol = self.model.intern(name);
            let state = self.model.add_location(region, symbol, Span::NONE);
            if name.starts_with(char::is_uppercase) {
                self.model[state].state.entry.action = self.action();
                self.model[state].state.exit.action = self.action();
            }
            state
        });
        self.model[states[0]].initials = vec![self.model.bool(true, Span::NONE)].into();
        states
    }

    fn region(&mut self, holder: LocationId, name: &str) -> ComponentId {
        let header = Header::new(self.model.intern(name), holder, Span::NONE);
        let automaton =
            self.model.components.alloc(Component::new(header, ComponentKind::Automaton(Automaton::default())));
        self.model[holder].state.regions.push(Region { automaton, priority: 0, binding: RegionBinding::Once });
        automaton
    }

    fn clock(&mut self, region: ComponentId, name: &str) -> VariableId {
        let name = self.model.intern(name);
        self.model.add_variable(region, name, TypeId::REAL, VariableKind::Clock, Span::NONE)
    }

    fn channel(&mut self) -> EventId {
        let name = self.model.intern("channel");
        self.model.add_event(self.top, name, Span::NONE)
    }

    fn edge(&mut self, name: &str, from: LocationId, to: impl Into<Option<LocationId>>) -> &mut Transition {
        let mut edge = Edge { target: to.into(), ..Edge::default() };
        edge.transition.comment = Some(self.model.intern(name));
        edge.transition.effect.action = self.action();
        self.model[from].edges.push(edge);
        &mut self.model[from].edges.last_mut().unwrap().transition
    }

    /// A name that ends in `!` sends.
    fn synchronised(&mut self, name: &str, from: LocationId, channel: EventId, selector: Option<ExprId>) {
        let sends = name.ends_with('!');
        self.edge(name, from, from).synchronisation =
            Some(Synchronisation { channel, sends, selector, span: Span::NONE });
    }

    fn message(&mut self) -> MessageEvent {
        let header = Header::new(self.model.intern("message"), self.top, Span::NONE);
        let message = self.model.messages.alloc(Message { header, parameters: Vec::new(), keepers: Vec::new() });
        let port = Some(PortId::from_raw(0.into()));
        MessageEvent { port, message, arguments: Vec::new(), stores: self.action(), schema: None, span: Span::NONE }
    }

    fn finish(self) -> Built {
        Built { step: Step::of(&self.model, self.model.root), model: self.model }
    }
}

struct Built {
    model: Model,
    step: Step,
}

impl Built {
    fn name(&self, id: TransitionId) -> &str {
        &self.model[self.step.edge(&self.model, id).transition.comment.unwrap()]
    }

    fn id(&self, name: &str) -> TransitionId {
        self.step.transitions().find(|&id| self.name(id) == name).unwrap()
    }

    fn names(&self, ids: impl IntoIterator<Item = TransitionId>) -> String {
        ids.into_iter().map(|id| self.name(id)).collect::<Vec<_>>().join(" ")
    }

    fn regions(&self, ids: impl IntoIterator<Item = crate::RegionId>) -> String {
        ids.into_iter().map(|id| self.model.name(self.step[id].automaton)).collect::<Vec<_>>().join(" ")
    }

    fn show(&self, work: &[Work]) -> String {
        let state = |id: crate::StateId| self.model.name(self.step[id].location);
        let show = |work: &Work| match *work {
            Work::Consume(id) => format!("consume {}", self.name(id)),
            Work::Run(Action::Stores(id)) => format!("store {}", self.name(id)),
            Work::Run(Action::Exit(id)) => format!("exit {}", state(id)),
            Work::Run(Action::Effect(id)) => format!("act {}", self.name(id)),
            Work::Run(Action::Entry(id)) => format!("entry {}", state(id)),
            Work::Reset(clock) => format!("reset {}", self.model.name(clock)),
            Work::Raise(id) => format!("raise {}", self.name(id)),
            Work::InActive(_, ref cases) => {
                let cases = cases.iter().map(|(id, work)| format!("{}: {}", state(*id), self.show(work)));
                format!("[{}]", cases.collect::<Vec<_>>().join(" | "))
            }
            Work::Deactivate(regions) => format!("off {}", self.regions(regions)),
            Work::Activate(id) => format!("on {}", state(id)),
        };
        work.iter().map(show).collect::<Vec<_>>().join(", ")
    }
}

/// `Main` holds `left` and `right`, and `A` in `left` holds `deep`.
fn nested() -> Built {
    let mut chart = Chart::new();
    let [main, off] = chart.states(chart.top, ["Main", "Off"]);
    let [left, right] = ["left", "right"].map(|name| chart.region(main, name));
    let [a, b] = chart.states(left, ["A", "b"]);
    let deep = chart.region(a, "deep");
    let [d, passing] = chart.states(deep, ["D", "passing"]);
    let [r, s] = chart.states(right, ["R", "S"]);
    chart.model[passing].state.kind = StateKind::Transient;
    let [t, _, _] = [(chart.top, "t"), (left, "l"), (right, "r")].map(|(region, name)| chart.clock(region, name));
    chart.model[main].state.entry.resets.push(t);
    chart.model[main].state.exit.resets.push(t);
    let message = chart.message();
    chart.edge("on", off, main);
    chart.edge("rs", r, s);
    chart.edge("pass", passing, d);
    chart.edge("dd", d, passing);
    chart.edge("ba", b, a);
    chart.edge("ab", a, b);
    let stop = chart.edge("stop", main, off);
    (stop.trigger, stop.raise, stop.effect.resets) = (Some(message.clone()), Some(message), vec![t]);
    chart.edge("again", main, main);
    chart.edge("stay", main, None);
    chart.finish()
}

#[test]
fn own_transitions_rank_before_regions_and_transient_ones_apart() {
    let it = nested();
    let (transient, lasting) = it.step.ranked();
    assert_eq!(it.names(transient), "pass");
    assert_eq!(it.names(lasting), "stop again stay ab dd ba rs on");

    let main = it.step[it.id("stop")].source;
    let contenders = it.step.contenders(main).map(|contender| match contender {
        Contender::Transition(id) => it.names([id]),
        Contender::Region(id) => it.regions([id]),
    });
    assert_eq!(contenders.collect::<Vec<_>>(), ["stop", "again", "stay", "left", "right"]);
    assert_eq!(it.step.transient_states(), [it.step[it.id("pass")].source]);
}

#[test]
fn only_the_own_state_and_those_around_it_outrank() {
    let it = nested();
    assert_eq!(it.names(it.step.outranking(it.id("dd"))), "ab stay again stop");
    assert_eq!(it.names(it.step.outranking(it.id("rs"))), "stay again stop");
    assert_eq!(it.names(it.step.outranking(it.id("again"))), "stop");
    assert_eq!(it.names(it.step.outranking(it.id("on"))), "");
    assert_eq!(it.names(it.step.outranking(it.id("pass"))), "");
}

#[test]
fn the_start_enters_each_region_to_full_depth() {
    let it = nested();
    assert_eq!(
        it.show(&it.step.start()),
        "reset t, on Main, entry Main, reset t, reset l, on A, entry A, on D, entry D, reset r, on R, entry R"
    );
    assert_eq!(it.regions(it.step.regions()), "top left deep right");
}

#[test]
fn a_firing_consumes_leaves_from_the_inside_acts_and_enters() {
    let it = nested();
    assert_eq!(
        it.show(&it.step.firing(&[it.id("stop")])),
        "consume stop, store stop, [A: [D: exit D], exit A], [R: exit R | S: exit S], off left deep right, \
         exit Main, reset t, act stop, reset t, raise stop, on Off, entry Off"
    );
    assert_eq!(it.show(&it.step.firing(&[it.id("stay")])), "act stay");
}

#[test]
fn transitions_that_leave_or_enter_one_state_share_that_work() {
    let it = nested();
    let shares = |phase| it.step.shares(phase, Side::Sender).into_iter().map(|share| it.names(share.transitions));
    assert_eq!(shares(Phase::Consume).collect::<Vec<_>>(), ["stop"]);
    assert_eq!(shares(Phase::Leave).collect::<Vec<_>>(), ["stop again", "ab", "dd", "rs", "on"]);
    assert_eq!(shares(Phase::Enter).collect::<Vec<_>>(), ["again on", "ba", "pass", "dd", "ab", "rs", "stop"]);
    assert_eq!(it.step.shares(Phase::Act, Side::Receiver), []);
}

#[test]
fn the_sender_is_first_in_each_phase_and_a_shared_message_is_consumed_once() {
    let mut chart = Chart::new();
    let ([main], channel, message) = (chart.states(chart.top, ["main"]), chart.channel(), chart.message());
    for (state, name) in [("R", "r?"), ("S", "s!")] {
        let region = chart.region(main, name);
        let [state] = chart.states(region, [state]);
        chart.synchronised(name, state, channel, None);
        chart.model[state].edges[0].transition.trigger = Some(message.clone());
    }
    let it = chart.finish();
    assert_eq!(
        it.show(&it.step.firing(&[it.id("r?"), it.id("s!")])),
        "consume s!, store s!, store r?, exit S, exit R, act s!, act r?, on S, entry S, on R, entry R"
    );
    assert_eq!(PHASES[2..4], [(Phase::Leave, Side::Sender), (Phase::Leave, Side::Receiver)]);
}

#[test]
fn partners_are_later_concurrent_and_on_the_other_side() {
    let mut chart = Chart::new();
    let ([main, off], channel, other) = (chart.states(chart.top, ["main", "off"]), chart.channel(), chart.channel());
    let [left, right] = ["left", "right"].map(|name| chart.region(main, name));
    let ([a, b], [r]) = (chart.states(left, ["a", "b"]), chart.states(right, ["r"]));
    let [one, two] = ["one", "two"].map(|name| chart.region(a, name));
    let ([x, y], [z]) = (chart.states(one, ["x", "y"]), chart.states(two, ["z"]));
    chart.edge("stop", main, off);
    chart.edge("idle", x, x);
    for (name, state) in [("main?", main), ("x!", x), ("y?", y), ("z?", z), ("b?", b), ("r!", r), ("off?", off)] {
        chart.synchronised(name, state, channel, None);
    }
    chart.edge("before", r, r);
    chart.synchronised("r?", r, channel, None);
    chart.synchronised("other?", r, other, None);
    chart.edge("after", r, r);
    let it = chart.finish();

    let partners = |name| it.names(it.step.partners(it.id(name)));
    assert_eq!([partners("x!"), partners("z?"), partners("main?"), partners("r!")], ["z? r?", "r!", "", ""]);
    assert_eq!(it.names(it.step.callers(it.id("r!"))), "y? z? b?");
    assert_eq!(it.names(it.step.candidates(it.id("x!")).to_vec()), "z? b? r? off?");
    let joining = it.step.transitions().filter(|&id| it.step[id].offer.is_some_and(|offer| offer.can_join));
    assert_eq!(it.names(joining), "z? r! r?");
    assert_eq!(it.names(it.step.transitions().filter(|&id| it.step[id].outranks_partners)), "stop idle before");
}

#[test]
fn constant_selectors_must_be_equal() {
    let mut chart = Chart::new();
    let ([main], channel) = (chart.states(chart.top, ["main"]), chart.channel());
    let [one, two] = [1, 2].map(|value| chart.model.int(value, Span::NONE));
    let computed = chart.model.expr(ExprKind::Binary(BinaryOp::Add, one, one), TypeId::INT, Span::NONE);
    for (name, selector) in
        [("2!", two), ("n!", computed), ("1?", one), ("m?", computed), ("2?", two), ("n?", computed)]
    {
        let region = chart.region(main, name);
        let [state] = chart.states(region, ["state"]);
        chart.synchronised(name, state, channel, Some(selector));
    }
    let it = chart.finish();
    assert_eq!(it.names(it.step.partners(it.id("2!"))), "m? 2? n?");
    assert_eq!(it.names(it.step.partners(it.id("n!"))), "1? m? 2? n?");
    assert!(!it.step.compares_selectors(it.id("2!"), it.id("2?")));
    assert!(it.step.compares_selectors(it.id("2!"), it.id("n?")));
}

#[test]
fn depth_does_not_overflow_the_stack() {
    let mut chart = Chart::new();
    let mut region = chart.top;
    for _ in 0..50_000 {
        let [state] = chart.states(region, ["state"]);
        chart.edge("loop", state, state);
        region = chart.region(state, "region");
    }
    let step = chart.finish().step;
    assert_eq!(step.start().len(), 50_000);
    assert_eq!(step.outranking(step.transitions().next_back().unwrap()).count(), 49_999);
}
