//! Steps and transitions, and their places in the diagrams.

use std::rc::Rc;

use layout::{Layout, Point, Rect, Route, Size};
use step::{Selector, Side, TransitionId};

use super::builder::Chart;
use super::levels::{PANEL_WIDTH, TOP};
use super::links::Terminal;
use super::names::scheduler;
use super::reading::InEquations;
use crate::stategraph2::diagram::{self, GAP, SYMBOL, Wire, at_corner, moved, moved_box, point};
use crate::stategraph2::graph::Passage;
use crate::stategraph2::sockets::{
    ENTRY, End, IN_PORT, NESTED_ENTRY, NESTED_SUSPEND, PARALLEL_IN, RECEIVER, SENDER, STEP_OUT, SUSPEND, Socket,
    TRANSITION_OUT, across, along,
};
use crate::translate::trace::{column_within, note, shown_name};
use crate::tree::graphics::extent;
use crate::tree::{Component, Expr, Type, name};

/// Between the frame of a region and what is in it; the title stands above that.
const MARGIN: f64 = 20.0;
const COMPOSITE: Size = Size { width: 40.0, ..SYMBOL };
/// Says that a component is no instance, so that it adds nothing to the columns within it.
const NO_INSTANCE: (&str, &str) = ("instance", "");

impl Chart<'_, '_> {
    pub fn steps(&mut self) {
        let graph = self.graph;
        let layout_of =
            |branch: usize| self.context.layouts.of_region(graph.branches[branch].places.len(), graph.ends(branch));
        let layouts: Vec<Rc<Layout>> = (0..graph.branches.len()).map(layout_of).collect();
        let origins = if self.levels.all.len() == 1 { self.frames(&layouts) } else { self.on_own_levels(&layouts) };

        let mut boxes = Vec::with_capacity(graph.places.len());
        for ((branch, layout), origin) in graph.branches.iter().zip(&layouts).zip(origins) {
            for (place, cell) in branch.places.clone().zip(&layout.nodes) {
                let size = if graph.places[place].branches.is_empty() { SYMBOL } else { COMPOSITE };
                boxes.push(Rect { centre: moved(cell.centre, origin), size });
                self.step(place, boxes[place]);
            }
            for (&id, route) in branch.transitions.iter().zip(&layout.edges) {
                self.transition(id, route, origin);
                self.connect_transition(id, route, origin, &boxes);
            }
        }
        for place in 0..graph.places.len() {
            self.connect_branches(place, &boxes);
        }
        self.connect_channels();
    }

    /// Gives each branch a frame in the diagram of the component, and tells where its layout starts.
    fn frames(&mut self, layouts: &[Rc<Layout>]) -> Vec<Point> {
        let framed = |size: Size| Size { width: size.width + 2.0 * MARGIN, height: size.height + 3.0 * MARGIN };
        let sizes: Vec<Size> = layouts.iter().map(|layout| framed(layout.size)).collect();
        let (model, graph, sheet, mut origins) = (self.model, self.graph, self.levels.top(), Vec::new());
        for ((branch, corner), &size) in graph.branches.iter().zip(diagram::shelve(&sizes)).zip(&sizes) {
            let corner = moved(corner, point(PANEL_WIDTH, 0.0));
            let frame = at_corner(corner, size);
            origins.push(moved(corner, point(MARGIN, 2.0 * MARGIN)));
            sheet.cover(frame);
            let Some(parent) = branch.parent else { continue };
            let state = model.name(graph.step[graph.places[parent].state].location);
            let title = match branch.region {
                Some(region) => format!("{state}: {}", model.name(graph.step[region].automaton)),
                None => state.to_owned(),
            };
            let heading = at_corner(point(corner.x, corner.y + 4.0), Size { height: 12.0, ..size });
            sheet.graphics.extend([
                Expr::record("Rectangle", [("extent", extent(frame)), ("pattern", name("LinePattern.Dash"))]),
                Expr::record(
                    "Text",
                    [("extent", extent(heading)), ("textString", Expr::string(title.replace('%', "%%")))],
                ),
            ]);
        }
        origins
    }

    /// The same where each branch has a diagram to itself.
    fn on_own_levels(&mut self, layouts: &[Rc<Layout>]) -> Vec<Point> {
        let mut origins = Vec::new();
        for (&index, layout) in self.levels.of_branch.iter().zip(layouts) {
            let level = &mut self.levels.all[index];
            let origin = if index == TOP { point(PANEL_WIDTH, 0.0) } else { level.under_entry(layout.size.width) };
            level.sheet.cover(at_corner(origin, layout.size));
            origins.push(origin);
        }
        origins
    }

    fn step(&mut self, index: usize, rect: Rect) {
        let (model, graph) = (self.model, self.graph);
        let (place, inside) = (&graph.places[index], self.levels.inside.get(&index).copied());
        let class = match inside {
            Some(level) => &self.levels.all[level].class_name,
            None if place.branches.is_empty() => "RealTimeCoordination.Step",
            None => "StateGraph2.Parallel",
        };
        let mut step = Type::named(class).declare(&self.names.places[index]);
        if index == 0 {
            step = step.with("initialStep", true);
        }
        step = step.with("nIn", place.in_ports);
        let ways_out = place.outgoing.len();
        step = match inside {
            Some(level) => {
                self.levels.all[level].symbol = rect;
                step.with("nSuspend", ways_out)
            }
            None if place.branches.is_empty() => step.with("nOut", ways_out),
            None if ways_out == 0 => step.with("nEntry", place.branches.len()),
            None => step.with("nEntry", place.branches.len()).with("use_suspend", true).with("nSuspend", ways_out),
        };
        if let Some(region) = graph.branches[place.branch].region {
            let location = graph.step[place.state].location;
            let (key, column) = column_within(model, self.instance, graph.step[region].automaton);
            let mut entries = vec![(key, column.as_str()), ("state", shown_name(model, location))];
            if inside.is_some() {
                entries.push(NO_INSTANCE);
            }
            step = step.described(self.context.translator.comment_of(location)).annotated([note(entries)]);
        }
        self.levels.all[self.levels.of_branch[place.branch]].sheet.place(step, rect);
    }

    fn transition(&mut self, id: TransitionId, route: &Route, origin: Point) {
        let (passage, edge) = (&self.graph[id], self.edge(id));
        let class = match passage.from == passage.to {
            true => "RealTimeCoordination.SelfTransition",
            false => "RealTimeCoordination.Transition",
        };
        let condition = self.names.is_chosen(self.graph, id, |variable| name(variable).pre());
        let mut transition = Type::named(class).declare(self.names.transition(id)).with("condition", condition);
        if passage.delayed {
            transition = transition.with("use_after", true).with("afterTime", scheduler("loopDelay"));
        }
        let comment = edge.transition.comment.map_or("", |comment| &self.model[comment]);
        transition = self.synchronising(transition, id).modified(self.mail.modifiers(id)).described(comment);

        let mut rect = moved_box(route.label, origin);
        rect.size.height *= if route.upward { -1.0 } else { 1.0 };
        self.symbols[id.index()] = rect;
        let level = self.level_of(id);
        self.levels.all[level].sheet.place(transition, rect);
    }

    fn synchronising(&mut self, transition: Component, id: TransitionId) -> Component {
        let (step, ports) = (&self.graph.step, self.graph[id].joined().count());
        let Some(offer) = step[id].offer.filter(|_| ports > 0) else { return transition };
        let transition = match step[id].side {
            Side::Sender => transition.with("use_syncSend", true).with("numberOfSyncSend", ports),
            Side::Receiver => transition.with("use_syncReceive", true).with("numberOfSyncReceive", ports),
        };
        let transition = transition.with("syncChannelName", Expr::string(self.model.name(step[offer.channel].event)));
        let selector = match offer.selector {
            Selector::Constant(0) => return transition,
            Selector::Constant(value) => return transition.with("selectorExpression", value),
            Selector::Computed(selector) => selector,
        };
        let enabled = name(&self.names.enabled[&id]);
        let reading = InEquations { names: &self.names, graph: self.graph, transition: Some(id) };
        let mut value =
            self.context.translator.provided(&enabled, |translator| translator.channel_selector(selector, &reading));
        if *self.model.type_of(selector) == ir::Type::Real {
            let hint = "select by an integer or a Boolean, or use `--to modelica`";
            self.context.translator.refuse(self.model[selector].span, "a real selector in StateGraph2", hint);
        }
        if self.model.can_fail(selector) {
            value = enabled.then_else(value, 0);
        }
        transition.with("selectorExpression", value)
    }

    fn connect_transition(&mut self, id: TransitionId, route: &Route, origin: Point, boxes: &[Rect]) {
        let Passage { from, to, out_port, in_port, .. } = self.graph[id];
        let (symbol, level, names) = (self.symbols[id.index()], self.level_of(id), &self.names);
        let placed = |points: &[Point]| points.iter().map(|&at| moved(at, origin)).collect::<Vec<_>>();
        let (ports, socket) = match self.graph.places[from].branches.is_empty() {
            true => ("outPort", STEP_OUT),
            false if self.levels.inside.contains_key(&from) => ("suspend", NESTED_SUSPEND),
            false => ("suspend", SUSPEND),
        };
        let leaving = along(End(boxes[from], socket), &placed(&route.before), End(symbol, IN_PORT));
        let entering = along(End(symbol, TRANSITION_OUT), &placed(&route.after), self.way_in(to, boxes));
        let source = name(&names.places[from]).field(ports).at(out_port);
        let target = name(&names.places[to]).field("inPort").at(in_port);
        let sheet = &mut self.levels.all[level].sheet;
        sheet.connect(source, names.member(id, "inPort"), Wire::Control, &leaving);
        sheet.connect(names.member(id, "outPort"), target, Wire::Control, &entering);
    }

    fn way_in(&self, place: usize, boxes: &[Rect]) -> End {
        let is_parallel = !self.graph.places[place].branches.is_empty() && !self.levels.inside.contains_key(&place);
        End(boxes[place], if is_parallel { PARALLEL_IN } else { IN_PORT })
    }

    /// Joins a composite place to the initial place of each of its branches.
    fn connect_branches(&mut self, place: usize, boxes: &[Rect]) {
        let branches = &self.graph.places[place].branches;
        let first_in_port = |step: &str| name(step).field("inPort").at(1);
        for (index, &branch) in branches.iter().enumerate() {
            let initial = self.graph.branches[branch].places.start;
            let (start, way_in) = (first_in_port(&self.names.places[initial]), self.way_in(initial, boxes));
            let Some(&outer) = self.levels.inside.get(&place) else {
                let entry = name(&self.names.places[place]).field("entry").at(index + 1);
                self.levels.top().connect(entry, start, Wire::Entry, &across(End(boxes[place], ENTRY), way_in));
                continue;
            };
            let symbol = self.levels.all[outer].region_symbol(index, branches.len());
            let inner = &mut self.levels.all[self.levels.of_branch[branch]];
            inner.symbol = symbol;
            inner.sheet.connect(name("entry").at(1), start, Wire::Entry, &from_entry(way_in));
            let region = Type::named(&inner.class_name).declare(&inner.component).with("nIn", 1);
            let sheet = &mut self.levels.all[outer].sheet;
            let line = from_entry(End(symbol, IN_PORT));
            sheet.connect(name("entry").at(index + 1), first_in_port(&region.name), Wire::Entry, &line);
            sheet.place(region.annotated([note([NO_INSTANCE])]), symbol);
        }
    }

    fn connect_channels(&mut self) {
        let graph = self.graph;
        for sender in graph.transitions().filter(|&id| graph.step[id].side == Side::Sender) {
            for receiver in graph[sender].joined() {
                let terminals = [
                    (sender, receiver, "sender", "RealTimeCoordination.Internal.Interfaces.Synchron.sender", SENDER),
                    (
                        receiver,
                        sender,
                        "receiver",
                        "RealTimeCoordination.Internal.Interfaces.Synchron.receiver",
                        RECEIVER,
                    ),
                ]
                .map(|(id, other, connector, class, socket)| {
                    let element = self.names.member(id, connector).at(graph[id].port_of(other));
                    self.terminal(id, element, [socket; 2], Type::named(class).declare(connector))
                });
                self.links.connect(&mut self.levels, terminals, Wire::Channel);
            }
        }
    }

    /// A connector of a transition. `sockets` has its place on a `Transition` and on a `SelfTransition`.
    pub fn terminal(&self, id: TransitionId, connector: Expr, sockets: [Socket; 2], mut port: Component) -> Terminal {
        let end = End(self.symbols[id.index()], sockets[usize::from(self.graph[id].from == self.graph[id].to)]);
        port.name = [self.names.transition(id), &port.name].join("_").into();
        Terminal { level: self.level_of(id), connector, end, tip: None, port: Some(port) }
    }
}

/// A line from the entry of an inner level down to a symbol.
fn from_entry(to: End) -> [Point; 4] {
    let (start, end) = (NESTED_ENTRY.at(), to.at());
    let y = start.y + GAP / 2.0;
    [start, point(start.x, y), point(end.x, y), end]
}
