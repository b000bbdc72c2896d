//! Integration of any [`Function`] on shifted lattices. A pilot stage adapts the maps; then they are frozen, and fresh
//! shifts give the estimate and its error. Sums are taken in a fixed order, so that threads and shards change no bit.

mod adaptive;
mod allocation;
mod estimate;
mod fixed;
mod function;
pub mod korobov;
mod map;
mod pilot;
mod place;
mod plan;
mod survey;
mod sweep;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

pub(crate) use adaptive::refine;
pub use estimate::{Estimate, Quantity};
pub use fixed::{FixedRule, Piece};
pub(crate) use fixed::{glance, pieces};
pub(crate) use function::{Axis, Block, Cube, DIMENSIONS, Domain, Function, Summand};
pub use function::{Goal, Sink};
pub(crate) use map::Map;
pub(crate) use pilot::adapt;
pub(crate) use place::place;
use plan::Cell;
pub use plan::Plan;
pub(crate) use sweep::Stream;

/// When to stop.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Target {
    /// The relative standard error of the cross section.
    pub precision: f64,
    /// The most points to spend on it, after the pilot stage.
    pub max_points: u64,
    /// Chooses the shifts.
    pub seed: u64,
}

impl Target {
    /// With seed 1 and up to 10¹¹ points.
    pub fn new(precision: f64) -> Self {
        Self { precision, max_points: 100_000_000_000, seed: 1 }
    }
}

/// Lets another thread watch and stop an integration.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<Signals>);

#[derive(Debug, Default)]
struct Signals {
    stop: Arc<AtomicBool>,
    done: AtomicU64,
    planned: AtomicU64,
}

impl Monitor {
    /// Asks the integration to return what it has.
    pub fn stop(&self) {
        self.0.stop.store(true, Ordering::Relaxed);
    }

    /// The flag that [`Self::stop`] sets, for a signal handler.
    pub fn stop_flag(&self) -> Arc<AtomicBool> {
        self.0.stop.clone()
    }

    /// Whether [`Self::stop`] was called.
    pub fn is_stopped(&self) -> bool {
        self.0.stop.load(Ordering::Relaxed)
    }

    /// The points evaluated so far, and the latest forecast of their total.
    pub fn progress(&self) -> (u64, u64) {
        let done = self.0.done.load(Ordering::Relaxed);
        (done, self.0.planned.load(Ordering::Relaxed).max(done))
    }

    fn advance(&self, points: u64) {
        self.0.done.fetch_add(points, Ordering::Relaxed);
    }

    fn expect(&self, further: u64) {
        self.0.planned.store(self.progress().0.saturating_add(further), Ordering::Relaxed);
    }
}
