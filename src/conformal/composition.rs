//! Maps applied one after another. Points pass between them as anchor plus offset.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::samples::far_points;
use super::{Mobius, MobiusMap};
use crate::geometry::map::{Jet, Map, Point, Region};
use crate::geometry::{Circle, Domain};
use crate::numeric::{Complex, Failure, Monitor};

/// The error of a composition is followed through its stages from this many points of the source.
const PROBES: usize = 64;

/// A polygon also gets a probe on each side, or on this many of them.
const MOST_SIDES_PROBED: usize = 1000;

/// Probes keep this fraction of a side away from the vertices, and this fraction of a disk's radius from its rim.
const PROBE_ON_SIDE: f64 = 0.382;
const PROBE_IN_DISK: f64 = 0.1;

#[derive(Clone)]
pub struct Composition {
    /// In the order in which they are applied. There is at least one.
    stages: Vec<Arc<dyn Map>>,
}

impl From<Arc<dyn Map>> for Composition {
    fn from(map: Arc<dyn Map>) -> Self {
        Self { stages: vec![map] }
    }
}

impl Composition {
    /// These maps, and then those of `outer`.
    pub fn then(&self, outer: &Self) -> Self {
        Self { stages: [&self.stages[..], &outer.stages].concat() }
    }

    pub fn inverse(&self) -> Self {
        Self { stages: self.stages.iter().rev().map(|stage| stage.inverse()).collect() }
    }

    /// The image of each point with the derivatives there; none if the point leaves the source of any stage.
    pub fn evaluate(&self, points: &[Point], monitor: &Monitor) -> Result<Vec<Option<Jet>>, Failure> {
        let mut jets = self.stages[0].evaluate(points, monitor)?;
        for stage in &self.stages[1..] {
            let middles: Vec<Point> = jets.iter().flatten().map(|jet| jet.point).collect();
            let mut images = stage.evaluate(&middles, monitor)?.into_iter();
            for jet in &mut jets {
                *jet = jet.and_then(|inner| {
                    let outer = images.next().flatten()?;
                    Some(Jet { point: outer.point, derivatives: inner.derivatives.then(&outer.derivatives) })
                });
            }
        }
        Ok(jets)
    }

    /// The same images alone.
    pub fn images(&self, points: &[Point], monitor: &Monitor) -> Result<Vec<Option<Point>>, Failure> {
        let mut images = self.stages[0].images(points, monitor)?;
        for stage in &self.stages[1..] {
            let mut next = stage.images(&images.iter().flatten().copied().collect::<Vec<_>>(), monitor)?.into_iter();
            images.iter_mut().filter(|image| image.is_some()).for_each(|image| *image = next.next().flatten());
        }
        Ok(images)
    }

    pub fn is_pointwise(&self) -> bool {
        self.stages.iter().all(|stage| stage.is_pointwise())
    }

    /// How far from its argument the point lies at which the first stage is exact.
    pub fn blur(&self) -> f64 {
        self.stages[0].blur()
    }

    /// The estimated error, relative to the size of the target.
    ///
    /// Each stage magnifies the error that it is handed by its derivative, which is vast where its source is crowded.
    /// It does not if it knows the landmarks of the points, for then the errors of their anchors cancel.
    pub fn accuracy(&self, monitor: &Monitor) -> Result<f64, Failure> {
        let own: f64 = self.stages.iter().map(|stage| stage.accuracy()).sum();
        if self.stages.len() == 1 {
            return Ok(own);
        }
        let mut probes: Vec<(Point, f64)> = self.probes(monitor)?.into_iter().map(|point| (point, 0.0)).collect();
        let mut scale = Scale::default();
        for stage in &self.stages {
            let jets = stage.evaluate(&probes.iter().map(|probe| probe.0).collect::<Vec<_>>(), monitor)?;
            scale = Scale::of(&stage.target(), jets.iter().flatten().map(|jet| jet.point.value()));
            let marked = probes.iter().map(|probe| probe.0).find(|point| point.landmark.is_some());
            let owner = owner_of_landmarks(&**stage, marked, monitor)?;
            let carried = |(&(point, error), jet): (&(Point, f64), &Option<Jet>)| {
                let Jet { point: image, derivatives } = jet.filter(|jet| jet.point.value().is_finite())?;
                let shared = owner.and_then(|owner| point.landmark_of(owner)).is_some();
                let handed = if shared { 0.0 } else { derivatives.values[0].norm().times(error).value() };
                Some((image, handed + stage.error_at(&image, scale.size.max(scale.distance(&image)))))
            };
            probes = probes.iter().zip(&jets).filter_map(carried).collect();
        }
        let relative = |(point, error): &(Point, f64)| error / scale.size.max(scale.distance(point));
        Ok(probes.iter().map(relative).fold(own, f64::max).min(1.0))
    }

    /// The shape in which a grid is ruled, and the two maps that carry it onto the source and onto the target. It is the
    /// first that a stage names, or else the first disk. A map of the whole sphere is shown on the unit disk.
    pub fn grid_maps(&self) -> Option<(Domain, [Self; 2])> {
        let ends = |(k, stage): (usize, &Arc<dyn Map>)| {
            let [first, second] = stage.shapes();
            [(k, first, stage.source()), (k + 1, second, stage.target())]
        };
        let junctions =
            self.stages.iter().enumerate().flat_map(ends).filter_map(|(k, is_named, region)| match region {
                Region::Domain(domain) if is_named || domain.as_disk().is_some() => Some((!is_named, k, domain)),
                _ => None,
            });
        let on_sphere = self.stages.iter().all(|stage| stage.source() == Region::Sphere);
        let best = junctions.min_by_key(|&(is_unnamed, k, _)| (is_unnamed, k));
        let (_, junction, shape) = best.or(on_sphere.then(|| (true, 0, Circle::unit().into())))?;
        let mobius = Mobius::between([Complex::ZERO; 2], [1.0, 0.0, 0.0, 1.0].map(Complex::from), Vec::new());
        let identity =
            Self::from(Arc::new(MobiusMap { mobius, source: Region::Sphere, target: Region::Sphere }) as Arc<dyn Map>);
        let part = |stages: &[Arc<dyn Map>]| Self { stages: stages.to_vec() };
        let (before, after) = self.stages.split_at(junction);
        Some((shape, [identity.then(&part(before).inverse()), identity.then(&part(after))]))
    }

    /// Whether the slits of that shape belong with circles and rays about 0.
    pub fn has_polar_slits(&self) -> bool {
        self.stages.iter().find(|stage| stage.shapes() != [false; 2]).is_some_and(|stage| stage.has_polar_slits())
    }

    /// Points spread over the source.
    fn probes(&self, monitor: &Monitor) -> Result<Vec<Point>, Failure> {
        if let Region::Domain(domain) = self.stages[0].source() {
            return Ok(probes_in(&domain));
        }
        let Some((shape, [onto_source, _])) = self.grid_maps() else { return Ok(Vec::new()) };
        let images = onto_source.evaluate(&probes_in(&shape), monitor)?;
        Ok(images.iter().flatten().map(|jet| jet.point.value().into()).collect())
    }
}

fn probes_in(domain: &Domain) -> Vec<Point> {
    let share = |k: usize| (k as f64 + PROBE_ON_SIDE) / PROBES as f64;
    if let Some(circle) = domain.as_disk() {
        let radius = (1.0 - PROBE_IN_DISK) * circle.radius();
        return (0..PROBES).map(|k| (circle.center() + Complex::from_polar(radius, TAU * share(k))).into()).collect();
    }
    let along = domain.curves().flat_map(|rim| {
        // An arm may be too short for the evenly spaced probes to enter it.
        let sides = rim.pieces().step_by(rim.piece_count().div_ceil(MOST_SIDES_PROBED));
        (0..PROBES).map(|k| rim.point(share(k))).chain(sides.map(|side| side.point(PROBE_ON_SIDE)))
    });
    let vertices = domain.unbounded_outer().map_or(&[][..], |polygon| polygon.vertices());
    let sides = vertices.iter().zip(vertices.iter().cycle().skip(1)).step_by(vertices.len() / MOST_SIDES_PROBED + 1);
    let finite = sides.map(|(a, b)| a + (b - a) * PROBE_ON_SIDE).filter(|z| z.is_finite());
    along.chain(finite).chain(far_points(domain)).map(Into::into).collect()
}

/// What an error in a region is relative to: its size or, further out, the distance from it.
#[derive(Default)]
struct Scale {
    size: f64,
    core: Option<Complex>,
}

impl Scale {
    fn of(region: &Region, images: impl Iterator<Item = Complex>) -> Self {
        let extent = || images.map(Complex::norm).filter(|x| x.is_finite()).fold(0.0, f64::max);
        Self { size: region.size().unwrap_or_else(extent), core: region.core() }
    }

    fn distance(&self, point: &Point) -> f64 {
        self.core.map_or(0.0, |core| (point.value() - core).norm())
    }
}

/// The owner that a map knows for its own: the one that it puts on a point's way back.
fn owner_of_landmarks(map: &dyn Map, point: Option<Point>, monitor: &Monitor) -> Result<Option<u64>, Failure> {
    let Some(point) = point else { return Ok(None) };
    let Some(image) = map.evaluate(&[point.value().into()], monitor)?[0] else { return Ok(None) };
    let back = map.inverse().evaluate(&[image.point], monitor)?[0];
    Ok(back.and_then(|back| back.point.landmark).map(|landmark| landmark.owner))
}
