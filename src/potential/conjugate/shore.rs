//! F on and next to the boundary, by the polynomials of the panels. There it is on one branch along each ring.
//!
//! u is constant on every ring, and greatest or least there, so v is monotone along it.

use std::ops::Range;

use crate::boundary::{GAUSS, Harmonic, ORDER, Orders, Trace, parameter_at};
use crate::geometry::map::Derivatives;
use crate::numeric::{Complex, Fine};

/// The polynomials are continued this far from their interval.
const BAND: f64 = 5e-3;
/// At a corner they are continued through no more than this angle.
const WIDEST_TURN: f64 = 1.6;

pub struct Shore {
    pub harmonic: Harmonic,
    /// F on each bank, and the least and the greatest v there.
    traces: Vec<Trace>,
    spans: Vec<[f64; 2]>,
    /// What v changes by round each ring, and its least value there.
    pub periods: Vec<f64>,
    floors: Vec<f64>,
}

#[derive(Clone, Copy)]
pub struct Foot {
    pub bank: usize,
    pub s: Complex,
}

impl Shore {
    pub fn new(harmonic: Harmonic) -> Self {
        let (mesh, values) = (&harmonic.prepare().mesh, &harmonic.values);
        let traces = values.iter().map(|values| Trace::through(Complex::ZERO, values)).collect();
        let span = |[from, to]: [Complex; 2]| [from.im.min(to.im), from.im.max(to.im)];
        let spans: Vec<[f64; 2]> = (0..values.len()).map(|bank| span(mesh.ends(values, bank))).collect();
        let rings = || (0..mesh.boundary.rings.len()).map(|ring| mesh.banks_of(ring));
        let periods = rings().map(|banks| harmonic.outflows[banks].as_flattened().iter().sum::<f64>().abs()).collect();
        let floors =
            rings().map(|banks| spans[banks].iter().map(|span| span[0]).fold(f64::INFINITY, f64::min)).collect();
        Self { harmonic, traces, spans, periods, floors }
    }

    fn curve(&self, bank: usize) -> &Trace {
        &self.harmonic.mesh.panels[self.harmonic.mesh.banks[bank].panel].trace
    }

    pub fn place(&self, Foot { bank, s }: Foot) -> Complex {
        self.curve(bank).anchor.plus(self.curve(bank).jet(s)[0]).coarse * self.harmonic.mesh.boundary.unit
    }

    pub fn value(&self, Foot { bank, s }: Foot) -> Complex {
        self.traces[bank].anchor.plus(self.traces[bank].jet(s)[0]).coarse
    }

    /// Those of F with respect to z.
    pub fn derivatives(&self, Foot { bank, s }: Foot) -> Derivatives {
        let place = self.curve(bank).jet(s).map(|order| order * self.harmonic.mesh.boundary.unit);
        derivatives(place).inverted().then(&derivatives(self.traces[bank].jet(s)))
    }

    /// Whether the polynomials hold there.
    fn is_in_band(&self, Foot { bank, s }: Foot) -> bool {
        let power = self.curve(bank).power;
        (0.0..=BAND).contains(&(s.im * self.harmonic.mesh.banks[bank].side))
            && (-BAND..=1.0 + BAND).contains(&s.re)
            && (power == 1 || s.arg().abs() * f64::from(power) <= WIDEST_TURN)
    }

    /// The foot of a point of the domain that is next to one of these banks.
    pub fn beside(&self, mut banks: Range<usize>, z: Complex) -> Option<Foot> {
        let mesh = &self.harmonic.mesh;
        let x = Fine::from(z / mesh.boundary.unit);
        banks.find_map(|bank| {
            let panel = &mesh.panels[mesh.banks[bank].panel];
            let offset = Some(x.minus(panel.trace.anchor)).filter(|&offset| !panel.whole.is_clear_of(offset))?;
            let start = nearest_node(|j| (panel.whole.offsets[j] - offset).norm_sqr());
            let foot = Foot { bank, s: parameter_at(&panel.trace, x, start).0 };
            (foot.s.im != 0.0 && self.is_in_band(foot)).then_some(foot)
        })
    }

    /// The point of a ring at which v has this value, up to the ring's period; and the value on the ring's branch.
    fn level(&self, ring: usize, v: f64) -> (Foot, f64) {
        let v = self.floors[ring] + (v - self.floors[ring]).rem_euclid(self.periods[ring]);
        let excess = |bank: &usize| (self.spans[*bank][0] - v).max(v - self.spans[*bank][1]);
        let bank = self.harmonic.mesh.banks_of(ring).min_by(|a, b| excess(a).total_cmp(&excess(b))).unwrap_or(0);
        let (values, corner) = (&self.harmonic.values[bank], Foot { bank, s: Complex::ZERO });
        if self.harmonic.mesh.banks[bank].corner.is_some() && (self.value(corner).im - v).abs() <= self.harmonic.error {
            return (corner, v);
        }
        let start = nearest_node(|j| (values[j].im - v).abs());
        let s = parameter_at(&self.traces[bank], Complex::new(values[0].re, v).into(), start).0;
        (Foot { bank, s: s.re.clamp(0.0, 1.0).into() }, v)
    }

    pub fn landing(&self, ring: usize, v: f64) -> Foot {
        self.level(ring, v).0
    }

    /// The point with this value of F, up to the ring's period, if it is on the ring or next to it.
    pub fn with_value(&self, ring: usize, value: Complex) -> Option<Foot> {
        let ((landing, v), error) = (self.level(ring, value.im), self.harmonic.error);
        let (bank, value) = (landing.bank, Complex::new(value.re, v));
        if (value.re - self.value(landing).re).abs() <= error {
            return Some(landing);
        }
        let foot = Foot { bank, s: parameter_at(&self.traces[bank], value.into(), landing.s.re).0 };
        (self.is_in_band(foot) && (self.value(foot) - value).norm() <= error).then_some(foot)
    }

    /// A point inside the domain on the field line that leaves the outer ring with this v.
    pub fn off_the_rim(&self, v: f64) -> Option<Foot> {
        let landing = self.landing(0, v);
        let rise = 0.5 * BAND * self.traces[landing.bank].jet(landing.s)[1].norm();
        self.with_value(0, Complex::new(rise, v))
    }
}

pub fn derivatives([_, first, second, third]: Orders) -> Derivatives {
    Derivatives::regular([first.into(), second.into(), third.into()])
}

fn nearest_node(distance: impl Fn(usize) -> f64) -> f64 {
    GAUSS.nodes.at[(0..ORDER).min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0)]
}
