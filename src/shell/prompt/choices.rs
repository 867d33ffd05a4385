//! The choices of a completion, as a table below the entry.

use unicode_width::UnicodeWidthStr;

use super::lines::PROMPT;

const MOST_ROWS: usize = 12;
const GAP: usize = 2;

/// Each row starts with a line break. With the entry it fits in the window, since what scrolls away cannot be wiped.
pub fn table(choices: &[String], entry: &str, [columns, rows]: [usize; 2]) -> String {
    let width = choices.iter().map(|choice| choice.width()).max().unwrap_or(0) + GAP;
    let across = (columns / width).max(1);
    let taken: usize = entry.split('\n').map(|line| 1 + (PROMPT.len() + line.width()) / columns.max(1)).sum();
    let room = (rows.saturating_sub(taken + 1) / width.div_ceil(columns.max(1))).clamp(1, MOST_ROWS);
    let (shown, hidden) = choices.split_at(choices.len().min(room * across));
    let row = |row: &[String]| {
        let cells: String = row.iter().map(|choice| choice.clone() + &" ".repeat(width - choice.width())).collect();
        format!("\n{}", cells.trim_end())
    };
    let rest = if hidden.is_empty() { String::new() } else { format!("\n… and {} more", hidden.len()) };
    shown.chunks(across).map(row).collect::<String>() + &rest
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_table_fits_the_window() {
        let choices = ["a", "θθθ", "c", "d", "e"].map(String::from);
        assert_eq!(super::table(&choices, "x", [12, 4]), "\na    θθθ\nc    d\n… and 1 more");
    }
}
