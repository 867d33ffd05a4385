//! Pieces of curves that were given by a formula, and are held as funs.

use std::sync::Arc;

use crate::approx::fun::Fun;
use crate::numeric::{Complex, Failure, Monitor};

/// A curve from a formula has derivatives up to this order.
pub const HIGHEST_DERIVATIVE: u32 = 3;

/// A point as a function of some variable x, with its derivatives. Several pieces may share one.
#[derive(Debug)]
pub struct Trace {
    funs: Vec<Fun>,
    /// Ascending values of x that bound the cells.
    edges: Vec<f64>,
    /// The formula's own variable runs as x to this power. Other than 1 it takes a singularity out of the end x = 0.
    power: f64,
}

impl Trace {
    pub fn new(fun: Fun, power: f64, monitor: &Monitor) -> Result<Arc<Self>, Failure> {
        let mut edges = fun.landmarks(1.0);
        edges.extend(fun.charts().map(|chart| chart.ends().0));
        edges.sort_by(f64::total_cmp);
        let mut funs = vec![fun];
        for order in 0..HIGHEST_DERIVATIVE as usize {
            funs.push(funs[order].derivative(monitor)?);
        }
        Ok(Arc::new(Self { funs, edges, power }))
    }

    pub fn fun(&self) -> &Fun {
        &self.funs[0]
    }

    pub fn velocity(&self) -> &Fun {
        &self.funs[1]
    }
}

impl PartialEq for Trace {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
            || (&self.edges, self.power, self.fun().coefficients())
                == (&other.edges, other.power, other.fun().coefficients())
    }
}

/// A stretch of a trace on which it is smooth, perhaps moved.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    trace: Arc<Trace>,
    /// The values of x at the start and at the finish, in either order.
    range: [f64; 2],
    /// Where the motions so far have taken the vectors 1 and i.
    axes: [Complex; 2],
}

impl Formula {
    pub fn new(trace: Arc<Trace>, range: [f64; 2]) -> Self {
        Self { trace, range, axes: [Complex::ONE, Complex::I] }
    }

    fn width(&self) -> f64 {
        self.range[1] - self.range[0]
    }

    fn variable(&self, t: f64) -> f64 {
        if t <= 0.5 { self.range[0] + t * self.width() } else { self.range[1] - (1.0 - t) * self.width() }
    }

    fn placed(&self, vector: Complex) -> Complex {
        self.axes[0] * vector.re + self.axes[1] * vector.im
    }

    pub fn derivative(&self, t: f64, order: u32) -> Complex {
        let Some(fun) = self.trace.funs.get(order as usize) else { return f64::NAN.into() };
        let value = fun.value_towards(self.variable(t), (0.5 - t) * self.width());
        self.placed((0..order).fold(value, |value, _| value * self.width()))
    }

    pub fn chord(&self, t: f64, step: f64) -> Complex {
        self.change(0, t, step)
    }

    /// z'(t + step), without rounding that sum.
    pub fn velocity_near(&self, t: f64, step: f64) -> Complex {
        self.derivative(t, 1) + self.change(1, t, step) * self.width()
    }

    fn change(&self, order: usize, t: f64, step: f64) -> Complex {
        self.placed(self.trace.funs[order].change(self.variable(t), step * self.width()))
    }

    pub fn part(&self, from: f64, to: f64) -> Self {
        Self { range: [from, to].map(|t| self.variable(t)), ..self.clone() }
    }

    pub fn reversed(&self) -> Self {
        self.part(1.0, 0.0)
    }

    pub fn mapped(&self, linear: impl Fn(Complex) -> Complex) -> Self {
        Self { axes: self.axes.map(linear), ..self.clone() }
    }

    pub fn cells(&self) -> Vec<f64> {
        let ([from, to], edges) = (self.range, &self.trace.edges);
        let [first, last] = [from.min(to), from.max(to)].map(|end| edges.partition_point(|&edge| edge < end));
        let inner = edges[first..last].iter().map(|edge| (edge - from) / self.width());
        let mut cells: Vec<f64> = inner.filter(|&t| 0.0 < t && t < 1.0).chain([0.0, 1.0]).collect();
        cells.sort_by(f64::total_cmp);
        cells.dedup();
        cells
    }

    /// The formula's own variable at the ends, but for a factor and a shift; none if it runs as the parameter does.
    fn own_range(&self) -> Option<[f64; 2]> {
        (self.trace.power != 1.0).then(|| self.range.map(|x| x.powf(self.trace.power)))
    }

    /// The parameter at which the formula's own variable has gone this share of its way.
    pub fn at_pace(&self, share: f64) -> f64 {
        let Some([from, to]) = self.own_range().filter(|_| 0.0 < share && share < 1.0) else { return share };
        let x = (from * (1.0 - share) + to * share).powf(self.trace.power.recip());
        ((x - self.range[0]) / self.width()).clamp(0.0, 1.0)
    }

    /// The inverse of [`Self::at_pace`].
    pub fn pace(&self, t: f64) -> f64 {
        self.own_range().map_or(t, |[from, to]| (self.variable(t).powf(self.trace.power) - from) / (to - from))
    }

    /// A derivative with respect to [`Self::pace`], by the chain rule.
    pub fn paced_derivative(&self, t: f64, order: u32) -> Complex {
        let Some([from, to]) = self.own_range() else { return self.derivative(t, order) };
        let (x, power) = (self.variable(t), self.trace.power);
        let [z1, z2, z3] = [1, 2, 3].map(|order| self.derivative(t, order));
        if x == 0.0 {
            return self.paced_derivative_at_singular_end([z1, z2], order, to - from);
        }
        // The first derivative of the pace, and the ratios of the next two to it.
        let rate = power * x.powf(power - 1.0) * self.width() / (to - from);
        let bend = (power - 1.0) * self.width() / x;
        let twist = bend * (power - 2.0) * self.width() / x;
        match order {
            1 => z1 / rate,
            2 => (z2 - z1 * bend) / rate.powi(2),
            3 => (z3 - z2 * (3.0 * bend) + z1 * (3.0 * bend * bend - twist)) / rate.powi(3),
            _ => f64::NAN.into(),
        }
    }

    /// The limit, where it is plain; else NaN.
    fn paced_derivative_at_singular_end(&self, [z1, z2]: [Complex; 2], order: u32, own_width: f64) -> Complex {
        let is_moving = z1.norm() > super::STANDSTILL * self.chord(0.5, 0.25).norm();
        match (order, is_moving, self.trace.power) {
            (_, true, 1.0..) => f64::INFINITY.into(),
            (1, true, _) => Complex::ZERO,
            (1, false, 2.0) => z2 * (own_width / (2.0 * self.width().powi(2))),
            _ => f64::NAN.into(),
        }
    }
}
