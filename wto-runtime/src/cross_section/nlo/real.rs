//! The emission of a photon or a gluon, less its dipoles.
//!
//! A point is a Born point, from which one mapping has radiated. So each dipole has channels that follow the peaks of its
//! own Born point, which the other mappings would move. The mappings share the integrand in proportion to the density that
//! each has at a point.
//!
//! The cuts are limits of the Born points. But a real event can pass them although none of its Born points does. So a small
//! share goes to channels with much looser cuts.

use std::sync::Arc;

use itertools::Itertools;

use super::fraction::{Fraction, FractionMap, peaked, peaked_density};
use super::mapping::{Mapping, Variables};
use super::{Correction, Dressing, Sampler, momentum};
use crate::Error;
use crate::amplitude::Amplitude;
use crate::cross_section::Integrand;
use crate::integration::Block;
use crate::kinematics::{Collision, Events, InvariantBlock, Points, Relabelling};
use crate::phase_space::{CutSet, EMISSION, Selection, Work};
use crate::simd::{BLOCK, Column};

/// The loose cuts are at this share of the distance from the poles.
const LOOSENING: f64 = 0.1;
/// The share that the loose channels have where both kinds reach.
const LOOSE_SHARE: f64 = 0.03;
/// Nearer to a limit, as 2 p·k / ŝ, the difference is lost in rounding, and adds nothing.
const NEAREST: f64 = 1e-9;

/// What all terms of one correction share.
struct Emission {
    mappings: Vec<Mapping>,
    /// The legs that radiate.
    legs: Vec<usize>,
    /// For each state of the beams.
    amplitudes: Vec<Amplitude>,
    dressing: Dressing,
    of_dressed: Selection,
    reach: f64,
    /// The Born term with all cuts and filters.
    whole: Arc<Integrand>,
    /// The same with only the bounds, and with loose ones if there are any.
    samplers: Vec<Arc<Integrand>>,
}

/// The part that some mappings draw on the channels of one sampler.
pub(super) struct Real {
    emission: Arc<Emission>,
    /// Their places among all mappings. All have the same number of beams, and so can share their adaptive maps.
    mappings: Vec<usize>,
    is_loose: bool,
    /// For each channel.
    maps: Vec<FractionMap>,
}

/// The memory of one thread.
#[derive(Default)]
pub(super) struct Workspace {
    points: Points,
    invariants: InvariantBlock,
    /// Where the partition of the channels leaves its sum.
    block: Block,
    peaks: Vec<Column>,
}

/// One real point.
struct Drawn {
    real: Collision,
    mapping: usize,
    /// That of phase space and the flux, in the channel of this mapping.
    weight: f64,
}

/// What one mapping gives on a block of real points.
struct Counterterm {
    /// Minus the dipole, with the cuts on its Born point.
    m2: Column,
    /// The density of its points in the channels with the true cuts, and in the loose ones.
    densities: [Column; 2],
}

/// The terms of a correction, each with its sampler. `sampler` makes one for some cuts.
pub(super) fn terms(
    correction: &Correction,
    cuts: &CutSet,
    whole: &Arc<Integrand>,
    mut sampler: impl FnMut(&CutSet) -> Result<Arc<Integrand>, Error>,
) -> Result<Vec<(Arc<Integrand>, Real)>, Error> {
    let mappings = correction.dipoles.iter().flat_map(Mapping::of).collect_vec();
    let kind = |&own: &usize| (mappings[own].beam().is_some(), mappings[own].is_between_beams());
    let by_kind = (0..mappings.len()).sorted_by_key(kind).collect_vec();
    let groups = by_kind.chunk_by(|a, b| kind(a) == kind(b)).map(<[_]>::to_vec).collect_vec();
    let bounds = [cuts.without_steering(), cuts.loosened(LOOSENING)].into_iter().dedup();
    let samplers: Vec<_> = bounds.map(|cuts| sampler(&cuts)).try_collect()?;
    let emission = Arc::new(Emission {
        mappings,
        legs: correction.dipoles.iter().flat_map(|dipole| dipole.legs).unique().collect(),
        amplitudes: whole.setup.beam_helicities().into_iter().map(|own| correction.real.with_helicities(own)).collect(),
        dressing: correction.dressing,
        of_dressed: Selection::of_dressed(cuts),
        reach: correction.reach,
        whole: whole.clone(),
        samplers: samplers.clone(),
    });
    let term = |((kind, born), mappings): ((usize, Arc<Integrand>), Vec<usize>)| {
        let maps = FractionMap::of_channels(&born);
        (born, Real { emission: emission.clone(), mappings, is_loose: kind > 0, maps })
    };
    Ok(samplers.into_iter().enumerate().cartesian_product(groups).map(term).collect())
}

impl Real {
    /// The time of a point, in units of a Born point.
    pub fn cost(&self) -> f64 {
        6.0 + self.emission.mappings.len() as f64
    }

    pub fn evaluate(&self, sampler: Sampler<'_>, block: &mut Block, work: &mut super::Workspace) {
        let (drawn, emission) = (self.draw(sampler, block, work), &*self.emission);
        let (state, events) = (sampler.beam_state(), &mut work.events);
        let (mut own, mut total) = (Column::default(), Column::default());
        for (number, &mapping) in emission.mappings.iter().enumerate() {
            let Counterterm { m2, densities } = emission.counterterm(mapping, &drawn, state, &mut work.real);
            for (point, drawn) in drawn.iter().enumerate() {
                total.0[point] += densities[0].0[point] + densities[1].0[point];
                if drawn.mapping == number {
                    own.0[point] = densities[usize::from(self.is_loose)].0[point];
                }
            }
            events.add(&work.real.points, sampler.to_user(), m2, None);
        }
        let m2 = emission.real(&drawn, state, &mut work.real);
        events.add(&work.real.points, Relabelling::identity(work.real.points.finals.len()), m2, None);

        block.values = Column::default();
        for (point, drawn) in drawn.iter().enumerate() {
            let is_counted = drawn.weight != 0.0 && own.0[point] != 0.0;
            let weight = sampler.born.setup.factor * drawn.weight * own.0[point] / total.0[point];
            for m2 in events.weights.iter_mut().map(|column| &mut column.0[point]) {
                *m2 = if is_counted { *m2 * weight } else { 0.0 };
                block.values.0[point] += *m2;
            }
        }
    }

    /// Draws the Born points of a block, and lets them radiate.
    fn draw(&self, sampler: Sampler<'_>, block: &mut Block, work: &mut super::Workspace) -> Vec<Drawn> {
        let [choice, soft, share, turn] = EMISSION.map(|dimension| block.cube[dimension].0);
        let count = self.mappings.len();
        let chosen = choice.map(|uniform| self.mappings[((uniform * count as f64) as usize).min(count - 1)]);
        let beams = chosen.map(|mapping| self.emission.mappings[mapping].beam());
        let softs: [Fraction; BLOCK] = std::array::from_fn(|point| match beams[point] {
            Some(_) => self.maps[sampler.channel].draw(soft[point]),
            None => Fraction { lost: peaked(soft[point]), density: peaked_density(peaked(soft[point])) },
        });
        let kept =
            |beam| Column(std::array::from_fn(|at| if beams[at] == Some(beam) { 1.0 - softs[at].lost } else { 1.0 }));
        sampler.sample(Some([0, 1].map(kept)), block, &mut work.born);

        let (points, events) = (&work.born.points, sampler.born.events(&work.born.points, 0));
        let radiated = |(point, &origin): (usize, &usize)| {
            let (mapping, mut born) = (self.emission.mappings[chosen[origin]], events.collision(point));
            let variables = Variables { soft: softs[origin].lost, share: peaked(share[origin]) };
            // The photons of the structure function must not depend on the mapping, as the shares of the channels do on them.
            beams[origin].into_iter().for_each(|beam| born.photons[beam] /= 1.0 - variables.soft);
            let real = mapping.radiate(&born, variables, turn[origin]);
            let density = softs[origin].density * peaked_density(variables.share) / count as f64;
            let weight = points.weight.0[point] * mapping.measure(&born, variables) / density;
            Drawn { real, mapping: chosen[origin], weight: if self.emission.is_resolved(&real) { weight } else { 0.0 } }
        };
        points.origin[..points.count].iter().enumerate().map(radiated).collect()
    }
}

impl Emission {
    fn is_resolved(&self, real: &Collision) -> bool {
        let boson = real.finals[real.finals.len() - 1];
        self.legs.iter().all(|&leg| 2.0 * momentum(real, leg).dot(boson) > NEAREST * real.s_hat())
    }

    /// Leaves the Born points of the mapping in the workspace.
    fn counterterm(&self, mapping: Mapping, drawn: &[Drawn], beam_state: usize, work: &mut Workspace) -> Counterterm {
        let Workspace { points, invariants, block, peaks } = work;
        let (born, isa) = (&*self.whole, self.whole.setup.amplitude.isa);
        let (mut splitting, mut density) = (Column::default(), Column::default());
        let to_kernel = born.setup.amplitude.process.to_user.inverse();
        points.finals.set_len(to_kernel.places.len());
        points.count = drawn.len();
        for (point, drawn) in drawn.iter().enumerate() {
            let reduced = mapping.reduce(&drawn.real, self.reach);
            let Variables { soft, share } = reduced.variables;
            points.set_collision(point, &to_kernel.apply(&reduced.born));
            splitting.0[point] = reduced.splitting;
            // The power 3/4 is near enough to that of the maps, and quicker.
            let root = (soft * share).sqrt();
            density.0[point] = (root * root.sqrt() * mapping.measure(&reduced.born, reduced.variables)).recip();
        }
        let mut passes = [Column::default(); 2];
        for (passes, (sampler, share)) in passes.iter_mut().zip(self.samplers.iter().zip([1.0, LOOSE_SHARE])) {
            points.weight = Column([share; BLOCK]);
            sampler.selection.apply(points, isa);
            *passes = points.weight;
        }

        let (of_state, amplitude) =
            (&self.samplers[0].contributions[beam_state], &born.contributions[beam_state].models[0].amplitude);
        invariants.fill(points, &amplitude.masses, &amplitude.needs(), isa);
        of_state.partition.apply(
            0,
            &vec![1.0; of_state.channels.len()],
            Work { points, invariants, block, peaks },
            isa,
        );
        density.combine(&block.share_unit, |density, over_peaks| density / over_peaks);
        splitting.combine(&amplitude.evaluate(invariants, drawn.len()), |splitting, born| -splitting * born);
        let mut m2 = passing(passes[0], &splitting);
        born.filter(&born.events(points, 0), &mut m2);
        Counterterm { m2, densities: passes.map(|passes| passing(passes, &density)) }
    }

    /// |M|² with the cuts on the dressed points, which it leaves in the workspace.
    fn real(&self, drawn: &[Drawn], beam_state: usize, work: &mut Workspace) -> Column {
        let (Workspace { points, invariants, .. }, amplitude) = (work, &self.amplitudes[beam_state]);
        let (to_kernel, finals) = (amplitude.process.to_user.inverse(), amplitude.process.final_count());
        points.finals.set_len(finals);
        drawn.iter().enumerate().for_each(|(point, own)| points.set_collision(point, &to_kernel.apply(&own.real)));
        amplitude.fill(invariants, points);
        let m2 = amplitude.evaluate(invariants, drawn.len());

        points.finals.set_len(finals - 1);
        for (point, own) in drawn.iter().enumerate() {
            points.set_collision(point, &self.dressing.apply(&own.real, &self.legs));
        }
        points.weight = Column([1.0; BLOCK]);
        self.of_dressed.apply(points, amplitude.isa);
        let mut m2 = passing(points.weight, &m2);
        self.whole.filter(&Events::new(points, Relabelling::identity(finals - 1), amplitude.isa), &mut m2);
        m2
    }
}

/// The product of two columns. It is zero where the first is, even if the second is not finite there.
fn passing(mut passes: Column, values: &Column) -> Column {
    passes.combine(values, |passes, value| if passes == 0.0 { 0.0 } else { passes * value });
    passes
}
