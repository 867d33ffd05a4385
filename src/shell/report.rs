//! An error or a warning as text: the message, the places in the code, the hint, and the calls that led there.

use std::fmt::{self, Display};
use std::ops::Range;

use ariadne::{Cache, Color, Config, Fmt, Label, ReportKind, Source};

use super::terminal::harmless;
use crate::runtime::Report;
use crate::syntax::Span;

/// A longer line is cut to this many characters round the place.
const WIDEST_LINE: usize = 160;
const NARROWEST_LINE: usize = 40;
/// The columns that the line number and the frame take.
const FRAME: usize = 10;
/// Of a deep trace, this many calls are shown at each end.
const CALLS_AT_EACH_END: usize = 5;

#[derive(Clone, Copy)]
pub enum Severity {
    Error,
    Warning,
}

pub fn render(severity: Severity, report: &Report, colour: bool) -> String {
    render_within(usize::MAX, severity, report, colour)
}

/// Lines of code are cut to fit the columns, since an underline is no use below a line that has wrapped.
pub fn render_within(columns: usize, severity: Severity, report: &Report, colour: bool) -> String {
    let widest = columns.saturating_sub(FRAME).clamp(NARROWEST_LINE, WIDEST_LINE);
    let (word, tint) = match severity {
        Severity::Error => ("error:", Color::Red),
        Severity::Warning => ("warning:", Color::Yellow),
    };
    let mut text = format!("{} {}\n", word.fg(colour.then_some(tint)), harmless(report.message()));
    text += &places(report, widest, tint, colour);
    if let Some(hint) = report.hint() {
        text += &format!("{} {}\n", "hint:".fg(colour.then_some(Color::Cyan)), harmless(hint));
    }
    text + &trace(report)
}

/// The cause and the related places, each underlined in its line of code.
fn places(report: &Report, widest: usize, tint: Color, colour: bool) -> String {
    let diagnostic = &report.diagnostic;
    let mut labels: Vec<(Span, &str)> =
        diagnostic.related.iter().map(|(span, label)| (*span, label.as_str())).collect();
    if let Some(cause) = diagnostic.span {
        let own_label = labels.iter().position(|&(span, _)| span == cause).map(|position| labels.remove(position));
        labels.insert(0, own_label.unwrap_or((cause, "here")));
    }
    let (excerpts, labels): (Vec<_>, Vec<_>) =
        labels.into_iter().filter_map(|(span, label)| Some((Excerpt::new(report, span, widest)?, label))).unzip();
    let Some(first) = excerpts.first() else { return String::new() };
    let labels = excerpts.iter().zip(labels).enumerate().map(|(id, (excerpt, label))| {
        let tint = if id == 0 { tint } else { Color::Blue };
        Label::new((id, excerpt.marked.clone())).with_message(label).with_color(tint).with_order(id as i32)
    });
    let drawing = ariadne::Report::build(ReportKind::Error, (0, first.marked.clone()))
        .with_config(Config::default().with_color(colour))
        .with_labels(labels);
    let mut drawn = Vec::new();
    let _ = drawing.finish().write(Excerpts(&excerpts), &mut drawn);
    // The first line is ariadne's own heading. It counts columns within the excerpt, which may have been cut.
    let drawn = String::from_utf8_lossy(&drawn).split_inclusive('\n').skip(1).collect();
    excerpts.iter().fold(drawn, |drawn: String, excerpt| {
        let Place { name, line, .. } = excerpt.place;
        let counted = format!(" {name}:{line}:{} ", excerpt.marked.start + 2 - line);
        drawn.replacen(&counted, &format!(" {} ", excerpt.place), 1)
    })
}

fn trace(report: &Report) -> String {
    let calls = &report.diagnostic.trace;
    // One call, at the place that is already underlined, would say nothing new.
    if matches!(calls[..], [(_, span)] if Some(span) == report.diagnostic.span) {
        return String::new();
    }
    let runs: Vec<&[(String, Span)]> = calls.chunk_by(|a, b| a == b).collect();
    let describe = |run: &&[(String, Span)]| {
        let (name, span) = &run[0];
        let called = Place::new(report, *span).map(|place| format!(", called at {place}")).unwrap_or_default();
        let times = if run.len() > 1 { format!(" ({} times)", run.len()) } else { String::new() };
        format!("  in {name}{called}{times}\n")
    };
    if runs.len() <= 2 * CALLS_AT_EACH_END + 1 {
        return runs.iter().map(describe).collect();
    }
    let (inner, rest) = runs.split_at(CALLS_AT_EACH_END);
    let (hidden, outer) = rest.split_at(rest.len() - CALLS_AT_EACH_END);
    let gap = format!("  … {} more calls …\n", hidden.iter().map(|run| run.len()).sum::<usize>());
    inner.iter().map(describe).collect::<String>() + &gap + &outer.iter().map(describe).collect::<String>()
}

/// Where a span starts. Lines and columns count from 1.
struct Place<'a> {
    name: &'a str,
    line: usize,
    column: usize,
    /// The line that it is in, without the line break.
    code: &'a str,
    /// How many characters of that line it covers.
    length: usize,
}

impl<'a> Place<'a> {
    fn new(report: &'a Report, span: Span) -> Option<Self> {
        let source = report.sources.get(span.source.0 as usize)?;
        let (before, after) = source.text.split_at_checked(span.start as usize)?;
        let lead = before.rsplit(['\n', '\r']).next()?.trim_start_matches('\u{feff}');
        let rest = after.split(['\n', '\r']).next()?;
        Some(Self {
            name: &source.name,
            line: 1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count(),
            column: 1 + lead.chars().count(),
            code: &source.text[before.len() - lead.len()..before.len() + rest.len()],
            length: rest.get(..span.end.saturating_sub(span.start) as usize).unwrap_or(rest).chars().count(),
        })
    }
}

impl Display for Place<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.name, self.line, self.column)
    }
}

/// As much of a place's line as is shown.
struct Excerpt<'a> {
    place: Place<'a>,
    shown: Source,
    /// The characters to underline.
    marked: Range<usize>,
}

impl<'a> Excerpt<'a> {
    fn new(report: &'a Report, span: Span, widest: usize) -> Option<Self> {
        let place = Place::new(report, span)?;
        let width = place.code.chars().count();
        let skipped = if width > widest { (place.column - 1).saturating_sub(widest / 4) } else { 0 };
        let printable =
            |c: char| if (c.is_control() && c != '\t') || matches!(c, '\u{2028}' | '\u{2029}') { '�' } else { c };
        let mut shown: Vec<char> = place.code.chars().skip(skipped).take(widest).map(printable).collect();
        if skipped > 0 {
            shown[0] = '…';
        }
        if skipped + widest < width {
            shown[widest - 1] = '…';
        }
        // Something to underline when the fault is at the end of the line.
        shown.push(' ');
        let start = place.column - 1 - skipped;
        let end = (start + place.length.max(1)).min(shown.len());
        // ariadne ignores a line offset in its margin, so empty lines give this one its number.
        let above = place.line - 1;
        let (shown, marked) =
            (Source::from("\n".repeat(above) + &String::from_iter(shown)), above + start..above + end);
        Some(Self { place, shown, marked })
    }
}

/// ariadne sees each excerpt as a file of its own.
struct Excerpts<'a>(&'a [Excerpt<'a>]);

impl Cache<usize> for Excerpts<'_> {
    type Storage = String;

    fn fetch(&mut self, id: &usize) -> Result<&Source, impl fmt::Debug> {
        self.0.get(*id).map(|excerpt| &excerpt.shown).ok_or("no such excerpt")
    }

    fn display<'a>(&self, id: &'a usize) -> Option<impl Display + 'a> {
        self.0.get(*id).map(|excerpt| excerpt.place.name.to_owned())
    }
}
