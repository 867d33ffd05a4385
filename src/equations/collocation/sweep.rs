//! A chain of blocks, each of which links two neighbouring joints, bordered by rows that may touch every joint.
//!
//! Givens rotations sweep along the chain. What the border fills in is kept as a combination of its own rows, so the
//! work is linear in the length (Olver and Townsend, "A fast and well-conditioned spectral method", 2013). Unlike
//! elimination this is stable for conditions that tie the two ends together.

use super::factors::dot;
use crate::approx::modulus;
use crate::numeric::Complex;

pub struct Sweep {
    /// The numbers at one joint.
    size: usize,
    border: Vec<Vec<f64>>,
    border_weights: Vec<f64>,
    /// For each joint its triangular rows: over itself, over the next joint, and over the rows of the border.
    rows: Vec<f64>,
    rotations: Vec<(f64, f64)>,
    /// Whether a pivot was exactly zero.
    pub is_singular: bool,
}

impl Sweep {
    /// `links` has `size` rows of `2 size` entries for each element. `units` are the likely sizes of the unknowns.
    pub fn new(size: usize, links: &[f64], mut border: Vec<Vec<f64>>, units: &[f64]) -> Self {
        let weigh = |row: &mut Vec<f64>| {
            let total: f64 = row.iter().zip(units).map(|(entry, unit)| entry.abs() * unit).sum();
            let weight = if total > 0.0 { total.recip() } else { 1.0 };
            row.iter_mut().for_each(|entry| *entry *= weight);
            weight
        };
        let border_weights = border.iter_mut().map(weigh).collect();
        let (width, joints) = (3 * size, units.len() / size);
        let (mut rows, mut rotations) = (Vec::with_capacity(joints * size * width), Vec::new());
        let (mut active, mut is_singular) = (vec![0.0; 2 * size * width], false);
        for (k, row) in active.chunks_mut(width).take(size).enumerate() {
            row[..size].copy_from_slice(&border[k][..size]);
            row[2 * size + k] = 1.0;
        }
        for joint in 0..joints {
            let (carried, fresh) = active.split_at_mut(size * width);
            fresh.fill(0.0);
            if joint + 1 < joints {
                for (k, (carried, fresh)) in carried.chunks_mut(width).zip(fresh.chunks_mut(width)).enumerate() {
                    for column in 0..size {
                        let next = border.iter().map(|row| row[(joint + 1) * size + column]);
                        carried[size + column] = next.zip(&carried[2 * size..]).map(|(a, b)| a * b).sum();
                    }
                    fresh[..2 * size].copy_from_slice(&links[(joint * size + k) * 2 * size..][..2 * size]);
                }
            }
            for k in 0..size {
                let (done, below) = active.split_at_mut((k + 1) * width);
                let pivot = &mut done[k * width..];
                rotations.extend(below.chunks_mut(width).map(|row| rotate(pivot, row, k)));
                if pivot[k] == 0.0 {
                    // The problem is singular. This makes it as nearly so as rounding would.
                    pivot[k] = f64::EPSILON / 16.0 / units[joint * size + k];
                    is_singular = true;
                }
            }
            rows.extend_from_slice(&active[..size * width]);
            active.copy_within(size * width.., 0);
            active.chunks_mut(width).for_each(|row| {
                row.copy_within(size..2 * size, 0);
                row[size..2 * size].fill(0.0);
            });
        }
        Self { size, border, border_weights, rows, rotations, is_singular }
    }

    /// Takes the right-hand sides of the links and then of the border, and leaves the unknowns.
    pub fn solve(&self, numbers: &mut [f64]) {
        let (size, joints) = (self.size, numbers.len() / self.size);
        let mut active = vec![0.0; 2 * size];
        (0..size).for_each(|k| active[k] = numbers[(joints - 1) * size + k] * self.border_weights[k]);
        numbers[(joints - 1) * size..].fill(0.0);
        let mut rotations = self.rotations.iter();
        for block in numbers.chunks_mut(size) {
            active[size..].copy_from_slice(block);
            for k in 0..size {
                for (row, (cos, sin)) in (k + 1..2 * size).zip(&mut rotations) {
                    (active[k], active[row]) =
                        (cos * active[k] + sin * active[row], cos * active[row] - sin * active[k]);
                }
            }
            block.copy_from_slice(&active[..size]);
            active.copy_within(size.., 0);
        }
        // This joint, the next, and the border's rows applied to all after those.
        let mut known = vec![0.0; 3 * size];
        for (joint, rows) in self.rows.chunks(3 * size * size).enumerate().rev() {
            for (k, row) in rows.chunks(3 * size).enumerate().rev() {
                known[k] = (numbers[joint * size + k] - dot(&row[k + 1..], &known[k + 1..])) / row[k];
            }
            numbers[joint * size..][..size].copy_from_slice(&known[..size]);
            for (k, row) in self.border.iter().enumerate() {
                known[2 * size + k] += dot(&row[(joint + 1) * size..], &known[size..2 * size]);
            }
            known.copy_within(..size, size);
        }
    }
}

/// Clears the row's entry at k, and gives the cosine and the sine.
fn rotate(pivot: &mut [f64], row: &mut [f64], k: usize) -> (f64, f64) {
    if row[k] == 0.0 {
        return (1.0, 0.0);
    }
    let length = modulus(Complex::new(pivot[k], row[k]));
    let (cos, sin) = (pivot[k] / length, row[k] / length);
    pivot.iter_mut().zip(row).skip(k).for_each(|(a, b)| (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a));
    (cos, sin)
}
