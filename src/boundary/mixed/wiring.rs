//! Which unknowns share a constant, and what their charges must add up to.
//!
//! All passes with a given value are one conductor, whose constant is that of u. Each floating one is another. An arc
//! with a given outflow is a conductor for v, together with the arcs that face it across a slit or across the start of
//! the ring; its charge is the rise of u along it.

use std::collections::HashSet;
use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use super::{Given, Role};
use crate::boundary::Classes;
use crate::boundary::basis::{Polynomial, Reals};
use crate::boundary::blocks::{Strand, run_length};
use crate::boundary::mesh::Mesh;
use crate::boundary::operator::Near;
use crate::numeric::multipole::sort_by_halving;

/// A conductor is parted into its clusters of close rings if it has this many. To couple them takes cubic time.
const CLUSTERS: RangeInclusive<usize> = 3..=2500;

pub struct Wiring {
    /// The bank on which the equation of each strand holds.
    pub banks: Vec<usize>,
    /// The conductor of each bank.
    pub conductors: Vec<usize>,
    /// Those with real charges come first: the floating ones, and then the one with given values, if there is one.
    pub real_count: usize,
    pub fixed: Option<usize>,
    pub count: usize,
    /// Each conductor of v, with those of u that stand before and after one of its arcs, and the rise of their data.
    rises: Vec<(usize, [usize; 2], f64)>,
}

impl Wiring {
    pub fn new(mesh: &Mesh, roles: &[Vec<Role>], given: &Given) -> Self {
        let role = |bank: usize| roles[mesh.banks[bank].ring][mesh.banks[bank].pass];
        let fixed = roles.iter().flatten().any(|&role| role == Role::Value).then_some(given.outflows.len());
        let real_count = given.outflows.len() + usize::from(fixed.is_some());
        let (mut classes, mut firsts, mut banks) =
            (Classes::new(mesh.banks.len()), vec![[None; 2]; mesh.panels.len()], Vec::new());
        let is_open = |bank: usize| role(bank) == Role::Outflow;
        let mut arcs = Vec::new();
        for ring in (0..roles.len()).map(|ring| mesh.banks_of(ring)) {
            let mut last_value = ring.clone().rev().find(|&bank| !is_open(bank));
            for bank in ring.clone() {
                let before = if bank == ring.start { ring.end - 1 } else { bank - 1 };
                match (is_open(before), is_open(bank)) {
                    (true, true) => classes.join(before, bank),
                    (true, false) => arcs.extend(last_value.map(|last| (before, [last, bank]))),
                    _ => {}
                }
                last_value = if is_open(bank) { last_value } else { Some(bank) };
                let first = *firsts[mesh.banks[bank].panel][usize::from(is_open(bank))].get_or_insert(bank);
                if first == bank { banks.push(bank) } else { classes.join(first, bank) }
            }
        }
        let (mut numbers, mut count) = (vec![None; mesh.banks.len()], real_count);
        let conductor = |bank: usize| match role(bank) {
            Role::Floating(number) => number,
            Role::Value => given.outflows.len(),
            Role::Outflow => *numbers[classes.find(bank)].get_or_insert_with(|| {
                count += 1;
                count - 1
            }),
        };
        let conductors: Vec<usize> = (0..mesh.banks.len()).map(conductor).collect();
        banks.sort_by_key(|&bank| conductors[bank]);
        let rise = |(bank, [from, to]): (usize, [usize; 2])| {
            let rise = ends(mesh, &given.data, to)[0] - ends(mesh, &given.data, from)[1];
            (conductors[bank], [conductors[from], conductors[to]], rise)
        };
        let rises = arcs.into_iter().map(rise).collect();
        Self { banks, conductors, real_count, fixed, count, rises }
    }

    /// Puts the strands in an order that suits the preconditioner.
    ///
    /// A block should hold both sides of a thin part. But where blocks feel each other's whole charges, a ring that lies
    /// apart is best a block of its own, since the rest of its field falls off quickly.
    pub fn arrange(&mut self, mesh: &Mesh, near: &Near, is_coupled: bool) -> Vec<Strand> {
        let (mut classes, mut strands) = (Classes::new(mesh.boundary.rings.len()), Vec::new());
        for (target, tables) in near.0.iter().enumerate() {
            tables.sources.iter().for_each(|&source| classes.join(mesh.ring_of(target), mesh.ring_of(source)));
        }
        let clusters: Vec<usize> = mesh.banks.iter().map(|bank| classes.find(bank.ring)).collect();
        for together in self.banks.chunk_by_mut(|&a, &b| self.conductors[a] == self.conductors[b]) {
            let count = together.iter().map(|&bank| clusters[bank]).collect::<HashSet<_>>().len();
            let is_parted = is_coupled && CLUSTERS.contains(&count);
            let cluster = |bank: usize| if is_parted { clusters[bank] } else { 0 };
            together.sort_by_key(|&bank| cluster(bank));
            for banks in together.chunk_by_mut(|&a, &b| cluster(a) == cluster(b)) {
                sort_by_halving(banks, run_length(banks.len()), &|bank| mesh.panels[mesh.banks[bank].panel].centre());
            }
            strands.extend(together.iter().map(|&bank| Strand {
                panel: mesh.banks[bank].panel,
                conductor: self.conductors[bank],
                cluster: cluster(bank),
            }));
        }
        strands
    }

    /// Whether the charges of a bank are real.
    pub fn is_real(&self, bank: usize) -> bool {
        self.conductors[bank] < self.real_count
    }

    /// The charge that each conductor of v needs for these constants, with or without the data.
    pub fn totals(&self, constants: &[f64], has_data: bool) -> Vec<f64> {
        let mut totals = vec![0.0; self.count];
        for &(conductor, [from, to], rise) in &self.rises {
            totals[conductor] += (constants[to] - constants[from] + if has_data { rise } else { 0.0 }) / TAU;
        }
        totals
    }
}

/// The data at the ends of a bank, in order with the domain on the left.
pub fn ends(mesh: &Mesh, data: &[Reals], bank: usize) -> [f64; 2] {
    let [start, finish] = Polynomial::of_reals(&data[bank]).ends().map(|end| end.re);
    if mesh.banks[bank].side > 0.0 { [start, finish] } else { [finish, start] }
}
