//! Random numbers. The streams are promised never to change, so they are written out here.

use nalgebra::Vector3;

use super::Complex;

const INCREMENT: u64 = 0x9e37_79b9_7f4a_7c15;

/// SplitMix64 (Steele, Lea and Flood, Fast splittable pseudorandom number generators, 2014).
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// Each walk has a stream of its own, so it does not matter which thread takes it.
    pub fn of_walk(seed: u64, walk: u64) -> Self {
        Self(Self(Self(seed).bits().wrapping_add(walk.wrapping_mul(INCREMENT))).bits())
    }

    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(INCREMENT);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// On [0, 1).
    pub fn uniform(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// Never 0. Rejection needs no sines, which differ from one system to another.
    fn in_disk(&mut self) -> Complex {
        let coordinate = |half: u64| (f64::from(half as i32) + 0.5) / f64::from(1_u32 << 31);
        loop {
            let bits = self.bits();
            let z = Complex::new(coordinate(bits >> 32), coordinate(bits));
            if z.norm_sqr() < 1.0 {
                return z;
            }
        }
    }

    pub fn on_circle(&mut self) -> Complex {
        let z = self.in_disk();
        (z * z).unscale(z.norm_sqr())
    }

    /// Marsaglia, Choosing a point from the surface of a sphere, 1972.
    pub fn on_sphere(&mut self) -> Vector3<f64> {
        let z = self.in_disk();
        let across = z * (2.0 * (1.0 - z.norm_sqr()).sqrt());
        Vector3::new(across.re, across.im, 1.0 - 2.0 * z.norm_sqr())
    }

    /// Where Brownian motion from a point of the unit disk first meets the circle.
    pub fn exit_from_disk(&mut self, from: Complex) -> Complex {
        let uniform = self.on_circle();
        (uniform + from) / (1.0 + from.conj() * uniform)
    }
}
