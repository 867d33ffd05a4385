//! Finding one's way round a crowded circle, in O(log N) additions of gaps.

use crate::conformal::arcs::Arcs;
use crate::numeric::Complex;
use crate::numeric::scaled::Scaled;

/// A prevertex may anchor a point that is at most this many times as far from it as from the circle.
const CONE: f64 = 1.15;

/// A prevertex whose half arc from a point is this fraction of the point's height is well within that cone.
const INNER_CONE: f64 = 0.5;

/// Up to this height, a point in the cone of a prevertex is on the same side of the disk.
const SHALLOW: f64 = 0.5;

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
}

/// numerator/(first + second). A sum that cancels exactly is given the size of its rounding, so the point opposite a
/// prevertex, which is at infinity in its chart, stays finite.
pub fn quotient(numerator: Scaled<Complex>, first: Scaled<Complex>, second: Scaled<Complex>) -> Scaled<Complex> {
    let sum = first + second;
    numerator / if sum.is_zero() { first.times(0.25 * f64::EPSILON) } else { sum }
}

pub struct Rim {
    arcs: Arcs,
    /// For each prevertex, the nearest on either side that has more room round it.
    betters: Vec<[Option<Better>; 2]>,
}

#[derive(Clone, Copy)]
struct Better {
    site: usize,
    rotation: Rotation,
    half_arc: f64,
}

impl Rim {
    pub fn new(gaps: &[Scaled]) -> Self {
        let mut rim = Self { arcs: Arcs::new(gaps), betters: Vec::new() };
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
        let within = |point: &Charted, height: Scaled| point.x.norm_sqr() <= (height * height).times(CONE * CONE);
        let is_anchored = (0.0..SHALLOW).contains(&point.x.im().value()) && within(&point, point.x.im());
        let point = if is_anchored { point } else { self.nearest(point) };
        let height = point.x.im();
        let mut point = self.leap(point).filter(|point| within(point, height)).unwrap_or(point);
        while let Some(better) = (self.betters[point.site].iter().flatten())
            .map(|better| Charted { site: better.site, x: better.rotation.apply(point.x) })
            .find(|point| within(point, height))
        {
            point = better;
        }
        point
    }

    /// Follows a chain of betters, which may be long, in rough arithmetic. The chart changes only once.
    fn leap(&self, point: Charted) -> Option<Charted> {
        let Complex { re: mut along, im: height } = point.x.value();
        let mut site = point.site;
        while let Some(better) =
            self.betters[site].iter().flatten().find(|better| (along - better.half_arc).abs() < INNER_CONE * height)
        {
            (site, along) = (better.site, along - better.half_arc);
        }
        (site != point.site)
            .then(|| Charted { site, x: Rotation::new(self.signed_arc(point.site, site)).apply(point.x) })
    }

    fn nearest(&self, point: Charted) -> Charted {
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
                betters[lesser] = Some(Better { site, rotation: Rotation::new(arc), half_arc: 0.5 * arc.value() });
            }
            if step < count {
                waiting.push(site);
            }
        }
        betters
    }
}
