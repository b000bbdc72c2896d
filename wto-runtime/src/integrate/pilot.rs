//! The pilot stage: adapts each channel's maps and its weight in the partition. Its points are not used again.

use itertools::Itertools;
use rayon::prelude::*;

use super::korobov::{EXTENSIBLE, Fractions, extensible_step};
use super::map::BINS;
use super::sweep::{Row, Stream};
use super::{Map, Monitor, Target};
use crate::phase_space::DIMENSIONS;
use crate::{Error, Integrand};

const FEWEST_ITERATIONS: usize = 5;
const MOST_ITERATIONS: usize = 14;
/// No α moves further from 1 than this factor: a channel may hold a peak that the pilot has barely seen.
const ALPHA_RANGE: f64 = 100.0;

/// Frozen maps and lattice sizes. Similar integrands can share one, and then their errors are correlated.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) maps: Vec<[Map; DIMENSIONS]>,
    pub(crate) alphas: Vec<f64>,
    /// The standard deviation of one point of each channel, relative to the cross section.
    pub(super) deviations: Vec<f64>,
    /// Each channel's lattice has 2^level points; empty before the first integration.
    pub(super) levels: Vec<u32>,
    pub(super) points: u64,
    pub(super) vector: Fractions,
}

impl Plan {
    /// With another generating vector, and 2^`level` points in each channel that matters, for the search of vectors.
    #[doc(hidden)]
    pub fn with_lattice(&self, vector: Fractions, level: u32) -> Self {
        let largest = self.deviations.iter().copied().fold(0.0, f64::max);
        let levels =
            self.deviations.iter().map(|deviation| level.saturating_sub((largest / deviation).log2() as u32).max(6));
        Self { vector, levels: levels.collect(), ..self.clone() }
    }

    /// Whether it has the channels of `integrand`.
    pub fn fits(&self, integrand: &Integrand) -> bool {
        self.maps.len() == integrand.channels()
    }
}

/// What one iteration has seen of one channel.
#[derive(Clone)]
struct Survey {
    points: f64,
    sum: f64,
    square: f64,
    fourth_power: f64,
    /// The squared weights by the class that has its share of each point, and by the bin of each coordinate.
    overlaps: Vec<f64>,
    squares: [[f64; BINS]; DIMENSIONS],
}

impl Survey {
    fn new(channels: usize) -> Self {
        Self {
            points: 0.0,
            sum: 0.0,
            square: 0.0,
            fourth_power: 0.0,
            overlaps: vec![0.0; channels],
            squares: Default::default(),
        }
    }

    fn add(&mut self, other: &Self) {
        self.points += other.points;
        self.sum += other.sum;
        self.square += other.square;
        self.fourth_power += other.fourth_power;
        let own = self.squares.as_flattened_mut().iter_mut().chain(&mut self.overlaps);
        own.zip(other.squares.as_flattened().iter().chain(&other.overlaps)).for_each(|(sum, other)| *sum += other);
    }

    fn mean(&self) -> f64 {
        self.sum / self.points
    }

    /// How far to follow the histograms, given the effective number of points in them.
    fn trust(&self) -> f64 {
        let effective = self.square * self.square / self.fourth_power;
        (effective / (effective + 2.0 * BINS as f64)).max(0.3)
    }
}

impl Integrand {
    /// Runs the pilot stage, for longer the more work the target will take.
    pub fn adapt(&self, target: Target, monitor: &Monitor) -> Result<Plan, Error> {
        let channels = self.channels();
        let maps =
            (0..channels).map(|channel| std::array::from_fn(|dimension| self.first_map(channel, dimension))).collect();
        let mut plan = Plan {
            maps,
            alphas: vec![1.0; channels],
            deviations: vec![1.0; channels],
            levels: Vec::new(),
            points: 0,
            vector: EXTENSIBLE,
        };
        self.find_points(&mut plan, target.seed, monitor)?;
        let mut budget = 2048.0 * channels.max(2) as f64;
        for iteration in 1..=MOST_ITERATIONS {
            let total: f64 = plan.deviations.iter().sum();
            // Half of the points are shared evenly, so that small channels adapt too.
            let sizes = plan
                .deviations
                .iter()
                .map(|deviation| budget * (deviation / total + 1.0 / channels as f64) / 2.0)
                .collect_vec();
            let surveys = self.survey(&mut plan, &sizes, iteration, target.seed, monitor)?;
            let sigma: f64 = surveys.iter().map(|survey| survey.mean().abs()).sum();
            for (channel, survey) in surveys.iter().enumerate().filter(|_| sigma > 0.0) {
                plan.deviations[channel] =
                    ((survey.square / survey.points - survey.mean().powi(2)).max(0.0).sqrt() / sigma).max(1e-9);
                for &(dimension, _) in &self.dimensions {
                    plan.maps[channel][dimension] =
                        plan.maps[channel][dimension].refined(&survey.squares[dimension], survey.trust());
                }
            }
            balance(&mut plan.alphas, &surveys);
            // A lattice is taken to need a tenth of the random points, and the pilot may cost a tenth of that.
            let random_points = (plan.deviations.iter().sum::<f64>() / target.precision).powi(2);
            let allowance = (random_points / 10.0).min(target.max_points as f64) / 10.0;
            if iteration >= FEWEST_ITERATIONS && plan.points as f64 + budget > allowance {
                break;
            }
            budget *= 1.5;
        }
        Ok(plan)
    }

    /// Takes more points until some pass the cuts.
    fn find_points(&self, plan: &mut Plan, seed: u64, monitor: &Monitor) -> Result<(), Error> {
        for size in [1 << 10, 1 << 14, 1 << 18] {
            let surveys = self.survey(plan, &vec![f64::from(size); self.channels()], 0, seed, monitor)?;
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
        let rows = sizes.iter().enumerate().flat_map(|(channel, size)| {
            let count = 1 << size.log2().round().max(10.0) as u32;
            Row {
                channel,
                start: Stream::Pilot { iteration, channel }.shift(seed),
                step: extensible_step(plan.vector, count),
                count,
            }
            .split(2048, 16)
        });
        let rows = rows.collect_vec();
        let parts: Option<Vec<Survey>> = rows.par_iter().map(|&row| self.survey_row(plan, row, monitor)).collect();
        let mut surveys = vec![Survey::new(sizes.len()); sizes.len()];
        for (row, part) in rows.iter().zip(parts.ok_or(Error::Interrupted)?) {
            surveys[row.channel].add(&part);
            plan.points += row.count;
        }
        Ok(surveys)
    }

    fn survey_row(&self, plan: &Plan, row: Row, monitor: &Monitor) -> Option<Survey> {
        let mut survey = Survey { points: row.count as f64, ..Survey::new(self.channels()) };
        self.sweep(plan, row, monitor, |work| {
            for point in (0..work.points.count).filter(|&point| work.values.0[point].is_finite()) {
                let square = work.values.0[point].powi(2);
                survey.sum += work.values.0[point];
                survey.square += square;
                survey.fourth_power += square * square;
                for (overlap, class) in survey.overlaps.iter_mut().zip(&work.shares.classes) {
                    *overlap += square * class.0[point] * work.shares.scale.0[point];
                }
                for &(dimension, _) in &self.dimensions {
                    survey.squares[dimension][Map::bin(work.uniform[dimension].0[work.points.origin[point]])] += square;
                }
            }
        })?;
        Some(survey)
    }
}

/// Moves the α's down the gradient of the work, which is the sum of the channels' root-mean-square weights.
fn balance(alphas: &mut [f64], surveys: &[Survey]) {
    // How much the work of one channel falls as the α of another grows.
    let relief =
        |of: &Survey, by: usize| if of.square > 0.0 { of.overlaps[by] / (of.square * of.points).sqrt() } else { 0.0 };
    for (channel, own) in surveys.iter().enumerate() {
        let others = || (0..surveys.len()).filter(|&other| other != channel);
        let (gain, cost): (f64, f64) = (
            others().map(|other| relief(&surveys[other], channel)).sum(),
            others().map(|other| relief(own, other)).sum(),
        );
        if gain > 0.0 && cost > 0.0 {
            alphas[channel] =
                (alphas[channel] * (gain / cost).powf(0.7).clamp(0.3, 3.3)).clamp(ALPHA_RANGE.recip(), ALPHA_RANGE);
        }
    }
}
