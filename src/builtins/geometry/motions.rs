//! What arithmetic and Möbius maps do to curves and domains.

use super::domains::cost;
use super::effort::checking;
use crate::conformal::Mobius;
use crate::geometry::{Curve, Domain, Piece, Similarity};
use crate::numeric::{Complex, Failure, Monitor, complex_text};
use crate::runtime::number::{Binary, Unary};
use crate::runtime::{Machine, Object, Result, Value};
use crate::syntax::Diagnostic;

/// Resolving the image of a smooth piece takes about as long as checking this many vertices.
const VERTICES_PER_FIT: usize = 200;

const NEGATION: Similarity = Similarity::Multiply(Complex::new(-1.0, 0.0));

/// What a function of one number does to a shape.
pub fn unary_motion(row: &Unary) -> Option<Similarity> {
    match row.name {
        "-" => Some(NEGATION),
        "conj" => Some(Similarity::Mirror),
        _ => None,
    }
}

/// The map that takes a shape S to a/S, if that is the operation.
pub fn inversion(row: &Binary, [left, _]: [&Value; 2]) -> Option<Result<Mobius, Failure>> {
    let above = left.as_number().filter(|&above| row.name == "/" && above != Complex::ZERO)?;
    Some(Mobius::new([Complex::ZERO, above, Complex::ONE, Complex::ZERO]))
}

pub fn image_under_mobius(curve: &Curve, mobius: &Mobius, monitor: &Monitor) -> Result<Curve, Failure> {
    let smooth = curve.pieces().filter(|piece| matches!(piece, Piece::Smooth { .. })).count();
    let (cost, curve, mobius) = (curve.piece_count() + VERTICES_PER_FIT * smooth, curve.clone(), mobius.clone());
    checking(cost, monitor, move || mobius.image_of_curve(&curve))
}

pub fn domain_under_mobius(domain: &Domain, mobius: &Mobius, monitor: &Monitor) -> Result<Domain, Failure> {
    let (cost, domain, mobius) = (cost(domain.curves()), domain.clone(), mobius.clone());
    checking(cost, monitor, move || mobius.image_of_domain(&domain))
}

/// What arithmetic between a shape and a number does to the shape.
pub fn motions(row: &Binary, [left, right]: [&Value; 2]) -> Option<Result<Vec<Similarity>>> {
    let shape_first = left.as_number().is_none();
    let number = if shape_first { right } else { left }.as_number()?;
    let refuse = |message: String| Some(Err(Diagnostic::new(message)));
    let motions = match (row.name, shape_first) {
        ("+", _) => vec![Similarity::Shift(number)],
        ("-", true) => vec![Similarity::Shift(-number)],
        ("-", false) => vec![NEGATION, Similarity::Shift(number)],
        ("*" | "/", _) if number == Complex::ZERO => return refuse("a shape cannot be scaled by 0".to_owned()),
        ("*", _) => vec![Similarity::Multiply(number)],
        ("/", true) => vec![Similarity::Divide(number)],
        _ => return None,
    };
    if number.is_finite() {
        Some(Ok(motions))
    } else {
        refuse(format!("a shape cannot be moved by {}", complex_text(number)))
    }
}

/// A curve or a domain after a series of motions.
pub fn moved<S: Object + Clone + Send>(
    shape: &S,
    vertices: usize,
    step: fn(&S, Similarity) -> Result<S, Failure>,
    motions: Vec<Similarity>,
    machine: &Machine,
) -> Result<Value> {
    let shape = shape.clone();
    let work = move || motions.into_iter().try_fold(shape, |shape, motion| step(&shape, motion));
    Ok(Value::object(checking(vertices, machine.monitor(), work)?))
}
