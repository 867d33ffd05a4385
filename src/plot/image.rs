//! Colours over a rectangle of the plane.

use super::axes::View;
use super::canvas::{Bitmap, magnified};
use super::coverage::Coverage;
use super::{Color, Point, Window};

#[derive(Debug)]
pub struct Image {
    /// The outermost tones lie on its edges.
    pub window: Window,
    pub size: [usize; 2],
    /// In rows from the bottom.
    pub tones: Vec<Option<Tone>>,
    pub palette: Vec<Color>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tone {
    /// An entry of the palette.
    pub index: u8,
    /// 255 leaves the colour as it is, and 0 makes it black.
    pub light: u8,
}

impl Image {
    pub fn color(&self, tone: Tone) -> Color {
        let Color(red, green, blue) = self.palette[usize::from(tone.index)];
        let [red, green, blue] = [red, green, blue].map(|part| (u16::from(part) * u16::from(tone.light) / 255) as u8);
        Color(red, green, blue)
    }

    /// The nearest tone to each of `size` pixels that fill the view, in rows from the top.
    pub fn resampled(&self, view: &View, size: [usize; 2]) -> Vec<Option<Tone>> {
        let nearest = |axis: usize| -> Vec<Option<usize>> {
            let ([low, high], last) = (self.window[axis], (self.size[axis] - 1) as f64);
            let value = |pixel: usize| view.ranges[axis].value_at((pixel as f64 + 0.5) / size[axis] as f64);
            let places = (0..size[axis]).map(|pixel| ((value(pixel) - low) / (high - low) * last).round());
            places.map(|k| (-1.0..=last + 1.0).contains(&k).then(|| k.min(last) as usize)).collect()
        };
        let (columns, rows) = (nearest(0), nearest(1));
        let tone = |row: Option<usize>, column: Option<usize>| self.tones[row? * self.size[0] + column?];
        rows.iter().rev().flat_map(|&row| columns.iter().map(move |&column| tone(row, column))).collect()
    }

    /// The part of the image that lies in the view and in the region that the rings enclose on the page.
    pub fn bitmap(&self, view: &View, rings: &[Vec<Point>], density: f64) -> Bitmap {
        let [corner, size] = [view.corner, view.size].map(|pair| pair.map(|x| (x * density).round() as usize));
        let mut mask = Coverage::new(size);
        mask.fill(&magnified(rings, density, corner.map(|k| k as f64)));
        let pixel = |(tone, amount): (Option<Tone>, u8)| match tone.filter(|_| amount > 0).map(|tone| self.color(tone))
        {
            Some(Color(red, green, blue)) => [red, green, blue, amount],
            None => [u8::MAX, u8::MAX, u8::MAX, 0],
        };
        Bitmap {
            corner,
            size,
            pixels: self.resampled(view, size).into_iter().zip(mask.into_amounts()).map(pixel).collect(),
        }
    }
}
