//! Paints a figure that has been laid out: axes, layers and legend.

use std::collections::HashSet;

use plotters::style::text_anchor::HPos;

use super::canvas::{Canvas, Text, whole};
use super::clip::{clip_line, clip_region, dash, is_visible, thin};
use super::layout::{
    Frame, LABEL_FONT, LEGEND_PADDING, LEGEND_ROW, LEGEND_TEXT, LINE, Layout, SAMPLE_LENGTH, TICK_FONT, TICK_GAP,
    TITLE_FONT,
};
use super::{Color, Layer, Point, Style};

const LINE_WIDTH: f64 = 1.6;
const FRAME_WIDTH: f64 = 1.0;
const TICK_LENGTH: f64 = 4.0;
const GRID_COLOR: Color = Color(0xe8, 0xe8, 0xe8);
const LEGEND_BORDER: Color = Color(0xb0, 0xb0, 0xb0);
const SHADE_OPACITY: f64 = 0.14;
/// Detail smaller than this fraction of a pixel is left out, which keeps the picture of a million points small.
const FINEST_DETAIL: f64 = 0.2;
/// A line longer than this many pixels covers the page, so it is drawn solid: its dashes would only fill the memory.
const LONGEST_DASHED: f64 = 1e6;
/// A layer with more points than this has smaller dots.
const MOST_LARGE_DOTS: usize = 300;
/// Places for the legend, the best first, as fractions of the free room from the top left.
const LEGEND_PLACES: [Point; 8] =
    [[1.0, 0.0], [0.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.5, 0.0], [0.5, 1.0], [1.0, 0.5], [0.0, 0.5]];

pub fn paint(layout: &Layout, canvas: &mut dyn Canvas) -> Result<(), String> {
    for frame in &layout.frames {
        if !frame.panel.equal_axes {
            paint_grid(frame, canvas)?;
        }
        let drawings = drawings(frame);
        // Shading goes under every line, whatever the order of the layers.
        drawings.iter().try_for_each(|drawing| drawing.paint_shade(canvas))?;
        paint_frame(frame, canvas)?;
        drawings.iter().try_for_each(|drawing| drawing.paint_marks(canvas))?;
        paint_labels(frame, canvas)?;
        paint_legend(frame, &drawings, canvas)?;
    }
    layout.title.map_or(Ok(()), |title| canvas.text(&level_text(title, layout.title_at, HPos::Center, TITLE_FONT)))
}

fn level_text(content: &str, at: Point, align: HPos, size: f64) -> Text<'_> {
    Text { content, at, align, size, upright: false }
}

/// The point at a position along an axis, and a fraction of the way across the frame from it.
fn on_axis(frame: &Frame, axis: usize, position: f64, across: f64) -> Point {
    let along = frame.ranges[axis].fraction(position);
    frame.on_page(if axis == 0 { [along, across] } else { [across, along] })
}

fn paint_grid(frame: &Frame, canvas: &mut dyn Canvas) -> Result<(), String> {
    let across = |axis, position| vec![on_axis(frame, axis, position, 0.0), on_axis(frame, axis, position, 1.0)];
    let lines = (0..2).flat_map(|axis| frame.ticks[axis].labelled.iter().map(move |tick| across(axis, tick.0)));
    canvas.stroke(&lines.collect::<Vec<_>>(), GRID_COLOR, FRAME_WIDTH)
}

fn paint_frame(frame: &Frame, canvas: &mut dyn Canvas) -> Result<(), String> {
    let mut lines = vec![rectangle(frame.corner, frame.size)];
    for (axis, ticks) in frame.ticks.iter().enumerate() {
        let major = ticks.labelled.iter().map(|tick| (tick.0, TICK_LENGTH));
        for (position, length) in major.chain(ticks.minor.iter().map(|&position| (position, 0.5 * TICK_LENGTH))) {
            let outside = -length / frame.size[1 - axis];
            lines.push(vec![on_axis(frame, axis, position, 0.0), on_axis(frame, axis, position, outside)]);
        }
    }
    canvas.stroke(&lines, Color::BLACK, FRAME_WIDTH)
}

fn paint_labels(frame: &Frame, canvas: &mut dyn Canvas) -> Result<(), String> {
    let ([left, top], [right, bottom]) = (frame.corner, frame.on_page([1.0, 0.0]));
    for (position, label) in &frame.ticks[0].labelled {
        let at = [on_axis(frame, 0, *position, 0.0)[0], bottom + TICK_GAP + 0.6 * TICK_FONT];
        canvas.text(&level_text(label, at, HPos::Center, TICK_FONT))?;
    }
    for (position, label) in &frame.ticks[1].labelled {
        let at = [left - TICK_GAP, on_axis(frame, 1, *position, 0.0)[1]];
        canvas.text(&level_text(label, at, HPos::Right, TICK_FONT))?;
    }
    let (below, beside) = (bottom + 1.6 * LINE, left - TICK_GAP - frame.numbers_width - 0.7 * LINE);
    let others = [
        (&frame.ticks[0].note, [right, below], HPos::Right, TICK_FONT, false),
        (&frame.ticks[1].note, [left, top - 0.5 * LINE], HPos::Left, TICK_FONT, false),
        (&frame.panel.x.label, [left.midpoint(right), below], HPos::Center, LABEL_FONT, false),
        (&frame.panel.y.label, [beside, top.midpoint(bottom)], HPos::Center, LABEL_FONT, true),
    ];
    for (content, at, align, size, upright) in others {
        if let Some(content) = content {
            canvas.text(&Text { content, at, align, size, upright })?;
        }
    }
    Ok(())
}

fn rectangle([x, y]: Point, [width, height]: [f64; 2]) -> Vec<Point> {
    vec![[x, y], [x + width, y], [x + width, y + height], [x, y + height], [x, y]]
}

/// The visible part of a layer, on the page.
struct Drawing<'a> {
    layer: &'a Layer,
    color: Color,
    shade: Vec<Point>,
    lines: Vec<Vec<Point>>,
    dots: Vec<Vec<Point>>,
}

fn drawings<'a>(frame: &Frame<'a>) -> Vec<Drawing<'a>> {
    let taken: Vec<Color> = frame.panel.layers.iter().filter_map(|layer| layer.color).collect();
    let mut spare_colors = Color::palette().filter(|color| !taken.contains(color)).cycle();
    let mut color = |layer: &Layer| layer.color.or_else(|| spare_colors.next()).unwrap_or(Color::BLACK);
    frame.panel.layers.iter().map(|layer| Drawing::new(frame, layer, color(layer))).collect()
}

impl<'a> Drawing<'a> {
    fn new(frame: &Frame, layer: &'a Layer, color: Color) -> Self {
        let place = |point: &Point| [0, 1].map(|axis| frame.ranges[axis].place(point[axis]));
        let points: Vec<Point> = layer.points.iter().map(place).collect();
        let on_page = |line: Vec<Point>| {
            thin(&line.into_iter().map(|point| frame.on_page(point)).collect::<Vec<_>>(), FINEST_DETAIL)
        };
        let shade = if layer.filled { on_page(clip_region(&points)) } else { Vec::new() };
        let lines = if layer.style.has_line() { clip_line(&points) } else { Vec::new() };
        let mut taken = HashSet::new();
        let dots = (points.iter().filter(|&&point| layer.style.has_points() && is_visible(point)))
            .map(|&point| frame.on_page(point))
            .filter(|&dot| taken.insert(whole(dot, 1.0)))
            .map(|dot| vec![dot]);
        Self { layer, color, shade, lines: lines.into_iter().map(on_page).collect(), dots: dots.collect() }
    }

    /// The layer in small, to the right of a point.
    fn sample(&self, [x, y]: Point) -> Self {
        let Self { layer, color, .. } = *self;
        let patch = rectangle([x, y - 0.25 * LEGEND_ROW], [SAMPLE_LENGTH, 0.5 * LEGEND_ROW]);
        let line = if layer.filled { patch.clone() } else { vec![[x, y], [x + SAMPLE_LENGTH, y]] };
        Self {
            layer,
            color,
            shade: if layer.filled { patch } else { Vec::new() },
            lines: layer.style.has_line().then_some(line).into_iter().collect(),
            dots: layer.style.has_points().then(|| vec![[x + 0.5 * SAMPLE_LENGTH, y]]).into_iter().collect(),
        }
    }

    fn paint_shade(&self, canvas: &mut dyn Canvas) -> Result<(), String> {
        if self.shade.len() < 3 { Ok(()) } else { canvas.fill(&self.shade, self.color, SHADE_OPACITY) }
    }

    fn paint_marks(&self, canvas: &mut dyn Canvas) -> Result<(), String> {
        let width = LINE_WIDTH * self.layer.weight;
        let dashed = |on, off| self.lines.iter().flat_map(|line| dash(line, on, off)).collect::<Vec<_>>();
        match self.layer.style {
            _ if self.length() > LONGEST_DASHED => canvas.stroke(&self.lines, self.color, width)?,
            Style::Dashed => canvas.stroke(&dashed(6.0, 5.0), self.color, width)?,
            Style::Dotted => canvas.stroke(&dashed(0.1, 4.5), self.color, 1.25 * width)?,
            _ => canvas.stroke(&self.lines, self.color, width)?,
        }
        let crowded = self.layer.points.len() > MOST_LARGE_DOTS;
        canvas.stroke(&self.dots, self.color, width * if crowded { 1.8 } else { 3.5 })
    }

    fn length(&self) -> f64 {
        let steps = self.lines.iter().flat_map(|line| line.windows(2));
        steps.map(|step| (step[1][0] - step[0][0]).hypot(step[1][1] - step[0][1])).sum()
    }

    /// Points spread evenly over the layer's lines, and its dots.
    fn ink(&self) -> impl Iterator<Item = Point> {
        let spacing = LEGEND_PADDING * (self.length() / LONGEST_DASHED).max(1.0);
        self.lines.iter().chain(&self.dots).flat_map(move |line| dash(line, 0.0, spacing)).map(|dot| dot[0])
    }
}

/// The legend goes where it hides least.
fn paint_legend(frame: &Frame, drawings: &[Drawing], canvas: &mut dyn Canvas) -> Result<(), String> {
    let entries: Vec<_> =
        drawings.iter().filter_map(|drawing| Some((drawing, drawing.layer.label.as_ref()?))).collect();
    if entries.is_empty() {
        return Ok(());
    }
    let size = frame.legend_size;
    let corners = LEGEND_PLACES.map(|choice| {
        let room = |axis: usize| (frame.size[axis] - size[axis] - 2.0 * LEGEND_PADDING).max(0.0);
        [0, 1].map(|axis| (frame.corner[axis] + LEGEND_PADDING + choice[axis] * room(axis)).round())
    });
    let mut hidden = [0; LEGEND_PLACES.len()];
    for point in drawings.iter().flat_map(Drawing::ink) {
        for (count, corner) in hidden.iter_mut().zip(corners) {
            *count += usize::from((0..2).all(|axis| (0.0..size[axis]).contains(&(point[axis] - corner[axis]))));
        }
    }
    let [left, top] = corners[(0..corners.len()).min_by_key(|&k| hidden[k]).unwrap_or(0)];

    let border = rectangle([left, top], size);
    canvas.fill(&border, Color::WHITE, 0.9)?;
    canvas.stroke(&[border], LEGEND_BORDER, FRAME_WIDTH)?;
    for (row, (drawing, label)) in entries.into_iter().enumerate() {
        let y = top + 0.5 * LEGEND_PADDING + LEGEND_ROW * (row as f64 + 0.5);
        let sample = drawing.sample([left + LEGEND_PADDING, y]);
        sample.paint_shade(canvas)?;
        sample.paint_marks(canvas)?;
        canvas.text(&level_text(label, [left + LEGEND_TEXT, y], HPos::Left, TICK_FONT))?;
    }
    Ok(())
}
