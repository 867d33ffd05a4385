//! Numbers as text, in the shortest form that reads back exactly, and rounded for messages.

use super::Complex;

pub fn real_text(x: f64) -> String {
    if x.is_nan() {
        "nan".to_owned()
    } else if x == 0.0 {
        "0".to_owned()
    } else if x.is_infinite() || (1e-4..1e16).contains(&x.abs()) {
        x.to_string()
    } else {
        format!("{x:e}")
    }
}

pub fn complex_text(z: Complex) -> String {
    if z.is_nan() {
        return "nan".to_owned();
    }
    if z.im == 0.0 {
        return real_text(z.re);
    }
    let unit = if z.im.is_infinite() { "*i" } else { "i" };
    if z.re == 0.0 {
        return format!("{}{unit}", real_text(z.im));
    }
    let sign = if z.im < 0.0 { '-' } else { '+' };
    format!("{}{sign}{}{unit}", real_text(z.re), real_text(z.im.abs()))
}

pub fn ends_text(ends: impl Into<[f64; 2]>) -> String {
    let [a, b] = ends.into();
    format!("[{}, {}]", real_text(a), real_text(b))
}

/// The nearest number with this many significant decimal digits.
pub fn to_digits(x: f64, digits: usize) -> f64 {
    format!("{x:.*e}", digits - 1).parse().unwrap_or(x)
}

pub fn rounded_text(x: f64, digits: usize) -> String {
    real_text(to_digits(x, digits))
}

/// A point, rounded to the largest power of ten within `resolution`.
pub fn place_text(z: Complex, resolution: f64) -> String {
    let unit = 10f64.powf(resolution.log10().floor());
    let short = |x: f64| to_digits((x / unit).round() * unit + 0.0, 15);
    complex_text(Complex::new(short(z.re), short(z.im)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_show_in_their_shortest_form() {
        let cases = [
            (3.0, 0.0, "3"),
            (-0.0, 0.0, "0"),
            (0.1, 0.0, "0.1"),
            (1e-20, 0.0, "1e-20"),
            (1e15, 0.0, "1000000000000000"),
            (1e16, 0.0, "1e16"),
            (1.5, -2.0, "1.5-2i"),
            (0.0, 2.0, "2i"),
            (f64::NEG_INFINITY, 0.0, "-inf"),
            (1.0, f64::NAN, "nan"),
        ];
        for (re, im, text) in cases {
            assert_eq!(complex_text(Complex::new(re, im)), text);
        }
    }
}
