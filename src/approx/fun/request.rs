//! What is asked of a new fun, and what comes back.

use super::Fun;
use super::build::{LARGEST_GRID, MOST_MAP_TERMS};
use super::witness::BREAK_BLUR;
use crate::approx::{Interval, IntervalMap, Landmark, Sampler, breaks};
use crate::numeric::{Complex, Failure, FailureKind, Monitor};

/// Products of two lengths on the interval must not overflow.
const LARGEST_END: f64 = 1e150;
/// A scan has so many points, and so many more for each degree. It keeps at least 40% of them.
const SCAN_PER_DEGREE: (f64, f64) = (128.0, 6.0);
/// The points that witness a landmark, in widths from its centre. Those on its flanks show a panel that holds only a foot.
const AROUND: [f64; 9] = [-8.3, -2.9, -1.4, -0.6, 0.1, 0.7, 1.5, 3.1, 8.7];

#[derive(Clone, Debug, Default)]
pub enum Mapping {
    #[default]
    Automatic,
    Identity,
    /// A pinch map with these tips, which lie above the axis.
    Tips(Vec<Complex>),
    /// A map between bounded intervals. It is moved onto the interval of the fun.
    Given(IntervalMap),
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub mapping: Mapping,
    /// A fixed number of points between each two breaks.
    pub points: Option<usize>,
    /// Rounding level if there is none.
    pub tol: Option<f64>,
    /// Whether a map is sought even for a short series, and kept for any gain.
    pub is_thorough: bool,
}

#[derive(Clone, Debug)]
pub struct Request {
    /// With all the breaks that are known.
    pub interval: Interval,
    pub options: Options,
    /// The size of the grid on which to look for spikes.
    pub scan: usize,
    /// Ascending points at which the function may have narrow features.
    pub landmarks: Vec<f64>,
}

pub struct Built {
    pub fun: Fun,
    /// Why the tolerance had to be loosened, if it had.
    pub shortfall: Option<Failure>,
}

impl Options {
    /// The most points that may be asked for.
    pub const MOST_POINTS: usize = LARGEST_GRID;

    /// Whether these options make sense on the interval.
    pub fn check(&self, interval: &Interval) -> Result<(), Failure> {
        if interval.points().iter().any(|x| x.is_finite() && x.abs() > LARGEST_END) {
            return Err(
                Failure::invalid("an end of the interval is too large").hint("use inf, or rescale the variable")
            );
        }
        let is_fixed = self.points.is_some() || !matches!(self.mapping, Mapping::Automatic);
        if is_fixed && (interval.end() - interval.start()).is_infinite() {
            let failure = Failure::invalid("map, tips and n need a finite interval");
            return Err(failure.hint("leave them out; a fun on an infinite interval chooses its own maps"));
        }
        let tips = match &self.mapping {
            Mapping::Tips(tips) => tips.len(),
            Mapping::Given(map) => map.tips().len(),
            _ => 0,
        };
        if self.points.is_some_and(|n| n * tips > MOST_MAP_TERMS) {
            let failure = Failure::invalid(format!("n times the number of tips is limited to {MOST_MAP_TERMS}"));
            return Err(failure.hint("use fewer points or fewer tips"));
        }
        Ok(())
    }
}

impl Request {
    /// Thousands of samples of a compiled formula take microseconds, and find spikes 1e-4 of the interval wide.
    pub const FULL_SCAN: usize = 2048;

    /// The scan that misses nothing in a formula of this [`Degree`](crate::approx::Degree).
    pub fn scan_for(degree: f64) -> usize {
        (SCAN_PER_DEGREE.0 + SCAN_PER_DEGREE.1 * degree).min(Self::FULL_SCAN as f64) as usize
    }

    /// Ascending points on those of a formula's landmarks that the full scan could miss.
    pub fn between_scans(interval: &Interval, landmarks: &[Landmark]) -> Vec<f64> {
        let (start, end) = (interval.start(), interval.end());
        let gap = |x: f64| 4.0 * (end - start).min(16.0 * x.abs().max(1.0)) / Self::FULL_SCAN as f64;
        let narrow = landmarks.iter().filter(|mark| 0.0 < mark.width && mark.width < gap(mark.centre));
        let mut points: Vec<f64> = narrow.flat_map(|mark| AROUND.map(|step| mark.centre + step * mark.width)).collect();
        points.retain(|&x| start < x && x < end);
        points.sort_by(f64::total_cmp);
        points
    }

    /// The interval with further breaks. Those outside it, or within rounding of another, are ignored.
    pub fn with_breaks(interval: &Interval, breaks: impl IntoIterator<Item = f64>) -> Result<Interval, Failure> {
        let (start, end) = (interval.start(), interval.end());
        let mut points: Vec<f64> = interval.points().iter().copied().chain(breaks).collect();
        points.retain(|&x| (x - start).min(end - x) > BREAK_BLUR * x.abs());
        points.sort_by(f64::total_cmp);
        points.dedup_by(|later, kept| *later - *kept <= BREAK_BLUR * kept.abs());
        Interval::new([start].into_iter().chain(points).chain([end]).collect(), interval.is_periodic())
    }

    /// The interval with a break wherever a switch of the formula changes side.
    pub fn with_switches(
        interval: &Interval,
        formula: &mut dyn Sampler,
        monitor: &Monitor,
    ) -> Result<Interval, Failure> {
        match breaks::locate(formula, interval.start(), interval.end(), monitor) {
            // Endless kinks may die away, as those of abs(sin(x))*exp(-x) do. The survey finds those that matter.
            Err(failure) if failure.kind == FailureKind::NoConvergence => Ok(interval.clone()),
            located => Self::with_breaks(interval, located?),
        }
    }
}
