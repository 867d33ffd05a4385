//! Round numbers along an axis, and their labels.

use super::axes::Range;

/// Numbers up to this many digits are written out, as surveyors write their coordinates.
const PLAIN_DIGITS: i32 = 7;
/// Labels that would need more significant digits than this are given relative to an offset.
const LONGEST_LABEL: i32 = 7;

#[derive(Debug, Default, PartialEq)]
pub struct Ticks {
    /// Positions in the axis's own units, which on a logarithmic axis are decades.
    pub labelled: Vec<(f64, String)>,
    pub minor: Vec<f64>,
    /// A factor and an offset that all the labels share.
    pub note: Option<String>,
}

/// At most `most` + 1 ticks on an axis.
pub fn along(range: Range, most: f64) -> Ticks {
    if range.log { logarithmic(range.ends, most) } else { linear(range.ends, most) }
}

/// At most `most` + 1 multiples of 1, 2 or 5 times a power of ten. The range is far wider than its own rounding.
fn linear([low, high]: [f64; 2], most: f64) -> Ticks {
    let (digit, exponent) = round_step(high / most - low / most);
    let step = decimal(digit, exponent);
    // The margin lets in a limit that is itself a round number.
    let multiples = (low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64;
    let counts: Vec<i64> = multiples.map(|k| k * digit).collect();
    let largest = |offset: i64| counts.iter().map(|count| (count - offset).abs()).max().unwrap_or(0);
    let offset = if digits(largest(0)) > LONGEST_LABEL { roundest(&counts) } else { 0 };
    let leading = exponent + digits(largest(offset)) - 1;
    let factor = if (-3..PLAIN_DIGITS).contains(&leading) { 0 } else { leading };

    let label = |count: i64| plain(count - offset, exponent - factor);
    let factor_note = (factor != 0).then(|| format!("×{}", power_of_ten(factor)));
    let offset_note = (offset != 0).then(|| {
        let size = decimal(offset.abs(), exponent);
        let text = if (1e-4..1e16).contains(&size) { size.to_string() } else { format!("{size:e}") };
        format!("{} {text}", if offset < 0 { '−' } else { '+' })
    });
    let notes: Vec<String> = factor_note.into_iter().chain(offset_note).collect();
    Ticks {
        labelled: counts.iter().map(|&count| (decimal(count, exponent), label(count))).collect(),
        minor: Vec::new(),
        note: (!notes.is_empty()).then(|| notes.join(" ")),
    }
}

/// For an axis from 10^low to 10^high.
fn logarithmic([low, high]: [f64; 2], most: f64) -> Ticks {
    let inside = |position: &f64| (low - 1e-9..=high + 1e-9).contains(position);
    let decades = || low.floor() as i32..=high.ceil() as i32;
    if decades().map(f64::from).filter(inside).count() < 2 {
        let mut ticks = linear([low, high].map(|end| 10f64.powf(end).min(f64::MAX)), most);
        ticks.labelled.retain(|(value, _)| *value > 0.0);
        ticks.labelled.iter_mut().for_each(|(value, _)| *value = value.log10());
        return ticks;
    }
    let (digit, exponent) = round_step(((high - low) / most).max(1.0));
    let stride = decimal(digit, exponent) as i32;
    let labelled = decades().filter(|k| k % stride == 0 && inside(&f64::from(*k)));
    let minor: Vec<f64> = match stride {
        1 => decades().flat_map(|k| (2..10).map(move |m| f64::from(k) + f64::from(m).log10())).collect(),
        2..=5 => decades().map(f64::from).collect(),
        _ => Vec::new(),
    };
    Ticks {
        labelled: labelled.map(|k| (f64::from(k), power_of_ten(k))).collect(),
        minor: minor.into_iter().filter(inside).collect(),
        note: None,
    }
}

/// Labels for increasing levels, with just the digits that place each among its neighbours.
pub fn level_labels(levels: &[f64]) -> Vec<String> {
    let gaps: Vec<f64> = levels.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let is_even = gaps.iter().all(|gap| (gap - gaps[0]).abs() < 1e-2 * gaps[0]);
    let round = |(k, &level): (usize, &f64)| {
        let gap = gaps[k.saturating_sub(1)..(k + 1).min(gaps.len())].iter().copied().fold(f64::INFINITY, f64::min);
        let is_zero = is_even && gap.is_finite() && level.abs() < 1e-9 * gap;
        if is_zero { (0, 0) } else { shortest(level, (0.02 * gap).min(2e-3 * level.abs())) }
    };
    let rounded: Vec<(i64, i32)> = levels.iter().enumerate().map(round).collect();
    let nonzero = || rounded.iter().filter(|(count, _)| *count != 0);
    let is_plain =
        nonzero().all(|&(count, exponent)| (-4..PLAIN_DIGITS).contains(&(exponent + digits(count.abs()) - 1)));
    let finest = nonzero().map(|&(_, exponent)| exponent).min().unwrap_or(0);
    let label = |&(count, exponent): &(i64, i32)| match (is_plain, digits(count.abs()) - 1) {
        (true, _) if is_even && finest > -10 => plain(count * 10i64.pow((exponent - finest).max(0) as u32), finest),
        _ if is_plain || count == 0 => plain(count, exponent),
        _ if count == 1 && !is_even => power_of_ten(exponent),
        (_, places) => format!("{}×{}", plain(count, -places), power_of_ten(exponent + places)),
    };
    rounded.iter().map(label).collect()
}

/// The count and the power of ten of the shortest decimal within `error` of a value.
fn shortest(value: f64, error: f64) -> (i64, i32) {
    let rounded = |places: usize| {
        let text = format!("{value:.places$e}").replace('.', "");
        let (count, exponent) = text.split_once('e')?;
        Some((count.parse().ok()?, exponent.parse::<i32>().ok()? - places as i32))
    };
    (0..17)
        .filter_map(rounded)
        .find(|&(count, exponent)| (decimal(count, exponent) - value).abs() <= error)
        .unwrap_or((0, 0))
}

/// The least of 1, 2 or 5 times a power of ten that is no less than `least`, as that digit and the exponent.
fn round_step(least: f64) -> (i64, i32) {
    let exponent = least.log10().floor() as i32;
    let digit = [1, 2, 5].into_iter().find(|&digit| decimal(digit, exponent) >= least * (1.0 - 1e-9));
    digit.map_or((1, exponent + 1), |digit| (digit, exponent))
}

/// count·10^exponent, correctly rounded.
pub fn decimal(count: i64, exponent: i32) -> f64 {
    format!("{count}e{exponent}").parse().unwrap_or(f64::NAN)
}

fn digits(count: i64) -> i32 {
    count.checked_ilog10().map_or(1, |log| log as i32 + 1)
}

fn roundest(counts: &[i64]) -> i64 {
    counts.iter().copied().min_by_key(|count| count.to_string().trim_end_matches('0').len()).unwrap_or(0)
}

/// count·10^exponent written out. Working with whole numbers leaves no room for −0 or 0.30000000000000004.
fn plain(count: i64, exponent: i32) -> String {
    let (sign, places) = (if count < 0 { "−" } else { "" }, exponent.unsigned_abs() as usize);
    if exponent >= 0 {
        return format!("{sign}{}{}", count.abs(), "0".repeat(if count == 0 { 0 } else { places }));
    }
    let text = format!("{:0width$}", count.abs(), width = places + 1);
    let (whole, fraction) = text.split_at(text.len() - places);
    format!("{sign}{whole}.{fraction}")
}

fn power_of_ten(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    "10".chars().chain(exponent.to_string().chars().map(raise)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(ticks: Ticks) -> String {
        let labels = ticks.labelled.into_iter().map(|(_, label)| label);
        labels.chain(ticks.note.map(|note| format!("({note})"))).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn linear_labels_are_round_at_any_scale_and_offset() {
        assert_eq!(shown(linear([-0.3, 0.3], 6.0)), "−0.3 −0.2 −0.1 0.0 0.1 0.2 0.3");
        assert_eq!(shown(linear([-30.0, 250.0], 4.0)), "0 100 200");
        assert_eq!(shown(linear([5_999_999.9, 6_000_002.1], 3.0)), "6000000 6000001 6000002");
        assert_eq!(shown(linear([0.0, 2e-100], 4.0)), "0.0 0.5 1.0 1.5 2.0 (×10⁻¹⁰⁰)");
        assert_eq!(shown(linear([-1.7e308, 1.7e308], 4.0)), "−1 0 1 (×10³⁰⁸)");
        assert_eq!(shown(linear([1.0 - 1.2e-12, 1.0 + 2.2e-12], 4.0)), "−1 0 1 2 (×10⁻¹² + 1)");
    }

    #[test]
    fn levels_show_the_digits_that_tell_them_apart() {
        assert_eq!(level_labels(&[-0.25, 1e-17, 0.25, 0.5]), ["−0.25", "0.00", "0.25", "0.50"]);
        assert_eq!(level_labels(&[0.1, 2.0 / 3.0, 50.0]), ["0.1", "0.667", "50"]);
        assert_eq!(level_labels(&[1e-12, 2.5e-6, 1.0]), ["10⁻¹²", "2.5×10⁻⁶", "10⁰"]);
        assert_eq!(level_labels(&[6_000_000.5, 6_000_001.0]), ["6000000.5", "6000001.0"]);
    }

    #[test]
    fn logarithmic_labels_are_powers_unless_the_range_is_short() {
        assert_eq!(shown(logarithmic([-16.3, 0.2], 5.0)), "10⁻¹⁵ 10⁻¹⁰ 10⁻⁵ 10⁰");
        assert_eq!(shown(logarithmic([0.0, 2.0], 8.0)), "10⁰ 10¹ 10²");
        assert_eq!(shown(logarithmic([0.25, 0.95], 4.0)), "2 4 6 8");
    }
}
