//! The centres of the Taylor series in one chart, evenly spaced in log s, and a place for each series.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_8, SQRT_2};
use std::sync::OnceLock;

use super::patch::{Patch, REACH};
use crate::numeric::Complex;
use crate::numeric::scaled::Scaled;

/// With these spacings, a centre's points and the next centre are within reach of its series.
const RINGS_IN_AN_OCTAVE: f64 = 2.0;
const SECTOR: f64 = FRAC_PI_8;

/// The sector of the real axis.
const LAST_SECTOR: i32 = 4;

/// The tangents of the angles, from the vertical, at which sectors meet.
const BORDERS: [f64; LAST_SECTOR as usize] =
    [0.198_912_367_379_658, 0.668_178_637_919_299, 1.496_605_762_665_489, 5.027_339_492_125_848];

/// No settled point is this many rings out; the limit only bounds the recursion.
const MOST_RINGS: i64 = 400;

/// Most charts need no more rings than this.
const RINGS_IN_A_BLOCK: usize = 8;

/// Rings count outwards from the corner series' reach, and sectors from the vertical.
#[derive(Clone, Copy)]
pub struct Cell {
    ring: u32,
    sector: i32,
}

impl Cell {
    /// None within reach of the corner's series.
    pub fn of(s: Complex) -> Option<Self> {
        let square = s.norm_sqr() / (REACH * REACH);
        (square > 1.0).then(|| {
            // With two rings in an octave, the ring is the whole number that is nearest to log₂ of the square.
            let ring = Scaled::from(SQRT_2 * square).exponent().min(MOST_RINGS) as u32;
            let passed: i32 = BORDERS.iter().map(|border| i32::from(s.re.abs() > border * s.im.abs())).sum();
            Self { ring, sector: if s.re > 0.0 { -passed } else { passed } }
        })
    }

    pub fn centre(self) -> Complex {
        let radius = REACH * (f64::from(self.ring) / RINGS_IN_AN_OCTAVE).exp2();
        Complex::from_polar(radius, FRAC_PI_2 + SECTOR * f64::from(self.sector))
    }

    /// The way back to the corner goes round to the vertical and then down it, clear of all other prevertices. A
    /// settled point by the real axis has none between it and the corner, and takes the short way.
    pub fn previous(self) -> Option<Self> {
        match self {
            Self { ring: 0, .. } => None,
            Self { ring, sector } if sector % LAST_SECTOR == 0 => Some(Self { ring: ring - 1, sector }),
            Self { ring, sector } => Some(Self { ring, sector: sector - sector.signum() }),
        }
    }
}

type Slot<T> = OnceLock<Box<T>>;

/// It only grows, so threads read it without writing to shared memory.
#[derive(Default)]
pub struct Lattice {
    rings: [Slot<[Slot<Patch>; 2 * LAST_SECTOR as usize + 1]>; RINGS_IN_A_BLOCK],
    further: Slot<Self>,
}

impl Lattice {
    pub fn slot(&self, Cell { ring, sector }: Cell) -> &Slot<Patch> {
        let blocks = 0..ring as usize / RINGS_IN_A_BLOCK;
        let block = blocks.fold(self, |block, _| block.further.get_or_init(Box::default));
        &block.rings[ring as usize % RINGS_IN_A_BLOCK].get_or_init(Box::default)[(sector + LAST_SECTOR) as usize]
    }
}
