//! A conformal map held as its boundary correspondence: on every bank, z and w as polynomials in one parameter. So the
//! inverse is the same table, read the other way.

use std::f64::consts::TAU;
use std::sync::{Arc, OnceLock};

use super::basis::{ORDER, Values};
use super::foot::Foot;
use super::mesh::{Bank, Mesh};
use super::sheet::{Orders, Place, Sheet};
use super::trace::{Stretch, Trace};
use crate::geometry::map::{Derivatives, INFINITESIMAL, Jet, Map, Point, Region, evaluate_each};
use crate::geometry::{BOUNDARY_SLACK, Bounds};
use crate::numeric::scaled::Scaled;
use crate::numeric::{Complex, Failure, Fine, Monitor};

/// The accuracy of the inverse is that over distances of this fraction of the image. At a convex corner and in a crowded
/// arm its derivative has no bound.
const SCALE_OF_INVERSE: f64 = 1e-3;

/// The error at a typical point of the boundary, as a share of the estimate for the worst.
const TYPICAL_SHARE: f64 = 0.3;

/// A corner can be told from its neighbours if its panel is this many times as long as the blur.
const DISTINCT: f64 = 10.0;

/// How a function behaves where the boundary cannot tell. The germ at infinity is measured from the two origins.
#[derive(Clone, Copy, Default)]
pub struct Germs {
    /// The a and b of a·x + b + O(1/x), if infinity is in the domain.
    pub at_infinity: Option<[Complex; 2]>,
    /// The place and the residue.
    pub pole: Option<[Complex; 2]>,
}

/// The image of a mesh, in the user's units. The origin of z is the start of the first ring.
pub struct Image {
    pub origin: Complex,
    /// At the nodes of every bank.
    pub values: Vec<Values>,
    pub germs: Germs,
    /// Relative to the extent of the values.
    pub error: f64,
}

/// The boundary in one of the two planes, with the germs of the function that starts there. Lengths are in its unit.
pub struct Side {
    unit: f64,
    pub origin: Complex,
    pub traces: Vec<Trace>,
    pub wholes: Vec<Stretch>,
    pub germs: Germs,
    /// The start of each ring round which that function is many-valued, and the coefficient of its logarithm.
    pub charges: Vec<(Fine, f64)>,
    pub size: f64,
    /// Of the function that ends here, relative to the size.
    pub error: f64,
    /// How far the polynomials may be from the true boundary, and how far outside them a point is still taken.
    pub blur: f64,
    pub slack: f64,
}

struct Table {
    banks: Vec<Bank>,
    sides: [Side; 2],
    sheets: [OnceLock<Sheet>; 2],
}

#[derive(Clone)]
pub struct Correspondence {
    table: Arc<Table>,
    regions: [Region; 2],
    is_inverse: bool,
}

impl Germs {
    /// What Cauchy's formula lacks, for the function and for the constant 1.
    pub(super) fn orders(&self, x: Fine, origin: Complex) -> [Orders; 2] {
        let mut orders = [[Complex::ZERO; 4]; 2];
        if let Some([slope, level]) = self.at_infinity {
            (orders[0][0], orders[0][1], orders[1][0]) = (slope * x.minus(origin.into()) + level, slope, Complex::ONE);
        }
        if let Some([place, mut term]) = self.pole {
            for (order, factor) in orders[0].iter_mut().zip([1.0, -1.0, -2.0, -3.0]) {
                term *= x.minus(place.into()).finv() * factor;
                *order += term;
            }
        }
        orders
    }

    /// `circulation` is ∮ y dx/(2πi) round the domain.
    fn inverse(&self, circulation: Complex, [from, to]: [Complex; 2]) -> Self {
        let at_pole = self.pole.map(|[place, _]| [Complex::ZERO, place - from]);
        let residue = self.pole.unwrap_or_default()[1];
        match self.at_infinity {
            Some([Complex::ZERO, level]) => {
                Self { at_infinity: at_pole, pole: Some([to + level, residue - circulation]) }
            }
            Some([slope, level]) => Self { at_infinity: Some([slope.finv(), -level.fdiv(slope)]), pole: None },
            None => Self { at_infinity: at_pole, pole: None },
        }
    }
}

impl Image {
    /// Changes w, as measured from 0, to factor · w + shift.
    pub fn moved(mut self, factor: Complex, shift: Complex) -> Self {
        self.values.as_flattened_mut().iter_mut().for_each(|value| *value *= factor);
        self.germs.at_infinity = self.germs.at_infinity.map(|germ| germ.map(|coefficient| coefficient * factor));
        self.germs.pole = self.germs.pole.map(|[place, residue]| [place, residue * factor]);
        Self { origin: self.origin * factor + shift, ..self }
    }
}

impl Side {
    pub(super) fn new(unit: f64, origin: Complex, traces: Vec<Trace>, error: f64) -> Self {
        let wholes: Vec<Stretch> = traces.iter().map(Trace::whole).collect();
        let ends = |(trace, whole): (&Trace, &Stretch)| [0, ORDER - 1].map(|j| trace.anchor.coarse + whole.offsets[j]);
        let extent = Bounds::of(&traces.iter().zip(&wholes).flat_map(ends).collect::<Vec<_>>()).extent();
        let (size, germs) = (extent.re.max(extent.im), Germs::default());
        let slack = (2.0 * BOUNDARY_SLACK).max(10.0 * error) * size + 8.0 * f64::EPSILON * origin.norm();
        Self {
            unit,
            origin,
            traces,
            wholes,
            germs,
            charges: Vec::new(),
            size,
            error,
            blur: error.min(BOUNDARY_SLACK) * size,
            slack,
        }
    }

    pub(super) fn of_mesh(mesh: &Mesh) -> Self {
        let traces = mesh.banks.iter().map(|bank| mesh.panels[bank.panel].trace.clone()).collect();
        Self::new(mesh.boundary.unit, mesh.boundary.rings[0].start / mesh.boundary.unit, traces, mesh.error())
    }

    /// Offsets on a bank, measured from the origin instead.
    pub(super) fn placed(&self, bank: usize, offsets: &Values) -> Values {
        let anchor = self.traces[bank].anchor.minus(self.origin.into());
        offsets.map(|offset| anchor + offset)
    }

    /// Whether a bank starts at a corner that cannot be told from this point.
    pub(super) fn corner_at(&self, bank: &Bank, number: usize, x: Fine) -> Option<Foot> {
        let trace =
            bank.corner.map(|_| &self.traces[number]).filter(|_| self.wholes[number].reach > DISTINCT * self.blur)?;
        let distance = (x.minus(trace.anchor) - trace.jet(Complex::ZERO)[0]).norm();
        (distance <= 4.0 * self.blur + f64::EPSILON * x.coarse.l1_norm()).then(|| Foot::corner(number))
    }
}

impl Correspondence {
    /// The map from the mesh's domain onto the image.
    pub fn new(mesh: &Mesh, image: &Image, regions: [Region; 2]) -> Self {
        let banks = mesh.banks.clone();
        let mut from = Side::of_mesh(mesh);
        let unit = libm::scalbn(1.0, libm::frexp(Bounds::of(image.values.as_flattened()).extent().l1_norm()).1);
        let trace = |values: &Values| Trace::through(image.origin / unit, &values.map(|value| value / unit));
        let mut to = Side::new(unit, image.origin / unit, image.values.iter().map(trace).collect(), image.error);
        from.germs = Germs {
            at_infinity: image.germs.at_infinity.map(|[slope, level]| [slope * from.unit / unit, level / unit]),
            pole: image.germs.pole.map(|[place, residue]| [place / from.unit, residue / from.unit / unit]),
        };
        let on_bank = |(k, bank): (usize, &Bank)| -> Complex {
            let values = to.placed(k, &to.wholes[k].offsets);
            values.iter().zip(&from.wholes[k].steps).map(|(value, step)| value * step * bank.side).sum()
        };
        let circulation = banks.iter().enumerate().map(on_bank).sum::<Complex>() / Complex::new(0.0, TAU);
        to.germs = from.germs.inverse(circulation, [from.origin, to.origin]);
        let magnification = |(z, w): (&Stretch, &Stretch)| z.length() / w.length().max(SCALE_OF_INVERSE * to.size);
        let most = from.wholes.iter().zip(&to.wholes).map(magnification).fold(0.0, f64::max);
        from.error = image.error * (most * to.size / from.size).max(1.0);
        let table = Table { banks, sides: [from, to], sheets: Default::default() };
        Self { table: Arc::new(table), regions, is_inverse: false }
    }

    /// The most by which the inverse magnifies an arc of the boundary that has this share of the domain's size.
    pub fn crowding(&self, share: f64) -> f64 {
        let ([from, to], mut lengths, mut most) = (&self.table.sides, [0.0; 2], 1.0f64);
        for (z, w) in from.wholes.iter().zip(&to.wholes) {
            lengths = [lengths[0] + z.length() / from.size, lengths[1] + w.length() / to.size];
            if lengths[0] >= share {
                (most, lengths) = (most.max(lengths[0] / lengths[1]), [0.0; 2]);
            }
        }
        most
    }

    fn sides(&self) -> [&Side; 2] {
        [self.is_inverse, !self.is_inverse].map(|side| &self.table.sides[usize::from(side)])
    }

    fn jet(&self, sheet: &Sheet, point: &Point) -> Option<Jet> {
        let ([from, to], infinite) = (self.sides(), Complex::from(f64::INFINITY));
        let x = Fine::sum(point.anchor / from.unit, point.offset.value() / from.unit);
        let is_pole = |[place, _]: [Complex; 2]| x == place.into();
        let orders = match from.germs.at_infinity {
            Some([slope, level]) if point.anchor.is_infinite() => {
                [if slope == Complex::ZERO { level } else { infinite }, slope, Complex::ZERO, Complex::ZERO]
            }
            _ if !x.coarse.is_finite() => return None,
            _ if from.germs.pole.is_some_and(is_pole) => [infinite; 4],
            _ => match sheet.find(&self.table.banks, [from, to], x)? {
                Place::Edge(foot) if foot.s == Complex::ZERO && self.table.banks[foot.bank].corner.is_some() => {
                    return Some(self.at_corner(&foot));
                }
                Place::Edge(foot) => foot.orders([from, to]),
                Place::Inside(orders) => orders,
            },
        };
        Some(self.in_users_units(orders))
    }

    fn in_users_units(&self, [value, derivatives @ ..]: Orders) -> Jet {
        let [from, to] = self.sides();
        let mut scale = Scaled::<f64>::from(to.unit);
        let derivatives = Derivatives::regular(derivatives.map(|derivative| {
            scale = scale.times(from.unit.recip());
            Scaled::<Complex>::from(derivative) * scale
        }));
        if value.is_infinite() {
            return Jet { point: Complex::from(f64::INFINITY).into(), derivatives };
        }
        let Fine { coarse, rest } = Fine::sum(to.origin * to.unit, value * to.unit);
        Jet { point: Point { anchor: coarse, offset: rest.into(), landmark: None }, derivatives }
    }

    /// At a corner the map is like a power, whose exponent is the quotient of the two angles.
    fn at_corner(&self, foot: &Foot) -> Jet {
        let (table, mut jet) = (&self.table, self.in_users_units(foot.orders(self.sides())));
        let [z, w] = table.sides.each_ref().map(|side| &side.traces[foot.bank]);
        if self.is_inverse {
            jet.point = (z.anchor.coarse * table.sides[0].unit).into();
        }
        let (angle, is_marked) = table.banks[foot.bank].corner.unwrap_or((1.0, false));
        let growth = |trace: &Trace| {
            let [corner, near, far] = [0.0, 0.05, 0.1].map(|s| trace.jet(s.into())[0]);
            ((far - corner).norm() / (near - corner).norm()).ln()
        };
        let is_end_of_slit = (growth(w) / growth(z) * angle - 2.0).abs() < 0.3;
        let exponent = if is_marked { 0.5 } else { 1.0 + f64::from(is_end_of_slit) } / angle;
        let exponent = if self.is_inverse { exponent.recip() } else { exponent };
        let is_whole = (exponent - exponent.round()).abs() < 1e-9 && exponent > 0.5;
        if is_whole && z.power == 1 && (!self.is_inverse || exponent < 1.5) && growth(z) < 1.0 {
            return jet;
        }
        let limit = |order: f64| match exponent - order {
            excess if excess > 1e-9 => Scaled::new(Complex::ONE, INFINITESIMAL),
            _ if is_whole => Complex::from(f64::NAN).into(),
            _ => Scaled::new(Complex::ONE, -INFINITESIMAL),
        };
        Jet { derivatives: Derivatives { values: [1.0, 2.0, 3.0].map(limit), at_corner: true }, ..jet }
    }
}

impl Map for Correspondence {
    fn source(&self) -> Region {
        self.regions[usize::from(self.is_inverse)].clone()
    }

    fn target(&self) -> Region {
        self.regions[usize::from(!self.is_inverse)].clone()
    }

    fn evaluate(&self, points: &[Point], monitor: &Monitor) -> Result<Vec<Option<Jet>>, Failure> {
        let sheet = &self.table.sheets[usize::from(self.is_inverse)];
        let sheet = sheet.get_or_init(|| Sheet::new(&self.table.banks, self.sides()));
        evaluate_each(points, monitor, |point| Ok(self.jet(sheet, point)))
    }

    fn inverse(&self) -> Arc<dyn Map> {
        Arc::new(Self { is_inverse: !self.is_inverse, ..self.clone() })
    }

    fn blur(&self) -> f64 {
        let from = self.sides()[0];
        if self.is_inverse { TYPICAL_SHARE * from.error * from.size * from.unit } else { 0.0 }
    }

    fn accuracy(&self) -> f64 {
        self.sides()[1].error
    }
}
