//! Finds the bins of a histogram that hardly any point has reached.
//!
//! The error of a bin comes from the scatter of the points in it. It says nothing of larger weights that no point has
//! met, so a bin with a few points may be too low by many times its error.

use super::{Measured, Observables, Row, Term};

/// A bin with this relative error has the information of about ten points of equal weight.
const FEW_POINTS: f64 = 0.3;
/// The limit for a bin that holds less than the mean weight of one point. A single ordinary point would outweigh such
/// a bin, so its content is believed only if many light points agree on it.
const FEW_LIGHT_POINTS: f64 = 0.1;

impl Row {
    /// The mean weight of one of its points.
    pub(super) fn mean_weight(&self) -> f64 {
        self.sigma_pb.abs() / self.passed_points.max(1) as f64
    }
}

/// Fills in `sparse_bins` of each histogram of a row or a sum.
pub(super) fn mark_sparse_bins(observables: &mut Observables, expansion: &mut [Term], mean_weight: f64) {
    for (name, measured) in &mut observables.0 {
        let found = sparse_bins(&measured.bins(), mean_weight, measured.edges().len() == 1);
        // The terms of an expansion come from the same points. Their own errors tell nothing, as a term may vanish.
        let terms = expansion.iter_mut().filter_map(|term| term.observables.0.get_mut(name));
        for histogram in terms.chain([measured]) {
            if let Measured::Histogram { sparse_bins, .. } | Measured::Histogram2d { sparse_bins, .. } = histogram {
                sparse_bins.clone_from(&found);
            }
        }
    }
}

/// `bins` holds values and errors. They are neighbours if they `are_in_line`.
fn sparse_bins(bins: &[(f64, f64)], mean_weight: f64, are_in_line: bool) -> Vec<usize> {
    let has_few_points = |&(value, error): &(f64, f64)| {
        let limit = if value.abs() < mean_weight { FEW_LIGHT_POINTS } else { FEW_POINTS };
        error > limit * value.abs()
    };
    let mut is_sparse: Vec<bool> = bins.iter().map(has_few_points).collect();
    // Empty bins that continue a sparse tail may only lack points. Beside a well filled bin they lie beyond a cut or
    // a kinematic limit.
    let is_empty = |bin: usize| are_in_line && bins[bin] == (0.0, 0.0);
    for bin in 1..bins.len() {
        is_sparse[bin] |= is_empty(bin) && is_sparse[bin - 1];
    }
    for bin in (1..bins.len()).rev() {
        is_sparse[bin - 1] |= is_empty(bin - 1) && is_sparse[bin];
    }
    (0..bins.len()).filter(|&bin| is_sparse[bin]).collect()
}
