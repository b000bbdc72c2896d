//! The counterterms of the complex-mass scheme (Denner, Dittmaier, Roth and Wieders, hep-ph/0505042), with α from G_μ.
//!
//! Those of the inner fields cancel. What is left is a factor on the Born amplitude, and its derivative in the masses.

use std::f64::consts::PI;

use num_complex::Complex64;
use wto_gen::internal::{Helicities, Particle, Spin};
use wto_runtime::kernel::Couplings;

use crate::inputs::{Inputs, Order, Values, circle};
use crate::kernels::Kernels;
use crate::self_energies::{Charges, Near, SelfEnergies, expansion};

const BOTTOM: i32 = 5;
/// A derivative moves no mass by more than this share of its width.
const STEP: f64 = 1e-3;

/// The counterterms for one number in the place of 1/ε. They are linear in it.
pub(crate) struct Counterterms {
    /// Models with shifted masses, each with the weight of its Born amplitude.
    pub shifted: Vec<(Couplings, Complex64)>,
    /// What each leg adds to the factor, if its field is left-handed and if it is right-handed.
    legs: Vec<[Complex64; 2]>,
    /// What the vertices add.
    charges: Complex64,
}

impl Counterterms {
    /// `None` if one is not finite.
    pub fn new(kernels: &Kernels, inputs: &Inputs, pole: f64) -> Option<Self> {
        let (external, model, order) = (kernels.process.particles(), kernels.process.model, kernels.process.order);
        let sigma = SelfEnergies::new(inputs, pole);
        if order == Order::Qcd {
            let top = 4.0 / 3.0 * inputs.alpha_s / (4.0 * PI) * sigma.top_with_massless_vector();
            let shifted = derivative(kernels, inputs, [Complex64::ZERO, Complex64::ZERO, top * inputs.mt])?;
            return Some(Self { shifted, legs: vec![Default::default(); external.len()], charges: Complex64::ZERO });
        }
        let SelfEnergies { w, z, s, c, k, .. } = sigma;
        let ([of_w, w_slope], [of_z, z_slope]) =
            (expansion(w.re, |near| sigma.of_w(near)), expansion(z.re, |near| sigma.of_z(near)));
        // The photon's branch point lies at p² = w, so the expansion about the real mass misses a term.
        let delta_w = of_w + (w - w.re) * (w_slope - 4.0 * k);
        let delta_z = of_z + (z - z.re) * z_slope;
        let of_muon_decay = k / (2.0 * s * s) * (6.0 + (7.0 - 4.0 * s * s) / (2.0 * s * s) * (c * c).ln());
        let delta_e = c * c / (2.0 * s * s) * (delta_z / z - delta_w / w)
            + (delta_w - sigma.of_w(Near::ZERO)) / (2.0 * w)
            - sigma.mixing_at_zero() / (s * c * z)
            - of_muon_decay;
        let of_leg = |particle: &&Particle| {
            if particle.spin != Spin::Fermion {
                return [-expansion(inputs.h.re, |near| sigma.of_higgs(near))[1] / 2.0; 2];
            }
            let fermion = if particle.is_anti { &model.particles[particle.anti] } else { particle };
            sigma.of_fermion(Charges(fermion.charge, fermion.isospin), fermion.pdg == BOTTOM).map(|own| own / 2.0)
        };
        let own = Self {
            shifted: derivative(kernels, inputs, [delta_w, delta_z, sigma.of_top() * inputs.mt])?,
            legs: external.iter().map(of_leg).collect(),
            charges: (external.len() - 2) as f64 * delta_e,
        };
        own.factor(Helicities::default()).is_finite().then_some(own)
    }

    /// The factor on the Born amplitude of a helicity set.
    pub fn factor(&self, set: Helicities) -> Complex64 {
        let of_leg = |(leg, own): (usize, &[Complex64; 2])| own[usize::from(set.is_right(leg))];
        self.legs.iter().enumerate().map(of_leg).sum::<Complex64>() + self.charges
    }
}

/// The derivative of the Born amplitude along some changes of w, z and m_t, as models on a small complex circle.
fn derivative(kernels: &Kernels, inputs: &Inputs, changes: [Complex64; 3]) -> Option<Vec<(Couplings, Complex64)>> {
    let [delta_w, delta_z, delta_mt] = Some(changes).filter(|all| all.iter().all(|own| own.is_finite()))?;
    let in_widths = (delta_w.norm() / inputs.w.im.abs()).max(delta_z.norm() / inputs.z.im.abs()).max(1.0);
    let model_at = |step: Complex64| Inputs {
        w: inputs.w + step * delta_w,
        z: inputs.z + step * delta_z,
        mt: inputs.mt + step * delta_mt,
        ..*inputs
    };
    let values = |step| Values::new(kernels.process.model, &model_at(step), kernels.process.order);
    Some(circle(STEP / in_widths).map(|(step, weight)| (kernels.born.couplings(&values(step)), weight)).into())
}
