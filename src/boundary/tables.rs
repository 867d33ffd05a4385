//! The weights of the panels that are near to one panel, laid out to be read quickly.
//!
//! Reading them from memory is the largest cost of a step of GMRES. So their real and imaginary parts lie apart, as do the
//! upper and the lower half of their bits, and most steps read only one of those four arrays.

use std::array::from_fn;

use super::basis::{ORDER, Reals};
use super::near::Weights;

/// The relative error of the upper halves alone.
pub const ROUGH_ERROR: f64 = 5e-7;

const HALF: usize = ORDER / 2;
/// Is added to the bits of each weight, so that their upper half is rounded to the nearest.
const ROUNDER: u64 = 1 << 31;

/// Whether there is a real part, and whether an imaginary one.
pub type Parts = [bool; 2];

/// The real and the imaginary parts of the Legendre coefficients of a charge, and last of its level.
pub type Coefficients = [[f64; ORDER + 1]; 2];

/// For each coefficient, half the bits of its weights. A word serves a node and the one that is half a panel on.
type Halves = [[u64; HALF]; ORDER + 1];

/// The weights of one source: for each of their parts, the upper and the lower halves.
pub struct Table([[Halves; 2]; 2]);

#[derive(Default)]
pub struct Tables {
    pub sources: Vec<usize>,
    halves: [[Vec<Halves>; 2]; 2],
}

impl Table {
    pub fn new(weights: &[Weights; ORDER]) -> Box<Self> {
        let mut table = Box::new(Self([[[[0; HALF]; ORDER + 1]; 2]; 2]));
        for (node, Weights { level, charge }) in weights.iter().enumerate() {
            let shift = if node < HALF { 0 } else { 32 };
            for (([upper, lower], charge), level) in table.0.iter_mut().zip(charge).zip([level.re, level.im]) {
                for k in 0..=ORDER {
                    let bits = if k < ORDER { charge[k] } else { level }.to_bits().wrapping_add(ROUNDER);
                    upper[k][node % HALF] |= bits >> 32 << shift;
                    lower[k][node % HALF] |= bits << 32 >> 32 << shift;
                }
            }
        }
        table
    }
}

impl Tables {
    pub fn extend(&mut self, tables: Vec<(usize, Box<Table>)>) {
        self.sources.extend(tables.iter().map(|table| table.0));
        for (k, halves) in self.halves.as_flattened_mut().iter_mut().enumerate() {
            halves.reserve_exact(tables.len());
            halves.extend(tables.iter().map(|table| table.1.0.as_flattened()[k]));
        }
    }

    /// Gives the sources new numbers, and forgets those that have none.
    pub fn renumber(&mut self, numbers: &[Option<usize>]) {
        for halves in self.halves.as_flattened_mut() {
            let mut sources = self.sources.iter();
            halves.retain(|_| sources.next().is_some_and(|&source| numbers[source].is_some()));
        }
        self.sources = self.sources.iter().filter_map(|&source| numbers[source]).collect();
    }

    /// The real parts of the weights of a source's coefficients, if it is near.
    pub fn real_tile(&self, source: usize) -> Option<[Reals; ORDER]> {
        let place = self.sources.iter().position(|&near| near == source)?;
        let [upper, lower] = &self.halves[0];
        Some(from_fn(|k| column::<false>(&upper[place][k], &lower[place][k])))
    }

    /// Adds the wanted parts of the integrals over all the sources. `charge` gives the coefficients of a source, and the
    /// parts of them that are not zero.
    #[inline(always)]
    pub fn add_sums<'a, const IS_ROUGH: bool>(
        &self,
        sums: &mut [Reals; 2],
        wanted: Parts,
        charge: impl Fn(usize) -> (&'a Coefficients, Parts),
    ) {
        for (target, part, sign) in [(0, 0, 1.0), (0, 1, -1.0), (1, 0, 1.0), (1, 1, 1.0)] {
            let [uppers, lowers] = &self.halves[target ^ part];
            for ((&source, upper), lower) in self.sources.iter().zip(uppers).zip(lowers) {
                let ((coefficients, present), mut terms) = (charge(source), [0.0; ORDER]);
                if wanted[target] && present[part] {
                    for (k, coefficient) in coefficients[part].iter().enumerate() {
                        let weights = column::<IS_ROUGH>(&upper[k], &lower[k]);
                        for j in 0..ORDER {
                            terms[j] += coefficient * weights[j];
                        }
                    }
                    (0..ORDER).for_each(|j| sums[target][j] += sign * terms[j]);
                }
            }
        }
    }
}

#[inline(always)]
fn column<const IS_ROUGH: bool>(upper: &[u64; HALF], lower: &[u64; HALF]) -> Reals {
    let whole = |upper: u64, lower: u64| if IS_ROUGH { upper } else { (upper | lower).wrapping_sub(ROUNDER) };
    let mut weights = [0.0; ORDER];
    for j in 0..HALF {
        weights[j] = f64::from_bits(whole(upper[j] << 32, lower[j] << 32 >> 32));
    }
    for j in 0..HALF {
        weights[HALF + j] = f64::from_bits(whole(upper[j] >> 32 << 32, lower[j] >> 32));
    }
    weights
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::Complex;

    #[test]
    fn exact_and_rough_sums_agree_with_plain_ones() {
        let entry = |part: usize, node: usize, k: usize| ((300 * part + 17 * node + k) as f64).sin();
        let weights = from_fn(|node| Weights {
            level: Complex::new(entry(0, node, ORDER), entry(1, node, ORDER)),
            charge: from_fn(|part| from_fn(|k| entry(part, node, k))),
        });
        let mut tables = Tables::default();
        tables.extend(vec![(0, Table::new(&[Weights::default(); ORDER])), (1, Table::new(&weights))]);
        tables.renumber(&[None, Some(5)]);
        assert_eq!(tables.real_tile(5), Some(from_fn(|k| from_fn(|node| entry(0, node, k)))));
        let coefficients: Coefficients = from_fn(|part| from_fn(|k| entry(part, 99, k)));
        let [mut exact, mut rough] = [[[0.0; ORDER]; 2]; 2];
        tables.add_sums::<false>(&mut exact, [true; 2], |_| (&coefficients, [true; 2]));
        tables.add_sums::<true>(&mut rough, [true; 2], |_| (&coefficients, [true; 2]));
        for node in 0..ORDER {
            let number = |node: usize, k: usize| Complex::new(entry(0, node, k), entry(1, node, k));
            let plain: Complex = (0..=ORDER).map(|k| number(node, k) * number(99, k)).sum();
            let error = |sums: [Reals; 2]| (Complex::new(sums[0][node], sums[1][node]) - plain).norm();
            assert!(error(exact) < 2e-14 && error(rough) < ORDER as f64 * ROUGH_ERROR);
        }
    }
}
