//! Nanoseconds a point for the kernels, on each instruction set, beside the best of the peers.

use std::hint::black_box;
use std::time::{Duration, Instant};

use wto::theory::THEORY;
use wto_runtime::stages::{Stages, generic_event, peak_rate_loop};
use wto_runtime::{Amplitude, Error, Isa, Physics};

/// The fastest of MadGraph 3.5.7, its CUDACPP back end and pyamplicol 1.0.1, on a 2.6 GHz AVX-512 Xeon.
const PEERS: [([&str; 4], f64); 7] = [
    (["mu-", "vm~", "u", "d~"], 210.0),
    (["e-", "ve~", "u", "d~"], 480.0),
    (["mu-", "mu+", "ta-", "ta+"], 940.0),
    (["d", "d~", "e-", "e+"], 1510.0),
    (["d", "u~", "u", "d~"], 2000.0),
    (["u", "u~", "u", "u~"], 4780.0),
    (["e-", "e+", "e-", "e+"], 3310.0),
];

/// Nanoseconds an item in the fastest of many short rounds, since other work on the machine only ever adds time.
fn time(mut work: impl FnMut() -> usize) -> f64 {
    let (start, mut best) = (Instant::now(), f64::INFINITY);
    while start.elapsed() < Duration::from_millis(400) {
        let round = Instant::now();
        let mut items = 0;
        while round.elapsed() < Duration::from_millis(1) {
            items += (0..10).map(|_| work()).sum::<usize>();
        }
        best = best.min(round.elapsed().as_secs_f64() * 1e9 / items as f64);
    }
    best
}

fn main() -> Result<(), Error> {
    let isas = Isa::available();
    let names: String = isas.iter().map(|isa| format!("{:>10}", isa.name())).collect();
    println!(
        "{:18}{:>11}{:>10}{names}{:>10}{:>9}{:>11}{:>10}",
        "ns a point", "operations", "divisions", "of FMA", "vs peer", "invariants", "massive"
    );
    for (particles, peer) in PEERS {
        let amplitude = |isa: Isa| {
            let mut physics = Physics::default();
            physics.isa = isa;
            Amplitude::new(THEORY.process(particles)?, &physics)
        };
        let amplitudes: Vec<Amplitude> = isas.iter().copied().map(amplitude).collect::<Result<_, _>>()?;
        let stages = |amplitude| Stages::new(amplitude, (0..).map(|number| generic_event(number, 190.0)));
        let kernel = |mut stages: Stages| {
            time(|| {
                black_box(stages.kernel());
                Stages::POINTS
            })
        };
        let times: Vec<f64> = amplitudes.iter().map(stages).map(kernel).collect();
        let mut fastest = stages(&amplitudes[0]);
        let invariants = time(|| {
            black_box(&mut fastest).invariants();
            Stages::POINTS
        });
        let listed = amplitudes[0].process().listed().expect("these states have families");
        let (operations, divisions) =
            listed.family.kernel(Default::default(), listed.model).kernel.operations(listed.model);
        let operation = time(|| peak_rate_loop(isas[0], 100_000));
        let mut physics = Physics::default();
        physics.fermion_masses = true;
        let with_masses = Amplitude::new(amplitudes[0].process(), &physics)?;
        let massive =
            kernel(Stages::new(&with_masses, (0..).map(|number| with_masses.masses().generic_event(number, 190.0))));
        println!(
            "{:18}{:>11}{:>10}{}{:>9.0}%{:>8.1}x{invariants:>11.1}{massive:>10.0}",
            particles.join(" "),
            operations,
            divisions,
            times.iter().map(|time| format!("{time:>10.1}")).collect::<String>(),
            100.0 * operation * operations as f64 / times[0],
            peer / (times[0] + invariants),
        );
    }
    more_particles()
}

/// Each state with whether it has masses, and Recola 1.5.1's microseconds a point on a 2.6 GHz Zen 5.
const RECOLA: [(&str, bool, f64); 10] = [
    ("u u~ d d~ G", false, 54.0),
    ("u u~ G G G", false, 99.0),
    ("b b~ mu- vm~ u d~", false, 65.0),
    ("b b~ u d~ s c~", false, 67.0),
    ("mu- mu+ ta- vt~ u d~", false, 52.0),
    ("ve ve~ mu- vm~ u d~", false, 56.0),
    ("b b~ b b~ mu- mu+", false, 150.0),
    ("u u~ u u~ d d~", false, 320.0),
    ("b b~ mu- vm~ u d~", true, 160.0),
    ("b b~ b b~ mu- mu+", true, 980.0),
];

/// From momenta to |M|², with the settings of tests/reference/matrix_elements_any_state.json.
fn more_particles() -> Result<(), Error> {
    println!("\n{:30}{:>11}{:>12}{:>12}{:>11}", "interpreted", "operations", "ready in ms", "us a point", "vs Recola");
    for (state, masses, recola) in RECOLA {
        let mut physics = Physics::default();
        physics.fermion_masses = masses;
        physics.values = ["me", "mup", "md", "ms", "mc"].map(|name| (name.into(), 0.0)).into();
        for (name, mass) in [("yukawa_mb", 4.7), ("yukawa_mmu", 0.105_658)] {
            physics.values.push((name.into(), if masses { mass } else { 0.0 }));
        }
        let start = Instant::now();
        let amplitude = Amplitude::new(THEORY.process_from("e-", &state.split(' ').collect::<Vec<_>>())?, &physics)?;
        let ready = 1e3 * start.elapsed().as_secs_f64();
        let mut stages = Stages::new(&amplitude, (0..).map(|number| amplitude.masses().generic_point(number, 365.0)));
        let micros = 1e-3
            * time(|| {
                stages.invariants();
                black_box(stages.kernel());
                Stages::POINTS
            });
        let operations = amplitude.rule_kernel().map_or(0, |own| own.kernel.operations(THEORY.model()).0);
        let name = format!("{state}{}", if masses { ", massive" } else { "" });
        println!("{name:30}{operations:>11}{ready:>12.0}{micros:>12.2}{:>10.1}x", recola / micros);
    }
    Ok(())
}
