//! Expressions that pick a sub-port: `self`, `first`, `last`, `next` and `prev`.

use ir::*;

use crate::reader::Reader;
use crate::xml::Node;

#[derive(Clone, Copy)]
enum Position {
    At(SubPort),
    Step(fn(ExprId) -> SubPort),
}

const POSITIONS: [(&str, Position); 5] = [
    ("SELF", Position::At(SubPort::Own)),
    ("FIRST", Position::At(SubPort::First)),
    ("LAST", Position::At(SubPort::Last)),
    ("PREV", Position::Step(SubPort::Previous)),
    ("NEXT", Position::Step(SubPort::Next)),
];

impl<'d> Reader<'d, '_> {
    pub fn sub_port(&mut self, node: Node<'d>, wanted: Option<TypeId>) -> ExprId {
        let start = node.child("typedNamedElementExpression");
        let named_port = start.and_then(|start| self.item::<PortId>(start.peek("typedNamedElement")?));
        let mut value = start.filter(|_| named_port.is_none()).map(|start| self.access(start, wanted, false));
        let typed = value.map(|value| self.model[value].ty).or(wanted).and_then(|ty| {
            if let Type::SubPort(port) = self.model[self.model.resolve_type(ty)] { Some(port) } else { None }
        });
        let meant = named_port.or(typed).and_then(|port| self.own_multi_port(port));
        let Some(port) = meant.or_else(|| self.nearest_multi_port()) else {
            return self.hole(node, wanted, "a sub-port is picked where there is no multi-port");
        };
        let ty = self.model.intern_type(Type::SubPort(port));
        value = value.map(|value| self.convert(node, value, ty));
        for step in std::iter::successors(node.child("position"), |step| step.child("successor")) {
            let picked = match (self.literal_of(step, "kind", &POSITIONS), value) {
                (Position::At(SubPort::Own), Some(_)) => continue,
                (Position::At(SubPort::Own) | Position::Step(_), None) if !self.scope.has_self => {
                    return self.hole(node, Some(ty), "`self` is used outside a subrole");
                }
                (Position::At(picked), _) => picked,
                (Position::Step(step), Some(from)) => step(from),
                (Position::Step(step), None) => step(self.model.expr(ExprKind::SubPort(SubPort::Own), ty, node.span())),
            };
            value = Some(self.model.expr(ExprKind::SubPort(picked), ty, node.span()));
        }
        value.unwrap_or_else(|| self.hole(node, Some(ty), "no sub-port is picked"))
    }

    /// The multi-port of the statechart's component that `port` stands for: itself, or one that refines this role.
    pub fn own_multi_port(&self, port: PortId) -> Option<PortId> {
        let refines = |own: PortId| own == port || self.roles.get(&own).and_then(|&role| self.item(role)) == Some(port);
        let candidates = self.scope.port.iter().chain(&self.model[self.behaviour.owner].ports);
        candidates.copied().find(|&own| self.is_multi(own) && refines(own))
    }

    /// That of the enclosing region, or else the only one of the component.
    fn nearest_multi_port(&self) -> Option<PortId> {
        let mut all = self.model[self.behaviour.owner].ports.iter().copied().filter(|&port| self.is_multi(port));
        self.scope.port.filter(|&port| self.is_multi(port)).or_else(|| all.next().filter(|_| all.next().is_none()))
    }
}
