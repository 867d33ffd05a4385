//! What the terminal can do, and how to keep text from commanding it.

use std::borrow::Cow;
use std::io::{IsTerminal, Write, stderr, stdout};

use terminal_size::{Height, Width, terminal_size_of};

#[derive(Clone, Copy)]
pub enum Stream {
    Output,
    Reports,
}

impl Stream {
    /// Whether it goes to a terminal that understands escape sequences.
    pub fn is_capable(self) -> bool {
        let is_terminal = match self {
            Self::Output => stdout().is_terminal(),
            Self::Reports => stderr().is_terminal(),
        };
        is_terminal && variable("TERM") != "dumb"
    }

    pub fn has_colour(self) -> bool {
        self.is_capable() && variable("NO_COLOR").is_empty()
    }

    /// Columns and rows.
    pub fn size(self) -> [usize; 2] {
        let size = match self {
            Self::Output => terminal_size_of(stdout()),
            Self::Reports => terminal_size_of(stderr()),
        };
        size.map_or([80, 24], |(Width(columns), Height(rows))| [columns.into(), rows.into()])
    }
}

/// Clears the line that the cursor is in, of progress or of the terminal's `^C`.
pub fn wipe_line() {
    if Stream::Reports.is_capable() {
        let _ = stderr().write_all(b"\r\x1b[K");
    }
}

/// Whether another job has the terminal, as after `koebe run.kb &`. Only Linux tells.
pub fn is_in_background() -> bool {
    let status = std::fs::read_to_string("/proc/self/stat").unwrap_or_default();
    let fields: Vec<&str> = status.rsplit(')').next().unwrap_or("").split_whitespace().collect();
    matches!(fields[..], [_, _, group, _, _, foreground, ..] if foreground != "-1" && foreground != group)
}

/// An environment variable, empty if it is not set.
pub fn variable(name: &str) -> String {
    std::env::var_os(name).unwrap_or_default().to_string_lossy().into_owned()
}

/// Control characters become visible signs such as `␛`, apart from tabs and line breaks.
pub fn harmless(text: &str) -> Cow<'_, str> {
    let is_command = |c: char| c.is_control() && !matches!(c, '\t' | '\n' | '\r');
    if !text.contains(is_command) {
        return text.into();
    }
    let sign = |c: char| char::from_u32(0x2400 + c as u32).filter(|_| c < ' ').unwrap_or('�');
    text.chars().map(|c| if is_command(c) { sign(c) } else { c }).collect()
}
