//! The part of an integral beyond the last panel, at an anchor or at infinity.
//!
//! In the logarithm t of the offset, a power of the offset has mass m(t) = |offset · f| = C exp(−αt), and leaves m/α
//! beyond t. Three samples give α and its drift. The drift measures the error, and exposes 1/(x log x).

use super::Cause;
use super::panel::{Panel, Plan, Span, State};
use super::piece::Zone;
use crate::numeric::Complex;

/// While a remainder can still be pushed further out, it is bounded by assuming only that α exceeds the inverse of this.
const SLOWEST_DECAY: f64 = 1e3;
/// From this many units on, a mass that only creeps up may be rounding.
const FAR_OUT: f64 = 1e15;
/// A power is extrapolated only from an offset this many times nearer or farther than the zone's unit.
const ASYMPTOTIC: f64 = 1e6;
/// If 1/α grows with t at a rate of 1, as for 1/(x log x), the integral diverges. This leaves room for the estimate's error.
const DIVERGENT_DRIFT: f64 = 0.95;

/// Three offsets in geometric progression, ending where the remainder starts.
pub(super) fn offsets(span: Span, zone: &Zone) -> [f64; 3] {
    let start = if let Span::Outer(start) = span { start } else { zone.nearest() };
    let step = ((zone.unit().log2() - start.log2()) / 8.0).round();
    let ratio = if step == 0.0 { (zone.unit() / start).powf(0.125) } else { step.exp2() };
    [start * ratio * ratio, start * ratio, start]
}

pub(super) fn panel(plan: Plan, zone: &Zone, offsets: &[f64], samples: &[Complex]) -> Panel {
    let masses: [Complex; 3] = std::array::from_fn(|k| samples[k] * offsets[k]);
    let sizes = masses.map(Complex::norm);
    let bound = |error, state| Panel::new(plan, Complex::ZERO, 0.0, error, state);
    if matches!(plan.span, Span::Outer(start) if start < zone.farthest()) {
        // A mass that grows bounds nothing, however small it is so far.
        let least = if offsets[2] > FAR_OUT * zone.unit() { 2.0 } else { 1.05 };
        let grows = sizes[2] > least * sizes[1] && sizes[1] > least * sizes[0];
        return bound(SLOWEST_DECAY * sizes[2], if grows { State::Suspect } else { State::Open });
    }
    let step = (offsets[2] / offsets[1]).ln().abs();
    let [earlier, rate] = [0, 1].map(|k| (sizes[k] / sizes[k + 1]).ln() / step);
    let drift = (rate.recip() - earlier.recip()) / step;
    let is_asymptotic = (offsets[2] / zone.unit()).ln().abs() > ASYMPTOTIC.ln();
    let decays = rate > 1e-12 && (earlier <= 0.0 || drift < DIVERGENT_DRIFT || !is_asymptotic);
    if !decays || !is_asymptotic || sizes[2] == 0.0 {
        return bound(100.0 * sizes[2], State::Final(if decays { Cause::NotANumber } else { Cause::Divergence }));
    }
    let value = masses[2] / rate;
    let turn =
        (masses[2] / sizes[2] - masses[1] / sizes[1]).norm() + (masses[1] / sizes[1] - masses[0] / sizes[0]).norm();
    let doubt = if earlier > 0.0 { 2.0 * drift.abs() / (1.0 - drift) } else { 1.0 }
        + (turn + f64::EPSILON) / (rate * step).min(1.0);
    Panel::new(plan, value, value.norm(), doubt * value.norm(), State::Final(Cause::SlowDecay))
}
