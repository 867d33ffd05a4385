//! The exact way out of a corner between two insulated walls, in which plain steps would linger without end.
//!
//! Inversion about the vertex makes both walls straight. In suitable coordinates p the first is then the real axis,
//! and the second is Im(p exp(−iπα)) = δ, where πα is the corner's angle. With β = α − round(α), and γ in proportion
//! to δ,
//!
//! p(τ) = P exp(ατ) + γ (exp(βτ) − 1)/β
//!
//! maps the half-strip Re τ > 0, 0 < Im τ < π conformally onto the corner. It stays regular where walls of different
//! curvature are tangent, cusps included. Reflected Brownian motion is conformally invariant, and exp(−τ) takes the
//! half-strip to half a disk, from which the exit is known.

use std::f64::consts::{PI, TAU};

use super::wall::{Wall, length};
use crate::numeric::Complex;
use crate::numeric::Random;
use crate::numeric::complex::{expm1, log1p};

/// Curved walls that meet at a smaller angle than this are tangent.
const TANGENT: f64 = 1e-7;
/// However short its walls, a corner that opens by this angle is no slit.
const MOST_DOUBT: f64 = 1e-3;
/// P exceeds this many γ, so that the second term of p is a mild change to the first.
const MARGIN: f64 = 6.0;
/// A leap starts within this share of the radius at which it ends.
const TRIGGER: f64 = 0.4;
/// The least Re τ from which a leap gets anywhere.
const LEAST_DEPTH: f64 = 0.05;
const NEWTON_STEPS: usize = 20;
/// The step after one of this size would be at rounding level.
const SETTLED: f64 = 1e-8;

pub struct Corner {
    pub vertex: Complex,
    /// The direction and half the curvature of the wall that leaves the vertex.
    heading: Complex,
    bend: f64,
    alpha: f64,
    gamma: f64,
    /// P.
    mouth: f64,
}

impl Corner {
    /// Within `room` of the vertex the corner meets nothing but its two walls, whose ends may be off by `rounding`.
    pub fn new(arriving: &Wall, leaving: &Wall, room: f64, rounding: f64) -> Self {
        let (heading, [first, second]) = (leaving.tangents[0], [leaving.curvature, -arriving.curvature]);
        let opening = (-arriving.tangents[1] * heading.conj()).arg();
        let shortest = leaving.chord().min(arriving.chord());
        let doubt =
            (4.0 * rounding / shortest).min(MOST_DOUBT) + if first == 0.0 && second == 0.0 { 0.0 } else { TANGENT };
        let angle = match opening.abs() <= doubt {
            true if (second - first) * shortest > 4.0 * doubt => opening.max(0.0),
            true => TAU + opening.min(0.0),
            false => opening.rem_euclid(TAU),
        };
        let (alpha, delta) = (angle / PI, (second - first * angle.cos()) / 2.0);
        let (beta, sign) = (alpha - alpha.round(), if alpha.round() == 1.0 { -1.0 } else { 1.0 });
        let gamma = sign * delta * if beta == 0.0 { 1.0 / PI } else { beta / (PI * beta).sin() };
        let mut mouth = 1.0 / room + first.abs() / 2.0 + MARGIN * gamma.abs();
        if alpha < 0.5 && gamma < 0.0 {
            // The circles meet again, at p = −γ/α.
            mouth = 1.5 * mouth - 2.0 * gamma / alpha;
        }
        Self { vertex: leaving.ends[0], heading, bend: first / 2.0, alpha, gamma, mouth }
    }

    /// Where Brownian motion from `z` leaves the corner, if `z` is well inside it.
    pub fn leap(&self, z: Complex, random: &mut Random) -> Option<Complex> {
        let away = z - self.vertex;
        if away.norm_sqr() * self.mouth * self.mouth > TRIGGER * TRIGGER {
            return None;
        }
        let in_disk = if away == Complex::ZERO {
            Complex::ZERO
        } else {
            let tau = self.preimage((self.heading / away).conj() - Complex::I * self.bend)?;
            (tau.re > LEAST_DEPTH && (0.0..=PI).contains(&tau.im)).then(|| (-tau).exp())?
        };
        Some(self.point(Complex::I * random.exit_from_disk(in_disk).arg().abs()))
    }

    fn point(&self, tau: Complex) -> Complex {
        self.vertex + self.heading / (self.image(tau).0 + Complex::I * self.bend).conj()
    }

    /// p and its derivative.
    fn image(&self, tau: Complex) -> (Complex, Complex) {
        let (main, beta) = (self.mouth * (self.alpha * tau).exp(), self.alpha - self.alpha.round());
        let growth = expm1(beta * tau);
        let correction = if beta == 0.0 { tau } else { growth / beta };
        (main + self.gamma * correction, self.alpha * main + self.gamma * (1.0 + growth))
    }

    fn preimage(&self, p: Complex) -> Option<Complex> {
        if self.alpha < 0.5 {
            let linear = (p - self.mouth) / (self.alpha * self.mouth + self.gamma);
            return Some(if self.alpha == 0.0 { linear } else { log1p(self.alpha * linear) / self.alpha });
        }
        let mut tau = Complex::new((length(p) / self.mouth).ln(), p.arg().rem_euclid(TAU)) / self.alpha;
        if self.gamma == 0.0 {
            return Some(tau);
        }
        for _ in 0..NEWTON_STEPS {
            let (value, slope) = self.image(tau);
            let step = (value - p) / slope;
            tau -= step;
            if length(step) < SETTLED {
                return Some(tau);
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A wall of length 1 that leaves 0 in this direction, or that arrives the opposite way.
    fn wall(heading: f64, sweep: f64, leaves: bool) -> Wall {
        let far = Complex::cis(heading + sweep / 2.0);
        if leaves {
            Wall::new([Complex::ZERO, far], sweep, None, 1e-15)
        } else {
            Wall::new([far, Complex::ZERO], -sweep, None, 1e-15)
        }
    }

    #[test]
    fn the_half_strip_goes_onto_the_corner_at_every_angle_and_curvature() {
        let sweeps = [-1.5, -0.3, 0.0, 0.7, 1.5];
        for alpha in [0.0, 1e-3, 0.3, 0.49, 0.51, 0.9, 1.0 - 1e-9, 1.0, 1.2, 1.5, 1.99, 2.0] {
            for (first, second) in sweeps.into_iter().flat_map(|first| sweeps.map(|second| (first, second))) {
                if (alpha == 0.0 && second <= first) || (alpha == 2.0 && second > first) {
                    continue;
                }
                let (leaving, arriving) = (wall(1.0, first, true), wall(1.0 + PI * alpha, second, false));
                let corner = Corner::new(&arriving, &leaving, 1.0, 1e-15);
                assert!((corner.alpha - alpha).abs() < 1e-12, "{alpha} {first} {second}");
                let point = |x, y| corner.point(Complex::new(x, y));
                for x in [0.0, 0.5, 3.0] {
                    assert!(leaving.distance(point(x, 0.0)) + arriving.distance(point(x, PI)) < 1e-13);
                    assert!((0..=8).all(|k| point(x, PI * f64::from(k) / 8.0).norm() <= 1.0 + 1e-15));
                    let tau = Complex::new(x + 1.0, 2.0);
                    assert!((corner.preimage(corner.image(tau).0).unwrap() - tau).norm() < 1e-9);
                }
            }
        }
    }
}
