//! The functions on one triangle, as products R(s) A(t): s runs from the first corner to the far edge, and t along that.
//!
//! An ordinary triangle has all polynomials of some degree, in the hierarchical basis of Sherwin and Karniadakis ("A new
//! triangular and tetrahedral basis for high-order (hp) finite element methods", 1995). In a fan the radius is a power
//! of s, which makes the corner's singular terms polynomials in s, and R has twice the degree.

use std::ops::Range;

use nalgebra::DMatrix;

use crate::numeric::gauss::Rule;

/// The Gauss rules have so many nodes beyond the degree, for curved sides and fractional powers.
const SPARE_NODES: usize = 5;
/// The error is read from so many of the highest degrees. One alone vanishes for every even or odd function.
const TAIL_DEGREES: usize = 2;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Corner(usize),
    /// The function of this number on the edge between two corners. It is odd if its number is.
    Edge([usize; 2], usize),
    Inner,
}

/// Where a function is among the last of its series.
#[derive(Clone, Copy, PartialEq)]
pub enum Tail {
    /// In the radial variable of a fan.
    Radial,
    Other,
}

/// What is taken of a function in an integral.
#[derive(Clone, Copy, PartialEq)]
pub enum Factor {
    Value,
    ByRadius,
    ByAngle,
}

pub struct Basis {
    /// One for each A, except the last, which is 1 and goes with R = 1 − s.
    radial: Vec<Family>,
    angular: Family,
    /// The functions that have each A.
    groups: Vec<Range<usize>>,
    pub roles: Vec<(Role, Option<Tail>)>,
    /// In s and in t.
    pub rules: [Rule; 2],
    /// The values and the slopes of the R and of the A, with a row for each node.
    tables: [[DMatrix<f64>; 2]; 2],
}

/// x^power, and then x^power (1 − x) times the Jacobi polynomials for the weight (1 − x) x^(2 power − 1).
struct Family {
    power: i32,
    /// P(n + 1) = (a x + b) P(n) − c P(n − 1).
    recurrence: Vec<[f64; 3]>,
}

impl Family {
    fn new(power: usize, degree: usize) -> Self {
        let beta = (2 * power - 1) as f64;
        let step = |n: usize| {
            let (n, sum) = (n as f64, (2 * n + 1) as f64 + beta);
            let divisor = 2.0 * (n + 1.0) * (n + beta + 2.0) * sum;
            let (slope, level) = ((sum + 1.0) * (sum + 2.0) * sum, (sum + 1.0) * (1.0 - beta * beta));
            [2.0 * slope, level - slope, 2.0 * (n + 1.0) * (n + beta) * (sum + 2.0)].map(|term| term / divisor)
        };
        Self { power: power as i32, recurrence: (0..degree - power).map(step).collect() }
    }

    /// Gives the value and the slope of each function in turn.
    #[inline(always)]
    fn each(&self, x: f64, mut take: impl FnMut([f64; 2])) {
        let lower = x.powi(self.power - 1);
        let first = [lower * x, lower * f64::from(self.power)];
        take(first);
        let (mut before, mut now) = ([0.0; 2], [first[0] * (1.0 - x), first[1] * (1.0 - x) - first[0]]);
        for &[a, b, c] in &self.recurrence {
            take(now);
            let factor = a * x + b;
            (before, now) = (now, [factor * now[0] - c * before[0], factor * now[1] + a * now[0] - c * before[1]]);
        }
    }
}

impl Basis {
    pub fn new(degree: usize, is_graded: bool) -> Self {
        let (mut radial, mut groups, mut roles) = (Vec::new(), Vec::new(), Vec::new());
        for j in 0..=degree {
            // In a fan the higher A have small coefficients, which need fewer digits.
            let (power, top) =
                if is_graded { (1, 2 * degree - 3 * j.saturating_sub(2) / 2) } else { (j.max(1), degree) };
            let first = roles.len();
            for n in 0..=top - power {
                let role = match (j, n) {
                    (0 | 1, 0) => Role::Corner(j + 1),
                    (0 | 1, _) => Role::Edge([0, j + 1], n - 1),
                    (_, 0) => Role::Edge([1, 2], j - 2),
                    _ => Role::Inner,
                };
                let tail = match (j + TAIL_DEGREES > degree, power + n + TAIL_DEGREES > top) {
                    (false, false) => None,
                    (false, true) if is_graded => Some(Tail::Radial),
                    _ => Some(Tail::Other),
                };
                roles.push((role, tail));
            }
            groups.push(first..roles.len());
            radial.push(Family::new(power, top));
        }
        groups.push(roles.len()..roles.len() + 1);
        roles.push((Role::Corner(0), None));
        let rule = |degree: usize| Rule::singular_start(degree + SPARE_NODES, 1.0);
        let rules = [rule(if is_graded { 2 * degree } else { degree }), rule(degree)];
        let mut basis =
            Self { radial, angular: Family::new(1, degree), groups, roles, rules, tables: Default::default() };
        let table = |rows: Vec<Vec<[f64; 2]>>| {
            [0, 1].map(|order| DMatrix::from_fn(rows.len(), rows[0].len(), |node, k| rows[node][k][order]))
        };
        basis.tables = [
            table(basis.rules[0].nodes.iter().map(|&s| basis.radial_at(s)).collect()),
            table(basis.rules[1].nodes.iter().map(|&t| basis.angular_at(t)).collect()),
        ];
        basis
    }

    fn radial_at(&self, s: f64) -> Vec<[f64; 2]> {
        let mut row = Vec::with_capacity(self.roles.len());
        self.radial.iter().for_each(|family| family.each(s, |jet| row.push(jet)));
        row.push([1.0 - s, -1.0]);
        row
    }

    fn angular_at(&self, t: f64) -> Vec<[f64; 2]> {
        let mut row = Vec::with_capacity(self.groups.len());
        row.push([1.0 - t, -1.0]);
        self.angular.each(t, |jet| row.push(jet));
        row.push([1.0, 0.0]);
        row
    }

    /// The sum of the functions, each times its coefficient.
    pub fn sum(&self, coefficients: &[f64], s: f64, t: f64) -> f64 {
        let (mut total, mut next) = (0.0, 0);
        for (family, [angular, _]) in self.radial.iter().zip(self.angular_at(t)) {
            family.each(s, |[radial, _]| {
                total += coefficients[next] * radial * angular;
                next += 1;
            });
        }
        total + coefficients[next] * (1.0 - s)
    }

    /// The matrix of a symmetric form. Each term has weights, with a row for each s and a column for each t, and the
    /// factors that it takes of the two functions. The sum over t is done first, which saves a factor of the degree.
    pub fn form(&self, terms: &[(&DMatrix<f64>, [Factor; 2])]) -> DMatrix<f64> {
        let (count, nodes) = (self.roles.len(), self.rules[0].nodes.len());
        let (mut matrix, mut weighted) = (DMatrix::zeros(count, count), DMatrix::zeros(nodes, count));
        for &(weights, factors) in terms {
            let radial = factors.map(|factor| &self.tables[0][usize::from(factor == Factor::ByRadius)]);
            let angular = factors.map(|factor| &self.tables[1][usize::from(factor == Factor::ByAngle)]);
            for (j, rows) in self.groups.iter().enumerate() {
                let own = angular[0].column(j);
                let over_t = weights * angular[1].map_with_location(|node, _, value| value * own[node]);
                let (targets, sources) = (weighted.as_mut_slice(), radial[1].as_slice());
                for (group, shares) in self.groups.iter().zip(over_t.as_slice().chunks_exact(nodes)).skip(j) {
                    for first in group.clone().map(|function| function * nodes) {
                        let pairs = targets[first..].iter_mut().zip(&sources[first..]).zip(shares);
                        pairs.for_each(|((target, source), share)| *target = source * share);
                    }
                }
                let (left, right) = (radial[0].columns_range(rows.clone()), weighted.columns_range(rows.start..));
                matrix.view_range_mut(rows.clone(), rows.start..).gemm(1.0, &left.transpose(), &right, 1.0);
            }
        }
        matrix.fill_lower_triangle_with_upper_triangle();
        matrix
    }
}
