//! Increasing analytic maps of one interval onto another, with their inverses and compositions (Hale, "On the use of
//! conformal maps to speed up numerical computations", 2009).
//!
//! A map is a chain of stages. A point passes along it as anchor plus offset, with a few Taylor coefficients.

mod closed_forms;
mod comb;
mod heights;
mod invert;
mod jet;
mod named;
mod pinched;
mod stage;
mod strip;

use std::sync::Arc;

use crate::numeric::{Complex, Failure, ends_text};
use jet::{Anchored, Number};
use stage::Stage;

/// The highest derivative that a map gives.
pub const HIGHEST_ORDER: usize = 4;

const STANDARD: [f64; 2] = [-1.0, 1.0];
/// `g = g ∘ g` doubles the work each time; this ends that early.
const MOST_STAGES: usize = 1000;
/// At a real point beyond the interval, a larger relative imaginary part shows a branch cut.
const ON_A_CUT: f64 = 1e-14;
/// The slope of a stage is sampled at this many points of its source, and as many of its target.
const SLOPE_SAMPLES: u32 = 32;

#[derive(Clone, Debug)]
pub struct IntervalMap {
    /// The first is applied first.
    stages: Arc<[Stage]>,
    source: [f64; 2],
    target: [f64; 2],
    description: Arc<Description>,
    /// Whether this is the inverse of the map described.
    inverted: bool,
}

/// What a map is called, and the constants in its formula.
#[derive(Clone, Debug, Default)]
pub struct Description {
    pub name: &'static str,
    pub constants: Vec<(&'static str, f64)>,
    /// Above the axis, in the coordinates of the target.
    pub tips: Vec<Complex>,
    /// Those of a multiple pinch map, one for each tip.
    pub weights: Vec<f64>,
    pub iterations: usize,
    /// `log ρ`, or the η of a periodic map: how far from the interval the tips' preimages or the map's singularities lie.
    rate: Option<f64>,
    /// In a composition, the rate of the map that is applied first.
    pub inner_rate: Option<f64>,
}

impl IntervalMap {
    fn new(
        stages: impl IntoIterator<Item = Stage>,
        source: [f64; 2],
        target: [f64; 2],
        description: Description,
    ) -> Self {
        let mut chain: Vec<Stage> = Vec::new();
        for mut stage in stages {
            if let Some(last) =
                chain.pop_if(|last| last.is_affine() && stage.is_affine() && last.target() == stage.source())
            {
                stage = Stage::affine(last.source(), stage.target());
            }
            let is_identity = stage.is_affine() && stage.source() == stage.target();
            if !is_identity && chain.pop_if(|last| last.is_same(&stage.inverse())).is_none() {
                chain.push(stage);
            }
        }
        Self { stages: chain.into(), source, target, description: Arc::new(description), inverted: false }
    }

    pub fn source(&self) -> [f64; 2] {
        self.source
    }

    pub fn target(&self) -> [f64; 2] {
        self.target
    }

    pub fn description(&self) -> &Description {
        &self.description
    }

    pub fn name(&self) -> &'static str {
        self.description.name
    }

    pub fn is_inverse(&self) -> bool {
        self.inverted
    }

    pub fn tips(&self) -> &[Complex] {
        if self.inverted { &[] } else { &self.description.tips }
    }

    /// `log ρ`, or for a periodic map η at a period of 2π.
    pub fn rate(&self) -> Option<f64> {
        self.description.rate.filter(|_| !self.inverted)
    }

    pub fn is_affine(&self) -> bool {
        self.stages.iter().all(Stage::is_affine)
    }

    /// Whether a shift by the length of the source shifts the image by that of the target.
    pub fn is_periodic(&self) -> bool {
        let whole = self.stages.iter().try_fold(self.source, |ends, stage| {
            (stage.source() == ends && (stage.is_affine() || stage.is_periodic())).then(|| stage.target())
        });
        whole.is_some() && !self.is_affine()
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.source == other.source
            && self.stages.len() == other.stages.len()
            && self.stages.iter().zip(other.stages.iter()).all(|(ours, theirs)| ours.is_same(theirs))
    }

    pub fn inverse(&self) -> Self {
        Self {
            stages: self.stages.iter().rev().map(Stage::inverse).collect(),
            source: self.target,
            target: self.source,
            description: self.description.clone(),
            inverted: !self.inverted,
        }
    }

    /// This map, and then `outer`.
    pub fn then(&self, outer: &Self) -> Result<Self, Failure> {
        if self.target[0] < outer.source[0] || outer.source[1] < self.target[1] {
            let (filled, wanted) = (ends_text(self.target), ends_text(outer.source));
            let message = format!("the inner map fills {filled}, but the outer one is defined on {wanted}");
            return Err(Failure::invalid(message)
                .hint("give both the same interval with `on =`, or put map(I, J) between them"));
        }
        if self.stages.len() + outer.stages.len() > MOST_STAGES {
            return Err(Failure::invalid(format!("this composition is too long: the limit is {MOST_STAGES} steps")));
        }
        let target = self.target.map(|end| outer.at(end).0);
        if target[0] >= target[1] {
            return Err(Failure::invalid("this composition takes its whole interval to one number"));
        }
        let fills = self.target == outer.source;
        let description = if fills && self.is_affine() && !outer.inverted {
            Description::clone(&outer.description)
        } else if fills && outer.is_affine() && !self.inverted {
            let tips = self.tips().iter().filter_map(|&tip| Some(outer.derivatives(tip, Complex::ZERO)?[0])).collect();
            Description { tips, ..Description::clone(&self.description) }
        } else {
            let iterations = self.description.iterations + outer.description.iterations;
            let inner_rate = self.rate().or(self.description.inner_rate);
            Description {
                name: "composition",
                tips: outer.tips().to_vec(),
                iterations,
                inner_rate,
                ..Description::default()
            }
        };
        Ok(Self::new(self.stages.iter().chain(outer.stages.iter()).cloned(), self.source, target, description))
    }

    /// The map moved so that it takes [-1, 1] onto `target`. A source that is not bounded stays as it is.
    pub fn onto(&self, target: [f64; 2]) -> Result<Self, Failure> {
        let moved =
            if is_bounded(self.source) { Self::affine(STANDARD, self.source)?.then(self)? } else { self.clone() };
        if self.target == target {
            return Ok(moved);
        }
        if !is_bounded(self.target) || !is_bounded(target) {
            let message = format!("a map onto {} cannot be moved onto {}", ends_text(self.target), ends_text(target));
            return Err(Failure::invalid(message).hint("de_map(I) is the map for an infinite interval I"));
        }
        moved.then(&Self::affine(self.target, target)?)
    }

    fn apply<T: Number, const N: usize>(&self, point: &Anchored<T, N>) -> Anchored<T, N> {
        self.stages.iter().fold(*point, |z, stage| stage.apply(&z)).pinned(point, self.source, self.target)
    }

    /// The image of a point of the source, and the slope there.
    pub fn at(&self, s: f64) -> (f64, f64) {
        let (anchor, offset, slope) = self.split(s, 0.0);
        (anchor + offset, slope)
    }

    /// The image of `anchor + offset` in the same form, and the slope there.
    pub fn split(&self, anchor: f64, offset: f64) -> (f64, f64, f64) {
        let image = self.apply(&Anchored::<f64, 2>::variable(anchor, offset));
        (image.anchor, image.change.0[0], image.change.0[1])
    }

    /// The value and derivatives at `anchor + offset`, which may be complex. `None` beyond a singularity.
    pub fn derivatives(&self, anchor: Complex, offset: Complex) -> Option<[Complex; HIGHEST_ORDER + 1]> {
        fn read<T: Number>(image: Anchored<T, { HIGHEST_ORDER + 1 }>) -> [Complex; HIGHEST_ORDER + 1] {
            std::array::from_fn(|k| (image.past(0.0).0[k] * (1..=k).product::<usize>() as f64).into())
        }
        let point = Anchored::variable(anchor, offset);
        if point.lies_in(self.source) {
            return Some(read(self.apply(&Anchored::variable(anchor.re, offset.re))));
        }
        let values = Some(read(self.apply(&point))).filter(|values| values[0].is_finite())?;
        match point.value().im {
            0.0 => (values[0].im.abs() <= ON_A_CUT * values[0].re.abs()).then(|| values.map(|value| value.re.into())),
            _ => Some(values),
        }
    }

    /// The estimated error of a value, relative to the length of the target. Each stage magnifies those before it.
    pub fn accuracy(&self) -> f64 {
        let magnified = |error: f64, stage: &Stage| if error > 0.0 { error * steepest(stage) } else { 0.0 };
        self.stages.iter().fold(0.0, |error, stage| magnified(error, stage) + stage.error).max(f64::EPSILON)
    }
}

/// The largest slope of a stage, with each bounded interval scaled to [-1, 1].
fn steepest(stage: &Stage) -> f64 {
    let slopes = |stage: Stage| {
        let [a, b] = if is_bounded(stage.source()) { stage.source() } else { return Vec::new() };
        let scale = if is_bounded(stage.target()) { (b - a) / (stage.target()[1] - stage.target()[0]) } else { 1.0 };
        let points = (0..SLOPE_SAMPLES).map(|k| a + (b - a) * (f64::from(k) + 0.5) / f64::from(SLOPE_SAMPLES));
        points.map(|x| scale * stage.apply(&Anchored::<f64, 2>::variable(x, 0.0)).change.0[1]).collect()
    };
    slopes(stage.clone()).into_iter().chain(slopes(stage.inverse()).into_iter().map(f64::recip)).fold(1.0, f64::max)
}

pub fn is_bounded([a, b]: [f64; 2]) -> bool {
    (b - a).is_finite()
}
