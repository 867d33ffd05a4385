//! Stiffness − shift · mass = L S Lᵀ, where S is diagonal with entries ±1, by nested dissection of the elements (George,
//! "Nested dissection of a regular finite element mesh", 1973).
//!
//! By Sylvester's law of inertia, S has as many negative entries as there are eigenvalues below the shift.

use std::collections::BTreeMap;

use nalgebra::DMatrix;

use super::block::{Block, add_into, gathered, store};
use super::space::{Element, Space};
use crate::geometry::Bounds;
use crate::numeric::{Complex, Failure, Monitor};

/// Smaller matrices are factored entry by entry, and larger ones by halves, in products of matrices.
const SMALLEST_HALVED: usize = 20;

#[derive(Default)]
pub struct Factors {
    /// In the order of elimination.
    fronts: Vec<Front>,
    pub negatives: usize,
}

/// The elimination of the unknowns that a set of elements shares with no other.
struct Front {
    /// Its own come first.
    unknowns: Vec<usize>,
    /// Its rows of L⁻ᵀ.
    rows: DMatrix<f64>,
}

/// What is left of a set of elements.
struct Remainder {
    /// Each with the number of elements in the set that share it.
    unknowns: Vec<(usize, usize)>,
    matrix: DMatrix<f64>,
}

struct Elimination<'a> {
    space: &'a Space,
    shift: f64,
    keeps_fronts: bool,
    monitor: &'a Monitor,
}

impl Factors {
    /// They can be used only if none is negative.
    pub fn new(space: &Space, shift: f64, monitor: &Monitor) -> Result<Self, Failure> {
        Elimination { space, shift, keeps_fronts: true, monitor }.of_all()
    }

    /// Multiplies by L⁻¹.
    pub fn forward(&self, vectors: &mut Block) {
        for Front { unknowns, rows } in &self.fronts {
            let (own, others) = unknowns.split_at(rows.nrows());
            let results = gathered(vectors, own) * rows;
            let (solved, changes) = results.as_slice().split_at(own.len() * vectors.nrows());
            store(vectors, own, solved);
            add_into(vectors, others, changes);
        }
    }

    /// Multiplies by L⁻ᵀ.
    pub fn backward(&self, vectors: &mut Block) {
        for Front { unknowns, rows } in self.fronts.iter().rev() {
            let solved = (rows * gathered(vectors, unknowns).transpose()).transpose();
            store(vectors, &unknowns[..rows.nrows()], solved.as_slice());
        }
    }
}

/// The number of eigenvalues below a level.
pub fn count_below(space: &Space, level: f64, monitor: &Monitor) -> Result<usize, Failure> {
    Ok(Elimination { space, shift: level, keeps_fronts: false, monitor }.of_all()?.negatives)
}

impl Elimination<'_> {
    fn of_all(&self) -> Result<Factors, Failure> {
        Ok(self.of(&mut self.space.elements.iter().collect::<Vec<_>>())?.0)
    }

    fn of(&self, elements: &mut [&Element]) -> Result<(Factors, Remainder), Failure> {
        self.monitor.check()?;
        if let [element] = elements {
            let unknowns = element.unknowns.iter().map(|&unknown| (unknown, 1)).collect();
            let matrix = self.space.stiffness(element) - &element.mass * self.shift;
            return Ok(self.merge(Factors::default(), &[Remainder { unknowns, matrix }]));
        }
        let centre = |element: &&Element| element.shape.corners.iter().sum::<Complex>();
        let extent = Bounds::of(&elements.iter().map(centre).collect::<Vec<_>>()).extent();
        let along = |element: &&Element| if extent.re > extent.im { centre(element).re } else { centre(element).im };
        elements.sort_by(|a, b| along(a).total_cmp(&along(b)));
        let (first, second) = elements.split_at_mut(elements.len() / 2);
        let (first, second) = rayon::join(|| self.of(first), || self.of(second));
        let ((mut factors, first), (more, second)) = (first?, second?);
        factors.fronts.extend(more.fronts);
        factors.negatives += more.negatives;
        Ok(self.merge(factors, &[first, second]))
    }

    fn merge(&self, mut factors: Factors, parts: &[Remainder]) -> (Factors, Remainder) {
        let mut counts = BTreeMap::new();
        for &(unknown, count) in parts.iter().flat_map(|part| &part.unknowns) {
            *counts.entry(unknown).or_insert(0) += count;
        }
        let (own, others): (Vec<_>, Vec<_>) =
            counts.into_iter().partition(|&(unknown, count)| count == self.space.sharers[unknown]);
        let size = own.len() + others.len();
        let place = |&(unknown, _): &(usize, usize)| {
            let search = |among: &[(usize, usize)]| among.binary_search_by_key(&unknown, |entry| entry.0);
            search(&own).unwrap_or_else(|_| own.len() + search(&others).unwrap_or(0))
        };
        let mut matrix = DMatrix::zeros(size, size);
        for part in parts {
            let places: Vec<usize> = part.unknowns.iter().map(place).collect();
            for (&k, column) in places.iter().zip(part.matrix.as_slice().chunks_exact(places.len().max(1))) {
                let sums = &mut matrix.as_mut_slice()[k * size..];
                places.iter().zip(column).for_each(|(&j, term)| sums[j] += term);
            }
        }
        if own.is_empty() {
            return (factors, Remainder { unknowns: others, matrix });
        }
        let (rows, signs, matrix) = eliminate(&matrix, own.len());
        factors.negatives += signs.iter().filter(|&&sign| sign < 0.0).count();
        if self.keeps_fronts {
            factors.fronts.push(Front { unknowns: own.iter().chain(&others).map(|entry| entry.0).collect(), rows });
        }
        (factors, Remainder { unknowns: others, matrix })
    }
}

/// Eliminates the first unknowns of a symmetric matrix. Gives their rows of L⁻ᵀ, their signs, and the Schur complement.
fn eliminate(matrix: &DMatrix<f64>, count: usize) -> (DMatrix<f64>, Vec<f64>, DMatrix<f64>) {
    let rest = matrix.nrows() - count;
    let (inverse, signs) = inverse_factor(matrix.view((0, 0), (count, count)).into_owned());
    let coupling = matrix.view((count, 0), (rest, count)).into_owned() * &inverse;
    let opposed = DMatrix::from_fn(count, rest, |j, k| -signs[j] * coupling[(k, j)]);
    let mut rows = DMatrix::zeros(count, count + rest);
    rows.columns_mut(0, count).copy_from(&inverse);
    rows.columns_mut(count, rest).copy_from(&(inverse * &opposed));
    (rows, signs, coupling * opposed + matrix.view((count, count), (rest, rest)))
}

/// L⁻ᵀ and S.
fn inverse_factor(mut matrix: DMatrix<f64>) -> (DMatrix<f64>, Vec<f64>) {
    let size = matrix.nrows();
    let mut inverse = DMatrix::identity(size, size);
    if size >= SMALLEST_HALVED {
        let (half, rest) = (size / 2, size - size / 2);
        let (rows, mut signs, complement) = eliminate(&matrix, half);
        let (last, more) = inverse_factor(complement);
        inverse.view_mut((0, 0), (half, half)).copy_from(&rows.columns(0, half));
        inverse.view_mut((0, half), (half, rest)).copy_from(&(rows.columns(half, rest).into_owned() * &last));
        inverse.view_mut((half, half), (rest, rest)).copy_from(&last);
        signs.extend(more);
        return (inverse, signs);
    }
    let (entries, columns, mut signs) = (matrix.as_mut_slice(), inverse.as_mut_slice(), Vec::with_capacity(size));
    for k in 0..size {
        let pivot = entries[k * size + k];
        for j in k + 1..size {
            let factor = entries[k * size + j] / pivot;
            (j..size).for_each(|row| entries[j * size + row] -= factor * entries[k * size + row]);
            (0..=k).for_each(|row| columns[j * size + row] -= factor * columns[k * size + row]);
        }
        let scale = pivot.abs().sqrt().recip();
        columns[k * size..][..=k].iter_mut().for_each(|entry| *entry *= scale);
        signs.push(pivot.signum());
    }
    (inverse, signs)
}
