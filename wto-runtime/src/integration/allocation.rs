//! How large each cell's lattice should be, and when to stop.

use itertools::Itertools;

use super::adaptive::Lattice;
use super::{Cell, Estimate, Goal, Plan, Target};

pub(super) const LOWEST_LEVEL: u32 = 6;
/// The same for a costly cell.
const LOWEST_COSTLY_LEVEL: u32 = 4;
const HIGHEST_LEVEL: u32 = 40;
/// Doubling a lattice is expected to divide its variance by this; random points would give 2.
const GAIN: f64 = 2.5;

/// How closely a run follows its own scatter.
///
/// Following it saves points. But a run that has missed a rare large weight then stops early, and one that has met it
/// dilutes it with more points, so that results are low on average.
struct Steering {
    /// A doubling may gain more than [`GAIN`], so a step is to cover only this share of the way.
    stride: f64,
    /// A step multiplies the work by no more than this.
    growth: f64,
    /// The power with which a cell's own scatter counts when points are shared out.
    own_scatter: f64,
}

impl Steering {
    const CLOSE: Self = Self { stride: 0.6, growth: 2.0, own_scatter: 0.33 };
    const FOR_SPIKES: Self = Self { stride: 1.0, growth: 8.0, own_scatter: 0.15 };
}

/// If one point adds more than this share of the error, others like it may not have been met yet.
const MOST_INFLUENCE: f64 = 0.5;
/// A smooth function has an error far below what one point adds. So the error counts as at least that which was asked
/// for, up to this.
const ROUGH: f64 = 3e-3;

/// Those that the error is to have.
const DEGREES_OF_FREEDOM: f64 = 24.0;

/// Few shifts make for large lattices, which are better; but the error needs enough of them in all the cells that matter,
/// and a bin may lie in a single cell.
pub(super) fn shifts(plan: &Plan) -> usize {
    let effective_cells = plan.work().powi(2) / plan.cells.iter().map(|cell| cell.work().powi(2)).sum::<f64>();
    ((DEGREES_OF_FREEDOM / effective_cells).ceil() as usize + 1).clamp(if plan.has_bins { 8 } else { 2 }, 16)
}

/// The points of one shift.
fn points(levels: &[u32]) -> u64 {
    levels.iter().map(|level| 1 << level).sum()
}

/// The time of those points.
fn cost(cells: &[Cell], levels: &[u32]) -> f64 {
    cells.iter().zip(levels).map(|(cell, &level)| cell.cost * (1_u64 << level) as f64).sum()
}

/// A small part of what random points would need, shared out by the pilot's deviations. Much fewer points than the pilot
/// took would miss the rare large weights, and give too low a value with too small an error.
pub(super) fn first_levels(plan: &Plan, target: Target) -> Vec<u32> {
    let (total, shifts) = (plan.deviation(), shifts(plan));
    let points = (total * plan.work() / target.precision.powi(2) / 512.0).max(plan.points as f64);
    let points = points.min(target.max_points as f64 / 4.0).min(4e6);
    let affordable = (target.max_points / (shifts * plan.cells.len()) as u64).max(4).ilog2();
    let level = |cell: &Cell| {
        let lowest = if cell.is_costly() { LOWEST_COSTLY_LEVEL } else { LOWEST_LEVEL };
        ((points * cell.need() / total / shifts as f64).log2() as u32).max(lowest.min(affordable))
    };
    plan.cells.iter().map(level).collect()
}

/// The levels to go on to, the same if there is no need or no room, and the points that all the rest may take.
pub(super) struct Step {
    pub levels: Vec<u32>,
    pub forecast: u64,
}

/// A run between two steps.
pub(super) struct Allocation<'a> {
    plan: &'a Plan,
    lattices: &'a [Lattice],
    levels: Vec<u32>,
    target: Target,
    steering: Steering,
    integral: f64,
    variance: f64,
}

impl<'a> Allocation<'a> {
    pub fn new(plan: &'a Plan, lattices: &'a [Lattice], target: Target, integral: f64) -> Self {
        let levels = lattices.iter().filter_map(|lattice| lattice.level).collect();
        let variance = lattices.iter().map(|lattice| lattice.variance).sum();
        let steering = if plan.has_spikes { Steering::FOR_SPIKES } else { Steering::CLOSE };
        Self { plan, lattices, levels, target, steering, integral, variance }
    }

    /// The cells in which the error rests on a single weight.
    pub fn outliers(&self) -> impl Iterator<Item = usize> {
        let error = self.variance.sqrt().max(self.target.precision.min(ROUGH) * self.integral.abs());
        let is_watched = self.target.precision.is_finite();
        self.lattices.iter().positions(move |lattice| is_watched && lattice.influence() > MOST_INFLUENCE * error)
    }

    /// Towards the precision of the integral, and then on until no weight stands out.
    pub fn for_integral(&self) -> Step {
        let allowed = (self.target.precision * self.integral).powi(2);
        let mut step = self.step(self.lattices.iter().map(|lattice| lattice.variance), allowed / self.variance);
        if step.levels == self.levels {
            for cell in self.outliers() {
                step.levels[cell] += u32::from(self.can_double(&step.levels, cell));
            }
        }
        step
    }

    /// Towards the precision of the other sums. Unless they are pooled, the estimate has a stratum for each cell.
    pub fn for_goals(&self, goals: &[Goal], estimate: &Estimate, is_pooled: bool) -> Step {
        let (mut worst, mut needs) = (0.0, vec![f64::from(is_pooled); self.levels.len()]);
        for goal in goals.iter().filter(|_| self.target.precision.is_finite()) {
            for quantity in estimate.asked(goal) {
                let allowed = (goal.precision * quantity.value()).powi(2);
                let excess = quantity.error().powi(2) / allowed;
                worst = excess.max(worst);
                if excess > 1.0 && !is_pooled {
                    let variances = quantity.variances(shifts(self.plan));
                    needs.iter_mut().zip(variances).for_each(|(need, variance)| *need += variance / allowed);
                }
            }
        }
        // A pooled step repeats all points, so it had better be a large one.
        let least_gain = if is_pooled { 2.0 } else { 1.2 };
        self.step(needs.into_iter(), if worst > 1.0 { worst.max(least_gain).recip() } else { 1.0 })
    }

    fn can_double(&self, levels: &[u32], cell: usize) -> bool {
        let most = self.target.max_points / shifts(self.plan) as u64;
        levels[cell] < HIGHEST_LEVEL && points(levels) + (1 << levels[cell]) <= most
    }

    /// Each cell's share of a variance, mostly as the pilot stage expects it.
    ///
    /// Cells of different costs are different kinds of function, on which lattices gain differently. So each kind as a
    /// whole has the share that was measured.
    fn shares(&self, variances: impl Iterator<Item = f64>) -> Vec<f64> {
        let variances = variances.collect_vec();
        let blend = |((variance, &level), cell): ((f64, &u32), &Cell)| {
            let expected = cell.deviation.powi(2) / GAIN.powi(level as i32);
            variance.powf(self.steering.own_scatter) * expected.powf(1.0 - self.steering.own_scatter)
        };
        let mut shares = variances.iter().copied().zip(&self.levels).zip(&self.plan.cells).map(blend).collect_vec();
        let kinds = (0..shares.len()).into_group_map_by(|&cell| self.plan.cells[cell].cost.to_bits());
        for cells in kinds.values().filter(|_| kinds.len() > 1) {
            let [measured, blended] = [&variances, &shares].map(|own| cells.iter().map(|&cell| own[cell]).sum::<f64>());
            cells.iter().filter(|_| blended > 0.0).for_each(|&cell| shares[cell] *= measured / blended);
        }
        let sum: f64 = shares.iter().sum();
        shares.iter().map(|share| if sum > 0.0 { share / sum } else { 0.0 }).collect()
    }

    /// The cheapest way to bring the sum of `variances` down to the fraction `allowed` of it.
    fn step(&self, variances: impl Iterator<Item = f64>, allowed: f64) -> Step {
        let (mut shares, mut levels, mut next) = (self.shares(variances), self.levels.clone(), self.levels.clone());
        let (cells, Steering { stride, growth, .. }) = (&self.plan.cells[..], &self.steering);
        loop {
            let missing = if allowed < 1.0 { shares.iter().sum::<f64>() - allowed } else { 0.0 };
            let is_useful = |&cell: &usize| missing > 0.0 && shares[cell] > 1e-3 * missing / levels.len() as f64;
            // A doubling that overshoots the target is worth only what was missing.
            let worth = |cell: usize| {
                (shares[cell] * (1.0 - 1.0 / GAIN)).min(missing) / cost(&cells[cell..=cell], &[levels[cell]])
            };
            let ranked = (0..levels.len()).filter(is_useful).sorted_by(|&a, &b| worth(b).total_cmp(&worth(a)));
            let Some(best) = ranked.into_iter().find(|&cell| self.can_double(&levels, cell)) else { break };
            levels[best] += 1;
            shares[best] /= GAIN;
            // Look again after a stride, or once the work has grown enough.
            if missing > (1.0 - stride) * (1.0 - allowed) && cost(cells, &levels) <= growth * cost(cells, &self.levels)
            {
                next[best] = levels[best];
            }
        }
        Step { levels: next, forecast: shifts(self.plan) as u64 * (points(&levels) - points(&self.levels)) }
    }
}
