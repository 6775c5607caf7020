//! CIF's distributions. A distribution is a value: sampling gives a number and the next distribution.

use std::f64::consts::TAU;
use std::sync::Arc;

use fastrand::Rng;
use ir::{Builtin, Distribution, Fault, Value};

use super::unwrap;

fn numbers(parameters: &[Value]) -> [f64; 3] {
    [0, 1, 2].map(|index| parameters.get(index).map_or(0.0, unwrap))
}

pub fn distribution(kind: Builtin, parameters: &[Value], seed: u64) -> Result<Value, Fault> {
    let [a, b, c] = numbers(parameters);
    let (valid, rule) = match kind {
        Builtin::Bernoulli => ((0.0..=1.0).contains(&a), "a chance from 0 to 1"),
        Builtin::Binomial => ((0.0..=1.0).contains(&a) && b >= 0.0, "a chance from 0 to 1 and a count from 0"),
        Builtin::Geometric => (a > 0.0 && a <= 1.0, "a chance above 0 and up to 1"),
        Builtin::Exponential | Builtin::Poisson => (a > 0.0, "a positive parameter"),
        Builtin::Beta | Builtin::Erlang | Builtin::Gamma | Builtin::Weibull => {
            (a > 0.0 && b > 0.0, "positive parameters")
        }
        Builtin::Normal => (b >= 0.0, "a variance from 0"),
        Builtin::LogNormal => (b > 0.0, "a positive variance"),
        Builtin::Triangle => (a < b && b < c, "ascending parameters"),
        Builtin::Uniform => (a < b, "a lower bound below its upper bound"),
        _ => (true, ""),
    };
    if !valid {
        return Err(Fault(format!("`{}` needs {rule}", kind.as_str())));
    }
    let seed = Rng::with_seed(seed).u64(..);
    Ok(Value::Distribution(Arc::new(Distribution { kind, parameters: parameters.to_vec(), seed })))
}

pub fn sample(distribution: &Distribution) -> Result<Value, Fault> {
    let mut random = Random(Rng::with_seed(distribution.seed));
    let [a, b, c] = numbers(&distribution.parameters);
    let count = |number: f64| Value::Int(number as i64);
    let value = match (distribution.kind, &distribution.parameters[..]) {
        (Builtin::Constant, [value]) => value.clone(),
        (Builtin::Uniform, [Value::Int(lower), Value::Int(upper)]) => Value::Int(random.0.i64(*lower..*upper)),
        (Builtin::Uniform, _) => Value::Real(a + (b - a) * random.0.f64()),
        (Builtin::Bernoulli, _) => Value::Bool(random.0.f64() < a),
        (Builtin::Binomial, _) => count(random.binomial(a, b)),
        (Builtin::Geometric, _) => count(random.exponential() / -(-a).ln_1p()),
        (Builtin::Poisson, _) => count(random.poisson(a)),
        (Builtin::Beta, _) => Value::Real(random.beta(a, b)),
        (Builtin::Erlang | Builtin::Gamma, _) => Value::Real(random.gamma(a) * b),
        (Builtin::Exponential, _) => Value::Real(random.exponential() * a),
        (Builtin::Normal, _) => Value::Real(a + b.sqrt() * random.normal()),
        (Builtin::LogNormal, _) => Value::Real((a + b.sqrt() * random.normal()).exp()),
        (Builtin::Triangle, _) => Value::Real(random.triangle(a, b, c)),
        (Builtin::Weibull, _) => Value::Real(b * random.exponential().powf(1.0 / a)),
        _ => Value::Real(random.0.f64()),
    };
    if !unwrap(&value).is_finite() || value.as_int().is_some_and(|number| i32::try_from(number).is_err()) {
        return Err(Fault(format!("overflow in a sample of `{}`", distribution.kind.as_str())));
    }
    let next = Distribution { seed: random.0.get_seed(), ..distribution.clone() };
    Ok(Value::tuple(vec![value, Value::Distribution(Arc::new(next))]))
}

struct Random(Rng);

/// Above this many trials or arrivals, a sample jumps ahead instead of counting each.
const MOST_COUNTED: f64 = 32.0;

impl Random {
    fn exponential(&mut self) -> f64 {
        -(-self.0.f64()).ln_1p()
    }

    /// By the Box-Muller transform.
    fn normal(&mut self) -> f64 {
        (2.0 * self.exponential()).sqrt() * (TAU * self.0.f64()).cos()
    }

    /// With scale 1, by the method of Marsaglia and Tsang.
    fn gamma(&mut self, shape: f64) -> f64 {
        if shape < 1.0 {
            return self.gamma(shape + 1.0) * (-self.exponential() / shape).exp();
        }
        let base = shape - 1.0 / 3.0;
        loop {
            let normal = self.normal();
            let cube = (1.0 + normal / (9.0 * base).sqrt()).powi(3);
            if cube > 0.0 && -self.exponential() <= normal * normal / 2.0 + base * (1.0 - cube + cube.ln()) {
                return base * cube;
            }
        }
    }

    fn beta(&mut self, a: f64, b: f64) -> f64 {
        let first = self.gamma(a);
        first / (first + self.gamma(b))
    }

    fn triangle(&mut self, left: f64, top: f64, right: f64) -> f64 {
        let area = self.0.f64() * (right - left);
        if area < top - left {
            return left + (area * (top - left)).sqrt();
        }
        right - ((right - left - area) * (right - top)).sqrt()
    }

    /// The median of `trials` uniform numbers has a beta distribution, and settles half of the trials.
    fn binomial(&mut self, chance: f64, trials: f64) -> f64 {
        if trials <= MOST_COUNTED {
            return (0..trials as u32).filter(|_| self.0.f64() < chance).count() as f64;
        }
        let rank = (trials / 2.0).ceil();
        match self.beta(rank, trials + 1.0 - rank) {
            median if median < chance => rank + self.binomial((chance - median) / (1.0 - median), trials - rank),
            median => self.binomial(chance / median, rank - 1.0),
        }
    }

    /// Counts the arrivals of a process of rate 1 up to `time`.
    fn poisson(&mut self, time: f64) -> f64 {
        let arrivals = if time > MOST_COUNTED { (time * 0.875).floor() } else { 1.0 };
        match self.gamma(arrivals) {
            taken if taken < time => arrivals + self.poisson(time - taken),
            taken => self.binomial(time / taken, arrivals - 1.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_have_the_mean_and_variance_of_their_distribution() {
        let (real, int) = (Value::Real, Value::Int);
        let cases = [
            (Builtin::Bernoulli, vec![real(0.25)], 0.25, 0.1875),
            (Builtin::Beta, vec![real(2.0), real(3.0)], 0.4, 0.04),
            (Builtin::Binomial, vec![real(0.25), int(1000)], 250.0, 187.5),
            (Builtin::Erlang, vec![int(3), real(2.0)], 6.0, 12.0),
            (Builtin::Exponential, vec![real(2.0)], 2.0, 4.0),
            (Builtin::Gamma, vec![real(0.5), real(2.0)], 1.0, 2.0),
            (Builtin::Geometric, vec![real(0.25)], 3.0, 12.0),
            (Builtin::LogNormal, vec![real(0.0), real(0.25)], 1.1331, 0.3647),
            (Builtin::Normal, vec![real(1.0), real(4.0)], 1.0, 4.0),
            (Builtin::Poisson, vec![real(100.0)], 100.0, 100.0),
            (Builtin::Random, vec![], 0.5, 1.0 / 12.0),
            (Builtin::Triangle, vec![real(0.0), real(1.0), real(5.0)], 2.0, 21.0 / 18.0),
            (Builtin::Uniform, vec![int(1), int(7)], 3.5, 35.0 / 12.0),
            (Builtin::Weibull, vec![real(2.0), real(1.0)], 0.8862, 0.2146),
        ];
        for (kind, parameters, mean, variance) in cases {
            let mut current = distribution(kind, &parameters, 1).unwrap();
            let (count, mut sum, mut squares) = (20_000, 0.0, 0.0);
            for _ in 0..count {
                let Value::Distribution(next) = &current else { panic!() };
                let Ok(Value::Tuple(pair)) = sample(next) else { panic!() };
                sum += unwrap(&pair[0]) - mean;
                squares += (unwrap(&pair[0]) - mean).powi(2);
                current = pair[1].clone();
            }
            assert!((sum / f64::from(count)).abs() < 4.0 * (variance / f64::from(count)).sqrt(), "{kind:?}");
            assert!((squares / f64::from(count) / variance - 1.0).abs() < 0.1, "{kind:?}");
        }
    }
}
