//! The inner sums of the polygon solver, on the vector instructions that the processor turns out to have.
//!
//! Each is a plain loop without branches, compiled once for each instruction set. No operation is fused, and sums
//! run in a fixed number of lanes, so every instruction set gives the same bits. A long formula is taken in several
//! passes over a block of terms, as the processor can overlap only short chains of operations.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E, PI};

use pulp::Arch;

use super::Complex;
use super::scaled::Logarithm;

/// Two registers of four doubles: enough independent sums to hide the latency of addition.
const LANES: usize = 8;

/// Terms are made this many at a time, in buffers that stay in the nearest cache.
const BLOCK: usize = 64;

/// Powers below this are left out of a sum.
const NEGLIGIBLE: f64 = 1e-17;

/// (−1)^k/(2k + 1)! from k = 1, which is enough for the sine up to π/2.
const SINE_SERIES: [f64; 10] = {
    let (mut series, mut term, mut k) = ([0.0; 10], 1.0, 0);
    while k < series.len() {
        term *= -(((2 * k + 2) * (2 * k + 3)) as f64);
        series[k] = 1.0 / term;
        k += 1;
    }
    series
};

/// The best P, by Remez's algorithm, in 2 sin(a/2) = a (1 + a² P(a²)) up to π. The relative error is 3e-19.
const CHORD_POLYNOMIAL: [f64; 8] = [
    -0.041_666_666_666_666_664,
    5.208_333_333_333_247e-4,
    -3.100_198_412_688_935e-6,
    1.076_457_781_684_799_8e-8,
    -2.446_494_811_737_938e-11,
    3.920_639_568_981_029_6e-14,
    -4.664_911_286_620_966e-17,
    4.152_169_703_056_804e-20,
];

/// Likewise in cos(a/2) = (1 − a²/π²) (1 + a² P(a²)), with an error of 2e-17.
const COSINE_POLYNOMIAL: [f64; 7] = [
    -0.023_678_816_357_662_09,
    2.050_009_660_584_211_3e-4,
    -9.304_483_596_760_22e-7,
    2.607_071_113_948_699e-9,
    -4.962_872_213_667_403e-12,
    6.835_881_499_567_945_5e-15,
    -6.915_213_436_585_983e-18,
];

/// Likewise in ln x = 2r + r³ P(r²), where r = (x − 1)/(x + 1) and x is between 1/√2 and √2, with an error of 3e-19.
const LOGARITHM_POLYNOMIAL: [f64; 7] = [
    0.666_666_666_666_681,
    0.399_999_999_990_147_07,
    0.285_714_288_184_048_6,
    0.222_221_916_542_188_8,
    0.181_838_908_743_221_98,
    0.153_063_398_036_529_46,
    0.148_679_962_510_269_5,
];

/// 1/k! from k = 1, which is enough for the exponential up to ½ ln 2.
const EXPONENTIAL_SERIES: [f64; 13] = {
    let (mut series, mut factorial, mut k) = ([0.0; 13], 1.0, 0);
    while k < series.len() {
        factorial *= (k + 1) as f64;
        series[k] = 1.0 / factorial;
        k += 1;
    }
    series
};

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
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let (mut lanes, whole) = (Lanes::default(), left.len() - left.len() % LANES);
    for (left, right) in groups(left).iter().zip(groups(right)) {
        lanes.add_group(&std::array::from_fn(|k| left[k] * right[k]));
    }
    lanes.total() + left[whole..].iter().zip(&right[whole..]).map(|(a, b)| a * b).sum::<f64>()
}

/// Runs a closure with the best instructions that the processor has. They reach only code that is inlined into it,
/// and the bound `FnOnce` keeps the compiler from putting an adapter, which it would not inline, in between.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(test)]
    if tests::IS_BASELINE.get() {
        return work();
    }
    Arch::new().dispatch(work)
}

/// Partial sums, one for each lane.
#[derive(Default)]
struct Lanes([f64; LANES]);

impl Lanes {
    #[inline(always)]
    fn add_group(&mut self, terms: &[f64; LANES]) {
        self.0 = std::array::from_fn(|k| self.0[k] + terms[k]);
    }

    #[inline(always)]
    fn add(&mut self, terms: &[f64]) {
        let (whole, left_over) = terms.as_chunks();
        whole.iter().for_each(|group| self.add_group(group));
        self.add_group(&std::array::from_fn(|k| left_over.get(k).copied().unwrap_or(0.0)));
    }

    #[inline(always)]
    fn total(&self) -> f64 {
        let [a, b, c, d, e, f, g, h] = self.0;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }
}

#[inline(always)]
fn groups(values: &[f64]) -> &[[f64; LANES]] {
    values.as_chunks().0
}

#[inline(always)]
fn largest(values: &[f64; BLOCK]) -> f64 {
    // The bits of doubles that are not negative are in the order of the numbers, and integers compare in lanes.
    f64::from_bits(values.iter().fold(0, |largest, value| largest.max(value.abs().to_bits() as i64)) as u64)
}

/// Σ series[k] · x^(k + 1), as two chains that run side by side.
#[inline(always)]
fn series_without_constant<const N: usize>(series: &[f64; N], x: f64) -> f64 {
    let square = x * x;
    let mut chains = [series[N - 1], series[N - 2]];
    for k in (0..N - 2).rev() {
        let chain = &mut chains[(N - 1 - k) % 2];
        *chain = *chain * square + series[k];
    }
    chains[(N - 1) % 2] * x + chains[N % 2] * square
}

/// Σ coefficients[k] · x^k for seven or eight terms, by Estrin's scheme.
#[inline(always)]
fn estrin<const N: usize>(coefficients: &[f64; N], x: f64) -> f64 {
    let (c, square) = (coefficients, x * x);
    let last = if N == 8 { c[6] + c[N - 1] * x } else { c[6] };
    ((c[0] + c[1] * x) + (c[2] + c[3] * x) * square) + ((c[4] + c[5] * x) + last * square) * (square * square)
}

/// Powers of a tiny square would be subnormal, which is slow. This floor changes no digit of a series.
#[inline(always)]
fn floored_square(x: f64) -> f64 {
    let size = x.abs() + 1e-30;
    size * size
}

/// The sine of an angle of modulus at most π/2.
#[inline(always)]
pub fn sine(angle: f64) -> f64 {
    angle * (1.0 + series_without_constant(&SINE_SERIES, floored_square(angle)))
}

/// 2 sin(angle/2), for an angle of modulus at most π.
#[inline(always)]
fn chord(angle: f64) -> f64 {
    let square = floored_square(angle);
    angle * (1.0 + square * estrin(&CHORD_POLYNOMIAL, square))
}

/// The exponential, which stays at its values for ±700 beyond them.
#[inline(always)]
pub fn exponential(x: f64) -> f64 {
    // Adding this leaves a whole number in the lowest bits. The first part of ln 2 has exact multiples.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    const LN_2_PARTS: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
    let x = x.clamp(-700.0, 700.0);
    let rounded = x * LOG2_E + ROUNDER;
    let rest = (x - (rounded - ROUNDER) * LN_2_PARTS[0]) - (rounded - ROUNDER) * LN_2_PARTS[1];
    let power_of_two = f64::from_bits(1f64.to_bits().wrapping_add(rounded.to_bits() << (f64::MANTISSA_DIGITS - 1)));
    power_of_two * (1.0 + series_without_constant(&EXPONENTIAL_SERIES, rest))
}

/// The logarithm of a positive normal number.
#[inline(always)]
pub fn logarithm(x: f64) -> f64 {
    let (exponent, rest) = split_log(x);
    exponent * LN_2 + rest
}

/// A positive normal number x as (e, l) with ln x = e ln 2 + l, where e is whole and |l| ≤ ½ ln 2.
#[inline(always)]
pub fn split_log(x: f64) -> (f64, f64) {
    let (exponent, ratio) = reduce_log(x);
    (exponent, twice_artanh(ratio))
}

/// The same e, and tanh(l/2).
#[inline(always)]
fn reduce_log(x: f64) -> (f64, f64) {
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    const UNIT_STEPS: f64 = (1u64 << FRACTION_BITS) as f64;
    const BIAS: f64 = (f64::MAX_EXP - 1) as f64;
    let bits = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let exponent = f64::from_bits(UNIT_STEPS.to_bits() | bits >> FRACTION_BITS) - (UNIT_STEPS + BIAS);
    let mantissa = f64::from_bits((bits & ((1 << FRACTION_BITS) - 1)) + FRAC_1_SQRT_2.to_bits());
    (exponent, (mantissa - 1.0) / (mantissa + 1.0))
}

#[inline(always)]
fn twice_artanh(ratio: f64) -> f64 {
    let square = ratio * ratio;
    (ratio + ratio) + ratio * square * estrin(&LOGARITHM_POLYNOMIAL, square)
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    thread_local! {
        /// Makes this thread keep to the instructions that every processor has.
        pub static IS_BASELINE: Cell<bool> = const { Cell::new(false) };
    }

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

    #[test]
    fn chords_and_logarithms_are_right_to_rounding() {
        for x in (1..=10_000).map(|k| PI * 1e-4 * f64::from(k)) {
            assert!((chord(x) / (2.0 * (0.5 * x).sin()) - 1.0).abs() <= 2.0 * f64::EPSILON, "{x}");
            assert!((logarithm(x) / x.ln() - 1.0).abs() <= 2.0 * f64::EPSILON, "{x}");
        }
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
    fn the_exponential_is_right_to_rounding() {
        for x in (-7000..7000).map(|k| 0.0999 * f64::from(k)) {
            assert!((exponential(x) / x.exp() - 1.0).abs() < 2.0 * f64::EPSILON, "{x}");
        }
        assert!(exponential(f64::NAN).is_nan());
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
