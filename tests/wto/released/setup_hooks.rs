//! `Setup::weights`, `Setup::extra` and `Observer`, each against a plain integral with cuts.

use std::sync::Arc;

use wto_runtime::{Event, Observer, Physics};

use super::w_pairs::{MUON, amplitude, cross_section, forward, integrate, is_forward, measured, setup};
use crate::common::{assert_agree, assert_near, weighted};

/// The energy in GeV above which the muon counts as hard.
const HARD: f64 = 50.0;

fn is_hard(event: &Event) -> bool {
    event.finals[MUON].e > HARD
}

#[test]
fn weights_multiply_and_act_as_cuts() {
    let mut with_weights = setup();
    with_weights.weights.push(Arc::new(|event| f64::from(is_forward(event))));
    with_weights.weights.push(Arc::new(|event| if is_hard(event) { 3.0 } else { 0.0 }));

    let mut with_cuts = forward(setup());
    with_cuts.cuts.energy[MUON].min = HARD;
    assert_agree(cross_section(with_weights), weighted([(3.0, cross_section(with_cuts))]), "forward, hard muons");
}

#[test]
fn an_extra_amplitude_adds_its_own_cross_section_times_its_function() {
    let mut anomalous = Physics::default();
    anomalous.values.push(("lambda_gamma".into(), 2.0));
    let mut other = setup();
    other.amplitude = amplitude(&anomalous);
    let standard = cross_section(setup());
    let added = cross_section(forward(other.clone()));
    // The test could not tell the two amplitudes apart if their cross sections were close.
    assert!(added.0 > 1.2 * cross_section(forward(setup())).0);

    for factor in [2.0, -0.25] {
        let mut both = setup();
        both.extra = Some((other.amplitude.clone(), Arc::new(move |event| factor * f64::from(is_forward(event)))));
        assert_agree(cross_section(both), weighted([(1.0, standard), (factor, added)]), &format!("factor {factor}"));
    }
}

/// Sums the cross sections of all events, of those with a forward muon, and of those with a hard muon.
struct Muons;

impl Observer for Muons {
    fn slots(&self) -> usize {
        3
    }

    fn record(&self, event: &Event, weight: f64, sums: &mut [f64]) {
        assert_eq!(sums.len(), 3);
        sums[0] += weight;
        sums[1] += weight * f64::from(is_forward(event));
        sums[2] += weight * f64::from(is_hard(event));
    }
}

#[test]
fn an_observer_sums_what_cuts_select() {
    let mut observed = setup();
    observed.observer = Some(Arc::new(Muons));
    let estimate = integrate(observed);

    let mut hard = setup();
    hard.cuts.energy[MUON].min = HARD;
    assert_near(estimate.observed(0).value(), estimate.sigma().value(), 1e-10, "all events");
    assert_agree(measured(estimate.observed(1)), cross_section(forward(setup())), "forward muons");
    assert_agree(measured(estimate.observed(2)), cross_section(hard), "hard muons");
}

#[test]
fn an_observer_sees_the_factor_the_weights_and_the_extra_amplitude() {
    let mut observed = setup();
    observed.factor = 2.0;
    observed.weights.push(Arc::new(|_| 3.0));
    observed.extra = Some((observed.amplitude.clone(), Arc::new(|_| 0.5)));
    observed.observer = Some(Arc::new(Muons));
    let expected = weighted([(2.0 * 3.0 * 1.5, cross_section(forward(setup())))]);
    assert_agree(measured(integrate(observed).observed(1)), expected, "forward muons");
}
