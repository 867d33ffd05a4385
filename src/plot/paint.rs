//! Paints a figure that has been laid out: axes, layers, colour bars and legend.

use plotters::style::text_anchor::HPos;

use super::canvas::{Canvas, Text, rectangle};
use super::drawing::{Drawing, drawings};
use super::layout::{
    FRAME_WIDTH, Frame, LABEL_FONT, LINE, Layout, MARGIN, TICK_FONT, TICK_GAP, TICK_LENGTH, TITLE_FONT,
};
use super::{Color, Point};

const GRID_COLOR: Color = Color(0xe8, 0xe8, 0xe8);

pub fn paint(layout: &Layout, canvas: &mut dyn Canvas) -> Result<(), String> {
    for frame in &layout.frames {
        if !frame.panel.equal_axes {
            paint_grid(frame, canvas)?;
        }
        let drawings = drawings(frame.panel, &frame.view, true);
        // Shading goes under every line, whatever the order of the layers.
        drawings.iter().try_for_each(|drawing| drawing.paint_inside(&frame.view, canvas))?;
        drawings.iter().try_for_each(|drawing| drawing.paint_marks(canvas))?;
        paint_frame(frame, canvas)?;
        paint_numbers(frame, canvas)?;
        paint_labels(frame, canvas)?;
        paint_keys(frame, &drawings, canvas)?;
    }
    layout.title.iter().try_for_each(|(line, at)| canvas.text(&Text::level(line, *at, HPos::Center, TITLE_FONT)))
}

/// The point at a position along an axis, and a fraction of the way across the frame from it.
fn on_axis(frame: &Frame, axis: usize, position: f64, across: f64) -> Point {
    let along = frame.view.ranges[axis].fraction(position);
    frame.view.on_page(if axis == 0 { [along, across] } else { [across, along] })
}

fn paint_grid(frame: &Frame, canvas: &mut dyn Canvas) -> Result<(), String> {
    let across = |axis, position| vec![on_axis(frame, axis, position, 0.0), on_axis(frame, axis, position, 1.0)];
    let lines = (0..2).flat_map(|axis| frame.ticks[axis].labelled.iter().map(move |tick| across(axis, tick.0)));
    canvas.stroke(&lines.collect::<Vec<_>>(), GRID_COLOR, FRAME_WIDTH)
}

fn paint_frame(frame: &Frame, canvas: &mut dyn Canvas) -> Result<(), String> {
    let mut lines = vec![rectangle(frame.view.corner, frame.view.size)];
    for (axis, ticks) in frame.ticks.iter().enumerate() {
        let major = ticks.labelled.iter().map(|tick| (tick.0, TICK_LENGTH));
        for (position, length) in major.chain(ticks.minor.iter().map(|&position| (position, 0.5 * TICK_LENGTH))) {
            let outside = -length / frame.view.size[1 - axis];
            lines.push(vec![on_axis(frame, axis, position, 0.0), on_axis(frame, axis, position, outside)]);
        }
    }
    canvas.stroke(&lines, Color::BLACK, FRAME_WIDTH)
}

fn paint_numbers(frame: &Frame, canvas: &mut dyn Canvas) -> Result<(), String> {
    let ([left, top], [right, bottom]) = (frame.view.corner, frame.view.on_page([1.0, 0.0]));
    let mut write = |text: &str, at, align| canvas.text(&Text::level(text, at, align, TICK_FONT));
    for (position, label) in &frame.ticks[0].labelled {
        write(label, [on_axis(frame, 0, *position, 0.0)[0], bottom + TICK_GAP + 0.6 * TICK_FONT], HPos::Center)?;
    }
    for (position, label) in &frame.ticks[1].labelled {
        write(label, [left - TICK_GAP, on_axis(frame, 1, *position, 0.0)[1]], HPos::Right)?;
    }
    frame.ticks[0].note.iter().try_for_each(|note| write(note, [right, bottom + 1.5 * LINE], HPos::Right))?;
    frame.ticks[1].note.iter().try_for_each(|note| write(note, [left, top - 0.5 * LINE], HPos::Left))
}

fn paint_labels(frame: &Frame, canvas: &mut dyn Canvas) -> Result<(), String> {
    let ([left, top], [right, bottom]) = (frame.view.corner, frame.view.on_page([1.0, 0.0]));
    let below = bottom + LINE * if frame.ticks[0].note.is_some() { 2.6 } else { 1.6 };
    for (k, line) in frame.labels[0].iter().enumerate() {
        canvas.text(&Text::level(line, [left.midpoint(right), below + LINE * k as f64], HPos::Center, LABEL_FONT))?;
    }
    for (k, line) in frame.labels[1].iter().rev().enumerate() {
        let at = [left - TICK_GAP - frame.numbers_width - (k as f64 + 0.7) * LINE, top.midpoint(bottom)];
        canvas.text(&Text { upright: true, ..Text::level(line, at, HPos::Center, LABEL_FONT) })?;
    }
    Ok(())
}

/// The colour bars, and then the legend.
fn paint_keys(frame: &Frame, drawings: &[Drawing], canvas: &mut dyn Canvas) -> Result<(), String> {
    let [left, top] = frame.view.corner;
    let mut beside = left + frame.view.size[0] + MARGIN;
    for key in &frame.panel.keys {
        key.paint([beside, top], frame.view.size[1], canvas)?;
        beside += key.width()? + MARGIN;
    }
    let Some(legend) = &frame.legend else { return Ok(()) };
    legend.paint(legend.inside.map_or([beside, top], |[x, y]| [left + x, top + y]), drawings, canvas)
}
