//! From text to a tree of elements, in bounded time and memory.

use roxmltree::{Document, Error, ParsingOptions};

use super::DEEPEST_NESTING;
use crate::formats::drawing::on_line;
use crate::numeric::Failure;

/// Entities may add this many bytes to the text.
const LARGEST_EXPANSION: usize = 200 << 20;

/// Where the lines of a text end, counted from its first letter: XML allows no space before its declaration.
pub(super) struct Lines(Vec<usize>);

impl Lines {
    pub fn new(text: &str) -> Self {
        let start = text.len() - text.trim_start().len();
        Self(text.match_indices('\n').map(|(at, _)| (at + 1).saturating_sub(start)).collect())
    }

    /// The line, from 1, that holds this byte.
    pub fn at(&self, offset: usize) -> u32 {
        self.0.partition_point(|&end| end <= offset) as u32 + 1
    }
}

pub(super) fn parse<'a>(text: &'a str, lines: &Lines) -> Result<Document<'a>, Failure> {
    check_entities(text, lines)?;
    check_depth(text, lines)?;
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(text, options).map_err(|error| match error {
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
            let line = lines.at(text.trim_end().len());
            Failure::invalid(format!("the file is cut short: it ends on line {line}, with elements still open"))
        }
        _ => on_line(error.pos().row + lines.at(0) - 1, Failure::invalid(format!("this is not valid XML: {error}"))),
    })?;
    match document.root_element().tag_name().name() {
        "svg" => Ok(document),
        other => Err(Failure::invalid(format!("the file is XML, but not SVG: its outermost element is <{other}>"))
            .hint("save a drawing as SVG or DXF, and a map as GeoJSON")),
    }
}

/// Illustrator names its namespaces and styles by entities. Those of plain text are all that a drawing needs.
fn check_entities(text: &str, lines: &Lines) -> Result<(), Failure> {
    let references = text.matches('&').count();
    let mut rest = text;
    while let Some((_, declaration)) = rest.split_once("<!ENTITY") {
        let line = lines.at(text.len() - declaration.len());
        let Some(start) = declaration.find(['"', '\'']) else { break };
        let Some((value, after)) = declaration[start + 1..].split_once(&declaration[start..=start]) else { break };
        if value.contains(['&', '<']) || value.len().saturating_mul(references) > LARGEST_EXPANSION {
            let failure = Failure::invalid("this entity holds elements or other entities, or is too long to expand");
            return Err(on_line(line, failure.hint("save the drawing as plain SVG")));
        }
        rest = after;
    }
    Ok(())
}

/// The parser calls itself for each level, so the levels are counted first.
fn check_depth(text: &str, lines: &Lines) -> Result<(), Failure> {
    let (mut rest, mut depth) = (text, 0usize);
    while let Some((_, tag)) = rest.split_once('<') {
        let skipped =
            [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")].into_iter().find(|(open, _)| tag.starts_with(open));
        if let Some((open, close)) = skipped {
            rest = tag[open.len()..].split_once(close).map_or("", |(_, after)| after);
            continue;
        }
        let inside;
        (inside, rest) = tag.split_at(end_of_tag(tag));
        if inside.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !inside.starts_with('!') && !inside.ends_with('/') {
            depth += 1;
        }
        if depth > DEEPEST_NESTING {
            return Err(on_line(
                lines.at(text.len() - tag.len()),
                Failure::invalid("the elements are nested too deeply"),
            ));
        }
    }
    Ok(())
}

/// The first angle bracket that is not in quotes.
fn end_of_tag(tag: &str) -> usize {
    let mut quote = None;
    let ends = |letter: u8| {
        match (quote, letter) {
            (None, b'"' | b'\'') => quote = Some(letter),
            (Some(open), _) if open == letter => quote = None,
            _ => {}
        }
        quote.is_none() && matches!(letter, b'<' | b'>')
    };
    tag.bytes().position(ends).unwrap_or(tag.len())
}
