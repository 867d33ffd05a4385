//! Cuts lines and regions to the unit square, and dashes what is left.

use super::Point;

/// The four half-planes whose intersection is the unit square: an axis, a bound, and whether that is the lower one.
const EDGES: [(usize, f64, bool); 4] = [(0, 0.0, true), (0, 1.0, false), (1, 0.0, true), (1, 1.0, false)];
/// A point that is meant to be on the frame may have been rounded to this far outside it.
const MARGIN: f64 = 1e-9;

fn within(point: Point, (axis, bound, lower): (usize, f64, bool)) -> bool {
    if lower { point[axis] >= bound - MARGIN } else { point[axis] <= bound + MARGIN }
}

pub fn is_visible(point: Point) -> bool {
    EDGES.iter().all(|&edge| within(point, edge))
}

/// Where the segment meets an edge's line, measured from the nearer end because the other may be very far away.
fn meeting(a: Point, b: Point, (axis, bound, _): (usize, f64, bool)) -> Point {
    let (near, far) = if (a[axis] - bound).abs() <= (b[axis] - bound).abs() { (a, b) } else { (b, a) };
    let t = ((bound - near[axis]) / (far[axis] - near[axis])).clamp(0.0, 1.0);
    [0, 1].map(|k| if k == axis { bound } else { near[k] + t * (far[k] - near[k]) })
}

fn clip_segment(a: Point, b: Point) -> Option<[Point; 2]> {
    EDGES.iter().try_fold([a, b], |[a, b], &edge| match (within(a, edge), within(b, edge)) {
        (true, true) => Some([a, b]),
        (true, false) => Some([a, meeting(a, b, edge)]),
        (false, true) => Some([meeting(a, b, edge), b]),
        (false, false) => None,
    })
}

/// The visible stretches of a line. It is broken at NaN, and a point between two breaks is a stretch of its own.
pub fn clip_line(points: &[Point]) -> Vec<Vec<Point>> {
    let mut stretches: Vec<Vec<Point>> = Vec::new();
    for run in points.split(|point| point[0].is_nan() || point[1].is_nan()) {
        if matches!(run, &[point] if is_visible(point)) {
            stretches.push(run.to_vec());
        }
        for [a, b] in run.windows(2).filter_map(|step| clip_segment(step[0], step[1])) {
            match stretches.last_mut() {
                Some(stretch) if stretch.last() == Some(&a) => stretch.push(b),
                _ => stretches.push(vec![a, b]),
            }
        }
    }
    stretches
}

/// The visible part of a closed outline (Sutherland and Hodgman's method).
pub fn clip_region(outline: &[Point]) -> Vec<Point> {
    let finite = outline.iter().filter(|point| !point[0].is_nan() && !point[1].is_nan()).copied().collect();
    EDGES.iter().fold(finite, |ring: Vec<Point>, &edge| {
        let mut kept = Vec::with_capacity(ring.len());
        for (&a, &b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            if within(a, edge) {
                kept.push(a);
            }
            if within(a, edge) != within(b, edge) {
                kept.push(meeting(a, b, edge));
            }
        }
        kept
    })
}

/// Cuts a line into dashes of length `on`, with spaces of length `off`.
pub fn dash(line: &[Point], on: f64, off: f64) -> Vec<Vec<Point>> {
    let mut dashes = vec![line[..1].to_vec()];
    let (mut drawing, mut left) = (true, on);
    for step in line.windows(2) {
        let (a, b) = (step[0], step[1]);
        let (length, mut done) = ((b[0] - a[0]).hypot(b[1] - a[1]), 0.0);
        while length - done > left {
            done += left;
            let point = [0, 1].map(|k| a[k] + (b[k] - a[k]) * done / length);
            match dashes.last_mut() {
                Some(dash) if drawing => dash.push(point),
                _ => dashes.push(vec![point]),
            }
            (drawing, left) = if drawing { (false, off) } else { (true, on) };
        }
        left -= length - done;
        if let Some(dash) = dashes.last_mut().filter(|_| drawing) {
            dash.push(b);
        }
    }
    dashes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plot::GAP;

    #[test]
    fn lines_stop_at_the_frame_and_at_gaps() {
        let line = [[-1.0, 0.5], [0.5, 0.5], [0.5, 1e100], [0.75, 0.5], GAP, [0.25, 0.25], GAP, [2.0, 2.0]];
        let expected = [vec![[0.0, 0.5], [0.5, 0.5], [0.5, 1.0]], vec![[0.75, 1.0], [0.75, 0.5]], vec![[0.25, 0.25]]];
        assert_eq!(clip_line(&line), expected);
    }

    #[test]
    fn a_region_round_the_frame_fills_it() {
        let mut corners = clip_region(&[[-9.0, -9.0], [9.0, -9.0], [9.0, 9.0], [-9.0, 9.0]]);
        corners.sort_by(|a, b| a.partial_cmp(b).unwrap());
        assert_eq!(corners, [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]]);
    }

    #[test]
    fn dashes_go_round_corners() {
        let expected = [vec![[0.0, 0.0], [2.0, 0.0]], vec![[3.0, 0.0], [4.0, 0.0], [4.0, 1.0]]];
        assert_eq!(dash(&[[0.0, 0.0], [4.0, 0.0], [4.0, 2.0]], 2.0, 1.0), expected);
    }
}
