//! The picture of a potential: bands between equipotentials, and field lines with equal fluxes between them.

use std::rc::Rc;

use super::readings::{Reading, function, with_derivatives};
use super::solution::Solved;
use crate::builtins::figures::{add_field_lines, filled, net};
use crate::geometry::Bounds;
use crate::numeric::Complex;
use crate::plot::Figure;
use crate::potential::field_lines;
use crate::runtime::{Argument, Call, Result};
use crate::syntax::Diagnostic;

pub fn plot(solved: Rc<Solved>, this: &Argument, call: &mut Call) -> Result<Figure> {
    let (solution, monitor) = (&solved.solution, call.monitor());
    // With a source density the flux between two field lines is not constant.
    if solved.background.as_ref().is_some_and(|background| !background.is_analytic) {
        return filled(&this.value, solution.domain(), call);
    }
    if solution.period().is_none() {
        return net(&function(solved.clone(), Reading::Analytic(Complex::ZERO)), solution.domain(), call);
    }
    let mut figure = filled(&this.value, solution.domain(), call)?;
    let [[left, right], [bottom, top]] = figure.view().map_err(Diagnostic::new)?.window();
    let window = Bounds { low: Complex::new(left, bottom), high: Complex::new(right, top) };
    let lines = with_derivatives(&solved, call, |added| field_lines(solution, added, window, &monitor))?;
    add_field_lines(&mut figure, lines.iter().map(|line| line.iter().map(|z| [z.re, z.im]).collect()).collect());
    Ok(figure)
}
