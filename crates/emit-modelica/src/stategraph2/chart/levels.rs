//! The models that a statechart is spread over: that of the component, and with `--nested` one for each composite
//! state and each region.

use ir::ComponentId;
use layout::{Point, Rect, Size};
use rustc_hash::FxHashMap;

use super::names::{CHOICE, Names, place_name, transition_name};
use crate::stategraph2::context::{Context, TOP_NAMES};
use crate::stategraph2::diagram::{GAP, at_corner, in_column, moved_box, point};
use crate::stategraph2::graph::Graph;
use crate::stategraph2::sheet::Sheet;
use crate::stategraph2::sockets::NESTED_ENTRY;
use crate::translate::{MODEL, Scope};
use crate::tree::graphics::component_icon;
use crate::tree::{Class, ClassKind, Element, Modifier, Name};

/// The level of the component. Each other one comes after the level around it.
pub const TOP: usize = 0;

/// Ports, inboxes, mailboxes, messages and clocks stand in a panel of three columns, left of the steps.
const PANEL_COLUMN: f64 = 2.0 * GAP;
pub const PANEL_WIDTH: f64 = 3.0 * PANEL_COLUMN;

const REGION: Size = Size { width: 60.0, height: 60.0 };

/// The elements of `PartialParallel` in either library, which an inner level cannot declare again.
#[rustfmt::skip]
pub const INHERITED: &[&str] = &[
    "active", "activePort", "checkOneDelayedTransitionPerLoopIn", "connectorNode", "entry", "entryIndices", "entry_fire",
    "entry_restart", "exit", "finished", "firstActive", "inPort", "initialStep", "inport_fire", "local_entry",
    "local_exit", "local_inPort", "local_outPort", "local_resume", "local_step", "local_suspend", "nEntry", "nExit",
    "nExit2", "nIn", "nMinBranches", "nOut", "nResume", "nSuspend", "newActive", "oldActive", "outPort", "outport_fire",
    "resume", "resume_fire", "startTransition", "suspend", "suspend_fire", "use_activePort", "use_inPort", "use_outPort",
    "use_suspend",
];

#[derive(Default)]
pub struct Levels {
    pub all: Vec<Level>,
    pub of_branch: Vec<usize>,
    /// The level inside each composite place that has one.
    pub inside: FxHashMap<usize, usize>,
    of_automaton: FxHashMap<ComponentId, usize>,
    /// What stands on one level and may be named from another. There are none without inner levels.
    pub residents: Vec<Resident>,
    pub resident_of: FxHashMap<Name, usize>,
}

pub struct Level {
    pub sheet: Sheet,
    pub class_name: String,
    /// The level around it, and there the flat name and the symbol of the component that it is.
    pub parent: usize,
    pub component: String,
    pub symbol: Rect,
    /// The top left corner of its panel, and how many rows of that are taken.
    panel: Point,
    rows: usize,
    /// Of a composite state: how many lines run between its regions.
    pub lanes: Option<usize>,
}

pub struct Resident {
    pub level: usize,
    /// What it wants to be called there: the name of an earlier resident, if there is one, and then `wanted`.
    pub stem: Option<usize>,
    pub wanted: String,
}

impl Level {
    fn new(class: Class, class_name: String, parent: usize, component: String) -> Level {
        let (symbol, panel, rows, lanes) = Default::default();
        Level { sheet: Sheet::new(class), class_name, parent, component, symbol, panel, rows, lanes }
    }

    /// Takes `count` rows of the panel, and gives the first.
    pub fn take_rows(&mut self, count: usize) -> usize {
        self.rows += count;
        self.rows - count
    }

    pub fn cell(&self, column: usize, row: usize) -> Rect {
        moved_box(in_column(column as f64 * PANEL_COLUMN, row), self.panel)
    }

    /// A cell in a row of its own.
    pub fn take_cell(&mut self, column: usize) -> Rect {
        let row = self.take_rows(1);
        self.cell(column, row)
    }

    /// For an inner level: makes room under its entry for a drawing of this width, and gives the corner of that.
    pub fn under_entry(&mut self, width: f64) -> Point {
        let entry = NESTED_ENTRY.0;
        let corner = point(entry.centre.x - width / 2.0, entry.centre.y + GAP);
        self.panel = point(corner.x.min(entry.left()) - 2.0 * PANEL_COLUMN, corner.y);
        self.sheet.cover(entry);
        corner
    }

    /// For a composite state: the symbol of one of its regions. They stand in a row, above the panel.
    pub fn region_symbol(&mut self, index: usize, count: usize) -> Rect {
        let pitch = REGION.width + 2.0 * GAP;
        let corner = self.under_entry(pitch * count as f64 - 2.0 * GAP);
        self.panel.y += REGION.height + GAP / 2.0;
        self.lanes = Some(0);
        at_corner(point(corner.x + pitch * index as f64, corner.y), REGION)
    }
}

impl Levels {
    pub fn new(context: &Context, instance: ComponentId, graph: &Graph, names: &Names, scope: &mut Scope) -> Levels {
        let mut class = context.translator.class_for(ClassKind::Model, instance);
        if let Some(top) = graph.step.top() {
            let of_statechart = context.translator.class_for(ClassKind::Model, graph.step[top].automaton).documentation;
            if of_statechart != class.documentation {
                class.documentation.extend(of_statechart);
            }
        }
        class.annotation.push(component_icon());
        let all = vec![Level::new(class, MODEL.to_owned(), TOP, String::new())];
        let mut levels = Levels { all, of_branch: vec![TOP; graph.branches.len()], ..Levels::default() };
        if context.variant.nested && graph.branches.len() > 1 {
            levels.add_inner(context, graph, names, scope);
        }
        levels
    }

    fn add_inner(&mut self, context: &Context, graph: &Graph, names: &Names, scope: &mut Scope) {
        let (model, translator) = (context.model, &context.translator);
        let mut classes = Scope::of_classes().with(TOP_NAMES).with(&[MODEL, CHOICE]);
        // The name of a class must be free both in its package and in the model that uses it.
        let mut class_name = |scope: &mut Scope, wanted: String| loop {
            let free = classes.claim(&wanted);
            if scope.claim_uncut(free.clone()) == free {
                break free;
            }
        };
        for (index, branch) in graph.branches.iter().enumerate() {
            if let Some(parent) = branch.parent {
                let automaton = branch.region.map(|region| graph.step[region].automaton);
                let own = automaton.map_or("during", |automaton| model.name(automaton));
                let class = automaton.map_or_else(Class::default, |it| translator.class_for(ClassKind::Model, it));
                let class_name = class_name(scope, format!("{}_{own}_region", names.places[parent]));
                let component = scope.claim(&format!("{}_{own}", names.places[parent]));
                self.of_branch[index] = self.all.len();
                self.of_automaton.extend(automaton.map(|automaton| (automaton, self.of_branch[index])));
                self.all.push(Level::new(
                    parallel(class, 1, false),
                    class_name,
                    self.inside[&parent],
                    component.clone(),
                ));
                self.settle(&component, self.inside[&parent], own.to_owned());
            }
            let level = self.of_branch[index];
            for place in branch.places.clone() {
                let (own, inner) = (&names.places[place], &graph.places[place]);
                if !inner.branches.is_empty() {
                    let class = translator.class_for(ClassKind::Model, graph.step[inner.state].location);
                    let class = parallel(class, inner.branches.len(), !inner.outgoing.is_empty());
                    self.inside.insert(place, self.all.len());
                    self.all.push(Level::new(class, class_name(scope, format!("{own}_state")), level, own.clone()));
                }
                self.add_resident(own, Resident { level, stem: None, wanted: place_name(model, graph, place) });
            }
            for &id in &branch.transitions {
                self.settle(names.transition(id), level, transition_name(model, graph, id));
            }
        }
    }

    pub fn top(&mut self) -> &mut Sheet {
        &mut self.all[TOP].sheet
    }

    /// The level that shows the clocks of a region.
    pub fn of_automaton(&self, automaton: ComponentId) -> usize {
        self.of_automaton.get(&automaton).copied().unwrap_or(TOP)
    }

    /// Says that the element with the name `flat` is declared on `level`.
    pub fn settle(&mut self, flat: &str, level: usize, wanted: String) {
        if self.all.len() > 1 {
            self.add_resident(flat, Resident { level, stem: None, wanted });
        }
    }

    /// Says that it is declared beside `other`, and named after that.
    pub fn settle_beside(&mut self, flat: &str, other: &str, suffix: &str) {
        if let Some(&stem) = self.resident_of.get(other) {
            let level = self.residents[stem].level;
            self.add_resident(flat, Resident { level, stem: Some(stem), wanted: suffix.to_owned() });
        }
    }

    fn add_resident(&mut self, flat: &str, resident: Resident) {
        self.resident_of.insert(flat.into(), self.residents.len());
        self.residents.push(resident);
    }

    /// The levels from `inner` outward that lie within `outer`. `None` if `inner` does not, and is not `outer` either.
    pub fn between(&self, mut inner: usize, outer: usize) -> Option<Vec<usize>> {
        let mut path = Vec::new();
        while inner > outer {
            path.push(inner);
            inner = self.all[inner].parent;
        }
        (inner == outer).then_some(path)
    }

    /// The model of the component, and the others.
    pub fn finish(mut self) -> (Class, Vec<Element>) {
        let inner =
            self.all.drain(1..).map(|level| Element::definition(level.class_name, level.sheet.finish())).collect();
        (self.all.remove(TOP).sheet.finish(), inner)
    }
}

fn parallel(mut class: Class, branches: usize, is_left: bool) -> Class {
    let modifiers = vec![
        Modifier::value("nEntry", branches),
        Modifier::value("use_outPort", false),
        Modifier::value("use_suspend", is_left),
    ];
    class.declare(Element::Extends("StateGraph2.PartialParallel".into(), modifiers));
    class
}
