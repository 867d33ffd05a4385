//! Airfoils in the two layouts of the UIUC database. Selig's runs from the trailing edge round the nose and back.
//! Lednicer's gives the numbers of points on the two surfaces, and then each surface from the nose.

use std::f64::consts::FRAC_PI_2;

use crate::geometry::{Bounds, Curve, SplineOptions};
use crate::numeric::{Complex, Failure};

const FEWEST_POINTS: usize = 9;
/// How far the nose may be from x = 0 and the trailing edge from x = 1, as a share of the chord.
const SLACK: f64 = 0.02;
/// As a share of the chord.
const GREATEST_HEIGHT: f64 = 0.7;
/// In radians. Away from the two edges, a sharper bend is taken for the corner of a polygon.
const GREATEST_BEND: f64 = 0.7;
/// The share of the chord that counts as the nose.
const NOSE: f64 = 0.15;

/// If the rows are in Lednicer's layout, the positions of the points in Selig's order.
pub fn lednicer_order(rows: &[Complex]) -> Result<Option<Vec<usize>>, Failure> {
    let [counts, points @ ..] = rows else { return Ok(None) };
    let is_count = |x: f64| x >= 3.0 && x.fract() == 0.0;
    let Some(upper) = points.windows(2).position(|pair| pair[1].re < 0.5 * pair[0].re).map(|last| last + 1) else {
        return Ok(None);
    };
    let shares_nose = points[0] == points[upper];
    let order: Vec<usize> = (1..=upper).rev().chain(upper + 1 + usize::from(shares_nose)..rows.len()).collect();
    if !is_count(counts.re)
        || !is_count(counts.im)
        || !goes_there_and_back(&order.iter().map(|&k| rows[k]).collect::<Vec<_>>())
    {
        return Ok(None);
    }
    let lower = points.len() - upper;
    if (counts.re, counts.im) == (upper as f64, lower as f64) {
        return Ok(Some(order));
    }
    if !has_standard_chord(points) {
        return Ok(None);
    }
    let promise = format!("the airfoil should have {} upper and {} lower points", counts.re, counts.im);
    Err(Failure::invalid(format!("{promise}, but it has {upper} and {lower}"))
        .hint("rows may be missing; if not, correct the two counts"))
}

/// Whether the points trace a smooth, slender section of chord 1 or 100 from a trailing edge that is not round.
pub fn is_selig(points: &[Complex]) -> bool {
    if !goes_there_and_back(points) {
        return false;
    }
    let Bounds { low, high } = Bounds::of(points);
    if !has_standard_chord(points) || high.im - low.im > GREATEST_HEIGHT * high.re {
        return false;
    }
    let mut distinct = points.to_vec();
    distinct.dedup();
    let surface @ [first, second, .., last_but_one, last] = split(&distinct)[1] else { return false };
    let bends = || surface.windows(3).map(|three| (three[1].re / high.re, bend(three)));
    ((second - first) / (last_but_one - last)).arg().abs() < FRAC_PI_2
        && bends().all(|(x, bend)| !(NOSE..=1.0 - SLACK).contains(&x) || bend < GREATEST_BEND)
        && 4 * bends().filter(|&(_, bend)| bend > 1e-4).count() > surface.len()
}

fn has_standard_chord(points: &[Complex]) -> bool {
    let Bounds { low, high } = Bounds::of(points);
    [1.0, 100.0].iter().any(|chord| (high.re - chord).abs().max(low.re.abs()) <= SLACK * chord)
}

/// Whether x falls to a nose and rises again to where it started, but for small steps the wrong way.
fn goes_there_and_back(points: &[Complex]) -> bool {
    if points.len() < FEWEST_POINTS {
        return false;
    }
    let nose = nose_of(points);
    let slack = SLACK * (points[0].re - points[nose].re);
    (points[0].re - points[points.len() - 1].re).abs() < slack
        && points[..=nose].is_sorted_by(|a, b| b.re <= a.re + 0.1 * slack)
        && points[nose..].is_sorted_by(|a, b| b.re >= a.re - 0.1 * slack)
}

/// The spline through points in Selig's order. It has a corner at the trailing edge, and at the nose if two nearly
/// straight surfaces meet there. A blunt edge is closed by a segment.
pub fn fit(mut points: Vec<Complex>) -> Result<Curve, Failure> {
    points.dedup();
    let [before, surface, after] = split(&points);
    let nose = nose_of(surface);
    let is_sharp = surface
        .get(nose.saturating_sub(2)..nose + 3)
        .is_some_and(|near| near.len() == 5 && bend(&near[1..]) > FRAC_PI_2 && bend(near).max(bend(&near[2..])) < 0.05);
    let ends @ [first, last] = [surface[0], surface[surface.len() - 1]];
    let corners = [(first == last).then_some(0), is_sharp.then_some(nose)].into_iter().flatten().collect();
    let spline = Curve::spline(surface, &SplineOptions { closed: Some(first == last), corners, ..Default::default() })?;
    if spline.is_closed() {
        return Ok(spline);
    }
    let mut edge = [&ends[1..], after, before, &ends[..1]].concat();
    edge.dedup();
    Curve::path(&[spline, Curve::polyline(edge)?])
}

/// Sets apart the points at either end that some files list on a blunt edge.
fn split(points: &[Complex]) -> [&[Complex]; 3] {
    let on_edge = |side: &&[Complex]| {
        let step = side[1] - side[0];
        step.re.abs() < 0.2 * step.im.abs()
    };
    let start = points.windows(2).take_while(on_edge).count();
    let end = points.len() - points[start..].windows(2).rev().take_while(on_edge).count();
    // A rounded edge has many such points, and belongs to the spline.
    if start > 1 || points.len() - end > 1 {
        [&[], points, &[]]
    } else {
        [&points[..start], &points[start..end], &points[end..]]
    }
}

fn nose_of(points: &[Complex]) -> usize {
    (0..points.len()).min_by(|&a, &b| points[a].re.total_cmp(&points[b].re)).unwrap_or(0)
}

/// The angle through which the way turns at the second point.
fn bend(points: &[Complex]) -> f64 {
    ((points[2] - points[1]) / (points[1] - points[0])).arg().abs()
}
