"""Scalar loops and starting up, for Koebe and for the CPython that runs this. Each run is a new process."""

import math
import platform
import subprocess
import sys
import textwrap
import time
from dataclasses import dataclass
from pathlib import Path

from table import STATUS, Cost, peak_megabytes, print_row, typical

PEER = f"CPython {platform.python_version()}"
ROUNDS = 5
START_ROUNDS = 100
N = 3_000_000
FEWEST_DIGITS = 9


@dataclass(frozen=True)
class Loop:
    """Statements that leave their answer in s."""

    name: str
    koebe: str
    python: str
    exact: float


LOOPS = [
    Loop(
        "a sum of squares",
        f"s = 0\nfor k in 1:{N}\ns += k*k\nend",
        f"s = 0\nfor k in range(1, {N + 1}):\n s += k*k",
        N * (N + 1) * (2 * N + 1) / 6,
    ),
    Loop(
        "a series",
        f"s = 0\nfor k in 1:{N}\ns = s + 1/(k*(k + 1))\nend",
        f"s = 0.0\nfor k in range(1, {N + 1}):\n s = s + 1/(k*(k + 1))",
        N / (N + 1),
    ),
    Loop(
        "roots and sines",
        f"s = 0\nfor k in 1:{N}\ns += sqrt(k) - sqrt(k - 1) + sin(k) - sin(k - 1)\nend",
        f"s = 0.0\nfor k in range(1, {N + 1}):\n s += sqrt(k) - sqrt(k - 1) + sin(k) - sin(k - 1)",
        math.sqrt(N) + math.sin(N),
    ),
    Loop(
        "steps of an oscillator",
        f"x = 1\nv = 0\nfor k in 1:{N}\nv = v - 0.01*x\nx = x + 0.01*v\nend\ns = x*x + v*v - 0.01*x*v",
        f"x = 1.0\nv = 0.0\nfor k in range({N}):\n v = v - 0.01*x\n x = x + 0.01*v\ns = x*x + v*v - 0.01*x*v",
        1.0,
    ),
    Loop(
        "a while loop with a branch",
        f"s = 0\nk = 0\nwhile k < {N}\nk += 1\nif k % 3 == 0\ns += k\nend\nend",
        f"s = 0\nk = 0\nwhile k < {N}:\n k += 1\n if k % 3 == 0:\n  s += k",
        3 * (N // 3) * (N // 3 + 1) / 2,
    ),
    Loop(
        "a recurrence in a list",
        f"v = zeros({N})\nfor k in 2:{N}\nv[k] = 0.5*v[k - 1] + 1\nend\ns = v[{N}]",
        f"v = [0.0]*{N}\nfor k in range(1, {N}):\n v[k] = 0.5*v[k - 1] + 1\ns = v[-1]",
        2.0,
    ),
    Loop(
        "calls of a small function",
        f"odd(k) = 2*k - 1\ns = 0\nfor k in 1:{N}\ns += odd(k)\nend",
        f"def odd(k): return 2*k - 1\ns = 0\nfor k in range(1, {N + 1}):\n s += odd(k)",
        N * N,
    ),
    Loop(
        "a complex iteration",
        f"z = 0\nfor k in 1:{N}\nz = z*z + (0.13 + 0.24i)\nend\ns = abs(z - z*z)",
        f"z = 0j\nfor k in range({N}):\n z = z*z + (0.13 + 0.24j)\ns = abs(z - z*z)",
        abs(0.13 + 0.24j),
    ),
]
RECURSION = Loop(
    "Fibonacci's recursion",
    "fib(n) = if n < 2 then n else fib(n - 1) + fib(n - 2) end\ns = fib(29)",
    "def fib(n): return n if n < 2 else fib(n - 1) + fib(n - 2)\ns = fib(29)",
    514229,
)
# The title, the loops, whether they are put in a function, and the goal.
ROWS = [
    ("scalar loops in a function", LOOPS, True, 5),
    ("the same at top level", LOOPS, False, 1),
    ("recursive calls", [RECURSION], False, None),
]


def wall_time(command: list[str]) -> tuple[float, str]:
    start = time.perf_counter()
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return time.perf_counter() - start, output


def best_runs(pair: list[list[str]], rounds: int) -> list[tuple[float, str]]:
    turns = [[wall_time(command) for command in pair] for _ in range(rounds)]
    return [min(runs) for runs in zip(*turns, strict=True)]


def reporting(program: Path, koebe: str, python: str) -> list[list[str]]:
    """The programs print s, and then their status."""
    koebe = f'{koebe}\nprint(s)\nprint(try read_text("{STATUS}") catch "" end)'
    status = f"open('{STATUS}').read() if os.path.exists('{STATUS}') else ''"
    python = f"from math import *\nimport os\n{python}\nprint(s)\nprint({status})"
    return [[str(program), "-e", koebe], [sys.executable, "-c", python]]


def time_loop(program: Path, loop: Loop, in_function: bool, starts: list[float]) -> list[Cost]:
    koebe, python = loop.koebe, loop.python
    if in_function:
        koebe = f"function work()\n{koebe}\ns\nend\ns = work()"
        python = f"def work():\n{textwrap.indent(python, ' ')}\n return s\ns = work()"

    def cost(seconds: float, output: str, start: float) -> Cost:
        error = abs(float(output.partition("\n")[0]) / loop.exact - 1)
        return Cost(seconds - start, peak_megabytes(output), -math.log10(max(error, 1e-16)))

    runs = best_runs(reporting(program, koebe, python), ROUNDS)
    ours, theirs = (cost(*run, start) for run, start in zip(runs, starts, strict=True))
    print(f"{loop.name:28}{ours!s:32}{theirs!s:32}{theirs.seconds / ours.seconds:6.1f}", flush=True)
    return [ours, theirs]


def compare(program: Path) -> bool:
    print(f"\nKoebe beside {PEER}. A loop's time leaves out that of starting.")
    empty = best_runs(reporting(program, "s = 1", "s = 1"), START_ROUNDS)
    met = True
    for work, loops, in_function, goal in ROWS:
        pairs = [time_loop(program, loop, in_function, [seconds for seconds, _ in empty]) for loop in loops]
        ours, theirs = (typical(costs) for costs in zip(*pairs, strict=True))
        ratios = [theirs.seconds / ours.seconds for ours, theirs in pairs]
        met &= print_row(work, ours, PEER, theirs, ratios, goal) and ours.digits >= FEWEST_DIGITS
    plain = [[str(program), "-e", "1"], [sys.executable, "-c", "1"]]
    ours, theirs = (
        Cost(seconds, peak_megabytes(output), math.nan)
        for (seconds, _), (_, output) in zip(best_runs(plain, START_ROUNDS), empty, strict=True)
    )
    return print_row("`koebe -e 1`", ours, "`python3 -c 1`", theirs, [theirs.seconds / ours.seconds], 3) and met
