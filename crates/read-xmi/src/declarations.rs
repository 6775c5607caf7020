//! The variables, clocks and operations of statecharts, and what a reference to one of them means.

use ir::*;

use crate::chart::Scope;
use crate::reader::Reader;
use crate::xml::Node;

#[derive(Clone, Copy, PartialEq)]
enum Member {
    Variable,
    Clock,
    Operation,
}

fn member_kind(node: Node) -> Option<Member> {
    let in_chart = node.parent().is_some_and(crate::reader::is_chart);
    Some(match node.tag() {
        "variables" | "subRoleSpecificVariables" if in_chart => Member::Variable,
        "patternParameters" => Member::Variable,
        "ports" if node.links("dataType").next().is_some() => Member::Variable,
        "clocks" | "subRoleSpecificClocks" => Member::Clock,
        "operations" | "subRoleSpecificOperations" => Member::Operation,
        // Statecharts that are generated for a platform have times and API calls as parameters.
        "parameters" if in_chart && node.links("returnType").next().is_some() => Member::Operation,
        "parameters" if in_chart => Member::Variable,
        _ => return None,
    })
}

impl<'d> Reader<'d, '_> {
    pub fn declare_members(&mut self, chart: Node<'d>) {
        for (node, kind) in chart.all_children().filter_map(|node| Some((node, member_kind(node)?))) {
            let per_sub_port = node.tag().starts_with("subRole") && self.scope.port.is_some_and(|it| self.is_multi(it));
            let per_sub_port = per_sub_port && !self.scope.has_self;
            let item =
                self.declare_member(node, kind, Scope { has_self: self.scope.has_self || per_sub_port, ..self.scope });
            if let Some(automaton) = self.model[self.scope.automaton].automaton_mut().filter(|_| per_sub_port) {
                automaton.per_sub_port.push(item);
            }
        }
    }

    pub fn shared_operations(&mut self, repositories: impl Iterator<Item = Node<'d>>) {
        for node in repositories.flat_map(|repository| repository.children("operations")) {
            let operation = self.declare_member(node, Member::Operation, self.scope);
            self.items.insert(node, operation);
        }
        self.fill_in_pending();
    }

    fn declare_member(&mut self, node: Node<'d>, kind: Member, scope: Scope) -> Item {
        let header = self.header(node, scope.automaton);
        let item = match kind {
            Member::Operation => self.declare_operation(node, header).into(),
            Member::Clock => {
                self.model.variables.alloc(Variable { header, ty: TypeId::REAL, kind: VariableKind::Clock }).into()
            }
            Member::Variable => {
                let (ty, kind) = (self.value_type(node, "dataType"), VariableKind::Discrete(InitialValue::Default));
                let variable = self.model.variables.alloc(Variable { header, ty, kind });
                self.remark_type(variable, node, "dataType");
                variable.into()
            }
        };
        self.model[scope.automaton].declarations.push(item);
        self.behaviour.items.insert(node, item);
        if kind != Member::Clock {
            self.behaviour.pending.push_back((node, item, scope));
        }
        item
    }

    fn declare_operation(&mut self, node: Node<'d>, header: Header) -> FunctionId {
        let results = self.data_type(node, "returnType").into_iter().filter(|&ty| ty != TypeId::VOID).collect();
        let operation = self.add_function(header, results);
        self.remark_type(operation, node, "returnType");
        for element in node.children("parameters") {
            let parameter = self.parameter(element, operation.into());
            self.model[operation].parameters.push(parameter);
            self.behaviour.items.insert(element, parameter.into());
        }
        operation
    }

    /// Without parameters or a body, and not yet listed by its owner.
    pub fn add_function(&mut self, header: Header, results: Vec<TypeId>) -> FunctionId {
        let (parameters, locals) = (Vec::new(), Vec::new());
        self.model.functions.alloc(Function { header, parameters, results, locals, body: FunctionBody::Missing })
    }

    pub fn parameter(&mut self, node: Node<'d>, owner: Item) -> VariableId {
        let (header, ty) = (self.header(node, owner), self.value_type(node, "dataType"));
        let parameter = self.model.variables.alloc(Variable { header, ty, kind: VariableKind::Parameter });
        self.remark_type(parameter, node, "dataType");
        parameter
    }

    /// Declares a variable of the operation or action being read. An action assigns the initial value, so that
    /// whatever scans or rewrites its statements meets that too.
    pub fn declare_local(&mut self, node: Node<'d>, name: &str, ty: TypeId, initial: Option<ExprId>) -> VariableId {
        let owner = self.scope.function.map_or(Item::from(self.scope.automaton), Item::from);
        let header = self.header_named(node, owner, name, "local");
        let (own, assigned) = if self.scope.function.is_some() { (initial, None) } else { (None, initial) };
        let local = self.model.variables.alloc(Variable { header, ty, kind: VariableKind::Local(own) });
        match self.scope.function {
            Some(function) => self.model[function].locals.push(local),
            None => self.model[self.scope.automaton].declarations.push(local.into()),
        }
        self.emit(StmtKind::Declare(local), node);
        if let Some(value) = assigned {
            let target = self.model.reference(local, node.span());
            self.emit(StmtKind::Assign { target, value }, node);
        }
        local
    }

    pub fn clock(&mut self, user: Node<'d>, feature: &str, node: Node<'d>) -> Option<VariableId> {
        if member_kind(node) != Some(Member::Clock) {
            self.wrong_kind(user, feature, "a clock");
            return None;
        }
        self.member(user, node)?.try_into().ok()
    }

    /// What `node` means to `user`. What is declared out of its sight moves, or is copied, to the outermost statechart.
    pub fn member(&mut self, user: Node<'d>, node: Node<'d>) -> Option<Item> {
        match self.behaviour.items.get(&node).or_else(|| self.items.get(&node)).copied() {
            Some(Item::Port(port)) => self.signal(port).map(Item::from).or_else(|| self.copy_member(user, node)),
            Some(item @ (Item::Variable(_) | Item::Function(_))) if self.is_visible(item) => Some(item),
            Some(item @ (Item::Variable(_) | Item::Function(_))) => {
                member_kind(node)?;
                self.move_to_top(item);
                self.warn(
                    user,
                    format!("`{}` is declared in another region, so the whole statechart shares it", node.name()),
                );
                Some(item)
            }
            Some(_) => None,
            None => self.copy_member(user, node),
        }
    }

    /// The variable of a port of this component. A copied statechart may still name the port of its original.
    fn signal(&self, port: PortId) -> Option<VariableId> {
        let own = match self.model.component_of(port) == self.behaviour.owner {
            true => port,
            false => *self.model[self.behaviour.owner]
                .ports
                .iter()
                .find(|&&it| self.model.name(it) == self.model.name(port))?,
        };
        Some(self.model[own].signal()?.variable)
    }

    pub fn is_visible(&self, item: Item) -> bool {
        let here = self.scope.function.map_or(Item::from(self.scope.automaton), Item::from);
        let owner = self.model.header(item).owner;
        std::iter::once(here).chain(self.model.owners(here)).any(|around| Some(around) == owner)
    }

    fn move_to_top(&mut self, item: Item) {
        let (old, top) = (self.model.component_of(item), self.behaviour.top);
        self.model[old].declarations.retain(|&other| other != item);
        if let Some(automaton) = self.model[old].automaton_mut() {
            automaton.per_sub_port.retain(|&other| other != item);
        }
        let name = self.model.name(item).to_owned();
        let name = self.claim(top.into(), &name, "shared");
        let header = self.model.header_mut(item);
        (header.name, header.owner) = (name, Some(top.into()));
        self.model[top].declarations.push(item);
    }

    fn copy_member(&mut self, user: Node<'d>, node: Node<'d>) -> Option<Item> {
        let kind = member_kind(node).filter(|_| self.behaviour.top != self.model.root)?;
        if !self.afford(user, node.subtree().len()) {
            return None;
        }
        self.warn(user, format!("`{}` is declared outside this statechart, which gets a copy of its own", node.name()));
        Some(self.declare_member(node, kind, self.behaviour.scopes[&self.behaviour.top]))
    }
}
