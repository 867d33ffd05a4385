//! F = u + iv on the cut domain, and its inverse, where u is 0 outside and 1 on all the holes.
//!
//! The branch of v at a point is that at the foot of its field line on the outer boundary. The image is then the
//! rectangle 0 < u < 1, 0 < v < flux, less level slits that end on u = 1. They part it into strips, each of which is
//! convex and lands on one hole. Some field lines in each strip are kept, so that a new point need not be traced far.

use std::f64::consts::TAU;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::shore::{Foot, Shore};
use crate::geometry::Domain;
use crate::numeric::{Complex, Failure, Fine, Monitor};
use crate::potential::tracing::{Field, Station, follow};

pub const STRIDE: f64 = 0.35;
/// About so many field lines are kept. They lie off centre in their strips, and so miss the corners of a symmetric domain.
const RIBS: f64 = 160.0;
const FEWEST_RIBS: f64 = 3.0;
const OFF_CENTRE: f64 = 0.43;
/// A line that runs into a saddle or a corner is started again from these shares of the room to one side.
const KICKS: [f64; 7] = [0.0, 1e-11, 1e-8, 1e-5, 1e-3, 0.1, 0.5];
const KICK_DIRECTION: Complex = Complex::new(0.6, 0.8);
/// So many of the nearest kept points are tried.
const NEIGHBOURS: usize = 3;

pub struct Chart {
    pub domain: Domain,
    pub shore: Shore,
    pub flux: f64,
    /// What is taken from v on the branch of the outer ring.
    pub origin: f64,
    pub strips: Vec<Strip>,
    seeds: RTree<GeomWithData<[f64; 2], Seed>>,
}

pub struct Strip {
    pub range: [f64; 2],
    pub ring: usize,
    /// What is added to v on the branch of that ring, up to its period.
    offset: f64,
    ribs: Vec<Vec<Station>>,
}

/// A point with its shift, and the radius within which no cut passes.
#[derive(Clone, Copy)]
struct Seed {
    z: Complex,
    shift: f64,
    reach: f64,
}

impl Field for &Chart {
    fn room(&self, z: Complex) -> f64 {
        self.domain.nearest(z).1
    }

    fn continued(&mut self, from: &Station, z: Complex) -> Option<Station> {
        self.station(z, from.shift + self.gain(from.z, z))
    }
}

impl Chart {
    /// With no strips yet. v is 0, and the whole flux, where it has the given value on the outer ring.
    pub fn new(domain: Domain, shore: Shore, flux: f64, origin: f64) -> Self {
        Self { domain, shore, flux, origin, strips: Vec::new(), seeds: RTree::new() }
    }

    /// None on the boundary.
    pub fn station(&self, z: Complex, shift: f64) -> Option<Station> {
        let mut orders = self.shore.harmonic.at(z).filter(|reading| reading.bank.is_none())?.orders;
        orders[0].im += shift;
        Some(Station { z, orders, shift })
    }

    /// What the principal logarithms lose along a segment.
    fn gain(&self, from: Complex, to: Complex) -> f64 {
        let (harmonic, unit) = (&self.shore.harmonic, self.shore.harmonic.mesh.boundary.unit);
        let of_ring = |start: Complex, charge: f64| {
            let [from, to] = [from, to].map(|z| Fine::from(z / unit).minus((start / unit).into()));
            let stays = from.im.is_sign_negative() == to.im.is_sign_negative();
            if stays { 0.0 } else { charge * TAU * ((from.arg() - to.arg()) / TAU).round() }
        };
        harmonic.mesh.boundary.rings.iter().zip(&harmonic.charges).map(|(ring, &q)| of_ring(ring.start, q)).sum()
    }

    /// What must be added to the v of a station to bring it to the chart's branch, up to the whole flux.
    pub fn correction(&self, from: &Station) -> Option<f64> {
        let descend = |kick: f64| {
            let mut field = self;
            let aside = || from.z + KICK_DIRECTION * (kick * self.room(from.z));
            let start = if kick == 0.0 { *from } else { field.continued(from, aside())? };
            let mut found = None;
            follow(self, start, Complex::new(0.0, start.value().im), STRIDE, &mut |here, _| {
                found = self.known_correction(here);
                found.is_none()
            });
            found
        };
        KICKS.into_iter().find_map(descend)
    }

    /// Next to a kept point or to the outer boundary.
    fn known_correction(&self, here: &Station) -> Option<f64> {
        let mesh = &self.shore.harmonic.mesh;
        let x = here.z / mesh.boundary.unit;
        let mut near = self.seeds.nearest_neighbor_iter([x.re, x.im]).take(NEIGHBOURS).map(|seed| seed.data);
        match near.find(|seed| (seed.z - here.z).norm() <= seed.reach) {
            Some(seed) => Some(seed.shift + self.gain(seed.z, here.z) - here.shift),
            None => {
                Some(self.shore.value(self.shore.beside(mesh.banks_of(0), here.z)?).im - self.origin - here.value().im)
            }
        }
    }

    /// The chart's v at a point of a ring, from that on the ring's own branch.
    pub fn on_ring(&self, ring: usize, v: f64) -> f64 {
        let period = self.shore.periods[ring];
        let within = |strip: &Strip| {
            let [low, high] = strip.range;
            let beyond = v + strip.offset - low.midpoint(high);
            let beyond = beyond - period * (beyond / period).round();
            (beyond.abs() - 0.5 * (high - low), low.midpoint(high) + beyond)
        };
        let candidates = self.strips.iter().filter(|strip| strip.ring == ring).map(within);
        candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(v - self.origin, |best| best.1)
    }

    fn strip_of(&self, v: f64) -> &Strip {
        &self.strips[self.strips.partition_point(|strip| strip.range[1] < v).min(self.strips.len() - 1)]
    }

    /// The point with this value, if it is on the boundary or next to it.
    pub fn foot_of(&self, value: Complex) -> Option<Foot> {
        let strip = self.strip_of(value.im);
        let (ring, offset) = if value.re < 0.5 { (0, -self.origin) } else { (strip.ring, strip.offset) };
        self.shore.with_value(ring, value - Complex::I * offset)
    }

    /// As near as tracing comes to the point with this value. It starts clear of the boundary, in the same strip.
    pub fn towards(&self, value: Complex) -> Option<Station> {
        let aside = |rib: &&Vec<Station>| (rib[0].value().im - value.im).abs();
        let rib = self.strip_of(value.im).ribs.iter().min_by(|a, b| aside(a).total_cmp(&aside(b)))?;
        let depth = aside(&rib).min(0.5);
        let miss = |station: &&Station| (station.value().re - value.re.clamp(depth, 1.0 - depth)).abs();
        let start = rib.iter().min_by(|a, b| miss(a).total_cmp(&miss(b)))?;
        Some(follow(self, *start, value, STRIDE, &mut |_, _| true))
    }

    /// Makes the strips between these values of v, which include those of the tips of the slits. False if one of them
    /// could not be followed to a hole.
    pub fn divide(&mut self, breaks: &[f64], tips: &[Complex], monitor: &Monitor) -> Result<bool, Failure> {
        let mut seeds = Vec::new();
        for range in breaks.windows(2) {
            monitor.check()?;
            let width = range[1] - range[0];
            let count = (RIBS * width / self.flux).ceil().max(FEWEST_RIBS);
            let heights = (0..count as usize).map(|k| range[0] + width * (k as f64 + OFF_CENTRE) / count);
            let (ribs, landings): (Vec<_>, Vec<_>) = heights.filter_map(|v| self.rib(v, tips, &mut seeds)).unzip();
            let Some(&(ring, offset)) = landings.get(landings.len() / 2) else { return Ok(false) };
            self.strips.push(Strip { range: [range[0], range[1]], ring, offset, ribs });
        }
        let unit = self.shore.harmonic.mesh.boundary.unit;
        let placed = |seed: Seed| GeomWithData::new([seed.z.re / unit, seed.z.im / unit], seed);
        self.seeds = RTree::bulk_load(seeds.into_iter().map(placed).collect());
        Ok(true)
    }

    /// The field line with this v, the ring on which it lands, and the offset of that ring's branch.
    fn rib(&self, v: f64, tips: &[Complex], seeds: &mut Vec<Seed>) -> Option<(Vec<Station>, (usize, f64))> {
        let (shore, mesh) = (&self.shore, &self.shore.harmonic.mesh);
        let bare = self.station(shore.place(shore.off_the_rim(v + self.origin)?), 0.0)?;
        let start = self.station(bare.z, v - bare.value().im)?;
        let (mut rib, mut landing, on_holes) = (Vec::new(), None, mesh.banks_of(0).end..mesh.banks.len());
        follow(self, start, Complex::new(1.0, v), STRIDE, &mut |here, room| {
            let to_slit = |tip: &Complex| {
                let apart = here.value() - tip;
                apart.re.min(0.0).hypot(apart.im - self.flux * (apart.im / self.flux).round())
            };
            let to_cuts = tips.iter().map(to_slit).fold(f64::INFINITY, f64::min) / here.orders[1].norm();
            seeds.push(Seed { z: here.z, shift: here.shift, reach: 0.4 * here.scale().min(room).min(to_cuts) });
            rib.push(*here);
            let offset = |foot: Foot| (mesh.banks[foot.bank].ring, here.value().im - shore.value(foot).im);
            landing = shore.beside(on_holes.clone(), here.z).map(offset);
            landing.is_none()
        });
        Some((rib, landing?))
    }
}
