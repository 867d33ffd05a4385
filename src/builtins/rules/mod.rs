//! Quadrature rules, which are records of nodes and weights.

mod record;
mod transplant;

pub use record::RuleValue;
pub use transplant::{landmarks, transplant};

use super::geometry;
use crate::approx::fun::Request;
use crate::approx::placed_rule::{PlacedRule, half_length};
use crate::approx::{Interval, Landmark, Sampler, weight};
use crate::numeric::gauss::Rule;
use crate::numeric::{fft, real_text};
use crate::runtime::{Argument, At, Builtin, Call, Result, Value, guard};
use crate::syntax::Diagnostic;
use record::Weight;

/// Some 2 GB, while the record is made.
const MOST_NODES: usize = 20_000_000;
/// Beyond this the weight is a spike too narrow for doubles.
const HIGHEST_EXPONENT: f64 = 1e9;
/// A rule for a weight warns if it may be less accurate than this.
const DOUBTFUL: f64 = 1e-12;

pub static TABLE: &[Builtin] = &[
    Builtin::new(&["gauss(n)"], gauss)
        .options(&["weight", "on", "map"])
        .help(
            "The Gauss-Legendre rule {nodes, weights} with n nodes on [-1, 1], which is exact for polynomials of degree \
             2n - 1. `integrate` takes it as `rule`, and moves it to its interval. With `weight`, a function that is not \
             negative, it is the Gauss rule for that weight on the interval `on`, which may be infinite. `map` \
             transplants it: the nodes are g(s), and the weights are multiplied by g'(s).",
        )
        .example(
            "gauss(3).weights*9   #=> [5, 8, 5] ± 1e-15\n\
             gauss(2, weight = x -> exp(-x), on = domain(0, inf)).nodes   #=> [0.585786437626905, 3.414213562373095] ± 1e-15",
        ),
    Builtin::new(&["clenshaw_curtis(n)"], clenshaw_curtis)
        .options(&["on", "map"])
        .help(
            "The rule {nodes, weights} on the n Chebyshev points of [-1, 1], ends included, which is exact for \
             polynomials of degree n - 1. `on` moves it to another interval, and `map` transplants it.",
        )
        .example("clenshaw_curtis(3).weights*3   #=> [1, 4, 1] ± 1e-15"),
    Builtin::new(&["gauss_jacobi(n, a, b)"], gauss_jacobi)
        .options(&["on", "map"])
        .help(
            "The Gauss rule with n nodes for the weight (1 - x)^a*(1 + x)^b on [-1, 1], where a and b are above -1. The \
             weights include that function, so the integrand leaves it out. On another interval it is the same function \
             of the position, scaled to [-1, 1]. `on` moves the rule, and `map` transplants it.",
        )
        .example("integrate(cos, -1, 1, rule = gauss_jacobi(10, -0.5, -0.5))/pi   #=> 0.7651976865579666 ± 1e-15"),
    Builtin::new(&["de_rule(h)", "de_rule(h, I)"], de_rule)
        .options(&["decay", "cutoff", "map"])
        .help(
            "The double exponential rule of step h on the interval I, by default [-1, 1]. Its ends may be infinite, and \
             the integrand may be singular at them. decay = \"exponential\" suits one on a half-line with a factor such as \
             exp(-x). `cutoff` keeps only the steps k*h up to that size, and `map` transplants the rule.",
        )
        .example("integrate(x -> (1 - x)^-0.9, 0, 1, rule = de_rule(1/8, [0, 1]))   #=> 10 ± 1e-13"),
];

fn size(call: &Call) -> Result<usize> {
    let argument = call.arg(0);
    let count = argument.finite_real().ok().filter(|n| *n >= 1.0 && n.fract() == 0.0);
    check_size(count.ok_or_else(|| argument.expected("a whole number of nodes, 1 or more"))?, MOST_NODES)
        .at(argument.span)
}

fn check_size(count: f64, limit: usize) -> Result<usize> {
    if count <= limit as f64 {
        guard::reserve_for::<[Value; 3]>(count as usize)?;
        return Ok(count as usize);
    }
    Err(Diagnostic::new(format!("the rule is too large: {} nodes, and the limit is {limit}", real_text(count))))
}

/// Applies the options `on` and `map` to a rule on [-1, 1].
fn finish(mut rule: RuleValue, call: &mut Call) -> Result<Value> {
    if let Some(on) = call.option("on") {
        let ends = ends_of(&geometry::interval(&on)?);
        if half_length(ends).is_infinite() {
            let hint = "use de_rule(h, I), or gauss(n, weight = w, on = I) with a weight that decays";
            return Err(on.error("this rule needs a finite interval").hint(hint));
        }
        rule = RuleValue { placed: rule.placed.moved(ends), is_movable: false, ..rule };
    }
    mapped(rule, call)
}

fn mapped(mut rule: RuleValue, call: &mut Call) -> Result<Value> {
    if let Some(map) = call.option("map") {
        rule = transplant(rule, &map, call)?;
    }
    rule.into_record()
}

pub fn ends_of(interval: &Interval) -> [f64; 2] {
    [interval.start(), interval.end()]
}

fn interval_or_standard(argument: Option<Argument>) -> Result<Interval> {
    argument.map_or(Ok(Interval::standard()), |argument| geometry::interval(&argument))
}

fn gauss(call: &mut Call) -> Result<Value> {
    let (n, monitor) = (size(call)?, call.monitor());
    let Some(function) = call.option("weight") else {
        return finish(RuleValue::standard(Rule::legendre(n, &monitor)?), call);
    };
    check_size(n as f64, weight::MOST_NODES).at(call.arg(0).span)?;
    let interval = match super::funs::ends_of_fun(&function.value) {
        Some(ends) if call.option("on").is_none() => Interval::new(ends.to_vec(), false)?,
        _ => interval_or_standard(call.option("on"))?,
    };
    let mut formula = call.formula(&function)?;
    let result = formula.search(&interval).and_then(|()| {
        let is_inside = |mark: &&Landmark| mark.centre != 0.0 && !interval.points().contains(&mark.centre);
        let peaks: Vec<Landmark> = formula.landmarks().iter().filter(is_inside).copied().collect();
        let cut = Request::with_breaks(&interval, Request::between_scans(&interval, &peaks))?;
        weight::gauss_rule(&mut formula, &cut, n, &monitor)
    });
    let (rule, doubt) = result.map_err(|failure| formula.explain(failure)).at(function.span)?;
    if doubt.size > DOUBTFUL {
        let message = format!(
            "the rule may be wrong by {:.0e}: the weight is not resolved near {}",
            doubt.size,
            real_text(doubt.place)
        );
        call.warn(
            Diagnostic::new(message).hint("put a break at each point where it is singular, or ask for fewer nodes"),
        )?;
    }
    let placed = PlacedRule::new(rule, ends_of(&interval));
    mapped(RuleValue { placed, is_movable: false, weight: Weight::Function(function) }, call)
}

fn clenshaw_curtis(call: &mut Call) -> Result<Value> {
    let n = size(call)?;
    guard::reserve(fft::bytes_for(n - 1))?;
    finish(RuleValue::standard(call.monitor().wait_if(n >= fft::LONG, move || Rule::clenshaw_curtis(n))?), call)
}

fn gauss_jacobi(call: &mut Call) -> Result<Value> {
    let exponent = |argument: Argument| match argument.real() {
        Ok(exponent) if exponent > -1.0 && exponent <= HIGHEST_EXPONENT => Ok(exponent),
        _ => Err(argument.expected("an exponent above -1 and at most 1e9")),
    };
    let (n, a, b) = (size(call)?, exponent(call.arg(1))?, exponent(call.arg(2))?);
    let rule = RuleValue::standard(Rule::jacobi(n, a, b, &call.monitor())?);
    finish(RuleValue { weight: Weight::Jacobi([a, b]), ..rule }, call)
}

fn de_rule(call: &mut Call) -> Result<Value> {
    let positive = |argument: Argument, wanted: &str| {
        argument.finite_real().ok().filter(|&x| x > 0.0).ok_or_else(|| argument.expected(wanted))
    };
    let step = positive(call.arg(0), "a positive step, such as 1/16,")?;
    let ends = ends_of(&interval_or_standard(call.optional(1))?);
    let cutoff = call.option("cutoff").map_or(Ok(f64::INFINITY), |option| positive(option, "a positive number"))?;
    let decays = match call.option("decay") {
        None => false,
        Some(option) => match option.text() {
            Ok(kind @ ("algebraic" | "exponential")) => kind == "exponential",
            _ => return Err(option.expected("\"algebraic\" or \"exponential\"")),
        },
    };
    let [low, high] = PlacedRule::double_exponential_range(ends, decays).map(|u| u.clamp(-cutoff, cutoff));
    check_size(((high - low) / step).ceil(), MOST_NODES).at(call.arg(0).span)?;
    let placed = PlacedRule::double_exponential(step, ends, decays, cutoff, &call.monitor())?;
    mapped(RuleValue { placed, is_movable: false, weight: Weight::One }, call)
}
