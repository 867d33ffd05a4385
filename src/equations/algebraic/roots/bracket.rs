//! The root of one real equation within a change of sign, by inverse quadratic interpolation where that is safe and by
//! bisection elsewhere. Chandrupatla, "A new hybrid quadratic/bisection algorithm for finding the zero of a nonlinear
//! function without using derivatives", 1997.

use super::verdict::{NO_DIGIT, moduli};
use super::{Point, Root, Search};
use crate::equations::algebraic::function::{Function, Scales, Vector};
use crate::numeric::{Failure, FailureKind, Monitor, real_text};

/// An imaginary part this much smaller than the function is rounding.
const NEARLY_REAL: f64 = 1e-10;
/// A change of sign that is this much larger than the noise, and than the change over `NARROW` beside it, is a jump.
const JUMP: f64 = 100.0;
const NARROW: f64 = 1e-10;
/// The slope may change by this share from one bracket to the next, if the search is to end early.
const STRAIGHT: f64 = 0.2;
/// After so many steps every other one halves the number of doubles in the bracket, which ends within 128 more.
const PLAIN_STEPS: usize = 16;
/// Where else in the bracket to look if the function fails.
const DETOURS: [f64; 6] = [0.45, 0.55, 0.2, 0.8, 0.02, 0.98];

/// A point and the real value there.
type Sample = (f64, f64);

struct Bracketing<'s, 'a> {
    search: &'s mut Search<'a>,
    /// Ascending, and none of them 0.
    samples: Vec<Sample>,
    /// Why the first change of sign was no root.
    objection: Option<Failure>,
}

/// An end may be infinite, or a point at which the function fails. It is then approached until the sign changes.
pub fn root_between(
    function: &mut dyn Function,
    [a, b]: [f64; 2],
    tolerance: Option<f64>,
    monitor: &Monitor,
) -> Result<Root, Failure> {
    let scales = Scales::of_start(&single(a.abs().max(b.abs())));
    let mut search = Search { function, scales, tolerance, is_exact: false, monitor };
    let mut bracketing = Bracketing { search: &mut search, samples: Vec::new(), objection: None };
    if let Some(root) = bracketing.visit([a, b])? {
        return Ok(root);
    }
    let is_open = [a, b].iter().any(|&end| bracketing.samples.iter().all(|sample| sample.0 != end));
    let centre = match (a.is_finite(), b.is_finite()) {
        (true, true) => a.midpoint(b),
        (true, false) => a + a.abs().max(1.0),
        (false, true) => b - b.abs().max(1.0),
        (false, false) => 0.0,
    };
    let towards = |end: f64, k: i32| match end.is_finite() {
        true => end + (centre - end) * 0.5f64.powi(k * (k + 7) / 8),
        false => centre + end.signum() * centre.abs().max(1.0) * (2f64.powi(k * (k + 7) / 8) - 1.0),
    };
    if is_open && let Some(root) = bracketing.visit((0..48).flat_map(|k| [towards(a, k), towards(b, k)]))? {
        return Ok(root);
    }
    Err(bracketing.objection.unwrap_or_else(|| match bracketing.samples[..] {
        [(a, at_a), .., (b, at_b)] => Failure::invalid(format!(
            "the function has the same sign at both ends, so no root is bracketed: it is {at_a:.3e} at {} and {at_b:.3e} at {}",
            real_text(a),
            real_text(b)
        ))
        .hint("give an interval over which the sign changes, or a start; roots(fun(f, I)) finds all the roots in I"),
        _ => Failure::invalid("no root is bracketed: the function has no sign at the points that were tried")
            .hint("in an interval it must be real, and not 0 throughout"),
    }))
}

impl Search<'_> {
    /// Looks ever further to both sides, up to about 1e10 times the size of the start.
    pub(super) fn change_of_sign_around(&mut self, start: &Point) -> Result<Option<Root>, Failure> {
        let (x, size) = (start.x[0], self.scales.at(&start.x)[0]);
        let (ratio, count) = if self.is_exact { (1.3f64, 56) } else { (2.0, 27) };
        let distances = (0..count).map(|k| 0.03 * size * ratio.powi(k + k * k / 64));
        let mut bracketing = Bracketing { search: self, samples: Vec::new(), objection: None };
        bracketing.visit([x].into_iter().chain(distances.flat_map(|distance| [x + distance, x - distance])))
    }
}

impl Bracketing<'_, '_> {
    /// Samples the points in turn, until a change of sign between neighbours holds a root.
    fn visit(&mut self, points: impl IntoIterator<Item = f64>) -> Result<Option<Root>, Failure> {
        for x in points.into_iter().filter(|x| x.is_finite()) {
            let Err(position) = self.samples.binary_search_by(|sample| sample.0.total_cmp(&x)) else { continue };
            let Some(value) = self.value(x, 0.0)?.filter(|value| value.is_finite()) else { continue };
            let mut brackets = vec![[(x, value); 2]];
            if value != 0.0 {
                self.samples.insert(position, (x, value));
                let around = &self.samples[position.saturating_sub(1)..self.samples.len().min(position + 2)];
                let changes = around.windows(2).filter(|pair| (pair[0].1 < 0.0) != (pair[1].1 < 0.0));
                brackets = changes.map(|pair| [pair[0], pair[1]]).collect();
            }
            for bracket in brackets {
                match self.narrow(bracket) {
                    Err(failure) if failure.kind == FailureKind::NoConvergence => {
                        _ = self.objection.get_or_insert(failure)
                    }
                    root => return root.map(Some),
                }
            }
        }
        Ok(None)
    }

    fn value(&mut self, x: f64, height: f64) -> Result<Option<f64>, Failure> {
        let is_real = |values: &Vector| values[1].abs() <= NEARLY_REAL * values[0].abs().max(height);
        Ok(self.search.function.values(&single(x))?.filter(is_real).map(|values| values[0]).filter(|y| !y.is_nan()))
    }

    fn narrow(&mut self, [mut newest, mut other]: [Sample; 2]) -> Result<Root, Failure> {
        let (height, mut share) = (newest.1.abs().min(other.1.abs()), 0.5);
        let peak = newest.1.abs().max(other.1.abs());
        let (mut tolerance, mut dropped) = (self.search.tolerance.unwrap_or(0.0), other);
        for count in 0.. {
            let ((a, at_a), (b, at_b)) = (newest, other);
            let (width, size) = ((b - a).abs(), a.abs().max(b.abs()));
            if at_a == 0.0 || width <= (2.0 * f64::EPSILON * size).max(f64::MIN_POSITIVE) {
                break;
            }
            if width <= tolerance * size {
                // Only a function that has fallen with the width is surely continuous, and noise is not straight.
                let bend = (dropped.1 - at_a) / (dropped.0 - a) / ((at_b - at_a) / (b - a)) - 1.0;
                if at_a.abs().max(at_b.abs()) <= tolerance * height && bend.abs() < STRAIGHT {
                    return Ok(self.search.root(&single(if at_a.abs() < at_b.abs() { a } else { b }), width));
                }
                tolerance *= 0.1;
            }
            let margin = (f64::EPSILON.max(0.4 * tolerance) * a.abs() / width).min(0.5);
            let between = |share: f64| a * (1.0 - share) + b * share;
            let x = match count > PLAIN_STEPS && count % 2 == 0 {
                true => middle_double(a, b),
                false => a + (b - a) * f64::clamp(share, margin, 1.0 - margin),
            };
            let sample = self.first_value([x].into_iter().chain(DETOURS.map(between)), [a, b], height)?;
            dropped = if (sample.1 < 0.0) == (at_a < 0.0) { newest } else { std::mem::replace(&mut other, newest) };
            newest = sample;
            share = interpolated(newest, other, dropped).unwrap_or(0.5);
        }
        self.judge(newest, other, peak)
    }

    fn first_value(
        &mut self,
        points: impl Iterator<Item = f64>,
        [a, b]: [f64; 2],
        height: f64,
    ) -> Result<Sample, Failure> {
        for x in points.filter(|&x| a.min(b) < x && x < a.max(b)) {
            match self.value(x, height)? {
                Some(value) if value.is_infinite() => return Err(no_root(x, "has a pole")),
                Some(value) => return Ok((x, value)),
                None => {}
            }
        }
        let (a, b) = (real_text(a.min(b)), real_text(a.max(b)));
        Err(Failure::no_convergence(format!(
            "found no root: the sign changes between {a} and {b}, where the function has no real value"
        )))
    }

    /// At a root the function grows away from the last bracket. At a pole it falls, and at a jump it stays.
    fn judge(&mut self, newest: Sample, other: Sample, peak: f64) -> Result<Root, Failure> {
        let (best, value) = if newest.1.abs() <= other.1.abs() { newest } else { other };
        let gap = if value == 0.0 { 0.0 } else { newest.1.abs().max(other.1.abs()) };
        let (x, values) = (single(best), Vector::from_vec(vec![value, 0.0]));
        let sizes = self.search.scales.at(&x);
        let scatter = self.search.function.scatter(&x, &values, &sizes, 2)?;
        let level = moduli(&scatter.noise).add_scalar(gap);
        let extent = self.search.extent(&x, &sizes, &level, 4.0 * f64::EPSILON)?;
        let is_steep = gap > JUMP * scatter.noise[0] && extent > NARROW || gap > JUMP * peak;
        if is_steep || gap > 0.0 && extent > NO_DIGIT {
            return Err(no_root(best, if value.abs() > JUMP * peak { "has a pole" } else { "jumps" }));
        }
        if extent > NO_DIGIT {
            let place = real_text(best);
            return Err(Failure::no_convergence(format!(
                "there is no isolated root: the function is 0 to within rounding at {place}, and far from there too"
            )));
        }
        Ok(self.search.root(&x, extent * sizes[0]))
    }
}

fn no_root(x: f64, what: &str) -> Failure {
    Failure::no_convergence(format!(
        "found no root: the function changes sign at {}, but it {what} there",
        real_text(x)
    ))
    .hint("give an interval that leaves this point out")
}

/// The share of the way from a to b at which the inverse parabola vanishes, if that is monotonic.
fn interpolated((a, at_a): Sample, (b, at_b): Sample, (c, at_c): Sample) -> Option<f64> {
    let (place, rise) = ((a - b) / (c - b), (at_a - at_b) / (at_c - at_b));
    let share = at_a / (at_b - at_a) * (at_c / (at_b - at_c))
        + (c - a) / (b - a) * (at_a / (at_c - at_a)) * (at_b / (at_c - at_b));
    (rise * rise < place && (1.0 - rise).powi(2) < 1.0 - place && share.is_finite()).then_some(share)
}

/// 0 if it lies between, and otherwise the double with as many others on each side.
fn middle_double(a: f64, b: f64) -> f64 {
    if a.min(b) < 0.0 && a.max(b) > 0.0 {
        return 0.0;
    }
    f64::from_bits(a.abs().to_bits().midpoint(b.abs().to_bits())).copysign(a + b)
}

fn single(x: f64) -> Vector {
    Vector::repeat(1, x)
}
