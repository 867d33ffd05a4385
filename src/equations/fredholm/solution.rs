//! The error of a solution, and the fun that holds it.
//!
//! For the second kind the fun is that of g − ∫Ku, which is more accurate than the polynomials u and has no seams:
//! Sloan, "Improvement by iteration for compact operator equations", 1976.

use super::adapt::NO_DIGIT;
use super::collocation::Collocation;
use super::mesh::{Mesh, ORDERS, Panel, Place};
use super::moments::EDGES;
use super::{Equation, Kind};
use crate::approx::fun::{Built, Fun, Options, Request, Sample, Source};
use crate::approx::legendre::{HIGHEST_ORDER, Legendre, dot};
use crate::numeric::{Complex, Failure};

/// Panels stop at this share of the interval.
const NARROWEST: f64 = 1e-60;
/// Beside a singularity the two orders have errors of the same size, so their difference is only a part of either.
const DIFFERENCE_MARGIN: f64 = 3.0;
/// How often the panels are chosen again, because the error or the fun showed that they would not do.
const MOST_RETRIES: usize = 2;
/// Integrals over so few panels are cheap.
const FEW_PANELS: usize = 6;

type Table = (Vec<Complex>, f64);

/// A solution as a function of x.
struct Reading<'r, 'a> {
    equation: &'r mut Equation<'a>,
    solution: &'r Collocation,
    /// Absolute, in the polynomials.
    error: f64,
    noise: f64,
    /// For each panel on which they are smooth, the integrals at the nodes of the highest order, and their noise.
    tables: Vec<Option<Table>>,
    /// The places where the polynomials miss the equation by far more than the error, and by how much.
    surprises: Vec<(Place, f64)>,
}

impl Equation<'_> {
    pub(super) fn finish(&mut self, mut coarse: Collocation) -> Result<Built, Failure> {
        let (mut witnesses, mut goal, mut retries) = (self.witnesses(), 0.1 * self.tolerance, 0);
        loop {
            let unresolved;
            (coarse, unresolved) = self.adapted(coarse, &witnesses, goal, NARROWEST)?;
            let fine = self.collocate(Mesh { order: ORDERS[1], ..coarse.mesh.clone() })?;
            let difference = self.difference(&coarse, &fine)?;
            // For the first kind much of the difference is noise, which needs no margin.
            let scatter = if self.kind == Kind::First { difference.min(fine.noise) } else { 0.0 };
            let error = (scatter + DIFFERENCE_MARGIN * (difference - scatter)).max(fine.noise).max(unresolved);
            if error > NO_DIGIT * fine.scale {
                return Err(match unresolved > 0.0 && self.kind == Kind::Second {
                    true => Failure::no_convergence("the solution could not be resolved").hint(ROUGH),
                    false => self.not_unique(),
                });
            }
            let may_retry = unresolved == 0.0 && retries < MOST_RETRIES;
            retries += 1;
            if may_retry && error > self.tolerance * fine.scale && error > 30.0 * fine.noise {
                goal *= 0.1 * self.tolerance * fine.scale / error;
                continue;
            }
            let seams = if self.kind == Kind::First { fine.noise.max(difference) } else { difference };
            let tables = self.tables(&fine, seams)?;
            let mut reading =
                Reading { equation: self, solution: &fine, error, noise: seams, tables, surprises: Vec::new() };
            let built = reading.fun()?;
            if let Some(&(place, miss)) = reading.surprises.iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
                if may_retry {
                    witnesses.extend(reading.surprises.iter().map(|surprise| surprise.0).take(200).chain([place]));
                    continue;
                }
                reading.error = miss;
                return reading.fun();
            }
            let reason = match error > fine.noise * 30.0 {
                true => Failure::no_convergence("the solution is not fully resolved").hint(ROUGH),
                false => Failure::no_convergence("the equation magnifies rounding errors")
                    .hint("it is nearly singular or ill-posed, or its kernel is noisy"),
            };
            return Ok(Built { shortfall: built.shortfall.or(Some(reason)), ..built });
        }
    }

    /// Building a fun takes thousands of samples, and on a fine mesh each integral is costly.
    fn tables(&mut self, solution: &Collocation, noise: f64) -> Result<Vec<Option<Table>>, Failure> {
        let (rule, panels) = (Legendre::of(HIGHEST_ORDER), &solution.mesh.panels);
        if self.kind == Kind::First || panels.len() <= FEW_PANELS {
            return Ok(vec![None; panels.len()]);
        }
        let table = |panel: &Panel| {
            let places: Vec<Place> = rule.nodes.iter().map(|&node| panel.place(node)).collect();
            let (values, noises): (Vec<Complex>, Vec<f64>) = self.integrals(solution, &places)?.into_iter().unzip();
            let (own_noise, tail) = (2.0 * noises.into_iter().fold(0.0, f64::max), rule.tails(&values).0);
            Ok((tail <= own_noise + noise).then_some((values, own_noise + tail)))
        };
        panels.iter().map(table).collect()
    }

    /// The largest, at the edges of the panels and at a point inside each.
    fn difference(&mut self, coarse: &Collocation, fine: &Collocation) -> Result<f64, Failure> {
        let shares = [EDGES[0], 0.41, EDGES[1]];
        let places: Vec<Place> =
            fine.mesh.panels.iter().flat_map(|panel| shares.map(|share| panel.place(share))).collect();
        let mut read = |solution: &Collocation| -> Result<Vec<Complex>, Failure> {
            let polynomial =
                |(k, &place): (usize, &Place)| solution.interpolate(&solution.values, k / shares.len(), place);
            Ok(match self.kind {
                Kind::First => places.iter().enumerate().map(polynomial).collect(),
                Kind::Second => self.integrals(solution, &places)?.into_iter().map(|integral| integral.0).collect(),
            })
        };
        Ok(read(coarse)?.iter().zip(read(fine)?).map(|(a, b)| (a - b).norm()).fold(0.0, f64::max))
    }
}

const ROUGH: &str = "it is too rough or too oscillatory; put breaks at its singular points, as in domain([a, c, b])";

impl Reading<'_, '_> {
    fn fun(&mut self) -> Result<Built, Failure> {
        let (interval, monitor) = (self.equation.interval.clone(), self.equation.monitor);
        let panels =
            self.solution.mesh.panels.iter().filter(|panel| panel.near > f64::EPSILON.sqrt() * panel.anchor.abs());
        let mut landmarks = self.equation.right.landmarks(0.25);
        landmarks.extend(panels.map(|panel| panel.place(0.41).value()));
        landmarks.sort_by(f64::total_cmp);
        landmarks.dedup();
        Fun::build(self, &Request { interval, options: Options::default(), scan: 0, landmarks }, monitor)
    }

    fn at(&mut self, places: impl Iterator<Item = Place>) -> Result<Vec<Sample>, Failure> {
        let (solution, mesh) = (self.solution, &self.solution.mesh);
        let (panels, places): (Vec<usize>, Vec<Place>) = places.map(|place| mesh.locate(place)).unzip();
        let polynomial = |k: usize| solution.interpolate(&solution.values, panels[k], places[k]);
        if self.equation.kind == Kind::First {
            let weighted = |(k, weight): (usize, f64)| {
                Sample::within(polynomial(k) * weight, self.noise * weight, self.error * weight)
            };
            return Ok(places.iter().map(|&place| mesh.weight(place)).enumerate().map(weighted).collect());
        }
        let untabulated: Vec<Place> =
            (0..places.len()).filter(|&k| self.tables[panels[k]].is_none()).map(|k| places[k]).collect();
        let mut computed = self.equation.integrals(solution, &untabulated)?.into_iter();
        let right = self.equation.right_at(&places)?;
        let sample = |k: usize| {
            let (integral, noise) = match &self.tables[panels[k]] {
                Some((values, noise)) => {
                    let basis = Legendre::of(HIGHEST_ORDER).lagrange(mesh.panels[panels[k]].share(places[k]));
                    (dot(&basis, values), *noise)
                }
                None => computed.next().unwrap_or_default(),
            };
            let value = right[k].value - integral;
            let miss = (value - polynomial(k)).norm() * solution.influences[panels[k]];
            let is_inner = mesh.panels[panels[k]].distance(places[k]) > 1e-3 * mesh.panels[panels[k]].far;
            if is_inner && miss > 100.0 * (self.error + right[k].error).max(self.equation.tolerance * solution.scale) {
                self.surprises.push((places[k], miss));
            }
            Sample::within(value, noise + right[k].noise + self.noise, self.error + right[k].error)
        };
        Ok((0..places.len()).map(sample).collect())
    }
}

impl Source for Reading<'_, '_> {
    fn samples(&mut self, points: &[f64]) -> Result<Vec<Sample>, Failure> {
        self.at(points.iter().map(|&x| Place::at(x)))
    }

    fn samples_near(&mut self, anchor: f64, offsets: &[f64]) -> Result<Vec<Sample>, Failure> {
        self.at(offsets.iter().map(|&offset| Place { anchor, offset }))
    }
}
