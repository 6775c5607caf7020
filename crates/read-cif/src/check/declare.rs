//! Makes an item for each declaration, and enters its name in its scope.

use ir::*;
use source::{Diagnostic, Span};

use super::names::{Named, parts};
use super::{Checker, Pending};
use crate::limits::NESTING;
use crate::syntax::{self, Declaration, Element, Head, Naming, Parameter};

impl<'a> Checker<'a> {
    pub(super) fn declare_file(&mut self, file: &'a syntax::File) {
        let root = self.model.root;
        self.annotate(root, root, &file.annotations);
        let mut namespaces = file.body.declarations.iter().filter_map(|declaration| match *declaration {
            Declaration::Namespace { name, statement } => Some((name, statement)),
            _ => None,
        });
        let scope = namespaces.next().map_or(root, |(name, statement)| self.declare_namespace(name, statement));
        for (name, _) in namespaces {
            self.error(name, "the file has a second namespace", "a file has at most one; use groups for the rest");
        }
        self.declare_body(scope, &file.body);
    }

    fn declare_namespace(&mut self, name: Span, statement: Span) -> ComponentId {
        let path = parts(self.text(name));
        if path.clone().count() > NESTING as usize {
            self.error(name, format!("this namespace is more than {NESTING} levels deep"), "use fewer levels");
        }
        path.take(NESTING as usize).fold(self.model.root, |owner, part| {
            let header = Header { extent: statement, ..Header::new(self.model.intern(part), owner, name) };
            self.group(owner, header)
        })
    }

    fn declare_body(&mut self, scope: ComponentId, body: &'a syntax::Body) {
        self.tables.bodies.push((scope, body));
        self.tables.names.reserve(scope.into(), body.declarations.len() + body.locations.len());
        let has_statements = |it: &Declaration| {
            matches!(
                it,
                Declaration::Element(_) | Declaration::Alphabet(_) | Declaration::Monitor(_) | Declaration::Io(_)
            )
        };
        if body.declarations.iter().any(has_statements) {
            self.tables.with_statements.push((scope, body));
        }
        for declaration in &body.declarations {
            let item = match declaration {
                Declaration::Variable(variable) => self.declare_variable(scope.into(), variable).into(),
                Declaration::Event(event) => self.declare_event(scope, event).into(),
                Declaration::Alias(head, ty) => self.declare_alias(scope, head, *ty).into(),
                Declaration::Enum(head, literals) => self.declare_enum(scope, head, literals).into(),
                Declaration::Function(function) => self.declare_function(scope, function).into(),
                Declaration::Component(component) => {
                    deep(|| self.declare_component(scope, component));
                    continue;
                }
                Declaration::Instance(instance) => {
                    self.declare_instance(scope, instance);
                    continue;
                }
                _ => continue,
            };
            self.enter(scope, item, Named::Member);
            self.model[scope].declarations.push(item);
        }
        self.declare_locations(scope, &body.locations);
        if self.tree.has_named_invariants {
            self.declare_invariants(scope, body);
        }
    }

    fn declare_invariants(&mut self, scope: ComponentId, body: &syntax::Body) {
        body.each_element(|element| {
            if let Element::Invariant(invariant) = element
                && let Some(span) = invariant.name
            {
                let name = self.symbol(span);
                self.bind(scope.into(), name, span, Named::Invariant(span));
            }
        });
    }

    fn declare_locations(&mut self, automaton: ComponentId, locations: &'a [syntax::Location]) {
        let mut declared = Vec::with_capacity(locations.len());
        for location in locations {
            let mut header = self.header(&location.head, automaton);
            if location.naming != Naming::Named {
                header.name = self.model.intern("");
            }
            let id = self.model.locations.alloc(Location::new(header));
            self.annotate(id, automaton, &location.head.annotations);
            declared.push(id);
            match location.naming {
                Naming::Named => self.enter(automaton, id.into(), Named::Member),
                Naming::Nameless if locations.len() > 1 => {
                    let hint = "only the one location of an automaton can do without";
                    self.error(location.head.name, "this location needs a name", hint);
                }
                _ => {}
            }
        }
        if let Some(automaton) = self.model[automaton].automaton_mut() {
            automaton.locations = declared;
        }
    }

    fn declare_variable(&mut self, owner: Item, variable: &'a syntax::Variable) -> VariableId {
        use syntax::VariableKind as Written;
        let kind = match variable.kind {
            Written::Constant(_) => VariableKind::Constant(self.invalid),
            Written::Algebraic(_) | Written::AlgebraicParameter => VariableKind::Algebraic(None),
            Written::Continuous { .. } => VariableKind::Continuous { initial: None, derivative: None },
            Written::Discrete(_) => VariableKind::Discrete(InitialValue::Default),
            Written::DiscreteAny => VariableKind::Discrete(InitialValue::Any),
            Written::Input => VariableKind::Input,
            Written::Parameter => VariableKind::Parameter,
            Written::Local(_) => VariableKind::Local(None),
        };
        let header = self.header(&variable.head, owner);
        let id = self.model.variables.alloc(Variable { header, ty: TypeId::UNKNOWN, kind });
        self.tables.variables.insert(id, Pending::new(variable));
        self.annotate(id, owner, &variable.head.annotations);
        id
    }

    fn declare_event(&mut self, owner: ComponentId, event: &'a syntax::Event) -> EventId {
        let header = self.header(&event.head, owner);
        let id =
            self.model.events.alloc(Event { header, controllable: event.controllable, ty: None, flags: event.flags });
        self.tables.events.push((id, event));
        self.annotate(id, owner, &event.head.annotations);
        id
    }

    fn declare_alias(&mut self, owner: ComponentId, head: &'a Head, ty: syntax::TypeRef) -> TypeDeclId {
        let id = self.declare_type(owner, head, TypeDeclKind::Alias(TypeId::UNKNOWN));
        self.tables.aliases.insert(id, Pending::new(ty));
        id
    }

    fn declare_enum(&mut self, owner: ComponentId, head: &'a Head, literals: &'a [Head]) -> TypeDeclId {
        let id = self.declare_type(owner, head, TypeDeclKind::Enum(Vec::new()));
        let literals = literals.iter().map(|head| {
            let header = self.header(head, id);
            let literal = self.model.literals.alloc(Literal { header });
            self.annotate(literal, owner, &head.annotations);
            self.enter(owner, literal.into(), Named::Member);
            literal
        });
        self.model[id].kind = TypeDeclKind::Enum(literals.collect());
        id
    }

    fn declare_type(&mut self, owner: ComponentId, head: &'a Head, kind: TypeDeclKind) -> TypeDeclId {
        let header = self.header(head, owner);
        let id = self.model.type_decls.alloc(TypeDecl { header, kind });
        self.annotate(id, owner, &head.annotations);
        id
    }

    fn declare_function(&mut self, owner: ComponentId, function: &'a syntax::Function) -> FunctionId {
        let header = self.header(&function.head, owner);
        let (parameters, results, locals) = Default::default();
        let id =
            self.model.functions.alloc(Function { header, parameters, results, locals, body: FunctionBody::Missing });
        self.tables.functions.insert(id, Pending::new(function));
        self.annotate(id, id, &function.head.annotations);
        self.model[id].parameters = self.declare_function_variables(id, &function.parameters);
        if let syntax::FunctionBody::Internal { locals, .. } = &function.body {
            self.model[id].locals = self.declare_function_variables(id, locals);
        }
        id
    }

    fn declare_function_variables(
        &mut self,
        function: FunctionId,
        variables: &'a [syntax::Variable],
    ) -> Vec<VariableId> {
        let declare = |variable| {
            let id = self.declare_variable(function.into(), variable);
            self.enter(function, id.into(), Named::Member);
            id
        };
        variables.iter().map(declare).collect()
    }

    fn declare_component(&mut self, owner: ComponentId, component: &'a syntax::Component) {
        let header = self.header(&component.head, owner);
        let id = match (component.is_automaton, &component.parameters) {
            (false, None) => self.group(owner, header),
            (false, Some(_)) => self.child(owner, header, ComponentKind::Group),
            (true, _) => {
                let automaton = Automaton { supervisory: component.supervisory, ..Automaton::default() };
                self.child(owner, header, ComponentKind::Automaton(automaton))
            }
        };
        self.annotate(id, id, &component.head.annotations);
        if let Some(parameters) = &component.parameters {
            let parameters = parameters.iter().map(|parameter| self.declare_parameter(id, parameter)).collect();
            self.model[id].parameters = Some(parameters);
        }
        self.declare_body(id, &component.body);
    }

    fn declare_parameter(&mut self, definition: ComponentId, parameter: &'a Parameter) -> Item {
        let item = match parameter {
            Parameter::Algebraic(variable) => self.declare_variable(definition.into(), variable).into(),
            Parameter::Event(event) => self.declare_event(definition, event).into(),
            Parameter::Location(head) => {
                let header = self.header(head, definition);
                self.model.locations.alloc(Location::new(header)).into()
            }
            Parameter::Component { head, definition: written } => {
                let header = self.header(head, definition);
                let kind = ComponentKind::Parameter { definition: self.model.root, via: Vec::new() };
                let id = self.model.components.alloc(Component::new(header, kind));
                self.tables.component_parameters.push((id, *written));
                id.into()
            }
        };
        self.enter(definition, item, Named::Parameter);
        item
    }

    /// Until it is linked, and for ever if that fails, an instance has the root as its definition.
    fn declare_instance(&mut self, owner: ComponentId, instance: &'a syntax::Instance) {
        let header = self.header(&instance.head, owner);
        let id =
            self.child(owner, header, ComponentKind::Instance { definition: self.model.root, arguments: Vec::new() });
        self.tables.instances.push((id, instance));
        self.annotate(id, owner, &instance.head.annotations);
    }

    /// Groups of one name are merged if they come from different files.
    fn group(&mut self, owner: ComponentId, header: Header) -> ComponentId {
        let file = header.span.file;
        let id = match self.tables.names.get(owner.into(), header.name) {
            Some(Named::Member(Item::Component(id)))
                if self.tables.group_files.get(&id).is_some_and(|&last| last != file) =>
            {
                id
            }
            _ => self.child(owner, header, ComponentKind::Group),
        };
        self.tables.group_files.insert(id, file);
        id
    }

    fn child(&mut self, owner: ComponentId, header: Header, kind: ComponentKind) -> ComponentId {
        let id = self.model.components.alloc(Component::new(header, kind));
        self.model[owner].children.push(id);
        self.enter(owner, id.into(), Named::Member);
        id
    }

    fn header(&mut self, head: &Head, owner: impl Into<Item>) -> Header {
        Header { extent: head.extent, ..Header::new(self.symbol(head.name), owner, head.name) }
    }

    fn annotate(&mut self, item: impl Into<Item>, scope: impl Into<Item>, annotations: &'a [syntax::Annotation]) {
        if !annotations.is_empty() {
            self.tables.annotated.push((item.into(), scope.into(), annotations));
        }
    }

    fn enter(&mut self, scope: impl Into<Item>, item: Item, role: fn(Item) -> Named) {
        let header = self.model.header(item);
        self.bind(scope.into(), header.name, header.span, role(item));
    }

    fn bind(&mut self, scope: Item, name: Symbol, span: Span, meaning: Named) {
        let Err(first) = self.tables.names.bind(scope, name, meaning) else { return };
        let other = match first {
            Named::Member(item) | Named::Parameter(item) => self.model.header(item).span,
            Named::Invariant(span) => span,
        };
        let error = Diagnostic::error(span, format!("`{}` is declared twice in one scope", &self.model[name]));
        self.report(error.with_related(other, "the other declaration").with_hint("rename one of them"));
    }
}
