//! Several vectors that are worked on together.

use nalgebra::DMatrix;

/// Each row is a vector, so that the entries for one unknown lie together.
pub type Block = DMatrix<f64>;

pub fn gathered(block: &Block, unknowns: &[usize]) -> Block {
    let (width, mut entries) = (block.nrows(), Vec::with_capacity(block.nrows() * unknowns.len()));
    for unknown in unknowns {
        entries.extend_from_slice(&block.as_slice()[unknown * width..][..width]);
    }
    Block::from_vec(width, unknowns.len(), entries)
}

pub fn add_into(block: &mut Block, unknowns: &[usize], entries: &[f64]) {
    let (width, sums) = (block.nrows(), block.as_mut_slice());
    for (unknown, terms) in unknowns.iter().zip(entries.chunks_exact(width)) {
        sums[unknown * width..].iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
    }
}

pub fn store(block: &mut Block, unknowns: &[usize], entries: &[f64]) {
    let (width, targets) = (block.nrows(), block.as_mut_slice());
    for (unknown, values) in unknowns.iter().zip(entries.chunks_exact(width)) {
        targets[unknown * width..][..width].copy_from_slice(values);
    }
}
