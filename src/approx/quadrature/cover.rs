//! The first panels: dense enough to meet a feature of which nothing is known, and graded towards each landmark.

use super::Options;
use super::panel::{Plan, Span};
use super::piece::{MEETING, Piece, Zone};
use super::stretch::LOGARITHMIC_RATIO;
use crate::approx::{Landmark, Sampler};

/// How many panels first cover a short interval: in a thorough search no point is further than 1/300 of it from a node.
const FIRST_PANELS: [f64; 2] = [2.0, 8.0];
/// A panel's nodes miss no feature of a formula with this much of its degree to each panel.
pub(super) const DEGREE_PER_PANEL: f64 = 8.0;
/// A piece longer than this, or an infinite one, gets panels at every scale from 1 up.
const LONG: f64 = 100.0;
/// How many units of an infinite zone get first panels.
const FAR: f64 = 1e18;
/// Up to each offset, the ratio of the ends of a first panel.
const GRADING: [(f64, f64); 3] = [(1e6, 3.13), (1e18, LOGARITHMIC_RATIO), (f64::INFINITY, 1e17)];
/// Out to the first offset no first panel is wider than the second, so that a bump of unit width is seen.
const NEIGHBOURHOOD: f64 = 2000.0;
const WIDEST_NEARBY: f64 = 190.0;
/// A zone this short, relative to its anchor, is measurably changed by the rounding of its ends.
pub(super) const SLIVER: f64 = 1e-5;
/// A landmark this narrow, relative to its place, needs offsets, and so becomes a break.
const NARROW: f64 = 1e-4;
/// The panel at a branch point starts as this share of an ordinary one, 2⁻²⁵, as if it had been blamed so many times.
const AT_BRANCH: (f64, usize) = (1.0 / 33_554_432.0, 3);
/// A landmark that is nearer to an anchor than this is taken to be there.
const NEAREST: f64 = 1e-250;
/// So many widths take in the bulk of a feature that has no reach.
const BULK: f64 = 40.0;

/// Whether a landmark should be a break. A singular point must be known to the last bit or two.
pub(super) fn is_break(landmark: &Landmark) -> bool {
    match landmark.width {
        0.0 => landmark.slack <= 8.0 * f64::EPSILON * landmark.centre.abs(),
        width => width < NARROW * landmark.centre.abs() || landmark.noise > 0.0,
    }
}

pub(super) fn cut_at_landmarks(pieces: &mut Vec<Piece>, landmarks: &[Landmark]) {
    for landmark in landmarks.iter().filter(|landmark| is_break(landmark)) {
        let holds = |piece: &Piece| {
            piece.ends[0] + landmark.slack < landmark.centre && landmark.centre < piece.ends[1] - landmark.slack
        };
        if let Some(index) = pieces.iter().position(holds) {
            let parts = pieces[index].cut(&[landmark.centre]);
            pieces.splice(index..=index, parts);
        }
    }
}

/// Tells the zones at and beside each landmark that magnifies rounding.
pub(super) fn focus(zones: &mut [Zone], landmarks: &[Landmark]) {
    for landmark in landmarks.iter().filter(|landmark| landmark.noise > 0.0) {
        for zone in zones.iter_mut() {
            let distance = (zone.anchor - landmark.centre).abs();
            if distance <= landmark.slack {
                (zone.focus, zone.doubt) = (zone.focus.max(BULK * landmark.width), zone.doubt.max(landmark.doubt));
            } else if distance < 8.0 * landmark.width {
                zone.doubt = zone.doubt.max(landmark.noise);
            }
        }
    }
}

/// `is_whole` is false for one stretch of an oscillating tail, which gets even panels however long it is.
pub(super) fn plans(zones: &[Zone], sampler: &dyn Sampler, options: Options, is_whole: bool) -> Vec<Plan> {
    let width: f64 = zones.iter().map(|zone| zone.length).filter(|length| length.is_finite()).sum();
    let (landmarks, needed) = (sampler.landmarks(), (sampler.degree().between_landmarks / DEGREE_PER_PANEL).ceil());
    let density = needed.clamp(FIRST_PANELS[0], FIRST_PANELS[usize::from(options.thorough || !is_whole)]);
    let mut plans = Vec::with_capacity(16);
    for (index, zone) in zones.iter().enumerate() {
        let spacing = match is_whole && 2.0 * zone.length > LONG {
            true if needed <= FIRST_PANELS[0] => Spacing::Sparse,
            true => Spacing::Graded,
            false => Spacing::Even(zone.length / (density * (zone.length / width) - 0.1).ceil().max(1.0)),
        };
        let last = match zone.length {
            f64::INFINITY => {
                let reach = |mark: &Landmark| if mark.reach.is_finite() { mark.reach } else { BULK * mark.width };
                // A singularity behind the anchor sets the scale as much as one ahead.
                let beyond = landmarks.iter().map(|mark| match zone.direction * (mark.centre - zone.anchor) {
                    ahead if ahead < 0.0 && mark.reach.is_infinite() => reach(mark) - BULK * ahead,
                    ahead => ahead + reach(mark),
                });
                let usual = zone.unit() * if options.looks_far { FAR } else { NEIGHBOURHOOD };
                beyond.filter(|offset| offset.is_finite()).fold(usual, f64::max).min(zone.farthest())
            }
            length => length,
        };
        let walk = Walk::new(zone, landmarks, spacing, last);
        let is_sliver = |zone: &Zone| zone.length < SLIVER * zone.anchor.abs();
        let neighbours = &zones[index.saturating_sub(1)..zones.len().min(index + 2)];
        let is_beside_sliver = neighbours.iter().any(|other| other.anchor == zone.anchor && is_sliver(other));
        let needs_offsets = walk.is_focused || zone.focus > 0.0 || zone.horizons[0].is_some();
        let mut low = zone.horizons[0].unwrap_or(0.0);
        plans.extend(zone.horizons[0].map(|_| Plan::new(index, Span::Inner, true)));
        let mut edge = 0.0;
        while edge < last {
            edge = walk.next(edge);
            if edge > low {
                let is_near = is_sliver(zone)
                    || (needs_offsets && zone.is_near(low))
                    || (low == 0.0 && (is_beside_sliver || zone.is_fine));
                let blamed = if low == 0.0 && walk.starts_at_branch { AT_BRANCH.1 } else { 0 };
                plans.push(Plan { blamed, ..Plan::new(index, Span::Between(low, edge), is_near) });
                low = edge;
            }
        }
        plans.extend(zone.length.is_infinite().then(|| Plan::new(index, Span::Outer(last), false)));
    }
    plans
}

#[derive(Clone, Copy)]
enum Spacing {
    /// Panels no wider than this.
    Even(f64),
    /// Panels at every scale.
    Graded,
    /// Panels that grow double exponentially, for a formula with no feature but its landmarks.
    Sparse,
}

/// A landmark as a zone sees it.
struct Mark {
    offset: f64,
    width: f64,
    reach: f64,
}

impl Mark {
    /// The widest panel from `edge` on whose Bernstein ellipse of parameter 3.9 holds no pole at the mark's width
    /// from its place. With less, the last coefficients are so often too large that the splitting costs more.
    fn step(&self, edge: f64) -> f64 {
        let ahead = self.offset - edge;
        if ahead > 0.0 {
            (0.65 * ahead).max(ahead.min(1.3 * self.width)).max(1.2 * self.width).max(ahead - self.reach)
        } else if -ahead < 0.99 * self.reach {
            (1.3 * self.width - 1.85 * ahead).min((self.reach + ahead).max(self.width))
        } else {
            f64::INFINITY
        }
    }

    /// The scale of the mark as seen from the anchor.
    fn extent(&self) -> f64 {
        self.offset.abs() + self.width
    }
}

/// The way from the anchor of a zone to its `last` edge.
struct Walk {
    marks: Vec<Mark>,
    spacing: Spacing,
    unit: f64,
    last: f64,
    starts_at_branch: bool,
    /// Whether something happens so near the anchor that it takes offsets, and panels in their logarithm.
    is_focused: bool,
}

impl Walk {
    fn new(zone: &Zone, landmarks: &[Landmark], spacing: Spacing, last: f64) -> Self {
        let (mut marks, mut starts_at_branch) = (Vec::new(), false);
        for landmark in landmarks {
            let offset = zone.direction * (landmark.centre - zone.anchor);
            let offset = if offset.abs() <= landmark.slack { 0.0 } else { offset };
            let mark = Mark { offset, width: landmark.width, reach: landmark.reach };
            if mark.extent() < NEAREST {
                // A pole needs no panels: the sample at the edge shows whether it is real.
                starts_at_branch |= landmark.is_branch && last > NEAREST;
            } else if offset <= 0.0 || offset > 1.001 * last || mark.width > 1e-9 * offset {
                marks.push(mark);
            }
        }
        let unit = zone.unit();
        let is_focused =
            starts_at_branch || marks.iter().any(|mark| mark.extent() < NARROW * zone.anchor.abs().max(unit));
        Self { marks, spacing, unit, last, starts_at_branch, is_focused }
    }

    fn next(&self, edge: f64) -> f64 {
        let ordinary = self.ordinary(edge);
        let mut next = match edge {
            0.0 if self.starts_at_branch => AT_BRANCH.0 * ordinary,
            // A panel in the logarithm over more than this would leave wide gaps at its far end.
            _ if 0.0 < edge && edge < ordinary.min(self.unit) / 256.0 => ordinary / 32.0,
            _ => ordinary,
        };
        let may_be_left = self.is_focused || edge > self.unit;
        for mark in self.marks.iter().filter(|mark| !may_be_left || edge < 50.0 * mark.extent()) {
            next = next.min(edge + mark.step(edge));
        }
        // A sliver is not worth a panel, unless a mark needs it.
        let is_last = next + 0.02 * (next - edge) >= self.last
            && self.marks.iter().all(|mark| next + 0.1 * mark.step(next) >= self.last);
        if is_last { self.last } else { next.max(edge.next_up()) }
    }

    /// The next edge if there were no landmarks.
    fn ordinary(&self, edge: f64) -> f64 {
        match self.spacing {
            Spacing::Even(width) => edge + (self.last - edge) / ((self.last - edge) / width - 0.02).ceil().max(1.0),
            Spacing::Sparse => (edge * (edge / self.unit).clamp(GRADING[0].1, GRADING[2].1)).max(MEETING * self.unit),
            Spacing::Graded => {
                let ratio = GRADING.iter().find(|row| edge < row.0 * self.unit).map_or(2.0, |row| row.1);
                let widest = if edge < NEIGHBOURHOOD * self.unit { WIDEST_NEARBY * self.unit } else { f64::INFINITY };
                (edge * ratio).min(edge + widest).max(MEETING * self.unit)
            }
        }
    }
}
