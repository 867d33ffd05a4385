//! An approximant from data, or a derivative of one, as a value of the language.

use std::f64::consts::PI;
use std::rc::Rc;

use crate::approx::Interval;
use crate::approx::aaa::Fit;
use crate::approx::fourier::{self, Data};
use crate::builtins::figures;
use crate::numeric::{Complex, Failure, Monitor};
use crate::plot::Figure;
use crate::runtime::{Argument, BatchFunction, Call, Machine, Object, Result, Value, compose};
use crate::syntax::{Diagnostic, Span};

pub enum Form {
    Barycentric(Fit),
    Fourier(fourier::Approximant, Data),
}

pub struct Approximant {
    form: Rc<Form>,
    /// How many times it has been differentiated.
    order: usize,
}

impl Approximant {
    pub fn new(form: Form) -> Self {
        Self { form: Rc::new(form), order: 0 }
    }

    fn slope(&self) -> Self {
        Self { form: self.form.clone(), order: self.order + 1 }
    }

    fn itself(&self) -> Result<&Form> {
        let error = || Diagnostic::new("this is known for an approximant, but not for its derivative");
        if self.order == 0 { Ok(&self.form) } else { Err(error()) }
    }
}

fn by_real_part(a: &Complex, b: &Complex) -> std::cmp::Ordering {
    (a.re + 0.0).total_cmp(&(b.re + 0.0)).then(a.im.total_cmp(&b.im))
}

/// The poles of the first argument, each with its residue.
pub fn poles(call: &Call) -> Result<Vec<(Complex, Complex)>> {
    let approximant = call.arg(0).object::<Approximant>("an approximant, such as aaa(values, points),");
    let mut poles = match approximant.map_err(|error| error.hint("for a fun, write singularities(f)"))?.itself()? {
        Form::Barycentric(fit) => fit.poles(),
        Form::Fourier(approximant, data) => approximant.poles(data)?,
    };
    poles.sort_by(|a, b| by_real_part(&a.0, &b.0));
    Ok(poles)
}

/// What `roots` gives for a value that is an approximant.
pub fn zeros(value: &Value) -> Option<Result<Value>> {
    Some(value.downcast::<Approximant>()?.itself().and_then(|form| {
        match form {
            Form::Barycentric(fit) => {
                let mut zeros = fit.zeros();
                zeros.sort_by(by_real_part);
                Ok(Value::list(zeros))
            }
            Form::Fourier(..) => Err(Diagnostic::new("the roots of a Fourier approximant are found through a fun")
                .hint("write roots(fun(r, [a, b]))")),
        }
    }))
}

impl BatchFunction for Approximant {
    fn values(&self, points: &[Complex], _: bool, monitor: &Monitor) -> Result<Vec<Complex>, Failure> {
        let factorial: f64 = (1..=self.order).map(|k| k as f64).product();
        let value = |&z: &Complex| {
            monitor.check()?;
            let coefficient = match &*self.form {
                Form::Barycentric(fit) => fit.coefficient(z, self.order),
                Form::Fourier(approximant, data) => approximant.coefficient(z, self.order, data),
            };
            Ok(if coefficient.is_nan() { f64::NAN.into() } else { coefficient * factorial })
        };
        points.iter().map(value).collect()
    }

    fn derivative(self: Rc<Self>, _: &mut Machine, _: Span) -> Result<Rc<dyn BatchFunction>> {
        Ok(Rc::new(self.slope()))
    }

    fn breaks(&self) -> Vec<f64> {
        let Form::Fourier(_, data) = &*self.form else { return Vec::new() };
        let mut breaks: Vec<f64> = data.jumps.iter().flat_map(|jump| [-2.0, 0.0, 2.0].map(|k| jump + k * PI)).collect();
        breaks.sort_by(f64::total_cmp);
        breaks
    }
}

impl Object for Approximant {
    fn type_name(&self) -> &'static str {
        "approximant"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        Ok(match &*self.form {
            _ if self.order > 0 => "approximant (a derivative)".to_owned(),
            Form::Barycentric(fit) => {
                format!("rational approximant of degree {}, within {:.0e} of its samples", fit.degree(), fit.error)
            }
            Form::Fourier(approximant, _) => format!("Fourier approximant of degrees {:?}", degrees(approximant)),
        })
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(self: Rc<Self>, call: &mut Call) -> Result<Value> {
        match call.values() {
            [inner] if inner.type_name() == "fun" => {
                call.allow_options(&[])?;
                compose(&Value::Object(self), inner, call.machine, call.site.span)
            }
            _ => call.evaluate(self),
        }
    }

    fn derivative(self: Rc<Self>, _: &mut Machine, _: Span) -> Option<Result<Value>> {
        Some(Ok(Value::object(self.slope())))
    }

    fn accuracy(&self, call: &mut Call) -> Option<Result<f64>> {
        Some(self.itself().and_then(|form| match form {
            Form::Barycentric(fit) => Ok(fit.accuracy(&call.monitor())?),
            Form::Fourier(approximant, data) => Ok(approximant.accuracy(data, &call.monitor())?),
        }))
    }

    fn parameters(&self, _: &mut Call) -> Option<Result<Value>> {
        Some(self.itself().map(|form| match form {
            Form::Barycentric(fit) => {
                let lists = ["points", "values", "weights"].into_iter().zip(fit.barycentric().map(Value::list));
                Value::record(
                    [("degree", fit.degree().into()), ("residual", fit.error.into())].into_iter().chain(lists),
                )
            }
            Form::Fourier(approximant, data) => Value::record([
                ("degrees", Value::list(degrees(approximant))),
                ("jumps", Value::list(data.jumps.iter().copied())),
            ]),
        }))
    }

    fn plot(self: Rc<Self>, this: &Argument, call: &mut Call) -> Option<Result<Figure>> {
        let ends = match &*self.form {
            Form::Barycentric(fit) => fit.range()?,
            Form::Fourier(..) => [-PI, PI],
        };
        Some(figures::of_function(this, &Interval::new(ends.to_vec(), false).ok()?, call))
    }
}

fn degrees(approximant: &fourier::Approximant) -> Vec<usize> {
    let degrees = &approximant.degrees;
    [&[degrees.numerator, degrees.denominator][..], &degrees.factors].concat()
}
