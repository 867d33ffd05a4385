//! Which format a file has. The contents decide; the extension counts only where they are too damaged to.

use super::{dxf, wkt};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Format {
    GeoJson,
    Wkt,
    Svg,
    Dxf,
    /// Delimited text, or an airfoil.
    Listing,
}

pub(super) fn format_of(text: &str, extension: &str) -> Format {
    let text = text.trim_start();
    match extension {
        _ if is_json(text) => Format::GeoJson,
        _ if is_xml(text) => Format::Svg,
        _ if dxf::starts(text) => Format::Dxf,
        _ if wkt::is_in(text) => Format::Wkt,
        "geojson" | "json" if text.contains(['{', '[']) => Format::GeoJson,
        "svg" if text.contains('<') => Format::Svg,
        "dxf" if text.contains("SECTION") || text.contains("ENTITIES") => Format::Dxf,
        "wkt" if text.contains('(') => Format::Wkt,
        _ => Format::Listing,
    }
}

/// An object, or a list of them. The title of a table may start with a bracket too.
fn is_json(text: &str) -> bool {
    let object = text.strip_prefix('[').unwrap_or(text).trim_start().strip_prefix('{');
    object.is_some_and(|members| members.trim_start().starts_with(['"', '}']))
}

fn is_xml(text: &str) -> bool {
    ["<?xml", "<!--", "<!DOCTYPE", "<svg", "<kml", "<gpx"].iter().any(|start| text.starts_with(start))
}
