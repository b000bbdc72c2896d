//! Cross sections against other programs, and against each other.

use std::f64::consts::{PI, SQRT_2};

use crate::common::*;

#[test]
fn all_reference_rows_agree() {
    let table = read("tests/reference/cross_sections.csv");
    assert_eq!(table.lines().count(), 50);
    for line in table.lines().skip(1) {
        let [_, process, model, isr, diagrams, value, error] = line.split(',').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let reference: Number = (value.parse().unwrap(), error.parse().unwrap());
        let (model, precision) =
            (if model == "fixed" { FIXED } else { "model.preset=wto" }, (reference.1 / reference.0).max(2e-4));
        let settings = format!(
            "process={process}; {model}; beams.isr={isr}; diagrams={diagrams}; integration.precision={precision}"
        );
        assert_agree(sigma(&settings), reference, line);
    }
}

#[test]
fn both_phase_spaces_agree_on_every_family() {
    for process in FAMILIES {
        // The second has only what closes the poles.
        let loosest = match process {
            "2" | "36" => "",
            "5" | "34" => "cuts.theta.lepton={min=3,max=177}",
            "25" | "33" | "35" => "cuts.theta.lepton={min=20,max=160}",
            _ => "",
        };
        let pairs = ["1-2", "3-4", "1-4", "2-3"].map(|pair| format!("cuts.mass.{pair}.min=10")).join(";");
        let pairs = if ["2", "5", "36"].contains(&process) { "" } else { &pairs };
        for cuts in [
            "cuts.energy.1.min=20; cuts.theta.3.max=140; cuts.angle.2-4.min=25",
            &format!("cuts.preset=none; {loosest}; {pairs}"),
        ] {
            let settings = format!("process={process}; energy=230; {cuts}");
            let invariants =
                sigma(&format!("{settings}; integration.phase_space=invariants; integration.precision=4e-3"));
            assert_agree(invariants, sigma(&format!("{settings}; integration.precision=2e-3")), &settings);
        }
    }
}

#[test]
fn the_choices_within_the_invariants_change_only_the_work() {
    let settings = "process=2; integration.phase_space=invariants; integration.precision=2e-3; \
        cuts.energy.1.min=20; cuts.theta.lepton={min=30,max=150}; cuts.theta.quark={min=30,max=150}; cuts.mass.3-4={min=70,max=90}";
    let [both, unpropagated, unmapped] =
        ["", "integration.backward_propagation=false", "integration.resonance_map=false"]
            .map(|choice| row(&format!("{settings}; {choice}")));
    assert_agree(number(&unpropagated), number(&both), "backward propagation");
    assert_agree(number(&unmapped), number(&both), "resonance map");
    let passing = |row: &wto::Row| row.passed_points as f64 / row.points as f64;
    assert!(passing(&both) > passing(&unpropagated) + 0.05);
}

#[test]
fn cuts_follow_their_particles_into_any_order_and_the_charge_conjugate() {
    let original =
        sigma("process=e- ve~ u d~; cuts.theta.1={min=2,max=120}; cuts.energy.3.min=30; cuts.mass.1-4.min=40");
    let others = [
        "process=d~ e- u ve~; cuts.theta.2={min=2,max=120}; cuts.energy.u.min=30; cuts.mass.1-2.min=40",
        "process=ve d e+ u~; cuts.theta.3={min=60,max=178}; cuts.energy.4.min=30; cuts.where=mass(e+, d) > 40",
        "process=e- ve~ c s~; cuts.theta.1.min=2; cuts.where=['cos_theta(1) > -0.5', '2 * energy(c) > 60', 'mass(1,4)^2 > 1600']",
    ];
    others.into_iter().for_each(|settings| assert_agree(sigma(settings), original, settings));
}

#[test]
fn a_narrow_higgs_gives_zh_times_the_branching_ratios() {
    let (mz, gamma_z) = (91.1879_f64, 2e-5);
    let settings =
        "process=mu- mu+ b b~; energy=240; diagrams=higgs; beams.isr=none; cuts.preset=none; model.widths=fixed";
    let settings = format!("{settings}; model.preset=wto; model.scheme=gmu; model.mz={mz}; model.gamma_z={gamma_z}");
    let row = row(&settings);
    let [gmu, mh, gamma_h, mb, sw2] =
        ["gmu", "mh", "gamma_h", "yukawa_mb", "sin2_theta"].map(|name| row.input(&format!("model.{name}")).unwrap());
    let (s, couplings) = (240.0_f64.powi(2), 1.0 + (1.0 - 4.0 * sw2).powi(2));
    let lambda = (1.0 - (mh + mz).powi(2) / s) * (1.0 - (mh - mz).powi(2) / s);
    let zh = gmu * gmu * mz.powi(4) / (96.0 * PI * s) * couplings * lambda.sqrt() * (lambda + 12.0 * mz * mz / s)
        / (1.0 - mz * mz / s).powi(2);
    let to_muons = gmu * mz.powi(3) * couplings / (24.0 * SQRT_2 * PI) / gamma_z;
    let to_bottom = 3.0 * gmu * mh * mb * mb / (4.0 * SQRT_2 * PI) / gamma_h;
    // The formula holds up to Γ/M, which for the real width is more than the error.
    let narrow = sigma(&format!("{settings}; model.gamma_h={}; integration.precision=2e-4", gamma_h / 100.0));
    assert_agree(narrow, (0.389_379_372_1e9 * zh * to_muons * to_bottom * 100.0, 0.0), "ZH");
    assert!((0.7..0.85).contains(&to_bottom), "{to_bottom}");
}

#[test]
fn signal_and_background_add_up_and_a_subset_changes_no_cut() {
    let [all, signal, background] =
        ["all", "higgs", "background"].map(|subset| row(&format!("process=32; energy=365; diagrams={subset}")));
    assert_agree(weighted([(1.0, number(&signal)), (1.0, number(&background))]), number(&all), "sum");
    assert_eq!([all, signal].map(|row| row.input("cuts.mass.1-2.min")), [Some(5.0); 2]);
}

/// The other phase space takes |M|² whole. Such couplings also make the interference of identical fermions count.
#[test]
fn yukawa_couplings_give_the_same_on_channels_of_their_own() {
    for process in ["mu- mu+ mu- mu+", "mu- mu+ b b~", "ta- vt~ vt ta+"] {
        let model = "model={yukawa_mmu=40, yukawa_mtau=40, gamma_h=2}; cuts.mass.1-2.min=20; cuts.mass.3-4.min=20";
        let [apart, whole] = ["multichannel", "invariants"].map(|variables| {
            sigma(&format!(
                "process={process}; energy=250; {model}; integration={{phase_space='{variables}', precision=3e-3}}"
            ))
        });
        assert_agree(apart, whole, process);
    }
}

#[test]
fn threads_change_no_bit_and_instruction_sets_only_the_rounding() {
    let folder = Folder::new();
    for options in [
        "--process 5 --precision 2e-4 --set 'observables.e.mean=energy(1)'",
        "--process 25 --set integration.points=10007",
    ] {
        let run = |threads, isa: &str| {
            folder.ok(&format!("WTO_SIMD={isa} wto run --energy 200 {options} --format json --threads {threads}"))
        };
        let (reference, sigma) = (run(1, ""), |text: &str| json(text)["results"][0]["sigma_pb"].as_f64().unwrap());
        assert!(run(2, "") == reference && run(7, "") == reference);
        for isa in wto_runtime::Isa::available() {
            assert_near(sigma(&run(2, isa.name())), sigma(&reference), 1e-8, isa.name());
        }
    }
}
