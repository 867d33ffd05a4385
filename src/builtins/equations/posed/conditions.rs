//! `bc = (u, v) -> […]` as a list of readings off the unknowns, and a function of those numbers.

use std::rc::Rc;

use super::equation::{Equation, Setting};
use super::evaluation::{numbers, rates};
use super::reader::{Reader, Request};
use crate::approx::Interval;
use crate::numeric::Complex;
use crate::runtime::number::Scalar;
use crate::runtime::{Argument, Machine, Result};

const EXAMPLE: &str = "[u(0) - 1, u'(1)] for u(0) = 1 and u'(1) = 0";

pub enum Reading {
    Point {
        unknown: usize,
        order: usize,
        x: f64,
    },
    /// The integrand has one residual, and no leading argument.
    Integral {
        integrand: Box<Equation>,
        range: Interval,
    },
}

pub struct Conditions {
    function: Argument,
    reader: Rc<Reader>,
    pub readings: Vec<Reading>,
    pub count: usize,
}

impl Conditions {
    /// The last so many unknowns are `constants`. Each is passed as a number, and is read as its value at some point.
    pub fn read(function: &Argument, setting: Setting, constants: usize, machine: &mut Machine) -> Result<Self> {
        let (leading, unknowns) = (setting.leading.len(), setting.typical.len());
        if function.function()?.parameter_count().is_some_and(|count| count != leading + unknowns) {
            let names = ["t"; 1].into_iter().take(leading).chain(["u", "v", "…"].into_iter().take(unknowns));
            let error = function.error("the conditions must take the same unknowns as the equation, without x");
            return Err(error.hint(format!("write bc = ({}) -> […]", names.collect::<Vec<_>>().join(", "))));
        }
        let reader = Reader::new(setting.interval.clone(), unknowns, constants);
        let count = numbers(&reader.run(function, setting.leading, None, machine)?, function, EXAMPLE)?.len();
        let requests = reader.requests.borrow().clone();
        let reading = |request| match request {
            Request::Point { unknown, order, x } => Ok(Reading::Point { unknown, order, x }),
            Request::Integral { integrand, range } => {
                let integrand =
                    Equation::read(&integrand, Setting { leading: &[], interval: &range, ..setting }, machine)?;
                Ok(Reading::Integral { integrand: Box::new(integrand), range })
            }
        };
        let readings = requests.into_iter().map(reading).collect::<Result<_>>()?;
        Ok(Self { function: function.clone(), reader, readings, count })
    }

    /// What must vanish, given the value of each reading.
    pub fn values(&self, leading: &[f64], readings: &[Complex], machine: &mut Machine) -> Result<Vec<Complex>> {
        let readings: Vec<Scalar> = readings.iter().map(|&z| z.into()).collect();
        Ok(self.residuals(leading, &readings, machine)?.iter().map(Scalar::settle).collect())
    }

    /// For each reading, the rates of all the values as it moves along the real axis, or along the imaginary one.
    pub fn rates(
        &self,
        leading: &[f64],
        readings: &[Complex],
        imaginary: bool,
        machine: &mut Machine,
    ) -> Result<Vec<Vec<Complex>>> {
        let readings: Vec<Scalar> = readings.iter().map(|&z| z.into()).collect();
        let along = if imaginary { Complex::I } else { Complex::ONE };
        let by = |reading: usize| {
            let found =
                rates(&readings, reading, along, &self.function, |given| self.residuals(leading, given, machine))?;
            Ok(found.iter().map(Scalar::settle).collect())
        };
        (0..readings.len()).map(by).collect()
    }

    fn residuals(&self, leading: &[f64], readings: &[Scalar], machine: &mut Machine) -> Result<Vec<Scalar>> {
        match numbers(&self.reader.run(&self.function, leading, Some(readings), machine)?, &self.function, EXAMPLE)? {
            found if found.len() == self.count => Ok(found),
            _ => Err(self.function.error("the number of conditions must not change")),
        }
    }
}

impl Drop for Conditions {
    /// The integrands hold the reader, and it holds them.
    fn drop(&mut self) {
        self.reader.requests.take();
    }
}
