//! What the reader will make of the types in a printed expression.
//!
//! An expression keeps its type when a pass replaces its operands, but the reader infers it anew from the text. Names of
//! fields and ranges can then differ, and both decide what a projection or a cast means.

use ir::{
    BinaryOp, Builtin, Expr, ExprId, ExprKind, Field, Item, Language, Model, Ranges, Symbol, Type, TypeId, Uses,
    VariableId, VariableKind,
};
use source::Span;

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
    pub fn hidden_by_field(&self, base: ExprId, mut index: ExprId) -> Option<Item> {
        let model = self.model;
        let Type::Tuple(own) = model.type_of(base) else { return None };
        while let Some(operand) = self.without_cast(index) {
            index = operand;
        }
        let ExprKind::Ref(item) = model[index].kind else { return None };
        let has_name = |fields: &[Field]| fields.iter().any(|field| field.name == Some(model.header(item).name));
        (has_name(own) || (!self.is_escet() && self.field_lists(base).into_iter().any(has_name))).then_some(item)
    }

    /// The operand of a cast that is left out: one to the same type, which is valid only while all ranges are equal.
    pub fn without_cast(&self, cast: ExprId) -> Option<ExprId> {
        let (model, ty) = (self.model, self.model[cast].ty);
        let ExprKind::Cast(operand) = model[cast].kind else { return None };
        let is_needless = !self.is_escet()
            && model.language == Language::Cif
            && empty_container(&model[operand].kind).is_none()
            && model.accepts(ty, model[operand].ty, Ranges::Ignore);
        let still_fits = || model.accepts(ty, model[operand].ty, Ranges::Equal) && self.keeps_its_type(operand, cast);
        (is_needless && has_ranges(model, ty) && !still_fits()).then_some(operand)
    }

    /// Whether the operand of `cast` is certain to be read with the type that it has.
    ///
    /// Such a cast has to stay, since it may be what keeps an integer literal from being read as a real.
    fn keeps_its_type(&self, operand: ExprId, cast: ExprId) -> bool {
        let (model, mut pending) = (self.model, vec![operand]);
        while let Some(expr) = pending.pop() {
            let Expr { ref kind, ty, span } = model[expr];
            let is_in_place = || model[cast].span.contains(span);
            let is_reliable = match *kind {
                ExprKind::Int(value) => expr == operand || (is_in_place() && self.written(span).parse() == Ok(value)),
                ExprKind::Ref(Item::Variable(id)) => {
                    !has_inferred_range(model, id) && (expr == operand || is_in_place())
                }
                ExprKind::Cast(inner) => is_in_place() && !model.accepts(ty, model[inner].ty, Ranges::Ignore),
                ExprKind::List(_) => is_in_place() && self.written(span).ends_with(']'),
                _ => is_in_place(),
            };
            if !is_reliable {
                return false;
            }
            if !matches!(kind, ExprKind::Cast(_)) {
                kind.each_expr(&mut |part| pending.push(part));
            }
        }
        true
    }

    /// The source text under `span`; empty if the printer does not have it.
    fn written(&self, span: Span) -> &'a str {
        match (&self.comments, &self.reuse) {
            (Some(comments), _) => comments.sources.text(span),
            (_, Some(reuse)) if reuse.text.file == span.file => &reuse.text.text[span.range()],
            _ => "",
        }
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
            // The text of the source may still have a cast that would be left out.
            ExprKind::Cast(_) => {
                pending.extend(self.without_cast(expr).map(|operand| (operand, path.clone())));
                return Some(model[expr].ty);
            }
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
            &ExprKind::Project(base, index) if matches!(model.type_of(base), Type::Tuple(_)) => {
                let position = model.evaluate(index).ok().and_then(|it| usize::try_from(it.as_int()?).ok());
                let Some(position) = position else { return NAMELESS };
                path.push(Step::Field(position));
                vec![base]
            }
            &ExprKind::Project(base, _) | &ExprKind::Call(base, _) => {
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

fn has_ranges(model: &Model, ty: TypeId) -> bool {
    !matches!(model[model.resolve_type(ty)], Type::Bool | Type::Real | Type::String | Type::Named(_))
}

/// Whether the range of the variable may follow from its value, and so change with that.
fn has_inferred_range(model: &Model, id: VariableId) -> bool {
    matches!(model[id].kind, VariableKind::Constant(_) | VariableKind::Algebraic(_))
        && matches!(model[model.resolve_type(model[id].ty)], Type::Int(_))
}
