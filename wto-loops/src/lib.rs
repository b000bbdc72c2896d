//! The complete one-loop amplitudes of the Standard Model, for two or four massless fermions, or for two and a Higgs boson.
//! It is a part of wto, and not covered by the promise of compatibility.
//!
//! | module | what it does |
//! |---|---|
//! | `process` | asks `wto_gen` for the diagrams and the kernels of a state |
//! | `inputs` | holds the numbers of the Standard Model |
//! | `kernels` | writes the kernels as tapes, and lists their integrals |
//! | `self_energies`, `counterterms` | renormalise |
//! | `kinematics`, `poles` | give the momenta to all digits, and the infrared poles that are to be expected |
//! | `amplitude` | runs the tapes, integrates with `wto_integrals`, estimates the error, and redoes doubtful points |
//! | `decays` | corrects the widths of the W and the Z |

mod amplitude;
mod counterterms;
mod decays;
mod inputs;
mod kernels;
mod kinematics;
mod poles;
mod process;
mod self_energies;

pub use amplitude::{LoopAmplitude, POINTS_AT_ONCE};
pub use decays::{DecayCorrections, Decays};
pub use inputs::{Inputs, Order};
pub use kernels::Kernels;
pub use process::{Process, Rules};

/// |M₀|², and 2 Re(M₀* M₁) = (4π)^ε / Γ(1 − ε) (finite + pole / ε + double_pole / ε²).
#[derive(Clone, Copy, Debug)]
pub struct Virtual {
    /// |M₀|², without gluons.
    pub born: f64,
    /// The term without ε.
    pub finite: f64,
    /// The coefficient of 1/ε.
    pub pole: f64,
    /// The coefficient of 1/ε².
    pub double_pole: f64,
    /// An estimate of what rounding adds to `finite`. It is infinite if an integral has no value.
    pub error: f64,
    /// Whether the integrals were done again with twice as many digits.
    pub has_more_digits: bool,
}

/// Why a process has no loop amplitude.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The state is none of those that the rules are complete for.
    #[error("wto has loops for two or four fermions other than the top, and for two with a Higgs boson")]
    State,
    /// The state has no tree diagram.
    #[error("it has no electroweak tree diagram with massless fermions and without quark mixing")]
    NoBorn,
    /// A self-energy has no slope.
    #[error(
        "a counterterm is not finite, as a particle lies exactly on the threshold of a decay; move model.mt or model.mh a little"
    )]
    Counterterms,
    /// The model for loops cannot be read.
    #[error("the Feynman rules for loops are wrong: {0}")]
    Rules(String),
}
