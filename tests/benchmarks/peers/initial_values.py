"""Initial-value problems, for Koebe and for `scipy.integrate.solve_ivp`.

solve_ivp gets the slope in plain Python, each of its methods that suits the problem, and tolerances down to its
tightest. It is asked for the end point alone, while Koebe also makes funs and estimates their error.
"""

from collections.abc import Callable, Sequence
from typing import Any

import scipy
from harness import Problem, Setting
from scipy.integrate import solve_ivp

PEER = f"`solve_ivp` of SciPy {scipy.__version__}"
GOALS = {"": ("initial-value problems", 5.0)}
# Koebe's goal is 1e-10 for the whole solution. The peer is the quickest of its settings that do best.
TOLERANCES = [1e-12, 1e-13]
# Its Radau is written in Python, and far slower.
STIFF = ["LSODA"]
NOT_STIFF = ["LSODA", "DOP853"]

Slope = Callable[[float, Any], Sequence[float]]


def problem(name: str, slope: str, start: list[float], end: float, methods: list[str], exact: float) -> Problem:
    """`slope` is written for Koebe, with the unknowns a, b, c, d. The answer is the first of them at the end."""
    names = ", ".join("abcd"[: len(start)])
    scope: dict[str, Slope] = {}
    exec(f"def slope(t, y):\n    {names} = y.tolist()\n    return {slope.replace('^', '**')}", scope)

    def setting(method: str, tol: float) -> Setting:
        def solve() -> Any:
            return solve_ivp(scope["slope"], (0, end), start, method=method, rtol=tol, atol=1e-6 * tol).y[:1, -1]

        return Setting(f"{method} {tol}", solve)

    return Problem(
        name,
        f"ivp(slope, {start}, [0, {end}])[1]({end})",
        [setting(method, tol) for method in methods for tol in TOLERANCES],
        [exact],
        abs(exact),
        setup=f"function slope(t, y)\n[{names}] = y\n{slope}\nend",
        fewest_digits=10,
    )


def problems() -> list[Problem]:
    robertson = "[-0.04*a + 1e4*b*c, 0.04*a - 1e4*b*c - 3e7*b^2, 3e7*b^2]"
    oregonator = "[77.27*(b + a*(1 - 8.375e-6*a - b)), (c - (1 + a)*b)/77.27, 0.161*(a - c)]"
    kepler = "[c, d, -a/(a^2 + b^2)^1.5, -b/(a^2 + b^2)^1.5]"
    return [
        # By Taylor series in 34 digits.
        problem("van der Pol, mu = 100", "[b, 100*(1 - a^2)*b - a]", [2, 0], 200, STIFF, 1.718587208019241),
        problem("Lorenz", "[10*(b - a), a*(28 - c) - b, a*b - 8/3*c]", [1, 1, 1], 10, NOT_STIFF, -4.902687541134646),
        # From the Bari test set.
        problem("van der Pol, mu = 1000", "[b, ((1 - a^2)*b - a)/1e-6]", [2, 0], 2, STIFF, 1.706167732170469),
        problem("Robertson", robertson, [1, 0, 0], 1e11, STIFF, 2.083340149701255e-8),
        problem("Oregonator", oregonator, [1, 2, 3], 360, STIFF, 1.000814870318523),
        # Ten orbits and a half, to the far end of an ellipse of eccentricity 1/2.
        problem("Kepler", kepler, [0.5, 0, 0, 3**0.5], 21 * 3.141592653589793, NOT_STIFF, -1.5),
    ]
