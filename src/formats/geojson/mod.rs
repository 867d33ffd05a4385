//! GeoJSON (RFC 7946). A position [x, y] becomes x + iy; heights, properties and foreign members are passed over.
//!
//! The text is read in one pass, with no tree of JSON values, so a million positions take little more than their own
//! memory and every complaint has a line number.

mod lenient;
#[cfg(test)]
mod tests;

use std::fmt;

use serde::de::{Deserialize, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Unexpected, Visitor};
use serde_json::error::Category;

use super::drawing::Drawing;
use super::outline::Outline;
use crate::numeric::{Complex, Failure};

/// Reads one GeoJSON object, a list of them, or one after another.
pub fn read(text: &str) -> Result<Drawing, Failure> {
    parse(text)
        .or_else(|error| match error.is_syntax() {
            // A NaN among the coordinates is better named as it stands than as the null that it becomes.
            true => parse(&lenient::to_strict(text))
                .map_err(|later| if later.line() > error.line() { later } else { error }),
            false => Err(error),
        })
        .map_err(|error| explain(&error, text))
}

fn parse(text: &str) -> serde_json::Result<Drawing> {
    let mut drawing = Drawing::default();
    for object in serde_json::Deserializer::from_str(text).into_iter() {
        append(&mut drawing, object?);
    }
    Ok(drawing)
}

fn explain(error: &serde_json::Error, text: &str) -> Failure {
    let (line, column, report) = (error.line(), error.column(), error.to_string());
    let cause = report.rsplit_once(" at line ").map_or(report.as_str(), |(cause, _)| cause);
    let cause = match (error.classify(), cause.strip_prefix("invalid type: ")) {
        (Category::Eof, _) => {
            return Failure::invalid(format!(
                "the file is cut short: it ends on line {line}, with brackets still open"
            ));
        }
        (Category::Syntax, _) => format!("this is not valid JSON: {cause}, near `{}`", excerpt(text, line, column)),
        (_, Some(found)) => {
            format!("found {}", found.replace("map, ", "an object, ").replace("sequence, ", "a list, "))
        }
        (_, None) => cause.to_owned(),
    };
    Failure::invalid(format!("line {line}, column {column}: {cause}"))
}

/// The text round a place, since a whole file is often one line.
fn excerpt(text: &str, line: usize, column: usize) -> String {
    const REACH: usize = 12;
    let letters = text.lines().nth(line.saturating_sub(1)).unwrap_or("").char_indices();
    let near = letters.filter(|&(at, letter)| at.abs_diff(column) <= REACH && !letter.is_control());
    near.map(|(_, letter)| letter).collect::<String>().trim().to_owned()
}

fn append(drawing: &mut Drawing, Contents(more): Contents) {
    drawing.shapes.extend(more.shapes);
    drawing.points.extend(more.points);
}

/// The shapes in a geometry, a feature, a collection, a list of those, or a null.
#[derive(Default)]
struct Contents(Drawing);

impl<'de> Deserialize<'de> for Contents {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self::default())
    }
}

impl<'de> Visitor<'de> for Contents {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a GeoJSON object such as {\"type\": \"Polygon\", \"coordinates\": …}")
    }

    fn visit_unit<E: Error>(self) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Self, A::Error> {
        while let Some(object) = list.next_element()? {
            append(&mut self.0, object);
        }
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<Self, A::Error> {
        let (mut kind, mut coordinates, mut is_container) = (None::<String>, None::<Coordinates>, false);
        while let Some(name) = members.next_key::<String>()? {
            match name.to_ascii_lowercase().as_str() {
                "type" => kind = members.next_value()?,
                "coordinates" if coordinates.is_some() => return Err(Error::duplicate_field("coordinates")),
                "coordinates" => coordinates = Some(members.next_value()?),
                "geometry" | "geometries" | "features" => {
                    append(&mut self.0, members.next_value()?);
                    is_container = true;
                }
                _ => members.next_value().map(|IgnoredAny| ())?,
            }
        }
        match kind {
            _ if is_container => {}
            Some(kind) => add_geometry(&mut self.0, &kind, coordinates).map_err(Error::custom)?,
            None => return Err(Error::custom("the object that ends here has no \"type\", so it is not GeoJSON")),
        }
        Ok(self)
    }
}

fn add_geometry(drawing: &mut Drawing, kind: &str, coordinates: Option<Coordinates>) -> Result<(), String> {
    type Add = fn(&mut Drawing, Coordinates) -> Option<()>;
    let name = kind.trim().to_ascii_lowercase();
    let lacks = |member: &str| format!("the {kind} that ends here has no \"{member}\"");
    let (add, form): (Add, _) = match name.strip_prefix("multi").unwrap_or(&name) {
        "point" => (add_point, "[x, y]"),
        "linestring" => (add_line, "[[x, y], …]"),
        "polygon" => (add_polygon, "[[[x, y], …]]"),
        "feature" => return Err(lacks("geometry")),
        "featurecollection" => return Err(lacks("features")),
        "geometrycollection" => return Err(lacks("geometries")),
        "topology" => return Err("this is TopoJSON, which must be converted to GeoJSON first".to_owned()),
        _ => return Err(format!("the object that ends here has the type {kind:?}, which GeoJSON does not know")),
    };
    let coordinates = coordinates.ok_or_else(|| lacks("coordinates"))?;
    let (parts, form) = match name.starts_with("multi") {
        true => (coordinates.into_list(), format!("[{form}, …]")),
        false => (Some(vec![coordinates]), form.to_owned()),
    };
    parts
        .and_then(|parts| parts.into_iter().filter(|part| !part.is_empty()).try_for_each(|part| add(drawing, part)))
        .ok_or_else(|| format!("the coordinates of the {kind} that ends here must have the form {form}"))
}

fn add_point(drawing: &mut Drawing, coordinates: Coordinates) -> Option<()> {
    drawing.points.push(coordinates.into_position()?);
    Some(())
}

fn add_line(drawing: &mut Drawing, coordinates: Coordinates) -> Option<()> {
    drawing.shapes.push(Outline::line(coordinates.into_positions()?));
    Some(())
}

fn add_polygon(drawing: &mut Drawing, coordinates: Coordinates) -> Option<()> {
    let mut rings = coordinates.into_list()?.into_iter().map(Coordinates::into_positions);
    let outer = rings.next()??;
    let holes = rings.map(|ring| Some(Outline::ring(ring?))).collect::<Option<_>>()?;
    drawing.shapes.push(Outline::ring(outer).with_holes(holes));
    Some(())
}

/// Nested lists of any depth, since the type that says how deep they should be may come after them.
enum Coordinates {
    Number(f64),
    Position(Complex),
    List(Vec<Coordinates>),
}

impl Coordinates {
    fn is_empty(&self) -> bool {
        matches!(self, Self::List(list) if list.is_empty())
    }

    fn into_list(self) -> Option<Vec<Self>> {
        if let Self::List(list) = self { Some(list) } else { None }
    }

    fn into_position(self) -> Option<Complex> {
        if let Self::Position(z) = self { Some(z) } else { None }
    }

    fn into_positions(self) -> Option<Vec<Complex>> {
        self.into_list()?.into_iter().map(Self::into_position).collect()
    }
}

impl<'de> Deserialize<'de> for Coordinates {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(CoordinatesVisitor)
    }
}

struct CoordinatesVisitor;

impl<'de> Visitor<'de> for CoordinatesVisitor {
    type Value = Coordinates;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a coordinate, which is a number")
    }

    fn visit_f64<E: Error>(self, x: f64) -> Result<Coordinates, E> {
        Ok(Coordinates::Number(x))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Coordinates, E> {
        let number = text.trim().parse().ok().filter(|x: &f64| x.is_finite());
        number.map(Coordinates::Number).ok_or_else(|| Error::invalid_type(Unexpected::Str(text), &self))
    }

    fn visit_i64<E: Error>(self, x: i64) -> Result<Coordinates, E> {
        self.visit_f64(x as f64)
    }

    fn visit_u64<E: Error>(self, x: u64) -> Result<Coordinates, E> {
        self.visit_f64(x as f64)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut entries: A) -> Result<Coordinates, A::Error> {
        let mut list = Vec::new();
        while let Some(entry) = entries.next_element()? {
            match entry {
                Coordinates::Number(x) if list.is_empty() => return rest_of_position(x, entries),
                Coordinates::Number(_) => return Err(Error::custom("a number stands alone among the positions")),
                entry => list.push(entry),
            }
        }
        Ok(Coordinates::List(list))
    }
}

/// After x come y, and perhaps a height and a measure, which may be null. More than that is a list that lacks brackets.
fn rest_of_position<'de, A: SeqAccess<'de>>(x: f64, mut entries: A) -> Result<Coordinates, A::Error> {
    let Some(Coordinates::Number(y)) = entries.next_element()? else {
        return Err(Error::custom("a position needs two numbers, [x, y]"));
    };
    for _ in 0..3 {
        match entries.next_element::<Option<Coordinates>>()? {
            None => return Ok(Coordinates::Position(Complex::new(x, y))),
            Some(None | Some(Coordinates::Number(_))) => {}
            Some(Some(_)) => break,
        }
    }
    Err(Error::custom("a position holds more than x, y, a height and a measure; each needs its own brackets"))
}
