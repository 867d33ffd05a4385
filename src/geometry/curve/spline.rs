//! Cubic splines through points, with the distance along their chords as parameter.
//!
//! The unknowns are the derivatives at the points (de Boor, "A practical guide to splines", chapter IV). At an end or
//! a corner without a given slope the first two cubics are one, which keeps the error at fourth order.

use super::Curve;
use super::join::meet;
use super::path::{LEAST_TURN, Origin, Path, is_corner, marks_of};
use crate::geometry::{Bounds, Piece, ROUNDING, check_point, magnitude, unit};
use crate::numeric::{Complex, Failure};

#[derive(Clone, Debug, Default)]
pub struct SplineOptions {
    /// If this is not given, the spline is closed if its last point repeats the first.
    pub closed: Option<bool>,
    /// Indices of points, from 0.
    pub corners: Vec<usize>,
    /// The direction of travel at some points, by their indices from 0.
    pub slopes: Vec<(usize, Complex)>,
}

/// A point of the spline, which the user may have given several times in a row.
#[derive(Clone, Copy)]
struct Node {
    point: Complex,
    is_corner: bool,
    slope: Option<Complex>,
}

impl Curve {
    /// Takes time in proportion to the number of points.
    pub fn spline(points: &[Complex], options: &SplineOptions) -> Result<Self, Failure> {
        points.iter().enumerate().try_for_each(|(k, &z)| check_point(z, || format!("point {}", k + 1)))?;
        let (mut nodes, indices) = distinct_nodes(points, options)?;
        let is_closed = close(&mut nodes, options.closed, Bounds::of(points))?;
        let pieces = if is_closed { closed_pieces(&nodes) } else { open_pieces(&nodes) };
        let marks = marks_of(nodes.windows(2).map(|pair| (pair[1].point - pair[0].point).norm()));
        let count = pieces.len();
        let meets_itself = nodes[0].point == nodes[count].point;
        let is_corner = |&k: &usize| match k {
            0 if !is_closed => meets_itself && is_corner(&pieces[count - 1], &pieces[0], LEAST_TURN),
            _ => nodes[k].is_corner,
        };
        let corners = (0..count).filter(is_corner).collect();
        let knots = indices.into_iter().map(|k| marks[k]).collect();
        Ok(Path::with_corners(pieces, marks, corners, Origin::Spline { knots }).into())
    }
}

/// The nodes, and for each point the index of its node.
fn distinct_nodes(points: &[Complex], options: &SplineOptions) -> Result<(Vec<Node>, Vec<usize>), Failure> {
    let (mut nodes, mut indices) = (Vec::<Node>::with_capacity(points.len()), Vec::with_capacity(points.len()));
    let size = magnitude(Bounds::of(points).extent());
    for &point in points {
        if nodes.last().is_none_or(|last| magnitude(point - last.point) > ROUNDING * magnitude(point).max(size)) {
            nodes.push(Node { point, is_corner: false, slope: None });
        }
        indices.push(nodes.len() - 1);
    }
    let node_of = |k: usize| {
        let message = || format!("there is no point {}: the spline has points 1 to {}", k + 1, points.len());
        indices.get(k).copied().ok_or_else(|| Failure::invalid(message()))
    };
    for &k in &options.corners {
        nodes[node_of(k)?].is_corner = true;
    }
    for &(k, slope) in &options.slopes {
        if !slope.is_finite() || slope == Complex::ZERO {
            return Err(Failure::invalid(format!("the slope at point {} has no direction", k + 1))
                .hint("a slope is a direction of travel: 1 is to the right, i is up, and 1 + m*i has dy/dx = m"));
        }
        nodes[node_of(k)?].slope = Some(unit(slope));
    }
    Ok((nodes, indices))
}

/// Decides whether the spline is closed. If it is, the last node becomes a copy of the first.
fn close(nodes: &mut Vec<Node>, wish: Option<bool>, bounds: Bounds) -> Result<bool, Failure> {
    let repeats = matches!(nodes[..], [first, _, .., last] if meet(first.point, last.point, bounds));
    let is_closed = wish.unwrap_or(repeats);
    let (needed, count) = if is_closed { (3, nodes.len() - usize::from(repeats)) } else { (2, nodes.len()) };
    if count < needed {
        let kind = if is_closed { "closed spline" } else { "spline" };
        return Err(Failure::invalid(format!(
            "a {kind} needs at least {needed} different points, but this has {count}"
        )));
    }
    if is_closed && !repeats {
        nodes.push(nodes[0]);
    }
    if let ([first, .., last], true) = (&mut nodes[..], is_closed || repeats) {
        last.point = first.point;
        if is_closed {
            let slopes_differ = first.slope.zip(last.slope).is_some_and(|(a, b)| (a - b).norm() > ROUNDING);
            let is_corner = first.is_corner || last.is_corner || slopes_differ;
            (first.is_corner, last.is_corner) = (is_corner, is_corner);
            if !is_corner {
                (first.slope, last.slope) = (first.slope.or(last.slope), last.slope.or(first.slope));
            }
        }
    }
    Ok(is_closed)
}

fn is_cut(node: &Node) -> bool {
    node.is_corner || node.slope.is_some()
}

fn open_pieces(nodes: &[Node]) -> Vec<Piece> {
    let (mut pieces, mut start) = (Vec::with_capacity(nodes.len()), 0);
    for end in (1..nodes.len()).filter(|&k| is_cut(&nodes[k]) || k + 1 == nodes.len()) {
        let run = &nodes[start..=end];
        match (run, [run[0].slope, nodes[end].slope]) {
            ([first, last], [None, None]) => pieces.push(Piece::Segment { start: first.point, finish: last.point }),
            (_, ends) => pieces.extend(cubics(run, &derivatives(&chords(run), ends))),
        }
        start = end;
    }
    pieces
}

fn closed_pieces(nodes: &[Node]) -> Vec<Piece> {
    match nodes.iter().position(is_cut) {
        Some(0) => open_pieces(nodes),
        Some(cut) => {
            let mut pieces = open_pieces(&[&nodes[cut..], &nodes[1..=cut]].concat());
            pieces.rotate_right(cut);
            pieces
        }
        None => cubics(nodes, &periodic_derivatives(&chords(nodes))).collect(),
    }
}

fn cubics(nodes: &[Node], derivatives: &[Complex]) -> impl Iterator<Item = Piece> {
    nodes.windows(2).zip(derivatives.windows(2)).map(|(ends, slopes)| {
        let length = (ends[1].point - ends[0].point).norm();
        Piece::cubic([ends[0].point, ends[1].point], [slopes[0] * length, slopes[1] * length])
    })
}

/// The length of a chord, and its direction.
type Chord = (f64, Complex);

fn chords(nodes: &[Node]) -> Vec<Chord> {
    nodes.windows(2).map(|pair| pair[1].point - pair[0].point).map(|chord| (chord.norm(), unit(chord))).collect()
}

/// The weights of the derivatives before, at and after a point, and their weighted sum.
type Equation = ([f64; 3], Complex);

/// The second derivative is continuous between these chords.
fn continuity(before: Chord, after: Chord) -> Equation {
    let [first, second] = [after.0, before.0].map(|length| length / (before.0 + after.0));
    ([first, 2.0, second], 3.0 * (before.1 * first + after.1 * second))
}

/// The equation at an end, as if it were the start.
fn end_condition(slope: Option<Complex>, outer: Chord, inner: Option<&Chord>) -> Equation {
    match (slope, inner) {
        (Some(slope), _) => ([0.0, 1.0, 0.0], slope),
        // Too few points for a cubic: a parabola.
        (None, None) => ([0.0, 1.0, 1.0], 2.0 * outer.1),
        (None, Some(inner)) => {
            let [near, far] = [outer.0, inner.0].map(|length| length / (outer.0 + inner.0));
            ([0.0, far, 1.0], outer.1 * ((2.0 + near) * far) + inner.1 * (near * near))
        }
    }
}

fn derivatives(chords: &[Chord], ends: [Option<Complex>; 2]) -> Vec<Complex> {
    let count = chords.len();
    let has_cubic = count > 2 || count == 2 && ends != [None, None];
    let first = end_condition(ends[0], chords[0], has_cubic.then(|| &chords[1]));
    let ([_, own, other], sum) = end_condition(ends[1], chords[count - 1], has_cubic.then(|| &chords[count - 2]));
    let inner = chords.windows(2).map(|pair| continuity(pair[0], pair[1]));
    solve_tridiagonal([first].into_iter().chain(inner).chain([([other, own, 0.0], sum)]))
}

/// The derivatives depend linearly on the one at the seam, which then follows from the equation there.
fn periodic_derivatives(chords: &[Chord]) -> Vec<Complex> {
    let count = chords.len();
    let at_rest = derivatives(chords, [Some(Complex::ZERO); 2]);
    let still: Vec<Chord> = chords.iter().map(|&(length, _)| (length, Complex::ZERO)).collect();
    let response = derivatives(&still, [Some(Complex::ONE); 2]);
    let ([before, own, after], sum) = continuity(chords[count - 1], chords[0]);
    let neighbours = |values: &[Complex]| values[count - 1] * before + values[1] * after;
    let seam = (sum - neighbours(&at_rest)) / (own + neighbours(&response).re);
    at_rest.iter().zip(&response).map(|(rest, response)| rest + seam * response.re).collect()
}

/// Elimination without pivoting, which is stable for the equations of a spline.
fn solve_tridiagonal(equations: impl Iterator<Item = Equation>) -> Vec<Complex> {
    let (mut uppers, mut values) = (Vec::new(), Vec::new());
    let (mut upper, mut value) = (0.0, Complex::ZERO);
    for ([before, own, after], sum) in equations {
        let pivot = own - before * upper;
        (upper, value) = (after / pivot, (sum - value * before) / pivot);
        uppers.push(upper);
        values.push(value);
    }
    for k in (1..values.len()).rev() {
        values[k - 1] = values[k - 1] - values[k] * uppers[k - 1];
    }
    values
}
