//! Further joints in a boundary.

use super::edges::{Boundary, Edge, Pass};
use super::grading::Joint;
use super::mesh::Origin;
use crate::geometry::End;
use crate::numeric::Complex;

impl Boundary {
    /// The boundary with each edge cut at some ascending parameters, where it is to pass through the given points. Also
    /// gives, for each pass of each ring, the old pass and the range of the old edge's parameter. It is not yet graded.
    pub fn cut(&self, cuts: &[Vec<(f64, Complex)>]) -> (Self, Vec<Vec<Origin>>) {
        let (mut edges, mut starts, mut ranges) = (Vec::new(), Vec::new(), Vec::new());
        for (edge, cuts) in self.edges.iter().zip(cuts) {
            starts.push(edges.len());
            let [start, finish] = edge.piece.ends();
            let stops: Vec<_> = [(0.0, start)].into_iter().chain(cuts.iter().copied()).chain([(1.0, finish)]).collect();
            for pair in stops.windows(2) {
                let mut piece = edge.piece.part(pair[0].0, pair[1].0);
                piece.pin(End::Start, pair[0].1);
                piece.pin(End::Finish, pair[1].1);
                edges.push(Edge { piece, since: starts[edge.since], ..*edge });
                ranges.push([pair[0].0, pair[1].0]);
            }
        }
        starts.push(edges.len());
        let (mut rings, mut origins) = (self.rings.clone(), Vec::new());
        for ring in &mut rings {
            let (mut passes, mut own) = (Vec::new(), Vec::new());
            for (number, pass) in ring.passes.iter().enumerate() {
                let (first, last) = (starts[pass.edge], starts[pass.edge + 1] - 1);
                for k in 0..=last - first {
                    let edge = if pass.is_forward { first + k } else { last - k };
                    let (angle, joint) = if k == 0 { (pass.angle, pass.joint) } else { (1.0, Joint::default()) };
                    passes.push(Pass { edge, angle, joint, ..*pass });
                    own.push((number, ranges[edge]));
                }
            }
            (ring.passes, ring.edges) = (passes, starts[ring.edges.start]..starts[ring.edges.end]);
            origins.push(own);
        }
        (Self { edges, rings, conductors: self.conductors.clone(), ..*self }, origins)
    }
}
