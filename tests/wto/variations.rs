//! Weights, derivatives, scans, expansions and fits all give what a direct run gives.

use wto::{Card, Row, Watch};

use crate::common::*;

/// The polynomial of a row in its one parameter, at a value of that.
fn polynomial(row: &Row, value: f64) -> f64 {
    row.expansion
        .iter()
        .map(|term| term.sigma_pb * term.powers().map(|(_, power)| value.powi(power as i32)).product::<f64>())
        .sum()
}

/// σ times the mean of the first weight, and the warnings.
fn weighted_sigma(card: Card) -> (f64, Vec<String>) {
    let sample = card.sample(&Watch::default()).unwrap();
    let events = sample.events(0..20_000, &Watch::default()).unwrap();
    let mean = events.iter().map(|event| event.weights[0]).sum::<f64>() / 20_000.0;
    (sample.report().results[0].sigma_pb * mean, sample.report().warnings.clone())
}

#[test]
fn every_correction_moves_with_the_parameters() {
    let cases = [
        (
            "process=5; model.fermion_masses=true; corrections.real_photon_alpha=true; cuts={preset='none', mass.3-4.min=45, theta.1.max=2}",
            "mw",
            80.336,
            80.836,
        ),
        ("process=2; energy=163; corrections={coulomb=true, naive_qcd=true}", "alpha_s", 0.12, 0.2),
        ("process=mu- vm~ vm mu+; energy=200; model.branching_ratios=fixed", "gamma_w", 2.04, 2.4),
    ];
    for (settings, name, from, to) in cases {
        let at = |value: f64| format!("{settings}; model.{name}={value}");
        let [start, direct] = [from, to].map(|value| sigma(&at(value)));
        let (weighted, warnings) = weighted_sigma(card(&format!("{}; events.weights.other.{name}={to}", at(from))));
        assert_near(weighted, direct.0, 0.012, &format!("the weight of {name}"));
        assert!(!warnings.iter().any(|warning| warning.contains("events.weights")), "{warnings:?}");
        assert_agree(number(&rows(&format!("{settings}; model.{name}=[{from}, {to}]"))[1]), direct, name);
        let fit = card(&at(from)).fit(&Watch::default()).unwrap();
        assert_agree(
            number(&fit.at(&[(&format!("model.{name}"), to)], &Watch::default()).unwrap().results[0]),
            direct,
            name,
        );
        let slope = scalar(&row(&format!("{}; observables.slope.derivative={name}", at((from + to) / 2.0))), "slope");
        assert_agree(weighted_by_step(slope, to - from, start), direct, &format!("the derivative by {name}"));
    }
}

fn weighted_by_step(slope: Number, step: f64, start: Number) -> Number {
    weighted([(1.0, start), (step, slope)])
}

#[test]
fn a_weight_that_needs_other_events_is_named() {
    assert_warned(&weighted_sigma(fault("weight_and_cut", "")).1, &["events.weights.heavy", "cut"]);
    let warnings = weighted_sigma(fault("weight_off_peak", "")).1;
    assert_warned(&warnings, &["events.weights.heavy", "peak"]);
    assert_eq!(warnings.len(), 1, "one for each weight");
    let switched_on = "process=mu- mu+ u u~; model={k_z=0, y_mu=1e-5}; events.weights.on.k_z=0.3";
    assert_warned(&weighted_sigma(fault("false_twin", switched_on)).1, &["events.weights.on"]);
    // A cut that only narrows has all its events in the sample.
    let narrowing = "cuts.where=['mass(3,4) > mw']";
    let direct = first_row(fault("weight_and_cut", &format!("{narrowing}; model.mw=81.5")));
    assert_near(weighted_sigma(fault("weight_and_cut", narrowing)).0, direct.sigma_pb, 0.02, "a narrowing cut");
}

#[test]
fn expansions_equal_direct_runs() {
    let cases = [("expand_from_zero", "c_mt", 0.01, ""), ("expand_with_masses", "lambda_gamma", 0.7, "")];
    let qcd = (
        "weight_and_cut",
        "alpha_s",
        0.4,
        "cuts.where=['pt(1) > 5']; corrections.naive_qcd=true; model.gamma_w=2; model.gamma_z=2.5",
    );
    for (name, parameter, value, settings) in cases.into_iter().chain([qcd]) {
        let expanded = first_row(fault(name, &format!("{settings}; model.expand=['{parameter}']")));
        let mut direct = fault(name, &format!("{settings}; model.{parameter}={value}"));
        direct.set("model.expand", "['delta_g1_z']").unwrap();
        assert_near(polynomial(&expanded, value), first_row(direct).sigma_pb, 6e-3, name);
    }
    let row = first_row(fault("expand_from_zero", ""));
    let sizes: Vec<f64> = row.expansion.iter().map(|term| term.sigma_pb.abs()).collect();
    assert!(row.sigma_pb == 0.0 && sizes[0] + sizes[1] < 1e-12 * sizes[2], "{sizes:?}");
}

#[test]
fn an_expansion_is_refused_if_a_cut_moves_or_its_bins_are_too_many() {
    let run = "wto run --process 2 --energy 190 --set model.expand=lambda_z";
    Folder::new().refuses(&format!("{run} --set 'cuts.where=pt(1) > 20 + lambda_z'"), &["no polynomial", "cut"]);
    let bins = "--set \"observables.m={histogram='pt(1)', range=[0, 90], bins=20000}\"";
    Folder::new().refuses(
        &format!("{run} {bins} --energy '{{from=170, to=269, step=1}}'").replace("--energy 190", ""),
        &["monomials"],
    );
}

#[test]
fn a_derivative_follows_the_narrowest_scale() {
    let slope = |card: Card| scalar(&first_row(card), "slope").0;
    let difference = |key: &str, centre: f64| {
        let at = |value: f64| {
            first_row(fault("derivative_on_peak", &format!("{key}={value}; integration.precision=2e-4"))).sigma_pb
        };
        (at(centre + 2e-4) - at(centre - 2e-4)) / 4e-4
    };
    assert_near(slope(fault("derivative_on_peak", "")), -18.3, 0.02, "by the energy");
    assert_near(
        slope(fault("derivative_on_peak", "observables.slope.derivative=mh")),
        difference("model.mh", 125.13),
        0.03,
        "by the mass",
    );
    // A peak in the final state moves with its points, however narrow it is.
    let at =
        |mass: f64| first_row(fault("long_lived", &format!("model.m_n={mass}; integration.precision=3e-4"))).sigma_pb;
    let by_mass = fault("long_lived", "model.m_n=50; observables.slope.derivative=m_n; integration.precision=1e-3");
    assert_near(slope(by_mass), (at(52.0) - at(48.0)) / 4.0, 0.15, "by the mass of a long-lived particle");
}

#[test]
fn a_step_keeps_a_peak_within_a_window_on_its_mass() {
    let slope = |cut: &str| {
        let settings = format!("model.m_n=50; observables.slope.derivative=m_n; integration.precision=2e-3; {cut}");
        scalar(&first_row(fault("long_lived", &settings)), "slope")
    };
    let free = slope("");
    for cut in ["abs(mass(1,3,4) - 50) < 1e-4", "mass(4,3,1)^2 < 2500.01", "abs(mass(1,3,4) - m_n) < 1e-4"] {
        assert_near(slope(&format!("cuts.where=['{cut}']")).0, free.0, 0.05, cut);
    }
}

#[test]
fn a_cut_may_end_on_a_broad_peak() {
    let card = "process=2; energy=240; model.mass_convention=propagator; cuts.where=['mass(3,4) < 80.4']";
    let slope = scalar(&row(&format!("{card}; model.mw=80.4; observables.slope.derivative=mw")), "slope").0;
    let at = |mass: f64| sigma(&format!("{card}; model.mw={mass}; integration.precision=2e-4")).0;
    assert_near(slope, (at(80.5) - at(80.3)) / 0.2, 0.03, "by the mass of the W");
}

#[test]
fn a_derivative_may_start_from_a_computed_number_or_from_zero() {
    let higgs = "process=mu- mu+ b b~; energy=240; diagrams=higgs";
    let slope = scalar(&row(&format!("{higgs}; observables.slope.derivative=yukawa_mb")), "slope").0;
    let at = |mass: f64| sigma(&format!("{higgs}; model.yukawa_mb={mass}")).0;
    assert_near(slope, (at(2.9) - at(2.7)) / 0.2, 0.03, "by a computed Yukawa coupling");
    // At zero the dark photon has no decay, and σ is even in its coupling.
    let settings = "process=mu- mu+ u u~; diagrams=all; model={eps=0, m_ap=30, fermion_masses=false}; \
                    cuts.preset=canonical; observables.slope.derivative=eps";
    let row = first_row(fault("closed_decays", settings));
    assert!(scalar(&row, "slope").0.abs() < 1e-6 * row.sigma_pb);
}
