//! Integration to a precision: each cell has its own lattice, and those that gain most are doubled.

use itertools::Itertools;
use rayon::prelude::*;

use super::korobov::extensible_step;
use super::sweep::{ROWS_AT_ONCE, Row, Stream, Tally};
use super::{Cell, Estimate, Monitor, Plan, Target};
use crate::{Error, Integrand};

const LOWEST_LEVEL: u32 = 6;
const HIGHEST_LEVEL: u32 = 40;
/// Doubling a lattice is expected to divide its variance by this; random points would give 2.
const GAIN: f64 = 2.5;
/// A variance that falls by more than this in one doubling is put down to luck, and not believed.
const BEST_GAIN: f64 = 3.3;
/// The power with which a cell's own scatter counts when points are shared out.
const OWN_SCATTER: f64 = 0.33;

/// Few shifts make for large lattices, which are better; but the error needs enough of them in all the cells that matter.
fn shifts(plan: &Plan) -> usize {
    let effective_cells = plan.deviation().powi(2) / plan.cells.iter().map(|cell| cell.deviation.powi(2)).sum::<f64>();
    if effective_cells < 4.0 { 16 } else { 8 }
}

/// One cell's sums.
#[derive(Clone)]
struct Lattice {
    /// `None` before the first points.
    level: Option<u32>,
    shifts: Vec<Tally>,
    /// Of the mean over the shifts, and never much less than the smaller lattices suggest.
    variance: f64,
}

impl Lattice {
    fn means(&self) -> impl Iterator<Item = f64> + Clone {
        self.shifts.iter().map(|tally| tally.sums[0] / tally.points as f64)
    }
}

impl Integrand {
    /// Integrates with frozen maps, starting from the plan's lattice sizes and leaving the final ones there.
    ///
    /// If the monitor stops it, the estimate is that of the last complete step.
    pub fn refine(&self, plan: &mut Plan, target: Target, monitor: &Monitor) -> Result<Estimate, Error> {
        if !plan.fits(self) {
            return Err(Error::BadValue("this plan was made for other channels".into()));
        }
        let empty = Lattice { level: None, shifts: vec![Tally::new(self.slots()); shifts(plan)], variance: 0.0 };
        let mut lattices = vec![empty; plan.cells.len()];
        let mut wanted = if plan.levels.is_empty() { first_levels(plan, target) } else { plan.levels.clone() };
        // The way up passes through the smaller lattices, which costs nothing and tells how the variance falls.
        let mut next = wanted.iter().map(|level| level.saturating_sub(2)).collect_vec();
        let mut interrupted = false;
        loop {
            if self.extend(plan, &mut lattices, &next, target.seed, monitor).is_none() {
                interrupted = true;
                break;
            }
            if next == wanted {
                let forecast;
                (wanted, forecast) = next_levels(plan, &lattices, target);
                monitor.expect(forecast);
                if next == wanted {
                    break;
                }
            }
            next = next.iter().zip(&wanted).map(|(level, &wanted)| wanted.min(level + 1)).collect();
        }
        plan.levels = lattices.iter().map(|lattice| lattice.level).collect::<Option<_>>().ok_or(Error::Interrupted)?;
        let strata = lattices.into_iter().map(|lattice| {
            let mut shifts = lattice.shifts;
            shifts.iter_mut().for_each(|tally| tally.sums.iter_mut().for_each(|sum| *sum /= tally.points as f64));
            (shifts, lattice.variance)
        });
        Ok(Estimate::new(strata.collect(), plan.points, interrupted))
    }

    /// Adds the points that the lattices lack at `levels`, or changes nothing if the monitor stops it.
    fn extend(
        &self,
        plan: &Plan,
        lattices: &mut [Lattice],
        levels: &[u32],
        seed: u64,
        monitor: &Monitor,
    ) -> Option<()> {
        let growing = (0..levels.len()).filter(|&cell| lattices[cell].level != Some(levels[cell])).collect_vec();
        let rows = growing.iter().cartesian_product(0..shifts(plan)).flat_map(|(&cell, shift)| {
            let count = 1 << levels[cell];
            let whole = Row {
                cell,
                start: Stream::Shift { shift, cell }.shift(seed),
                step: extensible_step(plan.vector, count),
                count,
            };
            // The even points are those of the lattice before.
            let odd = Row { step: whole.step.map(|step| step << 1), count: count / 2, ..whole.slice(1, 1) };
            let new = if lattices[cell].level.is_none() { whole } else { odd };
            new.split(1 << 14, 16).map(move |row| (shift, row))
        });
        let mut grown = lattices.to_vec();
        for batch in rows.collect_vec().chunks(ROWS_AT_ONCE) {
            let tallies: Vec<Tally> = batch
                .par_iter()
                .with_max_len(1)
                .map(|&(_, row)| self.tally(plan, row, monitor))
                .collect::<Option<_>>()?;
            batch.iter().zip(&tallies).for_each(|(&(shift, row), tally)| grown[row.cell].shifts[shift].add(tally, 1.0));
        }
        for cell in growing {
            let variance = super::estimate::variance_of_mean(grown[cell].means()).max(grown[cell].variance / BEST_GAIN);
            lattices[cell] =
                Lattice { level: Some(levels[cell]), shifts: std::mem::take(&mut grown[cell].shifts), variance };
        }
        Some(())
    }
}

/// The points of one shift.
fn cost(levels: &[u32]) -> u64 {
    levels.iter().map(|level| 1 << level).sum()
}

/// A small part of what random points would need, shared out by the pilot's deviations. Much fewer points than the pilot
/// took would miss the rare large weights, and give too low a value with too small an error.
fn first_levels(plan: &Plan, target: Target) -> Vec<u32> {
    let (total, shifts) = (plan.deviation(), shifts(plan));
    let points = ((total / target.precision).powi(2) / 256.0).max(plan.points as f64);
    let points = points.min(target.max_points as f64 / 4.0).min(4e6);
    let affordable = (target.max_points / (shifts * plan.cells.len()) as u64).max(4).ilog2();
    let level = |deviation: &f64| {
        ((points * deviation / total / shifts as f64).log2() as u32).max(LOWEST_LEVEL.min(affordable))
    };
    plan.cells.iter().map(|cell| level(&cell.deviation)).collect()
}

/// Shares the variance out among the cells, mostly as the pilot stage expects it.
///
/// If each cell went by its own scatter alone, those that have met a rare large weight would be diluted with more points
/// and the others not, and the result would come out low.
fn expected_variances(plan: &Plan, lattices: &[Lattice]) -> Vec<f64> {
    let blend = |(lattice, cell): (&Lattice, &Cell)| {
        let expected = cell.deviation.powi(2) / GAIN.powi(lattice.level.unwrap_or(0) as i32);
        lattice.variance.powf(OWN_SCATTER) * expected.powf(1.0 - OWN_SCATTER)
    };
    let shares = lattices.iter().zip(&plan.cells).map(blend).collect_vec();
    let (total, sum) = (lattices.iter().map(|lattice| lattice.variance).sum::<f64>(), shares.iter().sum::<f64>());
    shares.iter().map(|share| if sum > 0.0 { total * share / sum } else { 0.0 }).collect()
}

/// The levels for the next step, the same if there is none, and a forecast of the points still needed.
fn next_levels(plan: &Plan, lattices: &[Lattice], target: Target) -> (Vec<u32>, u64) {
    let shifts = shifts(plan) as u64;
    let sigma: f64 = lattices.iter().flat_map(Lattice::means).sum::<f64>() / shifts as f64;
    let current = lattices.iter().filter_map(|lattice| lattice.level).collect_vec();
    let (mut variances, mut levels, mut next) = (expected_variances(plan, lattices), current.clone(), current.clone());
    loop {
        let (missing, spent) = (variances.iter().sum::<f64>() - (target.precision * sigma).powi(2), cost(&levels));
        let is_useful = |&cell: &usize| {
            let affordable = levels[cell] < HIGHEST_LEVEL && spent + (1 << levels[cell]) <= target.max_points / shifts;
            missing > 0.0 && affordable && variances[cell] > 1e-3 * missing / levels.len() as f64
        };
        // A doubling that overshoots the target is worth only what was missing.
        let worth = |cell: usize| (variances[cell] * (1.0 - 1.0 / GAIN)).min(missing) / cost(&[levels[cell]]) as f64;
        let Some(best) = (0..levels.len()).filter(is_useful).max_by(|&a, &b| worth(a).total_cmp(&worth(b))) else {
            break;
        };
        levels[best] += 1;
        variances[best] /= GAIN;
        // Look again once the work has doubled.
        if cost(&levels) <= 2 * cost(&current) {
            next[best] = levels[best];
        }
    }
    (next, shifts * (cost(&levels) - cost(&current)))
}
