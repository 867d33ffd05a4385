"""Replaces a file of points and strengths by their Cauchy sums from fmm2dpy, and prints the memory and the time."""

import sys
import timeit
from typing import Any

import fmm2dpy
import numpy as np
from table import peak_megabytes


def main(path: str, tolerance: float, rounds: int) -> None:
    points, strengths = np.fromfile(path, dtype=complex).reshape(2, -1)
    sources = np.asfortranarray([points.real, points.imag])
    results: list[Any] = []

    def run() -> None:
        results[:] = [fmm2dpy.cfmm2d(eps=tolerance, sources=sources, dipstr=strengths, pg=1).pot]

    seconds = min(timeit.repeat(run, number=1, repeat=rounds))
    results[-1].tofile(path)
    print(peak_megabytes(), seconds)


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), int(sys.argv[3]))
