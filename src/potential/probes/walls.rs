//! The breaks and peaks of data on an endless wall.

use super::{ORDER, ROUGH, peaks};
use crate::approx::{Sampler, Switch, breaks};
use crate::geometry::Line;
use crate::numeric::{Complex, Failure, Monitor};
use crate::potential::conditions::{Condition, Data, Datum, Part, Place};

/// An endless wall is sampled so many times in each of these decades of distance, both ways.
const DECADES: [i32; 2] = [-10, 6];
const PER_DECADE: i32 = 1200;
/// If the data do their changing elsewhere, a coarse look at all the decades up to one of these finds where.
const WIDEST: [i32; 3] = [300, 150, 50];
const COARSELY: i32 = 8;
/// The step of a difference quotient across a wall.
const ACROSS: f64 = 1e-9;
/// More peaks than this on one side are an oscillation.
const MOST_PEAKS: usize = 20;

/// A condition's function along a whole wall.
struct OnWall<'a> {
    wall: Line,
    condition: usize,
    data: &'a mut dyn Data,
}

impl OnWall<'_> {
    fn point(&self, x: f64) -> Complex {
        self.wall.nearest(Complex::ZERO).0 + self.wall.direction() * x
    }

    /// Those in which to look closely.
    fn decades(&mut self, breaks: &[f64]) -> [i32; 2] {
        let mut look = |&widest: &i32| {
            let xs = both_ways([-widest, widest], COARSELY);
            Some((changes(&xs, &self.sample(&xs).ok()?, breaks), xs))
        };
        let Some((changes, xs)) = WIDEST.iter().find_map(&mut look) else { return DECADES };
        let total: f64 = changes.iter().sum();
        let outwards = |k: usize| changes[xs.len() / 2 - 1 - k] + changes[xs.len() / 2 - 1 + k];
        let mut sum = 0.0;
        let first = (0..xs.len() / 2).find(|&k| {
            sum += outwards(k);
            sum > 0.25 * total
        });
        let Some(first) = first.filter(|_| outwards(xs.len() / 2 - 1) <= ROUGH * total) else { return DECADES };
        let decade = xs[xs.len() / 2 + first].log10() as i32;
        [DECADES[0].min(decade - 6).max(-WIDEST[0]), DECADES[1].max(decade + 4).min(WIDEST[0])]
    }
}

/// Ascending, with so many distances from 0 in each decade.
fn both_ways([from, to]: [i32; 2], count: i32) -> Vec<f64> {
    let distances: Vec<f64> = (from * count..to * count).map(|k| 10f64.powf(f64::from(k) / f64::from(count))).collect();
    distances.iter().rev().map(|x| -x).chain(distances.iter().copied()).collect()
}

/// Between neighbours, unless a break lies there: a jump has no scale.
fn changes(xs: &[f64], values: &[Complex], breaks: &[f64]) -> Vec<f64> {
    let mut changes: Vec<f64> = values.windows(2).map(|pair| (pair[1] - pair[0]).re.abs()).collect();
    for at in breaks {
        let around =
            xs.partition_point(|x| x < at).saturating_sub(1)..xs.partition_point(|x| x <= at).min(xs.len() - 1);
        changes[around].fill(0.0);
    }
    changes
}

impl Sampler for OnWall<'_> {
    fn sample(&mut self, points: &[f64]) -> Result<Vec<Complex>, Failure> {
        let places: Vec<Place> = points.iter().map(|&x| self.point(x).into()).collect();
        Ok(self.data.values(self.condition, &places)?.into_iter().map(Complex::from).collect())
    }

    fn switches(&mut self, points: &[f64]) -> Result<Vec<Vec<Switch>>, Failure> {
        self.data.switches(self.condition, &points.iter().map(|&x| self.point(x)).collect::<Vec<_>>())
    }
}

/// Where the formulas on whole walls have their breaks and peaks, however far out; and two points between which they
/// do half of their changing.
pub fn features_of_walls(
    conditions: &[Condition],
    data: &mut dyn Data,
    monitor: &Monitor,
) -> Result<[Vec<Complex>; 2], Failure> {
    let (mut features, mut bulk) = (Vec::new(), Vec::new());
    for (condition, stated) in conditions.iter().enumerate().filter(|pair| pair.1.datum == Datum::Function) {
        for part in &stated.parts {
            let &Part::Wall(wall) = part else { continue };
            let mut along = OnWall { wall, condition, data };
            // Endless breaks, and data that overflow far out, are left to the stretch that is solved.
            let mut found = breaks::locate(&mut along, f64::NEG_INFINITY, f64::INFINITY, monitor).unwrap_or_default();
            monitor.check()?;
            let xs = both_ways(along.decades(&found), PER_DECADE);
            // On a slanted wall the points are rounded off it, and data that are 0 there are all noise.
            let moved: Vec<Place> =
                [-1.0, 1.0].map(|way| (along.point(0.0) + Complex::I * wall.direction() * way * ACROSS).into()).into();
            let is_slanted = wall.direction().re * wall.direction().im != 0.0;
            let beside = if is_slanted { along.data.values(condition, &moved).unwrap_or_default() } else { Vec::new() };
            let size = if let [below, above] = beside[..] { (above - below).abs() / ACROSS } else { 0.0 };
            if let Ok(values) = along.sample(&xs) {
                let changes = changes(&xs, &values, &found).into_iter().scan(0.0, |sum, change| {
                    *sum += change;
                    Some(*sum)
                });
                let changes: Vec<f64> = changes.collect();
                let total = changes[changes.len() - 1];
                let at_share = |share: f64| along.point(xs[changes.partition_point(|&sum| sum < share * total)]);
                bulk.extend([0.25, 0.75].map(at_share).into_iter().filter(|_| total > 0.0));
                let has_settled = |end: &[Complex]| {
                    end.windows(2).all(|pair| {
                        (pair[1] - pair[0]).norm() <= 1e-3 * total / xs.len() as f64 + ROUGH * pair[0].norm()
                    })
                };
                if has_settled(&values[..ORDER]) && has_settled(&values[xs.len() - ORDER..]) {
                    found.extend(
                        Some(peaks(&xs, values, &found, size))
                            .filter(|ends| ends.len() <= 2 * MOST_PEAKS)
                            .unwrap_or_default(),
                    );
                }
            }
            features.extend(found.into_iter().map(|x| along.point(x)));
        }
    }
    Ok([features, bulk])
}
