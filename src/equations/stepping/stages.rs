//! Solving the equations of one step: M Z_i = h Σ a_ij f(t_j, y + Z_j) for the changes Z_i at the nodes.
//!
//! Newton's method with one Jacobian splits into a complex system for each conjugate pair of eigenvalues of (a_ij). A
//! large system starts with no Jacobian at all, which is Picard's iteration, and gets one when it turns out to be stiff.

use rayon::prelude::*;

use super::lu::Lu;
use super::step::mixed;
use super::{Step, System, Tableau, Trial, add_multiple, largest};
use crate::approx::fun::scramble;
use crate::numeric::{Complex, Failure, FailureKind, Monitor};

/// Up to this many unknowns a Jacobian costs less than the iterations that it saves.
const ALWAYS_NEWTON: usize = 24;
/// The factors of a larger system would take more than 400 MB.
const MOST_STIFF_UNKNOWNS: usize = 2000;
/// From this size on, the factors are worth a thread each.
const PARALLEL: usize = 100;
const MOST_NEWTON_STEPS: usize = 14;
const MOST_PICARD_STEPS: usize = 32;
/// One step that strains the iteration outweighs so many that do not.
const STRAIN: usize = 6;
/// The rates are sampled at so many states a few roundings apart, to learn their noise.
const PROBES: usize = 2;
/// An iteration may stall at this many times the noise that the probes saw.
const STALL: f64 = 30.0;
/// More noise than this, relative to the largest unknown, is a jump that a probe has crossed.
const LOUDEST_NOISE: f64 = 1e-7;
/// Below this, numbers lose digits to underflow.
pub const TINY: f64 = 1e-290;

/// Both are relative to the size of a group of unknowns.
#[derive(Clone, Copy)]
pub struct Tolerances {
    /// For the last terms of a step's polynomial.
    pub tail: f64,
    /// For what the iteration leaves. Unlike the former, this adds up from step to step.
    pub iteration: f64,
}

pub struct Stepper {
    pub tableau: &'static Tableau,
    pub tolerances: Tolerances,
    /// So many unknowns in a row form a group, whose errors are measured by one size.
    pub width: usize,
    /// For each group, the largest size that it is known to reach.
    pub sizes: Vec<f64>,
    /// For each group, the scatter that rounding in the rates gives to one step.
    pub noise: Vec<f64>,
    /// Whether ∂f/∂y is infinite at the start of the step, as that of y/t is. No one Jacobian will do then.
    pub is_singular: bool,
    is_stiff: bool,
    /// Rises with each step that is too long for Picard's iteration, and falls with the others.
    strain: usize,
    jacobian: Option<Vec<f64>>,
    /// Whether it is too old for another attempt.
    is_stale: bool,
    /// The iterations that an old Jacobian has cost.
    wasted: usize,
    factors: Option<(f64, Vec<Lu>)>,
    monitor: Monitor,
}

impl Stepper {
    pub fn new(stages: usize, tolerances: Tolerances, width: usize, sizes: Vec<f64>, monitor: &Monitor) -> Self {
        Self {
            tableau: Tableau::with_stages(stages),
            tolerances,
            width,
            noise: vec![0.0; sizes.len()],
            is_singular: false,
            is_stiff: width * sizes.len() <= ALWAYS_NEWTON,
            sizes,
            strain: 0,
            jacobian: None,
            is_stale: false,
            wasted: 0,
            factors: None,
            monitor: monitor.clone(),
        }
    }

    /// The length of the step whose factors are at hand, if they were costly.
    pub fn factored_length(&self) -> Option<f64> {
        self.factors.as_ref().filter(|_| self.width * self.sizes.len() >= PARALLEL).map(|(length, _)| *length)
    }

    /// The ∂f/∂y that was last used, if one was.
    pub fn jacobian(&self) -> Option<&[f64]> {
        self.jacobian.as_deref()
    }

    /// The unknowns have a new meaning, and perhaps a new number.
    pub fn forget(&mut self, width: usize) {
        (self.width, self.jacobian, self.factors) = (width, None, None);
    }

    /// Tries the step from `origin` over `span`, starting from a guess at the `changes`. Rates that fail or are not
    /// finite only fail the trial, since a shorter step may avoid them.
    pub fn attempt(
        &mut self,
        system: &mut dyn System,
        span: (f64, f64),
        origin: &[f64],
        mut changes: Vec<f64>,
    ) -> Result<Trial, Failure> {
        self.monitor.check()?;
        let n = origin.len();
        self.is_stiff |= system.mass().is_some() || (self.strain > STRAIN * (3 + n / 100) && n <= MOST_STIFF_UNKNOWNS);
        let (iterations, failure) = match self.iterate(system, span, origin, &mut changes) {
            Err(failure) if failure.kind == FailureKind::Callback => (None, Some(failure)),
            outcome => (outcome?, None),
        };
        // A Jacobian costs as much as this many iterations. Systems with constraints have theirs cheaply.
        let price = if system.mass().is_some() { 1 } else { n / self.tableau.stages() };
        self.wasted += iterations.map_or(usize::MAX / 2, |count| count.saturating_sub(4));
        if self.wasted >= price || n <= ALWAYS_NEWTON {
            (self.is_stale, self.factors, self.wasted) = (true, None, 0);
        }
        let most = if self.is_stiff { MOST_NEWTON_STEPS } else { MOST_PICARD_STEPS };
        let is_strained = iterations.is_none_or(|count| 4 * count > 3 * most);
        self.strain = if is_strained { self.strain + STRAIN } else { self.strain.saturating_sub(1) };
        Ok(Trial {
            step: Step::through(self.tableau, span, origin, &changes),
            sizes: self.sizes_on(origin, &changes),
            change: changes.split_off(changes.len() - n),
            is_solved: iterations.is_some(),
            is_strained,
            failure,
        })
    }

    /// Improves the `changes`, and counts the iterations if they converge.
    fn iterate(
        &mut self,
        system: &mut dyn System,
        span: (f64, f64),
        origin: &[f64],
        changes: &mut [f64],
    ) -> Result<Option<usize>, Failure> {
        let (n, length, times) = (origin.len(), span.1 - span.0, Step::times(self.tableau, span));
        let coupled = match self.is_singular && n <= ALWAYS_NEWTON {
            true => Some(self.coupled(system, &times, length, origin)?),
            false if self.is_stiff => self.factorise(system, &times, length, origin, changes).map(|()| None)?,
            false => None,
        };
        let most = if self.is_stiff { MOST_NEWTON_STEPS } else { MOST_PICARD_STEPS };
        let (mut last, mut least) = (f64::NAN, f64::INFINITY);
        for count in 1..=most {
            let states: Vec<f64> = changes.iter().zip(origin.iter().cycle()).map(|(z, y)| y + z).collect();
            let rates = match count {
                1 => self.rates_and_noise(system, &times, states, length)?,
                _ => system.rates(&times, &states)?,
            };
            let mut correction = self.correction(system.mass(), &rates, changes, length);
            if let Some(factors) = &coupled {
                [correction, _] = factors.solve(&correction, &vec![0.0; changes.len()]);
            }
            if !correction.iter().all(|entry| entry.is_finite()) {
                return Ok(None);
            }
            add_multiple(changes, 1.0, &correction);
            let [strict, noisy, overall] = self.measure(&correction, origin, changes, n);
            let ratio = strict / last;
            let has_converged = strict <= 1.0 || (count > 2 && ratio < 0.5 && 4.0 * strict * ratio <= 1.0);
            if has_converged || (ratio > 0.5 && noisy <= 1.0) {
                return Ok(Some(count));
            }
            let is_lost = overall > 1.0 && overall > least * if self.is_stiff { 2.0 } else { 100.0 };
            if is_lost || count == most || (self.is_stiff && count > 3 && ratio > 0.7) {
                return Ok((overall <= 1.0).then_some(count));
            }
            (last, least) = (strict, if count > 1 || !self.is_stiff { least.min(overall) } else { least });
        }
        Ok(None)
    }

    /// The size of a correction: against the present size of each group, with room for noise, and against its largest.
    fn measure(&self, correction: &[f64], origin: &[f64], changes: &[f64], n: usize) -> [f64; 3] {
        let mut norms = [0.0_f64; 3];
        for (group, size) in self.sizes_on(origin, changes).into_iter().enumerate() {
            let amount = largest(correction.chunks(n).flat_map(|row| self.group(row, group)));
            let (allowed, noise) = (self.tolerances.iteration * size + TINY, self.noise[group]);
            let overall = self.tolerances.iteration * self.sizes[group].max(size) + TINY;
            for (norm, allowed) in
                norms.iter_mut().zip([allowed + noise, allowed + STALL * noise, overall + STALL * noise])
            {
                *norm = norm.max(amount / allowed);
            }
        }
        norms
    }

    pub(super) fn group<'a>(&self, row: &'a [f64], group: usize) -> impl Iterator<Item = f64> + use<'a> {
        row[group * self.width..][..self.width].iter().copied()
    }

    /// The size of each group over a step.
    fn sizes_on(&self, origin: &[f64], changes: &[f64]) -> Vec<f64> {
        let mut sizes: Vec<f64> = origin.iter().map(|y| y.abs()).collect();
        for row in changes.chunks(origin.len()) {
            sizes.iter_mut().zip(origin).zip(row).for_each(|((size, y), z)| *size = size.max((y + z).abs()));
        }
        sizes.chunks(self.width).map(|group| largest(group.iter().copied())).collect()
    }

    /// Makes the factors for a step of this length. The Jacobian is taken halfway along it.
    fn factorise(
        &mut self,
        system: &mut dyn System,
        times: &[f64],
        length: f64,
        origin: &[f64],
        changes: &[f64],
    ) -> Result<(), Failure> {
        let (n, middle) = (origin.len(), times.len() / 2);
        if std::mem::take(&mut self.is_stale) || self.jacobian.is_none() {
            let state: Vec<f64> = origin.iter().zip(&changes[middle * n..]).map(|(y, z)| y + z).collect();
            let sizes = self.sizes_on(origin, changes);
            let known = [largest(sizes.iter().copied()), largest(self.sizes.iter().copied()), 1.0];
            let size = |k: usize| {
                let own = [sizes[k / self.width].max(self.noise[k / self.width] / f64::EPSILON.sqrt())];
                // Only an unknown that has always been zero takes its size from the others.
                let past = Some(self.sizes[k / self.width]).filter(|&size| size > 0.0);
                let others = past.map(|size| (1e-6 * size).max(TINY)).into_iter().chain(known.map(|size| 1e-6 * size));
                own.into_iter().chain(others).find(|&size| size >= TINY).unwrap_or(1.0)
            };
            self.jacobian = Some(system.jacobian(times[middle], &state, &(0..n).map(size).collect::<Vec<_>>())?);
        }
        let is_fit = self.factors.as_ref().is_some_and(|(known, _)| (known / length - 1.0).abs() < 1e-3);
        if let Some(jacobian) = self.jacobian.as_ref().filter(|_| !is_fit) {
            let (mass, monitor, modes) = (system.mass(), &self.monitor, &self.tableau.modes);
            let factor = |mode: &Complex| Lu::new(mass, length * mode, jacobian, monitor);
            let factors: Result<_, _> =
                if n < PARALLEL { modes.iter().map(factor).collect() } else { modes.par_iter().map(factor).collect() };
            self.factors = Some((length, factors?));
        }
        Ok(())
    }

    /// The factors of Newton's equations for all the nodes at once, each with its own Jacobian.
    fn coupled(&self, system: &mut dyn System, times: &[f64], length: f64, origin: &[f64]) -> Result<Lu, Failure> {
        let (n, total) = (origin.len(), origin.len() * times.len());
        let sizes = vec![Some(largest(origin.iter().copied())).filter(|&size| size > TINY).unwrap_or(1.0); n];
        let jacobians = times.iter().map(|&t| system.jacobian(t, origin, &sizes)).collect::<Result<Vec<_>, _>>()?;
        let entry = |i: usize, j: usize| self.tableau.integrals[i / n][j / n] * jacobians[j / n][i % n * n + j % n];
        let matrix: Vec<f64> = (0..total * total).map(|k| entry(k / total, k % total)).collect();
        Lu::new(None, length.into(), &matrix, &self.monitor)
    }

    /// The rates at the nodes. Their scatter round the middle one renews [`Stepper::noise`].
    fn rates_and_noise(
        &mut self,
        system: &mut dyn System,
        times: &[f64],
        mut states: Vec<f64>,
        length: f64,
    ) -> Result<Vec<f64>, Failure> {
        let (stages, middle) = (times.len(), times.len() / 2);
        let (n, mut times) = (states.len() / stages, times.to_vec());
        for probe in 0..PROBES {
            let shaken =
                |x: f64, k: usize| x + 4.0 * f64::EPSILON * x * scramble(length * (1 + probe + PROBES * k) as f64);
            let t = times[middle];
            times.push(
                if probe == 0 { t.next_up() } else { t.next_down() }.clamp(times[0], times[stages - 1].max(times[0])),
            );
            states.extend((0..n).map(|k| shaken(states[middle * n + k], k)).collect::<Vec<_>>());
        }
        let mut rates = system.rates(&times, &states)?;
        let probes = rates.split_off(stages * n);
        let scatter: Vec<f64> =
            probes.iter().zip(rates[middle * n..][..n].iter().cycle()).map(|(a, b)| a - b).collect();
        let (first, second) = scatter.split_at(n);
        let filtered = match &self.factors {
            Some((_, factors)) => factors[0].solve(first, second),
            None => [first.to_vec(), second.to_vec()],
        };
        let loudest = LOUDEST_NOISE * largest(self.sizes.iter().copied());
        for group in 0..self.noise.len() {
            let heard = length / 4.0 * largest(filtered.iter().flat_map(|row| self.group(row, group)));
            self.noise[group] = (self.noise[group] / 2.0).max(if heard <= loudest { heard } else { 0.0 });
        }
        Ok(rates)
    }

    fn correction(&self, mass: Option<&[f64]>, rates: &[f64], changes: &[f64], length: f64) -> Vec<f64> {
        let n = changes.len() / self.tableau.stages();
        let mut residuals = mixed(&self.tableau.integrals, rates, n);
        for (residual, change) in residuals.chunks_mut(n).zip(changes.chunks(n)) {
            for (k, entry) in residual.iter_mut().enumerate() {
                *entry = length * *entry - mass.map_or(1.0, |mass| mass[k]) * change[k];
            }
        }
        let Some((_, factors)) = &self.factors else { return residuals };
        let parts = mixed(&self.tableau.to_modes, &residuals, n);
        let solve = |(lu, parts): (&Lu, &[f64])| lu.solve(&parts[..n], &parts[n..]);
        let solved: Vec<f64> = factors.iter().zip(parts.chunks(2 * n)).flat_map(solve).flatten().collect();
        mixed(&self.tableau.from_modes, &solved, n)
    }
}
