//! The cross section: an amplitude on phase space, as a function for the integrator and as a source of events.

mod ceilings;
mod contribution;
mod integrand;
mod methods;
mod peaks;
mod poles;
mod setup;
mod symmetry;
mod unweight;
mod variation;

pub use integrand::Integrand;
pub use setup::{BeamState, BlockFunction, EventFunction, Observer, PhaseSpace, Recorder, Setup, Spectrum};
pub use symmetry::Likeness;
pub use unweight::{EventBatch, EventSource, UnweightedEvent};
pub use variation::Variation;
