//! Where a formula of one variable does something so brief that a scan may pass over it.

use crate::approx::{Interval, Sampler, breaks};
use crate::equations::Feature;
use crate::numeric::Failure;
use crate::runtime::{Formula, Machine, Value};
use crate::syntax::Span;

/// Its peaks and fronts. Little is found unless it can be compiled.
pub fn peaks(function: Value, interval: &Interval, span: Span, machine: &mut Machine) -> Result<Vec<Feature>, Failure> {
    survey(function, interval, false, span, machine)
}

/// The same, and the stretches between its switches.
pub fn features(
    function: Value,
    interval: &Interval,
    span: Span,
    machine: &mut Machine,
) -> Result<Vec<Feature>, Failure> {
    survey(function, interval, true, span, machine)
}

fn survey(
    function: Value,
    interval: &Interval,
    with_switches: bool,
    span: Span,
    machine: &mut Machine,
) -> Result<Vec<Feature>, Failure> {
    let (a, b, monitor) = (interval.start(), interval.end(), machine.monitor().clone());
    let mut formula = Formula::new(machine, function, span);
    let is_plain = formula.learn_layout(breaks::inner_point(a, b).into()).is_ok() && formula.is_compiled();
    let is_searched = is_plain && formula.search(interval).is_ok();
    let switches = if is_searched && with_switches { breaks::locate(&mut formula, a, b, &monitor).ok() } else { None };
    monitor.check()?;
    let pairs = switches.iter().flat_map(|times| times.windows(2));
    let stretches = pairs.map(|pair| Feature { place: pair[0].midpoint(pair[1]), width: pair[1] - pair[0] });
    let peaks = formula.landmarks().iter().map(|mark| Feature { place: mark.centre, width: mark.width });
    let is_inside = |feature: &Feature| a < feature.place && feature.place < b && feature.width > 0.0;
    Ok(stretches.chain(peaks).filter(is_inside).collect())
}
