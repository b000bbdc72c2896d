//! Results, with errors from the scatter of the shifts.

use super::sweep::Tally;

pub(super) fn variance_of_mean(samples: impl Iterator<Item = f64> + Clone) -> f64 {
    let count = samples.clone().count() as f64;
    let mean = samples.clone().sum::<f64>() / count;
    samples.map(|sample| (sample - mean).powi(2)).sum::<f64>() / (count * (count - 1.0))
}

/// The integrals of one run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Estimate {
    /// Independent parts, each with its shifts and the factor that widens their scatter to the variance believed.
    strata: Vec<(Vec<Tally>, f64)>,
    /// The points that entered the estimate.
    pub points: u64,
    /// Those that passed the cuts.
    pub passed: u64,
    /// Those whose weight was not finite. They count as zero.
    pub not_finite: u64,
    /// The points spent on adaptation before.
    pub pilot_points: u64,
    /// Whether the run was stopped early.
    pub interrupted: bool,
}

impl Estimate {
    /// Takes each part's shifts, and the least variance to ascribe to its cross section.
    pub(super) fn new(strata: Vec<(Vec<Tally>, f64)>, pilot_points: u64, interrupted: bool) -> Self {
        let mut all = Tally::default();
        strata.iter().flat_map(|(shifts, _)| shifts).for_each(|tally| all.add(tally, 1.0));
        let widen = |(shifts, least): (Vec<Tally>, f64)| {
            let seen = variance_of_mean(shifts.iter().map(|tally| tally.sums[0]));
            let factor = if seen > 0.0 { (least / seen).max(1.0).sqrt() } else { 1.0 };
            (shifts, factor)
        };
        let strata = strata.into_iter().map(widen).collect();
        Self { strata, points: all.points, passed: all.passed, not_finite: all.not_finite, pilot_points, interrupted }
    }

    /// The cross section in pb.
    pub fn sigma(&self) -> Quantity {
        self.slot(0)
    }

    /// One of the observer's sums.
    ///
    /// # Panics
    /// If the observer has no such sum.
    pub fn observed(&self, sum: usize) -> Quantity {
        self.slot(1 + sum)
    }

    fn slot(&self, slot: usize) -> Quantity {
        let mut quantity = Quantity { value: 0.0, deviations: Vec::new() };
        for (shifts, widening) in &self.strata {
            let count = shifts.len() as f64;
            let mean = shifts.iter().map(|tally| tally.sums[slot]).sum::<f64>() / count;
            quantity.value += mean;
            quantity.deviations.extend(
                shifts.iter().map(|tally| (tally.sums[slot] - mean) * widening / (count * (count - 1.0)).sqrt()),
            );
        }
        quantity
    }
}

/// A number that remembers how each shift moved it, so that errors propagate with their correlations.
#[derive(Clone, Debug)]
pub struct Quantity {
    value: f64,
    deviations: Vec<f64>,
}

impl Quantity {
    /// The estimate.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Its standard error.
    pub fn error(&self) -> f64 {
        self.deviations.iter().map(|deviation| deviation * deviation).sum::<f64>().sqrt()
    }

    /// `a · self + b · other`, for results of one run, or of runs with the same plan and seed.
    pub fn combined(&self, a: f64, other: &Self, b: f64) -> Self {
        let deviations =
            self.deviations.iter().zip(&other.deviations).map(|(own, theirs)| a * own + b * theirs).collect();
        Self { value: a * self.value + b * other.value, deviations }
    }

    /// `self / other`, likewise.
    pub fn over(&self, other: &Self) -> Self {
        let value = self.value / other.value;
        Self { value, ..self.combined(1.0 / other.value, other, -value / other.value) }
    }
}
