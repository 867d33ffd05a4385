//! The inverse of a formula, by damped Newton steps that stay in the source, from the nearest known points.

use super::{Analytic, optional};
use crate::geometry::map::{Point, Region};
use crate::geometry::{BOUNDARY_SLACK, Bounds, ROUNDING};
use crate::numeric::{Complex, Failure, Monitor};

const MOST_STEPS: usize = 400;
const LEAST_DAMPING: f64 = 1e-6;

/// Steps grow while they gain this share of what the derivative promised.
const KEPT_PROMISE: f64 = 0.25;

/// The nearest seed may be on the other bank of a slit, so this many are tried, each this share of the source's size
/// away from those before.
const MOST_STARTS: usize = 8;
const APART: f64 = 0.1;

/// A search that can get no further has arrived if its next step would be this share of the source's size.
const ARRIVED: f64 = 1e-7;

/// A point with its image, and the derivative there.
#[derive(Clone, Copy)]
pub struct Seed {
    pub z: Complex,
    pub w: Complex,
    pub slope: Complex,
}

pub struct Solver {
    pub formula: Box<dyn Analytic>,
    pub source: Region,
    pub seeds: Vec<Seed>,
    core: Option<Complex>,
    /// Of the source and of the target.
    sizes: [f64; 2],
}

struct Search {
    wanted: Complex,
    at: Seed,
    damping: f64,
}

impl Search {
    fn miss(&self) -> f64 {
        (self.wanted - self.at.w).norm()
    }

    fn step(&self) -> Complex {
        (self.wanted - self.at.w).fdiv(self.at.slope)
    }

    /// Whether the rounding of the point and of its image explains what is left.
    fn is_exact(&self) -> bool {
        self.miss() <= ROUNDING * (self.wanted.norm() + (self.at.z * self.at.slope).norm())
    }

    fn is_over(&self) -> bool {
        let step = self.damping * self.step().norm();
        self.damping < LEAST_DAMPING || !step.is_finite() || step <= 0.25 * f64::EPSILON * self.at.z.norm()
    }
}

impl Solver {
    pub fn new(formula: Box<dyn Analytic>, source: Region) -> Self {
        let core = source.core();
        Self { formula, sizes: [source.size().unwrap_or(1.0), 1.0], source, seeds: Vec::new(), core }
    }

    pub fn sow(&mut self, seeds: Vec<Seed>) {
        self.sizes[1] = spread(&seeds.iter().map(|seed| seed.w).collect::<Vec<_>>());
        self.seeds = seeds;
    }

    /// The size of the source or, further out, the distance from it.
    pub fn scale(&self, z: Complex) -> f64 {
        self.sizes[0].max(self.core.map_or(0.0, |core| (z - core).norm()))
    }

    /// None for a point to which no search leads.
    pub fn preimages(&self, wanted: &[Complex], monitor: &Monitor) -> Result<Vec<Option<Complex>>, Failure> {
        let ends = self.ends()?;
        let at_end = |w: &Complex| ends.iter().find(|end| end[1] == *w || end[1].is_infinite() && w.is_infinite());
        let mut found: Vec<Option<Complex>> = wanted.iter().map(|w| at_end(w).map(|end| end[0])).collect();
        let mut tried = vec![Vec::new(); wanted.len()];
        // A search that ends within the slack may be on the wrong bank of a slit, so others still try to do better.
        let mut misses: Vec<f64> = found.iter().map(|z| if z.is_some() { 0.0 } else { f64::INFINITY }).collect();
        for _ in 0..MOST_STARTS {
            let open = (0..wanted.len()).filter(|&k| misses[k] > 0.0 && wanted[k].is_finite());
            let (indices, mut searches): (Vec<usize>, Vec<Search>) =
                open.filter_map(|k| Some((k, self.start(wanted[k], &mut tried[k], APART)?))).unzip();
            self.run(&mut searches, monitor)?;
            for (k, search) in indices.into_iter().zip(searches) {
                if let Some(z) = self.arrival(&search).filter(|_| search.miss() < misses[k]) {
                    (found[k], misses[k]) = (Some(z), if search.is_exact() { 0.0 } else { search.miss() });
                }
            }
        }
        Ok(found)
    }

    /// Searches for the preimages of seeds from other seeds, near and far. The answers go round the list several times.
    pub fn rediscover(&self, seeds: &[Seed], monitor: &Monitor) -> Result<Vec<Option<Complex>>, Failure> {
        let (mut found, mut tried): (_, Vec<_>) = (Vec::new(), seeds.iter().map(|seed| vec![seed.z]).collect());
        for apart in [0.0, APART, 2.0 * APART] {
            let start = |(seed, tried): (&Seed, &mut Vec<Complex>)| {
                self.start(seed.w, tried, apart).unwrap_or(Search { wanted: seed.w, at: *seed, damping: 1.0 })
            };
            let mut searches: Vec<Search> = seeds.iter().zip(&mut tried).map(start).collect();
            self.run(&mut searches, monitor)?;
            found.extend(searches.iter().map(|search| self.arrival(search)));
        }
        Ok(found)
    }

    /// The ends of an interval or the infinity of a domain, and their images.
    fn ends(&self) -> Result<Vec<[Complex; 2]>, Failure> {
        let ends: Vec<Complex> = match &self.source {
            Region::Interval(ends) => ends.map(Complex::from).to_vec(),
            _ => self.core.map(|_| f64::INFINITY.into()).into_iter().collect(),
        };
        let images = optional(self.formula.sample(&ends.iter().map(|&z| z.into()).collect::<Vec<_>>(), 0))?;
        Ok(ends.into_iter().zip(images.unwrap_or_default()).map(Into::into).collect())
    }

    /// From the seed whose image is nearest, among those that are `apart` from the places tried.
    fn start(&self, wanted: Complex, tried: &mut Vec<Complex>, apart: f64) -> Option<Search> {
        let mut best: Option<&Seed> = None;
        for seed in &self.seeds {
            // The sign of the gain, at less cost.
            let is_nearer = |best: &Seed| ((seed.w - best.w) * (2.0 * wanted - seed.w - best.w).conj()).re > 0.0;
            if best.is_none_or(is_nearer) && tried.iter().all(|&z| (seed.z - z).norm() > apart * self.scale(z)) {
                best = Some(seed);
            }
        }
        let at = *best?;
        tried.push(at.z);
        Some(Search { wanted, at, damping: 1.0 })
    }

    fn run(&self, searches: &mut [Search], monitor: &Monitor) -> Result<(), Failure> {
        for _ in 0..MOST_STEPS {
            monitor.check()?;
            let open: Vec<&mut Search> = searches.iter_mut().filter(|search| !search.is_over()).collect();
            if open.is_empty() {
                break;
            }
            let trials: Vec<Point> = open.iter().map(|search| self.trial(search).into()).collect();
            let (values, slopes) = (self.formula.sample(&trials, 0)?, self.formula.sample(&trials, 1)?);
            for (k, search) in open.into_iter().enumerate() {
                let at = Seed { z: trials[k].anchor, w: values[k], slope: slopes[k] };
                let gain = gain(search.wanted, search.at.w, at.w);
                if gain > 0.0 && (at.w == search.wanted || at.slope.norm().is_normal()) {
                    let promised = (search.at.slope * self.damped_step(search)).norm();
                    let factor = if gain > KEPT_PROMISE * promised { 2.0 } else { 0.5 };
                    (search.at, search.damping) = (at, (factor * search.damping).min(1.0));
                } else if search.miss() <= ROUNDING * search.wanted.norm() {
                    search.damping = 0.0;
                } else {
                    search.damping *= 0.25;
                }
            }
        }
        Ok(())
    }

    fn damped_step(&self, search: &Search) -> Complex {
        let step = search.step();
        step * (search.damping * (2.0 * self.scale(search.at.z) / step.norm()).min(1.0))
    }

    /// The next point, which is moved onto the boundary if it is outside.
    fn trial(&self, search: &Search) -> Complex {
        let z = search.at.z + self.damped_step(search);
        match &self.source {
            Region::Interval([start, end]) => z.re.clamp(*start, *end).into(),
            Region::Domain(domain) if !domain.contains(z, 0.0) => domain.nearest(z).0,
            _ => z,
        }
    }

    fn arrival(&self, search: &Search) -> Option<Complex> {
        let is_close = search.miss() <= BOUNDARY_SLACK * self.sizes[1].max(search.wanted.norm())
            && search.step().norm() <= ARRIVED * self.scale(search.at.z);
        (is_close || search.miss() <= ROUNDING * search.wanted.norm()).then(|| cleaned(search.at.z))
    }
}

/// How much nearer to `wanted` the second point is than the first, with no cancellation if both are far from it.
fn gain(wanted: Complex, first: Complex, second: Complex) -> f64 {
    let (before, after) = (wanted - first, wanted - second);
    ((second - first) * (before + after).unscale(before.norm() + after.norm()).conj()).re
}

/// A part that is far below the rounding of the other is what the last steps left of zero.
fn cleaned(z: Complex) -> Complex {
    let part = |x: f64| if x.abs() < 1e-3 * f64::EPSILON * z.l1_norm() { 0.0 } else { x };
    Complex::new(part(z.re), part(z.im))
}

/// The diameter of the nearer half of some points, roughly.
fn spread(points: &[Complex]) -> f64 {
    let mut points = points.to_vec();
    let middle = points[points.len() / 2];
    points.sort_by(|a, b| (a - middle).norm().total_cmp(&(b - middle).norm()));
    Bounds::of(&points[..=points.len() / 2]).extent().norm()
}
