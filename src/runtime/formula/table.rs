//! A function of several numbers on a whole table of arguments, a block of cells at a time.

use std::ops::Range;

use super::batch::{Answer, Path, Row};
use super::plain::PlainRegisters;
use super::program::{Program, Register};
use super::run::Registers;
use super::{Formula, Layout};
use crate::numeric::dense::Matrix;
use crate::numeric::{Complex, Failure};
use crate::runtime::number::{COLUMN_UNIT, Lanes};

/// Short enough that the hundred registers of a long formula stay in the cache.
const BLOCK: usize = 7 * COLUMN_UNIT;

/// The arguments of each cell. One that has a single row, or a single column, is repeated to fill the table.
pub struct Table {
    pub arguments: Vec<Matrix>,
    /// How they are grouped into lists for the function.
    pub grouping: Vec<Layout>,
    pub rows: usize,
    pub columns: usize,
}

/// The cells of a block that lie in one column.
struct Stretch {
    column: usize,
    first_row: usize,
    lanes: Range<usize>,
}

impl Table {
    /// Cells are counted down each column in turn.
    fn point(&self, cell: usize) -> Vec<Complex> {
        let (row, column) = (cell % self.rows, cell / self.rows);
        self.arguments.iter().map(|argument| argument[(row % argument.nrows(), column % argument.ncols())]).collect()
    }

    fn stretches(&self, cells: &Range<usize>) -> Vec<Stretch> {
        let stretch = |column: usize| {
            let top = column * self.rows;
            let (start, end) = (cells.start.max(top), cells.end.min(top + self.rows));
            Stretch { column, first_row: start - top, lanes: start - cells.start..end - cells.start }
        };
        (cells.start / self.rows..cells.end.div_ceil(self.rows)).map(stretch).collect()
    }

    fn load(&self, program: &Program, registers: &mut PlainRegisters<f64>, stretches: &[Stretch]) {
        for (argument, &register) in
            self.arguments.iter().zip([&program.input].into_iter().chain(&program.further_inputs))
        {
            for Stretch { column, first_row, lanes } in stretches {
                let top = if argument.ncols() == 1 { 0 } else { column * argument.nrows() };
                let given = &argument.as_slice()[top..];
                let given =
                    if argument.nrows() == 1 { Lanes::Same(given[0]) } else { Lanes::Each(&given[*first_row..]) };
                fill(registers, register, lanes.clone(), given);
            }
        }
    }
}

/// A number that is not real becomes NaN in a real register, so its cell is answered in another way.
fn fill(registers: &mut PlainRegisters<f64>, register: Register, lanes: Range<usize>, given: Lanes<Complex>) {
    let real = |z: Complex| if z.im == 0.0 { z.re } else { f64::NAN };
    match (register, given) {
        (Register::Real(index), Lanes::Same(z)) => registers.column_mut(index)[lanes].fill(real(z)),
        (Register::Real(index), Lanes::Each(numbers)) => {
            registers.column_mut(index)[lanes].iter_mut().zip(numbers).for_each(|(x, &z)| *x = real(z));
        }
        _ => lanes.enumerate().for_each(|(k, lane)| registers.set(register, lane, given.at(k))),
    }
}

impl Formula<'_> {
    /// How the function's numbers are arranged, and for each of them its value in every cell, or with `summed` its sum
    /// down every column. The table must not be empty.
    pub fn tabulate(&mut self, table: &Table, summed: bool) -> Result<(Layout, Vec<Vec<Complex>>), Failure> {
        let cells = table.rows * table.columns;
        self.grouping = Some(table.grouping.clone());
        let first = table.point(0);
        let (values, recording, slots) = self.trace(&first[..], first[0].im == 0.0, true)?;
        let is_usable = !recording.spoiled && !values.iter().any(|value| value.is_nan());
        let path = is_usable.then(|| Path::compile(&recording, &slots));
        let kept = if summed { table.columns } else { cells };
        crate::numeric::dense::check_size(kept, values.len())?;
        let room = |_| if summed { vec![Complex::ZERO; kept] } else { Vec::with_capacity(kept) };
        let mut results: Vec<Vec<Complex>> = values.iter().map(room).collect();
        let mut compiled = path
            .as_ref()
            .map(Row::program)
            .map(|program| (program, PlainRegisters::<f64>::new(program, cells.min(BLOCK))));
        let block = compiled.as_ref().map_or(BLOCK, |(program, _)| program.block_length(BLOCK));
        let mut unsummed = vec![Vec::new(); results.len()];
        for start in (0..cells).step_by(block) {
            self.machine.monitor().check()?;
            let cells = start..cells.min(start + block);
            let stretches = table.stretches(&cells);
            let mut alive = vec![compiled.is_some(); cells.len()];
            let columns = if summed { &mut unsummed } else { &mut results };
            if let Some((program, registers)) = &mut compiled {
                table.load(program, registers, &stretches);
                program.steps.iter().for_each(|step| registers.execute(step, &mut alive));
                if summed
                    && !alive.contains(&false)
                    && let Some(sums) = real_sums(program, registers, &stretches)
                {
                    add_sums(&mut results, &stretches, sums);
                    continue;
                }
                for (&output, column) in program.outputs.iter().zip(columns.iter_mut()) {
                    registers.store(output, column, &mut alive);
                }
            }
            self.answer_the_rest(table, start, &alive, columns, if summed { 0 } else { start })?;
            if summed {
                let sums = |column: &Vec<Complex>| {
                    stretches.iter().map(|stretch| column[stretch.lanes.clone()].iter().sum()).collect::<Vec<Complex>>()
                };
                add_sums(&mut results, &stretches, unsummed.iter().flat_map(sums).collect());
                unsummed.iter_mut().for_each(Vec::clear);
            }
        }
        Ok((self.layout.clone(), results))
    }

    /// The cells of a block that do not take the first cell's way through the function. The block starts at the cell
    /// `start`, and its values at `place` in the `columns`.
    fn answer_the_rest(
        &mut self,
        table: &Table,
        start: usize,
        answered: &[bool],
        columns: &mut [Vec<Complex>],
        place: usize,
    ) -> Result<(), Failure> {
        if !answered.contains(&false) {
            return Ok(());
        }
        columns.iter_mut().for_each(|column| column.resize(place + answered.len(), Complex::ZERO));
        let lanes: Vec<usize> = (0..answered.len()).filter(|&lane| !answered[lane]).collect();
        let points: Vec<Vec<Complex>> = lanes.iter().map(|lane| table.point(start + lane)).collect();
        for (lane, Row(row)) in lanes.iter().zip(self.answer(&points.iter().map(Vec::as_slice).collect::<Vec<_>>())?) {
            columns.iter_mut().zip(row).for_each(|(column, value)| column[place + lane] = value);
        }
        Ok(())
    }
}

/// The sum over each stretch, for one output after another, if all are real and none is NaN.
fn real_sums(program: &Program, registers: &PlainRegisters<f64>, stretches: &[Stretch]) -> Option<Vec<Complex>> {
    let mut sums = Vec::with_capacity(program.outputs.len() * stretches.len());
    for &output in &program.outputs {
        let Lanes::Each(values) = registers.reals(output)? else { return None };
        sums.extend(stretches.iter().map(|stretch| Complex::from(interleaved_sum(&values[stretch.lanes.clone()]))));
    }
    sums.iter().all(|sum| !sum.re.is_nan()).then_some(sums)
}

/// Several running sums, which the processor adds side by side.
fn interleaved_sum(values: &[f64]) -> f64 {
    let (groups, rest) = values.as_chunks::<8>();
    let running = groups.iter().fold([0.0; 8], |sums, group| std::array::from_fn(|k| sums[k] + group[k]));
    running.iter().chain(rest).sum()
}

fn add_sums(totals: &mut [Vec<Complex>], stretches: &[Stretch], sums: Vec<Complex>) {
    for (total, sums) in totals.iter_mut().zip(sums.chunks(stretches.len())) {
        stretches.iter().zip(sums).for_each(|(stretch, sum)| total[stretch.column] += sum);
    }
}
