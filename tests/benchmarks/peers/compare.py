"""Times Koebe beside its peers, and checks every answer. A suite is a module with `PEER`, `GOALS` and `problems()`."""

import argparse
import importlib
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import harness
import interpreter

SUITES = ["integrals", "funs", "boundary_values", "initial_values", "potentials", "interpreter"]


def run_suite(name: str, program: Path, text: str) -> bool:
    if name == "interpreter":
        return interpreter.compare(program)
    suite = importlib.import_module(name)
    problems = [problem for problem in suite.problems() if text in problem.name]
    return not problems or harness.compare(program, suite.PEER, problems, suite.GOALS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="a release build of koebe")
    parser.add_argument("names", nargs="*", help=f"of these, only {', '.join(SUITES)} are run here; all by default")
    parser.add_argument("-k", default="", metavar="TEXT", help="only the problems with this in their name")
    arguments = parser.parse_args()
    chosen = [name for name in SUITES if name in (arguments.names or SUITES)]
    # Each suite has a new process, so that its memory is its own.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        met = [pool.submit(run_suite, name, arguments.program.resolve(), arguments.k).result() for name in chosen]
    raise SystemExit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
