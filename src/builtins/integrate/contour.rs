//! Integrals along curves, as integrals over a real parameter with a break at each corner.

use crate::approx::quadrature::{self, Integral, Options, Pole};
use crate::approx::{Interval, Landmark, Sampler, Switch};
use crate::geometry::{Curve, End, Piece};
use crate::numeric::{Complex, Failure, Monitor, complex_text};
use crate::runtime::Formula;
use crate::runtime::number::Near;

/// This many pieces are integrated together, which bounds the memory for a coastline.
const PIECES_AT_ONCE: usize = 1024;
/// The most of the parameter that one piece takes, so that the sums of the spans are exact.
const WIDEST_SPAN: f64 = 1e12;
/// A coordinate this small, relative to the length of its piece, is zero but for rounding.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// A pole this near a piece, relative to its length, is meant to be on it; and one this near its end, to be there.
const ON_PIECE: f64 = 1e-9;
const AT_END: f64 = 1e-13;

#[derive(Clone, Copy)]
pub enum Measure {
    Dz,
    Arclength,
}

/// The integral, and the point where most of its error arises.
pub fn integrate(
    formula: &mut Formula,
    curve: &Curve,
    poles: &[Complex],
    measure: Measure,
    options: Options,
    monitor: &Monitor,
) -> Result<(Integral, Complex), Failure> {
    let pieces: Vec<Piece> = curve.pieces().flat_map(cut_up).collect();
    let (mut total, mut place) = (Integral::default(), curve.point(0.0));
    // The two sides of a pole must be in one route.
    for pieces in pieces.chunks(if poles.is_empty() { PIECES_AT_ONCE } else { usize::MAX }) {
        let route = Route::new(pieces);
        let interval = Interval::new(route.marks.clone(), false)?;
        let crossings: Vec<_> =
            poles.iter().filter(|z| z.is_finite()).flat_map(|&z| route.crossings(z, curve.is_closed())).collect();
        let poles: Vec<Pole> = crossings.iter().map(|&(pole, _)| pole).collect();
        let landmarks = formula.peaks_along(&|t| route.point(t), &route.marks)?;
        let mut sampler = Along { formula, route: &route, poles: &crossings, measure, landmarks };
        let describe = |t| complex_text(route.point(t));
        let part = quadrature::principal_value(&mut sampler, &interval, &poles, options, &describe, monitor)?;
        if part.worst.error >= total.worst.error {
            place = route.point(part.worst.place);
        }
        total += part;
    }
    Ok((total, place))
}

/// A piece is cut so that its own features are sampled. A long segment is cut where it comes nearest to zero, so that
/// every scale round that point is.
fn cut_up(piece: Piece) -> Vec<Piece> {
    if !piece.is_straight() {
        return piece.seams().windows(2).map(|seams| piece.part(seams[0], seams[1])).collect();
    }
    let (t, distance) = piece.nearest(Complex::ZERO);
    match piece {
        Piece::Segment { start, finish }
            if piece.length() > 100.0 * distance.max(1.0) && (1e-9..1.0 - 1e-9).contains(&t) =>
        {
            let nearest = snapped(piece.point(t), piece.length());
            vec![Piece::Segment { start, finish: nearest }, Piece::Segment { start: nearest, finish }]
        }
        _ => vec![piece],
    }
}

fn snapped(z: Complex, length: f64) -> Complex {
    let snap = |x: f64| if x.abs() < ROUNDING * length { 0.0 } else { x };
    Complex::new(snap(z.re), snap(z.im))
}

/// Pieces laid end to end along a parameter t. Each takes a whole span of t near its length, so that the quadrature
/// knows a long piece when it meets one.
struct Route<'a> {
    pieces: &'a [Piece],
    /// Where each piece starts, and then where the last one ends.
    marks: Vec<f64>,
}

impl<'a> Route<'a> {
    fn new(pieces: &'a [Piece]) -> Self {
        let ends = pieces.iter().scan(0.0, |mark, piece| {
            *mark += piece.length().ceil().clamp(1.0, WIDEST_SPAN);
            Some(*mark)
        });
        Self { pieces, marks: std::iter::once(0.0).chain(ends).collect() }
    }

    /// The piece that holds t, or at a corner the one on the side of `lean`; and the marks at its ends.
    fn piece_at(&self, t: f64, lean: f64) -> (&Piece, f64, f64) {
        let k = self.marks[1..self.pieces.len()].partition_point(|&mark| mark < t || (mark == t && lean >= 0.0));
        (&self.pieces[k], self.marks[k], self.marks[k + 1])
    }

    fn point(&self, t: f64) -> Complex {
        let (piece, start, finish) = self.piece_at(t, 0.0);
        let (end, distance) = if t - start <= finish - t { (End::Start, t - start) } else { (End::Finish, finish - t) };
        piece.end(end) + piece.offset(end, distance / (finish - start))
    }

    /// Each time that the route runs through z. At an end of an open route it does not.
    fn crossings(&self, z: Complex, is_closed: bool) -> Vec<(Pole, Complex)> {
        let last = self.marks[self.pieces.len()];
        let place = |(piece, marks): (&Piece, &[f64])| {
            let (t, distance) = piece.nearest(z);
            let rounding = ROUNDING * z.norm();
            let is_at = |end| (piece.end(end) - z).norm() <= AT_END * piece.length() + rounding;
            match (is_at(End::Start), is_at(End::Finish)) {
                (true, _) => Some(marks[0]),
                (_, true) => Some(marks[1]),
                _ => (distance <= ON_PIECE * piece.length() + rounding).then(|| marks[0] + t * (marks[1] - marks[0])),
            }
        };
        let mut places: Vec<f64> = self.pieces.iter().zip(self.marks.windows(2)).filter_map(place).collect();
        // A pole just inside one piece is also near the end of the next.
        let inner: Vec<f64> = places.iter().copied().filter(|t| !self.marks.contains(t)).collect();
        let apart = |s: f64, t: f64| (s - t).abs().min(last - (s - t).abs());
        places.retain(|t| inner.contains(t) || inner.iter().all(|&s| apart(s, *t) > 1e3 * ON_PIECE));
        places.iter_mut().filter(|t| **t == last).for_each(|t| *t = 0.0);
        places.retain(|&t| is_closed || t > 0.0);
        places.sort_by(f64::total_cmp);
        places.dedup();
        let pole = |t: f64| {
            let places = [if t == 0.0 { last } else { t }, t];
            let speed = |t: f64, lean: f64| self.velocity(t, lean * f64::MIN_POSITIVE).norm();
            let ratio = speed(places[0], -1.0) / speed(places[1], 1.0);
            (Pole { places, ratio: if ratio.is_normal() { ratio } else { 1.0 } }, z)
        };
        places.into_iter().map(pole).collect()
    }

    /// dz/dt at `t + step`.
    fn velocity(&self, t: f64, step: f64) -> Complex {
        let (piece, start, finish) = self.piece_at(t, step);
        piece.velocity_near((t - start) / (finish - start), step / (finish - start)) / (finish - start)
    }

    /// z(t + step) − z(t), without cancellation.
    fn chord(&self, t: f64, step: f64) -> Complex {
        let (piece, start, finish) = self.piece_at(t, step);
        piece.chord((t - start) / (finish - start), step / (finish - start))
    }
}

/// The integrand times the measure, as a function of t.
struct Along<'a, 'm> {
    formula: &'a mut Formula<'m>,
    route: &'a Route<'a>,
    /// Each with the point as the user gave it.
    poles: &'a [(Pole, Complex)],
    measure: Measure,
    landmarks: Vec<Landmark>,
}

impl Along<'_, '_> {
    fn points(&self, ts: &[f64]) -> Vec<Complex> {
        ts.iter().map(|&t| self.route.point(t)).collect()
    }

    fn weighted(&self, value: Complex, t: f64, step: f64) -> Complex {
        match self.measure {
            // A product of complex numbers would turn an infinite value into NaN.
            _ if !value.is_finite() => value,
            Measure::Dz => value * self.route.velocity(t, step),
            Measure::Arclength => value * self.route.velocity(t, step).norm(),
        }
    }
}

impl Sampler for Along<'_, '_> {
    fn sample(&mut self, ts: &[f64]) -> Result<Vec<Complex>, Failure> {
        let values = self.formula.values(&self.points(ts))?;
        Ok(values.into_iter().zip(ts).map(|(value, &t)| self.weighted(value, t, 0.0)).collect())
    }

    fn sample_near(&mut self, anchor: f64, offsets: &[f64]) -> Result<Vec<Complex>, Failure> {
        let (_, start, finish) = self.route.piece_at(anchor, 0.0);
        let is_corner = anchor == start || anchor == finish;
        let length = || self.route.velocity(anchor, 0.0).norm() * (finish - start);
        let origin = match self.poles.iter().find(|(pole, _)| pole.places.contains(&anchor)) {
            Some(&(_, z)) => z,
            None => snapped(self.route.point(anchor), if is_corner { 0.0 } else { length() }),
        };
        let points: Vec<Near> = offsets.iter().map(|&step| Near::new(origin, self.route.chord(anchor, step))).collect();
        let values = self.formula.values_near(&points)?;
        Ok(values.into_iter().zip(offsets).map(|(value, &step)| self.weighted(value, anchor, step)).collect())
    }

    fn switches(&mut self, ts: &[f64]) -> Result<Vec<Vec<Switch>>, Failure> {
        self.formula.switches_at(&self.points(ts))
    }

    fn landmarks(&self) -> &[Landmark] {
        &self.landmarks
    }
}
