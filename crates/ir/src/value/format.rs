//! CIF's `fmt`.

use crate::*;

/// Widths and precisions above this are refused, since they would only fill the memory.
const MAX_WIDTH: usize = 1_000_000;

#[derive(Clone, Debug, PartialEq)]
pub enum FormatPart<'a> {
    Text(&'a str),
    Specifier(Specifier<'a>),
}

/// `%[index$][flags][width][.precision]conversion`
#[derive(Clone, Debug, PartialEq)]
pub struct Specifier<'a> {
    /// Which of the values after the pattern it shows, from 0.
    pub value: usize,
    /// One of `bBdxXeEfgGsS`.
    pub conversion: char,
    flags: &'a str,
    width: usize,
    precision: Option<usize>,
}

/// Splits a pattern, or says which rule it breaks.
pub fn parse_format(pattern: &str) -> Result<Vec<FormatPart<'_>>, Fault> {
    let (mut parts, mut rest, mut next_value) = (Vec::new(), pattern, 0);
    while let Some((text, after)) = rest.split_once('%') {
        parts.push(FormatPart::Text(text));
        rest = after;
        parts.push(match after.strip_prefix('%') {
            Some(after) => {
                rest = after;
                FormatPart::Text("%")
            }
            None => FormatPart::Specifier(specifier(&mut rest, &mut next_value).map_err(Fault)?),
        });
    }
    parts.push(FormatPart::Text(rest));
    Ok(parts)
}

fn take_while<'a>(rest: &mut &'a str, wanted: impl Fn(char) -> bool) -> &'a str {
    let (taken, after) = rest.split_at(rest.find(|c| !wanted(c)).unwrap_or(rest.len()));
    *rest = after;
    taken
}

fn number(rest: &mut &str) -> Result<Option<usize>, String> {
    let digits = take_while(rest, |c| c.is_ascii_digit());
    match digits.parse() {
        _ if digits.is_empty() => Ok(None),
        Ok(number @ ..=MAX_WIDTH) => Ok(Some(number)),
        _ => Err(format!("the number {digits} in a format specifier is above {MAX_WIDTH}")),
    }
}

fn specifier<'a>(rest: &mut &'a str, next_value: &mut usize) -> Result<Specifier<'a>, String> {
    let value = if rest.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with('$') {
        let leading_zero = rest.starts_with('0');
        let index = number(rest)?.filter(|_| !leading_zero).ok_or("a value index starts with a digit from 1 to 9")?;
        *rest = &rest[1..];
        index - 1
    } else {
        std::mem::replace(next_value, *next_value + 1)
    };
    let flags = take_while(rest, |c| "-+ 0,".contains(c));
    let width = number(rest)?;
    let mut precision = None;
    if let Some(after) = rest.strip_prefix('.') {
        *rest = after;
        precision = Some(number(rest)?.ok_or("a precision needs digits after its dot")?);
    }
    let conversion = rest.chars().next().ok_or("the pattern ends inside a format specifier")?;
    *rest = &rest[conversion.len_utf8()..];
    check_flags(conversion, flags, width.is_some())?;
    if precision.is_some() && !"eEfgG".contains(conversion) {
        return Err(format!("`%{conversion}` takes no precision"));
    }
    Ok(Specifier { value, conversion, flags, width: width.unwrap_or(0), precision })
}

fn check_flags(conversion: char, flags: &str, has_width: bool) -> Result<(), String> {
    let allowed = match conversion {
        'b' | 'B' | 's' | 'S' => "-",
        'x' | 'X' => "-0",
        'e' | 'E' => "-+ 0",
        'd' | 'f' | 'g' | 'G' => "-+ 0,",
        _ => return Err(format!("`%{conversion}` is not a format specifier")),
    };
    for (index, flag) in flags.char_indices() {
        let earlier = &flags[..index];
        let clash = ["-0", "+ "].into_iter().find(|pair| pair.contains(flag) && earlier.contains(|c| pair.contains(c)));
        return Err(match clash {
            _ if !allowed.contains(flag) => format!("`%{conversion}` does not take the flag `{flag}`"),
            _ if earlier.contains(flag) => format!("the flag `{flag}` is given twice"),
            _ if "-0".contains(flag) && !has_width => format!("the flag `{flag}` needs a width"),
            Some(pair) => format!("the flags `{}` and `{}` exclude each other", &pair[..1], &pair[1..]),
            None => continue,
        });
    }
    Ok(())
}

pub(super) fn format(model: &Model, pattern: &str, values: &[Value]) -> Result<String, Fault> {
    let mut result = String::new();
    for part in parse_format(pattern)? {
        match part {
            FormatPart::Text(text) => result += text,
            FormatPart::Specifier(specifier) => {
                let text = values.get(specifier.value).and_then(|value| specifier.show(model, value));
                result += &text.ok_or_else(|| Fault(format!("no value fits `%{}`", specifier.conversion)))?;
            }
        }
    }
    Ok(result)
}

impl Specifier<'_> {
    fn show(&self, model: &Model, value: &Value) -> Option<String> {
        let (sign, body) = match (self.conversion.to_ascii_lowercase(), value) {
            ('s', Value::String(text)) => ("", text.to_string()),
            ('s', _) | ('b', Value::Bool(_)) => ("", value.text(model)),
            ('x', Value::Int(value)) => ("", format!("{:x}", *value as u32)),
            ('d', Value::Int(value)) => (self.sign(*value < 0), self.grouped(value.unsigned_abs().to_string())),
            (conversion @ ('e' | 'f' | 'g'), _) => {
                let value = value.as_real()?;
                (self.sign(value < 0.0), self.grouped(Decimal::of(value).show(conversion, self.precision.unwrap_or(6))))
            }
            _ => return None,
        };
        let missing = self.width.saturating_sub(sign.len() + body.chars().count());
        let text = match self.flags {
            flags if flags.contains('-') => format!("{sign}{body}{}", " ".repeat(missing)),
            flags if flags.contains('0') => format!("{sign}{}{body}", "0".repeat(missing)),
            _ => format!("{}{sign}{body}", " ".repeat(missing)),
        };
        Some(if self.conversion.is_ascii_uppercase() { text.to_uppercase() } else { text })
    }

    fn sign(&self, negative: bool) -> &'static str {
        if negative { "-" } else { ["+", " "].into_iter().find(|flag| self.flags.contains(flag)).unwrap_or("") }
    }

    fn grouped(&self, mut number: String) -> String {
        if self.flags.contains(',') {
            let whole_digits = number.find(['.', 'e']).unwrap_or(number.len());
            (1..whole_digits.saturating_sub(2)).rev().step_by(3).for_each(|at| number.insert(at, ','));
        }
        number
    }
}

/// A magnitude in its shortest decimal digits. Rounding works on these, half up, so `%.1f` shows 0.15 as `0.2`.
struct Decimal {
    digits: Vec<u8>,
    /// The power of ten of the first digit.
    exponent: i64,
}

impl Decimal {
    fn of(value: f64) -> Decimal {
        let text = format!("{:e}", value.abs());
        let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        Decimal {
            digits: mantissa.bytes().filter(u8::is_ascii_digit).collect(),
            exponent: exponent.parse().unwrap_or(0),
        }
    }

    fn digit(&self, power: i64) -> char {
        usize::try_from(self.exponent - power)
            .ok()
            .and_then(|at| self.digits.get(at))
            .map_or('0', |&digit| digit.into())
    }

    /// Drops the digits below the one for 10 to the `power`.
    fn round_at(&mut self, power: i64) {
        let round_up = self.digit(power - 1) >= '5';
        self.digits.truncate(usize::try_from(self.exponent - power + 1).unwrap_or(0));
        if !round_up {
            return;
        }
        while self.digits.pop_if(|digit| *digit == b'9').is_some() {}
        match self.digits.last_mut() {
            Some(last) => *last += 1,
            None => *self = Decimal { digits: vec![b'1'], exponent: self.exponent + 1 },
        }
    }

    fn show(mut self, conversion: char, precision: usize) -> String {
        let precision = precision as i64;
        if conversion == 'f' {
            self.round_at(-precision);
            return self.digits_around(0, precision);
        }
        let decimals = if conversion == 'g' { precision.max(1) - 1 } else { precision };
        self.round_at(self.exponent - decimals);
        if conversion == 'g' && (-4..=decimals).contains(&self.exponent) {
            return self.digits_around(0, decimals - self.exponent);
        }
        format!("{}e{:+03}", self.digits_around(self.exponent, decimals), self.exponent)
    }

    /// With the dot after the digit for 10 to the `unit`.
    fn digits_around(&self, unit: i64, decimals: i64) -> String {
        let whole = (unit..=self.exponent.max(unit)).rev().map(|power| self.digit(power));
        let fraction = (1..=decimals).map(|place| self.digit(unit - place));
        whole.chain((decimals > 0).then_some('.')).chain(fraction).collect()
    }
}
