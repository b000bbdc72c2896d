//! Unweighted events, by hit or miss on the adapted cells.

use std::f64::consts::TAU;

use itertools::Itertools;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::Rng;
use rayon::prelude::*;

use super::Integrand;
use super::ceilings::{Survey, ceilings};
use super::contribution::Contribution;
use super::integrand::Workspace;
use crate::Error;

use crate::amplitude::Propagator;
use crate::integration::{Block, Cube, Function, Plan, Stream, place};
use crate::kinematics::Momentum;
use crate::kinematics::{Collision, Event, OnPeak, Relabelling};
use crate::simd::BLOCK;
use wto_gen::internal::Particle;
use wto_gen::internal::{Flow, Helicities};

/// The blocks of points that find the ceilings: in all, and for a cell at least and at most.
const SURVEY_BLOCKS: [usize; 3] = [8192, 64, 2048];
/// Those that one batch tries.
const BATCH_BLOCKS: usize = 128;

/// A pair counts as a resonance's daughters within so many widths of its mass.
const RESONANCE_WINDOW: f64 = 15.0;
/// The same for a very narrow resonance, which hardly any background lies beside, and whose mother may fly far.
const NARROW_WINDOW: f64 = 1e4;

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
    /// A resonance that has three daughters: its PDG code, and the one final particle that is not among them.
    #[doc(hidden)]
    pub triple: Option<(i32, usize)>,
    /// Its weight in each variation of the setup.
    #[doc(hidden)]
    pub weights: Vec<f64>,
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
    seed: u64,
}

/// A point that has become an event, in the order of the kernel.
struct Hit {
    /// Its place in the batch.
    rank: u64,
    cell: usize,
    symmetry: Relabelling,
    contribution: usize,
    event: Collision,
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
        let mut source = Self { integrand, plan, ceilings: Vec::new(), seed };
        source.ceilings =
            ceilings(&(0..plan.cells.len()).into_par_iter().map(|cell| source.survey(cell)).collect::<Vec<_>>());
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

    fn survey(&self, cell: usize) -> Survey {
        let (mut generator, mut work, mut weights) =
            (Stream::Maxima { cell }.generator(self.seed), Workspace::default(), Vec::new());
        let (mut block, [all, least, most]) = (Block::default(), SURVEY_BLOCKS);
        for _ in 0..(all / self.plan.cells.len()).clamp(least, most) {
            self.draw(cell, BLOCK, &mut generator, &mut block, &mut work);
            weights.extend(block.values.0[..block.count].iter().filter(|weight| weight.is_finite() && **weight > 0.0));
        }
        Survey::new(&weights)
    }

    /// The batch with this number. Batches are independent, and any first part of one is a fair sample.
    pub fn batch(&self, batch: u64) -> EventBatch {
        self.batch_of(batch, (BATCH_BLOCKS * BLOCK) as u64)
    }

    /// The sum of the ceilings in pb: the cross section over this is the share of the trials that give events.
    #[doc(hidden)]
    pub fn envelope(&self) -> f64 {
        self.ceilings.iter().sum()
    }

    /// A batch from so many trials.
    #[doc(hidden)]
    pub fn batch_of(&self, batch: u64, trials: u64) -> EventBatch {
        let (mut generator, mut work) = (Stream::Events { batch }.generator(self.seed), Workspace::default());
        let mut result = EventBatch { trials, ..EventBatch::default() };
        // Systematic sampling gives each cell its share of the trials to within one.
        let (scale, mut edge) = (trials as f64 / self.envelope(), uniform(&mut generator));
        let (mut hits, mut block) = (Vec::new(), Block::default());
        for (cell, &ceiling) in self.ceilings.iter().enumerate() {
            let trials = (edge + ceiling * scale) as usize - edge as usize;
            edge += ceiling * scale;
            for start in (0..trials).step_by(BLOCK) {
                self.draw(cell, BLOCK.min(trials - start), &mut generator, &mut block, &mut work);
                result.unusable += self.hit_or_miss(cell, ceiling, &block, &mut work, &mut generator, &mut hits);
            }
        }
        // Hits are large, so only references to them are sorted.
        let mut hits = hits.iter().collect_vec();
        hits.sort_by_cached_key(|hit| hit.rank);

        let drawn = self.draw_helicities(&hits, &mut generator);
        result.events.reserve(hits.len());
        for (hit, (set, flow)) in hits.into_iter().zip(drawn) {
            result.events.push(self.dress(hit, set, flow, uniform(&mut generator)));
        }
        result
    }

    /// A helicity set and a colour flow for each hit.
    fn draw_helicities(&self, hits: &[&Hit], generator: &mut ChaCha8Rng) -> Vec<(Helicities, Flow)> {
        let mut drawn = vec![Default::default(); hits.len()];
        for (number, contribution) in self.integrand.contributions.iter().enumerate() {
            let places = hits.iter().positions(|hit| hit.contribution == number).collect_vec();
            let events = places.iter().map(|&place| hits[place].event).collect_vec();
            let on_peaks = places.iter().map(|&place| &hits[place].on_peaks[..]).collect_vec();
            let pick = |shares: &[f64]| choose(shares.iter().copied(), generator);
            for (place, own) in
                places.iter().zip(contribution.models[0].amplitude.draw_helicities(&events, &on_peaks, pick))
            {
                drawn[*place] = own;
            }
        }
        drawn
    }

    /// Adds the hits among an evaluated block, and returns how many of its points were unusable.
    fn hit_or_miss(
        &self,
        cell: usize,
        ceiling: f64,
        block: &Block,
        work: &mut Workspace,
        generator: &mut ChaCha8Rng,
        hits: &mut Vec<Hit>,
    ) -> u64 {
        let (symmetries, mut unusable, mut found) = (&self.integrand.symmetries, 0, Vec::new());
        let of_image = |work: &Workspace, image: usize, point: usize| work.images[image % work.images.len()].0[point];
        for (point, &weight) in block.values.0[..block.count].iter().enumerate() {
            if weight < 0.0 || !weight.is_finite() {
                unusable += 1;
                continue;
            }
            for copy in 0..(weight / ceiling + uniform(generator)) as usize {
                let image = choose((0..symmetries.len()).map(|image| of_image(work, image, point)), generator);
                let (symmetry, rank) = (symmetries[image], generator.next_u64());
                let event = symmetry.apply(&work.points.collision(point));
                found.push((hits.len(), image, point, of_image(work, image, point) * work.images.len() as f64));
                let on_peaks =
                    work.invariants.on_peaks(point).map(|(legs, square)| (symmetry.propagator(legs), square)).collect();
                hits.push(Hit {
                    rank,
                    cell,
                    symmetry,
                    contribution: work.contribution,
                    event,
                    on_peaks,
                    is_repeat: copy > 0,
                    weights: Vec::new(),
                });
            }
        }
        for model in (1..self.integrand.model_count()).filter(|_| !found.is_empty()) {
            self.integrand.weigh(model, work);
            for &(hit, image, point, own) in &found {
                hits[hit].weights.push(of_image(work, image, point) * work.images.len() as f64 / own);
            }
        }
        unusable
    }

    /// Puts a point of the kernel in the user's order, with all its labels.
    fn dress(&self, hit: &Hit, hands: Helicities, flow: Flow, turn: f64) -> UnweightedEvent {
        let &Hit { cell, ref symmetry, ref event, ref on_peaks, is_repeat, .. } = hit;
        let process = &self.integrand.setup.amplitude.process;
        let (to_user, particles) = (&process.to_user, process.particles());
        let mut helicities = [0; 6];
        for leg in 0..6 {
            let is_fermion = [false, true, true, false, true, false][leg] != to_user.mirrored;
            helicities[to_user.leg(leg)] = if hands.is_right(leg) == is_fermion { 1 } else { -1 };
        }
        let is_quark = |place: usize| particles[place].colours == 3;
        let pairings =
            [[[0, 1], [2, 3]], [[0, 3], [2, 1]]].map(|pairs| pairs.map(|pair| pair.map(|leg| to_user.places[leg])));
        let fits = |pairs: &[[usize; 2]; 2]| pairs.iter().all(|&[i, j]| is_quark(i) == is_quark(j));
        let is_crossed = flow.links().any(|link| link == [5, 2] || link == [3, 4]);
        let colour_pairs = pairings[usize::from(is_crossed || !fits(&pairings[0]))];

        let mut event = to_user.apply(event);
        event.turn(if self.integrand.setup.turns { 0.0 } else { TAU * turn });
        let lines = &self.integrand.routes[self.plan.cells[cell].channel].lines;
        let resonance = |line: &Propagator| {
            let mother = &process.theory.particles()[line.particle.filter(|_| line.is_resonance())?];
            let daughters = line.legs.iter().map(|leg| to_user.places[symmetry.places[leg - 2]]).collect_vec();
            let mass = daughters.iter().map(|&place| event.finals[place]).sum::<Momentum>().mass();
            // Colour can leave a mother only if that has some.
            let is_parted = |&&[i, j]: &&[usize; 2]| is_quark(i) && daughters.contains(&i) != daughters.contains(&j);
            let parted = colour_pairs.iter().filter(is_parted).count();
            let sum = |of: fn(&Particle) -> f64| daughters.iter().map(|&place| of(particles[place])).sum::<f64>();
            let is_as_declared = match daughters.len() {
                3 => sum(|particle| particle.pdg.signum().into()) * f64::from(mother.pdg) > 0.0,
                _ => (mother.charge - sum(|particle| particle.charge)).abs() < 1e-9,
            };
            // The width of the route may be that of a veto.
            let width = mother.width.map_or(0.0, |slot| self.integrand.setup.amplitude.values()[slot].re);
            let is_on_peak = match on_peaks.iter().find(|own| own.0 == symmetry.propagator(line.legs)) {
                Some((_, square)) => {
                    let off_shell = square.rounded - line.mass.powi(2) + square.residue;
                    off_shell.abs() < 2.0 * NARROW_WINDOW * line.mass * width
                }
                None => (mass - line.mass).abs() < RESONANCE_WINDOW * width,
            };
            let fits = is_on_peak && parted == usize::from(mother.colours == 3);
            (fits && mother.pdg != 0).then_some((if is_as_declared { mother.pdg } else { -mother.pdg }, daughters))
        };
        let mothers = lines.iter().filter_map(resonance).collect_vec();
        let resonances =
            mothers.iter().filter_map(|(code, daughters)| Some((*code, daughters[..].try_into().ok()?))).collect();
        let triple = mothers
            .iter()
            .find(|mother| mother.1.len() == 3)
            .map(|(code, three)| (*code, 6 - three.iter().sum::<usize>()));
        let event = event.event().expect("only four fermions have channels");
        UnweightedEvent { event, helicities, colour_pairs, resonances, is_repeat, triple, weights: hit.weights.clone() }
    }
}
