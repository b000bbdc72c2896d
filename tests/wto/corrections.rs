//! The corrections, one at a time. `wto validate` compares them with the paper's tables.

use std::f64::consts::PI;

use crate::common::*;

const PAPER: &str = "model.preset=wto; integration.precision=2e-4";

#[test]
fn naive_qcd_widens_the_w_and_raises_each_hadronic_decay() {
    let a = 0.12 / PI;
    for (process, hadronic) in [(1, 0), (2, 1), (3, 2)] {
        let corrected = row(&format!("process={process}; model.mw=80.362; corrections.naive_qcd=true"));
        let width = corrected.input("model.gamma_w").unwrap();
        assert_near(width, 2.0439 * (1.0 + 2.0 * a / 3.0), 1e-3, "width");
        let by_hand = sigma(&format!(
            "process={process}; model.mw=80.362; model.gamma_w={width}; model.gamma_z={}",
            corrected.input("model.gamma_z").unwrap()
        ));
        assert_agree(number(&corrected), weighted([((1.0 + a).powi(hadronic), by_hand)]), "factor");
    }
}

#[test]
fn the_coulomb_factor_gives_table_8_in_any_order() {
    for process in ["2", "d~ mu- u vm~", "mu+ vm d u~"] {
        let ours = sigma(&format!("process={process}; energy=161; {PAPER}; corrections.coulomb=true"));
        assert_near(ours.0, 0.13206, 6e-4, process);
    }
}

#[test]
fn the_fermion_loop_agrees_with_fixed_widths_down_to_a_tenth_of_a_degree() {
    let settings =
        |widths: &str| format!("process=4; {PAPER}; cuts.theta.1={{min=0.1, max=179.9}}; model.widths={widths}");
    assert_near(sigma(&settings("fermion-loop")).0, sigma(&settings("fixed")).0, 1.5e-3, "fermion loop");
    let running = card(&settings("running")).run().unwrap();
    assert!(running.warnings[0].contains("gauge invariance"));
    assert_near(running.results[0].sigma_pb, 0.469, 2e-3, "running widths");
}

#[test]
fn final_state_radiation_is_marked_and_loses_less_in_a_wider_cone() {
    let report =
        |cone: f64| card(&format!("process=2; cuts.energy.1.min=30; corrections.fsr_cone={cone}")).run().unwrap();
    let ([narrow, wide], plain) = ([1.0, 20.0].map(report), sigma("process=2; cuts.energy.1.min=30").0);
    assert!(narrow.warnings[0].contains("estimate"));
    assert!(0.95 * plain < narrow.results[0].sigma_pb && narrow.results[0].sigma_pb < wide.results[0].sigma_pb);
    assert!(wide.results[0].sigma_pb < plain);
}

#[test]
fn the_theory_band_is_the_papers() {
    let output = Folder::new().ok("wto run --process 1 --energy 190 --set model.preset=wto --set corrections.theory_band=true --precision 1e-4 --format json");
    let band = &json(&output)["results"][0]["theory_band"];
    assert_near(band["central_pb"].as_f64().unwrap(), 0.19378, 6e-4, "centre");
    assert_near(band["plus_pb"].as_f64().unwrap(), 0.00086, 0.02, "upper side");
    assert_eq!((band["minus_pb"].as_f64(), band["choices"].as_array().unwrap().len()), (Some(0.0), 6));
}

#[test]
fn a_running_alpha_is_taken_at_the_energy() {
    let row = row("process=2; model.preset=wto; model.alpha_inverse=running; integration.precision=0.1");
    assert_near(row.input("model.alpha_inverse").unwrap(), 127.83, 3e-4, "1/alpha");
}
