//! Numbers as LaTeX, for notebooks.

use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;

use super::{Number, Polynomial};
use crate::name::Name;

impl Number {
    /// For math mode, without the dollars.
    pub fn latex(&self) -> String {
        match self.value() {
            Number::Exact(_) | Number::Formula(_) => {
                let formula = self.value().to_formula();
                let [above, below] = [formula.numerator(), formula.denominator()].map(polynomial);
                match above.strip_prefix('-').filter(|_| formula.numerator().terms() == 1) {
                    _ if below == "1" => above,
                    Some(unsigned) => format!(r"-\frac{{{unsigned}}}{{{below}}}"),
                    None => format!(r"\frac{{{above}}}{{{below}}}"),
                }
            }
            Number::Infinite => r"\infty".into(),
            Number::NegativeInfinite => r"-\infty".into(),
            float => float.to_string().split(" ± ").map(scientific).collect::<Vec<_>>().join(r" \pm "),
        }
    }
}

fn scientific(decimal: &str) -> String {
    match decimal.split_once('e') {
        Some((mantissa, exponent)) => format!(r"{mantissa} \cdot 10^{{{exponent}}}"),
        None => decimal.into(),
    }
}

fn polynomial(polynomial: &Polynomial) -> String {
    let mut text = String::new();
    for (coefficient, powers) in polynomial.monomials() {
        text += match (text.is_empty(), *coefficient < IBig::ZERO) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        let size = Some(coefficient.unsigned_abs()).filter(|size| !size.is_one() || powers.is_empty());
        let powers = powers.iter().map(|(name, power)| match power {
            1 => symbol(name),
            _ => format!("{}^{{{power}}}", symbol(name)),
        });
        text +=
            &size.map(|size| size.to_string()).into_iter().chain(powers).collect::<Vec<_>>().join(r" \, ");
    }
    if text.is_empty() { "0".into() } else { text }
}

/// A name stays text: whatever LaTeX, Markdown or HTML would act on is spelt out.
fn symbol(name: &Name) -> String {
    let escaped = |letter: char| match letter {
        '_' | '{' | '}' | '#' | '$' | '%' | '&' | ' ' => format!(r"\{letter}"),
        '\\' => r"\backslash ".into(),
        '<' => r"\lt ".into(),
        '>' => r"\gt ".into(),
        '^' => r"\wedge ".into(),
        '~' => r"\sim ".into(),
        _ => letter.into(),
    };
    let text: String = name.to_string().chars().map(escaped).collect();
    if text.chars().count() == 1 { text } else { format!(r"\mathit{{{text}}}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_number_is_written() {
        let [p, rate] = ["p", "fail_rate"].map(|name| Number::parameter(name.into()));
        let formula = (Number::one() - &p * &p * Number::from(2)) / rate;
        assert_eq!(formula.latex(), r"\frac{1 - 2 \, p^{2}}{\mathit{fail\_rate}}");
        assert_eq!(Number::ratio(-7, 15).latex(), r"-\frac{7}{15}");
        assert_eq!(Number::zero().latex(), "0");
        assert_eq!(Number::ratio(3, 200_000).to_float().latex(), r"1.5 \cdot 10^{-5}");
    }
}
