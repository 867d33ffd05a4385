//! The visible part of a layer, on the page.

use std::collections::{HashMap, HashSet};

use super::axes::View;
use super::canvas::Canvas;
use super::clip::{clip_line, clip_region, dash, is_visible};
use super::raster::DENSITY;
use super::thinning::{simplify, thin};
use super::{Color, Layer, Panel, Point, Style};

/// In CSS pixels, of a layer whose weight is 1.
pub const LINE_WIDTH: f64 = 1.6;
const SHADE_OPACITY: f64 = 0.14;
/// Detail narrower than this fraction of a pixel is left out, which keeps the picture of a million points small.
const FINEST_DETAIL: f64 = 0.2;
/// A chord may miss a curve by this fraction of a pixel, so that a vector picture bears enlarging.
const CHORD_ERROR: f64 = 0.02;
/// A line longer than this many pixels covers the page, so it is drawn solid: its dashes would only fill the memory.
const LONGEST_DASHED: f64 = 1e6;
/// A layer with more points than this has smaller dots.
const MOST_LARGE_DOTS: usize = 300;
const MOST_SMALL_DOTS: usize = 30_000;

pub struct Drawing<'a> {
    pub layer: &'a Layer,
    pub color: Color,
    pub style: Style,
    /// What an odd number of these enclose is shaded.
    pub rings: Vec<Vec<Point>>,
    pub lines: Vec<Vec<Point>>,
    pub dots: Vec<Vec<Point>>,
}

/// Where colours repeat, or are not `colored` at all, dashes and dots tell the lines of the legend apart.
pub fn drawings<'a>(panel: &'a Panel, view: &View, colored: bool) -> Vec<Drawing<'a>> {
    let taken: Vec<Color> = panel.layers.iter().filter_map(|layer| layer.color).collect();
    let spare: Vec<Color> = Color::palette().filter(|color| !taken.contains(color)).collect();
    let (mut spare, mut uses) = (spare.into_iter().cycle(), HashMap::new());
    let drawing = |layer: &'a Layer| {
        let mut drawing = Drawing::new(view, layer, layer.color.or_else(|| spare.next()).unwrap_or(Color::BLACK));
        if layer.label.is_some() && layer.style == Style::Solid && !layer.filled && (layer.color.is_none() || !colored)
        {
            let earlier: &mut usize = uses.entry(colored.then_some(drawing.color)).or_default();
            drawing.style = [Style::Solid, Style::Dashed, Style::Dotted][*earlier % 3];
            *earlier += 1;
        }
        drawing
    };
    panel.layers.iter().map(drawing).collect()
}

/// The layer's lines and rings, in the unit square's coordinates.
fn placed(view: &View, layer: &Layer) -> [Vec<Vec<Point>>; 2] {
    let place = |line: &[Point]| -> Vec<Point> { line.iter().map(|&point| view.place(point)).collect() };
    let Some(shape) = &layer.shape else {
        let rings = layer.points.split(|point| point[0].is_nan()).filter(|_| layer.filled);
        return [vec![place(&layer.points)], rings.map(place).collect()];
    };
    let window = view.window();
    let pixel = |axis: usize| window[axis][1] / view.size[axis] - window[axis][0] / view.size[axis];
    let traced = shape.trace(window, CHORD_ERROR * pixel(0).min(pixel(1)));
    [traced.lines, traced.rings].map(|lines| lines.iter().map(|line| place(line)).collect())
}

impl<'a> Drawing<'a> {
    fn new(view: &View, layer: &'a Layer, color: Color) -> Self {
        let on_page = |line: Vec<Point>| {
            let line: Vec<Point> = line.into_iter().map(|point| view.on_page(point)).collect();
            simplify(&thin(&line, FINEST_DETAIL), CHORD_ERROR)
        };
        let [lines, rings] = placed(view, layer);
        let mut taken = HashSet::new();
        let dots = (lines.iter().filter(|_| layer.style.has_points()).flatten())
            .filter(|&&point| is_visible(point))
            .map(|&point| view.on_page(point))
            .filter(|dot| taken.insert(dot.map(|x| (DENSITY * x).round() as i32)))
            .map(|dot| vec![dot])
            .collect();
        let lines = lines.iter().filter(|_| layer.style.has_line()).flat_map(|line| clip_line(line));
        let rings = rings.iter().map(|ring| on_page(clip_region(ring))).filter(|ring| ring.len() > 2);
        Self { layer, color, style: layer.style, rings: rings.collect(), lines: lines.map(on_page).collect(), dots }
    }

    pub fn paint_inside(&self, view: &View, canvas: &mut dyn Canvas) -> Result<(), String> {
        match &self.layer.image {
            Some(image) if !self.rings.is_empty() => canvas.bitmap(&image.bitmap(view, &self.rings, canvas.density())),
            _ => self.paint_shade(canvas),
        }
    }

    pub fn paint_shade(&self, canvas: &mut dyn Canvas) -> Result<(), String> {
        if self.rings.is_empty() || !self.layer.filled {
            Ok(())
        } else {
            canvas.fill(&self.rings, self.color, SHADE_OPACITY)
        }
    }

    pub fn paint_marks(&self, canvas: &mut dyn Canvas) -> Result<(), String> {
        let width = LINE_WIDTH * self.layer.weight;
        let scale = self.layer.weight.max(0.7);
        match self.style {
            Style::Dashed => canvas.stroke(&self.dashed(6.0 * scale, 5.0 * scale), self.color, width)?,
            Style::Dotted => canvas.stroke(&self.dashed(0.1, 4.5 * scale), self.color, 1.25 * width)?,
            _ => canvas.stroke(&self.lines, self.color, width)?,
        }
        let diameter = match self.layer.points.len() {
            0..=MOST_LARGE_DOTS => 3.5,
            count if count <= MOST_SMALL_DOTS => 1.8,
            _ => 1.0,
        };
        canvas.stroke(&self.dots, self.color, width * diameter)
    }

    pub fn is_crowded(&self) -> bool {
        self.layer.points.len() > MOST_LARGE_DOTS
    }

    pub fn dashed(&self, on: f64, off: f64) -> Vec<Vec<Point>> {
        match self.length() > LONGEST_DASHED {
            true => self.lines.clone(),
            false => self.lines.iter().flat_map(|line| dash(line, on, off)).collect(),
        }
    }

    fn length(&self) -> f64 {
        let steps = self.lines.iter().flat_map(|line| line.windows(2));
        steps.map(|step| (step[1][0] - step[0][0]).hypot(step[1][1] - step[0][1])).sum()
    }

    /// Points about `spacing` apart along the layer's lines, and its dots.
    pub fn ink(&self, spacing: f64) -> impl Iterator<Item = Point> {
        let spacing = spacing * (self.length() / LONGEST_DASHED).max(1.0);
        self.lines.iter().chain(&self.dots).flat_map(move |line| dash(line, 0.0, spacing)).map(|dot| dot[0])
    }
}
