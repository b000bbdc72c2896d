//! Cards for states that are not four fermions: reference numbers, cuts, studies, refusals and warnings.

use wto::{Card, Watch};

use crate::common::*;

const HIGGS: &str = "process=mu- mu+ h; energy=240";

fn reference(name: &str) -> Vec<Vec<String>> {
    let text = read(&format!("tests/reference/{name}.csv"));
    text.lines().skip(1).map(|line| line.split(',').map(String::from).collect()).collect()
}

fn warnings(settings: &str) -> Vec<String> {
    card(&format!("integration.precision=0.05; {settings}")).run().unwrap().warnings
}

#[test]
fn four_fermions_with_a_photon_or_gluon_agree_with_sherpa() {
    for columns in reference("cross_sections_with_photon") {
        let [process, energy, least, sigma_fb, error_fb, _] = &columns[..] else { panic!("{columns:?}") };
        let mut card = Card::read(repository("tests/reference/cross_sections_with_photon.toml")).unwrap();
        let mut keys = vec![("process", &**process), ("energy", energy), ("cuts.energy.5.min", least)];
        keys.push(("integration.precision", "2e-3"));
        keys.extend(process.ends_with('a').then_some(("cuts.theta.photon", "{ min = 1, max = 179 }")));
        for (key, value) in keys {
            card.set(key, value).unwrap();
        }
        let [sigma, error] = [sigma_fb, error_fb].map(|fb| 1e-3 * fb.parse::<f64>().unwrap());
        assert_agree(number(&first_row(card)), (sigma, error), process);
    }
}

#[test]
fn the_inclusive_higgs_samples_of_the_fcc_are_met() {
    let whizard = "model={gmu=1.16639e-5, mz=91.1882, gamma_z=2.443, mw=80.419, gamma_w=2.049, mh=125, widths='fixed'}";
    let inclusive = reference("cross_sections_higgs_samples").into_iter().filter(|columns| columns[8].is_empty());
    for columns in inclusive {
        let [sample, process, energy, published, radiation, spread, ..] = &columns[..] else { panic!("{columns:?}") };
        let states: Vec<&str> = process.split(" + ").collect();
        let spread = spread.rsplit(' ').next().unwrap().parse::<f64>().unwrap() / 100.0;
        let isr = match radiation.as_str() {
            "none" => "beams.isr=none",
            "ISR with WHIZARD's defaults" => "beams.isr=third-order; beams.isr_alpha_inverse=132.5",
            _ => "beams.isr=third-order",
        };
        let settings =
            format!("process={states:?}; energy={energy}; {whizard}; cuts.preset=none; beams.spread={spread}; {isr}");
        let total: f64 = rows(&settings).iter().map(|row| row.sigma_pb).sum();
        assert_near(total, published.parse().unwrap(), 0.015, sample);
    }
}

#[test]
fn the_canonical_cuts_know_photons_gluons_and_heavy_particles() {
    let cuts = |process: &str| {
        let row = row(&format!("process={process}; energy=500; integration.precision=0.2"));
        serde_json::to_value(row).unwrap()["inputs"]["cuts"].clone()
    };
    let photon = r#""energy": {"3": {"min": 1.0}}, "theta": {"3": {"min": 10.0, "max": 170.0}}"#;
    let apart = r#""angle": {"1-3": {"min": 5.0}, "2-3": {"min": 5.0}}"#;
    for charged in ["w- w+ a", "t t~ a"] {
        assert_eq!(cuts(charged), json(&format!(r#"{{"preset": "canonical", {photon}, {apart}}}"#)));
    }
    assert_eq!(cuts("ve ve~ a"), json(&format!(r#"{{"preset": "canonical", {photon}}}"#)));
    assert_eq!(cuts("t t~ h"), json(r#"{"preset": "canonical"}"#));
    let jets = cuts("u u~ g");
    assert_eq!([&jets["energy"]["3"]["min"], &jets["mass"]["1-3"]["min"]], [3.0, 5.0]);
}

#[test]
fn bounds_and_conditions_cut_alike() {
    for (process, bound, condition) in [
        ("mu- mu+ a", "cuts.energy.photon.min=20", "energy(each photon) + 0 * pt(1) > 20"),
        ("u u~ g", "cuts.mass.gluon-quark.min=30", "mass(each gluon, each quark) + 0 * pt(1) > 30"),
        ("mu- mu+ h", "cuts.pt.h.min=40", "pt(1,2) + 0 * pt(1) > 40"),
        ("mu- mu+ h", "cuts.where=['recoil_mass(h) < 92']", "recoil_mass(h) + 0 * pt(1) < 92"),
        ("w- w+", "cuts.cos_theta.w-.max=0.5", "cos_theta(1) + 0 * pt(1) < 0.5"),
        ("e- e+", "cuts.q2.e-.min=3000", "q2(1) + 0 * pt(1) > 3000"),
        ("z h", "cuts.angle.1-2.max=175", "angle(1,2) + 0 * pt(1) < 175"),
    ] {
        let of = |cut: &str| sigma(&format!("process={process}; energy=240; integration.precision=4e-3; {cut}"));
        assert_agree(of(bound), of(&format!("cuts.where=['{condition}']")), bound);
    }
}

#[test]
fn without_radiation_the_recoil_is_the_higgs_mass() {
    let row = row(&format!("{HIGGS}; beams.isr=none; model.mh=120; observables.recoil.mean=recoil_mass(1,2)"));
    assert_near(scalar(&row, "recoil").0, 120.0, 1e-9, "recoil");
}

#[test]
fn a_derivative_a_scan_and_a_fit_follow_an_undecayed_mass() {
    let settings = format!("{HIGGS}; integration.precision=2e-4");
    let scan = rows(&format!("{settings}; model.mh=[124, 126]"));
    let slope = (scan[1].sigma_pb - scan[0].sigma_pb) / 2.0;
    let derivative = row(&format!("{settings}; model.mh=125; observables.slope.derivative=mh"));
    assert_near(scalar(&derivative, "slope").0, slope, 0.02, "dσ/dM_H");
    let watch = Watch::default();
    let fit = card(&format!("{settings}; model.mh=125")).fit(&watch).unwrap();
    assert_agree(number(&fit.at(&[("model.mh", 126.0)], &watch).unwrap().results[0]), number(&scan[1]), "fit");
}

#[test]
fn an_expansion_of_w_pairs_gives_the_run_at_its_value() {
    let settings = "process=w- w+; energy=[150, 500]";
    let report = serde_json::to_value(card(&format!("{settings}; model.expand=lambda_z")).run().unwrap()).unwrap();
    assert_eq!(report["results"][0]["sigma_pb"], 0.0);
    let term = |term: &serde_json::Value| {
        term["sigma_pb"].as_f64().unwrap() * 0.2_f64.powi(term["powers"]["lambda_z"].as_i64().unwrap_or(0) as i32)
    };
    let sum: f64 = report["results"][1]["expansion"].as_array().unwrap().iter().map(term).sum();
    assert_near(sum, rows(&format!("{settings}; model.lambda_z=0.2"))[1].sigma_pb, 5e-3, "σ");
}

#[test]
fn classes_of_different_lengths_are_summed() {
    let report = card("process=['f f', 'l l h', 'v v a']; energy=240; integration.precision=0.01").run().unwrap();
    assert_eq!(report.results.len(), 11 + 3 + 3);
    let tau = report.results.iter().find(|row| row.process == "vt vt~ A").unwrap();
    assert_agree(number(tau), sigma("process=vt vt~ a; energy=240; integration.precision=0.01"), "an equal state");
}

#[test]
fn shards_give_the_bits_of_the_whole_run() {
    let run = "wto run --process 'mu- mu+ h' --energy '[230, 240]' --format json";
    let folder = Folder::new();
    let merged =
        folder.ok(&format!("{run} --shard 0/2 -o 0.json; {run} --shard 1/2 -o 1.json; wto merge ?.json --format json"));
    assert_eq!(json(&merged)["results"], json(&folder.ok(run))["results"]);
}

#[test]
fn corrections_scale_as_they_should() {
    let ratio = |settings: &str, correction: &str| sigma(&format!("{settings}; {correction}")).0 / sigma(settings).0;
    let photons = "process=a a; model.scheme=alpha";
    assert_near(ratio(photons, "corrections.real_photon_alpha=true"), (128.07_f64 / 137.036).powi(2), 1e-6, "α(0)");
    // One photon is exchanged, and gives two powers of α(Q²), whichever beam radiates.
    let bremsstrahlung = "process=e- e+ a; model.scheme=alpha; integration.precision=0.01";
    let three_powers = ratio(bremsstrahlung, "corrections.real_photon_alpha=true") / (128.07 / 137.036);
    assert!((0.93..1.0).contains(&three_powers), "{three_powers}");
    let wide = format!("{HIGGS}; model.gamma_z=2.6; model.branching_ratios=fixed");
    assert_near(sigma(&wide).0, sigma(HIGGS).0, 5e-3, "σ with the branching ratios held");
}

#[test]
fn the_report_says_that_an_undecayed_particle_has_no_width() {
    let folder = Folder::new();
    assert!(
        folder.ok("wto run --process 'mu- mu+ h' --energy 240").contains("undecayed: H. Such a particle has no width")
    );
    let particles = |options: &str| {
        json(&folder.ok(&format!("wto run --energy 500 --precision 0.1 --format json {options}")))["results"][0]["inputs"]["particles"].clone()
    };
    let higgs = particles("--process 'z h'")["H"].clone();
    assert!(higgs["width"] == 0.0 && higgs["undecayed"] == true, "{higgs}");
    assert_near(higgs["branching_ratios"]["b b~"].as_f64().unwrap(), 0.584, 0.01, "H → b b̄");
    assert_eq!(particles("--process 'z h' --set model.gamma_h=0.004")["H"]["width"], 0.004);
    let top = particles("--process 'w+ w- b b~'")["t"].clone();
    assert_near(top["width"].as_f64().unwrap(), 1.48, 0.01, "Γ_t");
    assert!(
        top["undecayed"].is_null() && top["branching_ratios"].as_object().unwrap().values().eq([1.0].iter()),
        "{top}"
    );
}

#[test]
fn what_needs_four_fermions_is_refused_by_name() {
    let folder = Folder::new();
    for (process, key, value) in [
        ("w- w+", "corrections.coulomb", "true"),
        ("mu- vm~ u d~ a", "corrections.coulomb", "true"),
        ("mu- mu+", "corrections.fsr_cone", "5"),
        ("u u~ g", "corrections.naive_qcd", "true"),
        ("t t~", "corrections.naive_qcd", "true"),
        ("z h", "corrections.real_photon_alpha", "true"),
        ("mu- vm~ u d~ a", "model.branching_ratios", "fixed"),
        ("mu- mu+ h", "model.widths", "fermion-loop"),
        ("mu- mu+ h", "integration.phase_space", "invariants"),
        ("mu- mu+ h", "observables.x", "{ density = \"mass(1,2)\", at = 91 }"),
        ("z h", "observables.x", "{ derivative = \"gamma_h\" }"),
        ("z h", "cuts.energy.3.min", "1"),
    ] {
        folder.refuses(&format!("wto run --process '{process}' --energy 500 --set '{key}={value}'"), &[key]);
    }
}

#[test]
fn a_point_on_a_collinear_pole_is_refused() {
    let point = "50 0 0 -50 50 0 0 50 50 0 0 50 50 0 0 -50";
    for process in ["a a", "e- e+"] {
        Folder::new().refuses(&format!("echo {point} | wto m2 --process '{process}'"), &["pole"]);
    }
}

#[test]
fn a_real_pole_and_a_state_from_loops_are_explained() {
    let folder = Folder::new();
    folder.refuses("wto run --process 'e- ve~ w+' --energy 240", &["model.gamma_w", "cuts.mass.1-2"]);
    folder.refuses("wto run --process 'a h' --energy 240", &["no diagram", "loops"]);
}

#[test]
fn an_undecayed_particle_of_a_file_loses_its_computed_width() {
    let folder = Folder::new();
    folder.write("x.wto", "scalar X { pdg = 35, mass = 100, width = width(X) }\nvertex X Z Z { mass_term = 10 }\nvertex X -> b b~ { left = 0.1, right = 0.1 }");
    let width = |process: &str| {
        let run = format!(
            "wto run --process '{process}' --energy 240 --precision 0.1 --set diagram_files=x.wto --format json"
        );
        json(&folder.ok(&run))["results"][0]["inputs"]["particles"]["X"]["width"].as_f64().unwrap()
    };
    assert!(width("mu- mu+ X") == 0.0 && width("mu- mu+ b b~") > 0.1);
}

#[test]
fn missing_effects_and_double_counting_are_warned_of() {
    for (settings, words) in [
        ("process=mu- mu+; energy=91.2", "effective 0.2315"),
        ("process=mu- mu+; energy=240", "1/128"),
        ("process=ta- ta+; energy=240; cuts.preset=none; cuts.mass.1-2.min=0.5", "fermion_masses"),
        ("process=b b~ g; energy=91.2", "fermion_masses"),
        ("process=u u~ g; energy=240", "no jet rate"),
        ("process=t t~; energy=[500, 350]", "350 GeV is near the threshold of the top pair"),
        ("process=t t~; energy=500; model.mt=[172, 245, 200]", "near the threshold of the top pair, 490.0"),
        ("process=z h; energy=240; model.mh=[125, 150, 130]", "below that its σ is 0"),
        ("process=z h; energy=240; model.mh=[125, 148]", "undecayed W or Z"),
        ("process=w+ mu- vm~; energy=160; beams.isr=none", "of its pole"),
        ("process=e- ve~ w+; energy=240; cuts.mass.1-2.min=81", "of its pole"),
        ("process=t b~ w-; energy=[300, 344]; beams.isr=none", "of its pole"),
        ("process=b b~ g; energy=91.2; cuts.mass.1-3.min=47; cuts.mass.1-2.min=24", "cuts.mass.2-3.min"),
        ("process=w+ w- b b~; energy=345", "threshold of the top pair"),
        ("process=w+ w- b b~; energy=500; model.gamma_t=1.3", "model.gamma_t"),
        ("process=w- w+; energy=163", "undecayed W or Z"),
        ("process=w- w+; model.gamma_w=2", "gauge invariance"),
        ("process=a a", "real_photon_alpha"),
        ("process=vm vm~ a; cuts.theta.photon.min=1", "beams.isr_scale"),
        ("process=['vm vm~', 'vm vm~ a']", "counts those of vm vm~ A twice"),
        ("process=['z h', 'mu- mu+ h']; energy=240", "holds all decays"),
    ] {
        assert_warned(&warnings(settings), &[words]);
    }
    for quiet in [
        &format!("{HIGGS}; model.mh=125"),
        "process=z h; energy=240",
        "process=w+ mu- vm~; energy=240; cuts.mass.2-3.min=93",
        "process=vm vm~ a; corrections.real_photon_alpha=true",
    ] {
        assert_eq!(warnings(quiet), [""; 0], "{quiet}");
    }
}

#[test]
fn one_card_gives_all_rates_of_a_higgs_factory() {
    let mut card = Card::read(repository("examples/all_rates_240.toml")).unwrap();
    card.set("integration.precision", "0.02").unwrap();
    let report = card.run().unwrap();
    let of_higgs = report.results.iter().filter(|row| row.process.ends_with('H')).map(|row| row.sigma_pb);
    // The sum of the FCC-ee samples.
    assert_near(of_higgs.sum(), 0.2032, 0.03, "σ of the Higgs boson");
    assert!(report.converged() && !report.warnings.iter().any(|warning| warning.contains("twice")));
}
