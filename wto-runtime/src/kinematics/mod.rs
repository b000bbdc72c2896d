//! Points of phase space: one at a time, in blocks, and as the invariants that kernels take.

mod event;
mod invariants;
mod legs;
mod points;
mod waves;

pub(crate) use event::Relabelling;
pub use event::{Event, Momentum, generic_event};
pub(crate) use invariants::{InvariantBlock, OnPeak};
pub use invariants::{Invariants, Precise};
pub(crate) use legs::{Legs, pair};
pub use legs::{Masses, PAIRS};
pub(crate) use points::Points;
pub use points::{Events, LightCone};
