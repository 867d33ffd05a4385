//! The cross-ratios (ab · cd)/(bc · da) round the diagonals, in the polygon and on the circle.
//!
//! The root of an exterior is a ring of edges round infinity. It has one more unknown for each of them, the logarithm
//! of its share of the circle over its share of the ring, and one more equation, for its length (as in Davis, "Numerical
//! methods for coordinate generation based on Schwarz–Christoffel transformations", 1979).

use std::f64::consts::{FRAC_PI_3, PI};

use rayon::prelude::*;

use super::SITES_IN_A_LIGHT_TASK;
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
    shares: Vec<Scaled>,
}

impl CrossRatios {
    pub fn new(mesh: &Triangulation) -> Self {
        let vectors: Vec<Scaled<Complex>> = (0..mesh.edge_count()).map(|edge| mesh.vector(edge).into()).collect();
        let is_pinched = |&index: &usize| {
            let Diagonal { triangle: [a, b, c], behind: [cd, _], .. } = mesh.diagonals[index];
            let d = mesh.ends(cd)[usize::from(mesh.ends(cd)[0] == c)];
            // From infinity a diagonal is seen under no angle. That of an exterior has no site, so there d is a.
            let facing = |apex: usize, from: usize, to: usize| match apex == a || mesh.is_infinite(apex) {
                true => 0.0,
                false => mesh.sites[apex].opening(mesh.sites[from], mesh.sites[to]).arg(),
            };
            mesh.is_finite_edge(mesh.sites.len() + index) && facing(b, c, a) + facing(d, a, c) < PINCHED
        };
        Self {
            squares: squared_cross_ratios(mesh, &vectors).collect(),
            pinched: (0..mesh.diagonals.len()).filter(is_pinched).collect(),
            shares: shares(mesh, &vectors),
        }
    }

    /// The unknowns for prevertices that lie as the vertices do.
    pub fn logarithms(&self) -> Vec<f64> {
        self.squares.iter().map(|square| 0.5 * square.ln()).chain(self.shares.iter().map(|_| 0.0)).collect()
    }

    /// Their logarithms, less those of the polygon with these edges.
    ///
    /// Turning a diagonal changes its logarithm by the turn times the two facing angles. For a pinched one that would
    /// be lost in rounding, so the turn itself is taken.
    pub fn residual(&self, mesh: &Triangulation, sigma: &[f64], vectors: &[Scaled<Complex>]) -> Vec<f64> {
        let misfit = |(found, &wanted): (Scaled, &Scaled)| (wanted / found).ln();
        let mut residual: Vec<f64> =
            squared_cross_ratios(mesh, vectors).zip(&self.squares).map(|pair| 0.5 * misfit(pair)).collect();
        // Stretching all the shares alike changes nothing. This holds their mean at 0, so Newton's equations are regular.
        let mean: f64 =
            self.shares.iter().zip(&sigma[residual.len()..]).map(|(share, stretch)| share.value() * stretch).sum();
        residual.extend(shares(mesh, vectors).into_iter().zip(&self.shares).map(|pair| misfit(pair) - mean));
        for &index in &self.pinched {
            let edge = mesh.sites.len() + index;
            residual[index] = (vectors[edge].mantissa() * mesh.vector(edge).conj()).arg();
        }
        residual
    }
}

/// By how much the unknowns for prevertices exceed the logarithms for a polygon, from the arc and the vector of each edge.
pub fn distortions(mesh: &Triangulation, vectors: &[Scaled<Complex>], arcs: &[Scaled]) -> Vec<f64> {
    let chords: Vec<Scaled> = arcs.iter().map(|arc| arc.times(0.5).sin().abs()).collect();
    let of_diagonal = |(diagonal, square): (&Diagonal, Scaled)| {
        let [[ab, bc], [cd, da]] = [diagonal.beyond, diagonal.behind].map(|edges| edges.map(|edge| chords[edge]));
        (ab * cd / (bc * da)).ln() - 0.5 * square.ln()
    };
    let of_root = |(&edge, share): (&usize, Scaled)| (arcs[edge].times(0.5 / PI) / share).ln();
    let diagonals = mesh.diagonals.iter().zip(squared_cross_ratios(mesh, vectors).collect::<Vec<_>>());
    diagonals.map(of_diagonal).chain(mesh.root.iter().zip(shares(mesh, vectors)).map(of_root)).collect()
}

/// The two edges at a vertex at infinity cancel.
fn squared_cross_ratios(
    mesh: &Triangulation,
    vectors: &[Scaled<Complex>],
) -> impl IndexedParallelIterator<Item = Scaled> {
    let is_bounded = mesh.infinite_sites().next().is_none();
    let square = move |edge: usize| {
        if is_bounded || mesh.is_finite_edge(edge) { vectors[edge].norm_sqr() } else { Scaled::<f64>::ONE }
    };
    mesh.diagonals.par_iter().with_min_len(SITES_IN_A_LIGHT_TASK).map(move |diagonal| {
        let [[ab, bc], [cd, da]] = [diagonal.beyond, diagonal.behind].map(|edges| edges.map(square));
        ab * cd / (bc * da)
    })
}

/// In an exterior, the share of each edge of the root in their whole length.
fn shares(mesh: &Triangulation, vectors: &[Scaled<Complex>]) -> Vec<Scaled> {
    as_shares(mesh.root.iter().filter(|_| mesh.is_exterior).map(|&edge| vectors[edge].norm()).collect())
}

/// The parts are added in pairs, so that many of them do not lose digits.
fn as_shares(parts: Vec<Scaled>) -> Vec<Scaled> {
    fn sum(parts: &[Scaled]) -> Scaled {
        match parts.split_at(parts.len() / 2) {
            ([], rest) => rest.first().copied().unwrap_or(Scaled::<f64>::ZERO),
            (first, second) => sum(first) + sum(second),
        }
    }
    let whole = sum(&parts);
    parts.into_iter().map(|part| part / whole).collect()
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

/// The arc of every edge, from the root outwards, for these unknowns.
pub fn arcs(mesh: &Triangulation, wanted: &CrossRatios, sigma: &[f64]) -> Vec<HalfAngle> {
    let third = HalfAngle { sine: FRAC_PI_3.sin().into(), cosine: 0.5 };
    let mut arcs = vec![third; mesh.edge_count()];
    let stretched =
        wanted.shares.iter().zip(&sigma[mesh.diagonals.len()..]).map(|(share, stretch)| share.times(stretch.exp()));
    for (&edge, share) in mesh.root.iter().zip(as_shares(stretched.collect())) {
        arcs[edge] = HalfAngle { sine: share.times(PI).sin(), cosine: (PI * share.value()).cos() };
    }
    for (index, (&Diagonal { beyond: [ab, bc], behind: [cd, da], .. }, sigma)) in
        mesh.diagonals.iter().zip(sigma).enumerate()
    {
        let ratio = sigma.exp() * (arcs[da].sine / arcs[cd].sine).value();
        [arcs[ab], arcs[bc]] = arcs[mesh.sites.len() + index].split(ratio);
    }
    arcs
}
