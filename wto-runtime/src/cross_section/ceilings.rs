//! The weight in each cell at which every trial gives an event.
//!
//! A survey of each cell finds its largest weights. The cost of an event is the sum of the ceilings, and for a given
//! share of σ above them that sum is least if the trials of all cells exceed them equally often.

use itertools::Itertools;

/// The ceilings leave about this share of the cross section above them.
const EXCESS: f64 = 1e-3;
/// The largest weights of a cell that are kept.
const KEPT: usize = 1024;

/// The blocks of points in the surveys of equal cells: in all, and for one cell at least and at most. More of them cost
/// time before the first event, and fewer leave more events that repeat a point.
const ALL_BLOCKS: usize = 8192;
const LEAST_BLOCKS: usize = 64;
const MOST_BLOCKS: usize = 2048;
/// The blocks for a cell that the pilot has found to be negligible.
const BLOCKS_OF_SLIGHT_CELL: usize = 8;

/// The number of blocks in the survey of each cell, from the standard deviations of their weights.
///
/// If a cell has the share d of all deviations, n trials miss a part of σ that goes as d/n. With n = n₀ √d Σ√d, the sum
/// of those parts is what n₀ trials in every cell give, for the fewest trials.
pub(super) fn survey_blocks(deviations: &[f64]) -> Vec<usize> {
    let if_equal = (ALL_BLOCKS / deviations.len()).clamp(LEAST_BLOCKS, MOST_BLOCKS) as f64;
    let roots: f64 = deviations.iter().map(|deviation| deviation.sqrt()).sum();
    let scale = if_equal * roots / deviations.iter().sum::<f64>();
    let blocks = |deviation: &f64| ((scale * deviation.sqrt()) as usize).clamp(BLOCKS_OF_SLIGHT_CELL, MOST_BLOCKS);
    deviations.iter().map(blocks).collect()
}

/// The weights of some trials in a cell.
pub(super) struct Survey {
    trials: f64,
    mean: f64,
    /// In falling order.
    largest: Vec<f64>,
}

impl Survey {
    /// `weights` need not list the trials that had none.
    pub fn new(weights: &[f64], trials: usize) -> Self {
        let trials = trials as f64;
        Self {
            trials,
            mean: weights.iter().sum::<f64>() / trials,
            largest: weights.iter().copied().k_largest_by(KEPT, f64::total_cmp).collect(),
        }
    }

    /// The ceiling that this share of the trials exceeds.
    fn ceiling(&self, rate: f64) -> f64 {
        self.largest.get((rate * self.trials) as usize).or(self.largest.last()).copied().unwrap_or(0.0)
    }

    /// The part of σ above that ceiling.
    fn excess(&self, rate: f64) -> f64 {
        let ceiling = self.ceiling(rate);
        self.largest.iter().map(|weight| weight - ceiling).take_while(|&above| above > 0.0).sum::<f64>() / self.trials
    }
}

/// The lowest ceilings that leave no more than [`EXCESS`] above them.
pub(super) fn ceilings(surveys: &[Survey]) -> Vec<f64> {
    let allowed = EXCESS * surveys.iter().map(|survey| survey.mean).sum::<f64>();
    let most_trials = surveys.iter().map(|survey| survey.trials).fold(0.0, f64::max);
    let rates = (1..KEPT).map(|rank| rank as f64 / most_trials);
    let fits = |&rate: &f64| surveys.iter().map(|survey| survey.excess(rate)).sum::<f64>() <= allowed;
    let rate = rates.take_while(fits).last().unwrap_or(0.0);
    surveys.iter().map(|survey| survey.ceiling(rate)).collect()
}
