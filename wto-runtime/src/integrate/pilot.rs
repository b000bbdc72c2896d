//! The pilot stage: adapts the maps and the partition, and cuts channels into cells. Its points are not used again.

use itertools::Itertools;
use rayon::prelude::*;

use super::korobov::extensible_step;
use super::survey::Survey;
use super::sweep::{ROWS_AT_ONCE, Row, Stream};
use super::{Cell, Monitor, Plan, Target};
use crate::{Error, Integrand};

/// A lattice is taken to need a tenth of the random points, and the pilot may cost a tenth of that, up to a limit.
const PILOT_SHARE: f64 = 0.01;
const MOST_POINTS: f64 = 6e6;
const GROWTH: f64 = 1.5;
const LEAST_DEVIATION: f64 = 1e-9;
/// A cell is cut if it gets so many points of the next iteration, and has a coordinate that is so entangled.
const POINTS_TO_CUT: f64 = 10_000.0;
const ENTANGLEMENT_TO_CUT: f64 = 0.02;
/// Roughly. Each cell has its own sums, so this bounds the memory of histograms.
const MOST_CELLS: f64 = 256.0;
/// No α moves further from 1 than this factor: a channel may hold a peak that the pilot has barely seen.
const ALPHA_RANGE: f64 = 100.0;

impl Integrand {
    /// Runs the pilot stage, for longer the more work the target will take.
    pub fn adapt(&self, target: Target, monitor: &Monitor) -> Result<Plan, Error> {
        self.adapt_with(&[], target, monitor)
    }

    /// Adapts to this integrand and to those of `neighbours` that have its channels, all with the same say.
    #[doc(hidden)]
    pub fn adapt_with(&self, neighbours: &[Self], target: Target, monitor: &Monitor) -> Result<Plan, Error> {
        let mut plan = Plan::new(self);
        let group = std::iter::once(self).chain(neighbours.iter().filter(|other| plan.fits(other))).collect_vec();
        if self.setup.amplitude.vanishes() {
            plan.cells.iter_mut().for_each(|cell| cell.deviation = LEAST_DEVIATION);
            return Ok(plan);
        }
        self.find_points(&mut plan, target.seed, monitor)?;
        let mut budget = 2048.0 * self.channels().max(2) as f64;
        for iteration in 1.. {
            // Half of the points are shared evenly, so that small cells adapt too.
            let (total, even) = (plan.deviation(), 1.0 / plan.cells.len() as f64);
            let sizes = plan.cells.iter().map(|cell| budget * (cell.deviation / total + even) / 2.0);
            let sizes = sizes.map(|size| size.max(1024.0) / group.len() as f64).collect_vec();
            let surveys = survey_group(&group, &mut plan, &sizes, iteration, target.seed, monitor)?;
            let sigma = cross_section(&surveys);
            for (cell, survey) in plan.cells.iter_mut().zip(&surveys).filter(|_| sigma > 0.0) {
                cell.deviation = (survey.deviation() / sigma).max(LEAST_DEVIATION);
                for &dimension in &self.dimensions {
                    cell.maps[dimension] = cell.maps[dimension].refined(&survey.squares[dimension], survey.trust());
                }
            }
            balance(&mut plan, &surveys);
            let random_points = (plan.deviation() / target.precision).powi(2);
            let allowance = (PILOT_SHARE * random_points).min(target.max_points as f64 / 10.0).min(MOST_POINTS);
            // Maps need three iterations for a rough result, and five to be good.
            let fewest = if 30.0 * random_points < plan.points as f64 { 3 } else { 5 };
            if iteration >= fewest && plan.points as f64 + budget > allowance {
                break;
            }
            budget *= GROWTH;
            if iteration >= 3 && plan.points as f64 + budget < allowance {
                self.cut_cells(&mut plan, &surveys, budget);
            }
        }
        Ok(plan)
    }

    fn cut_cells(&self, plan: &mut Plan, surveys: &[Survey], budget: f64) {
        let least = (POINTS_TO_CUT / budget).max(2.0 / MOST_CELLS) * plan.deviation();
        let parts = |(cell, survey): (Cell, &Survey)| {
            let candidates = self.dimensions.iter().map(|&dimension| (dimension, survey.entanglement(dimension)));
            let entangled = candidates.filter(|&(_, entanglement)| entanglement > ENTANGLEMENT_TO_CUT);
            match entangled.max_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((dimension, _)) if cell.deviation > least => cell.halves(dimension).into(),
                _ => vec![cell],
            }
        };
        plan.cells = plan.cells.drain(..).zip(surveys).flat_map(parts).collect();
    }

    /// Takes more points until some pass the cuts.
    fn find_points(&self, plan: &mut Plan, seed: u64, monitor: &Monitor) -> Result<(), Error> {
        for size in [1 << 10, 1 << 14, 1 << 18] {
            let surveys = self.survey(plan, &vec![f64::from(size); plan.cells.len()], 0, seed, monitor)?;
            if surveys.iter().any(|survey| survey.square > 0.0) {
                return Ok(());
            }
        }
        Err(Error::NoPhaseSpace(format!(
            "none of {} trial points passed them with a finite weight; loosen them",
            plan.points
        )))
    }

    fn survey(
        &self,
        plan: &mut Plan,
        sizes: &[f64],
        iteration: usize,
        seed: u64,
        monitor: &Monitor,
    ) -> Result<Vec<Survey>, Error> {
        let rows = sizes.iter().enumerate().flat_map(|(cell, size)| {
            let count = 1 << size.log2().round() as u32;
            Row {
                cell,
                start: Stream::Pilot { iteration, cell }.shift(seed),
                step: extensible_step(plan.vector, count),
                count,
            }
            .split(2048, 16)
        });
        let rows = rows.collect_vec();
        let mut surveys = vec![Survey::new(self.channels()); sizes.len()];
        for batch in rows.chunks(ROWS_AT_ONCE) {
            let parts: Option<Vec<Survey>> =
                batch.par_iter().with_max_len(1).map(|&row| self.survey_row(plan, row, monitor)).collect();
            for (row, part) in batch.iter().zip(parts.ok_or(Error::Interrupted)?) {
                surveys[row.cell].add(&part, 1.0);
                plan.points += row.count;
            }
        }
        Ok(surveys)
    }

    fn survey_row(&self, plan: &Plan, row: Row, monitor: &Monitor) -> Option<Survey> {
        let mut survey = Survey::new(self.channels());
        survey.points = row.count as f64;
        self.sweep(plan, row, monitor, |work| survey.record(self, work))?;
        Some(survey)
    }
}

/// The surveys of a mixture, in which each integrand is scaled to the cross section of the first.
fn survey_group(
    group: &[&Integrand],
    plan: &mut Plan,
    sizes: &[f64],
    iteration: usize,
    seed: u64,
    monitor: &Monitor,
) -> Result<Vec<Survey>, Error> {
    let mut mixture = group[0].survey(plan, sizes, iteration, seed, monitor)?;
    let first = cross_section(&mixture);
    for (other, offset) in group[1..].iter().zip(1..) {
        let surveys = other.survey(plan, sizes, iteration, seed.wrapping_add(offset << 32), monitor)?;
        let scale = first / cross_section(&surveys);
        if scale.is_normal() {
            mixture.iter_mut().zip(&surveys).for_each(|(sum, survey)| sum.add(survey, scale));
        }
    }
    Ok(mixture)
}

fn cross_section(surveys: &[Survey]) -> f64 {
    surveys.iter().map(|survey| survey.mean().abs()).sum()
}

/// Moves the α's down the gradient of the work, which is the sum of the cells' root-mean-square weights.
fn balance(plan: &mut Plan, surveys: &[Survey]) {
    let (mut gains, mut costs) = (vec![0.0; plan.alphas.len()], vec![0.0; plan.alphas.len()]);
    for (cell, survey) in plan.cells.iter().zip(surveys).filter(|(_, survey)| survey.square > 0.0) {
        for (other, overlap) in survey.overlaps.iter().enumerate().filter(|(other, _)| *other != cell.channel) {
            // How much the work of the cell falls as the α of another channel grows.
            let relief = overlap / (survey.square * survey.points).sqrt();
            gains[other] += relief;
            costs[cell.channel] += relief;
        }
    }
    for ((alpha, gain), cost) in plan.alphas.iter_mut().zip(gains).zip(costs) {
        if gain > 0.0 && cost > 0.0 {
            *alpha = (*alpha * (gain / cost).powf(0.7).clamp(0.3, 3.3)).clamp(ALPHA_RANGE.recip(), ALPHA_RANGE);
        }
    }
}
