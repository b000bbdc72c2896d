//! σ of states that are not four fermions, and the poles that they may have.

use std::f64::consts::PI;

use itertools::iproduct;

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

/// The shares x of its energy that a beam keeps, each with its probability. This is the structure function of the manual.
fn electron_shares(energy: f64) -> Vec<(f64, f64)> {
    let half = (2.0 * (energy / 0.510_999e-3).ln() - 1.0) / (137.036 * PI);
    let normalisation = (0.75 * half - (PI * half).powi(2) / 12.0 + 0.4007 * half.powi(3)).exp();
    let density = |x: f64, lost: f64| {
        let second = (1.0 + x) * (3.0 * x.ln() - 4.0 * lost.ln()) - 4.0 * x.ln() / lost - 5.0 - x;
        normalisation * half * lost.powf(half - 1.0) - half / 2.0 * (1.0 + x) + half * half / 8.0 * second
    };
    // The steps are even in ln(x / (1 − x)), which follows both ends.
    let (step, end) = (0.01, 15.0_f64);
    let share = |index: u32| {
        let odds = (step * (f64::from(index) + 0.5) - end).exp();
        let (x, lost) = (odds / (1.0 + odds), 1.0 / (1.0 + odds));
        (x, density(x, lost) * x * lost * step)
    };
    (0..3000).map(share).chain([(1.0, normalisation * (-end * half).exp())]).collect()
}

#[test]
fn the_return_to_the_z_is_the_convolution_of_its_peak() {
    let (mass, width) = (91.0_f64, 2.5_f64);
    let born = |s: f64| s / ((s - mass * mass).powi(2) + (mass * width).powi(2));
    for energy in [91.0_f64, 95.0, 240.0, 3000.0] {
        let (s, shares) = (energy * energy, electron_shares(energy));
        let terms = iproduct!(&shares, &shares).map(|(a, b)| a.1 * b.1 * born(a.0 * b.0 * s));
        let expected = terms.sum::<f64>() / born(s);
        let of = |isr: &str| {
            let model =
                format!("model.mz={mass}; model.gamma_z={width}; model.widths=fixed; model.mass_convention=propagator");
            sigma(&format!("process=vm vm~; energy={energy}; {model}; beams.isr={isr}; integration.precision=2e-4")).0
        };
        assert_near(of("beta") / of("none"), expected, 8e-4, &format!("{energy} GeV"));
    }
}

#[test]
fn an_open_pole_is_refused_with_the_cut_that_closes_it() {
    let folder = Folder::new();
    for (process, keys, cure) in [
        ("e- e+", "", "cuts.theta.2.max"),
        ("e- e+", "--set model.fermion_masses=true", "cuts.theta.2.max"),
        ("mu- mu+", "--set model.fermion_masses=true --set beams.particle=mu", "cuts.theta.2.max"),
        ("a a", "", "cuts.theta."),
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
fn a_spread_gives_no_cross_section_below_the_threshold() {
    for (process, threshold) in [("z h", 216.0), ("t t~", 346.0), ("t t~ h", 471.0), ("z z h h", 432.0)] {
        let model = "model={mz=91, mh=125, mt=173, mass_convention='propagator'}; beams.isr=none";
        let settings =
            format!("process={process}; energy={threshold}; {model}; beams.spread=0.01; integration.precision=0.01");
        let above = sigma(&format!("{settings}; cuts.where=['sqrt_s_hat > {threshold}']"));
        assert_agree(sigma(&settings), above, process);
    }
}
