//! A figure as plain data.

use std::fmt::Debug;
use std::sync::Arc;

use super::axes::View;
use super::image::Image;
use super::key::Key;
use super::layout::Layout;
use super::{Color, GAP, Pixels, Point, Window, braille, raster, vector};

/// Panels side by side.
#[derive(Clone, Debug)]
pub struct Figure {
    pub title: Option<String>,
    pub panels: Vec<Panel>,
    /// The width and height of the page in CSS pixels. Without them the page fits what is on it.
    pub page: Option<[f64; 2]>,
}

/// One pair of axes, and what is drawn on them, the last layer on top.
#[derive(Clone, Debug)]
pub struct Panel {
    pub layers: Vec<Layer>,
    /// Whether a unit is as long on one axis as on the other.
    pub equal_axes: bool,
    pub x: Axis,
    pub y: Axis,
    /// The colour bars.
    pub keys: Vec<Key>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Axis {
    pub label: Option<String>,
    /// Finite and increasing. Without them the axis fits the data.
    pub limits: Option<[f64; 2]>,
    pub log: bool,
}

/// Points that are drawn in one manner. A point that is not finite leaves a gap, so one layer can hold a whole grid.
#[derive(Clone, Debug)]
pub struct Layer {
    pub points: Arc<[Point]>,
    /// With this the points only say what the axes should reach, and the shape is traced for the view.
    pub shape: Option<Arc<dyn Shape>>,
    /// Painted inside the outline, in place of the shade.
    pub image: Option<Arc<Image>>,
    pub style: Style,
    /// Whether the points are closed outlines, and what an odd number of them enclose is shaded.
    pub filled: bool,
    /// The width of the line, relative to the usual one.
    pub weight: f64,
    /// Without one, the layer takes the next colour in turn.
    pub color: Option<Color>,
    /// The entry in the legend.
    pub label: Option<String>,
    /// The values of y that a linear axis should show, if not all: a graph with a pole goes off the page.
    pub focus: Option<[f64; 2]>,
    /// Whether the layer is detail that would only clutter a picture in Braille.
    pub fine: bool,
}

/// A curve or a domain that can be drawn at any magnification.
pub trait Shape: Debug + Send + Sync {
    /// Chords that stay within `tolerance` of the shape inside the window. Outside it they may go anywhere.
    fn trace(&self, window: Window, tolerance: f64) -> Traced;
}

#[derive(Default)]
pub struct Traced {
    pub lines: Vec<Vec<Point>>,
    /// The inside is what an odd number of these enclose.
    pub rings: Vec<Vec<Point>>,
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
        Self {
            points: points.into(),
            shape: None,
            image: None,
            style: Style::Solid,
            filled: false,
            weight: 1.0,
            color: None,
            label: None,
            focus: None,
            fine: false,
        }
    }

    /// The lines whose places in the list are fine detail, and then the others.
    pub fn coarse_and_fine(lines: &[Vec<Point>], is_fine: impl Fn(usize) -> bool) -> [Self; 2] {
        [true, false].map(|fine| {
            let chosen = lines.iter().enumerate().filter(|&(k, _)| is_fine(k) == fine);
            Self { fine, ..Self::line(chosen.flat_map(|(_, line)| line.iter().copied().chain([GAP])).collect()) }
        })
    }

    pub fn points(points: Vec<Point>) -> Self {
        Self { style: Style::Points, ..Self::line(points) }
    }
}

impl Panel {
    /// For graphs of functions.
    pub fn graph(layers: Vec<Layer>) -> Self {
        Self { layers, equal_axes: false, x: Axis::default(), y: Axis::default(), keys: Vec::new() }
    }

    /// For shapes in the complex plane.
    pub fn plane(layers: Vec<Layer>) -> Self {
        Self { equal_axes: true, ..Self::graph(layers) }
    }

    fn overlay(&mut self, top: &Self) {
        self.layers.extend_from_slice(&top.layers);
        self.equal_axes |= top.equal_axes;
        for key in &top.keys {
            if !self.keys.contains(key) {
                self.keys.push(key.clone());
            }
        }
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
        Self { title: None, panels, page: None }
    }

    /// This figure with `top` drawn over it; where both set a title, label or limit, `top` decides.
    /// Panels are paired from the right, so a single one goes with the image of a map and not with its source.
    pub fn overlay(mut self, top: &Self) -> Self {
        let extra = top.panels.len().saturating_sub(self.panels.len());
        self.panels.splice(..0, top.panels[..extra].iter().cloned());
        for (panel, other) in self.panels.iter_mut().rev().zip(top.panels[extra..].iter().rev()) {
            panel.overlay(other);
        }
        Self { title: top.title.clone().or(self.title), panels: self.panels, page: top.page.or(self.page) }
    }

    pub fn to_png(&self) -> Result<Vec<u8>, String> {
        raster::render(&Layout::new(self)?, raster::DENSITY)?.to_png()
    }

    /// The width and height of the page, in CSS pixels.
    pub fn size(&self) -> Result<[f64; 2], String> {
        Ok(Layout::new(self)?.size)
    }

    /// What the last panel shows.
    pub fn view(&self) -> Result<View, String> {
        Layout::new(self)?.frames.pop().map(|frame| frame.view).ok_or_else(|| "the figure is empty".to_owned())
    }

    /// The page, scaled to this many pixels across.
    pub fn to_pixels(&self, width: usize) -> Result<Pixels, String> {
        let layout = Layout::new(self)?;
        raster::render(&layout, width.max(1) as f64 / layout.size[0])
    }

    /// At most `rows` lines of at most `columns` cells, with no final newline.
    pub fn to_braille(&self, columns: usize, rows: usize, colored: bool) -> Result<String, String> {
        braille::render(self, columns, rows, colored)
    }

    pub fn to_svg(&self) -> Result<String, String> {
        vector::render(&Layout::new(self)?)
    }
}
