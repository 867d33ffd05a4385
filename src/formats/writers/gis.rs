//! GeoJSON (RFC 7946) and well-known text (OGC Simple Features), which nest their coordinates alike.

use super::features::{Feature, Flat};
use crate::numeric::{Complex, Failure, real_text};

/// One geometry, or a collection of features, with a line for each.
pub fn geojson(features: &[Feature], tolerance: f64) -> Result<String, Failure> {
    let position = |z: &Complex| format!("[{},{}]", real_text(z.re), real_text(z.im));
    let line = |points: &Vec<Complex>| enclosed("[", points.iter().map(position), ",", "]");
    let object = |kind: &str, coordinates: String| format!(r#"{{"type":"{kind}","coordinates":{coordinates}}}"#);
    let geometry = |flat: &Flat| match flat {
        Flat::Point(z) => object("Point", position(z)),
        Flat::Line(points) => object("LineString", line(points)),
        Flat::Rings(rings) => object("Polygon", enclosed("[", rings.iter().map(line), ",", "]")),
    };
    let feature = |flat: &Flat| format!(r#"{{"type":"Feature","properties":{{}},"geometry":{}}}"#, geometry(flat));
    let flats = flattened(features, tolerance)?;
    let text = match (&flats[..], points(&flats)) {
        ([flat], _) => geometry(flat),
        (_, Some(points)) => object("MultiPoint", line(&points)),
        _ => enclosed("{\"type\":\"FeatureCollection\",\"features\":[\n", flats.iter().map(feature), ",\n", "\n]}"),
    };
    Ok(text + "\n")
}

/// One geometry, on one line.
pub fn wkt(features: &[Feature], tolerance: f64) -> Result<String, Failure> {
    let position = |z: &Complex| format!("{} {}", real_text(z.re), real_text(z.im));
    let line = |points: &Vec<Complex>| enclosed("(", points.iter().map(position), ", ", ")");
    let body = |flat: &Flat| match flat {
        Flat::Point(z) => format!("({})", position(z)),
        Flat::Line(points) => line(points),
        Flat::Rings(rings) => enclosed("(", rings.iter().map(line), ", ", ")"),
    };
    let kind = |flat: &Flat| match flat {
        Flat::Point(_) => "POINT",
        Flat::Line(_) => "LINESTRING",
        Flat::Rings(_) => "POLYGON",
    };
    let geometry = |flat: &Flat| format!("{} {}", kind(flat), body(flat));
    let flats = flattened(features, tolerance)?;
    let text = match &flats[..] {
        [] => "GEOMETRYCOLLECTION EMPTY".to_owned(),
        [flat] => geometry(flat),
        _ if points(&flats).is_some() => enclosed("MULTIPOINT (", flats.iter().map(body), ", ", ")"),
        // Unlike the parts of a MULTIPOLYGON, these may overlap.
        _ => enclosed("GEOMETRYCOLLECTION (", flats.iter().map(geometry), ", ", ")"),
    };
    Ok(text + "\n")
}

fn flattened(features: &[Feature], tolerance: f64) -> Result<Vec<Flat>, Failure> {
    features.iter().map(|feature| feature.flattened(tolerance)).collect()
}

/// The points, if there are some and nothing else.
fn points(flats: &[Flat]) -> Option<Vec<Complex>> {
    let point = |flat: &Flat| if let Flat::Point(z) = flat { Some(*z) } else { None };
    flats.iter().map(point).collect::<Option<Vec<_>>>().filter(|points| !points.is_empty())
}

fn enclosed(open: &str, parts: impl Iterator<Item = String>, between: &str, close: &str) -> String {
    let mut text = open.to_owned();
    for (k, part) in parts.enumerate() {
        text.extend([if k == 0 { "" } else { between }, &part]);
    }
    text + close
}
