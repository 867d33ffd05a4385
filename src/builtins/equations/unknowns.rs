//! A user's function of a number or a list, as the searches for roots and minima see it.

use std::cell::RefCell;
use std::collections::VecDeque;

use super::brief;
use crate::approx::Interval;
use crate::equations::Feature;
use crate::equations::algebraic::{Function, Matrix, Vector};
use crate::numeric::{Complex, Failure, FailureKind, complex_text};
use crate::runtime::number::{Direction, Scalar};
use crate::runtime::{Argument, Layout, Machine, Result, Value};
use crate::syntax::Diagnostic;

/// The slopes are a dense matrix, with a call of the function for each column.
const MOST_UNKNOWNS: usize = 2000;
/// An imaginary part this much smaller than the real part is rounding.
const NEARLY_REAL: f64 = 1e-12;
/// A message shows this many unknowns.
const SHOWN: usize = 6;
/// A search asks for the gradient at one of this many latest points. At another the function is called again.
const GRADIENTS_KEPT: usize = 8;

/// How real unknowns stand for the user's number or list.
#[derive(Clone, Copy)]
pub struct Unknowns {
    is_list: bool,
    is_complex: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// Any numbers, each as its real and its imaginary part.
    Equations,
    /// One such number.
    Equation,
    /// One real number.
    Objective,
    /// The record of one real number and its gradient.
    ObjectiveWithGradient,
    /// Any real numbers.
    Constraints,
}

pub struct UserFunction<'a, 'm> {
    machine: &'a RefCell<&'m mut Machine>,
    /// Without one there are no values.
    function: Option<Argument>,
    unknowns: Unknowns,
    role: Role,
    layout: Option<Layout>,
    may_differentiate: bool,
    pub evaluations: usize,
    /// The warnings at each point. Only those at the answer concern the user.
    warnings: Vec<(Vector, Vec<Diagnostic>)>,
    /// The first error, and where it arose.
    error: Option<(String, Diagnostic)>,
    has_succeeded: bool,
    /// The gradients that came with the last few values, each after its point.
    gradients: VecDeque<(Vector, Vector)>,
}

fn is_far_from_real(z: &Complex) -> bool {
    z.im.abs() > NEARLY_REAL * z.re.abs()
}

impl Unknowns {
    pub const REAL_NUMBER: Self = Self { is_list: false, is_complex: false };

    /// `complex` is that option, if it was given.
    pub fn of_start(start: &Argument, complex: Option<Argument>) -> Result<(Self, Vector)> {
        let is_list = start.value.as_list().is_some();
        let numbers = match start.value.as_scalar() {
            _ if is_list => start.each(Argument::finite_number)?,
            Some(_) => vec![start.finite_number()?],
            None => return Err(start.expected("a number or a list to start from, or an interval")),
        };
        if numbers.is_empty() || numbers.len() > MOST_UNKNOWNS {
            return Err(start.expected(&format!("from 1 to {MOST_UNKNOWNS} unknowns")));
        }
        let is_real = numbers.iter().all(|z| z.im == 0.0);
        let is_complex = complex.as_ref().map_or(Ok(!is_real), Argument::boolean)?;
        if !is_real && !is_complex {
            return Err(start.error("with complex = false the start must be real"));
        }
        let unknowns = Self { is_list, is_complex };
        Ok((unknowns, unknowns.parts(&numbers)))
    }

    fn numbers(self, x: &Vector) -> Vec<Complex> {
        match self.is_complex {
            true => x.as_slice().chunks(2).map(|parts| Complex::new(parts[0], parts[1])).collect(),
            false => x.iter().map(Complex::from).collect(),
        }
    }

    pub fn value(self, x: &Vector) -> Value {
        self.arranged(self.numbers(x).into_iter().map(|z| Value::from(z + 0.0)).collect())
    }

    fn arranged(self, mut entries: Vec<Value>) -> Value {
        if self.is_list { entries.into() } else { entries.swap_remove(0) }
    }

    /// The value and the real slopes in a record {value, gradient}, if the gradient has the form of the `count` unknowns.
    fn value_and_gradient(self, given: &Value, count: usize) -> Option<(Value, Vector)> {
        let Value::Record(record) = given else { return None };
        let (value, gradient) = (record.get("value").ok()?, record.get("gradient").ok()?);
        let entries = if self.is_list { gradient.as_list()? } else { std::slice::from_ref(gradient) };
        let numbers: Vec<Complex> = entries.iter().map(Value::as_number).collect::<Option<_>>()?;
        let slopes = self.parts(&numbers);
        let fits = slopes.len() == count && (self.is_complex || !numbers.iter().any(is_far_from_real));
        fits.then(|| (value.clone(), slopes))
    }

    fn parts(self, numbers: &[Complex]) -> Vector {
        let parts = numbers.iter().flat_map(|z| [z.re, z.im].into_iter().take(1 + usize::from(self.is_complex)));
        parts.collect::<Vec<_>>().into()
    }

    /// The argument, with the real unknown `k` varying along `direction`.
    fn seeded(self, x: &Vector, k: usize, direction: &std::rc::Rc<Direction>) -> Value {
        let numbers = self.numbers(x);
        let mut entries: Vec<Value> = numbers.iter().map(|&z| z.into()).collect();
        let (entry, unit) =
            if self.is_complex { (k / 2, [Complex::ONE, Complex::I][k % 2]) } else { (k, Complex::ONE) };
        entries[entry] = (direction.seed(0.0.into()) * unit + numbers[entry]).into();
        self.arranged(entries)
    }
}

impl<'a, 'm> UserFunction<'a, 'm> {
    pub fn new(
        machine: &'a RefCell<&'m mut Machine>,
        function: Option<Argument>,
        unknowns: Unknowns,
        role: Role,
    ) -> Self {
        let (layout, warnings, error) = (None, Vec::new(), None);
        Self {
            machine,
            function,
            unknowns,
            role,
            layout,
            may_differentiate: true,
            evaluations: 0,
            warnings,
            error,
            has_succeeded: false,
            gradients: VecDeque::new(),
        }
    }

    /// The report for a failed search. If the function never gave a value, that is its own error.
    pub fn explain(&mut self, failure: Failure) -> Diagnostic {
        let (Some((place, error)), Some(function)) = (self.error.take(), &self.function) else { return failure.into() };
        match failure.kind {
            FailureKind::Interrupted => failure.into(),
            FailureKind::Callback => error,
            _ if !self.has_succeeded => error.related(function.span, format!("while evaluating this at {place}")),
            _ => Diagnostic::from(failure).related(function.span, format!("this failed at {place}: {}", error.message)),
        }
    }

    pub fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    /// Gives the warnings that the function gave at the answer.
    pub fn warn_at(&mut self, x: &Vector) -> Result<()> {
        let mut warnings = self.warnings.drain(..).filter(|held| held.0 == *x).flat_map(|held| held.1);
        warnings.try_for_each(|warning| self.machine.borrow_mut().warn(warning))
    }

    /// The numbers that the function gives, or its error. A result of the wrong kind ends the search.
    fn call(&mut self, function: &Argument, argument: Value, x: &Vector) -> Result<Result<Vec<Scalar>>, Failure> {
        self.evaluations += 1;
        let run = |machine: &mut Machine| machine.call(&function.value, vec![argument], function.span);
        // A lazy value from outside warns only once, which is at the first call.
        let (result, warnings) = match self.evaluations {
            1 => (run(&mut self.machine.borrow_mut()), Vec::new()),
            _ => self.machine.borrow_mut().holding_warnings(run),
        };
        if !warnings.is_empty() {
            self.warnings.push((x.clone(), warnings));
        }
        let value = match result {
            Err(error) if error.interrupted => return Err(Failure::interrupted()),
            Err(error) => return Ok(Err(error)),
            Ok(value) if self.role == Role::ObjectiveWithGradient => self.keep_gradient(function, &value, x)?,
            Ok(value) => value,
        };
        let (wanted, counts) = match self.role {
            _ if self.layout.is_some() => ("as many numbers at every point", 0..=usize::MAX),
            Role::Equations => ("a number or a list of numbers, which are to be 0", 1..=usize::MAX),
            Role::Equation | Role::Objective | Role::ObjectiveWithGradient => ("one number", 1..=1),
            Role::Constraints => ("a number or a list of numbers, which are to be 0 or more", 0..=usize::MAX),
        };
        self.layout =
            self.layout.take().or_else(|| Layout::of(&value).filter(|layout| counts.contains(&layout.count())));
        self.layout.as_ref().and_then(|layout| layout.numbers(&value)).map(Ok).ok_or_else(|| {
            let mut error =
                function.error(format!("the function must give {wanted}, but it gave {}", value.describe()));
            if matches!(value.as_list().and_then(<[_]>::first).unwrap_or(&value), Value::Bool(_)) {
                error = error.hint("write a - b in place of a == b or a >= b");
            }
            self.error = Some((self.place(x), error));
            Failure::callback()
        })
    }

    /// Gives the value.
    fn keep_gradient(&mut self, function: &Argument, given: &Value, x: &Vector) -> Result<Value, Failure> {
        let Some((value, gradient)) = self.unknowns.value_and_gradient(given, x.len()) else {
            let message = format!(
                "with gradient = true the function must give {{value, gradient}}, but it gave {}",
                given.describe()
            );
            let hint = "the gradient has one number for each unknown, which is real if that is";
            self.error = Some((self.place(x), function.error(message).hint(hint)));
            return Err(Failure::callback());
        };
        self.gradients.truncate(GRADIENTS_KEPT - 1);
        self.gradients.push_front((x.clone(), gradient));
        Ok(value)
    }

    fn given_slopes(&mut self, x: &Vector) -> Result<Option<Matrix>, Failure> {
        if self.gradients.iter().all(|kept| kept.0 != *x) {
            self.values(x)?;
        }
        let kept = self.gradients.iter().find(|kept| kept.0 == *x);
        Ok(kept.map(|kept| Matrix::from_row_slice(1, x.len(), kept.1.as_slice())))
    }

    fn parts(&self, numbers: &[Complex]) -> Vector {
        let count = if matches!(self.role, Role::Equations | Role::Equation) { 2 } else { 1 };
        numbers.iter().flat_map(|z| [z.re, z.im].into_iter().take(count)).collect::<Vec<_>>().into()
    }
}

impl Function for UserFunction<'_, '_> {
    fn values(&mut self, x: &Vector) -> Result<Option<Vector>, Failure> {
        let Some(function) = self.function.clone() else { return Ok(Some(Vector::zeros(0))) };
        let must_be_real = !matches!(self.role, Role::Equations | Role::Equation);
        let numbers = self.call(&function, self.unknowns.value(x), x)?.and_then(|numbers| {
            let numbers: Vec<Complex> = numbers.iter().map(Scalar::settle).collect();
            match numbers.iter().find(|z| must_be_real && is_far_from_real(z)) {
                Some(&z) => Err(function.error(format!("the function must be real, but it gave {}", complex_text(z)))),
                None => Ok(numbers),
            }
        });
        self.has_succeeded |= numbers.is_ok();
        match numbers {
            Ok(numbers) => return Ok(Some(self.parts(&numbers))),
            Err(error) if self.error.is_none() => self.error = Some((self.place(x), error)),
            Err(_) => {}
        }
        Ok(None)
    }

    fn exact_slopes(&mut self, x: &Vector) -> Result<Option<Matrix>, Failure> {
        let Some(function) = self.function.clone() else { return Ok(Some(Matrix::zeros(0, x.len()))) };
        if self.role == Role::ObjectiveWithGradient {
            return self.given_slopes(x);
        }
        let mut columns = Vec::new();
        while self.may_differentiate && columns.len() < x.len() {
            let direction = Direction::new();
            match self.call(&function, self.unknowns.seeded(x, columns.len(), &direction), x)? {
                Ok(numbers) if !direction.is_lost() => {
                    let rate = |number| direction.part_of(number).map_or(Complex::ZERO, |dual| dual.rate.settle());
                    columns.push(self.parts(&numbers.iter().map(rate).collect::<Vec<_>>()));
                }
                _ => self.may_differentiate = false,
            }
        }
        Ok(self.may_differentiate.then(|| Matrix::from_columns(&columns)))
    }

    fn features(&mut self, ends: [f64; 2]) -> Result<Vec<Feature>, Failure> {
        let Some(function) = self.function.as_ref().filter(|_| self.role == Role::Objective) else {
            return Ok(Vec::new());
        };
        let interval = Interval::new(ends.to_vec(), false)?;
        let search = |machine: &mut Machine| brief::features(function.value.clone(), &interval, function.span, machine);
        self.machine.borrow_mut().holding_warnings(search).0
    }

    fn place(&self, x: &Vector) -> String {
        let numbers = self.unknowns.numbers(x);
        let rounded = |part: f64| format!("{part:.7e}").parse().unwrap_or(part);
        let texts = numbers.iter().take(SHOWN).map(|z| complex_text(Complex::new(rounded(z.re), rounded(z.im))));
        let text = texts.chain((numbers.len() > SHOWN).then(|| "…".to_owned())).collect::<Vec<_>>().join(", ");
        if self.unknowns.is_list { format!("[{text}]") } else { text }
    }
}
