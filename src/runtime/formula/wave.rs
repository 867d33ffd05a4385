//! Recognises a formula that is an amplitude times a sine, a cosine or exp(iωx).

use super::landmarks::{Shape, pace};
use super::program::Program;
use super::{degree, drift};
use crate::approx::Wave;
use crate::numeric::Complex;
use crate::runtime::number::{Near, Node, Operation, Slot, Unary};

/// Takes the place of the wave.
static ONE: Unary = Unary::analytic("1", |_| 1.0, |_| Complex::ONE, |_, _| 0.0.into());

/// A wave, and the rest of the tape that it is a factor of.
pub struct Factored {
    pub wave: Wave,
    slot: Slot,
    result: Slot,
    amplitude: Option<Program>,
}

impl Factored {
    pub(super) fn amplitude(&mut self, nodes: &mut [Node]) -> &Program {
        self.amplitude.get_or_insert_with(|| {
            let operation = std::mem::replace(&mut nodes[self.slot].operation, Operation::Unary(&ONE, 0));
            let amplitude = Program::compile(nodes, &[self.result]);
            nodes[self.slot].operation = operation;
            amplitude
        })
    }

    pub(super) fn amplitude_degree(&self, nodes: &[Node], shapes: &[Option<Shape>], ends: [f64; 2]) -> f64 {
        degree::of_tape(nodes, shapes, ends, Some(self.slot)).overall
    }
}

/// The fastest wave on a tape with no guard, if the result is that times an amplitude.
pub(super) fn factor(nodes: &[Node], shapes: &[Option<Shape>], result: Slot) -> Option<Factored> {
    let waves = nodes.iter().enumerate().filter_map(|(slot, node)| match node.operation {
        Operation::Unary(row, x) => Some((slot, wave(row.name, shapes[x]?)?)),
        _ => None,
    });
    let (slot, wave) = waves.max_by(|a, b| a.1.frequency.abs().total_cmp(&b.1.frequency.abs()))?;
    if !nodes[0].real || !is_proportional(nodes, slot, result) {
        return None;
    }
    let is_outlined = (0..nodes.len()).all(|other| other == slot || is_plain(nodes, shapes, other));
    let weights = weights_at_centre(nodes, slot, wave);
    Some(Factored { wave: Wave { is_outlined, weights, ..wave }, slot, result, amplitude: None })
}

/// The centre has been rounded, and so the phase is not quite zero there.
fn weights_at_centre(nodes: &[Node], slot: Slot, wave: Wave) -> [Complex; 2] {
    let (Operation::Unary(row, argument), true) = (&nodes[slot].operation, wave.centre != 0.0) else {
        return wave.weights;
    };
    let (value, drift) = drift::of_last(&nodes[..=*argument], Near::constant(wave.centre));
    let turn = Complex::cis(if row.name == "exp" { value.im + drift.im } else { value.re + drift.re });
    [wave.weights[0] * turn, wave.weights[1] * turn.conj()]
}

/// Whether a step can neither oscillate nor kink, and changes quickly only at landmarks or where a level makes it.
fn is_plain(nodes: &[Node], shapes: &[Option<Shape>], slot: Slot) -> bool {
    match nodes[slot].operation {
        Operation::Input | Operation::Constant => true,
        _ if shapes[slot].is_some_and(Shape::has_outlying_zeros) => false,
        Operation::Binary(row, ..) if matches!(row.name, "+" | "-" | "*" | "/") => true,
        Operation::Binary(row, _, exponent) => row.name == "^" && nodes[exponent].real && nodes[slot].real,
        Operation::Unary(row, _) if matches!(row.name, "-" | "sqrt" | "log") => nodes[slot].real,
        Operation::Unary(row, x) => pace(row.name).is_some() && nodes[x].real && shapes[x].is_some(),
        Operation::Call(..) | Operation::Guard(..) => false,
    }
}

fn wave(name: &str, Shape { factor, excess, centre, degree, mirror, .. }: Shape) -> Option<Wave> {
    let (frequency, weights) = match name {
        "cos" if factor.im == 0.0 => (factor.re, [0.5.into(); 2]),
        "sin" if factor.im == 0.0 => (factor.re, [-0.5 * Complex::I, 0.5 * Complex::I]),
        "exp" if factor.re == 0.0 => (factor.im, [Complex::ONE, Complex::ZERO]),
        _ => return None,
    };
    let is_plain = degree == 1 && mirror.is_none() && centre.im == 0.0 && (frequency * centre.re).is_finite();
    is_plain.then_some(Wave { frequency, excess, centre: centre.re, weights, is_outlined: false })
}

/// Whether the result is the step at `factor` times something that does not depend on it.
fn is_proportional(nodes: &[Node], factor: Slot, result: Slot) -> bool {
    // The power of the factor in each step, if that is 0 or 1.
    let mut powers: Vec<Option<u8>> = Vec::with_capacity(nodes.len());
    for (slot, node) in nodes.iter().enumerate() {
        powers.push(match node.operation {
            _ if slot == factor => Some(1),
            Operation::Input | Operation::Constant | Operation::Guard(..) => Some(0),
            Operation::Unary(row, x) if row.name == "-" => powers[x],
            Operation::Unary(_, x) | Operation::Call(_, x) => powers[x].filter(|&power| power == 0),
            Operation::Binary(row, a, b) => match (row.name, powers[a], powers[b]) {
                (_, Some(0), Some(0)) => Some(0),
                ("*" | "/", Some(1), Some(0)) | ("*", Some(0), Some(1)) | ("+" | "-", Some(1), Some(1)) => Some(1),
                _ => None,
            },
        });
    }
    powers[result] == Some(1)
}
