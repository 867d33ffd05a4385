//! Large problems with known answers. Each is code that prints its error, and then its seconds.

pub const TOLERANCE: f64 = 1e-10;

/// The conformal radii of Koch polygons from the fourth generation on, by another method, and the error of that.
const RADII: [(f64, f64); 6] = [
    (0.658507312106, 1e-10),
    (0.659373555934, 1e-10),
    (0.659684987735, 1e-10),
    (0.659796877759, 1e-10),
    (0.659837077, 1e-8),
    (0.659851519, 1e-8),
];

pub struct Problem {
    pub code: String,
    /// The error that passes.
    pub allowed: f64,
}

pub fn snowflake_map(generation: usize) -> String {
    format!("use fractals\nflake() = map(disk, koch({generation}), center = 0, tol = {TOLERANCE:e})\nf = flake()")
}

/// The time includes making the polygon and checking it.
pub fn snowflake(generation: usize) -> Problem {
    let (radius, doubt) = RADII[generation - 4];
    let code = format!(
        "{}
         seconds = elapsed(flake) + elapsed(() -> build(f))
         assert(accuracy(f) <= {TOLERANCE:e}, \"accuracy\")
         print(abs(abs(f'(0)) - {radius}))
         print(seconds)",
        snowflake_map(generation)
    );
    Problem { code, allowed: doubt }
}

/// A grid of round holes in a disk, bent by a known map.
fn bent_grid([across, up]: [usize; 2]) -> String {
    format!(
        "grid = [j - ({across} + 1)/2 + (k - {up}/2 - 0.25)*i for j in 1:{across} for k in 1:{up}]
         radius = 1.25*max(abs(grid))
         bend(z) = z + z^2/200
         ring(c, r) = curve(t -> bend(c + r*exp(i*t)), 0, 2*pi)
         D = domain(ring(0, radius), holes = [ring(c, 0.3) for c in grid])
         zs = grid + 0.31*exp(i*(1:length(grid)))"
    )
}

/// The map onto circles undoes the bending.
pub fn holes_onto_circles(grid: [usize; 2]) -> Problem {
    let code = format!(
        "{}
         f = map(D, circles, center = 0, tol = {TOLERANCE:e})
         seconds = elapsed(() -> accuracy(f))
         print(max(abs(f(bend(zs)) - zs/radius)))
         print(seconds)",
        bent_grid(grid)
    );
    Problem { code, allowed: TOLERANCE }
}

/// The map onto the disk with slits is that of the grid as it was before the bending.
pub fn holes_onto_slits(grid: [usize; 2]) -> Problem {
    let code = format!(
        "{}
         function solved(D, points)
           f = map(D, disk, center = 0, tol = {TOLERANCE:e})
           [elapsed(() -> accuracy(f)), f(points)]
         end
         [seconds, found] = solved(D, bend(zs))
         straight = domain(circle(0, radius), holes = [circle(c, 0.3) for c in grid])
         print(max(abs(found - solved(straight, zs)[2])))
         print(seconds)",
        bent_grid(grid)
    );
    Problem { code, allowed: 2.0 * TOLERANCE }
}
