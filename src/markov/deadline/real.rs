//! The arithmetics in which time can pass.

use crate::error::{Error, Result};
use crate::markov::weight::Weight;
use crate::number::{Number, ROUNDING, Wide};

pub trait Real: Weight {
    /// The relative error of one operation.
    const ROUNDING: f64 = ROUNDING;

    /// For a finite number without parameters.
    fn of(number: &Number) -> Self;
    fn to_number(&self) -> Number;
    fn minus(&self, other: &Self) -> Self;
    fn size(&self) -> f64;

    /// Its size, which does not underflow if the arithmetic does not.
    fn wide(&self) -> Wide {
        self.to_number().to_wide().unwrap_or_default()
    }

    /// What the sums of a tick start from.
    fn least() -> Self {
        Self::zero()
    }

    fn plain(value: f64) -> Self {
        Self::of(&Number::Float(value.into()))
    }
}

impl Real for f64 {
    /// Far below every error bound. It keeps the floats from underflowing, where they are very slow.
    fn least() -> f64 {
        1e-250
    }

    fn of(number: &Number) -> f64 {
        number.size()
    }

    fn to_number(&self) -> Number {
        Number::Float((*self).into())
    }

    fn minus(&self, other: &f64) -> f64 {
        self - other
    }

    fn size(&self) -> f64 {
        *self
    }
}

impl Real for Wide {
    fn of(number: &Number) -> Wide {
        number.wide()
    }

    fn to_number(&self) -> Number {
        Number::Float(*self)
    }

    fn minus(&self, other: &Wide) -> Wide {
        *self - *other
    }

    fn size(&self) -> f64 {
        self.to_f64()
    }
}

/// Floats that carry derivatives.
impl Real for Number {
    fn of(number: &Number) -> Number {
        let float = |number: &Number| Number::Float(number.to_wide().unwrap_or_default());
        float(number).varying(number.slopes().map(|(quantity, slope)| (quantity, float(slope))))
    }

    fn to_number(&self) -> Number {
        self.clone()
    }

    fn minus(&self, other: &Number) -> Number {
        self - other
    }

    fn size(&self) -> f64 {
        self.to_f64().unwrap_or(f64::NAN)
    }
}

/// The sum of a float and a far smaller one, which has about 31 digits. The operations are Dekker's.
#[derive(Clone, Copy, Default)]
pub struct Double(f64, f64);

impl Double {
    /// The exact sum.
    #[inline]
    fn sum(a: f64, b: f64) -> Double {
        let sum = a + b;
        let of_b = sum - a;
        Double(sum, (a - (sum - of_b)) + (b - of_b))
    }

    /// The same, where `large` is known to be the larger.
    #[inline]
    fn ordered_sum(large: f64, small: f64) -> Double {
        let sum = large + small;
        Double(sum, small - (sum - large))
    }

    /// Two halves of 26 bits, whose products are exact.
    #[inline]
    fn halves(value: f64) -> (f64, f64) {
        let spread = value * f64::from((1 << 27) + 1);
        let high = spread - (spread - value);
        (high, value - high)
    }
}

impl Weight for Double {
    fn zero() -> Double {
        Double::default()
    }

    fn is_zero(&self) -> bool {
        self.0 == 0.0
    }

    /// Its error is relative to the operands, which for equal signs is relative to the sum.
    #[inline]
    fn plus(&self, other: &Double) -> Double {
        let Double(high, low) = Double::sum(self.0, other.0);
        Double::ordered_sum(high, low + (self.1 + other.1))
    }

    #[inline]
    fn times(&self, other: &Double) -> Double {
        let (high, (a, b), (c, d)) = (self.0 * other.0, Double::halves(self.0), Double::halves(other.0));
        let low = ((a * c - high) + a * d + b * c) + b * d;
        Double::ordered_sum(high, low + (self.0 * other.1 + self.1 * other.0))
    }

    /// Newton's method, which doubles the digits in each step.
    fn inverse(&self) -> Result<Double> {
        let improve = |guess: Double| guess.plus(&guess.times(&Double(1.0, 0.0).minus(&self.times(&guess))));
        if self.is_zero() {
            Err(Error::DivisionByZero)
        } else {
            Ok(improve(improve(Double(1.0 / self.0, 0.0))))
        }
    }
}

impl Real for Double {
    const ROUNDING: f64 = 4.0 * ROUNDING * ROUNDING;

    fn of(number: &Number) -> Double {
        let Number::Exact(_) = number else { return Double(number.size(), 0.0) };
        let rest = |taken: &[f64]| {
            taken
                .iter()
                .fold(number.clone(), |rest, &it| rest - Number::Exact(Wide::from(it).to_rational()))
                .size()
        };
        let high = rest(&[]);
        Double::sum(high, rest(&[high]))
    }

    fn to_number(&self) -> Number {
        self.0.to_number()
    }

    fn minus(&self, other: &Double) -> Double {
        let Double(high, low) = Double::sum(self.0, -other.0);
        Double::sum(high, low + (self.1 - other.1))
    }

    fn size(&self) -> f64 {
        self.0
    }
}
