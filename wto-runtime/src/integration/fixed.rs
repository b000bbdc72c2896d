//! Integration on one fixed rule, in pieces that can be computed on different machines.

use std::ops::Range;

use itertools::Itertools;
use rayon::prelude::*;

use super::estimate::Stratum;
use super::korobov::{multiplier, step};
use super::sweep::{Row, Stream, Sweeper, Tally};
use super::{Cell, Estimate, Function, Monitor, Plan};
use crate::Error;

/// The pieces of each shift.
const PIECES: usize = 64;

/// A Korobov rule of a given size. The cells take consecutive runs of its points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct FixedRule {
    pub points: u64,
    pub shifts: usize,
    pub seed: u64,
}

/// The sums over one piece of a fixed rule.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Piece {
    pub sums: Vec<f64>,
    pub points: u64,
    pub passed: u64,
    pub not_finite: u64,
}

impl FixedRule {
    /// The number of its pieces.
    pub fn pieces(&self) -> usize {
        PIECES * self.shifts
    }

    /// Adds up consecutive pieces from the first. Fewer than all give an interrupted estimate from the whole shifts.
    pub fn assemble(&self, pieces: impl Iterator<Item = Piece>, pilot_points: u64) -> Result<Estimate, Error> {
        let (mut shifts, mut parts) = (Vec::new(), Vec::new());
        for chunk in &pieces.chunks(PIECES) {
            let tallies = chunk
                .map(|Piece { sums, points, passed, not_finite }| Tally {
                    sums,
                    points,
                    passed,
                    not_finite,
                    ..Tally::default()
                })
                .collect_vec();
            let mut sum = Tally::new(tallies[0].sums.len());
            tallies.iter().for_each(|tally| sum.add(tally, 1.0));
            if tallies.len() == PIECES {
                shifts.push(sum);
                parts.push(tallies.iter().map(|tally| tally.sums[0]).collect());
            }
        }
        if shifts.len() < 2 {
            return Err(Error::Interrupted);
        }
        let interrupted = shifts.len() < self.shifts;
        let mut estimate = Estimate::new(vec![Stratum::new(shifts)], pilot_points, interrupted);
        estimate.trusted = !has_outlier(&parts);
        Ok(estimate)
    }
}

/// Whether one piece strays further from its like in the other shifts than all the rest together.
fn has_outlier(shifts: &[Vec<f64>]) -> bool {
    let strays = (0..PIECES).map(|piece| super::estimate::variance_of_mean(shifts.iter().map(move |sums| sums[piece])));
    strays.clone().fold(0.0, f64::max) > 0.75 * strays.sum::<f64>()
}

/// Computes some pieces of a rule, in order, until the monitor stops it.
pub(crate) fn pieces<'a>(
    function: &'a impl Function,
    plan: &'a Plan,
    rule: FixedRule,
    range: Range<usize>,
    monitor: &'a Monitor,
) -> Result<impl Iterator<Item = Piece> + 'a, Error> {
    let cells = plan.cells.len() as u64;
    if rule.points < cells || rule.shifts < 2 || !plan.serves(function) {
        return Err(Error::BadValue(format!(
            "a fixed rule needs 2 shifts or more, and a point for each of the {cells} cells"
        )));
    }
    let step = step(multiplier(rule.points), rule.points);
    let borders = borders(plan, rule.points);
    monitor.expect(rule.points * range.len() as u64 / PIECES as u64);
    let sweeper = Sweeper::new(function, plan, monitor);
    let piece = move |index: usize| {
        let (shift, part) = (index / PIECES, (index % PIECES) as u64);
        let [from, to] = [part, part + 1].map(|part| rule.points * part / PIECES as u64);
        let mut sum = Tally::new(function.domain().slots);
        for (cell, run) in borders.windows(2).enumerate().filter(|(_, run)| from.max(run[0]) < to.min(run[1])) {
            let whole = Row { cell, start: Stream::Shift { shift, cell }.shift(rule.seed), step, count: rule.points };
            let row = whole.slice(from.max(run[0]), to.min(run[1]));
            sum.add(&sweeper.tally(row, function.domain().slots)?, 1.0 / (run[1] - run[0]) as f64);
        }
        Some(Piece { sums: sum.sums, points: sum.points, passed: sum.passed, not_finite: sum.not_finite })
    };
    let end = range.end;
    let batches = range
        .step_by(PIECES)
        .map(move |start| (start..end.min(start + PIECES)).into_par_iter().map(&piece).collect::<Vec<_>>());
    Ok(batches.flatten().map_while(|piece| piece))
}

/// A whole rule at once, which for a small one is much quicker than its pieces.
pub(crate) fn glance(
    function: &impl Function,
    plan: &Plan,
    rule: FixedRule,
    monitor: &Monitor,
) -> Result<Estimate, Error> {
    let points = rule.points.max(4 * plan.cells.len() as u64);
    let (step, borders, slots) = (step(multiplier(points), points), borders(plan, points), function.domain().slots);
    let sweeper = Sweeper::new(function, plan, monitor);
    let shift = |shift: usize| {
        let mut sum = Tally::new(slots);
        for (cell, run) in borders.windows(2).enumerate() {
            let row = Row { cell, start: Stream::Shift { shift, cell }.shift(rule.seed), step, count: run[1] - run[0] };
            sum.add(&sweeper.tally(row, slots)?, 1.0 / row.count as f64);
        }
        Some(sum)
    };
    let shifts = (0..rule.shifts).into_par_iter().map(shift).collect::<Option<_>>().ok_or(Error::Interrupted)?;
    Ok(Estimate::new(vec![Stratum::new(shifts)], plan.pilot_points(), false))
}

/// Where each cell's run starts, and the last ends. A tenth of the time is shared evenly.
fn borders(plan: &Plan, points: u64) -> Vec<u64> {
    let (total, cells) = (plan.cells.iter().map(Cell::need).sum::<f64>(), plan.cells.len() as u64);
    let speeds: f64 = plan.cells.iter().map(|cell| cell.cost.recip()).sum();
    let starts = plan.cells.iter().zip(0..).scan(0.0, |before, (cell, number)| {
        let start = number + (*before * (points - cells) as f64) as u64;
        *before += 0.9 * cell.need() / total + 0.1 / cell.cost / speeds;
        Some(start)
    });
    starts.chain([points]).collect()
}
