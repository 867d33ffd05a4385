//! Compares what a script did with what its marks say.

use num_complex::Complex64;

use crate::case::Case;
use crate::program::Run;

pub fn judge(case: &Case, run: &Run) -> Result<(), String> {
    let fault = |what: &str| Err(format!("{what}: {}", run.reports.lines().next().unwrap_or_default()));
    if !matches!(run.status, Some(0 | 1)) || run.reports.contains("panicked") {
        return fault(&format!("crashed with status {:?}", run.status));
    }
    let failed = run.status == Some(1);
    let warned = run.reports.lines().any(|line| line.starts_with("warning:"));
    if case.or_flagged && (failed || warned) {
        let never_ran = ["unknown name", "unknown option", "syntax"].iter().any(|words| run.reports.contains(words));
        return if never_ran { fault("did not run") } else { Ok(()) };
    }
    if failed != case.error.is_some() {
        return fault(if failed { "failed" } else { "no error was reported" });
    }
    if !failed && warned != case.warning.is_some() {
        return fault(if warned { "warned" } else { "no warning was given" });
    }
    if let Some(word) = missing_word(case, &run.reports) {
        return fault(&format!("the message lacks {word}"));
    }
    case.expected.as_ref().map_or(Ok(()), |expected| compare(&run.output, expected))
}

/// Lines of code that a report quotes do not count as its words.
fn missing_word<'a>(case: &'a Case, reports: &str) -> Option<&'a str> {
    let mut quoted: Vec<&str> = case.lines.iter().map(|line| line.trim()).filter(|line| line.len() > 3).collect();
    quoted.sort_by_key(|line| std::cmp::Reverse(line.len()));
    let said = quoted.iter().fold(reports.to_owned(), |said, line| said.replace(line, "")).to_lowercase();
    let mut words = case.error.iter().chain(&case.warning).flat_map(|words| words.split_whitespace());
    words.find(|word| !word.to_lowercase().split('|').any(|choice| said.contains(choice)))
}

fn compare(output: &str, expected: &[String]) -> Result<(), String> {
    if let Some((line, pattern)) = output.lines().zip(expected).find(|(line, pattern)| !fits(line, pattern)) {
        return Err(format!("showed {line:.200}, expected {pattern:.200}"));
    }
    match output.lines().count() {
        count if count == expected.len() => Ok(()),
        count => Err(format!("showed {count} lines, expected {}", expected.len())),
    }
}

fn fits(line: &str, pattern: &str) -> bool {
    if let Some((values, tolerance)) = pattern.split_once('±') {
        return is_close(line, values, tolerance.trim()).unwrap_or(false);
    }
    for (mark, sign) in [("<=", 1.0), (">=", -1.0)] {
        if let Some(Ok(bound)) = pattern.strip_prefix(mark).map(|bound| bound.trim().parse::<f64>()) {
            let within = |z: &Complex64| z.im == 0.0 && sign * z.re <= sign * bound;
            return numbers(line).is_some_and(|shown| !shown.is_empty() && shown.iter().all(within));
        }
    }
    line.trim() == pattern
}

fn is_close(line: &str, values: &str, tolerance: &str) -> Option<bool> {
    let (shown, wanted) = (numbers(line)?, numbers(values)?);
    let relative = tolerance.strip_suffix(" rel");
    let tolerance: f64 = relative.unwrap_or(tolerance).parse().ok()?;
    let close = |(shown, wanted): (&Complex64, &Complex64)| {
        let scale = if relative.is_some() { wanted.norm() } else { 1.0 };
        shown == wanted || (wanted.is_finite() && (shown - wanted).norm() <= tolerance * scale)
    };
    Some(shown.len() == wanted.len() && shown.iter().zip(&wanted).all(close))
}

/// The entries of a number or of nested lists.
fn numbers(text: &str) -> Option<Vec<Complex64>> {
    let bare = text.replace(['[', ']', ' '], "");
    let number = |entry: &str| entry.parse::<f64>().map(Complex64::from).ok().or_else(|| entry.parse().ok());
    bare.split(',').filter(|entry| !entry.is_empty()).map(number).collect()
}

#[test]
fn patterns_take_what_they_should_and_no_more() {
    let cases = [
        ("1.5-2e-3i", "1.5-0.002i ± 0", "1.5+2e-3i ± 1e-3"),
        ("[[1e-20, -inf]]", "[1.01e-20, -inf] ± 0.1 rel", "[2e-20, -inf] ± 0.1 rel"),
        ("[1, 2]", "[1, 2] ± 0", "1 ± 5"),
        ("1e300", ">= 3", "inf ± 1 rel"),
        ("[1, 2]", "<= 2", ">= 2"),
        ("nan", "nan", "0 ± 1e300"),
        ("nan", "nan", "<= 1"),
        ("2i", "2i", "<= 1"),
    ];
    for (line, right, wrong) in cases {
        assert!(fits(line, right) && !fits(line, wrong), "{line}");
    }
}
