//! `laplace` and `green`: from their arguments to a lazy solution.

use std::rc::Rc;

use super::conditions::{Condition, conditions, whole_boundary};
use super::data::{Background, Formulas};
use super::solution::{SolutionObject, Solved};
use crate::builtins::geometry::domain;
use crate::builtins::maps::shortfall;
use crate::potential::{self, Laplace, Settings, Source};
use crate::runtime::{Argument, At, Builtin, Call, Lazy, Machine, Result, Value, prime};
use crate::syntax::{Diagnostic, Span};

const METHODS: [&str; 2] = ["integral-equation", "charge-simulation"];

pub static TABLE: &[Builtin] = &[
    Builtin::new(&["laplace(D, [conditions])"], laplace)
        .options(&["far", "sources", "tol", "n", "method"])
        .help(
            "The harmonic function in a plane domain that meets the conditions: dirichlet, neumann, tangential and floating. \
             What they do not name is insulated. With no dirichlet part the fluxes must balance, and the mean on the boundary \
             is 0. In an unbounded domain the solution u is bounded, or with `far = g`, u - real(g) is. `sources` lists pairs \
             [point, strength], at which u is like -strength*log(abs(z - point))/(2*pi); a source at inf makes u grow like \
             strength*log(abs(z))/(2*pi). It is solved at its first use, and warns if it misses `tol`. `n` fixes the number \
             of nodes, or with `method = \"charge-simulation\"` of charges, on each curve.",
        )
        .example(
            "L = polygon([0, 3, 3+i, 2+i, 2+2i, 2i])\n\
             u = laplace(L, [dirichlet(segment(0, 3), 1), dirichlet(polyline([2+i, 2+2i, 2i]), 0)])\n\
             u(1+i)   #=> 0.445133295638 ± 1e-11",
        ),
    Builtin::new(&["green(D, z0)"], green)
        .options(&["tol", "n", "method"])
        .help("Green's function: the solution of laplace that is 0 on the boundary, and like -log(abs(z - z0))/(2*pi) at z0, which may be the inf of an exterior.")
        .example("green(disk(0, 1), 0)(0.5)   #=> 0.1103178000763258 ± 1e-14"),
];

fn laplace(call: &mut Call) -> Result<Value> {
    let (domain, listed) = (domain(&call.arg(0))?, conditions(&call.arg(1))?);
    let stated = listed.iter().map(|condition| condition.in_the_plane()).collect::<Result<_>>()?;
    let sources = call.option("sources").map_or(Ok(Vec::new()), |option| option.each(source))?;
    let background = call.option("far").map(|far| far_field(&far, call.machine)).transpose()?;
    let blamed = call.option("sources").filter(|_| Laplace::check_sources(&domain, &sources).is_err());
    let problem = Laplace::new(&domain, stated, sources).at(blamed.unwrap_or(call.arg(1)).span)?;
    lazily(call, problem, listed, background)
}

fn green(call: &mut Call) -> Result<Value> {
    let (domain, pole) = (domain(&call.arg(0))?, call.arg(1));
    let sources = vec![Source { place: pole.number()?, strength: 1.0 }];
    Laplace::check_sources(&domain, &sources).at(pole.span)?;
    let grounded = potential::Condition::dirichlet(whole_boundary(&domain), 0.0);
    let problem = Laplace::new(&domain, vec![grounded], sources).at(call.arg(0).span)?;
    lazily(call, problem, Vec::new(), None)
}

fn source(pair: &Argument) -> Result<Source> {
    match pair.each(Argument::number).as_deref() {
        Ok(&[place, strength]) if strength.im == 0.0 && strength.is_finite() => {
            Ok(Source { place, strength: strength.re })
        }
        _ => Err(pair.expected("a pair [point, strength] with a real strength").hint("write sources = [[0.5i, 1]]")),
    }
}

fn far_field(far: &Argument, machine: &mut Machine) -> Result<Background> {
    let function = far.function().map_err(|error| error.hint("for a uniform field write far = z -> z"))?;
    Ok(Background {
        slope: prime(&function, machine, far.span).at(far.span)?,
        function,
        is_analytic: true,
        span: far.span,
    })
}

/// As the options `tol`, `n` and `method` ask for them.
pub fn settings(call: &Call) -> Result<Settings> {
    let simulates =
        |method: Argument| match METHODS.iter().position(|name| method.text().is_ok_and(|text| text == *name)) {
            Some(position) => Ok(position == 1),
            None => Err(method.expected("\"integral-equation\" or \"charge-simulation\"")),
        };
    let simulates = call.option("method").map_or(Ok(false), simulates)?;
    let count = |option: Argument| match option.count()? {
        0 => Err(option.expected("a whole number from 1 up")),
        count => Ok(count),
    };
    Ok(Settings {
        tolerance: call.tolerance()?,
        nodes: call.option("n").map(count).transpose()?,
        is_energy: false,
        simulates,
    })
}

fn lazily(
    call: &mut Call,
    problem: Laplace,
    conditions: Vec<Rc<Condition>>,
    background: Option<Background>,
) -> Result<Value> {
    let (settings, span, domain) = (settings(call)?, call.span(), problem.domain().clone());
    let recipe = move |machine: &mut Machine| solve(&problem, &conditions, background.clone(), settings, machine, span);
    Ok(Value::object(SolutionObject { domain, solved: Lazy::new(span, Vec::new(), recipe) }))
}

/// Warns if the solution misses its tolerance, and fails if it has no digit.
pub fn solve(
    problem: &Laplace,
    conditions: &[Rc<Condition>],
    background: Option<Background>,
    settings: Settings,
    machine: &mut Machine,
    span: Span,
) -> Result<Solved> {
    let monitor = machine.monitor().clone();
    let mut formulas = Formulas::new(machine, conditions, background.as_ref());
    let solution = problem.solve(&mut formulas, settings, &monitor).map_err(|failure| formulas.explain(failure))?;
    let advice = match settings.simulates {
        true => "charge simulation is slow to converge at corners and where conditions change; leave out `method`",
        false => {
            "digits are lost where curves nearly touch, where a part ends next to a corner, and where data are noisy or have a pole"
        }
    };
    if settings.nodes.is_none() {
        if solution.accuracy() > 0.1 {
            return Err(Diagnostic::new("the potential could not be resolved to a single digit").hint(advice));
        }
        if let Some(warning) = shortfall("potential", solution.accuracy(), settings.tolerance, advice) {
            machine.warn(warning.at(span))?;
        }
    }
    Ok(Solved { solution: Rc::new(solution), background, method: METHODS[usize::from(settings.simulates)] })
}
