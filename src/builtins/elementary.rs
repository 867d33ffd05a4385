//! Elementary functions, and tests on numbers.

use crate::runtime::number::elementary::*;
use crate::runtime::number::nonsmooth::{ABS, ARG, ATAN2, CEIL, CONJ, FLOOR, IMAG, REAL, ROUND, SIGN};
use crate::runtime::number::{Scalar, Test};
use crate::runtime::{Builtin, Call, Result, Value, entries};

/// One line for each function: its form, its row, its help and its example.
macro_rules! table {
    ($($form:literal, $row:ident, $help:literal, $example:literal;)* also $($other:expr,)*) => {
        &[$(Builtin::elementary(&[$form], &$row).help($help).example($example),)* $($other,)*]
    };
}

pub static TABLE: &[Builtin] = table![
    "abs(z)", ABS, "The absolute value, or modulus.", "abs(3+4i)   #=> 5";
    "arg(z)", ARG, "The angle from the positive real axis, in (-pi, pi].", "arg(-1)/pi   #=> 1";
    "real(z)", REAL, "The real part.", "real(3+4i)   #=> 3";
    "imag(z)", IMAG, "The imaginary part.", "imag(3+4i)   #=> 4";
    "conj(z)", CONJ, "The complex conjugate.", "conj(3+4i)   #=> 3-4i";
    "sign(z)", SIGN, "z/abs(z), and 0 at 0.", "sign([-2, 0, 3i])   #=> [-1, 0, 1i]";
    "floor(x)", FLOOR, "The largest whole number that is not above x.", "floor(-1.5)   #=> -2";
    "ceil(x)", CEIL, "The smallest whole number that is not below x.", "ceil(-1.5)   #=> -1";
    "round(x)", ROUND, "The nearest whole number; halves go away from zero.", "round([1.4, 2.5])   #=> [1, 3]";
    "sqrt(z)", SQRT, "The square root whose real part is not negative.", "sqrt(-4)   #=> 2i";
    "exp(z)", EXP, "The exponential function.", "exp(1)   #=> 2.718281828459045 ± 1e-15";
    "expm1(z)", EXPM1, "exp(z) - 1, accurate for small z.", "expm1(1e-20)   #=> 1e-20";
    "log(z)", LOG, "The natural logarithm, with its imaginary part in (-pi, pi].", "log(-1)/pi   #=> 1i";
    "log1p(z)", LOG1P, "log(1 + z), accurate for small z.", "log1p(1e-20)   #=> 1e-20";
    "log2(z)", LOG2, "The logarithm to base 2.", "log2(8)   #=> 3";
    "log10(z)", LOG10, "The logarithm to base 10.", "log10(1000)   #=> 3";
    "sin(z)", SIN, "The sine of an angle in radians.", "sin(pi/6)   #=> 0.5 ± 1e-15";
    "cos(z)", COS, "The cosine of an angle in radians.", "cos(pi/3)   #=> 0.5 ± 1e-15";
    "tan(z)", TAN, "The tangent of an angle in radians.", "tan(pi/4)   #=> 1 ± 1e-15";
    "sec(z)", SEC, "1/cos(z).", "sec(pi/3)   #=> 2 ± 1e-15";
    "csc(z)", CSC, "1/sin(z).", "csc(pi/6)   #=> 2 ± 1e-15";
    "cot(z)", COT, "1/tan(z).", "cot(pi/4)   #=> 1 ± 1e-15";
    "sinh(z)", SINH, "The hyperbolic sine.", "sinh(log(2))   #=> 0.75 ± 1e-15";
    "cosh(z)", COSH, "The hyperbolic cosine.", "cosh(log(2))   #=> 1.25 ± 1e-15";
    "tanh(z)", TANH, "The hyperbolic tangent.", "tanh(log(2))   #=> 0.6 ± 1e-15";
    "sech(z)", SECH, "1/cosh(z).", "sech(log(2))   #=> 0.8 ± 1e-15";
    "csch(z)", CSCH, "1/sinh(z).", "3*csch(log(2))   #=> 4 ± 1e-14";
    "coth(z)", COTH, "1/tanh(z).", "coth(log(3))   #=> 1.25 ± 1e-15";
    "asin(z)", ASIN, "The inverse sine. Real numbers beyond ±1 lie on the upper side of its cuts.", "6*asin(0.5)/pi   #=> 1 ± 1e-15";
    "acos(z)", ACOS, "The inverse cosine. Real numbers beyond ±1 lie on the upper side of its cuts.", "acos(-1)/pi   #=> 1";
    "atan(z)", ATAN, "The inverse tangent.", "atan(1)/pi   #=> 0.25";
    "asec(z)", ASEC, "acos(1/z).", "3*asec(2)/pi   #=> 1 ± 1e-15";
    "acsc(z)", ACSC, "asin(1/z).", "6*acsc(2)/pi   #=> 1 ± 1e-15";
    "acot(z)", ACOT, "atan(1/z).", "acot(-1)/pi   #=> -0.25";
    "asinh(z)", ASINH, "The inverse hyperbolic sine.", "exp(asinh(0.75))   #=> 2 ± 1e-15";
    "acosh(z)", ACOSH, "The inverse hyperbolic cosine.", "exp(acosh(1.25))   #=> 2 ± 1e-15";
    "atanh(z)", ATANH, "The inverse hyperbolic tangent.", "exp(atanh(0.6))   #=> 2 ± 1e-15";
    "asech(z)", ASECH, "acosh(1/z).", "exp(asech(0.8))   #=> 2 ± 1e-15";
    "acsch(z)", ACSCH, "asinh(1/z).", "exp(acsch(4/3))   #=> 2 ± 1e-15";
    "acoth(z)", ACOTH, "atanh(1/z).", "exp(acoth(1.25))   #=> 3 ± 1e-15";
    also
    Builtin::new(&["atan2(y, x)"], |call| entries::combine(&ATAN2, &call.values()[0], &call.values()[1], call.machine, call.site.span))
        .help("The angle of the point (x, y), in (-pi, pi].")
        .example("atan2(1, -1)/pi   #=> 0.75"),
    Builtin::new(&["isnan(z)"], |call| test_each(call, |z| !z.compare(Test::Equal, z)))
        .help("Whether z is not a number.")
        .example("isnan([0/0, 1])   #=> [true, false]"),
    Builtin::new(&["isinf(z)"], |call| test_each(call, |z| z.apply(&ABS).compare(Test::Equal, &f64::INFINITY.into())))
        .help("Whether z is infinite.")
        .example("isinf([1/0, 1])   #=> [true, false]"),
    Builtin::new(&["isreal(z)"], |call| test_each(call, Scalar::is_real))
        .help("Whether the imaginary part is exactly 0.")
        .example("isreal([2, 2i])   #=> [true, false]"),
];

fn test_each(call: &mut Call, test: fn(&Scalar) -> bool) -> Result<Value> {
    let argument = call.arg(0);
    entries::map(&argument.value, &mut |entry| {
        entry.as_scalar().map(|z| test(&z).into()).ok_or_else(|| argument.expected("a number or a list of numbers"))
    })
}
