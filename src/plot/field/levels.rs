//! Chooses round levels for the values that matter, which are not those beside a pole.

use super::{Field, NOISE};
use crate::plot::ticks::decimal;

/// Beside a pole, this share of the area is left out of the range.
const NEAR_A_POLE: f64 = 0.03;
/// A logarithm grows so slowly that only this share is, if that at most doubles the distance from the median.
const NEAR_A_LOGARITHM: f64 = 0.003;
/// An extreme is a pole if within this many steps the values fall back by this share of the way to the median.
const POLE_STEPS: isize = 3;
const POLE_FALL: f64 = 0.1;
/// Positive values with a pole get levels in geometric steps if the top of their range is this many times the median.
const SKEWED: f64 = 12.0;

/// The values of one part of a field.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    /// The least and the greatest.
    pub whole: [f64; 2],
    /// The same, but for the poles.
    usual: [f64; 2],
    /// Where geometric levels would start, if they suit the values.
    geometric_from: Option<f64>,
}

impl Field {
    /// None if no value is finite.
    pub fn spread(&self, part: usize) -> Option<Spread> {
        let value = |node: &usize| self.values[*node][part];
        let nodes = || (0..self.values.len()).filter(|node| value(node).is_finite());
        let order = |a: &usize, b: &usize| value(a).total_cmp(&value(b));
        let extremes = [nodes().min_by(order)?, nodes().max_by(order)?];
        let mut values: Vec<f64> = nodes().map(|node| value(&node)).collect();
        let last = (values.len() - 1) as f64;
        let [lowest, low, median, high, highest] =
            [NEAR_A_LOGARITHM, NEAR_A_POLE, 0.5, 1.0 - NEAR_A_POLE, 1.0 - NEAR_A_LOGARITHM]
                .map(|share| *values.select_nth_unstable_by((share * last) as usize, f64::total_cmp).1);
        let end = |near: f64, far: f64| if (far - median).abs() <= 2.0 * (near - median).abs() { far } else { near };
        let whole = extremes.map(|node| value(&node));
        let is_pole = extremes.map(|node| low < high && self.is_pole(node, part, median));
        let usual = [
            if is_pole[0] { end(low, lowest) } else { whole[0] },
            if is_pole[1] { end(high, highest) } else { whole[1] },
        ];
        let is_skewed = is_pole[1] && whole[0] >= 0.0 && low > 0.0 && high > SKEWED * median;
        Some(Spread { whole, usual, geometric_from: is_skewed.then_some(low) })
    }

    fn is_pole(&self, node: usize, part: usize, median: f64) -> bool {
        let peak = self.values[node][part];
        let falls = |other: f64| (peak - other).abs() > POLE_FALL * (peak - median).abs();
        (0..2).any(|axis| {
            let sides = [-POLE_STEPS, POLE_STEPS].map(|steps| self.finite(self.grid.beside(node, axis, steps), part));
            sides.iter().any(Option::is_some) && sides.into_iter().flatten().all(falls)
        })
    }
}

impl Spread {
    fn half(&self) -> f64 {
        0.5 * self.usual[1] - 0.5 * self.usual[0]
    }

    fn size(&self) -> f64 {
        self.usual[0].abs().max(self.usual[1].abs())
    }

    /// Whether the values are only the rounding errors of the other part.
    pub fn vanishes_beside(&self, other: &Self) -> bool {
        self.size() <= NOISE * other.size()
    }

    pub fn is_constant(&self) -> bool {
        self.half() <= (NOISE * self.size()).max(1e-300)
    }

    /// About `count` levels.
    pub fn levels(&self, count: usize) -> Vec<f64> {
        self.geometric_from.map_or_else(|| self.even_levels(count), |low| geometric([low, self.usual[1]], count))
    }

    /// The same, with equal steps whatever the values.
    pub fn even_levels(&self, count: usize) -> Vec<f64> {
        self.multiples(self.step(count))
    }

    /// About `count` levels for the part that varies more, levels as far apart for the other, and that distance.
    pub fn shared_levels(parts: [Self; 2], count: usize) -> ([Vec<f64>; 2], f64) {
        let step = parts[usize::from(parts[1].half() > parts[0].half())].step(count);
        (parts.map(|part| part.multiples(step)), decimal(step.0, step.1))
    }

    /// The round step, as digits and a power of ten, that comes nearest to giving `count` levels.
    fn step(&self, count: usize) -> (i64, i32) {
        let exponent = (self.half() / (count + 1) as f64 * 2.0).max(1e-300).log10().floor() as i32 - 1;
        let misfit = |step: &(i64, i32)| ((self.multiples(*step).len() as f64 / count as f64).ln().abs() * 1e3) as u32;
        [100, 50, 25, 20, 10].map(|digits| (digits, exponent)).into_iter().min_by_key(misfit).unwrap_or((10, exponent))
    }

    /// The multiples of a step that lie strictly inside the range.
    fn multiples(&self, (digits, exponent): (i64, i32)) -> Vec<f64> {
        if self.is_constant() {
            return Vec::new();
        }
        let [low, high] = self.usual.map(|end| end / decimal(digits, exponent));
        ((low + 1e-3).ceil() as i64..=(high - 1e-3).floor() as i64).map(|k| decimal(k * digits, exponent)).collect()
    }
}

/// Round numbers, a few in each decade or one in a few decades.
fn geometric([low, high]: [f64; 2], count: usize) -> Vec<f64> {
    let for_a_decade = count as f64 / (high.log10() - low.log10());
    let digits: &[i64] = match for_a_decade {
        ..1.5 => &[10],
        ..2.5 => &[10, 30],
        ..4.5 => &[10, 20, 50],
        ..8.0 => &[10, 15, 20, 30, 50, 70],
        _ => &[10, 12, 15, 20, 25, 30, 40, 50, 60, 80],
    };
    let stride = (1.0 / for_a_decade).round().max(1.0) as i32;
    let decades = (low.log10().floor() as i32..=high.log10().ceil() as i32).filter(|decade| decade % stride == 0);
    let levels = decades.flat_map(|decade| digits.iter().map(move |&digits| decimal(digits, decade - 1)));
    levels.filter(|level| (low..=high).contains(level)).collect()
}
