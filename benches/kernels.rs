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
        let items: usize = (0..100).map(|_| work()).sum();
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
        let (operations, divisions) = THEORY.kernel(amplitudes[0].process().family(), 0).operations(THEORY.model());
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
    Ok(())
}
