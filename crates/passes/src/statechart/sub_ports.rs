//! Sub-ports as integers, and the declarations that exist once per sub-port.

use ir::*;
use rustc_hash::FxHashMap;

use super::build::{Members, choose, offset};

/// The ports that connectors end at: the sub-ports of a multi-port, or else the port itself.
pub fn endpoints(model: &Model, port: PortId) -> Vec<PortId> {
    let multi = model[port].discrete().is_some_and(|discrete| discrete.multi);
    if multi { model[port].sub_ports.clone() } else { vec![port] }
}

/// What the sub-port expressions of one region stand for.
#[derive(Clone, Copy)]
pub struct Positions<'a> {
    /// The number of sub-ports of each multi-port of the definition.
    pub counts: &'a FxHashMap<PortId, i64>,
    /// The number of sub-ports of the port that the region belongs to.
    pub count: i64,
    /// `None` leaves `self` for `lower-schemas`.
    pub own: Option<i64>,
}

impl Positions<'_> {
    /// Replaces sub-port types by `int`, and sub-port expressions by arithmetic.
    pub fn resolve(self, model: &mut Model, used: Use) -> Use {
        match used {
            Use::Item(_) => used,
            Use::Type(ty) => match model[ty].clone() {
                Type::SubPort(_) | Type::Component(_) => Use::Type(TypeId::INT),
                mut composite @ (Type::List(..) | Type::Tuple(_) | Type::Function { .. }) => {
                    composite.map_uses(&mut |used| self.resolve(model, used));
                    Use::Type(model.intern_type(composite))
                }
                _ => used,
            },
            Use::Expr(expr) => Use::Expr(match model[expr].kind {
                ExprKind::SubPort(_) => self.position(model, expr),
                ExprKind::Cast(operand) if matches!(model.type_of(expr), Type::Int(_) | Type::SubPort(_)) => {
                    return self.resolve(model, Use::Expr(operand));
                }
                _ => model.map_expr(expr, &mut |model, used| self.resolve(model, used)),
            }),
        }
    }

    /// A whole chain of `next` and `prev` becomes one sum, under the condition that no step leaves the sequence.
    fn position(self, model: &mut Model, expr: ExprId) -> ExprId {
        let span = model[expr].span;
        let count = match model.type_of(expr) {
            Type::SubPort(port) => self.counts.get(port).copied().unwrap_or(self.count),
            _ => self.count,
        };
        let (mut start, mut distance, mut least, mut most) = (expr, 0, 0, 0);
        while let ExprKind::SubPort(step @ (SubPort::Next(from) | SubPort::Previous(from))) = model[start].kind {
            let step = if matches!(step, SubPort::Next(_)) { 1 } else { -1 };
            (start, distance, least, most) = (from, distance + step, (least + step).min(0), (most + step).max(0));
        }
        let known = match model[start].kind {
            ExprKind::SubPort(SubPort::Own) => self.own,
            ExprKind::SubPort(SubPort::First) => Some(count.min(1)),
            ExprKind::SubPort(SubPort::Last) => Some(count),
            ExprKind::SubPort(_) => Some(0),
            _ => None,
        };
        let allowed = 1 - least..=count - most;
        if let Some(known) = known {
            return model.int(if allowed.contains(&known) { known + distance } else { 0 }, span);
        }
        let mut from = start;
        match model[start].kind {
            ExprKind::SubPort(own) => from = model.expr(ExprKind::SubPort(own), TypeId::INT, span),
            _ => from.map_uses(&mut |used| self.resolve(model, used)),
        }
        if start == expr {
            return from;
        }
        let [lowest, highest, null] = [*allowed.start(), *allowed.end(), 0].map(|number| model.int(number, span));
        let bounds = [(BinaryOp::GreaterEqual, lowest), (BinaryOp::LessEqual, highest)];
        let bounds = bounds.map(|(op, bound)| model.predicate(op, from, bound));
        let (inside, moved) = (model.all_of(bounds, span), offset(model, from, distance));
        choose(model, inside, moved, null, TypeId::INT)
    }
}

/// `node` with `self` replaced by a position.
pub fn fix_own<T: Uses + ?Sized>(model: &mut Model, node: &mut T, position: i64) {
    node.map_exprs(&mut |root| model.rewrite(root, &mut |model, expr| own_as(model, expr, position)));
}

pub fn own_as(model: &mut Model, expr: ExprId, position: i64) -> ExprId {
    if model[expr].kind == ExprKind::SubPort(SubPort::Own) { model.int(position, model[expr].span) } else { expr }
}

/// Gives each of `sub_ports` its own copy of what `region` declares per sub-port, and returns the map to each copy.
/// The first sub-port keeps the originals.
pub fn spread(model: &mut Model, members: &mut Members, region: ComponentId, sub_ports: &[PortId]) -> Vec<ItemMap> {
    let originals = model[region].automaton_mut().map(|automaton| std::mem::take(&mut automaton.per_sub_port));
    let originals = originals.unwrap_or_default();
    let columns: Vec<String> = originals.iter().map(|&item| model.trace_name(item)).collect();
    let mut maps = vec![ItemMap::default(); sub_ports.len()];
    for (map, &sub_port) in maps.iter_mut().zip(sub_ports).skip(1) {
        for &original in &originals {
            let copy = model.copy_tree(original, region, map);
            let name = format!("{}_{}", model.name(original), model.name(sub_port));
            model.header_mut(copy).name = members.name(model, region, &name);
            model[region].declarations.push(copy);
        }
    }
    // The originals come last, as the copies must still see their `self`.
    for (index, map) in maps.iter().enumerate().rev() {
        for (original, column) in originals.iter().zip(&columns) {
            let copy = map.get(original).copied().unwrap_or(*original);
            for item in model.items_in(copy) {
                model.map_uses_of(item, &mut |model, used| model.redirect(used, map));
            }
            model.rewrite_in(copy, &mut |model, expr| own_as(model, expr, index as i64 + 1));
            let column = model.intern(&format!("{column}[{}]", index + 1));
            model.trace_names.insert(copy, column);
        }
    }
    maps
}
