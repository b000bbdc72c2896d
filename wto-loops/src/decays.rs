//! The electroweak corrections of the decays of the W and the Z into massless fermions.
//!
//! On the peak of a very narrow boson, the loops of f₁ f̄₂ → f₃ f̄₄ are those of two decays, and a term from soft photons
//! between them (Dittmaier, Huss and Schwinn, arXiv:1403.3216). So the generated amplitudes give the virtual part. The
//! real photons are integrated in closed form.

use std::f64::consts::PI;
use std::sync::Arc;

use itertools::Itertools;
use num_complex::Complex64;
use wto_integrals::dilogarithm;
use wto_runtime::{Collision, Momentum};

use crate::{Error, Inputs, Kernels, LoopAmplitude, Order, Rules};

/// Γ/M of those bosons. The corrections are off by about that share of themselves, and a smaller one would lose digits.
const NARROW: f64 = 3e-4;

/// The PDG codes of each reaction. The first of each boson has the same decay on both sides.
const THROUGH_W: [[i32; 4]; 2] = [[-13, 14, 16, -15], [-13, 14, 2, -1]];
const THROUGH_Z: [[i32; 4]; 5] =
    [[-12, 12, 14, -14], [-12, 12, 13, -13], [-12, 12, 2, -2], [-12, 12, 1, -1], [-12, 12, 5, -5]];

/// The kernels of those reactions.
pub struct Decays([Vec<Arc<Kernels>>; 2]);

/// The relative corrections of the partial widths, with α from G_μ.
#[derive(Clone, Copy, Debug, Default)]
pub struct DecayCorrections {
    /// Into leptons, and into quarks.
    w: [f64; 2],
    /// Into neutrinos, charged leptons, u and c, d and s, and b.
    z: [f64; 5],
}

impl DecayCorrections {
    /// For the W into the fermion with this PDG code, and its partner.
    pub fn of_w(&self, fermion: i32) -> f64 {
        self.w[usize::from(fermion.abs() < 10)]
    }

    /// For the Z into a pair of those.
    pub fn of_z(&self, fermion: i32) -> f64 {
        self.z[match fermion.abs() {
            12 | 14 | 16 => 0,
            11 | 13 | 15 => 1,
            2 | 4 | 6 => 2,
            5 => 4,
            _ => 3,
        }]
    }
}

impl Decays {
    /// Generates them.
    pub fn new(rules: &'static Rules) -> Result<Self, Error> {
        let kernels = |codes: &[i32; 4]| Ok(Arc::new(Kernels::new(rules.process(codes, Order::Electroweak)?)?));
        Ok(Self([THROUGH_W.iter().map(kernels).try_collect()?, THROUGH_Z.iter().map(kernels).try_collect()?]))
    }

    /// The widths and the scale of the inputs do not matter.
    pub fn corrections(&self, inputs: &Inputs) -> Result<DecayCorrections, Error> {
        let of_boson = |reactions: &[Arc<Kernels>], square: Complex64| -> Result<Vec<f64>, Error> {
            // At a right angle, both chiralities of a pair count as they do in its width.
            let sums: Vec<f64> =
                reactions.iter().map(|own| of_two_decays(own, inputs, square.re, 0.0)).try_collect()?;
            Ok(sums.iter().map(|sum| sum - sums[0] / 2.0).collect())
        };
        let (w, z) = (of_boson(&self.0[0], inputs.w)?, of_boson(&self.0[1], inputs.z)?);
        Ok(DecayCorrections { w: std::array::from_fn(|own| w[own]), z: std::array::from_fn(|own| z[own]) })
    }
}

/// The sum of the corrections of both decays in a reaction at s = M², from one point with the scattering angle `cos`.
fn of_two_decays(kernels: &Arc<Kernels>, inputs: &Inputs, square: f64, cos: f64) -> Result<f64, Error> {
    let narrow = |own: Complex64| Complex64::new(own.re, -NARROW * own.re);
    let inputs = Inputs { w: narrow(inputs.w), z: narrow(inputs.z), scale: square.sqrt(), ..*inputs };
    let (e, sin) = (square.sqrt() / 2.0, (1.0 - cos * cos).sqrt());
    let finals = [1.0, -1.0].map(|side| Momentum { e, x: side * e * sin, y: 0.0, z: side * e * cos });
    let point = Collision { beams: [e; 2], photons: [0.0; 2], finals: finals.into() };
    let loops = LoopAmplitude::new(kernels.clone(), [0.0; 2], &inputs)?.at(&[point], 1e-5)[0];

    let charges = kernels.process.particles().iter().map(|particle| particle.charge).collect_vec();
    let between = |(beam, leg): (usize, usize)| {
        // −t / M², where the negative beam runs along z.
        let transfer = (1.0 - if (beam == 1) == (leg == 2) { cos } else { -cos }) / 2.0;
        let dilogarithm = dilogarithm(Complex64::from(1.0 - transfer.recip())).re;
        -2.0 * charges[beam] * charges[leg] * (2.0 + dilogarithm - 2.0 * NARROW.ln() * (1.0 + transfer.ln()))
    };
    let soft: f64 = (0..2).cartesian_product(2..4).map(between).sum();
    // The finite part of all real photons of one decay, at μ = M: those of the two fermions, and of a charged boson.
    let real = |pair: &[f64]| {
        (pair[0].powi(2) + pair[1].powi(2)) / 2.0 * (9.5 - PI * PI) + (pair[0] + pair[1]).powi(2) * 11.0 / 3.0
    };
    let sum = loops.finite / loops.born + inputs.alpha / (2.0 * PI) * (charges.chunks(2).map(real).sum::<f64>() - soft);
    if sum.is_finite() { Ok(sum) } else { Err(Error::Counterterms) }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The term between the decays has all the dependence on the angle.
    #[test]
    fn the_two_decays_of_a_w_do_not_depend_on_the_angle() {
        let rules = Box::leak(Rules::read(include_str!("../../diagrams/loops/standard_model.wto")).unwrap().into());
        let [w, z, h] = [80.4, 91.2, 125.0].map(|mass: f64| Complex64::from(mass * mass));
        let inputs = Inputs { alpha: 1.0 / 132.0, alpha_s: 0.0, w, z, h, mt: 173.0.into(), scale: 1.0 };
        for kernels in &Decays::new(rules).unwrap().0[0] {
            let sums = [-0.8, 0.0, 0.6].map(|cos| of_two_decays(kernels, &inputs, w.re, cos).unwrap());
            assert!(sums.iter().all(|sum| (sum - sums[1]).abs() < 5e-6), "{sums:?}");
        }
    }
}
