//! Integrals over the area of a plane domain, as integrals over the squares that its patches are images of.

use super::entries::Sums;
use super::nesting::Nesting;
use super::several;
use crate::approx::Switch;
use crate::approx::cubature::{self, Integrand, Nodes, Region};
use crate::geometry::{Domain, Patch, ROUNDING};
use crate::numeric::{Complex, Failure, place_text};
use crate::runtime::number::Near;
use crate::runtime::{Argument, Call, Formula, Relief, Result, Value};

/// About how many samples first look across the domain: in a thorough search, and else.
const FIRST_NODES: [f64; 2] = [128.0, 32.0];
/// So many patches on either side of one are searched for its neighbour.
const SEARCHED: usize = 1000;

pub fn integrate(call: &mut Call, integrand: &Argument, domain: &Domain) -> Result<Value> {
    let (monitor, nesting) = (call.monitor(), Nesting::enter());
    let options = several::options(call, &nesting)?;
    if let Some(found) = crate::builtins::potentials::integral(integrand, domain, call)? {
        return Ok(super::answer(found.value.into(), found.error, 0, call.flag("full")?));
    }
    let mut patches = domain.patches(&monitor)?;
    let nodes = FIRST_NODES[usize::from(!options.thorough)];
    let size = domain
        .outer_curve()
        .map_or_else(|| (patches[0].point(1.0, 0.0) - patches[0].point(0.0, 0.0)).norm(), |c| c.size());
    let region = |(patch, shape): (usize, &Patch)| Region { patch, sides: shape.sides(nodes / size).to_vec() };
    let regions: Vec<Region> = patches.iter().enumerate().map(region).collect();
    let breadth = |region: &&Region| region.sides.iter().map(|side| side.nodes).product::<f64>();
    let Some(widest) = regions.iter().max_by(|a, b| breadth(a).total_cmp(&breadth(b))) else {
        return Err(call.arg(1).error("this domain is too thin to integrate over: its width is only rounding"));
    };
    let (point, mut places) = (patches[widest.patch].point(0.437_281, 0.381_966), Vec::new());
    let sums = Sums::of_entries(call, integrand, point, |formula| {
        let relief = formula.relief(&[point], false)?;
        let mut over_patches = OverPatches { formula, relief, patches: &mut patches, size };
        let (integral, place) = cubature::integrate(&mut over_patches, &regions, options, &monitor)?;
        places.push(place);
        Ok((integral, point))
    })?;
    several::answer(call, integrand, point, &sums, &places, &nesting)
}

struct OverPatches<'a, 'm> {
    formula: &'a mut Formula<'m>,
    relief: Relief,
    patches: &'a mut [Patch],
    size: f64,
}

impl Integrand for OverPatches<'_, '_> {
    fn sample(&mut self, patch: usize, grid: &[Nodes]) -> std::result::Result<Vec<Complex>, Failure> {
        let placed = self.patches[patch].place(&grid[0], &grid[1]);
        let values = match grid.iter().any(|nodes| nodes.is_near) {
            true => self.formula.values_near(&placed.iter().map(|z| Near::new(z.anchor, z.offset)).collect::<Vec<_>>()),
            false => self.formula.values(&placed.iter().map(|z| z.anchor + z.offset).collect::<Vec<_>>()),
        };
        Ok(values?.into_iter().zip(placed).map(|(value, z)| value * z.area).collect())
    }

    fn switches(&mut self, patch: usize, grid: &[Nodes]) -> std::result::Result<Vec<Vec<Switch>>, Failure> {
        let placed = self.patches[patch].place(&grid[0], &grid[1]);
        self.formula.switches_at(&placed.iter().map(|z| z.anchor + z.offset).collect::<Vec<_>>())
    }

    fn steep_steps(&self) -> usize {
        self.relief.steps()
    }

    fn depths(&mut self, patch: usize, grid: &[Nodes], step: usize) -> std::result::Result<Vec<f64>, Failure> {
        let placed = self.patches[patch].place(&grid[0], &grid[1]);
        self.relief.depths(step, &placed.iter().map(|z| z.anchor + z.offset).collect::<Vec<_>>(), 1)
    }

    fn describe(&self, patch: usize, point: &[f64]) -> String {
        place_text(self.patches[patch].point(point[0], point[1]), 1e-6 * self.size)
    }

    fn mirror(&self, patch: usize, inner: &[f64], face: &[f64]) -> Option<(usize, Vec<f64>)> {
        let [inner, face] = [inner, face].map(|point| self.patches[patch].point(point[0], point[1]));
        // Neighbours in the plane are mostly near in the list.
        let outwards = (0..self.patches.len()).flat_map(|k| [patch + k, patch.wrapping_sub(k + 1)]).take(2 * SEARCHED);
        let mut found =
            outwards.filter_map(|k| Some((k, self.patches.get(k)?.locate(face + (face - inner))?.to_vec())));
        found.next()
    }

    fn pin(&mut self, patch: usize, corner: &[f64], summit: &[Nodes]) {
        let placed = self.patches[patch].place(&summit[0], &summit[1])[0];
        let z = placed.anchor + placed.offset;
        // A formula is singular on an axis more often than within rounding of it.
        let snap = |x: f64| if x.abs() < ROUNDING * self.size { 0.0 } else { x };
        self.patches[patch].pin([corner[0], corner[1]], Complex::new(snap(z.re), snap(z.im)));
    }
}
