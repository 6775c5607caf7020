//! The state of reading one file, and the order of the work.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostics, Failed};

use crate::chart::{Behaviour, Scope};
use crate::names::Names;
use crate::report::Tally;
use crate::xml::Node;

pub struct Reader<'d, 'r> {
    pub root: Node<'d>,
    pub model: Model,
    pub diagnostics: &'r mut Diagnostics,
    pub tally: Tally,
    pub names: Names,
    /// What the elements outside statecharts have become.
    pub items: FxHashMap<Node<'d>, Item>,
    /// `None` while the type is being read.
    pub types: FxHashMap<Node<'d>, Option<TypeId>>,
    /// How many scalar values a declared type holds, and how deep it is nested.
    pub type_sizes: FxHashMap<TypeId, (u64, usize)>,
    /// The names that messages of several repositories have.
    pub ambiguous_messages: FxHashSet<&'d str>,
    /// The role that a port refines, itself or through a delegation.
    pub roles: FxHashMap<PortId, Node<'d>>,
    /// The messages that each port of a definition receives (`true`) and sends.
    pub port_messages: FxHashSet<(PortId, MessageId, bool)>,
    /// Each source with each of its transitions, sorted, since a file may store them in any statechart.
    outgoing: Vec<(Node<'d>, Node<'d>)>,
    /// The statecharts by the component, port or role that they name as theirs.
    pub charts_of: FxHashMap<Node<'d>, Node<'d>>,
    pub charts_read: FxHashSet<Node<'d>>,
    /// How many more elements may be read or copied. Shared statecharts and ports count once per use.
    pub budget: usize,
    pub behaviour: Behaviour<'d>,
    pub scope: Scope,
    /// Statements that must run before the one being read. `None` where expressions can have no effects.
    pub hoisted: Option<Vec<Stmt>>,
    /// The locals that hold an operand, and that no code of the model can assign.
    pub temporaries: FxHashSet<VariableId>,
    /// The unit of the time value being read, as the operation that turns it into seconds.
    pub unit: Option<(BinaryOp, f64)>,
    pub truncate: Option<FunctionId>,
    pub nesting: usize,
}

impl<'d, 'r> Reader<'d, 'r> {
    pub fn new(root: Node<'d>, diagnostics: &'r mut Diagnostics) -> Reader<'d, 'r> {
        let mut model = Model::new(Language::Statechart, root.span());
        model.has_statecharts = true;
        model.conventions = Conventions {
            time: Time::Dense,
            settles_at_end: true,
            is_deterministic: true,
            errors_are_behaviour: true,
            has_infinity: false,
            strings_are_labels: false,
            field_names_matter: true,
        };
        Reader {
            root,
            diagnostics,
            tally: Tally::default(),
            names: Names::default(),
            items: FxHashMap::default(),
            types: FxHashMap::default(),
            type_sizes: FxHashMap::default(),
            ambiguous_messages: FxHashSet::default(),
            roles: FxHashMap::default(),
            port_messages: FxHashSet::default(),
            outgoing: Vec::new(),
            charts_of: FxHashMap::default(),
            charts_read: FxHashSet::default(),
            budget: 250_000 + 16 * root.subtree().len(),
            behaviour: Behaviour::new(model.root, model.root),
            scope: Scope::new(model.root),
            hoisted: None,
            temporaries: FxHashSet::default(),
            unit: None,
            truncate: None,
            nesting: 0,
            model,
        }
    }

    pub fn read(mut self) -> Result<Model, Failed> {
        let elements = self.index();
        let of_class = |wanted: fn(&str) -> bool| elements.iter().copied().filter(move |node| wanted(node.class()));
        // Configurations are named first, so that `--root` takes the name that the file has.
        let configurations = of_class(|class| class.ends_with("ComponentInstanceConfiguration"));
        let configurations: Vec<_> = configurations.map(|node| (node, self.declare_configuration(node))).collect();
        let definitions = self.declare_definitions(&elements);
        of_class(crate::types::is_declared_type).for_each(|node| _ = self.type_of_element(node));
        self.declare_messages(of_class(|class| class == "MessageTypeRepository"));
        self.shared_operations(of_class(|class| class == "OperationRepository"));
        definitions.iter().for_each(|&(node, id)| self.complete_ports(node, id));
        definitions.iter().for_each(|&(node, id)| self.behaviours(node, id));
        of_class(|class| class.ends_with("RealtimeStatechart")).for_each(|node| self.loose_chart(node));
        definitions.iter().for_each(|&(node, id)| self.structure(node, id));
        configurations.iter().for_each(|&(node, id)| self.configuration(node, id));
        self.finish_report()?;
        Ok(self.model)
    }

    /// Notes what is looked up later, and returns the top-level elements of all categories.
    fn index(&mut self) -> Vec<Node<'d>> {
        let (mut elements, mut vertices) = (Vec::new(), 0);
        for node in self.root.subtree() {
            vertices += usize::from(is_vertex(node));
            match node.tag() {
                "transitions" if node.parent().is_some_and(is_chart) => self.index_transition(node),
                "modelElements" => elements.push(node),
                _ => {}
            }
            if let Some(owner) = Some(node).filter(|&node| is_chart(node)).and_then(|it| it.peek("behavioralElement")) {
                self.charts_of.entry(owner).or_insert(node);
            }
        }
        self.outgoing.sort_unstable();
        // Growing would copy.
        *self.model.locations = Arena::with_capacity(vertices);
        elements
    }

    fn index_transition(&mut self, node: Node<'d>) {
        match self.required_target(node, "source") {
            Some(source) if is_vertex(source) => self.outgoing.push((source, node)),
            Some(_) => self.wrong_kind(node, "source", "a state or a connection point"),
            None => {}
        }
    }

    /// In the order of the file.
    pub fn transitions_of(&self, vertex: Node<'d>) -> Vec<Node<'d>> {
        let from_vertex = &self.outgoing[self.outgoing.partition_point(|&(source, _)| source < vertex)..];
        from_vertex.iter().take_while(|&&(source, _)| source == vertex).map(|&(_, transition)| transition).collect()
    }

    /// What an element outside statecharts has become, if that is of the wanted kind.
    pub fn item<Id: TryFrom<Item>>(&self, node: Node<'d>) -> Option<Id> {
        (*self.items.get(&node)?).try_into().ok()
    }

    /// Runs `read` one level deeper, unless that is past the limit.
    pub fn nested<T: Default>(&mut self, node: Node<'d>, what: &str, read: impl FnOnce(&mut Self) -> T) -> T {
        if self.nesting == crate::MAX_NESTING {
            self.too_deep(node, what);
            return T::default();
        }
        self.nesting += 1;
        let result = deep(|| read(self));
        self.nesting -= 1;
        result
    }

    pub fn too_deep(&mut self, node: Node<'d>, what: &str) {
        self.error(node, format!("{what} are nested more than {} deep", crate::MAX_NESTING), "flatten the model");
    }

    /// Takes `cost` from the budget; false after an error if it is used up.
    pub fn afford(&mut self, node: Node<'d>, cost: usize) -> bool {
        let left = self.budget.checked_sub(cost);
        if left.is_none() && self.budget > 0 {
            let message = "the model is more than 16 times as large as the file";
            self.error(node, message, "share large statecharts, ports and arrays among fewer elements");
        }
        self.budget = left.map_or(0, |left| left.max(1));
        left.is_some()
    }

    /// The meaning of an enumeration's literal. The first of `literals` is the default.
    pub fn literal_of<T: Copy>(&mut self, node: Node<'d>, feature: &str, literals: &[(&str, T)]) -> T {
        let Some(written) = node.text(feature) else { return literals[0].1 };
        if let Some(&(_, meaning)) = literals.iter().find(|(name, _)| name.eq_ignore_ascii_case(written)) {
            return meaning;
        }
        let known: Vec<String> = literals.iter().map(|(name, _)| format!("`{name}`")).collect();
        self.error(node, format!("`{feature}` cannot be `{written}`"), format!("use one of {}", known.join(", ")));
        literals[0].1
    }

    pub fn flag(&mut self, node: Node<'d>, feature: &str, default: bool) -> bool {
        let literals = [("false", false), ("true", true)];
        if node.text(feature).is_none() { default } else { self.literal_of(node, feature, &literals) }
    }

    pub fn integer(&mut self, node: Node<'d>, feature: &str, default: i64) -> i64 {
        let Some(written) = node.text(feature) else { return default };
        written.parse().unwrap_or_else(|_| {
            self.error(node, format!("`{feature}` cannot be `{written}`"), "write a whole number");
            default
        })
    }

    /// A `NaturalNumber`; `None` is infinity.
    pub fn natural(&mut self, node: Node<'d>) -> Option<u64> {
        let value = self.integer(node, "value", 1);
        // Old files write infinity as -1.
        if self.flag(node, "infinity", false) { None } else { value.try_into().ok() }
    }
}

/// Without the room for four that a list gets with its first element. Most lists of a transition have just one.
pub fn fitted<T>(mut list: Vec<T>) -> Vec<T> {
    list.shrink_to_fit();
    list
}

pub fn is_chart(node: Node) -> bool {
    node.tag() == "embeddedStatechart" || node.class().ends_with("RealtimeStatechart")
}

pub fn is_vertex(node: Node) -> bool {
    matches!(node.tag(), "states" | "connectionPoints")
}
