//! Seconds on one thread from process start to a relative error of 1e-4, beside the best of the peers.

use std::process::{Command, Stdio};
use std::time::Instant;

/// At 190 GeV with canonical cuts. The peer is EXCALIBUR on a 2.6 GHz AVX-512 Xeon, extrapolated as 1/√N.
const CASES: [(&str, &str, f64); 7] = [
    ("mu- vm~ u d~", "beta", 1350.0),
    ("e- ve~ u d~", "beta", 2020.0),
    ("mu- vm~ vm mu+", "beta", 2530.0),
    ("d d~ e- e+", "none", 6800.0),
    ("mu- mu+ ta- ta+", "beta", 20_600.0),
    ("e- e+ e- e+", "beta", 26_100.0),
    ("u u~ u u~", "beta", 64_700.0),
];

const OPTIONS: [(&str, &str); 6] = [
    (
        "five histograms",
        "observables.a={histogram='mass(3,4)',range=[70,90],bins=40};observables.b={histogram='energy(1)',range=[0,95],bins=40};\
         observables.c={histogram='cos_theta(1,2)',range=[-1,1],bins=40};observables.d={histogram='pt(3)',range=[0,95],bins=40};\
         observables.e={histogram='angle(1,3)',range=[0,180],bins=40}",
    ),
    ("coulomb", "corrections.coulomb=true"),
    ("two p_T cuts and a mass window", "cuts.where=['pt(1) > 10', 'pt(3) > 10', 'abs(mass(3,4) - mw) < 10']"),
    (
        "a polynomial in five couplings",
        "model.expand=['delta_g1_z', 'delta_kappa_gamma', 'delta_kappa_z', 'lambda_gamma', 'lambda_z']",
    ),
    ("an interpreted model", "diagram_files=examples/models/four_fermion.wto;model.c_qe=1e-6"),
    ("muon beams", "beams.particle=mu"),
];

const MASSIVE: &str = "--set;model.fermion_masses=true;--set;cuts.preset=none;--set;beams.isr=none";

const WORK: [(&str, &str); 16] = [
    ("mu- vm~ u d~ at 3 TeV", "run;--process;2;--energy;3000"),
    ("mu- vm~ u d~ at 250 GeV", "run;--process;2;--energy;250"),
    ("the same with the spectrum ilc250", "run;--process;2;--energy;250;--set;beams.spectrum=ilc250"),
    ("examples/higgs_factory.toml", "run;examples/higgs_factory.toml"),
    ("massive e- ve~ u d~", "run;--process;e- ve~ u d~;--energy;190;MASSIVE;--set;cuts.mass.3-4.min=45"),
    ("massive mu- vm~ u d~ to 2e-4", "run;--process;2;--energy;240;--set;model.fermion_masses=true;--precision;2e-4"),
    (
        "massive mu- mu+ ta- ta+ to 2e-4",
        "run;--process;mu- mu+ ta- ta+;--energy;91.2;--set;model.fermion_masses=true;--set;cuts.preset=none;--precision;2e-4",
    ),
    ("massive e- e+ mu- mu+", "run;--process;e- e+ mu- mu+;--energy;190;MASSIVE"),
    ("massive e- e+ e- e+", "run;--process;e- e+ e- e+;--energy;190;MASSIVE"),
    ("massive mu- mu+ ta- ta+ at 91.2 GeV", "run;--process;mu- mu+ ta- ta+;--energy;91.2;MASSIVE"),
    (
        "1e5 events of massive e- ve~ u d~",
        "events;--process;e- ve~ u d~;--energy;190;MASSIVE;--set;cuts.mass.3-4.min=45;--count;1e5;-o;-",
    ),
    ("1e6 events of mu- vm~ u d~", "events;--process;2;--energy;190;--count;1e6;-o;-"),
    ("1e6 of those, compressed", "events;--process;2;--energy;190;--count;1e6;-o;FILE"),
    ("1e5 events of e- e+ e- e+, compressed", "events;--process;e- e+ e- e+;--energy;190;--count;1e5;-o;FILE"),
    ("1e5 events of mu- mu+ h", "events;--process;mu- mu+ h;--energy;240;--set;beams.isr=none;--count;1e5;-o;-"),
    (
        "1e4 events of b b~ mu- vm~ u d~",
        "events;--process;b b~ mu- vm~ u d~;--energy;365;--set;beams.isr=none;--count;1e4;-o;-",
    ),
];

/// At 240 GeV unless they say otherwise, with the electroweak corrections.
const CORRECTED: [(&str, &str); 5] = [
    ("mu- vm~ u d~", "--process;2"),
    ("the same to 2e-4", "--process;2;--precision;2e-4"),
    ("mu- mu+ ta- ta+", "--process;mu- mu+ ta- ta+;--set;cuts.mass.1-2.min=60;--set;cuts.mass.3-4.min=60"),
    ("mu- mu+ h", "--process;mu- mu+ h"),
    ("15 energies across the W threshold", "--process;2;--set;energy={from=156,to=170,step=1}"),
];

/// The seconds that the program takes with these arguments, which are separated by semicolons.
fn time(arguments: &str) -> f64 {
    let start = Instant::now();
    let status = Command::new(env!("CARGO_BIN_EXE_wto"))
        .args(arguments.split(';'))
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status();
    assert!(status.is_ok_and(|status| status.success()), "wto {arguments} has failed");
    start.elapsed().as_secs_f64()
}

fn sorted(times: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut times: Vec<f64> = times.collect();
    times.sort_by(f64::total_cmp);
    times
}

/// The keys of a table of settings, as arguments.
fn keys(settings: &serde_json::Value) -> String {
    settings.as_object().into_iter().flatten().map(|(key, value)| format!(";--set;{key}={value}")).collect()
}

/// The reference runs of two to six particles, and one with a photon. The small states go to 1e-4, the others to 1e-3.
fn any_states(median: impl Fn(String) -> f64) {
    let text = include_str!("../tests/reference/cross_sections_any_state.json");
    let reference: serde_json::Value = serde_json::from_str(text).expect("the reference file is JSON");
    println!("\n{:30}{:>10}{:>7}", "without radiation", "precision", "s");
    for entry in reference["cross_sections"].as_array().into_iter().flatten() {
        let (process, energy) = (entry["process"].as_str().unwrap_or_default(), &entry["energy"]);
        let precision = if process.split(' ').count() < 4 { 1e-4 } else { 1e-3 };
        let settings = keys(&reference["settings"]) + &keys(&entry["settings"]);
        let time = median(format!("run;--process;{process};--energy;{energy};--precision;{precision}{settings}"));
        println!("{process:30}{precision:>10.0e}{time:>7.2}");
    }
    let photon = "run;tests/reference/cross_sections_with_photon.toml;--process;u d~ mu- vm~ a;--energy;189;\
                  --precision;1e-3;--set;cuts.energy.5.min=0.1;--set;cuts.theta.5={min=1,max=179}";
    println!("{:30}{:>10}{:>7.2}", "u d~ mu- vm~ a", "1e-3", median(photon.into()));
}

fn main() {
    // These take five minutes, so they are a run of their own: `cargo bench --bench runs -- nlo`.
    if std::env::args().any(|argument| argument == "nlo") {
        for (name, arguments) in CORRECTED {
            let time = time(&format!("run;--threads;1;--set;corrections.nlo=ew;--set;energy=240;{arguments}"));
            println!("{name:40}{time:>7.1}");
        }
        return;
    }
    let card = |process: &str| format!("--process;{process};--energy;190;--set;model.preset=wto");
    println!("{:18}{:>9}{:>9}{:>9}{:>10}", "s, five seeds", "least", "median", "most", "vs peer");
    for (process, isr, peer) in CASES {
        let run = |seed| {
            time(&format!(
                "run;{};--set;beams.isr={isr};--set;integration.seed={seed};--precision;1e-4;--threads;1",
                card(process)
            ))
        };
        let times = sorted((1..=5).map(run));
        println!("{process:18}{:>9.2}{:>9.2}{:>9.2}{:>9.0}x", times[0], times[2], times[4], peer / times[2]);
    }
    let with_threads = |threads: u32| time(&format!("run;{};--precision;2e-5;--threads;{threads}", card("2")));
    println!("two threads over one: {:.2}", sorted((0..5).map(|_| with_threads(1) / with_threads(2)))[2]);
    let start_up = sorted((0..21).map(|_| time(&format!("run;{};--precision;0.1;--threads;1", card("2")))))[10];
    println!("start-up and a rough result: {:.1} ms", 1e3 * start_up);
    println!("examples/w_mass_grid.toml on two threads: {:.1} s", time("run;examples/w_mass_grid.toml;--threads;2"));

    let median = |arguments: String| {
        sorted((1..=3).map(|seed| time(&format!("{arguments};--threads;1;--set;integration.seed={seed}"))))[1]
    };
    let plain = median(format!("run;{};--precision;2e-4", card("2")));
    println!("\nin plain runs to 2e-4, of {plain:.2} s");
    for (name, keys) in OPTIONS {
        println!(
            "{name:40}{:>7.2}",
            median(format!("run;{};--precision;2e-4;--set;{}", card("2"), keys.replace(';', ";--set;"))) / plain
        );
    }
    any_states(median);
    println!("\nin seconds");
    let file = std::env::temp_dir().join("wto-bench.lhe.gz");
    for (name, arguments) in WORK {
        let arguments = arguments.replace("MASSIVE", MASSIVE).replace("FILE", &file.to_string_lossy());
        println!("{name:40}{:>7.2}", median(arguments));
    }
    let _ = std::fs::remove_file(file);
}
