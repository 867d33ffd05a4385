//! Real numbers in free format, as Fortran reads and writes them.

use crate::numeric::Failure;

pub fn read(text: &str, most: usize) -> Result<Vec<f64>, Failure> {
    let (mut numbers, has_points) = (Vec::new(), text.contains('.'));
    for (index, line) in text.lines().enumerate() {
        let refusal = |word: &str, cause: &str| {
            Failure::invalid(format!("line {}: `{}` {cause}", index + 1, word.chars().take(40).collect::<String>()))
        };
        let uncommented = line.split(['#', '!']).next().unwrap_or_default();
        for word in uncommented.split_whitespace() {
            if !has_points && word.trim_matches(',').matches(',').count() == 1 {
                return Err(refusal(word, "could be one number or two")
                    .hint("write decimals with a point, and put a blank after a comma that parts two numbers"));
            }
            for item in word.split(',').filter(|item| !item.is_empty()) {
                let (count, number) = repeated_number(item).ok_or_else(|| refusal(item, "is not a number"))?;
                if count > most - numbers.len() {
                    return Err(Failure::invalid(format!("the file holds more than {most} numbers")));
                }
                numbers.extend(std::iter::repeat_n(number, count));
            }
        }
    }
    Ok(numbers)
}

/// Fortran writes three equal numbers as `3*1.5`, and an exponent also as `D+02`.
fn repeated_number(item: &str) -> Option<(usize, f64)> {
    let (count, digits) = item.split_once('*').unwrap_or(("1", item));
    Some((count.parse().ok()?, digits.parse().or_else(|_| digits.replace(['d', 'D'], "e").parse()).ok()?))
}
