"""Boundary layers, for Koebe and for `scipy.integrate.solve_bvp`.

solve_bvp gets the exact Jacobians, room for 30000 nodes, and the best of several tolerances. It starts from the line
through the boundary values, as Koebe does. Koebe's time includes reading the equation and making the fun.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from harness import Problem, Setting
from scipy.integrate import solve_bvp
from scipy.special import erf

PEER = f"`solve_bvp` of SciPy {scipy.__version__}"
GOALS = {"": ("layer problems", 30.0)}
TOLERANCES = [1e-5, 1e-7]
LOOSER = [1e-3]
MOST_NODES = 30_000
NAMES = {"pi": np.pi, "cos": np.cos, "sin": np.sin, "exp": np.exp, "tanh": np.tanh, "sqrt": np.sqrt, "erf": erf}


@dataclass(frozen=True)
class Layer:
    """w u'' = f(x, u, v), where v is u'. Each text is both Python and Koebe, but for the power sign."""

    name: str
    f: str
    by_u: str
    by_v: str
    exact: str
    start: float
    centre: float
    width: str
    values_of_w: list[float]


LAYERS = [
    Layer(
        "shock",
        "-x*v - w*pi^2*cos(pi*x) - pi*x*sin(pi*x)",
        "0",
        "-x",
        "cos(pi*x) + erf(x/sqrt(2*w))",
        -1,
        0,
        "sqrt(w)",
        [1e-4, 1e-6, 1e-8],
    ),
    Layer("convection", "(1 + w)*u - v", "1 + w", "-1", "exp(x - 1) + exp(-(1 + w)*x/w)", 0, 0, "w", [1e-2, 1e-4]),
    Layer(
        "reaction",
        "u - (w*pi^2 + 1)*cos(pi*x)",
        "1",
        "0",
        "cos(pi*x) + exp((x - 1)/sqrt(w)) + exp(-(x + 1)/sqrt(w))",
        -1,
        -1,
        "sqrt(w)",
        [1e-4, 1e-8],
    ),
    Layer("quadratic", "u + u^2 - exp(-2*x/sqrt(w))", "1 + 2*u", "0", "exp(-x/sqrt(w))", 0, 0, "sqrt(w)", [1e-4, 1e-8]),
    Layer("Burgers", "-u*v", "-v", "-u", "tanh(x/(2*w))", 0, 0, "w", [1e-2, 1e-3]),
]


def function(text: str, w: float) -> Callable[..., Any]:
    compiled: Callable[..., Any] = eval(f"lambda x, u=0, v=0: {text.replace('^', '**')}", {**NAMES, "w": w})
    return compiled


def setting(layer: Layer, w: float, tol: float, points: list[float]) -> Setting:
    f, by_u, by_v, exact = (function(text, w) for text in (layer.f, layer.by_u, layer.by_v, layer.exact))
    left, right = exact(layer.start), exact(1.0)

    def jacobian(x: Any, y: Any) -> Any:
        matrix = np.zeros((2, 2, len(x)))
        matrix[0, 1], matrix[1, 0], matrix[1, 1] = 1, by_u(x, *y) / w, by_v(x, *y) / w
        return matrix

    def solve() -> Any:
        x = np.linspace(layer.start, 1, 11)
        line = np.array([np.linspace(left, right, len(x)), np.full(len(x), (right - left) / (1 - layer.start))])
        return solve_bvp(
            lambda x, y: np.array([y[1], f(x, *y) / w]),
            lambda a, b: np.array([a[0] - left, b[0] - right]),
            x,
            line,
            fun_jac=jacobian,
            bc_jac=lambda _a, _b: (np.array([[1, 0], [0, 0]]), np.array([[0, 0], [1, 0]])),
            tol=tol,
            max_nodes=MOST_NODES,
        )

    return Setting(f"tol {tol:.0e}", solve, tol in LOOSER, lambda solution: list(solution.sol(points)[0]))


def problem(layer: Layer, w: float) -> Problem:
    exact, width = function(layer.exact, w), function(layer.width, w)(0)
    points = [layer.centre + width * k / math.e for k in range(1, 20)] + [k / 21 for k in range(1, 21)]
    residual = f"w*u'' - ({layer.f})".replace("v", "u'")
    conditions = f"[u({layer.start}) - ({float(exact(layer.start))!r}), u(1) - ({float(exact(1.0))!r})]"
    call = f"build(bvp((x, u) -> {residual}, domain({layer.start}, 1), bc = u -> {conditions}))"
    return Problem(
        f"{layer.name} {w:.0e}",
        call,
        [setting(layer, w, tol, points) for tol in TOLERANCES + LOOSER],
        [float(exact(x)) for x in points],
        1.0,
        setup=f"w = {w!r}",
        answer=f"{call}({[float(x) for x in points]})",
    )


def problems() -> list[Problem]:
    return [problem(layer, w) for layer in LAYERS for w in layer.values_of_w]
