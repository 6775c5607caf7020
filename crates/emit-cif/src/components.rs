//! Components and locations, and the statements in them that declare no name.

use ir::{
    Certain, Communication, ComponentId, ComponentKind, Edge, EdgeEvent, Equation, EventList, ExprId, ExprKind,
    Invariant, InvariantKind, Item, LocationId, Stmt, StmtKind, Supervisory,
};

use crate::entry::{Entry, entries};
use crate::printer::Printer;

/// The source of an entry only hints at the length of its text.
const MOST_RESERVED_BYTES: usize = 64 << 20;

impl<'a> Printer<'a> {
    pub fn body(&mut self, scope: Item) {
        let (model, entries) = (self.model, entries(self.model, scope));
        // Which comments of a text have been printed is known to one printer only.
        let are_apart = self.reuse.is_none() && (self.comments.is_none() || model.text.comments.is_empty());
        let Some(shares) = ir::shares(&entries).filter(|_| are_apart) else { return self.entry_lines(&entries) };
        let prepare = |share: &'_ [Entry]| {
            let source_length: usize = share.iter().map(|entry| entry.span(model).range().len()).sum();
            let out = String::with_capacity(source_length.min(MOST_RESERVED_BYTES));
            let (margin, comments) = (self.margin.clone(), self.comments.clone());
            Printer { out, scope: self.scope, margin, comments, ..Printer::new(model) }
        };
        let print_share = |(mut printer, share): (Printer<'a>, _)| {
            printer.entry_lines(share);
            (printer.out, printer.lost_field)
        };
        let printed = ir::in_parallel(shares.clone().map(|share| (prepare(share), share)).collect(), &print_share);
        self.out.reserve(printed.iter().map(|(text, _)| text.len() + 4).sum());
        let mut previous = None;
        for ((text, lost_field), share) in printed.into_iter().zip(shares) {
            self.lost_field = self.lost_field.or(lost_field);
            self.space_between(std::mem::replace(&mut previous, share.last().copied()), share[0]);
            self.put(if self.out.is_empty() { "" } else { self.line_end });
            self.put(&text);
        }
    }

    fn entry_lines(&mut self, entries: &[Entry<'a>]) {
        let mut previous = None;
        for &entry in entries {
            self.space_between(previous.replace(entry), entry);
            self.entry_on_new_line(entry);
        }
    }

    pub fn end(&mut self, block: Item) {
        self.indented(|printer| printer.closing_comments(block));
        self.new_line();
        self.put("end");
    }

    pub fn component(&mut self, id: ComponentId) {
        let component = &self.model[id];
        if let ComponentKind::Instance { arguments, .. } = &component.kind {
            self.annotations("@", &component.header.annotations);
            self.name(id);
            self.put(": ");
            self.definition_of(id);
            return self.enclosed("(", arguments, ");");
        }
        self.within(id, |printer| {
            printer.annotations("@", &component.header.annotations);
            printer.supervisory(component.automaton().and_then(|automaton| automaton.supervisory));
            printer.put(if component.automaton().is_some() { "automaton " } else { "group " });
            printer.put(if component.is_definition() { "def " } else { "" });
            printer.name(id);
            component.parameters.iter().for_each(|parameters| printer.parameters(parameters));
            printer.put(":");
            printer.head_comments(id.into());
            printer.indented(|printer| printer.body(id.into()));
            printer.end(id.into());
        });
    }

    /// The name of the definition of an instance or a component parameter.
    pub fn definition_of(&mut self, id: ComponentId) {
        match self.model[id].kind {
            ComponentKind::Parameter { definition, ref via } => self.reference_via(via, definition.into()),
            ComponentKind::Instance { definition, .. } => {
                self.reference(definition.into());
            }
            ComponentKind::Group | ComponentKind::Automaton(_) => {}
        }
    }

    fn supervisory(&mut self, kind: Option<Supervisory>) {
        if let Some(kind) = kind {
            self.out.extend([supervisory_keyword(kind), " "]);
        }
    }

    pub fn location(&mut self, id: LocationId) {
        let model = self.model;
        self.annotations("@", &model[id].header.annotations);
        self.put(if model.name(id).is_empty() { "location" } else { "location " });
        self.name(id);
        let entries = entries(model, id.into());
        if entries.is_empty() {
            return self.put(";");
        }
        self.put(":");
        self.head_comments(id.into());
        self.within(id, |printer| printer.indented(|printer| printer.entry_lines(&entries)));
    }

    pub fn event_list(&mut self, keyword: &str, list: &EventList) {
        self.put(keyword);
        if !list.events.is_empty() {
            self.enclosed(" ", &list.events, "");
        }
    }

    /// `initial` or `marked`, which a location leaves at that if its only predicate is plainly true.
    pub fn predicate(&mut self, keyword: &str, predicate: ExprId) {
        self.put(keyword);
        let model = self.model;
        let is_initial = keyword == "initial";
        let is_only = |id: LocationId| if is_initial { &model[id].initials } else { &model[id].marked }.len() == 1;
        let is_true =
            || model[predicate].kind == ExprKind::Bool(true) || Certain::of_literals(false).is(model, predicate, true);
        if !(self.scope.try_into().is_ok_and(is_only) && is_true()) {
            self.expr_after(" ", predicate);
        }
    }

    fn in_location(&self) -> bool {
        matches!(self.scope, Item::Location(_))
    }

    pub fn invariant(&mut self, invariant: &Invariant) {
        let model = self.model;
        self.annotations(if self.in_location() { "@@" } else { "@" }, &invariant.annotations);
        self.supervisory(invariant.supervisory);
        self.put("invariant ");
        if let Some(name) = invariant.name {
            self.identifier(&model[name]);
            self.put(": ");
        }
        match invariant.kind {
            InvariantKind::State | InvariantKind::Obligation | InvariantKind::Claim => self.expr(invariant.predicate),
            InvariantKind::Needs(event) => self.separated(" needs ", [event, invariant.predicate], Self::expr),
            InvariantKind::Disables(event) => self.separated(" disables ", [invariant.predicate, event], Self::expr),
        }
    }

    pub fn equation(&mut self, equation: &Equation) {
        self.put("equation ");
        self.name(equation.variable);
        self.expr_after(if equation.derivative { "' = " } else { " = " }, equation.value);
    }

    pub fn edge(&mut self, edge: &Edge) {
        self.annotations("@@", &edge.annotations);
        self.put("edge");
        let start = self.out.len();
        if !edge.events.is_empty() {
            self.put(" ");
            self.separated(", ", &edge.events, Self::edge_event);
        } else if edge.guards.is_empty() && !edge.urgent && edge.updates.is_empty() {
            self.put(" tau");
        }
        let guards = self.out.len();
        if !edge.guards.is_empty() {
            self.enclosed(" when ", &edge.guards, "");
        }
        self.put(if edge.urgent { " now" } else { "" });
        let updates = self.out.len();
        if !edge.updates.is_empty() {
            self.put(" do ");
            self.first_event = edge.events.first().and_then(|first| first.event);
            self.updates(&edge.updates);
            self.first_event = None;
        }
        let target = self.out.len();
        if let Some(location) = edge.target {
            self.put(" goto ");
            self.name(location);
        }
        self.wrap_edge(start, [guards, updates, target]);
    }

    pub fn edge_event(&mut self, event: &EdgeEvent) {
        match event.event {
            Some(event) => self.expr(event),
            None => self.put("tau"),
        }
        match event.communication {
            Communication::Synchronise => {}
            Communication::Send(None) => self.put("!"),
            Communication::Send(value) => self.expr_after("!", value),
            Communication::Receive => self.put("?"),
        }
    }

    pub fn updates(&mut self, updates: &[Stmt]) {
        self.separated(", ", updates, Self::update);
    }

    pub fn update(&mut self, update: &Stmt) {
        match &update.kind {
            &StmtKind::Assign { target, value } => self.separated(" := ", [target, value], Self::expr),
            StmtKind::If { branches, otherwise } => {
                self.put("if ");
                self.separated(" elif ", branches, |printer, branch| {
                    printer.enclosed("", &branch.guards, ": ");
                    printer.updates(&branch.then);
                });
                self.put(if otherwise.is_empty() { "" } else { " else " });
                self.updates(otherwise);
                self.put(" end");
            }
            _ => unreachable!("an update is an assignment or an `if`"),
        }
    }
}

pub fn supervisory_keyword(kind: Supervisory) -> &'static str {
    match kind {
        Supervisory::Plant => "plant",
        Supervisory::Requirement => "requirement",
        Supervisory::Supervisor => "supervisor",
    }
}
