//! Two Cauchy sums over a cloud at any point, with logarithms added to the first.
//!
//! A quadtree grows as points are asked for. Each cell holds what is far from it as a Taylor series, so a point costs
//! O(1) once its cell is there. The cells depend only on the cloud, and so no value depends on what was asked before.

use std::f64::consts::{SQRT_2, TAU};
use std::sync::OnceLock;

use super::cloud::{Cloud, GROUP};
use super::far::Far;
use super::plan::{Link, Source};
use super::series::{LOGARITHM, Series};
use super::zones::{Cluster, Found, Zones};
use super::{MARGIN, SEPARATION, TERMS};
use crate::numeric::complex::logarithm_orders;
use crate::numeric::kernels::vectorised;
use crate::numeric::{Complex, Fine};

/// A cell with no more groups near it than this is not divided.
const FEW_GROUPS: usize = 24;
const MOST_DEPTH: u32 = 36;
/// The first cell is this many times as wide as the cloud.
const SURROUNDINGS: f64 = 7.0;

/// A value and three derivatives.
type Orders = [Complex; 4];

pub struct Atlas {
    zones: Zones,
    moments: [Vec<Series>; 2],
    root: Cell,
}

struct Cell {
    centre: Fine,
    half_width: f64,
    /// The two sums over all that is far, in the variable that takes the cell's disc to the unit disc.
    series: Option<[Series; 2]>,
    /// The clusters and the logarithms that the series leave out.
    near: Vec<usize>,
    charges: Vec<(Fine, f64)>,
    /// Far logarithms whose cuts cross the cell. The series has their branches from above the cuts.
    cuts: Vec<(Fine, f64)>,
    children: Option<[OnceLock<Box<Cell>>; 4]>,
}

/// What is far from a point.
pub struct View<'a> {
    atlas: &'a Atlas,
    cell: &'a Cell,
    clusters: Vec<Cluster>,
    z: Fine,
}

impl Atlas {
    /// `disc` is as for [`Cloud::zones`]. Each charge has its place, and multiplies the principal log(z − place).
    pub fn new(
        cloud: &Cloud,
        disc: impl Fn(usize) -> (Fine, f64),
        strengths: [&[[Complex; GROUP]]; 2],
        charges: Vec<(Fine, f64)>,
    ) -> Self {
        let zones = cloud.zones(disc);
        let (centre, half_width) = (zones.0[0].centre, SURROUNDINGS * zones.0[0].radius);
        let children = (zones.0[0].groups > FEW_GROUPS).then(Default::default);
        let root = Cell { centre, half_width, series: None, near: vec![0], charges, cuts: Vec::new(), children };
        Self { zones, moments: strengths.map(|strengths| cloud.gathered(strengths).1), root }
    }

    /// Names the groups that the view leaves out.
    pub fn view(&self, z: Fine, mut near: impl FnMut(usize)) -> View<'_> {
        let (mut cell, mut depth) = (&self.root, 0);
        let is_covered = z.minus(cell.centre).l1_norm() <= cell.half_width;
        while let Some(children) = cell.children.as_ref().filter(|_| is_covered) {
            let (parent, vector) = (cell, z.minus(cell.centre));
            let (is_right, is_above) = (vector.re >= 0.0, vector.im >= 0.0);
            let way = Complex::new(if is_right { 1.0 } else { -1.0 }, if is_above { 1.0 } else { -1.0 });
            depth += 1;
            cell = children[usize::from(is_right) + 2 * usize::from(is_above)]
                .get_or_init(|| Box::new(self.child(parent, way, depth)));
        }
        let mut clusters = Vec::with_capacity(FEW_GROUPS);
        self.zones.search_from(&cell.near, z, 0.0, &mut |found| match found {
            Found::Group(group) => near(group),
            Found::Far(cluster) => clusters.push(cluster),
        });
        View { atlas: self, cell, clusters, z }
    }

    fn child(&self, parent: &Cell, way: Complex, depth: u32) -> Cell {
        let half_width = 0.5 * parent.half_width;
        let (centre, radius) = (parent.centre.plus(way * half_width), 0.5 * parent.radius());
        let moved = |series: &Series| series.moved_polynomial(way * half_width / parent.radius(), 0.5.into());
        let mut series = parent.series.as_ref().map_or([Series::ZERO; 2], |series| series.each_ref().map(moved));
        let (far, near) = self.sort(&parent.near, centre, radius);
        for (series, moments) in series.iter_mut().zip(&self.moments) {
            let mut integral = Series::ZERO;
            far.add_to(&mut integral, |node| &moments[node], &[], 1.0);
            (1..TERMS).for_each(|n| series.set(n - 1, series.get(n - 1) + integral.get(n) * (n as f64 / radius)));
        }
        let zones = || near.iter().map(|&node| &self.zones.0[node]);
        let is_crowded = zones().map(|zone| zone.groups).sum::<usize>() > FEW_GROUPS;
        let may_gain = depth < MOST_DEPTH && zones().any(|zone| zone.radius <= radius);
        let children = (is_crowded && may_gain).then(Default::default);
        let mut cell = Cell { centre, half_width, series: None, near, charges: Vec::new(), cuts: Vec::new(), children };
        cell.take_logarithms(parent, &mut series[0]);
        Cell { series: Some(series), ..cell }
    }

    /// Parts some clusters into those that are far from a disc, and the rest.
    fn sort(&self, candidates: &[usize], centre: Fine, radius: f64) -> (Far, Vec<usize>) {
        let (mut links, mut near, mut waiting) = (Vec::new(), Vec::new(), candidates.to_vec());
        while let Some(node) = waiting.pop() {
            let zone = &self.zones.0[node];
            let vector = zone.centre.minus(centre);
            let least = (zone.radius.max(radius) / SEPARATION + zone.radius.min(radius)).max(zone.reach + radius);
            if vector.norm_sqr() > least * least {
                let mut link = Link::from_cluster(node, vector.into(), [zone.radius.into(), radius.into()], TERMS);
                if let Source::Cluster { terms, .. } = &mut link.source {
                    // Each derivative uses up a term, and loses some digits of the rest.
                    *terms = terms.map(|count| count + 4);
                }
                links.push(link);
            } else if let Some(children) = zone.children.filter(|_| zone.radius > 0.5 * radius) {
                waiting.extend(children);
            } else {
                near.push(node);
            }
        }
        (Far::new(&links), near)
    }
}

impl Cell {
    fn radius(&self) -> f64 {
        MARGIN * SQRT_2 * self.half_width
    }

    /// Sorts the parent's logarithms, and adds to the series those that are far from this cell.
    fn take_logarithms(&mut self, parent: &Self, series: &mut Series) {
        let (mut ratios, mut charges, mut constant) = (Vec::new(), Vec::new(), Complex::ZERO);
        let (radius, mut cuts) = (self.radius(), parent.cuts.clone());
        for &(place, charge) in &parent.charges {
            let vector = self.centre.minus(place);
            if radius * radius > SEPARATION * SEPARATION * vector.norm_sqr() {
                self.charges.push((place, charge));
                continue;
            }
            let mut logarithm = vector.ln();
            if vector.re < 0.0 && vector.im.abs() <= radius {
                logarithm.im = logarithm.im.rem_euclid(TAU);
                cuts.push((place, charge));
            }
            constant += charge * logarithm;
            ratios.push(-radius / vector);
            charges.push(charge);
        }
        for (place, charge) in cuts {
            match self.centre.minus(place).im / radius {
                ..-1.0 => constant.im -= TAU * charge,
                ..=1.0 => self.cuts.push((place, charge)),
                _ => {}
            }
        }
        let sums: Series = Series::moments(&ratios, |k| charges[k].into());
        series.add(&Series::<TERMS>::from_fn(|n| if n == 0 { constant } else { sums.get(n) * LOGARITHM[0][n] }));
    }
}

impl View<'_> {
    /// The two sums, each with its first three derivatives.
    pub fn sums(&self) -> [Orders; 2] {
        let (cell, mut sums) = (self.cell, [[Complex::ZERO; 4]; 2]);
        let add = |sums: &mut Orders, terms: Orders| (0..4).for_each(|order| sums[order] += terms[order]);
        vectorised(
            #[inline(always)]
            || {
                for (k, sums) in sums.iter_mut().enumerate() {
                    if let Some(series) = &cell.series {
                        *sums = series[k].taylor_sums(cell.radius(), self.z.minus(cell.centre));
                    }
                    for &Cluster { node, radius, from_centre } in &self.clusters {
                        add(sums, self.atlas.moments[k][node].cauchy_sums(radius, from_centre));
                    }
                }
            },
        );
        for &(place, charge) in &cell.charges {
            add(&mut sums[0], logarithm_orders(self.z.minus(place)).map(|term| charge * term));
        }
        let below = cell.cuts.iter().filter(|cut| self.z.minus(cut.0).im.is_sign_negative());
        sums[0][0].im -= TAU * below.map(|cut| cut.1).sum::<f64>();
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_and_principal_logarithms_agree_with_direct_ones() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut number = || Complex::new(random.f64() - 0.5, random.f64() - 0.5);
        let size = |k: usize| 0.7f64.powi((k % 400).saturating_sub(300) as i32);
        let group = |k: usize| {
            let centre = Fine::from(number() * size(k));
            (std::array::from_fn(|_| centre.plus(0.02 * size(k) * number())), std::array::from_fn(|_| number()))
        };
        let (points, strengths): (Vec<[Fine; GROUP]>, Vec<[Complex; GROUP]>) = (0..400).map(group).unzip();
        let charges: Vec<(Fine, f64)> = points.iter().map(|group| (group[0], number().re)).collect();
        let atlas = Atlas::new(&Cloud::new(&points), |k| (points[k][0], 0.0), [&strengths; 2], charges.clone());
        for k in 0..400 {
            // Some points lie on a cut, and some far outside.
            let on_cut = points[k][0].plus((-0.3 * size(k)).into());
            let (z, mut near) = ([on_cut, (number() * size(k)).into(), (20.0 * number()).into()][k % 3], Vec::new());
            let fast = atlas.view(z, |group| near.push(group)).sums();
            let (mut direct, mut sizes) = ([Complex::ZERO; 4], [0.0; 4]);
            for group in (0..400).filter(|group| !near.contains(group)) {
                for (&place, mut term) in points[group].iter().zip(strengths[group]) {
                    for (order, factor) in [1.0, -1.0, -2.0, -3.0].into_iter().enumerate() {
                        term *= factor / z.minus(place);
                        (direct[order], sizes[order]) = (direct[order] + term, sizes[order] + term.norm());
                    }
                }
            }
            for (order, tolerance) in [3e-15, 1e-14, 1e-13, 1e-12].into_iter().enumerate() {
                let logarithms: Complex = charges.iter().map(|at| at.1 * logarithm_orders(z.minus(at.0))[order]).sum();
                for (fast, direct) in [(fast[0], direct[order] + logarithms), (fast[1], direct[order])] {
                    assert!((fast[order] - direct).norm() < tolerance * (sizes[order] + direct.norm()), "{k} {order}");
                }
            }
            assert!(near.len() < 60);
        }
    }
}
