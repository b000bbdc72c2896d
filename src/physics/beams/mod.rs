//! The `[beams]` table.

mod circe;
mod fits;
mod guinea_pig;
pub(crate) mod spectrum;

use std::sync::Arc;

use wto_runtime::{ALPHA_0, Beams, Isr};

use crate::input::choices;
use spectrum::Spectrum;

choices!(Radiation { Beta = "beta", Eta = "eta", Mixed = "mixed", ThirdOrder = "third-order", None = "none" });
choices!(BeamParticle { Electron = "e", Muon = "mu" });

impl BeamParticle {
    /// The negative one, as the diagram files name it.
    pub fn of(self, theory: &'static wto_runtime::Theory) -> &'static str {
        if self == Self::Muon { "mu-" } else { theory.beam().map_or("", |beam| &beam.name) }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct BeamSettings {
    pub particle: BeamParticle,
    pub isr: Radiation,
    pub isr_alpha_inverse: Option<f64>,
    pub isr_scale: Option<f64>,
    /// Of the positive and the negative beam, like `spreads`.
    pub polarisation: [f64; 2],
    /// Both or neither are given. They fix the ratio of the two, and `energy` follows from them.
    pub energies: [Option<f64>; 2],
    pub spread: f64,
    pub spreads: [Option<f64>; 2],
    pub spectrum: Option<Arc<Spectrum>>,
    pub spectrum_energy: Option<f64>,
    pub crossing_angle_mrad: f64,
}

impl BeamSettings {
    /// √s, if the beams have energies of their own.
    pub fn energy(&self) -> Option<f64> {
        Some(2.0 * (self.energies[0]? * self.energies[1]?).sqrt())
    }

    pub fn widest_spread(&self) -> f64 {
        self.spreads.iter().map(|own| own.unwrap_or(self.spread)).fold(0.0, f64::max)
    }

    /// Whether the energies of the beams vary before they radiate.
    pub fn vary(&self) -> bool {
        self.widest_spread() > 0.0 || self.spectrum.is_some()
    }

    pub fn at(&self, energy: f64) -> Beams {
        let isr = match self.isr {
            Radiation::Beta => Isr::Beta,
            Radiation::Eta => Isr::Eta,
            Radiation::Mixed => Isr::Mixed,
            Radiation::ThirdOrder => Isr::ThirdOrder,
            Radiation::None => Isr::None,
        };
        let mut beams = Beams::new(energy, isr);
        (beams.spread, beams.spreads) = (self.spread, self.spreads);
        (beams.alpha, beams.scale) = (self.isr_alpha_inverse.map_or(ALPHA_0, f64::recip), self.isr_scale);
        if let [Some(positive), Some(negative)] = self.energies {
            beams.rapidity = (negative / positive).ln() / 2.0;
        }
        beams.overshoot = self.spectrum.as_ref().map_or(1.0, |spectrum| spectrum.overshoot(energy));
        beams
    }
}
