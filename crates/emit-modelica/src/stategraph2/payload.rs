//! The arguments of a message, spread over the library's three vectors.

use ir::MessageId;
use source::Span;

use crate::translate::Translator;
use crate::tree::{ClassName, Expr, Modifier, Type, call};

const MOST_VALUES: usize = 10_000;

/// What a vector holds.
#[derive(Clone, Copy)]
pub enum Scalar {
    Integer,
    Real,
    Boolean,
}

impl Scalar {
    pub const ALL: [Scalar; 3] = [Scalar::Integer, Scalar::Real, Scalar::Boolean];

    /// Of the elements of `ty`.
    pub fn of(ty: &Type) -> Scalar {
        match ty.class {
            ClassName::Real => Scalar::Real,
            ClassName::Boolean => Scalar::Boolean,
            _ => Scalar::Integer,
        }
    }

    /// The vector in a connector.
    pub fn vector(self) -> &'static str {
        ["integers", "reals", "booleans"][self as usize]
    }

    /// The input that feeds it.
    pub fn input(self) -> &'static str {
        ["u_integers", "u_reals", "u_booleans"][self as usize]
    }

    fn size_parameter(self) -> &'static str {
        ["numberOfMessageIntegers", "numberOfMessageReals", "numberOfMessageBooleans"][self as usize]
    }

    fn ty(self) -> Type {
        [Type::INTEGER, Type::REAL, Type::BOOLEAN][self as usize].clone()
    }

    pub fn zero(self) -> Expr {
        [Expr::Int(0), 0.0.into(), Expr::FALSE][self as usize].clone()
    }
}

/// The lengths of the vectors.
#[derive(Clone, Copy, Default)]
pub struct Payload([usize; 3]);

impl Payload {
    pub fn of(translator: &mut Translator, message: MessageId) -> Payload {
        let (model, mut payload) = (translator.model, Payload::default());
        for &parameter in &model[message].parameters {
            let ty = translator.type_of_variable(parameter);
            if fits(translator, &ty, model[parameter].header.span) {
                payload.0[Scalar::of(&ty) as usize] += scalar_count(&ty);
            }
        }
        payload
    }

    pub fn count(self, scalar: Scalar) -> usize {
        self.0[scalar as usize]
    }

    /// Wide enough for both.
    pub fn union(self, other: Payload) -> Payload {
        Payload(Scalar::ALL.map(|scalar| self.count(scalar).max(other.count(scalar))))
    }

    /// What the vectors that are not empty hold.
    pub fn used(self) -> impl Iterator<Item = Scalar> {
        Scalar::ALL.into_iter().filter(move |&scalar| self.count(scalar) > 0)
    }

    /// For a connector.
    pub fn redeclarations(self) -> [Modifier; 3] {
        Scalar::ALL.map(|it| Modifier::Redeclare(Box::new(it.ty().times(self.count(it) as i64).declare(it.vector()))))
    }

    /// For a message, mailbox or transition.
    pub fn modifiers(self) -> impl Iterator<Item = Modifier> {
        self.used().map(move |scalar| Modifier::value(scalar.size_parameter(), self.count(scalar)))
    }

    /// The element of the vectors of `port` that follows those taken so far.
    pub fn take(&mut self, port: &Expr, scalar: Scalar) -> Expr {
        self.0[scalar as usize] += 1;
        port.field(scalar.vector()).at(self.count(scalar))
    }
}

/// A value of type `ty`, whose scalars `next` gives in the order of [`scalars`].
pub fn assemble(ty: &Type, next: &mut dyn FnMut() -> Expr) -> Expr {
    fn rows(sizes: &[i64], next: &mut dyn FnMut() -> Expr) -> Expr {
        match sizes {
            [] => next(),
            [length, inner @ ..] => Expr::array((0..*length).map(|_| ir::deep(|| rows(inner, next)))),
        }
    }
    if (1..=MOST_VALUES).contains(&scalar_count(ty)) {
        return rows(&ty.sizes, next);
    }
    call("fill", [Scalar::of(ty).zero()].into_iter().chain(ty.sizes.iter().map(|&size| size.into())))
}

/// Each scalar in `variable`, which has the type `ty`.
pub fn scalars(translator: &mut Translator, variable: Expr, ty: &Type, span: Span) -> Vec<Expr> {
    if !fits(translator, ty, span) || scalar_count(ty) == 0 {
        return Vec::new();
    }
    let mut parts = vec![variable];
    for &length in &ty.sizes {
        parts = parts.iter().flat_map(|row| (1..=length).map(|index| row.at(index))).collect();
    }
    parts
}

/// Refuses a type that does not.
fn fits(translator: &mut Translator, ty: &Type, span: Span) -> bool {
    let fits = scalar_count(ty) <= MOST_VALUES;
    if !fits {
        let what = format!("an array of more than {MOST_VALUES} values in a message for StateGraph2");
        translator.refuse(span, &what, "use `--to modelica`");
    }
    fits
}

fn scalar_count(ty: &Type) -> usize {
    ty.sizes.iter().fold(1, |count: usize, &size| count.saturating_mul(size as usize))
}
