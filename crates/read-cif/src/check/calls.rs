//! Calls of functions, and of the standard library.

use ir::*;
use source::{Failed, Span};

use super::expressions::Hint;
use super::{Checked, Checker, Context};
use crate::syntax::NodeId;

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        function: NodeId,
        arguments: &[NodeId],
        context: Context,
        span: Span,
    ) -> Checked<ExprKind> {
        let function = self.value(function, None, context);
        let parameters = function.and_then(|function| match self.model.type_of(function) {
            Type::Function { parameters, .. } if parameters.len() == arguments.len() => Ok(parameters.clone()),
            Type::Function { parameters, .. } => {
                Err(self.wrong_count("the function", parameters.len(), arguments.len(), span))
            }
            _ => {
                let message =
                    format!("a value of type `{}` cannot be called", self.model.describe_type(self.model[function].ty));
                Err(self.error(span, message, "an index is written in `[` and `]`"))
            }
        });
        let arguments = self.all(arguments.iter().enumerate(), |this, (position, &argument)| {
            this.stored(argument, parameters.as_ref().map(|types| types[position]).map_err(|&failed| failed), context)
        });
        parameters?;
        Ok(ExprKind::Call(function?, arguments?.into()))
    }

    pub(super) fn wrong_count(&mut self, taker: &str, wanted: usize, given: usize, span: Span) -> Failed {
        let plural = if wanted == 1 { "" } else { "s" };
        self.report(source::Diagnostic::error(
            span,
            format!("{taker} takes {wanted} argument{plural}, but gets {given}"),
        ))
    }

    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        arguments: &[NodeId],
        hint: Hint,
        context: Context,
        span: Span,
    ) -> Checked<ExprKind> {
        let checked = self.all(arguments.iter().enumerate(), |this, (position, &argument)| {
            this.value(argument, this.argument_hint(builtin, position, hint), context)
        });
        if builtin.is_distribution() && !context.allows_distributions {
            let hint = "declare `disc dist real d = ...;` and use `sample d`";
            return Err(self.error(
                span,
                "a distribution is only made in the initial value of a discrete variable",
                hint,
            ));
        }
        if let Some(wanted) = argument_count(builtin).filter(|&wanted| wanted != arguments.len()) {
            return Err(self.wrong_count(&format!("`{}`", builtin.as_str()), wanted, arguments.len(), span));
        }
        let arguments = checked?;
        if let (Builtin::Format, [pattern, values @ ..]) = (builtin, &arguments[..]) {
            self.check_format(*pattern, values)?;
        }
        Ok(ExprKind::Builtin(builtin, arguments.into()))
    }

    fn argument_hint(&self, builtin: Builtin, position: usize, hint: Hint) -> Hint {
        use Builtin::*;
        match (builtin, self.hinted(hint)) {
            (Abs | Min | Max | Pow, _) => hint,
            (Delete, _) if position == 0 => hint,
            (Constant | Uniform, Type::Distribution(sample)) => Some(*sample),
            _ => builtin.signature()?.0.get(position).copied(),
        }
    }

    fn check_format(&mut self, pattern: ExprId, values: &[ExprId]) -> Checked<()> {
        let span = self.model[pattern].span;
        let ExprKind::String(text) = self.model[pattern].kind else {
            return Err(self.error(span, "the pattern of `fmt` must be a string literal", "write it out in the call"));
        };
        let text = self.model[text].to_owned();
        let parts =
            parse_format(&text).map_err(|Fault(why)| self.error(span, why, "a percent sign is written `%%`"))?;
        let specifiers =
            parts.iter().filter_map(|part| if let FormatPart::Specifier(it) = part { Some(it) } else { None });
        let checked = self.all(specifiers, |this, specifier| {
            let Some(&value) = values.get(specifier.value) else {
                let message =
                    format!("the pattern shows value {}, but there are {}", specifier.value + 1, values.len());
                return Err(this.error(span, message, "add the value after the pattern"));
            };
            let wanted = match specifier.conversion.to_ascii_lowercase() {
                'b' => TypeId::BOOL,
                'd' | 'x' => TypeId::INT,
                'e' | 'f' | 'g' => TypeId::REAL,
                _ => return Ok(value),
            };
            this.require(wanted, value, Ranges::Ignore)
        });
        checked.map(drop)
    }
}

/// `None` for any number.
fn argument_count(builtin: Builtin) -> Option<usize> {
    use Builtin::*;
    Some(match builtin {
        Format => return None,
        Delete | Max | Min | Pow | Uniform => 2,
        Scale => 5,
        _ => builtin.signature().map_or(1, |(parameters, _)| parameters.len()),
    })
}
