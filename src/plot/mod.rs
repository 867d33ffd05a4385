//! A figure as data, and its rendering.

mod axes;
mod canvas;
mod clip;
mod color;
mod figure;
mod font;
mod layout;
mod paint;
mod raster;
mod ticks;
mod trace;
mod vector;

pub use color::Color;
pub use figure::{Axis, Figure, Layer, Panel, Style};
pub use trace::{trace_curve, trace_graph};

/// A point of a picture: [x, y].
pub type Point = [f64; 2];

/// Put among a layer's points, this lifts the pen.
pub const GAP: Point = [f64::NAN; 2];

#[cfg(test)]
mod tests;
