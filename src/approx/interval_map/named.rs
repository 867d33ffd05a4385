//! The maps by name. Each takes the interval `on` onto itself, and its tips are in the coordinates of that interval.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

use super::closed_forms::{DoubleExponential, Polynomial, Sine, Sinh};
use super::comb::Comb;
use super::stage::{Formula, Stage};
use super::strip::Strip;
use super::{Description, IntervalMap, STANDARD, heights, is_bounded};
use crate::approx::pinch::{Pinch, decay_rate};
use crate::numeric::{Complex, Failure, Monitor, complex_text, ends_text, real_text};

const HIGHEST_DEGREE: usize = 999;
/// The work of finding a slit map grows like the cube of the number of tips, and that of a pinch map like the square.
const MOST_SLITS: usize = 500;
const MOST_PINCHES: usize = 1000;
/// The least height of a tip and its greatest distance, in lengths of the interval.
const LOWEST_TIP: f64 = 1e-60;
const FARTHEST_TIP: f64 = 1e4;
/// If every periodic tip is more periods high than this, the map is the identity to rounding.
const HIGHEST_PERIODIC_TIP: f64 = 10.0;
/// Slits that are closer together than this share of their height are one.
const SAME_SLIT: f64 = 1e-13;
/// A slit-strip map that misses its tip by more than this share of the interval is refused.
const WORST_MISS: f64 = 1e-9;
/// The error of a short formula, in units of the last place.
const FEW: f64 = 2.0;

impl IntervalMap {
    pub fn affine(source: [f64; 2], target: [f64; 2]) -> Result<Self, Failure> {
        bounded(source).and(bounded(target))?;
        Ok(Self::new([Stage::affine(source, target)], source, target, named("affine", &[])))
    }

    /// `stages` start from [-1, 1].
    fn of_itself(on: [f64; 2], stages: &[Stage], description: Description) -> Self {
        let (first, last) = (Stage::affine(on, STANDARD), Stage::affine(stages[stages.len() - 1].target(), on));
        Self::new([&[first], stages, &[last]].concat(), on, on, description)
    }

    pub fn sausage(degree: usize, on: [f64; 2]) -> Result<Self, Failure> {
        if degree.is_multiple_of(2) || degree > HIGHEST_DEGREE {
            let message = format!("the degree of a sausage map is odd and at most {HIGHEST_DEGREE}, not {degree}");
            return Err(Failure::invalid(message).hint("9 is the usual choice"));
        }
        let formula = Formula::Polynomial(Polynomial::sausage(degree));
        let stage = Stage::new(formula, STANDARD, STANDARD, (degree as f64).sqrt());
        Ok(Self::of_itself(bounded(on)?, &[stage], named("sausage", &[("degree", degree as f64)])))
    }

    pub fn kte(rho: f64, on: [f64; 2]) -> Result<Self, Failure> {
        let rate = log_rho(rho)?;
        let angle = 1f64.atan2((rho - 1.0) * (1.0 + rho.recip()) / 2.0);
        let stage = Stage::new(Formula::Sine(Sine { angle }), STANDARD, STANDARD, FEW).inverse();
        let description = named("Kosloff-Tal-Ezer", &[("rho", rho), ("beta", 2.0 / (rho + rho.recip()))]);
        Ok(Self::of_itself(bounded(on)?, &[stage], Description { rate: Some(rate), ..description }))
    }

    pub fn strip(rho: f64, on: [f64; 2]) -> Result<Self, Failure> {
        let strip = Strip::new(log_rho(rho)?);
        let constants = [("rho", rho), ("m", strip.parameter()), ("alpha", strip.alpha())];
        let description = Description { rate: Some(strip.rate), ..named("strip", &constants) };
        Ok(Self::of_itself(bounded(on)?, &[strip_stage(strip)], description))
    }

    pub fn sinh(tip: Complex, on: [f64; 2]) -> Result<Self, Failure> {
        let tip = checked(&[tip], 1, on)?[0];
        let (stage, critical) = sinh_stage(tip, on);
        let rate = decay_rate(critical);
        let description = named("sinh", &[("rho", rate.exp()), ("alpha", critical.im)]);
        Ok(Self::of_itself(on, &[stage], description.with_tips(vec![tip], rate)))
    }

    pub fn cubic(tip: Complex, on: [f64; 2]) -> Result<Self, Failure> {
        let tip = checked(&[tip], 1, on)?[0];
        let (cubic, critical) = Polynomial::cubic(tip, on);
        let (rate, placed) = (decay_rate(critical), from_standard(critical, on));
        let description = named("cubic pinch", &[("rho", rate.exp()), ("d", placed.re), ("e", placed.im)]);
        let stage = Stage::new(Formula::Polynomial(cubic), STANDARD, on, FEW + ((on[1] - on[0]) / tip.im).ln_1p());
        Ok(Self::of_itself(on, &[stage], description.with_tips(vec![tip], rate)))
    }

    /// The plane slit at `d ± ie` onto the strip `|Im x| < gamma` slit at the tip. Whatever the height of the tip,
    /// this is the inverse of the sinh map that takes that strip onto a slit plane.
    pub fn slit_strip(tip: Complex, gamma: f64, on: [f64; 2]) -> Result<Self, Failure> {
        let (tip, length) = (checked(&[tip], 1, on)?[0], on[1] - on[0]);
        if !(tip.im < gamma && gamma <= FARTHEST_TIP * length) {
            let (least, most) = (real_text(tip.im), real_text(FARTHEST_TIP * length));
            let message = format!("gamma must lie between the height of the tip, {least}, and {most}");
            return Err(Failure::invalid(message).hint("it is half the height of the strip"));
        }
        let [half, shift, height] =
            [length / 2.0, tip.re - on[0].midpoint(on[1]), tip.im].map(|x| FRAC_PI_2 * x / gamma);
        let outer = Complex::new(shift.tanh() / half.tanh(), (half.sinh() * shift.cosh()).recip());
        let inner = from_standard(Complex::new(outer.re, outer.im * height.sin()), on);
        let (mut stage, critical) = sinh_stage(from_standard(outer, on), on);
        let miss = (from_standard(critical, on) - Complex::new(tip.re, gamma)).norm() / length.max(gamma);
        if miss.is_nan() || miss > WORST_MISS || outer.im < LOWEST_TIP {
            let message =
                format!("gamma = {} is too small: the slit of the map's source is lost to rounding", real_text(gamma));
            return Err(Failure::invalid(message).hint("give a larger gamma"));
        }
        stage.error += miss;
        let description = named("slit-strip", &[("gamma", gamma), ("d", inner.re), ("e", inner.im)]);
        let stages = [stage.inverse(), Stage::affine(STANDARD, on)];
        Ok(Self::new(stages, on, on, Description { tips: vec![tip], ..description }))
    }

    pub fn pinch(tips: &[Complex], on: [f64; 2]) -> Result<Self, Failure> {
        let tips = checked(tips, MOST_PINCHES, on)?;
        let pinch = Arc::new(Pinch::new(on[0], on[1], &tips));
        let (weights, map) = (pinch.weights().to_vec(), Self::of_pinch(pinch));
        let description = Description { tips, weights, ..Description::clone(&map.description) };
        Ok(Self::of_itself(on, &map.stages, description))
    }

    /// The map of [-1, 1] onto the interval of a pinch map.
    pub fn of_pinch(pinch: Arc<Pinch>) -> Self {
        let (on, rate, tips) = (pinch.ends().into(), pinch.rate(), pinch.tips().collect::<Vec<_>>());
        let weights = pinch.weights().iter().copied().filter(|&weight| weight > 0.0).collect();
        let (name, stage) = match tips[..] {
            [tip] => ("sinh", sinh_stage(tip, on).0),
            _ => {
                // The rounding of s is magnified by the slope, which is at most about the reciprocal of the largest term.
                let size =
                    |(tip, factor): (Complex, f64)| factor * libm::asinh((distance(tip, on) + on[1] - on[0]) / tip.im);
                let least_slope = pinch.inverse(on[0]).1.min(pinch.inverse(on[1]).1) * (on[1] - on[0]);
                let roundings = FEW * pinch.factors().map(size).sum::<f64>() * least_slope.recip().max(1.0);
                ("multiple pinch", Stage::new(Formula::Pinch(pinch), on, STANDARD, roundings).inverse())
            }
        };
        let description = Description { weights, ..named(name, &[("rho", rate.exp())]).with_tips(tips, rate) };
        Self::new([stage], STANDARD, on, description)
    }

    /// A Bernstein ellipse onto the plane slit from each tip to infinity: the strip map, and then a sinh map or a comb.
    pub fn slit(tips: &[Complex], on: [f64; 2], monitor: &Monitor) -> Result<Self, Failure> {
        let tips = distinct(checked(tips, MOST_SLITS, on)?);
        let (outer, alpha, iterations) = match tips[..] {
            [tip] => {
                let (stage, critical) = sinh_stage(tip, on);
                (stage, critical.im, 0)
            }
            _ => comb_stage(&tips, None, on, monitor)?,
        };
        let strip = Strip::with_height(alpha);
        let constants = [("rho", strip.rate.exp()), ("m", strip.parameter()), ("alpha", alpha)];
        let description = Description { iterations, ..named("slit", &constants).with_tips(tips, strip.rate) };
        Ok(Self::of_itself(on, &[strip_stage(strip), outer], description))
    }

    /// A strip onto the plane slit at the tips and at their shifts by the length of `on`.
    pub fn periodic_slit(tips: &[Complex], on: [f64; 2], monitor: &Monitor) -> Result<Self, Failure> {
        let period = on[1] - on[0];
        let reduce = |tip: Complex| tip - ((tip.re - on[0]) / period).floor() * period;
        let mut tips = distinct(checked(tips, MOST_SLITS, on)?.into_iter().map(reduce).collect());
        if let [first, .., last] = tips[..]
            && is_same_slit(last, first + period)
        {
            tips.remove(if first.im < last.im { tips.len() - 1 } else { 0 });
        }
        if tips.iter().all(|tip| tip.im > HIGHEST_PERIODIC_TIP * period) {
            let message = format!("the lowest tip is more than {HIGHEST_PERIODIC_TIP} periods high");
            return Err(Failure::invalid(message).hint("such a function needs no map; use identity"));
        }
        let (stage, alpha, iterations) = comb_stage(&tips, Some(period), on, monitor)?;
        let eta = PI * alpha;
        let constants = [("eta", alpha * period / 2.0), ("m", Strip::new(eta / 4.0).parameter())];
        let description = Description { iterations, ..named("periodic slit", &constants).with_tips(tips, eta) };
        Ok(Self::of_itself(on, &[stage], description))
    }

    /// The whole line onto `on`. With `exponential_decay` a half-line is reached only singly exponentially.
    pub fn double_exponential(on: [f64; 2], exponential_decay: bool) -> Result<Self, Failure> {
        let formula = match on.map(f64::is_finite) {
            [true, false] => DoubleExponential::HalfLine { end: on[0], sign: 1.0, exponential_decay },
            [false, true] => DoubleExponential::HalfLine { end: on[1], sign: -1.0, exponential_decay },
            _ if exponential_decay => {
                return Err(Failure::invalid(
                    "the map for exponential decay needs one infinite end and one finite end",
                ));
            }
            [true, true] => DoubleExponential::Bounded(bounded(on)?),
            [false, false] => DoubleExponential::Line,
        };
        let line = [f64::NEG_INFINITY, f64::INFINITY];
        let stage = Stage::new(Formula::DoubleExponential(formula), line, on, FEW);
        Ok(Self::new([stage], line, on, named("double exponential", &[])))
    }
}

impl Description {
    fn with_tips(self, tips: Vec<Complex>, rate: f64) -> Self {
        Self { tips, rate: Some(rate), ..self }
    }
}

fn named(name: &'static str, constants: &[(&'static str, f64)]) -> Description {
    Description { name, constants: constants.to_vec(), ..Description::default() }
}

fn strip_stage(strip: Strip) -> Stage {
    Stage::new(Formula::Strip(strip), STANDARD, STANDARD, FEW)
}

/// The sinh map of [-1, 1] onto `on`, and the point that it takes to the tip.
fn sinh_stage(tip: Complex, on: [f64; 2]) -> (Stage, Complex) {
    let sinh = Sinh::new(tip, on);
    let (critical, roundings) = (sinh.critical_point(), FEW + sinh.extent());
    (Stage::new(Formula::Sinh(sinh), STANDARD, on, roundings), critical)
}

/// The comb of [-1, 1] onto `on`, half the height of its strip, and the Newton steps that it took.
fn comb_stage(
    tips: &[Complex],
    period: Option<f64>,
    on: [f64; 2],
    monitor: &Monitor,
) -> Result<(Stage, f64, usize), Failure> {
    let solution = heights::solve(tips, period, monitor)?;
    let comb = Comb::new(tips, &solution, on);
    let remoteness = tips.iter().map(|&tip| distance(tip, on) / (on[1] - on[0])).fold(f64::INFINITY, f64::min);
    let roundings = (FEW + comb.extent() + solution.miss / f64::EPSILON) * (1.0 + remoteness);
    let alpha = comb.alpha();
    Ok((Stage::new(Formula::Comb(comb), STANDARD, on, roundings), alpha, solution.iterations))
}

fn bounded(on: [f64; 2]) -> Result<[f64; 2], Failure> {
    if is_bounded(on) {
        return Ok(on);
    }
    let message = format!("this map needs a bounded interval, not {}", ends_text(on));
    Err(Failure::invalid(message).hint("de_map(I) is the map for an infinite interval I"))
}

fn log_rho(rho: f64) -> Result<f64, Failure> {
    if (1.000_001..=1e100).contains(&rho) {
        return Ok(rho.ln());
    }
    let message = format!("rho must be greater than 1, from 1.000001 up to 1e100, but this is {}", real_text(rho));
    Err(Failure::invalid(message).hint("it is the sum of the semi-axes of an ellipse round [-1, 1]; 1.4 is usual"))
}

fn from_standard(s: Complex, [a, b]: [f64; 2]) -> Complex {
    a.midpoint(b) + s * ((b - a) / 2.0)
}

fn distance(tip: Complex, [a, b]: [f64; 2]) -> f64 {
    (tip - tip.re.clamp(a, b)).norm()
}

/// The tips above the axis, if there are from one to `most` and a map of `on` can be made of them.
fn checked(tips: &[Complex], most: usize, on: [f64; 2]) -> Result<Vec<Complex>, Failure> {
    let length = bounded(on)?[1] - on[0];
    if !(1e-80..1e80).contains(&length) {
        let message = format!("the interval {} is too short or too long for a map with tips", ends_text(on));
        return Err(Failure::invalid(message).hint("scale the variable"));
    }
    if tips.is_empty() || tips.len() > most {
        return Err(Failure::invalid(format!("this map takes from 1 tip up to a limit of {most}, not {}", tips.len())));
    }
    let check = |&tip: &Complex| match complex_text(tip) {
        text if !tip.is_finite() || distance(tip, on) > FARTHEST_TIP * length => {
            let message = format!("the tip {text} is too far from the interval {} to matter", ends_text(on));
            Err(Failure::invalid(message).hint("leave it out, or name the interval with `on =`"))
        }
        text if tip.im.abs() < LOWEST_TIP * length => Err(Failure::invalid(format!(
            "the tip {text} is on the real axis"
        ))
        .hint("a tip needs a height, as in 0.3+0.01i; for a singularity just past an end, use end + distance*i")),
        _ => Ok(Complex::new(tip.re, tip.im.abs())),
    };
    tips.iter().map(check).collect()
}

fn is_same_slit(left: Complex, right: Complex) -> bool {
    right.re - left.re <= SAME_SLIT * left.im.min(right.im)
}

/// The lowest tip of each slit, from left to right.
fn distinct(mut tips: Vec<Complex>) -> Vec<Complex> {
    tips.sort_by(|z, w| z.re.total_cmp(&w.re));
    tips.dedup_by(|next, kept| {
        let is_same = is_same_slit(*kept, *next);
        if is_same && next.im < kept.im {
            *kept = *next;
        }
        is_same
    });
    tips
}
