//! Many walks from one point: the mean, the gradient and their standard errors.

use rayon::prelude::*;

use super::{Arena, Exit, Start, Vector, Walker};
use crate::numeric::{Estimate, Failure, Monitor};

/// The walks whose ends are held at once. The caller's thread samples the data at them while the next round runs.
const WALKS_IN_A_ROUND: u64 = 1 << 16;
/// Short runs, so that no thread is left alone with the long walks at the end of a round.
const WALKS_IN_A_TASK: usize = 128;

pub struct Request {
    pub walks: u64,
    pub seed: u64,
    /// In the user's units.
    pub shell: Option<f64>,
    pub wants_gradient: bool,
    pub wants_exits: bool,
}

/// The Dirichlet data.
pub trait Data {
    /// For each condition, its value if that is one number.
    fn constants(&self) -> Vec<Option<f64>>;

    fn values(&mut self, condition: usize, points: &[Vector]) -> Result<Vec<f64>, Failure>;
}

pub struct Outcome {
    pub value: Estimate<f64>,
    /// The error is the root of the summed variances of the components.
    pub gradient: Option<Estimate<Vector>>,
    pub exits: Vec<Vector>,
    /// All walks gave one value, and none met a part whose data are a function. The error is then unknown.
    pub is_blind: bool,
}

/// Sums over the walks of v, the value less the first walk's, and of w, the first step's weight. Both are divided by a
/// size that they have, so that their squares neither overflow nor underflow.
#[derive(Default)]
struct Sums {
    origin: f64,
    value_unit: f64,
    weight_unit: f64,
    count: f64,
    v: f64,
    vv: f64,
    w: Vector,
    vw: Vector,
    /// Of |w|², v|w|² and v²|w|².
    ww: [f64; 3],
}

impl Sums {
    fn add(&mut self, values: &[f64], weights: impl Iterator<Item = Vector>) {
        if self.count == 0.0 {
            self.origin = values[0];
        }
        if self.value_unit == 0.0 {
            self.value_unit = values.iter().map(|value| (value - self.origin).abs()).fold(0.0, f64::max);
        }
        for (value, weight) in values.iter().zip(weights) {
            if self.weight_unit == 0.0 {
                self.weight_unit = weight.amax().max(f64::MIN_POSITIVE);
            }
            let v = if self.value_unit == 0.0 { 0.0 } else { (value - self.origin) / self.value_unit };
            let w = weight / self.weight_unit;
            (self.count, self.v, self.vv) = (self.count + 1.0, self.v + v, self.vv + v * v);
            (self.w, self.vw) = (self.w + w, self.vw + v * w);
            let square = w.norm_squared();
            self.ww = [self.ww[0] + square, self.ww[1] + v * square, self.ww[2] + v * v * square];
        }
    }

    fn mean(&self) -> Estimate<f64> {
        let mean = self.v / self.count;
        let variance = (self.vv - mean * self.v).max(0.0) / (self.count - 1.0);
        Estimate {
            value: self.origin + mean * self.value_unit,
            error: (variance / self.count).sqrt() * self.value_unit,
        }
    }

    /// The covariance of value and weight.
    fn gradient(&self) -> Estimate<Vector> {
        let (mean, unit) = (self.v / self.count, self.value_unit * self.weight_unit);
        let covariance = (self.vw - mean * self.w) / (self.count - 1.0);
        let squares = self.ww[2] - 2.0 * mean * self.ww[1] + mean * mean * self.ww[0];
        let variance = (squares / (self.count - 1.0) - covariance.norm_squared()).max(0.0);
        Estimate { value: covariance * unit, error: (variance / self.count).sqrt() * unit }
    }
}

pub fn estimate(
    arena: &dyn Arena,
    point: Vector,
    request: &Request,
    data: &mut dyn Data,
    monitor: &Monitor,
) -> Result<Outcome, Failure> {
    let constants = data.constants();
    let mut is_reached = vec![false; constants.len()];
    let start = match arena.start(point)? {
        Start::At(start) => start,
        Start::Ended(_) if request.wants_gradient => return Err(no_gradient()),
        Start::Ended(exits) => {
            let exits: Vec<Exit> = exits.into_iter().map(|exit| Exit { point, ..exit }).collect();
            let values = values_at(exits.iter(), data, &mut is_reached)?;
            let [low, high] = [f64::min, f64::max].map(|pick| values.iter().copied().fold(values[0], pick));
            let copies = if request.wants_exits { request.walks as usize } else { 0 };
            let value = Estimate { value: low.midpoint(high), error: (high - low) / 2.0 };
            return Ok(Outcome { value, gradient: None, exits: vec![point; copies], is_blind: false });
        }
    };
    let walk = |number: u64| {
        let mut walker = Walker::new(arena, start, request, number);
        let exit = walker.finish(arena, monitor)?;
        let exit = Exit { point: arena.landing(&exit), ..exit };
        match walker.first {
            _ if !request.wants_gradient => Ok((exit, Vector::x())),
            Some(first) if first.drawn.is_some() => Ok((exit, arena.weight(&first))),
            _ => Err(no_gradient()),
        }
    };
    let (mut sums, mut kept) = (Sums::default(), Vec::new());
    let _underway = monitor.begin("walking");
    let (mut ended, mut running) = (Vec::new(), Vec::new());
    let mut done = 0;
    while done < request.walks || !ended.is_empty() {
        monitor.report(format_args!("{done} of {} walks", request.walks));
        running.resize(WALKS_IN_A_ROUND.min(request.walks - done) as usize, Default::default());
        let mut walked = Ok(());
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| walked = fill(&mut running, &|k| walk(done + k as u64)));
            if !ended.is_empty() {
                let values = values_at(ended.iter().map(|(exit, _)| exit), data, &mut is_reached)?;
                sums.add(&values, ended.iter().map(|&(_, weight)| weight));
                kept.extend(ended.iter().take_while(|_| request.wants_exits).map(|(exit, _)| exit.point));
            }
            Ok::<_, Failure>(())
        })?;
        walked?;
        done += running.len() as u64;
        std::mem::swap(&mut ended, &mut running);
    }
    // A part that no walk has reached may well have a measure of 1/n.
    let missed = || constants.iter().zip(&is_reached).filter(|&(_, &reached)| !reached).map(|(constant, _)| *constant);
    let (mut value, mut gradient) = (sums.mean(), sums.gradient());
    let unseen = missed().flatten().map(|constant| (constant - value.value).abs()).fold(0.0, f64::max) / sums.count;
    value.error = value.error.hypot(unseen);
    gradient.error = gradient.error.hypot(unseen * sums.weight_unit);
    let is_blind = value.error == 0.0 && missed().any(|constant| constant.is_none());
    Ok(Outcome { value, gradient: request.wants_gradient.then_some(gradient), exits: kept, is_blind })
}

/// Where a walk ended, and the weight of its first step.
type End = (Exit, Vector);

fn fill(ends: &mut [End], walk: &(impl Fn(usize) -> Result<End, Failure> + Sync)) -> Result<(), Failure> {
    let numbered = ends.par_iter_mut().enumerate().with_max_len(WALKS_IN_A_TASK);
    numbered.try_for_each(|(k, end)| walk(k).map(|found| *end = found))
}

/// Samples each condition once, at all its points.
fn values_at<'a>(
    exits: impl Iterator<Item = &'a Exit>,
    data: &mut dyn Data,
    is_reached: &mut [bool],
) -> Result<Vec<f64>, Failure> {
    let constants = data.constants();
    let mut shares = vec![(Vec::new(), Vec::new()); is_reached.len()];
    let mut values = Vec::with_capacity(exits.size_hint().0);
    for (k, exit) in exits.enumerate() {
        is_reached[exit.condition] = true;
        values.push(constants[exit.condition].unwrap_or_else(|| {
            shares[exit.condition].0.push(k);
            shares[exit.condition].1.push(exit.point);
            f64::NAN
        }));
    }
    for (condition, (numbers, points)) in shares.iter().enumerate().filter(|(_, share)| !share.0.is_empty()) {
        numbers.iter().zip(data.values(condition, points)?).for_each(|(&k, value)| values[k] = value);
    }
    Ok(values)
}

fn no_gradient() -> Failure {
    Failure::invalid("a walk gives no gradient on a Dirichlet part or its shell, at a corner or at infinity")
        .hint("take a point further inside: the error grows as the first sphere shrinks")
}
