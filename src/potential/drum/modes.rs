//! Eigenfunctions at any point.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::basis::Basis;
use super::block::Block;
use super::mesh::Shape;
use super::space::{Element, Space};
use super::{ROUNDING, Solved};
use crate::geometry::Bounds;
use crate::numeric::Complex;

/// Eigenvalues that agree to this share count as one, and any orthonormal basis of their functions is right.
const SAME_VALUE: f64 = 1e-12;
/// The values of s and t at which an element is searched for the peak of a function.
const PROBES: [[f64; 2]; 6] = [[0.35, 0.5], [0.7, 0.25], [0.7, 0.75], [0.95, 0.1], [0.95, 0.5], [0.95, 0.9]];

/// The integral of the square of each function is 1, and it is positive where it is about largest.
pub struct Modes {
    origin: Complex,
    unit: f64,
    bases: [Basis; 2],
    /// Each with the coefficients of each function.
    cells: Vec<(Shape, Vec<Vec<f64>>)>,
    boxes: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
    pub errors: Vec<ModeError>,
}

/// Relative to the function's peak.
#[derive(Clone, Copy)]
pub struct ModeError {
    pub of_mesh: f64,
    /// How much it may have of another, whose eigenvalue is close.
    pub of_mixing: f64,
}

fn coefficients(space: &Space, element: &Element, vectors: &Block, row: usize, scale: f64) -> Vec<f64> {
    let mut coefficients = vec![0.0; space.basis(element).roles.len()];
    for (&unknown, &(function, sign)) in element.unknowns.iter().zip(&element.functions) {
        coefficients[function] = vectors[(row, unknown)] * sign * scale;
    }
    coefficients
}

/// About the value of largest modulus in one row's function.
pub fn peak(space: &Space, vectors: &Block, row: usize) -> f64 {
    let probe = |element: &Element| {
        let coefficients = coefficients(space, element, vectors, row, 1.0);
        PROBES.map(|[s, t]| space.basis(element).sum(&coefficients, s, t))
    };
    // Of peaks that are equal by symmetry the first is taken, so that rounding does not choose the sign.
    let higher = |best: f64, value: f64| if value.abs() > best.abs() * (1.0 + 1e-6) { value } else { best };
    space.elements.iter().flat_map(probe).fold(0.0, higher)
}

impl Modes {
    pub(super) fn new(Solved { mesh, space, pairs, errors }: Solved, count: usize) -> Self {
        let ((origin, unit), values) = (mesh.frame(), &pairs.values);
        let peaks: Vec<f64> = (0..count).map(|k| peak(&space, &pairs.vectors, k)).collect();
        let error = |k: usize| {
            let gaps = values.iter().map(|other| (other / values[k] - 1.0).abs());
            let gap = gaps.filter(|&gap| gap > SAME_VALUE.max(errors[k][0])).fold(1.0, f64::min);
            ModeError {
                of_mesh: errors[k][1] / peaks[k].abs(),
                of_mixing: ((ROUNDING / 4.0 + errors[k][0]) / gap).min(1.0),
            }
        };
        let of_element = |element: &Element| -> Vec<Vec<f64>> {
            (0..count).map(|k| coefficients(&space, element, &pairs.vectors, k, peaks[k].signum() / unit)).collect()
        };
        let all: Vec<_> = space.elements.iter().map(of_element).collect();
        let cells: Vec<_> = space.elements.into_iter().map(|element| element.shape).zip(all).collect();
        let boxed = |(number, (shape, _)): (usize, &(Shape, _))| {
            let (Bounds { low, high }, margin) = (Bounds::of(&shape.corners), shape.overhang());
            let corners = [[low.re - margin, low.im - margin], [high.re + margin, high.im + margin]];
            GeomWithData::new(Rectangle::from_corners(corners[0], corners[1]), number)
        };
        let boxes = RTree::bulk_load(cells.iter().enumerate().map(boxed).collect());
        Self { origin, unit, bases: space.bases, cells, boxes, errors: (0..count).map(error).collect() }
    }

    /// One function at a point, if that is in some triangle. What rounding leaves out is on the boundary.
    pub fn value(&self, mode: usize, z: Complex) -> Option<f64> {
        let z = (z - self.origin) / self.unit;
        let located = self.boxes.locate_all_at_point([z.re, z.im]).map(|found| {
            let cell = &self.cells[found.data];
            (cell, cell.0.locate(z))
        });
        let ((shape, coefficients), ([second, third], miss)) = located.min_by(|a, b| a.1.1.total_cmp(&b.1.1))?;
        let radius = second + third;
        let (s, t) = (radius.powf(shape.power.recip()), if radius > 0.0 { third / radius } else { 0.0 });
        (miss <= ROUNDING).then(|| self.bases[usize::from(shape.is_graded())].sum(&coefficients[mode], s, t))
    }
}
