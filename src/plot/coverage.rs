//! How much of each pixel a line or a region covers. Plotters smooths the edges of neither.

use super::Point;
use super::thinning::squared_distance;

/// A region is cut along this many lines in each row of pixels.
const SCANS_IN_A_ROW: usize = 4;

pub struct Coverage {
    size: [usize; 2],
    /// From 0 to 255, in rows.
    amounts: Vec<u8>,
    /// The pixels where the amount is not zero.
    covered: Vec<usize>,
}

impl Coverage {
    pub fn new(size: [usize; 2]) -> Self {
        Self { size, amounts: vec![0; size[0] * size[1]], covered: Vec::new() }
    }

    pub fn into_amounts(self) -> Vec<u8> {
        self.amounts
    }

    /// The column, row and amount of each pixel that is touched. None is afterwards.
    pub fn drain(&mut self) -> impl Iterator<Item = ([usize; 2], u8)> {
        let (amounts, width) = (&mut self.amounts, self.size[0]);
        self.covered.drain(..).map(move |index| ([index % width, index / width], std::mem::take(&mut amounts[index])))
    }

    fn raise(&mut self, index: usize, amount: u8) {
        if self.amounts[index] == 0 && amount > 0 {
            self.covered.push(index);
        }
        self.amounts[index] = self.amounts[index].max(amount);
    }

    pub fn stroke(&mut self, lines: &[Vec<Point>], width: f64) {
        for line in lines {
            for k in 0..line.len() {
                self.segment(line[k.saturating_sub(1)], line[k], 0.5 * width);
            }
        }
    }

    /// Each pixel is shaded by its distance from the segment.
    fn segment(&mut self, a: Point, b: Point, radius: f64) {
        let reach = radius + 0.5;
        let step = [b[0] - a[0], b[1] - a[1]];
        let pixels =
            |p: f64, q: f64, count| (p.min(q) - reach) as usize..((p.max(q) + reach + 1.0) as usize).min(count);
        for row in pixels(a[1], b[1], self.size[1]) {
            let y = row as f64 + 0.5;
            let x_at = |y: f64| a[0] + ((y - a[1]) / step[1]).clamp(0.0, 1.0) * step[0];
            let (from, to) = if step[1] == 0.0 { (a[0], b[0]) } else { (x_at(y - reach), x_at(y + reach)) };
            for column in pixels(from, to, self.size[0]) {
                let index = row * self.size[0] + column;
                if self.amounts[index] < u8::MAX {
                    let distance = squared_distance([column as f64 + 0.5, y], a, b).sqrt();
                    self.raise(index, (255.0 * (reach - distance)) as u8);
                }
            }
        }
    }

    /// Covers what an odd number of the rings enclose.
    pub fn fill(&mut self, rings: &[Vec<Point>]) {
        let width = self.size[0];
        let mut shares = vec![0.0; width];
        for (row, scans) in crossings(rings, self.size[1] * SCANS_IN_A_ROW).chunks(SCANS_IN_A_ROW).enumerate() {
            if scans.iter().all(Vec::is_empty) {
                continue;
            }
            for span in scans.iter().flat_map(|scan| scan.chunks_exact(2)) {
                let pixels = shares.iter_mut().enumerate().take(span[1].ceil() as usize).skip(span[0] as usize);
                pixels.for_each(|(k, share)| *share += span[1].min(k as f64 + 1.0) - span[0].max(k as f64));
            }
            for (column, share) in shares.iter_mut().enumerate() {
                self.raise(row * width + column, (255.0 * std::mem::take(share) / SCANS_IN_A_ROW as f64 + 0.5) as u8);
            }
        }
    }
}

/// For each scan line, where the rings cross it, from left to right.
fn crossings(rings: &[Vec<Point>], count: usize) -> Vec<Vec<f64>> {
    let mut scans = vec![Vec::new(); count];
    for (a, b) in rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1))) {
        let [from, to] = [a[1], b[1]].map(|y| y * SCANS_IN_A_ROW as f64 - 0.5);
        let (first, end) = (from.min(to).ceil() as usize, from.max(to).ceil() as usize);
        for (k, scan) in scans.iter_mut().enumerate().take(end).skip(first) {
            scan.push(a[0] + (k as f64 - from) / (to - from) * (b[0] - a[0]));
        }
    }
    scans.iter_mut().for_each(|scan| scan.sort_unstable_by(f64::total_cmp));
    scans
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plot::canvas::rectangle;

    #[test]
    fn the_amounts_add_up_to_the_area_less_the_holes() {
        let mut coverage = Coverage::new([20, 20]);
        coverage.fill(&[vec![[1.3, 1.1], [18.3, 1.1], [1.3, 17.1]], rectangle([3.5, 3.5], [3.0, 2.0])]);
        let area: f64 = coverage.drain().map(|(_, amount)| f64::from(amount) / 255.0).sum();
        assert!((area - 130.0).abs() < 2.0, "{area}");
    }
}
