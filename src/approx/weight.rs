//! The Gauss rule for a weight that is given by a formula (Gautschi, "Orthogonal Polynomials: Computation and
//! Approximation", 2004, section 2.2).
//!
//! The weight is replaced by point masses, on Gauss panels in the logarithm of the distance from each end or break.
//! The degree is doubled up to n, and at each stage panels are split until they resolve the weight times the squares
//! of the orthogonal polynomials found so far. So the masses follow the polynomials out along an infinite interval.

mod reach;

use std::sync::LazyLock;

use super::legendre::polynomials;
use super::{Interval, Sampler, breaks};
use crate::numeric::gauss::{Atom, Recurrence, Rule};
use crate::numeric::{Failure, Monitor, Wide, compensated_sum, real_text};
use reach::{Flaw, NODES, Panel, Reach};

/// The work grows like the square of this.
pub const MOST_NODES: usize = 4000;
const MOST_BREAKS: usize = 1000;
/// A panel's rule has twice the degree of its interpolant, so it is exact long before that is.
const RESOLVED: f64 = 1e-11;
/// The splits that each stage may spend on the weight itself.
const SPLITS: usize = 1000;
/// With more doubt than this there is no rule.
const HOPELESS: f64 = 1e-3;

/// The last few orthonormal Legendre polynomials at the nodes of a panel.
static LAST_DEGREES: LazyLock<Vec<[f64; 3]>> = LazyLock::new(|| {
    let last_three = |t: &f64| {
        let [.., p, q, r] = polynomials::<NODES>(2.0 * t - 1.0);
        [p, q, r].map(|value| value * (2.0 * NODES as f64).sqrt())
    };
    reach::GAUSS.nodes.iter().map(last_three).collect()
});

/// A share of the inner products that may be wrong, and where the most of it lies.
#[derive(Clone, Copy, Default)]
pub struct Doubt {
    pub size: f64,
    pub place: f64,
}

pub fn gauss_rule(
    weight: &mut dyn Sampler,
    interval: &Interval,
    n: usize,
    monitor: &Monitor,
) -> Result<(Rule, Doubt), Failure> {
    let _task = monitor.begin("finding a Gauss rule");
    let mut measure = Measure::new(weight, interval, monitor)?;
    let mut degree = 1;
    loop {
        monitor.report(format_args!("degree {degree}"));
        let stage = measure.resolve(degree, weight, monitor)?;
        let doubt = measure.doubt(&stage, n)?;
        if degree == n {
            let mut rule = stage.recurrence.rule(stage.mass.into(), monitor)?;
            let excess = compensated_sum(rule.weights.iter().map(|weight| weight / stage.mass)) - 1.0;
            if excess.is_nan() || excess.abs() > 1e-13 || !rule.nodes.is_sorted() {
                return Err(Failure::no_convergence("the nodes of this rule were not found").hint("ask for fewer"));
            }
            if interval.start() < 0.0 && 0.0 < interval.end() {
                rule.nodes.iter_mut().filter(|x| x.abs() < 1e-24 * stage.spread).for_each(|x| *x = 0.0);
            }
            return Ok((rule, doubt));
        }
        degree = n.min(2 * degree);
    }
}

struct Measure {
    reaches: Vec<Reach>,
    /// Each with the index of its reach.
    panels: Vec<(usize, Panel)>,
}

/// The polynomials up to some degree.
struct Stage {
    recurrence: Recurrence,
    mass: f64,
    /// The mean distance from the last centre, under the last polynomial.
    spread: f64,
}

impl Measure {
    fn new(weight: &mut dyn Sampler, interval: &Interval, monitor: &Monitor) -> Result<Self, Failure> {
        let mut points = interval.points().to_vec();
        for pair in interval.points().windows(2) {
            points.extend(breaks::locate(weight, pair[0], pair[1], monitor)?);
            points.extend((pair[0] < 0.0 && 0.0 < pair[1]).then_some(0.0));
        }
        points.sort_by(f64::total_cmp);
        points.dedup_by(|x, y| x == y);
        if points.len() > MOST_BREAKS {
            return Err(Failure::invalid(format!("the weight has more than {MOST_BREAKS} kinks and jumps")));
        }
        let origin = [interval.start(), interval.end()].into_iter().find(|end| end.is_finite()).unwrap_or(0.0);
        let mut measure = Self { reaches: Vec::new(), panels: Vec::new() };
        for (anchor, other) in points.windows(2).flat_map(|pair| [(pair[0], pair[1]), (pair[1], pair[0])]) {
            monitor.check()?;
            if anchor.is_finite() {
                let (reach, panels) = Reach::survey(weight, anchor, other / 2.0 - anchor / 2.0, origin)?;
                measure.panels.extend(panels.into_iter().map(|panel| (measure.reaches.len(), panel)));
                measure.reaches.push(reach);
            }
        }
        Ok(measure)
    }

    fn atoms(&self) -> impl Iterator<Item = Atom> {
        let remainders = self.reaches.iter().filter_map(|reach| Some(reach.remainder?.0));
        self.panels.iter().flat_map(|(_, panel)| panel.atoms).chain(remainders)
    }

    fn stage(&self, degree: usize, monitor: &Monitor) -> Result<Stage, Failure> {
        let squares = self.atoms().filter(|atom| atom.depth == 0).map(|atom| Wide::from(atom.root) * atom.root);
        let mass = squares.fold(Wide::ZERO, |sum, square| sum + square).high;
        if mass == 0.0 {
            let hint = "if it is a narrow peak, put a break there, as in on = [a, peak, b]";
            return Err(Failure::invalid("the weight is zero wherever it was sampled").hint(hint));
        }
        if !mass.is_finite() {
            return Err(Failure::invalid("the weight is not integrable, or its integral overflows"));
        }
        let recurrence = Recurrence::of_atoms(degree, self.atoms().map(|atom| share_of(mass, atom)), monitor)?;
        let mut stage = Stage { recurrence, mass, spread: 1.0 };
        let mut spread = f64::MIN_POSITIVE;
        for atom in self.atoms() {
            monitor.check()?;
            spread += stage.integrands(atom)[1].abs();
        }
        stage.spread = spread;
        Ok(stage)
    }

    /// Splits the worst panel until all are good enough for the polynomials that they give.
    fn resolve(&mut self, degree: usize, weight: &mut dyn Sampler, monitor: &Monitor) -> Result<Stage, Failure> {
        let mut budget = SPLITS + 2 * degree;
        loop {
            let stage = self.stage(degree, monitor)?;
            for (_, panel) in &mut self.panels {
                monitor.check()?;
                stage.assess(panel);
            }
            let before = budget;
            while budget > 0 {
                monitor.check()?;
                let open = self.panels.iter_mut().filter(|(_, panel)| panel.miss > 0.0 && !panel.is_final);
                let Some((reach, worst)) = open.max_by(|p, q| p.1.miss.total_cmp(&q.1.miss)) else { break };
                let reach = *reach;
                let Some([mut near, mut far]) = self.reaches[reach].halves(weight, worst)? else {
                    worst.is_final = true;
                    continue;
                };
                stage.assess(&mut near);
                stage.assess(&mut far);
                *worst = near;
                self.panels.push((reach, far));
                budget -= 1;
            }
            if budget == before {
                return Ok(stage);
            }
        }
    }

    /// What the panels leave in doubt. Fails if that is too much, or if the weight is negative.
    fn doubt(&self, stage: &Stage, n: usize) -> Result<Doubt, Failure> {
        let importance = |atom: Atom| stage.integrands(atom).map(f64::abs).iter().sum::<f64>();
        let mut parts: Vec<(f64, f64, Option<Flaw>)> = Vec::new();
        for (_, panel) in &self.panels {
            parts.push((panel.miss, panel.atoms[NODES / 2].place.high, None));
            let flawed = panel.atoms.iter().zip(panel.flaws).filter(|(_, flaw)| flaw.is_some());
            parts.extend(flawed.map(|(&atom, flaw)| (importance(atom), atom.place.high, flaw)));
        }
        for reach in &self.reaches {
            parts.extend(reach.remainder.map(|(atom, error)| (importance(atom) * error, reach.anchor, None)));
        }
        let worst = |flaw: Option<Flaw>| {
            let parts = parts.iter().filter(|part| part.2 == flaw);
            let place = parts.clone().max_by(|p, q| p.0.total_cmp(&q.0)).map_or(0.0, |part| part.1);
            Doubt { size: parts.map(|part| part.0).sum(), place }
        };
        let [negative, faint, rough] = [Some(Flaw::Negative), Some(Flaw::Faint), None].map(worst);
        // A fun that touches zero may dip below it by rounding.
        if negative.size > 1e-13 {
            let message = format!("the weight is negative at {}", real_text(negative.place));
            return Err(Failure::invalid(message).hint("a Gauss rule needs a weight of one sign; move its sign into f"));
        }
        if faint.size > HOPELESS {
            let message = format!(
                "the weight times x^{} is not integrable, or is not within the range of doubles near {:.2e}",
                2 * n - 1,
                faint.place
            );
            return Err(Failure::invalid(message).hint("n nodes need the moments up to degree 2n - 1; ask for fewer"));
        }
        if rough.size > HOPELESS || (rough.size + faint.size).is_nan() {
            let message =
                format!("the weight is not integrable, or cannot be resolved, near {}", real_text(rough.place));
            return Err(Failure::no_convergence(message).hint("put a break at each point where it is singular"));
        }
        let place = if faint.size > rough.size { faint.place } else { rough.place };
        Ok(Doubt { size: faint.size + rough.size, place })
    }
}

fn share_of(mass: f64, atom: Atom) -> Atom {
    Atom { root: atom.root / mass.sqrt(), ..atom }
}

impl Stage {
    /// The atom's terms in two integrals of order one: of the squares of the polynomials, and of x times the last.
    fn integrands(&self, atom: Atom) -> [f64; 2] {
        let [all, last] = self.recurrence.shares(share_of(self.mass, atom));
        [all + last, last * (atom.place - self.recurrence.last_centre()).high / self.spread]
    }

    fn assess(&self, panel: &mut Panel) {
        let terms = panel.atoms.map(|atom| self.integrands(atom));
        let size: f64 = terms.iter().flatten().map(|term| term.abs()).sum();
        let coefficient = |which: usize, degree: usize| {
            terms.iter().zip(&*LAST_DEGREES).map(|(term, row)| term[which] * row[degree]).sum::<f64>().abs()
        };
        let tail = (0..6).map(|k| coefficient(k / 3, k % 3)).fold(0.0, f64::max);
        panel.miss = if tail <= 1e-16 + RESOLVED * size { 0.0 } else { tail };
    }
}
