//! Leaves out the points of a line that make no difference to its picture.

use super::Point;

/// Douglas and Peucker's method can take quadratic time, so it is given this many steps at once.
const LONGEST_RUN: usize = 256;

/// Of each run of points in a column `width` wide, keeps the first, the lowest, the highest and the last, which
/// draw the same picture.
pub fn thin(line: &[Point], width: f64) -> Vec<Point> {
    let mut kept = Vec::new();
    for run in line.chunk_by(|a, b| (a[0] / width).floor() == (b[0] / width).floor()) {
        let by_height = |j: &usize, k: &usize| run[*j][1].total_cmp(&run[*k][1]);
        let (lowest, highest) = ((0..run.len()).min_by(by_height), (0..run.len()).max_by(by_height));
        let mut chosen = [0, lowest.unwrap_or(0), highest.unwrap_or(0), run.len() - 1];
        chosen.sort_unstable();
        kept.extend(chosen.map(|k| run[k]));
    }
    kept.dedup();
    kept
}

/// Some of the points, such that the others lie within `tolerance` of the line through them (Douglas and Peucker).
pub fn simplify(line: &[Point], tolerance: f64) -> Vec<Point> {
    let Some(last) = line.len().checked_sub(1) else { return Vec::new() };
    let mut kept = vec![line[0]];
    let mut runs: Vec<_> =
        (0..last).step_by(LONGEST_RUN).map(|from| (from, last.min(from + LONGEST_RUN))).rev().collect();
    while let Some((from, to)) = runs.pop() {
        let strays = (from + 1..to).map(|k| (k, squared_distance(line[k], line[from], line[to])));
        match strays.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((k, stray)) if stray > tolerance * tolerance => runs.extend([(k, to), (from, k)]),
            _ => kept.push(line[to]),
        }
    }
    kept
}

/// From a point to the segment between `a` and `b`.
#[inline]
pub fn squared_distance(point: Point, a: Point, b: Point) -> f64 {
    let (x, y, across, up) = (point[0] - a[0], point[1] - a[1], b[0] - a[0], b[1] - a[1]);
    let t = ((x * across + y * up) / (across * across + up * up).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (x - t * across).powi(2) + (y - t * up).powi(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_a_spike() {
        let line: Vec<Point> = (0..1000).map(|k| [f64::from(k) / 1000.0, f64::from(k == 637)]).collect();
        let kept = thin(&line, 0.25);
        assert!(kept.len() <= 16 && kept.contains(&[0.637, 1.0]));
    }

    #[test]
    fn simplifying_keeps_corners_and_a_line_that_doubles_back() {
        let line = [[0.0, 0.0], [1.0, 0.01], [3.0, 0.0], [2.0, 0.0], [2.0, 1.0], [2.0, 2.0]];
        assert_eq!(simplify(&line, 0.1), [[0.0, 0.0], [3.0, 0.0], [2.0, 0.0], [2.0, 2.0]]);
    }
}
