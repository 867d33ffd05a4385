//! The user's equation and conditions, as the problem and the formulas that the solver takes.

use super::features::Features;
use crate::approx::{Interval, modulus};
use crate::builtins::equations::posed::{Conditions, Equation, Linearised, Reading, Setting};
use crate::equations::collocation::{self, Formulas, Part, Problem};
use crate::numeric::{Complex, Failure, FailureKind};
use crate::runtime::{Argument, Call, Machine, Result};
use crate::syntax::Diagnostic;

/// The sizes of readings at which the conditions are tried.
const LEVELS: [f64; 3] = [0.6, 7.0, -0.6];

pub struct Statement {
    function: Argument,
    pub equation: Equation,
    pub mass: Option<Equation>,
    conditions: Option<Conditions>,
    pub interval: Interval,
    /// A likely value of each unknown that the user named.
    pub typical: Vec<f64>,
    /// How many of those, at the end, are numbers.
    pub constants: usize,
}

impl Statement {
    pub fn read(call: &mut Call, interval: Interval, mut typical: Vec<f64>) -> Result<Self> {
        let (function, bc) = (call.arg(0), call.option("bc"));
        let setting = Setting { leading: &[], interval: &interval, typical: &typical };
        let equation = match (Equation::read(&function, setting, call.machine), &bc) {
            // It may call a fun of the unknown, and be defined only about the values that the conditions name.
            (Err(error), Some(bc)) if !error.interrupted => {
                typical = named_values(bc, setting, call.machine).map_err(|_| error)?;
                Equation::read(
                    &function,
                    Setting { leading: &[], interval: &interval, typical: &typical },
                    call.machine,
                )?
            }
            (outcome, _) => outcome?,
        };
        let (unknowns, count) = (typical.len(), equation.count());
        if count == 0 || count > unknowns || equation.orders()[count..].iter().any(|&order| order > 0) {
            let error =
                function.error(format!("the number of equations is {count}, but that of the unknowns is {unknowns}"));
            return Err(
                error.hint("give a list with an entry for each unknown function, as in (x, u, v) -> [u' - v, v' + u]")
            );
        }
        let (setting, constants) = (Setting { leading: &[], interval: &interval, typical: &typical }, unknowns - count);
        let conditions = bc.map(|bc| Conditions::read(&bc, setting, constants, call.machine)).transpose()?;
        Ok(Self { function, equation, mass: None, conditions, interval, typical, constants })
    }

    /// Looks at the coefficients, for their breaks and their narrow features. `tips` are more of those.
    pub fn problem(&mut self, tips: &[Complex], tol: f64, machine: &mut Machine) -> Result<Problem> {
        let mut features = Features::new(self.interval.clone());
        for equation in [&self.equation].into_iter().chain(&self.mass) {
            features.add(equation, None, self.function.span, machine)?;
        }
        tips.iter().for_each(|tip| features.add_peak(tip.re, tip.im, f64::INFINITY));
        let unknowns = self.typical.len();
        if features.interval.points().len() > 2 && self.equation.orders().len() == unknowns {
            self.equation
                .add_fluxes(Setting { leading: &[], interval: &self.interval, typical: &self.typical }, machine)?;
        }
        let mut equations: Vec<&Equation> = [&self.equation].into_iter().chain(&self.mass).collect();
        let mut readings = Vec::new();
        for reading in self.conditions.iter().flat_map(|conditions| &conditions.readings) {
            readings.push(match *reading {
                Reading::Point { unknown, order, x } => collocation::Reading::Point { unknown, order, x },
                Reading::Integral { ref integrand, ref range } => {
                    features.add(integrand, Some(range), self.function.span, machine)?;
                    equations.push(integrand);
                    collocation::Reading::Integral { from: range.start(), to: range.end() }
                }
            });
        }
        let (is_complex, is_linear) =
            self.conditions.as_ref().map_or(Ok((false, true)), |given| nature(given, machine))?;
        Ok(Problem {
            interval: features.interval,
            seeds: features.seeds,
            signature: self.equation.signature.clone(),
            constants: (unknowns - self.constants..unknowns).collect(),
            readings,
            conditions: self.conditions.as_ref().map_or(0, |conditions| conditions.count),
            is_complex: is_complex || equations.iter().any(|equation| equation.is_complex),
            is_linear: is_linear && equations.iter().all(|equation| equation.is_linear),
            tol,
        })
    }

    /// Runs a solver on the formulas. If one of them failed, that is the error.
    pub fn solve<T>(
        &mut self,
        machine: &mut Machine,
        solver: impl FnOnce(&mut dyn Formulas) -> Result<T, Failure>,
    ) -> Result<T> {
        let mut running = Running { statement: self, machine, error: None };
        solver(&mut running).map_err(|failure| {
            running.error.filter(|_| failure.kind == FailureKind::Callback).unwrap_or_else(|| failure.into())
        })
    }

    fn part(&mut self, part: Part) -> &mut Equation {
        match (part, &mut self.mass, &mut self.conditions) {
            (Part::Mass, Some(mass), _) => mass,
            (Part::Integrand(position), _, Some(conditions)) => match &mut conditions.readings[position] {
                Reading::Integral { integrand, .. } => integrand,
                Reading::Point { .. } => &mut self.equation,
            },
            _ => &mut self.equation,
        }
    }
}

/// For each unknown, a value that a condition gives it, or else zero.
fn named_values(bc: &Argument, setting: Setting, machine: &mut Machine) -> Result<Vec<f64>> {
    let conditions = Conditions::read(bc, setting, 0, machine)?;
    let zeros = vec![Complex::ZERO; conditions.readings.len()];
    let (values, mut named) = (conditions.values(&[], &zeros, machine)?, setting.typical.to_vec());
    for (reading, rates) in conditions.readings.iter().zip(conditions.rates(&[], &zeros, false, machine)?) {
        let value = values.iter().zip(rates).map(|(value, rate)| -(value / rate).re).find(|value| value.is_normal());
        if let (&Reading::Point { unknown, order: 0, .. }, Some(value)) = (reading, value) {
            named[unknown] = if named[unknown] == 0.0 { value } else { value.midpoint(named[unknown]) };
        }
    }
    Ok(named)
}

/// Whether the conditions are complex for all real readings, and whether they are linear.
fn nature(conditions: &Conditions, machine: &mut Machine) -> Result<(bool, bool)> {
    let (mut is_complex, mut all_rates) = (true, Vec::new());
    for level in LEVELS {
        let readings: Vec<Complex> =
            (0..conditions.readings.len()).map(|k| (level / (1.0 + 0.173 * k as f64)).into()).collect();
        match conditions
            .values(&[], &readings, machine)
            .and_then(|values| Ok((values, conditions.rates(&[], &readings, false, machine)?)))
        {
            Ok((values, rates)) => {
                is_complex &= values.iter().any(|z| z.im != 0.0);
                all_rates.push(rates.concat());
            }
            Err(error) if error.interrupted => return Err(error),
            Err(_) => return Ok((false, false)),
        }
    }
    let is_same = |rates: &Vec<Complex>| {
        rates.iter().zip(&all_rates[0]).all(|(a, b)| modulus(a - b) <= 16.0 * f64::EPSILON * modulus(*a))
    };
    Ok((is_complex, all_rates.iter().all(is_same)))
}

struct Running<'a> {
    statement: &'a mut Statement,
    machine: &'a mut Machine,
    /// The first that a formula raised.
    error: Option<Diagnostic>,
}

impl Running<'_> {
    fn run<T>(&mut self, work: impl FnOnce(&mut Statement, &mut Machine) -> Result<T>) -> Result<T, Failure> {
        work(self.statement, self.machine).map_err(|error| match error.interrupted {
            true => Failure::interrupted(),
            false => {
                self.error.get_or_insert(error);
                Failure::callback()
            }
        })
    }
}

impl Formulas for Running<'_> {
    fn orders(&mut self, part: Part) -> Vec<usize> {
        self.statement.part(part).orders().to_vec()
    }

    fn values(&mut self, part: Part, columns: &[&[Complex]]) -> Result<Vec<Vec<Complex>>, Failure> {
        self.run(|statement, machine| statement.part(part).values(columns, machine))
    }

    fn linearised(
        &mut self,
        part: Part,
        columns: &[&[Complex]],
        imaginary: bool,
    ) -> Result<Vec<Vec<Complex>>, Failure> {
        let Linearised { values, rates } =
            self.run(|statement, machine| statement.part(part).linearised(columns, imaginary, machine))?;
        Ok(values.into_iter().chain(rates).collect())
    }

    fn conditions(&mut self, readings: &[Complex]) -> Result<Vec<Complex>, Failure> {
        self.run(|statement, machine| {
            statement.conditions.as_ref().map_or(Ok(Vec::new()), |given| given.values(&[], readings, machine))
        })
    }

    fn condition_rates(&mut self, readings: &[Complex], imaginary: bool) -> Result<Vec<Vec<Complex>>, Failure> {
        self.run(|statement, machine| {
            statement.conditions.as_ref().map_or(Ok(Vec::new()), |given| given.rates(&[], readings, imaginary, machine))
        })
    }
}
