//! Beams of equal charge.

use std::f64::consts::PI;

use crate::common::*;

#[test]
fn two_electrons_scatter_as_moller_found() {
    let settings = "process=e- e-; beams.particle=e- e-; energy=10; beams.isr=none; diagrams=without Z; \
                    cuts.theta.lepton={min=60, max=120}; integration.precision=1e-4";
    // With c = cos θ and s = sin θ, dσ/dc is π α² / S times (3 + c²)² / s⁴, and times 16 / s⁴ for equal helicities.
    let integral = |f: fn(f64) -> f64| (0..200).map(|k| (f64::from(k) + 0.5) / 200.0 - 0.5).map(f).sum::<f64>() / 200.0;
    type Shape = fn(f64) -> f64;
    let cases: [(&str, Shape); 2] = [
        ("", |c| ((3.0 + c * c) / (1.0 - c * c)).powi(2)),
        ("; beams.electron_polarisation=-1; beams.positron_polarisation=-1", |c| 16.0 / (1.0 - c * c).powi(2)),
    ];
    for (polarisation, shape) in cases {
        let row = row(&format!("{settings}{polarisation}"));
        let alpha = 1.0 / row.input("model.alpha_inverse").unwrap();
        assert_near(row.sigma_pb, PI * alpha * alpha / 100.0 * integral(shape) * 0.389_379_372e9, 5e-4, polarisation);
    }
}

#[test]
fn antiparticles_of_the_opposite_helicity_do_the_same() {
    let settings = "energy=500; integration.precision=3e-3; beams.isr=none";
    let of = |beams: &str, process: &str, [first, second]: [f64; 2]| {
        sigma(&format!(
            "{settings}; beams.particle={beams}; process={process}; beams.positron_polarisation={first}; beams.electron_polarisation={second}"
        ))
    };
    let left = of("e- e-", "e- ve d u~", [-0.8, 0.3]);
    assert_agree(left, of("mu+ mu+", "mu+ vm~ d~ u", [0.8, -0.3]), "CP");
    assert_agree(left, of("e- e-", "e- ve d u~", [0.3, -0.8]), "the beams exchanged");
    assert!(of("e- e-", "e- ve d u~", [0.8, 0.3]).0 < 0.6 * left.0);
}

#[test]
fn events_and_reports_name_both_beams() {
    let folder = Folder::new();
    let card = "--process 'mu+ mu+ > mu+ mu+ z' --energy 1000 --precision 0.05 --set 'beams.particle=mu+ mu+'";
    assert!(folder.ok(&format!("wto run {card}")).contains("for mu+ mu+ -> mu+ mu+ Z"));
    assert!(
        folder
            .ok(&format!("wto events {card} --count 3 --output events.lhe && cat events.lhe"))
            .contains("<init>\n-13 -13 ")
    );
    folder.refuses("wto run --process 'e- e- > e- e-' --energy 100", &["beams.particle = \"e- e-\""]);
    folder.refuses("wto run --process 'mu- mu+' --energy 100 --set 'beams.particle=e- e-'", &["charge", "-2"]);
    folder.refuses(&format!("wto run {card} --set cuts.q2.1.min=1"), &["q2", "both beams"]);
}
