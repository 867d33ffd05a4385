//! Help, laid out for the terminal.

use unicode_width::UnicodeWidthStr;

use super::paint;

pub const KEYS: &str = "At the prompt: Tab completes, and turns \\pi into π. Up recalls entries that start as this one \
    does, Ctrl-R searches them, and Right takes the grey hint. Alt-Enter starts a new line. Ctrl-C stops a computation. \
    `ans` is the last value shown.";

/// Prose is hard to read in longer lines.
const WIDEST: usize = 110;

/// Breaks long lines between words. With colour, the forms at the top are bold and the example is highlighted.
pub fn lay_out(help: &str, columns: usize, colour: bool) -> String {
    let (mut lines, mut in_forms, mut in_example) = (Vec::new(), true, false);
    for line in joined_lists(help) {
        in_forms &= line.ends_with(')');
        let pieces = if in_example { vec![line.clone()] } else { wrapped(&line, columns.min(WIDEST)) };
        lines.extend(pieces.into_iter().map(|piece| match piece {
            piece if colour && in_example => paint::code(&piece, None),
            piece if colour && in_forms => paint::styled(&piece, paint::BOLD),
            piece => piece,
        }));
        in_example |= line == "Example:";
    }
    lines.join("\n")
}

/// The index comes with its lists of names broken for a fixed width.
fn joined_lists(help: &str) -> Vec<String> {
    let is_list =
        |line: &str| line.starts_with("    ") && line.chars().all(|c| c.is_alphanumeric() || " _".contains(c));
    let is_index = help.ends_with(KEYS);
    let mut lines: Vec<String> = Vec::new();
    for line in help.lines() {
        match lines.last_mut() {
            Some(last) if is_index && is_list(last) && is_list(line) => *last += &format!(" {}", line.trim_start()),
            _ => lines.push(line.to_owned()),
        }
    }
    lines
}

/// Each piece keeps the line's indentation.
fn wrapped(line: &str, columns: usize) -> Vec<String> {
    let text = line.trim_start();
    let indentation = &line[..line.len() - text.len()];
    let mut pieces: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match pieces.last_mut() {
            Some(piece) if piece.width() + 1 + word.width() < columns => *piece += &format!(" {word}"),
            _ => pieces.push(format!("{indentation}{word}")),
        }
    }
    pieces
}

#[cfg(test)]
mod tests {
    #[test]
    fn prose_is_wrapped_and_examples_are_not() {
        let help = "f(x)\n\n  one two three\nExample:\n    f(1) + f(2) + f(3)";
        assert_eq!(super::lay_out(help, 10, false), "f(x)\n\n  one two\n  three\nExample:\n    f(1) + f(2) + f(3)");
    }
}
