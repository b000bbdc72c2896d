//! What a row with corrections of next-to-leading order says besides σ.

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
What is still missing is estimated from the size of the corrections, w for the electroweak one and q for QCD: w², w q, 2 q²
and β w, the next logarithm of the beams, are added in quadrature, with w at least 2%. That is no bound. It does not cover
an order that was not asked for, the diagrams that stay at tree level, or the errors of the inputs.";
/// The electroweak correction counts as at least this, since its parts may cancel by accident.
const LEAST_WEAK: f64 = 0.02;

/// The size of the next order in pb. `beta` is that of the structure function, and zero without one.
pub(crate) fn missing(contributions: &[Contribution], beta: f64) -> f64 {
    let born = contributions[0].sigma_pb;
    let of_order = |order: &str| {
        let own = contributions.iter().filter(|own| own.name.ends_with(order));
        own.map(|own| own.sigma_pb / born).reduce(|sum, own| sum + own).map(f64::abs)
    };
    let (weak, strong) = (of_order("_ew").map_or(0.0, |weak| weak.max(LEAST_WEAK)), of_order("_qcd").unwrap_or(0.0));
    let terms = [weak * weak, weak * strong, 2.0 * strong * strong, beta * weak];
    born.abs() * terms.iter().map(|term| term * term).sum::<f64>().sqrt()
}
