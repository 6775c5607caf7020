//! The arguments of a message, spread over the library's three vectors.

use ir::{MessageId, Type, TypeId};
use source::Span;

use super::Context;
use crate::syntax::Printer;

/// The names of the vectors, and of the parameters that size them, in the order of [`Payload::counts`].
pub const VECTORS: [&str; 3] = ["integers", "reals", "booleans"];
const CLASSES: [&str; 3] = ["Integer", "Real", "Boolean"];
pub const ZEROS: [&str; 3] = ["0", "0.0", "false"];

const MOST_VALUES: usize = 10_000;

/// In the order of [`VECTORS`].
#[derive(Clone, Copy)]
pub enum Scalar {
    Integer,
    Real,
    Boolean,
}

#[derive(Clone, Copy, Default)]
pub struct Payload {
    pub counts: [usize; 3],
}

impl Payload {
    pub fn of(context: &mut Context, message: MessageId) -> Payload {
        let mut payload = Payload::default();
        for &parameter in &context.model[message].parameters {
            let ir::Variable { ty, header, .. } = &context.model[parameter];
            for (vector, _) in scalars(&mut context.printer, *ty, header.span) {
                payload.counts[vector as usize] += 1;
            }
        }
        payload
    }

    /// Wide enough for both.
    pub fn union(self, other: Payload) -> Payload {
        Payload { counts: [0, 1, 2].map(|vector| self.counts[vector].max(other.counts[vector])) }
    }

    /// For a delegation port.
    pub fn redeclarations(self) -> String {
        [0, 1, 2].map(|it| format!("redeclare {} {}[{}]", CLASSES[it], VECTORS[it], self.counts[it])).join(", ")
    }

    /// For a message, mailbox or transition.
    pub fn modifiers(self) -> impl Iterator<Item = String> {
        let used = CLASSES.into_iter().zip(self.counts).filter(|&(_, count)| count > 0);
        used.map(|(class, count)| format!("numberOfMessage{class}s = {count}"))
    }

    /// The element of the vectors of `port` that follows those taken so far.
    pub fn take(&mut self, port: &str, scalar: Scalar) -> String {
        self.counts[scalar as usize] += 1;
        format!("{port}.{}[{}]", VECTORS[scalar as usize], self.counts[scalar as usize])
    }
}

/// A value of type `ty`, whose scalars `next` gives in the order of [`scalars`].
pub fn assemble(printer: &mut Printer, ty: TypeId, next: &mut dyn FnMut(Scalar) -> String) -> String {
    let model = printer.model;
    match &model[model.resolve_type(ty)] {
        _ if !(1..=MOST_VALUES).contains(&scalar_count(printer, ty)) => printer.default_value(ty, Span::NONE),
        Type::List(element, _) => {
            let length = printer.array_length(ty).unwrap_or(0);
            let values: Vec<String> = (0..length).map(|_| assemble(printer, *element, next)).collect();
            format!("{{{}}}", values.join(", "))
        }
        scalar => next(vector_of(scalar)),
    }
}

/// For each scalar in a value of type `ty`: its vector, and how it is selected, such as `[2, 1]`.
pub fn scalars(printer: &mut Printer, ty: TypeId, span: Span) -> Vec<(Scalar, String)> {
    let mut found = Vec::new();
    if scalar_count(printer, ty) > MOST_VALUES {
        let what = format!("an array of more than {MOST_VALUES} values in a statechart for StateGraph2");
        printer.refuse(span, &what, "use `--to modelica`");
    } else {
        add_scalars(printer, ty, String::new(), &mut found);
    }
    found
}

fn add_scalars(printer: &Printer, ty: TypeId, part: String, found: &mut Vec<(Scalar, String)>) {
    let model = printer.model;
    match &model[model.resolve_type(ty)] {
        Type::List(element, _) if scalar_count(printer, *element) > 0 => {
            let open = part.strip_suffix(']').map_or(format!("{part}["), |outer| format!("{outer}, "));
            for index in 1..=printer.array_length(ty).unwrap_or(0) {
                add_scalars(printer, *element, format!("{open}{index}]"), found);
            }
        }
        Type::List(..) => {}
        scalar => found.push((vector_of(scalar), part)),
    }
}

fn scalar_count(printer: &Printer, ty: TypeId) -> usize {
    match &printer.model[printer.model.resolve_type(ty)] {
        Type::List(element, _) => {
            scalar_count(printer, *element).saturating_mul(printer.array_length(ty).unwrap_or(0) as usize)
        }
        _ => 1,
    }
}

fn vector_of(scalar: &Type) -> Scalar {
    match scalar {
        Type::Real => Scalar::Real,
        Type::Bool => Scalar::Boolean,
        _ => Scalar::Integer,
    }
}
