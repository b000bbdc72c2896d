//! All that defines a cross section.

use std::collections::HashSet;
use std::sync::Arc;

use crate::Error;
use crate::amplitude::{Amplitude, Line, NARROW};
use crate::integration::{Goal, Sink};
use crate::kinematics::{Event, Events, Relabelling};
use crate::phase_space::paper::InvariantMaps;
use crate::phase_space::{Beams, Cuts, Isr};
use crate::simd::Column;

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

/// The parts of a [`Setup`] that another model changes.
#[derive(Clone)]
#[allow(missing_docs)]
pub struct Variation {
    pub amplitude: Amplitude,
    pub factor: f64,
    pub corrections: Vec<(Amplitude, BlockFunction)>,
}

impl Variation {
    pub(super) fn amplitudes(&self) -> impl Iterator<Item = &Amplitude> {
        self.corrections.iter().map(|part| &part.0).chain([&self.amplitude])
    }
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
    /// Like `weights`, `extra` and `observer`, a block at a time.
    #[doc(hidden)]
    pub filters: Vec<BlockFunction>,
    #[doc(hidden)]
    pub corrections: Vec<(Amplitude, BlockFunction)>,
    #[doc(hidden)]
    pub recorder: Option<Arc<dyn Recorder>>,
    /// Whether those depend on the azimuth of the whole event.
    #[doc(hidden)]
    pub turns: bool,
    /// Beamstrahlung.
    #[doc(hidden)]
    pub spectrum: Option<Spectrum>,
    /// Other models, to be integrated on the same points.
    #[doc(hidden)]
    pub variations: Vec<Variation>,
    /// Whether Yukawa couplings are integrated apart. That is faster, but gives no events.
    #[doc(hidden)]
    pub is_layered: bool,
}

impl Setup {
    /// The plain cross section.
    pub fn new(amplitude: Amplitude, mut beams: Beams, cuts: Cuts) -> Self {
        beams.radiator = Beams::mass_of(amplitude.process.beams()[1].pdg);
        Self {
            amplitude,
            beams,
            cuts,
            phase_space: PhaseSpace::Multichannel,
            factor: 1.0,
            weights: Vec::new(),
            extra: None,
            observer: None,
            filters: Vec::new(),
            corrections: Vec::new(),
            recorder: None,
            turns: false,
            spectrum: None,
            variations: Vec::new(),
            is_layered: false,
        }
    }

    /// Refuses beams out of range, open poles, and cuts that plainly leave nothing.
    pub fn check(&self) -> Result<(), Error> {
        self.beams.check()?;
        self.check_peaks()?;
        if self.is_below_threshold() {
            return Ok(());
        }
        let cuts = self.implied_cuts();
        let needed = cuts.threshold().sqrt().max(cuts.energy.iter().map(|energy| energy.min).sum());
        if needed >= self.beams.reach() {
            let cause =
                format!("the smallest energies and masses need {needed:.4} GeV, and there are {}", self.beams.energy);
            return Err(Error::NoPhaseSpace(cause));
        }
        if cuts.clone().bounds().any(|bounds| bounds.min >= bounds.max) {
            return Err(Error::NoPhaseSpace("at this energy they contradict each other; loosen one".into()));
        }
        super::poles::check(self)
    }

    /// Whether the energy is too low for the masses of the legs.
    #[doc(hidden)]
    pub fn is_below_threshold(&self) -> bool {
        let masses = self.amplitude.masses;
        masses.finals.iter().sum::<f64>().max(2.0 * masses.beam) >= self.beams.reach()
    }

    /// Whether the cross section is exactly zero in all its models.
    #[doc(hidden)]
    pub fn is_zero(&self) -> bool {
        let mut amplitudes = self.variations.iter().map(|other| &other.amplitude).chain([&self.amplitude]);
        self.is_below_threshold() || amplitudes.all(Amplitude::vanishes)
    }

    /// Whether another state in the same run has the same |M|², masses and bounds: in the same order of its particles,
    /// or if `in_any_order`, perhaps only in another one or after CP.
    #[doc(hidden)]
    pub fn is_twin(&self, other: &Self, in_any_order: bool) -> bool {
        let (masses, beams) = (self.amplitude.masses(), &self.beams);
        let events = [0, 1].map(|number| masses.generic_event(number, beams.energy));
        let peaks = |setup: &Self, relabelling: Relabelling| {
            let lines =
                setup.amplitude.lines().into_iter().flatten().filter(|line| line.width > 0.0 && line.beam.is_none());
            let peak = |line: Line| {
                (line.finals.iter().map(|&place| 1 << relabelling.places[place]).sum::<u8>(), line.mass.to_bits())
            };
            lines.map(peak).collect::<HashSet<_>>()
        };
        let (own, can_mirror) =
            (self.amplitude.m2(&events), beams.spreads[0] == beams.spreads[1] && self.spectrum.is_none());
        let fits = |relabelling: Relabelling| {
            let theirs = || other.amplitude.m2(&events.map(|event| relabelling.apply(&event)));
            masses.relabelled(relabelling) == other.amplitude.masses()
                && self.cuts.relabelled(relabelling).is_like(&other.cuts)
                && own.iter().zip(theirs()).all(|(a, b)| (a - b).abs() < 1e-11 * a)
                && peaks(self, relabelling) == peaks(other, Relabelling::IDENTITY)
        };
        let mut candidates = Relabelling::all().take(if in_any_order { usize::MAX } else { 1 });
        self.factor == other.factor
            && self.amplitude.diagram_count() == other.amplitude.diagram_count()
            && candidates.any(|relabelling| (can_mirror || !relabelling.mirrored) && fits(relabelling))
    }

    /// Refuses peaks that the chosen variables would miss.
    fn check_peaks(&self) -> Result<(), Error> {
        let (beams, is_papers) = (&self.beams, self.phase_space != PhaseSpace::Multichannel);
        let refusal = |cause: String| Err(Error::BadValue(cause));
        let papers = "the phase space \"invariants\", which densities use too,";
        if is_papers && self.amplitude.masses.any() {
            return refusal(format!(
                "{papers} has no fermion masses; use the default one, and a histogram for a density"
            ));
        }
        let scatter = if self.spectrum.is_some() { 0.01 } else { beams.reach() / beams.energy - 1.0 };
        for line in self.amplitude.lines().iter().flatten() {
            let is_narrow =
                line.beam.is_none() && line.width > 0.0 && line.width < NARROW * line.mass && line.mass < beams.reach();
            let (name, radiates) = (line.particle.name, beams.isr != Isr::None);
            match line.finals.len() {
                0 | 3 if is_narrow && is_papers && (radiates || line.finals.len() == 3) => {
                    return refusal(format!(
                        "{papers} cannot follow the narrow {name}; use the default one, and a histogram for a density"
                    ));
                }
                0 if is_narrow
                    && !radiates
                    && line.width < 1e-3 * scatter * line.mass
                    && line.mass > beams.energy * (1.0 - 30.0 * scatter) =>
                {
                    return refusal(format!(
                        "the {name} is far narrower than the spread of the beams, and would be missed; switch beams.isr on"
                    ));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The cuts with the masses of the amplitude and all bounds that follow, in the order of the process.
    pub(super) fn implied_cuts(&self) -> Cuts {
        self.cuts.on(self.amplitude.masses()).implied(self.beams.reach())
    }

    /// Its own model, as a variation for another setup.
    #[doc(hidden)]
    pub fn variation(&self) -> Variation {
        let mut corrections = self.corrections.clone();
        corrections.extend(self.extra.clone().map(|(amplitude, function)| (amplitude, blockwise(function))));
        Variation { amplitude: self.amplitude.clone(), factor: self.factor, corrections }
    }

    /// Those of all its models and their corrections, its own first.
    pub(super) fn amplitudes(&self) -> impl Iterator<Item = &Amplitude> {
        let own = self.corrections.iter().map(|part| &part.0).chain(self.extra.iter().map(|part| &part.0));
        std::iter::once(&self.amplitude).chain(own).chain(self.variations.iter().flat_map(Variation::amplitudes))
    }

    /// The sums that each model has: the cross section, and those of the observer or the recorder.
    #[doc(hidden)]
    pub fn slots(&self) -> usize {
        let observed = self.observer.as_ref().map(|observer| observer.slots());
        1 + self.recorder.as_ref().map(|recorder| recorder.slots()).or(observed).unwrap_or(0)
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
