//! Maps from the unit cube to phase space. A point's weight is dx₊ dx₋ D(x₊) D(x₋) dΦ₄.
//!
//! There is one channel for each set of propagators in the diagrams. The integrand is split by a partition of unity made
//! of those propagators. Each part is then an integral of its own, with its own maps, and the cuts can serve as its
//! limits, since no channel needs another's density.

pub(crate) mod multichannel;
pub(crate) mod paper;
mod partition;
mod routes;
#[cfg(test)]
mod tests;

pub(crate) use partition::{Partition, Shares};
pub(crate) use routes::{Route, classes};

use crate::simd::Column;

/// Seven for the final state, two for radiation, two for the spread of the beams.
pub(crate) const DIMENSIONS: usize = 11;
pub(crate) const RADIATION: [usize; 2] = [7, 8];
pub(crate) const SPREAD: [usize; 2] = [9, 10];

/// The coordinates of a block of points.
pub(crate) type Cube = [Column; DIMENSIONS];

/// Radiation is followed down to this ŝ/s if no cut stops it sooner. What lies below vanishes with a power of ŝ.
pub(crate) const SMALLEST_TAU: f64 = 1e-7;

/// A resonance with Γ/M below this is lost unless it is mapped.
pub(crate) const NARROW: f64 = 0.005;
