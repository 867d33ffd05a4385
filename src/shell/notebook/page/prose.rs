//! The parts of a notebook as one stream of Markdown events, with its blocks, formulas and images already in HTML.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use pulldown_cmark::{CodeBlockKind, Event, Tag, TagEnd};

use super::formulas::{self, Formula};
use super::{blocks, escape, html, images};
use crate::runtime::Report;
use crate::runtime::replace::folder_of;
use crate::shell::notebook::document::{Notebook, Part, Prose};
use crate::shell::notebook::execute::Outcome;
use crate::shell::notebook::passage::report_at;
use crate::shell::notebook::{Result, markdown};
use crate::syntax::{Diagnostic, Source};

pub fn events(notebook: &Notebook, outcomes: &[Outcome], flaws: &mut Vec<Report>) -> Result<Vec<Event<'static>>> {
    let mut writer = Writer { notebook, outcomes, flaws, events: Vec::new(), formulas: Vec::new() };
    for part in &notebook.parts {
        match part {
            Part::Prose(prose) => writer.prose(prose)?,
            Part::Code(block) => writer.block(*block)?,
            Part::Html(prose) => writer.authors_html(&prose.source.text, prose, 0..0),
            Part::Verbatim(text) => writer.push_html(format!("<pre>{}</pre>\n", escape(text))),
        }
    }
    let Writer { mut events, formulas, flaws, .. } = writer;
    let (positions, formulas): (Vec<_>, Vec<_>) = formulas.into_iter().unzip();
    for (position, mathml) in positions.into_iter().zip(formulas::typeset(&formulas, flaws)) {
        events[position] = Event::InlineHtml(mathml.into());
    }
    Ok(events)
}

struct Writer<'a> {
    notebook: &'a Notebook,
    outcomes: &'a [Outcome],
    flaws: &'a mut Vec<Report>,
    events: Vec<Event<'static>>,
    /// Each with its position among the events. They are typeset together, as one may refer to a later one.
    formulas: Vec<(usize, Formula)>,
}

impl Writer<'_> {
    fn prose(&mut self, prose: &Prose) -> Result<()> {
        let text = with_whole_formulas(&prose.source.text);
        let mut events = markdown::events(&text);
        while let Some((event, place)) = events.next() {
            let mut inside = |end: TagEnd| -> Vec<_> {
                events.by_ref().map(|(event, _)| event).take_while(|event| *event != Event::End(end)).collect()
            };
            match event {
                Event::Start(Tag::CodeBlock(kind)) => {
                    self.code(&kind, &plain(&inside(TagEnd::CodeBlock)), prose, place)?;
                }
                Event::Start(Tag::Paragraph) if is_environment(&text[place.clone()]) => {
                    inside(TagEnd::Paragraph);
                    self.formula(&text[place.clone()], true, prose, place);
                }
                Event::Start(Tag::Image { dest_url, title, .. }) => {
                    let description = plain(&inside(TagEnd::Image));
                    self.image(&dest_url, &description, &title, prose, place);
                }
                Event::Start(Tag::HtmlBlock) => self.authors_html(&plain(&inside(TagEnd::HtmlBlock)), prose, place),
                Event::InlineHtml(markup) => self.authors_html(&markup, prose, place),
                Event::InlineMath(latex) => self.formula(&latex, false, prose, place),
                Event::DisplayMath(latex) => self.formula(&latex, true, prose, place),
                event => {
                    if is_loose_mark(&event, &text, place.start) {
                        let flaw = Diagnostic::new("this `$$` has no partner, so no formula is typeset")
                            .hint("a formula has balanced braces and no empty line; `\\$` is a dollar sign");
                        self.flaws.push(report_at(&prose.source, place.start..place.start + 2, flaw));
                    }
                    self.events.push(event.into_static());
                }
            }
        }
        Ok(())
    }

    fn code(&mut self, kind: &CodeBlockKind, content: &str, prose: &Prose, place: Range<usize>) -> Result<()> {
        let language = if let CodeBlockKind::Fenced(info) = kind { markdown::language(info) } else { String::new() };
        match (prose.blocks.get(&place.start), language.trim_start_matches('.')) {
            (Some(block), _) => self.block(*block)?,
            (_, markdown::OUTPUT) => {}
            (_, markdown::CODE) => self.push_html(blocks::code(content)),
            (_, "math") => self.formula(content, true, prose, place),
            _ => self.push_html(format!("<pre class=\"code\"><code>{}</code></pre>\n", escape(content.trim_end()))),
        }
        Ok(())
    }

    fn block(&mut self, position: usize) -> Result<()> {
        let block = &self.notebook.blocks[position];
        let caption = block.directives.caption.as_deref().map(|caption| {
            let start = block.code.place(block.code.text.find(caption).unwrap_or(0));
            phrase(caption, &block.code.source, start, self.flaws)
        });
        self.push_html(blocks::block(block, &self.outcomes[position], caption)?);
        Ok(())
    }

    fn formula(&mut self, latex: &str, displayed: bool, prose: &Prose, place: Range<usize>) {
        self.formulas.push((self.events.len(), Formula::new(latex, displayed, &prose.source, place)));
        self.push_html(String::new());
    }

    /// An image that cannot be put in the page becomes a link to it.
    fn image(&mut self, address: &str, description: &str, title: &str, prose: &Prose, place: Range<usize>) {
        let markup = match self.data_url(address, prose, place) {
            Some(url) => {
                format!("<img src=\"{}\" alt=\"{}\" title=\"{}\">", escape(&url), escape(description), escape(title))
            }
            None => {
                let words = if description.is_empty() { address } else { description };
                format!("<a href=\"{}\">{}</a>", escape(address), escape(words))
            }
        };
        self.push_html(markup);
    }

    fn authors_html(&mut self, markup: &str, prose: &Prose, place: Range<usize>) {
        let markup = images::in_html(markup, |address| self.data_url(address, prose, place.clone()));
        self.push_html(markup);
    }

    fn data_url(&mut self, address: &str, prose: &Prose, place: Range<usize>) -> Option<String> {
        let url = images::data_url(address, folder_of(&self.notebook.path), &prose.attachments);
        url.map_err(|flaw| self.flaws.push(report_at(&prose.source, place, flaw))).ok()
    }

    fn push_html(&mut self, markup: String) {
        self.events.push(Event::Html(markup.into()));
    }
}

/// A title or a caption, which stands at `start` in `source`. It may have emphasis, code, links and formulas.
pub fn phrase(text: &str, source: &Arc<Source>, start: usize, flaws: &mut Vec<Report>) -> String {
    let events: Vec<_> = markdown::events(text).map(|(event, _)| event).collect();
    // Markdown would take `1. Funs` for a list.
    let [Event::Start(Tag::Paragraph), inner @ .., Event::End(TagEnd::Paragraph)] = &events[..] else {
        return escape(text);
    };
    html(inner.iter().cloned().filter_map(|event| match event {
        Event::InlineMath(latex) | Event::DisplayMath(latex) => {
            let formula = Formula::new(&latex, false, source, start..start + text.len());
            Some(Event::InlineHtml(formulas::typeset(&[formula], flaws).concat().into()))
        }
        Event::InlineHtml(markup) => Some(Event::Text(markup)),
        Event::Start(Tag::Image { .. }) | Event::End(TagEnd::Image) => None,
        event => Some(event),
    }))
}

fn plain(events: &[Event]) -> String {
    let words = events.iter().map(|event| match event {
        Event::Text(text) | Event::Code(text) | Event::Html(text) | Event::InlineMath(text) => text,
        Event::SoftBreak | Event::HardBreak => " ",
        _ => "",
    });
    words.collect()
}

/// Jupyter and Quarto typeset `\begin{align} … \end{align}` with no dollars round it.
fn is_environment(paragraph: &str) -> bool {
    let name = paragraph.strip_prefix("\\begin{").and_then(|rest| rest.split_once('}'));
    name.is_some_and(|(name, _)| paragraph.trim_end().ends_with(&format!("\\end{{{name}}}")))
}

/// Whether the event is a `$$` that was read as text.
fn is_loose_mark(event: &Event, text: &str, at: usize) -> bool {
    matches!(event, Event::Text(_)) && text[at..].starts_with("$$") && !text[..at].ends_with(['\\', '$'])
}

/// To Markdown, a line of a formula such as `+ x` or `=` ends the paragraph. Such a formula is put on one line, and
/// every other byte keeps its place.
fn with_whole_formulas(text: &str) -> Cow<'_, str> {
    let (mut mended, mut open, mut in_code) = (Cow::Borrowed(text), None, false);
    for (event, place) in markdown::events(text) {
        match event {
            Event::Start(Tag::CodeBlock(_)) => (open, in_code) = (None, true),
            Event::End(TagEnd::CodeBlock) => in_code = false,
            _ if in_code || !is_loose_mark(&event, text, place.start) => {}
            _ => match open.take().map(|start| start..place.start + 2) {
                Some(formula) if text[formula.clone()].lines().all(|line| !line.trim().is_empty()) => {
                    mended.to_mut().replace_range(formula.clone(), &on_one_line(&text[formula]));
                }
                _ => open = Some(place.start),
            },
        }
    }
    mended
}

/// Of the same length. Comments are blanked, or the first would run to the end.
fn on_one_line(latex: &str) -> String {
    let lines = latex.split(['\r', '\n']).map(|line| {
        let comment = line.match_indices('%').map(|(at, _)| at).find(|&at| !line[..at].ends_with('\\'));
        comment.map_or(line.to_owned(), |at| line[..at].to_owned() + &" ".repeat(line.len() - at))
    });
    Vec::from_iter(lines).join(" ")
}
