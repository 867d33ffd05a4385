"""Resistances, for Koebe to twelve digits and for scikit-fem to six.

scikit-fem gets quadratic triangles, a coarse mesh to start from, and the power r^λ at each singular corner. Its mesh is
graded as r^(1 − λ/3), which spreads the error of the energy evenly, and is about the coarsest such mesh that gives six
digits. The ratio counts grading, assembly and solution. The column "hindsight" counts only the last two.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

import numpy
import scipy.sparse.linalg
import scipy.spatial
import skfem
from harness import Problem, Setting
from skfem.models.poisson import laplace

PEER = f"scikit-fem {version('scikit-fem')}"
PEER_ERROR = 1e-6
# The search for the coarsest mesh shrinks its triangles by this factor at each step.
SHRINK = 0.97
# The quickest of the settings that were tried. The matrix is positive definite, so no pivoting is needed.
SUPERLU = {
    "permc_spec": "MMD_AT_PLUS_A",
    "diag_pivot_thresh": 0,
    "relax": 1,
    "panel_size": 1,
    "options": {"SymmetricMode": True},
}

Chain = Sequence[complex]


@dataclass(frozen=True)
class Resistor:
    name: str
    # The outline runs anticlockwise and the holes clockwise. Each contact is a run of the outline's vertices.
    outline: Chain
    holes: Sequence[Chain]
    contacts: tuple[Chain, Chain]
    # Further points for the coarse mesh, which keep its triangles well shaped.
    points: Chain
    # The size of the triangles at which the search starts, at the distance 1 from a corner.
    spacing: float
    resistance: float

    def in_koebe(self) -> str:
        def listed(chain: Chain) -> str:
            return f"[{', '.join(f'{z.real}{z.imag:+}i' for z in chain)}]"

        holes = ", ".join(f"polygon({listed(hole)})" for hole in self.holes)
        contacts = ", ".join(f"polyline({listed(contact)})" for contact in self.contacts)
        return f"resistance(domain(polygon({listed(self.outline)}), holes = [{holes}]), {contacts})"


RHOMBUS = [0.25, -0.2j, -0.25, 0.2j]
RESISTORS = [
    Resistor(
        "L-shape",
        outline=[0, 3, 3 + 1j, 2 + 1j, 2 + 2j, 2j],
        holes=[],
        contacts=([0, 3], [2 + 1j, 2 + 2j, 2j]),
        points=[1, 2, 1j, 1 + 1j, 1 + 2j],
        spacing=0.14,
        resistance=0.66306221811301,
    ),
    Resistor(
        "resistor with two holes",
        outline=[sign * z for sign in (1, -1) for z in (-1.5 - 0.5j, 0.5 - 0.5j, 0.5 - 0.75j, 1.5 - 0.75j)],
        holes=[[center + z for z in RHOMBUS] for center in (-0.75, 0.75)],
        contacts=([-0.5 + 0.75j, -1.5 + 0.75j], [0.5 - 0.75j, 1.5 - 0.75j]),
        points=[0, *(sign * z for sign in (1, -1) for z in (0.5j, 0.75 + 0.5j, 1.5, 1 - 0.75j))],
        spacing=0.145,
        resistance=2.841998463667,
    ),
]
GOALS = {resistor.name: (f"the resistance of the {resistor.name}", 10.0) for resistor in RESISTORS}


def angles(start: Any, finish: Any, z: Any) -> Any:
    return numpy.angle((finish - z) / (start - z))


def coarse_mesh(resistor: Resistor) -> Any:
    rings = [numpy.array(ring, complex) for ring in (resistor.outline, *resistor.holes)]
    points = numpy.concatenate([*rings, resistor.points])
    coordinates = numpy.array([points.real, points.imag])
    triangles = scipy.spatial.Delaunay(coordinates.T).simplices
    centers = points[triangles].mean(axis=1)[:, None]
    winding = sum(angles(ring, numpy.roll(ring, -1), centers).sum(axis=1) for ring in rings)
    return skfem.MeshTri(coordinates, triangles[winding > numpy.pi].T.copy())


def singularities(resistor: Resistor) -> list[tuple[complex, float]]:
    """λ is π over the angle, and half of that at the end of a contact."""
    ends = [contact[k] for contact in resistor.contacts for k in (0, -1)]
    found = []
    for ring in (resistor.outline, *resistor.holes):
        for k, z in enumerate(ring):
            angle = angles(ring[(k + 1) % len(ring)], ring[k - 1], z) % (2 * numpy.pi)
            found.append((z, numpy.pi / angle / (2 if z in ends else 1)))
    return [(z, power) for z, power in found if power < 0.99]


def graded_mesh(resistor: Resistor, spacing: float) -> Any:
    mesh, corners = coarse_mesh(resistor), singularities(resistor)
    while True:
        a, b, c = (mesh.p[0] + 1j * mesh.p[1])[mesh.t]
        sizes = numpy.sqrt(abs(((b - a).conj() * (c - a)).imag))
        wanted = spacing * numpy.min([abs((a + b + c) / 3 - z) ** (1 - power / 3) for z, power in corners], axis=0)
        marked = numpy.flatnonzero(sizes > wanted)
        if marked.size == 0:
            return mesh
        mesh = mesh.refined(marked)


def resistance(resistor: Resistor, mesh: Any) -> float:
    basis = skfem.Basis(mesh, skfem.ElementTriP2(), intorder=2)
    stiffness, facets = laplace.assemble(basis), mesh.boundary_facets()
    middles = (mesh.p[0] + 1j * mesh.p[1])[mesh.facets[:, facets]].mean(axis=0)[:, None]

    def held(contact: Chain) -> Any:
        chain = numpy.array(contact, complex)
        is_on = (abs(angles(chain[:-1], chain[1:], middles)) > numpy.pi - 1e-12).any(axis=1)
        return basis.get_dofs(facets[is_on]).all()

    high, low = map(held, resistor.contacts)
    u = basis.zeros()
    u[high] = 1
    matrix, load, u, free = skfem.condense(stiffness, x=u, D=numpy.concatenate([high, low]))
    factors = scipy.sparse.linalg.splu(matrix.tocsc(), **SUPERLU)
    u[free] = factors.solve(load)
    return float(1 / (u @ stiffness @ u))


def problem(resistor: Resistor) -> Problem:
    spacing = resistor.spacing
    while abs(resistance(resistor, mesh := graded_mesh(resistor, spacing)) / resistor.resistance - 1) > PEER_ERROR:
        spacing *= SHRINK
    label = f"{mesh.nelements} triangles"
    settings = [
        Setting(label, lambda: [resistance(resistor, graded_mesh(resistor, spacing))]),
        Setting(label, lambda: [resistance(resistor, mesh)], is_hindsight=True),
    ]
    exact = resistor.resistance
    return Problem(resistor.name, resistor.in_koebe(), settings, [exact], exact, group=resistor.name)


def problems() -> list[Problem]:
    return [problem(resistor) for resistor in RESISTORS]
