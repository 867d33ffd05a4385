//! The zeros of a gradient.
//!
//! The domain is covered with squares that are small beside their distance from the boundary, so that F′ is nearly a
//! low polynomial on each. Newton's method starts from those that may hold a zero. Moments of F″/F′ round each zero
//! that it finds give the number of zeros there and their mean (Delves and Lyness, "A numerical method for locating the
//! zeros of an analytic function", 1967), which is accurate for a multiple one too.

use std::f64::consts::{SQRT_2, TAU};

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::solution::Solution;
use crate::geometry::{BOUNDARY_SLACK, Bounds};
use crate::numeric::{Complex, Failure, Monitor};

/// A square's radius is at most this share of its distance from the boundary, or so many times the nodes' spacing there.
const CLEARANCE: f64 = 0.4;
const SPACINGS: f64 = 1.5;
/// No square is smaller than this share of the domain, and those of an unbounded one reach so many sizes.
const SMALLEST: f64 = 1e-6;
const FARTHEST: f64 = 1e3;
/// Newton's method starts where a Taylor term puts a zero within so many radii.
const REACH: f64 = 2.5;
const MOST_STEPS: usize = 60;
const ON_A_CIRCLE: usize = 48;
/// The field round a zero must be this many times the error, or the zero may be one of the noise.
const SIGNIFICANT: f64 = 1e3;

pub struct Saddle {
    pub place: Complex,
    pub multiplicity: usize,
}

/// Gives the first three derivatives of the background's analytic function at some points.
pub type Background<'a> = dyn FnMut(&[Complex]) -> Result<Vec<[Complex; 3]>, Failure> + 'a;

struct Search<'a, 'b> {
    solution: &'a Solution,
    background: &'a mut Background<'b>,
    monitor: &'a Monitor,
}

/// Those inside the domain, from left to right.
pub fn saddles(solution: &Solution, background: &mut Background, monitor: &Monitor) -> Result<Vec<Saddle>, Failure> {
    let size = solution.domain().size();
    if solution.harmonic.scale > f64::MIN_POSITIVE && !(solution.harmonic.scale / size / size / size).is_normal() {
        return Err(Failure::invalid("the derivatives of this potential are too large or too small for a number")
            .hint("change the units"));
    }
    let mut search = Search { solution, background, monitor };
    let squares = squares(solution, monitor)?;
    let derivatives = search.derivatives(&squares.iter().map(|square| square.0).collect::<Vec<_>>())?;
    let mut found: Vec<(Saddle, f64)> = Vec::new();
    for (&(centre, radius), derivatives) in squares.iter().zip(derivatives) {
        let Some([first, second, third]) = derivatives.map(|orders| orders.map(Complex::norm)) else { continue };
        let (reach, is_known) =
            (REACH * radius, |z: Complex| found.iter().any(|(old, spread)| (old.place - z).norm() <= *spread));
        let change = second * reach + 0.5 * third * reach * reach;
        if first > change || change * radius <= SIGNIFICANT * solution.error() {
            continue;
        }
        if let Some(zero) = search.newton(centre, reach)?.filter(|&zero| !is_known(zero))
            && let Some(cluster) = search.cluster(zero)?.filter(|cluster| !is_known(cluster.0.place))
        {
            found.push(cluster);
        }
    }
    let (mut saddles, step): (Vec<Saddle>, f64) =
        (found.into_iter().map(|pair| pair.0).collect(), BOUNDARY_SLACK * solution.domain().size());
    saddles.sort_by(|a, b| {
        ((a.place.re / step).round() + 0.0)
            .total_cmp(&((b.place.re / step).round() + 0.0))
            .then(a.place.im.total_cmp(&b.place.im))
    });
    Ok(saddles)
}

/// How many there must be, if the argument principle tells: each curve of a bounded domain is level, and the field
/// crosses it one way only.
pub fn count_of_saddles(solution: &Solution) -> Option<usize> {
    let (mesh, noise) = (&solution.harmonic.mesh, 100.0 * solution.error());
    let is_plain = |ring: usize| {
        let [potentials, outflows] =
            [&solution.potentials, &solution.outflows].map(|all| all[mesh.banks_of(ring)].as_flattened());
        let [leaves, enters] = [1.0, -1.0].map(|sign| outflows.iter().any(|outflow| sign * outflow > noise));
        leaves != enters && potentials.iter().all(|u| (u - potentials[0]).abs() <= noise)
    };
    let (rings, domain) = (mesh.boundary.rings.len(), solution.domain());
    let is_known = domain.outer_curve().is_some()
        && !domain.is_touching()
        && solution.sources.is_empty()
        && (0..rings).all(is_plain);
    is_known.then(|| rings.saturating_sub(2))
}

/// The centre and the radius of each, in the user's plane.
fn squares(solution: &Solution, monitor: &Monitor) -> Result<Vec<(Complex, f64)>, Failure> {
    let (mesh, plane) = (&solution.harmonic.mesh, &solution.layout.plane);
    let nodes = mesh.panels.iter().flat_map(|panel| panel.nodes().into_iter().zip(panel.whole.steps));
    let sources = solution.sources.iter().map(|source| (source.place / mesh.boundary.unit, 0.0));
    let marks: Vec<(Complex, f64)> = nodes.map(|(z, step)| (z.coarse, step.norm())).chain(sources).collect();
    let bounds = Bounds::of(&marks.iter().map(|mark| mark.0).collect::<Vec<_>>());
    let tree = RTree::bulk_load(marks.iter().map(|&(z, spacing)| GeomWithData::new([z.re, z.im], spacing)).collect());
    let half = 0.51 * bounds.extent().norm() * if mesh.boundary.is_bounded { 1.0 } else { FARTHEST };
    let (mut waiting, mut squares) = (vec![(0.5 * (bounds.low + bounds.high), half)], Vec::new());
    while let Some((centre, half)) = waiting.pop() {
        monitor.check()?;
        let Some(node) = tree.nearest_neighbor([centre.re, centre.im]) else { break };
        let (distance, radius) = ((Complex::new(node.geom()[0], node.geom()[1]) - centre).norm(), SQRT_2 * half);
        if radius > (CLEARANCE * distance).max(SPACINGS * node.data.min(0.02)).max(SMALLEST) {
            let quarters =
                [1.0, -1.0].into_iter().flat_map(|x| [1.0, -1.0].map(|y| centre + 0.5 * half * Complex::new(x, y)));
            waiting.extend(quarters.map(|centre| (centre, 0.5 * half)));
        } else {
            let (centre, radius) = (centre * mesh.boundary.unit, radius * mesh.boundary.unit);
            squares.push((plane.point_back(centre), radius * plane.stretch(centre).norm()));
        }
    }
    Ok(squares)
}

impl Search<'_, '_> {
    fn derivatives(&mut self, points: &[Complex]) -> Result<Vec<Option<[Complex; 3]>>, Failure> {
        let is_solved =
            |z: &Complex| z.is_finite() && self.solution.layout.plane.forth(*z).is_ok_and(|(_, beyond)| beyond == 0.0);
        let points: Vec<Complex> = points.iter().map(|z| if is_solved(z) { *z } else { f64::NAN.into() }).collect();
        let own = self.solution.orders(&points, self.monitor)?;
        let inside: Vec<Complex> =
            points.iter().zip(&own).filter(|pair| pair.1.is_some()).map(|pair| *pair.0).collect();
        let mut added = (self.background)(&inside)?.into_iter();
        let sum = |own: Option<[Complex; 4]>| {
            own.and_then(|own| added.next().map(|added| [0, 1, 2].map(|k| own[k + 1] + added[k])))
        };
        Ok(own.into_iter().map(sum).collect())
    }

    /// Steps to the nearer zero of the quadratic Taylor polynomial, which also parts a close pair.
    fn newton(&mut self, start: Complex, reach: f64) -> Result<Option<Complex>, Failure> {
        let (mut z, mut last) = (start, f64::INFINITY);
        for _ in 0..MOST_STEPS {
            let Some([first, second, third]) = self.derivatives(&[z])?[0] else { return Ok(None) };
            // In units of the reach and of their own size, so that no square overflows.
            let terms = [first, second * reach, third * reach * reach];
            let size = terms.iter().map(|term| term.l1_norm()).fold(f64::MIN_POSITIVE, f64::max);
            let [first, second, third] = terms.map(|term| term / size);
            let root = (second * second - 2.0 * first * third).sqrt();
            let step =
                2.0 * reach * first / if (second * root.conj()).re >= 0.0 { second + root } else { second - root };
            if first == Complex::ZERO || step.norm() <= 1e-13 * reach || step.norm() >= last && last < 1e-2 * reach {
                return Ok(Some(z));
            }
            (z, last) = (z - step, step.norm());
            if !z.is_finite() || (z - start).norm() > 2.0 * reach {
                break;
            }
        }
        Ok(None)
    }

    /// The zeros that noise does not let one tell from this one, and how far they may be from their mean.
    fn cluster(&mut self, zero: Complex) -> Result<Option<(Saddle, f64)>, Failure> {
        let plane = &self.solution.layout.plane;
        let to_sources = self.solution.sources.iter().map(|source| (plane.point_back(source.place) - zero).norm());
        let room = to_sources.fold(self.solution.domain().nearest(zero).1, f64::min);
        if room <= 100.0 * BOUNDARY_SLACK * self.solution.domain().size() {
            return Ok(None);
        }
        let turns: Vec<Complex> = (0..ON_A_CIRCLE).map(|k| Complex::cis(TAU * k as f64 / ON_A_CIRCLE as f64)).collect();
        let mut best = None;
        // The smallest circle that stands clear of the noise counts the zeros. Larger ones with no more give the mean.
        for radius in (0..14).rev().map(|k| 0.4 * room * 0.4f64.powi(k)) {
            let points: Vec<Complex> = turns.iter().map(|turn| zero + radius * turn).collect();
            let Some(around) = self.derivatives(&points)?.into_iter().collect::<Option<Vec<_>>>() else { break };
            let least = around.iter().map(|orders| orders[0].norm()).fold(f64::INFINITY, f64::min);
            let moment = |k: u32| {
                let terms =
                    around.iter().zip(&turns).map(|(orders, turn)| orders[1].fdiv(orders[0]) * turn.powu(k + 1));
                terms.sum::<Complex>() * radius / ON_A_CIRCLE as f64
            };
            let count = moment(0).re.round();
            if least * room <= 10.0 * self.solution.error() || count < 1.0 || (moment(0) - count).norm() > 1e-2 {
                continue;
            }
            let mean = Saddle { place: zero + radius * moment(1) / count, multiplicity: count as usize };
            match best {
                None if count == 1.0 => return Ok(Some((Saddle { place: zero, ..mean }, radius))),
                None => best = Some((mean, radius)),
                Some((Saddle { multiplicity, .. }, spread))
                    if multiplicity == mean.multiplicity && (moment(0) - count).norm() < 1e-10 =>
                {
                    best = Some((mean, spread))
                }
                Some(_) => {}
            }
        }
        Ok(best)
    }
}
