//! `contour` and `phase`: figures of a function on a plane domain.

use std::sync::Arc;

use super::{options, shapes};
use crate::builtins::geometry::domain;
use crate::builtins::maps::source_of;
use crate::builtins::potentials::domain_of;
use crate::geometry::map::Region;
use crate::geometry::{Bounds, Domain};
use crate::numeric::Complex;
use crate::plot::{Color, Field, Figure, Function, Layer, Panel, Point, Window};
use crate::runtime::number::nonsmooth::{IMAG, REAL};
use crate::runtime::{Argument, At, Call, Formula, Result, Value, adapter};
use crate::syntax::Diagnostic;

/// A map of the whole plane is shown this far from 0.
const PLANE_SHOWN: f64 = 2.0;
/// The function is given this many points at a time, which bounds the memory that it needs.
const POINTS_IN_A_BATCH: usize = 1 << 15;

/// A sampled function, and the figure of its bare domain.
pub struct Sampled {
    pub field: Field,
    pub figure: Figure,
    function: Value,
}

pub fn phase(call: &mut Call) -> Result<Value> {
    let shaded = call.flag("modulus")?;
    let Sampled { field, mut figure, .. } = Sampled::of(call)?;
    let (image, key) = field.phase(shaded);
    if image.tones.iter().all(Option::is_none) {
        return Err(call.arg(0).error("the function has no phase here: all its values are 0, infinite or NaN"));
    }
    figure.panels[0].layers[0].image = Some(Arc::new(image));
    figure.panels[0].keys.push(key);
    Ok(Value::object(figure))
}

impl Sampled {
    pub fn of(call: &mut Call) -> Result<Self> {
        let function = of_one_point(call.arg(0).function()?);
        let domain = call.optional(1).map_or_else(|| own_domain(call), |argument| plane_domain(&argument))?;
        Self::on(function, domain, call)
    }

    pub fn on(function: Value, domain: Domain, call: &mut Call) -> Result<Self> {
        let boundary = Layer { color: Some(Color::BLACK), ..shapes::boundary(&domain) };
        let mut figure = Figure::from(Panel::plane(vec![boundary]));
        if let Some(window) = as_window(&domain) {
            [figure.panels[0].x.limits, figure.panels[0].y.limits] = window.map(Some);
        }
        options::frame(&mut figure, call)?;
        let view = figure.view().map_err(Diagnostic::new)?;
        if domain.outer_curve().is_none() {
            // Or what is laid over the figure could bring more of the domain into view than was sampled.
            [figure.panels[0].x.limits, figure.panels[0].y.limits] = view.window().map(Some);
        }
        let field =
            sampling(&function, call, |function| Field::sample(&domain, &view, function))?.ok_or_else(|| {
                Diagnostic::new("the window is too small for its distance from 0, or too large, to be sampled")
                    .hint("move the domain towards 0, or change the unit of length")
            })?;
        if !field.has_room() {
            return Err(Diagnostic::new("no part of the domain that is in view is as wide as a pixel")
                .hint("choose a part of it with `xlim` and `ylim`"));
        }
        Ok(Self { field, figure, function })
    }

    /// The lines of each level of the real (0) or imaginary (1) part.
    pub fn lines(&self, part: usize, levels: &[f64], call: &mut Call) -> Result<Vec<Vec<Point>>> {
        sampling(&self.function, call, |function| self.field.lines(part, levels, function))?.ok_or_else(|| {
            call.arg(0)
                .error("the level lines are too dense to draw")
                .hint("ask for fewer `levels`, or a smaller domain")
        })
    }
}

fn sampling<T>(
    function: &Value,
    call: &mut Call,
    work: impl FnOnce(&mut Function<Diagnostic>) -> Result<T>,
) -> Result<T> {
    let span = call.arg(0).span;
    let mut formula = Formula::new(call.machine, function.clone(), span);
    work(&mut |points| {
        let mut values = Vec::with_capacity(points.len());
        for batch in points.chunks(POINTS_IN_A_BATCH) {
            let zs: Vec<Complex> = batch.iter().map(|&[x, y]| Complex::new(x, y)).collect();
            values
                .extend(formula.values(&zs).map_err(|failure| formula.explain(failure))?.iter().map(|w| [w.re, w.im]));
        }
        Ok(values)
    })
}

/// An upright rectangle fills the frame.
fn as_window(domain: &Domain) -> Option<Window> {
    let Bounds { low, high } = domain.outer_curve()?.bounds();
    let is_corner = |z: &Complex| [low.re, high.re].contains(&z.re) && [low.im, high.im].contains(&z.im);
    let mut pieces = domain.outer_curve()?.pieces();
    (pieces.len() == 4 && pieces.all(|piece| piece.is_straight() && is_corner(&piece.point(0.0))))
        .then_some([[low.re, high.re], [low.im, high.im]])
}

fn plane_domain(argument: &Argument) -> Result<Domain> {
    match argument.value.as_list().is_some() || argument.value.type_name() == "interval" {
        true => Err(argument.expected("a plane domain").hint("for a box, write rectangle(-1-i, 1+i)")),
        false => domain(argument),
    }
}

/// That of a potential, or the source of a map.
fn own_domain(call: &mut Call) -> Result<Domain> {
    let function = call.arg(0);
    if let Some(domain) = domain_of(&function.value) {
        return Ok(domain);
    }
    match source_of(&function, call.machine)? {
        Some(Region::Domain(domain)) => Ok(domain),
        Some(Region::Sphere) => {
            let limits = |name| options::limits(call, name).map(|limits| limits.unwrap_or([-PLANE_SHOWN, PLANE_SHOWN]));
            let ([left, right], [bottom, top]) = (limits("xlim")?, limits("ylim")?);
            Domain::rectangle(Complex::new(left, bottom), Complex::new(right, top)).at(function.span)
        }
        _ => Err(function
            .error("this function needs a domain to be drawn on")
            .hint(format!("write {}(f, D), with a domain such as rectangle(-1-i, 1+i)", call.name))),
    }
}

/// A function that needs two arguments takes x and y.
fn of_one_point(function: Value) -> Value {
    let needs_two = matches!(&function, Value::Closure(closure)
        if closure.code.parameters.iter().filter(|parameter| parameter.default.is_none()).count() == 2);
    if needs_two { of_coordinates(function) } else { function }
}

fn of_coordinates(function: Value) -> Value {
    adapter(move |call| {
        let z = call.arg(0).scalar()?;
        call.machine.call(&function, vec![z.apply(&REAL).into(), z.apply(&IMAG).into()], call.site.span)
    })
}
