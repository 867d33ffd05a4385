//! The derivative of the Schwarz–Christoffel map from the outside of some circles, and its integrals.
//!
//! f′ is the product of (1 − prevertex/ω)^β over each circle, in its own coordinate ω, and of all the reflections of these
//! factors in the other circles (DeLillo and Kropf, "Numerical computation of the Schwarz–Christoffel transformation for
//! multiply connected domains", 2011). The reflections into a circle are summed as one series in 1/ω, and GMRES takes the
//! place of the levels of reflection, so nearly touching circles cost no more than a longer series.

use std::f64::consts::TAU;

use crate::numeric::fft::fft;
use crate::numeric::gauss::Rule;
use crate::numeric::gmres::gmres;
use crate::numeric::{Complex, Failure, Monitor};

pub const NODES: usize = 14;
const MOST_STEPS: usize = 300;
const RESIDUAL: f64 = 2e-15;
/// A step of the compound rule is this share of its distance from a singularity.
const STEP: f64 = 0.7;
/// The series of n terms is singular about this many over n from its circle.
const WIDTH: f64 = 30.0;
/// No integral needs more steps, unless the circles overlap.
const MOST_PARTS: usize = 5000;

/// What is fixed of one polygon. Its vertices are in order with the domain on the left.
pub struct Outline {
    pub vertices: Vec<Complex>,
    /// In units of π, with the Gauss–Jacobi rule for each.
    pub angles: Vec<f64>,
    pub rules: Vec<Rule>,
    pub terms: usize,
    pub is_outer: bool,
}

#[derive(Clone)]
pub struct Preimage {
    pub center: Complex,
    pub radius: f64,
    /// The direction of the first prevertex, and the arcs clockwise from each to the next.
    pub turn: f64,
    pub gaps: Vec<f64>,
}

pub struct Derivative<'a> {
    outlines: &'a [Outline],
    pub circles: Vec<Preimage>,
    /// The directions of the prevertices.
    pub turns: Vec<Vec<f64>>,
    /// For each circle, the Taylor series in ω of the logarithm of the other circles' factors.
    pub series: Vec<Vec<Complex>>,
    legendre: &'a Rule,
}

/// As four polynomials in x⁴, which the processor sums side by side.
fn polynomial(coefficients: &[Complex], x: Complex) -> Complex {
    let ((blocks, rest), mut sums, stride) = (coefficients.as_chunks::<4>(), [Complex::ZERO; 4], (x * x) * (x * x));
    sums[..rest.len()].copy_from_slice(rest);
    for block in blocks.iter().rev() {
        (0..4).for_each(|k| sums[k] = sums[k] * stride + block[k]);
    }
    sums[0] + x * (sums[1] + x * (sums[2] + x * sums[3]))
}

/// The logarithm of the reflections into a circle, which cancel the imaginary part of the series on it.
fn reflected(series: &[Complex], circle: &Preimage, z: Complex) -> Complex {
    let ratio = circle.radius / (z - circle.center);
    let terms = crate::numeric::multipole::terms_for(ratio.norm(), series.len());
    ratio * polynomial(&series[1..terms], ratio.conj()).conj()
}

impl<'a> Derivative<'a> {
    /// `start` is the series of nearby circles, if there is one.
    pub fn new(
        outlines: &'a [Outline],
        circles: Vec<Preimage>,
        start: Option<&[Vec<Complex>]>,
        legendre: &'a Rule,
        monitor: &Monitor,
    ) -> Result<Self, Failure> {
        let turns = |circle: &Preimage| -> Vec<f64> {
            circle.gaps.iter().scan(circle.turn, |turn, gap| Some(std::mem::replace(turn, *turn - gap))).collect()
        };
        let zeros = || outlines.iter().map(|outline| vec![Complex::ZERO; outline.terms]).collect();
        let (turns, series) = (circles.iter().map(turns).collect(), start.map_or_else(zeros, <[_]>::to_vec));
        let mut derivative = Self { outlines, circles, turns, series, legendre };
        let flat =
            |series: &[Vec<Complex>]| -> Vec<f64> { series.iter().flatten().flat_map(|z| [z.re, z.im]).collect() };
        let nested = |numbers: &[f64]| -> Vec<Vec<Complex>> {
            let mut pairs = numbers.as_chunks().0.iter().map(|&[re, im]| Complex::new(re, im));
            outlines.iter().map(|outline| pairs.by_ref().take(outline.terms).collect()).collect()
        };
        let less = |a: &[f64], b: &[f64]| -> Vec<f64> { a.iter().zip(b).map(|(a, b)| a - b).collect() };
        let now = flat(&derivative.series);
        let next = derivative.expanded(|k, z, near| derivative.factors(k, z, near));
        let apply = |numbers: &[f64]| {
            monitor.check()?;
            let series = nested(numbers);
            Ok(less(numbers, &flat(&derivative.expanded(|k, z, _| reflected(&series[k], &derivative.circles[k], z)))))
        };
        let change = gmres(apply, &less(&now, &flat(&next)), RESIDUAL, MOST_STEPS)?.solution;
        derivative.series = nested(&less(&now, &change));
        Ok(derivative)
    }

    /// For each circle, the Taylor series of the sum of a function of the other circles, the point, and its centre.
    fn expanded(&self, term: impl Fn(usize, Complex, Complex) -> Complex) -> Vec<Vec<Complex>> {
        let on_circle = |(own, circle): (usize, &Preimage)| {
            let count = self.outlines[own].terms;
            let sample = |j: usize| {
                let z = circle.center + Complex::from_polar(circle.radius, TAU * j as f64 / count as f64);
                let others = (0..self.circles.len()).filter(|&k| k != own);
                others.map(|k| term(k, z, circle.center)).sum::<Complex>() / count as f64
            };
            let mut samples: Vec<Complex> = (0..count).map(sample).collect();
            fft(&mut samples);
            samples
        };
        self.circles.iter().enumerate().map(on_circle).collect()
    }

    /// The logarithm of one circle's factors and reflections, on the branch that is continuous round the point `near`.
    fn factors(&self, k: usize, z: Complex, near: Complex) -> Complex {
        let (circle, outline) = (&self.circles[k], &self.outlines[k]);
        let ratio = circle.radius / (z - circle.center);
        let factor = |(angle, &turn): (&f64, &f64)| (angle - 1.0) * (1.0 - ratio * Complex::cis(turn)).ln();
        let own = outline.angles.iter().zip(&self.turns[k]).map(factor).sum::<Complex>();
        let reference = circle.radius / (near - circle.center);
        let decay = if outline.is_outer { 2.0 * (reference.ln() + (ratio / reference).ln()) } else { Complex::ZERO };
        own + decay + reflected(&self.series[k], circle, z)
    }

    fn at(&self, z: Complex) -> Complex {
        (0..self.circles.len()).map(|k| self.factors(k, z, z)).sum::<Complex>().exp()
    }

    /// The largest last term of a series.
    pub fn tail(&self) -> f64 {
        self.series.iter().flat_map(|series| &series[series.len() - 1..]).map(|term| term.norm()).fold(0.0, f64::max)
    }

    /// The derivative of f with respect to the arc from a prevertex, clockwise if `way` is 1 and else anticlockwise.
    pub fn along(&self, k: usize, vertex: usize, way: f64, arc: f64) -> Complex {
        let (circle, outline, count) = (&self.circles[k], &self.outlines[k], self.outlines[k].angles.len());
        let omega = Complex::cis(self.turns[k][vertex] - way * arc);
        // Differences of directions are summed from the gaps, the short way round, so crowded ones keep their digits.
        let factor = |j: usize, ahead: f64| {
            let half = (0.5 * ahead).rem_euclid(TAU / 2.0);
            (outline.angles[j] - 1.0) * Complex::new((2.0 * (0.5 * ahead).sin().abs()).ln(), half - TAU / 4.0)
        };
        let (mut logarithm, mut left) = (factor(vertex, way * arc), count - 1);
        let (mut forwards, mut backwards) = ((vertex, 0.0), (vertex, 0.0));
        while left > 0 {
            let before = (backwards.0 + count - 1) % count;
            let (ahead, behind) = (forwards.1 + circle.gaps[forwards.0], backwards.1 + circle.gaps[before]);
            if ahead < behind {
                forwards = ((forwards.0 + 1) % count, ahead);
                logarithm += factor(forwards.0, way * arc - ahead);
            } else {
                backwards = (before, behind);
                logarithm += factor(before, way * arc + behind);
            }
            left -= 1;
        }
        let series = &self.series[k];
        logarithm += series[0] + 2.0 * (omega * polynomial(&series[1..], omega)).re;
        let turn = if outline.is_outer { omega.conj() } else { omega };
        logarithm.exp() * turn * Complex::new(0.0, -way * circle.radius)
    }

    /// The change of f along such an arc, which does not reach the next prevertex.
    pub fn over_arc(&self, k: usize, vertex: usize, way: f64, arc: f64) -> Complex {
        let (gaps, outline) = (&self.circles[k].gaps, &self.outlines[k]);
        let mut beside = [gaps[vertex], gaps[(vertex + gaps.len() - 1) % gaps.len()]];
        beside.rotate_left(usize::from(way < 0.0));
        let ([ahead, behind], widest) = (beside, STEP * (WIDTH / outline.terms as f64).min(1.5));
        let first = arc.min(widest).min(STEP * behind).min(0.5 * STEP * ahead);
        let (rule, power) = (&outline.rules[vertex], outline.angles[vertex]);
        let term = |(&t, weight): (&f64, &f64)| self.along(k, vertex, way, first * t) * (weight * t.powf(1.0 - power));
        let singular = rule.nodes.iter().zip(&rule.weights).map(term).sum::<Complex>() * first;
        let step = |x: f64| widest.min(STEP * x).min(0.5 * STEP * (ahead - x));
        singular + self.compound([first, arc], step, |x| self.along(k, vertex, way, x))
    }

    fn compound(
        &self,
        [mut from, to]: [f64; 2],
        step: impl Fn(f64) -> f64,
        integrand: impl Fn(f64) -> Complex,
    ) -> Complex {
        let (mut sum, rule) = (Complex::ZERO, self.legendre);
        for _ in 0..MOST_PARTS {
            if from >= to {
                return sum;
            }
            let (start, next) = (from, to.min(from + step(from)));
            let term = |(t, weight): (&f64, &f64)| integrand(start + (next - start) * t) * weight;
            (sum, from) =
                (sum + rule.nodes.iter().zip(&rule.weights).map(term).sum::<Complex>() * (next - start), next);
        }
        f64::NAN.into()
    }

    /// The change of f along a ray from a circle, over some length. It keeps clear of the other circles.
    pub fn over_ray(&self, start: Complex, direction: Complex, length: f64) -> Complex {
        let reach = |z: Complex, k: usize| {
            let Preimage { center, radius, .. } = self.circles[k];
            let to_prevertex = |&turn: &f64| (z - center - Complex::from_polar(radius, turn)).norm();
            let depth = radius * (0.5 * WIDTH / self.outlines[k].terms as f64).min(0.5);
            self.turns[k].iter().map(to_prevertex).fold((z - center).norm() - radius + depth, f64::min)
        };
        let step = |x: f64| (0..self.circles.len()).map(|k| reach(start + direction * x, k)).fold(length, f64::min);
        direction * self.compound([0.0, length], |x| 0.5 * STEP * step(x), |x| self.at(start + direction * x))
    }

    /// The integral of f′ less its limit, from a point that is far beyond all the circles to infinity.
    pub fn to_infinity(&self, start: Complex) -> Complex {
        let limit = f64::from(!self.outlines[0].is_outer);
        start * self.compound([0.0, 1.0], |_| 1.0, |t| (self.at(start / t) - limit) / (t * t))
    }
}
