//! One integration: its pieces, the fresh starts that discoveries call for, and the verdict on its result.

use super::piece::{self, End, Piece};
use super::refine::{Discovery, Refinement};
use super::{Cause, Describe, Integral, MOST_EVALUATIONS, MOST_PROBES, NO_DIGIT, Options, TOLERANCE, Trouble};
use super::{cover, far, fourier, single, tail, twins, wave};
use crate::approx::{Interval, Sampler, Switch, breaks};
use crate::numeric::{Complex, Failure, FailureKind, Monitor};

/// Each start follows a discovery, and singular points are found many at a time.
const MOST_STARTS: usize = 200;
/// A looser tolerance could stop the refinement before a pole shows that it diverges.
const LOOSEST_TOLERANCE: f64 = 1e-5;

/// Whether the pieces make up the user's interval, or one stretch of an oscillating tail.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    Whole,
    /// Even panels, and no tails of its own. `scale` is that of the integral which it is part of.
    Stretch {
        scale: f64,
    },
}

/// One integration under way. It is itself the sampler, so that every evaluation is counted.
pub(super) struct Job<'a> {
    pub sampler: &'a mut dyn Sampler,
    pub evaluations: usize,
    pub options: Options,
    pub describe: Describe<'a>,
    pub monitor: &'a Monitor,
}

impl Sampler for Job<'_> {
    fn sample(&mut self, points: &[f64]) -> Result<Vec<Complex>, Failure> {
        self.evaluations += points.len();
        self.sampler.sample(points)
    }

    fn sample_near(&mut self, anchor: f64, offsets: &[f64]) -> Result<Vec<Complex>, Failure> {
        self.evaluations += offsets.len();
        self.sampler.sample_near(anchor, offsets)
    }

    fn switches(&mut self, points: &[f64]) -> Result<Vec<Vec<Switch>>, Failure> {
        self.sampler.switches(points)
    }
}

impl<'a> Job<'a> {
    pub(super) fn new(
        sampler: &'a mut dyn Sampler,
        options: Options,
        describe: Describe<'a>,
        monitor: &'a Monitor,
    ) -> Self {
        let options = Options { tolerance: options.tolerance.clamp(f64::EPSILON, LOOSEST_TOLERANCE), ..options };
        Self { sampler, evaluations: 0, options, describe, monitor }
    }

    /// The integral over the interval. Its scale includes `outside`.
    pub(super) fn over(&mut self, interval: &Interval, outside: f64) -> Result<Integral, Failure> {
        if let &[a, b] = interval.points()
            && !self.sampler.may_hide_rounding(false)
            && let Some(integral) = single::integrate(self, [a, b], outside)?
        {
            return Ok(integral);
        }
        self.total(piece::pieces(interval.points()), Integral { scale: outside, ..Integral::default() })
    }

    /// The integral over the pieces, plus the `rest`, whose scale counts for the tolerance.
    pub(super) fn total(&mut self, pieces: Vec<Piece>, rest: Integral) -> Result<Integral, Failure> {
        let outermost =
            [pieces.first().map(|piece| piece.ends), pieces.last().map(|piece| [piece.ends[1], piece.ends[0]])];
        let (refinement, mut integral) = self.solve(pieces, Layout::Whole, rest)?;
        integral += refinement.total();
        for [end, start] in outermost.into_iter().flatten() {
            if end.is_infinite() && self.options.looks_far && integral.relative_error() < LOOSEST_TOLERANCE {
                far::check(self, start, end.signum(), integral.scale)?;
            }
        }
        Ok(integral)
    }

    /// The final panels, and the integral over whatever they leave out.
    pub(super) fn solve(
        &mut self,
        mut pieces: Vec<Piece>,
        layout: Layout,
        mut rest: Integral,
    ) -> Result<(Refinement, Integral), Failure> {
        for start in 1.. {
            self.cut_at_switches(&mut pieces, layout, &mut rest)?;
            cover::cut_at_landmarks(&mut pieces, self.sampler.landmarks());
            twins::merge(self, &mut pieces)?;
            if start == 1 {
                self.take_waves(&mut pieces, &mut rest)?;
            }
            let may_restart = start < MOST_STARTS && self.evaluations < MOST_EVALUATIONS;
            let mut refinement = Refinement::new(&pieces, layout, rest.scale, may_restart);
            match refinement.run(self)? {
                None => return Ok((refinement, rest)),
                Some(Discovery::Breaks(points)) => {
                    pieces = pieces.iter().flat_map(|piece| piece.cut(&points)).collect()
                }
                Some(Discovery::Horizon(end, horizon)) => pieces[end.piece].horizons[end.side] = Some(horizon),
                Some(Discovery::Whole(piece, integral)) => {
                    pieces.remove(piece);
                    rest += integral;
                }
                Some(Discovery::Endless(end)) => self.take_tail(&mut pieces, end, &mut rest)?,
            }
        }
        unreachable!("a refinement that may not restart discovers nothing")
    }

    /// Cuts each piece that has not been searched yet at the formula's kinks and jumps. Where those are endless, a
    /// tail takes them if it can, and bisection must find the rest.
    fn cut_at_switches(&mut self, pieces: &mut Vec<Piece>, layout: Layout, rest: &mut Integral) -> Result<(), Failure> {
        let mut index = 0;
        while let Some(piece) = pieces.get_mut(index) {
            if std::mem::replace(&mut piece.is_searched, true) {
                index += 1;
                continue;
            }
            let infinite_side = piece.ends.iter().position(|end| end.is_infinite());
            let most_probes = MOST_PROBES[usize::from(infinite_side.is_some())];
            match breaks::search(self.sampler, piece.ends[0], piece.ends[1], most_probes, self.monitor) {
                Ok(found) if found.breaks.is_empty() && found.windows.is_empty() => {}
                Ok(found) => {
                    let mut parts = piece.cut(&found.breaks);
                    for part in &mut parts {
                        part.is_fine = [0, 1].map(|side| part.is_fine[side] || found.has_window_at(part.ends[side]));
                    }
                    pieces.splice(index..=index, parts);
                }
                Err(failure) if failure.kind != FailureKind::NoConvergence || layout != Layout::Whole => {
                    return Err(failure);
                }
                Err(_) if let Some(side) = infinite_side => self.take_tail(pieces, End { piece: index, side }, rest)?,
                Err(_) => {
                    let points = breaks::locate_few(self.sampler, piece.ends[0], piece.ends[1], self.monitor)?;
                    let parts = piece.cut(&points);
                    pieces.splice(index..=index, parts);
                }
            }
        }
        Ok(())
    }

    /// If the integrand is an amplitude times a wave, leaves only the ends of the pieces that hold many periods.
    fn take_waves(&mut self, pieces: &mut Vec<Piece>, rest: &mut Integral) -> Result<(), Failure> {
        let Some(wave) = self.sampler.wave() else { return Ok(()) };
        for mut piece in std::mem::replace(pieces, Vec::with_capacity(2 * pieces.len())) {
            if let Some(side) = piece.ends.iter().position(|end| end.is_infinite()).filter(|_| wave.is_outlined)
                && let Some((start, integral)) = fourier::integrate(self, &piece, wave)?
            {
                piece.ends[side] = start;
                *rest += integral;
            }
            match wave::integrate(self, &piece, wave)? {
                Some((middle, integral)) => {
                    pieces.extend(piece.cut(&middle).into_iter().filter(|part| part.ends != middle));
                    *rest += integral;
                }
                None => pieces.push(piece),
            }
        }
        Ok(())
    }

    /// Shortens a piece by the oscillating tail at one end, if that can be summed.
    fn take_tail(&mut self, pieces: &mut Vec<Piece>, end: End, rest: &mut Integral) -> Result<(), Failure> {
        let piece = &mut pieces[end.piece];
        // A tail is followed only so far, and so must start at the last landmark that it could miss.
        let (start, stop) = (piece.ends[1 - end.side], piece.ends[end.side]);
        let distance = |x: f64| (x - start) * stop.signum();
        let far = self.sampler.landmarks().iter().filter(|mark| distance(mark.centre) > 8.0 * mark.width + mark.slack);
        let last = far.map(|mark| mark.centre).max_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        if let Some(last) = last.filter(|_| stop.is_infinite()) {
            let parts = piece.cut(&[last]);
            pieces.splice(end.piece..=end.piece, parts.into_iter().map(|part| Piece { is_searched: false, ..part }));
            return Ok(());
        }
        piece.may_be_endless[end.side] = false;
        if let Some((start, integral)) = tail::integrate(self, piece, end.side)? {
            piece.ends[end.side] = start;
            piece.horizons[end.side] = None;
            piece.is_searched = false;
            *rest += integral;
        }
        Ok(())
    }

    /// The integral, or the reason why it has no digit.
    pub(super) fn verdict(&self, integral: Integral) -> Result<Integral, Failure> {
        let Trouble { place, error, cause } = integral.worst;
        let relative = integral.relative_error();
        let is_hopeless = match cause {
            Cause::Divergence | Cause::NotANumber => error > 100.0 * TOLERANCE * integral.scale && relative > 0.0,
            // The integral of rounding noise is as good as its integrand, and only draws a warning.
            Cause::Rounding => relative > NO_DIGIT && place.is_infinite(),
            Cause::Unresolved | Cause::SlowDecay => {
                relative > LOOSEST_TOLERANCE && integral.error > integral.value.norm()
            }
        };
        if is_hopeless || (relative > NO_DIGIT && cause != Cause::Rounding) {
            return Err(self.failure(cause, place));
        }
        if !integral.value.is_finite() || !integral.error.is_finite() {
            return Err(Failure::no_convergence("the integral diverges or overflows").hint("scale the integrand down"));
        }
        Ok(integral)
    }

    pub(super) fn failure(&self, cause: Cause, place: f64) -> Failure {
        let at = (self.describe)(place);
        match cause {
            Cause::NotANumber => Failure::invalid(format!("the integrand is nan at {at}"))
                .hint("look for 0/0, 0*inf or inf/inf in its formula there"),
            Cause::Divergence if place.is_infinite() => {
                Failure::no_convergence(format!("the integral diverges at {at}"))
                    .hint("the integrand must fall faster than 1/x, or oscillate and die away")
            }
            Cause::Divergence => Failure::no_convergence(format!("the integral diverges at {at}"))
                .hint("the integrand overflows there, or is as singular as a pole; for a principal value give pole = the point"),
            Cause::Rounding | Cause::Unresolved | Cause::SlowDecay => {
                Failure::no_convergence(format!("the integral does not converge near {at}"))
                    .hint("it may diverge there; if not, a change of variable may tame the integrand")
            }
        }
    }
}
