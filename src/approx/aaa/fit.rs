//! AAA on a user's data: of any size, run to a tolerance, cleared of spurious poles, and cross-validated.

use super::{Aaa, Rational, largest, roots};
use crate::numeric::{Complex, Failure, Monitor, complex_text, dense};

/// A pole that changes no sample by more than this comes from rounding.
const SPURIOUS: f64 = 1e-13;
/// The support points are left out in this many groups.
const FOLDS: usize = 3;
/// A pole is looked at from this share of the gap that it lies in.
const BESIDE_POLE: f64 = 1e-4;

type Sample = (Complex, Complex);

pub struct Fit {
    /// In units of `length` and `size`, which are powers of two.
    rational: Rational,
    samples: Vec<Sample>,
    length: f64,
    size: f64,
    goal: f64,
    most_degree: usize,
    /// The largest error at the samples, relative to the largest of them.
    pub error: f64,
}

impl Fit {
    /// Stops at `tolerance`, or else gives the best approximant up to `most_degree`. The points are finite. Values
    /// that are not are left out.
    pub fn new(
        mut samples: Vec<Sample>,
        tolerance: f64,
        most_degree: usize,
        monitor: &Monitor,
    ) -> Result<Self, Failure> {
        samples.retain(|sample| sample.1.is_finite());
        samples.sort_by(|a, b| (a.0.re + 0.0).total_cmp(&(b.0.re + 0.0)).then(a.0.im.total_cmp(&b.0.im)));
        samples.dedup();
        if samples.is_empty() {
            return Err(Failure::invalid("there is no finite value to approximate"));
        }
        let unit = |part: fn(&Sample) -> Complex| {
            let top = largest(samples.iter().map(part).flat_map(|z| [z.re, z.im])).1;
            libm::ldexp(1.0, libm::frexp(top).1 - 1)
        };
        let (length, size) = (unit(|sample| sample.0), unit(|sample| sample.1));
        samples.iter_mut().for_each(|sample| *sample = (sample.0 / length, sample.1 / size));
        let top = largest(samples.iter().map(|sample| sample.1.norm())).1.max(1.0);
        // The two ends of a closed curve give one point twice, but for rounding.
        samples.dedup_by(|a, b| {
            (a.0 - b.0).norm() <= 4.0 * f64::EPSILON * a.0.norm() && (a.1 - b.1).norm() <= tolerance * top
        });
        if let Some(pair) = samples.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let message =
                format!("the point {} is given twice, with different values", complex_text(pair[0].0 * length));
            return Err(Failure::invalid(message).hint("keep one of them, or their mean"));
        }
        dense::check_size(samples.len(), most_degree.min(samples.len() / 2) + 1)
            .map_err(|failure| failure.hint("give fewer samples, or a lower degree"))?;
        let _task = monitor.begin("fitting a rational function");
        let goal = tolerance * top;
        let (rational, error) = best(samples.clone(), goal, most_degree, monitor)?;
        let (is_long, copies) = (is_long(samples.len(), rational.support.len()), (rational.clone(), samples.clone()));
        let cleaned = monitor.wait_if(is_long, move || cleaned(&copies.0, &copies.1))?;
        let (rational, error) = cleaned.filter(|cleaned| cleaned.1 <= goal.max(error)).unwrap_or((rational, error));
        Ok(Self { rational, samples, length, size, goal, most_degree, error: error / top })
    }

    pub fn degree(&self) -> usize {
        self.rational.support.len() - 1
    }

    /// The support points, their values and their weights.
    pub fn barycentric(&self) -> [Vec<Complex>; 3] {
        let Rational { support, values, weights } = &self.rational;
        [(support, self.length), (values, self.size), (weights, 1.0)]
            .map(|(zs, unit)| zs.iter().map(|z| z * unit).collect())
    }

    /// The least and the greatest sample point, if all are real.
    pub fn range(&self) -> Option<[f64; 2]> {
        let is_real = self.samples.iter().all(|sample| sample.0.im == 0.0);
        is_real.then(|| [0, self.samples.len() - 1].map(|k| self.samples[k].0.re * self.length))
    }

    /// The Taylor coefficient of this order. Infinity is a point too.
    pub fn coefficient(&self, z: Complex, order: usize) -> Complex {
        let z = z / self.length;
        if z.is_infinite() {
            // So far out only the limit is left, unless a pole is at infinity.
            let is_bounded = self.rational.poles().len() == self.degree();
            return match (is_bounded, order) {
                (true, _) => self.rational.coefficient(1e100.into(), order) * if order == 0 { self.size } else { 0.0 },
                (false, 0) => f64::INFINITY.into(),
                (false, _) => f64::NAN.into(),
            };
        }
        match self.rational.coefficient(z, order) {
            term if !term.is_finite() && z.is_finite() => f64::INFINITY.into(),
            term => (0..order).fold(term * self.size, |term, _| term / self.length),
        }
    }

    /// Each pole with its residue.
    pub fn poles(&self) -> Vec<(Complex, Complex)> {
        let in_units = |pole: Complex| (pole * self.length, self.rational.residue(pole) * self.length * self.size);
        self.symmetric(self.rational.poles()).into_iter().map(in_units).collect()
    }

    pub fn zeros(&self) -> Vec<Complex> {
        self.symmetric(self.rational.zeros()).into_iter().map(|zero| zero * self.length).collect()
    }

    fn symmetric(&self, mut zeros: Vec<Complex>) -> Vec<Complex> {
        if self.samples.iter().all(|(z, f)| z.im == 0.0 && f.im == 0.0) {
            roots::pair_conjugates(&mut zeros);
        }
        zeros
    }

    /// The error between the samples, relative to the largest. The support points lie where the function is hardest,
    /// so they are left out in turn, and predicted by a fit to the rest.
    pub fn accuracy(&self, monitor: &Monitor) -> Result<f64, Failure> {
        let is_support = |k: &usize| self.rational.support.contains(&self.samples[*k].0);
        let support: Vec<usize> = (0..self.samples.len()).filter(is_support).collect();
        let top = largest(self.samples.iter().map(|sample| sample.1.norm())).1.max(1.0);
        let (mut worst, beside_poles) = (self.error.max(f64::EPSILON), self.beside_poles());
        for fold in 0..FOLDS.min(support.len()) {
            let left_out: Vec<usize> = support.iter().copied().skip(fold).step_by(FOLDS).collect();
            let kept = (0..self.samples.len()).filter(|k| !left_out.contains(k));
            let kept: Vec<Sample> = kept.map(|k| self.samples[k]).collect();
            if kept.is_empty() {
                return Ok(1.0);
            }
            let (rival, _) = best(kept, self.goal, self.most_degree, monitor)?;
            let misses = left_out.iter().map(|&k| (rival.value(self.samples[k].0) - self.samples[k].1).norm() / top);
            worst = misses.fold(worst, |worst, miss| if miss.is_nan() { 1.0 } else { worst.max(miss) });
            // Beside a pole that the rest do not confirm, the fit is wrong by about its own size.
            let both = beside_poles.iter().map(|&z| (self.rational.value(z), rival.value(z)));
            let doubts = both.filter(|(own, other)| (own - other).norm() > other.norm().max(top));
            worst = doubts.fold(worst, |worst, (own, _)| worst.max(own.norm() / top));
        }
        Ok(worst)
    }

    /// A point just beside each pole that lies between two real samples.
    fn beside_poles(&self) -> Vec<Complex> {
        let beside = |pole: Complex| {
            let next = self.samples.partition_point(|sample| sample.0.re < pole.re);
            let gap = (self.samples.get(next)?.0 - self.samples[next.checked_sub(1)?].0).re;
            (pole.im.abs() < gap).then(|| (pole.re + BESIDE_POLE * gap).into())
        };
        self.range().map_or_else(Vec::new, |_| self.rational.poles().into_iter().filter_map(beside).collect())
    }
}

fn best(samples: Vec<Sample>, goal: f64, most_degree: usize, monitor: &Monitor) -> Result<(Rational, f64), Failure> {
    let last = most_degree.min(samples.len() / 2);
    let (mut aaa, mut best) = (Aaa::new(samples), None::<(Rational, f64)>);
    for degree in 0..=last {
        monitor.check()?;
        monitor.report(format_args!("degree {degree}"));
        let error;
        (error, aaa) = monitor.wait_if(is_long(aaa.samples.len(), degree), move || (aaa.step(), aaa))?;
        let Some(error) = error else { break };
        if error < best.as_ref().map_or(f64::INFINITY, |best| best.1) {
            best = Some((aaa.rational.clone(), error));
        }
        if error <= goal {
            break;
        }
    }
    best.ok_or_else(|| Failure::no_convergence("the points are too close together to fit a rational function"))
}

/// Without the support point nearest to each spurious pole, if there are any; and its error.
fn cleaned(rational: &Rational, samples: &[Sample]) -> Option<(Rational, f64)> {
    let mut kept = rational.clone();
    for pole in rational.poles() {
        let distance = samples.iter().map(|sample| (sample.0 - pole).norm()).fold(f64::INFINITY, f64::min);
        if rational.residue(pole).norm() <= SPURIOUS * distance {
            let nearest = largest(kept.support.iter().map(|point| 1.0 / (point - pole).norm())).0;
            kept.support.remove(nearest);
            kept.values.remove(nearest);
        }
    }
    if kept.support.len() == rational.support.len() {
        return None;
    }
    let mut aaa = Aaa::new(samples.to_vec());
    aaa.samples.retain(|sample| !kept.support.contains(&sample.0));
    aaa.rational = kept;
    let error = aaa.weigh()?;
    Some((aaa.rational, error))
}

/// Whether one fit of the weights takes more than a moment.
fn is_long(samples: usize, degree: usize) -> bool {
    samples * degree * degree > 30_000_000
}
