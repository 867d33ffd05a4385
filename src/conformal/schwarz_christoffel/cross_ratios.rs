//! The cross-ratios (ab · cd)/(bc · da) round the diagonals, in the polygon and on the circle.

use std::f64::consts::FRAC_PI_3;

use crate::geometry::triangulation::{Diagonal, Triangulation};
use crate::numeric::Complex;
use crate::numeric::scaled::Scaled;

/// A diagonal is pinched if its ratios to the sides of its two triangles add up to less than this.
const PINCHED: f64 = 0.5;

/// The polygon's own cross-ratios.
pub struct CrossRatios {
    squares: Vec<Scaled>,
    pinched: Vec<Pinched>,
}

/// A short diagonal between two long triangles, as across a hole in a thin wall. Its cross-ratio is close to 1
/// whichever way the diagonal points, so the misfit is found without cancellation, and magnified.
struct Pinched {
    index: usize,
    logarithm: f64,
    weight: f64,
}

impl CrossRatios {
    pub fn new(mesh: &Triangulation) -> Self {
        let vectors: Vec<Scaled<Complex>> = (0..mesh.edge_count()).map(|edge| mesh.vector(edge).into()).collect();
        let pinched = |(index, diagonal): (usize, &Diagonal)| {
            let ratio = |[first, _]: [usize; 2]| (vectors[mesh.sites.len() + index] / vectors[first]).norm().value();
            let pinch = ratio(diagonal.beyond) + ratio(diagonal.behind);
            (pinch < PINCHED).then(|| Pinched {
                index,
                logarithm: small_logarithm(mesh, index, &vectors),
                weight: pinch.recip(),
            })
        };
        Self {
            squares: mesh.diagonals.iter().map(|diagonal| squared_cross_ratio(diagonal, &vectors)).collect(),
            pinched: mesh.diagonals.iter().enumerate().filter_map(pinched).collect(),
        }
    }

    pub fn logarithms(&self) -> Vec<f64> {
        self.squares.iter().map(|square| 0.5 * square.ln()).collect()
    }

    /// Their logarithms, less those of the polygon with these edges.
    pub fn residual(&self, mesh: &Triangulation, vectors: &[Scaled<Complex>]) -> Vec<f64> {
        let misfit = |(diagonal, &square)| 0.5 * Scaled::ln(square / squared_cross_ratio(diagonal, vectors));
        let mut residual: Vec<f64> = mesh.diagonals.iter().zip(&self.squares).map(misfit).collect();
        for &Pinched { index, logarithm, weight } in &self.pinched {
            residual[index] = weight * (logarithm - small_logarithm(mesh, index, vectors));
        }
        residual
    }
}

fn squared_cross_ratio(diagonal: &Diagonal, vectors: &[Scaled<Complex>]) -> Scaled {
    let [[ab, bc], [cd, da]] =
        [diagonal.beyond, diagonal.behind].map(|edges| edges.map(|edge| vectors[edge].norm_sqr()));
    ab * cd / (bc * da)
}

/// The logarithm of a cross-ratio, as ln|1 − ac/bc| + ln|1 + ac/da|.
fn small_logarithm(mesh: &Triangulation, index: usize, vectors: &[Scaled<Complex>]) -> f64 {
    let Diagonal { triangle: [a, _, _], beyond: [_, bc], behind: [_, da] } = mesh.diagonals[index];
    let (ac, da) = (vectors[mesh.sites.len() + index], if mesh.ends(da)[1] == a { vectors[da] } else { -vectors[da] });
    [-(ac / vectors[bc]).value(), (ac / da).value()].iter().map(|z| 0.5 * (2.0 * z.re + z.norm_sqr()).ln_1p()).sum()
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
