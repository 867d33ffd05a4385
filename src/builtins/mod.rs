//! The library of the language, one file for each topic.

mod data;
mod elementary;
mod equations;
mod figures;
mod files;
mod funs;
mod general;
mod geometry;
mod integrate;
mod interval_maps;
mod least_squares;
mod lists;
mod maps;
mod matrices;
mod operations;
mod potentials;
mod reductions;
mod rules;
mod special;
mod tabulate;

use crate::runtime::Library;

/// Every builtin, in the order in which `help()` lists them.
pub static LIBRARY: Library = &[
    // The four primitives and what they work on.
    ("domains", geometry::DOMAINS),
    ("curves", geometry::CONSTRUCTORS),
    ("measuring curves and domains", geometry::QUERIES),
    ("conformal maps", maps::TABLE),
    ("shapes with holes", maps::regions::TABLE),
    ("interval maps", interval_maps::TABLE),
    ("funs", funs::TABLE),
    ("funs, maps and other functions", operations::TABLE),
    ("integrals", integrate::TABLE),
    ("quadrature rules", rules::TABLE),
    ("approximation from data", data::TABLE),
    ("Cauchy integrals", integrate::CAUCHY),
    // Equations.
    ("roots and minima", equations::algebraic::TABLE),
    // Problems that are solved on them.
    ("boundary conditions", potentials::CONDITIONS),
    ("potentials", potentials::TABLE),
    ("potentials with a source", potentials::POISSON),
    ("reading a potential", potentials::READINGS),
    ("capacities and resistances", potentials::MEASURES),
    ("time-dependent problems", equations::time::TABLE),
    ("boundary value problems", equations::boundary_value::TABLE),
    ("integral equations", equations::fredholm::TABLE),
    ("random walks", potentials::WALKS),
    // Numbers and their collections.
    ("elementary functions", elementary::TABLE),
    ("special functions", special::TABLE),
    ("lists", lists::TABLE),
    ("sums and extremes", reductions::TABLE),
    ("matrices and transforms", matrices::TABLE),
    // The rest.
    ("pictures", figures::TABLE),
    ("reading outlines", files::OUTLINES),
    ("map projections", files::PROJECTIONS),
    ("tables and other files", files::TABLES),
    ("text, errors and help", general::TABLE),
];
