//! A curve over the unit interval, with axes and its formula.

use super::layout::{Point, Rect};
use super::svg::{Anchor, Svg};
use super::text::{self, LINE_HEIGHT};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::name::Name;
use crate::number::{Formula, Number, Polynomial};

const WIDTH: f64 = 480.0;
const HEIGHT: f64 = 280.0;
const MARGIN: f64 = 22.0;
const STEPS: i64 = 200;

/// The SVG of `formula` as its only `parameter` goes from 0 to 1, or `None` if it has no value there.
///
/// `question` is what the formula answers. The curve leaves out the values that `accepts` refuses,
/// such as those that would make a probability negative.
pub fn plot(
    question: &str,
    formula: &Number,
    parameter: &Name,
    accepts: impl Fn(&[(Name, Number)]) -> bool,
    budget: &Budget,
) -> Result<Option<String>> {
    let one = Polynomial::constant(1.into());
    let denominator = Number::from(Formula::new(formula.to_formula().denominator().clone(), one));
    let (mut values, mut sign) = (Vec::new(), None);
    for step in 0..=STEPS {
        let binding = [(parameter.clone(), Number::ratio(step, STEPS))];
        // The curve must not join the two sides of a pole.
        let is_negative = denominator.substitute(&binding, budget)?.is_negative();
        let crossed_pole = sign.replace(is_negative) == Some(!is_negative) && values.last() != Some(&None);
        let is_drawn = !crossed_pole && accepts(&binding);
        values.push(if is_drawn { finite_value(formula, &binding, budget)? } else { None });
        budget.report("plotting", Some(step as f64 / STEPS as f64))?;
    }
    let has_curve = values.windows(2).any(|pair| pair.iter().all(Option::is_some));
    Ok(has_curve.then(|| chart(question, &format!("= {formula}"), parameter.as_str(), &values)))
}

fn finite_value(formula: &Number, binding: &[(Name, Number)], budget: &Budget) -> Result<Option<f64>> {
    match formula.substitute(binding, budget) {
        Err(Error::DivisionByZero) => Ok(None),
        value => Ok(value?.to_f64().filter(|value| value.is_finite())),
    }
}

/// `values` are evenly spaced from 0 to 1. The curve has a gap where one is missing.
fn chart(question: &str, answer: &str, parameter: &str, values: &[Option<f64>]) -> String {
    let lines = [question, answer].map(|line| text::wrap_at(line, text::CAPTION_COLUMNS)).concat();
    let axis = Axis::covering(values.iter().flatten().copied());
    let ticks = axis.ticks();
    let labels: Vec<String> = ticks.iter().map(|&tick| axis.label(tick)).collect();
    let (left, top) = (MARGIN + text::widest(&labels) + 8.0, MARGIN + (lines.len() + 1) as f64 * LINE_HEIGHT);
    let area = Rect { left, top, right: left + WIDTH, bottom: top + HEIGHT };
    let point = |x: f64, y: f64| Point { x: left + x * WIDTH, y: area.bottom - axis.share(y) * HEIGHT };

    let width = area.right.max(left + text::widest(&lines)) + MARGIN;
    let mut svg = Svg::new(width, area.bottom + 2.0 * LINE_HEIGHT + MARGIN, question);
    for (row, line) in lines.iter().enumerate() {
        svg.text("ink", Point { x: left, y: MARGIN + row as f64 * LINE_HEIGHT }, Anchor::Start, line);
    }
    for (&tick, label) in ticks.iter().zip(&labels) {
        svg.lines("grid", &[point(0.0, tick), point(1.0, tick)]);
        svg.text("faint", Point { x: left - 8.0, ..point(0.0, tick) }, Anchor::End, label);
    }
    for tick in [0.0, 0.2, 0.4, 0.6, 0.8, 1.0] {
        let x = left + tick * WIDTH;
        svg.lines("grid", &[Point { x, y: top }, Point { x, y: area.bottom }]);
        svg.text("faint", Point { x, y: area.bottom + 14.0 }, Anchor::Middle, &tick.to_string());
    }
    svg.lines(
        "line",
        &[(left, top), (left, area.bottom), (area.right, area.bottom)].map(|(x, y)| Point { x, y }),
    );
    svg.text("ink", Point { x: left + WIDTH / 2.0, y: area.bottom + 34.0 }, Anchor::Middle, parameter);

    let step = 1.0 / (values.len() - 1) as f64;
    let points: Vec<_> =
        values.iter().enumerate().map(|(at, y)| y.map(|y| point(at as f64 * step, y))).collect();
    for piece in points.split(Option::is_none).filter(|piece| piece.len() > 1) {
        svg.lines("curve", &piece.iter().flatten().copied().collect::<Vec<_>>());
    }
    svg.finish()
}

/// A range from one multiple of `step` to another, where `step` is 1, 2 or 5 times a power of ten.
struct Axis {
    first: f64,
    steps: f64,
    step: f64,
}

impl Axis {
    /// It always shows 0, so that a small change does not look large.
    fn covering(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = values.fold((0.0_f64, 0.0_f64), |(low, high), y| (low.min(y), high.max(y)));
        let high = if high - low < 1e-300 { 1.0 } else { high };
        let rough = high / 6.0 - low / 6.0;
        let power = 10_f64.powf(rough.log10().floor());
        let step = power * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= rough).unwrap_or(10.0);
        let first = (low / step + 1e-9).floor();
        Self { first, steps: (high / step - 1e-9).ceil() - first, step }
    }

    fn ticks(&self) -> Vec<f64> {
        (0..=self.steps as u32).map(|k| (self.first + f64::from(k)) * self.step).collect()
    }

    fn share(&self, y: f64) -> f64 {
        (y / self.step - self.first) / self.steps
    }

    fn label(&self, tick: f64) -> String {
        let decimals = -(self.step.log10() + 1e-9).floor();
        match decimals {
            _ if tick == 0.0 => "0".to_owned(),
            -5.0..=4.0 => format!("{tick:.*}", decimals.max(0.0) as usize),
            _ => format!("{tick:.1e}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: &[f64]) -> String {
        let axis = Axis::covering(values.iter().copied());
        axis.ticks().into_iter().map(|tick| axis.label(tick)).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn the_axis_has_round_ticks_and_shows_zero() {
        assert_eq!(labels(&[0.4, 1.0]), "0 0.2 0.4 0.6 0.8 1.0");
        assert_eq!(labels(&[-12.0, 30.0]), "-20 -10 0 10 20 30");
        assert_eq!(labels(&[3e-9]), "0 5.0e-10 1.0e-9 1.5e-9 2.0e-9 2.5e-9 3.0e-9");
        assert_eq!(labels(&[0.0]), labels(&[1.0]));
    }
}
