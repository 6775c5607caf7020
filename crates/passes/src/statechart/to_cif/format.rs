//! The declarations of the group `messages`.

use ir::*;
use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::functions::{add_function, add_local};
use crate::statechart::build::{add_parameter, call};

/// The type of all messages: their kind, and a field for each parameter of each.
#[derive(Default)]
pub struct Format {
    /// The group of these declarations, and the type. `None` if the model has no messages.
    pub declared: Option<(ComponentId, TypeId)>,
    pub kinds: FxHashMap<MessageId, LiteralId>,
    pub fields: FxHashMap<VariableId, u32>,
    constructors: FxHashMap<MessageId, FunctionId>,
}

impl Format {
    pub fn declare(builder: &mut Builder) -> Format {
        let model = &*builder.model;
        let transitions =
            model.all::<LocationId>().into_iter().flat_map(|id| &model[id].edges).map(|it| &it.transition);
        let events = transitions.flat_map(|transition| transition.trigger.iter().chain(&transition.raise));
        let mut messages: Vec<MessageId> = events.map(|event| event.message).collect();
        messages.sort_unstable();
        messages.dedup();
        let Some(span) = messages.first().map(|&first| model[first].header.span) else { return Format::default() };

        let group = builder.component(builder.model.root, "messages", ComponentKind::Group, span);
        let Builder { model, members, .. } = builder;
        let names: Vec<String> = messages.iter().map(|&message| model.name(message).to_owned()).collect();
        let names: Vec<Symbol> = names.iter().map(|name| members.name(model, group, name)).collect();
        let name = members.name(model, group, "Kind");
        let enumeration = model.add_enum(group, name, &names, span);
        let kind = model.intern_type(Type::Named(enumeration));
        let kinds = messages.iter().copied().zip(model.enum_literals(kind).unwrap_or_default().to_vec()).collect();

        let (mut field_names, mut fields) = (FreshNames::default(), FxHashMap::default());
        let mut layout = vec![Field { name: Some(field_names.claim(model, "kind")), ty: kind }];
        for &message in &messages {
            for parameter in model[message].parameters.clone() {
                let name = format!("{}_{}", model.name(message), model.name(parameter));
                fields.insert(parameter, layout.len() as u32);
                layout.push(Field { name: Some(field_names.claim(model, &name)), ty: model[parameter].ty });
            }
        }
        let mut ty = kind;
        if !fields.is_empty() {
            let header = Header::new(members.name(model, group, "Message"), group, span);
            let kind = TypeDeclKind::Alias(model.intern_type(Type::Tuple(layout.into())));
            let declaration = model.type_decls.alloc(TypeDecl { header, kind });
            model[group].declarations.push(declaration.into());
            ty = model.intern_type(Type::Named(declaration));
        }
        Format { declared: Some((group, ty)), kinds, fields, ..Format::default() }
    }

    pub fn kind_of(&self, model: &mut Model, message: ExprId) -> ExprId {
        match model.type_of(message) {
            Type::Tuple(fields) => model.expr(ExprKind::Field(message, 0), fields[0].ty, model[message].span),
            _ => message,
        }
    }

    pub fn construct(&mut self, builder: &mut Builder, raise: &MessageEvent) -> ExprId {
        let Some((group, ty)) = self.declared.filter(|_| !self.fields.is_empty()) else {
            return builder.model.reference(self.kinds[&raise.message], raise.span);
        };
        let constructor = match self.constructors.get(&raise.message) {
            Some(&constructor) => constructor,
            None => self.add_constructor(builder, group, ty, raise.message),
        };
        call(builder.model, constructor, raise.arguments.clone(), raise.span)
    }

    fn add_constructor(
        &mut self,
        builder: &mut Builder,
        group: ComponentId,
        ty: TypeId,
        message: MessageId,
    ) -> FunctionId {
        let Message { header, parameters, .. } = builder.model[message].clone();
        let function =
            add_function(builder, group, &format!("new_{}", builder.model.name(message)), vec![ty], header.span);
        let (model, span) = (&mut *builder.model, header.span);
        model[function].header.comment = header.comment;
        let own =
            parameters.iter().map(|&id| add_parameter(model, function, model[id].header.name, model[id].ty, span));
        let own: Vec<VariableId> = own.collect();
        let name = FreshNames::in_scope(model, function).claim(model, "message");
        let result = add_local(model, function, name, ty);
        let result = model.reference(result, span);

        let mut body =
            vec![Stmt::assign(self.kind_of(model, result), model.reference(self.kinds[&message], span), span)];
        for (parameter, own) in parameters.iter().zip(own) {
            let field = model.expr(ExprKind::Field(result, self.fields[parameter]), model[own].ty, span);
            body.push(Stmt::assign(field, model.reference(own, span), span));
        }
        body.push(Stmt { kind: StmtKind::Return(vec![result]), span });
        model[function].body = FunctionBody::Statements(body);
        self.constructors.insert(message, function);
        function
    }
}
