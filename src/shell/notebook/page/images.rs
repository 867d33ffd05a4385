//! Puts a notebook's images into its page, as data URLs.

use std::collections::HashMap;
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::escape;
use crate::shell::notebook::document::has_extension;
use crate::syntax::Diagnostic;

/// Extensions, and the types that they stand for.
const KINDS: [(&str, &str); 8] = [
    ("png", "png"),
    ("jpg", "jpeg"),
    ("jpeg", "jpeg"),
    ("gif", "gif"),
    ("svg", "svg+xml"),
    ("webp", "webp"),
    ("avif", "avif"),
    ("bmp", "bmp"),
];

pub fn data_url(address: &str, folder: &Path, attachments: &HashMap<String, String>) -> Result<String, Diagnostic> {
    let left_out = |cause: &str| Diagnostic::new(format!("the image {address} is not in the page: {cause}"));
    if address.starts_with("data:") {
        return Ok(address.to_owned());
    }
    if let Some(name) = address.strip_prefix("attachment:") {
        let url = attachments.get(name).or_else(|| attachments.get(&percent_decoded(name)));
        return url.cloned().ok_or_else(|| left_out("the cell has no such attachment"));
    }
    if address.contains("://") || address.starts_with("//") {
        return Err(left_out("nothing is fetched from a network").hint("save a copy next to the notebook"));
    }
    let path = folder.join(percent_decoded(address.split(['?', '#']).next().unwrap_or_default()));
    let Some((_, kind)) = KINDS.iter().find(|(extension, _)| has_extension(&path, extension)) else {
        return Err(left_out("browsers do not show files of its kind").hint("use PNG, JPEG or SVG"));
    };
    if !path.is_file() {
        return Err(left_out("there is no such file").hint("the path is relative to the notebook"));
    }
    let bytes = std::fs::read(&path).map_err(|cause| left_out(&cause.to_string()))?;
    Ok(format!("data:image/{kind};base64,{}", STANDARD.encode(bytes)))
}

/// Replaces the address in each `<img src=…>`, or empties it if `inline` gives none.
pub fn in_html(markup: &str, mut inline: impl FnMut(&str) -> Option<String>) -> String {
    let (lower, mut html, mut copied) = (markup.to_ascii_lowercase(), String::new(), 0);
    for (start, _) in lower.match_indices("<img") {
        let tag = lower[start..].split('>').next().unwrap_or_default();
        let attribute = tag.match_indices("src=").find(|(at, _)| tag[..*at].ends_with(char::is_whitespace));
        let Some(at) = attribute.map(|(at, name)| start + at + name.len()).filter(|&at| at >= copied) else { continue };
        let value = &markup[at..];
        let quoted = ['"', '\''].into_iter().find_map(|quote| value.strip_prefix(quote)?.split_once(quote));
        let (address, rest) = quoted.unwrap_or_else(|| value.split_at(value.find([' ', '\n', '>']).unwrap_or(0)));
        html += &format!("{}\"{}\"", &markup[copied..at], escape(&inline(address).unwrap_or_default()));
        copied = markup.len() - rest.len();
    }
    html + &markup[copied..]
}

fn percent_decoded(address: &str) -> String {
    let mut pieces = address.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        let code = piece.split_at_checked(2).and_then(|(code, rest)| Some((u8::from_str_radix(code, 16).ok()?, rest)));
        let (byte, rest) = code.unwrap_or((b'%', piece));
        bytes.push(byte);
        bytes.extend(rest.as_bytes());
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
