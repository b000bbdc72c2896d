//! Does every state converge at every energy? Integrates the catalogue to 1e-3, with and without radiation.
//!
//! `cargo run --release --example grid -- [KEY=VALUE]...`, where the settings are laid over each card, and `process`,
//! `energy` and `beams.isr` take lists with commas. It fails if a case takes more than 1e7 points, or the median case
//! more than 1e6.

use std::error::Error;
use std::process::ExitCode;

use itertools::iproduct;
use rayon::prelude::*;
use wto::Card;

const MOST_POINTS: u64 = 10_000_000;
const MOST_IN_THE_MEDIAN: u64 = 1_000_000;

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let settings: Option<Vec<(&str, &str)>> = arguments.iter().map(|argument| argument.split_once('=')).collect();
    let settings = settings.ok_or("expected KEY=VALUE")?;
    let list = |key: &str, default: &str| -> Vec<String> {
        let given = settings.iter().find(|setting| setting.0 == key);
        given.map_or(default, |setting| setting.1).split(',').map(Into::into).collect()
    };
    let catalogue: Vec<String> = (1..=36).map(|number| number.to_string()).collect();
    let (processes, radiation) = (list("process", &catalogue.join(",")), list("beams.isr", "none,beta"));
    let energies = list("energy", "10,30,91.2,161,240,365,1000,3000,10000");

    let cases: Vec<_> = iproduct!(&processes, &radiation, &energies).collect();
    let points = |&(process, isr, energy): &(&String, &String, &String)| {
        let mut card = Card::parse(&format!("integration.max_points = {}", 2 * MOST_POINTS))?;
        for (key, value) in
            settings.iter().copied().chain([("process", &**process), ("beams.isr", isr), ("energy", energy)])
        {
            card.set(key, value)?;
        }
        match card.run() {
            Ok(report) if report.converged() => Ok(Some(report.results[0].points + report.results[0].pilot_points)),
            Ok(_) => Ok(Some(u64::MAX)),
            Err(wto::Error::Input(cause)) if cause.contains("no phase space") => Ok(None),
            Err(other) => Err(other),
        }
    };
    let counts: Vec<Option<u64>> = cases.par_iter().with_max_len(1).map(points).collect::<Result<_, _>>()?;

    println!("{:14}{}", "1000 points", energies.iter().map(|energy| format!("{energy:>8}")).collect::<String>());
    for (cases, counts) in cases.chunks(energies.len()).zip(counts.chunks(energies.len())) {
        let cell = |count: &Option<u64>| match count {
            None => format!("{:>8}", "-"),
            Some(u64::MAX) => format!("{:>8}", "missed"),
            Some(count) => format!("{:>8}", count / 1000),
        };
        println!("{:>4}  {:8}{}", cases[0].0, cases[0].1, counts.iter().map(cell).collect::<String>());
    }
    let mut counts: Vec<u64> = counts.into_iter().flatten().collect();
    counts.sort_unstable();
    let (median, most) = (counts[counts.len() / 2], *counts.last().ok_or("no case has phase space")?);
    let missed = counts.iter().filter(|&&count| count == u64::MAX).count();
    match missed {
        0 => println!("{} cases: {median} points in the median, and at most {most}", counts.len()),
        _ => println!("{} cases, of which {missed} missed the precision", counts.len()),
    }
    Ok(if median <= MOST_IN_THE_MEDIAN && most <= MOST_POINTS { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
