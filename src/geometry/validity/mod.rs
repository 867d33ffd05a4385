//! Whether curves bound a domain: no boundary may cross or touch itself or another, and holes lie inside, side by side.
//!
//! The curves are cut into nearly straight stretches, and a tree of slabs finds the pairs of them that come close.
//! Points within rounding of each other meet. A polygon has been checked on its own, and exactly, when it was made.

mod gap;
mod holes;
mod simple;
mod stretch;
mod track;

pub(super) use holes::check_holes;
pub(super) use simple::{Slits, check_simple};

use super::slabs::SlabTree;
use crate::numeric::{Complex, Failure, complex_text};
use gap::Contact;
use stretch::Stretch;
use track::Track;

/// A place is reported to this many digits of the stretches that meet there. A tangency is not known much better.
const DIGITS_OF_A_PLACE: i32 = 6;

/// A contact between two stretches, with the numbers of their tracks and their numbers in those.
struct Meeting<'a> {
    tracks: [usize; 2],
    numbers: [usize; 2],
    stretches: [&'a Stretch; 2],
    contact: Contact,
}

impl Meeting<'_> {
    fn tolerance(&self) -> f64 {
        gap::tolerance(self.stretches[0], self.stretches[1])
    }

    fn scale(&self) -> f64 {
        self.stretches[0].chord().min(self.stretches[1].chord())
    }

    /// Whether the tracks cross here. They may do so at a joint, where no two stretches cross; then their four ways
    /// out of a small circle round the place alternate.
    fn is_crossing(&self, tracks: &[Track]) -> bool {
        let Contact { at, place, crossing } = self.contact;
        let exit = |j: usize, forwards| {
            tracks[self.tracks[j]].exit(self.numbers[j], at[j], forwards, place, 0.1 * self.scale())
        };
        let [Some(a), Some(b), Some(c), Some(d)] = [exit(0, false), exit(0, true), exit(1, false), exit(1, true)]
        else {
            return crossing;
        };
        let apart = [a - c, a - d, b - c, b - d].iter().all(|gap| gap.norm() > 4.0 * self.tolerance());
        crossing || apart && super::orientation(a, b, c) == super::orientation(a, b, d).reverse()
    }

    fn place(&self) -> String {
        place_text(self.contact.place, self.scale())
    }
}

/// Visits the meetings of different tracks, or those of a lone track with itself.
fn find_meetings(tracks: &[Track], visit: &mut impl FnMut(Meeting) -> Result<(), Failure>) -> Result<(), Failure> {
    let alone = tracks.len() == 1;
    let runs: Vec<_> = tracks.iter().enumerate().flat_map(|(k, track)| track.runs().map(move |run| (k, run))).collect();
    let tree = SlabTree::new(runs.iter().map(|(k, run)| (tracks[*k].slab(run.clone()), (!alone).then_some(*k))));
    let mut compare = |first: usize, second: usize| {
        let ((j, ours), (k, theirs)) = (&runs[first.min(second)], &runs[first.max(second)]);
        for m in ours.clone() {
            let a = tracks[*j].stretch(m);
            for n in theirs.clone().filter(|&n| !alone || n > m) {
                let b = tracks[*k].stretch(n);
                if !a.may_reach(&b) || alone && a.parts_from(&b) {
                    continue;
                }
                for contact in gap::contacts(&a, &b) {
                    visit(Meeting { tracks: [*j, *k], numbers: [m, n], stretches: [&a, &b], contact })?;
                }
            }
        }
        Ok(())
    };
    if alone {
        (0..runs.len()).try_for_each(|run| compare(run, run))?;
    }
    tree.pairs(&mut compare)
}

/// A point, without the digits that mean nothing among features of this size.
fn place_text(place: Complex, scale: f64) -> String {
    let exponent = |x: f64| x.abs().log10().floor().clamp(-400.0, 400.0) as i32;
    let round = |x: f64| match usize::try_from(exponent(x) - exponent(scale) + DIGITS_OF_A_PLACE - 1) {
        Ok(digits) if x != 0.0 => format!("{x:.*e}", digits.min(16)).parse().unwrap_or(x),
        _ => 0.0,
    };
    complex_text(Complex::new(round(place.re), round(place.im)))
}
