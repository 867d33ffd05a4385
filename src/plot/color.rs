//! Colours.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Color(pub u8, pub u8, pub u8);

impl Color {
    pub const BLUE: Self = Self(0x00, 0x72, 0xb2);
    pub const ORANGE: Self = Self(0xd5, 0x5e, 0x00);
    pub const BLACK: Self = Self(0x1a, 0x1a, 0x1a);
    pub const WHITE: Self = Self(0xff, 0xff, 0xff);

    const NAMED: [(&str, Self); 13] = [
        ("blue", Self::BLUE),
        ("orange", Self::ORANGE),
        ("green", Self(0x00, 0x9e, 0x73)),
        ("purple", Self(0x8e, 0x44, 0xad)),
        ("yellow", Self(0xe6, 0xb0, 0x00)),
        ("cyan", Self(0x56, 0xb4, 0xe9)),
        ("brown", Self(0x8c, 0x56, 0x3b)),
        ("magenta", Self(0xd0, 0x3a, 0xa0)),
        ("red", Self(0xd0, 0x1c, 0x1f)),
        ("gray", Self(0x80, 0x80, 0x80)),
        ("grey", Self(0x80, 0x80, 0x80)),
        ("black", Self::BLACK),
        ("white", Self::WHITE),
    ];

    /// How many of the named colours are handed out, in turn, to layers that name none.
    const CYCLE: usize = 8;

    /// Reads a name, or `#rrggbb`.
    pub fn parse(text: &str) -> Option<Self> {
        if let Some(digits) = text.strip_prefix('#') {
            let well_formed = digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
            let [_, red, green, blue] = u32::from_str_radix(digits, 16).ok().filter(|_| well_formed)?.to_be_bytes();
            return Some(Self(red, green, blue));
        }
        Self::NAMED.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)).map(|&(_, color)| color)
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        Self::NAMED.iter().map(|&(name, _)| name)
    }

    /// From dark violet at 0 through blue and green to yellow at 1. The lightness grows evenly, so the order survives
    /// printing in grey and colour blindness.
    pub fn of_height(t: f64) -> Self {
        Self::from_oklch(0.32 + 0.6 * t, 0.1 + 0.26 * (t - 0.42).powi(2) + 0.03 * t, (305.0 - 200.0 * t).to_radians())
    }

    /// Red for positive numbers, and then anticlockwise yellow, green, cyan, blue and magenta, in steps that look even.
    pub(super) fn of_phase(angle: f64) -> Self {
        let hue = angle + 27f64.to_radians();
        Self::from_oklch(0.72 + 0.14 * (hue - 140f64.to_radians()).cos(), 0.175 + 0.04 * (hue - 0.3).cos(), hue)
    }

    /// Ottosson's Oklab space, in polar form.
    fn from_oklch(lightness: f64, chroma: f64, hue: f64) -> Self {
        const TO_CONES: [[f64; 2]; 3] =
            [[0.396_337_8, 0.215_803_8], [-0.105_561_3, -0.063_854_2], [-0.089_484_2, -1.291_485_5]];
        const TO_RGB: [[f64; 3]; 3] = [
            [4.076_741_7, -3.307_711_6, 0.230_969_9],
            [-1.268_438, 2.609_757_4, -0.341_319_4],
            [-0.004_196_1, -0.703_418_6, 1.707_614_7],
        ];
        let cones = TO_CONES.map(|[a, b]| (lightness + chroma * (a * hue.cos() + b * hue.sin())).powi(3));
        let [red, green, blue] = TO_RGB.map(|row| {
            let linear: f64 = row.iter().zip(cones).map(|(weight, cone)| weight * cone).sum();
            let encoded = if linear <= 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 };
            (255.0 * encoded).round() as u8
        });
        Self(red, green, blue)
    }

    pub(super) fn palette() -> impl Iterator<Item = Self> + Clone {
        Self::NAMED.iter().take(Self::CYCLE).map(|&(_, color)| color)
    }
}

impl fmt::Display for Color {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "#{:02x}{:02x}{:02x}", self.0, self.1, self.2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colours_are_names_or_six_hexadecimal_digits() {
        assert_eq!(Color::parse("#ff8001"), Some(Color(255, 128, 1)));
        assert_eq!(Color::parse("Blue"), Some(Color::BLUE));
        for wrong in ["", "#", "#fff", "#+f8001", "#ff80011", "bleu"] {
            assert_eq!(Color::parse(wrong), None, "{wrong}");
        }
    }
}
