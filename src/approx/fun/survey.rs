//! Bisection of a stretch into panels that short series resolve.
//!
//! The panels are a representation in their own right. They also show where the function is nearly singular, where it
//! is only noisy, and where it has a kink, jump or pole that its formula did not announce.

use std::collections::VecDeque;

use super::chart::Chart;
use super::fit::{Builder, Fit};
use super::piece::Piece;
use super::scramble;
use super::witness::{Witness, within};
use crate::approx::series::{Basis, Goal, modulus};
use crate::numeric::{Failure, real_text};

const PANEL_POINTS: usize = 64;
/// Off centre, so that a kink at a round number does not hide between two panels.
const SPLIT: f64 = 0.5 - 1.0 / 211.0;
/// A panel this narrow, relative to its position, has too few doubles in it to be split again.
const NARROWEST_RELATIVE: f64 = 4096.0 * f64::EPSILON;
/// Nor is one split that is this narrow, relative to the unit of length.
const NARROWEST: f64 = 1e-11;
/// A panel this narrow, and this nearly straight, that is still unresolved holds a kink.
const KINK: (f64, f64) = (1e-7, 1e-8);
/// Scatter above this, relative to the function, is not taken for noise.
const LOUDEST_NOISE: f64 = 1e-3;
/// Noise is told from ripples and small jumps by looking again on this share of a panel.
const MAGNIFICATION: f64 = 1.0 / 8192.0;
/// A number that is still the simplest in a range this much wider is more likely meant than its neighbours.
const ROUND: f64 = 1000.0;
/// Unresolved panels fewer than this many widths apart are troubled by the same point.
const SAME_TROUBLE: f64 = 1000.0;

/// The size of the rest of a survey is first estimated when so many panels are waiting, and again as that doubles.
const FIRST_FORECAST: usize = 128;
/// The estimate is the median of so many descents.
const DESCENTS: usize = 9;

/// A panel to be fitted, with the samples at those of its ends where it was split off.
type Pending = (f64, f64, [Option<Witness>; 2]);

pub struct Panel {
    pub fit: Fit,
    pub piece: Piece,
}

impl Panel {
    /// The scatter of the samples.
    pub fn noise(&self) -> f64 {
        self.fit.verdict.level * (PANEL_POINTS as f64).sqrt()
    }

    pub fn width(&self) -> f64 {
        let (left, right) = self.piece.chart.ends();
        right - left
    }
}

/// The ends of a row of panels.
pub fn span(panels: &[Panel]) -> (f64, f64) {
    (panels[0].piece.chart.ends().0, panels[panels.len() - 1].piece.chart.ends().1)
}

pub enum Survey {
    /// From left to right, with the goal that holds the scale of them all.
    Smooth(Vec<Panel>, Goal),
    /// The ascending points at which the function is not smooth, which may include the ends, and its size elsewhere.
    Broken(Vec<f64>, f64),
}

impl Builder<'_> {
    /// `unit` is the length beside which a panel counts as narrow.
    pub(super) fn survey(&mut self, (a, b): (f64, f64), unit: f64, witnesses: &[Witness]) -> Result<Survey, Failure> {
        let scale = witnesses.iter().map(|w| modulus(w.value)).fold(0.0, f64::max);
        let mut goal = Goal { scale, ..self.goal };
        let (mut panels, mut unresolved, mut first_size) = (Vec::new(), Vec::new(), None);
        // Breadth first, so that peaks raise the scale before much work is spent on their flanks.
        let mut pending = VecDeque::from([(a, b, [None::<Witness>; 2])]);
        let mut next_forecast = FIRST_FORECAST;
        while let Some((left, right, edges)) = pending.pop_front() {
            self.panels_left = self.panels_left.checked_sub(1).ok_or_else(|| too_rough(left, right, &pending))?;
            if pending.len() >= next_forecast {
                next_forecast *= 2;
                if self.would_run_out(&pending, goal, unit.min(b - a))? {
                    return Err(too_rough(left, right, &pending));
                }
            }
            let fit = self.panel_fit(left, right, goal)?;
            goal.scale = fit.goal.scale;
            first_size.get_or_insert(fit.size);
            let checks = || within(witnesses, left, right).iter().chain(edges.iter().flatten()).copied().collect();
            if let Some(piece) = fit.verdict.certain.then(checks).and_then(|checks: Vec<_>| fit.confirmed(&checks)) {
                panels.push(Panel { fit, piece });
            } else if is_hopeless(&fit, unit.min(b - a)) {
                unresolved.push(fit);
            } else {
                let middle = left + SPLIT * (right - left);
                let edge = self.observe(&[middle])?.pop();
                pending.extend([(left, middle, [edges[0], edge]), (middle, right, [edge, edges[1]])]);
            }
        }
        if unresolved.is_empty() {
            panels.sort_by(|p, q| p.piece.chart.ends().0.total_cmp(&q.piece.chart.ends().0));
            return Ok(Survey::Smooth(panels, goal));
        }
        unresolved.sort_by(|p, q| p.chart.ends().0.total_cmp(&q.chart.ends().0));
        let are_close = |p: &Fit, q: &Fit| {
            let (left, right) = p.chart.ends();
            q.chart.ends().0 - right <= SAME_TROUBLE * (right - left)
        };
        let worst_of_each = unresolved
            .chunk_by(are_close)
            .filter_map(|group| group.iter().max_by(|p, q| p.verdict.level.total_cmp(&q.verdict.level)));
        Ok(Survey::Broken(
            worst_of_each.map(|fit| self.edge(fit, a, b)).collect::<Result<_, _>>()?,
            first_size.unwrap_or(0.0),
        ))
    }

    fn panel_fit(&mut self, left: f64, right: f64, goal: Goal) -> Result<Fit, Failure> {
        let mut fit = self.fit(&Chart::Affine(left, right), Basis::Chebyshev, PANEL_POINTS, goal)?;
        if !fit.verdict.certain && self.is_noise(&fit)? {
            fit.goal.noise = fit.verdict.level * (PANEL_POINTS as f64).sqrt();
            fit.verdict = fit.series.chop(&fit.goal);
        }
        Ok(fit)
    }

    /// Whether the waiting panels would split into far more than are left. Each descent follows one of them down
    /// through unresolved halves (Knuth, "Estimating the efficiency of backtrack programs", 1975).
    fn would_run_out(&mut self, pending: &VecDeque<Pending>, goal: Goal, unit: f64) -> Result<bool, Failure> {
        let affordable = 2.0 * self.panels_left as f64 / pending.len() as f64;
        let mut too_dear = 0;
        for descent in 0..DESCENTS {
            let (left, right, _) = pending[(2 * descent + 1) * pending.len() / (2 * DESCENTS)];
            let (mut next, mut alike, mut cost) = (vec![(left, right)], 1.0, 0.0);
            while cost <= affordable {
                cost += alike * next.len() as f64;
                let fits = next.iter().map(|&(left, right)| self.panel_fit(left, right, goal));
                let mut rough = fits.collect::<Result<Vec<_>, _>>()?;
                rough.retain(|fit| !fit.verdict.certain && !is_hopeless(fit, unit));
                let Some(fit) = (if scramble(left + cost) < 0.0 { rough.first() } else { rough.last() }) else { break };
                let (left, right) = fit.chart.ends();
                let middle = left + SPLIT * (right - left);
                (next, alike) = (vec![(left, middle), (middle, right)], alike * rough.len() as f64);
            }
            too_dear += usize::from(cost > affordable);
        }
        Ok(2 * too_dear > DESCENTS)
    }

    /// Whether an unresolved panel is as rough under magnification as it is as a whole.
    fn is_noise(&mut self, fit: &Fit) -> Result<bool, Failure> {
        let scatter = fit.verdict.level * (PANEL_POINTS as f64).sqrt();
        let would_resolve = fit.series.chop(&Goal { noise: scatter, ..fit.goal }).resolved;
        if scatter > LOUDEST_NOISE * fit.goal.scale || !would_resolve {
            return Ok(false);
        }
        let (left, right) = fit.chart.ends();
        let width = (MAGNIFICATION * (right - left)).max(NARROWEST_RELATIVE * left.abs().max(right.abs()));
        for share in [0.29, 0.68] {
            let start = left + share * (right - left);
            let close = self.fit(&Chart::Affine(start, right.min(start + width)), Basis::Chebyshev, 16, fit.goal)?;
            if close.verdict.level < fit.verdict.level / 4.0 {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The point of `[a, b]` that troubles this panel, found by closing in on the largest second difference.
    fn edge(&mut self, fit: &Fit, a: f64, b: f64) -> Result<f64, Failure> {
        const CELLS: usize = 8;
        let (mut left, mut right) = fit.chart.ends();
        let margin = (right - left) / 4.0;
        if let Some(end) = [a, b].into_iter().find(|&end| left - margin <= end && end <= right + margin) {
            return Ok(end);
        }
        (left, right) = (left - margin, right + margin);
        let finest = (left.abs().max(right.abs()).max(margin)).next_up() - left.abs().max(right.abs()).max(margin);
        loop {
            let cell = ((right - left) / CELLS as f64).max(finest);
            let points: Vec<f64> = (0..=CELLS).map(|j| left + j as f64 * cell).collect();
            let samples = self.source.samples(&points)?;
            if let Some(j) = samples.iter().position(|sample| !sample.value.is_finite()) {
                return Ok(points[j]);
            }
            let bend = |j: usize| modulus(samples[j - 1].value - 2.0 * samples[j].value + samples[j + 1].value);
            let sharpest = (1..CELLS).max_by(|&j, &k| bend(j).total_cmp(&bend(k))).unwrap_or(CELLS / 2);
            if bend(sharpest) <= 4.0 * f64::EPSILON * fit.size {
                return Ok(simplest_between(left, right));
            }
            (left, right) = (points[sharpest] - 2.0 * cell, points[sharpest] + 2.0 * cell);
            if cell == finest {
                return Ok(rounded_if_round(points[sharpest], 2.0 * cell));
            }
        }
    }
}

/// Whether splitting an unresolved panel would only close in on a point where the function is not smooth.
fn is_hopeless(fit: &Fit, unit: f64) -> bool {
    let (left, right) = fit.chart.ends();
    let bend: f64 = fit.series.magnitudes()[2..].iter().sum();
    let is_kinked = !fit.verdict.certain && right - left <= KINK.0 * unit && bend <= KINK.1 * fit.goal.scale;
    is_kinked || right - left <= NARROWEST_RELATIVE * left.abs().max(right.abs()) + NARROWEST * unit
}

/// A conspicuously round number within `slack` of x, or else x.
pub fn rounded_if_round(x: f64, slack: f64) -> f64 {
    let simplest = simplest_between(x - ROUND * slack, x + ROUND * slack);
    if (simplest - x).abs() <= slack && slack.is_finite() { simplest } else { x }
}

/// The number with the fewest digits in `[left, right]`.
pub fn simplest_between(left: f64, right: f64) -> f64 {
    let middle = left.midpoint(right);
    let rounded = (0..17).filter_map(|digits| format!("{middle:.digits$e}").parse::<f64>().ok());
    std::iter::once(0.0).chain(rounded).find(|x| (left..=right).contains(x)).unwrap_or(middle)
}

fn too_rough(left: f64, right: f64, pending: &VecDeque<Pending>) -> Failure {
    let (left, right) =
        pending.iter().fold((left, right), |(left, right), panel| (left.min(panel.0), right.max(panel.1)));
    let [from, to] =
        [left, right].map(|x| real_text(simplest_between(x - (right - left) / 50.0, x + (right - left) / 50.0)));
    Failure::no_convergence(format!("the function cannot be resolved between x = {from} and x = {to}"))
        .hint("it oscillates or jumps too often there, or is too noisy; try a shorter interval")
}
