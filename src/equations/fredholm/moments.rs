//! The integrals of K(x, y) against the polynomials of every panel, for many x at once.
//!
//! A stretch on which the kernel looks like a polynomial, up to its very edges, takes one Gauss rule. Any other is
//! halved. Towards x and towards an anchor it is cut instead in the logarithm of the distance, in which a power or a
//! logarithm is smooth, and in which a peak of any width is soon found.

use super::mesh::{Mesh, Panel, Place};
use super::{Equation, Kind};
use crate::approx::legendre::dot;
use crate::numeric::{Complex, Failure, real_text};

/// The kernel is also sampled this far inside each edge, since the nodes would miss a jump or a peak there.
pub const EDGES: [f64; 2] = [1e-13, 1.0 - 1e-13];
/// The error that a stretch may have, relative to the whole integral of |K|.
const NEGLIGIBLE: f64 = 2e-16;
/// A misfit this small, relative to the values, is their rounding.
const ROUNDING: f64 = 3e-14;
/// If the coefficients fall geometrically, the Gauss rule has about the square of the misfit for its error.
const FALLING: (f64, f64) = (0.05, 1e-11);
/// A relative misfit below this that halving does not lessen is the noise of the kernel.
const NOISY: f64 = 1e-10;
/// Within this share of a panel its polynomials vary so little that they are smooth in the logarithm too.
const DEEP: f64 = 0.04;
/// Distances stop here, well above underflow.
const CLOSEST: f64 = 1e-280;
/// Enough for dozens of jumps, or hundreds of waves.
const MOST_STRETCHES: usize = 3000;
/// If this share of the integral is left at the closest distance, it diverges.
const DIVERGENT: f64 = 1e-6;
const TARGETS_AT_ONCE: usize = 32;

pub struct Row {
    /// One for each node of the mesh.
    pub entries: Vec<Complex>,
    /// What the stretches that could not be resolved may add up to.
    pub error: f64,
}

/// The points of a panel at distances from `near` to `far` on one side of x, or of the panel's anchor.
#[derive(Clone, Copy)]
struct Stretch {
    target: usize,
    panel: usize,
    is_from_target: bool,
    side: f64,
    near: f64,
    far: f64,
    /// The nodes of a whole panel are those of its polynomials.
    is_whole: bool,
    /// The logarithm of the ratio at which a stretch that begins at distance 0 is cut.
    depth: f64,
    /// The distance within which logarithms are used.
    reach: f64,
    /// The relative misfit of the stretch that this is a half of.
    roughness: f64,
}

impl Stretch {
    fn is_logarithmic(&self) -> bool {
        self.far <= self.reach && self.near > 0.0 && self.far > 2.0 * self.near
    }

    /// The distance at this share of the way, and its derivative.
    fn distance(&self, share: f64) -> (f64, f64) {
        if self.is_logarithmic() {
            let span = (self.far / self.near).ln();
            let distance = self.far * (span * (share - 1.0)).exp();
            return (distance, distance * span);
        }
        (self.near + (self.far - self.near) * share, self.far - self.near)
    }

    fn halves(self) -> [Self; 2] {
        let is_deep = self.near == 0.0 && self.far <= self.reach;
        let parted = Self { is_whole: false, depth: if is_deep { 2.0 * self.depth } else { self.depth }, ..self };
        let cut = if is_deep { (self.far * (-self.depth).exp()).max(0.5 * CLOSEST) } else { self.distance(0.5).0 };
        [Self { far: cut, ..parted }, Self { near: cut, ..parted }]
    }

    /// x and y for the kernel, and y as its panel measures it.
    fn places(&self, x: Place, panel: &Panel, distance: f64) -> ([Place; 2], Place) {
        let step = self.side * distance;
        if !self.is_from_target {
            let y = Place { anchor: panel.anchor, offset: step };
            return ([x, y], y);
        }
        let y = Place { anchor: panel.anchor, offset: panel.side * panel.distance(x) + step };
        // One anchor for both makes x - y exact. What rounding takes from x is kept while it cannot swamp the step.
        let anchor = x.value();
        let offset = Some(x.minus(Place::at(anchor))).filter(|rest| distance > 1e-2 * rest.abs()).unwrap_or(0.0);
        ([Place { anchor, offset }, Place { anchor, offset: offset + step }], y)
    }
}

/// The stretches that cover a panel at first.
fn first_stretches(target: usize, x: Place, index: usize, panel: &Panel) -> Vec<Stretch> {
    let Panel { side, near, far, .. } = *panel;
    let whole = Stretch {
        target,
        panel: index,
        is_from_target: false,
        side,
        near,
        far,
        is_whole: true,
        depth: 1.0,
        reach: DEEP * panel.width(),
        roughness: f64::INFINITY,
    };
    let (past_near, past_far) = (panel.distance(x) - near, side * x.minus(panel.edge));
    if past_near.min(-past_far) < -0.5 * panel.width() || near == 0.0 && past_near < 0.0 {
        return vec![whole];
    }
    let from_target = |side, near: f64, far| Stretch {
        is_from_target: true,
        side,
        near: near.max(0.0),
        far,
        is_whole: false,
        ..whole
    };
    // The anchor may be a singular point too, and then takes the half of the way that is nearer to it.
    let inner = if near == 0.0 { 0.5 * past_near.min(far) } else { 0.0 };
    let parts = [
        from_target(side, -past_near, -past_far),
        from_target(-side, past_far, past_near - inner),
        Stretch { near: 0.0, far: inner, is_whole: false, ..whole },
    ];
    parts.into_iter().filter(|part| part.far > part.near).collect()
}

impl Equation<'_> {
    /// Each target must be measured from the anchor of its own panel.
    pub(super) fn rows(&mut self, mesh: &Mesh, targets: &[Place]) -> Result<Vec<Row>, Failure> {
        let mut rows = Vec::with_capacity(targets.len());
        for targets in targets.chunks(TARGETS_AT_ONCE) {
            rows.extend(self.some_rows(mesh, targets)?);
        }
        Ok(rows)
    }

    fn some_rows(&mut self, mesh: &Mesh, targets: &[Place]) -> Result<Vec<Row>, Failure> {
        let (rule, order) = (mesh.rule(), mesh.order);
        let shares: Vec<f64> = rule.nodes.iter().copied().chain(EDGES).collect();
        let at_edges = EDGES.map(|edge| rule.lagrange(edge));
        let blank = |_| Row { entries: vec![Complex::ZERO; order * mesh.panels.len()], error: 0.0 };
        let mut rows: Vec<Row> = targets.iter().map(blank).collect();
        let mut settled = vec![f64::from(self.kind == Kind::Second); targets.len()];
        let mut counts = vec![0; targets.len()];
        let mut waiting = Vec::new();
        for (target, &x) in targets.iter().enumerate() {
            waiting.extend(
                mesh.panels.iter().enumerate().flat_map(|(index, panel)| first_stretches(target, x, index, panel)),
            );
        }
        while !waiting.is_empty() {
            self.monitor.check()?;
            let (places, values) = self.integrands(mesh, targets, &waiting, &shares)?;
            let mass = |values: &[Complex]| {
                values.iter().zip(&rule.weights).map(|(value, weight)| weight * value.l1_norm()).sum::<f64>()
            };
            let mut totals = settled.clone();
            for (stretch, values) in waiting.iter().zip(values.chunks(shares.len())) {
                totals[stretch.target] += Some(mass(values)).filter(|mass| mass.is_finite()).unwrap_or(0.0);
            }
            let samples = places.chunks(shares.len()).zip(values.chunks(shares.len()));
            for (stretch, (places, values)) in std::mem::take(&mut waiting).into_iter().zip(samples) {
                let (row, total, (inner, edges)) =
                    (&mut rows[stretch.target], totals[stretch.target], values.split_at(order));
                if let Some(bad) = inner.iter().position(|value| !value.is_finite()) {
                    return Err(not_finite(targets[stretch.target], places[bad]));
                }
                let (tail, before) = rule.tails(inner);
                let misses = edges.iter().zip(&at_edges).map(|(edge, basis)| (edge - dot(basis, inner)).l1_norm());
                let (misfit, own) = (misses.filter(|miss| miss.is_finite()).fold(tail, f64::max), mass(inner));
                let roughness = misfit / own;
                // Beside a singularity the polynomials hardly vary, and leave the whole order of the rule to the kernel.
                let is_deep = stretch.is_logarithmic() && misfit * roughness <= NEGLIGIBLE * total;
                let is_falling =
                    tail <= FALLING.0 * before && misfit <= before && (is_deep || misfit <= FALLING.1 * total);
                if (0.25 * stretch.roughness..NOISY).contains(&roughness) {
                    row.error += misfit / order as f64;
                } else if misfit > (NEGLIGIBLE * total).max(ROUNDING * own) && !is_falling {
                    counts[stretch.target] += 2;
                    let is_divisible =
                        stretch.far > CLOSEST && stretch.far - stretch.near > 4.0 * f64::EPSILON * stretch.far;
                    if is_divisible && counts[stretch.target] < MOST_STRETCHES {
                        let [inner, outer] = Stretch { roughness, ..stretch }.halves();
                        waiting.push(outer);
                        // What has failed once at distance 0 will mostly fail again.
                        match inner.near == 0.0 && inner.far > CLOSEST && stretch.roughness.is_finite() {
                            true => waiting.extend(inner.halves()),
                            false => waiting.push(inner),
                        }
                        continue;
                    }
                    row.error += if stretch.far > CLOSEST {
                        misfit.min(own)
                    } else {
                        left_over(own, total, targets[stretch.target])?
                    };
                }
                settled[stretch.target] += own;
                let entries = &mut row.entries[order * stretch.panel..][..order];
                for (k, term) in inner.iter().zip(&rule.weights).map(|(value, weight)| value * weight).enumerate() {
                    if stretch.is_whole {
                        entries[k] += term;
                    } else if term != Complex::ZERO {
                        let basis = rule.lagrange(mesh.panels[stretch.panel].share(places[k]));
                        entries.iter_mut().zip(basis).for_each(|(entry, basis)| *entry += term * basis);
                    }
                }
            }
        }
        Ok(rows)
    }

    /// For each stretch and share: y, and the kernel times the weight and the derivative of the distance.
    fn integrands(
        &mut self,
        mesh: &Mesh,
        targets: &[Place],
        stretches: &[Stretch],
        shares: &[f64],
    ) -> Result<(Vec<Place>, Vec<Complex>), Failure> {
        let (mut pairs, mut places, mut factors) = (Vec::new(), Vec::new(), Vec::new());
        for stretch in stretches {
            for (distance, rate) in shares.iter().map(|&share| stretch.distance(share)) {
                let (pair, y) = stretch.places(targets[stretch.target], &mesh.panels[stretch.panel], distance);
                pairs.push(pair);
                places.push(y);
                factors.push(rate * mesh.weight(y));
            }
        }
        let values = self.kernel.values(&pairs)?;
        Ok((places, values.into_iter().zip(factors).map(|(value, factor)| value * factor).collect()))
    }
}

/// The error from leaving out the rest of a singularity, of which `mass` was seen.
fn left_over(mass: f64, total: f64, x: Place) -> Result<f64, Failure> {
    if mass > DIVERGENT * total {
        let message = format!("the kernel is not integrable for x = {}", real_text(x.value()));
        return Err(
            Failure::invalid(message).hint("it may be as singular as a logarithm or |x - y|^-0.9, but have no pole")
        );
    }
    Ok(10.0 * mass)
}

fn not_finite(x: Place, y: Place) -> Failure {
    Failure::invalid(format!("the kernel is not finite at x = {}, y = {}", real_text(x.value()), real_text(y.value())))
        .hint("it may be infinite only where x = y and at ends or breaks, and must be integrable there")
}
