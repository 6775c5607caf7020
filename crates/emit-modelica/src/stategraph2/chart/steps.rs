//! Steps and transitions, and their places in the diagram: a frame per region.

use ir::Item;
use layout::{Point, Rect, Route, Size};

use super::{Chart, PANEL_WIDTH};
use crate::stategraph2::class::column;
use crate::stategraph2::diagram::{self, SYMBOL, Wire, moved, moved_box, point};
use crate::stategraph2::graph::Transition;
use crate::stategraph2::sockets::{
    ENTRY, End, IN_PORT, PARALLEL_IN, RECEIVER, SENDER, STEP_OUT, SUSPEND, Socket, TRANSITION_OUT, across, along,
};
use crate::syntax::graphics::{Extent, placement};
use crate::syntax::{description, string};

/// Between the frame of a region and what is in it; the title stands above that.
const MARGIN: f64 = 20.0;
const COMPOSITE: Size = Size { width: 40.0, ..SYMBOL };

impl Chart<'_, '_> {
    pub(super) fn steps(&mut self) {
        let graph = self.graph;
        let layouts: Vec<_> = (graph.regions.iter())
            .map(|region| {
                let ends = |&index: &usize| {
                    let transition = &graph.transitions[index];
                    (transition.from - region.steps.start, transition.to - region.steps.start)
                };
                self.context.layouts.of_region(region.steps.len(), region.transitions.iter().map(ends).collect())
            })
            .collect();
        let framed = |size: Size| Size { width: size.width + 2.0 * MARGIN, height: size.height + 3.0 * MARGIN };
        let frames: Vec<Size> = layouts.iter().map(|layout| framed(layout.size)).collect();
        let (corners, size) = diagram::shelve(&frames);
        self.class.size = Size { width: PANEL_WIDTH + size.width, height: size.height };
        self.symbols = vec![Rect::default(); graph.transitions.len()];

        let mut boxes = Vec::with_capacity(graph.steps.len());
        for (index, (region, layout)) in graph.regions.iter().zip(&layouts).enumerate() {
            let corner = moved(corners[index], point(PANEL_WIDTH, 0.0));
            let origin = moved(corner, point(MARGIN, 2.0 * MARGIN));
            self.frame(index, corner, frames[index]);
            for (step, cell) in region.steps.clone().zip(&layout.nodes) {
                let size = if graph.steps[step].regions.is_empty() { SYMBOL } else { COMPOSITE };
                boxes.push(Rect { centre: moved(cell.centre, origin), size });
                self.step(step, boxes[step]);
            }
            for (&transition, route) in region.transitions.iter().zip(&layout.edges) {
                self.transition(transition, route, origin);
                self.connect_transition(transition, route, origin, &boxes);
            }
        }
        self.connect_regions(&boxes);
        self.connect_channels();
    }

    fn frame(&mut self, region: usize, corner: Point, size: Size) {
        let region = &self.graph.regions[region];
        let Some(parent) = region.parent else { return };
        let state = self.model.name(self.graph.steps[parent].location);
        let title = region.automaton.map_or(state.to_owned(), |it| format!("{state}: {}", self.model.name(it)));
        let frame = Rect { centre: moved(corner, point(size.width / 2.0, size.height / 2.0)), size };
        let heading =
            Rect { centre: point(frame.centre.x, corner.y + MARGIN / 2.0), size: Size { height: 12.0, ..size } };
        self.class.graphics.push(format!("Rectangle({}, pattern = LinePattern.Dash)", Extent(frame)));
        self.class.graphics.push(format!(
            "Text({}, textString = {})",
            Extent(heading),
            string(&title.replace('%', "%%"))
        ));
    }

    fn step(&mut self, index: usize, rect: Rect) {
        let (model, graph) = (self.model, self.graph);
        let step = &graph.steps[index];
        let mut modifiers = Vec::from_iter((index == 0).then(|| "initialStep = true".to_owned()));
        modifiers.push(format!("nIn = {}", graph.in_ports(index)));
        let class = if step.regions.is_empty() {
            modifiers.push(format!("nOut = {}", step.outgoing.len()));
            "RealTimeCoordination.Step"
        } else {
            modifiers.push(format!("nEntry = {}", step.regions.len()));
            modifiers.extend(
                (!step.outgoing.is_empty()).then(|| format!("use_suspend = true, nSuspend = {}", step.outgoing.len())),
            );
            "StateGraph2.Parallel"
        };
        let (mut comment, mut annotation) = (String::new(), placement(rect));
        if let Some(automaton) = graph.regions[step.region].automaton {
            let renamed = model.trace_names.get(&Item::Location(step.location));
            let shown = renamed.map_or(model.name(step.location), |&name| &model[name]);
            comment = self.context.printer.comment_of(step.location);
            annotation = format!("{annotation}, {}", column(model, automaton, Some(shown)));
        }
        self.class.place(
            format_args!("{class} {}", self.names.steps[index]),
            &[modifiers.join(", ")],
            &comment,
            &annotation,
        );
    }

    fn transition(&mut self, index: usize, route: &Route, origin: Point) {
        let transition = &self.graph.transitions[index];
        let mut modifiers =
            vec![format!("condition = {}", self.names.is_chosen(self.graph, index, |it| format!("pre({it})")))];
        if transition.delayed {
            modifiers.push("use_after = true, afterTime = scheduler.loopDelay".to_owned());
        }
        if let Some(sync) =
            transition.edge.transition.synchronisation.as_ref().filter(|_| !transition.partners.is_empty())
        {
            let (side, count) = (if sync.sends { "Send" } else { "Receive" }, transition.partners.len());
            let channel = string(self.model.name(sync.channel));
            modifiers.push(format!("use_sync{side} = true, numberOfSync{side} = {count}, syncChannelName = {channel}"));
            modifiers.extend(self.selector(index).map(|selector| format!("selectorExpression = {selector}")));
        }
        modifiers.extend(self.mail.modifiers(index));

        let mut rect = moved_box(route.label, origin);
        rect.size.height *= if route.upward { -1.0 } else { 1.0 };
        self.symbols[index] = rect;
        let class = if transition.from == transition.to { "SelfTransition" } else { "Transition" };
        let comment = description(transition.edge.transition.comment.map_or("", |comment| &self.model[comment]));
        let name = &self.names.transitions[index];
        self.class.place(format_args!("RealTimeCoordination.{class} {name}"), &modifiers, &comment, &placement(rect));
    }

    fn connect_transition(&mut self, index: usize, route: &Route, origin: Point, boxes: &[Rect]) {
        let (graph, symbol, name) = (self.graph, self.symbols[index], &self.names.transitions[index]);
        let Transition { from, to, out_port, in_port, .. } = graph.transitions[index];
        let placed = |points: &[Point]| points.iter().map(|&at| moved(at, origin)).collect::<Vec<_>>();

        let (ports, socket) = match graph.steps[from].regions.is_empty() {
            true => ("outPort", STEP_OUT),
            false => ("suspend", SUSPEND),
        };
        let line = along(End(boxes[from], socket), &placed(&route.before), End(symbol, IN_PORT));
        let source = format!("{}.{ports}[{out_port}]", self.names.steps[from]);
        self.class.connect(source, format_args!("{name}.inPort"), Wire::Control, &line);

        let line = along(End(symbol, TRANSITION_OUT), &placed(&route.after), self.way_in(to, boxes));
        let target = format!("{}.inPort[{in_port}]", self.names.steps[to]);
        self.class.connect(format_args!("{name}.outPort"), target, Wire::Control, &line);
    }

    fn way_in(&self, step: usize, boxes: &[Rect]) -> End {
        End(boxes[step], if self.graph.steps[step].regions.is_empty() { IN_PORT } else { PARALLEL_IN })
    }

    fn connect_regions(&mut self, boxes: &[Rect]) {
        for (index, step) in self.graph.steps.iter().enumerate() {
            for (port, &region) in (1..).zip(&step.regions) {
                let initial = self.graph.regions[region].steps.start;
                let line = across(End(boxes[index], ENTRY), self.way_in(initial, boxes));
                let [outer, inner] = [index, initial].map(|step| &self.names.steps[step]);
                let (entry, start) = (format!("{outer}.entry[{port}]"), format!("{inner}.inPort[1]"));
                self.class.connect(entry, start, Wire::Entry, &line);
            }
        }
    }

    fn connect_channels(&mut self) {
        for (index, transition) in self.graph.transitions.iter().enumerate() {
            let sends = transition.edge.transition.synchronisation.as_ref().is_some_and(|sync| sync.sends);
            for (port, &partner) in (1..).zip(&transition.partners).filter(|_| sends) {
                let other_port = 1 + self.graph.transitions[partner].partners.partition_point(|&other| other < index);
                let [sender, receiver] = [index, partner].map(|it| &self.names.transitions[it]);
                let (from, to) = (format!("{sender}.sender[{port}]"), format!("{receiver}.receiver[{other_port}]"));
                let line = across(End(self.symbols[index], SENDER), End(self.symbols[partner], RECEIVER));
                self.class.connect(from, to, Wire::Channel, &line);
            }
        }
    }

    /// A connector of a transition that sits elsewhere on a `SelfTransition`.
    pub(super) fn on_transition(&self, index: usize, sockets: [Socket; 2]) -> End {
        let transition = &self.graph.transitions[index];
        End(self.symbols[index], sockets[usize::from(transition.from == transition.to)])
    }
}
