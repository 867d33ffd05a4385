//! The option `pole`.

use crate::approx::Interval;
use crate::approx::quadrature::Pole;
use crate::numeric::Complex;
use crate::runtime::{Argument, Call, Result};

/// The distinct points that the user gave.
pub fn given(call: &Call) -> Result<Vec<Complex>> {
    let Some(option) = call.option("pole") else { return Ok(Vec::new()) };
    let point = |argument: &Argument| match argument.value.as_number() {
        Some(z) if z.is_finite() => Ok(z),
        Some(z) if !z.is_nan() => Ok(f64::INFINITY.into()),
        _ => Err(argument.expected("a point or a list of points")),
    };
    let mut points = if option.value.as_list().is_some() { option.each(point)? } else { vec![point(&option)?] };
    points.sort_by(|a, b| a.re.total_cmp(&b.re).then(a.im.total_cmp(&b.im)));
    points.dedup();
    Ok(points)
}

/// The poles that the interval runs through. It runs through its ends if it is periodic, or is the whole line.
pub fn on_interval(points: &[Complex], interval: &Interval) -> Vec<Pole> {
    let (start, end) = (interval.start(), interval.end());
    let is_closed = interval.is_periodic() || (start.is_infinite() && end.is_infinite());
    let reals = || points.iter().filter(|z| z.im == 0.0).map(|z| z.re);
    let inside = reals().filter(|&x| start < x && x < end).map(|x| [x, x]);
    let at_ends = (is_closed && reals().any(|x| x == start || x == end)).then_some([end, start]);
    inside.chain(at_ends).map(|places| Pole { places, ratio: 1.0 }).collect()
}
