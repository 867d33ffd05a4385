//! Σ q_j log(z − z_j) with its imaginary part, as a Taylor series on any disc, in O(log N) operations.

use super::far::Far;
use super::field::Field;
use super::plan::{Link, Plan, Source};
use super::series::Series;
use super::{SEPARATION, TERMS};
use crate::numeric::Complex;

/// The points as they are seen from a disc. The branch of each logarithm does not depend on the strengths.
pub struct Outlook {
    far: Far,
    /// Of the vector from each far source to the centre of the disc.
    logarithms: Vec<(Source, Complex)>,
    /// The points that the series leaves out.
    pub near: Vec<usize>,
}

impl Plan {
    /// `to` gives the vector from the centre of the disc to each point. The sizes of the clusters must be within the
    /// range of doubles.
    pub fn outlook(&self, to: impl Fn(usize) -> Complex, radius: f64) -> Outlook {
        let (mut far, mut near, mut waiting) = (Vec::new(), Vec::new(), vec![0]);
        while let Some(index) = waiting.pop() {
            let (node, disc) = (&self.tree.nodes[index], self.shapes[index].disc);
            let (vector, own) = (to(node.points.start) + disc.centre.value(), disc.radius.value());
            // The root is always opened, so that a few points keep their principal branches.
            if index != 0 && own.max(radius) / SEPARATION + own.min(radius) <= vector.norm() {
                let link = Link::from_cluster(index, vector.into(), [disc.radius, radius.into()], TERMS);
                far.push((link, (Complex::ZERO - vector).ln()));
            } else if let Some(children) = node.children {
                waiting.extend(children);
            } else {
                for point in node.points.clone() {
                    match Link::from_point(point, to(point).into(), radius.into()) {
                        Some(link) => far.push((link, (Complex::ZERO - to(point)).ln())),
                        None => near.push(point),
                    }
                }
            }
        }
        let (links, logarithms): (Vec<Link>, _) =
            far.into_iter().map(|(link, logarithm)| (link, (link.source, logarithm))).unzip();
        Outlook { far: Far::new(&links), logarithms, near }
    }
}

impl Outlook {
    /// The coefficients for the far points, in the variable that takes the disc to the unit disc; none if no point is
    /// far. The strengths are those of the field.
    pub fn series(&self, field: &Field, strengths: &[Complex]) -> Option<[Complex; TERMS]> {
        let mut series = Series::<TERMS>::ZERO;
        self.far.add_to(&mut series, |node| &field.multipoles[node].moments, strengths, 1.0);
        let term = |&(source, logarithm): &(Source, Complex)| match source {
            Source::Cluster { node, .. } => field.multipoles[node].moments.get(0) * logarithm,
            Source::Point(point) => strengths[point] * logarithm,
        };
        series.set(0, series.get(0) + self.logarithms.iter().map(term).sum::<Complex>());
        (!self.logarithms.is_empty()).then(|| std::array::from_fn(|n| series.get(n)))
    }
}
