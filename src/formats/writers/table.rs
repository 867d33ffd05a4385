//! Rows as delimited text (RFC 4180, with plain line feeds).

use super::features::{Feature, Flat};
use crate::formats::formulas;
use crate::numeric::{Complex, Failure, complex_text};

pub enum Cell<'a> {
    /// A word that needs no quotes.
    Name(&'a str),
    Number(Complex),
    Text(&'a str),
}

pub struct TableWriter {
    delimiter: char,
    pub text: String,
}

impl TableWriter {
    pub fn new(delimiter: char) -> Self {
        Self { delimiter, text: String::new() }
    }

    /// Text is always quoted, so that none is taken for a comment or a delimiter.
    pub fn row<'a>(&mut self, cells: impl IntoIterator<Item = Cell<'a>>) {
        for (k, cell) in cells.into_iter().enumerate() {
            if k > 0 {
                self.text.push(self.delimiter);
            }
            match cell {
                Cell::Name(name) => self.text += name,
                Cell::Number(z) => self.text += &complex_text(z),
                Cell::Text(text) => self.text.extend(["\"", &formulas::disarmed(text).replace('"', "\"\""), "\""]),
            }
        }
        self.text.push('\n');
    }

    pub fn point(&mut self, z: Complex) {
        self.row([z.re, z.im].map(|x| Cell::Number(x.into())));
    }

    fn points(mut self, points: &[Complex]) -> String {
        self.row(["x", "y"].map(Cell::Name));
        points.iter().for_each(|&z| self.point(z));
        self.text
    }
}

/// The vertices of one curve or boundary. If it is closed, they end with the first.
pub fn vertex_table(features: &[Feature], delimiter: char, tolerance: f64) -> Result<String, Failure> {
    let flat = if let [feature] = features { Some(feature.flattened(tolerance)?) } else { None };
    match flat {
        Some(Flat::Line(points)) => Ok(TableWriter::new(delimiter).points(&points)),
        Some(Flat::Rings(rings)) if rings.len() == 1 => Ok(TableWriter::new(delimiter).points(&rings[0])),
        _ => Err(Failure::invalid("a table holds one curve, but there are several here")
            .hint("for several shapes, or a domain with holes, use .geojson, .wkt or .svg")),
    }
}
