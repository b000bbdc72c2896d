//! W pairs at 190 GeV, set up through the public items of the runtime.

use wto::theory::THEORY;
use wto_runtime::{Amplitude, Beams, Cuts, Estimate, Event, Integrand, Isr, Monitor, Physics, Quantity, Setup, Target};

use crate::common::Number;

/// The kernel is written for the CP conjugate of this state, with its particles in another order. A function of the
/// event therefore sees the right particles only if the runtime has mapped them back to the user's order.
const STATE: [&str; 4] = ["d", "mu+", "u~", "vm"];
/// The place of the muon in [`STATE`].
pub const MUON: usize = 1;

pub fn amplitude(physics: &Physics) -> Amplitude {
    Amplitude::new(THEORY.process(STATE).unwrap(), physics).unwrap()
}

pub fn setup() -> Setup {
    Setup::new(amplitude(&Physics::default()), Beams::new(190.0, Isr::Beta), Cuts::default())
}

pub fn integrate(setup: Setup) -> Estimate {
    Integrand::new(setup).unwrap().integrate(Target::new(1e-3), &Monitor::default()).unwrap()
}

pub fn measured(quantity: Quantity) -> Number {
    (quantity.value(), quantity.error())
}

pub fn cross_section(setup: Setup) -> Number {
    measured(integrate(setup).sigma())
}

/// Whether the muon flies into the hemisphere of the electron beam. Most of these μ⁺ do not.
pub fn is_forward(event: &Event) -> bool {
    event.finals[MUON].z > 0.0
}

/// The setup with the cut that [`is_forward`] describes, made by the phase space instead of a function.
pub fn forward(mut setup: Setup) -> Setup {
    setup.cuts.theta[MUON].max = 90.0;
    setup
}
