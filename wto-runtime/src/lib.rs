//! The runtime of wto: it integrates the kernels that `wto-gen` writes, and itself knows no process.
//!
//! Data flows one way: [`Theory`] → [`Process`] → [`Amplitude`] → [`Setup`] → [`Integrand`] → [`Estimate`].
//!
//! ```
//! use wto_runtime::{Amplitude, Beams, Cuts, Error, Integrand, Isr, Monitor, Physics, Setup, Target, Theory};
//!
//! fn w_pairs(theory: &'static Theory) -> Result<f64, Error> {
//!     let process = theory.process(["mu-", "vm~", "u", "d~"])?;
//!     let amplitude = Amplitude::new(process, &Physics::default())?;
//!     let setup = Setup::new(amplitude, Beams::new(190.0, Isr::Beta), Cuts::default());
//!     let estimate = Integrand::new(setup)?.integrate(Target::new(1e-3), &Monitor::default())?;
//!     Ok(estimate.sigma().value())
//! }
//! ```
//!
//! Each folder imports only from those after it: `cross_section`, `phase_space`, `amplitude`, `kinematics`,
//! `integration`, `simd`.

mod amplitude;
mod cross_section;
mod error;
mod integration;
mod kinematics;
mod phase_space;
#[doc(hidden)]
pub mod simd;

pub use amplitude::{Amplitude, Physics, Process, Theory, Widths};
#[doc(hidden)]
pub use amplitude::{Line, kernel, outputs, stages};
#[doc(hidden)]
pub use cross_section::{BeamState, BlockFunction, Likeness, Recorder, Spectrum, Variation};
#[doc(hidden)]
pub use cross_section::{Colours, LabelledBatch, LabelledEvent, Mother};
#[doc(hidden)]
pub use cross_section::{Correction, Dipole, Dressing, LoopRatio};
pub use cross_section::{
    EventBatch, EventFunction, EventSource, Integrand, Observer, PhaseSpace, Setup, UnweightedEvent,
};
pub use error::Error;
pub use integration::{Estimate, FixedRule, Monitor, Piece, Plan, Quantity, Target};
#[doc(hidden)]
pub use integration::{Goal, Sink, korobov};
#[doc(hidden)]
pub use kinematics::{Collision, Events, Finals, Group, LightCone, MAX_FINALS, Masses, pairs};
pub use kinematics::{Event, Momentum, PAIRS};
pub use phase_space::paper::{InvariantMaps, Pin, Seven};
#[doc(hidden)]
pub use phase_space::{ALPHA_0, CutSet, ELECTRON_MASS};
pub use phase_space::{Beams, Bounds, Cuts, Isr};
pub use simd::Isa;
