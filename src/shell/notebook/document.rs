//! A notebook as both formats give it: prose, blocks of code, and the outputs stored for them.

use std::collections::HashMap;
use std::io::ErrorKind;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::directives::Directives;
use super::execute::Outcome;
use super::passage::Passage;
use super::{Result, fault, jupyter, markdown};
use crate::syntax::Source;

/// Well within the 32 bits of a span.
const LONGEST_NOTEBOOK: u64 = 1_000_000_000;

pub struct Notebook {
    pub path: PathBuf,
    pub file: Arc<Source>,
    /// What the page shows, in order.
    pub parts: Vec<Part>,
    pub blocks: Vec<Block>,
    /// The bytes of stored outputs that follow no code.
    pub strays: Vec<Range<usize>>,
}

pub enum Part {
    Prose(Prose),
    /// The position of a block.
    Code(usize),
    Html(Prose),
    Verbatim(String),
}

/// Markdown text.
pub struct Prose {
    pub source: Arc<Source>,
    /// The blocks that stand within it, by where their fences start.
    pub blocks: HashMap<usize, usize>,
    /// The data URLs of the images that a Jupyter cell carries, by name.
    pub attachments: HashMap<String, String>,
}

pub struct Block {
    pub code: Passage,
    pub directives: Directives,
    /// The stored outputs, in the form of [`Outcome::transcript`].
    pub stored: Option<Passage>,
    pub slot: Slot,
}

/// Where in the file a block's outputs belong.
pub enum Slot {
    Markdown(markdown::Slot),
    Jupyter(jupyter::Slot),
}

/// Bytes of the file, and what replaces them.
pub type Edit = (Range<usize>, String);

impl Notebook {
    pub fn read(path: &Path) -> Result<Self> {
        let unreadable = |(cause, hint)| fault(format!("cannot read {}: {cause}", path.display()), hint);
        Self::of(path, read_text(path).map_err(unreadable)?)
    }

    pub fn of(path: &Path, text: String) -> Result<Self> {
        let file = Arc::new(Source { name: path.display().to_string(), text });
        let mut notebook = Self { path: path.into(), file, parts: Vec::new(), blocks: Vec::new(), strays: Vec::new() };
        if has_extension(path, "ipynb") { jupyter::read(&mut notebook) } else { markdown::read(&mut notebook) }?;
        Ok(notebook)
    }

    pub fn has_code_of(&self, other: &Self) -> bool {
        let same = |(a, b): (&Block, &Block)| a.code.text == b.code.text && a.directives == b.directives;
        self.blocks.len() == other.blocks.len() && self.blocks.iter().zip(&other.blocks).all(same)
    }

    /// The file with these outputs in place of the stored ones, and every other byte as it is.
    pub fn with_outputs(&self, outcomes: &[Outcome]) -> Result<String> {
        let old = &self.file.text;
        let mut edits: Vec<Edit> = self.strays.iter().map(|stray| markdown::removal(old, stray.clone())).collect();
        for (block, outcome) in self.blocks.iter().zip(outcomes) {
            match &block.slot {
                Slot::Markdown(slot) => edits.extend(slot.store(old, &outcome.transcript())),
                Slot::Jupyter(slot) => edits.extend(slot.store(old, outcome, &block.code)?),
            }
        }
        edits.sort_by_key(|(place, _)| (place.start, place.end));
        let (mut new, mut copied) = (String::new(), 0);
        for (place, replacement) in edits {
            new += &old[copied..place.start.max(copied)];
            new += &replacement;
            copied = place.end;
        }
        new += &old[copied..];
        // In Markdown, what a line means depends on the lines above it.
        if new != *old && !Self::of(&self.path, new.clone()).is_ok_and(|updated| updated.has_code_of(self)) {
            let message = format!("storing the outputs would change how the rest of {} is read", self.file.name);
            return Err(fault(message, "indent each stored output as its code is, or remove it; then update again"));
        }
        Ok(new)
    }
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// The line ending in use at a place in a text.
pub fn line_ending(text: &str, at: usize) -> &'static str {
    if text[..line_start(text, at)].ends_with("\r\n") { "\r\n" } else { "\n" }
}

/// To Markdown, a carriage return alone ends a line too.
pub fn line_start(text: &str, at: usize) -> usize {
    text[..at].rfind(['\n', '\r']).map_or(0, |end| end + 1)
}

fn read_text(path: &Path) -> std::result::Result<String, (String, &'static str)> {
    let unreadable = |cause: std::io::Error| match cause.kind() {
        ErrorKind::NotFound => ("there is no such file".to_owned(), "check the name"),
        _ => (cause.to_string(), "check that the file can be read"),
    };
    let metadata = std::fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        return Err(("it is not an ordinary file".to_owned(), "name a Markdown file or an .ipynb"));
    }
    if metadata.len() > LONGEST_NOTEBOOK {
        return Err((format!("it is longer than {LONGEST_NOTEBOOK} bytes"), "keep data in files of its own"));
    }
    String::from_utf8(std::fs::read(path).map_err(unreadable)?).map_err(|error| {
        let before = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = before.iter().filter(|&&byte| byte == b'\n').count() + 1;
        (format!("line {line} is not UTF-8 text"), "save the notebook with the encoding UTF-8")
    })
}
