//! The choice between a mapped series, a plain one and the panels of a survey.

use std::sync::Arc;

use super::build::{LARGEST_AUTOMATIC_GRID, SHORT};
use super::chart::Chart;
use super::fit::{Builder, sizes};
use super::piece::Piece;
use super::survey::Panel;
use super::tips;
use super::witness::Witness;
use crate::approx::pinch::{Pinch, decay_rate};
use crate::approx::series::{Basis, Goal};
use crate::numeric::{Estimate, Failure};

/// A map makes each evaluation dearer, so it must shorten the series to this share.
pub const WORTHWHILE: f64 = 0.75;
const MOST_TIPS: usize = 300;
/// One series spreads its noise everywhere. Past this level that is accepted only if the noise is everywhere already.
const HARMLESS_NOISE: f64 = 1e-11;

impl Builder<'_> {
    /// The best of a mapped series, a plain one (which may be known already) and the panels themselves.
    pub(super) fn shortest(
        &mut self,
        panels: Vec<Panel>,
        goal: Goal,
        witnesses: &[Witness],
        mut plain: Option<Piece>,
    ) -> Result<Vec<Piece>, Failure> {
        let mut noises: Vec<f64> = panels.iter().map(Panel::noise).collect();
        noises.sort_by(f64::total_cmp);
        let loudest = noises[noises.len() - 1];
        let is_harmless = loudest <= (HARMLESS_NOISE.max(goal.tol) * goal.scale).max(100.0 * noises[0]);
        if panels.len() == 1 || !is_harmless {
            return Ok(panels.into_iter().map(|panel| panel.piece).collect());
        }
        // Under a tolerance the last terms of a panel are not noise; they are merely small enough.
        let noise = if loudest > goal.tol * goal.scale { goal.noise.max(loudest / 8.0) } else { goal.noise };
        let goal = Goal { noise, ..goal };
        let mut witnesses = witnesses.to_vec();
        let inner: Vec<f64> = panels.iter().flat_map(|p| [-0.6, 0.1, 0.7].map(|s| p.piece.chart.point(s))).collect();
        witnesses.extend(self.observe(&inner)?);

        let (a, b) = (panels[0].piece.chart.ends().0, panels[panels.len() - 1].piece.chart.ends().1);
        let pieced_length: usize = panels.iter().map(|panel| panel.piece.series.length()).sum();
        let most = (4 * pieced_length).min(LARGEST_AUTOMATIC_GRID);
        let mapped = match tips::tips(&panels, &goal, MOST_TIPS, self.monitor)? {
            Some(tips) => self.mapped(Pinch::new(a, b, &tips), most, goal, &witnesses)?,
            None => None,
        };
        let to_beat = mapped.as_ref().map_or(most, |piece| (piece.series.length() as f64 / WORTHWHILE) as usize);
        if plain.is_none() {
            plain = self.climb(
                (&Chart::Affine(a, b), Basis::Chebyshev),
                sizes(SHORT, most.min(2 * to_beat)),
                goal,
                &witnesses,
            )?;
        }
        let Some(mut piece) = plain.filter(|piece| piece.series.length() <= to_beat).or(mapped) else {
            return Ok(panels.into_iter().map(|panel| panel.piece).collect());
        };
        let parts = panels.iter().filter_map(|panel| panel.piece.integral);
        let total = parts.reduce(|sum, part| Estimate { value: sum.value + part.value, error: sum.error + part.error });
        piece.integral = piece.integral.into_iter().chain(total).min_by(|p, q| p.error.total_cmp(&q.error));
        Ok(vec![piece])
    }

    fn mapped(&mut self, map: Pinch, most: usize, goal: Goal, witnesses: &[Witness]) -> Result<Option<Piece>, Failure> {
        let (a, b) = map.ends();
        let plain_rate = map.tips().map(|z| decay_rate((2.0 * z - a - b) / (b - a))).fold(f64::INFINITY, f64::min);
        if plain_rate > WORTHWHILE * map.rate() {
            return Ok(None);
        }
        let predicted = ((goal.scale / goal.negligible()).ln() / map.rate()) as usize;
        let least = (predicted / 2).clamp(32, most.max(32));
        self.climb((&Chart::Pinch(Arc::new(map)), Basis::Chebyshev), sizes(least, most), goal, witnesses)
    }
}
