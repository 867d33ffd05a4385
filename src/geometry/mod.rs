//! Curves and plane domains, checked once, when they are made.
