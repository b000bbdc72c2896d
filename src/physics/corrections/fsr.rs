//! An estimate of final-state radiation, for fermions that are measured together with the photons in a cone.
//!
//! Summed over all photons, the correction has no logarithm of the mass (Kinoshita; Lee and Nauenberg). So the soft and
//! virtual part is minus the chance that any photon takes a fermion below its energy cut, and the collinear part gives
//! back the cases with the photon in the cone. Constants, and interference between lines, are left out.

use std::f64::consts::PI;

use wto_gen::internal::Particle;
use wto_runtime::{ALPHA_0, ELECTRON_MASS};

use crate::physics::model::{MUON_MASS, TAU_MASS};

/// The chord of a cone that holds the whole sphere.
const ALL_ANGLES: f64 = 2.0;

/// Gauss and Legendre's eight nodes, of which each stands for ±, with their weights.
const GAUSS: [(f64, f64); 4] = [
    (0.183_434_642_495_65, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887),
    (0.796_666_477_413_627, 0.222_381_034_453_374),
    (0.960_289_856_497_536, 0.101_228_536_290_376),
];

/// One charged fermion.
#[derive(Clone, Copy)]
pub(crate) struct Line {
    charge: f64,
    mass: f64,
    threshold: f64,
    chord: f64,
}

impl Line {
    /// `threshold` is its smallest energy, and `cone` the half-opening angle in degrees.
    pub fn new(particle: &Particle, threshold: f64, cone: f64) -> Self {
        // These only regulate the collinear logarithm.
        let mass = match particle.pdg.abs() {
            1 => 4.7e-3,
            2 => 2.2e-3,
            3 => 0.093,
            4 => 1.55,
            5 => 4.7,
            13 => MUON_MASS,
            15 => TAU_MASS,
            _ => ELECTRON_MASS,
        };
        Self { charge: particle.charge, mass, threshold, chord: 2.0 * (cone.to_radians() / 2.0).sin() }
    }

    /// exp(soft) (1 + collinear), for a fermion of this energy.
    pub fn factor(&self, energy: f64) -> f64 {
        if self.charge == 0.0 || self.threshold == 0.0 {
            return 1.0;
        }
        let [soft, collinear] = self.parts(energy);
        soft.exp() * (1.0 + collinear)
    }

    fn parts(&self, energy: f64) -> [f64; 2] {
        let coupling = ALPHA_0 / PI * self.charge * self.charge;
        let [all, inside] = emission(
            [ALL_ANGLES, self.chord].map(|chord| chord * energy / self.mass),
            (self.threshold / energy).min(1.0 - 1e-12),
        );
        [-coupling * all, coupling * inside]
    }
}

/// The quasi-collinear C for each ρ = E δ/m: the chance, in units of Q² α/π, to keep less than `z0` of the energy.
fn emission(rhos: [f64; 2], z0: f64) -> [f64; 2] {
    let (span, mut sums) = ((-z0).ln_1p(), [0.0; 2]);
    for (node, weight) in GAUSS.iter().flat_map(|&(node, weight)| [(-node, weight), (node, weight)]) {
        // ln(1 − z) = t² · span removes the soft pole and tames ln z.
        let t = (1.0 + node) / 2.0;
        let z = -(t * t * span).exp_m1();
        for (sum, rho) in sums.iter_mut().zip(rhos) {
            let x = (z * rho).powi(2);
            *sum -= weight * t * span * ((1.0 + z * z) * x.ln_1p() - 2.0 * z * x / (1.0 + x)) / 2.0;
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mass_logarithm_cancels_inside_a_cone() {
        let parts = |mass| Line { charge: 1.0, mass, threshold: 10.0, chord: 0.1 }.parts(40.0);
        let ([soft, collinear], [light_soft, light_collinear]) = (parts(1e-5), parts(1e-9));
        assert!(light_soft / soft > 1.5);
        assert!(((light_soft + light_collinear) / (soft + collinear) - 1.0).abs() < 1e-3);
        // What is left is the splitting function's integral times the logarithm of the angles.
        let splitting = -2.0 * 0.75_f64.ln() - 0.25 - 0.25 * 0.25 / 2.0;
        assert!(((soft + collinear) / (-ALPHA_0 / PI * splitting * 20_f64.ln()) - 1.0).abs() < 1e-3);
    }
}
