//! A potential and its conjugate, solved apart.
//!
//! On one mesh the two problems would be the same linear system, and would agree however wrong they were. So the
//! conjugate problem has every panel halved.

use std::array::from_fn;

use crate::boundary::{Aim, Given, Harmonic, Mesh, Nodes, ORDER, Pass, Polynomial, Role, solve_mixed};
use crate::conformal::Task;
use crate::numeric::{Complex, Failure, Monitor};

/// The mesh is refined to this share of the tolerance, since the inverse map magnifies its error.
pub const MARGIN: f64 = 0.1;

/// The role of each conductor, with its value, or its flux if it floats. The floating ones are numbered in order.
pub type Conditions<'a> = dyn Fn(usize) -> (Role, f64) + 'a;

pub struct Pair {
    /// On the finer mesh, with u from the first problem and v from the second. Its error covers their disagreement.
    pub harmonic: Harmonic,
    pub at_infinity: Option<Complex>,
    pub reciprocal_error: f64,
}

pub fn primal(task: &Task, conditions: &Conditions, monitor: &Monitor) -> Result<Harmonic, Failure> {
    solve(task.mesh(monitor)?, conditions, task, task.nodes.is_none(), monitor)
}

fn solve(
    mesh: Mesh,
    conditions: &Conditions,
    task: &Task,
    may_refine: bool,
    monitor: &Monitor,
) -> Result<Harmonic, Failure> {
    let boundary = mesh.boundary.clone();
    let role = |pass: &Pass| conditions(boundary.edges[pass.edge].conductor).0;
    let roles: Vec<Vec<Role>> = boundary.rings.iter().map(|ring| ring.passes.iter().map(role).collect()).collect();
    let floating = (0..boundary.conductors.len()).map(conditions).filter(|it| matches!(it.0, Role::Floating(_)));
    let outflows: Vec<f64> = floating.map(|(_, flux)| flux).collect();
    let mut given = |mesh: &Mesh| {
        let on_panel = |panel: usize| match conditions(mesh.panels[panel].conductor) {
            (Role::Value, value) => [value; ORDER],
            _ => [0.0; ORDER],
        };
        let data = mesh.banks.iter().map(|bank| on_panel(bank.panel)).collect();
        Ok(Given { data, outflows: outflows.clone(), ..Given::default() })
    };
    let aim = Aim { tolerance: MARGIN * task.tolerance, is_energy: false, may_refine };
    solve_mixed(mesh, &roles, &mut given, aim, monitor)
}

impl Pair {
    /// The conditions are scaled so that both problems have the same energy. Their solution times `turn` is then u + iv,
    /// but for a real constant.
    pub fn new(
        primal: &Harmonic,
        conditions: &Conditions,
        turn: Complex,
        task: &Task,
        monitor: &Monitor,
    ) -> Result<Self, Failure> {
        let (coarse, energy) = (&primal.mesh, primal.energy());
        if !(energy.is_normal() && energy > 0.0) {
            return Err(Failure::no_convergence("the flux between the two sides is too small to be told from zero")
                .hint("leave out `method`"));
        }
        let levels: Vec<u32> = coarse.panels.iter().map(|panel| u32::from(panel.can_be_halved())).collect();
        let (fine, origins) = coarse.refined(&levels)?;
        let mut harmonic = solve(fine, conditions, task, false, monitor)?;
        let reciprocal_error = (1.0 - energy / harmonic.energy()).abs();
        let mut banks = vec![[0; 2]; coarse.panels.len()];
        coarse.banks.iter().enumerate().for_each(|(k, bank)| banks[bank.panel][usize::from(bank.side > 0.0)] = k);
        let [mut least, mut most] = [f64::INFINITY, f64::NEG_INFINITY];
        for (k, bank) in harmonic.mesh.banks.iter().enumerate() {
            let (panel, range) = origins[bank.panel];
            let first = &primal.potentials[banks[panel][usize::from(bank.side > 0.0)]];
            let first = Polynomial::of_reals(first).at_each(&Nodes::within(range)).map(|u| u.re);
            let second = |j: usize| turn * Complex::new(harmonic.potentials[k][j], harmonic.values[k][j].im);
            for miss in (0..ORDER).map(|j| first[j] - second(j).re) {
                (least, most) = (least.min(miss), most.max(miss));
            }
            harmonic.values[k] = from_fn(|j| Complex::new(first[j], second(j).im));
        }
        harmonic.error =
            [harmonic.error, most - least, reciprocal_error * energy].into_iter().fold(primal.error, f64::max);
        harmonic.steps += primal.steps;
        let at_infinity = (!coarse.boundary.is_bounded).then(|| Complex::new(primal.level, turn.im * harmonic.level));
        Ok(Self { harmonic, at_infinity, reciprocal_error })
    }
}
