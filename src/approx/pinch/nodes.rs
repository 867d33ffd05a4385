//! Solving `H(x) = s` for the nodes of a grid, where only the increasing function H and its slope are explicit.

/// After a Newton step from this residual, what is left is below rounding.
const LAST_RESIDUAL: f64 = 1e-9;
/// Enough for bisection alone to cross the whole range of the doubles.
const MOST_STEPS: usize = 1100;
/// One target in so many is solved by itself. Cubics through those start Newton's method for all the rest at once.
const STRIDE: usize = 8;
const BATCH_STEPS: usize = 4;

#[derive(Clone, Copy, Default)]
struct Node {
    x: f64,
    /// `H(x) - s`.
    residual: f64,
    slope: f64,
}

impl Node {
    fn newton(self) -> f64 {
        self.x - self.residual / self.slope
    }

    fn is_close(self) -> bool {
        self.residual.abs() <= LAST_RESIDUAL || self.newton() == self.x
    }
}

/// For each of the ascending `targets`, the double x between the ends that comes nearest to `H(x) = s`, and `H(x) - s`.
pub fn points(
    (start, end): (f64, f64),
    targets: &[f64],
    inverse: impl Fn(f64) -> (f64, f64),
    inverses: impl Fn(&[f64]) -> (Vec<f64>, Vec<f64>),
) -> Vec<(f64, f64)> {
    let solver = || {
        let (mut x, (mut s, mut slope)) = (start, inverse(start));
        let inverse = &inverse;
        move |target: f64| {
            let (mut low, mut high) = (start, end);
            for _ in 0..MOST_STEPS {
                *(if s < target { &mut low } else { &mut high }) = x;
                let node = Node { x, residual: s - target, slope };
                if node.is_close() || low.next_up() >= high {
                    break;
                }
                x = Some(node.newton()).filter(|&newton| low < newton && newton < high).unwrap_or(low.midpoint(high));
                (s, slope) = inverse(x);
            }
            Node { x, residual: s - target, slope }
        }
    };
    let (mut nodes, last) = (vec![Node::default(); targets.len()], targets.len().saturating_sub(1));
    let (coarse, mut open): (Vec<usize>, Vec<usize>) = (0..targets.len()).partition(|&j| j % STRIDE == 0 || j == last);
    let mut solve = solver();
    coarse.into_iter().for_each(|j| nodes[j] = solve(targets[j]));
    let guess = |j: usize| {
        let [left, right] = [j - j % STRIDE, last.min(j - j % STRIDE + STRIDE)];
        let (p, q, run) = (nodes[left], nodes[right], targets[right] - targets[left]);
        let (t, rise) = ((targets[j] - targets[left]) / run, q.x - p.x);
        p.x + t * (rise + (1.0 - t) * ((1.0 - t) * (run / p.slope - rise) - t * (run / q.slope - rise)))
    };
    let mut guesses: Vec<f64> = open.iter().map(|&j| guess(j).max(start).min(end)).collect();
    for _ in 0..BATCH_STEPS {
        let (images, slopes) = inverses(&guesses);
        for (k, &j) in open.iter().enumerate() {
            nodes[j] = Node { x: guesses[k], residual: images[k] - targets[j], slope: slopes[k] };
        }
        open.retain(|&j| !nodes[j].is_close());
        guesses = open.iter().map(|&j| nodes[j].newton().max(start).min(end)).collect();
    }
    let mut solve = solver();
    open.into_iter().for_each(|j| nodes[j] = solve(targets[j]));
    let finished = |node: Node| {
        let x = node.newton().clamp(start, end);
        (x, node.residual + node.slope * (x - node.x))
    };
    nodes.into_iter().map(finished).collect()
}
