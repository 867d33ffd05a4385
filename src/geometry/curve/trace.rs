//! Curves from formulas. The formula becomes a fun, whose breaks and cusps cut the curve into pieces.

use std::sync::Arc;

use super::Curve;
use super::hidden_corners;
use super::join::{meet, weld};
use super::path::{LEAST_TURN, Origin, Path, marks_of};
use super::singular_end::{has_faint_root, regularised};
use crate::approx::fun::{Built, Chart, Exact, Fun, Options, Request};
use crate::approx::{Interval, Pointwise, Sampler};
use crate::geometry::piece::Trace;
use crate::geometry::{Bounds, End, Piece, ROUNDING, check_point, magnitude};
use crate::numeric::{Complex, Failure, FailureKind, Monitor, complex_text, real_text};

/// A curve that misses this accuracy is not passed on in silence.
pub const SILENT_ERROR: f64 = 1e-10;
/// A fun with no more terms than this has no singular end, however faint.
const SHORT_SERIES: usize = 64;
/// A formula this close to an end has reached its limit.
const LEAST_STEP: f64 = 1e-290;
/// A point that has gone no more than this share of its way from an end may only be wandering within its error.
const AT_REST: f64 = 1e-10;

/// Turns a sampler into pieces.
pub(super) struct Tracer<'a> {
    /// The size of the grid on which to look for spikes.
    pub scan: usize,
    /// Rounding level if there is none.
    pub tol: Option<f64>,
    pub monitor: &'a Monitor,
    /// The largest relative error of a fun that a piece is made of.
    pub error: f64,
}

impl Curve {
    /// The curve z(t) over a finite interval, and its error relative to its distance from zero.
    pub fn of_formula(
        formula: &mut dyn Sampler,
        interval: &Interval,
        monitor: &Monitor,
    ) -> Result<(Self, f64), Failure> {
        let interval = Request::with_switches(interval, formula, monitor)?;
        let mut tracer = Tracer { scan: Request::FULL_SCAN, tol: None, monitor, error: 0.0 };
        Ok((tracer.curve(formula, interval)?, tracer.error))
    }

    /// The curve z(t), for a function that is smooth between the ascending `breaks`, of which two are the ends.
    pub fn of_function(
        function: impl FnMut(f64) -> Complex,
        breaks: &[f64],
        monitor: &Monitor,
    ) -> Result<Self, Failure> {
        let mut tracer = Tracer { scan: 0, tol: None, monitor, error: 0.0 };
        let curve = tracer.curve(&mut Pointwise(function), Interval::new(breaks.to_vec(), false)?)?;
        tracer.check_error().map(|()| curve)
    }
}

impl Tracer<'_> {
    pub fn curve(&mut self, formula: &mut dyn Sampler, interval: Interval) -> Result<Curve, Failure> {
        let fun = self.fun(formula, interval)?;
        let mut trace = Trace::new(fun, 1.0, self.monitor)?;
        if trace.fun().length() > SHORT_SERIES {
            let corners = hidden_corners::corners(formula, trace.fun(), trace.velocity())?;
            if !corners.is_empty() {
                let fun = self.fun(formula, Request::with_breaks(trace.fun().interval(), corners)?)?;
                trace = Trace::new(fun, 1.0, self.monitor)?;
            }
        }
        let mut stretches = Vec::new();
        for ends in trace.fun().interval().points().windows(2) {
            stretches.extend(self.between_breaks(formula, &trace, [ends[0], ends[1]])?);
        }
        let (mut pieces, ranges): (Vec<Piece>, Vec<[f64; 2]>) = stretches.into_iter().unzip();
        let samples = pieces.iter().flat_map(|piece| piece.cells().into_iter().map(|t| piece.point(t)));
        let bounds = Bounds::of(&samples.collect::<Vec<_>>());
        check_joints(&pieces, &ranges, bounds, 100.0 * self.error * trace.fun().scale())?;
        weld(&mut pieces, bounds);
        let marks = marks_of(ranges.iter().map(|[from, to]| to - from));
        Ok(Path::new(pieces, marks, Origin::Formula, LEAST_TURN).into())
    }

    pub fn fun(&mut self, formula: &mut dyn Sampler, interval: Interval) -> Result<Fun, Failure> {
        let options = Options { tol: self.tol, ..Options::default() };
        options.check(&interval)?;
        let request = Request { interval, options, scan: self.scan, landmarks: Vec::new() };
        let Built { fun, .. } = Fun::build(&mut Exact(formula), &request, self.monitor)
            .map_err(|failure| Failure { message: failure.message.replace("x = ", "t = "), ..failure })?;
        check_point(fun.scale().into(), || "the size of the curve".into())?;
        Ok(fun)
    }

    pub fn check_error(&self) -> Result<(), Failure> {
        if self.error <= SILENT_ERROR.max(100.0 * self.tol.unwrap_or(0.0)) {
            return Ok(());
        }
        Err(Failure::no_convergence(format!("the curve cannot be resolved: its error is about {:.0e}", self.error)))
    }

    /// The pieces between two breaks, each with its range of the formula's variable.
    fn between_breaks(
        &mut self,
        formula: &mut dyn Sampler,
        trace: &Arc<Trace>,
        [from, to]: [f64; 2],
    ) -> Result<Vec<(Piece, [f64; 2])>, Failure> {
        let fun = trace.fun();
        let ends = [end_point(formula, fun, from, to)?, end_point(formula, fun, to, from)?];
        let mut is_singular = |end: f64, other: f64| {
            let mut tails = fun.charts().filter_map(Chart::tail);
            let has_tail = tails.any(|tail| tail.anchor == end && (tail.inner > end) == (other > end));
            Ok::<_, Failure>(
                has_tail || fun.length() > SHORT_SERIES && has_faint_root(formula, [end, other], fun.scale())?,
            )
        };
        let singular = (is_singular(from, to)?, is_singular(to, from)?);
        if singular == (false, false) {
            self.error = self.error.max(fun.accuracy());
        }
        let mut regular = |anchor: f64, other: f64, ends| regularised(self, formula, [anchor, other], ends);
        let uncut = match singular {
            (false, false) => vec![(Piece::traced(ends, trace.clone(), [from, to]), [from, to])],
            (true, false) => vec![(regular(from, to, ends)?, [from, to])],
            (false, true) => vec![(regular(to, from, [ends[1], ends[0]])?.reversed(), [from, to])],
            (true, true) => {
                let middle = from.midpoint(to);
                let joint = fun.value_towards(middle, 0.0);
                let [first, second] = [regular(from, middle, [ends[0], joint]), regular(to, middle, [ends[1], joint])];
                vec![(first?, [from, middle]), (second?.reversed(), [middle, to])]
            }
        };
        Ok(uncut.into_iter().flat_map(|(piece, range)| cut_at_cusps(&piece, range)).collect())
    }
}

/// The limit of the curve at `end`, from the side of `other`: the formula's own value, if that agrees with it.
fn end_point(formula: &mut dyn Sampler, fun: &Fun, end: f64, other: f64) -> Result<Complex, Failure> {
    let limit = fun.value_towards(end, other - end);
    if !limit.is_finite() {
        return Err(Failure::invalid(format!("the curve runs off to infinity at t = {}", real_text(end)))
            .hint("only bounded curves are supported"));
    }
    let or_limit = |outcome: Result<Vec<Complex>, Failure>| match outcome {
        Err(failure) if failure.kind == FailureKind::Callback => Ok(limit),
        outcome => outcome.map(|values| values[0]),
    };
    // Beside the end, √sin t is zero at 2π. At the end itself it is the root of a rounding error.
    let beside = or_limit(formula.sample_near(end, &[LEAST_STEP.copysign(other - end)]))?;
    let flushed = |x: f64| if x.abs() < f64::EPSILON * fun.scale() { 0.0 } else { x };
    let beside = Complex::new(flushed(beside.re), flushed(beside.im));
    let given = or_limit(formula.sample(&[end]))?;
    let agree = |a: Complex, b: Complex, error: f64| (a - b).norm() <= error * fun.scale();
    let own = if agree(given, beside, ROUNDING) || !beside.is_finite() { given } else { beside };
    Ok(if agree(own, limit, 100.0 * fun.accuracy().max(f64::EPSILON)) { own } else { limit })
}

fn cut_at_cusps(piece: &Piece, [from, to]: [f64; 2]) -> Vec<(Piece, [f64; 2])> {
    // Beside an end at which the point is at rest, its velocity is only rounding.
    let noise = |end: End| 16.0 * ROUNDING * magnitude(piece.end(end)) + AT_REST * magnitude(piece.offset(end, 0.4));
    let has_left = |end: End, t: f64| magnitude(piece.offset(end, t)) > noise(end);
    let cusps = piece.cusps().into_iter().filter(|&t| has_left(End::Start, t) && has_left(End::Finish, 1.0 - t));
    let cuts: Vec<f64> = [0.0].into_iter().chain(cusps).chain([1.0]).collect();
    let variable = |t: f64| from * (1.0 - piece.pace(t)) + to * piece.pace(t);
    cuts.windows(2).map(|cut| (piece.part(cut[0], cut[1]), [variable(cut[0]), variable(cut[1])])).collect()
}

/// Refuses jumps, and stretches on which the point does not move.
fn check_joints(pieces: &[Piece], ranges: &[[f64; 2]], bounds: Bounds, slack: f64) -> Result<(), Failure> {
    for (k, (piece, [from, to])) in pieces.iter().zip(ranges).enumerate() {
        let (start, before) = (piece.end(End::Start), pieces[k.saturating_sub(1)].end(End::Finish));
        if k > 0 && !meet(before, start, bounds) && (start - before).norm() > slack {
            let [before, start] = [before, start].map(complex_text);
            return Err(Failure::invalid(format!(
                "the curve jumps at t = {}, from {before} to {start}",
                real_text(*from)
            ))
            .hint("a curve must be continuous; sqrt, log and powers jump across the negative real axis"));
        }
        if piece.cells().iter().all(|&t| magnitude(piece.offset(End::Start, t)) <= ROUNDING * magnitude(start)) {
            let [from, to] = [*from, *to].map(real_text);
            return Err(Failure::invalid(format!(
                "the curve stands still at {} from t = {from} to t = {to}",
                complex_text(start)
            ))
            .hint("the formula must give a point that moves with t"));
        }
    }
    Ok(())
}
