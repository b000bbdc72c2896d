//! Corrections to the tree-level weight.

pub(crate) mod branching;
pub(crate) mod coulomb;
pub(crate) mod fsr;
pub(crate) mod real_photons;

/// The `[corrections]` table.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Corrections {
    pub nlo: super::loops::Nlo,
    pub coulomb: bool,
    pub naive_qcd: bool,
    pub real_photon_alpha: bool,
    /// The half-opening angle in degrees.
    pub fsr_cone: Option<f64>,
    pub theory_band: bool,
}
