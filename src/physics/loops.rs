//! The Standard Model for loops, and the kernels that have been generated from it.

use std::collections::VecDeque;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use num_complex::Complex64;
use wto_loops::{DecayCorrections, Decays, Inputs, Kernels, Order, Rules};
use wto_runtime::Process;

use super::model::Parameters;
use super::model::numbers::{ALPHA_INVERSE, ALPHA_S, GAMMA_H, GAMMA_W, GAMMA_Z, MH, MT, MW, MZ};

/// The kernels of so many processes are kept. The largest take some 30 MB.
const KEPT: usize = 12;

pub(crate) static RULES: LazyLock<Rules> = LazyLock::new(|| {
    Rules::read(include_str!("../../diagrams/loops/standard_model.wto")).expect("the tests have checked these rules")
});

/// The orders of the loops, as cards and commands name them.
pub(crate) const ORDERS: [(&str, Order); 2] = [("ew", Order::Electroweak), ("qcd", Order::Qcd)];

/// The corrections of next-to-leading order that a card asks for, with a flag for each of the [`ORDERS`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Nlo(pub [bool; 2]);

impl Nlo {
    pub fn has(self, order: Order) -> bool {
        self.0[order as usize]
    }

    pub fn orders(self) -> impl Iterator<Item = Order> {
        ORDERS.into_iter().map(|order| order.1).filter(move |&order| self.has(order))
    }

    pub fn is_on(self) -> bool {
        self != Self::default()
    }
}

pub(crate) fn name_of(order: Order) -> &'static str {
    ORDERS[order as usize].0
}

/// The PDG codes of the beams and the final particles.
pub(crate) fn codes(process: &Process) -> Vec<i32> {
    process.beams().into_iter().chain(process.particles()).map(|particle| particle.pdg).collect()
}

/// The kernels of a process, by the PDG codes of its beams and its final particles.
pub(crate) fn kernels(codes: &[i32], order: Order) -> Result<Arc<Kernels>, wto_loops::Error> {
    type Recent = VecDeque<(Vec<i32>, Order, Arc<Kernels>)>;
    static RECENT: Mutex<Recent> = Mutex::new(Recent::new());
    let recent = || RECENT.lock().unwrap_or_else(PoisonError::into_inner);
    let take_known =
        |recent: &mut Recent| recent.remove(recent.iter().position(|own| own.0 == codes && own.1 == order)?);
    let known = take_known(&mut recent());
    // The lock is free meanwhile, since the generator has threads of its own.
    let kernels = match known {
        Some((_, _, kernels)) => kernels,
        None => Kernels::new(RULES.process(codes, order)?)?.into(),
    };
    let mut recent = recent();
    recent.truncate(KEPT - 1);
    recent.push_front((codes.into(), order, kernels.clone()));
    Ok(kernels)
}

/// The electroweak corrections of the decays of the W and the Z.
pub(crate) fn decay_corrections(numbers: &Parameters) -> Result<DecayCorrections, wto_loops::Error> {
    static DECAYS: LazyLock<Decays> =
        LazyLock::new(|| Decays::new(&RULES).expect("the tests have checked these states"));
    // The width of the Higgs boson is not known yet, and is of a higher order here.
    let inputs = inputs(numbers, 1.0);
    DECAYS.corrections(&Inputs { h: inputs.h.re.into(), ..inputs })
}

/// The inputs of the loops, for μ = `scale`.
pub(crate) fn inputs(numbers: &Parameters, scale: f64) -> Inputs {
    let [w, z, h] = [(MW, GAMMA_W), (MZ, GAMMA_Z), (MH, GAMMA_H)]
        .map(|(mass, width)| numbers[mass] * Complex64::new(numbers[mass], -numbers.get(width).unwrap_or(0.0)));
    Inputs { alpha: numbers[ALPHA_INVERSE].recip(), alpha_s: numbers[ALPHA_S], w, z, h, mt: numbers[MT].into(), scale }
}
