//! What a fun shows of its function off the real axis.

use super::chart::Chart;
use super::fit::Builder;
use super::survey::{Panel, Survey, span};
use super::{Fun, Options, Request, tips};
use crate::approx::series::Goal;
use crate::numeric::{Complex, Failure, Monitor};

/// With a looser tolerance the panels would be too short to tell anything.
const LOOSEST: f64 = 1e-9;

impl Fun {
    /// The poles and branch points near the interval, the nearest first.
    pub fn singularities(&self, monitor: &Monitor) -> Result<Vec<Complex>, Failure> {
        let tails = self.charts().filter_map(Chart::tail);
        let mut found: Vec<Complex> = tails.filter(|tail| !tail.infinite).map(|tail| tail.anchor.into()).collect();
        found.dedup();
        for (panels, goal) in self.surveys(monitor)? {
            let ((a, b), mut poles) = (span(&panels), tips::singularities(&panels, &goal, monitor)?);
            poles.retain(|z| found.iter().all(|known| (z - known).norm() > (z - z.re.clamp(a, b)).norm() / 2.0));
            found.append(&mut poles);
        }
        let is_real =
            |z: &Complex| z.im.abs() <= 1e-6 * (z.re - z.re.clamp(self.interval.start(), self.interval.end())).abs();
        if self.is_real() {
            // The poles of a real function are real or come in conjugate pairs; rounding has blurred that.
            found.retain(|z| z.im >= 0.0 || is_real(z));
            found =
                found.iter().flat_map(|z| if is_real(z) { vec![z.re.into()] } else { vec![*z, z.conj()] }).collect();
        }
        let distance = |z: &Complex| (z - z.re.clamp(self.interval.start(), self.interval.end())).norm();
        found.sort_by(|z, w| distance(z).total_cmp(&distance(w)));
        Ok(found)
    }

    /// Ellipses in which the function seems analytic and not much larger than on the interval, given its singularities:
    /// the foci of each, and its `log ρ`. They leave out the pieces at singular and infinite ends.
    pub fn ellipses(&self, singularities: &[Complex], monitor: &Monitor) -> Result<Vec<(f64, f64, f64)>, Failure> {
        let mut ellipses = Vec::new();
        for (panels, goal) in self.surveys(monitor)? {
            ellipses.extend(tips::ellipses(&panels, &goal, singularities, monitor)?);
        }
        Ok(ellipses)
    }

    /// The panels of each piece but the tails.
    fn surveys(&self, monitor: &Monitor) -> Result<Vec<(Vec<Panel>, Goal)>, Failure> {
        let landmarks = self.landmarks(0.5);
        let request = Request { interval: self.interval.clone(), options: Options::default(), scan: 0, landmarks };
        let (mut source, mut surveys) = (self, Vec::new());
        let mut builder = Builder::new(&mut source, &request, self.accuracy().min(LOOSEST), monitor);
        for (a, b) in self.charts().filter(|chart| chart.tail().is_none()).map(Chart::ends) {
            builder.stretch = (a, b);
            let witnesses = builder.witnesses(a, b)?;
            if let Survey::Smooth(panels, goal) = builder.survey((a, b), 1.0, &witnesses)? {
                surveys.push((panels, Goal { tol: 0.0, ..goal }));
            }
        }
        Ok(surveys)
    }
}
