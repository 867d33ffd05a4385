//! Schwarz–Christoffel maps of polygons, in a form that crowding cannot stop.
//!
//! `solve` finds the gaps between the prevertices, from the side lengths that `sides` integrates. `atlas` turns the
//! solution into a function both ways. None of these knows which shape the user asked for: `bounded` and
//! `unbounded` offer the result to all of them.

mod atlas;
mod bounded;
mod cross_ratios;
mod far;
mod guide;
mod lattice;
mod open_end;
mod patch;
mod pole;
mod sides;
mod solve;
mod start;
mod timing;
mod unbounded;
mod view;

pub use timing::side_length_problem;

use super::rim;

/// Work that takes nanoseconds for each site goes to the threads at least this many sites at a time.
const SITES_IN_A_LIGHT_TASK: usize = 256;
