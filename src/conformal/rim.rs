//! Finding one's way round a crowded circle, in O(log N) additions of gaps.

use crate::conformal::arcs::Arcs;
use crate::numeric::Complex;
use crate::numeric::scaled::Scaled;

/// A prevertex may anchor a point that is at most this many times as far from it as from the circle.
const CONE: f64 = 1.15;

/// Up to this height, a point in the cone of a prevertex is on the same side of the disk.
const SHALLOW: f64 = 0.5;

/// Beyond this exponent, x is at the infinity of its chart for all purposes, and squares might overflow.
const LARGEST_EXPONENT: i64 = 200;

/// A point of the closed disk, as x in the chart of a prevertex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Charted {
    pub site: usize,
    pub x: Scaled<Complex>,
}

impl Charted {
    pub fn prevertex(site: usize) -> Self {
        Self { site, x: Scaled::<Complex>::ZERO }
    }

    /// The point itself, or if it is just outside the disk, the one on the circle next to it.
    pub fn closed(self) -> Self {
        if self.x.mantissa().im < 0.0 { Self { x: self.x.re().into(), ..self } } else { self }
    }

    fn is_in_cone(self) -> bool {
        let direction = self.x.mantissa();
        direction.norm_sqr() <= (CONE * direction.im).powi(2)
    }

    /// The angle round the circle from the prevertex to the point.
    pub fn turn(self) -> Scaled {
        self.x.re().times(2.0).atan2(Scaled::<f64>::ONE - self.x.norm_sqr())
    }
}

/// The change of chart to a prevertex that is some arc further round.
#[derive(Clone, Copy)]
pub struct Rotation {
    sine: Scaled,
    cosine: f64,
}

impl Rotation {
    pub fn new(arc: Scaled) -> Self {
        Self { sine: arc.times(0.5).sin(), cosine: (0.5 * arc.value()).cos() }
    }

    /// The new coordinate as a numerator and a denominator.
    pub fn homogeneous(self, x: Scaled<Complex>) -> [Scaled<Complex>; 2] {
        [x.times(self.cosine) - self.sine.into(), x * self.sine + Complex::from(self.cosine).into()]
    }

    pub fn apply(self, x: Scaled<Complex>) -> Scaled<Complex> {
        let [numerator, denominator] = self.homogeneous(x);
        numerator / denominator
    }

    fn reversed(self) -> Self {
        Self { sine: -self.sine, ..self }
    }

    /// The sine in the unit 2^exponent.
    fn sine_in(self, exponent: i64) -> f64 {
        Scaled::new(self.sine.mantissa(), self.sine.exponent() - exponent).value()
    }
}

/// numerator/(first + second). A sum that cancels exactly is given the size of its rounding, so the point opposite a
/// prevertex, which is at infinity in its chart, stays finite.
pub fn quotient(numerator: Scaled<Complex>, first: Scaled<Complex>, second: Scaled<Complex>) -> Scaled<Complex> {
    let sum = first + second;
    numerator / if sum.is_zero() { first.times(0.25 * f64::EPSILON) } else { sum }
}

pub struct Rim {
    arcs: Arcs,
    /// From each prevertex to the next.
    steps: Vec<Rotation>,
    /// For each prevertex, the nearest on either side that has more room round it.
    betters: Vec<[Option<Better>; 2]>,
}

#[derive(Clone, Copy)]
struct Better {
    site: usize,
    rotation: Rotation,
}

impl Rim {
    pub fn new(gaps: &[Scaled]) -> Self {
        let steps = gaps.iter().map(|&gap| Rotation::new(gap)).collect();
        let mut rim = Self { arcs: Arcs::new(gaps), steps, betters: Vec::new() };
        let [ahead, behind] = [true, false].map(|forward| rim.find_betters(forward));
        rim.betters = ahead.into_iter().zip(behind).map(Into::into).collect();
        rim
    }

    pub fn gaps(&self) -> &[Scaled] {
        self.arcs.gaps()
    }

    /// The arc anticlockwise from one prevertex to another.
    pub fn arc(&self, from: usize, to: usize) -> Scaled {
        self.arcs.arc(from, to)
    }

    /// The shorter arc from one prevertex to another, negative if it runs clockwise.
    pub fn signed_arc(&self, from: usize, to: usize) -> Scaled {
        self.arcs.signed_arc(from, to)
    }

    /// The shorter of the two gaps beside a prevertex.
    pub fn room(&self, site: usize) -> Scaled {
        let gaps = self.gaps();
        let (before, after) = (gaps[(site + gaps.len() - 1) % gaps.len()], gaps[site]);
        if before < after { before } else { after }
    }

    /// The same point in the chart that suits it best: that of the nearest prevertex, or of one that is nearly as
    /// near and less crowded.
    pub fn settle(&self, point: Charted) -> Charted {
        if point.x.is_zero() {
            return point;
        }
        let is_anchored = (0.0..SHALLOW).contains(&point.x.value().im) && point.is_in_cone();
        let point = if is_anchored { point } else { self.nearest(point) };
        if point.is_in_cone() && point.x.exponent() < LARGEST_EXPONENT { self.climb(point) } else { point }
    }

    /// Follows a chain of betters, which may be long, for as long as the point stays in their cones. All that way x
    /// keeps its size, so it is held as a quotient of plain numbers, in a unit of that size.
    fn climb(&self, point: Charted) -> Charted {
        let (exponent, limit) = (point.x.exponent(), (CONE * point.x.mantissa().im).powi(2));
        let unit = Scaled::new(1.0, exponent).value();
        let (mut site, mut above, mut below) = (point.site, point.x.mantissa(), Complex::ONE);
        let visit = |&Better { site, rotation }: &Better, above: Complex, below: Complex| {
            let (sine, cosine) = (rotation.sine_in(exponent), rotation.cosine);
            let lower = below * cosine + above * (rotation.sine.value() * unit);
            Some((site, above * cosine - below * sine, lower))
                .filter(|(_, above, below)| above.norm_sqr() <= limit * below.norm_sqr())
        };
        while let Some(next) = self.betters[site].iter().flatten().find_map(|better| visit(better, above, below)) {
            (site, above, below) = next;
        }
        if site == point.site { point } else { Charted { site, x: Scaled::new(above / below, exponent) } }
    }

    /// Most points are in the chart of the nearest prevertex already, or of the one next to it.
    fn nearest(&self, point: Charted) -> Charted {
        let Some((site, rotation)) = self.nearer_neighbour(point) else { return point };
        let moved = Charted { site, x: rotation.apply(point.x) };
        if self.nearer_neighbour(moved).is_none() { moved } else { self.search(point) }
    }

    /// The next prevertex, with the change to its chart, if the point is turned at least half way to it.
    fn nearer_neighbour(&self, Charted { site, x }: Charted) -> Option<(usize, Rotation)> {
        let (last, along) = (self.steps.len() - 1, x.mantissa().re);
        let (before, after) = (site.checked_sub(1).unwrap_or(last), if site == last { 0 } else { site + 1 });
        let step = self.steps[if along < 0.0 { before } else { site }];
        let is_short = 2.0 * along.abs() * step.cosine < step.sine_in(x.exponent()) * (1.0 - x.value().norm_sqr());
        (!is_short).then(|| if along < 0.0 { (before, step.reversed()) } else { (after, step) })
    }

    fn search(&self, point: Charted) -> Charted {
        let (count, turn) = (self.gaps().len(), point.turn());
        let forward = turn.mantissa() >= 0.0;
        let (mut site, mut arc) = self.arcs.walk(point.site, forward, count, turn.abs());
        let next = if forward { (site + 1) % count } else { (site + count - 1) % count };
        let gap = self.gaps()[if forward { site } else { next }];
        if turn.abs() - arc > gap.times(0.5) {
            (site, arc) = (next, arc + gap);
        }
        if arc.is_zero() {
            point
        } else {
            Charted { site, x: Rotation::new(if forward { arc } else { -arc }).apply(point.x) }
        }
    }

    fn find_betters(&self, forward: bool) -> Vec<Option<Better>> {
        let (gaps, count) = (self.gaps(), self.gaps().len());
        // Among equal gaps the indices decide, like the marks of a ruler, so that chains of betters are short.
        let room = |k: usize| (gaps[k].exponent().min(gaps[(k + count - 1) % count].exponent()), k.trailing_zeros(), k);
        let (mut betters, mut waiting) = (vec![None; count], Vec::new());
        for step in 0..2 * count {
            let site = if forward { step % count } else { count - 1 - step % count };
            while let Some(lesser) = waiting.pop_if(|&mut other| room(other) < room(site)) {
                let arc = if forward { self.arc(lesser, site) } else { -self.arc(site, lesser) };
                betters[lesser] = Some(Better { site, rotation: Rotation::new(arc) });
            }
            if step < count {
                waiting.push(site);
            }
        }
        betters
    }
}
