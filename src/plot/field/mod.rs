//! A function of two variables on a region: its samples, level lines and colours.

mod grid;
mod jumps;
mod levels;
mod lines;
mod sampling;
mod tones;

pub use levels::Spread;

use super::axes::View;
use super::{Point, Shape};
use grid::Grid;

/// The real and imaginary parts.
pub type Sample = [f64; 2];

/// Gives the function's values at a batch of points, all of which are inside the region.
pub type Function<'a, E> = dyn FnMut(&[Point]) -> Result<Vec<Sample>, E> + 'a;

/// A difference below this fraction of the values is rounding.
const NOISE: f64 = 1e-13;

pub struct Field {
    grid: Grid,
    /// At each node of the grid. NaN where the node is not inside.
    values: Vec<Sample>,
}

impl Field {
    /// None if the view is so small that rounding would move its pixels.
    pub fn sample<E>(region: &dyn Shape, view: &View, function: &mut Function<E>) -> Result<Option<Self>, E> {
        let Some(grid) = Grid::new(region, view) else { return Ok(None) };
        Ok(Some(Self { values: sampling::sample(&grid, function)?, grid }))
    }

    /// Whether the region shows in the view at all.
    pub fn has_room(&self) -> bool {
        self.grid.inside.contains(&true)
    }

    /// One part of the value at a node, if it has one.
    fn finite(&self, node: Option<usize>, part: usize) -> Option<f64> {
        node.map(|node| self.values[node][part]).filter(|value| value.is_finite())
    }
}
