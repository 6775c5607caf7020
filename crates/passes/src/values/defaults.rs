//! ```text
//! disc int[2..5] x;          disc int[2..5] x = 2;
//! disc func bool() f;   ->   disc func bool() f = _f;
//! ```

use ir::*;
use source::{Failed, Span};

use crate::structure::common::DEFINITIONS;
use crate::structure::size::NEW_PART;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "add-default-init-values",
    contract: include_str!("../../../../specs/passes/add-default-init-values.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run,
};

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    let mut variables = model.all::<VariableId>();
    variables.retain(|&id| match model[id].kind {
        VariableKind::Discrete(InitialValue::Default) | VariableKind::Continuous { initial: None, .. } => true,
        VariableKind::Local(None) => matches!(model[id].header.owner, Some(Item::Function(_))),
        _ => false,
    });
    let mut size = 0u64;
    for &id in &variables {
        size = size.saturating_add(model.default_size(model[id].ty).saturating_mul(NEW_PART));
        context.check_size(size, "the default values up to here", model[id].header.span)?;
    }
    let mut defaults = Defaults { names: FreshNames::in_scope(model, model.root), functions: Vec::new() };
    for id in variables {
        let value = defaults.expr(model, model[id].ty, model[id].header.span);
        match &mut model[id].kind {
            VariableKind::Discrete(initial) => *initial = InitialValue::OneOf(vec![value]),
            VariableKind::Continuous { initial, .. } | VariableKind::Local(initial) => *initial = Some(value),
            _ => {}
        }
    }
    Ok(())
}

struct Defaults {
    names: FreshNames,
    /// The functions that were added, with their types.
    functions: Vec<(TypeId, FunctionId)>,
}

impl Defaults {
    fn expr(&mut self, model: &mut Model, ty: TypeId, span: Span) -> ExprId {
        let value = self.value(model, ty, span);
        model.value_expr(&value, ty, span).expect("each function in the value has a name")
    }

    fn value(&mut self, model: &mut Model, ty: TypeId, span: Span) -> Value {
        match model[model.resolve_type(ty)].clone() {
            Type::List(element, Some(Range { lower: length @ 1.., .. })) => {
                Value::list(vec![self.value(model, element, span); length as usize])
            }
            Type::Tuple(fields) => Value::tuple(fields.iter().map(|field| self.value(model, field.ty, span)).collect()),
            Type::Function { parameters, result } => {
                let known = self.functions.iter().find(|&&(other, _)| model.accepts(ty, other, Ranges::Equal));
                Value::Function(Some(known.map(|&(_, function)| function).unwrap_or_else(|| {
                    let function = self.add_function(model, &parameters, result, span);
                    self.functions.push((ty, function));
                    function
                })))
            }
            _ => Value::default_of(model, ty),
        }
    }

    /// A function that returns the default value of `result`.
    fn add_function(&mut self, model: &mut Model, parameters: &[TypeId], result: TypeId, span: Span) -> FunctionId {
        let body =
            FunctionBody::Statements(vec![Stmt { kind: StmtKind::Return(vec![self.expr(model, result, span)]), span }]);
        let (root, name) = (model.root, self.names.claim(model, "_f"));
        let header = Header::new(name, root, span);
        let function = model.functions.alloc(Function {
            header,
            parameters: Vec::new(),
            results: vec![result],
            locals: Vec::new(),
            body,
        });
        for (position, &ty) in parameters.iter().enumerate() {
            let header = Header::new(model.intern(&format!("p{position}")), function, span);
            let parameter = model.variables.alloc(Variable { header, ty, kind: VariableKind::Parameter });
            model[function].parameters.push(parameter);
        }
        model[root].declarations.push(function.into());
        function
    }
}
