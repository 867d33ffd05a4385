//! An interval of the real line.

use crate::numeric::{Failure, real_text};

/// A real interval, perhaps infinite or periodic, with the interior breaks that the user named.
#[derive(Clone, Debug, PartialEq)]
pub struct Interval {
    points: Vec<f64>,
    periodic: bool,
}

impl Interval {
    /// `points` are the two ends with any breaks between them, in increasing order.
    pub fn new(points: Vec<f64>, periodic: bool) -> Result<Self, Failure> {
        if points.len() < 2 {
            return Err(Failure::invalid("an interval needs two ends").hint("write domain(a, b)"));
        }
        if points.iter().any(|x| x.is_nan()) {
            return Err(Failure::invalid("an end or break of the interval is nan"));
        }
        if let Some(pair) = points.windows(2).find(|pair| pair[0] >= pair[1]) {
            let message = format!("the interval from {} to {} is empty", real_text(pair[0]), real_text(pair[1]));
            return Err(Failure::invalid(message).hint("give the ends and breaks in increasing order"));
        }
        if periodic && points.iter().any(|x| x.is_infinite()) {
            return Err(Failure::invalid("a periodic interval must be finite").hint("give one period"));
        }
        Ok(Self { points, periodic })
    }

    /// The interval [-1, 1].
    pub fn standard() -> Self {
        Self { points: vec![-1.0, 1.0], periodic: false }
    }

    pub fn start(&self) -> f64 {
        self.points[0]
    }

    pub fn end(&self) -> f64 {
        self.points[self.points.len() - 1]
    }

    /// The ends and the breaks between them.
    pub fn points(&self) -> &[f64] {
        &self.points
    }

    pub fn is_periodic(&self) -> bool {
        self.periodic
    }
}
