//! Arranges a page: its title, a table of contents, the body, and the footnotes at its end.

use std::collections::HashMap;

use pulldown_cmark::{Event, HeadingLevel, Tag, TagEnd};

use super::{escape, html};

/// A page with fewer sections can be taken in at a glance.
const FEWEST_IN_CONTENTS: usize = 3;

pub struct Outline {
    /// For the tab of the browser. Like the rest it is HTML, but it has no tags.
    pub title: Option<String>,
    pub heading: String,
    pub contents: String,
    pub body: String,
}

struct Section {
    level: HeadingLevel,
    id: String,
    name: String,
}

impl Outline {
    /// With no title given, a first-level heading at the very start is the title.
    pub fn of(events: Vec<Event<'static>>, title: Option<String>) -> Self {
        let mut events = with_footnotes_last(events);
        let mut sections = name_sections(&mut events);
        let (title, heading) = match (title, events.first()) {
            (Some(title), _) => (Some(without_tags(&title)), format!("<h1>{title}</h1>\n")),
            (None, Some(Event::Start(Tag::Heading { level: HeadingLevel::H1, .. }))) => {
                (Some(without_tags(&sections.remove(0).name)), html(events.drain(..=heading_end(&events))))
            }
            _ => (None, String::new()),
        };
        Self { title, heading, contents: contents(&sections), body: html(events) }
    }
}

/// The position of the event that ends the heading which `events` start with.
fn heading_end(events: &[Event]) -> usize {
    events.iter().position(|event| matches!(event, Event::End(TagEnd::Heading(_)))).unwrap_or(0)
}

/// Gives each heading the id that GitHub would, so that links to it work in both places.
fn name_sections(events: &mut [Event<'static>]) -> Vec<Section> {
    let (mut sections, mut taken) = (Vec::new(), HashMap::new());
    for position in 0..events.len() {
        let [Event::Start(Tag::Heading { level, id, .. }), rest @ ..] = &mut events[position..] else { continue };
        let is_link = |event: &&Event| {
            matches!(event, Event::FootnoteReference(_) | Event::Start(Tag::Link { .. }) | Event::End(TagEnd::Link))
        };
        let name = html(rest[..heading_end(rest)].iter().filter(|event| !is_link(event)).cloned());
        let id = id.get_or_insert_with(|| {
            let slug = slug(&name);
            let earlier = *taken.entry(slug.clone()).and_modify(|count| *count += 1).or_insert(0);
            if earlier == 0 { slug } else { format!("{slug}-{earlier}") }.into()
        });
        sections.push(Section { level: *level, id: id.to_string(), name });
    }
    sections
}

fn slug(name: &str) -> String {
    let words = ["&amp;", "&lt;", "&gt;"].iter().fold(without_tags(name), |words, entity| words.replace(entity, ""));
    words.to_lowercase().replace(' ', "-").chars().filter(|&c| c.is_alphanumeric() || matches!(c, '-' | '_')).collect()
}

fn without_tags(markup: &str) -> String {
    markup.split('<').map(|piece| piece.split_once('>').map_or(piece, |(_, text)| text)).collect()
}

/// The two highest levels of heading.
fn contents(sections: &[Section]) -> String {
    let top = sections.iter().map(|section| section.level as usize).min().unwrap_or(0);
    let entry = |Section { level, id, name }: &Section| {
        let class = *["", " class=\"inner\""].get(*level as usize - top)?;
        Some(format!("<li{class}><a href=\"#{}\">{name}</a></li>\n", escape(id)))
    };
    match Vec::from_iter(sections.iter().filter_map(entry)) {
        entries if entries.len() < FEWEST_IN_CONTENTS => String::new(),
        entries => format!("<nav aria-label=\"Contents\">\n<ul>\n{}</ul>\n</nav>\n", entries.concat()),
    }
}

/// Footnotes come in the order in which they are first cited.
fn with_footnotes_last(events: Vec<Event<'static>>) -> Vec<Event<'static>> {
    let (mut body, mut notes, mut cited, mut depth) = (Vec::new(), Vec::new(), HashMap::new(), 0);
    for event in events {
        match &event {
            Event::Start(Tag::FootnoteDefinition(name)) => {
                notes.push((name.to_string(), Vec::new()));
                depth += 1;
            }
            Event::FootnoteReference(name) => _ = cited.entry(name.to_string()).or_insert(body.len()),
            _ => {}
        }
        let target = notes.last_mut().filter(|_| depth > 0).map_or(&mut body, |(_, note)| note);
        depth -= usize::from(event == Event::End(TagEnd::FootnoteDefinition));
        target.push(event);
    }
    if !notes.is_empty() {
        notes.sort_by_key(|(name, _)| cited.get(name).copied().unwrap_or(usize::MAX));
        body.push(Event::Html("<footer>\n".into()));
        body.extend(notes.into_iter().flat_map(|(_, note)| note));
        body.push(Event::Html("</footer>\n".into()));
    }
    body
}
