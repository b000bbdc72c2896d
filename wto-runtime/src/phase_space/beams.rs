//! The collider: its energy, the spread of that, and the electron's structure function.

use std::f64::consts::{PI, TAU};

use crate::Error;
use crate::amplitude::Propagator;
use crate::integration::Map;
use crate::simd::{Lanes, Scalar};

/// α at zero momentum transfer.
pub const ALPHA_0: f64 = 1.0 / 137.035_989_5;
/// In GeV (CODATA 2018).
pub const ELECTRON_MASS: f64 = 0.510_998_95e-3;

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
    /// β everywhere, with the hard terms to third order (Skrzypek and Jadach).
    ThirdOrder,
}

/// Two beams that meet head on.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Beams {
    /// √s in GeV.
    pub energy: f64,
    /// Their radiation.
    pub isr: Isr,
    /// The relative Gaussian spread of each beam's energy.
    pub spread: f64,
    /// Those of the positive and the negative beam. Where one is given, it replaces `spread`.
    #[doc(hidden)]
    pub spreads: [Option<f64>; 2],
    /// The largest share of its energy that a spectrum leaves a beam.
    #[doc(hidden)]
    pub overshoot: f64,
    /// The coupling of the radiation, and its scale if that is not the energy.
    #[doc(hidden)]
    pub alpha: f64,
    #[doc(hidden)]
    pub scale: Option<f64>,
    /// The mass of what radiates.
    #[doc(hidden)]
    pub radiator: f64,
    /// The rapidity of their centre of mass along the negative beam. It is zero if they have equal energies.
    #[doc(hidden)]
    pub rapidity: f64,
}

impl Beams {
    /// Beams without spread.
    pub fn new(energy: f64, isr: Isr) -> Self {
        Self {
            energy,
            isr,
            spread: 0.0,
            spreads: [None; 2],
            overshoot: 1.0,
            alpha: ALPHA_0,
            scale: None,
            radiator: ELECTRON_MASS,
            rapidity: 0.0,
        }
    }

    /// That of the lepton with this PDG code, or else the electron's.
    pub(crate) fn mass_of(pdg: i32) -> f64 {
        match pdg.abs() {
            13 => 0.105_658_375_5,
            15 => 1.776_86,
            _ => ELECTRON_MASS,
        }
    }

    /// Twice the nominal energies of the positive and the negative beam.
    #[doc(hidden)]
    pub fn nominal(&self) -> [f64; 2] {
        [-self.rapidity, self.rapidity].map(|rapidity| self.energy * rapidity.exp())
    }

    /// The most by which an energy in the laboratory exceeds that in the centre of mass.
    #[doc(hidden)]
    pub fn boost(&self) -> f64 {
        self.rapidity.abs().exp()
    }

    pub(crate) fn own_spreads(&self) -> [f64; 2] {
        self.spreads.map(|own| own.unwrap_or(self.spread))
    }

    pub(crate) fn is_spread(&self) -> bool {
        self.own_spreads() != [0.0; 2]
    }

    /// The structure function at the nominal energy.
    #[doc(hidden)]
    pub fn structure_function(&self) -> Option<StructureFunction> {
        const EULER: f64 = 0.577_215_664_901_532_9;
        let eta = 4.0 * self.alpha / PI * (self.scale.unwrap_or(self.energy) / self.radiator).ln();
        let beta = eta - 2.0 * self.alpha / PI;
        let (soft, hard) = match self.isr {
            Isr::None => return None,
            Isr::Beta | Isr::ThirdOrder => (beta, beta),
            Isr::Eta => (beta, eta),
            Isr::Mixed => (eta, eta),
        };
        let normalisation = (3.0 * soft / 8.0 - EULER * beta / 2.0).exp() / libm::tgamma(1.0 + beta / 2.0);
        Some(StructureFunction { beta, normalisation, hard, third_order: self.isr == Isr::ThirdOrder })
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
        if self.structure_function().is_some_and(|function| !(0.005..0.5).contains(&function.beta)) {
            let cure = "the scale must lie far above the mass of the beams, and α near 1/137; change them, or set beams.isr = \"none\"";
            return Err(Error::BadValue(format!("beams.isr: the structure function does not hold here: {cure}")));
        }
        Ok(())
    }

    /// The largest √s that [`Self::spread_out`] can give.
    #[doc(hidden)]
    pub fn reach(&self) -> f64 {
        self.energy * self.overshoot * (1.0 + 9.0 * self.own_spreads().into_iter().fold(0.0, f64::max))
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

    /// The energy of each beam over its nominal one, from two uniform numbers (Box and Muller).
    pub(crate) fn spread_out(&self, radius: f64, angle: f64) -> [f64; 2] {
        let (spreads, deviation) = (self.own_spreads(), (-2.0 * radius.clamp(1e-17, 1.0).ln()).sqrt());
        // At angle 0 both beams move together.
        let (sin, cos) = (TAU * (angle + 0.125)).sin_cos();
        [sin * spreads[0], cos * spreads[1]].map(|share| 1.0 + deviation * share)
    }
}

/// D(x), exponentiated, with the hard terms to second or third order.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct StructureFunction {
    pub beta: f64,
    /// The Gribov-Lipatov factor.
    pub normalisation: f64,
    pub hard: f64,
    pub third_order: bool,
}

impl StructureFunction {
    /// D at x = 1 − `lost`. It takes 1 − x, which falls far below 1e-16.
    pub(crate) fn density(&self, lost: f64) -> f64 {
        let (x, half) = (1.0 - lost, self.beta / 2.0);
        let scalar =
            |lost: f64| third_order(Scalar::new(lost), Scalar::new((-lost).ln_1p()), Scalar::new(lost.ln())).value();
        let second_order = (1.0 + 3.0 * x * x) * (-lost).ln_1p() / lost + 4.0 * (1.0 + x) * lost.ln() + 5.0 + x;
        self.normalisation * half * lost.powf(half - 1.0)
            - self.hard / 4.0 * (1.0 + x)
            - self.hard.powi(2) / 32.0 * second_order
            - if self.third_order { half.powi(3) / 48.0 * scalar(lost) } else { 0.0 }
    }
}

/// The hard term of the third order, from 1 − x, ln x and ln(1 − x).
#[inline(always)]
pub(super) fn third_order<L: Lanes>(lost: L, ln_x: L, ln_lost: L) -> L {
    const ZETA_2: f64 = PI * PI / 6.0;
    let (x, half) = (-lost + 1.0, lost.splat(0.5));
    // Li₂(z) is a quick series in −ln(1 − z) up to z = 1/2, and reflects from there.
    let u = x.if_below(half, -ln_lost, -ln_x);
    let square = u * u;
    let series = u - square * 0.25 + u * square * (square * (square * (1.0 / 211_680.0) - 1.0 / 3600.0) + 1.0 / 36.0);
    let dilogarithm = x.if_below(half, series, -ln_x * ln_lost - series + ZETA_2);
    let over_lost =
        (x * (x * 3.0 + 8.0) + 1.0) * 1.5 + (x * x + 1.0) * ln_lost * 12.0 - (x * x * 7.0 + 1.0) * ln_x * 0.5;
    (x + 1.0) * (dilogarithm * 6.0 + ln_lost * ln_lost * 12.0 - 18.0 * ZETA_2)
        + over_lost * ln_x / lost
        + (x + 5.0) * ln_lost * 6.0
        + x * 3.75
        + 9.75
}
