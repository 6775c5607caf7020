//! The state that all printing shares: the text so far, the margin and the scope that names are seen from.

use ir::{Annotation, ExprId, FreshNames, Item, Model};
use rustc_hash::FxHashMap;
use source::Span;

use crate::comments::Comments;
use crate::entry::Entry;
use crate::keep::Reuse;

pub struct Printer<'a> {
    pub model: &'a Model,
    pub out: String,
    /// The component, location or function that holds what is being printed.
    pub scope: Item,
    /// The type of a parameter is being printed, and `scope` is its definition.
    pub is_in_parameter: bool,
    pub margin: String,
    pub indent: &'a str,
    pub line_end: &'a str,
    /// The names that each scope declares, found when first needed.
    pub declared: FxHashMap<Item, FreshNames>,
    /// `Some` prints for people: with comments, blank lines and wrapped edges.
    pub comments: Option<Comments<'a>>,
    /// `Some` takes the text of expressions from the source where it can.
    pub reuse: Option<Reuse<'a>>,
    /// The first projection of a tuple that will not be read back as the same field.
    pub lost_field: Option<Span>,
    /// Of the edge whose updates are being printed. It gives `?` its type.
    pub first_event: Option<ExprId>,
}

impl<'a> Printer<'a> {
    pub fn new(model: &'a Model) -> Printer<'a> {
        Printer {
            model,
            out: String::new(),
            scope: model.root.into(),
            is_in_parameter: false,
            margin: String::new(),
            indent: "  ",
            line_end: "\n",
            declared: FxHashMap::default(),
            comments: None,
            reuse: None,
            lost_field: None,
            first_event: None,
        }
    }

    pub fn is_escet(&self) -> bool {
        self.comments.is_none() && self.reuse.is_none()
    }

    pub fn specification(&mut self) -> String {
        let model = self.model;
        self.file_comments();
        let top = self.out.len();
        for annotation in &model[model.root].header.annotations {
            self.new_line();
            self.annotation("@@", annotation);
        }
        self.body(model.root.into());
        self.closing_comments(model.root.into());
        self.left_opening_comments(top);
        if self.out.is_empty() {
            self.put("// Empty CIF specification.");
        }
        self.put("\n");
        std::mem::take(&mut self.out)
    }

    pub fn put(&mut self, text: &str) {
        self.out.push_str(text);
    }

    /// Ends the present line, if there is one, and indents the next.
    pub fn new_line(&mut self) {
        if !self.out.is_empty() {
            self.out.push_str(self.line_end);
        }
        self.out.push_str(&self.margin);
    }

    pub fn indented(&mut self, print: impl FnOnce(&mut Self)) {
        let width = self.margin.len();
        self.margin.push_str(self.indent);
        print(self);
        self.margin.truncate(width);
    }

    pub fn within<R>(&mut self, scope: impl Into<Item>, print: impl FnOnce(&mut Self) -> R) -> R {
        let outer = std::mem::replace(&mut self.scope, scope.into());
        let result = print(self);
        self.scope = outer;
        result
    }

    pub fn separated<T>(
        &mut self,
        separator: &str,
        parts: impl IntoIterator<Item = T>,
        mut print: impl FnMut(&mut Self, T),
    ) {
        for (position, part) in parts.into_iter().enumerate() {
            if position > 0 {
                self.put(separator);
            }
            print(self, part);
        }
    }

    /// Prints an entry from the present position on; further lines start at the margin.
    pub fn entry(&mut self, entry: Entry<'a>) {
        match entry {
            Entry::Item(Item::Component(id)) => return self.component(id),
            Entry::Item(Item::Location(id)) => return self.location(id),
            Entry::Item(Item::Function(id)) => return self.function(id),
            Entry::Item(item) => self.declaration(item),
            Entry::Alphabet(list) => self.event_list("alphabet", list),
            Entry::Monitors(list) => self.event_list("monitor", list),
            Entry::Initial(&predicate) => self.predicate("initial", predicate),
            Entry::Marked(&predicate) => self.predicate("marked", predicate),
            Entry::Invariant(invariant) => self.invariant(invariant),
            Entry::Equation(equation) => self.equation(equation),
            Entry::Io(declaration) => self.io(declaration),
            Entry::Urgent => self.put("urgent"),
            Entry::Edge(edge) => self.edge(edge),
        }
        self.put(";");
    }

    /// Each annotation on a line of its own.
    pub fn annotations(&mut self, mark: &str, annotations: &[Annotation]) {
        for annotation in annotations {
            self.annotation(mark, annotation);
            self.new_line();
        }
    }

    pub fn annotation(&mut self, mark: &str, annotation: &Annotation) {
        let model = self.model;
        self.put(mark);
        self.put(&model[annotation.name]);
        if annotation.arguments.is_empty() {
            return;
        }
        self.put("(");
        self.separated(", ", &annotation.arguments, |printer, &(name, value)| {
            if let Some(name) = name {
                printer.separated(".", model[name].split('.'), Self::identifier);
                printer.put(": ");
            }
            printer.expr(value);
        });
        self.put(")");
    }
}
