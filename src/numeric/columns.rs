//! `exp`, `tanh`, `sin` and `cos` without branches, so that a column of numbers goes through them in vector registers.
//!
//! The argument is reduced to within half a step of a table that is held to twice the precision, and a short series does
//! the rest (Tang, "Table-lookup algorithms for elementary functions and their error analysis", 1991). The error is below
//! 0.52 units in the last place, and below 2.5 for `tanh`. No operation is fused, so one number and a column give the same
//! bits on every instruction set. Extreme arguments go to the standard library.

use std::array::from_fn;
use std::f64::consts::{LN_2, PI, TAU};
use std::sync::LazyLock;

use super::Wide;
use super::kernels::vectorised;

/// Entries to a doubling, and to a turn.
const STEPS: usize = 128;
const BLOCK: usize = 32;
/// Adding this leaves a whole number in the lowest bits.
const ROUNDER: f64 = (3u64 << 51) as f64;
/// What the constants lack of ln 2 and of π.
const LN_2_REST: f64 = 2.319_046_813_846_299_6e-17;
const PI_REST: f64 = 1.224_646_799_147_353_2e-16;
/// The steps in parts, of which all but the last have exact multiples.
const POWER_STEP: [f64; 2] = {
    let first = leading(LN_2, 35);
    [first / STEPS as f64, ((LN_2 - first) + LN_2_REST) / STEPS as f64]
};
const ANGLE_STEP: [f64; 3] = {
    let (first, share) = (leading(PI, 31), 2.0 / STEPS as f64);
    let second = leading((PI - first) + PI_REST, 31);
    [share * first, share * second, share * (((PI - first) - second) + PI_REST)]
};
/// Beyond the first, a correction to the exponential could underflow; below the second, it does itself.
const LARGEST_EXPONENT: (f64, f64) = (650.0, -746.0);
/// From here on tanh rounds to 1.
const SATURATED: f64 = 20.0;
/// The terms of tanh from the cube on, for arguments so small that exp(2x) − 1 would lose a digit.
const TANH_SERIES: [f64; 6] =
    [-1.0 / 3.0, 2.0 / 15.0, -17.0 / 315.0, 62.0 / 2835.0, -1382.0 / 155_925.0, 21_844.0 / 6_081_075.0];
const TANH_SERIES_REACH: f64 = 1.0 / 16.0;
const LARGEST_ANGLE: f64 = 1e5;
/// The reduction does not give all the digits of a sine that is below this share of its angle.
const LEAST_SINE: f64 = 2e-14;

/// Each power of two, and what rounding took from it as a share of it.
type Powers = [[f64; 2]; STEPS];
/// Each sine and its rest; and the cosine to half the precision, and its rest.
type Sines = [[f64; 4]; STEPS];

static POWERS: LazyLock<Powers> = LazyLock::new(|| {
    let (ratio, mut power) = ((0..STEPS.ilog2()).fold(Wide::from(2.0), |root, _| root.sqrt()), Wide::ONE);
    from_fn(|_| {
        let entry = [power.high, (power - power.high).high / power.high];
        power = power * ratio;
        entry
    })
});

static SINES: LazyLock<Sines> = LazyLock::new(|| {
    const QUARTER: usize = STEPS / 4;
    let halve = |cosine: Wide, _| ((cosine + 1.0) * 0.5).sqrt();
    let (mut cosines, step) = ([Wide::ZERO; QUARTER + 1], (0..QUARTER.ilog2()).fold(Wide::ZERO, halve));
    (cosines[0], cosines[1]) = (Wide::ONE, step);
    (2..QUARTER).for_each(|k| cosines[k] = step * cosines[k - 1] * 2.0 - cosines[k - 2]);
    let cosine = |k: usize| match (k % STEPS).min(STEPS - k % STEPS) {
        k if k <= QUARTER => cosines[k],
        k => -cosines[2 * QUARTER - k],
    };
    from_fn(|k| {
        let (sine, cosine) = (cosine(k + 3 * QUARTER), cosine(k));
        let coarse = leading(cosine.high, 26);
        [sine.high, (sine - sine.high).high, coarse, (cosine - coarse).high]
    })
});

/// A function of one number and one of a column, from a table, the place of x in it, a rule that gives NaN where it does
/// not hold, and the function of the standard library.
macro_rules! function {
    ($one:ident, $each:ident, $table:ident, $place:expr, $rule:ident) => {
        pub fn $one(x: f64) -> f64 {
            let value = $rule($table[$place(x) as usize % STEPS], x);
            if value.is_nan() { x.$one() } else { value }
        }

        pub fn $each(input: &[f64], output: &mut [f64]) {
            let table = &*$table;
            let has_gaps = vectorised(
                #[inline(always)]
                || {
                    // The compiler keeps a short loop out of the vector registers if it holds the look-up too.
                    let (mut entries, mut has_gaps) = ([table[0]; BLOCK], false);
                    for (input, output) in input.chunks(BLOCK).zip(output.chunks_mut(BLOCK)) {
                        for (entry, &x) in entries.iter_mut().zip(input) {
                            *entry = table[$place(x) as usize % STEPS];
                        }
                        for ((value, &x), &entry) in output.iter_mut().zip(input).zip(&entries) {
                            *value = $rule(entry, x);
                            has_gaps |= value.is_nan();
                        }
                    }
                    has_gaps
                },
            );
            if has_gaps {
                output
                    .iter_mut()
                    .zip(input)
                    .filter(|(value, _)| value.is_nan())
                    .for_each(|(value, x)| *value = x.$one());
            }
        }
    };
}

function!(exp, exp_of_each, POWERS, |x| power_steps(x).1, quick_exp);
function!(tanh, tanh_of_each, POWERS, |x| power_steps(2.0 * unsaturated(x)).1, quick_tanh);
function!(sin, sin_of_each, SINES, |x| angle_steps(x).1, quick_sin);
function!(cos, cos_of_each, SINES, |x| angle_steps(x).1.wrapping_add(STEPS as u64 / 4), quick_sin);

/// The nearest whole number, and a word whose lowest bits are that number's.
#[inline(always)]
fn nearest_whole(x: f64) -> (f64, u64) {
    let rounded = x + ROUNDER;
    (rounded - ROUNDER, rounded.to_bits())
}

#[inline(always)]
fn power_steps(x: f64) -> (f64, u64) {
    nearest_whole(x * (STEPS as f64 / LN_2))
}

#[inline(always)]
fn angle_steps(x: f64) -> (f64, u64) {
    nearest_whole(x * (STEPS as f64 / TAU))
}

#[inline(always)]
fn unsaturated(x: f64) -> f64 {
    if x.abs() > SATURATED { SATURATED } else { x.abs() }
}

/// The first so many bits of x.
#[inline(always)]
const fn leading(x: f64, bits: u32) -> f64 {
    f64::from_bits(x.to_bits() & u64::MAX << (f64::MANTISSA_DIGITS - bits))
}

/// exp(x) as an entry of the table times a power of two, and a small correction.
#[inline(always)]
fn exp_in_parts([power, lost]: [f64; 2], x: f64) -> (f64, f64) {
    let (steps, bits) = power_steps(x);
    let r = (x - steps * POWER_STEP[0]) - steps * POWER_STEP[1];
    let (square, doublings) = (r * r, (bits / STEPS as u64) << (f64::MANTISSA_DIGITS - 1));
    let series = (0.5 + r * (1.0 / 6.0)) + square * (1.0 / 24.0 + r * (1.0 / 120.0));
    let power = f64::from_bits(power.to_bits().wrapping_add(doublings));
    (power, power * (r + (lost + square * series)))
}

#[inline(always)]
fn quick_exp(entry: [f64; 2], x: f64) -> f64 {
    let (power, correction) = exp_in_parts(entry, x);
    // The library takes its time over an underflow, which is most of the samples of a decaying function.
    let unusual = if x < LARGEST_EXPONENT.1 { 0.0 } else { f64::NAN };
    if x.abs() < LARGEST_EXPONENT.0 { power + correction } else { unusual }
}

#[inline(always)]
fn quick_tanh(entry: [f64; 2], x: f64) -> f64 {
    let size = unsaturated(x);
    let (power, correction) = exp_in_parts(entry, 2.0 * size);
    let growth = (power - 1.0) + correction;
    let (start, numerator) = if size < 0.55 { (0.0, growth) } else { (1.0, -2.0) };
    let (quotient, square) = (start + numerator / (growth + 2.0), size * size);
    let series = size + size * square * TANH_SERIES.iter().rfold(0.0, |sum, term| sum * square + term);
    (if size < TANH_SERIES_REACH { series } else { quotient }).copysign(x)
}

/// The sine of the entry's angle plus what is left of x after its whole steps.
#[inline(always)]
fn quick_sin([sine, sine_rest, cosine, cosine_rest]: [f64; 4], x: f64) -> f64 {
    let steps = angle_steps(x).0;
    let (first, second) = (x - steps * ANGLE_STEP[0], steps * ANGLE_STEP[1]);
    let rough = first - second;
    let lost = ((first - rough) - second) - steps * ANGLE_STEP[2];
    let (r, coarse) = (rough + lost, leading(rough, 26));
    let square = r * r;
    let of_cosine = (square * (1.0 / 24.0) - 0.5) + square * square * (square * (1.0 / 40320.0) - 1.0 / 720.0);
    let of_sine = square * (1.0 / 120.0 - square * (1.0 / 5040.0)) - 1.0 / 6.0;
    let curve = square * (sine * of_cosine + (cosine + cosine_rest) * r * of_sine);
    // This product is exact, and the rounding of the sum is made good.
    let rise = cosine * coarse;
    let sum = sine + rise;
    let rests = (sine_rest + cosine_rest * r) + cosine * ((rough - coarse) + lost);
    let value = sum + (((sine - sum) + rise) + rests + curve);
    if (x.abs() < LARGEST_ANGLE) & (value.abs() > LEAST_SINE * x.abs()) { value } else { f64::NAN }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Forms = (fn(f64) -> f64, fn(&[f64], &mut [f64]), fn(f64) -> f64);
    const FUNCTIONS: [Forms; 4] = [
        (exp, exp_of_each, f64::exp),
        (sin, sin_of_each, f64::sin),
        (cos, cos_of_each, f64::cos),
        (tanh, tanh_of_each, f64::tanh),
    ];

    fn arguments() -> Vec<f64> {
        let scattered = (0..40_000).map(f64::from).map(|k| (k * k).sin() * 10f64.powf(k % 110.0 / 10.0 - 5.0));
        let quarter_turns = (-2000..2000).map(|k| f64::from(k) * PI / 2.0);
        let extreme = [0.0, 5e-324, 1e-200, 649.9, 700.0, 709.7, 745.0, 747.0, 1e300, f64::INFINITY, f64::NAN];
        scattered.chain(quarter_turns).chain(extreme).chain(extreme.map(|x| -x)).collect()
    }

    #[test]
    fn columns_give_the_bits_of_single_numbers_and_the_digits_of_the_library() {
        let input = arguments();
        for ((one, each, library), slack) in FUNCTIONS.into_iter().zip([1, 1, 1, 4]) {
            let mut output = input.clone();
            each(&input, &mut output);
            for (&x, value) in input.iter().zip(output).filter(|(x, value)| !(value.is_nan() && library(**x).is_nan()))
            {
                assert_eq!(value.to_bits(), one(x).to_bits(), "at {x}");
                assert!(value.to_bits().abs_diff(library(x).to_bits()) <= slack, "at {x}");
            }
        }
    }

    #[test]
    fn exp_sin_and_cos_are_almost_correctly_rounded() {
        for x in arguments().into_iter().filter(|x| (1e-5..4.0).contains(&x.abs())) {
            let (mut term, mut sums) = (Wide::ONE, [Wide::ZERO; 4]);
            for k in 0..48 {
                (sums[k % 4], term) = (sums[k % 4] + term, term * x / (k + 1) as f64);
            }
            let [a, b, c, d] = sums;
            for (value, exact) in [(exp(x), a + b + c + d), (sin(x), b - d), (cos(x), a - c)] {
                let unit = value.abs().next_up() - value.abs();
                assert!((exact - value).high.abs() <= 0.52 * unit + 1e-29, "at {x}");
            }
        }
    }
}
