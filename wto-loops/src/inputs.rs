//! The numbers of the Standard Model, and the couplings that follow from them.

use num_complex::Complex64;
use wto_gen::internal::Model;

/// The input of the model that chooses between the rational terms of the two orders.
const STRONG: &str = "strong";

/// Which loops are taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    /// Those of relative order α.
    Electroweak,
    /// Those of relative order α_s.
    Qcd,
}

/// The inputs of the complex-mass scheme, in GeV.
#[derive(Clone, Copy, Debug)]
pub struct Inputs {
    /// That of the G_μ scheme.
    pub alpha: f64,
    /// At the scale of the loops.
    pub alpha_s: f64,
    /// M² − i M Γ of the W.
    pub w: Complex64,
    /// The same of the Z.
    pub z: Complex64,
    /// The same of the Higgs boson.
    pub h: Complex64,
    /// The mass of the top quark. It is real, but for the shifts that give a counterterm.
    pub mt: Complex64,
    /// μ
    pub scale: f64,
}

/// The values of a model at some inputs.
pub(crate) struct Values {
    pub slots: Vec<Complex64>,
    /// The complex mass of each species.
    pub masses: Vec<Complex64>,
}

impl Values {
    pub fn new(model: &Model, inputs: &Inputs, order: Order) -> Self {
        let given = [
            ("alpha", inputs.alpha),
            ("alpha_s", inputs.alpha_s),
            ("mw2", inputs.w.re),
            ("mw_gamma", -inputs.w.im),
            ("mz2", inputs.z.re),
            ("mz_gamma", -inputs.z.im),
            ("mh2", inputs.h.re),
            ("mh_gamma", -inputs.h.im),
            ("mt_real", inputs.mt.re),
            ("mt_half_gamma", -inputs.mt.im),
            (STRONG, f64::from(order == Order::Qcd)),
        ];
        let slots = model.evaluate(&|name, _, _| given.iter().find(|input| input.0 == name).map(|input| input.1));
        let masses = model
            .particles
            .all
            .iter()
            .map(|particle| particle.mass.map_or(Complex64::ZERO, |slot| slots[slot]))
            .collect();
        Self { slots, masses }
    }
}

/// For each slot, whether its terms count. The other inputs of the file have values of no special kind.
pub(crate) fn active_slots(model: &Model, order: Order) -> Vec<bool> {
    let slots = model.evaluate(&|name, _, _| (name == STRONG).then_some(f64::from(order == Order::Qcd)));
    slots.into_iter().map(|value| value != Complex64::ZERO).collect()
}

/// Points on a circle around 0, each with the weight of a function's value there in its derivative at 0. The error is of
/// the fourth order in the radius.
pub(crate) fn circle(radius: f64) -> [(Complex64, Complex64); 4] {
    [Complex64::ONE, Complex64::I, -Complex64::ONE, -Complex64::I]
        .map(|phase| (phase * radius, phase.conj() / (4.0 * radius)))
}
