//! Bytes to text, in the encodings that editors and exporters use.

use std::borrow::Cow;

use crate::numeric::Failure;

/// Marks that tools leave at the end of a text file.
const PADDING: [char; 2] = ['\0', '\u{1a}'];

/// Reads UTF-8 or UTF-16, with or without a byte order mark. Other single-byte encodings lose only their accented
/// letters, which no coordinate has. Every line ends in a line feed afterwards, so that lines can be counted.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Failure> {
    let mut text = match bytes {
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] => {
            return Err(Failure::invalid("the file is compressed").hint("unpack it first"));
        }
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [1..=0x7f, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=0x7f, ..] => utf16(bytes, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] => String::from_utf8_lossy(rest),
        _ => String::from_utf8_lossy(bytes),
    };
    if text.contains('\r') || text.ends_with(PADDING) {
        text = text.trim_end_matches(PADDING).replace("\r\n", "\n").replace('\r', "\n").into();
    }
    if text.contains('\0') {
        return Err(Failure::invalid("the file is not text").hint("save the outline as GeoJSON, in UTF-8"));
    }
    Ok(text)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Cow<'static, str> {
    let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
    char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        for mark in ["", "\u{feff}"] {
            let saved = format!("{mark}{{Ísland\r\n}}\r\u{1a}");
            let wide = |order: fn(u16) -> [u8; 2]| saved.encode_utf16().flat_map(order).collect::<Vec<_>>();
            for bytes in [saved.as_bytes().to_vec(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)] {
                assert_eq!(decode(&bytes).unwrap(), "{Ísland\n}\n");
            }
        }
    }

    #[test]
    fn binary_files_are_named_as_such() {
        assert!(decode(b"PK\x03\x04abc").unwrap_err().message.contains("compressed"));
        assert!(decode(b"\0\0\x27\x0a\0\0x").unwrap_err().message.contains("not text"));
    }
}
