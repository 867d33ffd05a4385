//! A figure as data, and its rendering.

mod axes;
mod braille;
mod canvas;
mod clip;
mod color;
mod coverage;
mod drawing;
mod field;
mod figure;
mod font;
mod image;
mod key;
mod layout;
mod legend;
mod paint;
mod raster;
mod screen;
mod thinning;
mod ticks;
mod trace;
mod vector;

pub use color::Color;
pub use drawing::LINE_WIDTH;
pub use field::{Field, Function, Spread};
pub use figure::{Axis, Figure, Layer, Panel, Shape, Style, Traced};
pub use key::Key;
pub use raster::Pixels;
pub use ticks::level_labels;
pub use trace::{trace_curve, trace_graph};

/// A point of a picture: [x, y].
pub type Point = [f64; 2];

/// A rectangle of the plane: the ranges of x and of y.
pub type Window = [[f64; 2]; 2];

/// Put among a layer's points, this lifts the pen.
pub const GAP: Point = [f64::NAN; 2];

#[cfg(test)]
mod tests;
