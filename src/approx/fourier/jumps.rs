//! Where a function jumps, from its Fourier coefficients.
//!
//! For large k, 2πik c_k is Σ exp(−ikξ) (J₀ + J₁/(ik) + J₂/(ik)² + …) over the places ξ at which the m-th derivative
//! jumps by J_m. The poles of its Padé approximant near the circle suggest the places, to four or five digits. The
//! expansion is then fitted by least squares (after Eckhoff, "Accurate reconstructions of functions of finite regularity
//! from truncated Fourier series expansions", 1995), with one more term, in ik. An error in ξ shows as a term before the
//! first true one, which gives Newton's step.

use std::f64::consts::{PI, TAU};

use nalgebra::DVector;

use super::data::{pade, scaled, turn};
use super::quotient::Kind;
use super::{Degrees, wrapped};
use crate::numeric::dense::Matrix;
use crate::numeric::{Complex, Failure, Monitor};

/// The highest derivative whose jumps are looked for.
pub const HIGHEST_ORDER: usize = 2;
/// The bounds on one fit: terms for each place, unknowns in all, and frequencies.
const MOST_TERMS: usize = 13;
const MOST_COLUMNS: usize = 200;
const MOST_ROWS: usize = 300;
/// A term is real if it is this many times its error.
const SIGNIFICANT: f64 = 5.0;
const NEWTON_STEPS: usize = 8;
/// A pole may be a jump if it is within this many times 1/N of the axis, and it surely is within the second.
const NEAR: f64 = 1.5;
const ON_AXIS: f64 = 0.02;
/// What is not explained may hide a jump, if it is more than this share of the function's variation.
const NOTICEABLE: f64 = 1e-3;

#[derive(Clone, Copy)]
pub struct Jump {
    pub place: f64,
    pub error: f64,
    /// The lowest derivative that jumps, and by how much from left to right.
    pub order: usize,
    pub size: Complex,
}

pub struct Findings {
    /// From left to right. One at ±π counts as at π.
    pub jumps: Vec<Jump>,
    /// A place where the function is steep, but has no clear jump.
    pub unclear: Option<f64>,
    /// The size of a jump that could hide in what the fit leaves, if that is noticeable.
    pub unexplained: Option<f64>,
}

/// From an odd number of finite coefficients, c₋N to cN.
pub fn locate_jumps(coefficients: &[Complex], monitor: &Monitor) -> Result<Findings, Failure> {
    let ((all, unit), n) = (scaled(coefficients)?, coefficients.len() / 2);
    if n < 2 {
        return Err(Failure::invalid("jumps cannot be located from fewer than 5 coefficients"));
    }
    let _task = monitor.begin("locating jumps");
    let variation = all.iter().enumerate().filter(|(k, _)| *k != n).map(|(_, c)| c.norm()).sum::<f64>();
    let slopes = all[n..].iter().enumerate().map(|(k, c)| Complex::I * TAU * k as f64 * c).collect();
    let mut search = Search::new(slopes, monitor)?;
    let mut fit = search.prune(monitor)?;
    for _ in 0..NEWTON_STEPS {
        let Some(found) = &fit else { break };
        let steps: Vec<Option<(Jump, f64)>> = (0..search.suspects.len()).map(|j| search.verdict(found, j)).collect();
        if steps.iter().flatten().all(|(jump, step)| step.abs() <= 0.1 * jump.error) {
            break;
        }
        for (suspect, step) in search.suspects.iter_mut().zip(steps) {
            suspect.place += step.map_or(0.0, |step| step.1);
        }
        fit = search.best_fit(monitor)?;
    }

    let (mut jumps, mut unclear) = (Vec::new(), None);
    let mut unexplained = fit.as_ref().map_or(search.slopes[n].norm(), |fit| fit.residual);
    for (j, suspect) in search.suspects.iter().enumerate() {
        match fit.as_ref().and_then(|fit| search.verdict(fit, j)) {
            Some((jump, _)) => jumps.push(jump),
            None if suspect.strength.norm() <= 0.1 * NOTICEABLE * variation => {}
            // With too few coefficients for the fit, the pole itself must do.
            None if suspect.height * n as f64 <= ON_AXIS => {
                let error = 4.0 * suspect.height + 1e-14;
                jumps.push(Jump { place: suspect.place, error, order: 0, size: suspect.strength });
                unexplained = if fit.is_none() { error * n as f64 * suspect.strength.norm() } else { unexplained };
            }
            None => unclear = unclear.or(Some(wrapped(suspect.place))),
        }
    }
    let is_real = (0..=n).all(|k| (all[n + k] - all[n - k].conj()).norm() <= 1e-13);
    for jump in &mut jumps {
        let place = wrapped(jump.place);
        jump.place = if PI - place.abs() <= 2.0 * jump.error { PI } else { place };
        jump.size = if is_real { (jump.size.re * unit).into() } else { jump.size * unit };
    }
    jumps.sort_by(|a, b| a.place.total_cmp(&b.place));
    let is_noticeable = unexplained > NOTICEABLE * variation && unexplained > 1e-13 * n as f64;
    Ok(Findings { jumps, unclear, unexplained: is_noticeable.then_some(unexplained * unit) })
}

#[derive(Clone, Copy)]
struct Suspect {
    place: f64,
    /// The distance of its pole from the axis.
    height: f64,
    /// The pole's part of the last coefficient, as the jump that would give it.
    strength: Complex,
}

struct Search {
    /// 2πik c_k, from k = 0.
    slopes: Vec<Complex>,
    /// The strongest first.
    suspects: Vec<Suspect>,
    /// Poles of the smooth part that still show in the last coefficients.
    poles: Vec<Complex>,
}

/// Which frequencies a fit takes, and whether it has the poles.
#[derive(Clone, Copy)]
struct Window {
    first: usize,
    has_poles: bool,
}

struct Fit {
    window: Window,
    /// For each term and each suspect, J_m/N^m from m = −1, and its error.
    terms: Vec<Vec<(Complex, f64)>>,
    /// The root mean square of what is left.
    residual: f64,
}

impl Search {
    fn new(slopes: Vec<Complex>, monitor: &Monitor) -> Result<Self, Failure> {
        let (n, size) = (slopes.len() - 1, (slopes.len() - 1) as f64);
        let degrees = Degrees::sharing(n, 0).expect("any total can be shared without jumps");
        let (quotient, _) = pade(Kind::Forward, &slopes, &[], &degrees, monitor)?;
        let suspect = |(x, residue): (Complex, Complex)| Suspect {
            place: x.re,
            height: -x.im,
            strength: -Complex::I * residue * (size * x.im.min(0.0)).exp(),
        };
        let largest = |slopes: &[Complex]| slopes.iter().map(|slope| slope.norm()).fold(0.0, f64::max);
        let floor = (1e-8 * largest(&slopes[n / 2..])).max(1e-13 * largest(&slopes));
        let mut found: Vec<Suspect> = quotient.poles()?.into_iter().map(suspect).collect();
        found.retain(|pole| pole.strength.is_finite() && pole.strength.norm() > floor);
        found.sort_by(|a, b| b.strength.norm().total_cmp(&a.strength.norm()));
        let mut search = Self { slopes, suspects: Vec::new(), poles: Vec::new() };
        for pole in found {
            // The cut of a logarithm shows as a string of poles, straight out from its jump.
            let reach = (0.5 * pole.height).max(1.0 / size);
            if search.suspects.iter().any(|other| wrapped(pole.place - other.place).abs() < reach) {
                continue;
            }
            if pole.height.abs() * size < NEAR {
                search.suspects.push(Suspect { height: pole.height.abs(), ..pole });
            } else if pole.height > 0.0 && search.poles.len() < n / 6 {
                search.poles.push(Complex::new(pole.place, -pole.height));
            }
        }
        Ok(search)
    }

    /// Drops the suspects that the fit does not need, the weakest first, and gives the fit to the rest.
    fn prune(&mut self, monitor: &Monitor) -> Result<Option<Fit>, Failure> {
        let mut fit = self.best_fit(monitor)?;
        let n = self.slopes.len() - 1;
        while fit.is_none() && self.suspects.last().is_some_and(|last| last.height * n as f64 > ON_AXIS) {
            self.suspects.pop();
            fit = self.best_fit(monitor)?;
        }
        let Some(found) = fit else { return Ok(None) };
        let count = self.suspects.len();
        for j in (0..count).rev().filter(|&j| found.terms.iter().all(|term| !is_significant(term[j]))) {
            monitor.check()?;
            let suspect = self.suspects.remove(j);
            let without = self.fits(found.window, found.terms.len()).pop();
            if without.is_none_or(|without| without.residual > 2.0 * found.residual) {
                self.suspects.insert(j, suspect);
            }
        }
        if self.suspects.len() == count { Ok(Some(found)) } else { self.best_fit(monitor) }
    }

    /// The fit whose leading terms are surest. Their errors include what one more term changes.
    fn best_fit(&self, monitor: &Monitor) -> Result<Option<Fit>, Failure> {
        let (n, mut candidates) = (self.slopes.len() - 1, Vec::new());
        for has_poles in [false, true].into_iter().filter(|&has_poles| !has_poles || !self.poles.is_empty()) {
            for first in [n / 8, n / 4, n / 2, 2 * n / 3] {
                monitor.check()?;
                let mut fits = self.fits(Window { first: first + 1, has_poles }, MOST_TERMS).into_iter().peekable();
                while let (Some(mut fit), Some(next)) = (fits.next(), fits.peek()) {
                    let pairs = fit.terms.iter_mut().flatten().zip(next.terms.iter().flatten());
                    pairs.for_each(|(term, other)| term.1 += (term.0 - other.0).norm());
                    candidates.push(fit);
                }
            }
        }
        let doubt = |fit: &Fit| match self.suspects.len() {
            0 => fit.residual,
            count => (0..count).map(|j| (fit.terms[0][j].1 + fit.terms[1][j].1).ln()).sum(),
        };
        Ok(candidates.into_iter().filter(|fit| !doubt(fit).is_nan()).min_by(|a, b| doubt(a).total_cmp(&doubt(b))))
    }

    /// The fits with 2, 3, … terms, which share one factorisation.
    fn fits(&self, window: Window, most_terms: usize) -> Vec<Fit> {
        let (n, count) = (self.slopes.len() - 1, self.suspects.len());
        let (rows, poles) = (frequencies(window.first, n), if window.has_poles { self.poles.len() } else { 0 });
        let Some(room) = rows.len().checked_sub(poles + 2) else { return Vec::new() };
        let terms = most_terms.min(room.min(MOST_COLUMNS).checked_div(count).unwrap_or(3));
        if terms < 2 {
            return Vec::new();
        }
        let columns = poles + terms * count;
        let entry = |row: usize, column: usize| {
            let k = rows[row] as f64;
            match column.checked_sub(poles) {
                None => (-Complex::I * self.poles[column] * (k - window.first as f64)).exp(),
                Some(_) if column == columns => self.slopes[rows[row]],
                Some(j) => {
                    turn(-k, self.suspects[j % count].place) * (Complex::I * k / n as f64).powi(1 - (j / count) as i32)
                }
            }
        };
        let triangle = Matrix::from_fn(rows.len(), columns + 1, entry).qr().unpack_r();
        let mut inverse = Matrix::identity(columns, columns);
        if !triangle.view((0, 0), (columns, columns)).solve_upper_triangular_mut(&mut inverse) {
            return Vec::new();
        }
        let right: DVector<Complex> = triangle.column(columns).into_owned();
        let rounding = 1e-16 * rows.iter().map(|&k| self.slopes[k].norm()).fold(0.0, f64::max);
        let fit = |terms: usize| {
            let used = poles + terms * count;
            let residual = right.rows_range(used..).norm() / ((rows.len() - used) as f64).sqrt() + rounding;
            let unknown = |j: usize| {
                let row = inverse.view((j, 0), (1, used));
                (row.iter().zip(right.iter()).map(|(a, b)| a * b).sum::<Complex>(), row.norm() * residual)
            };
            let terms = (0..terms).map(|m| (0..count).map(|j| unknown(poles + m * count + j)).collect()).collect();
            Fit { window, terms, residual }
        };
        (2..=terms).map(fit).collect()
    }

    /// The jump that a suspect is, if any, and the step by which its place has been corrected.
    fn verdict(&self, fit: &Fit, j: usize) -> Option<(Jump, f64)> {
        let size = (self.slopes.len() - 1) as f64;
        (0..fit.terms.len() - 1).take(HIGHEST_ORDER + 1).find_map(|order| {
            let (before, first) = (fit.terms[order][j], fit.terms[order + 1][j]);
            let step = -before.0 / first.0 / size;
            let error = step.norm() + step.im.abs() + before.1 / first.0.norm() / size;
            // A kink that is a little out of place looks like a small jump that is further out of place.
            let next = fit.terms.get(order + 2).map_or(0.0, |term| (term[j].0 / first.0).norm());
            let jump = Jump {
                place: self.suspects[j].place + step.re,
                error: error.max(2.0 * f64::EPSILON),
                order,
                size: first.0 * size.powi(order as i32),
            };
            (is_significant(first) && error * size * (2.0 * next).max(1.0) < 0.4).then_some((jump, step.re))
        })
    }
}

fn is_significant((term, error): (Complex, f64)) -> bool {
    term.norm() > SIGNIFICANT * error
}

/// All from `first` to `last`, or an uneven choice of them, which no two places can alias on.
fn frequencies(first: usize, last: usize) -> Vec<usize> {
    let count = last + 1 - first;
    if count <= MOST_ROWS {
        return (first..=last).collect();
    }
    let pick = |j: f64| (j + (j * j * 0.618_033_988_75).fract()) * count as f64 / MOST_ROWS as f64;
    let mut picks: Vec<usize> = (0..MOST_ROWS).map(|j| first + pick(j as f64) as usize).collect();
    picks.dedup();
    picks
}
