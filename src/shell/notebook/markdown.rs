//! Notebooks in Markdown. A block's outputs are stored right after it, in a fenced block marked `koebe-output`.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use super::Result;
use super::directives::{Directives, NAMES};
use super::document::{self, Block, Edit, Notebook, Part, Prose, line_ending, line_start};
use super::passage::{Passage, report_at};
use crate::syntax::{Diagnostic, Source};

pub const CODE: &str = "koebe";
pub const OUTPUT: &str = "koebe-output";

const DIALECT: Options = Options::ENABLE_TABLES
    .union(Options::ENABLE_FOOTNOTES)
    .union(Options::ENABLE_STRIKETHROUGH)
    .union(Options::ENABLE_TASKLISTS)
    .union(Options::ENABLE_HEADING_ATTRIBUTES)
    .union(Options::ENABLE_MATH)
    .union(Options::ENABLE_GFM);

pub struct Slot {
    /// The fence that closes the code.
    closing: Range<usize>,
    /// The stored block, from fence to fence.
    stored: Option<Range<usize>>,
}

struct Fenced {
    language: String,
    content: Passage,
    start: usize,
    closing: Range<usize>,
}

/// The YAML between two lines of `---` at the very start, and where the rest begins.
pub fn front_matter(text: &str) -> (&str, usize) {
    let body = text.strip_prefix('\u{feff}').unwrap_or(text);
    let (mut lines, start) = (body.split_inclusive('\n'), text.len() - body.len());
    if let Some(first) = lines.next().filter(|line| line.trim_end() == "---")
        && lines.clone().next().is_some_and(|line| line.contains(':') || line.starts_with('#'))
    {
        let mut end = start + first.len();
        for line in lines.take_while(|line| !line.starts_with("```")) {
            if matches!(line.trim_end(), "---" | "...") {
                return (&text[start + first.len()..end], end + line.len());
            }
            end += line.len();
        }
    }
    ("", start)
}

/// What follows the front matter, with places in the whole text.
pub fn events(text: &str) -> impl Iterator<Item = (Event<'_>, Range<usize>)> {
    let (_, start) = front_matter(text);
    let events = Parser::new_ext(&text[start..], DIALECT).into_offset_iter();
    events.map(move |(event, place)| (event, start + place.start..start + place.end))
}

/// The first word after a fence: `koebe` for ```` ```koebe ```` and ```` ```{koebe} ````.
pub fn language(info: &str) -> String {
    info.split([' ', '\t', ',', '{', '}']).find(|word| !word.is_empty()).unwrap_or_default().to_lowercase()
}

pub fn read(notebook: &mut Notebook) -> Result<()> {
    let file = notebook.file.clone();
    let (mut events, mut blocks, mut follows_code) = (events(&file.text), HashMap::new(), false);
    while let Some((event, place)) = events.next() {
        let Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) = event else {
            follows_code = false;
            continue;
        };
        let inside = events.by_ref().take_while(|(event, _)| *event != Event::End(TagEnd::CodeBlock));
        let Fenced { language, content, start, closing } = Fenced::read(&file, &info, place, inside)?;
        if language == CODE {
            blocks.insert(start, notebook.blocks.len());
            let slot = document::Slot::Markdown(Slot { closing, stored: None });
            notebook.blocks.push(Block { directives: Directives::read(&content)?, code: content, stored: None, slot });
        } else if language == OUTPUT {
            match notebook.blocks.last_mut() {
                Some(Block { stored, slot: document::Slot::Markdown(slot), .. }) if follows_code => {
                    (*stored, slot.stored) = (Some(content), Some(start..closing.end));
                }
                _ => notebook.strays.push(start..closing.end),
            }
        }
        follows_code = language == CODE;
    }
    notebook.parts.push(Part::Prose(Prose { source: file.clone(), blocks, attachments: HashMap::new() }));
    Ok(())
}

impl Fenced {
    /// A fence that was left open swallows what follows, which would then not run, or be replaced as an output.
    fn read<'a>(
        file: &Arc<Source>,
        info: &str,
        place: Range<usize>,
        inside: impl Iterator<Item = (Event<'a>, Range<usize>)>,
    ) -> Result<Self> {
        let fail = |message: &str, hint: &str| report_at(file, place.clone(), Diagnostic::new(message).hint(hint));
        let written = &file.text[place.clone()];
        let mark = if written.trim_start().starts_with('~') { '~' } else { '`' };
        let fence = written.trim_start().split(|c| c != mark).next().unwrap_or_default();
        let mut end = written.find('\n').map_or(place.end, |end| place.start + end);
        let mut content = Passage::empty(file, place.start);
        for (event, piece) in inside {
            if let Event::Text(text) = event {
                end = end.max(piece.end);
                content.push(&text, piece);
            }
        }
        let language = language(info);
        let reopens = |line: &str| {
            line.strip_prefix(fence).is_some_and(|rest| language == OUTPUT || self::language(rest).starts_with(CODE))
        };
        let tail = &file.text[end.min(place.end)..place.end];
        let closing = tail.find(mark).zip(tail.rfind(mark)).map(|(first, last)| end + first..end + last + 1);
        let Some(closing) = closing.filter(|_| !content.text.lines().map(str::trim_start).any(reopens)) else {
            return Err(fail("this block is not closed", &format!("end it with a line of {fence}")));
        };
        if language == CODE && info.split([' ', ',', '{', '}', '=', ':']).any(|word| NAMES.contains(&word)) {
            return Err(fail("options go inside the block", "write, say, `#| echo: false` as its first line"));
        }
        Ok(Self { language, content, start: place.start, closing })
    }
}

impl Slot {
    pub fn store(&self, text: &str, transcript: &str) -> Option<Edit> {
        match (self.stored.clone(), transcript.is_empty()) {
            (None, true) => None,
            (Some(stored), true) => Some(removal(text, stored)),
            (Some(stored), false) => Some((stored.clone(), fenced(transcript, text, stored.start))),
            (None, false) => {
                let (margin, ending) = (margin(text, self.closing.start), line_ending(text, self.closing.start));
                let rest = &text[self.closing.end..];
                let at = self.closing.end + rest.find(['\r', '\n']).unwrap_or(rest.len());
                // An empty line inside a list would change how the whole list is spaced.
                let gap = if margin.is_empty() { ending } else { "" };
                Some((at..at, format!("{ending}{gap}{margin}{}", fenced(transcript, text, self.closing.start))))
            }
        }
    }
}

/// What keeps a line in the lists and quotes that the fence at `at` is in.
fn margin(text: &str, at: usize) -> String {
    let margin = &text[line_start(text, at)..at];
    // After a bare `>`, the first space of an output would be taken for part of the mark.
    if margin.ends_with('>') { format!("{margin} ") } else { margin.to_owned() }
}

/// A block that is laid out like the line at `like`. Its fence is longer than any run of backticks inside it.
fn fenced(transcript: &str, text: &str, like: usize) -> String {
    let (margin, ending) = (margin(text, like), line_ending(text, like));
    let longest = transcript.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    let lines = transcript.lines().chain([fence.as_str()]);
    let lines: String = lines.map(|line| format!("{ending}{}", format!("{margin}{line}").trim_end())).collect();
    format!("{fence}{OUTPUT}{lines}")
}

/// Takes a stored block out, with the line breaks that were put before it, unless it starts a list item.
pub fn removal(text: &str, block: Range<usize>) -> Edit {
    let mut start = block.start;
    for _ in 0..2 {
        let line = line_start(text, start);
        if line == 0 || !text[line..start].chars().all(|c| matches!(c, ' ' | '\t' | '>')) {
            break;
        }
        start = line - line_ending(text, line).len();
        // An empty line stays if it is all that parts the text above from the text below.
        let below = text[block.end..].lines().nth(1).unwrap_or_default();
        let above = text[..start].trim_end_matches([' ', '\t', '\r', '\n', '>']);
        if !below.trim().is_empty() && !above.ends_with(['`', '~']) {
            break;
        }
    }
    (start..block.end, String::new())
}
