//! The polar grid of a whole disk, its outside, an annulus, or a plane with slits round 0.

use std::f64::consts::TAU;

use super::grid::{Grid, Line};
use super::side::{Side, quantile};
use crate::geometry::map::Region;
use crate::geometry::{Circle, Curve, Domain, Outer, Shape};
use crate::numeric::{Complex, Failure};
use crate::plot::Point;

/// Circles close up towards the rim, as most of a ragged domain comes from there.
const RADII: [f64; 13] = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.995, 0.999];
const RAYS: usize = 32;
/// Where four rays in a row start. If all started at the centre they would blot it.
const RAY_STARTS: [f64; 4] = [0.0, 0.3, 0.1, 0.3];
/// Outside the disk, where the radius is the reciprocal, they all start here.
const OUTER_RAY_START: f64 = 1e-3;

/// A band has this many gaps between its circles. Round the slits of a plane it reaches this many times as far, and its
/// rays this many times further still.
const FEWEST_GAPS: f64 = 6.0;
const MOST_GAPS: f64 = 48.0;
const BEYOND_THE_SLITS: f64 = 6.0;
const TO_THE_POLE: f64 = 10.0;

/// Further circles lie this far from the rim. Each is drawn if it goes so much further into the arms of a domain
/// that its image is longer than the last by this factor.
const DEPTHS: [f64; 7] = [1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10];
const LONGER: f64 = 1.04;

/// Any nearer to the rim, and the rounding of a ray's direction would bend its image in a channel.
const RAY_LENGTH: f64 = 1.0 - 1e-13;

/// Lines start with this many steps, which are then halved where they bend.
const STEPS_ON_A_CIRCLE: u32 = 256;
const STEPS_ON_A_RAY: u32 = 32;

/// The picture shows only this share of the grid's crossings if the others reach this many times as far.
const BULK: f64 = 0.9;
const FAR_AWAY: f64 = 3.0;
/// The rim is shown whole unless it too is far away, with room for one this many times as large.
const RIM_MARGIN: f64 = 1.15;

#[derive(Clone, Copy)]
pub struct Polar {
    pub circle: Circle,
    pub outside: bool,
    band: Option<Band>,
}

/// Radii between which circles are evenly spaced in the logarithm.
#[derive(Clone, Copy)]
struct Band {
    radii: [f64; 2],
    /// The rays go this many times further each way.
    overhang: f64,
}

impl Polar {
    pub fn of(shape: &Domain, has_polar_slits: bool) -> Option<Self> {
        let as_circle = |curve: &Curve| if let Shape::Circle(circle) = curve.shape() { Some(*circle) } else { None };
        let first_hole = shape.holes().first().and_then(as_circle);
        match shape.outer() {
            Outer::Curve(rim) => {
                let circle = as_circle(rim)?;
                let hub = first_hole.filter(|hub| hub.center() == circle.center());
                let band = hub.map(|hub| Band { radii: [hub.radius() / circle.radius(), 1.0], overhang: 1.0 });
                Some(Self { circle, outside: false, band })
            }
            Outer::Plane if has_polar_slits => {
                let moduli = || shape.holes().iter().flat_map(Curve::ends).map(Complex::norm);
                let radii = [quantile(moduli(), 0.0) / BEYOND_THE_SLITS, quantile(moduli(), 1.0) * BEYOND_THE_SLITS];
                Some(Self { circle: Circle::unit(), outside: false, band: Some(Band { radii, overhang: TO_THE_POLE }) })
            }
            Outer::Plane if shape.holes().iter().skip(1).all(|hole| !hole.is_closed()) => {
                Some(Self { circle: first_hole?, outside: true, band: None })
            }
            _ => None,
        }
    }

    /// Its cells are squares, as far as the number of rays allows.
    fn band_grid(self, Band { radii, overhang }: Band, counts: Option<[usize; 2]>) -> Grid {
        let [low, high] = radii.map(f64::ln);
        let gaps = ((high - low) * RAYS as f64 / TAU).round().clamp(FEWEST_GAPS, MOST_GAPS);
        let rays = (TAU * gaps / (high - low) / 4.0).round().clamp(RAYS as f64 / 4.0, MOST_GAPS) as usize * 4;
        let [circles, rays] = counts.unwrap_or([gaps as usize - 1, rays]);
        let circle = |k: usize| self.circle((low + (high - low) * k as f64 / (circles + 1) as f64).exp());
        let (from, to) = (low - overhang.ln(), high + overhang.ln());
        let ray = |k: usize| {
            Line::new(STEPS_ON_A_CIRCLE, move |t| self.point((from + (to - from) * t).exp(), k as f64 / rays as f64))
        };
        Grid { families: [(1..=circles).map(circle).collect(), (0..rays).map(ray).collect()] }
    }

    pub fn grid(self, sides: &[Side; 2], counts: Option<[usize; 2]>) -> Result<Grid, Failure> {
        if let Some(band) = self.band {
            return Ok(self.band_grid(band, counts));
        }
        let (radii, starts) = match counts {
            Some([circles, rays]) => {
                ((1..=circles).map(|k| k as f64 / (circles + 1) as f64).collect(), vec![0.0; rays])
            }
            None => ([&RADII[..], &self.radii_in_arms(sides)?].concat(), RAY_STARTS.repeat(RAYS / RAY_STARTS.len())),
        };
        let ray = |(k, &start): (usize, &f64)| self.ray(k as f64 / starts.len() as f64, start);
        let circles = radii.into_iter().map(|radius| self.circle(radius)).collect();
        Ok(Grid { families: [circles, starts.iter().enumerate().map(ray).collect()] })
    }

    fn radii_in_arms(self, sides: &[Side; 2]) -> Result<Vec<f64>, Failure> {
        let lengths = |radius: f64| {
            let length = |line: Vec<Point>| {
                line.windows(2)
                    .map(|p| (p[1][0] - p[0][0]).hypot(p[1][1] - p[0][1]))
                    .filter(|step| step.is_finite())
                    .sum()
            };
            let whole = sides.iter().filter(|side| !side.has_window());
            whole.map(|side| side.trace(&self.circle(radius)).map(length)).collect::<Result<Vec<f64>, _>>()
        };
        let (mut radii, mut last) = (Vec::new(), lengths(RADII[RADII.len() - 1])?);
        for depth in DEPTHS {
            let next = lengths(1.0 - depth)?;
            if !next.iter().zip(&last).any(|(next, last)| *next > LONGER * last) {
                break;
            }
            radii.push(1.0 - depth);
            last = next;
        }
        Ok(radii)
    }

    /// Limits a region that no domain describes to the bulk of the grid, if the rest of it runs far away to a pole.
    pub fn frame(self, side: &mut Side) -> Result<(), Failure> {
        if matches!(side.region, Region::Domain(_)) {
            return Ok(());
        }
        let turns = || (0..RAYS).map(|k| k as f64 / RAYS as f64);
        let crossings: Vec<_> =
            RADII.into_iter().flat_map(|radius| turns().map(move |turn| self.point(radius, turn))).collect();
        let images: Vec<Point> = side.images(&crossings)?.into_iter().filter(|point| !point[0].is_nan()).collect();
        let middle = [0, 1].map(|axis| quantile(images.iter().map(|point| point[axis]), 0.5));
        let distance = |point: &Point| (point[0] - middle[0]).hypot(point[1] - middle[1]);
        let bulk = quantile(images.iter().map(distance), BULK);
        let rays: Vec<_> = turns().map(|turn| side.trace(&self.ray(turn, 0.0))).collect::<Result<_, _>>()?;
        let whole = images.iter().chain(rays.iter().flatten()).map(distance).fold(0.0, f64::max);
        let rim = side.trace(&self.circle(1.0))?;
        let is_near = rim.iter().all(|point| distance(point) < FAR_AWAY * bulk);
        let window = [0, 1].map(|axis| {
            let shown = rim.iter().filter(|_| is_near).map(|point| RIM_MARGIN * (point[axis] - middle[axis]));
            let [low, high] = shown.fold([-bulk, bulk], |[low, high], x| [low.min(x), high.max(x)]);
            [middle[axis] + low, middle[axis] + high]
        });
        side.show((whole > FAR_AWAY * bulk).then_some(window));
        Ok(())
    }

    /// The radius is that in the unit disk, before it is turned inside out.
    fn point(self, radius: f64, turn: f64) -> Complex {
        let radius = if self.outside { radius.recip() } else { radius };
        self.circle.center() + Complex::from_polar(self.circle.radius() * radius, TAU * turn)
    }

    fn circle(self, radius: f64) -> Line {
        Line::new(STEPS_ON_A_CIRCLE, move |t| self.point(radius, t))
    }

    /// A ray slows down towards the rim, where its image speeds up.
    fn ray(self, turn: f64, start: f64) -> Line {
        let start = if self.outside { OUTER_RAY_START } else { start };
        Line::new(STEPS_ON_A_RAY, move |t| self.point(RAY_LENGTH - (RAY_LENGTH - start) * (1.0 - t).powi(4), turn))
    }
}
