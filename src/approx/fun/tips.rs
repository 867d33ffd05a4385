//! Where a function is singular off the interval, as the panels of its survey show it.
//!
//! One pole or branch point shows in the last terms of a panel, and AAA tells several apart. A panel that no pole
//! accounts for is limited by growth or oscillation, and stands for a singularity on its own Bernstein ellipse (Hale,
//! "On the use of conformal maps to speed up numerical computations", 2009, section 5.4).

use super::survey::{Panel, span};
use crate::approx::aaa::Aaa;
use crate::approx::pinch::decay_rate;
use crate::approx::series::{Basis, Goal, Series, larger, modulus};
use crate::numeric::{Complex, Failure, Monitor};

/// The highest degree that is tried on one panel.
const MOST_POLES: usize = 14;
/// AAA's goal, and the looser one whose poles must be about the same, relative to the size on the panel.
const SHARP: f64 = 1e-13;
const BLUNT: f64 = 1e-9;
/// How far a true pole may move between the two, relative to its distance from the panel.
const STEADY: f64 = 0.1;
/// A panel says nothing sure about points at which its terms would decay faster than this.
const FARTHEST_RATE: f64 = 3.0;
/// With geometric decay, half the terms give half the digits. An entire function needs a greater share than this.
const GEOMETRIC_SHARE: f64 = 0.64;
/// A pole accounts for a panel that is at most this much longer than the pole predicts: a factor, and a few terms.
const LEEWAY: (f64, f64) = (1.3, 8.0);
/// A singularity would slow the decay of a panel's terms if it allowed less than this share of their rate.
const FELT: f64 = 0.6;
/// A panel cannot tell apart what is this close together, relative to its distance, if a narrower one does not.
const SHADOW: f64 = 0.6;
/// No panel is resolved beside a singularity that allows a lower rate than this.
const LEAST_RATE: f64 = 0.02;
/// Terms that go like a smaller power of the degree are those of a simple pole.
const LEAST_POWER: f64 = 0.2;
/// Only so many poles on each side of a panel can account for it.
const NEIGHBOURS: usize = 4;

/// The share of its terms that gives a series half of its digits. Near a singularity that is a half, but the terms of
/// an entire function decay ever faster.
pub fn share_for_half_the_digits(series: &Series) -> f64 {
    let sizes = series.magnitudes();
    let largest_from = |start: usize| sizes[start..].iter().copied().fold(0.0, larger);
    let halfway = largest_from(0).sqrt() * largest_from(sizes.len().saturating_sub(2)).sqrt();
    sizes.iter().rposition(|&size| size > halfway).unwrap_or(0) as f64 / sizes.len() as f64
}

/// A panel as it counts in a series for the whole stretch.
struct Demand<'a> {
    panel: &'a Panel,
    centre: f64,
    half_width: f64,
    length: f64,
    /// The size of the terms that are dropped.
    floor: f64,
}

impl<'a> Demand<'a> {
    fn new(panel: &'a Panel, goal: &Goal) -> Self {
        let (a, b) = panel.piece.chart.ends();
        let floor = goal.negligible().max(4.0 * panel.fit.verdict.level);
        let length = panel.fit.series.magnitudes().iter().rposition(|&size| size > floor).unwrap_or(0) as f64;
        Self { panel, centre: a.midpoint(b), half_width: (b - a) / 2.0, length, floor }
    }

    fn rate_of(&self, pole: Complex) -> f64 {
        decay_rate((pole - self.centre) / self.half_width)
    }

    fn is_explained_by(&self, pole: Complex) -> bool {
        self.length <= LEEWAY.0 * (self.panel.fit.size / self.floor).ln() / self.rate_of(pole) + LEEWAY.1
    }

    /// The singularity that limits the panel, if one does that the others believe in.
    fn nearest_pole(&self, is_credible: impl Fn(Complex) -> bool) -> Option<Complex> {
        let accounts = |&pole: &Complex| is_credible(pole) && self.is_explained_by(pole);
        self.lone_singularity().map(|found| found.0).filter(accounts).or_else(|| {
            let is_geometric = share_for_half_the_digits(&self.panel.piece.series) <= GEOMETRIC_SHARE;
            let poles = if is_geometric { self.poles() } else { Vec::new() };
            poles.into_iter().filter(accounts).min_by(|z, w| self.rate_of(*z).total_cmp(&self.rate_of(*w)))
        })
    }

    fn lone_singularity(&self) -> Option<(Complex, f64)> {
        let (s, power) = self.panel.fit.series.lone_singularity(self.length as usize)?;
        Some((self.centre + self.half_width * s, power))
    }

    /// Whether the last half of the terms decay no faster than a singularity at this place would let them.
    fn allows(&self, place: Complex) -> bool {
        let sizes = self.panel.fit.series.magnitudes();
        let halfway = sizes[self.length as usize / 2..].iter().copied().fold(self.floor, larger);
        let rate = (halfway / self.floor).ln() / (self.length / 2.0 + 1.0);
        self.rate_of(place) >= (FELT * rate).clamp(LEAST_RATE, FELT)
    }

    /// AAA puts a string of poles round a branch point or a multiple pole, where the terms themselves show one place.
    fn sightings(&self, (a, b): (f64, f64)) -> Vec<Sighting> {
        let (left, right) = self.panel.piece.chart.ends();
        // From afar a conjugate pair looks like one real singularity, so only a panel at an end may claim one.
        let lone =
            self.lone_singularity().filter(|(z, _)| z.im != 0.0 || if z.re < left { left == a } else { right == b });
        let mut places =
            if lone.is_some_and(|(_, power)| power.abs() > LEAST_POWER) { Vec::new() } else { self.poles() };
        let mut trust = 1.0;
        if let Some((z, power)) = lone.filter(|_| places.is_empty()) {
            trust = if power.abs() > LEAST_POWER { 10.0 } else { 1e-6 };
            places.extend([z].into_iter().chain((self.panel.fit.series.is_real() && z.im != 0.0).then(|| z.conj())));
        }
        // The farther a pole is from a panel, and the fewer digits that has, the worse the pole is placed.
        let sighting = |place: Complex| Sighting {
            place,
            blur: self.half_width * (8.0 * self.rate_of(place)).exp() * self.floor / self.panel.fit.size / trust,
            half_width: self.half_width,
            distance: modulus(place - place.re.clamp(left, right)),
        };
        places.into_iter().map(sighting).collect()
    }

    /// `log ρ` for the ellipse in which the function is not much larger than `scale`.
    fn rate(&self, scale: f64) -> f64 {
        (scale / self.floor).ln() / self.length
    }

    /// The top of that ellipse, and a tip for each of the `ends` that it reaches beyond.
    fn stand_ins(&self, scale: f64, ends: &[f64]) -> Vec<Complex> {
        let (rate, (left, right)) = (self.rate(scale), self.panel.piece.chart.ends());
        let own_ends = ends.iter().filter(|&&end| end == left || end == right);
        let beyond = own_ends.map(|&end| Complex::new(end, 2.0 * self.half_width * (rate.cosh() - 1.0)));
        beyond.chain([Complex::new(self.centre, self.half_width * rate.sinh())]).collect()
    }

    /// The poles of a rational approximant that stay put when its tolerance changes.
    fn poles(&self) -> Vec<Complex> {
        let fit = &self.panel.fit;
        let nodes = Basis::Chebyshev.nodes(fit.series.length());
        let samples =
            nodes.iter().zip(fit.series.values_at_nodes(nodes.len())).map(|(&s, value)| (s.into(), value / fit.size));
        let sharp = SHARP.max(4.0 * self.panel.noise() / fit.size);
        let mut blunt = None;
        for (rational, error) in Aaa::new(samples.collect()).take(MOST_POLES + 1) {
            if error <= BLUNT.max(100.0 * sharp) && blunt.is_none() {
                blunt = Some(rational.poles());
            }
            if let Some(rough) = blunt.as_ref().filter(|_| error <= sharp) {
                let distance = |z: Complex| (z - z.re.clamp(-1.0, 1.0)).norm();
                let is_steady = |z: Complex| rough.iter().any(|w| (z - w).norm() <= STEADY * distance(z));
                // A pole well inside the panel's ellipse would have made the panel longer, so it is spurious.
                let least_rate = (fit.size / self.floor).ln() / self.length / 4.0;
                let is_plausible = |z: Complex| (least_rate..FARTHEST_RATE).contains(&decay_rate(z));
                let poles = rational.poles().into_iter().filter(|&z| is_plausible(z) && is_steady(z));
                return poles.map(|z| self.centre + self.half_width * z).collect();
            }
        }
        Vec::new()
    }
}

/// The panels that are worth a look, narrowest first: those lie closest to the singularities and place them best.
fn demands<'a>(panels: &'a [Panel], goal: &Goal) -> Vec<Demand<'a>> {
    let mut demands: Vec<_> = panels.iter().map(|panel| Demand::new(panel, goal)).collect();
    demands.retain(|demand| demand.length > LEEWAY.1);
    demands.sort_by(|p, q| p.half_width.total_cmp(&q.half_width));
    demands
}

/// Whether the panel beneath a supposed singularity feels it.
fn is_credible(place: Complex, panels: &[Panel], goal: &Goal) -> bool {
    let beneath = panels[..panels.len() - 1].partition_point(|panel| panel.piece.chart.ends().1 < place.re);
    Demand::new(&panels[beneath], goal).allows(place)
}

/// Tips for a pinch map of the panels, ascending in their real parts. With the Fourier basis the panels cover a period.
pub fn tips(panels: &[Panel], goal: &Goal, basis: Basis, monitor: &Monitor) -> Result<Vec<Complex>, Failure> {
    let (a, b) = span(panels);
    let (shifts, ends): (&[f64], &[f64]) =
        if basis == Basis::Fourier { (&[0.0, a - b, b - a], &[]) } else { (&[0.0], &[a, b]) };
    let (mut poles, mut tips) = (Vec::<Complex>::new(), Vec::new());
    for demand in demands(panels, goal) {
        monitor.check()?;
        let position = |x: f64| poles.partition_point(|pole| pole.re < x);
        let is_explained = shifts.iter().any(|shift| {
            let mut near =
                poles[position(demand.centre - shift).saturating_sub(NEIGHBOURS)..].iter().take(2 * NEIGHBOURS);
            near.any(|pole| demand.is_explained_by(pole + shift))
        });
        if is_explained {
            continue;
        }
        match demand.nearest_pole(|pole| is_credible(pole, panels, goal)) {
            Some(pole) => poles.insert(position(pole.re), pole),
            None => tips.extend(demand.stand_ins(goal.scale, ends)),
        }
    }
    tips.extend(poles.into_iter().map(|pole| match basis {
        Basis::Fourier if pole.im != 0.0 => Complex::new(pole.re, pole.im.abs()),
        _ => tip_for(pole, a, b),
    }));
    tips.retain(|tip| tip.im > 0.0 && tip.is_finite());
    tips.sort_by(|z, w| z.re.total_cmp(&w.re));
    Ok(tips)
}

/// A tip must lie above the axis, so a singularity just beyond an end gets one as far above that end.
fn tip_for(pole: Complex, a: f64, b: f64) -> Complex {
    let nearest = pole.re.clamp(a, b);
    if (pole.re - nearest).abs() > pole.im.abs() {
        Complex::new(nearest, (pole - nearest).norm())
    } else {
        Complex::new(pole.re, pole.im.abs())
    }
}

/// The ends of each panel, and `log ρ` for the ellipse in which it behaves well. That stops at the known `poles`.
pub fn ellipses(
    panels: &[Panel],
    goal: &Goal,
    poles: &[Complex],
    monitor: &Monitor,
) -> Result<Vec<(f64, f64, f64)>, Failure> {
    let ellipse = |panel: &Panel| {
        let ((a, b), demand) = (panel.piece.chart.ends(), Demand::new(panel, goal));
        let rates = poles.iter().map(|&pole| demand.rate_of(pole));
        monitor.check().map(|()| (a, b, rates.fold(demand.rate(goal.scale).min(FARTHEST_RATE), f64::min)))
    };
    panels.iter().map(ellipse).collect()
}

/// A singularity as one panel sees it.
struct Sighting {
    place: Complex,
    /// A rough measure of its error.
    blur: f64,
    half_width: f64,
    /// From the panel.
    distance: f64,
}

/// The singularities that the panels show, each once.
pub fn singularities(panels: &[Panel], goal: &Goal, monitor: &Monitor) -> Result<Vec<Complex>, Failure> {
    let (a, b) = span(panels);
    let mut sightings = Vec::new();
    for demand in demands(panels, goal).iter().filter(|demand| demand.floor <= BLUNT * demand.panel.fit.size) {
        monitor.check()?;
        sightings.extend(demand.sightings((a, b)));
    }
    sightings.retain(|seen| is_credible(seen.place, panels, goal));
    sightings.sort_by(|p, q| p.blur.total_cmp(&q.blur));
    let mut kept: Vec<Sighting> = Vec::new();
    for seen in sightings {
        let z = seen.place;
        let radius = (2.0 * STEADY * modulus(z - z.re.clamp(a, b))).max(STEADY * seen.half_width);
        let is_same = |known: &Sighting| {
            let gap = (known.place - z).norm();
            let is_shadow = 2.0 * known.half_width < seen.half_width && gap <= SHADOW * seen.distance;
            is_shadow || (gap <= radius && known.place.im * z.im >= -radius * radius / 4.0)
        };
        if !kept.iter().any(is_same) {
            kept.push(seen);
        }
    }
    Ok(kept.into_iter().map(|seen| seen.place).collect())
}
