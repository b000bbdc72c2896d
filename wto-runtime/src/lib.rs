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

mod amplitude;
mod beams;
mod cuts;
mod error;
mod event;
mod integrand;
mod integrate;
mod invariants;
#[doc(hidden)]
pub mod kernel;
mod phase_space;
mod points;
mod poles;
mod process;
mod simd;
#[doc(hidden)]
pub mod stages;
#[doc(hidden)]
pub mod tables;
mod unweight;

pub use amplitude::{Amplitude, Physics, Widths};
#[doc(hidden)]
pub use beams::{ALPHA_0, ELECTRON_MASS};
pub use beams::{Beams, Isr};
pub use cuts::{Bounds, Cuts, PAIRS};
pub use error::Error;
pub use event::{Event, Momentum};
pub use integrand::{EventFunction, Integrand, Observer, PhaseSpace, Setup};
#[doc(hidden)]
pub use integrate::korobov;
pub use integrate::{Estimate, FixedRule, Monitor, Piece, Plan, Quantity, Target};
pub use phase_space::paper::{InvariantMaps, Pin, Seven};
pub use process::Process;
pub use simd::Isa;
pub use tables::Theory;
pub use unweight::{EventBatch, EventSource, UnweightedEvent};
