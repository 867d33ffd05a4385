//! The inner sums of the polygon solver.
//!
//! A long formula is taken in several passes over a block of terms, as the processor can overlap only short chains of
//! operations.

use std::f64::consts::{LN_2, PI};

use super::elementary::{COSINE_POLYNOMIAL, chord, estrin, floored_square, reduce_log, twice_artanh};
use super::{LANES, Lanes, exponential, groups, logarithm, vectorised};
use crate::numeric::Complex;
use crate::numeric::scaled::Logarithm;

/// Terms are made this many at a time, in buffers that stay in the nearest cache.
const BLOCK: usize = 64;

/// Powers below this are left out of a sum.
const NEGLIGIBLE: f64 = 1e-17;

/// Σ weight · ln|2 sin(angle/2)|, for angles that are normal numbers of modulus at most π.
pub fn log_chord_sum(angles: &[f64], weights: &[f64]) -> Logarithm {
    vectorised(
        #[inline(always)]
        || {
            let (mut binary, mut rest) = (Lanes::default(), Lanes::default());
            let [mut terms, mut exponents] = [[0.0; BLOCK]; 2];
            for (angles, weights) in angles.chunks(BLOCK).zip(weights.chunks(BLOCK)) {
                let (terms, exponents) = (&mut terms[..angles.len()], &mut exponents[..angles.len()]);
                for (term, angle) in terms.iter_mut().zip(angles) {
                    *term = chord(angle.abs());
                }
                for (term, exponent) in terms.iter_mut().zip(exponents.iter_mut()) {
                    (*exponent, *term) = reduce_log(*term);
                }
                for ((term, exponent), &weight) in terms.iter_mut().zip(exponents.iter_mut()).zip(weights) {
                    let (coarse, fine) = Logarithm::split(weight);
                    *term = fine * LN_2 * *exponent + weight * twice_artanh(*term);
                    *exponent *= coarse;
                }
                binary.add(exponents);
                rest.add(terms);
            }
            Logarithm { binary: binary.total(), rest: rest.total() }
        },
    )
}

/// The plain twin of [`log_chord_sum`], for tests and benchmarks.
pub fn scalar_log_chord_sum(angles: &[f64], weights: &[f64]) -> f64 {
    angles.iter().zip(weights).map(|(angle, weight)| weight * (2.0 * (0.5 * angle).sin()).abs().ln()).sum()
}

/// Replaces each angle, of modulus at most π, by scale · cot(angle/2).
pub fn scaled_half_cotangents(angles: &mut [f64], scale: f64) {
    vectorised(
        #[inline(always)]
        || {
            for angle in angles {
                let square = floored_square(*angle);
                let cosine = (1.0 - square * (PI * PI).recip()) * (1.0 + square * estrin(&COSINE_POLYNOMIAL, square));
                *angle = 2.0 * scale * cosine / chord(*angle);
            }
        },
    );
}

/// Adds Σ weight · ln|1 − ratio · x| to the sum that belongs to each of the points x.
pub fn add_log_factors<const N: usize>(sums: &mut [f64; N], points: &[f64; N], ratios: &[f64], weights: &[f64]) {
    vectorised(
        #[inline(always)]
        || {
            let ([mut exponents, mut rests], points, mut totals) = ([[[0.0; N]; LANES]; 2], *points, *sums);
            for (ratios, weights) in ratios.chunks(LANES).zip(weights.chunks(LANES)) {
                for (rests, ratio) in rests.iter_mut().zip(ratios) {
                    for k in 0..N {
                        rests[k] = 1.0 - ratio * points[k];
                    }
                }
                let terms = rests[..ratios.len()].as_flattened_mut();
                for (term, exponent) in terms.iter_mut().zip(exponents.as_flattened_mut()) {
                    (*exponent, *term) = reduce_log(term.abs());
                }
                for (term, exponent) in terms.iter_mut().zip(exponents.as_flattened()) {
                    *term = exponent * LN_2 + twice_artanh(*term);
                }
                for (logarithms, weight) in rests.iter().zip(weights) {
                    for k in 0..N {
                        totals[k] += weight * logarithms[k];
                    }
                }
            }
            *sums = totals;
        },
    );
}

/// Adds weight · ln(1 + (scale · x)²) to the sum that belongs to each of the points x.
pub fn add_log_squares<const N: usize>(sums: &mut [f64; N], points: &[f64; N], scale: f64, weight: f64) {
    vectorised(
        #[inline(always)]
        || {
            for (sum, x) in sums.iter_mut().zip(points) {
                *sum += weight * logarithm(1.0 + (scale * x) * (scale * x));
            }
        },
    );
}

/// Σ weight · |x|^power · exp(logarithm) over points x other than 0.
pub fn weighted_exponential_sum<const N: usize>(
    logarithms: &[f64; N],
    points: &[f64; N],
    power: f64,
    weights: &[f64],
) -> f64 {
    vectorised(
        #[inline(always)]
        || {
            let mut terms = *logarithms;
            if power != 0.0 {
                for (term, x) in terms.iter_mut().zip(points) {
                    *term += power * logarithm(x.abs());
                }
            }
            for (term, weight) in terms.iter_mut().zip(&weights[..N]) {
                *term = weight * exponential(*term);
            }
            terms.iter().sum()
        },
    )
}

/// Adds Σ weight · (scale · ratio)^(n + 1) to `sums[n]`. Powers are dropped once they are negligible after
/// multiplication by `reach`^(n + 1), so neighbouring ratios should be of like size.
pub fn add_power_sums(sums: &mut [f64], ratios: &[f64], weights: &[f64], scale: f64, reach: f64) {
    vectorised(
        #[inline(always)]
        || {
            for (ratios, weights) in ratios.chunks(BLOCK).zip(weights.chunks(BLOCK)) {
                let (mut bases, mut powers) = ([0.0; BLOCK], [0.0; BLOCK]);
                bases.iter_mut().zip(ratios).for_each(|(base, ratio)| *base = scale * ratio);
                powers[..weights.len()].copy_from_slice(weights);
                let (decay, used) = (reach * largest(&bases), ratios.len().next_multiple_of(LANES));
                let mut size = decay;
                for sum in sums.iter_mut() {
                    if size < NEGLIGIBLE {
                        break;
                    }
                    let mut lanes = Lanes::default();
                    for (powers, bases) in powers[..used].as_chunks_mut::<LANES>().0.iter_mut().zip(groups(&bases)) {
                        *powers = std::array::from_fn(|k| powers[k] * bases[k]);
                        lanes.add_group(powers);
                    }
                    *sum += lanes.total();
                    size *= decay;
                }
            }
        },
    );
}

/// As [`add_power_sums`], but about a complex centre: each ratio r is first replaced by r/(1 − r · centre).
pub fn add_shifted_power_sums(sums: &mut [Complex], ratios: &[f64], weights: &[f64], centre: Complex, reach: f64) {
    let scale = centre.norm();
    vectorised(
        #[inline(always)]
        || {
            for (ratios, weights) in ratios.chunks(BLOCK).zip(weights.chunks(BLOCK)) {
                let [mut base_re, mut base_im, mut squares, mut power_re, mut power_im] = [[0.0; BLOCK]; 5];
                for (k, ratio) in ratios.iter().enumerate().take(BLOCK) {
                    let (re, im) = (1.0 - ratio * centre.re, ratio * centre.im);
                    let factor = scale * ratio / (re * re + im * im);
                    (base_re[k], base_im[k], squares[k]) = (factor * re, factor * im, factor * scale * ratio);
                }
                power_re[..weights.len()].copy_from_slice(weights);
                let (decay, used) = (reach * largest(&squares).sqrt(), ratios.len().next_multiple_of(LANES));
                let mut size = decay;
                for sum in sums.iter_mut() {
                    if size < NEGLIGIBLE {
                        break;
                    }
                    for k in 0..used.min(BLOCK) {
                        let (re, im) = (power_re[k], power_im[k]);
                        power_re[k] = re * base_re[k] - im * base_im[k];
                        power_im[k] = re * base_im[k] + im * base_re[k];
                    }
                    let (mut re, mut im) = (Lanes::default(), Lanes::default());
                    groups(&power_re[..used]).iter().for_each(|group| re.add_group(group));
                    groups(&power_im[..used]).iter().for_each(|group| im.add_group(group));
                    *sum += Complex::new(re.total(), im.total());
                    size *= decay;
                }
            }
        },
    );
}

#[inline(always)]
fn largest(values: &[f64; BLOCK]) -> f64 {
    // The bits of doubles that are not negative are in the order of the numbers, and integers compare in lanes.
    f64::from_bits(values.iter().fold(0, |largest, value| largest.max(value.abs().to_bits() as i64)) as u64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::kernels::tests::IS_BASELINE;

    #[test]
    fn every_instruction_set_gives_the_same_bits() {
        let (angles, weights) = sample(203, 3.0);
        let [best, baseline] = [false, true].map(|is_baseline| {
            IS_BASELINE.set(is_baseline);
            let (mut cotangents, mut sums, mut shifted) = (angles.clone(), [0.0; 12], [Complex::ZERO; 9]);
            let points: [f64; 12] = std::array::from_fn(|k| 0.01 * (k + 1) as f64);
            scaled_half_cotangents(&mut cotangents, 3.0);
            add_log_factors(&mut sums, &points, &angles, &weights);
            add_log_squares(&mut sums, &points, 7.0, 0.3);
            add_power_sums(&mut sums, &angles, &weights, 0.2, 1.0);
            add_shifted_power_sums(&mut shifted, &angles, &weights, Complex::new(0.05, 0.2), 1.0);
            let total = weighted_exponential_sum(&sums, &points, -0.4, &weights);
            (log_chord_sum(&angles, &weights), cotangents, sums, shifted, total)
        });
        IS_BASELINE.set(false);
        assert_eq!(best, baseline);
    }

    /// Angles of both signs at every scale down to 10^−decades, and weights between −1 and 1.
    fn sample(count: usize, decades: f64) -> (Vec<f64>, Vec<f64>) {
        let mut random = fastrand::Rng::with_seed(count as u64);
        let mut signed = || 2.0 * random.f64() - 1.0;
        (0..count).map(|_| (PI * signed() * 10f64.powf(-decades * signed().abs()), signed())).unzip()
    }

    #[test]
    fn the_vector_sum_agrees_with_its_scalar_twin() {
        for (count, decades) in [(0, 0.0), (1, 0.0), (7, 3.0), (64, 0.0), (203, 1.0), (1000, 250.0)] {
            let (angles, weights) = sample(count, decades);
            let difference = log_chord_sum(&angles, &weights).value() - scalar_log_chord_sum(&angles, &weights);
            assert!(difference.abs() <= 5e-16 * (count + 1) as f64 * (1.0 + decades), "{count}: {difference:e}");
        }
    }

    #[test]
    fn the_chords_of_a_regular_polygon_multiply_to_its_order() {
        let angles: Vec<f64> = (-500..=500).filter(|&k| k != 0).map(|k| 2.0 * PI * f64::from(k) / 1001.0).collect();
        assert!((log_chord_sum(&angles, &[1.0; 1000]).exp().value() / 1001.0 - 1.0).abs() < 2e-13);
    }

    #[test]
    fn cotangents_and_logarithms_agree_with_the_standard_library() {
        let (angles, weights) = sample(100, 8.0);
        let mut cotangents = angles.clone();
        scaled_half_cotangents(&mut cotangents, 3.0);
        for (angle, cotangent) in angles.iter().zip(cotangents) {
            assert!((cotangent - 3.0 / (0.5 * angle).tan()).abs() < 1e-15 * (1.0 + cotangent.abs()));
        }
        let points = [-7.0, 0.0, 0.3, 2.0, 1e6];
        let mut sums = [0.0; 5];
        add_log_factors(&mut sums, &points, &angles, &weights);
        for (x, sum) in points.iter().zip(sums) {
            let plain: f64 = angles.iter().zip(&weights).map(|(r, w)| w * (1.0 - r * x).abs().ln()).sum();
            assert!((sum - plain).abs() < 1e-13);
        }
    }

    #[test]
    fn power_sums_agree_with_plain_powers() {
        let (ratios, weights) = sample(150, 2.0);
        let centre = Complex::new(0.05, 0.2);
        let (mut real, mut shifted) = ([0.0; 9], [Complex::ZERO; 9]);
        add_power_sums(&mut real, &ratios, &weights, 0.2, 1.0);
        add_shifted_power_sums(&mut shifted, &ratios, &weights, centre, 1.0);
        for n in 0..9 {
            let plain = |base: &dyn Fn(f64) -> Complex| -> Complex {
                ratios.iter().zip(&weights).map(|(&r, w)| w * base(r).powi(n as i32 + 1)).sum()
            };
            assert!((real[n] - plain(&|r| (0.2 * r).into())).norm() < 2e-15);
            assert!((shifted[n] - plain(&|r| centre.norm() * r / (1.0 - r * centre))).norm() < 2e-15);
        }
    }
}
