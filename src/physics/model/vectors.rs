//! The masses and widths of the W and the Z.

use std::f64::consts::{PI, SQRT_2};

use super::numbers::*;
use super::{MassConvention, Model, Parameters, Preset};

/// The PDG's Γ_Z, with which its M_Z goes.
const MEASURED_GAMMA_Z: f64 = 2.4955;

pub(super) fn g_squared(p: &Parameters) -> f64 {
    4.0 * SQRT_2 * p[GMU] * p[MW] * p[MW]
}

fn tree_gamma_w(p: &Parameters) -> f64 {
    3.0 * g_squared(p) * p[MW] / (16.0 * PI)
}

/// Γ_W and Γ_Z from their decays into massless fermions, so that the branching ratios add up to one.
pub(super) fn widths(p: &Parameters, with_qcd: bool) -> [f64; 2] {
    let (sin2, qcd) = (p[SIN2_THETA], if with_qcd { p[ALPHA_S] / PI } else { 0.0 });
    let strength = |charge: f64| (0.5 - charge * sin2).powi(2) + (charge * sin2).powi(2);
    let quarks = 3.0 * (2.0 * strength(2.0 / 3.0) + 3.0 * strength(1.0 / 3.0)) * (1.0 + qcd);
    let gamma_z = g_squared(p) * p[MZ] / (24.0 * PI * (1.0 - sin2)) * (3.0 * (strength(0.0) + strength(1.0)) + quarks);
    [tree_gamma_w(p) * (1.0 + 2.0 * qcd / 3.0), gamma_z]
}

/// Turns the masses and widths that are meant for running widths into those of the pole, if the propagators have fixed
/// ones: both shrink by √(1 + Γ²/M²). Returns what they were, if the card gives them in that convention.
pub(super) fn convert(model: &Model, given: &Parameters, p: &mut Parameters) -> Parameters {
    let mut unconverted = Parameters::default();
    if model.widths.run() {
        return unconverted;
    }
    for (mass, width, usual) in [(MW, GAMMA_W, tree_gamma_w(p)), (MZ, GAMMA_Z, MEASURED_GAMMA_Z)] {
        let shrinking = |width: f64, mass: f64| (width / mass).hypot(1.0).recip();
        if model.mass_convention == MassConvention::RunningWidth {
            let factor = shrinking(p.get(width).unwrap_or(usual), p[mass]);
            for (number, value) in [mass, width].map(|number| (number, p.get(number))) {
                unconverted.0.extend(value.map(|value| (number, value)));
                value.into_iter().for_each(|value| p.set(number, value * factor));
            }
        } else if model.preset == Preset::Pdg && given.get(mass).is_none() {
            p.set(mass, p[mass] * shrinking(usual, p[mass]));
        }
    }
    unconverted
}
