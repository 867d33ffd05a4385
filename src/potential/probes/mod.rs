//! Looks at data that are formulas before any mesh is made: for their kinks, jumps and narrow peaks, and for how far
//! along a strip they go on changing.

mod edges;
mod strip;
mod walls;

pub use edges::cut_at_features;
pub use strip::reach;
pub use walls::features_of_walls;

use crate::numeric::Complex;

/// A peak shows in a difference of this order that is above this share of the data.
const ORDER: usize = 8;
const ROUGH: f64 = 1e-7;

/// The ends of each short run of samples that is rough, unless a known break explains that.
fn peaks(parameters: &[f64], mut values: Vec<Complex>, breaks: &[f64], least_size: f64) -> Vec<f64> {
    let size = values.iter().map(|value| value.re.abs()).fold(least_size, f64::max);
    for _ in 0..ORDER {
        values = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    }
    let rough: Vec<usize> = (0..values.len()).filter(|&k| values[k].re.abs() > ROUGH * size).collect();
    let runs = rough.chunk_by(|a, b| b - a <= 2 * ORDER).map(|run| [run[0], run[run.len() - 1] + ORDER]);
    let is_inner = |run: &[usize; 2]| run[0] > 0 && run[1] + 1 < parameters.len();
    let is_new = |[from, to]: &[f64; 2]| !breaks.iter().any(|t| (from..=to).contains(&t));
    runs.filter(is_inner).map(|run| run.map(|k| parameters[k])).filter(is_new).flatten().collect()
}
