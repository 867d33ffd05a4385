//! The coarse level of the preconditioner: how the whole charges of the runs of one conductor act on each other.
//!
//! Without it the steps of GMRES grow with the number of runs, since a charge is felt at any distance. The entries need
//! only a digit or two, so each panel counts as a point, and so does each far run.

use std::array::from_fn;

use rayon::prelude::*;

use super::basis::{ORDER, Reals};
use super::mesh::Panel;
use super::tiles::{Factors, Tile};
use crate::numeric::{Complex, Fine};

/// Two runs are far apart at this many times the sum of their radii.
const FAR: f64 = 3.0;
/// The geometric mean of the distances within a segment, over its length.
const OWN_DISTANCE: f64 = 0.223;
/// Taken from the diagonal, so that the errors of the other entries leave the matrix definite.
const SAFETY: f64 = 0.03;

/// A run with the charge 1, in equilibrium.
pub struct Lump {
    /// Each panel's centre, its distance from itself, and its charge.
    points: Vec<(Fine, f64, f64)>,
    centre: Fine,
    radius: f64,
    /// On itself.
    potential: f64,
}

pub struct Coupling {
    factors: Factors,
    /// The charges that give all the runs the potential 1.
    equilibrium: Vec<f64>,
}

impl Lump {
    /// The charges are those that give the panels the potential 1.
    pub fn new<'a>(panels: impl Iterator<Item = &'a Panel>, charges: &[Reals]) -> Self {
        let potential = charges.as_flattened().iter().sum::<f64>().recip();
        let point = |(panel, charges): (&Panel, &Reals)| {
            (panel.centre(), OWN_DISTANCE * panel.whole.length(), potential * charges.iter().sum::<f64>())
        };
        let points: Vec<_> = panels.zip(charges).map(point).collect();
        let first = points[0].0;
        let centre = first.plus(points.iter().map(|&(z, _, charge)| charge * z.minus(first)).sum::<Complex>());
        let radius = points.iter().map(|&(z, own, _)| z.minus(centre).norm() + own).fold(0.0, f64::max);
        Self { points, centre, radius, potential }
    }

    fn mean_logarithm(&self, other: &Self) -> f64 {
        let square = self.centre.minus(other.centre).norm_sqr();
        if square > (FAR * (self.radius + other.radius)).powi(2) {
            return 0.5 * square.ln();
        }
        let pairs = self.points.iter().flat_map(|one| other.points.iter().map(move |other| (one, other)));
        pairs.map(|(a, b)| 0.5 * a.2 * b.2 * a.0.minus(b.0).norm_sqr().max(a.1.max(b.1).powi(2)).ln()).sum()
    }
}

impl Coupling {
    /// The level is taken from every potential, as it was within the runs.
    pub fn new(lumps: &[Lump], level: f64) -> Self {
        let entry = |i: usize, j: usize| match (lumps.get(i), lumps.get(j)) {
            (Some(lump), _) if i == j => lump.potential - SAFETY,
            (Some(one), Some(other)) => one.mean_logarithm(other) - level,
            _ => f64::from(i == j),
        };
        let tiles = lumps.len().div_ceil(ORDER);
        let tile = |down: usize, across: usize| -> Tile {
            from_fn(|j| from_fn(|i| entry(down * ORDER + i, across * ORDER + j)))
        };
        let rows = (0..tiles).into_par_iter().map(|down| (0..tiles).map(|across| tile(down, across)).collect());
        let factors = Factors::exact(rows.collect());
        Self { equilibrium: solved(&factors, &vec![1.0; lumps.len()]), factors }
    }

    /// Charges that add up to zero, and a constant. Their potentials on the runs, plus the constant, are those given.
    pub fn solve(&self, potentials: &[f64]) -> (Vec<f64>, f64) {
        let charges = solved(&self.factors, potentials);
        let constant = charges.iter().sum::<f64>() / self.equilibrium.iter().sum::<f64>();
        (charges.iter().zip(&self.equilibrium).map(|(charge, unit)| charge - constant * unit).collect(), constant)
    }
}

fn solved(factors: &Factors, right: &[f64]) -> Vec<f64> {
    let mut padded = right.to_vec();
    padded.resize(right.len().next_multiple_of(ORDER), 0.0);
    factors.solve(padded.as_chunks_mut().0);
    padded[..right.len()].to_vec()
}
