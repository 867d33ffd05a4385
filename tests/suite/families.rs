//! Runs the seeded problems of tests/families, whose README says how they are judged, and counts what becomes of them.

use std::fs::read_to_string;
use std::ops::Range;
use std::time::Duration;

use rayon::prelude::*;

use crate::case::{Case, read_cases};
use crate::program::{Folder, PATIENCE, Run, files, root};

/// The quick sample takes one problem in this many.
const THINNING: usize = 50;
const LEAST_SHARE_RIGHT: f64 = 0.98;
const MOST_UNDERSTATEMENT: f64 = 10.0;
/// `accuracy` leaves out the rounding of the argument and of the result.
const ROUNDING: f64 = 1e-15;

#[derive(Clone, Debug, PartialEq)]
enum Outcome {
    Right,
    Warned,
    Failed,
    Fault(String),
}

struct Family {
    case: Case,
    ordinary: usize,
    pushed: usize,
}

impl Family {
    fn new(case: Case) -> Self {
        let counts = case.lines.iter().find_map(|line| line.strip_prefix("#problems "));
        let counts = counts.and_then(|counts| counts.split_once(' ')).expect("a line `#problems ORDINARY PUSHED`");
        let [ordinary, pushed] = [counts.0, counts.1].map(|count| count.trim().parse().expect("a count"));
        Self { case, ordinary, pushed }
    }

    fn run(&self, seed: usize, pushed: bool) -> (Outcome, String) {
        let tools = read_to_string(root().join("tests/families/tools.kb")).unwrap();
        let folder = Folder::new();
        folder.write("case.kb", format!("seed = {seed}\npushed = {pushed}\n{tools}{}\n", self.case.lines.join("\n")));
        let limit = self.case.seconds.map_or(PATIENCE, Duration::from_secs_f64);
        match folder.start(&["--threads", "1", "case.kb"], "").finish(limit) {
            Some(run) => (outcome(&run), run.reports.lines().next().unwrap_or_default().to_owned()),
            None => (Outcome::Fault(format!("no answer in {limit:?}")), String::new()),
        }
    }

    fn run_all(&self, seeds: Range<usize>, pushed: bool) -> Vec<Outcome> {
        let run = |seed| {
            let (outcome, report) = self.run(seed, pushed);
            match &outcome {
                Outcome::Fault(fault) => println!("FAULT {}, seed {seed}, pushed {pushed}: {fault}", self.case.name),
                Outcome::Warned | Outcome::Failed if !pushed => println!("  {}, seed {seed}: {report}", self.case.name),
                _ => {}
            }
            outcome
        };
        seeds.into_par_iter().with_max_len(1).map(run).collect()
    }
}

fn outcome(run: &Run) -> Outcome {
    if run.reports.contains("internal error") || !matches!(run.status, Some(0 | 1)) {
        return Outcome::Fault(format!("crashed: {}", run.reports));
    }
    let warned = run.reports.lines().any(|line| line.starts_with("warning:"));
    let verdicts: Vec<Vec<f64>> = run.output.lines().filter_map(verdict).collect();
    for numbers in &verdicts {
        let &[error, allowed, claimed] = &numbers[..] else { panic!("a verdict has three numbers: {}", run.output) };
        let exceeds = |bound: f64| error.is_nan() || error > bound;
        if !warned && exceeds(allowed) {
            return Outcome::Fault(format!("silently wrong by {error:.1e}, where {allowed:.1e} is allowed"));
        }
        if claimed.is_finite() && exceeds(MOST_UNDERSTATEMENT * claimed.max(ROUNDING)) {
            return Outcome::Fault(format!("wrong by {error:.1e}, but its accuracy is given as {claimed:.1e}"));
        }
    }
    match (run.status, warned) {
        (Some(0), _) if verdicts.is_empty() => Outcome::Fault("there is no verdict".to_owned()),
        (Some(0), false) => Outcome::Right,
        (Some(0), true) => Outcome::Warned,
        _ => Outcome::Failed,
    }
}

fn verdict(line: &str) -> Option<Vec<f64>> {
    Some(line.strip_prefix("verdict ")?.split(' ').map(|number| number.parse().expect("a real number")).collect())
}

/// Right, warned, failed and faults.
fn counts(outcomes: &[Outcome]) -> [usize; 4] {
    let [right, warned, failed] = [Outcome::Right, Outcome::Warned, Outcome::Failed]
        .map(|kind| outcomes.iter().filter(|&each| *each == kind).count());
    [right, warned, failed, outcomes.len() - right - warned - failed]
}

fn is_mostly_right(outcomes: &[Outcome]) -> bool {
    counts(outcomes)[0] as f64 >= LEAST_SHARE_RIGHT * outcomes.len() as f64
}

/// The name of each family, with the outcomes of its ordinary and of its pushed problems.
fn run_families(thinning: usize) -> Vec<(String, [Vec<Outcome>; 2])> {
    let wanted = std::env::var("KOEBE_CASE").unwrap_or_default();
    let first: usize = std::env::var("KOEBE_SEED").map_or(1, |seed| seed.parse().expect("a whole number"));
    let paths = files("tests/families", "kb").filter(|path| !path.ends_with("tools.kb"));
    let cases = paths
        .flat_map(|path| read_cases(&path.file_stem().unwrap().to_string_lossy(), &read_to_string(&path).unwrap()));
    let run = |family: Family| {
        let outcomes = [(family.ordinary, false), (family.pushed, true)]
            .map(|(count, pushed)| family.run_all(first..first + count.div_ceil(thinning), pushed));
        println!("{:48} ordinary {:?}, pushed {:?}", family.case.name, counts(&outcomes[0]), counts(&outcomes[1]));
        (family.case.name, outcomes)
    };
    println!("The counts are of problems that are right, that warn, that fail, and that show a fault.");
    cases.filter(|case| case.name.contains(&wanted)).map(Family::new).map(run).collect()
}

/// Gives the ordinary outcomes.
fn check_for_faults(families: &[(String, [Vec<Outcome>; 2])]) -> Vec<Outcome> {
    let [ordinary, pushed] = [0, 1].map(|k| families.iter().flat_map(|(_, both)| both[k].clone()).collect::<Vec<_>>());
    println!("{:48} ordinary {:?}, pushed {:?}", "all", counts(&ordinary), counts(&pushed));
    assert!(!ordinary.iter().chain(&pushed).any(|outcome| matches!(outcome, Outcome::Fault(_))), "there are faults");
    ordinary
}

#[test]
fn a_sample_of_each_family_is_right_or_says_that_it_is_not() {
    assert!(is_mostly_right(&check_for_faults(&run_families(THINNING))), "too many ordinary problems are flagged");
}

#[test]
#[ignore = "slow"]
fn whole_families_are_right_or_say_that_they_are_not() {
    let families = run_families(1);
    check_for_faults(&families);
    let weak: Vec<_> = families.iter().filter(|(_, both)| !is_mostly_right(&both[0])).map(|(name, _)| name).collect();
    assert!(weak.is_empty(), "too many ordinary problems are flagged in {weak:?}");
}

#[test]
fn wrong_numbers_are_told_from_honest_ones() {
    let of =
        |code: &str| Family::new(read_cases("", &format!("#--- f\n#problems 1 1\n{code}")).remove(0)).run(1, false).0;
    assert_eq!(of("verdict(1e-13, 1e-12, 2e-14)"), Outcome::Right);
    assert_eq!(of("warn(\"rough\")\nverdict(1e-3, 1e-12)"), Outcome::Warned);
    assert_eq!(of("error(\"stop\")"), Outcome::Failed);
    for code in ["verdict(1e-9, 1e-12)", "verdict(nan, 1)", "warn(\"rough\")\nverdict(1e-3, 1e-12, 1e-5)", "x = 1"] {
        assert!(matches!(of(code), Outcome::Fault(_)), "{code}");
    }
}
