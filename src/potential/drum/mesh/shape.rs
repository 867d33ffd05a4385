//! The smooth map of the standard triangle onto one with curved sides, by the blending of Szabó and Babuška
//! ("Finite Element Analysis", 1991, chapter 6).

use super::outline::series;
use crate::numeric::Complex;

/// From the straight triangle's answer, Newton's method takes about five steps.
const NEWTON_STEPS: usize = 20;

/// A point is given by the barycentric weights of the second and third corners.
pub struct Shape {
    pub corners: [Complex; 3],
    /// Of the edge that leaves each corner, as for a wall.
    pub bulges: [Vec<f64>; 3],
    /// The elements' radial variable s is at the share s^power of the way from the first corner.
    pub power: f64,
}

/// Twice the area of the triangle between two vectors.
pub fn wedge(a: Complex, b: Complex) -> f64 {
    a.re * b.im - a.im * b.re
}

impl Shape {
    pub fn is_graded(&self) -> bool {
        self.power > 1.0
    }

    fn chord(&self, k: usize) -> Complex {
        self.corners[(k + 1) % 3] - self.corners[k]
    }

    /// The vector from the first corner to a point, and its derivatives by the two weights.
    pub fn jet(&self, [second, third]: [f64; 2]) -> (Complex, [Complex; 2]) {
        let weights = [1.0 - second - third, second, third];
        let mut slopes = [Complex::ZERO, self.chord(0), -self.chord(2)];
        let mut point = slopes[1] * second + slopes[2] * third;
        for (k, bulge) in self.bulges.iter().enumerate().filter(|(_, bulge)| !bulge.is_empty()) {
            let (normal, from, to) = (Complex::I * self.chord(k), weights[k], weights[(k + 1) % 3]);
            let [height, slope] = series(bulge, (1.0 + to - from) / 2.0);
            point += normal * (from * to * height);
            slopes[k] += normal * (to * (height - from * slope / 2.0));
            slopes[(k + 1) % 3] += normal * (from * (height + to * slope / 2.0));
        }
        (point, [slopes[1] - slopes[0], slopes[2] - slopes[0]])
    }

    /// By how much the curved sides change areas at a point.
    pub fn distortion(&self, weights: [f64; 2]) -> f64 {
        let [first, second] = self.jet(weights).1;
        wedge(first, second) / wedge(self.chord(0), self.chord(1))
    }

    /// No point is further than this from the straight triangle.
    pub fn overhang(&self) -> f64 {
        let height = |k: usize| self.chord(k).norm() * self.bulges[k].iter().map(|term| term.abs()).sum::<f64>() / 4.0;
        (0..3).map(height).sum()
    }

    /// The weights of z, or of a point of the triangle on the way to it; and the distance that remains.
    pub fn locate(&self, z: Complex) -> ([f64; 2], f64) {
        let target = z - self.corners[0];
        let step = |weights: [f64; 2], miss: Complex, [first, second]: [Complex; 2]| {
            let area = wedge(first, second);
            let moved = [weights[0] + wedge(miss, second) / area, weights[1] + wedge(first, miss) / area];
            let moved = moved.map(|weight| weight.max(0.0));
            moved.map(|weight| weight / (moved[0] + moved[1]).max(1.0))
        };
        let mut weights = step([0.0; 2], target, [self.chord(0), -self.chord(2)]);
        let mut best = (weights, f64::INFINITY);
        for _ in 0..NEWTON_STEPS {
            let (point, slopes) = self.jet(weights);
            let (miss, before) = ((target - point).norm_sqr().sqrt(), best.1);
            if miss < before {
                best = (weights, miss);
            }
            if miss.is_nan() || miss >= 0.9 * before || miss <= f64::EPSILON * target.l1_norm() {
                break;
            }
            weights = step(weights, target - point, slopes);
        }
        best
    }
}
