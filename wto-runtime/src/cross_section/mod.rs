//! The cross section: an amplitude on phase space, as a function for the integrator and as a source of events.

mod ceilings;
mod contribution;
mod four_fermions;
mod integrand;
mod labels;
mod light_masses;
mod methods;
mod nlo;
mod peaks;
mod poles;
mod setup;
mod symmetry;
mod unweight;
mod variation;

pub use four_fermions::{EventBatch, UnweightedEvent};
pub use integrand::Integrand;
pub use labels::{Colours, LabelledEvent, Mother};
pub use nlo::{Correction, Dipole, Dressing, LoopRatio};
pub use setup::{BeamState, BlockFunction, EventFunction, Observer, PhaseSpace, Recorder, Setup, Spectrum};
pub use symmetry::Likeness;
pub use unweight::{EventSource, LabelledBatch};
pub use variation::Variation;
