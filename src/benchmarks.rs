//! The inner workings that `cargo bench` times. Nothing here is promised to stay.

use crate::approx::Sampler;
use crate::conformal::Corners;
use crate::formats::{self, Choice, Purpose, Request};
use crate::geometry::BoundaryPoint;
use crate::numeric::{Complex, Failure, Monitor, kernels, multipole};
use crate::runtime::{Formula, Script, Session};

pub use crate::conformal::side_length_problem;
pub use kernels::polygon::scalar_log_chord_sum;

/// Σ weight · ln|2 sin(angle/2)|, as the polygon solver computes it.
pub fn log_chord_sum(angles: &[f64], weights: &[f64]) -> f64 {
    kernels::polygon::log_chord_sum(angles, weights).value()
}

/// Σ q_j/(z − z_j) over the other points, at each point, with the tree built afresh. The count is a multiple of 16.
pub fn cauchy_sums(points: &[Complex], strengths: &[Complex]) -> Vec<Complex> {
    let mut order: Vec<usize> = (0..points.len()).collect();
    multipole::sort_by_halving(&mut order, multipole::GROUP, &|k| points[k].into());
    let [places, strengths] = [points, strengths].map(|all| order.iter().map(|&k| all[k]).collect::<Vec<_>>());
    let cloud =
        multipole::Cloud::new(&places.as_chunks().0.iter().map(|group| group.map(Into::into)).collect::<Vec<_>>());
    let mut sums = vec![Complex::ZERO; points.len()];
    order
        .iter()
        .zip(cloud.sums(&cloud.pairs(|_| std::iter::empty()), strengths.as_chunks().0, 0.0).as_flattened())
        .for_each(|(&k, &sum)| sums[k] = sum);
    sums
}

/// Reads a polygon, and returns the whole computation of its modulus for four of its vertices.
pub fn modulus_problem(file: &[u8], vertices: [usize; 4]) -> Result<impl Fn() -> Option<f64> + Sync, String> {
    let read = || {
        let outline = formats::read(file, &Request::default())?.take(Choice::Only, Purpose::Domain)?;
        Corners::new(&outline.into_domain()?, vertices.map(BoundaryPoint::Vertex))
    };
    let corners = read().map_err(|failure: Failure| failure.message)?;
    Ok(move || corners.modulus(&Monitor::default()).ok().map(|modulus| modulus.value))
}

/// Hands `work` the function `f` that `code` defines, compiled, to be called on batches as the solvers call it.
pub fn with_compiled<T>(code: &str, work: impl FnOnce(&mut dyn FnMut(&[f64]) -> Vec<Complex>) -> T) -> T {
    with_formula(code, |formula| work(&mut |points| formula.sample(points).expect("the formula does not fail")))
}

pub(crate) fn with_formula<T>(code: &str, work: impl FnOnce(&mut Formula) -> T) -> T {
    let mut session = Session::new(crate::builtins::LIBRARY, Monitor::default(), Box::new(drop));
    session.run(Script { name: "formula".to_owned(), text: code.to_owned(), path: None }).expect("the code runs");
    work(&mut session.formula("f").expect("the code defines a function f"))
}
