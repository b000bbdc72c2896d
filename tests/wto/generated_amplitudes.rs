//! Amplitudes from the Feynman rules: masses, flavour and the gallery of models, against their references.

use proptest::prelude::*;
use serde_json::Value;
use wto::Momenta;
use wto_runtime::{Amplitude, Event, Isa, Momentum, Physics, Process, Theory};

use crate::common::*;
use crate::dirac::compiled;

fn keys(settings: &Value) -> String {
    settings.as_object().unwrap().iter().map(|(key, value)| format!("{key}={value}; ")).collect()
}

/// Calls `check` with the settings and the entry of each process, and with each of its points.
fn each_point(file: &str, mut check: impl FnMut(&str, &Value, &Value, Momenta)) {
    let all = json(&read(&format!("tests/reference/matrix_elements_{file}.json")));
    for process in all["processes"].as_array().unwrap() {
        let settings =
            format!("process={}; {}{}", process["process"], keys(&all["settings"]), keys(&process["settings"]));
        for point in process["points"].as_array().unwrap() {
            check(&settings, process, point, serde_json::from_value(point["p"].clone()).unwrap());
        }
    }
}

fn standard_model(file: &str) {
    let (mut count, mut misses) = (0, Vec::new());
    each_point(file, |settings, process, point, momenta| {
        let fields = [
            ("fixed", "model.widths=fixed"),
            ("complex_mass", "model.widths=complex-mass"),
            ("complex_mass_eL", "model.widths=complex-mass; beams.electron_polarisation=-1"),
        ];
        for (field, own) in fields {
            let Some(expected) = point[field].as_f64() else { continue };
            let miss = m2(&format!("{settings}{own}"), momenta) / expected - 1.0;
            let is_forward = momenta[2..].iter().any(|q| q[1].hypot(q[2]) < 1e-2 * q[0]);
            if miss.abs() > if is_forward { 1e-6 } else { 1e-9 } {
                misses.push(format!("{} {} {field}: {miss:.1e}", process["process"], point["kind"]));
            }
            count += 1;
        }
    });
    assert!(count > 100 && misses.is_empty(), "{} of {count}: {misses:#?}", misses.len());
}

#[test]
fn massive_fermions_agree() {
    standard_model("massive");
}

#[test]
fn yukawa_couplings_and_quark_mixing_agree() {
    standard_model("flavour");
}

#[test]
fn the_models_of_the_gallery_agree() {
    let (mut count, mut misses) = (0, Vec::new());
    each_point("models", |settings, process, point, momenta| {
        let file = repository(&format!("examples/models/{}.wto", process["model"].as_str().unwrap()));
        for (name, couplings) in process["couplings"].as_object().unwrap() {
            for (field, degree) in [("m2", 0), ("m2_eL", -1)] {
                let settings = format!(
                    "{settings}{}diagram_files={}; beams.electron_polarisation={degree}",
                    keys(couplings),
                    file.display()
                );
                let miss = m2(&settings, momenta) / point[field][name].as_f64().unwrap() - 1.0;
                misses.extend(
                    (miss.abs() > 1e-9)
                        .then(|| format!("{} {} {name}: {miss:.1e}", process["model"], process["process"])),
                );
                count += 1;
            }
        }
    });
    assert!(count > 100 && misses.is_empty(), "{} of {count}: {misses:#?}", misses.len());
}

fn amplitude(process: Process, change: impl Fn(&mut Physics)) -> Amplitude {
    let mut physics = Physics::default();
    change(&mut physics);
    Amplitude::new(process, &physics).unwrap()
}

fn event(point: Momenta) -> Event {
    Event::from_momenta(point.map(Momentum::from))
}

#[test]
fn the_interpreter_agrees_with_the_compiled_kernels() {
    let interpreted = Theory::interpreted(compiled(repository("diagrams")));
    for ((_, slow), (_, fast)) in interpreted.catalogue().zip(wto::theory::THEORY.catalogue()) {
        for isa in Isa::available() {
            let anomalous =
                |physics: &mut Physics| (physics.isa, physics.values) = (isa, vec![("lambda_z".into(), 0.3)]);
            let [slow, fast] =
                [slow, fast].map(|process| amplitude(process, anomalous).m2(&[event(some_point(200.0))])[0]);
            assert_near(slow, fast, 1e-12, isa.name());
        }
    }
}

#[test]
fn without_their_masses_generated_kernels_are_the_listed_ones() {
    let masses = ["me", "mmu", "mtau", "mup", "md", "ms", "mc", "mb"];
    for (_, process) in wto::theory::THEORY.catalogue() {
        let light = |mass: f64| {
            amplitude(process, |physics| {
                (physics.fermion_masses, physics.values) = (true, masses.map(|name| (name.into(), mass)).into())
            })
        };
        let (listed, generated) = (amplitude(process, |_| ()), [light(0.0), light(1e-7)]);
        proptest!(seeded(3), |(point in points(200.0))| {
            for other in &generated {
                assert_near(other.m2(&[event(point)])[0], listed.m2(&[event(point)])[0], 1e-8, &process.to_string());
            }
        });
    }
}

#[test]
fn massive_amplitudes_are_lorentz_invariant() {
    for names in [["e-", "e+", "ta-", "ta+"], ["e-", "ve~", "c", "s~"], ["b", "b~", "b", "b~"], ["t", "b~", "b", "t~"]]
    {
        let Ok(process) = wto::theory::THEORY.process(names) else { panic!("{names:?}") };
        let amplitude = amplitude(process, |physics| physics.fermion_masses = true);
        proptest!(seeded(4), |(number in 0..1000_u32, rapidity in -2.0..2.0_f64)| {
            let own = amplitude.masses().generic_event(number, 20.0);
            let (frame, mut boosted) = (Momentum::from([rapidity.cosh(), 0.0, 0.0, rapidity.sinh()]), own);
            boosted.finals = own.finals.map(|q| q.boosted_by(frame));
            boosted.beams = [own.beams[0] * (-rapidity).exp(), own.beams[1] * rapidity.exp()];
            let values = amplitude.m2(&[own, boosted]);
            assert_near(values[1], values[0], 1e-9, &process.to_string());
        });
    }
}

#[test]
fn the_families_of_muon_beams_are_the_feynman_rules() {
    // This boson couples to muons and quarks alone, so that the two generations differ.
    let z_prime = "vector X { pdg = 32, mass = 150, width = 3 }\n\
                   vertex X -> mu- mu+ { left = 0.2, right = -0.1 }\nvertex X -> u u~ { left = 0.1, right = 0.3 }";
    let with_z_prime = wto::theory::THEORY.with_files(vec![wto_gen::Source::new("x.wto", z_prime)]).unwrap();
    let states = ["mu- vm~ u d~", "mu+ vm u~ d", "e+ ve u~ d", "mu- mu+ mu- mu+", "e- e+ u u~", "vm vm~ b b~"];
    for (theory, state) in itertools::iproduct!([&wto::theory::THEORY, with_z_prime], states) {
        let process = theory.collision(["mu+", "mu-"], &state.split(' ').collect::<Vec<_>>()).unwrap();
        assert_ne!(process.family(), "generated", "{state}");
        let mut physics = Physics::default();
        physics.polarisation = [0.3, -0.6];
        physics.values.push(("yukawa_mmu".into(), 20.0));
        let listed = Amplitude::new(process, &physics).unwrap();
        // A limit that every diagram keeps takes the whole amplitude from the rules.
        physics.orders = "QED<=8".into();
        let generated = Amplitude::new(process, &physics).unwrap();
        assert!(generated.family_subsets().is_none());
        let point = [wto_runtime::stages::generic_event(1, 190.0)];
        assert_near(listed.m2(&point)[0], generated.m2(&point)[0], 1e-10, state);
    }
}

#[test]
fn muon_beams_are_electron_beams_with_the_flavours_exchanged() {
    for (electrons, muons) in
        [("e- ve~ u d~", "mu- vm~ u d~"), ("mu- mu+ e- e+", "e- e+ mu- mu+"), ("ve ve~ b b~", "vm vm~ b b~")]
    {
        let of = |process: &str, beam: &str| {
            m2(&format!("process={process}; model.preset=wto; beams.particle={beam}"), some_point(190.0))
        };
        assert_near(of(muons, "mu"), of(electrons, "e"), 1e-10, muons);
    }
    let beta = |beam: &str| {
        row(&format!("process=2; beams.particle={beam}; integration.precision=0.1")).input("beams.beta").unwrap()
    };
    let logarithm = |mass: f64| 2.0 * (190.0 / mass).ln() - 1.0;
    assert_near(beta("mu") / beta("e"), logarithm(0.105_658) / logarithm(0.000_511), 1e-5, "β");
}

#[test]
fn a_generated_kernel_with_masses() {
    insta::assert_snapshot!(Folder::new().ok("wto show vm vm~ ta- ta+ --set model.fermion_masses=true"));
    insta::assert_snapshot!(
        Folder::new().ok("wto show mu- mu+ ta- ta+ --set diagrams=higgs --code | sed '1,/from the Feynman rules/d'")
    );
}
