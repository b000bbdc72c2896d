//! Integration to a precision: each channel has its own lattice, and those that gain most are doubled.

use itertools::Itertools;
use rayon::prelude::*;

use super::korobov::extensible_step;
use super::sweep::{Row, Stream, Tally};
use super::{Estimate, Monitor, Plan, Target};
use crate::{Error, Integrand};

const SHIFTS: usize = 16;
const LOWEST_LEVEL: u32 = 6;
const HIGHEST_LEVEL: u32 = 40;
/// Doubling a lattice is expected to divide its variance by this; random points would give 2.
const GAIN: f64 = 2.5;
/// A variance that falls by more than this in one doubling is put down to luck, and not believed.
const BEST_GAIN: f64 = 4.0;
/// Rows are evaluated so many at a time, which bounds the memory.
const ROWS_AT_ONCE: usize = 256;

/// One channel's sums.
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
        let empty = Lattice { level: None, shifts: vec![Tally::new(self.slots()); SHIFTS], variance: 0.0 };
        let mut lattices = vec![empty; self.channels()];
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
                (wanted, forecast) = next_levels(&lattices, target);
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
        let growing =
            (0..levels.len()).filter(|&channel| lattices[channel].level != Some(levels[channel])).collect_vec();
        let rows = growing.iter().cartesian_product(0..SHIFTS).flat_map(|(&channel, shift)| {
            let count = 1 << levels[channel];
            let whole = Row {
                channel,
                start: Stream::Shift { shift, channel }.shift(seed),
                step: extensible_step(plan.vector, count),
                count,
            };
            // The even points are those of the lattice before.
            let odd = Row { step: whole.step.map(|step| step << 1), count: count / 2, ..whole.slice(1, 1) };
            let new = if lattices[channel].level.is_none() { whole } else { odd };
            new.split(1 << 14, 16).map(move |row| (shift, row))
        });
        let mut grown = lattices.to_vec();
        for batch in rows.collect_vec().chunks(ROWS_AT_ONCE) {
            let tallies: Vec<Tally> = batch
                .par_iter()
                .with_max_len(1)
                .map(|&(_, row)| self.tally(plan, row, monitor))
                .collect::<Option<_>>()?;
            batch
                .iter()
                .zip(&tallies)
                .for_each(|(&(shift, row), tally)| grown[row.channel].shifts[shift].add(tally, 1.0));
        }
        for channel in growing {
            let variance =
                super::estimate::variance_of_mean(grown[channel].means()).max(grown[channel].variance / BEST_GAIN);
            lattices[channel] =
                Lattice { level: Some(levels[channel]), shifts: std::mem::take(&mut grown[channel].shifts), variance };
        }
        Some(())
    }
}

fn cost(levels: &[u32]) -> u64 {
    levels.iter().map(|level| (SHIFTS as u64) << level).sum()
}

/// A small part of what random points would need, shared out by the pilot's deviations.
fn first_levels(plan: &Plan, target: Target) -> Vec<u32> {
    let total: f64 = plan.deviations.iter().sum();
    let points = ((total / target.precision).powi(2) / 256.0).min(target.max_points as f64 / 4.0).min(4e6);
    let affordable = (target.max_points / cost(&vec![0; plan.deviations.len()])).max(4).ilog2();
    let level = |deviation: &f64| {
        ((points * deviation / total / SHIFTS as f64).log2() as u32).max(LOWEST_LEVEL.min(affordable))
    };
    plan.deviations.iter().map(level).collect()
}

/// The levels for the next step, the same if there is none, and a forecast of the points still needed.
fn next_levels(lattices: &[Lattice], target: Target) -> (Vec<u32>, u64) {
    let sigma: f64 = lattices.iter().flat_map(Lattice::means).sum::<f64>() / SHIFTS as f64;
    let current = lattices.iter().filter_map(|lattice| lattice.level).collect_vec();
    let mut variances = lattices.iter().map(|lattice| lattice.variance).collect_vec();
    let (mut levels, mut next) = (current.clone(), current.clone());
    while variances.iter().sum::<f64>() > (target.precision * sigma).powi(2) {
        let spent = cost(&levels);
        let affordable =
            |&channel: &usize| levels[channel] < HIGHEST_LEVEL && spent + cost(&[levels[channel]]) <= target.max_points;
        // A doubling that overshoots the target is worth only what was missing.
        let missing = variances.iter().sum::<f64>() - (target.precision * sigma).powi(2);
        let worth =
            |channel: usize| (variances[channel] * (1.0 - 1.0 / GAIN)).min(missing) / cost(&[levels[channel]]) as f64;
        let best = (0..levels.len()).filter(affordable).max_by(|&a, &b| worth(a).total_cmp(&worth(b)));
        let Some(best) = best.filter(|&best| variances[best] > 1e-4 * missing) else { break };
        levels[best] += 1;
        variances[best] /= GAIN;
        // Look again once the work has doubled.
        if cost(&levels) <= 2 * cost(&current) {
            next.clone_from(&levels);
        }
    }
    (next, cost(&levels) - cost(&current))
}
