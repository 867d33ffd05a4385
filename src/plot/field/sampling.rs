//! Finds a value for every node of the grid, calling the function only where interpolation would show.

use super::grid::{BLOCK, Grid};
use super::{Function, NOISE, Sample};

/// A block is smooth if bilinear interpolation misses by less than this fraction of the change across it. Its
/// quarters are then interpolated, which moves a level line by about a fiftieth of a pixel.
const SMOOTH: f64 = 0.02;

/// A square of the grid: its lower left node, and the steps along a side.
#[derive(Clone, Copy)]
struct Block {
    corner: usize,
    side: usize,
}

struct Samples<'a> {
    grid: &'a Grid,
    values: Vec<Sample>,
    /// Whether each node has been given to the function.
    asked: Vec<bool>,
}

pub fn sample<E>(grid: &Grid, function: &mut Function<E>) -> Result<Vec<Sample>, E> {
    let ([width, height], count) = (grid.size, grid.inside.len());
    let mut samples = Samples { grid, values: vec![[f64::NAN; 2]; count], asked: vec![false; count] };
    let row = |row: usize| (0..width - 1).step_by(BLOCK).map(move |k| Block { corner: row * width + k, side: BLOCK });
    let mut blocks: Vec<Block> = (0..height - 1).step_by(BLOCK).flat_map(row).collect();
    let mut smooth = Vec::new();
    while !blocks.is_empty() {
        blocks.retain(|block| block.nodes(width, 1).any(|node| grid.inside[node]));
        samples.ask(&blocks, function)?;
        let mut rough = Vec::new();
        for block in blocks.into_iter().filter(|block| block.side > 2) {
            if samples.is_smooth(block) { &mut smooth } else { &mut rough }.extend(block.quarters(width));
        }
        blocks = rough;
    }
    smooth.into_iter().for_each(|block| samples.interpolate(block));
    Ok(samples.values)
}

impl Block {
    /// Every `step`-th node of every `step`-th row, edges included.
    fn nodes(self, width: usize, step: usize) -> impl Iterator<Item = usize> {
        let offsets = move || (0..=self.side).step_by(step);
        offsets().flat_map(move |row| offsets().map(move |column| self.corner + row * width + column))
    }

    fn quarters(self, width: usize) -> [Self; 4] {
        let side = self.side / 2;
        [0, side, side * width, side * width + side].map(|offset| Self { corner: self.corner + offset, side })
    }
}

impl Samples<'_> {
    /// Samples the corners of each quarter of the blocks.
    fn ask<E>(&mut self, blocks: &[Block], function: &mut Function<E>) -> Result<(), E> {
        let grid = self.grid;
        let wanted = blocks.iter().flat_map(|block| block.nodes(grid.size[0], block.side / 2));
        let nodes: Vec<usize> =
            wanted.filter(|&node| grid.inside[node] && !std::mem::replace(&mut self.asked[node], true)).collect();
        let points: Vec<_> = nodes.iter().map(|&node| grid.in_plane(grid.middle(node))).collect();
        for (node, value) in nodes.into_iter().zip(function(&points)?) {
            self.values[node] = if value[0].is_nan() || value[1].is_nan() { [f64::NAN; 2] } else { value };
        }
        Ok(())
    }

    fn corners(&self, block: Block) -> [Sample; 4] {
        let up = block.side * self.grid.size[0];
        [0, block.side, up, up + block.side].map(|offset| self.values[block.corner + offset])
    }

    fn is_smooth(&self, block: Block) -> bool {
        let width = self.grid.size[0];
        let sampled = || block.nodes(width, block.side / 2).map(|node| self.values[node]);
        if !block.nodes(width, 1).all(|node| self.grid.inside[node]) {
            return false;
        }
        if !sampled().flatten().all(f64::is_finite) {
            return sampled().all(|value| value[0].is_nan());
        }
        let corners = self.corners(block);
        let noise = NOISE * (corners[0][0].abs() + corners[0][1].abs());
        (0..2).all(|part| {
            let change = corners.iter().map(|corner| (corner[part] - corners[0][part]).abs()).fold(0.0, f64::max);
            let expected = |k: usize| bilinear(corners, 0.5 * (k % 3) as f64, 0.5 * (k / 3) as f64)[part];
            sampled().enumerate().all(|(k, value)| (value[part] - expected(k)).abs() <= SMOOTH * change + noise)
        })
    }

    fn interpolate(&mut self, block: Block) {
        let (corners, side) = (self.corners(block), block.side as f64);
        for (k, node) in block.nodes(self.grid.size[0], 1).enumerate().filter(|&(_, node)| !self.asked[node]) {
            self.values[node] =
                bilinear(corners, (k % (block.side + 1)) as f64 / side, (k / (block.side + 1)) as f64 / side);
        }
    }
}

/// Exact for a constant.
fn bilinear([a, b, c, d]: [Sample; 4], across: f64, up: f64) -> Sample {
    let between = |from: f64, to: f64, t: f64| from + t * (to - from);
    [0, 1].map(|part| between(between(a[part], b[part], across), between(c[part], d[part], across), up))
}
