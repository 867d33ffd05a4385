"""Building, integrating and finding the roots of funs, for Koebe and for ChebPy.

ChebPy gets each formula in NumPy. It finds no breaks, singular ends or periods, so it is told of them; Koebe is told
only of periods. Every time includes the building. Exact answers come from mpmath.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

import chebpy
import mpmath
import numpy
import scipy.special
from harness import Problem, Setting

PEER = f"ChebPy {version('chebfun')}"
GOALS = {
    "build": ("building funs", 30.0),
    "integrate": ("building and integrating them", 30.0),
    "roots": ("building them and finding their roots", 30.0),
}
# Where a built fun is checked, as shares of its interval.
SHARES = [(k + 0.37) / 100 for k in range(100)]
SCAN = 200_001
NUMPY = {
    **vars(numpy),
    "erf": scipy.special.erf,
    "besselj": scipy.special.jv,
    "airy": lambda x: scipy.special.airy(x)[0],
}
MPMATH = {**vars(mpmath), "airy": mpmath.airyai}


@dataclass(frozen=True)
class Function:
    name: str
    formula: str
    a: float = -1.0
    b: float = 1.0
    # For the reference integral: the number of equal panels, and the points towards which they are graded.
    panels: int = 4
    peaks: Sequence[float] = ()
    breaks: Sequence[float] = ()
    singular: str | None = None
    periodic: bool = False
    # ChebPy's first samples all miss it, unless there is a break at its peak.
    is_missed: bool = False

    def compiled(self, names: dict[str, Any]) -> Callable[[Any], Any]:
        function: Callable[[Any], Any] = eval(f"lambda x: {self.formula.replace('^', '**')}", dict(names))
        return function

    def in_koebe(self) -> str:
        return f"fun(x -> {self.formula}, domain({self.a}, {self.b}{', periodic = true' * self.periodic}))"


FUNCTIONS = [
    Function("quintic", "x^5 - x^3 + 0.2*x - 0.01"),
    Function("exponential", "exp(x) - 1.5"),
    Function("logarithm", "log(2 + x) - 0.5"),
    Function("damped wave", "exp(-x/2)*cos(3*x)", 0, 10, 10),
    Function("two sines", "sin(x) + sin(x^2) - 0.1", 0, 10, 20),
    Function("Gaussian", "exp(-x^2) - 0.5", -6, 6, 12),
    Function("Bessel", "besselj(0, x)", 0, 100, 20),
    Function("Airy", "airy(x)", -30, 2, 30),
    Function("100 radians", "sin(100*x + 0.3)", panels=30),
    Function("1000 radians", "cos(1000*x + 0.3)", panels=200),
    Function("chirp", "sin(x*exp(x)) - 0.2", 0, 4, 100),
    Function("Runge", "1/(1 + 25*x^2) - 0.5", panels=10),
    Function("pole at 1e-2", "1/(1 + 1e4*(x - 0.3)^2) - 0.5", peaks=[0.3]),
    Function("pole at 1e-3", "1/(1 + 1e6*(x - 0.3)^2) - 0.5", peaks=[0.3]),
    Function("pole and branch", "1/(1 + 1000*(x - 0.3)^2) - 3/sqrt(1 + 3000*(x + 0.1)^2)", peaks=[-0.1, 0.3]),
    Function("many poles", "1/(1.01 + sin(20*x)) - 2", panels=200),
    Function("branch past an end", "sqrt(1.0001 - x) - 0.5", peaks=[1]),
    Function("tanh front", "tanh(100*(x - 0.1)) + x/2", peaks=[0.1]),
    Function("erf front", "erf(100*(x + 0.2)) + x/2", peaks=[-0.2]),
    Function("burst", "sin(10*pi*exp(-1000*x^2)) - 0.3", panels=200, peaks=[0], is_missed=True),
    Function("kinks", "abs(x - 0.3)*exp(x) - abs(x + 0.5)", breaks=[-0.5, 0.3]),
    Function("singular end", "sqrt(x)*cos(5*x) - 0.1", 0, 2, peaks=[0], singular="left"),
    Function("periodic", "exp(sin(2*pi*x)) - 2", 0, 1, periodic=True),
    Function("periodic peak", "1/(1.001 - cos(2*pi*(x - 0.25))) - 10", 0, 1, peaks=[0.25], periodic=True),
]


def exact_integral(function: Function) -> float:
    graded = [peak + sign * 0.25**k for peak in function.peaks for sign in (-1, 1) for k in range(25)]
    points = {*numpy.linspace(function.a, function.b, function.panels + 1), *function.breaks, *graded}
    inside = sorted(x for x in points if function.a <= x <= function.b)
    return float(mpmath.quad(function.compiled(MPMATH), inside, method="gauss-legendre"))


def exact_roots(function: Function) -> list[float]:
    xs = numpy.linspace(function.a, function.b, SCAN)
    changes = numpy.flatnonzero(numpy.diff(function.compiled(NUMPY)(xs) < 0))
    precise = function.compiled(MPMATH)
    return [float(mpmath.findroot(precise, (xs[j], xs[j + 1]), solver="anderson")) for j in changes]


def builders(function: Function) -> dict[str, Callable[[], Any]]:
    f, ends = function.compiled(NUMPY), [function.a, *function.breaks, function.b]
    ways: dict[str, Callable[[], Any]] = {"chebfun": lambda: chebpy.chebfun(f, ends)}
    if function.is_missed:
        ways["cut at the peak"] = lambda: chebpy.chebfun(f, [function.a, *function.peaks, function.b])
    if function.singular:
        ways["singular"] = lambda: chebpy.chebfun(f, ends, sing=function.singular)
    if function.periodic:
        ways["trigfun"] = lambda: chebpy.trigfun(f, ends)
    return ways


def tasks(function: Function) -> Iterator[Problem]:
    fun, width = function.in_koebe(), function.b - function.a
    points = [function.a + share * width for share in SHARES]
    sizes = abs(function.compiled(NUMPY)(numpy.linspace(function.a, function.b, SCAN)))
    values = [float(function.compiled(MPMATH)(mpmath.mpf(x))) for x in points]

    def settings(solve: Callable[[Any], Any], read: Callable[[Any], Any] = list) -> list[Setting]:
        def setting(label: str, build: Callable[[], Any]) -> Setting:
            return Setting(label, lambda: solve(build()), read=read)

        return [setting(label, build) for label, build in builders(function).items()]

    built = settings(lambda f: f, lambda f: list(f(numpy.array(points))))
    name = function.name
    yield Problem(
        f"build {name}", f"build({fun})", built, values, sizes.max(), answer=f"{fun}({points})", group="build"
    )
    summed, integral = settings(lambda f: [f.sum()]), [exact_integral(function)]
    yield Problem(f"integrate {name}", f"integrate({fun})", summed, integral, sizes.mean() * width, group="integrate")
    solved = settings(lambda f: f.roots())
    yield Problem(f"roots {name}", f"roots({fun})", solved, exact_roots(function), width, group="roots")


def problems() -> list[Problem]:
    with mpmath.workdps(25):
        return sorted((task for function in FUNCTIONS for task in tasks(function)), key=lambda task: task.group)
