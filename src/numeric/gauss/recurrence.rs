//! The Gauss rule of any weight, from the recurrence of its orthonormal polynomials,
//! b_(k+1) p_(k+1) = (x − a_k) p_k − b_k p_(k−1) (Golub and Welsch, "Calculation of Gauss quadrature rules", 1969).
//!
//! The nodes are the eigenvalues of the Jacobi matrix, found by bisection and polished by Newton's method. The weights
//! are 1/Σ p_k². Both take O(n²) operations, in wide arithmetic, so that even the smallest weights have all their digits.

use super::Rule;
use crate::numeric::{Failure, Monitor, Wide};

/// Values that would overflow or underflow are shifted by this power of two.
const SHIFT: i32 = 400;
/// About the square root of the shift.
const LARGE: f64 = 1.6e60;

/// A point mass, whose square root is `root` over 2^(400·depth).
#[derive(Clone, Copy)]
pub struct Atom {
    pub place: Wide,
    pub root: f64,
    pub depth: i32,
}

impl Atom {
    /// A mass that may be far too small for a double.
    pub fn of_logarithm(place: Wide, log_mass: f64) -> Self {
        let shift = f64::from(SHIFT) * std::f64::consts::LN_2;
        let depth = (-0.5 * log_mass / shift).floor().clamp(0.0, 1000.0);
        Self { place, root: (0.5 * log_mass + depth * shift).exp(), depth: depth as i32 }
    }
}

/// Two neighbouring polynomials at an atom, times the root of its mass.
struct Walk {
    place: Wide,
    previous: Wide,
    current: Wide,
    depth: i32,
}

impl Walk {
    fn new(atom: Atom) -> Self {
        Self { place: atom.place, previous: Wide::ZERO, current: atom.root.into(), depth: atom.depth }
    }

    /// Leaves `current` still to be divided by the next link.
    fn advance(&mut self, centre: Wide, link: Wide) {
        (self.previous, self.current) = (self.current, (self.place - centre) * self.current - link * self.previous);
    }

    /// Gives the factor by which the values were then shifted.
    fn scale(&mut self, factor: Wide) -> f64 {
        self.current = self.current * factor;
        if self.current.high.abs() < LARGE {
            return 1.0;
        }
        let shift = libm::ldexp(1.0, -SHIFT);
        (self.previous, self.current, self.depth) = (self.previous * shift, self.current * shift, self.depth - 1);
        shift
    }
}

#[derive(Default)]
pub struct Recurrence {
    /// a_0 to a_(n−1).
    centres: Vec<Wide>,
    /// b_0 = 0 to b_(n−1), and their reciprocals from b_1.
    links: Vec<Wide>,
    reciprocals: Vec<Wide>,
}

impl Recurrence {
    /// For the weight t^(p − 1) on [0, 1].
    pub fn of_power(n: usize, p: f64) -> Self {
        let (mut recurrence, p, mut even) = (Self::default(), Wide::from(p), Wide::ZERO);
        let mut link = Wide::ZERO;
        for k in (0..n).map(|k| k as f64) {
            // The terms of the weight's continued fraction, none of which is found by subtraction.
            let odd = (p + k) * (p + k) / ((p + 2.0 * k) * (p + (2.0 * k + 1.0)));
            recurrence.push(even + odd, link);
            even = Wide::from((k + 1.0) * (k + 1.0)) / ((p + (2.0 * k + 1.0)) * (p + (2.0 * k + 2.0)));
            link = (odd * even).sqrt();
        }
        recurrence
    }

    /// For masses that add up to about 1, by Stieltjes's procedure. There must be many more of them than `n`.
    pub fn of_atoms(n: usize, atoms: impl Iterator<Item = Atom>, monitor: &Monitor) -> Result<Self, Failure> {
        let mut walks: Vec<Walk> = atoms.filter(|atom| atom.root != 0.0).map(Walk::new).collect();
        let mut recurrence = Self::default();
        for k in 0..n {
            monitor.check()?;
            let (mut norm, mut moment) = (Wide::ZERO, Wide::ZERO);
            for walk in walks.iter().filter(|walk| walk.depth == 0) {
                let square = walk.current * walk.current;
                (norm, moment) = (norm + square, moment + square * walk.place);
            }
            let (centre, link) = (moment / norm, if k == 0 { Wide::ZERO } else { norm.sqrt() });
            let factor = Wide::ONE / norm.sqrt();
            recurrence.push(centre, link);
            for walk in &mut walks {
                walk.scale(factor);
                walk.advance(centre, link);
            }
        }
        Ok(recurrence)
    }

    fn push(&mut self, centre: Wide, link: Wide) {
        if !self.centres.is_empty() {
            self.reciprocals.push(Wide::ONE / link);
        }
        self.centres.push(centre);
        self.links.push(link);
    }

    /// The atom's shares in the mean of the norms of all the polynomials, and in the norm of the last.
    pub fn shares(&self, atom: Atom) -> [f64; 2] {
        if atom.root == 0.0 {
            return [0.0; 2];
        }
        let mut walk = Walk::new(atom);
        let square = |walk: &Walk| match walk.depth {
            0 => walk.current.high.powi(2),
            1.. => 0.0,
            _ => LARGE * LARGE,
        };
        let mut total = square(&walk);
        for (k, &reciprocal) in self.reciprocals.iter().enumerate() {
            walk.advance(self.centres[k], self.links[k]);
            walk.scale(reciprocal);
            total += square(&walk);
        }
        [total / self.centres.len() as f64, square(&walk)]
    }

    /// The mean of x under the weight times the square of the last polynomial.
    pub fn last_centre(&self) -> Wide {
        self.centres.last().copied().unwrap_or_default()
    }

    /// The rule whose weights add up to `mass`.
    pub fn rule(&self, mass: Wide, monitor: &Monitor) -> Result<Rule, Failure> {
        let polish = |guess: f64| {
            monitor.check()?;
            let node = (0..2).fold(self.centres[0] + guess, |x, _| x - self.evaluate(x).0);
            let (_, squares, depth) = self.evaluate(node);
            Ok((node.high, libm::ldexp((mass / squares).high, 2 * SHIFT * depth)))
        };
        self.eigenvalues(monitor)?.into_iter().map(polish).collect()
    }

    /// Newton's step for p_n; and Σ p_k² over the lower degrees, with the depth of the values in it.
    fn evaluate(&self, place: Wide) -> (f64, Wide, i32) {
        let mut walk = Walk::new(Atom { place, root: 1.0, depth: 0 });
        let (mut squares, mut slopes) = (Wide::ZERO, [0.0; 2]);
        for (k, (&centre, &link)) in self.centres.iter().zip(&self.links).enumerate() {
            squares = squares + walk.current * walk.current;
            slopes = [slopes[1], walk.current.high + (place - centre).high * slopes[1] - link.high * slopes[0]];
            walk.advance(centre, link);
            if let Some(&reciprocal) = self.reciprocals.get(k) {
                let shift = walk.scale(reciprocal);
                slopes = [slopes[0] * shift, slopes[1] * reciprocal.high * shift];
                squares = if shift == 1.0 { squares } else { squares * (shift * shift) };
            }
        }
        (walk.current.high / slopes[1], squares, walk.depth)
    }

    /// The eigenvalues less a_0, ascending. All are bisected together, on the bits of a double, by counting the
    /// negative pivots of the shifted matrix.
    fn eigenvalues(&self, monitor: &Monitor) -> Result<Vec<f64>, Failure> {
        let n = self.centres.len();
        let double = |key: u64| f64::from_bits(if key >> 63 == 1 { key & !(1 << 63) } else { !key });
        let diagonal: Vec<f64> = self.centres.iter().map(|&centre| (centre - self.centres[0]).high).collect();
        let (mut keys, mut trials) = (vec![0u64; n], vec![0.0; n]);
        let (mut pivots, mut counts) = (vec![1.0; n], vec![0.0; n]);
        for bit in (8..64).rev() {
            monitor.check()?;
            trials.iter_mut().zip(&keys).for_each(|(trial, key)| *trial = double(key | 1 << bit));
            pivots.fill(1.0);
            counts.fill(0.0);
            for (centre, link) in diagonal.iter().zip(&self.links) {
                let square = link.high * link.high;
                for ((pivot, count), trial) in pivots.iter_mut().zip(&mut counts).zip(&trials) {
                    *pivot = centre - trial - square / *pivot;
                    *count += if *pivot < 0.0 { 1.0 } else { 0.0 };
                }
            }
            for (k, (key, &count)) in keys.iter_mut().zip(&counts).enumerate() {
                *key |= u64::from(count <= k as f64) << bit;
            }
        }
        Ok(keys.into_iter().map(double).collect())
    }
}
