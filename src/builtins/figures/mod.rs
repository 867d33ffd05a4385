//! `plot`, and figures as values.

pub mod graphs;
mod options;
mod shapes;

pub use graphs::of_function;
pub use shapes::{of_curve, of_domain, outline};

use std::rc::Rc;

use super::geometry::interval;
use crate::approx::Interval;
use crate::numeric::Complex;
use crate::plot::{Figure, Layer, Panel};
use crate::runtime::number::Binary;
use crate::runtime::{Argument, Builtin, Call, Machine, Object, Result, Value};
use crate::syntax::Span;

pub static TABLE: &[Builtin] = &[Builtin::new(&["plot(x)", "plot(xs, ys)", "plot(f, I)", "plot(f, a, b)"], plot)
    .options(&["title", "xlabel", "ylabel", "label", "xlim", "ylim", "xlog", "ylog", "color", "style"])
    .help(
        "A figure of a fun, a map, a curve, a domain, a list of numbers, or a function on an interval. A list of \
         such things is drawn together, as are p + q; label, color and style may then be lists too. Complex numbers \
         are points of the plane. A color is a name or \"#rrggbb\"; a style is \"solid\", \"dashed\", \"dotted\", \
         \"points\" or \"marked\". `write` saves a figure.",
    )
    .example("p = plot([sin, cos], domain(0, 10), label = [\"sine\", \"cosine\"])\nwrite(\"waves.svg\", p)")];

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
        let [under, over] = operands.map(Value::downcast::<Figure>);
        let (under, over) = under.zip(over).filter(|_| row.name == "+")?;
        Some(options::checked(Rc::unwrap_or_clone(under).overlay(&over)).map(Value::object))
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
