//! Text taken out of a notebook, which remembers where each part of it stood.

use std::ops::Range;
use std::sync::Arc;

use crate::runtime::Report;
use crate::syntax::{Diagnostic, Source, SourceId, Span};

/// The lines of a block in a list or a quote are not next to each other in the file, so each has its own place.
pub struct Passage {
    pub text: String,
    pub source: Arc<Source>,
    /// Where each piece starts in the text, and the bytes of the source that it stands for.
    pieces: Vec<(usize, Range<usize>)>,
}

impl Passage {
    pub fn empty(source: &Arc<Source>, at: usize) -> Self {
        Self { text: String::new(), source: source.clone(), pieces: vec![(0, at..at)] }
    }

    pub fn whole(source: Source) -> Self {
        Self { text: source.text.clone(), pieces: vec![(0, 0..source.text.len())], source: Arc::new(source) }
    }

    pub fn push(&mut self, text: &str, place: Range<usize>) {
        self.pieces.push((self.text.len(), place));
        self.text += text;
    }

    /// Where a byte of the text is in the source.
    pub fn place(&self, offset: usize) -> usize {
        let (start, place) = &self.pieces[self.pieces.partition_point(|(start, _)| *start <= offset) - 1];
        self.source.text.floor_char_boundary((place.start + offset - start).min(place.end))
    }

    /// Points at a line of the text, counted from 0, or at the last one if there are too few.
    pub fn report_line(&self, line: usize, diagnostic: Diagnostic) -> Report {
        let starts = std::iter::once(0).chain(self.text.trim_end().match_indices('\n').map(|(end, _)| end + 1));
        let start = starts.take(line.saturating_add(1)).last().unwrap_or(0);
        report_at(&self.source, self.place(start)..self.place(self.text.len()), diagnostic)
    }

    pub fn undrawable(&self, cause: &str) -> Report {
        self.report_line(usize::MAX, Diagnostic::new(format!("cannot draw a figure of this block: {cause}")))
    }
}

pub fn report_at(source: &Arc<Source>, place: Range<usize>, diagnostic: Diagnostic) -> Report {
    let span = Span { source: SourceId(0), start: place.start as u32, end: place.end as u32 };
    Report { diagnostic: diagnostic.at(span), sources: vec![source.clone()] }
}
