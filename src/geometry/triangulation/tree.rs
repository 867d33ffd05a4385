//! Numbers the diagonals depth first from the root, so that neighbours in the list are neighbours in the plane.

/// The diagonal from a to c of a quadrilateral a, b, c, d, where b is on the side away from the root.
#[derive(Clone, Copy, Debug)]
pub struct Diagonal {
    /// The sites a, b, c, anticlockwise.
    pub triangle: [usize; 3],
    /// The edges ab and bc, which the diagonal cuts off.
    pub beyond: [usize; 2],
    /// The edges cd and da. In an exterior d may be infinity, and then both are the diagonal itself.
    pub behind: [usize; 2],
}

/// The edges between the sites of `ring`, and the diagonals. The ring is a triangle, or goes round infinity.
pub fn grow(count: usize, triangles: &[[usize; 3]], ring: &[usize], is_exterior: bool) -> (Vec<usize>, Vec<Diagonal>) {
    let mut turned: Vec<[usize; 3]> =
        triangles.iter().flat_map(|&[a, b, c]| [[a, c, b], [b, a, c], [c, b, a]]).collect();
    turned.sort_unstable();
    let mut tree = Tree { count, turned, diagonals: Vec::with_capacity(count), pending: Vec::new() };
    let root: Vec<usize> = (0..ring.len()).map(|k| tree.number(ring[k], ring[(k + 1) % ring.len()])).collect();
    for (k, &edge) in root.iter().enumerate() {
        tree.set_behind(edge, if is_exterior { [edge; 2] } else { [root[(k + 1) % 3], root[(k + 2) % 3]] });
    }
    while let Some(index) = tree.pending.pop() {
        let ([a, b, c], own) = (tree.diagonals[index].triangle, count + index);
        let beyond @ [first, second] = [tree.number(a, b), tree.number(b, c)];
        tree.diagonals[index].beyond = beyond;
        tree.set_behind(first, [second, own]);
        tree.set_behind(second, [own, first]);
    }
    (root, tree.diagonals)
}

struct Tree {
    count: usize,
    /// Each edge as start and finish, and then the apex of the triangle on its right; sorted.
    turned: Vec<[usize; 3]>,
    diagonals: Vec<Diagonal>,
    /// Diagonals whose far triangle is still to be visited.
    pending: Vec<usize>,
}

impl Tree {
    fn number(&mut self, start: usize, finish: usize) -> usize {
        if (start + 1) % self.count == finish {
            return start;
        }
        let apex = self.turned[self.turned.partition_point(|&edge| edge < [start, finish, 0])][2];
        self.pending.push(self.diagonals.len());
        self.diagonals.push(Diagonal { triangle: [start, apex, finish], beyond: [0; 2], behind: [0; 2] });
        self.count + self.diagonals.len() - 1
    }

    fn set_behind(&mut self, edge: usize, behind: [usize; 2]) {
        if let Some(index) = edge.checked_sub(self.count) {
            self.diagonals[index].behind = behind;
        }
    }
}
