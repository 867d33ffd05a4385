//! The continuous functions on a mesh that vanish on the boundary, and their stiffness and mass.

use std::collections::BTreeMap;

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::basis::{Basis, Factor, Role, Tail};
use super::block::{Block, add_into, gathered};
use super::mesh::{Mesh, Shape, Triangle, too_intricate, wedge};
use crate::numeric::{Failure, Monitor};

pub struct Space {
    /// For ordinary triangles, and for those of fans.
    pub bases: [Basis; 2],
    pub elements: Vec<Element>,
    /// For each unknown, the number of elements that share it.
    pub sharers: Vec<usize>,
}

pub struct Element {
    pub triangle: Triangle,
    pub shape: Shape,
    pub unknowns: Vec<usize>,
    /// For each unknown, its function in the basis and the sign with which it is taken.
    pub functions: Vec<(usize, f64)>,
    pub mass: DMatrix<f64>,
}

/// The number of entries in the matrices of all elements, which is what memory and time go by.
pub fn entries(mesh: &Mesh, degree: usize) -> usize {
    let sizes = [false, true].map(|is_graded| Basis::new(degree, is_graded).roles.len().pow(2));
    mesh.triangles().into_iter().map(|triangle| sizes[usize::from(mesh.shape(triangle).is_graded())]).sum()
}

impl Space {
    pub fn new(mesh: &Mesh, degree: usize, monitor: &Monitor) -> Result<Self, Failure> {
        let bases = [false, true].map(|is_graded| Basis::new(degree, is_graded));
        let (mut elements, mut sharers, mut shared) = (Vec::new(), Vec::new(), BTreeMap::new());
        for triangle in mesh.triangles() {
            let (shape, mut unknowns, mut functions) = (mesh.shape(triangle), Vec::new(), Vec::new());
            for (function, &(role, _)) in bases[usize::from(shape.is_graded())].roles.iter().enumerate() {
                let (key, sign) = match role {
                    Role::Corner(k) if mesh.is_on_boundary(triangle[k]) => continue,
                    Role::Corner(k) => (Some([triangle[k], triangle[k], 0]), 1.0),
                    Role::Edge(ends, number) => {
                        let [a, b] = ends.map(|k| triangle[k]);
                        if mesh.is_wall(if ends == [0, 2] { [b, a] } else { [a, b] }) {
                            continue;
                        }
                        (Some([a.min(b), a.max(b), number]), if a > b && number % 2 == 1 { -1.0 } else { 1.0 })
                    }
                    Role::Inner => (None, 1.0),
                };
                let unknown = key.map_or(sharers.len(), |key| *shared.entry(key).or_insert(sharers.len()));
                sharers.resize(sharers.len().max(unknown + 1), 0);
                sharers[unknown] += 1;
                unknowns.push(unknown);
                functions.push((function, sign));
            }
            elements.push(Element { triangle, shape, unknowns, functions, mass: DMatrix::zeros(0, 0) });
        }
        elements.par_iter_mut().try_for_each(|element| {
            monitor.check()?;
            let basis = &bases[usize::from(element.shape.is_graded())];
            let [areas, ..] = element.weights(basis);
            if !areas.iter().all(|&area| area > 0.0) {
                return Err(too_intricate());
            }
            element.mass = element.restricted(&basis.form(&[(&areas, [Factor::Value; 2])]));
            Ok(())
        })?;
        Ok(Self { bases, elements, sharers })
    }

    pub fn basis(&self, element: &Element) -> &Basis {
        &self.bases[usize::from(element.shape.is_graded())]
    }

    /// It is quick to make, and so is not kept.
    pub fn stiffness(&self, element: &Element) -> DMatrix<f64> {
        let basis = self.basis(element);
        let [_, radial, mixed, angular] = element.weights(basis);
        let (s, t) = (Factor::ByRadius, Factor::ByAngle);
        element.restricted(&basis.form(&[(&radial, [s, s]), (&mixed, [s, t]), (&mixed, [t, s]), (&angular, [t, t])]))
    }

    pub fn times_mass(&self, vectors: &Block) -> Block {
        let part = |element: &Element| gathered(vectors, &element.unknowns) * &element.mass;
        let parts: Vec<Block> = self.elements.par_iter().map(part).collect();
        let mut sums = Block::zeros(vectors.nrows(), vectors.ncols());
        for (element, part) in self.elements.iter().zip(parts) {
            add_into(&mut sums, &element.unknowns, part.as_slice());
        }
        sums
    }

    /// For each element and each vector, the energies of its radial tail and of its other one.
    pub fn tails(&self, vectors: &Block) -> Vec<[Vec<f64>; 2]> {
        let of_element = |element: &Element| {
            let (stiffness, roles) = (self.stiffness(element), &self.basis(element).roles);
            [Tail::Radial, Tail::Other].map(|tail| {
                let is_in_tail = |&k: &usize| roles[element.functions[k].0].1 == Some(tail);
                let places: Vec<usize> = (0..element.unknowns.len()).filter(is_in_tail).collect();
                let part = gathered(vectors, &places.iter().map(|&k| element.unknowns[k]).collect::<Vec<_>>());
                let forces =
                    &part * DMatrix::from_fn(places.len(), places.len(), |j, k| stiffness[(places[j], places[k])]);
                (0..part.nrows()).map(|row| forces.row(row).dot(&part.row(row)).abs()).collect()
            })
        };
        self.elements.par_iter().map(of_element).collect()
    }
}

impl Element {
    /// The weights at the nodes for u v, u_s v_s, u_s v_t and u_t v_t.
    fn weights(&self, basis: &Basis) -> [DMatrix<f64>; 4] {
        let ([radial, angular], power) = (&basis.rules, self.shape.power);
        let mut tables = [(); 4].map(|()| DMatrix::zeros(radial.nodes.len(), angular.nodes.len()));
        for (j, &s) in radial.nodes.iter().enumerate() {
            let (radius, rate) = (s.powf(power), power / s);
            for (k, &t) in angular.nodes.iter().enumerate() {
                let [first, second] = self.shape.jet([radius * (1.0 - t), radius * t]).1;
                let (outward, across, area) = (first * (1.0 - t) + second * t, second - first, wedge(first, second));
                let entries = [
                    rate * radius * radius * area,
                    across.norm_sqr() / (rate * area),
                    -(outward * across.conj()).re / area,
                    rate * outward.norm_sqr() / area,
                ];
                for (table, entry) in tables.iter_mut().zip(entries) {
                    table[(j, k)] = entry * radial.weights[j] * angular.weights[k];
                }
            }
        }
        tables
    }

    fn restricted(&self, matrix: &DMatrix<f64>) -> DMatrix<f64> {
        let mut entries = Vec::with_capacity(self.functions.len().pow(2));
        for &(k, sign) in &self.functions {
            let column = &matrix.as_slice()[k * matrix.nrows()..];
            entries.extend(self.functions.iter().map(|&(j, own)| column[j] * own * sign));
        }
        DMatrix::from_vec(self.functions.len(), self.functions.len(), entries)
    }
}
