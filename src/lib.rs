//! Cross sections for e⁺e⁻ → four fermions, from compiled diagrams and Korobov lattices.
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
//! A [`Card`] holds the inputs, under the keys of `docs/cards.md`. [`Card::run`] gives a [`Report`], and [`Card::m2`]
//! the squared matrix element. [`Card::sample`] gives events, and [`Card::fit`] results that are smooth in the
//! parameters. To compile diagram files of your own, use the crates `wto-gen` and `wto-runtime`.

mod beams;
mod card;
#[doc(hidden)]
pub mod cli;
mod corrections;
mod cuts;
mod error;
mod events;
mod expression;
mod m2;
mod model;
mod observables;
mod output;
mod particles;
mod report;
mod run;
mod settings;
mod show;
#[doc(hidden)]
pub mod theory;
mod validate;

#[doc(hidden)]
pub use beams::spectrum::is_spectrum;
pub use card::Card;
pub use error::Error;
pub use events::{Event, Sample};
pub use m2::Momenta;
pub use output::Format;
pub use report::{Measured, Observables, Report, Row, Sum, Term};
pub use run::{Fit, Watch};
