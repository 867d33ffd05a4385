//! A step of a formula that has no simple shape, and that a later step may turn into a narrow peak or front.
//!
//! In `exp(1e8*(cos(x) - 1))` the exponent is as smooth as the cosine, so a few samples of it show where the peaks are.

use super::batch::Point;
use super::program::Program;
use super::rounding;
use crate::approx::modulus;
use crate::numeric::{Complex, Failure, Monitor};
use crate::runtime::number::{Near, Node, Slot};

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// Of `exp`, which peaks at its maxima.
    Exponent,
    /// The base of a high or varying power, with the exponent and the power itself.
    Base(Slot, Slot),
    /// Of `exp`, `tanh`, `erf` or the like, which change where it is small.
    Argument,
    /// A sum or a logarithm that is divided by, or whose root or logarithm is taken.
    Divisor,
}

impl Role {
    pub fn is_peak(self) -> bool {
        matches!(self, Self::Exponent | Self::Base(..))
    }
}

#[derive(Clone, Copy)]
pub struct Level {
    pub slot: Slot,
    pub role: Role,
}

impl Level {
    pub fn program(self, nodes: &[Node]) -> Program {
        match self.role {
            Role::Base(exponent, _) => Program::compile(nodes, &[self.slot, exponent]),
            _ => Program::compile(nodes, &[self.slot]),
        }
    }

    /// That of a [`Sounding`], from one lane of what the program gives.
    pub fn depth(self, columns: &[Vec<Complex>], lane: usize) -> f64 {
        let value = columns[0][lane];
        match self.role {
            Role::Exponent => -value.re,
            Role::Base(..) => -columns[1][lane].re * modulus(value).ln(),
            Role::Argument => (1.0 + value.re.abs()).ln(),
            Role::Divisor => value.l1_norm().ln(),
        }
    }
}

/// One sample of a level.
#[derive(Clone, Copy)]
pub struct Sounding {
    pub x: f64,
    /// It is least at a feature, and the formula changes little while it changes by less than 1. NaN off the tape's way.
    pub depth: f64,
    pub is_negative: bool,
}

/// A level that is ready to be sampled.
pub struct Gauge<'a> {
    pub level: Level,
    nodes: &'a [Node],
    program: Program,
    path: Option<&'a dyn Fn(f64) -> Complex>,
    monitor: &'a Monitor,
}

impl<'a> Gauge<'a> {
    pub fn new(
        level: Level,
        nodes: &'a [Node],
        path: Option<&'a dyn Fn(f64) -> Complex>,
        monitor: &'a Monitor,
    ) -> Self {
        Self { level, nodes, program: level.program(nodes), path, monitor }
    }

    pub fn sound(&self, points: &[f64]) -> Result<Vec<Sounding>, Failure> {
        let outcome = match self.path {
            Some(path) => {
                Point::run(&self.program, &points.iter().map(|&t| path(t)).collect::<Vec<_>>(), self.monitor)?
            }
            None => Point::run(&self.program, points, self.monitor)?,
        };
        let sounding = |(lane, (&x, value)): (usize, (&f64, &Complex))| {
            let depth = self.level.depth(&outcome.columns, lane);
            Sounding { x, depth, is_negative: value.re < 0.0 && value.im == 0.0 }
        };
        let mut soundings: Vec<Sounding> = points.iter().zip(&outcome.columns[0]).enumerate().map(sounding).collect();
        outcome.unanswered.iter().for_each(|&lane| soundings[lane].depth = f64::NAN);
        Ok(soundings)
    }

    /// The place within a few widths of x where the level turns round, to some nine digits of the width; and that
    /// width, if offsets show it to be less.
    pub fn turning_point(&self, x: f64, width: f64) -> Result<Option<(f64, f64)>, Failure> {
        let program = Program::compile(self.nodes, &[self.sharpest_step()]);
        let (mut centre, mut least) = (x, width);
        for _ in 0..4 {
            let step = 1e-4 * least;
            // With no offset at all, the middle would be rounded in another way.
            let points = [-step, f64::EPSILON * step, step].map(|offset| Near::new(centre.into(), offset.into()));
            let values = Point::run(&program, &points, self.monitor)?.columns.swap_remove(0);
            let [before, here, after] = [0, 1, 2].map(|k| match self.level.role {
                Role::Base(..) | Role::Divisor => (values[k].norm() / values[1].norm()).ln(),
                Role::Exponent | Role::Argument => values[k].re,
            });
            let bend = (before - here) + (after - here);
            centre += step * (before - after) / (2.0 * bend);
            least = least.min(step / bend.abs().sqrt());
            if centre.is_nan() || (centre - x).abs() > 3.0 * width {
                return Ok(None);
            }
        }
        // At a round centre, such as 0.5, the formula is often exact.
        let grid = (1e-9 * least).log2().floor().exp2();
        Ok(Some((if grid.is_normal() { (centre / grid).round() * grid } else { centre }, least)))
    }

    /// The rounding error of the depth at x, which is about the relative error of the feature.
    pub fn rounding(&self, x: f64, trusts_round: bool) -> f64 {
        let slot = self.sharpest_step();
        let (value, error) = rounding::errors(&self.nodes[..=slot], x, trusts_round)[slot];
        match self.level.role {
            Role::Exponent => error,
            Role::Argument => error / (1.0 + value.l1_norm()),
            Role::Base(..) | Role::Divisor => error / value.l1_norm(),
        }
    }

    /// A base changes too little to show its own peak.
    fn sharpest_step(&self) -> Slot {
        if let Role::Base(_, power) = self.level.role { power } else { self.level.slot }
    }
}
