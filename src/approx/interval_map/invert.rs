//! Inverting a map that has no inverse in closed form. Each answer is a root and a last step, left unrounded.

use super::jet::Anchored;
use crate::numeric::Complex;

/// After a Newton step of this relative size, what is left is far below rounding.
const LAST_STEP: f64 = 1e-11;
/// Enough for bisection alone to cross the whole range of the doubles.
const MOST_STEPS: usize = 2200;
/// A step along a path goes this share of the way to the nearest singularity, as the Taylor coefficients place it.
const STRIDE: f64 = 0.2;
/// A path that ends at a tip slows to a halt there. It has arrived if it came this close, relatively.
const AT_A_TIP: f64 = 1e-11;
/// One that ends at a branch point has arrived if Newton's step is this small, relatively.
const AT_A_BRANCH_POINT: f64 = 1e-13;

/// The zero of an increasing function that gives its value and slope, by Newton's method inside a bracket, which may
/// be infinite. `scale` is a length over which the slope changes little.
pub fn rising_root(f: impl Fn(f64) -> [f64; 2], [mut low, mut high]: [f64; 2], guess: f64, scale: f64) -> (f64, f64) {
    let (mut x, mut earlier) = (guess.clamp(low, high), [f64::INFINITY; 2]);
    for _ in 0..MOST_STEPS {
        let [value, slope] = f(x);
        *(if value < 0.0 { &mut low } else { &mut high }) = x;
        let step = -value / slope;
        if step.abs() <= LAST_STEP * scale + f64::EPSILON * x.abs() {
            return (x, step);
        }
        if low.next_up() >= high || value.is_nan() {
            break;
        }
        let next = match x + step {
            _ if (high - low).is_infinite() => x + step.abs().min(scale + x.abs()).copysign(-value),
            newton if low <= newton && newton <= high && step.abs() < earlier[0] / 2.0 => newton,
            _ => low.midpoint(high),
        };
        (earlier, x) = ([earlier[1], (next - x).abs()], next);
    }
    (x, 0.0)
}

/// The preimage of `target`, continued from the real `start` along the real axis and then straight up or down, a path
/// that crosses no slit. `None` if it meets a singularity or leaves the range of `f`. If `f` has only
/// `logarithmic` singularities, all that lies far down a channel has the singular point for its preimage, to rounding.
pub fn follow(
    mut f: impl FnMut(Complex) -> Anchored<Complex, 5>,
    logarithmic: bool,
    start: f64,
    target: &Anchored<Complex, 2>,
) -> Option<(Complex, Complex)> {
    let (mut z, mut closest) = (Complex::from(start), (AT_A_TIP, None));
    for _ in 0..MOST_STEPS {
        let image = f(z);
        let (rest, terms) = (target.excess(&image), image.change.0);
        if !(rest + terms[1]).is_finite() || terms[1] == Complex::ZERO {
            break;
        }
        let miss = rest.norm() / terms[0].norm();
        if miss < closest.0 {
            closest = (miss, Some((z, Complex::ZERO)));
        }
        let radii = (2..5).map(|k| (terms[1].norm() / terms[k].norm()).powf(1.0 / (k - 1) as f64));
        let radius = radii.fold(f64::INFINITY, f64::min);
        let (step, reach) = (rest.fdiv(terms[1]), STRIDE * radius * terms[1].norm());
        let is_last = step.norm() <= LAST_STEP * radius.min(1.0 + z.norm()) + 2.0 * f64::EPSILON * z.norm();
        if is_last && step.norm() < STRIDE * radius {
            return Some((z, step));
        }
        if step.norm() <= AT_A_BRANCH_POINT * z.norm() && (logarithmic || STRIDE * step.norm() < 2.0 * radius) {
            closest = (0.0, Some((z, Complex::ZERO)));
        }
        if miss <= 4.0 * f64::EPSILON {
            break;
        }
        let along = rest.re.clamp(-reach, reach);
        let room = reach - along.abs();
        let next = z + Complex::new(along, rest.im.clamp(-room, room)).fdiv(terms[1]);
        if next == z {
            break;
        }
        z = next;
    }
    closest.1
}
