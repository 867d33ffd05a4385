//! The chart of a piece that reaches a singular end or infinity.
//!
//! The distance d from an anchor runs from d₀ towards zero or infinity, and `t = |log(d/d₀)|` is a sinh of s, so d is
//! double exponential in s (Takahasi and Mori, "Double exponential formulas for numerical integration", 1974). The
//! series holds `f/w` for the weight `w = (d/d₀)^α (1 + t/c)^β`. So the piece is accurate relative to the local size of
//! f, however that grows or decays. Beyond the reach of the series, `f/w` is taken to be constant.

/// The c above: up to this depth, t is about linear in s.
const KNEE: f64 = 2.0;

#[derive(Clone, Debug)]
pub struct Tail {
    pub anchor: f64,
    /// Where the piece begins, at distance d₀ from the anchor.
    pub inner: f64,
    /// Whether the piece runs away from the anchor to infinity, and not towards it.
    pub infinite: bool,
    /// The largest t that the series covers.
    pub reach: f64,
    /// α.
    pub power: f64,
    /// β.
    pub log_power: f64,
}

impl Tail {
    /// The singular or infinite end.
    pub fn outer(&self) -> f64 {
        if self.infinite { f64::INFINITY.copysign(self.first_offset()) } else { self.anchor }
    }

    /// The value of s, 1 or -1, on the side of the outer end.
    pub fn outward(&self) -> f64 {
        if self.outer() > self.inner { 1.0 } else { -1.0 }
    }

    /// `d log d / dt`.
    pub fn direction(&self) -> f64 {
        if self.infinite { 1.0 } else { -1.0 }
    }

    pub fn first_offset(&self) -> f64 {
        self.inner - self.anchor
    }

    /// t and `|dt/ds|`.
    pub fn depth(&self, s: f64) -> (f64, f64) {
        let half_span = (self.reach / KNEE).asinh() / 2.0;
        let angle = half_span * (1.0 + self.outward() * s);
        (KNEE * angle.sinh(), KNEE * half_span * angle.cosh())
    }

    /// `x - anchor`.
    pub fn offset(&self, s: f64) -> f64 {
        self.first_offset() * (self.direction() * self.depth(s).0).exp()
    }

    pub fn depth_at(&self, offset: f64) -> f64 {
        (offset / self.first_offset()).abs().ln().abs()
    }

    pub fn coordinate(&self, offset: f64) -> f64 {
        let share = (self.depth_at(offset) / KNEE).asinh() / (self.reach / KNEE).asinh();
        self.outward() * (2.0 * share.min(1.0) - 1.0)
    }

    /// The weight, or at the outer end its limit.
    pub fn weight(&self, offset: f64) -> f64 {
        let power = (offset / self.first_offset()).abs().powf(self.power);
        if self.log_power == 0.0 || power == 0.0 || power.is_infinite() {
            return power;
        }
        power * Self::log_factor(self.depth_at(offset)).powf(self.log_power)
    }

    /// `1 + t/c`.
    pub fn log_factor(depth: f64) -> f64 {
        1.0 + depth / KNEE
    }

    /// `d log w / dt`.
    pub fn weight_rate(&self, depth: f64) -> f64 {
        self.direction() * self.power + self.log_power / (KNEE + depth)
    }

    pub fn is_weighted(&self) -> bool {
        self.power != 0.0 || self.log_power != 0.0
    }

    /// The weight at the outer end: zero, one or infinity.
    pub fn last_weight(&self) -> f64 {
        self.weight(self.outer() - self.anchor)
    }

    /// The integral of the weight over what lies beyond the reach, to first order in β; infinite if it diverges.
    pub fn weight_beyond_reach(&self) -> f64 {
        let offset = self.offset(self.outward());
        let density = self.weight(offset) * offset.abs();
        let decay = -(self.weight_rate(self.reach) + self.direction());
        if self.power == -1.0 && self.log_power < -1.0 {
            density * (KNEE + self.reach) / (-1.0 - self.log_power)
        } else if self.direction() * (self.power + 1.0) < 0.0 && decay > 0.0 {
            density / decay
        } else {
            f64::INFINITY
        }
    }
}
