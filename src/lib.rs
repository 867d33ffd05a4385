//! Koebe: a small language for computing with functions and plane regions.

mod approx;
mod builtins;
mod conformal;
mod formats;
mod geometry;
mod numeric;
mod plot;
mod runtime;
mod shell;
mod syntax;
