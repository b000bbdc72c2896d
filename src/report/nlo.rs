//! What a row with corrections of next-to-leading order says besides σ.

use serde::{Deserialize, Serialize};

use super::Row;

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
and β w, the next logarithm of the beams, are added in quadrature. w is at least 2%, and at least a Sudakov logarithm. That
is no bound. It does not cover an order that was not asked for, the diagrams that stay at tree level, or the inputs.";
/// The electroweak correction counts as at least this, since its parts may cancel by accident.
const LEAST_WEAK: f64 = 0.02;
/// At high energy it counts as at least α/(4π sin²θ) ln²(s/M_W²), for which these round numbers do.
const SUDAKOV: f64 = 0.0027;
const W_MASS: f64 = 80.4;
/// Outside these ratios to the Born term, one order is not enough.
const MODEST: std::ops::Range<f64> = 0.5..1.6;

/// The size of the next order over the Born term, from the relative corrections that there are. `beta` is that of the
/// structure function, and zero without one.
pub(crate) fn missing(weak: Option<f64>, strong: Option<f64>, beta: f64, energy: f64) -> f64 {
    let least = LEAST_WEAK.max(SUDAKOV * (2.0 * (energy / W_MASS).ln().max(0.0)).powi(2));
    let (weak, strong) = (weak.map_or(0.0, |weak| weak.abs().max(least)), strong.unwrap_or(0.0));
    let terms = [weak * weak, weak * strong, 2.0 * strong * strong, beta * weak];
    terms.iter().map(|term| term * term).sum::<f64>().sqrt()
}

/// Where a fixed order fails, for the first row of each kind.
pub(super) fn warnings(rows: &[Row]) -> Vec<String> {
    let corrected = || rows.iter().filter(|row| row.contributions.len() > 1);
    let place = |row: &Row| format!("{} at {} GeV", row.process, row.energy);
    let without_born = corrected().find(|row| row.contributions[0].sigma_pb == 0.0).map(|row| {
        format!(
            "corrections.nlo: only real emission passes the cuts of {}, so σ is that of a state with a photon or a gluon at \
             leading order",
            place(row)
        )
    });
    let large = corrected().find_map(|row| {
        let ratio = row.nlo.map(|size| size.ratio).filter(|ratio| !MODEST.contains(ratio))?;
        Some(format!(
            "corrections.nlo: σ of {} is {ratio:.2} times its Born term, so the higher orders are large too. They would have to \
             be resummed; if a cut vetoes soft radiation, loosen it",
            place(row)
        ))
    });
    let negative = corrected().find_map(|row| {
        let is_negative = |bin: &(f64, f64)| bin.0 < -4.0 * bin.1;
        let (name, _) = row.observables.iter().find(|(_, measured)| measured.bins().iter().any(is_negative))?;
        Some(format!(
            "observables.{name}: a bin of {}, or what lies outside, is negative. An edge lies where the Born term ends or piles \
             up, and soft radiation across it would have to be resummed; join that bin with its neighbour",
            place(row)
        ))
    });
    [without_born, large, negative].into_iter().flatten().collect()
}
