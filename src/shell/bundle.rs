//! Outputs in the form that Jupyter sends and stores: one thing, under each of its MIME types.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};

use super::report::{Severity, render};
use crate::runtime::{Picture, Report};

/// Front ends prefer the SVG, and a longer one makes them slow to scroll.
const LONGEST_SVG: usize = 500_000;

/// The `data` and `metadata` of a value.
pub fn of_text(text: &str) -> Value {
    json!({ "data": { "text/plain": text }, "metadata": {} })
}

/// The `data` and `metadata` of a figure, or why it cannot be drawn.
pub fn of_picture(picture: &Picture) -> Result<Value, String> {
    let mut bundle = of_text("figure");
    bundle["data"]["image/png"] = STANDARD.encode(picture.to_png()?).into();
    // The PNG has several pixels to each of the page's, and would be shown too large.
    let [width, height] = picture.0.size()?.map(|length| length.round() as u32);
    bundle["metadata"]["image/png"] = json!({ "width": width, "height": height });
    let svg = picture.to_svg()?;
    if svg.len() <= LONGEST_SVG {
        bundle["data"]["image/svg+xml"] = svg.into();
    }
    Ok(bundle)
}

/// The `ename`, `evalue` and `traceback` of an error. It has no colour: grey is hard to read on JupyterLab's pink.
pub fn of_error(report: &Report) -> Value {
    let name = if report.diagnostic.interrupted { "Interrupted" } else { "Error" };
    let traceback = render(Severity::Error, report, false);
    json!({ "ename": name, "evalue": report.message(), "traceback": Vec::from_iter(traceback.lines()) })
}
