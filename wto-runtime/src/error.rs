//! Why something cannot be computed.

/// A mistake in the input. Each message names the cause and the cure.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Error {
    #[error("the diagram files have no family and no vertices for the final state {0}")]
    UnknownProcess(String),
    #[error("the diagram files declare no input or parameter `{0}`")]
    UnknownParameter(String),
    #[error("the diagram files declare no subset `{0}`")]
    UnknownSubset(String),
    #[error("{0} has no diagram with a coupling in this subset; choose other `diagrams`")]
    NoDiagrams(String),
    #[error("{0}")]
    BadValue(String),
    #[error(
        "the cuts leave a massless pole open, so the cross section is infinite:\n{0}\nOr give the fermions their masses, with model.fermion_masses = true"
    )]
    OpenPole(String),
    #[error(
        "wto cannot tell whether the cuts close a massless pole, without which σ is finite. Add a plain bound that they imply:\n{0}"
    )]
    UnsurePole(String),
    #[error("the cuts leave no phase space: {0}")]
    NoPhaseSpace(String),
    #[error("interrupted before the first estimate")]
    Interrupted,
}
