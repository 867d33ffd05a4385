//! A figure in Braille dots, two across and four down in each cell of a terminal. The dots are about square.

mod dots;

use super::axes::{Range, View, has_equal_axes};
use super::drawing::{Drawing, drawings};
use super::key::Key;
use super::screen::{Screen, cells, shortened};
use super::ticks::{self, Ticks};
use super::{Figure, Panel, Style};
use dots::{DOTS_IN_A_CELL, Dots};

/// The fewest columns and rows inside a frame.
const SMALLEST_FRAME: [usize; 2] = [8, 3];
/// A graph is not drawn flatter or wider than this many columns for each row.
const WIDEST_GRAPH: usize = 5;
const ROWS_FOR_A_TICK: f64 = 2.5;
const MOST_LEGEND_ROWS: usize = 4;
/// A legend entry is a sample, a space, the label and a gap.
const SAMPLE_CELLS: usize = 4;
const ENTRY_GAP: usize = 3;

pub fn render(figure: &Figure, columns: usize, rows: usize, colored: bool) -> Result<String, String> {
    let top = usize::from(figure.title.is_some());
    let count = figure.panels.len().max(1);
    let room = [(columns + 1).saturating_sub(count) / count, rows.saturating_sub(top)];
    let (mut screen, mut left) = (Screen::new(columns, rows, colored), 0);
    let has_heading =
        figure.panels.iter().any(|panel| !heading(panel, &ticks::along(Range::of(panel)[1], 4.0)).is_empty());
    for panel in &figure.panels {
        let frame =
            Frame::fit(panel, [left, top], room, has_heading).ok_or("the terminal is too small for the figure")?;
        frame.draw(&mut screen);
        left += frame.width() + 1;
    }
    let title = shortened(figure.title.as_deref().unwrap_or(""), columns);
    screen.write([left.saturating_sub(cells(&title)) / 2, 0], &title, None);
    Ok(screen.to_text())
}

struct Frame<'a> {
    panel: &'a Panel,
    /// The first column of the panel, and how many it may use.
    left: usize,
    room: usize,
    /// The cell of the border's top left corner.
    corner: [usize; 2],
    /// The columns and rows inside the border.
    size: [usize; 2],
    /// In dots.
    view: View,
    y_ticks: Ticks,
    has_heading: bool,
    legend_rows: usize,
}

/// What stands above the frame: the label of y, and the factor that its numbers share.
fn heading(panel: &Panel, ticks: &Ticks) -> String {
    [&panel.y.label, &ticks.note].into_iter().flatten().cloned().collect::<Vec<_>>().join("  ")
}

fn widest<'a>(marks: impl IntoIterator<Item = &'a (f64, String)>) -> usize {
    marks.into_iter().map(|mark| cells(&mark.1)).max().unwrap_or(0)
}

fn key_width(key: &Key) -> usize {
    4 + widest(&key.marks)
}

fn x_ticks(range: Range, columns: usize) -> Ticks {
    let spaced = |cells: usize| ticks::along(range, (columns as f64 / cells as f64).max(2.5));
    spaced(widest(&spaced(8).labelled).max(4) + 4)
}

impl<'a> Frame<'a> {
    fn fit(panel: &'a Panel, [left, top]: [usize; 2], room: [usize; 2], has_heading: bool) -> Option<Self> {
        let ranges = Range::of(panel);
        let labels = panel.layers.iter().filter_map(|layer| layer.label.as_deref());
        let places = flow(labels, room[0]);
        let legend_rows = places.last().map_or(0, |place| place[1] + 1).min(MOST_LEGEND_ROWS).min(room[1] / 5);
        let has_footing = panel.x.label.is_some() || x_ticks(ranges[0], room[0]).note.is_some();
        let rows = room[1].checked_sub(3 + usize::from(has_heading) + usize::from(has_footing) + legend_rows)?;
        let keys: usize = panel.keys.iter().map(key_width).sum();
        // The numbers on the left depend on the frame, so their room grows until they fit.
        (1..room[0]).find_map(|numbers| {
            let columns = room[0].checked_sub(numbers + 2 + keys)?;
            let view = view(panel, ranges, [columns, rows])?;
            let size = [0, 1].map(|axis| view.size[axis] as usize / DOTS_IN_A_CELL[axis]);
            let y_ticks = ticks::along(view.ranges[1], (size[1] as f64 / ROWS_FOR_A_TICK).max(2.5));
            let corner = [left + numbers, top + usize::from(has_heading)];
            (widest(&y_ticks.labelled) <= numbers).then_some(Self {
                panel,
                left,
                room: room[0],
                corner,
                size,
                view,
                y_ticks,
                has_heading,
                legend_rows,
            })
        })
    }

    fn width(&self) -> usize {
        let own = self.corner[0] - self.left + self.size[0] + 2 + self.panel.keys.iter().map(key_width).sum::<usize>();
        if self.legend_rows > 0 { self.room } else { own }
    }

    fn draw(&self, screen: &mut Screen) {
        let drawings = drawings(self.panel, &self.view, screen.colored);
        let mut dots = Dots::new(self.size, screen.colored);
        dots.draw(&drawings, &self.view);
        dots.write([self.corner[0] + 1, self.corner[1] + 1], screen);
        self.draw_border(screen);
        self.draw_y_axis(screen);
        let below = self.draw_x_axis(screen);
        self.draw_keys(screen);
        self.draw_legend(&drawings, below, screen);
    }

    fn draw_border(&self, screen: &mut Screen) {
        let ([left, top], [columns, rows]) = (self.corner, self.size);
        screen.write([left, top], &format!("┌{}┐", "─".repeat(columns)), None);
        screen.write([left, top + rows + 1], &format!("└{}┘", "─".repeat(columns)), None);
        for row in top + 1..=top + rows {
            [left, left + columns + 1].into_iter().for_each(|column| screen.write([column, row], "│", None));
        }
    }

    /// The column or row that lies a fraction of the way along an axis.
    fn cell(&self, axis: usize, fraction: f64) -> usize {
        let fraction = if axis == 0 { fraction } else { 1.0 - fraction };
        self.corner[axis] + 1 + ((fraction * self.size[axis] as f64) as usize).min(self.size[axis] - 1)
    }

    fn draw_y_axis(&self, screen: &mut Screen) {
        for (position, label) in &self.y_ticks.labelled {
            let row = self.cell(1, self.view.ranges[1].fraction(*position));
            let room = self.corner[0] - self.left;
            screen.write([self.left, row], &format!("{label:>room$}┤"), None);
        }
        if self.has_heading {
            screen.write(
                [self.left, self.corner[1] - 1],
                &shortened(&heading(self.panel, &self.y_ticks), self.width()),
                None,
            );
        }
    }

    /// Gives the first row below it.
    fn draw_x_axis(&self, screen: &mut Screen) -> usize {
        let (ticks, border) = (x_ticks(self.view.ranges[0], self.size[0]), self.corner[1] + self.size[1] + 1);
        let mut free = self.left;
        for (position, label) in &ticks.labelled {
            let column = self.cell(0, self.view.ranges[0].fraction(*position));
            let last_start = (self.left + self.width()).saturating_sub(cells(label));
            let start = column.saturating_sub(cells(label) / 2).min(last_start).max(self.left);
            if start >= free {
                screen.write([column, border], "┬", None);
                screen.write([start, border + 1], label, None);
                free = start + cells(label) + 1;
            }
        }
        let note = ticks.note.map_or(String::new(), |note| format!("  {note}"));
        let label = shortened(self.panel.x.label.as_deref().unwrap_or(""), self.width().saturating_sub(cells(&note)));
        let footing = label + &note;
        let start = self.cell(0, 0.5).saturating_sub(cells(&footing) / 2);
        screen.write(
            [start.min((self.left + self.width()).saturating_sub(cells(&footing))), border + 2],
            &footing,
            None,
        );
        border + 2 + usize::from(!footing.is_empty())
    }

    fn draw_keys(&self, screen: &mut Screen) {
        let (mut column, rows) = (self.corner[0] + self.size[0] + 3, self.size[1] as f64);
        for key in &self.panel.keys {
            for fraction in (0..self.size[1]).map(|row| (row as f64 + 0.5) / rows) {
                screen.write(
                    [column, self.cell(1, fraction)],
                    &dots::swatch(fraction, screen.colored),
                    Some(key.color_at(fraction)),
                );
            }
            for (fraction, label) in key.marks_apart(1.5 / rows) {
                screen.write([column + 3, self.cell(1, *fraction)], label, None);
            }
            column += key_width(key);
        }
    }

    fn draw_legend(&self, drawings: &[Drawing], top: usize, screen: &mut Screen) {
        let entries = || drawings.iter().filter_map(|drawing| Some((drawing, drawing.layer.label.as_deref()?)));
        for ((drawing, label), [column, row]) in entries().zip(flow(entries().map(|entry| entry.1), self.room)) {
            if row >= self.legend_rows {
                return screen.write([self.left + self.room - 1, top + row - 1], "…", None);
            }
            let sample = match drawing.style {
                _ if drawing.layer.filled => "⣏⣉⣹",
                Style::Solid => "⠒⠒⠒",
                Style::Dashed => "⠒⠀⠒",
                Style::Dotted => "⠂⠂⠂",
                Style::Points => "⠀⠶⠀",
                Style::LineAndPoints => "⠒⠶⠒",
            };
            screen.write([self.left + column, top + row], sample, Some(drawing.color));
            let label = shortened(label, self.room.saturating_sub(SAMPLE_CELLS));
            screen.write([self.left + column + SAMPLE_CELLS, top + row], &label, None);
        }
    }
}

/// The view, in dots, that fits in so many columns and rows.
fn view(panel: &Panel, ranges: [Range; 2], [columns, rows]: [usize; 2]) -> Option<View> {
    let in_dots = |cells: [usize; 2]| [0, 1].map(|axis| (cells[axis] * DOTS_IN_A_CELL[axis]) as f64);
    (columns >= SMALLEST_FRAME[0] && rows >= SMALLEST_FRAME[1]).then(|| match has_equal_axes(panel) {
        true => View::equalised(ranges, in_dots([columns, rows]), in_dots(SMALLEST_FRAME), in_dots([1, 1])),
        false => {
            let size = in_dots([columns.min(WIDEST_GRAPH * rows), rows.min(columns / 3).max(SMALLEST_FRAME[1])]);
            View { corner: [0.0; 2], size, ranges }
        }
    })
}

/// The column and row of each entry of a legend, in lines of this width.
fn flow<'a>(labels: impl Iterator<Item = &'a str>, width: usize) -> Vec<[usize; 2]> {
    let mut next = [0, 0];
    let place = |label| {
        let length = SAMPLE_CELLS + cells(label);
        let place = if next[0] > 0 && next[0] + length > width { [0, next[1] + 1] } else { next };
        next = [place[0] + length + ENTRY_GAP, place[1]];
        place
    };
    labels.map(place).collect()
}
