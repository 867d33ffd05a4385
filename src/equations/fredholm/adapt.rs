//! The choice of the panels.

use super::collocation::Collocation;
use super::mesh::Place;
use super::moments::EDGES;
use super::{Equation, Kind};
use crate::numeric::Failure;

/// The dense system then has 2400 unknowns, and takes seconds.
const MOST_PANELS: usize = 120;
/// The equation is checked at this many points between the nodes, and at as many of the right-hand side's own.
const WITNESSES: usize = 200;
/// A solution whose noise is this share of its size has no digit.
pub const NO_DIGIT: f64 = 0.1;
/// The last coefficients of a polynomial carry this many times its rounding error.
const NOISE_MARGIN: f64 = 4.0;
/// For the first kind a panel that has no digit spoils all the others. Those with this share of its error or less wait.
const ECHO: f64 = 0.03;
/// A solution that has grown so many times with the splitting, and still has no digit, is a point charge.
const SPIKE: f64 = 1e5;

impl Equation<'_> {
    /// Places spread over the interval, and more where the right-hand side has its features.
    pub(super) fn witnesses(&self) -> Vec<Place> {
        let (start, length) = (self.interval.start(), self.interval.end() - self.interval.start());
        let even =
            (0..WITNESSES).map(|k| Place { anchor: start, offset: length * (k as f64 + 0.382) / WITNESSES as f64 });
        let landmarks = self.right.landmarks((WITNESSES as f64 / self.right.length() as f64).clamp(0.1, 1.0));
        even.chain(landmarks.into_iter().filter(|x| !self.interval.points().contains(x)).map(Place::at)).collect()
    }

    /// Splits panels, down to the share `least` of the interval, until the relative error of each is within `goal` or
    /// the noise. Gives the largest error that is left in excess of that, or 0.
    pub(super) fn adapted(
        &mut self,
        mut solution: Collocation,
        witnesses: &[Place],
        goal: f64,
        least: f64,
    ) -> Result<(Collocation, f64), Failure> {
        let first_scale = solution.scale;
        loop {
            if solution.noise > NO_DIGIT * solution.scale {
                return Err(self.not_unique());
            }
            let allowed = (goal * solution.scale).max(NOISE_MARGIN * solution.noise).max(f64::MIN_POSITIVE);
            let mut errors = solution.tails();
            if errors.iter().all(|&error| error <= allowed) {
                errors = self.residuals(&solution, witnesses)?;
            }
            let worst = errors.iter().copied().filter(|&error| error > allowed).fold(0.0, f64::max);
            let echo = if self.kind == Kind::First && worst > ECHO * solution.scale { ECHO * worst } else { 0.0 };
            if echo > 0.0 && first_scale > 0.0 && solution.scale > SPIKE * first_scale {
                return Err(Failure::no_convergence(
                    "the equation is ill-posed: its solution is too singular to be held",
                )
                .hint(
                    "a kernel that only has a kink may need point charges at the ends, unless g meets conditions there",
                ));
            }
            let excesses: Vec<f64> =
                errors.iter().map(|&error| if error > echo { error / allowed } else { 0.0 }).collect();
            let mesh = solution.mesh.refined(&excesses, least);
            let most = MOST_PANELS.max(2 * self.interval.points().len());
            if mesh.panels.len() == solution.mesh.panels.len() || mesh.panels.len() > most {
                return Ok((solution, worst));
            }
            solution = self.collocate(mesh)?;
        }
    }

    /// For each panel, by how much the equation fails at its edges and at the witnesses in it, as an error in the
    /// solution. This finds a layer that is thinner than the gaps between the nodes.
    fn residuals(&mut self, solution: &Collocation, witnesses: &[Place]) -> Result<Vec<f64>, Failure> {
        let mesh = &solution.mesh;
        let edges =
            mesh.panels.iter().enumerate().flat_map(|(index, panel)| EDGES.map(|edge| (index, panel.place(edge))));
        let (panels, places): (Vec<usize>, Vec<Place>) =
            edges.chain(witnesses.iter().map(|&place| mesh.locate(place))).unzip();
        let (integrals, right) = (self.integrals(solution, &places)?, self.right_at(&places)?);
        let mut errors = vec![0.0f64; mesh.panels.len()];
        for (k, (&panel, &place)) in panels.iter().zip(&places).enumerate() {
            // At an edge the right-hand side of the second kind may be infinite, or have jumped.
            let is_edge = k < 2 * errors.len() && self.kind == Kind::Second;
            let given = if is_edge { solution.interpolate(&solution.right, panel, place) } else { right[k].value };
            let (rest, noise) = (given - integrals[k].0, NOISE_MARGIN * (integrals[k].1 + right[k].error));
            errors[panel] = errors[panel].max(match self.kind {
                Kind::First => (rest.norm() - noise) * solution.scale / self.right.scale(),
                Kind::Second => {
                    ((rest - solution.interpolate(&solution.values, panel, place)).norm() - noise)
                        * solution.influences[panel]
                }
            });
        }
        Ok(errors)
    }
}
