//! Reading outlines and saving figures.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use crate::formats::{self, Choice, Drawing};
use crate::numeric::Failure;
use crate::plot::Figure;
use crate::runtime::replace::{folder_of, replace_file};
use crate::runtime::{At, Builtin, Call, Result, Value, did_you_mean};
use crate::syntax::Diagnostic;

/// Some twenty million points. The limit also ends the reading of a device that never does.
const LARGEST_FILE: u64 = 500 << 20;

pub static TABLE: &[Builtin] = &[
    Builtin::new(&["read_domain(path)"], |call| read(call, Drawing::into_domain).map(Value::object))
        .options(&["part"])
        .help(
            "The domain inside the polygon in a GeoJSON file. A position [x, y] becomes x + y*i, and the vertices keep \
             their order. If the file holds several shapes, choose one with part = k or part = \"largest\".",
        )
        .example("length(vertices(read_domain(\"coast-iceland.geojson\")))   #=> 452"),
    Builtin::new(&["read_curve(path)"], |call| read(call, Drawing::into_curve).map(Value::object))
        .options(&["part"])
        .help("The line or polygon in a GeoJSON file, as a curve. part is as for `read_domain`.")
        .example("read_curve(\"coast-iceland.geojson\")   #=> polygon with 452 vertices"),
    Builtin::new(&["read_points(path)"], |call| read(call, Drawing::into_points).map(Value::list))
        .options(&["part"])
        .help(
            "The points in a GeoJSON file, as a list. If it has none, or if part chooses a shape, the vertices of that \
             line or polygon, which may cross itself.",
        )
        .example("read_points(\"coast-iceland.geojson\")[1]   #=> -15.64756+66.25867i"),
    Builtin::new(&["here(path)"], here)
        .help("A path relative to the script that is running. Other paths are relative to the working folder.")
        .example("typeof(here(\"coast-iceland.geojson\"))   #=> text"),
    Builtin::new(&["write(path, figure)"], write)
        .help("Saves a figure as .png or .svg. An old file is replaced only when the new one is whole.")
        .example("write(\"disk.png\", plot(disk(0, 1)))"),
];

fn read<T: Send + 'static>(call: &mut Call, take: fn(Drawing, Choice) -> Result<T, Failure>) -> Result<T> {
    let (argument, choice) = (call.arg(0), choice(call)?);
    let path = Path::new(argument.text()?);
    if path.as_os_str().is_empty() {
        return Err(argument.expected("the name of a file"));
    }
    call.machine.note_effect();
    let own_path = path.to_owned();
    let parsed = call.monitor().wait_for(move || {
        let drawing = formats::read(&contents(&own_path)?);
        Ok(drawing.and_then(|drawing| take(drawing, choice)))
    })?;
    let named = |failure: Failure| Failure { message: format!("{}: {}", path.display(), failure.message), ..failure };
    parsed.map_err(|error| unreadable(path, &error, call)).at(argument.span)?.map_err(named).at(argument.span)
}

fn choice(call: &Call) -> Result<Choice> {
    let Some(part) = call.option("part") else { return Ok(Choice::Only) };
    match (part.text(), part.integer()) {
        (Ok("largest"), _) => Ok(Choice::Largest),
        (_, Ok(k @ 1..)) => Ok(Choice::Number(k as usize)),
        _ => Err(part.expected("\"largest\" or a whole number from 1 up")),
    }
}

fn contents(path: &Path) -> io::Result<Vec<u8>> {
    if path.is_dir() {
        return Err(ErrorKind::IsADirectory.into());
    }
    let file = File::open(path)?;
    let mut bytes = Vec::new();
    if file.metadata()?.len() > LARGEST_FILE
        || file.take(LARGEST_FILE + 1).read_to_end(&mut bytes)? as u64 > LARGEST_FILE
    {
        return Err(ErrorKind::FileTooLarge.into());
    }
    Ok(bytes)
}

fn unreadable(path: &Path, error: &io::Error, call: &Call) -> Diagnostic {
    let cause = match error.kind() {
        ErrorKind::NotFound if !folder_of(path).is_dir() => no_folder(path),
        ErrorKind::NotFound => "there is no such file".to_owned(),
        ErrorKind::IsADirectory => "it is a folder, not a file".to_owned(),
        ErrorKind::FileTooLarge => format!("it is too large: the limit is {} MB", LARGEST_FILE >> 20),
        _ => error.to_string(),
    };
    let mut diagnostic = Diagnostic::new(format!("cannot read {}: {cause}", path.display()));
    if error.kind() == ErrorKind::NotFound {
        diagnostic.hint = where_to_look(path, call.machine.folder_of(call.span()));
    }
    diagnostic
}

fn where_to_look(path: &Path, script_folder: &Path) -> Option<String> {
    if script_folder.join(path).is_file() {
        return Some(format!("there is one next to the script: write here(\"{}\")", path.display()));
    }
    let entries = fs::read_dir(folder_of(path)).into_iter().flatten().flatten();
    let names: Vec<String> = entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    did_you_mean(path.file_name()?.to_str()?, names.iter().map(String::as_str)).or_else(|| {
        let working_folder = std::env::current_dir().ok().filter(|_| path.is_relative())?;
        Some(format!("paths are relative to the working folder, {}", working_folder.display()))
    })
}

fn no_folder(path: &Path) -> String {
    format!("the folder {} is missing", folder_of(path).display())
}

fn here(call: &mut Call) -> Result<Value> {
    let path = call.machine.folder_of(call.span()).join(call.arg(0).text()?);
    Ok(path.to_string_lossy().into_owned().into())
}

fn write(call: &mut Call) -> Result<Value> {
    let (argument, value) = (call.arg(0), call.arg(1));
    let path =
        Path::new(argument.text().map_err(|error| error.hint("the path comes first: write(\"p.png\", figure)"))?);
    let refusal = |cause: String| argument.error(format!("cannot write {}: {cause}", path.display()));
    if !folder_of(path).is_dir() {
        return Err(refusal(no_folder(path)).hint("make the folder first"));
    }
    let figure = value.object::<Figure>("a figure").map_err(|error| error.hint("make one with plot(x)"))?;
    let (figure, extension) = (Figure::clone(&figure), path.extension().map(OsStr::to_ascii_lowercase));
    let bytes = call.monitor().wait_for(move || match extension {
        Some(extension) if extension == "png" => figure.to_png(),
        Some(extension) if extension == "svg" => figure.to_svg().map(String::into_bytes),
        _ => Err("the name of a picture must end in .png or .svg".to_owned()),
    })?;
    call.machine.note_effect();
    replace_file(path, &bytes.map_err(refusal)?).map_err(|error| refusal(error.to_string()))?;
    Ok(Value::Nothing)
}
