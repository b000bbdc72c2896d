//! Cross sections at next-to-leading order. `examples/nlo_comparisons.rs` has the comparisons that take minutes.

use std::f64::consts::PI;

use serde_json::Value;

use crate::common::*;

/// Those of `cross_sections_nlo.csv`.
const REFERENCE: &str = "model.mass_convention=propagator; model.mw=80.358; model.gamma_w=2.084; model.mz=91.1535; \
                         model.gamma_z=2.4943; model.mh=125; model.gamma_h=0.00407; model.mt=173; model.gmu=1.1663787e-5; \
                         model.alpha_s=0.118; model.yukawa_mb=0; model.yukawa_mc=0; model.yukawa_ms=0; model.yukawa_mtau=0; \
                         model.yukawa_mmu=0; beams.isr=none";
/// A cheap state with all kinds of dipoles, and without the radiative return.
const MUONS: &str = "process=mu- mu+; energy=240; cuts.mass.1-2.min=200; corrections.nlo=ew";

fn as_json(settings: &str) -> Value {
    serde_json::to_value(row(settings)).unwrap()
}

/// σ over its Born term.
fn ratio(settings: &str) -> Number {
    let nlo = &as_json(settings)["nlo"];
    (nlo["ratio"].as_f64().unwrap(), nlo["ratio_error"].as_f64().unwrap())
}

#[test]
fn the_reference_corrections_are_met() {
    let file = read("tests/reference/cross_sections_nlo.csv");
    for line in file.lines().skip(1) {
        let [process, energy, keys, _, _, delta, error] = line.split(',').collect::<Vec<_>>()[..] else { panic!() };
        let precision = match (process.split(' ').count(), energy) {
            (2, _) => 5e-4,
            (3, _) => 2e-3,
            (_, "3000") => 2e-2,
            _ => 5e-3,
        };
        let keys = keys.replace(' ', ";");
        let own = ratio(&format!(
            "{REFERENCE}; process={process}; energy={energy}; {keys}; corrections.nlo=ew; integration.precision={precision}"
        ));
        assert_agree(own, (1.0 + delta.parse::<f64>().unwrap(), error.parse().unwrap()), line);
    }
}

#[test]
fn qcd_gives_alpha_s_over_pi_for_each_pair_of_quarks() {
    let qcd = "corrections.nlo=qcd; cuts.preset=none; model.alpha_s=0.12; integration.precision=2e-4";
    for state in ["process=u u~; energy=91.2; beams.isr=none", "process=d~ d; energy=3000; beams.isr=none"] {
        assert_agree(ratio(&format!("{qcd}; {state}")), (1.0 + 0.12 / PI, 0.0), state);
    }
    // The diagrams with one resonance correct a pair of quarks otherwise, by less than this.
    let allowed = 2e-4;
    for (state, pairs) in [("mu- vm~ u d~", 1.0), ("u d~ s c~", 2.0)] {
        let own = ratio(&format!("{qcd}; process={state}"));
        assert_agree(own, (1.0 + pairs * 0.12 / PI, allowed), state);
    }
}

#[test]
fn sigma_does_not_depend_on_the_reach_of_the_dipoles() {
    for state in [
        format!("{MUONS}; process=e- e+; beams.electron_polarisation=-0.8; integration.precision=4e-4"),
        "process=u u~; energy=240; cuts.energy.1.min=100; beams.isr=none; corrections.nlo=qcd; integration.precision=4e-4".into(),
    ] {
        assert_agree(ratio(&state), ratio(&format!("{state}; integration.dipole_reach=0.05")), &state);
    }
}

#[test]
fn another_structure_function_changes_sigma_only_at_the_next_order() {
    let higgs = "process=mu- mu+ h; energy=240; integration.precision=1.5e-3";
    let change = |order: &str| {
        let [own, other] = ["", "beams.isr_scale=50"].map(|scale| sigma(&format!("{higgs}; {order}; {scale}")).0);
        (other / own - 1.0).abs()
    };
    let (leading, next) = (change(""), change("corrections.nlo=ew"));
    assert!(leading > 0.012 && next < 0.5 * leading, "{leading} {next}");
}

#[test]
fn the_contributions_add_up_to_the_row() {
    let row = as_json("process=u u~; energy=91.2; corrections.nlo=['ew', 'qcd']; integration.precision=2e-3");
    let parts = row["contributions"].as_array().unwrap();
    let names: Vec<_> = parts.iter().map(|part| part["name"].as_str().unwrap()).collect();
    assert_eq!(names, ["born", "virtual_ew", "real_ew", "folded_ew", "virtual_qcd", "real_qcd"]);
    let sum = parts.iter().map(|part| part["sigma_pb"].as_f64().unwrap()).sum();
    assert_near(sum, row["sigma_pb"].as_f64().unwrap(), 1e-12, "the sum");
    assert!(row["nlo"]["missing_pb"].as_f64().unwrap() > 1e-3 * sum);
}

#[test]
fn a_bin_is_the_run_with_its_cut() {
    let state = format!("{MUONS}; integration.precision=5e-4");
    let whole = row(&format!("{state}; observables.e={{histogram='energy(1)', range=[100, 118], bins=2}}"));
    let bins = bins(&whole, "e");
    assert_near(bins.iter().map(|bin| bin.0).sum(), whole.sigma_pb, 1e-10, "all bins");
    for (bin, cut) in [(2, "cuts.energy.1.min=109; cuts.energy.1.max=118"), (3, "cuts.energy.1.min=118")] {
        assert_agree(bins[bin], sigma(&format!("{state}; {cut}; integration.precision=2e-3")), cut);
    }
}

#[test]
fn the_error_of_a_bin_is_its_scatter_over_seeds() {
    // Without radiation the Born term and all counter-events are above the first histogram, and real events spread into it.
    // The Born term is smooth, so that its integral converges far faster than the bins of the second.
    let state = format!(
        "{MUONS}; beams.isr=none; integration.precision=1e-2; observables.e={{histogram='energy(1)', range=[119, 119.9], bins=1}}; \
         observables.t={{histogram='theta(1)', range=[60, 120], bins=1}}"
    );
    let all_bins = |row: wto::Row| [bins(&row, "e"), bins(&row, "t")].concat();
    let runs: Vec<_> = (1..=24).map(|seed| all_bins(row(&format!("{state}; integration.seed={seed}")))).collect();
    for bin in 0..6 {
        let mean = runs.iter().map(|run| run[bin].0).sum::<f64>() / 24.0;
        let width = (runs.iter().map(|run| ((run[bin].0 - mean) / run[bin].1).powi(2)).sum::<f64>() / 23.0).sqrt();
        assert!((0.4..1.6).contains(&width), "bin {bin}: {width}");
    }
}

#[test]
fn a_histogram_holds_the_counter_events_on_its_ends() {
    let state = format!("{MUONS}; integration.precision=2e-3");
    let whole = row(&format!("{state}; observables.turn={{histogram='delta_phi(1,2)', edges=[0, 170, 180]}}"));
    let bins = bins(&whole, "turn");
    assert_eq!([bins[0].0, bins[3].0], [0.0; 2]);

    let mut report =
        card(&format!("{state}; integration.precision=2e-2; cuts.where=['delta_phi(1,2) < 170']")).run().unwrap();
    assert_warned(&report.warnings, &["only real emission"]);
    assert_agree(number(&report.results.remove(0)), bins[1], "what only real photons reach");
}

#[test]
fn a_veto_that_needs_resummation_is_warned_of() {
    let warnings = |keys: &str| card(&format!("{MUONS}; integration.precision=3e-2; {keys}")).run().unwrap().warnings;
    assert_warned(&warnings("cuts.where=['pt(1,2) < 0.001']"), &["times its Born term", "resummed"]);
    let jets = "process=u u~; corrections.nlo=qcd; beams.isr=none; integration.precision=3e-3";
    let narrow = warnings(&format!("{jets}; observables.peak={{histogram='energy(1)', edges=[119.9, 120.1]}}"));
    assert_warned(&narrow, &["observables.peak", "negative"]);
    assert_eq!(warnings("observables.wide={histogram='pt(1,2)', edges=[0, 5, 100]}"), [""; 0]);
}

#[test]
fn a_derivative_is_the_slope_of_a_scan() {
    let state = "process=mu- mu+; corrections.nlo=ew; integration.precision=5e-4";
    let slope = scalar(&row(&format!("{state}; energy=90; observables.slope={{derivative='energy'}}")), "slope");
    let ends = rows(&format!("{state}; energy=[89.9, 90.1]"));
    assert_agree(slope, weighted([(-5.0, number(&ends[0])), (5.0, number(&ends[1]))]), "dσ/dE");
}

#[test]
fn a_class_is_the_sum_of_its_states() {
    let qcd = "energy=240; corrections.nlo=qcd; integration.precision=1e-3";
    let states = ["u u~", "c c~", "d d~", "s s~", "b b~"].map(|state| (1.0, sigma(&format!("{qcd}; process={state}"))));
    let report = serde_json::to_value(card(&format!("{qcd}; process=q q")).run().unwrap()).unwrap();
    let sum = &report["sums"][0];
    assert_agree((sum["sigma_pb"].as_f64().unwrap(), sum["error_pb"].as_f64().unwrap()), weighted(states), "q q");
    let size = ["ratio", "ratio_error"].map(|field| sum["nlo"][field].as_f64().unwrap());
    assert_agree(size.into(), ratio(&format!("{qcd}; process=u u~")), "the ratio of the sum");
}

#[test]
fn shards_give_the_bits_of_the_whole_run() {
    let folder = Folder::new();
    for keys in ["energy = [200, 240]\nintegration.precision = 5e-3", "energy = 240\nintegration.points = 20011"] {
        folder.write("card.toml", format!("process = 'mu- mu+'\ncorrections.nlo = 'ew'\n{keys}"));
        let results = |script: &str| json(&folder.ok(script))["results"].clone();
        let merged = "for part in 0 1; do wto run card.toml --shard $part/2 --format json > $part.json; done
                      wto merge 0.json 1.json --format json";
        assert_eq!(results(merged), results("wto run card.toml --format json"), "{keys}");
    }
}

#[test]
fn the_width_of_the_w_is_that_of_the_threshold_expansion() {
    let inputs = "process=u u~; energy=240; cuts.mass.1-2.min=200; integration.precision=0.1; model.mass_convention=propagator; \
                  model.mw=80.377; model.mz=91.188; model.mt=174.2; model.mh=115; model.alpha_s=0.1199";
    let [born, weak, both] = ["[]", "ew", "['ew', 'qcd']"].map(|orders| {
        as_json(&format!("{inputs}; corrections.nlo={orders}"))["inputs"]["model"]["gamma_w"].as_f64().unwrap()
    });
    // Two thirds of the decays are to quarks.
    let strong = 0.1199 / PI;
    assert_near(both - weak, born * 2.0 / 3.0 * strong, 1e-9, "the correction of QCD");
    // Beneke et al., arXiv:0707.0773, take the second order of QCD too.
    assert_near(weak * (1.0 + 2.0 / 3.0 * (strong + 1.409 * strong * strong)), 2.0920, 2e-4, "Γ_W");
}

#[test]
fn new_physics_stays_at_tree_level() {
    let state = "process=mu- vm~ u d~; energy=500; corrections.nlo=qcd; integration.precision=1e-3";
    let anomalous = format!("{state}; model.lambda_gamma=0.3");
    assert_warned(&card(&anomalous).run().unwrap().warnings, &["stay at tree level", "%"]);
    let shift = |order: &str| {
        let [with, without] = [&anomalous, state].map(|keys| sigma(&format!("{keys}; model.gamma_w=2.085; {order}")));
        weighted([(1.0, with), (-1.0, without)])
    };
    assert_agree(shift(""), shift("corrections.nlo=[]"), "what the coupling adds");
}

#[test]
fn what_does_not_go_with_the_corrections_is_refused_by_name() {
    let folder = Folder::new();
    let run = "wto run --set process=2 --energy 240 --set corrections.nlo=ew";
    for (keys, words) in [
        ("--set corrections.coulomb=true", &["corrections.coulomb", "twice"][..]),
        ("--set corrections.fsr_cone=5", &["corrections.fsr_cone", "twice"]),
        ("--set corrections.naive_qcd=true --set corrections.nlo=qcd", &["corrections.naive_qcd", "twice"]),
        ("--set model.fermion_masses=true", &["model.fermion_masses"]),
        ("--set model.widths=running", &["model.widths", "complex-mass"]),
        ("--set diagrams=cc03", &["diagrams"]),
        ("--set \"cuts.where=['photon_energy < 5']\"", &["cuts.where", "not infrared safe"]),
        ("--set \"observables.s={mean='sqrt_s_hat'}\"", &["observables.s", "not infrared safe"]),
        ("--set corrections.nlo=qed", &["corrections.nlo", "ew"]),
        ("--set 'process=w+ w-'", &["no loops for"]),
        ("--set 'process=u u~ d d~' --set corrections.nlo=qcd", &["gluons at tree level"]),
    ] {
        folder.refuses(&format!("{run} {keys}"), words);
    }
    folder.refuses(
        &format!("{} --count 1 --output a.lhe", run.replace(" run ", " events ")),
        &["corrections.nlo", "events"],
    );
}
