//! What the reader will make of the types in a printed expression.
//!
//! An expression keeps its type when a pass replaces its operands, but the reader infers it anew from the text. Names of
//! fields can then differ, and they decide what a projection means.

use ir::{BinaryOp, Builtin, ExprId, ExprKind, Field, Item, Model, Symbol, Type, TypeId};

use crate::expr::empty_container;
use crate::printer::Printer;

/// From a type to a part of it.
#[derive(Clone, Copy)]
enum Step {
    /// To the element of a list, the value of a dictionary or the result of a function.
    Inside,
    Field(usize),
}

/// Expressions, each with the steps from its type to the tuple that is asked about, last step first.
type Pending = Vec<(ExprId, Vec<Step>)>;

impl<'a> Printer<'a> {
    /// Whether `tuple[name]` is certain to be read as the field at `position`.
    pub fn names_field(&self, tuple: ExprId, position: usize, name: Symbol) -> bool {
        self.field_lists(tuple).iter().all(|fields| fields.get(position).is_some_and(|it| it.name == Some(name)))
    }

    /// The item that `index` names, if that name may be read as a field of `base`.
    pub fn hidden_by_field(&self, base: ExprId, index: ExprId) -> Option<Item> {
        let model = self.model;
        let Type::Tuple(own) = model.type_of(base) else { return None };
        let ExprKind::Ref(item) = model[index].kind else { return None };
        let has_name = |fields: &[Field]| fields.iter().any(|field| field.name == Some(model.header(item).name));
        (has_name(own) || (!self.is_escet() && self.field_lists(base).into_iter().any(has_name))).then_some(item)
    }

    /// The fields of each tuple type that the reader merges into the type of `tuple`. A name stays if all have it.
    fn field_lists(&self, tuple: ExprId) -> Vec<&'a [Field]> {
        let (mut lists, mut pending) = (Vec::new(), vec![(tuple, Vec::new())]);
        while let Some((expr, mut path)) = pending.pop() {
            if let Some(ty) = self.own_type(expr, &mut path, &mut pending) {
                lists.push(fields_at(self.model, ty, &path));
            }
        }
        lists
    }

    /// The type in which `path` goes on, unless only operands decide it. Those are added to `pending`.
    fn own_type(&self, expr: ExprId, path: &mut Vec<Step>, pending: &mut Pending) -> Option<TypeId> {
        /// Stands for a tuple without names.
        const NAMELESS: Option<TypeId> = Some(TypeId::VOID);
        let model = self.model;
        let operands = match &model[expr].kind {
            kind if empty_container(kind).is_some() => return Some(model[expr].ty),
            &ExprKind::Ref(Item::Variable(variable)) => return Some(model[variable].ty),
            &ExprKind::Ref(Item::Function(function)) => {
                path.pop();
                return match (&model[function].results[..], path.last()) {
                    (&[result], _) => Some(result),
                    (results, Some(&Step::Field(position))) => path.pop().and(results.get(position).copied()),
                    _ => NAMELESS,
                };
            }
            ExprKind::Received => return self.received_type().or(Some(model[expr].ty)),
            ExprKind::Tuple(fields) => match path.pop() {
                Some(Step::Field(position)) => vec![fields[position]],
                _ => return NAMELESS,
            },
            ExprKind::Builtin(Builtin::Pop, arguments) => {
                match path.pop() {
                    Some(Step::Field(0)) => path.push(Step::Inside),
                    Some(_) => {}
                    None => return NAMELESS,
                }
                vec![arguments[0]]
            }
            ExprKind::List(items) => {
                path.pop();
                items.to_vec()
            }
            ExprKind::Dict(pairs) => {
                path.pop();
                pairs.iter().map(|&(_, value)| value).collect()
            }
            &ExprKind::Field(base, position) => {
                path.push(Step::Field(position as usize));
                vec![base]
            }
            &ExprKind::Project(base, index, _) if matches!(model.type_of(base), Type::Tuple(_)) => {
                let position = model.evaluate(index).ok().and_then(|it| usize::try_from(it.as_int()?).ok());
                let Some(position) = position else { return NAMELESS };
                path.push(Step::Field(position));
                vec![base]
            }
            &ExprKind::Project(base, ..) | &ExprKind::Call(base, _) => {
                path.push(Step::Inside);
                vec![base]
            }
            ExprKind::If { branches, otherwise } => branches.iter().map(|it| it.then).chain([*otherwise]).collect(),
            ExprKind::Switch { cases, .. } => cases.iter().map(|&(_, value)| value).collect(),
            &ExprKind::Binary(BinaryOp::Add, left, right) => vec![left, right],
            &ExprKind::Binary(_, base, _) | &ExprKind::Slice { base, .. } | &ExprKind::Via(_, base) => vec![base],
            ExprKind::Builtin(Builtin::Delete, arguments) => vec![arguments[0]],
            _ => return Some(model[expr].ty),
        };
        pending.extend(operands.into_iter().map(|operand| (operand, path.clone())));
        None
    }

    /// An event parameter may have had other names for the fields than the channel that took its place.
    fn received_type(&self) -> Option<TypeId> {
        let Item::Event(channel) = self.model.referent(self.first_event?)? else { return None };
        self.model[channel].ty
    }
}

fn fields_at<'a>(model: &'a Model, ty: TypeId, path: &[Step]) -> &'a [Field] {
    match (&model[model.resolve_type(ty)], path) {
        (Type::Tuple(fields), []) => fields,
        (Type::Tuple(fields), [rest @ .., Step::Field(position)]) => fields_at(model, fields[*position].ty, rest),
        (&Type::List(part, _) | &Type::Dict(_, part) | &Type::Function { result: part, .. }, [rest @ .., _]) => {
            fields_at(model, part, rest)
        }
        _ => &[],
    }
}
