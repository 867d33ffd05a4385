//! Algebraic, differential and integral equations.
