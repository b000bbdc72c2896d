//! Decides whether the masses of the legs are a small correction, which then gets few points of its own.
//!
//! A massless kernel at massive points loses the cancellations that tame the pole of a photon, by m² over the photon's
//! virtuality. So every boson must be heavy, or be kept far from zero virtuality by the cuts.

use super::Setup;
use crate::amplitude::{Amplitude, Propagator};
use crate::kinematics::LegSet;
use crate::phase_space::CutSet;

/// The scale of every boson must be so many times the largest mass.
const MARGIN: f64 = 10.0;
/// Radiation leaves few collisions with less than this share of √s. Those only cost points, as the split stays exact.
const KEPT_ENERGY: f64 = 0.25;

impl Setup {
    /// Makes the massless kernel the leading term of all its models, if that suits them all.
    pub(super) fn split_off_light_masses(&mut self, cuts: &CutSet) {
        let heaviest = cuts.masses.finals.iter().copied().fold(cuts.masses.beam, f64::max);
        let is_boson = |line: &&Propagator| line.legs.len().is_multiple_of(2);
        let is_far =
            |line: &Propagator| line.mass.max(least_scale(line.legs, cuts, self.beams.reach())) > MARGIN * heaviest;
        let suits = |amplitude: &Amplitude| {
            amplitude.massless_diagrams().is_some_and(|all| all.iter().flatten().filter(is_boson).all(is_far))
        };
        if self.amplitudes().all(suits) {
            self.amplitudes_mut().for_each(Amplitude::take_masses_as_light);
        }
    }
}

/// The least √|q²| that matters for a boson between two legs and the other four.
fn least_scale(legs: LegSet, cuts: &CutSet, reach: f64) -> f64 {
    match legs.finals()[..] {
        [i, j] => cuts.pair_threshold(i, j).sqrt(),
        [scattered] => cuts.least_transverse_momentum(scattered),
        _ => reach * KEPT_ENERGY,
    }
}
