//! A result together with its estimated error.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate<T> {
    pub value: T,
    /// Absolute, in the units of `value`.
    pub error: f64,
}
