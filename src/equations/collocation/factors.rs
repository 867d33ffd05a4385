//! The factors of a linearised problem.
//!
//! Each element's inner numbers are eliminated with pivots from all its rows, those of continuity included, so nothing
//! is shot across it and a fast growing mode does no harm. What is left couples the joints alone.

use super::element::{NODES, RIGHT};
use super::state::State;
use super::sweep::Sweep;
use super::system::{Functional, Rate};
use crate::numeric::kernels::vectorised;
use crate::numeric::{Failure, Monitor, real_text};

/// The columns of an element, for one unknown of second order.
const USUAL_WIDTH: usize = NODES + 4;

pub struct Factors {
    /// For each element a matrix by rows. Its columns are the inner numbers, the left joint and the right one.
    matrices: Vec<f64>,
    /// For each row of those, the row that it was at first, and its weight.
    origins: Vec<(usize, f64)>,
    /// A condition, an element, and the multiples of that element's pivot rows that were taken from the condition.
    multiples: Vec<(usize, usize, Vec<f64>)>,
    sweep: Sweep,
    /// The mesh and the layout.
    shape: State,
}

impl Factors {
    /// `sizes` are those of the unknowns, and serve to weigh the rows.
    pub fn new(
        state: &State,
        rates: &[Rate],
        conditions: &[Functional],
        sizes: &[f64],
        monitor: &Monitor,
    ) -> Result<Self, Failure> {
        let (inner, joint, elements) = (state.layout.inner, state.layout.joint, state.elements());
        let (rows, width) = (inner + joint, inner + 2 * joint);
        let (mut matrices, mut origins) = (vec![0.0; elements * rows * width], Vec::with_capacity(elements * rows));
        let (mut units, mut links) = (Vec::new(), Vec::with_capacity(elements * joint * 2 * joint));
        let mut joint_units = vec![0.0; (elements + 1) * joint];
        for (element, matrix) in matrices.chunks_mut(rows * width).enumerate() {
            monitor.check()?;
            set_units(state, element, sizes, &mut units);
            let (first, units) = (origins.len(), &units);
            origins.extend((0..rows).map(|row| (row, 1.0)));
            let is_regular = vectorised(
                #[inline(always)]
                || {
                    assemble(state, element, rates, matrix);
                    eliminate(matrix, &mut origins[first..], units, inner)
                },
            );
            if !is_regular {
                let x = real_text(state.points[element].midpoint(state.points[element + 1]));
                return Err(Failure::no_convergence(format!("the equation is singular near x = {x}"))
                    .hint("it does not determine the highest derivatives there"));
            }
            links.extend(matrix[inner * width..].chunks(width).flat_map(|row| &row[inner..]));
            joint_units[element * joint..][..2 * joint].copy_from_slice(&units[inner..]);
        }
        let (mut border, mut multiples) = (vec![vec![0.0; (elements + 1) * joint]; joint], Vec::new());
        for (index, (condition, on_joints)) in conditions.iter().zip(&mut border).enumerate() {
            let mut inside = vec![Vec::new(); elements];
            for &(position, weight) in condition {
                match position.checked_sub(elements * inner) {
                    Some(position) => on_joints[position] += weight,
                    None => {
                        inside[position / inner].resize(width, 0.0);
                        inside[position / inner][position % inner] += weight;
                    }
                }
            }
            for (element, mut row) in inside.into_iter().enumerate().filter(|(_, row)| !row.is_empty()) {
                for (k, pivot) in matrices[element * rows * width..].chunks(width).take(inner).enumerate() {
                    take_multiple(&mut row, pivot, k);
                }
                on_joints[element * joint..].iter_mut().zip(row.split_off(inner)).for_each(|(sum, term)| *sum += term);
                multiples.push((index, element, row));
            }
        }
        let sweep = Sweep::new(joint, &links, border, &joint_units);
        Ok(Self { matrices, origins, multiples, sweep, shape: state.with_numbers(Vec::new()) })
    }

    pub fn is_singular(&self) -> bool {
        self.sweep.is_singular
    }

    /// The change of the state that cancels a residual.
    pub fn correction(&self, residual: &[f64]) -> State {
        match (self.shape.layout.inner, self.shape.layout.joint) {
            // With the usual sizes known to it, the compiler unrolls the short sums.
            (NODES, 2) => self.substitute(residual, NODES, 2),
            (inner, joint) => self.substitute(residual, inner, joint),
        }
    }

    #[inline(always)]
    fn substitute(&self, residual: &[f64], inner: usize, joint: usize) -> State {
        let (rows, width, elements) = (inner + joint, inner + 2 * joint, self.shape.elements());
        let (at_nodes, at_joints) = residual.split_at(elements * inner);
        let mut numbers = vec![0.0; residual.len()];
        let (inners, joints) = numbers.split_at_mut(elements * inner);
        let local = &mut vec![0.0; width][..width];
        let each_element = || self.matrices.chunks_exact(rows * width).zip(self.origins.chunks_exact(rows)).enumerate();
        for (element, (matrix, origins)) in each_element() {
            for (k, (row, &(origin, weight))) in matrix.chunks_exact(width).zip(origins).enumerate() {
                let given = match origin.checked_sub(inner) {
                    None => at_nodes[element * inner + origin],
                    Some(gap) => at_joints[element * joint + gap],
                };
                local[k] = -weight * given - dot(&row[..k.min(inner)], local);
            }
            inners[element * inner..][..inner].copy_from_slice(&local[..inner]);
            joints[element * joint..][..joint].copy_from_slice(&local[inner..rows]);
        }
        let conditions = &mut joints[elements * joint..];
        conditions.iter_mut().zip(&at_joints[elements * joint..]).for_each(|(wanted, given)| *wanted = -given);
        for (condition, element, multiples) in &self.multiples {
            conditions[*condition] -= dot(multiples, &inners[element * inner..]);
        }
        self.sweep.solve(joints);
        for (element, (matrix, _)) in each_element() {
            local[inner..].copy_from_slice(&joints[element * joint..][..2 * joint]);
            for (k, row) in matrix[..inner * width].chunks_exact(width).enumerate().rev() {
                // The newest number comes last, so that the rest of the sum need not wait for it.
                let known: f64 = row[k + 1..].iter().zip(&local[k + 1..]).rev().map(|(a, b)| a * b).sum();
                local[k] = (inners[element * inner + k] - known) / row[k];
            }
            inners[element * inner..][..inner].copy_from_slice(&local[..inner]);
        }
        self.shape.with_numbers(numbers)
    }
}

/// The size that each column's number would have if the unknowns varied over the length of the element.
fn set_units(state: &State, element: usize, sizes: &[f64], units: &mut Vec<f64>) {
    let orders = || state.layout.orders.iter().zip(sizes);
    let unit = |size: f64, order: usize| size / (state.width(element) / 4.0).powi(order as i32);
    units.clear();
    units.extend(orders().flat_map(|(&top, &size)| [unit(size, top); NODES]));
    units.extend(orders().flat_map(|(&top, &size)| (0..top).map(move |order| unit(size, order))));
    units.extend_from_within(state.layout.inner..);
}

#[inline(always)]
fn assemble(state: &State, element: usize, rates: &[Rate], matrix: &mut [f64]) {
    let (layout, length) = (&state.layout, state.width(element));
    let width = layout.inner + 2 * layout.joint;
    for rate in rates {
        let rows = &mut matrix[rate.row * NODES * width..][..NODES * width];
        layout.add_weights(rate.derivative, 0, length, &rate.column[element * NODES..][..NODES], rows);
    }
    let derivatives = layout.at_joint();
    for (k, (derivative, row)) in derivatives.zip(matrix[layout.inner * width..].chunks_mut(width)).enumerate() {
        layout.add_weights(derivative, RIGHT, length, &[1.0], row);
        row[layout.inner + layout.joint + k] = -1.0;
    }
}

/// Gauss's elimination of the first so many columns, with weighted rows and partial pivoting.
#[inline(always)]
fn eliminate(matrix: &mut [f64], origins: &mut [(usize, f64)], units: &[f64], columns: usize) -> bool {
    let width = units.len();
    for (row, (_, weight)) in matrix.chunks_mut(width).zip(&mut *origins) {
        *weight = row.iter().zip(units).map(|(entry, unit)| entry.abs() * unit).sum::<f64>().recip();
        row.iter_mut().for_each(|entry| *entry *= *weight);
    }
    for k in 0..columns {
        let (mut best, mut size) = (k, 0.0);
        for row in k..origins.len() {
            if matrix[row * width + k].abs() > size {
                (best, size) = (row, matrix[row * width + k].abs());
            }
        }
        if size == 0.0 {
            return false;
        }
        let (done, rest) = matrix.split_at_mut((k + 1) * width);
        if best != k {
            done[k * width..].swap_with_slice(&mut rest[(best - k - 1) * width..][..width]);
            origins.swap(k, best);
        }
        match <&[f64; USUAL_WIDTH]>::try_from(&done[k * width..]) {
            Ok(pivot) => take_whole_multiples(rest.as_chunks_mut().0, pivot, k),
            Err(_) => {
                for row in rest.chunks_exact_mut(width) {
                    take_multiple(row, &done[k * width..], k);
                }
            }
        }
    }
    matrix.iter().fold(true, |all, entry| all & entry.is_finite())
}

/// Clears a row's entry under the pivot at k, and leaves the multiplier in its place.
#[inline(always)]
fn take_multiple(row: &mut [f64], pivot: &[f64], k: usize) {
    if row[k] != 0.0 {
        let multiple = row[k] / pivot[k];
        row[k] = multiple;
        row[k + 1..].iter_mut().zip(&pivot[k + 1..]).for_each(|(entry, above)| *entry -= multiple * above);
    }
}

/// The same for all the rows. With zeros in front of the pivot row, every one is the same few vector instructions.
#[inline(always)]
fn take_whole_multiples<const WIDTH: usize>(rows: &mut [[f64; WIDTH]], pivot: &[f64; WIDTH], k: usize) {
    let after: [f64; WIDTH] = std::array::from_fn(|column| if column > k { pivot[column] } else { 0.0 });
    for row in rows {
        let multiple = row[k] / pivot[k];
        for column in 0..WIDTH {
            row[column] -= multiple * after[column];
        }
        row[k] = multiple;
    }
}

#[inline(always)]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}
