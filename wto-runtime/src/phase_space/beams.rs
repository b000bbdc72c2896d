//! The collider: its energy, the spread of that, and the electron's structure function.

use std::f64::consts::{PI, TAU};

use crate::Error;
use crate::amplitude::Propagator;
use crate::integration::Map;

/// α at zero momentum transfer.
pub const ALPHA_0: f64 = 1.0 / 137.035_989_5;
/// In GeV.
pub const ELECTRON_MASS: f64 = 0.510_999_06e-3;

/// The choice of structure function for initial-state radiation (hep-ph/9602351).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Isr {
    /// No radiation.
    None,
    /// β = (2α/π)(L − 1) everywhere.
    Beta,
    /// η = (2α/π) L in the hard terms.
    Eta,
    /// η in the hard terms and in the normalisation.
    Mixed,
}

/// Two beams of equal nominal energy.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Beams {
    /// √s in GeV.
    pub energy: f64,
    /// Their radiation.
    pub isr: Isr,
    /// The relative Gaussian spread of each beam's energy.
    pub spread: f64,
}

impl Beams {
    /// Beams without spread.
    pub fn new(energy: f64, isr: Isr) -> Self {
        Self { energy, isr, spread: 0.0 }
    }

    /// The structure function at the nominal energy.
    #[doc(hidden)]
    pub fn structure_function(&self) -> Option<StructureFunction> {
        const EULER: f64 = 0.577_215_664_901_532_9;
        let eta = 4.0 * ALPHA_0 / PI * (self.energy / ELECTRON_MASS).ln();
        let beta = eta - 2.0 * ALPHA_0 / PI;
        let (soft, hard) = match self.isr {
            Isr::None => return None,
            Isr::Beta => (beta, beta),
            Isr::Eta => (beta, eta),
            Isr::Mixed => (eta, eta),
        };
        let normalisation = (3.0 * soft / 8.0 - EULER * beta / 2.0).exp() / libm::tgamma(1.0 + beta / 2.0);
        Some(StructureFunction { beta, normalisation, hard })
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        if !(0.1..=1e6).contains(&self.energy) {
            return Err(Error::BadValue(format!("energy: {} lies outside 0.1 to 1e6; give √s in GeV", self.energy)));
        }
        if !(0.0..=0.05).contains(&self.spread) {
            return Err(Error::BadValue(format!(
                "beams.spread: {} lies outside 0 to 0.05; 0.1% is written 0.001",
                self.spread
            )));
        }
        Ok(())
    }

    /// The largest √s that [`Self::spread_out`] can give.
    #[doc(hidden)]
    pub fn reach(&self) -> f64 {
        self.energy * (1.0 + 9.0 * self.spread)
    }

    /// ŝ/s down to which radiation is followed, given the least ŝ that cuts and masses allow. Without those, what lies
    /// below vanishes with a power of ŝ.
    pub(crate) fn smallest_tau(&self, threshold: f64) -> f64 {
        let s = self.reach().powi(2);
        if threshold > 1e-14 * s { threshold / s } else { (0.01 / s).min(1e-7) }
    }

    /// A map that favours the `poles` in ŝ, for a coordinate that gives ŝ/s as `tau` does.
    pub(crate) fn towards(&self, poles: &[Propagator], tau: impl Fn(f64) -> f64) -> Map {
        if poles.is_empty() {
            return Map::flat();
        }
        Map::following(|u| {
            let (tau, s) = (tau(u), self.energy.powi(2));
            let peak = |line: &Propagator| {
                (tau * s).powi(2) / ((tau * s - line.mass.powi(2)).powi(2) + (line.mass * line.width).powi(2))
            };
            tau * poles.iter().map(peak).sum::<f64>()
        })
    }

    /// Twice the energy of each beam, from two uniform numbers (Box and Muller).
    pub(crate) fn spread_out(&self, radius: f64, angle: f64) -> [f64; 2] {
        let deviation = self.spread * (-2.0 * radius.clamp(1e-17, 1.0).ln()).sqrt();
        // At angle 0 both beams move together.
        let (sin, cos) = (TAU * (angle + 0.125)).sin_cos();
        [sin, cos].map(|share| self.energy * (1.0 + deviation * share))
    }
}

/// D(x), exponentiated, with the hard terms to second order.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct StructureFunction {
    pub beta: f64,
    /// The Gribov-Lipatov factor.
    pub normalisation: f64,
    pub hard: f64,
}

impl StructureFunction {
    /// D at x = 1 − `lost`. It takes 1 − x, which falls far below 1e-16.
    pub(crate) fn density(&self, lost: f64) -> f64 {
        let (x, half) = (1.0 - lost, self.beta / 2.0);
        let second_order = (1.0 + 3.0 * x * x) * (-lost).ln_1p() / lost + 4.0 * (1.0 + x) * lost.ln() + 5.0 + x;
        self.normalisation * half * lost.powf(half - 1.0)
            - self.hard / 4.0 * (1.0 + x)
            - self.hard.powi(2) / 32.0 * second_order
    }
}
