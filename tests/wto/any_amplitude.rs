//! |M|² of two to six particles of any kind: against Recola, and against what any gauge theory must obey.

use std::collections::HashMap;

use itertools::Itertools;
use serde_json::Value;
use wto::theory::THEORY;
use wto_runtime::{Amplitude, Collision, Momentum, Physics};

use crate::common::*;

fn keys(settings: &Value) -> String {
    settings.as_object().unwrap().iter().map(|(key, value)| format!("{key}={value}; ")).collect()
}

fn assert_references(file: &str, tolerance: impl Fn(&str) -> f64) {
    let all = json(&read(&format!("tests/reference/matrix_elements_{file}.json")));
    let mut misses = Vec::new();
    let mut count = 0;
    for process in all["processes"].as_array().unwrap() {
        let settings =
            format!("process={}; {}{}", process["process"], keys(&all["settings"]), keys(&process["settings"]));
        for (field, degree) in [("m2", 0), ("m2_eL", -1)] {
            // These references keep the higher orders in α_s apart, which need a gluon inside the diagram.
            let subset = if process["points"][0]["m2_as2"].is_null() { "all" } else { "electroweak" };
            let card = card(&format!("{settings}diagrams={subset}; beams.electron_polarisation={degree}"));
            for point in process["points"].as_array().unwrap() {
                let Some(expected) = point[field].as_f64() else { continue };
                let momenta: Vec<[f64; 4]> = serde_json::from_value(point["p"].clone()).unwrap();
                let miss = card.m2_of_any_state(&momenta, momenta.len()).unwrap()[0] / expected - 1.0;
                let kind = point["kind"].as_str().unwrap();
                if miss.is_nan() || miss.abs() > tolerance(kind) {
                    misses.push(format!("{} {kind} {field}: {miss:.1e}", process["process"]));
                }
                count += 1;
            }
        }
    }
    assert!(count > 60 && misses.is_empty(), "{} of {count}: {misses:#?}", misses.len());
}

#[test]
fn states_of_two_to_six_particles_agree_with_recola() {
    assert_references("any_state", |kind| if kind.starts_with("forward") { 1e-9 } else { 1e-10 });
}

#[test]
fn real_photons_and_gluons_agree_with_recola() {
    assert_references("real_emission", |_| 1e-8);

    let all = json(&read("tests/reference/matrix_elements_real_emission.json"));
    let process = all["processes"].as_array().unwrap().last().unwrap();
    let card = card(&format!("{}process={}", keys(&all["settings"]), process["process"]));
    for point in process["points"].as_array().unwrap() {
        let all_orders = ["m2", "m2_as2", "m2_as3"].map(|field| point[field].as_f64().unwrap()).iter().sum();
        let momenta: Vec<[f64; 4]> = serde_json::from_value(point["p"].clone()).unwrap();
        assert_near(card.m2_of_any_state(&momenta, 7).unwrap()[0], all_orders, 1e-8, "all orders in α_s");
    }
}

/// Without widths, so that the amplitude is gauge invariant with undecayed particles too.
fn amplitude(state: &str, fermion_masses: bool) -> Amplitude {
    let mut physics = Physics::default();
    physics.values = ["gamma_w", "gamma_z", "gamma_h", "yukawa_mb"].map(|name| (name.into(), 0.0)).into();
    physics.values.extend((state == "H H").then(|| ("yukawa_me".into(), 1.0)));
    physics.fermion_masses = fermion_masses;
    Amplitude::new(THEORY.process_from("e-", &state.split(' ').collect_vec()).unwrap(), &physics).unwrap()
}

/// The polarisations of a massless vector are those of the laboratory frame, so a boost changes its gauge.
#[test]
fn the_ward_identities_of_photons_and_gluons_hold() {
    let massless =
        ["W+ W- A A", "W+ W- Z A", "e- ve~ W+ A H", "u u~ G G G G", "t t~ G G A", "u d~ W- G G", "t b~ W- G A"];
    let massive = ["c c~ G G", "e- e+ A A", "u u~ u u~ G"];
    for (state, masses) in massless.map(|own| (own, false)).into_iter().chain(massive.map(|own| (own, true))) {
        let amplitude = amplitude(state, masses);
        let point = amplitude.masses().generic_point(1, 900.0);
        let rapidity: f64 = 0.8;
        let frame = Momentum::from([rapidity.cosh(), 0.0, 0.0, rapidity.sinh()]);
        let beams = [point.beams[0] * (-rapidity).exp(), point.beams[1] * rapidity.exp()];
        let boosted = Collision { beams, finals: point.finals.map(|q| q.boosted_by(frame)), ..point };
        let values = amplitude.m2_at(&[point, boosted]);
        assert_near(values[1], values[0], 1e-9, state);
    }
}

/// Each longitudinal vector brings a power of the energy, which cancels only if all the vertices fit together.
#[test]
fn no_amplitude_grows_with_the_energy() {
    let states = [
        "W+ W- Z",
        "Z Z Z",
        "W+ W- W+ W-",
        "W+ W- Z Z",
        "ve ve~ Z Z",
        "W+ W- H H",
        "Z Z Z H",
        "t t~ W+ W-",
        "Z Z Z H H",
        "W+ W- Z H H H",
    ];
    for state in states {
        let amplitude = amplitude(state, false);
        let dimension = 2 * (state.split(' ').count() as i32 - 2);
        let scaled =
            |energy: f64| amplitude.m2_at(&[amplitude.masses().generic_point(2, energy)])[0] * energy.powi(dimension);
        let growth = scaled(60_000.0) / scaled(20_000.0);
        assert!(growth < 1.2, "{state}: {growth}");
    }
}

#[test]
fn the_order_of_the_particles_does_not_matter() {
    for state in ["u u~ d d~ G", "t t~ H A", "e- ve~ W+ Z"] {
        let names = state.split(' ').collect_vec();
        let first = amplitude(state, false);
        let point = first.masses().generic_point(3, 700.0);
        for order in (0..names.len()).permutations(names.len()).step_by(7) {
            let moved = Collision { finals: order.iter().map(|&place| point.finals[place]).collect(), ..point };
            let other = amplitude(&order.iter().map(|&place| names[place]).join(" "), false);
            assert_near(other.m2_at(&[moved])[0], first.m2_at(&[point])[0], 1e-12, state);
        }
    }
}

/// Identical particles are exchanged inside the kernel here, and not by a relabelling.
#[test]
fn identical_particles_can_be_exchanged() {
    for (state, pair) in
        [("u u~ G G G", [2, 4]), ("u u~ u u~ d d~", [1, 3]), ("e- e+ e- e+ A", [0, 2]), ("W+ W- W+ W- Z Z", [4, 5])]
    {
        let amplitude = amplitude(state, false);
        let point = amplitude.masses().generic_point(4, 900.0);
        let mut exchanged = point;
        exchanged.finals.swap(pair[0], pair[1]);
        let values = amplitude.m2_at(&[point, exchanged]);
        assert_near(values[1], values[0], 1e-10, state);
    }
}

fn m2_at_generic_point(state: &str, settings: &str) -> f64 {
    let point = amplitude(state, false).masses().generic_point(0, 500.0);
    let beams = [[250.0, 0.0, 0.0, -250.0], [250.0, 0.0, 0.0, 250.0]];
    let momenta = beams.into_iter().chain(point.finals.into_iter().map(components)).collect_vec();
    let card = card(&format!(
        "process={state}; model.mass_convention=propagator; model.mw=80.362; model.mz=91.1879; {settings}"
    ));
    card.m2_of_any_state(&momenta, momenta.len()).unwrap()[0]
}

#[test]
fn widths_that_the_card_leaves_out_are_zero_for_undecayed_particles_and_computed_for_the_top() {
    assert_eq!(m2_at_generic_point("Z H", ""), m2_at_generic_point("Z H", "model.gamma_z=0; model.gamma_h=0"));
    assert_ne!(m2_at_generic_point("Z H", ""), m2_at_generic_point("Z H", "model.gamma_z=2.5"));

    // Γ = G_μ m³ (1 − x)² (1 + 2x) / (8 √2 π), with x = M_W²/m².
    let x = (80.362_f64 / 172.6).powi(2);
    let width = 1.166_378_8e-5 * 172.6_f64.powi(3) * (1.0 - x).powi(2) * (1.0 + 2.0 * x)
        / (8.0 * 2_f64.sqrt() * std::f64::consts::PI);
    let of = |settings: &str| m2_at_generic_point("b b~ W+ W-", settings);
    assert_near(of(""), of(&format!("model.gamma_t={width}")), 1e-10, "the computed width");
    assert!((of("") / of("model.gamma_t=0") - 1.0).abs() > 1e-6);
}

#[test]
fn the_first_generation_can_have_yukawa_couplings() {
    // Only the Higgs boson makes a pair of Higgs bosons, apart from terms of higher order in the coupling.
    let pair = |mass: f64| m2_at_generic_point("H H", &format!("model.yukawa_me={mass}"));
    assert_near(pair(2e-3) / pair(1e-3), 4.0, 1e-6, "e");
    // With equal couplings the quarks of all generations are alike.
    let settings = "model.yukawa_mup=3; model.yukawa_mc=3; model.yukawa_md=2; model.yukawa_ms=2";
    let values: HashMap<_, _> =
        ["u", "c", "d", "s"].map(|q| (q, m2_at_generic_point(&format!("{q} {q}~ H"), settings))).into();
    assert_near(values["u"], values["c"], 1e-12, "u");
    assert_near(values["d"], values["s"], 1e-12, "d");
    assert!(values["u"] > 1.001 * m2_at_generic_point("u u~ H", ""));
}

#[test]
fn a_copy_of_the_model_replaces_it_under_any_name() {
    let folder = Folder::new();
    let model = read("diagrams/model.wto").replace("vertex H H H = -3", "vertex H H H = -6");
    folder.write("model.wto", &model);
    folder.write("mine.wto", &model);
    folder.write("section.wto", &model[model.rfind("\ndefaults").unwrap()..]);
    folder.write(
        "point",
        "300 0 0 -300  300 0 0 300  200 160 0 0  200 -80 138.5640646055102 0  200 -80 -138.5640646055102 0",
    );
    let masses = "--set model.mz=120 --set model.mh=120 --set model.mw=100";
    let m2 = |file: &str| folder.ok(&format!("wto m2 --process 'z h h' {masses} {file} < point"));
    let edited = m2("--set diagram_files=model.wto");
    assert_ne!(edited, m2(""));
    assert_eq!(edited, m2("--set diagram_files=mine.wto"));
    assert_eq!(edited, m2("--set diagram_files=section.wto"));
}

#[test]
fn show_tells_identical_particles_apart() {
    let folder = Folder::new();
    folder.ok("wto show z h h --svg drawing.svg");
    let drawing = folder.read("drawing.svg");
    // What follows the first line of a diagram's group, without the diagram's own number.
    let bodies = drawing.split("<g ").skip(1).map(|group| {
        group.lines().skip(1).take_while(|line| !line.contains("font-size=\"12\" fill")).sorted().join("")
    });
    assert_eq!(bodies.unique().count(), 4);
    assert!(folder.ok("wto show z h").contains(": 1 diagram from"));
    assert!(!folder.ok("wto show a a --code").contains("__"));
}
