//! Finds the small parts of a domain in which a formula's `if`, `max` or `abs` chooses as it does nowhere else.
//!
//! Wherever a coarse survey meets only one side of a choice, a compass search runs down its level towards the other.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_4;

use crate::approx::Switch;
use crate::geometry::Domain;
use crate::numeric::{Complex, Failure};

/// The survey has this many points each way.
const ACROSS: u32 = 48;
/// Only so many choices of a formula are followed, in so many searches of so many steps.
const MOST_CHOICES: usize = 64;
const MOST_SEARCHES: usize = 200;
const MOST_STEPS: usize = 200;
/// A search ends at a step of this share of the domain.
const SHORTEST: f64 = 1e-10;

/// Gives the choices at points inside the domain.
pub type Chooser<'a> = dyn FnMut(&[Complex]) -> Result<Vec<Vec<Switch>>, Failure> + 'a;

/// The sides that were taken, up to one choice and with it.
type Way = Vec<i64>;

/// For each way, the point that is nearest to the other side of its last choice, and how near.
#[derive(Default)]
struct Ways(BTreeMap<Way, (Complex, f64)>);

/// A point in each part that the survey missed.
pub fn islands(domain: &Domain, choose: &mut Chooser) -> Result<Vec<Complex>, Failure> {
    let Some(bounds) = domain.outer_curve().map(|curve| curve.bounds()) else { return Ok(Vec::new()) };
    let share = |k: u32| (f64::from(k) + 0.5) / f64::from(ACROSS);
    let place = |k: u32| {
        bounds.low + Complex::new(bounds.extent().re * share(k % ACROSS), bounds.extent().im * share(k / ACROSS))
    };
    let mut points = (0..ACROSS * ACROSS).map(place).filter(|&z| is_inside(domain, z)).peekable();
    if choose(points.peek().copied().as_slice())?.iter().all(Vec::is_empty) {
        return Ok(Vec::new());
    }
    let (points, mut ways, mut found, mut tried) =
        (points.collect::<Vec<_>>(), Ways::default(), Vec::new(), Vec::new());
    points.iter().zip(choose(&points)?).for_each(|(&z, switches)| ways.note(z, &switches));
    while let Some((way, start)) = ways.one_sided(&tried).filter(|_| tried.len() < MOST_SEARCHES) {
        if let Some((z, switches)) = search(domain, choose, &way, start)? {
            ways.note(z, &switches);
            found.push(z);
        }
        tried.push(way);
    }
    Ok(found)
}

fn is_inside(domain: &Domain, z: Complex) -> bool {
    domain.contains(z, 0.0) && domain.nearest(z).1 > SHORTEST * domain.size()
}

fn sides(switches: &[Switch]) -> Way {
    switches.iter().take(MOST_CHOICES).map(|switch| switch.side() as i64).collect()
}

impl Ways {
    fn note(&mut self, z: Complex, switches: &[Switch]) {
        let sides = sides(switches);
        for (k, switch) in switches.iter().take(sides.len()).enumerate().filter(|pair| !pair.1.at_integers) {
            let nearest = self.0.entry(sides[..=k].to_vec()).or_insert((z, f64::INFINITY));
            if switch.level.abs() < nearest.1 {
                *nearest = (z, switch.level.abs());
            }
        }
    }

    fn one_sided(&self, tried: &[Way]) -> Option<(Way, (Complex, f64))> {
        let is_open = |way: &Way| {
            let mut other = way.clone();
            other[way.len() - 1] = -1 - way[way.len() - 1];
            !self.0.contains_key(&other) && !tried.contains(way)
        };
        self.0.iter().find(|entry| is_open(entry.0)).map(|(way, start)| (way.clone(), *start))
    }
}

/// A point that goes the same way but for the last choice.
fn search(
    domain: &Domain,
    choose: &mut Chooser,
    way: &Way,
    (mut at, mut least): (Complex, f64),
) -> Result<Option<(Complex, Vec<Switch>)>, Failure> {
    let (last, mut step) = (way.len() - 1, 0.1 * domain.size());
    for _ in 0..MOST_STEPS {
        let around = (0..8).map(|k| at + Complex::from_polar(step, FRAC_PI_4 * f64::from(k)));
        let (points, before) = (around.filter(|&z| is_inside(domain, z)).collect::<Vec<_>>(), least);
        for (&z, switches) in points.iter().zip(choose(&points)?) {
            match sides(&switches).get(..=last) {
                Some(sides) if sides == way && switches[last].level.abs() < least => {
                    (at, least) = (z, switches[last].level.abs())
                }
                Some(sides) if sides != way && sides[..last] == way[..last] => return Ok(Some((z, switches))),
                _ => {}
            }
        }
        step *= if least < before { 1.0 } else { 0.5 };
        if step < SHORTEST * domain.size() {
            break;
        }
    }
    Ok(None)
}
