use ir::*;
use source::Diagnostic;

use super::{Splitter, flat_tuple, leaves};

impl Splitter<'_> {
    /// One expression for each leaf of the type of `expr`.
    pub(super) fn split(&mut self, model: &mut Model, expr: ExprId) -> Vec<ExprId> {
        let Expr { kind, ty, span } = model[expr].clone();
        if let Some(parts) = self.field(model, &kind) {
            return parts;
        }
        if !model.holds_tuple(ty) {
            return vec![self.plain(model, expr)];
        }
        let types = leaves(model, ty);
        let kinds: Vec<ExprKind> = match kind {
            ExprKind::Tuple(fields) => return self.split_all(model, &fields),
            ExprKind::Cast(operand) if model.holds_tuple(model[operand].ty) => return self.split(model, operand),
            ExprKind::Ref(Item::Variable(variable)) => {
                self.fields_of(variable).into_iter().map(|field| ExprKind::Ref(field.into())).collect()
            }
            ExprKind::Received => {
                let flat = flat_tuple(model, ty);
                let received = model.expr(ExprKind::Received, flat, span);
                (0..types.len() as u32).map(|position| ExprKind::Field(received, position)).collect()
            }
            ExprKind::Call(function, arguments) => {
                let Some(copies) = self.copies(model, function) else { return self.refuse(model, expr) };
                let arguments: Box<[ExprId]> = self.split_all(model, &arguments).into();
                copies.into_iter().map(|copy| ExprKind::Call(model.reference(copy, span), arguments.clone())).collect()
            }
            ExprKind::Project(base, ..) if !model.holds_tuple(model[base].ty) => return self.refuse(model, expr),
            ExprKind::Switch { value, .. } if model.holds_tuple(model[value].ty) => return self.refuse(model, expr),
            ExprKind::List(_) | ExprKind::Project(..) | ExprKind::Slice { .. } | ExprKind::Binary(..) => {
                self.for_each_leaf(model, &kind, types.len())
            }
            ExprKind::If { .. } | ExprKind::Switch { .. } => self.for_each_leaf(model, &kind, types.len()),
            _ => return self.refuse(model, expr),
        };
        kinds.into_iter().zip(types).map(|(kind, (_, ty))| model.expr(kind, ty, span)).collect()
    }

    pub(super) fn split_all(&mut self, model: &mut Model, exprs: &[ExprId]) -> Vec<ExprId> {
        exprs.iter().flat_map(|&expr| deep(|| self.split(model, expr))).collect()
    }

    /// `expr` without structured variables. If it is a tuple itself, as on a channel, it lists its leaves.
    pub(super) fn flat(&mut self, model: &mut Model, expr: ExprId) -> ExprId {
        let (parts, Expr { ty, span, .. }) = (self.split(model, expr), &model[expr]);
        match parts[..] {
            [single] if !model.holds_tuple(*ty) => single,
            _ => {
                let (span, ty) = (*span, flat_tuple(model, *ty));
                model.expr(ExprKind::Tuple(parts.into()), ty, span)
            }
        }
    }

    fn copies(&self, model: &Model, function: ExprId) -> Option<Vec<FunctionId>> {
        Some(self.functions.get(&model.referent(function)?.try_into().ok()?)?.0.clone())
    }

    /// The leaves of a field of a tuple.
    fn field(&mut self, model: &mut Model, kind: &ExprKind) -> Option<Vec<ExprId>> {
        let (ExprKind::Field(base, _) | ExprKind::Project(base, ..)) = *kind else { return None };
        let Type::Tuple(fields) = model.type_of(base).clone() else { return None };
        let position = match *kind {
            ExprKind::Project(_, index, _) => model.evaluate(index).ok()?.as_int()? as usize,
            ExprKind::Field(_, position) => position as usize,
            _ => return None,
        };
        let sizes: Vec<usize> = fields.iter().map(|field| leaves(model, field.ty).len()).collect();
        let parts = deep(|| self.split(model, base)).into_iter();
        Some(parts.skip(sizes.iter().take(position).sum()).take(*sizes.get(position)?).collect())
    }

    /// The same operation on each leaf of its structured operands.
    fn for_each_leaf(&mut self, model: &mut Model, kind: &ExprKind, count: usize) -> Vec<ExprKind> {
        let mut operands = Vec::new();
        kind.each_expr(&mut |operand| operands.push(operand));
        let operands: Vec<Vec<ExprId>> = operands.into_iter().map(|it| deep(|| self.split(model, it))).collect();
        let for_leaf = |position: usize| {
            let (mut copy, mut own) = (kind.clone(), operands.iter().filter_map(|it| it.get(position).or(it.first())));
            copy.map_exprs(&mut |whole| own.next().copied().unwrap_or(whole));
            copy
        };
        (0..count).map(for_leaf).collect()
    }

    /// An expression whose own type holds no tuple.
    fn plain(&mut self, model: &mut Model, expr: ExprId) -> ExprId {
        let Expr { kind, ty, span } = model[expr].clone();
        match kind {
            ExprKind::Binary(op @ (BinaryOp::Equal | BinaryOp::NotEqual), left, right)
                if model.holds_tuple(model[left].ty) =>
            {
                let pairs = self.split(model, left).into_iter().zip(self.split(model, right));
                let tests: Vec<ExprId> = pairs.map(|(left, right)| model.predicate(op, left, right)).collect();
                if op == BinaryOp::Equal { model.all_of(tests, span) } else { model.any_of(tests, span) }
            }
            ExprKind::Binary(BinaryOp::In, element, collection) if model.holds_tuple(model[element].ty) => {
                let Some(members) = self.members(model, collection) else { return self.refuse(model, expr)[0] };
                let wanted = self.split(model, element);
                let is_wanted = |member: Vec<ExprId>| {
                    let equal = |(&left, right)| model.predicate(BinaryOp::Equal, left, right);
                    let tests: Vec<ExprId> = wanted.iter().zip(member).map(equal).collect();
                    model.all_of(tests, span)
                };
                let tests: Vec<ExprId> = members.into_iter().map(is_wanted).collect();
                model.any_of(tests, span)
            }
            ExprKind::Builtin(builtin @ (Builtin::Size | Builtin::Empty), ref list)
                if model.holds_tuple(model[list[0]].ty) =>
            {
                match (model.type_of(list[0]).clone(), self.split(model, list[0]).first()) {
                    (Type::List(..), Some(&first)) => model.expr(ExprKind::Builtin(builtin, [first].into()), ty, span),
                    _ => self.refuse(model, expr)[0],
                }
            }
            ExprKind::Call(function, arguments) => {
                let function = match model.referent(function) {
                    Some(Item::Function(function)) => model.reference(function, span),
                    _ => self.flat(model, function),
                };
                let kind = ExprKind::Call(function, self.split_all(model, &arguments).into());
                model.expr(kind, ty, span)
            }
            _ => model.map_expr(expr, &mut |model, used| match used {
                Use::Expr(operand) => Use::Expr(self.flat(model, operand)),
                _ => used,
            }),
        }
    }

    /// The leaves of each element of `collection`, if their number is known.
    fn members(&mut self, model: &mut Model, collection: ExprId) -> Option<Vec<Vec<ExprId>>> {
        let Expr { kind, span, .. } = model[collection].clone();
        if let ExprKind::List(items) | ExprKind::Set(items) = kind {
            return Some(items.iter().map(|&item| deep(|| self.split(model, item))).collect());
        }
        let &Type::List(element, Some(length)) = model.type_of(collection) else { return None };
        if length.lower != length.upper {
            return None;
        }
        let (lists, types) = (self.split(model, collection), leaves(model, element));
        let member = |position: i64| {
            let index = model.int(position, span);
            lists
                .iter()
                .zip(&types)
                .map(|(&list, &(_, ty))| model.expr(ExprKind::Project(list, index, Indexing::FromEitherEnd), ty, span))
                .collect()
        };
        Some((0..length.lower).map(member).collect())
    }

    fn refuse(&mut self, model: &Model, expr: ExprId) -> Vec<ExprId> {
        let error = Diagnostic::error(model[expr].span, "this tuple cannot be split into its fields");
        self.diagnostics
            .push(error.with_hint("tuples can be kept in variables and arrays, and passed to named functions"));
        vec![expr]
    }
}
