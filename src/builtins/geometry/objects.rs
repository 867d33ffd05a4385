//! How intervals, curves and domains behave in the language.

use std::rc::Rc;

pub use super::summary::describe;
use crate::approx::Interval;
use crate::builtins::figures;
use crate::conformal::Mobius;
use crate::geometry::{Curve, Domain, HIGHEST_DERIVATIVE, Piece, Similarity};
use crate::numeric::{Complex, Failure, Monitor, complex_text, real_text};
use crate::plot::Figure;
use crate::runtime::number::{Binary, Unary};
use crate::runtime::{Argument, BatchFunction, Call, Machine, Object, Reduction, Result, Value, guard, limits};
use crate::syntax::{Diagnostic, Span};

/// A polygon with fewer vertices than this is checked in a moment.
const QUICK_VERTICES: usize = 50_000;

/// With the tree of boxes by which the curve is checked.
const BYTES_FOR_A_VERTEX: usize = 200;
/// Resolving the image of a smooth piece takes about as long as checking this many vertices.
const VERTICES_PER_FIT: usize = 200;
/// A parameter that was meant to be 0 or 1 may have been rounded to this far beyond.
const PARAMETER_SLACK: f64 = 1e-14;

impl Object for Interval {
    fn type_name(&self) -> &'static str {
        "interval"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        let points = self.points().iter().map(|&x| real_text(x)).collect::<Vec<_>>().join(", ");
        let points = if self.points().len() > 2 { format!("[{points}]") } else { points };
        Ok(format!("domain({points}{})", if self.is_periodic() { ", periodic = true" } else { "" }))
    }

    fn equals(&self, other: &Value) -> bool {
        is_same(self, other)
    }

    fn contains(&self, item: &Value, _: &mut Machine) -> Option<Result<bool>> {
        let z = item.as_number()?;
        Some(Ok(z.im == 0.0 && (self.start()..=self.end()).contains(&z.re)))
    }
}

impl Object for Curve {
    fn type_name(&self) -> &'static str {
        "curve"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        Ok(describe(self))
    }

    fn equals(&self, other: &Value) -> bool {
        is_same(self, other)
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(self: Rc<Self>, call: &mut Call) -> Result<Value> {
        call.evaluate(Rc::new(Parametrisation { curve: Curve::clone(&self), order: 0 }))
    }

    fn apply(self: Rc<Self>, row: &'static Unary, _: &mut Machine, _: Span) -> Option<Result<Value>> {
        unary_motion(row).map(|motion| Ok(Value::object(self.moved(motion)?)))
    }

    fn combine(
        &self,
        row: &'static Binary,
        operands: [&Value; 2],
        machine: &mut Machine,
        _: Span,
    ) -> Option<Result<Value>> {
        if let Some(inversion) = inversion(row, operands) {
            let image = inversion.and_then(|mobius| image_under_mobius(self, &mobius, machine.monitor()));
            return Some(image.map(Value::object).map_err(Diagnostic::from));
        }
        Some(motions(row, operands)?.and_then(|motions| moved(self, self.piece_count(), Self::moved, motions, machine)))
    }

    /// A closed curve stands for its inside; an open one has only its own points.
    fn contains(&self, item: &Value, _: &mut Machine) -> Option<Result<bool>> {
        let z = item.as_number()?;
        Some(match self.is_closed() {
            true => Domain::inside(self).map(|inside| inside.contains(z, 0.0)).map_err(Diagnostic::from),
            false => Ok(self.passes_through(z)),
        })
    }

    fn reduce(self: Rc<Self>, reduction: Reduction, _: &mut Call) -> Option<Result<Value>> {
        reduce(&self, reduction)
    }

    fn plot(self: Rc<Self>, _: &Argument, _: &mut Call) -> Option<Result<Figure>> {
        Some(Ok(figures::of_curve(&self)))
    }
}

/// A curve or a domain after a series of motions.
pub fn moved<S: Object + Clone + Send>(
    shape: &S,
    vertices: usize,
    step: fn(&S, Similarity) -> Result<S, Failure>,
    motions: Vec<Similarity>,
    machine: &Machine,
) -> Result<Value> {
    let shape = shape.clone();
    let work = move || motions.into_iter().try_fold(shape, |shape, motion| step(&shape, motion));
    Ok(Value::object(checking(vertices, machine.monitor(), work)?))
}

/// Call before making a curve with this many vertices or pieces.
pub fn reserve_vertices(count: usize) -> Result<()> {
    guard::reserve(BYTES_FOR_A_VERTEX * limits::check_entries(count as f64)?)
}

/// Does work that checks a polygon with this many vertices. The user can interrupt it if they are many.
pub fn checking<T: Send + 'static>(
    vertices: usize,
    monitor: &Monitor,
    work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
) -> Result<T, Failure> {
    monitor.wait_if(vertices >= QUICK_VERTICES, work)?
}

pub fn is_same<T: Object + PartialEq>(object: &T, other: &Value) -> bool {
    other.downcast::<T>().is_some_and(|other| *other == *object)
}

pub fn reduce(curve: &Curve, reduction: Reduction) -> Option<Result<Value>> {
    match reduction {
        Reduction::Reverse => Some(Ok(Value::object(curve.reversed()))),
        Reduction::Length => Some(Err(Diagnostic::new("`length` counts entries, and a shape has none")
            .hint("write arclength(c), or length(vertices(c))"))),
        _ => None,
    }
}

pub const NEGATION: Similarity = Similarity::Multiply(Complex::new(-1.0, 0.0));

/// What a function of one number does to a shape.
pub fn unary_motion(row: &Unary) -> Option<Similarity> {
    match row.name {
        "-" => Some(NEGATION),
        "conj" => Some(Similarity::Mirror),
        _ => None,
    }
}

/// The map that takes a shape S to a/S, if that is the operation.
pub fn inversion(row: &Binary, [left, _]: [&Value; 2]) -> Option<Result<Mobius, Failure>> {
    let above = left.as_number().filter(|&above| row.name == "/" && above != Complex::ZERO)?;
    Some(Mobius::new([Complex::ZERO, above, Complex::ONE, Complex::ZERO]))
}

pub fn image_under_mobius(curve: &Curve, mobius: &Mobius, monitor: &Monitor) -> Result<Curve, Failure> {
    let smooth = curve.pieces().filter(|piece| matches!(piece, Piece::Smooth { .. })).count();
    let (cost, curve, mobius) = (curve.piece_count() + VERTICES_PER_FIT * smooth, curve.clone(), mobius.clone());
    checking(cost, monitor, move || mobius.image_of_curve(&curve))
}

/// What arithmetic between a shape and a number does to the shape.
pub fn motions(row: &Binary, [left, right]: [&Value; 2]) -> Option<Result<Vec<Similarity>>> {
    let shape_first = left.as_number().is_none();
    let number = if shape_first { right } else { left }.as_number()?;
    let refuse = |message: String| Some(Err(Diagnostic::new(message)));
    let motions = match (row.name, shape_first) {
        ("+", _) => vec![Similarity::Shift(number)],
        ("-", true) => vec![Similarity::Shift(-number)],
        ("-", false) => vec![NEGATION, Similarity::Shift(number)],
        ("*" | "/", _) if number == Complex::ZERO => return refuse("a shape cannot be scaled by 0".to_owned()),
        ("*", _) => vec![Similarity::Multiply(number)],
        ("/", true) => vec![Similarity::Divide(number)],
        _ => return None,
    };
    if number.is_finite() {
        Some(Ok(motions))
    } else {
        refuse(format!("a shape cannot be moved by {}", complex_text(number)))
    }
}

/// The point of a curve, or a derivative of it, as a function of t.
pub struct Parametrisation {
    curve: Curve,
    order: u32,
}

impl BatchFunction for Parametrisation {
    fn values(&self, points: &[Complex], nan_outside: bool, _: &Monitor) -> Result<Vec<Complex>, Failure> {
        let value = |&t: &Complex| match parameter(t) {
            Ok(t) if self.order == 0 => Ok(self.curve.point(t)),
            Ok(t) => Ok(self.curve.derivative(t, self.order)),
            Err(_) if nan_outside => Ok(f64::NAN.into()),
            Err(failure) => Err(failure),
        };
        points.iter().map(value).collect()
    }

    fn derivative(self: Rc<Self>, _: &mut Machine, _: Span) -> Result<Rc<dyn BatchFunction>> {
        if self.order == HIGHEST_DERIVATIVE && !self.curve.pieces().all(|piece| piece.has_all_derivatives()) {
            let message = format!("a curve from a formula has derivatives only up to order {HIGHEST_DERIVATIVE}");
            return Err(Diagnostic::new(message).hint("differentiate the formula itself"));
        }
        Ok(Rc::new(Self { curve: self.curve.clone(), order: self.order + 1 }))
    }

    fn breaks(&self) -> Vec<f64> {
        self.curve.joints()
    }
}

pub fn parameter(t: Complex) -> Result<f64, Failure> {
    if t.im == 0.0 && (-PARAMETER_SLACK..=1.0 + PARAMETER_SLACK).contains(&t.re) {
        return Ok(t.re.clamp(0.0, 1.0));
    }
    Err(Failure::invalid(format!("t = {} is outside the curve, which runs over 0 <= t <= 1", complex_text(t))))
}
