//! Samples a curve or a graph until straight lines between the samples look smooth.

use super::{GAP, Layer, Point};

/// A chord may miss the curve by this fraction of the picture: about a fifth of a pixel.
const TOLERANCE: f64 = 2e-4;
/// A step that survives this many halvings is a jump or a pole.
const HALVINGS: usize = 36;
/// Enough to fill the page with ink, for a function that oscillates without end.
const MOST_SAMPLES: usize = 200_000;
/// Steps are cut off centre, so that no period and no symmetry of the function can hide between the samples.
const CUT: f64 = 0.4853;
/// This fraction of the first samples, at each extreme, may be near a pole and does not set the scale.
const OUTLIERS: f64 = 0.04;
/// A graph that varies by less than this fraction of its height is not refined down to its rounding errors.
const FLATTEST: f64 = 5e-12;
/// A pole that reaches this many times the height of the rest of the graph goes off the page.
const FAR_OFF: f64 = 3.0;
/// A jump smaller than this fraction of the picture is drawn through.
const VISIBLE_JUMP: f64 = 5e-3;

/// Points along a plane curve. `evaluate` takes a batch of parameters; `seeds` are the increasing ones to start from.
/// The curve looks smooth in a picture with these limits of x and y, or else in one that holds the bulk of it.
pub fn trace_curve<E>(
    seeds: &[f64],
    limits: [Option<[f64; 2]>; 2],
    mut evaluate: impl FnMut(&[f64]) -> Result<Vec<Point>, E>,
) -> Result<Vec<Point>, E> {
    let first = evaluate(seeds)?;
    let ranges = [0, 1].map(|axis| limits[axis].unwrap_or_else(|| usual_range(&first, axis)));
    let size = ranges.iter().map(|[low, high]| high - low).fold(f64::MIN_POSITIVE, f64::max);
    let scales = ranges.map(|[low, high]| Scale { middle: low.midpoint(high), size });
    // A long chord may pass through a small picture, where its error would be magnified.
    let is_short = |a: Point, b: Point| {
        let away = (a[0] - scales[0].middle).hypot(a[1] - scales[1].middle);
        limits.contains(&None) || !(a[0] + b[0]).is_finite() || (b[0] - a[0]).hypot(b[1] - a[1]) <= size.max(0.5 * away)
    };
    let samples = refine(seeds, first, |step| looks_straight(step, scales) && is_short(step[0], step[2]), evaluate)?;
    Ok(samples.iter().map(|sample| sample.point).collect())
}

/// The graph of a function, with gaps at its jumps and poles. `evaluate` gives y for a batch of x; `seeds` are
/// the increasing x to start from. With `log_y` the line looks smooth on a logarithmic axis.
pub fn trace_graph<E>(
    seeds: &[f64],
    log_y: bool,
    mut evaluate: impl FnMut(&[f64]) -> Result<Vec<f64>, E>,
) -> Result<Layer, E> {
    let mut heights = |xs: &[f64]| -> Result<Vec<Point>, E> {
        Ok(evaluate(xs)?.into_iter().map(|y| [0.0, if log_y { y.ln() } else { y }]).collect())
    };
    let first = heights(seeds)?;
    let [low, high] = usual_range(&first, 1);
    let size = (high - low).max(FLATTEST * low.abs()).max(f64::MIN_POSITIVE);
    let scales = [Scale { middle: 0.0, size: 1.0 }, Scale { middle: low.midpoint(high), size }];
    let samples = refine(seeds, first, |step| looks_straight(step, scales), heights)?;

    let (mut points, mut focus) = (Vec::new(), None);
    for (k, sample) in samples.iter().enumerate() {
        let y = sample.point[1];
        points.push([sample.parameter, if log_y { y.exp() } else { y }]);
        if sample.halvings != HALVINGS || !sample.unsettled {
            continue;
        }
        let (next, steepest) = (samples[k + 1].point[1], is_steepest(&samples, k));
        // A value of its own at a jump, like sign(0), makes two steps, and only one of them can be the steeper.
        let is_level = |j: usize| {
            samples.get(j..j + 2).is_some_and(|step| scales[1].apart(step[0].point[1], step[1].point[1]) < TOLERANCE)
        };
        if scales[1].apart(y, next) > VISIBLE_JUMP && (steepest || is_level(k + 1) || k > 0 && is_level(k - 1)) {
            points.push(GAP);
        }
        if steepest {
            // Beside a pole the values still change from one sample to the next; beside a jump they have levelled off.
            let runs_away = |y: f64, beside: usize| {
                let climbs = samples.get(beside).is_some_and(|other| scales[1].apart(y, other.point[1]) > TOLERANCE);
                y.is_finite() && climbs && (y - scales[1].middle).abs() > FAR_OFF * size
            };
            if !log_y && high > low && (runs_away(y, k.wrapping_sub(1)) || runs_away(next, k + 2)) {
                focus = Some([low - 0.5 * size, high + 0.5 * size]);
            }
        }
    }
    Ok(Layer { focus, ..Layer::line(points) })
}

/// Whether the step after sample `k` is steeper than those next to it, which at most climb towards a pole.
fn is_steepest(samples: &[Sample], k: usize) -> bool {
    // In logarithms, which cannot overflow.
    let slope = |j: usize| match samples.get(j..j + 2) {
        Some([a, b]) if b.parameter > a.parameter && (b.point[1] - a.point[1]).is_finite() => {
            (b.point[1] - a.point[1]).abs().ln() - (b.parameter - a.parameter).ln()
        }
        _ => f64::NEG_INFINITY,
    };
    slope(k) > slope(k + 1) && (k == 0 || slope(k) > slope(k - 1))
}

#[derive(Clone, Copy)]
struct Sample {
    parameter: f64,
    point: Point,
    /// Whether the step to the next sample is still to be looked at.
    unsettled: bool,
    halvings: usize,
}

#[derive(Clone, Copy)]
struct Scale {
    middle: f64,
    size: f64,
}

impl Scale {
    /// The distance as a fraction of any picture that shows both values and the bulk of the curve.
    fn apart(self, a: f64, b: f64) -> f64 {
        (a - b).abs() / self.size.max((a - self.middle).abs()).max((b - self.middle).abs())
    }
}

fn refine<E>(
    seeds: &[f64],
    first: Vec<Point>,
    is_settled: impl Fn([Point; 3]) -> bool,
    mut evaluate: impl FnMut(&[f64]) -> Result<Vec<Point>, E>,
) -> Result<Vec<Sample>, E> {
    let seed = |(k, point)| Sample { parameter: seeds[k], point, unsettled: k + 1 < seeds.len(), halvings: 0 };
    let mut samples: Vec<Sample> = first.into_iter().enumerate().map(seed).collect();
    for halvings in 1..=HALVINGS {
        let steps = || samples.windows(2).filter(|step| step[0].unsettled);
        let cuts: Vec<f64> = steps().map(|step| between(step[0].parameter, step[1].parameter)).collect();
        if cuts.is_empty() || samples.len() + cuts.len() > MOST_SAMPLES.max(2 * seeds.len()) {
            break;
        }
        let mut fresh = evaluate(&cuts)?.into_iter().zip(cuts);
        let mut finer = Vec::with_capacity(samples.len() + fresh.len());
        for (k, &sample) in samples.iter().enumerate() {
            match sample.unsettled.then(|| fresh.next()).flatten() {
                None => finer.push(sample),
                Some((point, parameter)) => {
                    let unsettled = !is_settled([sample.point, point, samples[k + 1].point]);
                    finer.push(Sample { unsettled, halvings, ..sample });
                    finer.push(Sample { parameter, point, unsettled, halvings });
                }
            }
        }
        samples = finer;
    }
    Ok(samples)
}

fn between(a: f64, b: f64) -> f64 {
    ((1.0 - CUT) * a + CUT * b).max(a.min(b)).min(a.max(b))
}

fn looks_straight([a, cut, b]: [Point; 3], scales: [Scale; 2]) -> bool {
    match [a, cut, b].iter().filter(|point| point.iter().all(|x| x.is_finite())).count() {
        0 => true,
        3 => (0..2).all(|axis| scales[axis].apart(cut[axis], between(a[axis], b[axis])) <= TOLERANCE),
        _ => false,
    }
}

fn usual_range(points: &[Point], axis: usize) -> [f64; 2] {
    let mut values: Vec<f64> = points.iter().map(|point| point[axis]).filter(|x| x.is_finite()).collect();
    values.sort_unstable_by(f64::total_cmp);
    let skipped = (OUTLIERS * values.len() as f64) as usize;
    if values.is_empty() { [0.0; 2] } else { [values[skipped], values[values.len() - 1 - skipped]] }
}

#[cfg(test)]
mod tests {
    use std::convert::Infallible;

    use super::*;

    fn seeds(a: f64, b: f64) -> Vec<f64> {
        (0..=200).map(|k| a + (b - a) * f64::from(k) / 200.0).collect()
    }

    fn graph(f: impl Fn(f64) -> f64, a: f64, b: f64) -> Layer {
        trace_graph::<Infallible>(&seeds(a, b), false, |xs| Ok(xs.iter().map(|&x| f(x)).collect())).unwrap()
    }

    fn gaps(layer: &Layer) -> usize {
        layer.points.iter().filter(|point| point[0].is_nan()).count()
    }

    #[test]
    fn a_narrow_peak_is_climbed_to_its_top() {
        let layer = graph(|x| 1.0 / (1.0 + 1e8 * (x - 0.3037).powi(2)), -1.0, 1.0);
        assert!(layer.points.iter().any(|point| point[1] > 0.999));
        assert_eq!((gaps(&layer), layer.focus), (0, None));
        assert!(layer.points.len() < 5000);
    }

    #[test]
    fn jumps_and_poles_are_gaps_and_poles_do_not_set_the_scale() {
        let stairs = graph(f64::floor, 0.5, 3.7);
        assert_eq!((gaps(&stairs), stairs.focus), (3, None));
        assert_eq!(gaps(&graph(|x| if x == 0.0 { 0.0 } else { x.signum() }, -1.0, 1.0)), 2);
        assert_eq!(graph(|x| if x > 0.99 { 1e6 } else { x }, 0.0, 1.0).focus, None);
        assert!(graph(f64::ln, 0.0, 1.0).focus.is_some());
        assert!(graph(|x| x.powi(-2), -1.0, 1.0).focus.is_some());
        let tangent = graph(f64::tan, -3.0, 3.0);
        assert_eq!(gaps(&tangent), 2);
        assert!(tangent.focus.is_some_and(|[low, high]| low > -50.0 && high < 50.0));
    }

    #[test]
    fn a_period_that_fits_the_seeds_is_still_seen() {
        let layer = graph(|x| (400.0 * std::f64::consts::PI * x).sin(), 0.0, 1.0);
        assert!(layer.points.iter().filter(|point| point[1] > 0.99).count() >= 200);
    }

    #[test]
    fn chords_stay_close_to_a_circle() {
        let circle = |ts: &[f64]| Ok(ts.iter().map(|t| [t.cos(), t.sin()]).collect());
        let points = trace_curve::<Infallible>(&[0.0, 2.0, 4.0, 6.0], [None; 2], circle).unwrap();
        assert!(points.windows(2).all(|p| p[0][0].midpoint(p[1][0]).hypot(p[0][1].midpoint(p[1][1])) > 0.9995));
    }
}
