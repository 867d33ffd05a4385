//! A differential expression: its shape, found by trying it, and its values and exact linearisation on batches.

use super::evaluation::Evaluation;
use crate::approx::breaks::inner_point;
use crate::approx::fun::scramble;
use crate::approx::{Interval, modulus};
use crate::numeric::Complex;
use crate::runtime::number::Scalar;
use crate::runtime::{Argument, Compiled, Expansion, Machine, Result, Value, adapter};
use crate::syntax::Diagnostic;

/// No derivative of a higher order has a digit left.
const HIGHEST_ORDER: usize = 12;
/// Each prime in a nest doubles the work.
const DEEPEST_NEST: usize = 4;
/// The sizes of the unknowns at which the expression is tried. It may be defined, or real, at only some of them.
const LEVELS: [f64; 6] = [0.6, 7.0, -0.6, 1e-9, 1e12, -1e12];
/// The levels after so many serve only to find a far threshold in an expression that seems linear.
const MODEST_LEVELS: usize = 4;
/// At each level it is tried at so many points.
const PROBES: usize = 16;

/// Where an expression is to be used.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    /// Values for the arguments that come before x, such as the time.
    pub leading: &'a [f64],
    pub interval: &'a Interval,
    /// A likely value for each unknown.
    pub typical: &'a [f64],
}

pub struct Equation {
    evaluation: Evaluation,
    /// For each residual and each unknown, the highest derivative that it depends on.
    pub signature: Vec<Vec<Option<usize>>>,
    /// Whether it gives complex values for real unknowns of every size.
    pub is_complex: bool,
    /// Whether the linearisation was the same wherever it was tried. Check the residual all the same.
    pub is_linear: bool,
    /// Inputs, after x, at which it can be evaluated.
    pub sample: Vec<Complex>,
    /// How many expressions, such as `k(x)*u'`, have a prime. The chain rule is wrong for one that jumps.
    primed: usize,
    /// For the values, and for the rates along the real and the imaginary axis.
    compiled: [Compiled; 3],
}

pub struct Linearised {
    /// A column for each residual.
    pub values: Vec<Vec<Complex>>,
    /// The column at `input * count + residual` has the derivative of that residual by that input.
    pub rates: Vec<Vec<Complex>>,
}

impl Equation {
    /// How many unknowns a function takes, after so many other arguments.
    pub fn unknowns(function: &Argument, others: usize, example: &str) -> Result<usize> {
        match function.function()?.parameter_count() {
            None => Ok(1),
            Some(count) if count > others => Ok(count - others),
            Some(_) => Err(function.error("this function takes too few arguments").hint(format!("write {example}"))),
        }
    }

    pub fn read(function: &Argument, setting: Setting, machine: &mut Machine) -> Result<Self> {
        let mut depth = 0;
        loop {
            let equation = Self::expanded(function, Expansion::ChainRule(depth), 0, setting, machine)?;
            match equation {
                Some(equation) => return Ok(equation),
                None if depth < DEEPEST_NEST => depth += 1,
                None => {
                    let error = function.error("the primes on expressions are nested too deeply, or the result is nan");
                    return Err(error.hint("multiply them out, or write a system"));
                }
            }
        }
    }

    pub fn primes_expressions(&self) -> bool {
        self.primed > 0
    }

    /// Makes it a larger system, in which each expression with a prime is an unknown, and so is continuous.
    pub fn add_fluxes(&mut self, setting: Setting, machine: &mut Machine) -> Result<()> {
        let (function, expansion) = (&self.evaluation.function, Expansion::Unknowns(self.orders().len()));
        if self.primes_expressions()
            && let Some(larger) = Self::expanded(function, expansion, self.primed, setting, machine)?
        {
            *self = larger;
        }
        Ok(())
    }

    /// The highest derivative of each unknown. The inputs are u, u', …, then v, v', ….
    pub fn orders(&self) -> &[usize] {
        &self.evaluation.orders
    }

    /// The number of residuals.
    pub fn count(&self) -> usize {
        self.signature.len()
    }

    /// A column for each residual. There is one for each leading argument, for x, and for each input.
    pub fn values(&mut self, columns: &[&[Complex]], machine: &mut Machine) -> Result<Vec<Vec<Complex>>> {
        self.compiled[0].columns(machine, columns)
    }

    /// The values, and their rates as each input moves along the real axis, or along the imaginary one. Where the
    /// expression is analytic the second are i times the first.
    pub fn linearised(&mut self, columns: &[&[Complex]], imaginary: bool, machine: &mut Machine) -> Result<Linearised> {
        let mut values = self.compiled[1 + usize::from(imaginary)].columns(machine, columns)?;
        Ok(Linearised { rates: values.split_off(self.count()), values })
    }

    /// A function of x with the kinks, jumps and peaks of the coefficients.
    pub fn profile(&self, leading: &[f64]) -> Value {
        self.along(&[leading, &[0.0]].concat(), leading.len())
    }

    /// The same at x, as a function of the time, which is the one leading argument.
    pub fn history(&self, x: f64) -> Value {
        self.along(&[0.0, x], 0)
    }

    /// A blend of the residuals, as a function of one of the arguments that come before the unknowns.
    fn along(&self, arguments: &[f64], position: usize) -> Value {
        let evaluation = self.evaluation.clone();
        let inputs: Vec<Scalar> =
            arguments.iter().map(|&t| t.into()).chain(self.sample.iter().map(|&z| z.into())).collect();
        adapter(move |call| {
            let mut inputs = inputs.clone();
            inputs[position] = call.arg(0).scalar()?;
            let residuals = evaluation.residuals(&inputs, call.machine)?.0;
            Ok(residuals.into_iter().reduce(|sum, residual| sum * 0.83 + residual).unwrap_or(0.0.into()).into())
        })
    }

    /// `None` if the nest of primes is deeper than the expansion allows.
    fn expanded(
        function: &Argument,
        expansion: Expansion,
        fluxes: usize,
        setting: Setting,
        machine: &mut Machine,
    ) -> Result<Option<Self>> {
        let orders = vec![HIGHEST_ORDER; setting.typical.len() + fluxes];
        let mut evaluation =
            Evaluation { function: function.clone(), leading: setting.leading.len(), orders, expansion };
        let (mut highest, mut primed, mut count) = (vec![0; evaluation.orders.len()], 0, None);
        let (mut failure, mut has_number) = (None, false);
        for level in 0..=MODEST_LEVELS {
            let columns = probes(&evaluation.orders, level, setting);
            for probe in [0, PROBES / 2, PROBES - 1] {
                let inputs: Vec<Scalar> = columns.iter().map(|column| column[probe].into()).collect();
                match evaluation.residuals(&inputs, machine) {
                    Ok((residuals, jets)) => {
                        highest.iter_mut().zip(jets.highest()).for_each(|(most, order)| *most = order.max(*most));
                        (primed, count) = (primed.max(jets.expressions().len()), Some(residuals.len()));
                        has_number |= residuals.iter().all(|residual| !residual.peek().is_nan());
                    }
                    Err(error) if error.interrupted => return Err(error),
                    Err(error) => failure = failure.or(Some(error)),
                }
            }
            if has_number {
                break;
            }
        }
        let Some(count) = count else { return failure.map(with_advice).map_or(Ok(None), Err) };
        let depth = match expansion {
            Expansion::ChainRule(depth) if primed > 0 && (depth == 0 || !has_number) => return Ok(None),
            Expansion::ChainRule(depth) => depth,
            Expansion::Unknowns(_) => 0,
        };
        evaluation.orders = highest.iter().map(|order| order + depth).collect();
        let equation = Self::tried(evaluation.clone(), count, primed, setting, machine)?;
        let needed = |j: usize| equation.signature.iter().filter_map(|row| row[j]).fold(highest[j], usize::max);
        evaluation.orders = (0..highest.len()).map(needed).collect();
        match evaluation.orders == equation.orders() {
            true => Ok(Some(equation)),
            false => Self::tried(evaluation, count, primed, setting, machine).map(Some),
        }
    }

    fn tried(
        evaluation: Evaluation,
        count: usize,
        primed: usize,
        setting: Setting,
        machine: &mut Machine,
    ) -> Result<Self> {
        let compiled = [None, Some(Complex::ONE), Some(Complex::I)].map(|along| evaluation.compiled(count, along));
        let (orders, signature) = (evaluation.orders.clone(), vec![vec![None; evaluation.orders.len()]; count]);
        let mut this =
            Self { evaluation, signature, is_complex: true, is_linear: true, sample: Vec::new(), primed, compiled };
        let (mut first, mut failure, mut is_real_sample) = (None::<Vec<Vec<Complex>>>, None, false);
        for level in 0..=LEVELS.len() {
            if level > MODEST_LEVELS && !this.is_linear {
                break;
            }
            let columns = probes(&orders, level, setting);
            let found = match this.linearised(&columns.iter().map(Vec::as_slice).collect::<Vec<_>>(), false, machine) {
                Ok(found) => found,
                Err(error) if error.interrupted => return Err(error),
                Err(error) => {
                    (failure, this.is_linear) = (failure.or(Some(error)), false);
                    continue;
                }
            };
            let inputs = orders.iter().enumerate().flat_map(|(j, &order)| (0..=order).map(move |k| (j, k)));
            for ((j, k), rates) in inputs.zip(found.rates.chunks(count.max(1))) {
                for (row, rate) in this.signature.iter_mut().zip(rates) {
                    row[j] = row[j].max(rate.iter().any(|&z| z != Complex::ZERO).then_some(k));
                }
            }
            let is_real = found.values.iter().flatten().all(|z| z.im == 0.0 || z.is_nan());
            let is_finite = found.values.iter().flatten().all(|z| z.is_finite());
            this.is_complex &= !(is_real && is_finite);
            if this.sample.is_empty() || (is_real && is_finite && !is_real_sample) {
                this.sample = columns[setting.leading.len() + 1..].iter().map(|column| column[0]).collect();
                is_real_sample = is_real && is_finite;
            }
            let first = first.get_or_insert_with(|| found.rates.clone());
            let is_same = |(a, b): (&Complex, &Complex)| modulus(a - b) <= 16.0 * f64::EPSILON * modulus(*a);
            this.is_linear &= first.iter().flatten().zip(found.rates.iter().flatten()).all(is_same);
        }
        failure.filter(|_| first.is_none()).map_or(Ok(this), Err)
    }
}

/// Explains an error such as that of `u(0)` or `integrate(u)`.
fn with_advice(error: Diagnostic) -> Diagnostic {
    match error.message.contains("but this is the number") {
        true => {
            error.hint("inside the equation an unknown is a number, its value at x; only `bc` can read it elsewhere")
        }
        false => error,
    }
}

/// Columns of arguments with no pattern in them. Level 0 is beside the typical values.
fn probes(orders: &[usize], level: usize, Setting { leading, interval, typical }: Setting) -> Vec<Vec<Complex>> {
    let (a, b) = (interval.start(), interval.end());
    let centre = inner_point(a, b);
    let reach = 8.0 * centre.abs().max(1.0);
    let (a, b) = (if a.is_finite() { a } else { centre - reach }, if b.is_finite() { b } else { centre + reach });
    let mut columns: Vec<Vec<Complex>> = leading.iter().map(|&t| vec![t.into(); PROBES]).collect();
    columns.push((0..PROBES).map(|k| (a + (b - a) * (k as f64 + 0.4373) / PROBES as f64).into()).collect());
    for (j, &order) in orders.iter().enumerate() {
        for k in 0..=order {
            let wobble = 1.0 + 0.3 * scramble((1 + 64 * j + k) as f64);
            let value = match (level, typical.get(j)) {
                (0, Some(&value)) if k == 0 && value != 0.0 => value,
                _ => wobble * if level == 0 { 0.05 } else { LEVELS[level - 1] },
            };
            columns.push(vec![value.into(); PROBES]);
        }
    }
    columns
}
