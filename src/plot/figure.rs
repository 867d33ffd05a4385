//! A figure as plain data.

use std::sync::Arc;

use super::layout::Layout;
use super::{Color, Point, raster, vector};

/// Panels side by side.
#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    pub title: Option<String>,
    pub panels: Vec<Panel>,
}

/// One pair of axes, and what is drawn on them, the last layer on top.
#[derive(Clone, Debug, PartialEq)]
pub struct Panel {
    pub layers: Vec<Layer>,
    /// Whether a unit is as long on one axis as on the other.
    pub equal_axes: bool,
    pub x: Axis,
    pub y: Axis,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Axis {
    pub label: Option<String>,
    /// Finite and increasing. Without them the axis fits the data.
    pub limits: Option<[f64; 2]>,
    pub log: bool,
}

/// Points that are drawn in one manner. A point that is not finite leaves a gap, so one layer can hold a whole grid.
#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    pub points: Arc<[Point]>,
    pub style: Style,
    /// Whether the points are a closed outline whose inside is shaded.
    pub filled: bool,
    /// The width of the line, relative to the usual one.
    pub weight: f64,
    /// Without one, the layer takes the next colour in turn.
    pub color: Option<Color>,
    /// The entry in the legend.
    pub label: Option<String>,
    /// The values of y that a linear axis should show, if not all: a graph with a pole goes off the page.
    pub focus: Option<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Solid,
    Dashed,
    Dotted,
    Points,
    LineAndPoints,
}

impl Style {
    pub(super) fn has_line(self) -> bool {
        self != Self::Points
    }

    pub(super) fn has_points(self) -> bool {
        matches!(self, Self::Points | Self::LineAndPoints)
    }
}

impl Layer {
    pub fn line(points: Vec<Point>) -> Self {
        let points = points.into();
        Self { points, style: Style::Solid, filled: false, weight: 1.0, color: None, label: None, focus: None }
    }

    pub fn points(points: Vec<Point>) -> Self {
        Self { style: Style::Points, ..Self::line(points) }
    }

    /// `outline` ends where it starts.
    pub fn region(outline: Vec<Point>) -> Self {
        Self { filled: true, ..Self::line(outline) }
    }
}

impl Panel {
    /// For graphs of functions.
    pub fn graph(layers: Vec<Layer>) -> Self {
        Self { layers, equal_axes: false, x: Axis::default(), y: Axis::default() }
    }

    /// For shapes in the complex plane.
    pub fn plane(layers: Vec<Layer>) -> Self {
        Self { equal_axes: true, ..Self::graph(layers) }
    }

    fn overlay(&mut self, top: &Self) {
        self.layers.extend_from_slice(&top.layers);
        self.equal_axes |= top.equal_axes;
        for (axis, other) in [(&mut self.x, &top.x), (&mut self.y, &top.y)] {
            axis.label = other.label.clone().or(axis.label.take());
            axis.limits = other.limits.or(axis.limits);
            axis.log |= other.log;
        }
    }
}

impl From<Panel> for Figure {
    fn from(panel: Panel) -> Self {
        Self::side_by_side(vec![panel])
    }
}

impl Figure {
    pub fn side_by_side(panels: Vec<Panel>) -> Self {
        Self { title: None, panels }
    }

    /// This figure with `top` drawn over it; where both set a title, label or limit, `top` decides.
    /// Panels are paired from the right, so a single one goes with the image of a map and not with its source.
    pub fn overlay(mut self, top: &Self) -> Self {
        let extra = top.panels.len().saturating_sub(self.panels.len());
        self.panels.splice(..0, top.panels[..extra].iter().cloned());
        for (panel, other) in self.panels.iter_mut().rev().zip(top.panels[extra..].iter().rev()) {
            panel.overlay(other);
        }
        Self { title: top.title.clone().or(self.title), panels: self.panels }
    }

    pub fn to_png(&self) -> Result<Vec<u8>, String> {
        raster::render(&Layout::new(self)?)
    }

    pub fn to_svg(&self) -> Result<String, String> {
        vector::render(&Layout::new(self)?)
    }
}
