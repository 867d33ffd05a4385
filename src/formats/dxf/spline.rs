//! A SPLINE, which is a rational B-spline, as one Bézier curve for each span between knots.

use super::records::Record;
use crate::formats::stroke::Stroke;
use crate::numeric::{Complex, Failure};

/// CAD programs stop at 11 or 25. The work for a span grows with the cube of the degree.
const HIGHEST_DEGREE: usize = 25;

/// With weights further apart, a span is run through in less than its parameter can resolve.
const WIDEST_WEIGHTS: f64 = 1e6;

/// A control point times its weight, and the weight.
type Weighted = (Complex, f64);

pub(super) fn stroke(entity: &Record) -> Result<Stroke, Failure> {
    let (controls, knots, degree) = (entity.points(10)?, entity.numbers(40)?, entity.number(71)? as usize);
    if controls.is_empty() {
        return Err(entity
            .error("has no control points, and programs differ in how they draw one through fit points alone")
            .hint("convert it to a spline with control vertices, or to a polyline"));
    }
    let weights = Some(entity.numbers(41)?).filter(|given| !given.is_empty()).unwrap_or(vec![1.0; controls.len()]);
    if weights.len() != controls.len() || weights.iter().any(|&weight| weight <= 0.0) {
        return Err(entity.error("needs one positive weight for each control point"));
    }
    if weights.windows(2).any(|pair| pair[0].max(pair[1]) > WIDEST_WEIGHTS * pair[0].min(pair[1])) {
        let complaint = format!("has neighbouring weights that differ by a factor of more than {WIDEST_WEIGHTS:e}");
        return Err(entity.error(complaint).hint("it is a polyline in all but name: draw it as one"));
    }
    if !(1..=HIGHEST_DEGREE).contains(&degree) || knots.len() != controls.len() + degree + 1 || !knots.is_sorted() {
        let counts = format!("{} control points and {} knots", controls.len(), knots.len());
        return Err(entity.error(format!("has degree {degree}, {counts}, which do not fit together")));
    }
    let is_rational = weights.iter().any(|&weight| weight != weights[0]);
    let weighted: Vec<Weighted> = controls
        .iter()
        .zip(weights)
        .map(|(&z, weight)| if is_rational { (z * weight, weight) } else { (z, 1.0) })
        .collect();
    let mut stroke = None;
    for span in (degree..controls.len()).filter(|&span| knots[span] < knots[span + 1]) {
        let bezier = bezier(&weighted[span - degree..=span], &knots[span + 1 - degree..=span + degree]);
        let points: Vec<Complex> = bezier.iter().map(|&(z, weight)| z / weight).collect();
        let weights = bezier.iter().filter(|_| is_rational).map(|&(_, weight)| weight).collect();
        let stroke = stroke.get_or_insert_with(|| Stroke::at(points[0]));
        if knots[span - degree] == knots[span] && stroke.finish() != points[0] {
            return Err(entity.error(format!("has a gap at its knot {}", knots[span])));
        }
        stroke.bezier_to(points[degree], points[1..degree].to_vec(), weights, entity.line);
    }
    stroke.ok_or_else(|| entity.error("has no span between its knots"))
}

/// The Bézier points of the span between the two middle knots are the values of its blossom at those two, which
/// de Boor's algorithm gives when each of its steps takes one argument.
fn bezier(controls: &[Weighted], knots: &[f64]) -> Vec<Weighted> {
    let degree = controls.len() - 1;
    let blossom = |later: usize| {
        let mut points = controls.to_vec();
        for step in 1..=degree {
            let t = if step <= later { knots[degree] } else { knots[degree - 1] };
            for k in (step..=degree).rev() {
                let share = (t - knots[k - 1]) / (knots[k + degree - step] - knots[k - 1]);
                let (before, after) = (points[k - 1], points[k]);
                points[k] = (before.0 * (1.0 - share) + after.0 * share, before.1 * (1.0 - share) + after.1 * share);
            }
        }
        points[degree]
    };
    (0..=degree).map(blossom).collect()
}
