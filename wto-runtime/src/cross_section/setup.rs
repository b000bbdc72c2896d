//! All that defines a cross section.

use std::sync::Arc;

use itertools::Itertools;

use super::{Correction, Variation};
use crate::Error;
use crate::amplitude::Amplitude;
use crate::integration::{Goal, Sink};
use crate::kinematics::{Event, Events, LegSet};
use crate::phase_space::paper::InvariantMaps;
use crate::phase_space::{Beams, CutSet, Cuts, Isr};
use crate::simd::Column;
use wto_gen::internal::Spin;

/// A function of the point.
pub type EventFunction = Arc<dyn Fn(&Event) -> f64 + Send + Sync>;

/// Quantities that are integrated along with the cross section.
pub trait Observer: Send + Sync {
    /// How many sums it keeps.
    fn slots(&self) -> usize;
    /// Adds a point of `weight` pb to them.
    fn record(&self, event: &Event, weight: f64, sums: &mut [f64]);
}

/// Multiplies a column by a function of each point of a block.
pub type BlockFunction = Arc<dyn Fn(&Events<'_>, &mut Column) + Send + Sync>;

/// The shares of their energy that the positive and the negative beam keep, from two uniform numbers.
pub type Spectrum = Arc<dyn Fn([f64; 2]) -> [f64; 2] + Send + Sync>;

/// An [`Observer`] of whole blocks.
pub trait Recorder: Send + Sync {
    /// How many sums it keeps.
    fn slots(&self) -> usize;
    /// The precisions that they must reach. Its slots count from 1 here.
    fn goals(&self) -> Vec<Goal>;
    /// Adds a block, once for each column of weights. The n-th column's sums start at slot 1 + n (1 + `slots`).
    fn record(&self, events: &Events<'_>, weights: &[Column], sink: &mut Sink<'_>);
}

/// The collisions of a spectrum in which the beams have certain helicities.
#[derive(Clone)]
pub struct BeamState {
    /// Their share of the luminosity.
    pub share: f64,
    /// Of the positive and the negative beam: ±1, or 0 for the polarisation that the amplitude has.
    pub helicities: [i8; 2],
    /// Their energies.
    pub draw: Spectrum,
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
    /// Bounds of more kinds than `cuts` has, on any number of particles. A point must pass both.
    #[doc(hidden)]
    pub cut_set: CutSet,
    /// Further cuts, a block at a time. Points that fail them never reach a kernel.
    #[doc(hidden)]
    pub filters: Vec<BlockFunction>,
    /// Like `weights`, `extra` and `observer`, a block at a time. The first two belong to the model.
    #[doc(hidden)]
    pub factors: Vec<BlockFunction>,
    #[doc(hidden)]
    pub corrections: Vec<(Amplitude, BlockFunction)>,
    #[doc(hidden)]
    pub recorder: Option<Arc<dyn Recorder>>,
    /// Whether those depend on the azimuth of the whole event.
    #[doc(hidden)]
    pub turns: bool,
    /// Beamstrahlung; empty if there is none.
    #[doc(hidden)]
    pub spectrum: Vec<BeamState>,
    /// Other models, to be integrated on the same points.
    #[doc(hidden)]
    pub variations: Vec<Variation>,
    /// The corrections of next-to-leading order. They are the same in all variations.
    #[doc(hidden)]
    pub nlo: Vec<Correction>,
    /// Whether each term of |M|² is integrated on points of its own. That is faster, but its signed weights give no events.
    #[doc(hidden)]
    pub splits_terms: bool,
    /// Whether channels that a symmetry relates are integrated once.
    #[doc(hidden)]
    pub is_folded: bool,
    /// Whether the cuts are known to pass no point, so that σ is zero.
    #[doc(hidden)]
    pub is_cut_away: bool,
}

impl Setup {
    /// The plain cross section.
    pub fn new(amplitude: Amplitude, mut beams: Beams, cuts: Cuts) -> Self {
        beams.radiator = Beams::mass_of(amplitude.process.beams()[1].pdg);
        Self {
            cut_set: CutSet::open(amplitude.process.final_count()),
            amplitude,
            beams,
            cuts,
            phase_space: PhaseSpace::Multichannel,
            factor: 1.0,
            weights: Vec::new(),
            extra: None,
            observer: None,
            filters: Vec::new(),
            factors: Vec::new(),
            corrections: Vec::new(),
            recorder: None,
            turns: false,
            spectrum: Vec::new(),
            variations: Vec::new(),
            nlo: Vec::new(),
            splits_terms: false,
            is_folded: true,
            is_cut_away: false,
        }
    }

    /// Refuses beams that are out of range or can decay, peaks and states that the variables cannot follow, open poles,
    /// and cuts that plainly leave nothing.
    pub fn check(&self) -> Result<(), Error> {
        self.beams.check()?;
        let too_heavy = |products: &[usize]| {
            let (cuts, beam) = (self.all_cuts(), self.amplitude.masses.beam);
            products.iter().tuple_combinations().any(|(&i, &j)| cuts.pair_threshold(i, j) > beam * beam)
        };
        if let Some(decay) = self.amplitudes().flat_map(|own| &own.beam_decays).find(|own| !too_heavy(&own.products)) {
            return Err(Error::BadValue(decay.message.clone()));
        }
        super::peaks::check(self)?;
        if self.is_closed() {
            return Ok(());
        }
        let cuts = self.implied_cuts();
        let energies: f64 = cuts.energy.iter().map(|energy| energy.min).sum();
        let in_laboratory = self.beams.rapidity.cosh();
        for (needed, factor) in [(cuts.threshold().sqrt(), 1.0), (energies, in_laboratory)] {
            if needed >= factor * self.beams.reach() {
                let present = (1e6 * factor * self.beams.energy).round() / 1e6;
                let cause = format!("the smallest energies and masses need {needed:.4} GeV, and there are {present}");
                return Err(Error::NoPhaseSpace(cause));
            }
        }
        if cuts.clone().bounds().any(|bounds| bounds.min >= bounds.max) {
            return Err(Error::NoPhaseSpace("at this energy they contradict each other; loosen one".into()));
        }
        super::poles::check(self)
    }

    /// Whether the energy is too low for the masses of the legs, or the cuts are known to pass no point.
    #[doc(hidden)]
    pub fn is_closed(&self) -> bool {
        let masses = self.amplitude.masses;
        self.is_cut_away || masses.finals.iter().sum::<f64>().max(2.0 * masses.beam) >= self.beams.reach()
    }

    /// Whether the cross section is exactly zero in all its models.
    #[doc(hidden)]
    pub fn is_zero(&self) -> bool {
        let mut amplitudes = self.variations.iter().map(|other| &other.amplitude).chain([&self.amplitude]);
        let helicities = self.beam_helicities();
        let vanishes = |amplitude: &Amplitude| helicities.iter().all(|&own| amplitude.with_helicities(own).vanishes());
        self.is_closed() || amplitudes.all(vanishes)
    }

    /// Those of each state of the beams. Without a spectrum there is one.
    pub(super) fn beam_helicities(&self) -> Vec<[i8; 2]> {
        if self.spectrum.is_empty() {
            vec![[0; 2]]
        } else {
            self.spectrum.iter().map(|state| state.helicities).collect()
        }
    }

    /// `cuts` and `cut_set` together, with the masses of the amplitude, in the order of the process.
    #[doc(hidden)]
    pub fn all_cuts(&self) -> CutSet {
        let mut cuts = self.cut_set.on(self.amplitude.masses()).boosted(self.beams.boost());
        let particles = self.amplitude.process.particles();
        cuts.bosons = LegSet::of(
            (0..particles.len()).filter(|&place| particles[place].spin != Spin::Fermion).map(|place| place + 2),
        );
        if cuts.count() == 4 { cuts.and(&self.cuts) } else { cuts }
    }

    /// [`Self::all_cuts`] with all bounds that follow from them.
    #[doc(hidden)]
    pub fn implied_cuts(&self) -> CutSet {
        self.all_cuts().implied(self.beams.reach())
    }

    /// Its own model, as a variation for another setup.
    #[doc(hidden)]
    pub fn variation(&self) -> Variation {
        let mut corrections = self.corrections.clone();
        corrections.extend(self.extra.clone().map(|(amplitude, function)| (amplitude, blockwise(function))));
        Variation { amplitude: self.amplitude.clone(), factor: self.factor, corrections, factors: self.factors.clone() }
    }

    /// Its own model, and then its variations.
    pub(super) fn models(&self) -> Vec<Variation> {
        std::iter::once(self.variation()).chain(self.variations.iter().cloned()).collect()
    }

    /// The amplitudes of all its models and their corrections, its own first.
    pub(super) fn amplitudes(&self) -> impl Iterator<Item = &Amplitude> {
        let own = self.corrections.iter().map(|part| &part.0).chain(self.extra.iter().map(|part| &part.0));
        std::iter::once(&self.amplitude).chain(own).chain(self.variations.iter().flat_map(Variation::amplitudes))
    }

    pub(super) fn amplitudes_mut(&mut self) -> impl Iterator<Item = &mut Amplitude> {
        let own =
            self.corrections.iter_mut().map(|part| &mut part.0).chain(self.extra.iter_mut().map(|part| &mut part.0));
        let varied = self.variations.iter_mut().flat_map(Variation::amplitudes_mut);
        std::iter::once(&mut self.amplitude).chain(own).chain(varied)
    }

    /// The sums that each model has: the cross section, and those of the observer or the recorder.
    #[doc(hidden)]
    pub fn slots(&self) -> usize {
        let observed = self.observer.as_ref().map(|observer| observer.slots());
        1 + self.recorder.as_ref().map(|recorder| recorder.slots()).or(observed).unwrap_or(0)
    }

    /// The sums of all models, and then one for each of the [`Self::contribution_names`].
    #[doc(hidden)]
    pub fn all_slots(&self) -> usize {
        self.slots() * (1 + self.variations.len()) + self.contribution_names().len()
    }

    /// With corrections, the parts that add up to σ. The first is the Born term.
    #[doc(hidden)]
    pub fn contribution_names(&self) -> Vec<String> {
        let born = (!self.nlo.is_empty()).then(|| "born".to_owned());
        born.into_iter().chain(self.nlo.iter().flat_map(Correction::names)).collect()
    }

    /// Whether the beams can lose energy before they collide, besides in a spectrum.
    pub(super) fn radiates(&self) -> bool {
        self.beams.isr != Isr::None || self.nlo.iter().any(Correction::has_beams)
    }
}

/// Calls `function` for the points that are still there.
pub(super) fn blockwise(function: EventFunction) -> BlockFunction {
    Arc::new(move |events, column| {
        for (point, value) in column.0[..events.count].iter_mut().enumerate().filter(|(_, value)| **value != 0.0) {
            *value *= function(&events.event(point));
        }
    })
}
