//! DEC's sixel format: bands six pixels high, each sent once for every colour in it, from a palette of 256.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

const COLOURS: usize = 256;

type Colour = [u8; 3];

/// `rgb` holds rows of `width` pixels, from the top.
pub fn encode(rgb: &[u8], width: usize) -> String {
    let (pixels, _) = rgb.as_chunks::<3>();
    let palette = palette(pixels);
    let mut text = format!("\x1bP0;1;0q\"1;1;{width};{}", pixels.len() / width);
    for (number, colour) in palette.iter().enumerate() {
        let [red, green, blue] = colour.map(|level| (u32::from(level) * 100 + 127) / 255);
        let _ = write!(text, "#{number};2;{red};{green};{blue}");
    }
    let mut numbers = HashMap::new();
    let bands = pixels.chunks(6 * width).map(|band| {
        let mut layers: BTreeMap<usize, Vec<u8>> = BTreeMap::new();
        for (position, colour) in band.iter().enumerate() {
            let number = *numbers.entry(colour).or_insert_with(|| nearest(&palette, colour));
            layers.entry(number).or_insert_with(|| vec![0; width])[position % width] |= 1 << (position / width);
        }
        layers.iter().map(|(number, columns)| format!("#{number}{}", runs(columns))).collect::<Vec<_>>().join("$")
    });
    text + &bands.collect::<Vec<_>>().join("-") + "\x1b\\"
}

/// The commonest colour of each cell of a grid on the colour cube, from the finest grid that leaves few enough.
fn palette(pixels: &[Colour]) -> Vec<Colour> {
    let mut counts: HashMap<Colour, usize> = HashMap::new();
    pixels.iter().for_each(|&colour| *counts.entry(colour).or_default() += 1);
    let mut colours: Vec<Colour> = counts.keys().copied().collect();
    colours.sort_by_key(|colour| (Reverse(counts[colour]), *colour));
    // The last grid has 6³ cells, so it always does.
    let on_grid = |side: u8| {
        let mut cells = BTreeMap::new();
        colours.iter().for_each(|colour| _ = cells.entry(colour.map(|level| level / side)).or_insert(*colour));
        cells.into_values().collect::<Vec<_>>()
    };
    (1..=43).step_by(3).map(on_grid).find(|palette| palette.len() <= COLOURS).unwrap_or_default()
}

fn nearest(palette: &[Colour], colour: &Colour) -> usize {
    let distance = |other: &Colour| (0..3).map(|k| u32::from(other[k].abs_diff(colour[k])).pow(2)).sum::<u32>();
    (0..palette.len()).min_by_key(|&number| distance(&palette[number])).unwrap_or(0)
}

/// Each column of six bits is one character, and `!n` repeats the next.
fn runs(columns: &[u8]) -> String {
    let run = |run: &[u8]| match (run.len(), char::from(b'?' + run[0])) {
        (count @ 4.., sixel) => format!("!{count}{sixel}"),
        (count, sixel) => sixel.to_string().repeat(count),
    };
    columns.chunk_by(|a, b| a == b).map(run).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_image_is_as_the_format_says() {
        // Five columns and seven rows of white, with the second pixel of the third row red.
        let mut rgb = vec![255; 3 * 5 * 7];
        rgb[3 * 11 + 1..3 * 12].fill(0);
        let expected = "\x1bP0;1;0q\"1;1;5;7#0;2;100;0;0#1;2;100;100;100#0?C???$#1~z~~~-#1!5@\x1b\\";
        assert_eq!(encode(&rgb, 5), expected);
    }

    #[test]
    fn any_image_gets_a_palette() {
        let pixels: Vec<Colour> =
            (0..4096_u32).map(|k| [k, k >> 4, k >> 8].map(|level| (level % 16 * 17) as u8)).collect();
        assert!((100..=COLOURS).contains(&palette(&pixels).len()));
    }
}
