//! The legend of a panel: its size, its place and its painting.

use plotters::style::text_anchor::HPos;

use super::axes::View;
use super::canvas::{Canvas, Text, rectangle};
use super::drawing::{Drawing, drawings};
use super::font::text_width;
use super::layout::{FRAME_WIDTH, TICK_FONT};
use super::{Color, Panel, Point};

/// The length of a layer's sample, the space round it, where the text starts, and the height of a row.
const SAMPLE_LENGTH: f64 = 26.0;
const PADDING: f64 = 8.0;
const TEXT_START: f64 = SAMPLE_LENGTH + 2.0 * PADDING;
const ROW: f64 = 18.0;
const BORDER: Color = Color(0xb0, 0xb0, 0xb0);
/// Places in the frame, the best first, as fractions of the free room from the top left.
const PLACES: [Point; 8] =
    [[1.0, 0.0], [0.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.5, 0.0], [0.5, 1.0], [1.0, 0.5], [0.0, 0.5]];

pub struct Legend {
    pub size: [f64; 2],
    /// The top left corner, from that of the frame. None if the legend goes beside the frame.
    pub inside: Option<Point>,
    rows: usize,
}

impl Legend {
    /// It goes where it hides nothing. With `cramped`, which is a page of fixed size, it rather hides a little.
    pub fn of(panel: &Panel, view: &View, cramped: bool) -> Result<Option<Self>, String> {
        let labels: Vec<&String> = panel.layers.iter().filter_map(|layer| layer.label.as_ref()).collect();
        if labels.is_empty() {
            return Ok(None);
        }
        let widest =
            labels.iter().try_fold(0.0, |widest, label| text_width(label, TICK_FONT).map(|w| w.max(widest)))?;
        let columns = labels.len().div_ceil((((view.size[1] - PADDING) / ROW) as usize).max(8));
        let rows = labels.len().div_ceil(columns);
        let size = [columns as f64 * (TEXT_START + widest + PADDING).ceil(), rows as f64 * ROW + PADDING];
        let room = [0, 1].map(|axis| view.size[axis] - size[axis] - 2.0 * PADDING);
        let fits = room.iter().all(|&room| room >= 0.0);
        let has_image = panel.layers.iter().any(|layer| layer.image.is_some());
        let best = fits.then(|| emptiest_place(panel, view, size, room));
        let inside = best.filter(|&(_, hidden)| cramped || hidden == 0 && !has_image).map(|(corner, _)| corner);
        Ok(Some(Self { size, inside, rows }))
    }

    pub fn paint(&self, [left, top]: Point, drawings: &[Drawing], canvas: &mut dyn Canvas) -> Result<(), String> {
        let border = [rectangle([left, top], self.size)];
        canvas.fill(&border, Color::WHITE, 0.9)?;
        canvas.stroke(&border, BORDER, FRAME_WIDTH)?;
        let entries: Vec<_> =
            drawings.iter().filter_map(|drawing| Some((drawing, drawing.layer.label.as_ref()?))).collect();
        let column_width = self.size[0] / entries.len().div_ceil(self.rows) as f64;
        for (k, (drawing, label)) in entries.into_iter().enumerate() {
            let x = left + column_width * (k / self.rows) as f64;
            let y = top + 0.5 * PADDING + ROW * ((k % self.rows) as f64 + 0.5);
            let sample = sample(drawing, [x + PADDING, y]);
            sample.paint_shade(canvas)?;
            sample.paint_marks(canvas)?;
            canvas.text(&Text::level(label, [x + TEXT_START, y], HPos::Left, TICK_FONT))?;
        }
        Ok(())
    }
}

/// The corner, and how much ink is under the legend there.
fn emptiest_place(panel: &Panel, view: &View, size: [f64; 2], room: [f64; 2]) -> (Point, usize) {
    let mut places = PLACES.map(|place| ([0, 1].map(|axis| (PADDING + place[axis] * room[axis]).round()), 0));
    for point in drawings(panel, view, true).iter().flat_map(|drawing| drawing.ink(0.5 * PADDING)) {
        for (corner, hidden) in &mut places {
            let offset = |axis: usize| point[axis] - view.corner[axis] - corner[axis];
            *hidden += usize::from((0..2).all(|axis| (-2.0..size[axis] + 2.0).contains(&offset(axis))));
        }
    }
    places.into_iter().min_by_key(|place| place.1).unwrap_or_default()
}

/// The layer in small, to the right of a point.
fn sample<'a>(&Drawing { layer, color, style, .. }: &Drawing<'a>, [x, y]: Point) -> Drawing<'a> {
    let patch = rectangle([x, y - 0.25 * ROW], [SAMPLE_LENGTH, 0.5 * ROW]);
    let line = if layer.filled { patch.clone() } else { vec![[x, y], [x + SAMPLE_LENGTH, y]] };
    Drawing {
        layer,
        color,
        style,
        rings: vec![patch],
        lines: layer.style.has_line().then_some(line).into_iter().collect(),
        dots: layer.style.has_points().then(|| vec![[x + 0.5 * SAMPLE_LENGTH, y]]).into_iter().collect(),
    }
}
