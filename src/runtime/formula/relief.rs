//! The steps of a formula of several variables, or of a complex point, that a later step may turn into a narrow peak.

use super::batch::Point;
use super::level::{Level, Role};
use super::program::Program;
use super::{Formula, landmarks, peaks};
use crate::numeric::{Complex, Failure, Monitor};

/// A divisor falls more gently than an exponential. Its depth is stretched so that it has its foot some widths out.
const STRETCH: f64 = 10.0;

pub struct Relief {
    levels: Vec<(Level, Program)>,
    monitor: Monitor,
}

impl Formula<'_> {
    /// On the way through the formula that these arguments take.
    pub fn relief(&mut self, arguments: &[Complex], are_real: bool) -> Result<Relief, Failure> {
        let (_, recording, _) = self.trace(arguments, are_real, false)?;
        let nodes = &recording.nodes;
        let all = landmarks::add(nodes, &vec![None; nodes.len()], &mut Vec::new());
        let is_wanted = |level: &&Level| match level.role {
            Role::Argument => !all.iter().any(|other| other.slot == level.slot && other.role == Role::Exponent),
            // A complex divisor makes a pole, which shows from afar.
            Role::Divisor => nodes[level.slot].real,
            Role::Exponent | Role::Base(..) => true,
        };
        let most = if recording.spoiled { 0 } else { peaks::MOST_WORK / nodes.len() };
        let levels = all.iter().take(most).filter(is_wanted).map(|&level| (level, level.program(nodes))).collect();
        Ok(Relief { levels, monitor: self.machine.monitor().clone() })
    }
}

impl Relief {
    pub fn steps(&self) -> usize {
        self.levels.len()
    }

    /// The depths of one step: the formula is about exp(−depth) times what it is at a summit. They are NaN off the
    /// tape's way. The arguments come one point after another, `count` for each.
    pub fn depths(&self, step: usize, arguments: &[Complex], count: usize) -> Result<Vec<f64>, Failure> {
        let (level, program) = &self.levels[step];
        let outcome = Point::run(program, &arguments.chunks(count).collect::<Vec<_>>(), &self.monitor)?;
        let depth = |lane: usize| match level.role {
            Role::Argument => outcome.columns[0][lane].re.abs(),
            Role::Divisor => STRETCH * level.depth(&outcome.columns, lane),
            Role::Exponent | Role::Base(..) => level.depth(&outcome.columns, lane),
        };
        let mut depths: Vec<f64> = (0..arguments.len() / count).map(depth).collect();
        outcome.unanswered.iter().for_each(|&lane| depths[lane] = f64::NAN);
        Ok(depths)
    }
}
