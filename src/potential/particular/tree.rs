//! The Newton potential of a source on the squares of a quadtree: near squares one by one, and far ones in groups, by
//! their multipole series (Barnes and Hut, "A hierarchical O(N log N) force-calculation algorithm", 1986).

use std::f64::consts::{SQRT_2, TAU};

use rayon::prelude::*;

use super::cell::{Cell, Frame};
use super::square::{Reading, Square};
use crate::numeric::Complex;
use crate::numeric::multipole::terms_for;

/// A series is used at so many half-widths from its centre, where so many terms reach rounding.
const FAR: f64 = 3.0;
const TERMS: usize = 40;

pub struct Tree {
    frame: Frame,
    /// The integrals of the source times powers of the frame's variable.
    moments: [Complex; TERMS],
    content: Content,
}

enum Content {
    Leaf(Box<Square>),
    Branches(Vec<Tree>),
}

impl Tree {
    /// The cells lie in the frame, and there is at least one.
    pub fn new(frame: Frame, cells: Vec<&Cell>) -> Self {
        if let [cell] = cells[..] {
            let square = Box::new(Square::new(cell.antilaplacian()));
            return Self { frame: cell.frame, moments: square.moments(), content: Content::Leaf(square) };
        }
        let branch = |quarter: Frame| {
            let own: Vec<&Cell> = cells.iter().copied().filter(|cell| quarter.holds(cell.frame.centre, 1.0)).collect();
            (!own.is_empty()).then(|| Self::new(quarter, own))
        };
        let branches: Vec<Self> = frame.quarters().into_par_iter().filter_map(branch).collect();
        let mut moments = [Complex::ZERO; TERMS];
        for branch in &branches {
            let (shift, ratio) = (frame.local(branch.frame.centre), branch.frame.half / frame.half);
            // After k steps, entry j is the integral of the source times Wᵏ wʲ, where W = shift + ratio · w.
            let mut mixed = branch.moments;
            for (k, moment) in moments.iter_mut().enumerate() {
                *moment += mixed[0];
                (0..TERMS - 1 - k).for_each(|j| mixed[j] = mixed[j] * shift + mixed[j + 1] * ratio);
            }
        }
        Self { frame, moments, content: Content::Branches(branches) }
    }

    /// Of a value, only the real part counts.
    pub fn at(&self, z: Complex, reading: Reading) -> Complex {
        let (w, half, charge) = (self.frame.local(z), self.frame.half, self.moments[0].re);
        let distance = w.norm_sqr().sqrt();
        let local = match &self.content {
            _ if distance >= FAR => {
                let (inverse, terms) = (w.inv(), (1..terms_for(SQRT_2 / distance, TERMS)).rev());
                let term = |k: usize| if reading == Reading::Value { self.moments[k] / k as f64 } else { self.moments[k] };
                let series = terms.fold(Complex::ZERO, |sum, k| (sum + term(k)) * inverse);
                match reading {
                    Reading::Value => (charge * distance.ln() - series) / TAU,
                    Reading::Slope => (charge + series) * inverse / (2.0 * TAU),
                }
            }
            Content::Leaf(square) => square.at(w, reading),
            Content::Branches(branches) => return branches.iter().map(|branch| branch.at(z, reading)).sum(),
        };
        if reading == Reading::Value { local + charge * half.ln() / TAU } else { local / half }
    }
}
