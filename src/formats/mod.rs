//! Bytes to geometry.

mod drawing;
mod geojson;
mod text;

pub use drawing::{Choice, Drawing};

use crate::numeric::Failure;

/// Reads the contents of a file, whose format is told from those alone. Messages do not name the file.
pub fn read(bytes: &[u8]) -> Result<Drawing, Failure> {
    let text = text::decode(bytes)?;
    match text.trim_start().chars().next() {
        None => Err(Failure::invalid("the file is empty")),
        Some('{' | '[') => geojson::read(&text),
        Some(_) => {
            let (line, content) =
                text.lines().enumerate().find(|(_, line)| !line.trim().is_empty()).unwrap_or_default();
            let start: String = content.trim().chars().take(24).collect();
            Err(Failure::invalid(format!("the file is not GeoJSON: line {} starts with {start:?}", line + 1))
                .hint("save the outline as GeoJSON, the only format that can be read"))
        }
    }
}
