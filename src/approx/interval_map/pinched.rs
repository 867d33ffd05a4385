//! The explicit direction of the [multiple pinch map](crate::approx::pinch), at complex points too.

use std::f64::consts::PI;

use super::jet::{Anchored, Jet, Number};
use crate::approx::pinch::Pinch;
use crate::numeric::Complex;

/// Where a path has taken each arsinh. The image of the ellipse through the tips' preimages can lean across a slit, so
/// a path into it has to leave the principal branch. The default follows no path, and stays on that branch.
#[derive(Default)]
pub struct Sheets(Option<Vec<Complex>>);

impl Sheets {
    pub fn along_a_path() -> Self {
        Self(Some(Vec::new()))
    }

    /// The branch `kπi + (-1)^k w` of one term's arsinh that is nearest to its last value.
    fn continued<T: Number, const N: usize>(&mut self, term: usize, w: Jet<T, N>) -> Jet<T, N> {
        let Some(values) = &mut self.0 else { return w };
        let principal: Complex = w.value().into();
        if term == values.len() {
            values.push(principal);
        }
        let last = values[term];
        let nearest = |z: Complex| z + Complex::new(0.0, 2.0 * PI * ((last.im - z.im) / (2.0 * PI)).round());
        let (even, odd) = (nearest(principal), nearest(Complex::new(0.0, PI) - principal));
        let (value, sign) = if (even - last).norm() <= (odd - last).norm() { (even, 1.0) } else { (odd, -1.0) };
        values[term] = value;
        (w * sign).with_value(T::narrow(value))
    }
}

pub fn expand<T: Number, const N: usize>(map: &Pinch, x: &Anchored<T, N>, sheets: &mut Sheets) -> Anchored<T, N> {
    let term = |(k, (tip, factor)): (usize, (Complex, f64))| {
        let [first, last] = <[f64; 2]>::from(map.ends()).map(|end| libm::asinh((end - tip.re) / tip.im));
        (sheets.continued(k, (x.past(tip.re) * tip.im.recip()).asinh()) + -first.midpoint(last)) * factor
    };
    Anchored::new(0.0, map.factors().enumerate().map(term).fold(Jet::constant(0.0), |sum, term| sum + term))
}
