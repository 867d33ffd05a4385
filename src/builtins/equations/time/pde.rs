//! The builtin `pde`.

use super::{DEFAULT_TOL, LEEWAY, NO_DIGIT, judge};
use crate::approx::fun::{Fun, Options, simplest_between};
use crate::approx::{Interval, breaks};
use crate::builtins::equations::brief;
use crate::builtins::equations::posed::{Conditions, Equation, Reading, Setting};
use crate::builtins::funs;
use crate::equations::pde::{self, Evolution, Problem, Solution};
use crate::numeric::{Complex, Failure, FailureKind, real_text};
use crate::runtime::{Argument, Call, Formula, Lazy, Machine, Result, Value, adapter};
use crate::syntax::Diagnostic;

/// The coefficients are resolved to this, only to show the first grid where they are narrow.
const PROFILE_TOL: f64 = 1e-9;
/// Steps may pass over a pulse that lasts less than this share of the whole time.
const BRIEF: f64 = 0.05;

struct Posed {
    rate: Argument,
    conditions: Option<Argument>,
    start: Vec<Argument>,
    times: Vec<f64>,
    tol: Option<f64>,
}

pub fn pde(call: &mut Call) -> Result<Value> {
    let (posed, span, first) = (read(call)?, call.span(), call.arg(1).value);
    let (count, unknowns, tol) = (posed.times.len(), posed.start.len(), posed.tol);
    let ends = funs::ends_of_fun(&posed.start[0].value).filter(|ends| ends[0].is_finite()).map(<(f64, f64)>::from);
    let solution = Lazy::new(span, Vec::new(), move |machine| {
        let solution = solve(&posed, machine)?;
        let good_until = |limit: f64| posed.times[solution.errors.iter().take_while(|&&error| error <= limit).count()];
        judge(solution.accuracy(), tol, good_until, machine, span)?;
        Ok(solution)
    });
    let fun = |time: usize, unknown: usize| {
        funs::solved(&solution, ends, move |solution| {
            let fun = solution.funs[time - 1][unknown].clone();
            // What has decayed to rounding errors is as good as zero.
            let accepted =
                if fun.accuracy() > NO_DIGIT { f64::INFINITY } else { fun.accuracy().max(tol.unwrap_or(DEFAULT_TOL)) };
            (fun, accepted)
        })
    };
    let at = |time: usize| match first.as_list() {
        _ if time == 0 => first.clone(),
        Some(_) => Value::list((0..unknowns).map(|unknown| fun(time, unknown))),
        None => fun(time, 0),
    };
    Value::long_list((0..count).map(at))
}

fn read(call: &Call) -> Result<Posed> {
    let (rate, u0, given) = (call.arg(0), call.arg(1), call.arg(2));
    let as_fun = |start: &Argument| match funs::ends_of_fun(&start.value) {
        Some(_) => Ok(start.clone()),
        None => Err(start
            .expected("a fun to start from")
            .hint("write fun(x -> …, domain(a, b)); a constant is fun(0, domain(a, b))")),
    };
    let start =
        if u0.value.as_list().is_some_and(|list| !list.is_empty()) { u0.each(as_fun)? } else { vec![as_fun(&u0)?] };
    if Equation::unknowns(&rate, 2, "(t, x, u) -> rate")? != start.len() {
        let error = rate.error(format!(
            "the rate must take t, x and one unknown for each of the {} funs of the start",
            start.len()
        ));
        return Err(error.hint("write pde((t, x, u) -> …, u0, times), or pde((t, x, u, v) -> […], [u0, v0], times)"));
    }
    let times = given
        .each(Argument::finite_real)
        .map_err(|error| error.hint("give the times as a list, such as [0, 1] or 0:0.1:1"))?;
    if times.len() < 2 || times.windows(2).any(|pair| pair[0] >= pair[1]) {
        return Err(given
            .error("the times must increase, and there must be at least two")
            .hint("the first is that of the start"));
    }
    let conditions = call.option("bc");
    conditions.iter().try_for_each(|conditions| conditions.function().map(drop))?;
    Ok(Posed { rate, conditions, start, times, tol: call.tolerance()? })
}

fn solve(posed: &Posed, machine: &mut Machine) -> Result<Solution> {
    let start = posed.start.iter().map(|start| funs::built(start, machine)).collect::<Result<Vec<Fun>>>()?;
    let interval = common_interval(&start).map_err(|error| error.at(posed.start[0].span))?;
    let middle = breaks::inner_point(interval.start(), interval.end());
    let typical: Vec<f64> = start.iter().map(|fun| fun.samples(&[middle])[0].value.re).collect();
    let setting = Setting { leading: &posed.times[..1], interval: &interval, typical: &typical };
    let equation = Equation::read(&posed.rate, setting, machine)?;
    if equation.count() != start.len() {
        let message = format!(
            "there must be a rate for each of the {} unknowns, but there are {}",
            start.len(),
            equation.count()
        );
        return Err(posed.rate.error(message));
    }
    let conditions = posed.conditions.as_ref().map(|given| Conditions::read(given, setting, 0, machine)).transpose()?;
    let reading = |reading: &Reading| match *reading {
        Reading::Point { unknown, order, x } => Ok(pde::Reading { unknown, order, x }),
        Reading::Integral { .. } => Err(Diagnostic::new("the conditions of `pde` cannot hold an integral")
            .hint("use values and derivatives at points")),
    };
    let profile = profile(posed, &equation, &interval, machine)?;
    let [switches, landmarks] = moments(posed, &equation, middle, machine)?;
    let mut problem = Problem {
        profile,
        switches,
        landmarks,
        times: posed.times.clone(),
        orders: equation.orders().to_vec(),
        signature: equation.signature.clone(),
        readings: conditions.iter().flat_map(|conditions| &conditions.readings).map(reading).collect::<Result<_>>()?,
        conditions: conditions.as_ref().map_or(0, |conditions| conditions.count),
        is_complex: equation.is_complex || start.iter().any(|fun| !fun.is_real()),
        goal: posed.tol.unwrap_or(DEFAULT_TOL),
        limit: posed.tol.unwrap_or(LEEWAY.sqrt() * DEFAULT_TOL),
        interval,
        start,
    };
    let monitor = machine.monitor().clone();
    let mut functions = Functions { equation, conditions, machine, was_complex: false, error: None };
    loop {
        match pde::solve(&mut functions, &problem, &monitor) {
            Err(_) if functions.was_complex && !problem.is_complex && !monitor.is_interrupted() => {
                problem.is_complex = true
            }
            Err(failure) if failure.kind == FailureKind::Callback => {
                return Err(functions.error.unwrap_or(failure.into()));
            }
            outcome => return Ok(outcome?),
        }
    }
}

fn common_interval(start: &[Fun]) -> Result<Interval> {
    let bare =
        |fun: &Fun| Interval::new(vec![fun.interval().start(), fun.interval().end()], fun.interval().is_periodic());
    let interval = bare(&start[0])?;
    if start.iter().any(|fun| bare(fun).as_ref() != Ok(&interval)) {
        return Err(Diagnostic::new("the funs of the start must share one interval, and all be periodic or none"));
    }
    if (interval.end() - interval.start()).is_infinite() {
        return Err(
            Diagnostic::new("`pde` needs a finite interval").hint("cut it off where the solution has died away")
        );
    }
    Ok(interval)
}

/// The rate as a function of x alone, unless that is singular. It must not jump.
fn profile(posed: &Posed, equation: &Equation, interval: &Interval, machine: &mut Machine) -> Result<Option<Fun>> {
    let (monitor, (a, b)) = (machine.monitor().clone(), (interval.start(), interval.end()));
    let mut formula = Formula::new(machine, equation.profile(&posed.times[..1]), posed.rate.span);
    if let Some(&x) = breaks::locate(&mut formula, a, b, &monitor).unwrap_or_default().first() {
        let x = real_text(simplest_between(x - 1e-12 * (b - a), x + 1e-12 * (b - a)));
        let error =
            posed.rate.error(format!("the rate has a jump or a kink at x = {x}, and `pde` needs it smooth in x"));
        return Err(error.hint("round it off, as with tanh((x - a)/1e-3) for sign(x - a); a thin layer costs little"));
    }
    let built =
        Fun::of_formula(&mut formula, interval, Options { tol: Some(PROFILE_TOL), ..Options::default() }, &monitor);
    monitor.check()?;
    let is_regular = |fun: &Fun| fun.interval() == interval && fun.charts().all(|chart| chart.tail().is_none());
    let is_closed = |fun: &Fun| !interval.is_periodic() || fun.ends_agree();
    Ok(built.ok().map(|built| built.fun).filter(|fun| is_regular(fun) && is_closed(fun)))
}

/// The times at which the rate at x, or the conditions on the start, make another choice; and those of their pulses.
fn moments(posed: &Posed, equation: &Equation, x: f64, machine: &mut Machine) -> Result<[Vec<f64>; 2]> {
    let on_start = |conditions: &Argument| {
        let (conditions, start) = (conditions.clone(), posed.start.clone());
        adapter(move |call| {
            let values = [call.arg(0).value].into_iter().chain(start.iter().map(|fun| fun.value.clone())).collect();
            call.machine.call(&conditions.value, values, conditions.span).map(|_| 0.0.into())
        })
    };
    let (monitor, mut times) = (machine.monitor().clone(), Vec::new());
    let (first, last, mut pulses) = (posed.times[0], posed.times[posed.times.len() - 1], Vec::new());
    for function in [equation.history(x)].into_iter().chain(posed.conditions.as_ref().map(on_start)) {
        let found =
            brief::peaks(function.clone(), &Interval::new(vec![first, last], false)?, posed.rate.span, machine)?;
        pulses.extend(found.iter().filter(|peak| peak.width < BRIEF * (last - first)).map(|peak| peak.place));
        let mut formula = Formula::new(machine, function, posed.rate.span);
        times.extend(breaks::locate(&mut formula, first, last, &monitor).unwrap_or_default());
    }
    monitor.check()?;
    // A switch within rounding of a time that was asked for is at that time.
    let snapped = |t: f64| posed.times.iter().copied().find(|asked| (asked - t).abs() <= 1e-12 * t.abs()).unwrap_or(t);
    pulses.retain(|pulse| times.iter().all(|t| (pulse - t).abs() > 1e-9 * (last - first)));
    Ok([times, pulses].map(|times| times.into_iter().map(snapped).filter(|&t| t > first).collect()))
}

struct Functions<'a> {
    equation: Equation,
    conditions: Option<Conditions>,
    machine: &'a mut Machine,
    /// Whether any of the last rates or conditions was not real.
    was_complex: bool,
    error: Option<Diagnostic>,
}

impl Functions<'_> {
    fn kept<T>(&mut self, outcome: Result<T>) -> Result<T, Failure> {
        outcome.map_err(|error| super::keep(error, &mut self.error))
    }
}

impl Evolution for Functions<'_> {
    fn rates(&mut self, columns: &[&[Complex]]) -> Result<Vec<Vec<Complex>>, Failure> {
        let rates = self.equation.values(columns, self.machine);
        self.was_complex = rates.iter().flatten().flatten().any(|z| z.im.abs() > 0.0);
        self.kept(rates)
    }

    fn linearised(&mut self, columns: &[&[Complex]], imaginary: bool) -> Result<Vec<Vec<Complex>>, Failure> {
        let found = self.equation.linearised(columns, imaginary, self.machine);
        Ok(self.kept(found)?.rates)
    }

    fn conditions(&mut self, t: f64, readings: &[Complex]) -> Result<Vec<Complex>, Failure> {
        let Some(conditions) = &self.conditions else { return Ok(Vec::new()) };
        let values = conditions.values(&[t], readings, self.machine);
        self.was_complex |= values.iter().flatten().any(|z| z.im.abs() > 0.0);
        self.kept(values)
    }

    fn condition_rates(&mut self, t: f64, readings: &[Complex], imaginary: bool) -> Result<Vec<Vec<Complex>>, Failure> {
        let Some(conditions) = &self.conditions else { return Ok(Vec::new()) };
        let rates = conditions.rates(&[t], readings, imaginary, self.machine);
        self.kept(rates)
    }
}
