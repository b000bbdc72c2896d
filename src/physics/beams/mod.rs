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
choices!(BeamParticle {
    Electron = "e",
    Muon = "mu",
    TwoElectrons = "e- e-",
    TwoPositrons = "e+ e+",
    TwoMuons = "mu- mu-",
    TwoAntimuons = "mu+ mu+",
});

impl BeamParticle {
    /// The PDG codes of the positive and the negative beam, or of the first and the second of two alike.
    fn codes(self) -> [i32; 2] {
        [[-11, 11], [-13, 13], [11, 11], [-11, -11], [13, 13], [-13, -13]][self as usize]
    }

    /// The two, as the diagram files name them.
    pub fn of(self, theory: &'static wto_runtime::Theory) -> [&'static str; 2] {
        let particles = &theory.model().particles;
        let negative = if self.are_muons() { particles.with_code(13) } else { particles.electron };
        let own = |code: i32| negative.map(|negative| if code > 0 { negative } else { particles[negative].anti });
        self.codes().map(|code| own(code).map_or("", |own| &particles[own].name))
    }

    pub fn are_muons(self) -> bool {
        self.codes()[0].abs() == 13
    }

    /// As in `e+ e-`.
    pub fn label(self) -> String {
        let stem = if self.are_muons() { "mu" } else { "e" };
        self.codes().map(|code| format!("{stem}{}", if code > 0 { '-' } else { '+' })).join(" ")
    }

    /// All kinds of beams.
    pub fn all() -> [Self; 6] {
        [Self::Electron, Self::Muon, Self::TwoElectrons, Self::TwoPositrons, Self::TwoMuons, Self::TwoAntimuons]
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
