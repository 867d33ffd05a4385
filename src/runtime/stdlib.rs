//! The files of `stdlib/`, embedded in the program.

macro_rules! embedded {
    ($($path:literal)*) => { &[$(($path, include_str!(concat!("../../stdlib/", $path)))),*] };
}

/// Each path within `stdlib/`, with its text.
pub const FILES: &[(&str, &str)] = embedded! {
    "common/checks.kb"
    "flow.kb"
    "flow/airfoil.kb"
    "flow/images.kb"
    "flow/outlets.kb"
    "flow/potential.kb"
    "flow/readings.kb"
    "flow/regions.kb"
    "flow/result.kb"
    "flow/stagnation.kb"
    "flow/terms.kb"
    "flow/vortices.kb"
    "flow/walls.kb"
    "fractals.kb"
    "gears.kb"
    "gears/integrals.kb"
    "gears/outline.kb"
    "gears/parameters.kb"
    "gears/pictures.kb"
    "gears/preimages.kb"
    "gears/values.kb"
    "hfunction.kb"
    "hfunction/stretches.kb"
    "hyperbolic.kb"
    "hyperbolic/arrangements.kb"
    "hyperbolic/capacity.kb"
    "hyperbolic/charges.kb"
    "hyperbolic/geometry.kb"
    "hyperbolic/least.kb"
    "hyperbolic/metric.kb"
    "hyperbolic/picture.kb"
    "hyperbolic/tracks.kb"
    "sequences.kb"
    "tunnels.kb"
    "tunnels/image.kb"
    "tunnels/readings.kb"
    "tunnels/sections.kb"
    "tunnels/series.kb"
    "walks.kb"
};
