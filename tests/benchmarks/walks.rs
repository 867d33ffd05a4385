//! Random walks in a rectangle and in a box, on two threads against one. The potential is linear in both.

use crate::problems::Problem;
use crate::table::Goal;
use crate::threads::on_two_threads;

const PLANE: &str = "sides = [dirichlet(segment(0, i), 0), dirichlet(segment(2, 2+i), 1)]
timed(() -> abs(walk(polygon([0, 2, 2+i, i]), sides, 0.5+0.3i, n = 1000000).value - 0.25))";
const SPACE: &str = "points = [[x, y, z] for z in [0, 1] for y in [0, 1] for x in [0, 2]]
box = polyhedron(points, [[1, 5, 7, 3], [2, 4, 8, 6], [1, 2, 6, 5], [3, 7, 8, 4], [1, 3, 4, 2], [5, 6, 8, 7]])
sides = [dirichlet(face(1), 0), dirichlet(face(2), 1)]
timed(() -> abs(walk(box, sides, [0.5, 0.3, 0.9], n = 200000).value - 0.25))";

pub fn run() -> bool {
    let compare =
        |name, code: &str| on_two_threads(name, &Problem { code: code.to_owned(), allowed: 5e-3 }, Goal::Faster(1.8));
    compare("10^6 random walks in the plane", PLANE) & compare("200000 in a box", SPACE)
}
