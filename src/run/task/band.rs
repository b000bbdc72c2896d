//! The theory band: how far σ moves with the choice of the coupling scheme and of the structure function.

use wto_runtime::Quantity;

use crate::input::Choice as _;
use crate::physics::beams::Radiation;
use crate::physics::model::Scheme;
use crate::report::{Band, Choice};
use crate::settings::Settings;

const CHOICES: [(Scheme, Radiation); 6] = [
    (Scheme::Alpha, Radiation::Beta),
    (Scheme::Alpha, Radiation::Eta),
    (Scheme::Alpha, Radiation::Mixed),
    (Scheme::Gmu, Radiation::Beta),
    (Scheme::Gmu, Radiation::Eta),
    (Scheme::Gmu, Radiation::Mixed),
];
/// The paper centres the band on the choice that keeps gauge invariance.
const CENTRE: usize = 4;

/// The settings of a row under each of the choices.
pub(super) fn settings(own: &Settings) -> [Settings; CHOICES.len()] {
    CHOICES.map(|(scheme, isr)| {
        let mut other = own.clone();
        other.model.scheme = scheme;
        other.beams.isr = isr;
        other
    })
}

/// The band that the cross sections for [`settings`] span. There is none if a cross section is missing, or if the
/// central one is zero.
pub(super) fn spanned_by(sigmas: impl Iterator<Item = Quantity>) -> Option<Band> {
    let choice = |(&(scheme, isr), sigma): (&(Scheme, Radiation), Quantity)| Choice {
        scheme: scheme.name().into(),
        isr: isr.name().into(),
        sigma_pb: sigma.value(),
        error_pb: sigma.error(),
    };
    let choices: Vec<Choice> = CHOICES.iter().zip(sigmas).map(choice).collect();
    if choices.len() < CHOICES.len() {
        return None;
    }
    let central_pb = choices[CENTRE].sigma_pb;
    let reach = |sign: f64| choices.iter().map(|choice| sign * (choice.sigma_pb - central_pb)).fold(0.0, f64::max);
    (central_pb > 0.0).then_some(Band { central_pb, plus_pb: reach(1.0), minus_pb: reach(-1.0).abs(), choices })
}
