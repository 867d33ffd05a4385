//! The order of a system, and so how many conditions it needs.
//!
//! Each equation is paired with an unknown so that the sum of the orders of the pairs is largest. That sum is the order
//! of the system (Pryce, "A simple structural analysis method for DAEs", 2001). It may be less than the sum of each
//! unknown's highest derivative, as it is for a thin shell.

use super::problem::{Problem, Reading};
use crate::numeric::Failure;

/// For each unknown, how many of its derivatives are continuous, counting itself.
pub fn orders(problem: &Problem) -> Result<Vec<usize>, Failure> {
    let mut signature = problem.signature.clone();
    let row_of_constant = |&constant: &usize| (0..problem.unknowns()).map(|j| (j == constant).then_some(1)).collect();
    for row in &mut signature {
        problem.constants.iter().for_each(|&constant| row[constant] = None);
    }
    signature.extend(problem.constants.iter().map(row_of_constant));
    let orders = paired_orders(&signature).ok_or_else(|| {
        Failure::invalid("the equations do not determine every unknown")
            .hint("each unknown needs an equation of its own in which it appears")
    })?;
    match orders.iter().sum::<usize>() > problem.constants.len() {
        true => Ok(orders),
        false => {
            Err(Failure::invalid("the equation has no derivative in it").hint("for an algebraic equation use solve"))
        }
    }
}

/// How many conditions the user must give.
pub fn needed(problem: &Problem, orders: &[usize]) -> usize {
    if problem.interval.is_periodic() { problem.constants.len() } else { orders.iter().sum() }
}

/// Whether there is a condition to spare, of a kind that fixes the constant which a periodic or a Neumann problem leaves free.
pub fn has_gauge(problem: &Problem, needed: usize) -> bool {
    let has_integral = problem.readings.iter().any(|reading| matches!(reading, Reading::Integral { .. }));
    problem.conditions == needed + 1 && (problem.interval.is_periodic() || has_integral)
}

pub fn wrong_count(problem: &Problem, needed: usize) -> Failure {
    let (is_periodic, given, constants) = (problem.interval.is_periodic(), problem.conditions, problem.constants.len());
    let what = if is_periodic {
        "a periodic problem".to_owned()
    } else {
        format!("a problem of order {}", needed - constants)
    };
    let with = match constants {
        0 => String::new(),
        1 => " with an unknown constant".to_owned(),
        _ => format!(" with {constants} unknown constants"),
    };
    let amount = if given < needed { "few" } else { "many" };
    Failure::invalid(format!("too {amount} conditions: {what}{with} needs {needed}, but has {given}")).hint(
        match is_periodic {
            true => "the periodic interval joins the ends by itself",
            false => "give each as an entry of the list, as in bc = u -> [u(0) - 1, u'(1)]",
        },
    )
}

/// The order of each unknown in the best pairing, if there is a pairing. A cycle of exchanges that gains is found by
/// the method of Bellman and Ford, and made, until there is none.
pub fn paired_orders(signature: &[Vec<Option<usize>>]) -> Option<Vec<usize>> {
    const ABSENT: i64 = -1_000_000;
    let n = signature.len();
    let worth = |row: usize, unknown: usize| signature[row][unknown].map_or(ABSENT, |order| order as i64);
    let mut rows: Vec<usize> = (0..n).collect();
    loop {
        let (mut gains, mut before, mut last) = (vec![0; n], vec![0; n], None);
        for _ in 0..n {
            last = None;
            for (from, to) in (0..n).flat_map(|from| (0..n).map(move |to| (from, to))) {
                let gain = gains[from] + worth(rows[from], to) - worth(rows[to], to);
                if gain > gains[to] {
                    (gains[to], before[to], last) = (gain, from, Some(to));
                }
            }
        }
        let Some(last) = last else { return (0..n).map(|unknown| signature[rows[unknown]][unknown]).collect() };
        let (on_cycle, old) = ((0..n).fold(last, |unknown, _| before[unknown]), rows.clone());
        let mut unknown = on_cycle;
        loop {
            (rows[unknown], unknown) = (old[before[unknown]], before[unknown]);
            if unknown == on_cycle {
                break;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::paired_orders;

    #[test]
    fn the_pairing_has_the_largest_sum() {
        let orders = |rows: &[&[i32]]| {
            let row = |row: &&[i32]| row.iter().map(|&order| usize::try_from(order).ok()).collect();
            paired_orders(&rows.iter().map(row).collect::<Vec<_>>())
        };
        assert_eq!(orders(&[&[2, 3], &[3, 4]]), Some(vec![2, 4]));
        assert_eq!(orders(&[&[0, 2, -1], &[-1, 0, 1], &[3, -1, 0]]), Some(vec![3, 2, 1]));
        assert_eq!(orders(&[&[2, -1], &[1, -1]]), None);
    }
}
