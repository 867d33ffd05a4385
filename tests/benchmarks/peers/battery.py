"""Integrals with known values, from closed forms or mpmath at 30 digits.

They are the 21 of Kahaner ("Comparison of numerical quadrature formulas", 1971), six families after Lyness and Kaganove
("A technique for comparing automatic quadrature routines", 1977), and further families. The parameters are seeded.

    battery.py script > tests/scripts/integral-battery.kb    writes the cases of the ordinary tests
    battery.py survey PROGRAM COUNT                          scores COUNT other members of each family
"""

import json
import math
import random
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import mpmath as mp

mp.mp.dps = 30
MEMBERS = 5
INF = math.inf


@dataclass(frozen=True)
class Integral:
    # In Koebe. With `**` for `^` it is Python too, unless `python` is given.
    formula: str
    a: float
    b: float
    exact: Any
    # Roughly the integral of |f|, if f changes sign.
    absolute: Any = None
    python: str = ""
    # The integrand as a factor times a weight that QUADPACK knows: factor, weight, and the weight's parameter.
    weighted: tuple[str, str, float] | None = None
    pole: float | None = None
    name: str = ""

    @property
    def size(self) -> float:
        return float(abs(self.exact) if self.absolute is None else self.absolute)

    def call(self, options: str = "") -> str:
        pole = "" if self.pole is None else f", pole = {self.pole}"
        return f"integrate(x -> {self.formula}, {self.a}, {self.b}{pole}{options})"


class Draw(random.Random):
    """Parameters of six digits. Each is the double that its text stands for, and computes with 30 digits."""

    def even(self, low: float, high: float) -> Any:
        return Parameter(f"{self.uniform(low, high):.6g}")

    def decades(self, low: float, high: float) -> Any:
        return Parameter(f"{10 ** self.uniform(low, high):.6g}")


class Parameter(mp.mpf):  # type: ignore[misc]
    def __new__(cls, text: str) -> Any:
        return super().__new__(cls, float(text))

    def __format__(self, _: str) -> str:
        return f"({float(self)})" if self < 0 else str(float(self))


def by_mpmath(formula: str, a: float, b: float, parts: int, **more: Any) -> Integral:
    f = eval(f"lambda x: {formula.replace('^', '**')}", dict(vars(mp)))
    exact = mp.quad(f, mp.linspace(a, b, parts + 1), method="gauss-legendre")
    absolute = (b - a) * sum(abs(f(a + (b - a) * (k + 0.5) / 499)) for k in range(499)) / 499
    return Integral(formula, a, b, exact, max(absolute, abs(exact)), **more)


def kahaner() -> list[Integral]:
    peaks = "(1/cosh(10*(x - 0.2)))^2 + (1/cosh(100*(x - 0.4)))^4 + (1/cosh(1000*(x - 0.6)))^6"
    return [
        Integral("exp(x)", 0, 1, mp.e - 1),
        Integral("if x > 0.3 then 1 else 0 end", 0, 1, 1 - mp.mpf(0.3), python="1.0 if x > 0.3 else 0.0"),
        Integral("sqrt(x)", 0, 1, mp.mpf(2) / 3),
        by_mpmath("0.92*cosh(x) - cos(x)", -1, 1, 1),
        by_mpmath("1/(x^4 + x^2 + 0.9)", -1, 1, 4),
        Integral("x^1.5", 0, 1, mp.mpf(2) / 5),
        Integral("1/sqrt(x)", 0, 1, 2),
        by_mpmath("1/(1 + x^4)", 0, 1, 2),
        Integral("2/(2 + sin(10*pi*x))", 0, 1, 2 / mp.sqrt(3)),
        Integral("1/(1 + x)", 0, 1, mp.log(2)),
        Integral("1/(1 + exp(x))", 0, 1, 1 + mp.log(2 / (1 + mp.e))),
        by_mpmath("x/(exp(x) - 1)", 0, 1, 1),
        by_mpmath("sin(100*pi*x)/(pi*x)", 0.1, 1, 20, weighted=("1/(pi*x)", "sin", 100 * math.pi)),
        Integral("sqrt(50)*exp(-50*pi*x^2)", 0, 10, 0.5),
        Integral("25*exp(-25*x)", 0, 10, 1),
        Integral("50/(pi*(2500*x^2 + 1))", 0, 10, mp.atan(500) / mp.pi),
        by_mpmath("50*(sin(50*pi*x)/(50*pi*x))^2", 0.01, 1, 20),
        by_mpmath("cos(cos(x) + 3*sin(x) + 2*cos(2*x) + 3*sin(2*x) + 3*cos(3*x))", 0, math.pi, 10),
        Integral("log(x)", 0, 1, -1),
        by_mpmath("1/(x^2 + 1.005)", -1, 1, 2),
        by_mpmath(peaks, 0, 1, 200),
    ]


def inner_power(draw: Draw) -> Integral:
    c, p = draw.even(0, 1), draw.even(-0.5, 0)
    return Integral(f"abs(x - {c})^{p}", 0, 1, (c ** (p + 1) + (1 - c) ** (p + 1)) / (p + 1))


def jump(draw: Draw) -> Integral:
    c, a = draw.even(0, 1), draw.even(0, 1)
    exact = (mp.exp(a) - mp.exp(a * c)) / a
    return Integral(f"if x > {c} then exp({a}*x) else 0 end", 0, 1, exact, python=f"exp({a}*x) if x > {c} else 0.0")


def kink(draw: Draw) -> Integral:
    c, a = draw.even(0, 1), draw.even(0, 4)
    return Integral(f"exp(-{a}*abs(x - {c}))", 0, 1, (2 - mp.exp(-a * c) - mp.exp(-a * (1 - c))) / a)


def peaks(centres: list[Any], h: Any) -> Integral:
    w = mp.sqrt(h)
    exact = sum(w * (mp.atan((2 - c) / w) - mp.atan((1 - c) / w)) for c in centres)
    return Integral(" + ".join(f"{h}/((x - {c})^2 + {h})" for c in centres), 1, 2, exact)


def peak(draw: Draw) -> Integral:
    return peaks([draw.even(1, 2)], draw.decades(-6, -3))


def four_peaks(draw: Draw) -> Integral:
    return peaks([draw.even(1, 2) for _ in range(4)], draw.decades(-5, -3))


def chirp(draw: Draw) -> Integral:
    c = draw.even(0, 1)
    b = Parameter(f"{float(draw.decades(1.8, 2) / max(c, 1 - c) ** 2):.6g}")
    exact = mp.sin(b * (1 - c) ** 2) - mp.sin(b * c**2)
    return Integral(f"2*{b}*(x - {c})*cos({b}*(x - {c})^2)", 0, 1, exact, 2 / mp.pi * b * (c**2 + (1 - c) ** 2))


def wave(a: Any, w: Any) -> Integral:
    exact = (mp.expm1(mp.mpc(a, w)) / mp.mpc(a, w)).real
    weighted = (f"exp({a}*x)", "cos", float(w))
    return Integral(f"exp({a}*x)*cos({w}*x)", 0, 1, exact, 2 / mp.pi * mp.expm1(a) / a, weighted=weighted)


def smooth(draw: Draw) -> Integral:
    return wave(draw.even(-3, 3), draw.even(0, 20))


def oscillation(draw: Draw) -> Integral:
    return wave(draw.even(-3, 3), draw.decades(1.5, 3.5))


def runge(draw: Draw) -> Integral:
    c, a = draw.even(0, 1), draw.decades(0, 2)
    return Integral(f"1/(1 + ({a}*(x - {c}))^2)", 0, 1, (mp.atan(a * (1 - c)) + mp.atan(a * c)) / a)


def bump(draw: Draw) -> Integral:
    c, w = draw.even(0, 1), draw.decades(-3, -1)
    return Integral(f"exp(-((x - {c})/{w})^2)", 0, 1, w * mp.sqrt(mp.pi) / 2 * (mp.erf((1 - c) / w) + mp.erf(c / w)))


def front(draw: Draw) -> Integral:
    c, a = draw.even(0, 1), draw.decades(1, 5)
    return Integral(f"tanh({a}*(x - {c}))", 0, 1, mp.log(mp.cosh(a * (1 - c)) / mp.cosh(a * c)) / a, 1)


def singular_ends(draw: Draw) -> Integral:
    p, q = draw.even(-0.9, 2), draw.even(-0.9, 2)
    return Integral(f"x^{p}*(1 - x)^{q}", 0, 1, mp.beta(p + 1, q + 1))


def logarithmic_end(draw: Draw) -> Integral:
    p = draw.even(-0.9, 2)
    return Integral(f"x^{p}*log(x)", 0, 1, -1 / (p + 1) ** 2)


def inner_logarithm(draw: Draw) -> Integral:
    c = draw.even(0, 1)
    return Integral(f"log(abs(x - {c}))", 0, 1, c * mp.log(c) + (1 - c) * mp.log(1 - c) - 1)


def rectified_sine(draw: Draw) -> Integral:
    w = draw.even(4, 40)
    return Integral(f"abs(sin({w}*x))", 0, 1, (2 * mp.floor(w / mp.pi) + 1 - mp.cos(mp.fmod(w, mp.pi))) / w)


def gamma(draw: Draw) -> Integral:
    p, b = draw.even(-0.9, 5), draw.decades(-1, 1)
    return Integral(f"x^{p}*exp(-{b}*x)", 0, INF, mp.gamma(p + 1) / b ** (p + 1))


def slow_decay(draw: Draw) -> Integral:
    p = draw.even(-0.9, -0.1)
    return Integral(f"x^{p}/(1 + x)", 0, INF, -mp.pi / mp.sin(mp.pi * p))


def gaussian(draw: Draw) -> Integral:
    c, w = draw.even(-20, 20), draw.decades(-0.5, 1)
    return Integral(f"exp(-((x - {c})/{w})^2)", -INF, INF, w * mp.sqrt(mp.pi))


def fourier_tail(draw: Draw) -> Integral:
    w, weight = draw.decades(-1, 1), "1/(1 + x^2)"
    return Integral(f"cos({w}*x)/(1 + x^2)", 0, INF, mp.pi / 2 * mp.exp(-w), 1, weighted=(weight, "cos", float(w)))


def slow_fourier_tail(draw: Draw) -> Integral:
    w, p = draw.decades(-1, 1), draw.even(0.1, 0.9)
    exact = w ** (p - 1) * mp.gamma(1 - p) * mp.cos(mp.pi * p / 2)
    weighted = (f"x^-{p} if x else 0.0", "sin", float(w))
    return Integral(f"sin({w}*x)/x^{p}", 0, INF, exact, weighted=weighted)


def principal_value(draw: Draw) -> Integral:
    c, a = draw.even(0, 1), draw.even(-3, 3)
    exact = mp.exp(a * c) * (mp.ei(a * (1 - c)) - mp.ei(-a * c))
    size, weighted = max(abs(exact), 4 * mp.exp(a * c)), (f"exp({a}*x)", "cauchy", float(c))
    return Integral(f"exp({a}*x)/(x - {c})", 0, 1, exact, size, weighted=weighted, pole=float(c))


FAMILIES: list[Callable[[Draw], Integral]] = [
    *(inner_power, jump, kink, peak, four_peaks, chirp),
    *(smooth, oscillation, runge, bump, front, singular_ends, logarithmic_end, inner_logarithm, rectified_sine),
    *(gamma, slow_decay, gaussian, fourier_tail, slow_fourier_tail, principal_value),
]


def members(seeds: range) -> Iterator[Integral]:
    for family in FAMILIES:
        name = family.__name__.replace("_", "-")
        yield from (replace(family(Draw(f"{name} {seed}")), name=f"{name} {seed}") for seed in seeds)


def battery() -> list[Integral]:
    named = [replace(integral, name=f"kahaner {k}") for k, integral in enumerate(kahaner(), 1)]
    return [*named, *members(range(1, MEMBERS + 1))]


HEAD = """\
# Written by tests/benchmarks/peers/battery.py, which has the families and their ranges.

## The true error over what is allowed: 1e-12 of the size, and ten times the reported error with the value's rounding.
misses(r, exact, size) = abs(r.value - exact)/[1e-12*size, 10*r.error + 2e-16*abs(exact)]
"""


def misses(integral: Integral) -> str:
    return f"misses({integral.call(', full = true')}, {float(integral.exact)}, {integral.size:.3g})"


def write_script() -> None:
    print(HEAD, end="")
    for integral in battery():
        family, number = integral.name.split()
        print(f"\n#--- {family}\n" * (number == "1") + f"{misses(integral)}   #=> <= 1")


def survey(program: str, count: int) -> None:
    sample = list(members(range(MEMBERS + 1, MEMBERS + 1 + count)))
    script = HEAD + "".join(f"try {misses(integral)} catch e e.message end\n" for integral in sample)
    done = subprocess.run([program, "--json", "--strict"], input=script, stdout=subprocess.PIPE, text=True, check=True)
    counts = Counter({"right": 0, "flagged": 0, "wrong": 0, "understated": 0})
    for integral, outcome in zip(sample, map(json.loads, done.stdout.splitlines()), strict=True):
        if isinstance(outcome, str):
            verdict = "flagged"
        else:
            verdict = "wrong" if outcome[0] > 1 else "understated" if outcome[1] > 1 else "right"
        counts[verdict] += 1
        if verdict != "right":
            print(f"{verdict}: {integral.name}: {integral.call()}: {outcome}")
    print(", ".join(f"{number} {verdict}" for verdict, number in counts.items()))


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["script"]:
            write_script()
        case ["survey", program, count]:
            survey(program, int(count))
        case _:
            raise SystemExit(__doc__)
