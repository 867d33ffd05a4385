//! Where charge simulation puts its charges.
//!
//! Those of a closed curve η(t) lie at η(t ∓ iδ), off the domain. A straight slit has no inside, so its charges lie in the
//! plane of the inverse Joukowski map, which opens it into a circle (Li and Lu, 2025).

use std::array::from_fn;
use std::f64::consts::TAU;

use rayon::prelude::*;

use super::basis::Values;
use super::mesh::{Bank, Mesh};
use crate::geometry::{Curve, End};
use crate::numeric::{Complex, Fine};

/// The depth of a charge over its distance from the next. The ripple on the boundary is about exp(−2π) to this power.
const DEPTH: f64 = 5.0;
/// The continued curve keeps at least this share of its speed, so that it stops short of its singularities.
const LEAST_SPEED: f64 = 0.2;
/// A charge is at least this share of its depth from all of its curve.
const CLEARANCE: f64 = 0.7;
const SHALLOWER: f64 = 0.9;
const MOST_TRIES: i32 = 200;
/// The distance of a smooth curve's singularities is judged at this many points, and taken to be at most this.
const SAMPLES: usize = 256;
const WIDEST: f64 = 0.25;
/// Smooths over about five of those points.
const SHARPNESS: f64 = 64.0;
/// At a corner the spacing falls as this power of the count.
const CLUSTERING: i32 = 7;
/// No charge comes nearer to a corner than this share of the parameter, which rounding would spoil.
const NEAREST: f64 = 1e-13;

/// The charges of one ring, in order along it.
pub struct Sources {
    ring: usize,
    /// In the boundary's unit, or in the opened plane.
    pub places: Vec<Fine>,
    /// The ends of a slit.
    tips: Option<[Fine; 2]>,
}

impl Sources {
    /// Whether a curve is closed and has an inside everywhere, or is one segment.
    pub fn can_line(curve: &Curve) -> bool {
        match curve.is_closed() {
            true => curve.doubles_back() == Ok(false),
            false => curve.piece_count() == 1 && curve.piece(0).is_straight(),
        }
    }

    /// About `count` of them. The known function is singular at the `points`.
    pub fn new(mesh: &Mesh, ring: usize, curve: &Curve, points: &[Complex], count: usize) -> Self {
        let unit = mesh.boundary.unit;
        if !curve.is_closed() {
            let radius = (-TAU * DEPTH / count as f64).exp().max(0.3);
            let places =
                (0..count).map(|k| Complex::from_polar(radius, TAU * k as f64 / count as f64).into()).collect();
            return Self { ring, places, tips: Some(curve.ends().map(|end| (end / unit).into())) };
        }
        let is_outer = mesh.boundary.is_bounded && ring == 0;
        if is_outer && Self::continues_past_corners(mesh, curve) {
            let places = round_polygon(curve, count).into_iter().map(|place| (place / unit).into()).collect();
            return Self { ring, places, tips: None };
        }
        let parameters = if curve.vertices().is_empty() {
            let others = mesh.banks.iter().filter(|bank| bank.ring != ring);
            let others = others.flat_map(|bank| mesh.panels[bank.panel].nodes().into_iter().step_by(5));
            let others: Vec<Complex> = others.map(|z| z.coarse * unit).chain(points.iter().copied()).collect();
            spread(curve, is_outer, &others, count)
        } else {
            clustered(curve, count)
        };
        let place = |(t, spacing): (f64, f64)| behind(curve, is_outer, t, DEPTH * spacing);
        let places = parameters.into_iter().filter_map(place).map(|(place, _)| (place / unit).into()).collect();
        Self { ring, places, tips: None }
    }

    /// Whether the outer curve is a polygon whose angles divide a half turn, as a rectangle's do. Reflection then carries
    /// the solution past its corners.
    pub fn continues_past_corners(mesh: &Mesh, curve: &Curve) -> bool {
        let is_regular = |bank: &Bank| !mesh.panels[bank.panel].is_steep;
        curve.pieces().all(|piece| piece.is_straight()) && mesh.banks[mesh.banks_of(0)].iter().all(is_regular)
    }

    /// A point off the ring, in the plane of the charges.
    pub fn opened(&self, z: Fine) -> Fine {
        let Some([start, finish]) = self.tips else { return z };
        let (half, [plus, minus]) = (0.5 * finish.minus(start), [z.minus(start), z.minus(finish)]);
        ((0.5 * (plus + minus) + plus * (minus / plus).sqrt()) / half).into()
    }

    /// The same for the nodes of any bank.
    pub fn nodes(&self, mesh: &Mesh, bank: &Bank) -> [Fine; super::ORDER] {
        let panel = &mesh.panels[bank.panel];
        let Some([start, finish]) = self.tips.filter(|_| bank.ring == self.ring) else {
            return panel.nodes().map(|z| self.opened(z));
        };
        let half = 0.5 * finish.minus(start);
        let [plus, minus]: [Values; 2] =
            [start, finish].map(|tip| mesh.vectors_from(tip, bank.panel).map(|v| v / half));
        let above = bank.side * (panel.whole.steps[0] / half).re.signum();
        from_fn(|j| Complex::new(plus[j].re.midpoint(minus[j].re), above * (plus[j] * minus[j]).norm().sqrt()).into())
    }

    /// The a and b of a · (z − origin) + b + O(1/z), which the opening is at infinity.
    pub fn far_away(&self, origin: Fine) -> (Complex, Fine) {
        let Some([start, finish]) = self.tips else { return (Complex::ONE, origin) };
        let slope = 4.0 / finish.minus(start);
        (slope, (0.5 * slope * (origin.minus(start) + origin.minus(finish))).into())
    }
}

/// Parameters along a smooth curve, each with the spacing there. That is in proportion to the distance of the nearest
/// singularity: of the curve's own continuation, or the reflection of one of the other points.
fn spread(curve: &Curve, is_outer: bool, others: &[Complex], count: usize) -> Vec<(f64, f64)> {
    let own = |k: usize| {
        let t = (k as f64 + 0.5) / SAMPLES as f64;
        let (z, speed) = (curve.point(t), curve.derivative(t, 1).norm());
        let gap = others.iter().map(|other| ((other - z) / speed).norm_sqr()).fold(f64::INFINITY, f64::min).sqrt();
        let tame = depths(WIDEST).find(|&depth| is_tame(curve, t, way(curve, is_outer) * depth));
        let room = behind(curve, is_outer, t, WIDEST).map(|(_, depth)| depth);
        // Charges serve a singularity that is twice as deep as they are.
        gap.min(tame.unwrap_or(0.0) / (1.0 - LEAST_SPEED)).min(2.0 * room.unwrap_or(0.0)).max(NEAREST)
    };
    let own: Vec<f64> = (0..SAMPLES).into_par_iter().map(own).collect();
    let density = |k: usize| {
        let apart = |j: usize| j.abs_diff(k).min(SAMPLES - j.abs_diff(k)) as f64 / SAMPLES as f64;
        (0..SAMPLES).map(|j| own[j].powi(2) + apart(j).powi(2)).fold(f64::INFINITY, f64::min).sqrt().recip()
    };
    let densities: Vec<f64> = (0..SAMPLES).map(density).collect();
    // Uneven spacing would leave the square root of the ripple, so the density is made analytic.
    let kernel = |apart: f64| (SHARPNESS * ((TAU * apart).cos() - 1.0)).exp();
    let scale = count as f64 * SAMPLES as f64
        / densities.iter().sum::<f64>()
        / (0..SAMPLES).map(|k| kernel(k as f64 / SAMPLES as f64)).sum::<f64>();
    let spacing = |t: f64| {
        let term = |(k, density): (usize, &f64)| density * kernel(t - (k as f64 + 0.5) / SAMPLES as f64);
        (scale * densities.iter().enumerate().map(term).sum::<f64>()).recip()
    };
    let step = |t: &mut f64, _| {
        let first = spacing(*t);
        let second = spacing(*t + 0.5 * first);
        let third = spacing(*t + 0.5 * second);
        let next = *t + (first + 2.0 * (second + third) + spacing(*t + third)) / 6.0;
        Some((std::mem::replace(t, next).fract(), first))
    };
    (0..count).scan(0.0, step).collect()
}

/// Evenly spaced at one distance from a convex polygon. The curvature of that line jumps, so it is twice as deep.
fn round_polygon(curve: &Curve, count: usize) -> Vec<Complex> {
    let depth = 2.0 * DEPTH * curve.length() / count as f64;
    let spacing = (curve.length() + TAU * depth) / count as f64;
    let outwards = Complex::new(0.0, if curve.is_clockwise() { depth } else { -depth });
    let (mut places, mut along) = (Vec::new(), 0.0);
    for (side, next) in curve.pieces().zip(curve.pieces().skip(1).chain([curve.piece(0)])) {
        let (direction, length) = (side.tangent(End::Start), side.length());
        let turn = (next.tangent(End::Start) * direction.conj()).arg();
        while along < length + depth * turn.abs() && places.len() < count {
            let swing = Complex::cis(((along - length).max(0.0) / depth).copysign(turn));
            places.push(side.point((along / length).min(1.0)) + outwards * direction * swing);
            along += spacing;
        }
        along -= length + depth * turn.abs();
    }
    places
}

/// Parameters and spacings on a curve with corners, at which they cluster.
fn clustered(curve: &Curve, count: usize) -> Vec<(f64, f64)> {
    let mut corners: Vec<f64> = curve.vertices().iter().map(|&z| curve.locate(z).0.fract()).collect();
    corners.sort_by(f64::total_cmp);
    corners.dedup();
    let each = count.div_ceil(corners.len());
    corners.push(corners[0] + 1.0);
    // Kress's substitution, whose slope in the middle is 2.
    let graded = |u: f64| {
        let (x, share) = (2.0 * u - 1.0, f64::from(CLUSTERING).recip());
        let v = 0.5 + share * x + (0.5 - share) * x.powi(3);
        v.powi(CLUSTERING) / (v.powi(CLUSTERING) + (1.0 - v).powi(CLUSTERING))
    };
    let on_side = |side: &[f64]| {
        let (from, length) = (side[0], side[1] - side[0]);
        (0..each).filter_map(move |k| {
            let [before, at, after] = [0.0, 0.5, 1.0].map(|shift| graded((k as f64 + shift) / each as f64));
            (length * at.min(1.0 - at) > NEAREST).then(|| ((from + length * at).fract(), length * (after - before)))
        })
    };
    corners.windows(2).flat_map(on_side).collect()
}

/// The direction of the parameter that leads off the domain.
fn way(curve: &Curve, is_outer: bool) -> Complex {
    if curve.is_clockwise() == is_outer { Complex::I } else { -Complex::I }
}

fn depths(most: f64) -> impl Iterator<Item = f64> {
    (0..MOST_TRIES).map(move |tries| most * SHALLOWER.powi(tries))
}

/// Whether three terms of the Taylor series continue the curve over a step, short of a singularity.
fn is_tame(curve: &Curve, t: f64, step: Complex) -> bool {
    let first = curve.derivative(t, 1);
    let [second, third] = [2, 3].map(|order| curve.derivative(t, order) / first * step.powu(order - 1));
    (1.0 + second + 0.5 * third).re >= LEAST_SPEED && second.norm() <= 1.5 && third.norm() <= 2.0
}

/// The curve continued to a depth off the domain, or as far towards that as there is room; and the depth reached.
fn behind(curve: &Curve, is_outer: bool, t: f64, depth: f64) -> Option<(Complex, f64)> {
    let (z, [first, second, third]) = (curve.point(t), [1, 2, 3].map(|order| curve.derivative(t, order)));
    let way = way(curve, is_outer);
    let place = |step: Complex| z + step * (first + step * (second / 2.0 + step * third / 6.0));
    let has_room = |s: Complex| curve.encloses(s) != is_outer && curve.nearest(s).1 >= CLEARANCE * (s - z).norm();
    let tame = depths(depth).filter(|&depth| is_tame(curve, t, way * depth));
    tame.map(|depth| (place(way * depth), depth)).find(|&(place, _)| has_room(place))
}
