//! The Möbius map between two crowded disks that takes marked points of one circle to those of the other.
//!
//! A point (x, 1) of a chart is a vector, and a change of chart is a rotation. So the determinant [P, Q] of two points
//! is the same in every chart, and it is found to full relative accuracy however close they are. A Möbius map
//! multiplies [P, mark] by a constant of that mark. The image is rebuilt from two such products, one of them for the
//! mark that it is nearest to, and so is exact at every mark and accurate at any depth between them.

use super::rim::{Charted, Rim, Rotation, quotient};
use crate::geometry::map::Derivatives;
use crate::numeric::Complex;
use crate::numeric::scaled::Scaled;

type Wide = Scaled<Complex>;

pub const MOST_MARKS: usize = 4;

/// One direction of the map.
pub struct Bridge(Vec<Mark>);

struct Mark {
    from: Charted,
    to: Charted,
    /// [image of P, to]/[P, from], up to a factor that all marks share.
    weight: Wide,
    /// The mark whose image is furthest from this one's, and that image in this one's chart.
    partner: usize,
    partner_seen: [Wide; 2],
    /// The derivative of the map that this pair of marks defines, times the square of its denominator.
    determinant: Wide,
}

impl Bridge {
    /// Three pairs of settled points with real x, in the same order round both circles. There may be a fourth pair, if
    /// the cross-ratios agree. None if two marks cannot be told apart.
    pub fn new([source, target]: [&Rim; 2], pairs: &[[Charted; 2]]) -> Option<Self> {
        let before = |j: usize, k: usize| bracket(source, pairs[j][0], pairs[k][0]);
        let after = |j: usize, k: usize| bracket(target, pairs[j][1], pairs[k][1]);
        if (0..pairs.len()).any(|k| (0..k).any(|j| before(j, k).is_zero() || after(j, k).is_zero())) {
            return None;
        }
        let weight = |k: usize| {
            let third = if k == 1 { 2 } else { 1 };
            after(third, k) * before(third, 0) / (after(third, 0) * before(third, k))
        };
        let mark = |(k, &[from, to]): (usize, &[Charted; 2])| {
            let further = |a: usize, b: usize| if after(k, b).norm() > after(k, a).norm() { b } else { a };
            let partner = (0..pairs.len()).fold(k, further);
            let determinant = after(k, partner) * before(k, partner) * weight(k) * weight(partner);
            let partner_seen = seen(target, pairs[partner][1], to.site);
            Mark { from, to, weight: weight(k), partner, partner_seen, determinant }
        };
        Some(Self(pairs.iter().enumerate().map(mark).collect()))
    }

    /// The settled image of a settled point, and the derivatives of its x.
    pub fn carry(&self, [source, target]: [&Rim; 2], point: Charted) -> (Charted, Derivatives) {
        // Each product and its derivative.
        let mut products = [[Wide::ZERO; 2]; MOST_MARKS];
        for (product, mark) in products.iter_mut().zip(&self.0) {
            let [above, below] = seen(source, mark.from, point.site);
            *product = [(point.x * below - above) * mark.weight, below * mark.weight];
        }
        let nearer = |a: usize, b: usize| if products[b][0].norm_sqr() < products[a][0].norm_sqr() { b } else { a };
        let nearest = (1..self.0.len()).fold(0, nearer);
        let mark = &self.0[nearest];
        let ([own, own_rate], [other, other_rate], [p, q]) =
            (products[nearest], products[mark.partner], mark.partner_seen);
        let reciprocal = quotient(Wide::ONE, other, -(own * q));
        let rough = Charted { site: mark.to.site, x: mark.to.x + own * (mark.to.x * q - p) * reciprocal }.closed();
        let image = if own.is_zero() { mark.to } else { target.settle(rough) };
        // The denominator is taken in the final chart, as the first may have its infinity close by.
        let lower = |point: Charted| seen(target, point, image.site)[1];
        let rate = other_rate * lower(mark.to) - own_rate * lower(self.0[mark.partner].to);
        let reciprocal = reciprocal / lower(rough);
        (image, Derivatives::of_mobius(mark.determinant * reciprocal * reciprocal, -(rate * reciprocal)))
    }
}

/// A point as a vector in the chart of a site. The sign is the one that going there without passing site 0 gives.
pub fn seen(rim: &Rim, point: Charted, site: usize) -> [Wide; 2] {
    if point.site == site {
        return [point.x, Wide::ONE];
    }
    let arc = rim.signed_arc(point.site, site);
    let vector = Rotation::new(arc).homogeneous(point.x);
    if (arc.mantissa() > 0.0) == (site > point.site) { vector } else { vector.map(|entry| -entry) }
}

/// [P, Q], which is the sine of half the arc from Q to P for two sites.
fn bracket(rim: &Rim, first: Charted, second: Charted) -> Wide {
    let [above, below] = seen(rim, first, second.site);
    above - second.x * below
}
