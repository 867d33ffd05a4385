//! Loops over columns of numbers, compiled once for each set of vector instructions and chosen at run time.

use pulp::{Arch, Simd, WithSimd};

use crate::numeric::Complex;

/// One operand of a batch operation.
#[derive(Clone, Copy)]
pub enum Lanes<'a, T> {
    Each(&'a [T]),
    Same(T),
}

impl<T: Copy> Lanes<'_, T> {
    #[inline]
    pub fn at(self, lane: usize) -> T {
        match self {
            Lanes::Each(values) => values[lane],
            Lanes::Same(value) => value,
        }
    }
}

struct Map<'a, T, F>(&'a [T], &'a mut [T], F);

impl<T: Copy, F: Fn(T) -> T> WithSimd for Map<'_, T, F> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self(input, output, operation) = self;
        for (out, &x) in output.iter_mut().zip(input) {
            *out = operation(x);
        }
    }
}

struct Zip<'a, T, F>(&'a [T], &'a [T], &'a mut [T], F);

impl<T: Copy, F: Fn(T, T) -> T> WithSimd for Zip<'_, T, F> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self(left, right, output, operation) = self;
        for ((out, &a), &b) in output.iter_mut().zip(left).zip(right) {
            *out = operation(a, b);
        }
    }
}

struct Widen<'a>(&'a [f64], &'a mut Vec<Complex>);

impl WithSimd for Widen<'_> {
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> bool {
        let Self(input, output) = self;
        output.extend(input.iter().map(|&x| Complex::new(x, 0.0)));
        let (vectors, rest) = S::as_simd_f64s(input);
        let zero = simd.splat_f64s(0.0);
        let mut nan_bits = zero;
        for &x in vectors {
            nan_bits = simd.or_f64s(nan_bits, simd.select_f64s(simd.equal_f64s(x, x), zero, x));
        }
        simd.reduce_sum_f64s(nan_bits).is_nan() || rest.iter().any(|x| x.is_nan())
    }
}

fn map<T: Copy>(input: &[T], output: &mut [T], operation: impl Fn(T) -> T) {
    Arch::new().dispatch(Map(input, output, operation));
}

pub fn zip<T: Copy>(left: Lanes<T>, right: Lanes<T>, output: &mut [T], operation: impl Fn(T, T) -> T) {
    match (left, right) {
        (Lanes::Each(left), Lanes::Each(right)) => Arch::new().dispatch(Zip(left, right, output, operation)),
        (Lanes::Each(left), Lanes::Same(b)) => map(left, output, move |a| operation(a, b)),
        (Lanes::Same(a), Lanes::Each(right)) => map(right, output, move |b| operation(a, b)),
        (Lanes::Same(a), Lanes::Same(b)) => output.fill(operation(a, b)),
    }
}

/// Appends reals to a complex column, and says whether any of them is NaN.
pub fn widen(input: &[f64], output: &mut Vec<Complex>) -> bool {
    Arch::new().dispatch(Widen(input, output))
}
