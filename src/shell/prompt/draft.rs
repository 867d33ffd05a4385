//! The entry that is being edited, and the edits that know of margins and indentation.

use std::ops::Range;

use rustyline::{KeyCode, KeyEvent, Modifiers};

use super::lines::{self, INDENT, MARGIN};

/// An entry and its cursor.
#[derive(Clone, Debug, PartialEq)]
pub struct Draft {
    pub text: String,
    pub cursor: usize,
}

impl Draft {
    pub fn line_start(&self) -> usize {
        self.text[..self.cursor].rfind('\n').map_or(0, |position| position + 1)
    }

    pub fn line_so_far(&self) -> &str {
        &self.text[self.line_start()..self.cursor]
    }

    /// The blanks that start the line which starts at `start`.
    fn blanks_from(&self, start: usize) -> Range<usize> {
        start..self.text.len() - self.text[start..].trim_start_matches([' ', '\t']).len()
    }

    pub fn is_in_indentation(&self) -> bool {
        self.line_start() > 0 && self.line_so_far().trim().is_empty()
    }

    fn replaced(mut self, range: Range<usize>, text: &str) -> Self {
        self.cursor = self.cursor.max(range.end) - range.len() + text.len();
        self.text.replace_range(range, text);
        self
    }

    pub fn inserted(self, text: &str) -> Self {
        let cursor = self.cursor;
        self.replaced(cursor..cursor, text)
    }

    fn indented(self) -> Self {
        let (above, rest) = self.text.split_at(self.line_start());
        let indentation = lines::indentation(above, rest.lines().next().unwrap_or(""));
        let blanks = self.blanks_from(above.len());
        self.replaced(blanks, &indentation)
    }

    pub fn with_new_line(self) -> Self {
        self.inserted("\n").indented()
    }

    /// `None` unless the character moves its line, as the last of `end` does.
    pub fn with_character(self, c: char) -> Option<Self> {
        let closed = lines::starts_by_closing(self.line_so_far());
        let draft = self.inserted(c.encode_utf8(&mut [0; 4]));
        (draft.line_start() > 0 && closed != lines::starts_by_closing(draft.line_so_far())).then(|| draft.indented())
    }

    /// Moves and deletions that step over the margin as if it were not there. `None` for any other key.
    pub fn past_margin(self, key: KeyEvent) -> Option<Self> {
        let (start, cursor) = (self.line_start(), self.cursor);
        let code_start = |start: usize| self.blanks_from(start).end.min(start + MARGIN.len());
        let (is_at_start, is_at_end) =
            (start > 0 && cursor <= code_start(start), self.text[cursor..].starts_with('\n'));
        Some(match (key.0, key.1) {
            (KeyCode::Home, _) | (KeyCode::Char('A'), Modifiers::CTRL) if start > 0 => {
                Self { cursor: code_start(start), ..self }
            }
            (KeyCode::Left, Modifiers::NONE) if is_at_start => Self { cursor: start - 1, ..self },
            (KeyCode::Right, Modifiers::NONE) if is_at_end => Self { cursor: code_start(cursor + 1), ..self },
            (KeyCode::Char('U'), Modifiers::CTRL) if start > 0 && !is_at_start => {
                let line = code_start(start)..cursor;
                self.replaced(line, "")
            }
            (KeyCode::Backspace, Modifiers::NONE) | (KeyCode::Char('U'), Modifiers::CTRL) if is_at_start => {
                let gap = start - 1..code_start(start);
                self.replaced(gap, "")
            }
            (KeyCode::Backspace, Modifiers::NONE) if start > 0 && cursor <= self.blanks_from(start).end => {
                let level = code_start(start).max(cursor - INDENT.len())..cursor;
                self.replaced(level, "")
            }
            (KeyCode::Delete, Modifiers::NONE) if is_at_end => {
                let gap = cursor..code_start(cursor + 1);
                self.replaced(gap, "")
            }
            _ => return None,
        })
    }
}
