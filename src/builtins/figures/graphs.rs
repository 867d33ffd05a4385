//! Graphs of functions and of tables.

use super::options;
use crate::approx::Interval;
use crate::numeric::Complex;
use crate::plot::{Figure, Layer, Panel, Style, trace_graph};
use crate::runtime::{Argument, Call, Result};
use crate::syntax::Diagnostic;

/// Samples across the picture before any is added: about one for each pixel.
const FIRST_SAMPLES: usize = 600;
/// How much of an infinite interval is drawn, in units of the finite end or of 1.
const WINDOW: f64 = 10.0;
/// On a logarithmic axis an interval that reaches 0 is drawn from this fraction of its other end.
const LOG_WINDOW: f64 = 1e-6;
/// An imaginary part below this fraction of the largest value is rounding, and is not drawn.
const NEGLIGIBLE: f64 = 1e-13;

/// The graph of anything callable, sampled to suit the options of `plot`. Each break of the interval is sampled.
pub fn of_function(function: &Argument, interval: &Interval, call: &mut Call) -> Result<Figure> {
    let seeds = seeds(interval, call)?;
    let log_y = call.flag("ylog")?;
    let mut formula = call.formula(function)?;
    let (mut largest, mut largest_imaginary) = (0.0f64, 0.0f64);
    let mut values = |xs: &[f64]| {
        let points: Vec<Complex> = xs.iter().map(|&x| x.into()).collect();
        formula.values(&points).map_err(|failure| formula.explain(failure))
    };
    let real = trace_graph(&seeds, log_y, |xs| -> Result<_> {
        let zs = values(xs)?;
        for z in zs.iter().filter(|z| z.is_finite()) {
            (largest, largest_imaginary) = (largest.max(z.re.abs()), largest_imaginary.max(z.im.abs()));
        }
        Ok(zs.iter().map(|z| z.re).collect())
    })?;
    if largest_imaginary <= NEGLIGIBLE * largest {
        return Ok(Panel::graph(vec![real]).into());
    }
    let imaginary = trace_graph(&seeds, log_y, |xs| values(xs).map(|zs| zs.iter().map(|z| z.im).collect()))?;
    Ok(both_parts(real, imaginary))
}

fn seeds(interval: &Interval, call: &Call) -> Result<Vec<f64>> {
    let log = call.flag("xlog")?;
    let [low, high] = window(interval, options::limits(call, "xlim")?, log)?;
    let between = |k: usize| {
        let t = k as f64 / FIRST_SAMPLES as f64;
        if log { ((1.0 - t) * low.ln() + t * high.ln()).exp() } else { (1.0 - t) * low + t * high }
    };
    let inner =
        (1..FIRST_SAMPLES).map(between).chain(interval.points().iter().copied()).filter(|&x| low < x && x < high);
    let mut seeds: Vec<f64> = inner.chain([low, high]).collect();
    seeds.sort_unstable_by(f64::total_cmp);
    seeds.dedup();
    Ok(seeds)
}

/// The finite stretch of the interval that is drawn.
fn window(interval: &Interval, limits: Option<[f64; 2]>, log: bool) -> Result<[f64; 2]> {
    let [low, high] = match limits {
        Some([low, high]) => [low.max(interval.start()), high.min(interval.end())],
        None => {
            let finite = || interval.points().iter().copied().filter(|x| x.is_finite());
            let (first, last) = (finite().next().unwrap_or(0.0), finite().next_back().unwrap_or(0.0));
            let beyond = |x: f64, sign: f64| (x + sign * WINDOW * x.abs().max(1.0)).clamp(f64::MIN, f64::MAX);
            [interval.start().max(beyond(first, -1.0)), interval.end().min(beyond(last, 1.0))]
        }
    };
    match [if log && low <= 0.0 { LOG_WINDOW * high } else { low }, high] {
        _ if log && high <= 0.0 => Err(Diagnostic::new("a logarithmic axis needs positive values, but x has none")),
        [low, high] if low < high => Ok([low, high]),
        _ => Err(Diagnostic::new("`xlim` leaves nothing of the interval to draw")),
    }
}

/// A real number, or one that leaves a gap.
pub fn coordinate(entry: &Argument) -> Result<f64> {
    match entry.number()? {
        z if z.is_nan() => Ok(f64::NAN),
        _ => entry.real(),
    }
}

pub fn of_table(xs: &[f64], ys: &Argument) -> Result<Figure> {
    let values = ys.each(Argument::number)?;
    if values.is_empty() {
        return Err(ys.expected("something to draw"));
    }
    if values.len() != xs.len() {
        return Err(ys.error(format!("the lists have unequal lengths, {} and {}", xs.len(), values.len())));
    }
    let layer = |part: fn(&Complex) -> f64| Layer {
        style: if xs.len() == 1 { Style::Points } else { Style::Solid },
        ..Layer::line(xs.iter().zip(&values).map(|(&x, z)| [x, part(z)]).collect())
    };
    Ok(match values.iter().any(|z| z.im != 0.0 && !z.is_nan()) {
        true => both_parts(layer(|z| z.re), layer(|z| z.im)),
        false => Panel::graph(vec![layer(|z| z.re)]).into(),
    })
}

fn both_parts(real: Layer, imaginary: Layer) -> Figure {
    let style = if imaginary.style == Style::Solid { Style::Dashed } else { imaginary.style };
    let real = Layer { label: Some("real part".to_owned()), ..real };
    Panel::graph(vec![real, Layer { label: Some("imaginary part".to_owned()), style, ..imaginary }]).into()
}
