//! Integration to a precision: each cell has its own lattice, and those that gain most are doubled.

use itertools::Itertools;
use rayon::prelude::*;

use super::allocation::{Allocation, first_levels, shifts};
use super::estimate::{Stratum, variance_of_mean};
use super::korobov::extensible_step;
use super::sweep::{Row, Stream, Sweeper, Tally, rows_at_once};
use super::{Estimate, Function, Monitor, Plan, Target};
use crate::Error;

/// A variance that falls by more than this in one doubling is put down to luck, and not believed.
const BEST_GAIN: f64 = 3.3;
/// But the cells are not all lucky at once, and luck is mostly that of missing large weights. So that adds to the variance
/// of all cells together between these shares of it: the larger if one weight is [`SPIKE`] of the error.
const DOUBT: [f64; 2] = [0.15, 1.0];
const SPIKE: f64 = 0.2;
/// If the cells would keep more sums than this, the lattices are sized first, and the sums then taken in a few pools.
const MOST_SUMS: usize = 1 << 20;
const POOLS: usize = 6;

/// One cell's sums.
#[derive(Clone)]
pub(super) struct Lattice {
    /// `None` before the first points.
    pub level: Option<u32>,
    shifts: Vec<Tally>,
    /// Of the mean over the shifts, and never much less than the smaller lattices suggest.
    pub variance: f64,
}

impl Lattice {
    fn means(&self) -> impl Iterator<Item = f64> + Clone {
        self.shifts.iter().map(|tally| tally.sums[0] / tally.points as f64)
    }

    /// How much its largest weight adds to the integral.
    pub fn influence(&self) -> f64 {
        let largest = self.shifts.iter().map(|tally| tally.largest / tally.points as f64).fold(0.0, f64::max);
        largest / self.shifts.len() as f64
    }
}

/// Integrates with frozen maps, starting from the plan's lattice sizes and leaving the final ones there.
///
/// If the monitor stops it, the estimate is that of the last complete step.
pub(crate) fn refine<F: Function>(
    function: &F,
    plan: &mut Plan,
    target: Target,
    monitor: &Monitor,
) -> Result<Estimate, Error> {
    if !plan.serves(function) {
        return Err(Error::BadValue("this plan was made for other channels".into()));
    }
    let domain = function.domain();
    let is_pooled = domain.slots > 1 && domain.slots * plan.cells.len() * shifts(plan) > MOST_SUMS;
    let empty = Tally::new(if is_pooled { 1 } else { domain.slots });
    let lattices = vec![Lattice { level: None, shifts: vec![empty; shifts(plan)], variance: 0.0 }; plan.cells.len()];
    let mut run = Run { sweeper: Sweeper::new(function, plan, monitor), lattices, seed: target.seed };
    let mut wanted = if plan.levels.is_empty() { first_levels(plan, target) } else { plan.levels.clone() };
    let estimate = loop {
        let interrupted = run.climb(&wanted).is_none();
        let levels: Vec<u32> =
            run.lattices.iter().map(|lattice| lattice.level).collect::<Option<_>>().ok_or(Error::Interrupted)?;
        let strata = Stratum::of_means(run.lattices.iter().map(|lattice| (lattice.shifts.clone(), lattice.variance)));
        let mut estimate = Estimate::new(strata, plan.points, interrupted);
        let allocation = Allocation::new(plan, &run.lattices, target, estimate.scale());
        estimate.trusted = allocation.outliers().next().is_none();
        let mut step = allocation.for_integral();
        if step.levels == levels || interrupted {
            if is_pooled {
                estimate = estimate.with_pools(run.pools(&levels).ok_or(Error::Interrupted)?);
            }
            step = allocation.for_goals(&domain.goals, &estimate, is_pooled);
        }
        if step.levels == levels || interrupted {
            wanted = levels;
            break estimate;
        }
        monitor.expect(step.forecast);
        wanted = step.levels;
    };
    drop(run);
    plan.levels = wanted;
    Ok(estimate)
}

struct Run<'a, F: Function> {
    sweeper: Sweeper<'a, F>,
    lattices: Vec<Lattice>,
    seed: u64,
}

impl<F: Function> Run<'_, F> {
    /// The way up passes through the smaller lattices, which costs nothing and tells how the variance falls.
    fn climb(&mut self, wanted: &[u32]) -> Option<()> {
        loop {
            let step = |(lattice, &wanted): (&Lattice, &u32)| {
                lattice.level.map_or(wanted.saturating_sub(2), |level| wanted.min(level + 1))
            };
            let next = self.lattices.iter().zip(wanted).map(step).collect_vec();
            self.extend(&next)?;
            if next == wanted {
                return Some(());
            }
        }
    }

    fn whole(&self, cell: usize, shift: usize, level: u32) -> Row {
        let (count, start) = (1 << level, Stream::Shift { shift, cell }.shift(self.seed));
        Row { cell, start, step: extensible_step(self.sweeper.plan.vector, count), count }
    }

    /// Shows the sums over each row, which comes with its shift, to `add`.
    fn sum(&self, rows: Vec<(usize, Row)>, slots: usize, mut add: impl FnMut(usize, usize, &Tally)) -> Option<()> {
        let slices = rows.into_iter().flat_map(|(shift, row)| row.split(1 << 14, 16).map(move |row| (shift, row)));
        for batch in slices.collect_vec().chunks(rows_at_once(slots)) {
            let tally = |&(_, row): &(usize, Row)| self.sweeper.tally(row, slots);
            let tallies: Vec<Tally> = batch.par_iter().with_max_len(1).map(tally).collect::<Option<_>>()?;
            batch.iter().zip(&tallies).for_each(|(&(shift, row), tally)| add(row.cell, shift, tally));
        }
        Some(())
    }

    /// Adds the points that the lattices lack at `levels`, or changes nothing if the monitor stops it.
    fn extend(&mut self, levels: &[u32]) -> Option<()> {
        let growing = (0..levels.len()).filter(|&cell| self.lattices[cell].level != Some(levels[cell])).collect_vec();
        let rows = growing.iter().cartesian_product(0..shifts(self.sweeper.plan)).map(|(&cell, shift)| {
            let whole = self.whole(cell, shift, levels[cell]);
            // The even points are those of the lattice before.
            let odd = Row { step: whole.step.map(|step| step << 1), count: whole.count / 2, ..whole.slice(1, 1) };
            (shift, if self.lattices[cell].level.is_none() { whole } else { odd })
        });
        let (mut grown, slots) = (self.lattices.clone(), self.lattices[0].shifts[0].sums.len());
        self.sum(rows.collect(), slots, |cell, shift, tally| grown[cell].shifts[shift].add(tally, 1.0))?;
        let seen = grown.iter().map(|lattice| variance_of_mean(lattice.means())).collect_vec();
        for cell in growing {
            (grown[cell].variance, grown[cell].level) =
                (seen[cell].max(grown[cell].variance / BEST_GAIN), Some(levels[cell]));
        }
        let doubt: f64 = grown.iter().zip(&seen).map(|(lattice, seen)| lattice.variance - seen).sum();
        let (total, spike) = (seen.iter().sum::<f64>(), grown.iter().map(Lattice::influence).fold(0.0, f64::max));
        let kept = (DOUBT[0] * total + (spike / SPIKE).powi(2)).min(DOUBT[1] * total) / doubt;
        for (lattice, seen) in grown.iter_mut().zip(seen).filter(|_| kept < 1.0) {
            lattice.variance = seen + kept * (lattice.variance - seen);
        }
        self.lattices = grown;
        Some(())
    }

    /// All sums on the present lattices, with several cells to a stratum.
    fn pools(&self, levels: &[u32]) -> Option<Vec<Stratum>> {
        let (slots, shifts) = (self.sweeper.function.domain().slots, shifts(self.sweeper.plan));
        let mut pools = vec![vec![Tally::new(slots); shifts]; POOLS.min(levels.len())];
        let rows = (0..levels.len()).cartesian_product(0..shifts);
        let rows = rows.map(|(cell, shift)| (shift, self.whole(cell, shift, levels[cell]))).collect();
        self.sum(rows, slots, |cell, shift, tally| {
            pools[cell % POOLS][shift].add(tally, 0.5_f64.powi(levels[cell] as i32))
        })?;
        Some(pools.into_iter().map(Stratum::new).collect())
    }
}
