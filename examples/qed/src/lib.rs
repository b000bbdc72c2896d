//! e⁺e⁻ → μ⁻μ⁺τ⁻τ⁺ in QED, from this crate's own diagram file.

use wto_runtime::{Amplitude, Beams, Cuts, Error, Integrand, Isr, Monitor, Physics, Quantity, Setup, Target};

include!(concat!(env!("OUT_DIR"), "/diagrams.rs"));

/// The cross section in pb, with both pairs heavier than a tenth of the energy.
pub fn sigma(energy: f64, alpha: f64) -> Result<Quantity, Error> {
    let mut physics = Physics::default();
    physics.values.push(("alpha".into(), alpha));
    let amplitude = Amplitude::new(THEORY.process(["mu-", "mu+", "ta-", "ta+"])?, &physics)?;
    let mut cuts = Cuts::default();
    (cuts.mass[0].min, cuts.mass[5].min) = (energy / 10.0, energy / 10.0);
    let integrand = Integrand::new(Setup::new(amplitude, Beams::new(energy, Isr::None), cuts))?;
    Ok(integrand.integrate(Target::new(1e-3), &Monitor::default())?.sigma())
}

#[test]
fn goes_as_the_fourth_power_of_alpha_over_s() {
    let (low, high) = (sigma(20.0, 0.01).unwrap(), sigma(80.0, 0.02).unwrap());
    assert!(low.value() > 0.0 && (high.value() - low.value()).abs() < 4.0 * low.error().hypot(high.error()));
}
