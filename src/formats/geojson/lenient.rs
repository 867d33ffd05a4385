//! What editors and Python add to JSON, though its grammar has no place for it.

/// The text without comments, Markdown fences and commas after last entries, and with null for NaN and Infinity.
/// Every line stays where it was.
pub(super) fn to_strict(text: &str) -> String {
    let (mut strict, mut rest) = (String::with_capacity(text.len()), text);
    // Where the last comma is in `strict`, for as long as it follows a value and only space follows it.
    let (mut comma, mut after_value) = (None, false);
    while let Some(letter) = rest.chars().next() {
        if let Some(length) = comment_length(rest) {
            strict.extend(rest[..length].matches('\n').chain([" "]));
            rest = &rest[length..];
            continue;
        }
        if let (']' | '}', Some(at)) = (letter, comma) {
            strict.replace_range(at..=at, " ");
        }
        if !letter.is_whitespace() {
            comma = (letter == ',' && after_value).then_some(strict.len());
            after_value = !matches!(letter, ',' | '[' | '{');
        }
        let special = ["NaN", "Infinity", "-Infinity"].into_iter().find(|word| rest.starts_with(word));
        let length =
            special.map_or_else(|| if letter == '"' { string_length(rest) } else { letter.len_utf8() }, str::len);
        strict.push_str(if special.is_some() { "null" } else { &rest[..length] });
        rest = &rest[length..];
    }
    strict
}

fn comment_length(text: &str) -> Option<usize> {
    match text.as_bytes() {
        [b'/', b'*', ..] => Some(text[2..].find("*/").map_or(text.len(), |end| end + 4)),
        [b'/', b'/', ..] | [b'#', ..] | [b'`', b'`', b'`', ..] => Some(text.find('\n').unwrap_or(text.len())),
        _ => None,
    }
}

/// With both quotes.
fn string_length(text: &str) -> usize {
    let mut is_escaped = true;
    let closes = |letter: u8| {
        let closes = !is_escaped && letter == b'"';
        is_escaped = !is_escaped && letter == b'\\';
        closes
    };
    text.bytes().position(closes).map_or(text.len(), |end| end + 1)
}
