//! Where a function is singular off the interval, as the panels of its survey show it.
//!
//! AAA finds the poles, and the nearest points of branch cuts, that limit a panel. A panel that no pole accounts for
//! is limited by growth or oscillation, and stands for a singularity on its own Bernstein ellipse (Hale, "On the use of
//! conformal maps to speed up numerical computations", 2009, section 5.4).

use super::survey::Panel;
use crate::approx::aaa::Aaa;
use crate::approx::pinch::decay_rate;
use crate::approx::series::{Basis, Goal, Series, modulus};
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
/// The height of a tip that stands for a panel, as a share of the height of the panel's ellipse.
const ELLIPSE_SHARE: f64 = 0.8;

/// Whether the terms decay as they do near a singularity, and not ever faster, as those of an entire function do.
pub fn decays_geometrically(series: &Series) -> bool {
    let sizes = series.magnitudes();
    let largest = sizes.iter().copied().fold(0.0, f64::max);
    let halfway = (largest * sizes[sizes.len().saturating_sub(2)..].iter().copied().fold(0.0, f64::max)).sqrt();
    sizes.iter().rposition(|&size| size > halfway).unwrap_or(0) as f64 <= GEOMETRIC_SHARE * sizes.len() as f64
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
        let floor = goal.negligible().max(2.0 * panel.fit.verdict.level);
        let length = panel.fit.series.magnitudes().iter().rposition(|&size| size > floor).unwrap_or(0) as f64;
        Self { panel, centre: a.midpoint(b), half_width: (b - a) / 2.0, length, floor }
    }

    fn rate_of(&self, pole: Complex) -> f64 {
        decay_rate((pole - self.centre) / self.half_width)
    }

    fn is_explained_by(&self, pole: Complex) -> bool {
        self.length <= LEEWAY.0 * (self.panel.fit.size / self.floor).ln() / self.rate_of(pole) + LEEWAY.1
    }

    fn stand_in(&self, scale: f64) -> Complex {
        let rate = (scale / self.floor).ln() / self.length;
        Complex::new(self.centre, ELLIPSE_SHARE * self.half_width * rate.sinh())
    }

    /// The poles of a rational approximant that stay put when its tolerance changes.
    fn poles(&self) -> Vec<Complex> {
        let fit = &self.panel.fit;
        let nodes = Basis::Chebyshev.nodes(fit.series.length());
        let samples = nodes.iter().zip(fit.series.values(&nodes)).map(|(&s, value)| (s.into(), value / fit.size));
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

/// Tips for a pinch map of `[a, b]`, unless it would take more than `most`.
pub fn tips(panels: &[Panel], goal: &Goal, most: usize, monitor: &Monitor) -> Result<Option<Vec<Complex>>, Failure> {
    let (a, b) = (panels[0].piece.chart.ends().0, panels[panels.len() - 1].piece.chart.ends().1);
    let (mut poles, mut tips) = (Vec::new(), Vec::new());
    for demand in demands(panels, goal) {
        monitor.check()?;
        if poles.iter().any(|&pole| demand.is_explained_by(pole)) {
            continue;
        }
        let found = if decays_geometrically(&demand.panel.piece.series) { demand.poles() } else { Vec::new() };
        let nearest = found.into_iter().min_by(|z, w| demand.rate_of(*z).total_cmp(&demand.rate_of(*w)));
        match nearest.filter(|&pole| demand.is_explained_by(pole)) {
            Some(pole) => {
                poles.push(pole);
                tips.push(tip_for(pole, a, b));
            }
            None => tips.push(demand.stand_in(goal.scale)),
        }
        if tips.len() > most {
            return Ok(None);
        }
    }
    tips.retain(|tip| tip.im > 0.0 && tip.is_finite());
    Ok(Some(tips).filter(|tips| !tips.is_empty()))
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

/// The singularities that the panels show, each once.
pub fn singularities(panels: &[Panel], goal: &Goal, monitor: &Monitor) -> Result<Vec<Complex>, Failure> {
    let (a, b) = (panels[0].piece.chart.ends().0, panels[panels.len() - 1].piece.chart.ends().1);
    let mut sightings = Vec::new();
    for demand in demands(panels, goal).iter().filter(|demand| demand.floor <= BLUNT * demand.panel.fit.size) {
        monitor.check()?;
        // The farther a pole is from a panel, and the fewer digits that has, the worse the pole is placed.
        let blur =
            |z: Complex| demand.half_width * (8.0 * demand.rate_of(z)).exp() * demand.floor / demand.panel.fit.size;
        sightings.extend(demand.poles().into_iter().map(|z| (blur(z), z, demand.half_width)));
    }
    sightings.sort_by(|p, q| p.0.total_cmp(&q.0));
    let mut poles: Vec<Complex> = Vec::new();
    for (_, z, half_width) in sightings {
        let radius = (2.0 * STEADY * modulus(z - z.re.clamp(a, b))).max(STEADY * half_width);
        if poles.iter().all(|pole| (pole - z).norm() > radius || pole.im * z.im < -radius * radius / 4.0) {
            poles.push(z);
        }
    }
    Ok(poles)
}
