//! Unweighted events, by hit or miss on the adapted cells.

use std::f64::consts::TAU;

use itertools::Itertools;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::Rng;
use rayon::prelude::*;

use super::Integrand;
use super::integrand::Workspace;
use crate::Error;
use crate::amplitude::kernel::{Couplings, Weight};
use crate::integration::{Block, Cube, Function, Plan, Stream, place};
use crate::kinematics::{Event, Relabelling};
use crate::simd::BLOCK;

/// The blocks of points that find each cell's ceiling, and that one batch tries.
const SURVEY_BLOCKS: usize = 2048;
const BATCH_BLOCKS: usize = 128;
/// The ceiling leaves about this share of a cell's cross section above it.
const EXCESS: f64 = 1e-3;
/// A pair counts as a resonance's daughters within so many widths of its mass.
const RESONANCE_WINDOW: f64 = 15.0;

/// An event of unit weight, with particles in the order of the process.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct UnweightedEvent {
    /// The momenta.
    pub event: Event,
    /// ±1, for the positron, the electron and the final state.
    pub helicities: [i8; 6],
    /// The two pairs within which colour is connected, if they are quarks.
    pub colour_pairs: [[usize; 2]; 2],
    /// The PDG code and the daughters of each resonance.
    pub resonances: Vec<(i32, [usize; 2])>,
    /// Whether this is a further copy of a point whose weight exceeded the ceiling.
    pub is_repeat: bool,
}

/// Events in the order in which they were drawn, and what it took.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EventBatch {
    /// The events.
    pub events: Vec<UnweightedEvent>,
    /// The points tried.
    pub trials: u64,
    /// Those with a negative or not finite weight, which give no event.
    pub unusable: u64,
}

/// A reproducible source of unweighted events.
///
/// A point above the ceiling gives as many copies as its weight asks for, on average, so that no distribution is biased.
pub struct EventSource<'a> {
    integrand: &'a Integrand,
    plan: &'a Plan,
    ceilings: Vec<f64>,
    /// Couplings that keep one helicity set; and those that keep one colour flow of it.
    parts: Vec<[Couplings; 3]>,
    seed: u64,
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
        let couplings = &integrand.setup.amplitude.couplings;
        let parts = couplings.weights.iter().enumerate().map(|(set, &weight)| {
            let flow = |flows| Weight { flows, interference: 0.0 };
            [weight, flow([1.0, 0.0]), flow([0.0, 1.0])].map(|kept| {
                let mut weights = vec![Weight::default(); couplings.weights.len()];
                weights[set] = kept;
                Couplings { weights, ..couplings.clone() }
            })
        });
        let mut source = Self { integrand, plan, ceilings: Vec::new(), parts: parts.collect(), seed };
        source.ceilings = (0..plan.cells.len()).into_par_iter().map(|cell| source.ceiling(cell)).collect();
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

    fn ceiling(&self, cell: usize) -> f64 {
        let (mut generator, mut work, mut weights) =
            (Stream::Maxima { cell }.generator(self.seed), Workspace::default(), Vec::new());
        let mut block = Block::default();
        for _ in 0..SURVEY_BLOCKS.min(4 * SURVEY_BLOCKS / self.plan.cells.len()).max(256) {
            self.draw(cell, BLOCK, &mut generator, &mut block, &mut work);
            weights.extend(block.values.0[..block.count].iter().filter(|weight| weight.is_finite() && **weight > 0.0));
        }
        weights.sort_unstable_by(|a: &f64, b| b.total_cmp(a));
        let (allowed, mut above) = (EXCESS * weights.iter().sum::<f64>(), 0.0);
        let fitting = weights.iter().enumerate().take_while(|&(count, &weight)| {
            above += weight;
            above - (count + 1) as f64 * weight <= allowed
        });
        fitting.last().map_or(0.0, |(_, &weight)| weight)
    }

    /// The batch with this number. Batches are independent, and any first part of one is a fair sample.
    pub fn batch(&self, batch: u64) -> EventBatch {
        let (mut generator, mut work) = (Stream::Events { batch }.generator(self.seed), Workspace::default());
        let mut result = EventBatch { trials: (BATCH_BLOCKS * BLOCK) as u64, ..EventBatch::default() };
        // Systematic sampling gives each cell its share of the trials to within one.
        let (scale, mut edge) = (result.trials as f64 / self.ceilings.iter().sum::<f64>(), uniform(&mut generator));
        let (mut hits, mut block) = (Vec::new(), Block::default());
        for (cell, &ceiling) in self.ceilings.iter().enumerate() {
            let trials = (edge + ceiling * scale) as usize - edge as usize;
            edge += ceiling * scale;
            for start in (0..trials).step_by(BLOCK) {
                self.draw(cell, BLOCK.min(trials - start), &mut generator, &mut block, &mut work);
                for (point, &weight) in block.values.0[..block.count].iter().enumerate() {
                    if weight < 0.0 || !weight.is_finite() {
                        result.unusable += 1;
                        continue;
                    }
                    for copy in 0..(weight / ceiling + uniform(&mut generator)) as usize {
                        let images = work.images.iter().cycle().take(self.integrand.symmetries.len());
                        let symmetry =
                            self.integrand.symmetries[choose(images.map(|image| image.0[point]), &mut generator)];
                        hits.push((
                            generator.next_u64(),
                            cell,
                            symmetry,
                            symmetry.apply(&work.points.event(point)),
                            copy > 0,
                        ));
                    }
                }
            }
        }
        hits.sort_by_key(|hit| hit.0);

        let (amplitude, events) = (&self.integrand.setup.amplitude, hits.iter().map(|hit| hit.3).collect_vec());
        let kinds = if amplitude.process.quark_lines() == 2 { 3 } else { 1 };
        let m2 = self
            .parts
            .iter()
            .map(|parts| parts[..kinds].iter().map(|part| amplitude.m2_with(part, &events)).collect_vec())
            .collect_vec();
        for (index, (_, cell, symmetry, event, is_repeat)) in hits.into_iter().enumerate() {
            let set = choose(m2.iter().map(|parts| parts[0][index]), &mut generator);
            let flow = choose(m2[set][1..].iter().map(|flow| flow[index]), &mut generator);
            result.events.push(UnweightedEvent {
                is_repeat,
                ..self.dress(&event, cell, symmetry, set, flow, uniform(&mut generator))
            });
        }
        result
    }

    /// Puts a point of the kernel in the user's order, with all its labels.
    fn dress(
        &self,
        event: &Event,
        cell: usize,
        symmetry: Relabelling,
        set: usize,
        flow: usize,
        turn: f64,
    ) -> UnweightedEvent {
        let process = &self.integrand.setup.amplitude.process;
        let (to_user, particles) = (process.to_user, process.particles());
        let mut helicities = [0; 6];
        for (leg, hand) in process.family.helicities[set].chars().enumerate() {
            let is_fermion = [false, true, true, false, true, false][leg] != to_user.mirrored;
            helicities[to_user.leg(leg)] = if (hand == 'R') == is_fermion { 1 } else { -1 };
        }
        let is_quark = |place: usize| particles[place].colours == 3;
        let pairings =
            [[[0, 1], [2, 3]], [[0, 3], [2, 1]]].map(|pairs| pairs.map(|pair| pair.map(|leg| to_user.places[leg])));
        let fits = |pairs: &[[usize; 2]; 2]| pairs.iter().all(|&[i, j]| is_quark(i) == is_quark(j));
        let colour_pairs = if fits(&pairings[flow]) { pairings[flow] } else { pairings[1 - flow] };

        let event = to_user.apply(event).turned(if self.integrand.setup.turns { 0.0 } else { TAU * turn });
        let lines = &self.integrand.routes[self.plan.cells[cell].channel].lines;
        let resonance = |line: &crate::amplitude::Propagator| {
            let [i, j] =
                line.legs.finals().into_iter().map(|leg| to_user.places[symmetry.places[leg]]).collect_array()?;
            let near = ((event.finals[i] + event.finals[j]).mass() - line.mass).abs() < RESONANCE_WINDOW * line.width;
            let colourless = !is_quark(i) || colour_pairs.contains(&[i, j]) || colour_pairs.contains(&[j, i]);
            let boson = &process.theory.particles[line.particle?];
            let same_charge = (boson.charge - particles[i].charge - particles[j].charge).abs() < 1e-9;
            (near && colourless && line.legs.is_timelike())
                .then_some((if same_charge { boson.pdg } else { -boson.pdg }, [i, j]))
        };
        let resonances = lines.iter().filter(|line| line.mass > 0.0).filter_map(resonance).collect();
        UnweightedEvent { event, helicities, colour_pairs, resonances, is_repeat: false }
    }
}
