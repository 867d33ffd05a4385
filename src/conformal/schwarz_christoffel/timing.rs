//! The bulk of a step of the solver, on its own, for the benchmarks.

use super::sides::Quadrature;
use super::solve::{Aim, solve};
use super::view::Layout;
use crate::geometry::Polygon;
use crate::geometry::triangulation::Triangulation;
use crate::numeric::{Complex, Monitor};

/// Solves a polygon, and returns the computation of its sides from its gaps, with the multipole tree or without.
pub fn side_length_problem(vertices: Vec<Complex>) -> Option<impl Fn(bool) -> Vec<f64>> {
    let monitor = Monitor::default();
    let mesh = Triangulation::new(&Polygon::new(vertices).ok()?, &monitor).ok()?;
    let Layout { corners, gaps, .. } = solve(mesh, Aim::default(), &monitor).ok()?.layout;
    let quadrature = Quadrature::new(&corners, &monitor).ok()?;
    Some(move |with_tree: bool| {
        let arrange = if with_tree { Layout::new } else { Layout::direct };
        let layout = arrange(corners.clone(), gaps.clone());
        quadrature.side_lengths(&layout, &monitor).into_iter().flatten().map(|length| length.value()).collect()
    })
}
