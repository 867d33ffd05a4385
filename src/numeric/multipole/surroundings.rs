//! The sum over the far points, as seen from a disc.

use std::ops::Range;

use super::field::{Charge, Field};
use super::plan::{Link, Source};
use super::series::{MOST_TERMS, Series, terms_for};
use super::{Disc, MARGIN, SEPARATION, TERMS};
use crate::numeric::Complex;
use crate::numeric::kernels::{logarithm, vectorised};
use crate::numeric::scaled::{Logarithm, Scaled};

/// Covers the rounding of the distance to a disc, from a cluster that is far smaller.
const SLACK: f64 = 1.0 + 1e-14;

/// The points that are far from a window. Places are measured from an origin, in a unit, that the caller has chosen.
pub struct Surroundings<'a> {
    field: &'a Field,
    unit: Scaled<Complex>,
    window: Disc,
    /// The least cluster whose Taylor series holds on the window, and the clusters that this series leaves out.
    outer: Option<Seen>,
    clusters: Vec<Seen>,
}

struct Seen {
    node: usize,
    /// The disc of its series, not in the unit.
    disc: Disc,
    /// The series is one in offset + slope · place, or for a multipole series in offset/(slope · place − 1).
    offset: Complex,
    slope: Complex,
    terms: usize,
}

impl Field {
    /// Parts the points into runs that are near to a disc, in order, and the rest. The disc's centre and radius are in `unit`.
    /// `to` gives the vector from the origin to each point. The work is O(1) if the point `hint` is close by, and the
    /// points are evenly spread.
    pub fn around(
        &self,
        hint: usize,
        to: impl Fn(usize) -> Scaled<Complex>,
        unit: Scaled<Complex>,
        (centre, radius): (Complex, f64),
    ) -> (Vec<Range<usize>>, Surroundings<'_>) {
        let (plan, nodes) = (&*self.plan, &self.plan.tree.nodes);
        let window = Disc { centre: unit.times(centre), radius: unit.norm().times(radius * SLACK) };
        let placed = |node: usize| {
            let Disc { centre, radius } = plan.shapes[node].disc;
            let centre = to(nodes[node].points.start) + centre;
            (Disc { centre, radius }, (centre - window.centre).norm())
        };
        let ancestors = std::iter::successors(Some(plan.tree.leaves[hint]), |&node| nodes[node].parent);
        let outer = ancestors.take_while(|&node| node != 0).find_map(|node| {
            let (Disc { centre, radius }, distance) = placed(node);
            let radius = radius.times(MARGIN);
            let filled = ((distance + window.radius) / radius).value();
            (filled <= 1.0).then(|| Seen {
                node,
                disc: Disc { centre, radius },
                offset: -(centre / radius).value(),
                slope: (unit / radius).value(),
                terms: terms_for(filled * SEPARATION, TERMS),
            })
        });
        let mut waiting = plan.neighbours[outer.as_ref().map_or(0, |outer| outer.node)].near.clone();
        let (mut near, mut clusters) = (Vec::new(), Vec::new());
        while let Some(node) = waiting.pop() {
            let Some(children) = nodes[node].children else {
                near.push(nodes[node].points.clone());
                continue;
            };
            let (disc, distance) = placed(node);
            let ratio = (disc.radius / (distance - window.radius)).value();
            if distance > window.radius && ratio <= SEPARATION {
                let (offset, slope) = (Scaled::<Complex>::from(disc.radius) / disc.centre, unit / disc.centre);
                let terms = terms_for(ratio, TERMS);
                clusters.push(Seen { node, disc, offset: offset.value(), slope: slope.value(), terms });
            } else {
                waiting.extend(children);
            }
        }
        near.sort_unstable_by_key(|run| run.start);
        near.dedup_by(|later, earlier| {
            let touches = earlier.end == later.start;
            earlier.end = if touches { later.end } else { earlier.end };
            touches
        });
        (near, Surroundings { field: self, unit, window, outer, clusters })
    }
}

impl Surroundings<'_> {
    /// The sum of the real parts of the strengths.
    pub fn charge(&self) -> f64 {
        let outer = self.outer.as_ref().map_or_else(Charge::default, |outer| self.field.locals[outer.node].charge);
        self.clusters.iter().map(|seen| self.field.multipoles[seen.node].charge).fold(outer, Charge::plus).value()
    }

    /// A constant, which may be large, that [`Self::logarithms`] leaves out.
    pub fn level(&self) -> Logarithm {
        let mut level =
            self.outer.as_ref().map_or_else(Logarithm::default, |outer| self.field.locals[outer.node].level);
        for seen in &self.clusters {
            self.field.multipoles[seen.node].charge.add_to(&mut level, seen.disc.centre.norm());
        }
        level
    }

    /// Σ q_j ln|z − z_j| less the level, at places in the window. That must hold the origin too.
    pub fn logarithms<const N: usize>(&self, place: impl Fn(usize) -> Complex) -> [f64; N] {
        vectorised(
            #[inline(always)]
            || {
                let (places, mut sums) = (Series::<N>::from_fn(place), [0.0; N]);
                if let Some(Seen { node, offset, slope, terms, .. }) = self.outer {
                    let arguments = Series::from_fn(|k| offset + slope * places.get(k));
                    sums = self.field.locals[node].series.real_values(terms, &arguments);
                }
                for &Seen { node, offset, slope, terms, .. } in &self.clusters {
                    let multipole = &self.field.multipoles[node];
                    let vectors = Series::<N>::from_fn(|k| slope * places.get(k) - 1.0);
                    let arguments = Series::<N>::from_fn(|k| offset * vectors.get(k).inv());
                    let values = multipole.moments.real_multipole_values(terms, &arguments);
                    for k in 0..N {
                        sums[k] += values[k] + 0.5 * multipole.charge.value() * logarithm(vectors.get(k).norm_sqr());
                    }
                }
                sums
            },
        )
    }

    /// The Taylor series in t of Σ q_j (dz/dt)/(z − z_j), where z is at the place centre + stretch · t/(1 − bend · t).
    /// It holds for as far as z stays in the window. There may be up to 55 terms.
    pub fn cauchy_series<const N: usize>(&self, stretch: Complex, bend: Complex) -> [Complex; N] {
        let (window, mut series) = (self.window, Series::<MOST_TERMS>::ZERO);
        if let Some(Seen { node, disc, .. }) = self.outer {
            let (offset, ratio) = ((window.centre - disc.centre) / disc.radius, window.radius / disc.radius);
            series.add(&self.field.locals[node].series.moved_polynomial(offset.value(), ratio.value().into()));
        }
        for &Seen { node, disc, .. } in &self.clusters {
            let link = Link::from_cluster(node, disc.centre - window.centre, [disc.radius, window.radius], N + 1);
            if let Source::Cluster { ratio, terms, .. } = link.source {
                series.add_cluster(&self.field.multipoles[node].moments, ratio, link.target_ratio, terms);
            }
        }
        // The coefficient of t^(m + 1) in (t/(1 − bend · t))^(n + 1) is binomial(m, n) · bend^(m − n), as for moments.
        let stretch = (self.unit.times(stretch) / window.radius).value();
        let lowered = Series::<MOST_TERMS>::from_fn(|n| if n < N { series.get(n + 1) } else { Complex::ZERO });
        let bent = lowered.moved_moments(bend, stretch);
        std::array::from_fn(|n| bent.get(n) * stretch * (n + 1) as f64)
    }
}
