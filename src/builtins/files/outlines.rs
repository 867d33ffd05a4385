//! Reading outlines.

use std::path::Path;

use super::access::read_file;
use super::layout::layout;
use crate::formats::{self, Choice, Outline, Purpose, Request};
use crate::numeric::{Complex, Failure, complex_text};
use crate::runtime::{Argument, At, Builtin, Call, Result, Value};
use crate::syntax::Diagnostic;

const OPTIONS: &[&str] =
    &["part", "layer", "projection", "repair", "columns", "delimiter", "decimal", "skip", "header"];

pub static TABLE: &[Builtin] = &[
    Builtin::new(&["read_domain(path)"], |call| read(call, Purpose::Domain, Outline::into_domain).map(Value::object))
        .options(OPTIONS)
        .help(
            "The domain that a file outlines, with its holes: CSV or other delimited text, GeoJSON, WKT, SVG, DXF or an \
             airfoil. A position x, y becomes x + y*i, and the vertices keep their order. If the file holds several \
             shapes, choose one with part = k or part = \"largest\"; layer = \"name\" reads one layer of a DXF or SVG \
             drawing. `projection` is a function that moves each point, such as `mercator`. repair = true removes the \
             small loops of an outline that touches or crosses itself, and says where they were. \
             For delimited text, columns = [x, y] chooses the columns by name or number, and \
             delimiter, decimal, skip and header are as for `read_table`.",
        )
        .example("length(vertices(read_domain(\"coast-iceland.geojson\")))   #=> 452"),
    Builtin::new(&["read_curve(path)"], |call| read(call, Purpose::Curve, Outline::into_curve).map(Value::object))
        .options(OPTIONS)
        .help("The open or closed curve in a file. The formats and the options are those of `read_domain`.")
        .example("read_curve(\"coast-iceland.geojson\")   #=> polygon with 452 vertices"),
    Builtin::new(&["read_points(path)"], |call| read(call, Purpose::Points, Outline::into_points).map(Value::list))
        .options(OPTIONS)
        .help(
            "The points in a file, as a list. If it has none, or if part chooses a shape, the vertices of that shape, \
             which may cross itself. The formats and the options are those of `read_domain`.",
        )
        .example("read_points(\"coast-iceland.geojson\")[1]   #=> -15.64756+66.25867i"),
];

fn read<T: Send + 'static>(call: &mut Call, purpose: Purpose, make: fn(Outline) -> Result<T, Failure>) -> Result<T> {
    let (choice, repair, request) = (choice(call)?, call.flag("repair")?, request(call)?);
    let projection = call.option("projection").map(|option| option.function().map(|_| option)).transpose()?;
    let mend = move |outline: &mut Outline| if repair { outline.repair(purpose) } else { Ok(None) };
    let (mut outline, mut warnings) = read_file(call, move |bytes| {
        let mut drawing = formats::read(&bytes, &request)?;
        drop(bytes);
        let mut outline = drawing.take(choice, purpose)?;
        drawing.warnings.extend(mend(&mut outline)?);
        Ok((outline, drawing.warnings))
    })?;
    let original = projection.is_some().then(|| outline.clone());
    if let Some(projection) = projection {
        project(&mut outline, &projection, call)?;
    }
    let _task = call.monitor().begin("checking the outline");
    let made = call.monitor().wait_for(move || {
        let Some(original) = original else { return Ok((make(outline)?, None)) };
        // Straight sides do not follow a projection, so it can make contacts of its own. Those that were there
        // before are told in the coordinates of the file.
        let made = mend(&mut outline).and_then(|warning| Ok((make(outline)?, warning.map(after_projection))));
        made.map_err(|failure| make(original).err().unwrap_or_else(|| after_projection(failure)))
    })?;
    let path = call.arg(0);
    let name = path.text()?;
    let named =
        |failure: Failure| Diagnostic::from(Failure { message: format!("{name}: {}", failure.message), ..failure });
    let (value, warning) = made.map_err(named).at(path.span)?;
    warnings.extend(warning);
    warnings.into_iter().try_for_each(|warning| call.warn(named(warning)))?;
    Ok(value)
}

fn after_projection(failure: Failure) -> Failure {
    Failure { message: format!("after the projection, {}", failure.message), ..failure }
}

fn project(outline: &mut Outline, projection: &Argument, call: &mut Call) -> Result<()> {
    let monitor = call.monitor();
    let mut formula = call.formula(projection)?;
    let mut finite_images = |points: &[Complex]| {
        let images = formula.values(points)?;
        let Some((&z, &image)) = points.iter().zip(&images).find(|(_, image)| !image.is_finite()) else {
            return Ok(images);
        };
        Err(Failure::invalid(format!("the projection takes {} to {}", complex_text(z), complex_text(image))))
    };
    outline.project(&mut finite_images, &monitor).map_err(|failure| formula.explain(failure)).at(projection.span)
}

fn request(call: &Call) -> Result<Request> {
    let path = call.arg(0);
    let extension = Path::new(path.text()?).extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let layer = call.option("layer").map(|layer| layer.text().map(str::to_owned)).transpose()?;
    Ok(Request { extension, layer, layout: layout(call)? })
}

fn choice(call: &Call) -> Result<Choice> {
    let Some(part) = call.option("part") else { return Ok(Choice::Only) };
    match (part.text(), part.integer()) {
        (Ok("largest"), _) => Ok(Choice::Largest),
        (_, Ok(k @ 1..)) => Ok(Choice::Number(k as usize)),
        _ => Err(part.expected("\"largest\" or a whole number from 1 up")),
    }
}
