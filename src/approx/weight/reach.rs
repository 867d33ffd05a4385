//! A weight as point masses on one side of an end or break, out to the middle of a piece or to infinity.

use std::sync::LazyLock;

use crate::approx::Sampler;
use crate::numeric::dense::{self, Matrix};
use crate::numeric::gauss::{Atom, Rule};
use crate::numeric::{Failure, Wide, complex_text, real_text};

pub const NODES: usize = 32;
pub static GAUSS: LazyLock<Rule> = LazyLock::new(|| Rule::singular_start(NODES, 1.0));

/// The least distance from the anchor that is sampled.
const NEAREST: f64 = 1e-290;
/// Closer than this to the anchor, a formula may overflow or divide zero by zero.
const CLOSE: f64 = 1e-18;
/// A weight below this is about to underflow.
const FAINT: f64 = 1e-305;

#[derive(Clone, Copy, PartialEq)]
pub enum Flaw {
    Negative,
    /// The weight cannot be followed much further, so it must not matter any more.
    Faint,
}

/// A Gauss rule in the logarithm of the distance.
pub struct Panel {
    distances: [f64; 2],
    pub atoms: [Atom; NODES],
    pub flaws: [Option<Flaw>; NODES],
    /// The error of its integrals, or zero if they are resolved.
    pub miss: f64,
    pub is_final: bool,
}

pub struct Reach {
    pub anchor: f64,
    direction: f64,
    /// The mass between the anchor and the first panel, and its relative error.
    pub remainder: Option<(Atom, f64)>,
    decay: Option<Decay>,
    /// Where the last panel of an infinite reach starts.
    edge: f64,
}

impl Reach {
    /// `length` is signed. `origin` is the point from which a power of the distance may be a factor of the weight.
    pub fn survey(
        weight: &mut dyn Sampler,
        anchor: f64,
        length: f64,
        origin: f64,
    ) -> Result<(Self, Vec<Panel>), Failure> {
        let mut reach = Self { anchor, direction: length.signum(), remainder: None, decay: None, edge: f64::INFINITY };
        let (marks, unit) = (marks(length.abs()), length.abs().min(1.0));
        if length.is_infinite() {
            reach.decay = reach.find_decay(weight, &marks, origin)?;
        }
        let mut panels: Vec<Panel> = Vec::new();
        for pair in marks.windows(2) {
            match reach.panel(weight, [pair[0], pair[1]])? {
                Ok(panel) => panels.push(panel),
                Err(_) if pair[1] <= CLOSE * unit => panels.clear(),
                Err(_) if length.is_infinite() && pair[0] > 1.0 => break,
                Err(failure) => return Err(failure),
            }
        }
        if let Some(last) = panels.last_mut().filter(|_| length.is_infinite()) {
            reach.edge = last.distances[0];
            last.flaws.iter_mut().for_each(|flaw| *flaw = flaw.or(Some(Flaw::Faint)));
        }
        if let Some(first) = panels.first() {
            let largest = panels.iter().flat_map(|panel| panel.atoms).map(|atom| atom.root).fold(0.0, f64::max);
            if first.atoms[0].root > 1e-20 * largest {
                reach.remainder = Some(reach.extrapolate(weight, first.distances[0], unit)?);
            }
        }
        Ok((reach, panels))
    }

    /// `None` if the panel cannot be split to any purpose.
    pub fn halves(&self, weight: &mut dyn Sampler, panel: &Panel) -> Result<Option<[Panel; 2]>, Failure> {
        let [near, far] = panel.distances;
        let is_faint = |(atom, flaw): (&Atom, Option<Flaw>)| atom.root == 0.0 || flaw == Some(Flaw::Faint);
        if far - near < 1e-14 * far || panel.atoms.iter().zip(panel.flaws).all(is_faint) {
            return Ok(None);
        }
        let middle = near.sqrt() * far.sqrt();
        let halves = self.panel(weight, [near, middle])?.ok().zip(self.panel(weight, [middle, far])?.ok());
        Ok(halves.map(Into::into))
    }

    fn values(&self, weight: &mut dyn Sampler, distances: &[f64]) -> Result<Vec<f64>, Failure> {
        let offsets: Vec<f64> = distances.iter().map(|distance| self.direction * distance).collect();
        let values = weight.sample_near(self.anchor, &offsets)?;
        let complex = values.iter().zip(&offsets).find(|(z, _)| z.is_finite() && z.im.abs() > 1e-14 * z.re.abs());
        if let Some((&z, offset)) = complex {
            let message = format!("the weight is {} at {}", complex_text(z), real_text(self.anchor + offset));
            return Err(Failure::invalid(message).hint("a Gauss rule needs a real weight that is not negative"));
        }
        Ok(values.iter().map(|z| z.re).collect())
    }

    /// The inner failure says that the weight is not finite somewhere on the panel.
    fn panel(&self, weight: &mut dyn Sampler, [near, far]: [f64; 2]) -> Result<Result<Panel, Failure>, Failure> {
        let width = ((far - near) / near).ln_1p();
        let distances: Vec<Wide> = GAUSS.nodes.iter().map(|t| Wide::from(near) + near * (t * width).exp_m1()).collect();
        let values = self.values(weight, &distances.iter().map(|distance| distance.high).collect::<Vec<_>>())?;
        let mut atoms = [Atom { place: Wide::ZERO, root: 0.0, depth: 0 }; NODES];
        let mut flaws = [None; NODES];
        for (j, (&distance, &value)) in distances.iter().zip(&values).enumerate() {
            let (place, span) = (distance * self.direction + self.anchor, distance.high * width * GAUSS.weights[j]);
            if let Some(log) = self.decay.as_ref().and_then(|decay| decay.logarithm(place.high)) {
                atoms[j] = Atom::of_logarithm(place, log + span.ln());
                continue;
            }
            if !value.is_finite() {
                let failure =
                    Failure::invalid(format!("the weight is {} at {}", real_text(value), real_text(place.high)));
                return Ok(Err(failure.hint("it must be integrable, and finite but for ends and breaks")));
            }
            atoms[j] = Atom { place, root: value.abs().sqrt() * span.sqrt(), depth: 0 };
            flaws[j] = match value {
                0.0 => None,
                ..0.0 => Some(Flaw::Negative),
                _ => (value < FAINT || near >= self.edge).then_some(Flaw::Faint),
            };
        }
        Ok(Ok(Panel { distances: [near, far], atoms, flaws, miss: 0.0, is_final: false }))
    }

    /// The mass within `nearest` of the anchor, if the weight is a power of the distance there.
    fn extrapolate(&self, weight: &mut dyn Sampler, nearest: f64, unit: f64) -> Result<(Atom, f64), Failure> {
        let ratio = (unit / nearest).powf(0.25);
        let values = self.values(weight, &[nearest, nearest * ratio, nearest * ratio * ratio])?;
        let [power, check] = [0, 1].map(|j| (values[j + 1] / values[j] * ratio).ln() / ratio.ln());
        if power.is_nan() || power < 1e-14 {
            let message = format!("the weight is not integrable at {}", real_text(self.anchor));
            return Err(Failure::invalid(message).hint("it must grow more slowly than the reciprocal of the distance"));
        }
        let atom = Atom { place: self.anchor.into(), root: (values[0].abs() * nearest / power).sqrt(), depth: 0 };
        Ok((atom, ((power - check).abs() + 1e-18) / power))
    }

    fn find_decay(&self, weight: &mut dyn Sampler, marks: &[f64], origin: f64) -> Result<Option<Decay>, Failure> {
        let values = self.values(weight, marks)?;
        let Some(last) = values.iter().rposition(|value| value.abs() >= FAINT) else { return Ok(None) };
        let start = self.anchor + self.direction * marks[last] - origin;
        let shares = [1.0, 0.65, 0.3, 0.1, 0.85, 0.5, 0.2];
        let distances = shares.map(|share| (origin + share * start - self.anchor) * self.direction);
        if values[last] > 1e-50 || distances.iter().any(|&distance| distance <= 0.0) {
            return Ok(None);
        }
        let logs: Vec<f64> = self.values(weight, &distances)?.into_iter().map(f64::ln).collect();
        let basis = Matrix::from_fn(4, 4, |j, k| Decay::basis(shares[j])[k].into());
        let Ok(solved) = dense::solve(&basis, &Matrix::from_fn(4, 1, |j, _| logs[j].into())) else { return Ok(None) };
        let decay = Decay { origin, start, coefficients: std::array::from_fn(|k| solved.matrix[k].re) };
        let fits = shares.iter().zip(&logs).all(|(&share, log)| (decay.at(share) - log).abs() < 1e-11);
        let [_, _, linear, quadratic] = decay.coefficients;
        Ok((fits && linear + 2.0 * quadratic < -50.0 && quadratic < 1e-9).then(|| decay.tidied()))
    }
}

/// A weight of the form c·x^α·exp(−βx − γx²), such as Laguerre's and Hermite's, continued past its underflow.
/// The nodes of a large rule depend on it out there.
struct Decay {
    origin: f64,
    /// From the origin to where the formula hands over.
    start: f64,
    coefficients: [f64; 4],
}

impl Decay {
    fn basis(share: f64) -> [f64; 4] {
        [1.0, share.ln(), share, share * share]
    }

    fn at(&self, share: f64) -> f64 {
        Self::basis(share).iter().zip(self.coefficients).map(|(term, coefficient)| term * coefficient).sum()
    }

    /// Without a quadratic term that is only rounding, and would take over far out.
    fn tidied(mut self) -> Self {
        if self.coefficients[3].abs() < 1e-9 {
            self.coefficients[2] += std::mem::take(&mut self.coefficients[3]);
        }
        self
    }

    fn logarithm(&self, x: f64) -> Option<f64> {
        let share = (x - self.origin) / self.start;
        (share > 1.0).then(|| self.at(share))
    }
}

/// The distances that bound the first panels. They are closest together from 1 to 4096.
fn marks(length: f64) -> Vec<f64> {
    let unit = length.min(1.0);
    let near = [-512, -256, -128, -64, -32, -16, -8, -6, -4, -2].map(|power| libm::ldexp(unit, power));
    let middle = (0..48).map(|quarter| (f64::from(quarter) / 4.0).exp2());
    let far = (12..64).chain((64..=400).step_by(16)).map(|power| libm::ldexp(1.0, power));
    let scales = near.into_iter().chain(middle).chain(far).filter(|&mark| NEAREST < mark && mark < length / 8.0);
    let even = (1..=8).map(|k| length / 8.0 * f64::from(k)).filter(|&mark| NEAREST < mark && mark.is_finite());
    std::iter::once(NEAREST).chain(scales).chain(even).collect()
}
