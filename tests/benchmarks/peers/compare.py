"""Times Koebe beside its peers, and checks every answer. A suite is a module with `PEER` and `problems()`."""

import argparse
import importlib
from pathlib import Path

import harness

SUITES = ["integrals", "funs", "initial_values", "boundary_values", "potentials"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="a release build of koebe")
    parser.add_argument("suites", nargs="*", help=f"some of {', '.join(SUITES)}; all by default")
    parser.add_argument("-k", default="", metavar="TEXT", help="only the problems with this in their name")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"there is no suite {', '.join(sorted(unknown))}")
    all_right = True
    for name in arguments.suites or SUITES:
        suite = importlib.import_module(name)
        if problems := [problem for problem in suite.problems() if arguments.k in problem.name]:
            all_right &= harness.compare(arguments.program.resolve(), suite.PEER, problems)
    raise SystemExit(0 if all_right else 1)


if __name__ == "__main__":
    main()
