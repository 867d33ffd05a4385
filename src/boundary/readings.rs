//! What is read off a function's values at the nodes of every bank.

use std::f64::consts::TAU;
use std::ops::Range;

use rayon::prelude::*;

use super::basis::{GAUSS, ORDER, Polynomial, Reals, Values, running_sums};
use super::foot::solve;
use super::mesh::Mesh;
use super::trace::Trace;
use crate::numeric::{Complex, Fine};

/// They narrow the place of a smooth extreme to 1e-9, which gives its value to rounding.
const GOLDEN_STEPS: usize = 40;

/// The area inside a ring's image, negative if it runs clockwise; its centroid; and the mean of (w − centroid)².
#[derive(Clone, Copy)]
pub struct Moments {
    pub area: f64,
    pub centroid: Complex,
    pub skew: Complex,
}

impl Mesh {
    pub fn banks_of(&self, ring: usize) -> Range<usize> {
        let before = |ring: usize| self.banks.partition_point(|bank| bank.ring < ring);
        before(ring)..before(ring + 1)
    }

    /// A function of the vector from a point, in the boundary's unit, at the nodes of every bank.
    pub fn sampled(&self, origin: Complex, function: impl Fn(Complex) -> Complex) -> Vec<Values> {
        let origin = Fine::from(origin / self.boundary.unit);
        self.banks.iter().map(|bank| self.vectors_from(origin, bank.panel).map(&function)).collect()
    }

    /// Logarithms that are continuous along each ring, but for a jump where it starts.
    pub fn logarithms(&self, values: &[Values]) -> Vec<Values> {
        let mut last = (0, 0.0);
        let principal: Vec<Values> = values.par_iter().with_min_len(32).map(|values| values.map(Complex::ln)).collect();
        let on_bank = |(bank, mut logarithms): (&super::mesh::Bank, Values)| {
            for k in 0..ORDER {
                let logarithm = &mut logarithms[if bank.side > 0.0 { k } else { ORDER - 1 - k }];
                let before = if bank.ring == last.0 { last.1 } else { 0.0 };
                logarithm.im += TAU * ((before - logarithm.im) / TAU).round();
                last = (bank.ring, logarithm.im);
            }
            logarithms
        };
        self.banks.iter().zip(principal).map(on_bank).collect()
    }

    /// The integrals of a density along each ring from its start to the nodes of every bank, and round it.
    pub fn running_sums(&self, charges: &[Reals]) -> (Vec<Reals>, Vec<f64>) {
        let mut totals = vec![0.0; self.boundary.rings.len()];
        let on_bank = |(bank, charges): (&super::mesh::Bank, &Reals)| {
            let (before, total) = (totals[bank.ring], charges.iter().sum::<f64>());
            totals[bank.ring] += total;
            running_sums(charges).map(|sum| before + if bank.side > 0.0 { sum } else { total - sum })
        };
        (self.banks.iter().zip(charges).map(on_bank).collect(), totals)
    }

    /// The values at the ends of a bank, in order with the domain on the left.
    pub fn ends(&self, values: &[Values], bank: usize) -> [Complex; 2] {
        let ends = if self.banks[bank].side > 0.0 { [0.0, 1.0] } else { [1.0, 0.0] };
        ends.map(|s| Polynomial::through(&values[bank]).jet(s.into())[0])
    }

    /// The value at a point of a ring, and the angle there in units of π. The number of its piece in the user's curve tells the banks of a slit apart.
    pub fn value_at(&self, values: &[Values], ring: usize, piece: Option<usize>, z: Complex) -> (Complex, f64) {
        let z = Fine::from(z / self.boundary.unit);
        let foot = |bank: usize| {
            let panel = self.banks[bank].panel;
            let distances = self.vectors_from(z, panel).map(Complex::norm);
            let node = (0..ORDER).min_by(|&a, &b| distances[a].total_cmp(&distances[b])).unwrap_or(0);
            let trace = &self.panels[panel].trace;
            let is_corner = z.minus(trace.anchor).norm() <= 4.0 * f64::EPSILON * z.coarse.l1_norm();
            let (s, distance) = if is_corner { (Complex::ZERO, 0.0) } else { solve(trace, z, GAUSS.nodes.at[node]) };
            (bank, s.re.clamp(0.0, 1.0), distance)
        };
        let on_piece = self.banks_of(ring).filter(|&bank| piece.is_none() || self.banks[bank].piece == piece);
        let (bank, s, _) = on_piece.map(foot).min_by(|a, b| a.2.total_cmp(&b.2)).unwrap_or_default();
        let angle = self.banks[bank].corner.filter(|_| s == 0.0).map_or(1.0, |corner| corner.0);
        (Polynomial::through(&values[bank]).jet(s.into())[0], angle)
    }

    /// The values on a ring whose parts along a direction are the least and the greatest.
    pub fn extremes(&self, values: &[Values], ring: usize, direction: Complex) -> [Complex; 2] {
        let banks = self.banks_of(ring);
        [-direction, direction].map(|direction| {
            let height = |value: Complex| (value * direction.conj()).re;
            let highest = |a: &Complex, b: &Complex| height(*a).total_cmp(&height(*b));
            let top_node = |bank: usize| (0..ORDER).max_by(|&a, &b| highest(&values[bank][a], &values[bank][b]));
            let top = |bank: usize| values[bank][top_node(bank).unwrap_or(0)];
            let best = banks.clone().max_by(|&a, &b| highest(&top(a), &top(b))).unwrap_or(0) - banks.start;
            let peak = |shift: usize| {
                let bank = banks.start + (best + shift) % banks.len();
                let (polynomial, node) = (Polynomial::through(&values[bank]), top_node(bank).unwrap_or(0));
                let (at, nodes) = (|s: f64| polynomial.jet(s.into())[0], &GAUSS.nodes.at);
                let ends = [node.checked_sub(1).map_or(0.0, |j| nodes[j]), *nodes.get(node + 1).unwrap_or(&1.0)];
                let [mut from, mut to] = ends;
                for _ in 0..GOLDEN_STEPS {
                    let part = 0.382 * (to - from);
                    if highest(&at(from + part), &at(to - part)).is_lt() { from += part } else { to -= part }
                }
                [ends[0], from, ends[1]].map(at)
            };
            [banks.len() - 1, 0, 1].into_iter().flat_map(peak).max_by(highest).unwrap_or_default()
        })
    }

    /// Of the region that the values on some banks enclose, by Green's theorem.
    pub fn moments(&self, values: &[Values], banks: Range<usize>) -> Moments {
        let (origin, mut sums) = (values[banks.start][0], [Complex::ZERO; 3]);
        for bank in banks {
            let points = values[bank].map(|value| value - origin);
            for (w, step) in points.iter().zip(Trace::through(Complex::ZERO, &points).whole().steps) {
                let term = w.conj() * step * Complex::new(0.0, -0.5 * self.banks[bank].side);
                sums = [sums[0] + term, sums[1] + term * w, sums[2] + term * w * w];
            }
        }
        let (area, centroid) = (sums[0].re, sums[1] / sums[0].re);
        Moments { area, centroid: origin + centroid, skew: sums[2] / area - centroid * centroid }
    }
}
