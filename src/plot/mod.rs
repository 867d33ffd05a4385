//! A figure as data, and its rendering.
