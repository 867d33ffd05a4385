//! Σ q_j log(z − z_j) with its imaginary part, as a Taylor series on any disc, in O(log N) operations.

use super::field::Field;
use super::plan::{Link, Plan, Source};
use super::series::Series;
use super::{SEPARATION, TERMS};
use crate::numeric::Complex;

/// The points as they are seen from a disc. The branch of each logarithm does not depend on the strengths.
pub struct Outlook {
    /// Each with the logarithm of the vector from its source to the centre of the disc.
    far: Vec<(Link, Complex)>,
    /// The points that the series leaves out.
    pub near: Vec<usize>,
}

impl Plan {
    /// `to` gives the vector from the centre of the disc to each point. The sizes of the clusters must be within the
    /// range of doubles.
    pub fn outlook(&self, to: impl Fn(usize) -> Complex, radius: f64) -> Outlook {
        let (mut outlook, mut waiting) = (Outlook { far: Vec::new(), near: Vec::new() }, vec![0]);
        while let Some(index) = waiting.pop() {
            let (node, disc) = (&self.tree.nodes[index], self.shapes[index].disc);
            let (vector, own) = (to(node.points.start) + disc.centre.value(), disc.radius.value());
            // The root is always opened, so that a few points keep their principal branches.
            if index != 0 && own.max(radius) / SEPARATION + own.min(radius) <= vector.norm() {
                let link = Link::from_cluster(index, vector.into(), [disc.radius, radius.into()], TERMS);
                outlook.far.push((link, (Complex::ZERO - vector).ln()));
            } else if let Some(children) = node.children {
                waiting.extend(children);
            } else {
                for point in node.points.clone() {
                    match Link::from_point(point, to(point).into(), radius.into()) {
                        Some(link) => outlook.far.push((link, (Complex::ZERO - to(point)).ln())),
                        None => outlook.near.push(point),
                    }
                }
            }
        }
        outlook
    }
}

impl Outlook {
    /// The coefficients for the far points, in the variable that takes the disc to the unit disc; none if no point is
    /// far. The strengths are those of the field.
    pub fn series(&self, field: &Field, strengths: &[Complex]) -> Option<[Complex; TERMS]> {
        let (mut series, mut constant) = (Series::<TERMS>::ZERO, Complex::ZERO);
        for &(Link { source, target_ratio, .. }, logarithm) in &self.far {
            match source {
                Source::Cluster { node, ratio, terms } => {
                    series.add_cluster(&field.multipoles[node].moments, ratio, target_ratio, terms);
                    constant += field.multipoles[node].moments.get(0) * logarithm;
                }
                Source::Point(point) => {
                    series.add_point(strengths[point], target_ratio);
                    constant += strengths[point] * logarithm;
                }
            }
        }
        series.set(0, series.get(0) + constant);
        (!self.far.is_empty()).then(|| std::array::from_fn(|n| series.get(n)))
    }
}
