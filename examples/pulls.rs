//! Are the error bars honest? Runs many seeds on a state of each family against a far more precise value.
//!
//! `cargo run --release --example pulls -- [SEEDS [PRECISION]... [FAMILY]...]`; the default is `200 1e-2 5e-4`.

use std::error::Error;
use std::process::ExitCode;

use rayon::prelude::*;
use wto::{Card, Row};

const STATES: [(&str, &str); 16] = [
    ("CC11", "mu- vm~ u d~"),
    ("CC20", "e- ve~ u d~"),
    ("Mix43", "mu- vm~ vm mu+"),
    ("Mix56", "e- ve~ ve e+"),
    ("NC19", "mu- mu+ ve ve~"),
    ("NC24", "mu- mu+ ta- ta+"),
    ("NC32", "s s~ u u~"),
    ("NC36", "ve ve~ ve ve~"),
    ("NC48", "d d~ e- e+"),
    ("NC64", "u u~ u u~"),
    ("NC144", "e- e+ e- e+"),
    ("NC25", "mu- mu+ b b~"),
    ("NC33", "b b~ u u~"),
    ("NC21", "b b~ ve ve~"),
    ("NC50", "b b~ e- e+"),
    ("NC84", "b b~ b b~"),
];

fn run(process: &str, precision: f64, seed: u32) -> Result<Row, wto::Error> {
    let energy = if process.contains("b b~") { 240 } else { 190 };
    let card =
        format!("process = '{process}'\nenergy = {energy}\nintegration = {{ precision = {precision}, seed = {seed} }}");
    Ok(Card::parse(&card)?.run()?.results.remove(0))
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let is_family = |argument: &String| STATES.iter().any(|state| state.0 == argument);
    let (families, numbers): (Vec<String>, Vec<String>) = std::env::args().skip(1).partition(is_family);
    let mut arguments = numbers.iter();
    let seeds: u32 = arguments.next().map_or(Ok(200), |seeds| seeds.parse())?;
    let mut precisions: Vec<f64> = arguments.map(|precision| precision.parse()).collect::<Result<_, _>>()?;
    if precisions.is_empty() {
        precisions = vec![1e-2, 5e-4];
    }
    let mut all_honest = true;
    println!("{:7}{:17}{:>10}{:>7}{:>7}{:>10}", "family", "state", "precision", "mean", "width", "beyond 3");
    for (family, process) in
        STATES.into_iter().filter(|state| families.is_empty() || families.contains(&state.0.into()))
    {
        let reference = run(process, precisions.iter().copied().fold(1.0, f64::min) / 15.0, 0)?;
        for &precision in &precisions {
            let pull = |row: Row| (row.sigma_pb - reference.sigma_pb) / row.error_pb;
            let pulls: Vec<f64> = (1..=seeds)
                .into_par_iter()
                .map(|seed| run(process, precision, seed).map(pull))
                .collect::<Result<_, _>>()?;
            let average = |of: &dyn Fn(f64) -> f64| pulls.iter().copied().map(of).sum::<f64>() / f64::from(seeds);
            let mean = average(&|pull| pull);
            let (width, tail) =
                (average(&|pull| (pull - mean).powi(2)).sqrt(), average(&|pull| f64::from(pull.abs() > 3.0)));
            let is_honest = mean.abs() <= 0.25 && (0.7..=1.25).contains(&width) && tail <= 0.02;
            let verdict = if is_honest { "" } else { "  FAILED" };
            println!("{family:7}{process:17}{precision:>10.0e}{mean:>7.2}{width:>7.2}{:>9.1}%{verdict}", 100.0 * tail);
            all_honest &= is_honest;
        }
    }
    Ok(if all_honest { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
