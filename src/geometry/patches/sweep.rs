//! Cuts a bounded region into trapezoids, by a vertical line through each vertex that reaches to the boundary above
//! and below it (de Berg, Cheong, van Kreveld and Overmars, "Computational Geometry", 2008, chapter 6).
//!
//! There are at most three for each edge. Which gaps between edges are inside is told by winding numbers, so the two
//! banks of a slit may come in either order.

use super::patch::Patch;
use super::rail::{Rail, step_for_run};
use crate::geometry::{Bounds, End, Piece, ROUNDING, magnitude};
use crate::numeric::{Complex, Failure, Monitor};

/// Two edges are compared at these shares of their common range. They may touch at one, but hardly at both.
const SHARES: [f64; 2] = [0.317, 0.643];

/// A stretch of boundary that runs from left to right.
struct Edge {
    /// Measured from the origin.
    ends: [Complex; 2],
    /// Its shape, unless it is straight.
    piece: Option<Piece>,
    /// How the winding number changes on crossing it upwards.
    winding: i32,
}

pub struct Sweep {
    /// A domain that is far from zero is measured from a point of its own, which keeps the digits of its curves.
    origin: Complex,
    edges: Vec<Edge>,
}

/// An edge that the sweeping line crosses.
struct Crossing {
    edge: usize,
    /// The edge above it, when the order was last checked.
    above: Option<usize>,
    /// The upper edge of the trapezoid that it bears, and where that started.
    trapezoid: Option<(usize, f64)>,
}

impl Sweep {
    pub fn new(bounds: Bounds) -> Self {
        let far = 4.0 * magnitude(bounds.extent());
        let origin = [bounds.low.re, bounds.low.im].map(|x| if x.abs() > far { x } else { 0.0 });
        Self { origin: Complex::new(origin[0], origin[1]), edges: Vec::new() }
    }

    /// `winding` is 1 if the domain is on the left of the pieces, −1 if it is on their right, and 0 for a slit.
    pub fn add(&mut self, pieces: impl Iterator<Item = Piece>, is_closed: bool, winding: i32) {
        let mut stretches = Vec::new();
        for piece in pieces {
            let turns = if piece.is_straight() { vec![0.0, 1.0] } else { turns(&piece) };
            let part = |pair: &[f64]| (!piece.is_straight()).then(|| piece.part(pair[0], pair[1]));
            let local = |t: f64| piece.seen_from(self.origin, t);
            stretches.extend(turns.windows(2).map(|pair| ([local(pair[0]), local(pair[1])], part(pair))));
        }
        let starts: Vec<Complex> = stretches.iter().map(|(ends, _)| ends[0]).collect();
        for (k, ([start, finish], piece)) in stretches.into_iter().enumerate() {
            let finish = starts.get(k + 1).copied().unwrap_or(if is_closed { starts[0] } else { finish });
            self.edges.push(match start.re <= finish.re {
                true => Edge { ends: [start, finish], piece, winding },
                false => Edge { ends: [finish, start], piece: piece.map(|piece| piece.reversed()), winding: -winding },
            });
        }
    }

    pub fn trapezoids(mut self, monitor: &Monitor) -> Result<Vec<Patch>, Failure> {
        self.edges.sort_by(|a, b| a.ends[0].re.total_cmp(&b.ends[0].re));
        let mut stops: Vec<f64> = self.edges.iter().flat_map(|edge| edge.ends.map(|end| end.re + 0.0)).collect();
        stops.sort_by(f64::total_cmp);
        stops.dedup();
        let (mut line, mut patches, mut next) = (Vec::<Crossing>::new(), Vec::new(), 0);
        for x in stops {
            monitor.check()?;
            let mut finish = |crossing: &mut Crossing| {
                let trapezoid = crossing.trapezoid.take();
                patches.extend(trapezoid.and_then(|(upper, start)| self.patch([crossing.edge, upper], [start, x])));
            };
            line.extract_if(.., |crossing| self.edges[crossing.edge].ends[1].re <= x)
                .for_each(|mut old| finish(&mut old));
            let mut walls = Vec::new();
            while let Some(edge) = self.edges.get(next).filter(|edge| edge.ends[0].re <= x) {
                if edge.ends[1].re > x {
                    let position = line.partition_point(|crossing| self.edges[crossing.edge].is_below(edge));
                    line.insert(position, Crossing { edge: next, above: None, trapezoid: None });
                } else {
                    walls.push(edge.ends[0].im.midpoint(edge.ends[1].im));
                }
                next += 1;
            }
            self.restore_order(&mut line);
            // A vertical slit ends the trapezoid that it stands in.
            for y in walls {
                let position = line.partition_point(|crossing| self.edges[crossing.edge].point(x, 0.0).0.im < y);
                line[..position].last_mut().into_iter().for_each(&mut finish);
            }
            let mut winding = 0;
            for k in 0..line.len() {
                winding += self.edges[line[k].edge].winding;
                let upper = line.get(k + 1).map(|crossing| crossing.edge).filter(|_| winding == 1);
                if line[k].trapezoid.map(|(upper, _)| upper) != upper {
                    finish(&mut line[k]);
                    line[k].trapezoid = upper.map(|upper| (upper, x));
                }
            }
        }
        Ok(patches)
    }

    /// An edge that was placed beside one too short to compare with may be out of order, so new neighbours are checked.
    fn restore_order(&self, line: &mut [Crossing]) {
        let (mut k, mut swaps) = (0, 0);
        while k + 1 < line.len() {
            let (lower, upper) = (line[k].edge, line[k + 1].edge);
            if line[k].above != Some(upper) && swaps < line.len() && self.edges[upper].is_below(&self.edges[lower]) {
                line.swap(k, k + 1);
                (k, swaps) = (k.saturating_sub(1), swaps + 1);
            } else {
                (line[k].above, k) = (Some(upper), k + 1);
            }
        }
    }

    /// Nothing if its height is only rounding, as between the banks of a slit.
    fn patch(&self, edges: [usize; 2], range: [f64; 2]) -> Option<Patch> {
        let [lower, upper] = edges.map(|edge| &self.edges[edge]);
        let rounding =
            ROUNDING * [lower, upper].iter().flat_map(|edge| edge.ends).map(|z| z.im.abs()).fold(0.0, f64::max);
        (lower.gap_to(upper, range) > rounding / 4.0).then(|| {
            let rails = [lower.rail(range), upper.rail(range)];
            let is_eased = rails.iter().any(Rail::is_steep);
            Patch::new(self.origin, rails, is_eased)
        })
    }
}

/// Ascending parameters from 0 to 1, between which a curved piece runs one way along the real axis and has few features.
fn turns(piece: &Piece) -> Vec<f64> {
    let stations = piece.stations();
    let runs_right = |from: f64, to: f64| piece.chord(from, to - from).re > 0.0;
    let turns = stations.windows(3).filter(|t| runs_right(t[0], t[1]) != runs_right(t[1], t[2])).map(|t| t[1]);
    let mut turns: Vec<f64> = turns.chain(piece.seams()).collect();
    turns.sort_by(f64::total_cmp);
    turns.dedup();
    turns
}

impl Edge {
    /// The point whose real part is `x + beyond`, and the parameter of the piece there.
    fn point(&self, x: f64, beyond: f64) -> (Complex, f64) {
        let runs = self.ends.map(|end| (x - end.re) + beyond);
        let (end, run) = if runs[0] <= -runs[1] { (End::Start, runs[0]) } else { (End::Finish, runs[1]) };
        let span = self.ends[1] - self.ends[0];
        let (step, rise) = match &self.piece {
            None => (0.0, span.im * (run / span.re)),
            Some(piece) => {
                let step = step_for_run(piece, end.parameter(), run);
                (step, piece.chord(end.parameter(), step).im)
            }
        };
        (Complex::new(x + beyond, self.ends[end as usize].im + rise), end.parameter() + step)
    }

    /// About how far another edge lies above it, over a range of the real axis that both have.
    fn gap_to(&self, other: &Self, [from, to]: [f64; 2]) -> f64 {
        let gap = |beyond: f64| other.point(from, beyond).0.im - self.point(from, beyond).0.im;
        SHARES.iter().map(|share| gap(share * (to - from))).sum::<f64>() / SHARES.len() as f64
    }

    fn is_below(&self, other: &Self) -> bool {
        self.gap_to(other, [self.ends[0].re.max(other.ends[0].re), self.ends[1].re.min(other.ends[1].re)]) > 0.0
    }

    fn rail(&self, range: [f64; 2]) -> Rail {
        let [(start, from), (finish, to)] = range.map(|x| self.point(x, 0.0));
        match &self.piece {
            Some(piece) if from < to => Rail::graph([start, finish], piece.part(from, to)),
            _ => Rail::straight([start, finish]),
        }
    }
}
