//! Runs of real arithmetic, done in vector registers.
//!
//! A few vectors are loaded, taken through every stage of the run, and only then stored. Each instruction rounds
//! exactly as the scalar operation does, and none is fused, so every instruction set gives the same bits.

use pulp::{Arch, Simd, WithSimd};

use super::Lanes;

/// Vectors in flight: enough to hide the latency of an instruction and the cost of choosing it.
const VECTORS: usize = 8;

/// Columns are a whole number of these long, which suits vectors of up to eight numbers.
pub const COLUMN_UNIT: usize = 8 * VECTORS;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Instruction {
    Negate,
    Abs,
    Sqrt,
    Add,
    Subtract,
    Multiply,
    Divide,
    Min,
    Max,
}

/// One instruction applied to the running value.
#[derive(Clone, Copy)]
pub struct Stage<'a> {
    pub instruction: Instruction,
    /// The second operand, if that is not the running value too.
    pub other: Option<Lanes<'a, f64>>,
    /// Whether the running value is the right operand.
    pub reversed: bool,
}

/// Takes `input` through the stages. The length of `output` is a multiple of [`COLUMN_UNIT`], and no column is shorter.
pub fn run_stages(input: &[f64], stages: &[Stage], output: &mut [f64]) {
    Arch::new().dispatch(Run { input, stages, output });
}

struct Run<'a> {
    input: &'a [f64],
    stages: &'a [Stage<'a>],
    output: &'a mut [f64],
}

type Tile<S> = [<S as Simd>::f64s; VECTORS];

#[inline(always)]
fn tiles<S: Simd>(column: &[f64]) -> &[Tile<S>] {
    S::as_simd_f64s(column).0.as_chunks().0
}

impl WithSimd for Run<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let outputs: &mut [Tile<S>] = S::as_mut_simd_f64s(self.output).0.as_chunks_mut().0;
        for (position, (output, input)) in outputs.iter_mut().zip(tiles::<S>(self.input)).enumerate() {
            let mut tile = *input;
            for stage in self.stages {
                stage.apply(simd, &mut tile, position);
            }
            *output = tile;
        }
    }
}

impl Stage<'_> {
    #[inline(always)]
    fn apply<S: Simd>(&self, simd: S, tile: &mut Tile<S>, position: usize) {
        // A macro, since a closure might not be inlined, and would then lose the chosen instruction set.
        macro_rules! each {
            ($x:ident => $value:expr) => {
                for $x in tile {
                    *$x = $value;
                }
            };
            ($x:ident, $y:ident => $value:expr) => {
                match self.other {
                    None => each!($x => { let $y = *$x; $value }),
                    Some(Lanes::Same(other)) => each!($x => { let $y = simd.splat_f64s(other); $value }),
                    Some(Lanes::Each(column)) => {
                        for ($x, &$y) in tile.iter_mut().zip(&tiles::<S>(column)[position]) {
                            *$x = $value;
                        }
                    }
                }
            };
        }
        match (self.instruction, self.reversed) {
            (Instruction::Negate, _) => each!(x => simd.neg_f64s(*x)),
            (Instruction::Abs, _) => each!(x => simd.abs_f64s(*x)),
            (Instruction::Sqrt, _) => each!(x => simd.sqrt_f64s(*x)),
            (Instruction::Add, _) => each!(x, y => simd.add_f64s(*x, y)),
            (Instruction::Multiply, _) => each!(x, y => simd.mul_f64s(*x, y)),
            (Instruction::Subtract, false) => each!(x, y => simd.sub_f64s(*x, y)),
            (Instruction::Subtract, true) => each!(x, y => simd.sub_f64s(y, *x)),
            (Instruction::Divide, false) => each!(x, y => simd.div_f64s(*x, y)),
            (Instruction::Divide, true) => each!(x, y => simd.div_f64s(y, *x)),
            (Instruction::Min, _) => each!(x, y => second_if(simd, simd.less_than_f64s(y, *x), *x, y)),
            (Instruction::Max, _) => each!(x, y => second_if(simd, simd.less_than_f64s(*x, y), *x, y)),
        }
    }
}

/// The second operand where `chosen` or where it is NaN, and otherwise the first.
#[inline(always)]
fn second_if<S: Simd>(simd: S, chosen: S::m64s, first: S::f64s, second: S::f64s) -> S::f64s {
    simd.select_f64s(simd.equal_f64s(second, second), simd.select_f64s(chosen, second, first), second)
}
