//! Turns `link.variable` into signal ports and connectors, which every target already knows how to carry.

use ir::*;
use source::{Failed, Span};

use crate::scope::Filler;
use crate::syntax::{Name, Path};
use crate::system::signals;

impl Filler<'_> {
    pub fn check_link(&mut self, reader: ComponentId, linked: ComponentId, path: &Path) -> Result<ComponentId, Failed> {
        if self.model[linked].is_definition() {
            return Err(self.error(
                path.span(),
                format!("`{}` is a component type", path.text()),
                "a link names an instance",
            ));
        }
        if self.lineage(reader).contains(&linked) {
            let message = format!("`{}` cannot link to itself or to what contains it", self.model.trace_name(reader));
            return Err(self.error(path.span(), message, "link to another instance, or read an in-port"));
        }
        Ok(linked)
    }

    /// The input of `reader` that carries `member` of `linked`.
    pub fn read_through_link(
        &mut self,
        reader: ComponentId,
        link: Name,
        linked: ComponentId,
        member: Name,
    ) -> Result<VariableId, Failed> {
        let Some(&variable) = self.members[&linked].get(member.text) else {
            let known = self.members[&linked].keys().cloned().collect();
            return Err(self.unknown(&format!("variable of `{}`:", self.model.trace_name(linked)), member, known));
        };
        let variable = variable.ok_or(Failed)?;
        self.read.insert(variable);
        if let Some(&input) = self.linked.get(&(reader, variable)) {
            return Ok(input);
        }
        let wire = Wire {
            name: format!("{}_{}", link.text, member.text),
            ty: self.model[variable].ty,
            span: link.span.to(member.span),
        };
        let source = self.out_port_for(linked, variable, &wire)?;
        let input = self.connect(source, linked, reader, &wire);
        self.linked.insert((reader, variable), input);
        Ok(input)
    }

    fn out_port_for(&mut self, instance: ComponentId, variable: VariableId, wire: &Wire) -> Result<PortId, Failed> {
        if let Some((port, _)) =
            signals(self.model, instance).find(|(_, signal)| signal.output && signal.variable == variable)
        {
            return Ok(port);
        }
        if self.model[instance].role != Role::Continuous {
            let hint = "of a software or structured component, a link reads only out-ports";
            return Err(self.error(wire.span, format!("`{}` is an in-port", self.model.trace_name(variable)), hint));
        }
        let (port, published) = self.add_port(instance, true, wire);
        let value = self.model.reference(variable, wire.span);
        self.model[instance].equations.push(Equation {
            variable: published,
            derivative: false,
            value,
            span: wire.span,
        });
        Ok(port)
    }

    /// Delegates up to the component that holds both, crosses over, and delegates down. Returns the reader's variable.
    fn connect(&mut self, mut port: PortId, from: ComponentId, reader: ComponentId, wire: &Wire) -> VariableId {
        let (up, down) = (self.lineage(from), self.lineage(reader));
        let shared = up.iter().zip(&down).take_while(|(a, b)| a == b).count();
        for &outer in up[shared..up.len() - 1].iter().rev() {
            let (next, _) = self.add_port(outer, true, wire);
            self.add_connector(outer, true, [next, port], wire.span);
            port = next;
        }
        let (mut port_below, mut input) = self.add_port(down[shared], false, wire);
        self.add_connector(down[shared - 1], false, [port, port_below], wire.span);
        for pair in down[shared..].windows(2) {
            let outer_port = port_below;
            (port_below, input) = self.add_port(pair[1], false, wire);
            self.add_connector(pair[0], true, [outer_port, port_below], wire.span);
        }
        input
    }

    /// From the root down to `component`.
    fn lineage(&self, component: ComponentId) -> Vec<ComponentId> {
        let mut lineage: Vec<_> = self.model.owners(component).filter_map(|owner| owner.try_into().ok()).collect();
        lineage.reverse();
        lineage.push(component);
        lineage
    }

    fn add_port(&mut self, owner: ComponentId, output: bool, wire: &Wire) -> (PortId, VariableId) {
        let kind = if output { VariableKind::Algebraic(None) } else { VariableKind::Input };
        let variable = self.add_variable(owner, Name { text: &wire.name, span: wire.span }, wire.ty, kind);
        let header = Header::new(self.model[variable].header.name, owner, wire.span);
        let kind = PortKind::Signal(SignalPort { output, variable, sampling: None, initial: None });
        let port = self.model.ports.alloc(Port { header, kind, instance_of: None, sub_ports: Vec::new() });
        self.model[owner].ports.push(port);
        (port, variable)
    }

    fn add_connector(&mut self, owner: ComponentId, delegation: bool, ends: [PortId; 2], span: Span) {
        self.model[owner].connectors.push(Connector {
            delegation,
            ends,
            delay: TimeBounds::default(),
            may_lose: false,
            span,
        });
    }
}

/// What all ports on the way of one linked variable share.
struct Wire {
    name: String,
    ty: TypeId,
    span: Span,
}
