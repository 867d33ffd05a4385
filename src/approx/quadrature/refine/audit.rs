//! Rounding within the formula that is too smooth to show in any panel.
//!
//! Samples by offsets share the rounding at their anchor, such as that of the phase of `cos(x/3)` at 1e9. Plain samples
//! may lie on the flat steps of a staircase, as those of `(1e15 + x) - 1e15` do. The formula itself tells how much.

use super::Refinement;
use crate::approx::quadrature::panel::Panel;
use crate::approx::quadrature::rule::GAUSS;
use crate::approx::quadrature::{Cause, Integral, Job, TOLERANCE, Trouble};
use crate::numeric::{Complex, Failure};

/// So many plain panels are looked at, each standing for an equal share of ∫|f|.
const PLAIN_PANELS: usize = 4;
/// Rounding is hidden if it is this many times the error that its panel shows.
const HIDDEN: f64 = 100.0;
/// Two nodes in no special place.
const SPOTS: [usize; 2] = [9, 20];
/// At most so many panels in a row stand for those by offsets in a zone.
const LONGEST_RUN: usize = 64;

impl Refinement {
    pub(super) fn audit(&mut self, job: &mut Job, scale: f64) -> Result<(), Failure> {
        let mut found = Integral::default();
        if job.sampler.may_hide_rounding(false) {
            self.audit_plain_panels(job, &mut found)?;
        }
        if job.sampler.may_hide_rounding(true) {
            self.audit_anchors(job, scale, &mut found)?;
        }
        // Where rounding has left nothing, the integrand may be as large as its error.
        self.hidden = Integral { scale: (found.error - scale).max(0.0), ..found };
        Ok(())
    }

    fn audit_plain_panels(&self, job: &mut Job, found: &mut Integral) -> Result<(), Failure> {
        let panels: Vec<&Panel> = self.panels.iter().filter(|p| !p.plan.is_near && p.values.is_some()).collect();
        let mass: f64 = panels.iter().map(|panel| panel.magnitude).sum();
        for k in 0..if panels.is_empty() { 0 } else { PLAIN_PANELS } {
            let share = (k as f64 + 0.5) / PLAIN_PANELS as f64;
            let (panel, weight) = match mass {
                0.0 => (panels[(share * panels.len() as f64) as usize], panels.len() as f64),
                _ => {
                    let panel = panels[quantile(&panels, share)];
                    (panel, mass / panel.magnitude)
                }
            };
            let lost = self.losses(job, panel, &[SPOTS[k % 2] + k])?[0].l1_norm();
            if lost > HIDDEN * (panel.error + f64::EPSILON * panel.magnitude) {
                *found += self.blame(panel, lost * weight / PLAIN_PANELS as f64);
            }
        }
        // No share of the mass leads to a panel of which rounding has left nothing.
        let empty: Vec<&Panel> = panels.into_iter().filter(|panel| mass > 0.0 && panel.magnitude == 0.0).collect();
        let stride = empty.len().div_ceil(PLAIN_PANELS).max(1);
        for panel in empty.iter().step_by(stride) {
            let lost = self.losses(job, panel, &SPOTS[..1])?[0].l1_norm();
            *found += self.blame(panel, lost * stride as f64);
        }
        Ok(())
    }

    fn audit_anchors(&self, job: &mut Job, scale: f64, found: &mut Integral) -> Result<(), Failure> {
        // A zone with a focus has its doubt from the landmark.
        let is_due = |p: &&Panel| p.plan.is_near && p.values.is_some() && self.zones[p.plan.zone].focus == 0.0;
        let mut panels: Vec<&Panel> = self.panels.iter().filter(is_due).filter(|p| p.magnitude > 0.0).collect();
        let low = |panel: &Panel| panel.stretch().map_or(0.0, |stretch| stretch.low);
        panels.sort_by(|a, b| a.plan.zone.cmp(&b.plan.zone).then(low(a).total_cmp(&low(b))));
        let zones = || panels.chunk_by(|a, b| a.plan.zone == b.plan.zone);
        let mass = |panels: &[&Panel]| panels.iter().map(|panel| panel.magnitude).sum::<f64>();
        let mut rough = Integral::default();
        for zone in zones() {
            let middle = zone[quantile(zone, 0.5)];
            let lost = self.losses(job, middle, &SPOTS)?.iter().map(Complex::l1_norm).fold(0.0, f64::max);
            rough += self.blame(middle, lost * (mass(zone) / middle.magnitude));
        }
        if rough.error <= TOLERANCE * scale {
            return Ok(());
        }
        // Much of it may cancel, as the effect of a shifted phase does over many periods.
        let (nodes, mut error) = (Vec::from_iter(0..GAUSS.nodes.len()), Complex::ZERO);
        for zone in zones() {
            let first = quantile(zone, 0.5).saturating_sub(LONGEST_RUN / 2).min(zone.len().saturating_sub(LONGEST_RUN));
            let run = &zone[first..zone.len().min(first + LONGEST_RUN)];
            for panel in run {
                job.monitor.check()?;
                let terms = self.losses(job, panel, &nodes)?.into_iter().zip(GAUSS.weights).map(|(lost, w)| lost * w);
                error += terms.sum::<Complex>() * (mass(zone) / mass(run));
            }
        }
        let error = 2.0 * error.norm();
        *found += Integral { error, worst: Trouble { error, ..rough.worst }, ..rough };
        Ok(())
    }

    /// What rounding took from these of a panel's values.
    fn losses(&self, job: &mut Job, panel: &Panel, nodes: &[usize]) -> Result<Vec<Complex>, Failure> {
        let (zone, Some(stretch)) = (&self.zones[panel.plan.zone], panel.stretch()) else {
            return Ok(vec![Complex::ZERO; nodes.len()]);
        };
        let lost = |offset: f64| {
            let drift = match panel.plan.is_near {
                true => job.sampler.rounding_at(zone.anchor, zone.direction * offset),
                false => job.sampler.rounding_at(zone.point(offset), 0.0),
            };
            Ok(drift? * stretch.slope(offset))
        };
        nodes.iter().map(|&j| stretch.offset(GAUSS.nodes[j])).map(lost).collect()
    }

    fn blame(&self, panel: &Panel, error: f64) -> Integral {
        let place = self.zones[panel.plan.zone].point(panel.stretch().map_or(0.0, |stretch| stretch.low));
        Integral { error, worst: Trouble { place, error, cause: Cause::Rounding }, ..Integral::default() }
    }
}

/// The index of the panel at which this share of their magnitudes has been passed.
fn quantile(panels: &[&Panel], share: f64) -> usize {
    let mut left = share * panels.iter().map(|panel| panel.magnitude).sum::<f64>();
    let is_reached = |panel: &&Panel| {
        left -= panel.magnitude;
        left < 0.0
    };
    panels.iter().position(is_reached).unwrap_or(0)
}
