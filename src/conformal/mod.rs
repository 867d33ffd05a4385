//! Conformal maps: the methods, the choice among them, and composition.
