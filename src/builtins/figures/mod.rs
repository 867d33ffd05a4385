//! `plot`, and figures as values.

mod contours;
mod fields;
pub mod graphs;
mod options;
mod overlay;
mod shapes;

pub use contours::{add_field_lines, filled, net};
#[cfg(test)]
mod tests;

pub use graphs::of_function;
pub use options::limits;
pub use shapes::{boundary, of_curve, of_domain};

use std::rc::Rc;

use super::geometry::interval;
use crate::approx::Interval;
use crate::numeric::Complex;
use crate::plot::{Figure, Layer, Panel};
use crate::runtime::number::Binary;
use crate::runtime::{Argument, Builtin, Call, Machine, Object, Result, Value};
use crate::syntax::Span;

pub static TABLE: &[Builtin] = &[
    Builtin::new(&["plot(x)", "plot(xs, ys)", "plot(f, I)", "plot(f, a, b)"], plot)
        .options(&["title", "xlabel", "ylabel", "label", "xlim", "ylim", "xlog", "ylog", "color", "style", "width", "size", "grid"])
        .help(
            "A figure of a fun, a map, a curve, a domain, a list of numbers, or a function on an interval. A list of \
             such things is drawn together, as are p + q; label, color, style and width may then be lists too. Complex \
             numbers are points of the plane. A color is a name or \"#rrggbb\"; a style is \"solid\", \"dashed\", \
             \"dotted\", \"points\" or \"marked\". The `width` of lines and the `size` [across, down] of the page are in \
             pixels, 96 to the inch. A map takes `grid` = [circles, rays] or [horizontals, verticals]. `write` saves a figure.",
        )
        .example("p = plot([sin, cos], domain(0, 10), label = [\"sine\", \"cosine\"])\nwrite(\"waves.svg\", p)"),
    Builtin::new(&["contour(f, D)", "contour(map)"], contours::contour)
        .options(&["levels", "fill", "title", "xlabel", "ylabel", "label", "xlim", "ylim", "color", "style", "width", "size"])
        .help(
            "A figure of the level lines of a function of z, or of x and y, in a plane domain or a closed curve. A \
             complex function gives the lines of its real and imaginary parts. `levels` is a list of values, or about \
             how many round ones to choose. `fill = true` colours the bands between them. Jumps, branch cuts and NaN \
             get no lines. The other options are those of `plot`.",
        )
        .example("p = contour(z -> abs(z^2 - 1), disk(0, 2), levels = [0.5, 1, 2, 3])\nwrite(\"ovals.svg\", p)"),
    Builtin::new(&["phase(f, D)", "phase(map)"], fields::phase)
        .options(&["modulus", "title", "xlabel", "ylabel", "xlim", "ylim", "size"])
        .help(
            "A phase portrait: a figure of a plane domain, coloured by arg f(z). Positive values are red. The colours \
             run red, yellow, green, blue anticlockwise round a zero, and clockwise round a pole. With `modulus = true` \
             each band from dark to light doubles |f|. The other options are those of `plot`. For the angle of a \
             number, see `arg`.",
        )
        .example("p = phase(z -> (z - 1)/(z^2 + z + 1), rectangle(-2-2i, 2+2i))\nwrite(\"portrait.png\", p)"),
];

impl Object for Figure {
    fn type_name(&self) -> &'static str {
        "figure"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        Ok(self.title.as_ref().map_or("figure".to_owned(), |title| format!("figure {title:?}")))
    }

    fn as_figure(&self) -> Option<Figure> {
        Some(self.clone())
    }

    fn combine(&self, row: &'static Binary, operands: [&Value; 2], _: &mut Machine, _: Span) -> Option<Result<Value>> {
        overlay::sum(row, operands)
    }

    fn plot(self: Rc<Self>, _: &Argument, _: &mut Call) -> Option<Result<Figure>> {
        Some(Ok(Figure::clone(&self)))
    }
}

fn plot(call: &mut Call) -> Result<Value> {
    let first = call.arg(0);
    let mut figures = match call.optional(1) {
        None => for_each_item(&first, |item| alone(item, call))?,
        Some(second) if is_numbers(&first.value) && call.count() == 2 => {
            let xs = first.each(graphs::coordinate)?;
            for_each_item(&second, |ys| graphs::of_table(&xs, ys))?
        }
        Some(second) => for_each_item(&first, |function| on_interval(function, &second, call))?,
    };
    options::dress(&mut figures, call)?;
    let together = figures.into_iter().reduce(|under, over| under.overlay(&over));
    let mut figure = together.ok_or_else(|| first.expected("something to draw"))?;
    if let Some(grid) = call.option("grid").filter(|_| figure.panels.len() == 1 || first.value.type_name() == "figure")
    {
        return Err(grid.error("the option `grid` is only for a map of a plane region"));
    }
    options::frame(&mut figure, call)?;
    options::checked(figure).map(Value::object)
}

/// The first argument, or each of a list of them, as `draw` pictures it, with the options of `plot`.
pub fn of_each(call: &mut Call, draw: impl Fn(&Argument, &mut Call) -> Result<Figure>) -> Result<Value> {
    let first = call.arg(0);
    let mut figures = for_each_item(&first, |item| draw(item, call))?;
    options::dress(&mut figures, call)?;
    let together = figures.into_iter().reduce(|under, over| under.overlay(&over));
    let mut figure = together.ok_or_else(|| first.expected("something to draw"))?;
    options::frame(&mut figure, call)?;
    options::checked(figure).map(Value::object)
}

fn is_numbers(value: &Value) -> bool {
    value.as_list().is_some_and(|list| list.first().is_none_or(|first| first.as_scalar().is_some()))
}

/// A list of numbers is one thing to draw; any other list is several.
fn for_each_item(argument: &Argument, mut draw: impl FnMut(&Argument) -> Result<Figure>) -> Result<Vec<Figure>> {
    match argument.value.as_list() {
        Some(_) if !is_numbers(&argument.value) => argument.each(draw),
        _ => Ok(vec![draw(argument)?]),
    }
}

fn alone(item: &Argument, call: &mut Call) -> Result<Figure> {
    let points = |zs: &[Complex]| Panel::plane(vec![Layer::points(zs.iter().map(|z| [z.re, z.im]).collect())]).into();
    match &item.value {
        Value::Object(object) if let Some(figure) = object.clone().plot(item, call) => figure,
        Value::List(_) => match item.each(Argument::number)? {
            zs if zs.iter().any(|z| z.im != 0.0 && !z.is_nan()) => Ok(points(&zs)),
            zs => graphs::of_table(&(1..=zs.len()).map(|k| k as f64).collect::<Vec<_>>(), item),
        },
        value if let Some(z) = value.as_number() => Ok(points(&[z])),
        value if value.is_callable() => {
            Err(item.error("a function needs an interval to be drawn on").hint("write plot(f, domain(a, b))"))
        }
        _ => Err(item.expected("a fun, a map, a curve, a domain or a list of numbers")),
    }
}

fn on_interval(function: &Argument, second: &Argument, call: &mut Call) -> Result<Figure> {
    let together = |error: crate::syntax::Diagnostic| error.hint("to draw several things together, write plot([a, b])");
    function.function().map_err(together)?;
    let interval = match call.optional(2) {
        Some(third) => Interval::new(vec![second.real()?, third.real()?], false)?,
        None if second.value.as_list().is_some() => interval(second)?,
        None => interval(second).map_err(together)?,
    };
    of_function(function, &interval, call)
}
