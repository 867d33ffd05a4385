"""Times one problem after another in Koebe and in a peer, and prints the table.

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
    # Each named group gets a median of its own.
    group: str = ""


@dataclass(frozen=True)
class Result:
    seconds: float
    digits: float
    label: str = ""


def digits(problem: Problem, answer: Answer) -> float:
    if len(answer) != len(problem.exact):
        return 0.0
    errors = [abs(found - exact) / problem.size for found, exact in zip(answer, problem.exact, strict=True)]
    if not all(map(math.isfinite, errors)):
        return 0.0
    return max(0.0, -math.log10(max([1e-16, *errors])))


def run_koebe(program: Path, problem: Problem) -> Result:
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
        {{seconds = min(_times), re = real(_answer), im = imag(_answer)}}
    """
    command = [str(program), "--json", "--strict", "--threads", "1", "-e", script]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        return Result(math.inf, 0.0, done.stderr.strip().partition("\n")[0])
    record = json.loads(done.stdout.splitlines()[-1])
    answer = [complex(float(re), float(im)) for re, im in zip(record["re"], record["im"], strict=True)]
    return Result(record["seconds"], digits(problem, answer))


def run_setting(problem: Problem, setting: Setting) -> Result:
    times: list[float] = []
    total = 0.0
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
    return Result(min(times), digits(problem, [] if solution is None else setting.read(solution)), setting.label)


def best(results: Sequence[Result]) -> Result:
    """The quickest of those within half a digit of the most accurate."""
    enough = min(FULL_DIGITS, max(result.digits for result in results)) - 0.5
    return min((result for result in results if result.digits >= enough), key=lambda result: result.seconds)


def ratio(ours: Result, theirs: Result) -> float:
    """How many times faster Koebe is; 0 if it is the less accurate."""
    return theirs.seconds / ours.seconds if ours.digits >= min(FULL_DIGITS, theirs.digits) else 0.0


def compare(program: Path, peer: str, problems: Sequence[Problem]) -> bool:
    """Prints the table, and says whether all of Koebe's answers were right."""
    print(f"\nKoebe beside {peer}. Times are in microseconds; a ratio of 0 means that Koebe has fewer digits.")
    print(f"{'':28}{'Koebe':>10}{'digits':>7}{'peer':>11}{'digits':>7}{'ratio':>8}{'hindsight':>10}  setting")
    ratios, hindsights, wrong, inexact = [], [], [], 0
    for problem in problems:
        ours = run_koebe(program, problem)
        results = [(setting, run_setting(problem, setting)) for setting in problem.settings]
        theirs = best([result for setting, result in results if not setting.is_hindsight])
        ratios.append(ratio(ours, theirs))
        hindsights.append(ratio(ours, best([result for _, result in results])))
        inexact += theirs.digits < problem.fewest_digits
        if ours.digits < problem.fewest_digits:
            wrong.append(f"{problem.name} {ours.label}")
        print(
            f"{problem.name:28}{1e6 * ours.seconds:10.1f}{ours.digits:7.1f}{1e6 * theirs.seconds:11.1f}"
            f"{theirs.digits:7.1f}{ratios[-1]:8.2f}{hindsights[-1]:10.2f}  {theirs.label}",
            flush=True,
        )
    for group in sorted({problem.group for problem in problems} - {""}):
        members = [each for problem, each in zip(problems, ratios, strict=True) if problem.group == group]
        print(f"{f'median, {group}':63}{statistics.median(members):8.2f}")
    print(f"{'median':63}{statistics.median(ratios):8.2f}{statistics.median(hindsights):10.2f}")
    losses = [sum(ratio < 1 for ratio in column) for column in (ratios, hindsights)]
    print(f"{f'lost, of {len(problems)}':63}{losses[0]:8}{losses[1]:10}")
    print(f"too few digits: Koebe {len(wrong)}, {peer} {inexact}", *wrong, sep="\n  ")
    return not wrong
