//! Bytes to geometry and tables, and back.

pub mod delimited;
pub mod numbers;
pub mod writers;

mod affine;
mod airfoil;
mod detect;
mod drawing;
mod dxf;
mod formulas;
mod geojson;
mod listing;
mod mending;
mod outline;
mod sheet;
mod stroke;
mod svg;
mod text;
#[cfg(test)]
mod trials;
mod wkt;

pub use drawing::{Choice, Drawing, Purpose};
pub use outline::Outline;
pub use text::decode;

use crate::numeric::Failure;
use detect::Format;

/// What is known of a file besides its contents.
#[derive(Debug, Default)]
pub struct Request {
    /// In lower case, without the dot.
    pub extension: String,
    /// The one layer of a drawing that is wanted.
    pub layer: Option<String>,
    pub layout: delimited::Layout,
}

/// Reads the contents of a file. Messages do not name the file.
pub fn read(bytes: &[u8], request: &Request) -> Result<Drawing, Failure> {
    let text = text::decode(bytes)?;
    if text.trim_start().is_empty() {
        return Err(Failure::invalid("the file is empty"));
    }
    let layer = request.layer.as_deref();
    let has_layout = request.layout != delimited::Layout::default();
    let mut drawing = match detect::format_of(&text, &request.extension) {
        // An option for delimited text also settles what the file is.
        _ if layer.is_none() && has_layout => listing::read(&text, &request.layout),
        Format::Svg => svg::read(&text, layer),
        Format::Dxf => dxf::read(&text, layer),
        _ if layer.is_some() => Err(Failure::invalid("the option `layer` is only for DXF and SVG files")),
        Format::Wkt => wkt::read(&text),
        Format::GeoJson => geojson::read(&text),
        Format::Listing => listing::read(&text, &request.layout),
    }?;
    if layer.is_some() && has_layout {
        let warning = Failure::invalid("the options for delimited text have no effect on a drawing");
        drawing.warnings.push(warning.hint("leave out columns, delimiter, decimal, skip and header"));
    }
    Ok(drawing)
}
