//! Panels, each measured from the nearer end or break, so that they can be far smaller than the rounding of that point.

use crate::approx::Interval;
use crate::approx::legendre::Legendre;

/// The order on which panels are chosen, and the one that gives the answer.
pub const ORDERS: [usize; 2] = [16, 20];
/// A panel at an end that is this small a share of the interval has met a singularity, and is cut in steps of `GRADING`.
const SMALL: f64 = 1.0 / 12.0;
const GRADING: f64 = 4.0;
const MOST_GRADES: f64 = 6.0;

/// `anchor + offset`, unrounded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub anchor: f64,
    pub offset: f64,
}

/// The points at distances from `near` to `far` on one side of an anchor.
#[derive(Clone, Copy)]
pub struct Panel {
    pub anchor: f64,
    pub side: f64,
    pub near: f64,
    pub far: f64,
    /// The far edge, exactly as the panel beyond it has it.
    pub edge: Place,
}

#[derive(Clone)]
pub struct Mesh {
    pub panels: Vec<Panel>,
    pub order: usize,
    pub ends: [f64; 2],
    /// The unknown is the polynomials times these powers of the distances from the ends.
    pub powers: [f64; 2],
}

impl Place {
    pub fn at(anchor: f64) -> Self {
        Self { anchor, offset: 0.0 }
    }

    pub fn value(self) -> f64 {
        self.anchor + self.offset
    }

    pub fn minus(self, other: Self) -> f64 {
        (self.anchor - other.anchor) + (self.offset - other.offset)
    }
}

impl Panel {
    pub fn width(&self) -> f64 {
        self.far - self.near
    }

    /// The place at this share of the way from the near edge to the far one.
    pub fn place(&self, share: f64) -> Place {
        Place { anchor: self.anchor, offset: self.side * (self.near + self.width() * share) }
    }

    /// The signed distance of a place from the anchor.
    pub fn distance(&self, place: Place) -> f64 {
        self.side * place.minus(Place::at(self.anchor))
    }

    pub fn share(&self, place: Place) -> f64 {
        (self.distance(place) - self.near) / self.width()
    }
}

impl Mesh {
    /// Two panels between each two breaks.
    pub fn new(interval: &Interval) -> Self {
        let halves = |pair: &[f64]| {
            let middle = pair[0].midpoint(pair[1]);
            let half = |anchor: f64, side| Panel {
                anchor,
                side,
                near: 0.0,
                far: (middle - anchor).abs(),
                edge: Place::at(middle),
            };
            [half(pair[0], 1.0), half(pair[1], -1.0)]
        };
        let panels = interval.points().windows(2).flat_map(halves).collect();
        Self { panels, order: ORDERS[0], ends: [interval.start(), interval.end()], powers: [0.0; 2] }
    }

    pub fn length(&self) -> f64 {
        self.ends[1] - self.ends[0]
    }

    pub fn rule(&self) -> &'static Legendre {
        Legendre::of(self.order)
    }

    pub fn nodes(&self) -> Vec<Place> {
        self.panels.iter().flat_map(|panel| self.rule().nodes.iter().map(|&node| panel.place(node))).collect()
    }

    pub fn weight(&self, place: Place) -> f64 {
        let factor = |(end, power): (f64, f64)| match power {
            0.0 => 1.0,
            -0.5 => (self.length() / place.minus(Place::at(end)).abs()).sqrt(),
            _ => (place.minus(Place::at(end)).abs() / self.length()).powf(power),
        };
        self.ends.into_iter().zip(self.powers).map(factor).product()
    }

    /// The panel that holds a place, and the place as that panel measures it.
    pub fn locate(&self, place: Place) -> (usize, Place) {
        let outside = |panel: &Panel| (panel.near - panel.distance(place)).max(panel.distance(place) - panel.far);
        let gaps = self.panels.iter().map(outside).enumerate();
        let index = gaps.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |least| least.0);
        let panel = &self.panels[index];
        (index, Place { anchor: panel.anchor, offset: panel.side * panel.distance(place).max(0.0) })
    }

    /// Splits each panel whose error is more than 1 times what is allowed, unless it is narrower than `least` of the whole.
    pub fn refined(&self, excesses: &[f64], least: f64) -> Self {
        let mut panels = Vec::new();
        for (&panel, &excess) in self.panels.iter().zip(excesses) {
            let is_divisible = panel.width() > (least * self.length()).max(1e3 * f64::EPSILON * panel.far);
            // The error of a logarithm's panel falls like the square of its width, and others more slowly.
            let grades = (excess.ln() / (2.0 * GRADING.ln())).ceil().min(MOST_GRADES) as i32;
            let cuts: Vec<f64> = match panel.near == 0.0 && panel.far < SMALL * self.length() && least < f64::EPSILON {
                _ if excess <= 1.0 || !is_divisible => Vec::new(),
                true => (1..=grades).rev().map(|grade| panel.far / GRADING.powi(grade)).collect(),
                false if panel.far > 3.0 * panel.near && panel.near > 0.0 => vec![(panel.near * panel.far).sqrt()],
                false => vec![panel.near.midpoint(panel.far)],
            };
            let mut near = panel.near;
            for far in cuts {
                panels.push(Panel {
                    near,
                    far,
                    edge: Place { anchor: panel.anchor, offset: panel.side * far },
                    ..panel
                });
                near = far;
            }
            panels.push(Panel { near, ..panel });
        }
        Self { panels, ..*self }
    }
}
