//! The cross section: an amplitude on phase space, as a function for the integrator and as a source of events.

mod ceilings;
mod channels;
mod integrand;
mod methods;
mod poles;
mod setup;
mod unweight;

pub use integrand::Integrand;
pub use setup::{BlockFunction, EventFunction, Observer, PhaseSpace, Recorder, Setup, Spectrum, Variation};
pub use unweight::{EventBatch, EventSource, UnweightedEvent};
