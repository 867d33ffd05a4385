//! Bytes to geometry.
