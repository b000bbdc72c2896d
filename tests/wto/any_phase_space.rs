//! σ of states that are not four fermions, and the poles that they may have.

use std::f64::consts::PI;

use crate::common::*;

#[test]
fn two_to_six_particles_agree_with_recola_and_sherpa() {
    let reference = json(&read("tests/reference/cross_sections_any_state.json"));
    for entry in reference["cross_sections"].as_array().unwrap() {
        let process = entry["process"].as_str().unwrap();
        let precision = [1e-5, 2e-4, 1e-3, 2e-3, 2e-3][process.split(' ').count() - 2];
        let mut card =
            card(&format!("process={process}; energy={}; integration.precision={precision}", entry["energy"]));
        for (key, value) in [&reference, entry].iter().flat_map(|own| own["settings"].as_object().unwrap()) {
            card.set(key, &value.to_string()).unwrap();
        }
        let [sigma, error] = ["sigma_pb", "error_pb"].map(|field| entry[field].as_f64().unwrap());
        assert_agree(number(&first_row(card)), (sigma, error), process);
    }
}

/// The radiator is that of Kuraev and Fadin (1985), to second order. The third order is 0.2% of the return.
#[test]
fn the_return_to_the_z_is_the_convolution_of_its_peak() {
    let (mass, width, steps) = (91.0_f64, 2.5_f64, 400_000);
    let born = |s: f64| s / ((s - mass * mass).powi(2) + (mass * width).powi(2));
    for energy in [91.0_f64, 95.0, 240.0, 3000.0] {
        let beta = 2.0 / (137.036 * PI) * (2.0 * (energy / 0.510_999e-3).ln() - 1.0);
        let soft = 1.0 + 0.75 * beta + beta * beta * (9.0 / 32.0 - PI * PI / 12.0);
        // The steps are even in x^β, which flattens the soft peak.
        let term = |step: u32| {
            let x = ((f64::from(step) + 0.5) / f64::from(steps)).powf(beta.recip());
            let second = -4.0 * (2.0 - x) * x.ln() - (1.0 + 3.0 * (1.0 - x).powi(2)) / x * (-x).ln_1p() - 6.0 + x;
            let hard = -beta * (1.0 - x / 2.0) + beta * beta / 8.0 * second;
            (soft + hard * x.powf(1.0 - beta) / beta) * born(energy * energy * (1.0 - x))
        };
        let expected = (0..steps).map(term).sum::<f64>() / f64::from(steps) / born(energy * energy);
        let of = |isr: &str| {
            let model =
                format!("model.mz={mass}; model.gamma_z={width}; model.widths=fixed; model.mass_convention=propagator");
            sigma(&format!("process=vm vm~; energy={energy}; {model}; beams.isr={isr}; integration.precision=2e-4")).0
        };
        assert_near(of("beta") / of("none"), expected, 3e-3, &format!("{energy} GeV"));
    }
}

#[test]
fn an_open_pole_is_refused_with_the_cut_that_closes_it() {
    let folder = Folder::new();
    for (process, keys, cure) in [
        ("e- e+", "", "cuts.theta.1.min"),
        ("a a", "", "cuts.theta.1.min"),
        ("ve ve~ a", "--set cuts.theta.3='{min=10,max=170}'", "cuts.energy.3.min"),
        ("mu- mu+ a", "--set cuts.theta.3='{min=10,max=170}' --set cuts.energy.3.min=1", "cuts.mass.1-3.min"),
        ("t t~ g", "", "cuts.energy.3.min"),
        ("u u~ g g", "--set cuts.mass.quark-gluon.min=5", "cuts.mass.3-4.min"),
        ("e- ve~ w+", "--set cuts.theta.1.min=10 --set model.gamma_w=0", "cuts.mass.1-2.min"),
    ] {
        let command = format!("wto run --process '{process}' --energy 500 --set cuts.preset=none {keys}");
        folder.refuses(&command, &[cure]);
    }
}

#[test]
fn a_state_without_a_diagram_is_refused() {
    Folder::new().refuses("wto run --process 'h h' --energy 500", &["H H has no tree diagram"]);
}
