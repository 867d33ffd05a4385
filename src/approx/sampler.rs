//! How the solvers see a user's function: as a callback on batches of points.

use crate::numeric::{Complex, Failure};

/// A function of one real variable. A call costs little for each point but something for itself, so ask in batches.
///
/// Values may be infinite or NaN; the solver decides what that means. A real value has an imaginary part of exactly 0.
pub trait Sampler {
    /// The values at `points`, in plain arithmetic.
    fn sample(&mut self, points: &[f64]) -> Result<Vec<Complex>, Failure>;

    /// The values at `anchor + offset` for a finite anchor, without rounding that sum: `1 - x` at anchor 1 is exact for
    /// an offset of -1e-300, and `1 - cos(x)` keeps its digits at anchor 0. A formula that vanishes within rounding of
    /// the anchor (`cos(x)` at `pi/2`) vanishes exactly there. Some ten times slower than [`Sampler::sample`].
    fn sample_near(&mut self, anchor: f64, offsets: &[f64]) -> Result<Vec<Complex>, Failure> {
        self.sample(&offsets.iter().map(|offset| anchor + offset).collect::<Vec<_>>())
    }

    /// For each point, the choices that the function makes there, in the order in which it makes them.
    ///
    /// The function is smooth while no choice changes its side, poles and branch points apart. Two points' lists describe
    /// the same choices up to and including the first entry whose sides differ; what follows cannot be compared.
    fn switches(&mut self, points: &[f64]) -> Result<Vec<Vec<Switch>>, Failure> {
        Ok(vec![Vec::new(); points.len()])
    }

    /// Whether the level of every switch met so far is known to be a linear function of the argument.
    fn has_straight_switches(&self) -> bool {
        false
    }

    /// Places that deserve a close look, as far as they are known from the ways through the function taken so far.
    fn landmarks(&self) -> &[Landmark] {
        &[]
    }

    /// How quickly the function can change between its breaks, on the ways through it taken so far.
    fn degree(&self) -> Degree {
        Degree::UNKNOWN
    }

    /// The wave, if the function is known to be one times an amplitude.
    fn wave(&self) -> Option<Wave> {
        None
    }

    /// The function without its [`Sampler::wave`]; NaN where that cannot be had.
    fn amplitudes(&mut self, points: &[f64]) -> Result<Vec<Complex>, Failure> {
        self.sample(points)
    }

    /// The overall [`Degree`] of the [`Sampler::amplitudes`].
    fn amplitude_degree(&self) -> f64 {
        f64::INFINITY
    }

    /// Whether rounding within the function may be too smooth to show in plain samples, or in those by offsets.
    fn may_hide_rounding(&self, _by_offsets: bool) -> bool {
        false
    }

    /// About how much rounding takes from the sample at `anchor + offset`. If the offset is not zero, it is only the
    /// part that all samples from that anchor share.
    fn rounding_at(&mut self, _anchor: f64, _offset: f64) -> Result<Complex, Failure> {
        Ok(Complex::ZERO)
    }

    /// At least how large ln|f(x)| would be if no step of the formula overflowed or underflowed, if that is known.
    fn log_size(&mut self, _x: f64) -> Result<Option<f64>, Failure> {
        Ok(None)
    }
}

/// A function is known to have no feature much narrower than a polynomial of this degree can have on the interval.
#[derive(Clone, Copy, Debug, Default)]
pub struct Degree {
    pub overall: f64,
    /// The same, leaving out the features at its landmarks.
    pub between_landmarks: f64,
}

impl Degree {
    pub const UNKNOWN: Self = Self::of(f64::INFINITY);

    pub const fn of(degree: f64) -> Self {
        Self { overall: degree, between_landmarks: degree }
    }

    pub fn max(self, other: Self) -> Self {
        Self {
            overall: self.overall.max(other.overall),
            between_landmarks: self.between_landmarks.max(other.between_landmarks),
        }
    }
}

/// a exp(it) + b exp(−it), where t = frequency · (x − centre) and the weights are a and b.
#[derive(Clone, Copy, Debug)]
pub struct Wave {
    pub frequency: f64,
    /// What rounding took from the frequency, as a share of it.
    pub excess: f64,
    pub centre: f64,
    pub weights: [Complex; 2],
    /// Whether the amplitude is so simple that it has no feature but its landmarks.
    pub is_outlined: bool,
}

/// A place where the text of a formula suggests a peak, a front or a singular point, as `0.3` in `sech(1e6*(x - 0.3))`.
/// There may be nothing there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Landmark {
    pub centre: f64,
    /// How far rounding may have moved the centre.
    pub slack: f64,
    /// The distance to the nearest singularity, or a length that does for it. It is 0 for a singular point on the axis.
    pub width: f64,
    /// The distance beyond which the feature has died away. That of a singularity is infinite.
    pub reach: f64,
    /// Whether it comes from a root, a logarithm or a fractional power, and not from a division.
    pub is_branch: bool,
    /// The relative error of plain samples there, if the formula magnifies rounding so much that it needs offsets; or 0.
    pub noise: f64,
    /// The relative error that offsets from the centre leave, and that no sample shows. A feature that stands for others,
    /// too many to list, has 1 or more.
    pub doubt: f64,
}

/// One choice made by a formula's `abs`, `sign`, `floor`, `min`, comparison or the like.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Switch {
    /// The continuous quantity that decides: the argument of `abs` or `floor`, or `a - b` in `a < b`.
    pub level: f64,
    /// Whether the choice changes at every integer level, and not at zero alone.
    pub at_integers: bool,
}

impl Switch {
    /// A label that is the same wherever the same choice is made.
    pub fn side(self) -> f64 {
        match (self.at_integers, self.level < 0.0) {
            (true, _) => self.level.floor(),
            (false, true) => -1.0,
            (false, false) => 0.0,
        }
    }
}

/// A sampler made of a Rust function, which knows nothing of offsets or switches.
pub struct Pointwise<F>(pub F);

impl<F: FnMut(f64) -> V, V: Into<Complex>> Sampler for Pointwise<F> {
    fn sample(&mut self, points: &[f64]) -> Result<Vec<Complex>, Failure> {
        Ok(points.iter().map(|&x| self.0(x).into()).collect())
    }
}
