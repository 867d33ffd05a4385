//! The files of `stdlib/`, embedded in the program.

macro_rules! embedded {
    ($($path:literal)*) => { &[$(($path, include_str!(concat!("../../stdlib/", $path)))),*] };
}

/// Each path within `stdlib/`, with its text.
pub const FILES: &[(&str, &str)] = embedded! {
    "common/checks.kb"
    "fractals.kb"
    "sequences.kb"
    "walks.kb"
};
