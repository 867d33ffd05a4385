//! Bytes to text, in the encodings that editors and exporters use.

use std::borrow::Cow;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::numeric::Failure;

/// Marks that tools leave at the end of a text file.
const PADDING: [char; 2] = ['\0', '\u{1a}'];

/// How much of a file is looked at to tell its encoding.
const SAMPLE: usize = 4096;

/// Reads UTF-8, UTF-16 or UTF-32, with or without a byte order mark, and anything else as windows-1252. Every line
/// ends in a line feed afterwards, so that lines can be counted.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Failure> {
    if let Some((kind, hint)) = binary_kind(bytes) {
        return Err(Failure::invalid(format!("the file is {kind}, which cannot be read")).hint(hint));
    }
    let mut text = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes),
        [0xff, 0xfe, rest @ ..] => UTF_16LE.decode_without_bom_handling(rest).0,
        [0xfe, 0xff, rest @ ..] => UTF_16BE.decode_without_bom_handling(rest).0,
        [0xef, 0xbb, 0xbf, rest @ ..] => String::from_utf8_lossy(rest),
        _ if is_mostly_ascii(bytes, 4, 0) => utf32(bytes, u32::from_le_bytes),
        _ if is_mostly_ascii(bytes, 4, 3) => utf32(bytes, u32::from_be_bytes),
        _ if is_mostly_ascii(bytes, 2, 0) => UTF_16LE.decode_without_bom_handling(bytes).0,
        _ if is_mostly_ascii(bytes, 2, 1) => UTF_16BE.decode_without_bom_handling(bytes).0,
        _ => str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::from),
    };
    if text.contains('\r') || text.ends_with(PADDING) {
        text = with_line_feeds(text.trim_end_matches(PADDING)).into();
    }
    match text.find('\0') {
        None => Ok(text),
        Some(at) => {
            let line = 1 + text[..at].matches('\n').count();
            Err(Failure::invalid(format!("the file is not text: line {line} holds a zero byte"))
                .hint("export it as text, such as CSV or GeoJSON, in UTF-8"))
        }
    }
}

/// What a file is, and what to do about it, if it is of a binary kind that people take for one that can be read.
fn binary_kind(bytes: &[u8]) -> Option<(&'static str, &'static str)> {
    const AS_CSV: &str = "save the sheet as CSV";
    const AS_DXF: &str = "save it as ASCII DXF";
    let starts = |marks: &[&[u8]]| marks.iter().any(|mark| bytes.starts_with(mark));
    let ends = || [&bytes[..bytes.len().min(SAMPLE)], &bytes[bytes.len().saturating_sub(SAMPLE)..]];
    let holds = |name: &[u8]| ends().iter().any(|end| end.windows(name.len()).any(|part| part == name));
    Some(match bytes {
        [b'P', b'K', 3, 4, ..] if holds(b"xl/workbook") => ("an Excel workbook", AS_CSV),
        [b'P', b'K', 3, 4, ..] if holds(b"opendocument.spreadsheet") => ("an OpenDocument spreadsheet", AS_CSV),
        [b'P', b'K', 3, 4, ..] => ("a compressed zip archive", "unpack it first"),
        _ if starts(&[b"\x1f\x8b", b"\xfd7zXZ", b"7z\xbc\xaf", b"\x28\xb5\x2f\xfd", b"BZh91AY", b"Rar!\x1a"]) => {
            ("a compressed archive", "unpack it first")
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => ("an Excel workbook or another Office document", AS_CSV),
        [b'A', b'C', b'1', b'0', b'0'..=b'9', b'0'..=b'9', 0, ..] => ("a DWG drawing", AS_DXF),
        [0, 0, 0x27, 0x0a, ..] => ("a shapefile", "convert it, as with: ogr2ogr out.geojson in.shp"),
        _ if starts(&[b"AutoCAD Binary DXF"]) => ("a binary DXF file", AS_DXF),
        _ if starts(&[b"SQLite format 3\0"]) => ("a database", "export the layer as GeoJSON, or the table as CSV"),
        _ if starts(&[b"%PDF-"]) => ("a PDF document", "save the drawing as SVG or DXF"),
        _ if starts(&[b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"II*\0", b"MM\0*"]) => {
            ("a picture made of pixels", "trace the outline in a drawing program, and save it as SVG")
        }
        _ if starts(&[b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT"]) => ("a MAT-file", "save the data with writematrix"),
        _ if starts(&[b"\x93NUMPY"]) => ("a NumPy array", "save the data with numpy.savetxt"),
        _ if starts(&[b"\x89HDF"]) => ("an HDF5 file", "export the data as CSV"),
        _ => return None,
    })
}

/// Whether most units of `size` bytes are zero but for an ASCII character at `place`.
fn is_mostly_ascii(bytes: &[u8], size: usize, place: usize) -> bool {
    let units = bytes[..bytes.len().min(SAMPLE)].chunks_exact(size);
    let is_ascii = |unit: &&[u8]| (9..0x7f).contains(&unit[place]) && unit.iter().filter(|&&b| b != 0).count() == 1;
    units.len() < 2 * units.filter(is_ascii).count()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Cow<'static, str> {
    bytes.as_chunks().0.iter().map(|&four| char::from_u32(unit(four)).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn with_line_feeds(text: &str) -> String {
    let mut parts = text.split('\r');
    let mut result = String::with_capacity(text.len());
    result.extend(parts.next());
    for part in parts {
        result.extend(["\n", part.strip_prefix('\n').unwrap_or(part)]);
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        for mark in ["", "\u{feff}"] {
            let saved = format!("{mark}Ω{{Ísland\r\n}}\r\u{1a}");
            let wide = |order: fn(u16) -> [u8; 2]| saved.encode_utf16().flat_map(order).collect();
            let wider = |order: fn(u32) -> [u8; 4]| saved.chars().map(u32::from).flat_map(order).collect();
            let files: [Vec<u8>; 5] = [
                saved.clone().into(),
                wide(u16::to_le_bytes),
                wide(u16::to_be_bytes),
                wider(u32::to_le_bytes),
                wider(u32::to_be_bytes),
            ];
            for bytes in files {
                assert_eq!(decode(&bytes).unwrap(), "Ω{Ísland\n}\n");
            }
        }
        assert_eq!(decode(b"H\xf6he \x80;\x965").unwrap(), "Höhe €;–5");
    }

    #[test]
    fn binary_files_are_named_as_such() {
        let files: [(&[u8], &str); 5] = [
            (b"PK\x03\x04abc", "compressed"),
            (b"PK\x03\x04...xl/workbook.xml", "Excel"),
            (b"\0\0\x27\x0a\0\0x", "shapefile"),
            (b"\x89PNG\r\n", "pixels"),
            (b"first\nsec\0ond", "not text: line 2"),
        ];
        for (bytes, words) in files {
            assert!(decode(bytes).unwrap_err().message.contains(words), "{words}");
        }
    }
}
