//! Are the error bars honest? Runs many seeds on a state of each family, against a value that cannot share their fault.
//!
//! `cargo run --release --example pulls -- [KEY=A,B,...]...`, with the keys `seeds`, `precision`, `energy` and `family`.
//! Unless families are named, or `all`, it takes all at 190 GeV, and at each other energy every fourth massless one in turn.
//! The states that are not four fermions, and those at next-to-leading order, have energies of their own.

use std::error::Error;
use std::process::ExitCode;

use itertools::iproduct;
use rayon::prelude::*;
use wto::{Card, Row};

const MASSIVE: &str = "model.fermion_masses = true\ncuts.preset = 'none'";
const NLO: &str = "corrections.nlo = 'ew'";

const STATES: [(&str, &str, &str); 20] = [
    ("CC11", "mu- vm~ u d~", ""),
    ("CC20", "e- ve~ u d~", ""),
    ("Mix43", "mu- vm~ vm mu+", ""),
    ("Mix56", "e- ve~ ve e+", ""),
    ("NC19", "mu- mu+ ve ve~", ""),
    ("NC24", "mu- mu+ ta- ta+", ""),
    ("NC32", "s s~ u u~", ""),
    ("NC36", "ve ve~ ve ve~", ""),
    ("NC48", "d d~ e- e+", ""),
    ("NC64", "u u~ u u~", ""),
    ("NC144", "e- e+ e- e+", ""),
    ("NC25", "mu- mu+ b b~", ""),
    ("NC33", "b b~ u u~", ""),
    ("NC21", "b b~ ve ve~", ""),
    ("NC50", "b b~ e- e+", ""),
    ("NC84", "b b~ b b~", ""),
    ("singleW", "e- ve~ u d~", MASSIVE),
    ("eemm", "e- e+ mu- mu+", MASSIVE),
    ("mmtt", "mu- mu+ ta- ta+", MASSIVE),
    ("tvcs", "ta- vt~ c s~", MASSIVE),
];

/// States that are not four fermions, each at its own energy.
const OTHERS: [(f64, (&str, &str, &str)); 4] = [
    (240.0, ("mm", "mu- mu+", "")),
    (3000.0, ("vvH", "ve ve~ h", "")),
    (190.0, ("CC11a", "mu- vm~ u d~ a", "")),
    (365.0, ("tt", "b b~ mu- vm~ u d~", "")),
];

/// States at next-to-leading order, which have one precision and half of the seeds.
const CORRECTED: [(f64, (&str, &str, &str)); 3] = [
    (161.0, ("nloWW161", "mu- vm~ u d~", NLO)),
    (240.0, ("nloWW240", "mu- vm~ u d~", NLO)),
    (240.0, ("nloZH", "mu- mu+ h", NLO)),
];
const NLO_PRECISION: f64 = 3e-3;

/// The true value is so many times more precise than a run.
const TRUTH_GAIN: f64 = 20.0;

/// The precision of a first look at a slice, and the least that any gets.
const ROUGH: f64 = 0.03;

/// The masses at which the true value is cut into slices, as shares of √s.
const SLICES: [f64; 4] = [0.0, 0.05, 0.5, 1.1];

fn run(card: &str, precision: f64, seed: u32) -> Result<Row, wto::Error> {
    Ok(Card::parse(&format!(
        "{card}\nintegration = {{ precision = {precision}, seed = {seed}, max_points = {} }}",
        if precision < ROUGH { 3e8 } else { 1e6 }
    ))?
    .run()?
    .results
    .remove(0))
}

/// The conditions of slices that make up all of phase space: windows on the masses of the first one or two pairs.
fn slices(process: &str, energy: f64) -> Vec<String> {
    let window = |pair: &str, ends: &[f64]| {
        format!("'mass({pair}) > {}', 'mass({pair}) < {}'", ends[0] * energy, ends[1] * energy)
    };
    if process.split(' ').count() < 4 {
        return SLICES.windows(2).map(|ends| window("1,2", ends)).collect();
    }
    let slices = iproduct!(SLICES.windows(2), SLICES.windows(2)).filter(|(a, b)| a[0] + b[0] < 1.0);
    slices.map(|(a, b)| format!("{}, {}", window("1,2", a), window("3,4", b))).collect()
}

/// The sum over the slices, and its error. Each has limits, maps and points of its own, so that a region which the plain
/// run misses is all that one of them sees.
fn truth(card: &str, slices: &[String], precision: f64) -> Result<(f64, f64), wto::Error> {
    let cards = slices.iter().map(|conditions| format!("{card}\ncuts.where = [{conditions}]"));
    let mut rough = Vec::new();
    for (card, seed) in cards.zip(1_000_000..) {
        match run(&card, ROUGH, seed) {
            Err(error) if error.to_string().contains("no phase space") => {}
            row => rough.push((card, seed, row?)),
        }
    }
    // The least work for the error wanted, if a slice's variance falls as one over its points.
    let effort = |row: &Row| row.error_pb * (row.points as f64).sqrt();
    let allowed = precision * rough.iter().map(|slice| slice.2.sigma_pb).sum::<f64>();
    let efforts: f64 = rough.iter().map(|slice| effort(&slice.2)).sum();
    let slice = |(card, seed, row): &(String, u32, Row)| {
        run(card, (allowed * (effort(row) / efforts).sqrt() / row.sigma_pb).min(ROUGH), *seed + 1000)
    };
    let rows: Vec<Row> = rough.par_iter().map(slice).collect::<Result<_, _>>()?;
    Ok((rows.iter().map(|row| row.sigma_pb).sum(), rows.iter().fold(0.0, |error, row| row.error_pb.hypot(error))))
}

/// Prints the pulls of so many seeds after `label`, and tells whether they are those of a true error.
fn is_honest(
    label: &str,
    card: &str,
    precision: f64,
    seeds: u32,
    (truth, doubt): (f64, f64),
) -> Result<bool, wto::Error> {
    let rows: Vec<Row> =
        (1..=seeds).into_par_iter().map(|seed| run(card, precision, seed)).collect::<Result<_, _>>()?;
    let pulls: Vec<f64> = rows.iter().map(|row| (row.sigma_pb - truth) / row.error_pb).collect();
    let doubt = rows.iter().map(|row| doubt / row.error_pb).sum::<f64>() / f64::from(seeds);
    let average = |of: &dyn Fn(f64) -> f64| pulls.iter().copied().map(of).sum::<f64>() / f64::from(seeds);
    let (mean, largest) = (average(&|pull| pull), pulls.iter().fold(0.0, |most: f64, pull| most.max(pull.abs())));
    let (width, tail) = (average(&|pull| (pull - mean).powi(2)).sqrt(), average(&|pull| f64::from(pull.abs() > 3.0)));
    // Low values come with low errors, so that the mean pull is negative even if the values have no bias.
    let bias =
        rows.iter().map(|row| row.sigma_pb - truth).sum::<f64>() / rows.iter().map(|row| row.error_pb).sum::<f64>();
    let is_honest = mean.abs() <= 0.25 && (0.7..=1.25).contains(&width) && tail <= 0.02 && largest <= 6.0;
    let (tail, verdict) = (100.0 * tail, if is_honest { "" } else { "  outside" });
    println!(
        "{label}{precision:>10.0e}{seeds:>7}{mean:>7.2}{bias:>7.2}{width:>7.2}{tail:>9.1}%{largest:>9.1}{doubt:>16.2}{verdict}"
    );
    Ok(is_honest)
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let list = |key: &str, default: &str| -> Vec<String> {
        let given =
            std::env::args().find_map(|argument| Some(argument.strip_prefix(key)?.strip_prefix('=')?.to_owned()));
        given.as_deref().unwrap_or(default).split(',').map(Into::into).collect()
    };
    let numbers = |key: &str, default: &str| {
        list(key, default).iter().map(|number| number.parse()).collect::<Result<Vec<f64>, _>>()
    };
    let (seeds, precisions) = (numbers("seeds", "400")?[0] as u32, numbers("precision", "1e-2,1e-3")?);
    let (energies, families) = (numbers("energy", "190,30,91.2,365,1000,3000,10000")?, list("family", ""));
    let mut cases = Vec::new();
    for ((turn, &energy), (place, state @ (family, _, keys))) in
        iproduct!(energies.iter().enumerate(), STATES.into_iter().enumerate())
    {
        let is_due = families == [""] && (energy == 190.0 || keys.is_empty() && (turn + place) % 4 == 0);
        let is_named = families.iter().any(|name| name == "all" || name == family);
        cases.extend((is_due || is_named && (keys.is_empty() || energy <= 3000.0)).then_some((energy, state)));
    }
    let is_wanted = |family: &str| families.iter().any(|name| ["", "all", family].contains(&name.as_str()));
    cases.extend(OTHERS.into_iter().chain(CORRECTED).filter(|(_, (family, ..))| is_wanted(family)));

    let mut all_honest = true;
    println!(
        "{:10}{:18}{:>7}{:>10}{:>7}{:>7}{:>7}{:>7}{:>10}{:>9}{:>16}",
        "family",
        "state",
        "energy",
        "precision",
        "seeds",
        "mean",
        "bias",
        "width",
        "beyond 3",
        "largest",
        "error of truth"
    );
    for (energy, (family, process, keys)) in cases {
        let card = format!("process = '{process}'\nenergy = {energy}\n{keys}");
        let (precisions, seeds) =
            if keys == NLO { (&[NLO_PRECISION][..], seeds / 2) } else { (&precisions[..], seeds) };
        // A run is often more precise than was asked for, and the true value must be far more so.
        let row = run(&card, precisions.iter().copied().fold(1.0, f64::min), 0)?;
        let truth = truth(&card, &slices(process, energy), row.error_pb / row.sigma_pb / TRUTH_GAIN)?;
        let label = format!("{family:10}{process:18}{energy:>7}");
        for &precision in precisions {
            all_honest &= is_honest(&label, &card, precision, seeds, truth)?;
        }
    }
    println!("{}", if all_honest { "passed" } else { "FAILED" });
    Ok(if all_honest { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
