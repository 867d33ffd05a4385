//! Running a program on a batch, over any kind of number.

use super::batch::Point;
use super::program::{Operand, Program, Register, Step};
use crate::numeric::{Complex, Failure, Monitor};
use crate::runtime::number::{BatchValues, COLUMN_UNIT};

/// What a program made of a batch.
pub struct Outcome {
    /// One column for each output.
    pub columns: Vec<Vec<Complex>>,
    /// The points, in order, that failed a guard or gave NaN. Their entries mean nothing.
    pub unanswered: Vec<usize>,
}

/// Columns for a program to work in. Each step runs on one block of points before the next step starts.
pub trait Registers<'a> {
    type Point: Copy;

    fn load(&mut self, register: Register, points: &'a [Self::Point]);

    /// Clears `alive` for the points that fail.
    fn execute(&mut self, step: &Step, alive: &mut [bool]);

    /// Appends an output to `column`, and clears `alive` where it is NaN.
    fn store(&mut self, output: Operand, column: &mut Vec<Complex>, alive: &mut [bool]);
}

static ALL_ALIVE: [bool; Program::BLOCK] = [true; Program::BLOCK];

impl Program {
    /// Enough points to hide the cost of a step, and few enough that the columns stay in the cache.
    /// Not a power of two, at which they would compete for the same cache sets.
    const BLOCK: usize = 22 * COLUMN_UNIT;

    /// Bounds the memory of a program with very many registers.
    const MOST_ENTRIES: usize = 1 << 20;

    pub fn block_length(&self, points: usize) -> usize {
        points.min(Self::BLOCK).min(Self::MOST_ENTRIES / (self.real_registers + self.complex_registers)).max(1)
    }

    pub fn run<'a, R: Registers<'a>>(
        &self,
        mut registers: R,
        points: &'a [R::Point],
        monitor: &Monitor,
    ) -> Result<Outcome, Failure> {
        let mut columns: Vec<_> = self.outputs.iter().map(|_| Vec::with_capacity(points.len())).collect();
        let mut unanswered = Vec::new();
        let block_length = self.block_length(points.len());
        let mut flags = [false; Self::BLOCK];
        for (index, block) in points.chunks(block_length).enumerate() {
            monitor.check()?;
            let alive = &mut flags[..block.len()];
            alive.fill(true);
            registers.load(self.input, block);
            for step in &self.steps {
                registers.execute(step, alive);
                if matches!(step, Step::Guard(..)) && !alive.contains(&true) {
                    break;
                }
            }
            for (&output, column) in self.outputs.iter().zip(&mut columns) {
                registers.store(output, column, alive);
            }
            // Comparing slices is much quicker than looking at each flag.
            if *alive != ALL_ALIVE[..block.len()] {
                unanswered
                    .extend((0..block.len()).filter(|&lane| !alive[lane]).map(|lane| index * block_length + lane));
            }
        }
        Ok(Outcome { columns, unanswered })
    }
}

/// Calls a batch function on the living points alone, since the others may lie outside its domain.
pub fn call_on_living<P: Point>(
    function: &BatchValues,
    point: impl Fn(usize) -> P,
    alive: &mut [bool],
) -> Vec<(usize, Complex)> {
    for (lane, alive) in alive.iter_mut().enumerate() {
        *alive &= !point(lane).near().value().is_nan();
    }
    let lanes: Vec<usize> = (0..alive.len()).filter(|&lane| alive[lane]).collect();
    let values = function(&lanes.iter().map(|&lane| point(lane).near()).collect::<Vec<_>>());
    if values.is_none() {
        alive.fill(false);
    }
    lanes.into_iter().zip(values.unwrap_or_default()).collect()
}
