//! Points of phase space: one at a time, in blocks, and as the invariants that kernels take.

mod brackets;
mod components;
mod event;
mod finals;
mod group;
mod invariants;
mod masses;
mod momentum;
mod needs;
mod pairs;
mod points;
mod relabelling;
#[cfg(test)]
mod tests;

pub use event::{Collision, Event};
pub use finals::{Finals, MAX_FINALS};
pub use group::Group;
pub(crate) use invariants::{InvariantBlock, OnPeak, column};
pub use invariants::{Invariants, Precise};
pub use masses::{Masses, generic_event};
pub use momentum::Momentum;
pub(crate) use needs::Needs;
pub(crate) use pairs::pair_number;
pub use pairs::{PAIRS, pairs};
pub(crate) use points::Points;
pub use points::{Events, LightCone};
pub(crate) use relabelling::Relabelling;
pub(crate) use wto_gen::internal::LegSet;
