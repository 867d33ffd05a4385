//! The breaks, peaks and layers of data on the edges of a layout.

use super::{ORDER, peaks};
use crate::approx::{Sampler, Switch, breaks};
use crate::geometry::{BOUNDARY_SLACK, End, Piece};
use crate::numeric::{Complex, Failure, Monitor};
use crate::potential::circuit::CLEAR_OF_A_JOINT;
use crate::potential::conditions::{Condition, Data, Datum, Place};
use crate::potential::layout::Layout;

/// So many even samples look for peaks on all the parts of a condition together.
const SAMPLES: f64 = 16384.0;
/// A layer at the end of a pass is looked for at so many distances, each a quarter of the last. It shows as a difference
/// that is above this share of the data, and this many times those further out.
const QUARTERINGS: i32 = 21;
const LAYER: f64 = 1e-12;
const SUDDEN: f64 = 30.0;

/// A condition's function along an edge.
struct Along<'a> {
    layout: &'a Layout,
    ring: usize,
    piece: &'a Piece,
    condition: usize,
    data: &'a mut dyn Data,
}

impl Along<'_> {
    fn places(&self, parameters: &[f64]) -> Vec<Place> {
        parameters.iter().map(|&t| self.layout.plane.back(self.ring, self.piece.point(t).into())).collect()
    }

    /// A parameter just beyond a layer at an end that is too thin for the first nodes to feel.
    fn layer(&mut self, end: End, size: f64, breaks: &[f64]) -> Result<Option<f64>, Failure> {
        let (plane, anchor) = (&self.layout.plane, self.piece.end(end));
        if !plane.point_back(anchor).is_finite() {
            return Ok(None);
        }
        let least = 10.0 * CLEAR_OF_A_JOINT * plane.magnitude(anchor) / self.piece.length();
        let steps: Vec<f64> = (0..QUARTERINGS).map(|k| 0.5 * 0.25f64.powi(k)).filter(|&step| step > least).collect();
        let place = |&step: &f64| plane.back(self.ring, Place { anchor, offset: self.piece.offset(end, step) });
        let mut values = self.data.values(self.condition, &steps.iter().map(place).collect::<Vec<_>>())?;
        let size = values.iter().fold(size, |size, value| size.max(value.abs()));
        // Richardson's differences leave nothing of a cubic.
        for factor in [1.0, 0.25, 0.0625, 0.015625] {
            values = values.windows(2).map(|pair| pair[1] - factor * pair[0]).collect();
        }
        let is_sudden = |&k: &usize| {
            let further = values[k.saturating_sub(3)..k].iter().fold(0.0f64, |most, value| most.max(value.abs()));
            values[k].abs() > (LAYER * size).max(SUDDEN * further)
        };
        let outside = (1..values.len()).find(is_sudden).map(|k| steps[k + 3]);
        let is_new = |&step: &f64| breaks.iter().all(|t| (t - end.parameter()).abs() > step);
        Ok(outside.filter(is_new).map(|step| end.parameter() + end.inward() * step))
    }
}

impl Sampler for Along<'_> {
    fn sample(&mut self, points: &[f64]) -> Result<Vec<Complex>, Failure> {
        Ok(self.data.values(self.condition, &self.places(points))?.into_iter().map(Complex::from).collect())
    }

    fn switches(&mut self, points: &[f64]) -> Result<Vec<Vec<Switch>>, Failure> {
        // Next to an end the point would be rounded onto it, and that may be at infinity.
        let inner: Vec<f64> =
            points.iter().map(|t| t.clamp(0.1 * BOUNDARY_SLACK, 1.0 - 0.1 * BOUNDARY_SLACK)).collect();
        self.data.switches(self.condition, &self.places(&inner).into_iter().map(Place::point).collect::<Vec<_>>())
    }
}

/// Cuts the passes where their formulas change branch, and round their peaks. Gives the points of the first kind.
pub fn cut_at_features(
    layout: &mut Layout,
    conditions: &[Condition],
    data: &mut dyn Data,
    monitor: &Monitor,
) -> Result<Vec<Complex>, Failure> {
    let piece = |ring: usize, pass: usize| {
        let edge = layout.boundary.rings[ring].passes[pass].edge;
        (edge, &layout.boundary.edges[edge].piece)
    };
    let formulas = || {
        layout.passes().filter_map(|(ring, pass, owner)| {
            Some((ring, pass, owner.filter(|&k| conditions[k].datum == Datum::Function)?))
        })
    };
    let mut lengths = vec![0.0; conditions.len()];
    formulas().for_each(|(ring, pass, condition)| lengths[condition] += piece(ring, pass).1.length());
    let (mut cuts, mut kinks) = (vec![Vec::<(f64, Complex)>::new(); layout.boundary.edges.len()], Vec::new());
    for (ring, pass, condition) in formulas() {
        let (edge, piece) = piece(ring, pass);
        let mut along = Along { layout, ring, piece, condition, data };
        let found = breaks::locate(&mut along, 0.0, 1.0, monitor).map_err(|failure| match failure.hint {
            Some(_) => {
                Failure::no_convergence(format!("the data of condition {} have too many kinks or jumps", condition + 1))
            }
            None => failure,
        })?;
        let count = (SAMPLES * piece.length() / lengths[condition]) as usize;
        let parameters: Vec<f64> = (0..count).map(|k| (k as f64 + 0.5) / count as f64).collect();
        let mut brackets = Vec::new();
        if count > 4 * ORDER {
            let values = along.sample(&parameters)?;
            let size = values.iter().map(|value| value.re.abs()).fold(0.0, f64::max);
            brackets = peaks(&parameters, values, &found, 0.0);
            for end in [End::Start, End::Finish] {
                brackets.extend(along.layer(end, size, &found)?);
            }
        }
        kinks.extend(found.iter().map(|&t| piece.point(t)));
        for t in found.into_iter().chain(brackets) {
            if [0.0, 1.0]
                .into_iter()
                .chain(cuts[edge].iter().map(|cut| cut.0))
                .all(|old| (old - t).abs() > 1e-3 * BOUNDARY_SLACK)
            {
                cuts[edge].push((t, piece.point(t)));
            }
        }
    }
    layout.cut(cuts);
    Ok(kinks)
}
