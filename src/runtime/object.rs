//! Values that the library defines: funs, curves, domains, maps and figures.

use std::any::Any;
use std::rc::Rc;

use super::number::{Binary, Unary};
use super::{Argument, Call, Machine, Result, Value};
use crate::plot::Figure;
use crate::syntax::{Diagnostic, Span};

/// The builtins that act on lists, and that an object may answer in its own way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reduction {
    Length,
    Sum,
    Mean,
    Min,
    Max,
    ArgMin,
    ArgMax,
    /// The call may have a second argument, which names the norm.
    Norm,
    /// The call has both operands; at least one is this object.
    Dot,
    CumSum,
    Reverse,
}

/// An object answers what makes sense for it. `None` means "not for this type", and the caller words the error.
/// An error without a span is given that of the operation.
pub trait Object: Any {
    /// What `typeof` gives: one word in lower case.
    fn type_name(&self) -> &'static str;

    /// One line that shows the value. Showing a lazy value counts as using it only if this forces it.
    fn summary(&self, machine: &mut Machine, span: Span) -> Result<String>;

    /// A value that shows as a picture gives it here.
    fn as_figure(&self) -> Option<Figure> {
        None
    }

    /// For `==`. An object always equals itself.
    fn equals(&self, _other: &Value) -> bool {
        false
    }

    fn is_callable(&self) -> bool {
        false
    }

    /// Maps that meet in a composition are joined, so that the point between them is not rounded.
    fn is_map(&self) -> bool {
        false
    }

    /// `object(…)`. Functions of one number pass the call on to [`Call::evaluate`].
    fn call(self: Rc<Self>, _call: &mut Call) -> Result<Value> {
        Err(Diagnostic::new(format!("this {} cannot be called", self.type_name())))
    }

    /// `object'`
    fn derivative(self: Rc<Self>, _machine: &mut Machine, _span: Span) -> Option<Result<Value>> {
        None
    }

    /// An elementary function of the object, or its negative.
    fn apply(self: Rc<Self>, _row: &'static Unary, _machine: &mut Machine, _span: Span) -> Option<Result<Value>> {
        None
    }

    /// Arithmetic, `min`, `max` or `atan2`, where one of the operands is this object and neither is a list.
    /// The left operand is asked first. Tell rows apart by their `name`: `+ - * / ^ % min max atan2`.
    fn combine(
        &self,
        _row: &'static Binary,
        _operands: [&Value; 2],
        _machine: &mut Machine,
        _span: Span,
    ) -> Option<Result<Value>> {
        None
    }

    /// `item in object`
    fn contains(&self, _item: &Value, _machine: &mut Machine) -> Option<Result<bool>> {
        None
    }

    /// `compose(outer, object)`, if that is more than a plain function.
    fn compose_into(self: Rc<Self>, _outer: &Value, _machine: &mut Machine, _span: Span) -> Option<Result<Value>> {
        None
    }

    fn reduce(self: Rc<Self>, _reduction: Reduction, _call: &mut Call) -> Option<Result<Value>> {
        None
    }

    fn inverse(self: Rc<Self>, _call: &mut Call) -> Option<Result<Value>> {
        None
    }

    fn accuracy(&self, _call: &mut Call) -> Option<Result<f64>> {
        None
    }

    fn parameters(&self, _call: &mut Call) -> Option<Result<Value>> {
        None
    }

    /// What `plot` draws for the object, before the general options are applied. `this` is the object as an argument.
    fn plot(self: Rc<Self>, _this: &Argument, _call: &mut Call) -> Option<Result<Figure>> {
        None
    }

    fn is_built(&self) -> bool {
        true
    }

    /// Does the work that a lazy value has put off.
    fn build(&self, _machine: &mut Machine, _span: Span) -> Result<()> {
        Ok(())
    }
}
