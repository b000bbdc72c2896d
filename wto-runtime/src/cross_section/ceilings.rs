//! The weight in each cell at which every trial gives an event.

use itertools::Itertools;

/// The ceilings leave about this share of the cross section above them.
const EXCESS: f64 = 1e-3;
/// The largest weights of a cell that are kept.
const KEPT: usize = 1024;

/// The weights of some trials in a cell. All cells have equally many trials.
pub(super) struct Survey {
    sum: f64,
    /// In falling order.
    largest: Vec<f64>,
}

impl Survey {
    pub fn new(weights: &[f64]) -> Self {
        Self {
            sum: weights.iter().sum(),
            largest: weights.iter().copied().k_largest_by(KEPT, f64::total_cmp).collect(),
        }
    }

    /// The ceiling that so many of them exceed.
    fn ceiling(&self, rank: usize) -> f64 {
        self.largest.get(rank).or(self.largest.last()).copied().unwrap_or(0.0)
    }

    fn excess(&self, rank: usize) -> f64 {
        self.largest.iter().take(rank).map(|weight| weight - self.ceiling(rank)).sum()
    }
}

/// For a given excess, their sum is least if all cells exceed them equally often.
pub(super) fn ceilings(surveys: &[Survey]) -> Vec<f64> {
    let allowed = EXCESS * surveys.iter().map(|survey| survey.sum).sum::<f64>();
    let fits = |&rank: &usize| surveys.iter().map(|survey| survey.excess(rank)).sum::<f64>() <= allowed;
    let rank = (1..KEPT).take_while(fits).count();
    surveys.iter().map(|survey| survey.ceiling(rank)).collect()
}
