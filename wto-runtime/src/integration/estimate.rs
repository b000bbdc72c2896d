//! Results, with errors from the scatter of the shifts.

use super::Goal;
use super::sweep::Tally;

pub(super) fn variance_of_mean(samples: impl Iterator<Item = f64> + Clone) -> f64 {
    let count = samples.clone().count() as f64;
    let mean = samples.clone().sum::<f64>() / count;
    samples.map(|sample| (sample - mean).powi(2)).sum::<f64>() / (count * (count - 1.0))
}

/// An integral counts as at least this share of its negative part. One that vanishes would else never be precise.
pub(super) const UNCANCELLED: f64 = 0.1;

/// A stratum whose integral has converged very well may have bins that have not. So its own scatter is widened by no more
/// than this factor, and all strata share the rest.
const MOST_WIDENING: f64 = 2.0;

/// An independent part of an integral.
#[derive(Clone, Debug)]
pub(super) struct Stratum {
    /// The estimate from each shift.
    shifts: Vec<Tally>,
    /// The factor that widens their scatter to the variance believed.
    widening: f64,
}

impl Stratum {
    pub fn new(shifts: Vec<Tally>) -> Self {
        Self { shifts, widening: 1.0 }
    }

    /// From the plain sums over the points of each stratum, and the least variance to ascribe to its integral.
    pub fn of_means(all: impl Iterator<Item = (Vec<Tally>, f64)>) -> Vec<Self> {
        let (mut strata, mut believed, mut reached) = (Vec::new(), 0.0, 0.0);
        for (mut shifts, least) in all {
            for tally in &mut shifts {
                tally.sums.iter_mut().chain([&mut tally.negative]).for_each(|sum| *sum /= tally.points as f64);
            }
            let seen = variance_of_mean(shifts.iter().map(|tally| tally.sums[0]));
            let wanted = if seen > 0.0 { (least / seen).max(1.0).sqrt() } else { 1.0 };
            let widening = wanted.min(MOST_WIDENING);
            (believed, reached) = (believed + wanted * wanted * seen, reached + widening * widening * seen);
            strata.push(Self { shifts, widening });
        }
        let shared = if reached > 0.0 { f64::sqrt(believed / reached) } else { 1.0 };
        strata.iter_mut().for_each(|stratum| stratum.widening *= shared);
        strata
    }
}

/// The integrals of one run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Estimate {
    strata: Vec<Stratum>,
    /// A further factor on the scatter of the first sum.
    widening: f64,
    /// The integral of the negative weights alone.
    negative: f64,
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
    /// Whether the error rests on many weights. If one stands out, larger ones may have been missed.
    pub trusted: bool,
}

impl Estimate {
    pub(super) fn new(strata: Vec<Stratum>, pilot_points: u64, interrupted: bool) -> Self {
        let mut all = Tally::default();
        strata.iter().flat_map(|stratum| &stratum.shifts).for_each(|tally| all.add(tally, 1.0));
        let Tally { points, passed, not_finite, .. } = all;
        let mean = |stratum: &Stratum| {
            stratum.shifts.iter().map(|own| own.negative).sum::<f64>() / stratum.shifts.len() as f64
        };
        let negative = strata.iter().map(mean).sum();
        Self { strata, widening: 1.0, negative, points, passed, not_finite, pilot_points, interrupted, trusted: true }
    }

    /// Takes all sums from other strata on the same points. The integral keeps its error, which more shifts have given.
    pub(super) fn with_pools(self, strata: Vec<Stratum>) -> Self {
        let (error, pooled) = (self.sigma().error(), Self { strata, ..self });
        let widening = error / pooled.sigma().error();
        Self { widening: if widening.is_finite() { widening } else { 1.0 }, ..pooled }
    }

    /// The same estimate with other sums: `count` of them, each a sum of `terms`, which are factors and first slots.
    pub(crate) fn recombined(&self, terms: &[(f64, usize)], count: usize) -> Self {
        let tally = |old: &Tally| {
            let sum = |slot: usize| terms.iter().map(|&(factor, first)| factor * old.sums[first + slot]).sum();
            Tally { sums: (0..count).map(sum).collect(), ..*old }
        };
        let stratum = |old: &Stratum| Stratum { shifts: old.shifts.iter().map(tally).collect(), ..*old };
        Self { strata: self.strata.iter().map(stratum).collect(), ..*self }
    }

    /// The integral times the ratio of a slot to the integral in `thin`, which has the same shifts and some of the points.
    #[doc(hidden)]
    pub fn times_ratio(&self, thin: &Self, slot: usize) -> Self {
        let ratio = thin.slot(slot).value / thin.sigma().value;
        let tally = |(own, thin): (&Tally, &Tally)| Tally {
            sums: vec![ratio * (own.sums[0] - thin.sums[0]) + thin.sums[slot]],
            ..*own
        };
        let stratum = |(own, thin): (&Stratum, &Stratum)| Stratum {
            shifts: own.shifts.iter().zip(&thin.shifts).map(tally).collect(),
            ..*own
        };
        let strata = self.strata.iter().zip(&thin.strata).map(stratum).collect();
        Self { strata, interrupted: self.interrupted || thin.interrupted, ..*self }
    }

    /// The quantities that a goal is about.
    pub(super) fn asked(&self, goal: &Goal) -> impl Iterator<Item = Quantity> {
        let (sums, integral) = (goal.slots.clone().map(|slot| self.slot(slot)), self.sigma());
        let normalised = goal.normalised;
        sums.filter(|sum| sum.value != 0.0).map(move |sum| if normalised { sum.over(&integral) } else { sum })
    }

    /// Whether each sum of a goal has reached it.
    #[doc(hidden)]
    pub fn meets(&self, goal: &Goal) -> bool {
        self.asked(goal).all(|quantity| quantity.error() <= goal.precision * quantity.value.abs())
    }

    /// What a precision is a share of: the size of the integral, unless its weights of both signs nearly cancel.
    #[doc(hidden)]
    pub fn scale(&self) -> f64 {
        self.sigma().value().abs().max(-UNCANCELLED * self.negative)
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

    /// The integral over some cells, with a flag for each. `None` unless each cell is a stratum.
    pub(crate) fn of_cells(&self, is_counted: &[bool]) -> Option<Quantity> {
        (is_counted.len() == self.strata.len()).then(|| self.weighted(0, |cell| f64::from(is_counted[cell])))
    }

    fn slot(&self, slot: usize) -> Quantity {
        self.weighted(slot, |_| 1.0)
    }

    /// The sum of a slot over the strata, each with a factor.
    fn weighted(&self, slot: usize, factor: impl Fn(usize) -> f64) -> Quantity {
        let mut quantity = Quantity { value: 0.0, deviations: Vec::new() };
        for (stratum, Stratum { shifts, widening }) in self.strata.iter().enumerate() {
            let widening = factor(stratum) * widening * if slot == 0 { self.widening } else { 1.0 };
            let count = shifts.len() as f64;
            let mean = shifts.iter().map(|tally| tally.sums[slot]).sum::<f64>() / count;
            quantity.value += factor(stratum) * mean;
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

    /// The correlation of its error with that of another result of the same run. It is 0 if either is exact.
    #[doc(hidden)]
    pub fn correlation(&self, other: &Self) -> f64 {
        let covariance: f64 = self.deviations.iter().zip(&other.deviations).map(|(own, theirs)| own * theirs).sum();
        Some(covariance / self.error() / other.error()).filter(|ratio| ratio.is_finite()).unwrap_or(0.0)
    }

    /// The variance from each stratum.
    pub(super) fn variances(&self, shifts: usize) -> impl Iterator<Item = f64> {
        self.deviations.chunks(shifts).map(|stratum| stratum.iter().map(|deviation| deviation * deviation).sum())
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
