//! W pairs at next-to-leading order against YFSWW3 and the threshold expansion, as docs/nlo.md shows them.
//!
//! `cargo run --release --example nlo_comparisons` takes about a minute on two cores, and fails if one of them is missed.

use std::error::Error;
use std::f64::consts::PI;
use std::process::ExitCode;

use wto::Card;

const W_PAIRS: &str =
    "process = 'mu- vm~ u d~'\ncorrections.nlo = 'ew'\ncuts.preset = 'none'\nintegration.precision = 5e-4
                       model.preset = 'wto'\nmodel.scheme = 'gmu'\nmodel.widths = 'complex-mass'\nmodel.gmu = 1.16637e-5
                       model.gamma_z = 2.4952\nmodel.mh = 115";

const YFSWW_INPUTS: &str =
    "model.mw = 80.425\nmodel.gamma_w = 2.09269848\nmodel.mz = 91.1876\nmodel.mt = 178\nbeams.isr = 'third-order'";
/// The energy, YFSWW3 1.16's correction to the production of the pair, and how near it should be, in percent.
const YFSWW: [(f64, f64, f64); 4] = [(189.0, 1.00, 0.6), (200.0, 0.45, 0.6), (240.0, -0.68, 0.6), (500.0, -2.77, 1.0)];
/// The correction of the two decays, which YFSWW3 lacks, in percent.
const DECAYS: f64 = -0.71;

const EXPANSION_INPUTS: &str = "model.mw = 80.377\nmodel.gamma_w = 2.09201\nmodel.mz = 91.188\nmodel.mt = 174.2\nbeams.isr_alpha_inverse = 132.16479";
/// The energy, and σ in fb by Beneke, Falgari, Schwinn, Signer and Zanderighi, arXiv:0707.0773. It holds to 1%.
const EXPANSION: [(f64, f64); 5] = [(158.0, 49.19), (161.0, 117.81), (164.0, 234.9), (167.0, 328.2), (170.0, 398.0)];
/// Their α_s/π.
const STRONG: f64 = 0.1199 / PI;

/// The number at a `path` of the JSON of a row.
fn run(inputs: &str, energy: f64, path: &str) -> Result<f64, Box<dyn Error>> {
    let report = Card::parse(&format!("energy = {energy}\n{W_PAIRS}\n{inputs}"))?.run()?;
    Ok(serde_json::to_value(&report.results[0])?.pointer(path).and_then(|own| own.as_f64()).ok_or(path)?)
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let mut are_met = true;
    println!("{:>5}{:>14}{:>9}{:>12}", "GeV", "YFSWW3, %", "wto, %", "difference");
    for (energy, production, allowed) in YFSWW {
        let (theirs, ours) = (production + DECAYS, 100.0 * (run(YFSWW_INPUTS, energy, "/nlo/ratio")? - 1.0));
        println!("{energy:5}{theirs:14.2}{ours:9.2}{:12.2}", ours - theirs);
        are_met &= (ours - theirs).abs() <= allowed;
    }
    println!("{:>5}{:>14}{:>9}{:>12}", "GeV", "expansion, fb", "wto, fb", "percent");
    for (energy, theirs) in EXPANSION {
        let ours = 1e3 * run(EXPANSION_INPUTS, energy, "/sigma_pb")? * (1.0 + STRONG + 1.409 * STRONG * STRONG);
        let percent = 100.0 * (ours / theirs - 1.0);
        println!("{energy:5}{theirs:14.2}{ours:9.2}{percent:12.2}");
        are_met &= percent.abs() <= 1.0;
    }
    Ok(if are_met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
