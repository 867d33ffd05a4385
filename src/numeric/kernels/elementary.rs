//! Sines, exponentials and logarithms without branches or calls, so that loops over them run on vectors.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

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
pub(super) const COSINE_POLYNOMIAL: [f64; 7] = [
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
pub(super) fn estrin<const N: usize>(coefficients: &[f64; N], x: f64) -> f64 {
    let (c, square) = (coefficients, x * x);
    let last = if N == 8 { c[6] + c[N - 1] * x } else { c[6] };
    ((c[0] + c[1] * x) + (c[2] + c[3] * x) * square) + ((c[4] + c[5] * x) + last * square) * (square * square)
}

/// Powers of a tiny square would be subnormal, which is slow. This floor changes no digit of a series.
#[inline(always)]
pub(super) fn floored_square(x: f64) -> f64 {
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
pub(super) fn chord(angle: f64) -> f64 {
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
pub(super) fn reduce_log(x: f64) -> (f64, f64) {
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    const UNIT_STEPS: f64 = (1u64 << FRACTION_BITS) as f64;
    const BIAS: f64 = (f64::MAX_EXP - 1) as f64;
    let bits = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let exponent = f64::from_bits(UNIT_STEPS.to_bits() | bits >> FRACTION_BITS) - (UNIT_STEPS + BIAS);
    let mantissa = f64::from_bits((bits & ((1 << FRACTION_BITS) - 1)) + FRAC_1_SQRT_2.to_bits());
    (exponent, (mantissa - 1.0) / (mantissa + 1.0))
}

#[inline(always)]
pub(super) fn twice_artanh(ratio: f64) -> f64 {
    let square = ratio * ratio;
    (ratio + ratio) + ratio * square * estrin(&LOGARITHM_POLYNOMIAL, square)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn chords_and_logarithms_are_right_to_rounding() {
        for x in (1..=10_000).map(|k| PI * 1e-4 * f64::from(k)) {
            assert!((chord(x) / (2.0 * (0.5 * x).sin()) - 1.0).abs() <= 2.0 * f64::EPSILON, "{x}");
            assert!((logarithm(x) / x.ln() - 1.0).abs() <= 2.0 * f64::EPSILON, "{x}");
        }
    }

    #[test]
    fn the_exponential_is_right_to_rounding() {
        for x in (-7000..7000).map(|k| 0.0999 * f64::from(k)) {
            assert!((exponential(x) / x.exp() - 1.0).abs() < 2.0 * f64::EPSILON, "{x}");
        }
        assert!(exponential(f64::NAN).is_nan());
    }
}
