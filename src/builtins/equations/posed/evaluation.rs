//! Calling `(x, u, v) -> residuals` on numbers for the unknowns and their derivatives.

use std::rc::Rc;

use crate::numeric::Complex;
use crate::runtime::number::{Direction, Scalar};
use crate::runtime::{Argument, Compiled, Expansion, Jets, Machine, Result, Value, adapter};
use crate::syntax::Diagnostic;

/// Its inputs are the leading arguments, x, and then each unknown with its derivatives.
#[derive(Clone)]
pub struct Evaluation {
    pub function: Argument,
    pub leading: usize,
    pub orders: Vec<usize>,
    pub expansion: Expansion,
}

impl Evaluation {
    /// The residuals, and then one for each expression that stands as an unknown.
    pub fn residuals(&self, inputs: &[Scalar], machine: &mut Machine) -> Result<(Vec<Scalar>, Rc<Jets>)> {
        let mut rest = &inputs[self.leading + 1..];
        let rows: Vec<&[Scalar]> = self.orders.iter().filter_map(|&order| rest.split_off(..=order)).collect();
        let jets = Jets::new(&rows, self.expansion);
        let named = if let Expansion::Unknowns(first) = self.expansion { first } else { rows.len() };
        let leading = inputs[..self.leading].iter().cloned().chain([jets.variable(&inputs[self.leading])]);
        let values = leading.chain((0..named).map(|index| jets.unknown(index))).map(Value::from).collect();
        let result = jets.call(&self.function.value, values, machine, self.function.span)?;
        let mut residuals: Vec<Scalar> =
            numbers(&result, &self.function, "u'' - f(x) for u'' = f(x)")?.iter().map(|r| jets.value_of(r)).collect();
        residuals.extend((named..rows.len()).zip(jets.expressions()).map(|(row, value)| jets.unknown(row) - value));
        Ok((residuals, jets))
    }

    /// The `count` residuals; and if a direction in the complex plane is given, their rates as each input moves along it.
    pub fn compiled(&self, count: usize, along: Option<Complex>) -> Compiled {
        let (this, first) = (self.clone(), self.leading + 1);
        let varied = if along.is_some() { self.orders.iter().map(|order| order + 1).sum() } else { 0 };
        let function = adapter(move |call| {
            let inputs: Vec<Scalar> = call.values().iter().filter_map(Value::as_scalar).collect();
            let mut residuals = |inputs: &[Scalar]| match this.residuals(inputs, call.machine)?.0 {
                found if found.len() == count => Ok(found),
                _ => Err(this.function.error("the equation must have the same form at every point")),
            };
            let mut results = residuals(&inputs)?;
            for input in first..first + varied {
                results.extend(rates(&inputs, input, along.unwrap_or_default(), &this.function, &mut residuals)?);
            }
            Ok(Value::list(results))
        });
        Compiled::new(function, self.function.span, count * (1 + varied))
    }
}

/// How fast the results of `function` change as one of its inputs moves along a direction in the complex plane.
pub fn rates(
    inputs: &[Scalar],
    input: usize,
    along: Complex,
    function: &Argument,
    results: impl FnOnce(&[Scalar]) -> Result<Vec<Scalar>>,
) -> Result<Vec<Scalar>> {
    let (direction, mut inputs) = (Direction::new(), inputs.to_vec());
    inputs[input] = direction.moving(inputs[input].clone(), along.into());
    let results = results(&inputs)?;
    if direction.is_lost() {
        let error = function.error("this passes an unknown to something that cannot be differentiated");
        return Err(error.hint("make a fun of that part first, and call the fun"));
    }
    Ok(results.iter().map(|result| direction.part_of(result).map_or(0.0.into(), |dual| dual.rate.clone())).collect())
}

/// The numbers in what `function` gave, which may be a nest of lists.
pub fn numbers(result: &Value, function: &Argument, example: &str) -> Result<Vec<Scalar>> {
    let mut numbers = Vec::new();
    crate::runtime::entries::map(result, &mut |entry| {
        numbers.push(entry.as_scalar().ok_or_else(|| {
            Diagnostic::new(format!("this must give numbers, but it gave {}", entry.describe()))
                .hint(match entry.is_callable() {
                    true => "take each function at a point, as in f(x) or u(0)".to_owned(),
                    false => format!("give what must vanish: {example}"),
                })
                .at(function.span)
        })?);
        Ok(Value::Nothing)
    })?;
    Ok(numbers)
}
