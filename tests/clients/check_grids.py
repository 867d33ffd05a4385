"""Has meshio read the grids that the module `grids` writes, and checks their cells, boundaries and data.

Usage: python check_grids.py PATH_OF_KOEBE
"""

import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import meshio  # type: ignore[import-untyped]

PATIENCE = 300  # seconds: a guard against hanging

SCRIPT = """
use grids
function save(name, grid)
  for extension in ["vtk", "msh"]
    write_grid("{name}.{extension}", grid, data = {height = imag, velocity = conj})
  end
  write_grid("{name}.su2", grid)
end
save("bend", channel_grid(polygon([0, 2, 2+i, 1+i, 1+2i, 2i]), [2i, 2, 2+i, 1+2i], 21, tanh_spacing(9, 0.01, 0.01)))
save("ring", ring_grid(domain(rectangle(-2-2i, 3+3i), holes = [rectangle(-1-i, 1+i)]), 41, 7))
wing = read_curve("forms/naca0012-lednicer.dat")
for kind in ["O", "C", "H"]
  save(kind, body_grid(wing, 41, 9, kind = kind, wake = 6))
end
save("plate", body_grid(segment(-1, 1), 21, 5, kind = "C", wake = 4))
quarter = wall_grid(polyline([-5, -1, 0.5i, 5i]), vertex([2, 3]), 6, 4, kind = "confocal")
save("diamond", reflect_grid(reflect_grid(quarter, 0, i), 0, 1))
half = channel_grid(polygon([0, 2+0.5i, 2+i, i]), [0, 2+0.5i, 2+i, i], 6, 4)
save("nozzle", reflect_grid(reflect_grid(half, i, 1+i), 2, 2+i))
write_grid("ring.xyz", ring_grid(annulus(1, 2), 13, 3))
save("read", name_boundary(name_boundary(read_plot3d("ring.xyz"), "seam", "imin"), "seam", "imax"))
save("clockwise", mapped_grid(conj, 0:3, 0:2))
"""

Edge = tuple[int, int]


@dataclass(frozen=True)
class Case:
    name: str
    cells: int
    points: int  # once the seams are joined
    groups: dict[str, int]  # the number of edges of each
    area: float | None = None


CASES = [
    Case("bend", 20 * 8, 21 * 9, {"wall": 40, "inlet": 8, "outlet": 8}, area=3),
    Case("ring", 40 * 6, 40 * 7, {"inner": 40, "outer": 40}, area=21),
    Case("O", 40 * 8, 40 * 9, {"wall": 40, "farfield": 40}),
    Case("C", 50 * 8, 51 * 9 - 6, {"wall": 40, "farfield": 50, "outlet": 16}),
    Case("H", 2 * 50 * 8, 2 * 51 * 9 - 12, {"wall": 80, "farfield": 100, "inlet": 16, "outlet": 16}),
    Case("plate", 26 * 4, 27 * 5 - 4, {"wall": 20, "farfield": 26, "outlet": 8}),
    Case("diamond", 4 * 5 * 3, 20 * 4, {"wall": 20, "farfield": 20}),
    Case("nozzle", 4 * 5 * 3, 11 * 7, {"wall": 20, "inlet": 6, "outlet": 6}, area=6),
    Case("read", 12 * 2, 12 * 3, {"jmin": 12, "jmax": 12}, area=9),
    Case("clockwise", 6, 12, {"wall": 3, "outlet": 2, "farfield": 3, "inlet": 2}, area=6),
]


def cells_of(mesh: Any, kind: str) -> list[list[int]]:
    return [cell for block in mesh.cells if block.type == kind for cell in block.data.tolist()]


def sides(cell: list[int]) -> list[Edge]:
    return list(zip(cell, cell[1:] + cell[:1], strict=True))


def points_of(mesh: Any) -> list[complex]:
    return [complex(point[0], point[1]) for point in mesh.points]


def check_cells(mesh: Any, case: Case) -> None:
    z, quads = points_of(mesh), cells_of(mesh, "quad")
    areas = [((z[c] - z[a]).conjugate() * (z[d] - z[b])).imag / 2 for a, b, c, d in quads]
    assert len(areas) == case.cells, f"{len(areas)} cells"
    assert min(areas) > 0, f"a cell has the area {min(areas)}"
    assert case.area is None or abs(sum(areas) - case.area) < 1e-9, f"the area is {sum(areas)}"


def check_groups(mesh: Any, case: Case, names: list[str]) -> None:
    """The lines of the mesh, which have these names, are just the edges that belong to one cell."""
    assert len(mesh.points) == case.points, f"{len(mesh.points)} points"
    assert Counter(names) == case.groups, f"the groups are {Counter(names)}"
    edges = {edge for quad in cells_of(mesh, "quad") for edge in sides(quad)}
    free = {(a, b) for a, b in edges if (b, a) not in edges}
    assert free == {(a, b) for a, b in cells_of(mesh, "line")}, "the groups are not the boundary"


def check_data(mesh: Any) -> None:
    z = points_of(mesh)
    assert mesh.point_data["height"].ravel().tolist() == [point.imag for point in z]
    assert mesh.point_data["velocity"].tolist() == [[point.real, -point.imag, 0] for point in z]


def line_tags(mesh: Any, key: str) -> list[int]:
    blocks = zip(mesh.cells, mesh.cell_data[key], strict=True)
    return [tag for block, tags in blocks if block.type == "line" for tag in tags.tolist()]


def check_gmsh(path: Path, case: Case) -> None:
    mesh = meshio.read(path, "gmsh")
    check_cells(mesh, case)
    check_data(mesh)
    names = {int(tag): name for name, (tag, dimension) in mesh.field_data.items() if dimension == 1}
    assert set(mesh.field_data) == {*case.groups, "fluid"}, f"the names are {list(mesh.field_data)}"
    check_groups(mesh, case, [names[tag] for tag in line_tags(mesh, "gmsh:physical")])


def check_vtk(path: Path, case: Case) -> None:
    mesh = meshio.read(path)
    check_cells(mesh, case)
    check_data(mesh)
    for name, count in case.groups.items():
        marked = int(mesh.point_data[name].sum())
        assert count <= marked <= count + 2, f"{name} has {marked} nodes for {count} edges"


def check_su2(path: Path, case: Case) -> None:
    mesh = meshio.read(path)
    check_cells(mesh, case)
    # meshio keeps only the order of the markers.
    names = [line.split()[1] for line in path.read_text().splitlines() if line.startswith("MARKER_TAG=")]
    check_groups(mesh, case, [names[tag - 1] for tag in line_tags(mesh, "su2:tag")])


def main() -> None:
    program = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "forms").symlink_to(Path(__file__).resolve().parents[1] / "data" / "forms")
        (folder / "save.kb").write_text(SCRIPT)
        subprocess.run([program, "--strict", "save.kb"], cwd=folder, check=True, timeout=PATIENCE)
        for case in CASES:
            for extension, check in [("msh", check_gmsh), ("vtk", check_vtk), ("su2", check_su2)]:
                print(f"{case.name}.{extension}", flush=True)
                check(folder / f"{case.name}.{extension}", case)
    print("meshio read every grid")


if __name__ == "__main__":
    main()
