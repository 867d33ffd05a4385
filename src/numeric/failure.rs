//! Why a computation gave no result.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailureKind {
    /// The user stopped the computation.
    Interrupted,
    /// The function being sampled failed. Its sampler keeps the details.
    Callback,
    /// The problem makes no sense as posed: crossing sides, a point outside, a NaN.
    Invalid,
    /// The method reached no correct digit.
    NoConvergence,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Failure {
    pub kind: FailureKind,
    /// What went wrong and where, for the user: lower case, no full stop.
    pub message: String,
    /// What to do about it.
    pub hint: Option<String>,
}

impl Failure {
    pub fn interrupted() -> Self {
        Self::new(FailureKind::Interrupted, "interrupted")
    }

    pub fn callback() -> Self {
        Self::new(FailureKind::Callback, "the function failed")
    }

    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(FailureKind::Invalid, message)
    }

    pub fn no_convergence(message: impl Into<String>) -> Self {
        Self::new(FailureKind::NoConvergence, message)
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    fn new(kind: FailureKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), hint: None }
    }
}
