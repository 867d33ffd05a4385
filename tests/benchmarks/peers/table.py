"""The rows of the table in docs/performance.md. `table.rs` writes the same columns."""

import contextlib
import math
import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

# Only Linux has these.
STATUS = "/proc/self/status"
CLEAR = Path("/proc/self/clear_refs")


@dataclass(frozen=True)
class Cost:
    seconds: float
    # The peak of the whole process, or NaN.
    megabytes: float
    digits: float
    label: str = ""

    def __str__(self) -> str:
        size, unit = next((pair for pair in [(1, "s"), (1e-3, "ms")] if self.seconds >= pair[0]), (1e-6, "µs"))
        memory = f", {self.megabytes:.0f} MB" if math.isfinite(self.megabytes) else ""
        digits = f", {math.floor(self.digits)} digits" if math.isfinite(self.digits) else ""
        return f"{short(self.seconds / size)} {unit}{memory}{digits}"


def short(number: float) -> str:
    return f"{number:.{(number < 10) + (number < 2)}f}"


def typical(costs: Sequence[Cost]) -> Cost:
    """The median time, the most memory and the fewest digits."""
    seconds = statistics.median(cost.seconds for cost in costs)
    return Cost(seconds, max(cost.megabytes for cost in costs), min(cost.digits for cost in costs))


def peak_megabytes(status: str | None = None) -> float:
    """Of the process that had this status, or of this one."""
    if status is None:
        status = Path(STATUS).read_text() if Path(STATUS).exists() else ""
    found = re.search(r"VmHWM:\s*(\d+)", status)
    return int(found[1]) * 1024 / 1e6 if found else math.nan


def forget_peak() -> None:
    with contextlib.suppress(OSError):
        CLEAR.write_text("5")


def print_row(work: str, ours: Cost, peer: str, theirs: Cost, ratios: Sequence[float], goal: float | None) -> bool:
    """The goal is met if the median of the ratios reaches it, and none is below 1."""
    median, lost = statistics.median(ratios), sum(ratio < 1 for ratio in ratios)
    result, met = f"{short(median)} times as fast", goal is None or (median >= goal and not lost)
    if len(ratios) > 1:
        work = f"{work}, median of {len(ratios)}"
        result += f"; loses {lost}" if lost else f"; at least {short(min(ratios))}"
    verdict = "" if goal is None else f"{goal:g}{'' if met else ', **missed**'}"
    print(f"| {work} | {ours} | {peer}: {theirs} | {result} | {verdict} |", flush=True)
    return met
