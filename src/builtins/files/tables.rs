//! Paths, and saving values.

use std::ffi::OsStr;
use std::path::Path;

use super::access::no_folder;
use crate::plot::Figure;
use crate::runtime::replace::{folder_of, replace_file};
use crate::runtime::{Builtin, Call, Result, Value};

pub static TABLE: &[Builtin] = &[
    Builtin::new(&["here(path)"], here)
        .help("A path relative to the script that is running. Other paths are relative to the working folder.")
        .example("typeof(here(\"coast-iceland.geojson\"))   #=> text"),
    Builtin::new(&["write(path, figure)"], write)
        .help("Saves a figure as .png or .svg. An old file is replaced only when the new one is whole.")
        .example("write(\"disk.png\", plot(disk(0, 1)))"),
];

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
