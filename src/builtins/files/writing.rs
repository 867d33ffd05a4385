//! Saving a value in the format that the name of the file asks for.

use std::path::Path;

use super::access::no_folder;
use super::rows::table_text;
use crate::builtins::figures;
use crate::formats::writers::{self, Feature};
use crate::geometry::{Curve, Domain};
use crate::numeric::Failure;
use crate::plot::Figure;
use crate::runtime::replace::{folder_of, replace_file};
use crate::runtime::{At, Call, NotData, Result, Value, guard};
use crate::syntax::Diagnostic;

/// How far straight sides may stray from a curve, relative to its size. A circle gets some two thousand.
const DEFAULT_TOLERANCE: f64 = 1e-6;
/// Here a circle gets two million.
const FINEST_TOLERANCE: f64 = 1e-12;

const LONGEST_NUMBER: usize = 52;

pub fn write(call: &mut Call) -> Result<Value> {
    save(call, contents)
}

/// Saves the file that the first argument names. `contents` is told its extension.
pub fn save(call: &mut Call, contents: fn(&mut Call, &str) -> Result<Vec<u8>>) -> Result<Value> {
    let argument = call.arg(0);
    let path =
        Path::new(argument.text().map_err(|error| error.hint("the path comes first: write(\"out.csv\", value)"))?);
    let refusal = |mut error: Diagnostic| {
        if !error.interrupted {
            error.message = format!("cannot write {}: {}", path.display(), error.message);
        }
        error
    };
    if !folder_of(path).is_dir() {
        return Err(refusal(argument.error(no_folder(path)).hint("make the folder first")));
    }
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let bytes = contents(call, &extension).map_err(refusal).at(call.arg(1).span)?;
    call.machine.note_effect();
    replace_file(path, &bytes).map_err(|error| refusal(argument.error(error.to_string())))?;
    Ok(Value::Nothing)
}

/// At least the bytes that a cell or a word takes in a file, with what parts it from the next, but for doubled quotes.
pub fn written_length(value: &Value) -> usize {
    LONGEST_NUMBER + if let Value::Text(text) = value { text.len() } else { 0 }
}

fn contents(call: &mut Call, extension: &str) -> Result<Vec<u8>> {
    let (value, tolerance) = (call.arg(1).value, tolerance(call)?);
    let features = features(&value);
    let has_shapes = features.iter().flatten().any(|feature| !matches!(feature, Feature::Point(_)));
    let delimiter = if extension == "csv" { ',' } else { '\t' };
    let monitor = call.monitor();
    let geometry = |write: fn(&[Feature], char, f64) -> Result<String, Failure>| -> Result<String> {
        let features = features.ok_or_else(|| {
            Diagnostic::new(format!("the format holds curves, domains and points, but this is {}", value.describe()))
                .hint("use .csv for a table, .json for other data, and .svg or .png for a figure")
        })?;
        guard::reserve(2 * LONGEST_NUMBER * features.iter().map(Feature::piece_count).sum::<usize>())?;
        Ok(monitor.wait_for(move || write(&features, delimiter, tolerance))??)
    };
    let text = match extension {
        "png" if has_shapes => {
            let plot =
                figures::TABLE.iter().find(|builtin| builtin.name == "plot").map_or(Value::Nothing, Value::Builtin);
            let plotted = call.machine.call(&plot, vec![value.clone()], call.span())?;
            return picture(call, figure(&plotted)?, Figure::to_png);
        }
        "png" => return picture(call, figure(&value)?, Figure::to_png),
        "svg" if has_shapes => geometry(|features, _, tolerance| writers::svg(features, tolerance)),
        "svg" => picture(call, figure(&value)?, Figure::to_svg),
        "geojson" | "json" if has_shapes || extension == "geojson" => {
            geometry(|features, _, tolerance| writers::geojson(features, tolerance))
        }
        "json" => call.machine.json(&value, NotData::Refuse, call.span()).map(|text| text + "\n"),
        "wkt" => geometry(|features, _, tolerance| writers::wkt(features, tolerance)),
        "csv" | "tsv" | "txt" | "dat" if has_shapes => geometry(writers::vertex_table),
        "csv" | "tsv" | "txt" | "dat" => table_text(&value, delimiter, &monitor),
        _ => Err(call
            .arg(0)
            .error("the name must end in .csv, .tsv, .txt, .dat, .json, .geojson, .wkt, .svg or .png")
            .hint("the extension chooses the format; for others, see write_text, and write_grid in the module grids")),
    };
    text.map(String::into_bytes)
}

fn tolerance(call: &Call) -> Result<f64> {
    match (call.tolerance()?, call.option("tol")) {
        (Some(tolerance), Some(option)) if tolerance < FINEST_TOLERANCE => Err(option.expected("1e-12 or more")),
        (tolerance, _) => Ok(tolerance.unwrap_or(DEFAULT_TOLERANCE)),
    }
}

/// A curve, a domain or a point, or a list of those.
fn features(value: &Value) -> Option<Vec<Feature>> {
    let feature = |value: &Value| {
        let domain = || value.downcast::<Domain>().map(|domain| Feature::Domain(Domain::clone(&domain)));
        let curve = || value.downcast::<Curve>().map(|curve| Feature::Curve(Curve::clone(&curve)));
        value.as_number().map(Feature::Point).or_else(domain).or_else(curve)
    };
    value.as_entries().iter().map(feature).collect()
}

fn figure(value: &Value) -> Result<Figure> {
    let figure = if let Value::Object(object) = value { object.as_figure() } else { None };
    figure.ok_or_else(|| {
        Diagnostic::new(format!("a picture needs a figure, a curve or a domain, but this is {}", value.describe()))
            .hint("make a figure with plot(x)")
    })
}

fn picture<T: Send + 'static>(call: &Call, figure: Figure, render: fn(&Figure) -> Result<T, String>) -> Result<T> {
    let _task = call.monitor().begin("drawing a figure");
    call.monitor().wait_for(move || render(&figure))?.map_err(Diagnostic::new)
}
