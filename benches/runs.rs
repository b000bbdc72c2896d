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

fn main() {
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
    let events = sorted((0..3).map(|_| time(&format!("events;{};--count;1e6;--output;-;--threads;1", card("2")))))[1];
    println!("events a second: {:.0}", 1e6 / events);
    println!("examples/w_mass_grid.toml on two threads: {:.1} s", time("run;examples/w_mass_grid.toml;--threads;2"));
}
