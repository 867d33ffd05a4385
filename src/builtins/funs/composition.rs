//! Any function applied to the values of a fun.

use std::rc::Rc;

use super::held::{Held, Origin};
use crate::approx::fun::{Fun, Options, Request, Sample, Source};
use crate::approx::{Sampler, Switch, modulus};
use crate::numeric::{Complex, Failure};
use crate::runtime::number::Near;
use crate::runtime::{Formula, Machine, Result, Value};
use crate::syntax::Span;

/// `outer_fun` is the outer function once more, if that is a fun.
pub fn compose(
    outer: &Value,
    outer_fun: Option<&Held>,
    inner: &Rc<Held>,
    machine: &mut Machine,
    span: Span,
) -> Result<Rc<Held>> {
    let monitor = machine.monitor().clone();
    let mut landmarks = inner.fun.landmarks(0.25);
    if outer_fun.is_none() {
        let both = |x| machine.call(outer, vec![inner.traced(&x, &monitor).into()], span).ok()?.as_scalar();
        super::resolve::add_peaks(&mut landmarks, both, inner.fun.interval(), &monitor)?;
    }
    let mut chain = Chain { outer: Formula::new(machine, outer.clone(), span), outer_fun, inner: &inner.fun };
    let built = Request::with_switches(inner.fun.interval(), &mut chain, &monitor).and_then(|interval| {
        Fun::build(
            &mut chain,
            &Request { interval, options: Options::default(), scan: Request::FULL_SCAN, landmarks },
            &monitor,
        )
    });
    let built = built.map_err(|failure| chain.outer.explain(failure))?;
    Origin::operation(outer_fun.into_iter().chain([&**inner]), span).admit(built, machine)
}

struct Chain<'a> {
    outer: Formula<'a>,
    outer_fun: Option<&'a Held>,
    inner: &'a Fun,
}

impl Chain<'_> {
    /// An inner value that misses the interval of an outer fun by no more than its error is moved inside.
    fn admitted(&self, value: Complex, error: f64) -> Complex {
        let Some(interval) = self.outer_fun.map(|held| held.fun.interval()).filter(|_| value.im == 0.0) else {
            return value;
        };
        let nearest = value.re.clamp(interval.start(), interval.end());
        if (nearest - value.re).abs() <= 4.0 * error { nearest.into() } else { value }
    }

    fn inner_samples(&self, points: &[f64]) -> Vec<Sample> {
        let admit = |sample: Sample| Sample { value: self.admitted(sample.value, sample.error), ..sample };
        self.inner.samples(points).into_iter().map(admit).collect()
    }

    /// The outer function at `inner`, with the errors of both. `evaluate` is given a shift for each point.
    fn outer_samples(
        &mut self,
        inner: &[Sample],
        mut evaluate: impl FnMut(&mut Self, &dyn Fn(usize) -> f64) -> Result<Vec<Complex>, Failure>,
    ) -> Result<Vec<Sample>, Failure> {
        let step = |j: usize| if inner[j].error.is_finite() { inner[j].error } else { 0.0 };
        let values = evaluate(self, &|_| 0.0)?;
        let (above, below) = (evaluate(self, &step)?, evaluate(self, &|j| -step(j))?);
        let sample = |(j, &value): (usize, &Complex)| {
            // The smaller change is the one that meets no jump, unless it was stopped by an end.
            let changes = [above[j], below[j]].map(|shifted| modulus(shifted - value));
            let error = Some(changes[0].min(changes[1])).filter(|error| error.is_finite()).unwrap_or(0.0);
            let noise = if error > 0.0 { error * inner[j].noise / inner[j].error } else { 0.0 };
            let own = self.outer_fun.and_then(|held| Some(held.fun.samples(&[held.fun.inside(inner[j].value.re)?])[0]));
            let own = own.unwrap_or_default();
            Sample::within(value, noise + own.noise, error + own.error)
        };
        Ok(values.iter().enumerate().map(sample).collect())
    }
}

impl Source for Chain<'_> {
    fn samples(&mut self, points: &[f64]) -> Result<Vec<Sample>, Failure> {
        let inner = self.inner_samples(points);
        self.outer_samples(&inner, |chain, shift| {
            let shifted =
                inner.iter().enumerate().map(|(j, sample)| chain.admitted(sample.value + shift(j), sample.error));
            chain.outer.values(&shifted.collect::<Vec<_>>())
        })
    }

    fn samples_near(&mut self, anchor: f64, offsets: &[f64]) -> Result<Vec<Sample>, Failure> {
        // A fun takes no offsets, so nothing is gained by keeping them for it.
        if self.outer_fun.is_some() {
            let inner = self.inner.samples_near(anchor, offsets)?;
            return self.outer_samples(&inner, |chain, shift| {
                let slack = chain.inner.accuracy() * chain.inner.scale();
                let shifted =
                    inner.iter().enumerate().map(|(j, sample)| chain.admitted(sample.value + shift(j), slack));
                chain.outer.values(&shifted.collect::<Vec<_>>())
            });
        }
        let splits: Vec<_> = offsets.iter().map(|&offset| self.inner.split(anchor, offset)).collect();
        let changes: Vec<Sample> = splits.iter().map(|split| split.change).collect();
        self.outer_samples(&changes, |chain, shift| {
            let shifted =
                splits.iter().enumerate().map(|(j, split)| Near::new(split.at_anchor, split.change.value + shift(j)));
            chain.outer.values_near(&shifted.collect::<Vec<_>>())
        })
    }
}

impl Sampler for Chain<'_> {
    fn sample(&mut self, points: &[f64]) -> Result<Vec<Complex>, Failure> {
        let inner: Vec<Complex> = self.inner_samples(points).iter().map(|sample| sample.value).collect();
        self.outer.values(&inner)
    }

    fn switches(&mut self, points: &[f64]) -> Result<Vec<Vec<Switch>>, Failure> {
        let inner: Vec<Complex> = self.inner_samples(points).iter().map(|sample| sample.value).collect();
        self.outer.switches_at(&inner)
    }
}
