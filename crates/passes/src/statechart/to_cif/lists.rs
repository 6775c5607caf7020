//! Expressions on lists.

use ir::*;

pub fn is_filled(model: &mut Model, list: ExprId) -> ExprId {
    let empty = model.expr(ExprKind::Builtin(Builtin::Empty, Box::new([list])), TypeId::BOOL, model[list].span);
    model.not(empty)
}

pub fn element(model: &mut Model, list: ExprId, index: ExprId) -> ExprId {
    let Type::List(element, _) = *model.type_of(list) else { unreachable!("only a list has elements") };
    model.expr(ExprKind::Project(list, index, Indexing::FromStart), element, model[list].span)
}

pub fn first(model: &mut Model, list: ExprId) -> ExprId {
    let zero = model.int(0, model[list].span);
    element(model, list, zero)
}

pub fn slice(model: &mut Model, base: ExprId, from: Option<ExprId>, to: Option<ExprId>) -> ExprId {
    model.expr(ExprKind::Slice { base, from, to }, model[base].ty, model[base].span)
}

pub fn size(model: &mut Model, list: ExprId) -> ExprId {
    model.expr(ExprKind::Builtin(Builtin::Size, Box::new([list])), TypeId::INT, model[list].span)
}

/// `front + back`, with the type of `back`.
pub fn concatenate(model: &mut Model, front: ExprId, back: ExprId) -> ExprId {
    model.expr(ExprKind::Binary(BinaryOp::Add, front, back), model[back].ty, model[front].span)
}

pub fn append(model: &mut Model, list: VariableId, item: ExprId) -> Stmt {
    let (ty, span) = (model[list].ty, model[item].span);
    let (old, new) = (model.reference(list, span), model.expr(ExprKind::List(Box::new([item])), ty, span));
    Stmt::assign(old, concatenate(model, old, new), span)
}
