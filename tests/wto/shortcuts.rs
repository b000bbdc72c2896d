//! Symmetries, equal states and shared integrals give what the long way gives.

use proptest::prelude::*;
use proptest::sample::select;

use crate::common::*;

#[test]
fn unequal_beams_are_not_mirrored() {
    let row = first_row(fault("unequal_beams", ""));
    assert_near(row.sigma_pb, 0.0169, 5e-3, "σ");
    assert_near(scalar(&row, "z").0, 431.0, 5e-3, "p_z");
    let conjugate = first_row(fault("unequal_beams", "process=e+ ve u~ d"));
    assert_near(scalar(&conjugate, "z").0, 450.0, 0.03, "p_z of a state that its CP image serves");
    for (process, beam, expected) in [("mu- mu+ u u~", "electron", 1.44), ("mu+ vm u~ d", "positron", -1.44)] {
        let settings = format!("process={process}; beams={{isr='none', electron_spread=0}}; beams.{beam}_spread=0.01");
        assert_near(scalar(&first_row(fault("unequal_spreads", &settings)), "z").0, expected, 0.03, process);
    }
}

#[test]
fn a_narrow_peak_tells_states_apart() {
    let report = fault("false_twin", "").run().unwrap();
    let of = |process: &str| report.results.iter().find(|row| row.process == process).unwrap();
    assert_near(of("ta- ta+ u u~").sigma_pb, 0.0239, 0.02, "τ");
    assert_near(of("mu- mu+ u u~").sigma_pb, 0.0162, 0.02, "μ");
    assert_near(first_row(fault("false_twin", "process=mu- mu+ ta- ta+")).sigma_pb, 0.00691, 0.01, "μμττ");
}

#[test]
fn states_that_are_equal_are_still_found() {
    let report = serde_json::to_value(card("process=l v q q; integration.precision=0.02").run().unwrap()).unwrap();
    let own = report["results"].as_array().unwrap().iter().filter(|row| row["same_as"].is_null());
    assert_eq!(own.count(), 2);
}

#[test]
fn a_class_has_the_states_of_every_point_of_a_scan() {
    for (list, mixed) in [("[0, 0.225]", 1), ("[0.225, 0]", 0)] {
        let report = fault("class_scan_from_zero", &format!("model.ckm_s12={list}")).run().unwrap();
        assert_near(report.sums[mixed].sigma_pb, 7.24, 0.01, list);
        assert!(report.converged() && report.sums.iter().all(|sum| sum.error_pb < 3e-3 * sum.sigma_pb), "{list}");
    }
}

#[test]
fn a_state_on_the_threshold_of_its_exchange_is_not_refused() {
    assert_agree(number(&first_row(fault("massive_positron", ""))), (0.27826, 3e-4), "σ");
    fault("massive_positron", "process=l v l v; integration.precision=0.1").run().unwrap();
}

/// A line of a card, or none.
fn perhaps(lines: &'static [&'static str]) -> impl Strategy<Value = &'static str> {
    prop_oneof![Just(""), select(lines)]
}

const FOUR_FERMIONS: &[&str] = &[
    "mu+ vm u~ d",
    "e+ ve u~ d",
    "mu- mu+ u u~",
    "mu- mu+ ta- ta+",
    "u u~ u u~",
    "mu- vm~ vm mu+",
    "c c~ vt vt~",
    "mu-:ta- mu+:ta+ u u~",
    "l v u:d u~:d~",
    "mu- mu+ v v",
];

const FOUR_FERMION_MODELS: &[&str] = &[
    "model.fermion_masses=true",
    "model.ckm=standard",
    "model.widths=running",
    "model.mw=[80.3, 80.5]",
    "model.yukawa_mmu=[0, 3]",
    "model={gamma_w=2.5, gamma_z=3, branching_ratios='fixed'}",
    "corrections.naive_qcd=true",
];

const FOUR_FERMION_CUTS: &[&str] =
    &["cuts.theta.1.max=90", "cuts.energy.3.min=40", "cuts.where=['pz(1,2) > 10']", "cuts.mass.1-2.max=85"];

const OTHER_STATES: &[&str] = &[
    "l l",
    "q q",
    "v v",
    "a a",
    "w- w+",
    "z z",
    "z h",
    "l l h",
    "v v h",
    "j j g",
    "v v a",
    "mu-:ta- mu+:ta+ a",
    "a a a",
    "w- w+ a",
    "mu+ vm u~ d a",
    "mu-:ta- vm~:vt~ u d~ g",
];

const OTHER_MODELS: &[&str] = &[
    "model.fermion_masses=true",
    "model.widths=running",
    "model.mz=[91.1, 91.3]",
    "model.mh=[124, 126]",
    "model.yukawa_mmu=[0, 3]",
];

const OTHER_CUTS: &[&str] =
    &["cuts.theta.1.max=90", "cuts.energy.2.min=40", "cuts.where=['pz(1) > 10']", "cuts.pt.2.min=20"];

/// Cards that have some of each kind of feature. They name the files of tests/faults.
fn cards(
    processes: &'static [&'static str],
    models: &'static [&'static str],
    cuts: &'static [&'static str],
) -> impl Strategy<Value = String> {
    let processes = select(processes);
    let beams = perhaps(&[
        "beams.electron_spread=0.02",
        "beams.spread=0.01",
        "beams.spectrum=unequal_beams.out",
        "beams.spectrum=left_right.circe",
        "beams.electron_polarisation=-0.8",
        "beams={electron_polarisation=0.5, positron_polarisation=-0.5}",
        "beams.isr=none",
    ]);
    let files = perhaps(&[
        "diagram_files=light_scalar.wto",
        "diagram_files=phases.wto",
        "diagram_files=dark_photon.wto; model.eps=[0, 0.01]; model.m_ap=40",
    ]);
    let model = perhaps(models);
    let cuts = perhaps(cuts);
    let observables = perhaps(&["observables.z.mean=pz(1) + energy(2)"]);
    (processes, beams, files, model, cuts, observables).prop_map(|(process, beams, files, model, cuts, observables)| {
        let folder = repository("tests/faults").display().to_string();
        let lines = [beams, files, model, cuts, observables].join("; ");
        let lines =
            lines.replace("files=", &format!("files={folder}/")).replace("spectrum=", &format!("spectrum={folder}/"));
        format!("process={process}; energy=245; integration.precision=5e-3; cuts.mass.1-2.min=10; {lines}")
    })
}

fn assert_same_without_shortcuts(settings: &str) {
    let long_way = format!("{settings}; integration.shortcuts=false; integration.seed=2");
    let run = |settings: &str| card(settings).run().unwrap_or_else(|error| panic!("{settings}: {error}")).results;
    let [short, long] = [settings, &long_way].map(run);
    assert_eq!(short.len(), long.len());
    for (short, long) in short.iter().zip(&long) {
        assert_agree(number(short), number(long), &format!("{}: {settings}", short.process));
        if short.observables.get("z").is_some() {
            assert_agree(scalar(short, "z"), scalar(long, "z"), &format!("z of {}: {settings}", short.process));
        }
    }
}

proptest! {
    #![proptest_config(proptest::test_runner::Config { max_shrink_iters: 0, ..seeded(60) })]

    #[test]
    fn any_card_gives_the_same_without_shortcuts(settings in cards(FOUR_FERMIONS, FOUR_FERMION_MODELS, FOUR_FERMION_CUTS)) {
        assert_same_without_shortcuts(&settings);
    }

    #[test]
    fn any_state_gives_the_same_without_shortcuts(settings in cards(OTHER_STATES, OTHER_MODELS, OTHER_CUTS)) {
        // The dark photon couples to charged fermions only, and its parameters are refused where it has no diagram.
        let has_charged_pair = ["l l", "q q", "j j", "mu"].iter().any(|start| settings.starts_with(&format!("process={start}")));
        prop_assume!(has_charged_pair || !settings.contains("dark_photon"));
        assert_same_without_shortcuts(&settings);
    }
}
