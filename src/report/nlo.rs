//! What a row with corrections of next-to-leading order says besides σ.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

/// One of the parts that add up to σ.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Contribution {
    pub name: String,
    pub sigma_pb: f64,
    pub error_pb: f64,
}

/// The size of the corrections, and of those that are still missing.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Corrected {
    /// σ over the Born term, which has the same widths and the same radiation.
    pub ratio: f64,
    pub ratio_error: f64,
    /// By [`MISSING`].
    pub missing_pb: f64,
}

/// The method of [`missing`].
pub(crate) const MISSING: &str = "\
The estimate of what is missing is no bound. It adds in quadrature the square of the electroweak correction, its product
with that of QCD, twice the square of the latter, and (α/π) β for each beam's next-to-leading logarithm.
It does not cover an order that was not asked for, the diagrams that stay at tree level, or the errors of the inputs.";

/// The size of the next order in pb. `beta` is that of the structure function, and zero without one.
pub(crate) fn missing(contributions: &[Contribution], alpha: f64, beta: f64) -> f64 {
    let born = contributions[0].sigma_pb;
    let of_order = |order: &str| {
        contributions.iter().filter(|own| own.name.ends_with(order)).map(|own| own.sigma_pb / born).sum::<f64>()
    };
    let [weak, strong] = ["_ew", "_qcd"].map(of_order);
    let terms = [weak * weak, weak * strong, 2.0 * strong * strong, 2.0 * alpha / PI * beta];
    born.abs() * terms.iter().map(|term| term * term).sum::<f64>().sqrt()
}
