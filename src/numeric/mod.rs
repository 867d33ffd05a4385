//! Numbers in, numbers out: kernels, transforms, solvers and special functions.

pub mod anderson;
pub mod columns;
pub mod complex;
pub mod dense;
pub mod fft;
pub mod gauss;
pub mod gmres;
pub mod kernels;
pub mod least_squares;
pub mod multipole;
pub mod newton_krylov;
pub mod power_series;
pub mod scaled;
pub mod special;

mod estimate;
mod failure;
mod fine;
mod monitor;
mod random;
mod summation;
mod text;
mod wide;

pub use estimate::Estimate;
pub use failure::{Failure, FailureKind};
pub use fine::Fine;
pub use monitor::Monitor;
pub use random::Random;
pub use summation::{Sum, compensated_sum, two_sum};
pub use text::{complex_text, ends_text, place_text, real_text, rounded_text, to_digits};
pub use wide::Wide;

/// The language's one kind of number.
pub type Complex = num_complex::Complex64;
