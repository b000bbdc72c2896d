//! The cross section as a function on the unit cube: phase space, cuts, kernel and corrections, a block at a time.

use std::sync::Arc;

use crate::cuts::Selection;
use crate::event::Relabelling;
use crate::integrate::Map;
use crate::invariants::{InvariantBlock, Legs};
use crate::phase_space::multichannel::{self, Multichannel};
use crate::phase_space::paper::{self, Paper};
use crate::phase_space::{Cube, DIMENSIONS, Partition, RADIATION, Route, SPREAD, Shares, classes};
use crate::points::Points;
use crate::simd::{BLOCK, Column};
use crate::{Amplitude, Beams, Cuts, Error, Event, InvariantMaps, Isr};

/// (ħc)² in pb GeV².
const PICOBARN: f64 = 0.389_379_66e9;

/// A function of the point.
pub type EventFunction = Arc<dyn Fn(&Event) -> f64 + Send + Sync>;

/// Quantities that are integrated along with the cross section.
pub trait Observer: Send + Sync {
    /// How many sums it keeps.
    fn slots(&self) -> usize;
    /// Adds a point of `weight` pb to them.
    fn record(&self, event: &Event, weight: f64, sums: &mut [f64]);
}

/// The choice of variables.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum PhaseSpace {
    /// One channel for each set of propagators.
    #[default]
    Multichannel,
    /// The seven invariants, as in the paper.
    Invariants(InvariantMaps),
}

/// All that defines a cross section.
#[derive(Clone)]
#[non_exhaustive]
pub struct Setup {
    /// The process and the model.
    pub amplitude: Amplitude,
    /// The collider.
    pub beams: Beams,
    /// In the order of the process.
    pub cuts: Cuts,
    /// The variables.
    pub phase_space: PhaseSpace,
    /// A constant factor.
    pub factor: f64,
    /// Factors that depend on the point: corrections, or 0 and 1 for further cuts.
    pub weights: Vec<EventFunction>,
    /// Adds the function times |M|² of another amplitude of the same process.
    pub extra: Option<(Amplitude, EventFunction)>,
    /// What else to integrate.
    pub observer: Option<Arc<dyn Observer>>,
}

impl Setup {
    /// The plain cross section.
    pub fn new(amplitude: Amplitude, beams: Beams, cuts: Cuts) -> Self {
        Self {
            amplitude,
            beams,
            cuts,
            phase_space: PhaseSpace::Multichannel,
            factor: 1.0,
            weights: Vec::new(),
            extra: None,
            observer: None,
        }
    }

    /// Refuses beams out of range, open poles, and cuts that plainly leave nothing.
    pub fn check(&self) -> Result<(), Error> {
        self.beams.check()?;
        let needed = self.cuts.threshold().sqrt().max(self.cuts.energy.iter().map(|energy| energy.min).sum());
        if needed >= self.beams.reach() {
            let cause =
                format!("the smallest energies and masses need {needed:.4} GeV, and there are {}", self.beams.energy);
            return Err(Error::NoPhaseSpace(cause));
        }
        crate::poles::check(&self.amplitude, &self.cuts)
    }
}

enum Sampler {
    Multichannel(Multichannel),
    Paper(Vec<Paper>),
}

/// A [`Setup`] that is ready to be integrated.
pub struct Integrand {
    pub(crate) setup: Setup,
    /// One of each class of channels that the symmetries map onto each other.
    pub(crate) routes: Vec<Route>,
    partition: Partition,
    sampler: Sampler,
    /// Each sampled point stands for its images under these.
    pub(crate) symmetries: Vec<Relabelling>,
    /// The coordinates in use.
    pub(crate) dimensions: Vec<usize>,
    selection: Selection,
}

/// The memory of one thread.
#[derive(Default)]
pub(crate) struct Workspace {
    /// The coordinates before and after the adaptive maps.
    pub uniform: Cube,
    pub cube: Cube,
    pub points: Points,
    /// The contribution of each surviving point, in pb.
    pub values: Column,
    pub shares: Shares,
    invariants: InvariantBlock,
    extra: Column,
}

impl Integrand {
    /// Checks the setup, and derives the channels.
    pub fn new(setup: Setup) -> Result<Self, Error> {
        setup.check()?;
        let Setup { amplitude, beams, .. } = &setup;
        let from_user = amplitude.process.to_user.inverse();
        let cuts = setup.cuts.relabelled(from_user);
        // The paper's phase space folds nothing, so that it checks the folding too.
        let folds = setup.phase_space == PhaseSpace::Multichannel && setup.weights.is_empty() && setup.extra.is_none();
        let symmetries =
            if folds { multichannel::symmetries(amplitude, &cuts, beams.energy) } else { vec![Relabelling::IDENTITY] };
        let classes = classes(&amplitude.diagrams, &symmetries);
        let routes: Vec<Route> = classes.iter().map(|class| class[0].clone()).collect();
        let sampler = match setup.phase_space {
            PhaseSpace::Multichannel => Sampler::Multichannel(Multichannel::new(&routes, beams, &cuts)),
            PhaseSpace::Invariants(mut maps) => {
                maps.pin = maps.pin.map(|pin| pin.relabelled(from_user)).transpose()?;
                Sampler::Paper(routes.iter().map(|route| Paper::new(route, beams, &cuts, maps)).collect())
            }
        };
        let used = |d: &usize| {
            (beams.isr != Isr::None || !RADIATION.contains(d)) && (beams.spread > 0.0 || !SPREAD.contains(d))
        };
        let dimensions = (0..DIMENSIONS).filter(used).collect();
        let (partition, selection) = (Partition::new(&classes), Selection::new(&cuts));
        Ok(Self { setup, routes, partition, sampler, symmetries, dimensions, selection })
    }

    pub(crate) fn channels(&self) -> usize {
        self.routes.len()
    }

    /// The cross section, then the observer's sums.
    pub(crate) fn slots(&self) -> usize {
        1 + self.setup.observer.as_ref().map_or(0, |observer| observer.slots())
    }

    /// Whether the integrand is periodic in a coordinate as it stands.
    pub(crate) fn is_periodic(&self, dimension: usize) -> bool {
        let own = if let Sampler::Paper(_) = self.sampler { &paper::PERIODIC[..] } else { &multichannel::PERIODIC };
        own.contains(&dimension) || dimension == SPREAD[1]
    }

    /// Where adaptation starts: flat, except for the resonances in ŝ to which radiation can return.
    pub(crate) fn first_map(&self, channel: usize, dimension: usize) -> Map {
        let poles = &self.routes[channel].annihilation;
        let following = |tau: &dyn Fn(f64) -> f64| {
            Map::following(|u| {
                let s_hat = tau(u) * self.setup.beams.energy.powi(2);
                let peak =
                    |mass: f64, width: f64| s_hat * s_hat / ((s_hat - mass * mass).powi(2) + (mass * width).powi(2));
                tau(u) * poles.iter().map(|pole| peak(pole.mass, pole.width)).sum::<f64>()
            })
        };
        match &self.sampler {
            _ if poles.is_empty() || self.setup.beams.isr == Isr::None => Map::flat(),
            Sampler::Multichannel(Multichannel { radiation: Some(radiation), .. }) if dimension == RADIATION[0] => {
                following(&|u| radiation.tau(u))
            }
            Sampler::Paper(channels) if RADIATION.contains(&dimension) => following(&|u| channels[channel].tau(u)),
            _ => Map::flat(),
        }
    }

    /// Takes the coordinates in `work.cube` and the weights in `work.points`, and leaves the points that pass the cuts.
    pub(crate) fn evaluate(&self, channel: usize, alphas: &[f64], work: &mut Workspace) {
        let Workspace { cube, points, values, shares, invariants, extra, .. } = work;
        let Setup { amplitude, beams, .. } = &self.setup;
        points.beams = [Column([beams.energy; BLOCK]); 2];
        if beams.isr == Isr::None {
            points.photons = Default::default();
        }
        if beams.spread > 0.0 {
            for point in 0..points.count {
                [points.beams[0].0[point], points.beams[1].0[point]] =
                    beams.spread_out(cube[SPREAD[0]].0[point], cube[SPREAD[1]].0[point]);
            }
        }
        match &self.sampler {
            Sampler::Multichannel(sampler) => sampler.sample(channel, cube, &self.selection, points, amplitude.isa),
            Sampler::Paper(channels) => channels[channel].sample(cube, &self.selection, points, amplitude.isa),
        }
        let event = |points: &Points, point| amplitude.process.to_user.apply(&points.event(point));
        for weight in &self.setup.weights {
            for point in 0..points.count {
                if points.weight.0[point] != 0.0 {
                    points.weight.0[point] *= weight(&event(points, point));
                }
            }
        }
        points.compact();

        invariants.fill(points, amplitude.isa);
        amplitude.evaluate(invariants, points.count, values);
        if let Some((amplitude, factor)) = &self.setup.extra {
            amplitude.evaluate(invariants, points.count, extra);
            (0..points.count).for_each(|point| values.0[point] += extra.0[point] * factor(&event(points, point)));
        }
        self.partition.evaluate(channel, alphas, invariants, points.count, shares, amplitude.isa);
        let (s_hat, flux) = (&invariants.s[Legs::BEAMS.column()], PICOBARN * self.setup.factor / 2.0);
        for point in 0..points.count.min(BLOCK) {
            values.0[point] *= points.weight.0[point] * shares.share.0[point] * flux / s_hat.0[point];
        }
    }

    /// Shows a surviving point, and its images, to the observer.
    pub(crate) fn observe(&self, observer: &dyn Observer, work: &Workspace, point: usize, sums: &mut [f64]) {
        let (event, weight) = (work.points.event(point), work.values.0[point] / self.symmetries.len() as f64);
        for symmetry in &self.symmetries {
            observer.record(&self.setup.amplitude.process.to_user.apply(&symmetry.apply(&event)), weight, sums);
        }
    }
}
