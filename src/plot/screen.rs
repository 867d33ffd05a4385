//! A rectangle of a terminal's character cells.

use unicode_width::UnicodeWidthChar;

use super::Color;
use super::canvas::printable;

pub struct Screen {
    rows: Vec<Vec<Cell>>,
    pub colored: bool,
}

#[derive(Clone)]
struct Cell {
    /// Empty if a wide character in the cell before covers this one.
    text: String,
    color: Option<Color>,
}

/// How many cells a text takes up.
pub fn cells(text: &str) -> usize {
    printable(text).chars().filter_map(UnicodeWidthChar::width).sum()
}

/// The text, or as much of it as fits in `room` cells with an ellipsis.
pub fn shortened(text: &str, room: usize) -> String {
    if cells(text) <= room {
        return text.to_owned();
    }
    let mut used = 0;
    let fits = |letter: &char| {
        used += letter.width().unwrap_or(1);
        used < room
    };
    text.chars().take_while(fits).chain((room > 0).then_some('…')).collect()
}

impl Screen {
    pub fn new(columns: usize, rows: usize, colored: bool) -> Self {
        Self { rows: vec![vec![Cell { text: " ".to_owned(), color: None }; columns]; rows], colored }
    }

    /// What does not fit is left out.
    pub fn write(&mut self, [mut column, row]: [usize; 2], text: &str, color: Option<Color>) {
        let Some(cells) = self.rows.get_mut(row) else { return };
        let mut last: Option<usize> = None;
        for letter in printable(text).chars() {
            match letter.width().unwrap_or(0) {
                0 => last.into_iter().for_each(|last| cells[last].text.push(letter)),
                width if column + width > cells.len() => return,
                width => {
                    cells[column..column + width].fill(Cell { text: String::new(), color });
                    cells[column].text.push(letter);
                    (last, column) = (Some(column), column + width);
                }
            }
        }
    }

    /// Without the blanks to the right and below.
    pub fn to_text(&self) -> String {
        let lines: Vec<String> = self.rows.iter().map(|cells| line(cells, self.colored)).collect();
        lines.join("\n").trim_end().to_owned()
    }
}

fn line(cells: &[Cell], colored: bool) -> String {
    let code = |cell: &Cell| cell.color.filter(|_| colored).and_then(palette_entry);
    let runs = cells.chunk_by(|a, b| code(a) == code(b)).map(|run| {
        let text: String = run.iter().map(|cell| cell.text.as_str()).collect();
        code(&run[0]).map_or(text.clone(), |code| format!("\x1b[38;5;{code}m{text}\x1b[0m"))
    });
    runs.collect::<String>().trim_end().to_owned()
}

/// The nearest of the 216 colours that every colour terminal has. Black and white become the terminal's own ink,
/// since either may be its background.
fn palette_entry(Color(red, green, blue): Color) -> Option<u8> {
    let level = |part: u8| if part < 48 { 0 } else { (part.saturating_sub(35) / 40).max(1) };
    Some(16 + 36 * level(red) + 6 * level(green) + level(blue)).filter(|entry| ![16, 231].contains(entry))
}
