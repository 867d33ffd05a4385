"""Times one problem after another in Koebe and in a peer, and prints a line for each.

Each side is timed inside its own process, from the formula to the answer. The time is the least of many runs, none of
which keeps anything from the one before.
"""

import json
import math
import statistics
import subprocess
import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from table import STATUS, Cost, forget_peak, peak_megabytes, print_row, typical

# Runs are repeated until they have taken this long in all, and there have been this many.
SECONDS = 0.04
FEWEST_RUNS = 3
# Answers with this many digits count as equally good, since the rest is the luck of rounding.
FULL_DIGITS = 14.0

Answer = Sequence[complex]


@dataclass(frozen=True)
class Setting:
    """One way of giving a problem to the peer."""

    label: str
    solve: Callable[[], Any]
    # Whether it asks for fewer digits than Koebe does, so that only someone who knew the answer could rely on it.
    is_hindsight: bool = False
    # Makes the answer of what `solve` gave. It is not timed.
    read: Callable[[Any], Answer] = list


@dataclass(frozen=True)
class Problem:
    name: str
    # An expression that does all the work, and gives a number or a list.
    koebe: str
    settings: Sequence[Setting]
    exact: Answer
    # Errors are relative to this.
    size: float
    # Statements that are not timed.
    setup: str = ""
    # An answer of Koebe's with fewer digits fails the run.
    fewest_digits: float = 12.0
    # An expression for the answer that is not timed, if the work gives no number.
    answer: str = ""
    # Each group gets a row of the table.
    group: str = ""


def digits(problem: Problem, answer: Answer) -> float:
    if len(answer) != len(problem.exact):
        return 0.0
    errors = [abs(found - exact) / problem.size for found, exact in zip(answer, problem.exact, strict=True)]
    if not all(map(math.isfinite, errors)):
        return 0.0
    return max(0.0, -math.log10(max([1e-16, *errors])))


def run_koebe(program: Path, problem: Problem) -> Cost:
    script = f"""
        {problem.setup}
        _answer = concat([], {problem.answer or problem.koebe})
        _times = []
        _total = 0
        while _total < {SECONDS} or length(_times) < {FEWEST_RUNS}
          _time = elapsed(() -> {problem.koebe})
          _times = push(_times, _time)
          _total += _time
        end
        _status = try read_text("{STATUS}") catch "" end
        {{seconds = min(_times), re = real(_answer), im = imag(_answer), status = _status}}
    """
    command = [str(program), "--json", "--strict", "--threads", "1", "-e", script]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        return Cost(math.inf, math.nan, 0.0, done.stderr.strip().partition("\n")[0])
    record = json.loads(done.stdout.splitlines()[-1])
    answer = [complex(float(re), float(im)) for re, im in zip(record["re"], record["im"], strict=True)]
    return Cost(record["seconds"], peak_megabytes(record["status"]), digits(problem, answer))


def run_setting(problem: Problem, setting: Setting) -> Cost:
    times: list[float] = []
    total = 0.0
    forget_peak()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        while total < SECONDS or len(times) < FEWEST_RUNS:
            start = time.perf_counter()
            try:
                solution = setting.solve()
            except (ArithmeticError, ValueError):
                solution = None
            times.append(time.perf_counter() - start)
            total += times[-1]
    megabytes = peak_megabytes()
    answer = [] if solution is None else setting.read(solution)
    return Cost(min(times), megabytes, digits(problem, answer), setting.label)


def best(results: Sequence[Cost]) -> Cost:
    """The quickest of those within half a digit of the most accurate."""
    enough = min(FULL_DIGITS, max(result.digits for result in results)) - 0.5
    return min((result for result in results if result.digits >= enough), key=lambda result: result.seconds)


def ratio(ours: Cost, theirs: Cost) -> float:
    """How many times faster Koebe is; 0 if it is the less accurate."""
    return theirs.seconds / ours.seconds if ours.digits >= min(FULL_DIGITS, theirs.digits) else 0.0


@dataclass(frozen=True)
class Outcome:
    problem: Problem
    ours: Cost
    theirs: Cost
    # The peer's best, if it may also have the settings that need hindsight.
    hindsight: Cost


def measure(program: Path, problem: Problem) -> Outcome:
    ours = run_koebe(program, problem)
    results = [(setting, run_setting(problem, setting)) for setting in problem.settings]
    theirs = best([result for setting, result in results if not setting.is_hindsight])
    hindsight = best([result for _, result in results])
    print(
        f"{problem.name:28}{1e6 * ours.seconds:10.1f}{ours.digits:7.1f}{1e6 * theirs.seconds:11.1f}{theirs.digits:7.1f}"
        f"{ratio(ours, theirs):8.2f}{ratio(ours, hindsight):10.2f}  {theirs.label} {ours.label}",
        flush=True,
    )
    return Outcome(problem, ours, theirs, hindsight)


def summarise(work: str, peer: str, goal: float, outcomes: Sequence[Outcome]) -> bool:
    ratios = [ratio(each.ours, each.theirs) for each in outcomes]
    hindsight = statistics.median(ratio(each.ours, each.hindsight) for each in outcomes)
    print(f"{work}: the median ratio with hindsight is {hindsight:.1f}")
    ours, theirs = typical([each.ours for each in outcomes]), typical([each.theirs for each in outcomes])
    return print_row(work, ours, peer, theirs, ratios, goal)


def compare(program: Path, peer: str, problems: Sequence[Problem], goals: dict[str, tuple[str, float]]) -> bool:
    """Says whether Koebe's answers were right and its goals met. `goals` has the title and the goal of each group."""
    print(f"\nKoebe beside {peer}. Times are in microseconds; a ratio of 0 means that Koebe has fewer digits.")
    print(f"{'':28}{'Koebe':>10}{'digits':>7}{'peer':>11}{'digits':>7}{'ratio':>8}{'hindsight':>10}  setting")
    outcomes = [measure(program, problem) for problem in problems]
    wrong = [each.problem.name for each in outcomes if each.ours.digits < each.problem.fewest_digits]
    inexact = sum(each.theirs.digits < each.problem.fewest_digits for each in outcomes)
    print(f"too few digits: Koebe {len(wrong)}, {peer} {inexact}", *wrong, sep="\n  ")
    met = not wrong
    for group, (work, goal) in goals.items():
        if members := [each for each in outcomes if each.problem.group == group]:
            met &= summarise(work, peer, goal, members)
    return met
