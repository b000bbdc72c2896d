//! Maps from the unit cube to phase space. A point's weight is dx₊ dx₋ D(x₊) D(x₋) dΦₙ.
//!
//! There is one channel for each set of propagators in the diagrams. The integrand is split by a partition of unity made
//! of those propagators. Each part is then an integral of its own, with its own maps, and the cuts can serve as its
//! limits, since no channel needs another's density.

mod beams;
mod cuts;
mod jets;
pub(crate) mod multichannel;
mod off_shell;
pub(crate) mod paper;
mod partition;
mod routes;
mod selection;
#[cfg(test)]
mod tests;
mod tree;
#[cfg(test)]
mod tree_tests;

pub use beams::{ALPHA_0, Beams, ELECTRON_MASS, Isr};
pub use cuts::{Bounds, CutSet, Cuts};
pub(crate) use jets::{Jets, with_jets};
pub(crate) use partition::{Partition, Work};
pub(crate) use routes::{Detour, Route, classes, detours};
pub(crate) use selection::Selection;

use crate::integration::Cube;

/// The coordinates of the final state, of which n particles use the first 3n − 5.
pub(crate) const FINAL_STATE: [usize; 13] = [0, 1, 2, 3, 4, 5, 6, 14, 15, 16, 17, 18, 19];
/// The coordinates of the beams.
pub(crate) const RADIATION: [usize; 2] = [7, 8];
pub(crate) const SPREAD: [usize; 2] = [9, 10];
pub(crate) const SPECTRUM: [usize; 2] = [11, 12];
/// The coordinates of a further photon or gluon: the choice of its dipole, its two invariants, and its azimuth. A state
/// that has loops leaves them free.
pub(crate) const EMISSION: [usize; 4] = [14, 15, 16, 17];
/// The turn of the whole event around the beams.
pub(crate) const TURN: usize = 13;
