//! Computed widths are the true ones, and a peak of any width is integrated rightly.

use std::f64::consts::{PI, SQRT_2};

use wto::{Row, Watch};

use crate::common::*;

const GMU: f64 = 1.166_378_8e-5;

/// A rough run with a diagram file.
fn with_file(text: &str, settings: &str) -> wto::Report {
    let folder = Folder::new();
    folder.write("own.wto", text);
    let rough = "energy=240; integration.points=1000; model.widths=fixed";
    card(&format!("{rough}; diagram_files={}; {settings}", folder.path("own.wto").display())).run().unwrap()
}

fn partial_width(row: &Row, particle: &str, products: &str) -> f64 {
    let of = |field: &str| row.input(&format!("particles.{particle}.{field}")).unwrap_or_else(|| panic!("{field}"));
    of("width") * of(&format!("branching_ratios.{products}"))
}

#[test]
fn sigma_goes_with_the_squared_mixing_down_to_any_width() {
    let reference = number(&first_row(fault("long_lived", "model.v_mix=1e-3; integration.precision=2e-3")));
    assert_near(reference.0, 1.0e-3, 0.05, "σ");
    for (mixing, settings) in [(1e-6, ""), (1e-9, "model.fermion_masses=true"), (1e-13, "")] {
        let row = first_row(fault("long_lived", &format!("model.v_mix={mixing:e}; {settings}")));
        assert_agree(weighted([(1e-6 / (mixing * mixing), number(&row))]), reference, &format!("{mixing:e}"));
    }
}

#[test]
fn pairs_and_radiative_returns_have_any_width_too() {
    let folder = Folder::new();
    folder.write("x.wto", "parameter k = 1\nvector X { pdg = 32, mass = 60, width = width(X) }\nvertex X -> f f~ for f in e- ta- { left = k }\nsubset x = with X");
    for process in ["ta- ta+ vm vm~", "ta- ta+ ta- ta+"] {
        let settings = format!(
            "process={process}; diagrams=x; diagram_files={}; integration.precision=3e-3",
            folder.path("x.wto").display()
        );
        let of = |k: f64| weighted([(k.powi(-2), sigma(&format!("{settings}; model.k={k:e}")))]);
        assert_agree(of(1e-15), of(1e-4), process);
    }
    let on_peak = "wto run --process 'ta- ta+ vm vm~' --set diagram_files=x.wto --set model.k=1e-15";
    folder.refuses(&format!("{on_peak} --energy 60"), &["too narrow"]);
    folder.refuses(&format!("{on_peak} --energy 60.01 --set beams.spread=1e-3"), &["far narrower"]);
    folder.refuses(&format!("{on_peak} --energy 200 --set cuts.mass.1-2.min=60"), &["on the peak"]);
}

/// The signal has a right-handed muon, which no background has. Its events are a share of those of the whole state.
#[test]
fn events_on_a_very_narrow_peak_have_its_helicities_and_its_mother() {
    let folder = Folder::new();
    folder.write(
        "n.wto",
        "fermion N N~ { pdg = 9900014, charge = 0, mass = 20, width = width(N) }\n\
         vertex W+[mu] N~ ta- = 1e-13 * <2| gamma(mu) PR |3>\nvertex Z[mu] N~ vt = 1e-14 * <2| gamma(mu) PL |3>",
    );
    // The Standard Model's part is made as small as the signal by a coupling that cancels its own.
    folder.write("off.wto", "vertex W+ -> vt ta+ { left += -g / sqrt(2) }");
    let options =
        "--process 'ta- vt~ u d~' --energy 91.19 --set \"diagram_files=['n.wto', 'off.wto']\" --precision 0.02";
    folder.ok(&format!("wto events {options} --count 300 --output n.lhe"));
    let text = folder.read("n.lhe");
    let entries = |code: &str| -> Vec<Vec<String>> {
        let words = text.lines().map(|line| line.split_whitespace().map(String::from).collect::<Vec<_>>());
        words.filter(|words| words.len() == 13 && words[0] == code).collect()
    };
    let mothers = entries("9900014");
    assert_eq!(mothers.len(), 300);
    mothers.iter().for_each(|mother| assert_near(mother[10].parse().unwrap(), 20.0, 1e-9, "the mass of N"));
    assert!(entries("15").iter().all(|tau| tau[12] == "1"));
}

#[test]
fn a_background_does_not_lend_its_helicities_to_a_narrow_peak() {
    let folder = Folder::new();
    folder.write(
        "x.wto",
        "scalar X { pdg = 35, mass = 40, width = width(X) }\nvertex X Z[mu] Z[nu] = 50 * metric(mu, nu)\n\
         vertex X mu+ mu- = 1e-14 * <2| (PL + PR) |3>",
    );
    let settings =
        "process=mu- mu+ vt vt~; energy=240; cuts.mass.1-2={min=39.999, max=40.001}; integration.precision=0.02";
    let sample =
        card(&format!("{settings}; diagram_files={}", folder.path("x.wto").display())).sample(&Watch::default());
    let events = sample.unwrap().events(0..500, &Watch::default()).unwrap();
    // The scalar also decays through two virtual Z's, which a three-body width leaves out.
    assert!(events.iter().filter(|event| event.helicities[0] == event.helicities[1]).count() > 490);
}

#[test]
fn widths_have_real_masses_and_thresholds() {
    assert_near(first_row(fault("closed_decays", "")).sigma_pb, 1.974e-4, 0.03, "a dark photon");
    let row = first_row(fault("axion", ""));
    assert_near(row.sigma_pb, 0.00437, 5e-3, "an axion");
    let tau: f64 = 1.77686;
    let exact = tau * tau * 20.0 * (1.0 - (tau / 10.0).powi(2)).sqrt() / (8.0 * PI * 300.0 * 300.0);
    assert_near(partial_width(&row, "ax", "ta- ta+"), exact, 1e-10, "into τ's");
    assert_near(
        row.input("particles.ax.ctau_mm").unwrap() * row.input("particles.ax.width").unwrap(),
        1.97327e-13,
        1e-5,
        "cτ",
    );
}

const LEPTON: &str = "parameter m_n = 3
    fermion N N~ { pdg = 9900014, charge = 0, mass = m_n, width = width(N) }
    vertex W+[mu] N~ mu- = g / sqrt(2) * 1e-3 * <2| gamma(mu) PL |3>
    vertex Z[mu] N~ vm = g / (2 * cw) * 1e-3 * <2| gamma(mu) PL |3>";

/// The formulas are those of Bondarenko, Boyarsky, Gorbunov and Ruchayskiy, arXiv:1805.08567.
#[test]
fn a_light_neutral_lepton_has_fermis_three_body_decays() {
    let massless = "model={me=0, mmu=0, mup=0, md=0}";
    let row = with_file(LEPTON, &format!("process=mu- vm~ u d~; {massless}; model.m_n=0.5")).results.remove(0);
    let unit = 1e-6 * GMU * GMU * 0.5_f64.powi(5) / (192.0 * PI.powi(3));
    let sin2 = row.input("model.sin2_theta").unwrap();
    let cases = [
        ("e+ mu- ve", 1.0),
        ("mu- d~ u", 3.0),
        ("ve ve~ vm", 0.25),
        ("vm vm vm~", 0.5),
        ("e- e+ vm", 0.25 * (1.0 - 4.0 * sin2 + 8.0 * sin2 * sin2)),
        ("mu- mu+ vm", 0.25 * (1.0 + 4.0 * sin2 + 8.0 * sin2 * sin2)),
    ];
    cases
        .iter()
        .for_each(|(products, factor)| assert_near(partial_width(&row, "N", products), factor * unit, 1e-4, products));
    let row = with_file(LEPTON, "process=mu- vm~ u d~; model.m_n=0.3; model.me=0").results.remove(0);
    let x = (0.105_658_375_5_f64 / 0.3).powi(2);
    let threshold = 1.0 - 8.0 * x + 8.0 * x.powi(3) - x.powi(4) - 12.0 * x * x * x.ln();
    assert_near(
        partial_width(&row, "N", "e+ mu- ve"),
        unit * 0.6_f64.powi(5) * threshold,
        1e-4,
        "with the muon's mass",
    );
}

#[test]
fn a_width_is_smooth_across_the_thresholds_of_w_and_z() {
    let rows = with_file(LEPTON, "process=mu- vm~ u d~; model.m_n={from=60, to=130, step=2}").results;
    let logs: Vec<f64> = rows.iter().map(|row| row.input("particles.N.width").unwrap().ln()).collect();
    assert!(
        logs.windows(3).all(|three| three[2] > three[1] && (three[0] - 2.0 * three[1] + three[2]).abs() < 0.2),
        "{logs:?}"
    );
    let last = rows.last().unwrap();
    let x = (last.input("model.mw").unwrap() / 130.0).powi(2);
    let exact = 1e-6 * GMU * 130_f64.powi(3) / (8.0 * SQRT_2 * PI) * (1.0 - x).powi(2) * (1.0 + 2.0 * x);
    assert_near(partial_width(last, "N", "mu- W+"), exact, 1e-4, "far above");
}

/// A propagator and a vertex of four legs must interfere as they do in the generated amplitudes.
#[test]
fn three_body_decays_add_up_to_the_rate_on_the_peak() {
    let text = "fermion N N~ { pdg = 18, charge = 0, mass = 30, width = width(N) }
        scalar P { pdg = 36, mass = 35, width = 1e-3 }
        vertex Z[mu] N~ vt = 1e-7 * <2| gamma(mu) PL |3>
        vertex P N~ vm = 1e-3 * <2| PL |3>
        vertex P mu+ mu- = 1e-3 * <2| (PL + PR) |3>
        vertex N~ vm mu+ mu- = 1e-9 * <1| PL |2> * <3| (PL + PR) |4>
        subset signal = with N";
    let settings = "process=vm mu- mu+ vt~; energy=91.19; diagrams=signal; cuts.preset=none; beams.isr=none; model.mmu=0; integration.precision=2e-3";
    let folder = Folder::new();
    folder.write("n.wto", text);
    let row = row(&format!("{settings}; diagram_files={}", folder.path("n.wto").display()));
    // e+ e- -> Z -> N vt~ on the peak, from the two partial widths of the Z.
    let of_z = |products: &str| row.input(&format!("particles.Z.branching_ratios.{products}")).unwrap();
    let (mass, width) = (row.input("particles.Z.mass").unwrap(), row.input("particles.Z.width").unwrap());
    let s: f64 = 91.19 * 91.19;
    let shape = s * width * width / ((s - mass * mass).powi(2) + (mass * width).powi(2));
    let production = 0.389_379_372_1e9 * 12.0 * PI / (mass * mass) * of_z("e- e+") * of_z("vt~ N") * shape;
    assert_near(row.sigma_pb, production * row.input("particles.N.branching_ratios.mu- mu+ vm").unwrap(), 0.01, "σ");
}

#[test]
fn the_widths_of_h_z_and_w_follow_the_vertices() {
    let row = first_row(fault("invisible_higgs", ""));
    assert!((0.006..0.007).contains(&row.sigma_pb), "{}", row.sigma_pb);
    let of = |text: &str| with_file(&format!("parameter unused = 0\n{text}"), "process=ve ve~ b b~").results.remove(0);
    let standard = of("");
    let ratio = |row: &Row, particle: &str, products: &str| {
        partial_width(row, particle, products) / partial_width(&standard, particle, products)
    };
    let changed = of(
        "vertex H -> b b~ { left += -yukawa_mb / vev * sqrt(higgs_qcd), right += -yukawa_mb / vev * sqrt(higgs_qcd) }
        vertex H Z Z { mass_term += g^2 * vev / (4 * cw2) }
        vertex W+ -> vt ta+ { left += g / sqrt(2) }
        vertex Z -> vm vm~ { right = g / (2 * cw) }",
    );
    assert_near(ratio(&changed, "H", "b b~"), 4.0, 1e-12, "H -> b b~");
    assert_near(ratio(&changed, "H", "ta- ta+"), 1.0, 1e-12, "H -> ta- ta+");
    assert_near(ratio(&changed, "W+", "ta+ vt"), 4.0, 1e-12, "W");
    assert_near(ratio(&changed, "Z", "vm vm~"), 2.0, 1e-12, "Z");
    let wider = changed.input("model.gamma_z").unwrap() / standard.input("model.gamma_z").unwrap();
    assert_near(ratio(&changed, "H", "Z Z"), 2.25 * wider, 0.01, "H -> Z Z*");
    let mw = standard.input("model.mw").unwrap();
    assert_near(standard.input("model.gamma_w").unwrap(), 3.0 * GMU * mw.powi(3) / (2.0 * SQRT_2 * PI), 1e-12, "Γ_W");
}

#[test]
fn an_expansion_holds_those_widths_and_says_so() {
    let text = "parameter c = 0\nvertex Z -> u u~ { right += c }\nlet twice = 2 * c + 1";
    let report = with_file(text, "process=mu- mu+ u u~; model.expand=['c']");
    assert_warned(&report.warnings, &["model.expand", "width of Z", "held fixed"]);
    assert_eq!(report.results[0].input("derived.twice"), Some(1.0));
}

#[test]
fn decays_that_a_run_cannot_describe_are_warned_of() {
    let warnings = |name: &str, settings: &str| {
        fault(name, &format!("{settings}; integration.precision=0.1")).run().unwrap().warnings
    };
    assert_warned(&warnings("axion", "model.fermion_masses=false"), &["ax ta- ta+", "fermion_masses"]);
    assert_warned(&warnings("closed_decays", "model.m_ap=0.8"), &["Ap", "hadron physics"]);
    assert_eq!(warnings("axion", ""), [""; 0]);
    assert!(!warnings("closed_decays", "").iter().any(|warning| warning.contains("hadron")));
}

#[test]
fn fixed_branching_ratios_give_the_crossing_point_of_the_threshold_scan() {
    let settings = "process=2; cuts.preset=none; corrections.coulomb=true; model.gamma_w=2.085; observables.slope.derivative=gamma_w";
    let slopes =
        rows(&format!("{settings}; model.branching_ratios=fixed; energy=[162, 162.6]; integration.precision=3e-4"));
    assert!(scalar(&slopes[0], "slope").0 > 0.0 && scalar(&slopes[1], "slope").0 < 0.0, "{slopes:?}");
    // Far above their thresholds, one W, two W's and two Z's are made at rates that do not depend on their widths.
    for process in ["mu- vm~ u d~", "mu- vm~ vm mu+", "e- ve~ u d~; cuts.theta.1={min=0.01, max=1}", "vm vm~ vt vt~"] {
        let of = |model: &str| sigma(&format!("process={process}; energy=300; {model}")).0;
        assert_near(of("model={gamma_w=1.5, gamma_z=2, branching_ratios='fixed'}"), of(""), 0.025, process);
    }
}

#[test]
fn inputs_that_mislead_are_warned_of() {
    let cases = [
        ("process=2; model.gamma_w=2.085", "model.branching_ratios", "model.branching_ratios=fixed"),
        (
            "process=mu- mu+ u u~; model={gamma_z=3, branching_ratios='fixed'}",
            "resonances compete",
            "model.gamma_z=2.4955",
        ),
        ("process=2; model.mw=80.362", "mass_convention", "model.mass_convention=running-width"),
        ("process=mu- mu+ mu- mu+; energy=10.58", "16% too large", "model={scheme='alpha', alpha_inverse=137.036}"),
    ];
    for (settings, word, cure) in cases {
        let warnings =
            |more: &str| card(&format!("{settings}; integration.precision=0.05; {more}")).run().unwrap().warnings;
        assert_warned(&warnings(""), &[word]);
        assert!(!warnings(cure).iter().any(|warning| warning.contains(word)), "{cure}");
    }
}

#[test]
fn a_massless_product_that_would_lower_a_new_decay_by_a_percent_is_warned_of() {
    let file = repository("examples/models/majorana_neutrino.wto");
    let feels_threshold = |quarks: &str| {
        let keys = format!(
            "diagram_files={}; process=mu- vm~ {quarks}; energy=91.2; diagrams=with timelike Nm; model.m_maj=20; integration.precision=0.1",
            file.display()
        );
        card(&keys).run().unwrap().warnings.iter().any(|warning| warning.contains("real threshold of"))
    };
    assert!(feels_threshold("c s~") && !feels_threshold("u d~"));
}
