//! Unweighted events, by hit or miss on the adapted cells.

use std::f64::consts::TAU;

use itertools::Itertools;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::Rng;
use rayon::prelude::*;
use wto_gen::internal::{Flow, Helicities};

use super::Integrand;
use super::ceilings::{Survey, ceilings, survey_blocks};
use super::contribution::Contribution;
use super::four_fermions::{EventBatch, UnweightedEvent};
use super::integrand::Workspace;
use super::labels::{LabelledEvent, Labeller};
use crate::Error;
use crate::integration::{Block, Cube, Function, Plan, Stream, place};
use crate::kinematics::{Collision, OnPeak};
use crate::simd::BLOCK;

/// The blocks of points that one batch tries.
const BATCH_BLOCKS: usize = 128;

/// Events with any number of final particles, in the order in which they were drawn.
#[derive(Clone, Debug, Default)]
pub struct LabelledBatch {
    /// The events.
    pub events: Vec<LabelledEvent>,
    /// The trials with a negative or not finite weight, which give no event.
    pub unusable: u64,
}

/// A reproducible source of unweighted events.
///
/// A point above the ceiling gives as many copies as its weight asks for, on average, so that no distribution is biased.
pub struct EventSource<'a> {
    integrand: &'a Integrand,
    plan: &'a Plan,
    labeller: Labeller<'a>,
    ceilings: Vec<f64>,
    seed: u64,
}

/// The trials that have become events, cell after cell.
#[derive(Default)]
struct Hits {
    /// In the order of the kernel.
    points: Vec<Collision>,
    details: Vec<Hit>,
}

/// What is known of a hit beside its momenta.
struct Hit {
    /// A random number, which decides its place in the batch.
    rank: u64,
    channel: usize,
    /// The number of the symmetry that made it from the sampled point.
    image: usize,
    /// The squared masses that the momenta do not give precisely enough.
    on_peaks: Vec<OnPeak>,
    is_repeat: bool,
    weights: Vec<f64>,
}

pub(super) fn uniform(generator: &mut ChaCha8Rng) -> f64 {
    (generator.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
}

/// An index, with chances in proportion to `weights`.
fn choose(weights: impl Iterator<Item = f64> + Clone, generator: &mut ChaCha8Rng) -> usize {
    let mut left = uniform(generator) * weights.clone().sum::<f64>();
    let passed = weights.enumerate().filter(|&(_, weight)| weight > 0.0).take_while_inclusive(|&(_, weight)| {
        left -= weight;
        left >= 0.0
    });
    passed.last().map_or(0, |(index, _)| index)
}

impl<'a> EventSource<'a> {
    /// Finds the ceiling of each cell.
    pub fn new(integrand: &'a Integrand, plan: &'a Plan, seed: u64) -> Result<Self, Error> {
        if !plan.fits(integrand) {
            return Err(Error::BadValue("this plan was made for other channels".into()));
        }
        if integrand.contributions.iter().any(Contribution::is_correction) {
            return Err(Error::BadValue("contributions with signed weights give no events".into()));
        }
        let labeller = Labeller::new(&integrand.setup.amplitude);
        let mut source = Self { integrand, plan, labeller, ceilings: Vec::new(), seed };
        let blocks = survey_blocks(&plan.cells.iter().map(|cell| cell.deviation).collect_vec());
        let surveys: Vec<_> =
            blocks.par_iter().enumerate().map(|(cell, &blocks)| source.survey(cell, blocks)).collect();
        source.ceilings = ceilings(&surveys);
        if source.ceilings.iter().all(|&ceiling| ceiling == 0.0) {
            return Err(Error::NoPhaseSpace("no trial event passed them; loosen them".into()));
        }
        // A cell that showed nothing is still tried now and then.
        let least = 1e-4 * source.ceilings.iter().sum::<f64>();
        source.ceilings.iter_mut().for_each(|ceiling| *ceiling = ceiling.max(least));
        Ok(source)
    }

    fn draw(&self, cell: usize, count: usize, generator: &mut ChaCha8Rng, block: &mut Block, work: &mut Workspace) {
        let (domain, cell, mut random) = (self.integrand.domain(), &self.plan.cells[cell], Cube::default());
        domain.dimensions.iter().for_each(|&dimension| random[dimension].0.fill_with(|| uniform(generator)));
        block.count = count;
        place(domain, cell, Default::default(), &random, block);
        self.integrand.evaluate(cell.channel, &self.plan.alphas, block, work);
    }

    fn survey(&self, cell: usize, blocks: usize) -> Survey {
        let mut generator = Stream::Maxima { cell }.generator(self.seed);
        let (mut work, mut block) = (Workspace::default(), Block::default());
        let mut weights = Vec::new();
        for _ in 0..blocks {
            self.draw(cell, BLOCK, &mut generator, &mut block, &mut work);
            weights.extend(block.values.0[..block.count].iter().filter(|weight| weight.is_finite() && **weight > 0.0));
        }
        Survey::new(&weights, blocks * BLOCK)
    }

    /// The batch with this number. Batches are independent, and any first part of one is a fair sample.
    ///
    /// # Panics
    ///
    /// If the process has not four final particles.
    pub fn batch(&self, batch: u64) -> EventBatch {
        let trials = (BATCH_BLOCKS * BLOCK) as u64;
        let LabelledBatch { events, unusable } = self.labelled_batch(batch, trials);
        let places = &self.integrand.setup.amplitude.process.to_user.places;
        let view = |event| UnweightedEvent::new(event, places).expect("an `EventBatch` is for four final particles");
        EventBatch { events: events.iter().map(view).collect(), trials, unusable }
    }

    /// The sum of the ceilings in pb: the cross section over this is the share of the trials that give events.
    #[doc(hidden)]
    pub fn envelope(&self) -> f64 {
        self.ceilings.iter().sum()
    }

    /// A batch of any process, from so many trials.
    #[doc(hidden)]
    pub fn labelled_batch(&self, batch: u64, trials: u64) -> LabelledBatch {
        let mut generator = Stream::Events { batch }.generator(self.seed);
        let (mut work, mut block) = (Workspace::default(), Block::default());
        let mut hits = Hits::default();
        let mut unusable = 0;
        // Systematic sampling gives each cell its share of the trials to within one.
        let (scale, mut edge) = (trials as f64 / self.envelope(), uniform(&mut generator));
        for (cell, &ceiling) in self.ceilings.iter().enumerate() {
            let trials = (edge + ceiling * scale) as usize - edge as usize;
            edge += ceiling * scale;
            for start in (0..trials).step_by(BLOCK) {
                self.draw(cell, BLOCK.min(trials - start), &mut generator, &mut block, &mut work);
                unusable += self.hit_or_miss(cell, &block, &mut work, &mut generator, &mut hits);
            }
        }
        LabelledBatch { events: self.label(hits, &mut generator), unusable }
    }

    /// Adds the hits among an evaluated block, and returns how many of its points were unusable.
    fn hit_or_miss(
        &self,
        cell: usize,
        block: &Block,
        work: &mut Workspace,
        generator: &mut ChaCha8Rng,
        hits: &mut Hits,
    ) -> u64 {
        let (symmetries, mut unusable, mut found) = (&self.integrand.symmetries, 0, Vec::new());
        let of_image = |work: &Workspace, image: usize, point: usize| work.images[image % work.images.len()].0[point];
        for (point, &weight) in block.values.0[..block.count].iter().enumerate() {
            if weight < 0.0 || !weight.is_finite() {
                unusable += 1;
                continue;
            }
            for copy in 0..(weight / self.ceilings[cell] + uniform(generator)) as usize {
                let image = choose((0..symmetries.len()).map(|image| of_image(work, image, point)), generator);
                let symmetry = &symmetries[image];
                found.push((hits.points.len(), image, point, of_image(work, image, point) * work.images.len() as f64));
                let on_peaks =
                    work.invariants.on_peaks(point).map(|(legs, square)| (symmetry.propagator(legs), square)).collect();
                hits.points.push(symmetry.apply(&work.points.collision(point)));
                hits.details.push(Hit {
                    rank: generator.next_u64(),
                    channel: self.plan.cells[cell].channel,
                    image,
                    on_peaks,
                    is_repeat: copy > 0,
                    weights: Vec::new(),
                });
            }
        }
        for model in (1..self.integrand.model_count()).filter(|_| !found.is_empty()) {
            self.integrand.weigh(model, work);
            for &(hit, image, point, own) in &found {
                hits.details[hit].weights.push(of_image(work, image, point) * work.images.len() as f64 / own);
            }
        }
        unusable
    }

    /// A helicity set and a colour flow for each hit.
    fn draw_helicities(&self, hits: &Hits, generator: &mut ChaCha8Rng) -> Vec<(Helicities, Flow)> {
        let contribution_of = |hit: &Hit| self.integrand.contribution_of(hit.channel);
        let mut drawn = Vec::with_capacity(hits.points.len());
        for alike in hits.details.chunk_by(|a, b| contribution_of(a) == contribution_of(b)) {
            let amplitude = &self.integrand.contributions[contribution_of(&alike[0])].models[0].amplitude;
            let points = &hits.points[drawn.len()..][..alike.len()];
            let on_peaks = alike.iter().map(|hit| &hit.on_peaks[..]).collect_vec();
            drawn.extend(
                amplitude.draw_helicities(points, &on_peaks, |shares| choose(shares.iter().copied(), generator)),
            );
        }
        drawn
    }

    /// Makes events of the hits: in a random order, with their particles in that of the process, and with all labels.
    fn label(&self, mut hits: Hits, generator: &mut ChaCha8Rng) -> Vec<LabelledEvent> {
        let Integrand { setup, routes, symmetries, .. } = self.integrand;
        let drawn = self.draw_helicities(&hits, generator);
        let order = hits.details.iter().map(|hit| hit.rank).zip(0..).sorted_unstable();
        let mut events = vec![LabelledEvent::default(); drawn.len()];
        for (event, (_, number)) in events.iter_mut().zip(order) {
            let hit: &mut Hit = &mut hits.details[number];
            let (helicities, flow) = drawn[number];
            event.point = setup.amplitude.process.to_user.apply(&hits.points[number]);
            if !setup.turns {
                event.point.turn(TAU * uniform(generator));
            }
            self.labeller.set_helicities(event, helicities);
            self.labeller.set_colours(event, flow);
            self.labeller.set_mothers(event, &routes[hit.channel].lines, &symmetries[hit.image], &hit.on_peaks);
            event.is_repeat = hit.is_repeat;
            event.weights = std::mem::take(&mut hit.weights);
        }
        events
    }
}
