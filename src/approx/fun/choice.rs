//! The choice between mapped series and a plain one, once a stretch has been surveyed.

use super::build::LARGEST_GRID;
use super::chart::Chart;
use super::fit::{Builder, sizes};
use super::piece::Piece;
use super::plain::{Attempt, CLEAN};
use super::survey::{Panel, span};
use super::tips;
use super::witness::{BREAK_BLUR, Witness};
use crate::approx::pinch::decay_rate;
use crate::approx::series::{Basis, Goal, Series};
use crate::numeric::{Complex, Estimate, Failure};

/// A plain series of so few degrees is not worth mapping.
const SHORT: usize = 128;
/// A wave needs more than this share of its terms for half of its digits. No map shortens it much.
const WAVE_SHARE: f64 = 0.78;
/// A map makes each evaluation dearer, so it must shorten the series to this share.
const WORTHWHILE: f64 = 0.75;
/// Each tip slows a map down and adds to its rounding. If there are more than the first number, they are shared among
/// pieces with at most the second.
const MOST_TIPS: (usize, usize) = (24, 4);
/// A plain series is no rival if its error is this many times that of the mapped one, or if only its relative error
/// is above the second number, which the user would be warned of.
const OUTCLASSED: (f64, f64) = (32.0, 1e-10);
/// A grid shows that a series is resolved only if it is this much longer.
const ROOM: f64 = 1.15;
/// One series spreads its noise everywhere. Past this level that is accepted only if the noise is everywhere already.
/// The first number is for a mapped series, and the second for a plain one.
const HARMLESS_NOISE: (f64, f64) = (1e-11, 1e-9);

impl Builder<'_> {
    /// Whether a plain series is kept without a look at maps.
    pub(super) fn is_final(&self, series: &Series) -> bool {
        let degrees = if series.basis() == Basis::Fourier { series.length() / 2 } else { series.length() };
        degrees <= if self.request.options.is_thorough { SHORT / 8 } else { SHORT }
            || tips::share_for_half_the_digits(series) > WAVE_SHARE
    }

    fn worthwhile_share(&self) -> f64 {
        if self.request.options.is_thorough { 1.0 } else { WORTHWHILE }
    }

    /// The panels joined under maps, into as few pieces as will do. With the Fourier basis they cover a period.
    pub(super) fn mapped(&mut self, panels: &[Panel], goal: Goal, basis: Basis) -> Result<Vec<Piece>, Failure> {
        let tips = tips::tips(panels, &goal, basis, self.monitor)?;
        if basis == Basis::Fourier
            && tips.len() <= MOST_TIPS.0
            && let Some(piece) = self.one_series(panels, &tips, goal, basis)?
        {
            return Ok(vec![piece]);
        }
        self.joined(panels, &tips, MOST_TIPS.0, goal)
    }

    /// The plain series, which may be known already, unless the `mapped` pieces are well shorter.
    pub(super) fn shorter(
        &mut self,
        plain: Attempt,
        basis: Basis,
        mapped: Vec<Piece>,
        panels: &[Panel],
        goal: Goal,
    ) -> Result<Vec<Piece>, Failure> {
        let length = mapped.iter().map(|piece| piece.series.length()).sum::<usize>();
        let longest = match &mapped[..] {
            [Piece { chart: Chart::Affine(..), series, .. }] if series.basis() == basis => length - 1,
            _ => (length as f64 / self.worthwhile_share()) as usize,
        };
        let chart = Chart::Affine(self.stretch.0, self.stretch.1);
        let most = ((ROOM * longest as f64) as usize).min(LARGEST_GRID);
        let piece = match plain.piece {
            Some(known) if !plain.is_provisional || known.series.length() > longest => Some(known),
            Some(_) => self.climb(
                (&chart, basis),
                sizes(plain.next_grid, most.max(plain.next_grid)),
                self.goal,
                &plain.witnesses,
            )?,
            None => {
                let goal = common_goal(panels, goal, HARMLESS_NOISE.1).unwrap_or(goal);
                self.climb((&chart, basis), sizes(plain.next_grid, most), goal, &plain.witnesses)?
            }
        };
        let error = mapped.iter().map(|piece| piece.error).fold(CLEAN.max(goal.tol) * goal.scale, f64::max);
        let allowed = (OUTCLASSED.0 * error).min(OUTCLASSED.1 * goal.scale).max(2.0 * error);
        Ok(match piece.filter(|piece| piece.series.length() <= longest && piece.error <= allowed) {
            Some(piece) if span(panels) == self.stretch => vec![with_best_integral(piece, panels)],
            Some(piece) => vec![piece],
            None => mapped,
        })
    }

    /// One Chebyshev series for the panels, or else those of their two halves. The `tips` ascend in their real parts.
    fn joined(
        &mut self,
        panels: &[Panel],
        tips: &[Complex],
        most_tips: usize,
        goal: Goal,
    ) -> Result<Vec<Piece>, Failure> {
        if tips.len() <= most_tips
            && (panels.len() > 1 || self.request.options.is_thorough)
            && let Some(piece) = self.one_series(panels, tips, goal, Basis::Chebyshev)?
        {
            return Ok(vec![piece]);
        }
        if let [only] = panels {
            return Ok(vec![only.piece.clone()]);
        }
        // The seam goes where the function is calmest: between the widest panels near the middle.
        let room = |j: &usize| panels[j - 1].width().min(panels[*j].width());
        let middle = (panels.len().div_ceil(3)..=2 * panels.len() / 3).max_by(|j, k| room(j).total_cmp(&room(k)));
        let (left, right) = panels.split_at(middle.unwrap_or(1));
        let (left_tips, right_tips) = tips.split_at(tips.partition_point(|tip| tip.re < span(left).1));
        let mut pieces = self.joined(left, left_tips, MOST_TIPS.1, goal)?;
        pieces.extend(self.joined(right, right_tips, MOST_TIPS.1, goal)?);
        Ok(pieces)
    }

    /// A series for all the panels, under the pinch map of the tips if that promises a gain.
    fn one_series(
        &mut self,
        panels: &[Panel],
        tips: &[Complex],
        goal: Goal,
        basis: Basis,
    ) -> Result<Option<Piece>, Failure> {
        let Some(goal) = common_goal(panels, goal, HARMLESS_NOISE.0) else { return Ok(None) };
        let (a, b) = span(panels);
        let rate_of = |tip: &Complex| match basis {
            Basis::Chebyshev => decay_rate((2.0 * tip - a - b) / (b - a)),
            Basis::Fourier => std::f64::consts::PI * tip.im / (b - a),
        };
        let plain_rate = tips.iter().map(rate_of).fold(f64::INFINITY, f64::min);
        let pinch = Chart::with_tips((a, b), tips, basis);
        let (chart, rate) = match pinch.rate() {
            Some(rate) if plain_rate <= self.worthwhile_share() * rate => (pinch, rate),
            _ => (Chart::Affine(a, b), plain_rate),
        };
        let most = (4 * panels.iter().map(|panel| panel.piece.series.length()).sum::<usize>()).max(4 * SHORT);
        let predicted = (ROOM * (goal.scale / goal.negligible()).ln() / rate) as usize;
        let witnesses = self.inside(panels)?;
        let piece = self.climb((&chart, basis), sizes(predicted.clamp(32, most), most), goal, &witnesses)?;
        // The panels have met all the witnesses of the stretch, and the series has only met the panels.
        let error = panels.iter().map(|panel| panel.piece.error).fold(0.0, f64::max);
        Ok(piece.map(|piece| with_best_integral(Piece { error: piece.error.max(error), ..piece }, panels)))
    }

    /// Enough witnesses to show all that the panels hold.
    fn inside(&mut self, panels: &[Panel]) -> Result<Vec<Witness>, Failure> {
        let mut points = Vec::new();
        for Panel { piece, .. } in panels {
            let count = (piece.series.length() / 2).next_power_of_two().max(4);
            let (a, b) = piece.chart.ends();
            points.extend(Basis::Chebyshev.nodes(count).iter().map(|s| a.midpoint(b) + s * (b - a) / 2.0));
        }
        if self.goal.tol > 0.0 {
            // A cusp at an end may be too faint for a tail, and is missed by most at its tip.
            let (a, b) = span(panels);
            let blur = BREAK_BLUR * a.abs().max(b.abs()).max(b - a);
            points.extend([a + blur, b - blur].into_iter().filter(|&x| a < x && x < b));
        }
        self.observe(&points)
    }
}

/// The goal of one series for all the panels, unless the noise of a few would spoil the rest.
fn common_goal(panels: &[Panel], goal: Goal, harmless: f64) -> Option<Goal> {
    let noises = || panels.iter().map(Panel::noise);
    let (quietest, loudest) = (noises().fold(f64::INFINITY, f64::min), noises().fold(0.0, f64::max));
    // Under a tolerance the last terms of a panel are not noise; they are merely small enough.
    let noise = if loudest > goal.tol * goal.scale { goal.noise.max(loudest / 8.0) } else { goal.noise };
    (loudest <= (harmless.max(goal.tol) * goal.scale).max(100.0 * quietest)).then_some(Goal { noise, ..goal })
}

/// The piece with the integral of the panels that it stands for, if that is better than its own.
fn with_best_integral(mut piece: Piece, panels: &[Panel]) -> Piece {
    let parts = panels.iter().filter_map(|panel| panel.piece.integral);
    let total = parts.reduce(|sum, part| Estimate { value: sum.value + part.value, error: sum.error + part.error });
    piece.integral = piece.integral.into_iter().chain(total).min_by(|p, q| p.error.total_cmp(&q.error));
    piece
}
