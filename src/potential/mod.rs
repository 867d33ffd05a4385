//! Potentials in plane domains: Laplace's and Poisson's equations, capacities, eigenvalues and random walks.
