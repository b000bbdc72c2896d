//! Cross sections for e⁺e⁻ → two to six particles, from compiled diagrams and Korobov lattices.
//!
//! ```
//! let mut card = wto::Card::parse("process = 'mu- vm~ u d~' \n energy = 190")?;
//! card.set("model.preset", "wto")?.set("observables.photons.mean", "photon_energy")?;
//! let report = card.run()?;
//! let row = &report.results[0];
//! assert!((row.sigma_pb - 0.59203).abs() < 4.0 * row.error_pb);
//! report.write(wto::Format::Text, std::io::stdout())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Card`] holds the inputs, under the keys of `docs/keys.md`. [`Card::run`] gives a [`Report`], and [`Card::m2`]
//! the squared matrix element. [`Card::sample`] gives events, and [`Card::fit`] results that are smooth in the
//! parameters. To compile diagram files of your own, use the crates `wto-gen` and `wto-runtime`.

// Each module uses only the modules above it.
mod error;

mod text;

#[doc(hidden)]
pub mod theory;

mod input;

mod physics;

mod settings;

mod report;

mod run;

mod output;

#[doc(hidden)]
pub mod cli;

pub use error::Error;
pub use input::card::Card;
pub use output::Format;
#[doc(hidden)]
pub use physics::beams::spectrum::is_spectrum;
pub use report::{Measured, Observables, Report, Row, Sum, Term};
#[doc(hidden)]
pub use run::events::EventArrays;
pub use run::events::{Event, Sample};
pub use run::m2::Momenta;
pub use run::{Fit, Watch};
