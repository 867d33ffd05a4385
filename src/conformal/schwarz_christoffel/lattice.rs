//! The centres of the Taylor series in one chart, evenly spaced in log s, and a place for each series.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_8};
use std::sync::OnceLock;

use super::patch::{Patch, REACH};
use crate::numeric::Complex;

/// With these spacings, a centre's points and the next centre are within reach of its series.
const RINGS_IN_AN_OCTAVE: f64 = 2.0;
const SECTOR: f64 = FRAC_PI_8;

/// The sector of the real axis.
const LAST_SECTOR: i32 = 4;

/// No settled point is this many rings out; the limit only bounds the recursion.
const MOST_RINGS: f64 = 400.0;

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
        let ring = 0.5 * RINGS_IN_AN_OCTAVE * (s.norm_sqr() / (REACH * REACH)).log2();
        let sector = || (-s.re).atan2(s.im.abs()) / SECTOR;
        (ring > 0.0).then(|| Self { ring: ring.round().min(MOST_RINGS) as u32, sector: sector().round() as i32 })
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
