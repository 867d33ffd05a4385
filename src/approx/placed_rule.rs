//! A quadrature rule on a given interval, which can be moved to another or transplanted by a map (Hale and Trefethen,
//! "New quadrature formulas from conformal maps", 2008).

use super::IntervalMap;
use crate::numeric::gauss::Rule;
use crate::numeric::{Failure, Monitor};

/// A node that is closer to its end than this share of the end's size has lost three digits of that distance.
const CLOSE: f64 = 1e-3;
/// The three-point Gauss rule on [0, 1], for the mean slope of a map over such a distance.
const GAUSS: [(f64, f64); 3] =
    [(0.112_701_665_379_258_3, 5.0 / 18.0), (0.5, 4.0 / 9.0), (0.887_298_334_620_741_7, 5.0 / 18.0)];

/// A point as anchor and offset, which are not added.
pub type Split = (f64, f64);

/// Gives the images of points under a map, each with the slope there.
pub type Images<'a, E> = &'a mut dyn FnMut(&[Split]) -> Result<Vec<(Split, f64)>, E>;

#[derive(Clone)]
pub struct PlacedRule {
    pub ends: [f64; 2],
    pub nodes: Vec<f64>,
    pub weights: Vec<f64>,
    /// For nodes that crowd at an end: each one's distance from the start, or minus that from the end, unrounded.
    pub offsets: Option<Vec<f64>>,
}

impl PlacedRule {
    pub fn new(Rule { nodes, weights }: Rule, ends: [f64; 2]) -> Self {
        Self { ends, nodes, weights, offsets: None }
    }

    /// The trapezium rule of step `h` after a double exponential change of variable (Takahasi and Mori, "Double
    /// exponential formulas for numerical integration", 1974). `decays` is for an integrand that already decays
    /// exponentially at infinity. It has the steps up to `cutoff` that lie in [`Self::double_exponential_range`].
    pub fn double_exponential(
        h: f64,
        ends: [f64; 2],
        decays: bool,
        cutoff: f64,
        monitor: &Monitor,
    ) -> Result<Self, Failure> {
        let [low, high] = Self::double_exponential_range(ends, decays).map(|u| u.clamp(-cutoff, cutoff) / h);
        let map = IntervalMap::double_exponential(ends, decays)?;
        let mut rule = Self::new(Rule::default(), ends);
        let mut offsets = Vec::new();
        for k in (low - 1e-9).ceil() as i64..=(high + 1e-9).floor() as i64 {
            monitor.check()?;
            let (anchor, offset, slope) = map.split(k as f64 * h, 0.0);
            let node =
                if ends.contains(&anchor) { rule.inside(rule.offset_of((anchor, offset))) } else { anchor + offset };
            if h * slope > 0.0 {
                rule.nodes.push(node);
                rule.weights.push(h * slope);
                offsets.push(rule.offset_of((anchor, offset)));
            }
        }
        Ok(Self { offsets: ends.iter().any(|end| end.is_finite()).then_some(offsets), ..rule })
    }

    /// The steps reach to about 1e-290 from a finite end, and to 1e150, whose square is still a double. If the
    /// integrand decays exponentially they stop near 1e6.
    pub fn double_exponential_range(ends: [f64; 2], decays: bool) -> [f64; 2] {
        let [near, far] = if decays { [6.5, 14.0] } else { [6.75, 6.08] };
        match ends.map(f64::is_finite) {
            [true, true] => [-6.05, 6.05],
            [true, false] => [-near, far],
            [false, true] => [-far, near],
            [false, false] => [-far, far],
        }
    }

    /// The end from which an offset is measured.
    fn anchor(&self, offset: f64) -> f64 {
        self.ends[usize::from(offset.is_sign_negative())]
    }

    /// The double nearest to an offset, but never the end itself, where the integrand may be infinite.
    fn inside(&self, offset: f64) -> f64 {
        match self.anchor(offset) + offset {
            x if x <= self.ends[0] => self.ends[0].next_up(),
            x if x >= self.ends[1] => self.ends[1].next_down(),
            x => x,
        }
    }

    /// Node k, from its end if rounding has spoiled its distance. An offset that does not match its node is ignored.
    pub fn split(&self, k: usize) -> Split {
        let node = self.nodes[k];
        let is_needed = |&(anchor, offset): &Split| {
            offset.abs() < CLOSE * anchor.abs() && (anchor + offset - node).abs() <= 4.0 * f64::EPSILON * node.abs()
        };
        let given = self.offsets.as_ref().map(|offsets| (self.anchor(offsets[k]), offsets[k]));
        given.filter(is_needed).unwrap_or((node, 0.0))
    }

    /// The distances of node k from the two ends.
    pub fn distances(&self, k: usize) -> [f64; 2] {
        let (anchor, offset) = self.split(k);
        [(anchor - self.ends[0]) + offset, (self.ends[1] - anchor) - offset]
    }

    /// The offset of a point from the nearer end.
    fn offset_of(&self, (anchor, offset): Split) -> f64 {
        let [start, end] = self.ends.map(|end| (anchor - end) + offset);
        if start.abs() <= end.abs() { start.abs() } else { -end.abs() }
    }

    /// With offsets, so that its nodes keep their distances from the ends when it is moved.
    pub fn with_offsets(self) -> Self {
        let offsets = (0..self.nodes.len()).map(|k| self.offset_of(self.split(k))).collect();
        Self { offsets: Some(offsets), ..self }
    }

    /// The same rule on another interval. Both are finite, unless they are the same.
    pub fn moved(self, ends: [f64; 2]) -> Self {
        if ends == self.ends {
            return self;
        }
        let (ratio, centre) = (half_length(ends) / half_length(self.ends), self.ends[0].midpoint(self.ends[1]));
        let weights = self.weights.iter().map(|weight| weight * ratio).collect();
        let mut rule = Self { ends, nodes: Vec::new(), weights, offsets: None };
        let offset = |k: usize| ratio * self.offset_of(self.split(k));
        let node = |(k, &x): (usize, &f64)| match offset(k) {
            _ if !(self.ends[0]..=self.ends[1]).contains(&x) || (x - centre).abs() < half_length(self.ends) / 2.0 => {
                ends[0].midpoint(ends[1]) + ratio * (x - centre)
            }
            offset if offset == 0.0 => rule.anchor(offset),
            offset => rule.inside(offset),
        };
        rule.nodes = self.nodes.iter().enumerate().map(node).collect();
        Self { offsets: self.offsets.is_some().then(|| (0..self.nodes.len()).map(offset).collect()), ..rule }
    }

    /// Nodes g(s) and weights w g'(s), for an increasing map g of the rule's interval onto `ends`.
    pub fn transplanted<E>(&self, ends: [f64; 2], images: Images<E>) -> Result<Self, E> {
        let points: Vec<Split> = (0..self.nodes.len()).map(|k| self.split(k)).collect();
        let found = images(&points)?;
        let weights = self.weights.iter().zip(&found).map(|(weight, image)| weight * image.1).collect();
        let mut rule = Self { ends, nodes: found.iter().map(|((x, dx), _)| x + dx).collect(), weights, offsets: None };
        let is_crowded = self.offsets.is_some() || half_length(self.ends).is_infinite();
        if !is_crowded || ends.iter().all(|end| end.is_infinite()) {
            return Ok(rule);
        }
        let mut offsets: Vec<f64> = found.iter().map(|image| rule.offset_of(image.0)).collect();
        // Beside an end, the distance of an image is the integral of the slope.
        let before = |k: usize| self.offset_of(points[k]);
        let is_close = |&k: &usize| {
            let is_short = before(k).abs() < CLOSE * half_length(self.ends).min(1.0);
            is_short && rule.anchor(before(k)).is_finite() && offsets[k].abs() < CLOSE * rule.anchor(before(k)).abs()
        };
        let close: Vec<usize> = (0..points.len()).filter(is_close).collect();
        let between: Vec<Split> =
            close.iter().flat_map(|&k| GAUSS.map(|(t, _)| (self.anchor(before(k)), t * before(k)))).collect();
        for (&k, slopes) in close.iter().zip(images(&between)?.chunks(GAUSS.len())) {
            offsets[k] = before(k) * slopes.iter().zip(GAUSS).map(|(image, (_, weight))| image.1 * weight).sum::<f64>();
        }
        for (k, &offset) in offsets.iter().enumerate() {
            if offset != 0.0 && offset.abs() < CLOSE * rule.anchor(offset).abs() {
                rule.nodes[k] = rule.inside(offset);
            }
        }
        Ok(Self { offsets: Some(offsets), ..rule })
    }
}

pub fn half_length([a, b]: [f64; 2]) -> f64 {
    b / 2.0 - a / 2.0
}
