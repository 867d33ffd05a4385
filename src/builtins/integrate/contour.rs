//! Integrals along curves, as integrals over a real parameter with a break at each corner.

use crate::approx::quadrature::{self, Integral, Options};
use crate::approx::{Interval, Sampler, Switch};
use crate::geometry::{Curve, End, Piece};
use crate::numeric::{Complex, Failure, complex_text};
use crate::runtime::number::Near;
use crate::runtime::{Argument, At, Call, Formula, Result};

/// This many pieces are integrated together, which bounds the memory for a coastline.
const PIECES_AT_ONCE: usize = 1024;
/// The most of the parameter that one piece takes, so that the sums of the spans are exact.
const WIDEST_SPAN: f64 = 1e12;
/// A coordinate this small, relative to the length of its piece, is zero but for rounding.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

#[derive(Clone, Copy)]
pub enum Measure {
    Dz,
    Arclength,
}

/// The integral, and the point where most of its error arises.
pub fn integrate(
    call: &mut Call,
    integrand: &Argument,
    curve: &Curve,
    measure: Measure,
    options: Options,
) -> Result<(Integral, Complex)> {
    let monitor = call.monitor();
    let mut formula = call.formula(integrand)?;
    let pieces: Vec<Piece> = curve.pieces().flat_map(cut_up).collect();
    let (mut total, mut place) = (Integral::default(), curve.point(0.0));
    for pieces in pieces.chunks(PIECES_AT_ONCE) {
        let route = Route::new(pieces);
        let interval = Interval::new(route.marks.clone(), false)?;
        let mut sampler = Along { formula: &mut formula, route: &route, measure };
        let result =
            quadrature::integrate(&mut sampler, &interval, options, &|t| complex_text(route.point(t)), &monitor);
        let part = result.map_err(|failure| formula.explain(failure)).at(integrand.span)?;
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
    measure: Measure,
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
        let origin = snapped(self.route.point(anchor), if is_corner { 0.0 } else { length() });
        let points: Vec<Near> = offsets.iter().map(|&step| Near::new(origin, self.route.chord(anchor, step))).collect();
        let values = self.formula.values_near(&points)?;
        Ok(values.into_iter().zip(offsets).map(|(value, &step)| self.weighted(value, anchor, step)).collect())
    }

    fn switches(&mut self, ts: &[f64]) -> Result<Vec<Vec<Switch>>, Failure> {
        self.formula.switches_at(&self.points(ts))
    }
}
