//! The `[beams]` table.

use wto_runtime::{Beams, Isr};

use crate::settings::choices;

choices!(Radiation { Beta = "beta", Eta = "eta", Mixed = "mixed", None = "none" });

#[derive(Clone, Debug, Default)]
pub(crate) struct BeamSettings {
    pub isr: Radiation,
    /// Of the positive and the negative beam.
    pub polarisation: [f64; 2],
    pub spread: f64,
}

impl BeamSettings {
    pub fn widest_spread(&self) -> f64 {
        self.spread
    }

    pub fn at(&self, energy: f64) -> Beams {
        let isr = match self.isr {
            Radiation::Beta => Isr::Beta,
            Radiation::Eta => Isr::Eta,
            Radiation::Mixed => Isr::Mixed,
            Radiation::None => Isr::None,
        };
        let mut beams = Beams::new(energy, isr);
        beams.spread = self.spread;
        beams
    }
}
