//! A harmonic function u, held as F = u + iv on a boundary.

use std::sync::OnceLock;

use super::basis::{Reals, Values, weighted};
use super::correspondence::Side;
use super::foot::Foot;
use super::mesh::Mesh;
use super::sheet::{Orders, Place, Sheet};
use super::trace::Trace;
use crate::numeric::scaled::Scaled;
use crate::numeric::{Complex, Fine, compensated_sum};

/// Whether a gradient has no bound at a corner is seen between these two shares of the first panel.
const APPROACHES: [f64; 2] = [1e-3, 1e-7];
const GROWTH: f64 = 1.02;

pub struct Harmonic {
    pub mesh: Mesh,
    /// At the nodes of every bank. Along each ring v is continuous, but for a jump where the ring starts.
    pub values: Vec<Values>,
    /// u at the same nodes; exact where it was given.
    pub potentials: Vec<Reals>,
    /// The integral of the outward derivative over each node's share of its bank.
    pub outflows: Vec<Reals>,
    /// F less Σ charge · log(z − start) over the rings, in the boundary's unit, has one value. In an exterior it
    /// tends to `level`.
    pub charges: Vec<f64>,
    pub level: f64,
    /// The range of u, or the size of the terms that were taken from its data; and the error of its values.
    pub scale: f64,
    pub error: f64,
    /// How much larger that of v is, in a thin gap.
    pub flux_error: f64,
    /// The relative error of the energy, if the data are constant on each conductor.
    pub energy_error: f64,
    pub steps: usize,
    pub(super) interior: OnceLock<([Side; 2], Sheet)>,
}

/// F and three derivatives at a point, in the user's units.
#[derive(Clone, Copy)]
pub struct Reading {
    pub orders: Orders,
    /// The bank, if the point is a corner at which the derivatives are infinite, or else NaN.
    pub corner: Option<usize>,
    /// The bank, if the point is on the boundary.
    pub bank: Option<usize>,
    pub starts_bank: bool,
}

impl Harmonic {
    /// With nothing known but the values.
    pub(super) fn new(mesh: Mesh, values: Vec<Values>) -> Self {
        let (potentials, outflows, charges) = (Vec::new(), Vec::new(), Vec::new());
        let [level, scale, error, flux_error, energy_error] = [0.0; 5];
        Self {
            mesh,
            values,
            potentials,
            outflows,
            charges,
            level,
            scale,
            error,
            flux_error,
            energy_error,
            steps: 0,
            interior: OnceLock::new(),
        }
    }

    /// ∮ u ∂u/∂n over the curves.
    pub fn energy(&self) -> f64 {
        compensated_sum(self.potentials.iter().zip(&self.outflows).map(|(u, outflows)| weighted(u, outflows)))
    }

    /// Adds a constant to u.
    pub fn raise(&mut self, constant: f64) {
        self.values.as_flattened_mut().iter_mut().for_each(|value| *value += constant);
        self.potentials.as_flattened_mut().iter_mut().for_each(|value| *value += constant);
        (self.level, self.interior) = (self.level + constant, OnceLock::new());
    }

    /// Multiplies u by a positive number.
    pub fn magnify(&mut self, factor: f64) {
        self.values.as_flattened_mut().iter_mut().for_each(|value| *value *= factor);
        let reals = [self.potentials.as_flattened_mut(), self.outflows.as_flattened_mut(), &mut self.charges];
        let single = [&mut self.level, &mut self.scale, &mut self.error, &mut self.flux_error];
        reals.into_iter().flatten().chain(single).for_each(|value| *value *= factor);
        self.interior = OnceLock::new();
    }

    /// The values are held in this unit, a power of two, since the squares of their sizes must not overflow.
    fn unit(&self) -> f64 {
        libm::scalbn(1.0, libm::frexp(self.scale.max(self.level.abs())).1.min(f64::MAX_EXP - 1))
    }

    /// Prepares for [`Self::at`], which would otherwise do so on whichever thread came first.
    pub fn prepare(&self) -> &Self {
        self.interior();
        self
    }

    fn interior(&self) -> &([Side; 2], Sheet) {
        self.interior.get_or_init(|| {
            let (boundary, unit, mut from) = (&self.mesh.boundary, self.unit(), Side::of_mesh(&self.mesh));
            let trace = |values: &Values| Trace::through(Complex::ZERO, &values.map(|value| value / unit));
            let mut to = Side::new(unit, Complex::ZERO, self.values.iter().map(trace).collect(), 0.0);
            (to.size, to.error) = (to.size.max(1.0), self.error / unit / to.size.max(1.0));
            from.germs.at_infinity = (!boundary.is_bounded).then_some([Complex::ZERO, (self.level / unit).into()]);
            let charged = boundary.rings.iter().zip(&self.charges).filter(|pair| *pair.1 != 0.0);
            from.charges = charged.map(|(ring, charge)| ((ring.start / boundary.unit).into(), charge / unit)).collect();
            let sheet = Sheet::new(&self.mesh.banks, [&from, &to]);
            ([from, to], sheet)
        })
    }

    /// At a finite point; none outside the closed domain. If there are charges, v is on the boundary that of `values`,
    /// and inside that with the principal logarithms.
    pub fn at(&self, z: Complex) -> Option<Reading> {
        self.beside(z, Complex::ZERO)
    }

    /// The same at a point plus an offset.
    pub fn beside(&self, z: Complex, offset: Complex) -> Option<Reading> {
        let (([from, to], sheet), unit) = (self.interior(), self.mesh.boundary.unit);
        let place = sheet.find(&self.mesh.banks, [from, to], Fine::sum(z / unit, offset / unit))?;
        let bank = if let Place::Edge(foot) = &place { Some(foot.bank) } else { None };
        let starts_bank = matches!(&place, Place::Edge(foot) if foot.s == Complex::ZERO);
        let (orders, corner) = match place {
            Place::Inside(orders) => (orders, None),
            Place::Edge(foot)
                if foot.s == Complex::ZERO && self.mesh.panels[self.mesh.banks[foot.bank].panel].is_steep =>
            {
                let power = f64::from(from.traces[foot.bank].power);
                let slope = |share: f64| foot.moved_to(share.powf(power.recip())).orders([from, to])[1].norm();
                let [far, near] = APPROACHES.map(slope);
                let limit =
                    if near > GROWTH * far && near * APPROACHES[1] * from.wholes[foot.bank].length() > to.error * 1e2 {
                        f64::INFINITY
                    } else {
                        f64::NAN
                    };
                let value = Foot::corner(foot.bank).orders([from, to])[0];
                ([value, limit.into(), limit.into(), limit.into()], Some(foot.bank))
            }
            Place::Edge(foot) => (foot.orders([from, to]), None),
        };
        // A product of the two units may overflow or vanish, where the reading does not.
        let mut factor = Scaled::<f64>::from(self.unit());
        let scaled = |order: Complex| {
            let value = match factor.value() {
                plain if plain.is_normal() => order * plain,
                _ if order.is_finite() => (Scaled::<Complex>::from(order) * factor).value(),
                _ => order,
            };
            factor = factor.times(unit.recip());
            value
        };
        Some(Reading { orders: orders.map(scaled), corner, bank, starts_bank })
    }
}
