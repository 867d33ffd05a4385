//! Tables and shapes to text. Every number is written in the shortest form that reads back exactly.

mod features;
mod gis;
mod svg;
mod table;

pub use features::Feature;
pub use gis::{geojson, wkt};
pub use svg::svg;
pub use table::{Cell, TableWriter, vertex_table};
