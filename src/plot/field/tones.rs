//! A field in colours: the bands between its levels, or its phase.

use std::f64::consts::TAU;

use super::Field;
use crate::plot::Color;
use crate::plot::image::{Image, Tone};
use crate::plot::key::Key;

/// The hues of a phase portrait, too many to tell apart.
const HUES: usize = 240;
/// Shading by modulus darkens a colour by up to this many steps of this size.
const SHADES: f64 = 16.0;
const SHADE_STEP: u8 = 4;

impl Field {
    /// The bands between the increasing levels of the real part. `colors` has one more entry than `levels`.
    pub fn filled(&self, levels: &[f64], colors: Vec<Color>) -> Image {
        let tone = |(index, value): (u8, &[f64; 2])| (!value[0].is_nan()).then_some(Tone { index, light: u8::MAX });
        self.image(self.bands(0, levels).into_iter().zip(&self.values).map(tone).collect(), colors)
    }

    /// With `shaded`, each band from dark to light doubles the modulus.
    pub fn phase(&self, shaded: bool) -> (Image, Key) {
        let tone = |&[re, im]: &[f64; 2]| {
            let index = ((im.atan2(re) / TAU + 0.5) * HUES as f64).round() as usize % HUES;
            let darkness = if shaded { ((-re.hypot(im).log2()).rem_euclid(1.0) * SHADES) as u8 } else { 0 };
            let has_phase = re.is_finite() && im.is_finite() && (re, im) != (0.0, 0.0);
            has_phase.then_some(Tone { index: index as u8, light: u8::MAX - SHADE_STEP * darkness })
        };
        let colors: Vec<Color> = (0..HUES).map(|k| Color::of_phase((k as f64 / HUES as f64 - 0.5) * TAU)).collect();
        let marks =
            ["−π", "−π/2", "0", "π/2", "π"].iter().enumerate().map(|(k, &name)| (k as f64 / 4.0, name.to_owned()));
        (self.image(self.values.iter().map(tone).collect(), colors.clone()), Key { colors, marks: marks.collect() })
    }

    /// Nodes on the boundary take the tone of the nearest inside, so that the colour reaches the boundary.
    fn image(&self, inner: Vec<Option<Tone>>, palette: Vec<Color>) -> Image {
        const NEIGHBOURS: [[isize; 2]; 12] =
            [[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [1, -1], [-1, 1], [-1, -1], [2, 0], [-2, 0], [0, 2], [0, -2]];
        let (grid, mut tones) = (&self.grid, inner.clone());
        for node in grid.on_boundary() {
            let beside = |[across, up]: [isize; 2]| inner[grid.beside(grid.beside(node, 0, across)?, 1, up)?];
            tones[node] = NEIGHBOURS.into_iter().find_map(beside);
        }
        Image { window: grid.window, size: grid.size, tones, palette }
    }
}
