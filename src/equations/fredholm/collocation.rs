//! The solution on a given mesh.

use super::mesh::{Mesh, Place};
use super::{Equation, Kind};
use crate::approx::fun::{Sample, Source, scramble};
use crate::approx::legendre::dot;
use crate::numeric::dense::{self, Matrix};
use crate::numeric::{Complex, Failure, FailureKind};

pub struct Collocation {
    pub mesh: Mesh,
    /// At the nodes: the polynomials, and the right-hand side.
    pub values: Vec<Complex>,
    pub right: Vec<Complex>,
    /// The size of the polynomials, apart from any growth that they take from the right-hand side.
    pub scale: f64,
    /// The absolute error from rounding, from the integrals and from the right-hand side, as the equation magnifies it.
    pub noise: f64,
    /// For each panel, how much an error in its polynomial counts.
    pub influences: Vec<f64>,
}

impl Collocation {
    /// The polynomial of a panel through some values at the nodes.
    pub fn interpolate(&self, values: &[Complex], panel: usize, place: Place) -> Complex {
        let basis = self.mesh.rule().lagrange(self.mesh.panels[panel].share(place));
        dot(&basis, &values[panel * self.mesh.order..][..self.mesh.order])
    }

    /// For each panel, the error that its last coefficients suggest.
    pub fn tails(&self) -> Vec<f64> {
        let tails = self.values.chunks(self.mesh.order).map(|values| self.mesh.rule().tails(values).0);
        tails.zip(&self.influences).map(|(tail, influence)| tail * influence).collect()
    }
}

impl Equation<'_> {
    pub(super) fn collocate(&mut self, mesh: Mesh) -> Result<Collocation, Failure> {
        let nodes = mesh.nodes();
        let count = nodes.len();
        self.monitor.report(format_args!("{count} unknowns"));
        let rows = self.rows(&mesh, &nodes)?;
        let right: Vec<Complex> = self.right_at(&nodes)?.iter().map(|sample| sample.value).collect();
        let identity = f64::from(self.kind == Kind::Second);
        let matrix = Matrix::from_fn(count, count, |j, k| rows[j].entries[k] + if j == k { identity } else { 0.0 });
        // The responses to a rough disturbance and to a smooth one tell how errors are magnified.
        let columns = Matrix::from_fn(count, 3, |j, column| match column {
            0 => right[j],
            1 => scramble(j as f64 + 0.5).into(),
            _ => (2.0 * nodes[j].minus(Place::at(mesh.ends[0])) / mesh.length() + 0.3).sin().into(),
        });
        let solved = match dense::interruptible(self.monitor, [&matrix, &columns], |[a, b]| dense::solve(a, b)) {
            Err(failure) if failure.kind != FailureKind::Interrupted => return Err(self.not_unique()),
            solved => solved?.matrix,
        };
        let values: Vec<Complex> = solved.column(0).iter().copied().collect();
        let bounded = |j: usize| values[j].norm().min(self.right.scale() + (values[j] - right[j]).norm());
        let size = |j: usize| if self.kind == Kind::Second { bounded(j) } else { values[j].norm() };
        let scale = (0..count).map(size).fold(0.0, f64::max);
        let disturbances = rows.iter().map(|row| f64::EPSILON * mass(&row.entries, &values) + row.error * scale);
        let disturbance = disturbances.fold(0.0, f64::max) + self.right.accuracy().min(1e-15) * self.right.scale();
        let noise = disturbance * solved.columns(1, 2).iter().map(|z| z.norm()).fold(0.0, f64::max);
        let influence = |panel: usize| {
            let sums = rows
                .iter()
                .map(|row| row.entries[panel * mesh.order..][..mesh.order].iter().map(|z| z.l1_norm()).sum());
            if self.kind == Kind::Second { sums.fold(0.0, f64::max).min(1.0) } else { 1.0 }
        };
        Ok(Collocation {
            influences: (0..mesh.panels.len()).map(influence).collect(),
            mesh,
            values,
            right,
            scale,
            noise,
        })
    }

    pub(super) fn right_at(&self, places: &[Place]) -> Result<Vec<Sample>, Failure> {
        let mut right = self.right;
        let sample = |place: &Place| match place.offset.abs() < 0.01 * place.anchor.abs() {
            true => Ok(right.samples_near(place.anchor, &[place.offset])?[0]),
            false => Ok(self.right.samples(&[place.value()])[0]),
        };
        places.iter().map(sample).collect()
    }

    /// The integral of the kernel times a solution at each place, with the noise in it.
    pub(super) fn integrals(
        &mut self,
        solution: &Collocation,
        places: &[Place],
    ) -> Result<Vec<(Complex, f64)>, Failure> {
        let mut integrals = Vec::with_capacity(places.len());
        for places in places.chunks(256) {
            integrals.extend(self.rows(&solution.mesh, places)?.iter().map(|row| {
                let sum: Complex = row.entries.iter().zip(&solution.values).map(|(entry, value)| entry * value).sum();
                (sum, 2.0 * f64::EPSILON * mass(&row.entries, &solution.values) + row.error * solution.scale)
            }));
        }
        Ok(integrals)
    }
}

fn mass(entries: &[Complex], values: &[Complex]) -> f64 {
    entries.iter().zip(values).map(|(entry, value)| entry.l1_norm() * value.l1_norm()).sum()
}
