//! The pilot stage: adapts the maps and the partition, and cuts channels into cells. Its points are not used again.

use itertools::Itertools;
use rayon::prelude::*;

use super::korobov::extensible_step;
use super::survey::Survey;
use super::sweep::{Row, Stream, Sweeper, rows_at_once};
use super::{Cell, Domain, Function, Monitor, Plan, Sink, Target};
use crate::Error;
use crate::simd::Column;

/// Of the random points that the deviations ask for. The pilot then takes about a seventh of a run, up to a limit.
const PILOT_SHARE: f64 = 0.0018;
const MOST_POINTS: f64 = 6e6;
/// If fewer than one in so many points carry the variance, the maps are not good yet, and the pilot gets a larger share.
const SPIKY: f64 = 20.0;
const SHARE_FOR_SPIKES: f64 = 4.0 * PILOT_SHARE;
/// Beyond so many channels each gets fewer points, down to an eighth: of hundreds, most hold next to nothing.
const MANY_CHANNELS: f64 = 96.0;
const GROWTH: f64 = 1.5;
/// Those that maps need for a rough result, and to be good.
const ROUGH_ITERATIONS: usize = 3;
const ITERATIONS: usize = 5;
/// A cell is slight if it needs less than this share of the mean work.
const SLIGHT: f64 = 0.05;
pub(super) const LEAST_DEVIATION: f64 = 1e-9;
/// A cell is cut if it gets so many points of the next iteration, and has a coordinate that is so entangled.
const POINTS_TO_CUT: f64 = 3000.0;
const ENTANGLEMENT_TO_CUT: f64 = 0.02;
/// Roughly. Smaller cells would have small lattices, which gain little over random points.
const MOST_CELLS: f64 = 256.0;
/// No α moves further from 1 than this factor: a channel may hold a peak that the pilot has barely seen.
const ALPHA_RANGE: f64 = 1000.0;
/// An α hardly moves for less than this share of the work. Else a channel that has missed its peaks would seem
/// cheap, and grow.
const INERTIA: f64 = 0.005;
/// If a smaller share of the points has a weight, the pilot takes more of them, up to so many times.
const HIT_RATE: f64 = 0.2;
const MOST_BOOST: f64 = 64.0;
/// The share of the mean deviation that a cell keeps while it is unseen.
const UNSEEN: f64 = 0.4;

/// Runs the pilot stage, for longer the more work the target will take. All functions of the group have the same
/// channels, and the same say.
pub(crate) fn adapt<F: Function>(group: &[&F], target: Target, monitor: &Monitor) -> Result<Plan, Error> {
    let domain = group[0].domain();
    let mut pilot = Pilot { plan: Plan::new(group[0]), scales: Vec::new(), iteration: 0, monitor };
    let large_summands = domain.summands.iter().filter(|summand| !summand.is_small);
    let channels: usize = large_summands.map(|summand| summand.channels).sum();
    let mut budget = 1024.0 * (channels.max(2) as f64).min(MANY_CHANNELS).max(channels as f64 / 8.0);
    let mut boost = 1.0;
    let most_points = (target.max_points as f64 / 10.0).min(MOST_POINTS);
    loop {
        pilot.iteration += 1;
        let sizes = pilot.sizes(budget).map(|size| size * boost / group.len() as f64).collect_vec();
        let mut surveys = pilot.survey_group(group, &sizes, target.seed)?;
        if pilot.iteration == 1 && surveys.iter().all(|survey| survey.square == 0.0) {
            surveys = pilot.search(group[0], target.seed)?;
        }
        pilot.learn(domain, &surveys);
        pilot.scales = scales(domain, &surveys, target);
        boost = (HIT_RATE / hit_rate(&surveys)).min(most_points / budget).clamp(1.0, MOST_BOOST);

        let (iteration, plan) = (pilot.iteration, &mut pilot.plan);
        let random_points = (plan.deviation() / target.precision).powi(2);
        // The rare regions that goals ask for come into sight one after another, and lattices gain little on bins.
        let (share, fewest) = match domain.goals.len() {
            1.. => (25.0 * PILOT_SHARE, 8),
            0 if domain.is_rough() => (15.0 * PILOT_SHARE, 7),
            0 if plan.has_spikes => (SHARE_FOR_SPIKES, ITERATIONS),
            0 => (PILOT_SHARE, if 30.0 * random_points < plan.points as f64 { ROUGH_ITERATIONS } else { ITERATIONS }),
        };
        let allowance = (share * random_points).min(most_points);
        if iteration >= fewest && plan.points as f64 + budget * boost > allowance {
            return Ok(pilot.plan);
        }
        budget *= GROWTH;
        if iteration >= ROUGH_ITERATIONS && plan.points as f64 + budget * boost < allowance {
            cut_cells(plan, domain, &surveys, budget);
        }
    }
}

struct Pilot<'a> {
    plan: Plan,
    /// For each sum, the error allowed to the integral over that allowed to the sum; empty without goals.
    scales: Vec<f64>,
    iteration: usize,
    monitor: &'a Monitor,
}

impl Pilot<'_> {
    /// Half of the points are shared evenly, so that small cells adapt too. While the pilot is short, those that have turned
    /// out to be slight get the fewest, and their part of the budget is saved.
    fn sizes(&self, budget: f64) -> impl Iterator<Item = f64> {
        let (cells, total) = (&self.plan.cells, self.plan.deviation());
        let even = (cells.len() as f64).recip();
        let matters = move |cell: &Cell| self.iteration < ROUGH_ITERATIONS || cell.deviation > SLIGHT * even * total;
        let kept = if self.iteration > ITERATIONS {
            1.0
        } else {
            even * cells.iter().filter(|cell| matters(cell)).count() as f64
        };
        let least = if cells.len() as f64 > MANY_CHANNELS { 128.0 } else { 512.0 };
        let share = move |cell: &Cell| (kept * cell.deviation / total + if matters(cell) { even } else { 0.0 }) / 2.0;
        cells.iter().map(move |cell| (budget * share(cell)).max(least))
    }

    fn learn(&mut self, domain: &Domain, surveys: &[Survey]) {
        // Points are shared out as if each sum with a goal were the only one, but all have to be served.
        let sums = 1 + self.scales.iter().filter(|&&scale| scale > 0.0).count();
        let unit = integral(surveys) * (sums as f64).sqrt();
        let unseen = UNSEEN * surveys.iter().map(Survey::deviation).sum::<f64>() / surveys.len() as f64;
        for (cell, survey) in self.plan.cells.iter_mut().zip(surveys).filter(|_| unit > 0.0) {
            cell.deviation = (survey.deviation().max(survey.blindness() * unseen) / unit).max(LEAST_DEVIATION);
            let idle = &domain.summand_of(cell.channel).idle;
            for &dimension in domain.dimensions.iter().filter(|dimension| !idle.contains(dimension)) {
                cell.maps[dimension] = cell.maps[dimension].refined(&survey.histogram(dimension), survey.trust());
            }
        }
        balance(&mut self.plan, surveys);
        // Goals and rough summands have a long pilot stage in any case.
        let is_plain = domain.goals.is_empty() && !domain.is_rough();
        self.plan.has_spikes = is_plain && kurtosis(surveys) > SPIKY;
    }

    /// Takes more points until the function is not zero at some.
    fn search(&mut self, function: &impl Function, seed: u64) -> Result<Vec<Survey>, Error> {
        for size in [1 << 14, 1 << 18] {
            let surveys = self.survey(function, &vec![f64::from(size); self.plan.cells.len()], seed)?;
            if surveys.iter().any(|survey| survey.square > 0.0) {
                return Ok(surveys);
            }
        }
        let tried = self.plan.points;
        Err(Error::NoPhaseSpace(format!("none of {tried} trial points passed them with a finite weight; loosen them")))
    }

    /// The surveys of a mixture, in which each function is scaled to the integral of the first.
    fn survey_group<F: Function>(&mut self, group: &[&F], sizes: &[f64], seed: u64) -> Result<Vec<Survey>, Error> {
        let mut mixture = self.survey(group[0], sizes, seed)?;
        let first = integral(&mixture);
        for (other, offset) in group[1..].iter().zip(1..) {
            let surveys = self.survey(*other, sizes, seed.wrapping_add(offset << 32))?;
            let scale = first / integral(&surveys);
            if scale.is_normal() {
                mixture.iter_mut().zip(&surveys).for_each(|(sum, survey)| sum.add(survey, scale));
            }
        }
        Ok(mixture)
    }

    fn survey(&mut self, function: &impl Function, sizes: &[f64], seed: u64) -> Result<Vec<Survey>, Error> {
        let rows = sizes.iter().enumerate().flat_map(|(cell, size)| {
            let count = 1 << size.log2().round() as u32;
            let start = Stream::Pilot { iteration: self.iteration, cell }.shift(seed);
            Row { cell, start, step: extensible_step(self.plan.vector, count), count }.split(2048, 16)
        });
        let mut surveys = vec![Survey::new(function.domain()); sizes.len()];
        let sweeper = Sweeper::new(function, &self.plan, self.monitor);
        for batch in rows.collect_vec().chunks(rows_at_once(surveys[0].sums.len())) {
            let parts: Option<Vec<Survey>> =
                batch.par_iter().with_max_len(1).map(|&row| self.survey_row(&sweeper, row)).collect();
            for (row, part) in batch.iter().zip(parts.ok_or(Error::Interrupted)?) {
                surveys[row.cell].add(&part, 1.0);
            }
        }
        drop(sweeper);
        self.plan.points += surveys.iter().map(|survey| survey.points as u64).sum::<u64>();
        Ok(surveys)
    }

    fn survey_row(&self, sweeper: &Sweeper<impl Function>, row: Row) -> Option<Survey> {
        let function = sweeper.function;
        let (domain, mut survey) = (function.domain(), Survey::new(function.domain()));
        survey.points = row.count as f64;
        sweeper.sweep(row, true, |block, scratch| {
            if domain.goals.is_empty() {
                return survey.record(domain, block, None);
            }
            let mut needs = Column::default();
            let steering = (!self.scales.is_empty()).then_some((&self.scales[..], &mut needs));
            function.observe(block, scratch, &mut Sink { sums: &mut survey.sums, steering });
            survey.record(domain, block, Some(&needs));
        })?;
        Some(survey)
    }
}

fn integral(surveys: &[Survey]) -> f64 {
    let negative: f64 = surveys.iter().map(|survey| survey.negative / survey.points).sum();
    surveys.iter().map(|survey| survey.mean(0).abs()).sum::<f64>().max(-super::estimate::UNCANCELLED * negative)
}

/// The geometric mean over the cells, each with the weight of its deviation.
fn kurtosis(surveys: &[Survey]) -> f64 {
    let logarithms: f64 = surveys.iter().map(|survey| survey.deviation() * survey.kurtosis().ln()).sum();
    (logarithms / surveys.iter().map(Survey::deviation).sum::<f64>()).exp()
}

fn hit_rate(surveys: &[Survey]) -> f64 {
    surveys.iter().map(|survey| survey.hits).sum::<f64>() / surveys.iter().map(|survey| survey.points).sum::<f64>()
}

/// See [`Pilot::scales`]. A sum that no point has reached yet is taken to be like the smallest of its goal.
fn scales(domain: &Domain, surveys: &[Survey], target: Target) -> Vec<f64> {
    let mut scales = vec![0.0; if domain.goals.is_empty() { 0 } else { domain.slots }];
    let allowed = integral(surveys) * target.precision;
    for goal in &domain.goals {
        let sizes = goal.slots.clone().map(|slot| surveys.iter().map(|survey| survey.mean(slot).abs()).sum::<f64>());
        let sizes = sizes.collect_vec();
        let least = sizes.iter().copied().filter(|&size| size > 0.0).fold(f64::INFINITY, f64::min);
        for (scale, size) in scales[goal.slots.clone()].iter_mut().zip(sizes) {
            *scale = allowed / (goal.precision * size.max(least));
        }
    }
    scales
}

fn cut_cells(plan: &mut Plan, domain: &Domain, surveys: &[Survey], budget: f64) {
    let least = (POINTS_TO_CUT / budget).max(2.0 / MOST_CELLS) * plan.deviation();
    let parts = |(cell, survey): (Cell, &Survey)| {
        let candidates =
            domain.dimensions.iter().enumerate().map(|(place, &dimension)| (dimension, survey.entanglement(place)));
        let entangled = candidates.filter(|&(_, entanglement)| entanglement > ENTANGLEMENT_TO_CUT);
        match entangled.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((dimension, _)) if cell.deviation > least && !cell.is_costly() => cell.halves(dimension).into(),
            _ => vec![cell],
        }
    };
    plan.cells = plan.cells.drain(..).zip(surveys).flat_map(parts).collect();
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
    let inertia = INERTIA * surveys.iter().map(|survey| (survey.square / survey.points).sqrt()).sum::<f64>();
    for ((alpha, gain), cost) in plan.alphas.iter_mut().zip(gains).zip(costs) {
        if gain > 0.0 && cost > 0.0 {
            let step = ((gain + inertia) / (cost + inertia)).powf(0.7).clamp(0.3, 3.3);
            *alpha = (*alpha * step).clamp(ALPHA_RANGE.recip(), ALPHA_RANGE);
        }
    }
}
