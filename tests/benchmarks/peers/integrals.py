"""The battery of integrals, for Koebe and for QUADPACK through `scipy.integrate.quad`.

quad gets the formula in plain Python with `math`, Koebe's tolerance (or the nearest that it takes), the better of two
limits on subdivision, and its own sine, cosine and Cauchy weights where they apply. Neither is told of any break.
"""

import math
from collections.abc import Iterator
from typing import Any

import scipy
from battery import Integral, battery
from harness import Problem, Setting
from scipy.integrate import quad

PEER = f"`quad` of SciPy {scipy.__version__}"
GOALS = {"": ("integrals", 10.0)}
TIGHTEST = 1.2e-14
LOOSER = [1e-12, 1e-10, 1.49e-8]
LIMITS = [50, 2000]


def setting(integral: Integral, formula: str, tol: float, limit: int, weight: dict[str, Any]) -> Setting:
    f = eval(f"lambda x: {formula.replace('^', '**')}", dict(vars(math)))
    a, b = integral.a, integral.b
    # Its rule for Fourier tails takes only an absolute tolerance. With `full_output` it spends no time on warnings.
    options = {"epsabs": tol * integral.size, "epsrel": tol, "limit": limit, "full_output": 1, **weight}
    label = f"limit {limit} {weight.get('weight', '')}"
    return Setting(label, lambda: quad(f, a, b, **options)[:1], is_hindsight=tol != TIGHTEST)


def settings(integral: Integral) -> Iterator[Setting]:
    forms: list[tuple[str, dict[str, Any]]] = [(integral.python or integral.formula, {})]
    if integral.weighted:
        factor, weight, parameter = integral.weighted
        forms.append((factor, {"weight": weight, "wvar": parameter}))
    for formula, options in forms:
        yield from (setting(integral, formula, TIGHTEST, limit, options) for limit in LIMITS)
        yield from (setting(integral, formula, tol, LIMITS[-1], options) for tol in LOOSER)


def problems() -> list[Problem]:
    return [Problem(each.name, each.call(), list(settings(each)), [float(each.exact)], each.size) for each in battery()]
