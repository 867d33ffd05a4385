//! Funs made of series that a solver has found, and the tips for a solver's next map.

use super::chart::Chart;
use super::fit::Builder;
use super::piece::Piece;
use super::survey::Survey;
use super::{Fun, Options, Request, Source, tips};
use crate::approx::{Basis, Interval, Series};
use crate::numeric::{Complex, Failure, Monitor};

/// A series on a chart.
#[derive(Clone)]
pub struct Part {
    pub chart: Chart,
    pub series: Series,
    /// About its largest absolute value.
    pub size: f64,
    /// Absolute.
    pub error: f64,
    /// That of the derivative, if the error is known to be smoother than a series of this length can be.
    pub slope_error: Option<f64>,
}

impl Fun {
    /// The `parts` cover the interval from left to right, and each break is where two of them meet.
    pub fn of_parts(interval: Interval, parts: impl IntoIterator<Item = Part>) -> Self {
        let piece = |Part { chart, series, size, error, slope_error }| Piece {
            slope_error,
            ..Piece::new(chart, series, size, error)
        };
        Self::of_pieces(interval, parts.into_iter().map(piece).collect())
    }

    /// Tips for a pinch map under which a series for `source` would soon reach `tol`. Nothing if it is not smooth. It
    /// has no narrow feature that the ascending `landmarks` miss.
    pub fn tips_of(
        source: &mut dyn Source,
        interval: &Interval,
        landmarks: &[f64],
        tol: f64,
        monitor: &Monitor,
    ) -> Result<Option<Vec<Complex>>, Failure> {
        let request =
            Request { interval: interval.clone(), options: Options::default(), scan: 0, landmarks: Vec::new() };
        let (mut builder, ends) = (Builder::new(source, &request, tol, monitor), (interval.start(), interval.end()));
        let witnesses = builder.observe(landmarks)?;
        let basis = if interval.is_periodic() { Basis::Fourier } else { Basis::Chebyshev };
        match builder.survey(ends, ends.1 - ends.0, &witnesses)? {
            Survey::Smooth(panels, goal) => tips::tips(&panels, &goal, basis, monitor).map(Some),
            Survey::Broken(..) => Ok(None),
        }
    }
}
