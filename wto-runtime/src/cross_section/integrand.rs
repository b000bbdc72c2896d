//! The cross section as a function on the unit cube: phase space, cuts, kernel and corrections, a block at a time.

use std::f64::consts::PI;

use super::contribution::{Contribution, contributions};
use super::nlo;
use super::setup::blockwise;
use super::symmetry::Structure;
use super::{BlockFunction, PhaseSpace, Setup, Variation};
use crate::Error;
use crate::integration::{Axis, Block, Cube, Domain, Function, Map, Sink, Summand};
use crate::kinematics::{Events, InvariantBlock, LegSet, Points, Relabelling};
use crate::phase_space::multichannel::{Draft, Multichannel};
use crate::phase_space::paper::Paper;
use crate::phase_space::{
    Beams, EMISSION, FINAL_STATE, Isr, RADIATION, Route, SPECTRUM, SPREAD, Selection, TURN, Work,
};
use crate::simd::{BLOCK, Column};

/// (ħc)² in pb GeV², which is exact in the SI.
const PICOBARN: f64 = 0.389_379_372_1e9;

/// The decay of a real τ or quark belongs to the production of two fermions, so this share of m² around its pole is left
/// out. What remains of the peak is Γ/m over this, which is below 1e-9.
const DECAY_WINDOW: f64 = 0.01;

enum Sampler {
    Multichannel(Box<Multichannel>),
    Paper(Box<Paper>),
}

/// A [`Setup`] that is ready to be integrated.
pub struct Integrand {
    pub(super) setup: Setup,
    pub(super) contributions: Vec<Contribution>,
    /// One of each class of channels that the symmetries map onto each other.
    pub(super) routes: Vec<Route>,
    samplers: Vec<Sampler>,
    pub(super) selection: Selection,
    /// Each sampled point stands for its images under these.
    pub(super) symmetries: Vec<Relabelling>,
    filters: Vec<BlockFunction>,
    domain: Domain,
    nominal_beams: [f64; 2],
    /// The contributions of next-to-leading order. Their channels follow the `routes`.
    pub(super) nlo: Vec<nlo::Term>,
}

/// The memory of one thread.
#[derive(Default)]
pub(crate) struct Workspace {
    pub(super) points: Points,
    pub(super) invariants: InvariantBlock,
    draft: Draft,
    /// The number of the contribution that was sampled last.
    pub(super) contribution: usize,
    pub(super) peaks: Vec<Column>,
    /// What the filters leave of each image; empty without filters.
    filtered: Vec<Column>,
    /// The weights in pb of each image, or of one if all have the same; for the model that was weighed last.
    pub(super) images: Vec<Column>,
    /// The same for all models, image after image.
    weights: Vec<Column>,
    /// The shares of their energy that the positive and the negative beam have kept after a real emission, if any.
    pub(super) fractions: Option<[Column; 2]>,
    /// That of the corrections, and the number of the one that was evaluated last.
    nlo: Option<Box<nlo::Workspace>>,
    correction: Option<usize>,
}

impl Integrand {
    /// Checks the setup, and derives the channels.
    pub fn new(setup: Setup) -> Result<Self, Error> {
        setup.check()?;
        Self::unchecked(setup, None)
    }

    /// With the channels that `other` has, as far as the diagrams are the same, so that one plan serves both.
    #[doc(hidden)]
    pub fn like(setup: Setup, other: &Self) -> Result<Self, Error> {
        setup.check()?;
        Self::unchecked(setup, Some(other))
    }

    pub(super) fn unchecked(mut setup: Setup, like: Option<&Self>) -> Result<Self, Error> {
        let from_user = setup.amplitude.process.to_user.inverse();
        let given = setup.all_cuts().relabelled(from_user);
        let cuts = given.implied(setup.beams.reach());
        setup.split_off_light_masses(&cuts);
        let Setup { amplitude, beams, .. } = &setup;
        let models = setup.models();
        if setup.amplitudes().any(|other| other.process.to_user != amplitude.process.to_user) {
            return Err(Error::BadValue(format!(
                "these settings cannot share the points of {}; run its charge conjugate",
                amplitude.process
            )));
        }
        let is_multichannel = setup.phase_space == PhaseSpace::Multichannel;

        // The paper's phase space folds nothing, so that it checks the folding too. Functions of one event at a time
        // would cost more on all images than those save.
        let mut symmetries = vec![Relabelling::identity(amplitude.process.final_count())];
        if is_multichannel && setup.is_folded && setup.weights.is_empty() && setup.extra.is_none() {
            symmetries = Structure::of_terms(&setup, &models).symmetries();
        }
        let nlo = nlo::terms(&setup, like.map_or(&[], |other| &other.nlo))?;
        let like = like.map_or(&[][..], |other| &other.contributions);
        let (contributions, routes) = contributions(&setup, &cuts, &symmetries, like);
        // The kernel of the charge conjugate has the beams the other way round.
        let own_beams =
            &Beams { rapidity: if from_user.mirrored { -beams.rapidity } else { beams.rapidity }, ..*beams };
        let sampler = |route: &Route| match setup.phase_space {
            PhaseSpace::Multichannel => Ok(Sampler::Multichannel(Multichannel::new(route, own_beams, &cuts).into())),
            PhaseSpace::Invariants(mut maps) => {
                maps.pin = maps.pin.map(|pin| pin.relabelled(from_user)).transpose()?;
                Ok(Sampler::Paper(Paper::new(route, own_beams, &cuts, maps).into()))
            }
        };
        let samplers = routes.iter().map(sampler).collect::<Result<_, Error>>()?;

        let final_state = &FINAL_STATE[..3 * cuts.count() - 5];
        let further = [
            (beams.isr != Isr::None, &RADIATION[..]),
            (beams.is_spread(), &SPREAD),
            (!setup.spectrum.is_empty(), &SPECTRUM),
            (setup.turns, &[TURN]),
            (!nlo.is_empty(), &EMISSION),
        ];
        let idle = if nlo.is_empty() { Vec::new() } else { EMISSION.into() };
        let summand = |own: &Contribution| Summand {
            channels: own.channels.len(),
            is_small: own.is_correction(),
            is_rough: false,
            cost: amplitude.cost_of(&own.term),
            idle: idle.clone(),
        };
        let domain = Domain {
            summands: contributions.iter().map(summand).chain(nlo.iter().map(nlo::Term::summand)).collect(),
            dimensions: final_state
                .iter()
                .chain(further.iter().filter(|part| part.0).flat_map(|part| part.1))
                .copied()
                .collect(),
            slots: setup.all_slots(),
            has_bins: setup.slots() > 1,
            goals: setup.recorder.as_ref().map(|recorder| recorder.goals()).unwrap_or_default(),
            isa: amplitude.isa,
        };
        let filters = setup.filters.iter().cloned().chain(setup.weights.iter().cloned().map(blockwise)).collect();
        let selection = Selection::new(&given);
        let nominal_beams = beams.nominal();
        Ok(Self { setup, contributions, routes, samplers, selection, symmetries, filters, domain, nominal_beams, nlo })
    }

    /// Whether another model has all the symmetries by which this one is folded.
    #[doc(hidden)]
    pub fn can_weigh(&self, other: &Variation) -> bool {
        let structure = Structure::new(&self.setup, std::slice::from_ref(other));
        other.amplitude.process.to_user == self.setup.amplitude.process.to_user
            && self.symmetries.iter().all(|&symmetry| structure.has_symmetry(symmetry))
    }

    #[doc(hidden)]
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The number of the contribution that a channel belongs to.
    pub(super) fn contribution_of(&self, channel: usize) -> usize {
        self.contributions.partition_point(|contribution| contribution.channels.end <= channel)
    }

    /// The number of models: the setup's own, and its variations.
    pub(super) fn model_count(&self) -> usize {
        1 + self.setup.variations.len()
    }

    /// The number of the correction that a channel belongs to, if any, and its number among the channels of that.
    fn correction_of(&self, channel: usize) -> Option<(usize, usize)> {
        let mut own = channel.checked_sub(self.routes.len())?;
        for (number, term) in self.nlo.iter().enumerate() {
            if own < term.channels() {
                return Some((number, own));
            }
            own -= term.channels();
        }
        None
    }

    /// Multiplies the weights of some points by what the filters leave of them.
    pub(super) fn filter(&self, events: &Events<'_>, weights: &mut Column) {
        self.filters.iter().for_each(|filter| filter(events, weights));
    }

    pub(super) fn events<'a>(&self, points: &'a Points, image: usize) -> Events<'a> {
        Events::new(points, self.symmetries[image].then(self.setup.amplitude.process.to_user), self.domain.isa)
    }

    /// Leaves the points that pass the cuts and filters, with their invariants and the weights of phase space.
    pub(super) fn sample(&self, channel: usize, block: &Block, work: &mut Workspace) {
        let (points, beams, cube, isa) = (&mut work.points, &self.setup.beams, &block.cube, self.domain.isa);
        points.finals.set_len(self.setup.amplitude.process.final_count());
        (points.count, points.weight) = (block.count, block.values);
        points.beams = self.nominal_beams.map(|beam| Column([beam; BLOCK]));
        for point in (0..points.count).filter(|_| beams.is_spread()) {
            let shares = beams.spread_out(cube[SPREAD[0]].0[point], cube[SPREAD[1]].0[point]);
            points.beams.iter_mut().zip(shares).for_each(|(beam, share)| beam.0[point] *= share);
        }
        work.contribution = self.contribution_of(channel);
        let contribution = &self.contributions[work.contribution];
        if let Some(state) = self.setup.spectrum.get(contribution.beam_state) {
            for point in 0..points.count {
                let fractions = (state.draw)(SPECTRUM.map(|dimension| cube[dimension].0[point]));
                points.beams.iter_mut().zip(fractions).for_each(|(beam, fraction)| beam.0[point] *= fraction);
                points.weight.0[point] *= state.share;
            }
        }
        for (beam, fractions) in points.beams.iter_mut().zip(work.fractions.iter().flatten()) {
            beam.combine(fractions, |energy, fraction| energy * fraction);
        }
        // The kernel of the charge conjugate has the beams the other way round.
        if self.setup.amplitude.process.to_user.mirrored {
            points.beams.reverse();
        }
        match &self.samplers[channel] {
            Sampler::Multichannel(sampler) => sampler.sample(cube, &self.selection, points, &mut work.draft, isa),
            Sampler::Paper(sampler) => sampler.sample(cube, &self.selection, points, isa),
        }
        if self.setup.turns {
            turn(points, cube);
        }
        if !self.filters.is_empty() {
            let alive = Column(points.weight.0.map(|weight| f64::from(weight != 0.0)));
            work.filtered.resize(self.symmetries.len(), alive);
            for (image, column) in work.filtered.iter_mut().enumerate() {
                *column = alive;
                self.filter(&self.events(points, image), column);
            }
            for (point, weight) in points.weight.0.iter_mut().enumerate() {
                if *weight == 0.0 || work.filtered.iter().all(|column| column.0[point] == 0.0) {
                    *weight = 0.0;
                }
            }
        }
        points.compact(&mut work.filtered);
        work.invariants.fill(points, &self.setup.amplitude.masses, &contribution.needs, isa);
        if let Sampler::Multichannel(sampler) = &self.samplers[channel] {
            sampler.hand_on_peaks(&work.draft, points, &mut work.invariants);
        }
    }

    /// The same with the flux, and with the share of each point that the channel has. The block keeps the points that remain.
    pub(super) fn sample_share(&self, channel: usize, alphas: &[f64], block: &mut Block, work: &mut Workspace) {
        self.sample(channel, block, work);
        let Workspace { points, invariants, peaks, contribution, .. } = work;
        let Contribution { channels, partition, .. } = &self.contributions[*contribution];
        block.first_share = channels.start;
        let work_of_partition = Work { points, invariants, block, peaks };
        partition.apply(channel - channels.start, &alphas[channels.clone()], work_of_partition, self.domain.isa);
        points.weight.combine(invariants.square(LegSet::BEAMS), |weight, s_hat| weight * (PICOBARN / 2.0) / s_hat);
        let beam_mass = self.setup.amplitude.masses.beam;
        if beam_mass > 0.0 {
            let over_speed = |s_hat: f64| (1.0 - 4.0 * beam_mass * beam_mass / s_hat).sqrt().recip();
            points.weight.combine(invariants.square(LegSet::BEAMS), |weight, s_hat| weight * over_speed(s_hat));
        }
        for (legs, mass) in &self.setup.amplitude.decays {
            let is_real = |s: f64| (s - mass * mass).abs() < DECAY_WINDOW * mass * mass;
            points.weight.combine(invariants.square(*legs), |weight, s| if is_real(s) { 0.0 } else { weight });
        }
        (block.count, block.origin) = (points.count, points.origin);
    }

    /// The weight of each sampled point in one of the models, summed over its images.
    pub(super) fn weigh(&self, model: usize, work: &mut Workspace) -> Column {
        let Workspace { points, invariants, filtered, images, contribution, .. } = work;
        let model = &self.contributions[*contribution].models[model];
        images
            .resize(if filtered.is_empty() && model.is_plain() { 1 } else { self.symmetries.len() }, Column::default());
        model.weigh(invariants, |image| self.events(points, image), images);
        images.iter_mut().zip(filtered).for_each(|(column, left)| column.combine(left, |m2, left| m2 * left));
        let (factor, mut sum) = (model.factor / images.len() as f64, Column::default());
        for column in images {
            column.combine(&points.weight, |m2, weight| m2 * weight * factor);
            sum.combine(column, |sum, weight| sum + weight);
        }
        sum
    }
}

/// Turns each event around the beams. The samplers leave that azimuth out, as nothing else depends on it.
fn turn(points: &mut Points, cube: &Cube) {
    for point in 0..points.count {
        let mut event = points.collision(point);
        event.turn(2.0 * PI * cube[TURN].0[point]);
        points.set_transverse(point, &event);
    }
}

impl Function for Integrand {
    type Scratch = Workspace;

    fn domain(&self) -> &Domain {
        &self.domain
    }

    fn axis(&self, channel: usize, dimension: usize) -> Axis {
        if let Some((number, own)) = self.correction_of(channel) {
            return self.nlo[number].axis(own, dimension);
        }
        let (route, beams) = (&self.routes[channel], &self.setup.beams);
        match &self.samplers[channel] {
            _ if !self.nlo.is_empty() && EMISSION.contains(&dimension) => Axis { map: Map::flat(), periodic: true },
            _ if [SPREAD[1], TURN].contains(&dimension) => Axis { map: Map::flat(), periodic: true },
            Sampler::Multichannel(sampler) => sampler.axis(dimension, route, beams),
            Sampler::Paper(sampler) => sampler.axis(dimension, route, beams),
        }
    }

    fn evaluate(&self, channel: usize, alphas: &[f64], block: &mut Block, work: &mut Workspace) {
        let correction = self.correction_of(channel);
        work.correction = correction.map(|(number, _)| number);
        if let Some((number, own)) = correction {
            let (term, first) = (&self.nlo[number], channel - own);
            term.evaluate(own, &alphas[first..][..term.channels()], block, work.nlo.get_or_insert_default());
            block.first_share += first;
        } else {
            self.sample_share(channel, alphas, block, work);
            block.values = self.weigh(0, work);
        }
    }

    fn observe(&self, block: &Block, work: &mut Workspace, sink: &mut Sink<'_>) {
        let (images, models, stride) = (self.symmetries.len(), self.model_count(), self.setup.slots());
        if !self.nlo.is_empty() {
            let mut values = block.values;
            values.combine(&block.values, |value, _| if value.is_finite() { value } else { 0.0 });
            let (values, name) = (&values.0[..block.count], work.correction.map_or(0, |own| self.nlo[own].name));
            sink.unsteered().add_all(values, models * stride + name);
            if let Some(work) = work.nlo.as_ref().filter(|_| work.correction.is_some()) {
                (1..models).for_each(|model| sink.add_all(values, model * stride));
                return self
                    .setup
                    .recorder
                    .iter()
                    .for_each(|own| work.events.record(&**own, models, self.domain.isa, sink));
            }
        }
        work.weights.resize(if stride > 1 { images * models } else { 0 }, Column::default());
        // Points that are not finite count as zero.
        let usable = |weight: f64, own: f64| if (weight + own).is_finite() { weight } else { 0.0 };
        for model in 0..models {
            if model > 0 {
                let mut weights = self.weigh(model, work);
                weights.combine(&block.values, usable);
                sink.add_all(&weights.0[..block.count], model * stride);
            }
            let share = work.images.len() as f64 / images as f64;
            for (weights, image) in work.weights.chunks_mut(models).zip(work.images.iter().cycle()) {
                weights[model] = *image;
                weights[model].combine(&block.values, |weight, own| usable(weight, own) * share);
            }
        }
        for (image, weights) in work.weights.chunks(models).enumerate() {
            let events = self.events(&work.points, image);
            if let Some(recorder) = &self.setup.recorder {
                recorder.record(&events, weights, sink);
            } else if let Some(observer) = &self.setup.observer {
                for point in (0..block.count).filter(|&point| block.values.0[point].is_finite()) {
                    observer.record(&events.event(point), weights[0].0[point], &mut sink.sums[1..stride]);
                }
            }
        }
    }
}
