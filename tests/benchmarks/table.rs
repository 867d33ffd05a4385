//! The rows of the table in docs/performance.md. `peers/table.py` writes the same columns.

/// What one side of a comparison took.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub seconds: f64,
    /// The peak of the whole process. It is known only on Linux.
    pub megabytes: Option<f64>,
    /// The relative error against a known value.
    pub error: Option<f64>,
}

impl From<f64> for Cost {
    fn from(seconds: f64) -> Self {
        Self { seconds, ..Self::default() }
    }
}

impl Cost {
    pub fn with_error(self, error: f64) -> Self {
        Self { error: Some(error), ..self }
    }

    pub fn quicker(self, other: Self) -> Self {
        if other.seconds < self.seconds { other } else { self }
    }

    fn text(self) -> String {
        let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
        let (size, unit) = units.into_iter().find(|(size, _)| self.seconds >= *size).unwrap_or((1e-9, "ns"));
        let memory = self.megabytes.map(|megabytes| format!(", {megabytes:.0} MB"));
        let digits = self.error.map(|error| format!(", {:.0} digits", (-error.max(1e-16).log10()).floor()));
        format!("{} {unit}{}{}", short(self.seconds / size), memory.unwrap_or_default(), digits.unwrap_or_default())
    }
}

#[derive(Clone, Copy)]
pub enum Goal {
    /// At least this many times as fast.
    Faster(f64),
    /// At most this many times as long.
    Longer(f64),
    /// At most this many times the time, and the memory.
    Growth(f64),
}

/// Prints a row, and says whether the goal is met.
pub fn compare(work: &str, ours: impl Into<Cost>, against: &str, theirs: impl Into<Cost>, goal: Goal) -> bool {
    let (ours, theirs): (Cost, Cost) = (ours.into(), theirs.into());
    let times = ours.seconds / theirs.seconds;
    let memory = ours.megabytes.zip(theirs.megabytes).map(|(ours, theirs)| ours / theirs);
    let (ratio, goal, met) = match (goal, memory) {
        (Goal::Faster(least), _) => (format!("{} times as fast", short(1.0 / times)), least, 1.0 / times >= least),
        (Goal::Growth(most), Some(memory)) => {
            let ratio = format!("{} times the time, {} the memory", short(times), short(memory));
            (ratio, most, times.max(memory) <= most)
        }
        (Goal::Longer(most) | Goal::Growth(most), _) => {
            (format!("{} times as long", short(times)), most, times <= most)
        }
    };
    let verdict = if met { "" } else { ", **missed**" };
    println!("| {work} | {} | {against}: {} | {ratio} | {goal}{verdict} |", ours.text(), theirs.text());
    met
}

/// A time depends on the machine, so it is no goal.
pub fn guide(work: &str, ours: Cost, seconds: f64) {
    println!("| {work} | {} | | | about {} |", ours.text(), Cost::from(seconds).text());
}

fn short(number: f64) -> String {
    let decimals = usize::from(number < 10.0) + usize::from(number < 2.0);
    format!("{number:.decimals$}")
}
