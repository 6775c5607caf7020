//! The types of the standard library.

use super::Typed;
use super::operators::check_position;
use crate::*;

impl Builtin {
    /// The parameters and the result, or the sample of a distribution, for the functions that take one form only.
    pub fn signature(self) -> Option<(&'static [TypeId], TypeId)> {
        use Builtin::*;
        const INT: TypeId = TypeId::INT;
        const REAL: TypeId = TypeId::REAL;
        Some(match self {
            Ceil | Floor | Round | Geometric | Poisson => (&[REAL], INT),
            Bernoulli => (&[REAL], TypeId::BOOL),
            Binomial => (&[REAL, INT], INT),
            Erlang => (&[INT, REAL], REAL),
            Random => (&[], REAL),
            Beta | Gamma | LogNormal | Normal | Weibull => (&[REAL, REAL], REAL),
            Triangle => (&[REAL, REAL, REAL], REAL),
            Abs | Delete | Empty | Format | Max | Min | Pop | Pow | Scale | Sign | Size | Constant | Uniform => {
                return None;
            }
            _ => (&[REAL], REAL),
        })
    }
}

impl Model {
    pub(super) fn builtin_type(&mut self, builtin: Builtin, arguments: &[TypeId]) -> Typed {
        let result = match builtin.signature() {
            Some((parameters, result)) => {
                let fits = |(&wanted, &actual)| self.accepts(wanted, actual, Ranges::Ignore);
                if parameters.len() != arguments.len() || !parameters.iter().zip(arguments).all(fits) {
                    return Err(TypeError::Operands);
                }
                result
            }
            None => self.overloaded_type(builtin, arguments)?,
        };
        Ok(if builtin.is_distribution() { self.intern_type(Type::Distribution(result)) } else { result })
    }

    fn overloaded_type(&mut self, builtin: Builtin, arguments: &[TypeId]) -> Typed {
        use Builtin::*;
        let types: Vec<Type> = arguments.iter().map(|&ty| self.resolved(ty).clone()).collect();
        let numeric = types.iter().all(|ty| matches!(ty, Type::Int(_) | Type::Real));
        let shorter = |length: Option<Range>| length.map(|length| length.map(|length| (length - 1).max(0)));
        match (builtin, &types[..]) {
            (Abs, &[Type::Int(range)]) => self.int_type(range.map(Range::absolute)),
            (Min, &[Type::Int(a), Type::Int(b)]) => self.int_type(a.zip(b).map(|(a, b)| a.zip(b, i64::min))),
            (Max, &[Type::Int(a), Type::Int(b)]) => self.int_type(a.zip(b).map(|(a, b)| a.zip(b, i64::max))),
            (Pow, &[Type::Int(Some(base)), Type::Int(Some(exponent))]) if exponent.lower >= 0 => {
                // Unlike that of an operator, a possible overflow is left to the run.
                self.int_type(Some(base.power(exponent))).or(Ok(TypeId::INT))
            }
            (Abs, [_]) | (Min | Max | Pow, [_, _]) | (Scale, [_, _, _, _, _]) if numeric => Ok(TypeId::REAL),
            (Sign, &[Type::Int(Some(range))]) => self.int_type(Some(range.map(i64::signum))),
            (Sign, [_]) if numeric => self.int_type(Some(Range { lower: -1, upper: 1 })),
            (Delete, &[Type::List(element, length), Type::Int(position)]) => {
                check_position(length, position)?;
                Ok(self.intern_type(Type::List(element, shorter(length))))
            }
            (Pop, &[Type::List(element, length)]) => {
                let rest = self.intern_type(Type::List(element, shorter(length)));
                Ok(self.tuple_type(&[element, rest]))
            }
            (Empty, [Type::List(..) | Type::Set(_) | Type::Dict(..)]) | (Constant, [Type::Bool]) => Ok(TypeId::BOOL),
            (Size, &[Type::List(_, length)]) => self.int_type(length),
            (Size, [Type::String | Type::Set(_) | Type::Dict(..)]) => Ok(TypeId::INT),
            (Format, [Type::String, ..]) => Ok(TypeId::STRING),
            (Constant, [Type::Int(_)]) | (Uniform, [Type::Int(_), Type::Int(_)]) => Ok(TypeId::INT),
            (Constant, [Type::Real]) | (Uniform, [Type::Real, Type::Real]) => Ok(TypeId::REAL),
            _ => Err(TypeError::Operands),
        }
    }
}
