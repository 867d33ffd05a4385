//! Where two stretches meet.
//!
//! Both are graphs over the line that bisects the angle between their chords. So they meet where the difference of two
//! smooth functions vanishes, and a tangency or a near miss is an extremum of that difference, however small the gap.

use super::stretch::Stretch;
use crate::geometry::unit;
use crate::numeric::Complex;

/// The gap between curved stretches is sampled in this many steps, before its least values are refined.
const STEPS: usize = 8;
/// These narrow an extremum to 1e-8 of a stretch, where the gap is constant to rounding.
const GOLDEN_STEPS: usize = 36;
const MOST_ROOT_STEPS: usize = 60;
/// Stretches are halved this often, in the hope that their slabs come apart.
const HALVINGS: u32 = 2;

#[derive(Clone, Copy)]
pub(super) struct Contact {
    /// The parameter on the piece of each stretch.
    pub at: [f64; 2],
    pub place: Complex,
    /// Whether each stretch has points clearly on both sides of the other.
    pub crossing: bool,
}

/// Closer than this, the two count as meeting.
pub(super) fn tolerance(a: &Stretch, b: &Stretch) -> f64 {
    2.0 * a.blur.max(b.blur)
}

/// One crossing, or else the places where they touch: some of them, if they run together.
pub(super) fn contacts(a: &Stretch, b: &Stretch) -> Vec<Contact> {
    if a.keeps_to_another_circle(b) || !may_meet(a, b, HALVINGS) {
        return Vec::new();
    }
    let (gap, tolerance) = (Gap::new(a, b), tolerance(a, b));
    let samples = gap.survey(tolerance);
    let [below, above] = [-1.0, 1.0].map(|sign| samples.iter().find(|sample| sign * sample.gap > tolerance));
    if let (Some(below), Some(above)) = (below, above) {
        let x = root(|x| gap.at(x).gap, [below.x, above.x], [below.gap, above.gap], tolerance / 16.0);
        return vec![Contact { crossing: true, ..gap.at(x).contact }];
    }
    samples.iter().filter(|sample| sample.gap.abs() <= tolerance).map(|sample| sample.contact).collect()
}

fn may_meet(a: &Stretch, b: &Stretch, halvings: u32) -> bool {
    if !a.slab().overlaps(&b.slab()) {
        return false;
    }
    let (fat, thin) = if a.bulge > b.bulge { (a, b) } else { (b, a) };
    halvings == 0 || fat.bulge == 0.0 || fat.halves().iter().any(|half| may_meet(half, thin, halvings - 1))
}

struct Gap<'a> {
    stretches: [&'a Stretch; 2],
    axis: Complex,
}

#[derive(Clone, Copy)]
struct Sample {
    x: f64,
    gap: f64,
    contact: Contact,
}

impl<'a> Gap<'a> {
    fn new(a: &'a Stretch, b: &'a Stretch) -> Self {
        let (first, second) = (a.direction(), b.direction());
        let axis = unit(if (first * second.conj()).re < 0.0 { first - second } else { first + second });
        Self { stretches: [a, b], axis }
    }

    fn local(&self, z: Complex) -> Complex {
        (z - self.stretches[0].ends[0]) * self.axis.conj()
    }

    fn at(&self, x: f64) -> Sample {
        let [(s, p), (t, q)] = self.stretches.map(|stretch| {
            let miss = |z: Complex| self.local(z).re - x;
            let t = root(|t| miss(stretch.point(t)), stretch.range, stretch.ends.map(miss), stretch.blur / 16.0);
            (t, stretch.point(t))
        });
        let gap = ((p - q) * self.axis.conj()).im;
        Sample { x, gap, contact: Contact { at: [s, t], place: p, crossing: false } }
    }

    /// The gap at equal steps over the part of the axis that both cover, and wherever it dips towards zero.
    fn survey(&self, tolerance: f64) -> Vec<Sample> {
        let [[a, b], [c, d]] = self.stretches.map(|stretch| stretch.ends.map(|z| self.local(z).re));
        let (low, high) = (a.min(b).max(c.min(d)), a.max(b).min(c.max(d)));
        if low > high + tolerance {
            return Vec::new();
        }
        let steps = if self.stretches.iter().all(|stretch| stretch.bulge == 0.0) { 1 } else { STEPS };
        let mut samples: Vec<_> =
            (0..=steps).map(|k| self.at(low + (high - low) * (k as f64 / steps as f64))).collect();
        let bends = samples.windows(3).map(|three| (three[0].gap - 2.0 * three[1].gap + three[2].gap).abs());
        let deepest_dip = bends.fold(0.0, f64::max);
        let widest = samples.iter().map(|sample| sample.gap).max_by(|a, b| a.abs().total_cmp(&b.abs()));
        let sign = widest.map_or(1.0, f64::signum);
        for k in 0..=steps {
            let [before, here, after] = [k.saturating_sub(1), k, steps.min(k + 1)].map(|k| samples[k]);
            let least = sign * here.gap;
            let is_least = least <= sign * before.gap && least <= sign * after.gap;
            if is_least && deepest_dip > tolerance && least - deepest_dip <= tolerance {
                let dip = self.least(sign, before.x, after.x);
                if least > tolerance || sign * dip.gap < -tolerance {
                    samples.push(dip);
                }
            }
        }
        samples
    }

    /// The least of `sign` times the gap, by golden section.
    fn least(&self, sign: f64, mut near: f64, mut far: f64) -> Sample {
        let share = 0.5 * (3.0 - 5f64.sqrt());
        let mut best = self.at(near + share * (far - near));
        for _ in 0..GOLDEN_STEPS {
            let trial = self.at(best.x + share * (far - best.x));
            if sign * trial.gap < sign * best.gap {
                (near, best) = (best.x, trial);
            } else {
                (near, far) = (trial.x, near);
            }
        }
        best
    }
}

/// Where `f` is within `tolerance` of zero, by the Illinois method; or the better end, if it has one sign at both.
pub(super) fn root(f: impl Fn(f64) -> f64, [mut a, mut b]: [f64; 2], values: [f64; 2], tolerance: f64) -> f64 {
    let [mut at_a, mut at_b] = values;
    if (at_a < 0.0) == (at_b < 0.0) || at_a.abs().min(at_b.abs()) <= tolerance {
        return if at_a.abs() < at_b.abs() { a } else { b };
    }
    for _ in 0..MOST_ROOT_STEPS {
        let x = b + (a - b) * (at_b / (at_b - at_a));
        let value = f(x);
        if value.abs() <= tolerance || x == a || x == b {
            return x;
        }
        (a, at_a) = if (value < 0.0) == (at_b < 0.0) { (a, 0.5 * at_a) } else { (b, at_b) };
        (b, at_b) = (x, value);
    }
    b
}
