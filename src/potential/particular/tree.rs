//! The Newton potential of a source on the squares of a quadtree: near squares one by one, and far ones in groups, by
//! their multipole series (Barnes and Hut, "A hierarchical O(N log N) force-calculation algorithm", 1986).

use std::f64::consts::{SQRT_2, TAU};

use rayon::prelude::*;

use super::cell::{Cell, Frame};
use super::polynomial::horner;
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
    /// The series of the logarithm: moment k over k, from k = 1.
    series: [Complex; TERMS - 1],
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
            return Self::of(cell.frame, square.moments(), Content::Leaf(square));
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
        Self::of(frame, moments, Content::Branches(branches))
    }

    fn of(frame: Frame, moments: [Complex; TERMS], content: Content) -> Self {
        Self { frame, moments, series: std::array::from_fn(|k| moments[k + 1] / (k + 1) as f64), content }
    }

    /// Of a value, only the real part counts.
    pub fn at(&self, z: Complex, reading: Reading) -> Complex {
        let (w, half, charge) = (self.frame.local(z), self.frame.half, self.moments[0].re);
        let distance = w.norm_sqr().sqrt();
        let local = match &self.content {
            _ if distance >= FAR => {
                let (inverse, terms) = (w.inv(), terms_for(SQRT_2 / distance, TERMS).max(1));
                match reading {
                    Reading::Value => {
                        (charge * distance.ln() - horner(&self.series[..terms - 1], inverse) * inverse) / TAU
                    }
                    Reading::Slope => horner(&self.moments[..terms], inverse) * inverse / (2.0 * TAU),
                }
            }
            Content::Leaf(square) => square.at(w, reading),
            Content::Branches(branches) => return branches.iter().map(|branch| branch.at(z, reading)).sum(),
        };
        if reading == Reading::Value { local + charge * half.ln() / TAU } else { local / half }
    }
}
