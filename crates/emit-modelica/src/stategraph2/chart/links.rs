//! Connections whose ends may lie on different levels. `connect` reaches only one level down, so each level in
//! between gets a port that passes the connection on.

use layout::{Point, Rect, Size};
use rustc_hash::FxHashMap;

use super::levels::Levels;
use crate::stategraph2::diagram::{Wire, point};
use crate::stategraph2::sockets::{End, MAIL_OUT, NESTED_RADIUS, Side, Socket, across};
use crate::translate::Scope;
use crate::tree::graphics::connector_placement;
use crate::tree::{Component, Expr, name};

/// One end of a connection.
#[derive(Clone)]
pub struct Terminal {
    pub level: usize,
    pub connector: Expr,
    pub end: End,
    /// Where the connector is drawn, if the line only passes through `end`.
    pub tip: Option<Point>,
    /// The port that stands for the connector on the levels around it, with the name that it wants.
    /// The component has no level around it.
    pub port: Option<Component>,
}

/// Those that cross levels.
#[derive(Default)]
pub struct Links(Vec<([Terminal; 2], Wire)>);

/// Carries the connections of one connector, or one array of them, out of one level.
struct Port {
    declaration: Component,
    level: usize,
    /// Among the ports of its level, from 0.
    position: usize,
    connections: usize,
    symbol: Rect,
    on_icon: Socket,
}

impl Links {
    pub fn connect(&mut self, levels: &mut Levels, terminals: [Terminal; 2], wire: Wire) {
        if terminals[0].level == terminals[1].level {
            draw(levels, terminals, wire);
        } else {
            self.0.push((terminals, wire));
        }
    }

    /// Adds the ports and the connections of all that cross levels.
    pub fn route(&mut self, levels: &mut Levels, scope: &mut Scope) {
        let (mut ports, mut routes) = (Vec::<Port>::new(), Vec::new());
        let (mut known, mut names, mut counts) =
            (FxHashMap::default(), FxHashMap::default(), vec![0; levels.all.len()]);
        for (terminals, _) in &self.0 {
            // Each as its end, its port, and its element of that.
            let (mut at, mut hops) = (terminals.each_ref().map(|terminal| terminal.level), Vec::new());
            while at[0] != at[1] {
                let end = usize::from(at[1] > at[0]);
                let (level, wanted) = (at[end], terminals[end].port.as_ref().expect("an inner terminal has a port"));
                let port = *known.entry((level, wanted)).or_insert_with(|| {
                    let own = names.entry(wanted).or_insert_with(|| scope.claim(&wanted.name));
                    let declaration = Component { name: own.as_str().into(), ..wanted.clone() };
                    let (position, symbol) = (counts[level], levels.all[level].take_cell(1));
                    counts[level] += 1;
                    ports.push(Port { declaration, level, position, connections: 0, symbol, on_icon: MAIL_OUT });
                    ports.len() - 1
                });
                ports[port].connections += 1;
                hops.push((end, port, ports[port].connections));
                at[end] = levels.all[level].parent;
            }
            routes.push(hops);
        }
        for port in &mut ports {
            port.declare(levels, counts[port.level]);
        }
        for ((mut terminals, wire), hops) in std::mem::take(&mut self.0).into_iter().zip(routes) {
            for (end, port, element) in hops {
                let [inside, outside] = ports[port].terminals(levels, element);
                draw(levels, [inside, std::mem::replace(&mut terminals[end], outside)], wire);
            }
            draw(levels, terminals, wire);
        }
    }
}

impl Port {
    /// The `count` ports of a level stand along the bottom of its icon.
    fn declare(&mut self, levels: &mut Levels, count: usize) {
        let spacing = 2.0 / count as f64;
        self.on_icon = Socket { x: spacing * (self.position as f64 + 0.5) - 1.0, y: 1.0, side: Side::Bottom };
        let side = NESTED_RADIUS * f64::min(0.8 * spacing, 0.2);
        let centre = point(NESTED_RADIUS * self.on_icon.x, NESTED_RADIUS);
        let placement = connector_placement(self.symbol, Rect { centre, size: Size { width: side, height: side } });
        let mut declaration = self.declaration.clone().annotated([placement]);
        if self.connections > 1 {
            declaration.ty = declaration.ty.times(self.connections as i64);
        }
        let sheet = &mut levels.all[self.level].sheet;
        sheet.cover(self.symbol);
        sheet.class.declare(declaration);
    }

    /// One of its elements, from its own level and from the one around that.
    fn terminals(&self, levels: &Levels, element: usize) -> [Terminal; 2] {
        let own = &levels.all[self.level];
        let terminal = |level, port: Expr, end| {
            let connector = if self.connections > 1 { port.at(element) } else { port };
            Terminal { level, connector, end, tip: None, port: None }
        };
        [
            terminal(self.level, self.declaration.expr(), End(self.symbol, MAIL_OUT)),
            terminal(own.parent, name(&own.component).field(&self.declaration.name), End(own.symbol, self.on_icon)),
        ]
    }
}

fn draw(levels: &mut Levels, [from, to]: [Terminal; 2], wire: Wire) {
    let level = &mut levels.all[from.level];
    let line: Vec<Point> = match &mut level.lanes {
        Some(lanes) => below_regions(from.end.at(), to.end.at(), lanes).into(),
        None => from.tip.into_iter().chain(across(from.end, to.end)).chain(to.tip).collect(),
    };
    level.sheet.connect(from.connector, to.connector, wire, &line);
}

/// A line from a region to the panel runs in the row of its port, and one between two regions in the next lane.
fn below_regions(start: Point, end: Point, lanes: &mut usize) -> [Point; 4] {
    const LANES: usize = 8;
    const LANE_WIDTH: f64 = 4.0;
    let mut y = start.y.max(end.y);
    if start.y == end.y {
        y += LANE_WIDTH * (2 + *lanes % LANES) as f64;
        *lanes += 1;
    }
    [start, point(start.x, y), point(end.x, y), end]
}
