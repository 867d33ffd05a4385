//! The cross-ratios (ab · cd)/(bc · da) round the diagonals, in the polygon and on the circle.

use std::f64::consts::FRAC_PI_3;

use crate::geometry::triangulation::{Diagonal, Triangulation};
use crate::numeric::Complex;
use crate::numeric::scaled::Scaled;

/// A diagonal is pinched if the two angles that face it add up to less than this. In a split channel they
/// add up to at least 0.46.
const PINCHED: f64 = 0.25;

/// The polygon's own cross-ratios.
pub struct CrossRatios {
    squares: Vec<Scaled>,
    /// The diagonals that are like a hole in a thin wall.
    pinched: Vec<usize>,
}

impl CrossRatios {
    pub fn new(mesh: &Triangulation) -> Self {
        let vectors: Vec<Scaled<Complex>> = (0..mesh.edge_count()).map(|edge| mesh.vector(edge).into()).collect();
        let is_pinched = |&index: &usize| {
            let Diagonal { triangle: [a, b, c], behind: [cd, _], .. } = mesh.diagonals[index];
            let d = mesh.ends(cd)[usize::from(mesh.ends(cd)[0] == c)];
            let [a, b, c, d] = [a, b, c, d].map(|site| mesh.sites[site]);
            b.opening(c, a).arg() + d.opening(a, c).arg() < PINCHED
        };
        Self {
            squares: mesh.diagonals.iter().map(|diagonal| squared_cross_ratio(diagonal, &vectors)).collect(),
            pinched: (0..mesh.diagonals.len()).filter(is_pinched).collect(),
        }
    }

    pub fn logarithms(&self) -> Vec<f64> {
        self.squares.iter().map(|square| 0.5 * square.ln()).collect()
    }

    /// Their logarithms, less those of the polygon with these edges.
    ///
    /// Turning a diagonal changes its logarithm by the turn times the two facing angles. For a pinched one that would
    /// be lost in rounding, so the turn itself is taken.
    pub fn residual(&self, mesh: &Triangulation, vectors: &[Scaled<Complex>]) -> Vec<f64> {
        let misfit = |(diagonal, &square)| 0.5 * Scaled::ln(square / squared_cross_ratio(diagonal, vectors));
        let mut residual: Vec<f64> = mesh.diagonals.iter().zip(&self.squares).map(misfit).collect();
        for &index in &self.pinched {
            let edge = mesh.sites.len() + index;
            residual[index] = (vectors[edge].mantissa() * mesh.vector(edge).conj()).arg();
        }
        residual
    }
}

fn squared_cross_ratio(diagonal: &Diagonal, vectors: &[Scaled<Complex>]) -> Scaled {
    let [[ab, bc], [cd, da]] =
        [diagonal.beyond, diagonal.behind].map(|edges| edges.map(|edge| vectors[edge].norm_sqr()));
    ab * cd / (bc * da)
}

/// An arc of the circle, by the sine and cosine of half its angle.
#[derive(Clone, Copy)]
pub struct HalfAngle {
    sine: Scaled,
    cosine: f64,
}

impl HalfAngle {
    pub fn angle(self) -> Scaled {
        self.sine.atan2(self.cosine.into()).times(2.0)
    }

    /// The two parts whose chords are in this ratio. Neither is found by subtraction.
    fn split(self, ratio: f64) -> [Self; 2] {
        let factor = (1.0 + ratio * (2.0 * self.cosine + ratio)).sqrt().recip();
        [
            Self { sine: self.sine.times(ratio * factor), cosine: (1.0 + ratio * self.cosine) * factor },
            Self { sine: self.sine.times(factor), cosine: (ratio + self.cosine) * factor },
        ]
    }
}

/// The arc of every edge, from the root outwards, for prevertices with these logarithms of cross-ratios.
pub fn arcs(mesh: &Triangulation, sigma: &[f64]) -> Vec<HalfAngle> {
    let third = HalfAngle { sine: FRAC_PI_3.sin().into(), cosine: 0.5 };
    let mut arcs = vec![third; mesh.edge_count()];
    for (index, (&Diagonal { beyond: [ab, bc], behind: [cd, da], .. }, sigma)) in
        mesh.diagonals.iter().zip(sigma).enumerate()
    {
        let ratio = sigma.exp() * (arcs[da].sine / arcs[cd].sine).value();
        [arcs[ab], arcs[bc]] = arcs[mesh.sites.len() + index].split(ratio);
    }
    arcs
}
